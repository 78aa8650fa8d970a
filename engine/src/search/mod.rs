//! Which machine runs next.
//!
//! Deepening makes the search complete, but it repeats work on a finite tree, and is slow to reach
//! answers that are all deep. So once it has had a start, a *dive* with no bound runs beside it and
//! gets most of the time. Whichever ends first with nothing cut off has searched the whole tree.
//!
//! The dive waits for every table. Deepening waits for those of Datalog, which are finite, but for
//! others only as long as it has itself run, and then uses the clauses. So an infinite table hides
//! no answer. All shares are in steps, so the order of answers is repeatable.

mod deepening;
mod dive;
mod executor;
mod runner;
mod workers;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use deepening::Deepening;
use dive::Dive;
use executor::Executor;
use phi_semantics::{Answer, Deadline, Terms};
use runner::{Run, Runner};
use workers::{Found, Workers};

use crate::code::Code;
use crate::machine::{Allowance, Event, Machine};
use crate::{Error, Optimisation, Options, Search, Statistics, Stop};

/// A tree that depth-first search finishes in this many steps is searched in that order alone.
const TRIAL: u64 = 20_000;

/// The steps that deepening takes before the dive starts. The first answers are the shallowest.
const HEAD_START: u64 = 200_000;

/// The steps between looks at the limits, and in one turn of deepening.
const SLICE: u64 = 8192;

/// How many slices the dive gets for each of deepening.
const DIVE_SHARE: u64 = 15;

/// A dive with more bytes or choice points than this may well be endless, and gets an equal share.
const SUSPICIOUS_BYTES: usize = 128 << 20;
const SUSPICIOUS_CHOICES: usize = 1 << 16;

/// More threads than this would only wait for one another.
const MOST_JOBS: usize = 256;

/// A search over all the machines that it takes.
pub(crate) struct Scheduler {
    deepening: Option<Deepening>,
    dive: Option<Dive>,
    runner: Runner,
    /// How many threads a dive may have.
    jobs: usize,
    /// The answers that workers have reported. The first, if there is one, is the one just found.
    found: VecDeque<Found>,
    /// How the last run ended, while answers that came before that are handed over.
    last_run: Option<Run>,
    may_dive: bool,
    slice: u64,
    /// The steps left in the dive's turn, and if there are none, in deepening's.
    dive_turn: u64,
    deepening_turn: u64,
    /// The steps that deepening will still wait for tables that may be infinite, unless those
    /// have been given up.
    table_credit: Option<i64>,
    /// Whether the dive ran last.
    is_diving: bool,
    /// Whether deepening has found a new answer in this turn.
    has_new_answer: bool,
    steps: u64,
    deadline: Deadline,
    memory: usize,
    statistics: Statistics,
}

impl Scheduler {
    pub(crate) fn new(code: Arc<Code>, options: &Options) -> Self {
        let may_dive = code.switches.allow(Optimisation::Dive);
        // Tables are filled by one thread.
        let jobs = if code.tabled.is_empty() {
            options.jobs.min(MOST_JOBS)
        } else {
            1
        };
        // Under a low limit the turns are shorter, so that the dive still has some.
        let steps = options.steps.unwrap_or(u64::MAX);
        let root = Machine::new(Arc::clone(&code));
        let mut scheduler = Self {
            deepening: None,
            dive: None,
            runner: Runner::new(Executor::new(code, options)),
            jobs,
            found: VecDeque::new(),
            last_run: None,
            may_dive,
            dive_turn: 0,
            deepening_turn: HEAD_START.min(steps / 4),
            slice: (steps / 64).clamp(1, SLICE),
            table_credit: Some(1),
            is_diving: true,
            has_new_answer: false,
            steps,
            deadline: options.deadline.clone(),
            memory: options.memory,
            statistics: Statistics {
                levels: 1,
                ..Statistics::default()
            },
        };
        if options.search == Search::DepthFirst {
            scheduler.dive = Some(scheduler.new_dive(root, options.memory));
        } else if may_dive && scheduler.is_small(root.clone()) {
            scheduler.dive = Some(Dive::Alone(Box::new(root)));
        } else {
            scheduler.deepening = Some(Deepening::new(root));
        }
        scheduler
    }

    /// Whether deepening takes part, as it does unless the search is small or depth-first.
    pub(crate) fn deepens(&self) -> bool {
        self.deepening.is_some()
    }

    fn new_dive(&self, machine: Machine, memory: usize) -> Dive {
        let allowance = Allowance {
            memory,
            ..self.allowance()
        };
        let slice = (self.steps / 256).clamp(1, SLICE);
        let workers = (self.jobs > 1)
            .then(|| Workers::start(&machine, &self.runner, self.jobs, allowance, slice));
        match workers.flatten() {
            Some(workers) => Dive::Shared(workers, 0, false),
            None => Dive::Alone(Box::new(machine)),
        }
    }

    fn allowance(&self) -> Allowance {
        Allowance {
            steps: self.steps.saturating_sub(self.statistics.steps),
            deadline: self.deadline.clone(),
            memory: self.memory,
        }
    }

    fn is_small(&mut self, mut machine: Machine) -> bool {
        let mut left = TRIAL.min(self.steps / 4);
        while left > 0 {
            let run = self.runner.run(&mut machine, left, self.memory / 2);
            left = left.saturating_sub(run.own_work + run.table_work + 1);
            match run.event {
                Event::Answer | Event::Paused => {}
                event => return matches!(event, Event::Exhausted),
            }
        }
        false
    }

    /// Runs to the next answer, which may repeat an earlier one, while `held` bytes are in use
    /// elsewhere. Returns why it stopped if there is none.
    pub(crate) fn next(&mut self, held: usize) -> Result<Option<Stop>, Error> {
        self.found.pop_front();
        loop {
            if !self.found.is_empty() {
                return Ok(None);
            }
            let Some(run) = self.last_run.take() else {
                if self.statistics.steps >= self.steps {
                    return Ok(Some(Stop::Steps));
                }
                // The machines change only here, so an answer stays in place until the next call.
                self.choose_machine(held);
                self.last_run = Some(self.run_slice(held)?);
                continue;
            };
            let is_over = self.account_for(&run, held);
            match run.event {
                _ if is_over => return Ok(Some(Stop::Exhausted)),
                Event::Answer => return Ok(None),
                Event::Error(error) => return Err(error),
                // These are only short cuts, so deepening goes on without them.
                Event::Limit(_) if self.deepening.is_some() && run.waited => self.give_up_tables(),
                Event::Limit(_) if self.deepening.is_some() && self.is_diving => {
                    self.give_up_dive()
                }
                Event::Limit(stop) => return Ok(Some(stop)),
                _ if self.is_late() => return Ok(Some(Stop::Time)),
                _ => {}
            }
        }
    }

    pub(crate) fn instructions(&self) -> BTreeMap<&'static str, u64> {
        self.runner.executor.instructions()
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let counts = &self.runner.executor.counts;
        Statistics {
            collections: counts.collections,
            machine_code_steps: counts.machine_code_steps,
            ..self.statistics
        }
    }

    pub(crate) fn is_late(&self) -> bool {
        self.deadline.passed()
    }

    fn memory_in_use(&self, held: usize) -> usize {
        let machines = self.deepening.as_ref().map_or(0, Deepening::memory)
            + self.dive.as_ref().map_or(0, Dive::memory);
        held + machines + self.runner.memory()
    }

    fn spare_memory(&self, held: usize) -> usize {
        self.memory.saturating_sub(self.memory_in_use(held))
    }

    fn choose_machine(&mut self, held: usize) {
        if self.deepening.is_none() {
            return;
        }
        let spare = self.spare_memory(held);
        let is_cramped = self.dive_turn == 0 && spare < self.memory / 2;
        if self
            .dive
            .as_ref()
            .is_some_and(|dive| dive.is_endless() || is_cramped && dive.memory() > self.memory / 4)
        {
            self.give_up_dive();
        }
        self.is_diving = self.dive.is_some() && self.dive_turn > 0;
        if let Some(deepening) = self.deepening.as_mut().filter(|_| !self.is_diving) {
            let copying = deepening.retreat_if_overrun();
            deepening
                .machine
                .set_waits_for_tables(self.table_credit.is_some_and(|steps| steps > 0));
            self.spend(copying);
        }
    }

    fn run_slice(&mut self, held: usize) -> Result<Run, Error> {
        self.statistics.peak_memory = self.statistics.peak_memory.max(self.memory_in_use(held));
        let (steps, spare) = (
            self.slice
                .min(self.steps.saturating_sub(self.statistics.steps)),
            self.spare_memory(held),
        );
        let run = match self.dive.as_mut().filter(|_| self.is_diving) {
            Some(dive) => dive.run(&mut self.runner, &mut self.found, steps, spare),
            None => {
                let machine = running(self.is_diving, &mut self.dive, &mut self.deepening)?;
                self.runner.run(machine, steps, spare)
            }
        };
        Ok(run)
    }

    /// Returns whether the search is over.
    fn account_for(&mut self, run: &Run, held: usize) -> bool {
        // An event is a step, so that no loop here is free.
        self.spend(run.own_work + run.table_work + 1);
        let spare = self.spare_memory(held);
        let Some(deepening) = self.deepening.as_mut().filter(|_| !self.is_diving) else {
            // With no alternative waiting, deepening could find nothing that the dive will not.
            if !run.waited
                && self
                    .dive
                    .as_ref()
                    .is_some_and(|dive| dive.choice_points() == Some(0))
            {
                self.dive_turn = self.dive_turn.max(1);
            }
            return matches!(run.event, Event::Exhausted);
        };
        if let Some(table_credit) = &mut self.table_credit {
            *table_credit +=
                run.own_work as i64 - if run.waited { run.table_work as i64 } else { 0 };
        }
        let Some(copying) = deepening.advance(&run.event, run.own_work, spare) else {
            return true;
        };
        self.statistics.levels = deepening.levels;
        // Until something is cut off, deepening is as good as a dive.
        let has_cut_off = deepening.levels > 1 || deepening.machine.is_cut_off();
        self.spend(copying);
        if has_cut_off && self.deepening_turn == 0 {
            self.begin_dive_turn(self.slice + copying, spare);
        }
        false
    }

    /// Counts work against the turn of the machine that ran last.
    fn spend(&mut self, work: u64) {
        self.statistics.steps += work;
        let turn = if self.is_diving {
            &mut self.dive_turn
        } else {
            &mut self.deepening_turn
        };
        *turn = turn.saturating_sub(work);
    }

    /// Gives the dive its share for that much deepening.
    fn begin_dive_turn(&mut self, work: u64, spare: usize) {
        if let Some(deepening) = &self.deepening
            && self.dive.is_none()
            && self.may_dive
            && 4 * deepening.root().memory() < spare
            && !deepening.machine.is_endless()
        {
            let mut dive = deepening.root().clone();
            dive.set_bound(None);
            dive.set_waits_for_tables(true);
            self.dive = Some(self.new_dive(dive, spare / 2));
        }
        let is_suspicious = self.dive.as_ref().is_some_and(|dive| {
            dive.memory() + self.runner.memory() > SUSPICIOUS_BYTES
                || dive.choice_points() > Some(SUSPICIOUS_CHOICES)
        });
        let share = if std::mem::take(&mut self.has_new_answer) || is_suspicious {
            1
        } else {
            DIVE_SHARE
        };
        (self.dive_turn, self.deepening_turn) = (share * work, self.slice);
    }

    fn give_up_dive(&mut self) {
        self.may_dive = false;
        self.dive = None;
    }

    fn give_up_tables(&mut self) {
        self.give_up_dive();
        self.table_credit = None;
        self.runner.abandon();
    }

    /// Notes what the answer just found cost to look at, and whether it was new.
    pub(crate) fn note_answer(&mut self, size: usize, is_new: bool) {
        self.spend(size as u64 / 4);
        self.has_new_answer |= is_new && !self.is_diving;
    }

    /// Writes the key of the answer just found, and returns its size unless that is over `most`.
    pub(crate) fn answer_key(
        &mut self,
        key: &mut Vec<u8>,
        most: usize,
    ) -> Result<Option<usize>, Error> {
        if let Some(found) = self.found.front() {
            key.extend(&found.key);
            return Ok((found.size <= most).then_some(found.size));
        }
        let machine = running(self.is_diving, &mut self.dive, &mut self.deepening)?;
        Ok(machine.answer_key(key, most))
    }

    /// Takes the answer just found.
    pub(crate) fn answer(&mut self) -> Result<Answer, Error> {
        if let Some(found) = self.found.front_mut() {
            let nothing = Answer::new(Terms::default(), Vec::new());
            return Ok(std::mem::replace(&mut found.answer, nothing));
        }
        let mut allowance = self.allowance();
        let steps = allowance.steps;
        let machine = running(self.is_diving, &mut self.dive, &mut self.deepening)?;
        let answer = self.runner.answer(machine, &mut allowance);
        self.statistics.steps += steps - allowance.steps;
        Ok(answer)
    }
}

fn running<'a>(
    is_diving: bool,
    dive: &'a mut Option<Dive>,
    deepening: &'a mut Option<Deepening>,
) -> Result<&'a mut Machine, Error> {
    let machine = match dive {
        _ if !is_diving => deepening.as_mut().map(|deepening| &mut deepening.machine),
        Some(Dive::Alone(machine)) => Some(&mut **machine),
        _ => None,
    };
    machine.ok_or(Error::Bug("no machine is left to run"))
}
