//! A hunt among systems that are too large to enumerate.
//!
//! Each *case* is a random walk that depends only on the seed and its number. It changes a system
//! and goal a little at a time, and prefers those on which the strategy prunes much. Cases are
//! counted in order and the first that finds a loss wins, so the number of threads does not matter.

mod change;
mod judge;
mod results;
mod shrink;
mod specimen;

use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::Sender;

use phi_rewriting::STACK;
use phi_rewriting::confluence::Effort;
use phi_rewriting::narrowing::{Class, Strategy};
use phi_semantics::{Deadline, Interrupt};
use serde::{Deserialize, Serialize};

use self::change::Breeder;
use self::judge::Judge;
pub use self::results::Merged;
use self::results::{Plan, ResultsFile};
pub use self::specimen::Specimen;
use super::goal::GoalResult;
use super::{Counterexample, Hunt};
use crate::campaign::{ResultsError, Shard};
use crate::engines::Ending;
use crate::workers;

/// The changes that are drawn in one case.
const CHANGES: usize = 600;

/// A change that loses fewer points than this may still be kept.
const TOLERANCE: usize = 6;

/// Where to look, and for how long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RandomHunt {
    /// The classes, the bounds on systems, the threads and the deadline.
    pub bounds: Hunt,
    /// Which walks to take.
    pub seed: u64,
    /// How many there are in all the shards.
    pub cases: u64,
    /// The part of them to take.
    pub shard: Shard,
    /// Where each begins, if not at random.
    pub from: Option<Specimen>,
}

impl Default for RandomHunt {
    fn default() -> Self {
        Self {
            bounds: Hunt {
                size: 40,
                ..Hunt::default()
            },
            seed: 1,
            cases: 2000,
            shard: Shard::default(),
            from: None,
        }
    }
}

/// What a random hunt found. The counts are of the cases that it finished.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RandomReport {
    /// The strategy's name.
    pub strategy: String,
    /// The classes that systems had to be in.
    pub classes: Vec<Class>,
    /// The seed.
    pub seed: u64,
    /// The largest size that was allowed.
    pub size: usize,
    /// The cases that were asked for.
    pub planned_cases: u64,
    /// Those that were finished.
    pub cases: u64,
    /// The goals that were tried, each on one system. Some are tried more than once.
    pub goals: u64,
    /// Those of them that have a solution.
    pub solvable_goals: u64,
    /// As in a [`Report`](super::Report).
    pub undecided_goals: u64,
    /// The case that found the counterexample, counted from zero.
    pub case: Option<u64>,
    /// One that no step of shrinking makes smaller. There may be smaller ones all the same.
    pub counterexample: Option<Counterexample>,
    /// [`Ending::Enough`] with a counterexample, and [`Ending::Exhausted`] after the last case.
    pub ending: Ending,
}

/// What came of one case.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Walk {
    case: u64,
    goals: u32,
    solvable: u32,
    undecided: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    found: Option<Specimen>,
}

impl RandomHunt {
    /// Hunts, and shows `progress` the report after each case. If there is a file of `results`,
    /// the cases in it are not run again, and the others are appended to it.
    ///
    /// # Errors
    /// That file cannot be used, or belongs to another hunt.
    pub fn run(
        &self,
        strategy: &dyn Strategy,
        results: Option<&Path>,
        mut progress: impl FnMut(&RandomReport),
    ) -> Result<RandomReport, ResultsError> {
        let (plan, mut cases) = (Plan::new(self, strategy), self.shard.cases(self.cases));
        let mut report = RandomReport::new(&plan, strategy, cases.end - cases.start);
        let mut file = None;
        if let Some(path) = results {
            let (opened, walks) = ResultsFile::open(path, &plan, self.shard)?;
            cases.start += walks.len() as u64;
            walks.iter().try_for_each(|it| report.add(it, strategy))?;
            file = Some(opened);
        }
        let mut written = Ok(());
        if report.counterexample.is_none() {
            self.walk_all(strategy, cases, |walk| {
                written = (file.as_mut().map_or(Ok(()), |it| it.append(&walk)))
                    .and_then(|()| report.add(&walk, strategy));
                progress(&report);
                match written.is_err() || walk.found.is_some() {
                    true => Break(()),
                    false => Continue(()),
                }
            });
        }
        written.map(|()| report)
    }

    /// Hands `observe` each case in order, until it breaks or the deadline passes.
    fn walk_all(
        &self,
        strategy: &dyn Strategy,
        cases: Range<u64>,
        mut observe: impl FnMut(Walk) -> ControlFlow<()>,
    ) {
        let (classes, enough) = (self.bounds.classes(strategy), Interrupt::default());
        let judge = Judge {
            strategy,
            classes: &classes,
            deadline: &self.bounds.deadline.clone().or(&enough),
        };
        let next = AtomicU64::new(cases.start);
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|it| cases.contains(it));
        let walks = || std::iter::from_fn(|| self.walk(&judge, take()?));
        let work = |_, sender: Sender<_>| drop(walks().try_for_each(|it| sender.send(it)));
        let (mut waiting, mut due) = (BTreeMap::new(), cases.start);
        let mut receive = |walk: Walk| {
            waiting.insert(walk.case, walk);
            while let Some(walk) = waiting.remove(&due) {
                due += 1;
                observe(walk).map_break(|()| enough.raise())?;
            }
            Continue(())
        };
        if workers::run(self.bounds.jobs, Some(STACK), work, &mut receive).is_err() {
            let _ = stacker::grow(STACK, || walks().try_for_each(receive));
        }
    }

    /// `None` if the deadline passes.
    fn walk(&self, judge: &Judge, case: u64) -> Option<Walk> {
        let from = self.from.clone().and_then(Specimen::tidy);
        let mut breeder = Breeder::new(self.seed, case, self.bounds.arity);
        let (mut walk, mut current) = (Walk::default(), None);
        // Some walks keep to small systems, and some roam among large ones.
        let thrift = [2, 4, 5][(case % 3) as usize];
        let effort = |turn| {
            if turn == 0 {
                Effort::Full
            } else {
                Effort::Quick
            }
        };
        for turn in 0..CHANGES {
            let next = match &current {
                Some((specimen, appraisal)) => breeder.change(specimen, appraisal),
                None if turn == 0 => breeder.start(from.as_ref()),
                // What was given may lie just outside the classes.
                None => (breeder.start(from.as_ref()))
                    .and_then(|it| breeder.change(&it, &Default::default())),
            };
            let next = next.filter(|it| it.size() <= self.bounds.size && !judge.deadline.passed());
            let Some((appraisal, next)) =
                next.and_then(|it| Some((judge.appraise(&it, effort(turn))?, it)))
            else {
                continue;
            };
            if let Some(result) = &appraisal.result {
                walk.goals += 1;
                walk.solvable += u32::from(result.is_solvable());
                walk.undecided += u32::from(result.is_undecided());
            }
            if let Some(GoalResult::Lost(_)) = appraisal.result {
                walk.found = Some(shrink::shrink(next, |it| judge.loss(it).is_some()));
                break;
            }
            let worth = |it: &Specimen, score| score - it.size() as i32 * thrift / 4;
            let allowed = worth(&next, appraisal.score) + breeder.below(TOLERANCE) as i32;
            if (current.as_ref()).is_none_or(|(it, old)| allowed >= worth(it, old.score)) {
                current = Some((next, appraisal));
            }
        }
        (!judge.deadline.passed()).then_some(Walk { case, ..walk })
    }
}

impl Judge<'_> {
    fn loss(&self, specimen: &Specimen) -> Option<Counterexample> {
        (!self.deadline.passed()).then_some(())?;
        match self.appraise(specimen, Effort::Full)?.result? {
            GoalResult::Lost(found) => Some(*found),
            _ => None,
        }
    }
}

impl RandomReport {
    fn new(plan: &Plan, strategy: &dyn Strategy, planned_cases: u64) -> Self {
        Self {
            strategy: strategy.name(),
            classes: plan.classes.clone(),
            seed: plan.seed,
            size: plan.size,
            planned_cases,
            cases: 0,
            goals: 0,
            solvable_goals: 0,
            undecided_goals: 0,
            case: None,
            counterexample: None,
            ending: Ending::Time,
        }
    }

    /// A find may come from a file, so it is judged again.
    fn add(&mut self, walk: &Walk, strategy: &dyn Strategy) -> Result<(), ResultsError> {
        if self.counterexample.is_some() {
            return Ok(());
        }
        self.cases += 1;
        self.goals += u64::from(walk.goals);
        self.solvable_goals += u64::from(walk.solvable);
        self.undecided_goals += u64::from(walk.undecided);
        if self.cases == self.planned_cases {
            self.ending = Ending::Exhausted;
        }
        let Some(found) = &walk.found else {
            return Ok(());
        };
        let judge = Judge {
            strategy,
            classes: &self.classes,
            deadline: &Deadline::default(),
        };
        let loss = found.clone().tidy().and_then(|it| judge.loss(&it));
        let refusal = || format!("what case {} found is not a counterexample", walk.case);
        self.counterexample = Some(loss.ok_or_else(|| ResultsError::Mismatched(refusal()))?);
        (self.case, self.ending) = (Some(walk.case), Ending::Enough);
        Ok(())
    }
}
