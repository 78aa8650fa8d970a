//! Answers on demand, each once.

use std::collections::BTreeMap;

use phi_semantics::{Answer, Query};
use rustc_hash::FxHashSet;

use crate::compile::compile;
use crate::search::Scheduler;
use crate::{Error, Options, Statistics, Stop};

/// About the bytes that one symbol of an answer takes, once copied out and printed.
const BYTES_PER_SYMBOL: usize = 64;

/// About the bytes that remembering an answer takes, besides its key.
const BYTES_PER_ANSWER: usize = 48;

/// How many answers may pass between looks at the clock.
const ANSWERS_PER_LOOK: usize = 16;

/// A search in progress.
pub struct Solver {
    scheduler: Scheduler,
    /// The keys of the answers given so far, and the bytes that they take.
    seen: FxHashSet<Box<[u8]>>,
    seen_bytes: usize,
    key: Vec<u8>,
    found: usize,
    memory: usize,
    /// Whether the query shows no variable, and so has one answer at most.
    is_closed: bool,
    stop: Option<Stop>,
}

impl Solver {
    /// Compiles what the query reaches.
    pub fn new(query: &Query, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            scheduler: Scheduler::new(compile(query, options)?, options),
            seen: FxHashSet::default(),
            seen_bytes: 0,
            key: Vec::new(),
            found: 0,
            memory: options.memory,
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
                self.scheduler.next(self.seen_bytes)?
            };
            if self.stop.is_none() && self.remember()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the answer just found is new.
    fn remember(&mut self) -> Result<bool, Error> {
        self.key.clear();
        let machine = self.scheduler.answering()?;
        let room = self.memory.saturating_sub(self.seen_bytes);
        let Some(size) = machine.answer_key(&mut self.key, room / BYTES_PER_SYMBOL) else {
            self.stop = Some(Stop::Memory);
            return Ok(false);
        };
        let is_new = !self.seen.contains(&self.key[..]);
        if is_new {
            self.seen.insert(self.key[..].into());
            self.seen_bytes += self.key.len() + BYTES_PER_ANSWER;
        }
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
        self.scheduler.statistics
    }
}
