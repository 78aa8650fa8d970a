//! How many instances meet the premise.
//!
//! The count at the last level may be cut short before its first instance. So some smaller levels
//! are counted on the way, and what they saw is a lower bound.

use phi_engine::Error;
use phi_semantics::Answer;

use super::CounterexampleSearch;
use super::levels::within;
use crate::verify::runs::tally;
use crate::verify::{Bounds, Tally};

/// A level is counted on the way if it took this many times the steps of the last that was.
const SPACING: u64 = 4;

pub(super) struct Counting {
    /// The steps left for counts on the way.
    steps: u64,
    /// The steps that the level took which was counted last.
    level_steps: u64,
}

impl Counting {
    pub(super) fn new(steps: u64) -> Self {
        Self {
            steps: steps / 32,
            level_steps: 0,
        }
    }
}

impl CounterexampleSearch {
    /// Counts a level that has just been found to hold, if it is time to.
    pub(super) fn count_so_far(&mut self, bounds: Bounds) -> Result<(), Error> {
        let Counting { steps, level_steps } = self.counting;
        let is_due = self.check.instances.seen() == 0 || self.last_steps / SPACING >= level_steps;
        if is_due && steps > 0 {
            let (tally, taken) = self.tally(bounds, steps.div_ceil(2))?;
            self.check.instances = Tally::AtLeast(tally.seen());
            self.counting = Counting {
                steps: steps.saturating_sub(taken),
                level_steps: self.last_steps,
            };
        }
        Ok(())
    }

    /// Counts the last level that holds.
    pub(super) fn count(&mut self) -> Result<(), Error> {
        if let Some(bounds) = self.check.holds_up_to {
            self.settings = self.settings.shared_among(2);
            self.check.instances = self.tally(bounds, self.settings.steps / 4)?.0;
        }
        Ok(())
    }

    /// The instances of a level, and the steps that it took to count them.
    fn tally(&self, bounds: Bounds, steps: u64) -> Result<(Tally, u64), Error> {
        let inputs = self.claim.inputs;
        let is_inside = |answer: &Answer| bounds.contain(&answer.terms, &answer.values[..inputs]);
        let mut counts = vec![self.bounded, inputs];
        counts.dedup();
        let (mut seen, mut taken) = (self.check.instances.seen(), 0);
        for premise in (counts.iter()).filter_map(|&it| within(&self.claim.premise, it, bounds)) {
            let (found, steps) = tally(&premise, &self.settings, steps, is_inside)?;
            taken += steps;
            match found {
                Tally::Exactly(_) => return Ok((found, taken)),
                Tally::AtLeast(count) => seen = seen.max(count),
            }
        }
        Ok((Tally::AtLeast(seen), taken))
    }
}
