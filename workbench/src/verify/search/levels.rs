//! The instances of an implication, level by level.
//!
//! A level is one run of the engine, with the premise choosing the values. If that does not end,
//! either the level is too large or some instance loops, and to find out which its instances are
//! asked one by one.

use phi_engine::Error;
use phi_semantics::{Answer, Goal, Query};

use super::{CounterexampleSearch, Instance, KEPT, Stage};
use crate::engines::Ending;
use crate::verify::Bounds;
use crate::verify::judge::{self, GLANCE, Ruling};
use crate::verify::runs::{self, EngineRun, STEPS_TO_START};

/// A level is first given this many times the steps of the one before, and this many at least.
const GROWTH: u64 = 32;
const FIRST_STEPS: u64 = 200_000;
/// A level is expected to take this many times the steps of the one before.
const USUAL_GROWTH: u64 = 4;
/// The steps for an instance on its own, before it is taken for a hard one.
const EASY_STEPS: u64 = 20_000;

/// The ways to get through a level, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempt {
    /// One run, with steps in proportion to the level before.
    Brief,
    OneByOne,
    /// One run, with all the steps that are left.
    Full,
}

impl CounterexampleSearch {
    pub(super) fn next_level(&mut self) -> Stage {
        match self.levels.next() {
            Some(bounds) if self.loops => Stage::Level(bounds, Attempt::OneByOne),
            Some(bounds) => Stage::Level(bounds, Attempt::Brief),
            None => Stage::Count,
        }
    }

    /// About how many steps an attempt will take.
    pub(super) fn cost(&self, attempt: Attempt) -> u64 {
        match attempt {
            Attempt::Brief => self.last_steps.saturating_mul(USUAL_GROWTH).min(self.steps),
            Attempt::OneByOne => self.steps_alone,
            Attempt::Full => self.steps,
        }
    }

    /// Makes one attempt at a level, and returns what is to follow.
    pub(super) fn level(&mut self, bounds: Bounds, attempt: Attempt) -> Result<Stage, Error> {
        let brief = self.last_steps.saturating_mul(GROWTH).max(FIRST_STEPS);
        let is_done = match attempt {
            Attempt::Brief => self.at_once(bounds, brief)?,
            Attempt::OneByOne => self.one_by_one(bounds)?,
            Attempt::Full => self.at_once(bounds, u64::MAX)?,
        };
        if self.is_refuted() {
            return Ok(Stage::Over);
        }
        if is_done && self.check.unknown.is_empty() {
            self.check.holds_up_to = Some(bounds);
            self.count_so_far(bounds)?;
        }
        Ok(match attempt {
            _ if is_done => self.next_level(),
            _ if self.is_late() => {
                self.check.reason = Some("the time ran out".into());
                Stage::Count
            }
            Attempt::Brief => Stage::Level(bounds, Attempt::OneByOne),
            Attempt::OneByOne if !self.loops => Stage::Level(bounds, Attempt::Full),
            _ => Stage::Count,
        })
    }

    /// Searches a level in one run, and returns whether that ended.
    ///
    /// The first variables often determine the others, as a term does its type. To leave those
    /// unbounded covers the level and more, and is far cheaper than to generate them.
    fn at_once(&mut self, bounds: Bounds, steps: u64) -> Result<bool, Error> {
        for count in self.bounded..=self.claim.inputs {
            let can_run = self.steps > 0 && !self.is_refuted() && !self.is_late();
            let Some(query) = can_run
                .then(|| within(&self.claim.violation, count, bounds))
                .flatten()
            else {
                break;
            };
            let run = EngineRun::new(&query, &self.settings, steps.min(self.steps), KEPT)?;
            self.steps = self.steps.saturating_sub(run.steps);
            if run.ending == Ending::Memory {
                self.check.reason = Some("the limit on memory was reached".into());
            }
            let is_exhausted = run.is_exhausted();
            let (mut inside, mut is_ground) = (Vec::new(), true);
            for answer in run.answers {
                is_ground &= runs::is_ground(&answer);
                match bounds.contain(&answer.terms, &answer.values[..self.claim.inputs]) {
                    true => inside.push(answer),
                    false if self.outside.len() < KEPT => self.outside.push(answer),
                    false => {}
                }
            }
            if is_exhausted && is_ground {
                (self.bounded, self.last_steps) = (count, run.steps);
                self.suspect(inside, true)?;
                return Ok(true);
            }
            if count == self.claim.inputs {
                self.suspect(inside, false)?;
            } else {
                self.outside.append(&mut inside);
            }
        }
        Ok(false)
    }

    /// Asks each instance of a level on its own, smallest first, and returns whether it got through.
    fn one_by_one(&mut self, bounds: Bounds) -> Result<bool, Error> {
        let Some((instances, is_all)) = self.instances(bounds)? else {
            return Ok(false);
        };
        for instance in instances {
            let text = self.print(&instance);
            if self.asked.contains_key(&text) {
                continue;
            }
            if self.steps_alone == 0 || self.is_late() {
                return Ok(false);
            }
            let inputs = &instance.values[..self.claim.inputs];
            let Some(query) = self.claim.instance(&instance.terms, inputs) else {
                return Ok(false);
            };
            let mut run = EngineRun::new(&query, &self.settings, EASY_STEPS, 1)?;
            self.steps_alone = self.steps_alone.saturating_sub(run.steps);
            let ruling = match run.is_exhausted() {
                true => Ruling::Dismissed,
                false => self.hard(&query, &mut run)?,
            };
            match ruling {
                Ruling::Confirmed(answer) => self.refute(&answer, is_all),
                Ruling::Dismissed if run.answers.is_empty() => {
                    self.loops |= !run.is_exhausted();
                    self.asked.insert(text, Instance::Holds);
                }
                _ if !run.answers.is_empty() => self.doubt(text, &ruling),
                _ if self.is_late() => return Ok(false),
                _ => {
                    self.loops = true;
                    self.leave_unknown(text);
                }
            }
            if self.is_refuted() {
                return Ok(false);
            }
        }
        Ok(is_all)
    }

    /// The premise's solutions in a level, or all its values if the premise itself does not end.
    /// The flag says whether those are all.
    fn instances(&mut self, bounds: Bounds) -> Result<Option<(Vec<Answer>, bool)>, Error> {
        let premise = &self.claim.premise;
        let wanted = self.asked.len() + (self.steps_alone / STEPS_TO_START) as usize + 1;
        let steps = FIRST_STEPS.max(self.steps_alone / 4);
        let mut unconstrained = premise.clone();
        unconstrained.goal = Goal::And(Vec::new()).into();
        unconstrained.shown.truncate(self.claim.inputs);
        for query in [premise, &unconstrained] {
            let can_run = self.steps_alone > 0 && !self.is_refuted() && !self.is_late();
            let Some(query) = within(query, self.claim.inputs, bounds).filter(|_| can_run) else {
                break;
            };
            let mut run = EngineRun::new(&query, &self.settings, steps, wanted.min(KEPT))?;
            self.steps_alone = self.steps_alone.saturating_sub(run.steps / 8);
            if matches!(run.ending, Ending::Exhausted | Ending::Enough) {
                let is_all = run.is_exhausted();
                self.sort(&mut run.answers);
                return Ok(Some((run.answers, is_all)));
            }
        }
        Ok(None)
    }

    /// An instance that a short run did not dismiss. The run may be replaced by a longer one.
    fn hard(&mut self, query: &Query, run: &mut EngineRun) -> Result<Ruling, Error> {
        let glanced = 4 * self.settings.oracle.budget / GLANCE;
        self.steps_alone = self.steps_alone.saturating_sub(glanced);
        let ruling = judge::glance(query, &self.settings);
        if !matches!(ruling, Ruling::Unknown) || self.patience == 0 {
            return Ok(ruling);
        }
        if run.answers.is_empty() {
            *run = EngineRun::new(query, &self.settings, self.settings.steps / 16, 1)?;
            if run.is_exhausted() {
                self.steps_alone = self.steps_alone.saturating_sub(run.steps);
                return Ok(Ruling::Dismissed);
            }
        }
        self.patience -= 1;
        judge::examine(query, &self.settings)
    }
}

/// A query with its first `count` variables bounded.
pub(super) fn within(query: &Query, count: usize, bounds: Bounds) -> Option<Query> {
    let (low, high) = bounds.ints.unwrap_or_default();
    query.bounded(count, bounds.size, low..=high)
}
