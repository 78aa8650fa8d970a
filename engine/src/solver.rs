//! Answers on demand, each once.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use phi_semantics::{Answer, Query};

use crate::code::Code;
use crate::compile::compile;
use crate::machine::most_symbols;
use crate::search::Scheduler;
use crate::seen::Seen;
use crate::{Error, Options, Search, Statistics, Stop};

/// How many answers may pass between looks at the clock.
const ANSWERS_PER_LOOK: usize = 16;

/// A program with more clauses is not compiled a second time to see whether its search is small.
const MOST_SMALL_CLAUSES: usize = 20_000;

const OPEN_UNIVERSE: &str = "a variable may also be a term that the program does not mention";

/// A search in progress.
pub struct Solver {
    options: Options,
    code: Arc<Code>,
    scheduler: Scheduler,
    seen: Seen,
    key: Vec<u8>,
    found: usize,
    /// Whether the query shows no variable, and so has one answer at most.
    is_closed: bool,
    stop: Option<Stop>,
}

/// Datalog is planned unless the search is small, or must be in Prolog's order.
fn start(query: &Query, options: &Options) -> Result<(Arc<Code>, Scheduler), Error> {
    let plans = options.search != Search::DepthFirst || options.optimise_at_once;
    let code = Arc::new(compile(query, options, plans)?);
    let program = &query.program;
    let clauses = program.predicates().map(|id| program[id].clauses.len());
    if code.is_planned && !options.optimise_at_once && clauses.sum::<usize>() <= MOST_SMALL_CLAUSES
    {
        let written = Arc::new(compile(query, options, false)?);
        let scheduler = Scheduler::new(Arc::clone(&written), options);
        if !scheduler.deepens() {
            return Ok((written, scheduler));
        }
    }
    Ok((Arc::clone(&code), Scheduler::new(code, options)))
}

impl Solver {
    /// Compiles what the query reaches.
    pub fn new(query: &Query, options: &Options) -> Result<Self, Error> {
        let (code, scheduler) = start(query, options)?;
        Ok(Self {
            scheduler,
            code,
            options: options.clone(),
            seen: Seen::default(),
            key: Vec::new(),
            found: 0,
            is_closed: query.shown.is_empty(),
            stop: None,
        })
    }

    /// The next answer that is not a renaming of an earlier one, or `None` once the search stops.
    pub fn next_answer(&mut self) -> Result<Option<Answer>, Error> {
        if !self.skip_answer()? {
            return Ok(None);
        }
        self.scheduler.answer().map(Some)
    }

    /// Passes over the next answer without building it, and returns whether there was one.
    pub fn skip_answer(&mut self) -> Result<bool, Error> {
        while self.stop.is_none() {
            self.found += 1;
            self.stop = if self.is_closed && !self.seen.is_empty() {
                Some(Stop::Exhausted)
            } else if self.found.is_multiple_of(ANSWERS_PER_LOOK) && self.scheduler.is_late() {
                Some(Stop::Time)
            } else {
                self.scheduler.next(self.seen.memory())?
            };
            if self.stop == Some(Stop::Exhausted)
                && self.code.kept_to_own_domain.load(Ordering::Relaxed)
            {
                self.stop = Some(Stop::Undecided(OPEN_UNIVERSE));
            }
            if self.stop.is_none() && self.remember()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the answer just found is new.
    fn remember(&mut self) -> Result<bool, Error> {
        self.key.clear();
        let room = self.options.memory.saturating_sub(self.seen.memory());
        let Some(size) = self
            .scheduler
            .answer_key(&mut self.key, most_symbols(room))?
        else {
            self.stop = Some(Stop::Memory);
            return Ok(false);
        };
        let Some(is_new) = self.seen.insert(&self.key) else {
            self.stop = Some(Stop::Undecided("the answers so far take more than 4 GB"));
            return Ok(false);
        };
        self.scheduler.note_answer(size, is_new);
        Ok(is_new)
    }

    /// Why the search stopped, once it has given all the answers that it will.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// How often each of the machine's instructions has run, if [`Options::count_instructions`] is
    /// set. The names may change from one release to the next.
    pub fn instructions(&self) -> BTreeMap<&'static str, u64> {
        self.scheduler.instructions()
    }

    /// What the search has cost so far.
    pub fn statistics(&self) -> Statistics {
        self.scheduler.statistics()
    }
}
