//! Which machine runs next.
//!
//! Deepening makes the search complete, but it repeats work on a finite tree, and is slow to reach
//! answers that are all deep. So once it has had a start, a *dive* with no bound runs beside it and
//! gets most of the time. Whichever ends first with nothing cut off has searched the whole tree.
//! All shares are in steps, so the order of answers is repeatable.

mod deepening;

use std::time::Instant;

use deepening::Deepening;

use crate::machine::{Event, Indexes, Machine};
use crate::{Error, Options, Search, Statistics, Stop};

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

/// A search over all the machines that it takes.
pub(crate) struct Scheduler {
    deepening: Option<Deepening>,
    dive: Option<Machine>,
    may_dive: bool,
    /// The steps left in the dive's turn, and if there are none, in deepening's.
    dive_turn: u64,
    deepening_turn: u64,
    /// Whether the last answer came from the dive.
    dive_answered: bool,
    /// Whether deepening has found a new answer in this turn.
    is_fruitful: bool,
    indexes: Indexes,
    steps: u64,
    deadline: Option<Instant>,
    memory: usize,
    pub(crate) statistics: Statistics,
}

impl Scheduler {
    pub(crate) fn new(root: Machine, options: &Options) -> Self {
        let mut scheduler = Self {
            deepening: None,
            dive: None,
            may_dive: true,
            dive_turn: 0,
            deepening_turn: HEAD_START,
            dive_answered: true,
            is_fruitful: false,
            indexes: Indexes::default(),
            steps: options.steps.unwrap_or(u64::MAX),
            deadline: options.deadline,
            memory: options.memory,
            statistics: Statistics {
                levels: 1,
                ..Statistics::default()
            },
        };
        if options.search == Search::DepthFirst || scheduler.is_small(root.clone()) {
            scheduler.dive = Some(root);
        } else {
            scheduler.deepening = Some(Deepening::new(root));
        }
        scheduler
    }

    fn is_small(&mut self, mut machine: Machine) -> bool {
        let trial = TRIAL.min(self.steps / 4);
        loop {
            match machine.run(
                &mut self.indexes,
                trial.saturating_sub(machine.work()),
                self.memory,
            ) {
                Event::Answer if machine.work() < trial => machine.charge(1),
                event => return matches!(event, Event::Exhausted),
            }
        }
    }

    /// Runs to the next answer, which may repeat an earlier one, while `held` bytes are in use
    /// elsewhere. Returns why it stopped if there is none.
    pub(crate) fn next(&mut self, held: usize) -> Result<Option<Stop>, Error> {
        loop {
            if self.statistics.steps >= self.steps {
                return Ok(Some(Stop::Steps));
            }
            let dives = self.dive.is_some() && (self.dive_turn > 0 || self.deepening.is_none());
            let (event, work) = self.run_slice(dives, held);
            let is_over = if dives {
                self.after_dive(&event, work)
            } else {
                self.after_deepening(&event, work, held)
            };
            match event {
                _ if is_over => return Ok(Some(Stop::Exhausted)),
                Event::Answer => {
                    self.dive_answered = dives;
                    return Ok(None);
                }
                Event::Error(error) => return Err(error),
                // The dive is only a short cut, so deepening goes on without it.
                Event::Limit(_) if dives && self.deepening.is_some() => self.give_up_dive(),
                Event::Limit(stop) => return Ok(Some(stop)),
                _ if self.is_late() => return Ok(Some(Stop::Time)),
                Event::Exhausted | Event::Paused | Event::Frontier => {}
            }
        }
    }

    pub(crate) fn is_late(&self) -> bool {
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn memory_in_use(&self, held: usize) -> usize {
        held + self.deepening.as_ref().map_or(0, Deepening::memory)
            + self.dive.as_ref().map_or(0, Machine::memory)
    }

    fn run_slice(&mut self, dives: bool, held: usize) -> (Event, u64) {
        let in_use = self.memory_in_use(held);
        self.statistics.peak_memory = self.statistics.peak_memory.max(in_use);
        if !dives && in_use > self.memory / 2 {
            self.give_up_dive();
        }
        let in_use = self.memory_in_use(held);
        let machine = match (&mut self.dive, &mut self.deepening) {
            (Some(dive), _) if dives => dive,
            (_, Some(deepening)) => &mut deepening.machine,
            _ => return (Event::Error(Error::Bug("no machine is left to run")), 0),
        };
        let allowed = self.memory.saturating_sub(in_use - machine.memory());
        let (work, collections) = (machine.work(), machine.collections());
        let event = machine.run(
            &mut self.indexes,
            SLICE.min(self.steps - self.statistics.steps),
            allowed,
        );
        // Finding an answer is a step, or a table of facts could give them all for none.
        let work = machine.work() - work + 1;
        self.statistics.steps += work;
        self.statistics.collections += machine.collections() - collections;
        (event, work)
    }

    /// Returns whether the search is over.
    fn after_dive(&mut self, event: &Event, work: u64) -> bool {
        self.dive_turn = self.dive_turn.saturating_sub(work);
        match &self.dive {
            Some(dive)
                if dive.is_endless()
                    && self.deepening.is_some()
                    && !matches!(event, Event::Answer) =>
            {
                self.give_up_dive()
            }
            // With no alternative waiting, deepening could find nothing that the dive will not.
            Some(dive) if dive.choice_points() == 0 => self.dive_turn = self.dive_turn.max(SLICE),
            _ => {}
        }
        matches!(event, Event::Exhausted)
    }

    /// Returns whether the search is over.
    fn after_deepening(&mut self, event: &Event, work: u64, held: usize) -> bool {
        let spare = self.memory.saturating_sub(self.memory_in_use(held));
        let Some(deepening) = &mut self.deepening else {
            return true;
        };
        let Some(copying) = deepening.advance(event, work, spare) else {
            return true;
        };
        self.statistics.steps += copying;
        self.statistics.levels = deepening.levels;
        // Until something is cut off, deepening is as good as a dive.
        if self.dive.is_some() || deepening.levels > 1 || deepening.machine.is_cut_off() {
            let overdraft = (work + copying).saturating_sub(self.deepening_turn);
            self.deepening_turn = self.deepening_turn.saturating_sub(work + copying);
            if self.deepening_turn == 0 {
                self.begin_dive_turn(SLICE + overdraft, spare);
            }
        }
        false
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
            self.dive = Some(dive);
        }
        let is_suspicious = self.dive.as_ref().is_some_and(|dive| {
            dive.memory() > SUSPICIOUS_BYTES || dive.choice_points() > SUSPICIOUS_CHOICES
        });
        let share = if std::mem::take(&mut self.is_fruitful) || is_suspicious {
            1
        } else {
            DIVE_SHARE
        };
        (self.dive_turn, self.deepening_turn) = (share * work, SLICE);
    }

    fn give_up_dive(&mut self) {
        self.may_dive &= self.dive.is_none();
        self.dive = None;
    }

    /// Notes what the answer just found cost to look at, and whether it was new.
    pub(crate) fn note_answer(&mut self, size: usize, is_new: bool) {
        let work = size as u64 / 4;
        self.statistics.steps += work;
        if self.dive_answered {
            self.dive_turn = self.dive_turn.saturating_sub(work);
        } else {
            self.deepening_turn = self.deepening_turn.saturating_sub(work);
            self.is_fruitful |= is_new;
        }
    }

    /// The machine that holds the answer just found.
    pub(crate) fn answering(&mut self) -> Result<(&mut Machine, &mut Indexes), Error> {
        let machine = match self.dive_answered {
            true => self.dive.as_mut(),
            false => self
                .deepening
                .as_mut()
                .map(|deepening| &mut deepening.machine),
        };
        Ok((
            machine.ok_or(Error::Bug("an answer was lost"))?,
            &mut self.indexes,
        ))
    }
}
