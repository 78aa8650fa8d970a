//! The search for a smallest program on which a strategy loses a solution.
//!
//! Systems and goals are tried in order of their total size. Every limit on one trial counts work,
//! and of several counterexamples the first in the enumeration wins, so the result depends neither
//! on the machine nor on the number of threads. [`random`] looks among larger ones.

mod enumerate;
mod functions;
mod goal;
pub mod random;
mod text;
mod trial;

use std::ops::ControlFlow::Continue;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::Sender;

use phi_rewriting::narrowing::{Class, Strategy};
use phi_rewriting::{Rule, STACK};
use phi_semantics::Deadline;
use rustc_hash::FxHashSet;
use serde::Serialize;

use self::enumerate::Symbols;
use self::trial::LevelCounts;
use crate::engines::Ending;
use crate::narrowing::Comparison;
use crate::workers;

/// A goal has a symbol on each side, and so has a rule.
const SMALLEST: usize = 2;

/// The largest size that a hunt tries. It is far beyond what any could finish.
pub const MAX_SIZE: usize = 60;

/// Where to look, and for how long.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hunt {
    /// The classes that a system must be in.
    pub require: Vec<Class>,
    /// Whether to try systems outside those that the strategy [assumes](Strategy::assumes).
    pub anywhere: bool,
    /// The most symbols and variables in the rules and the goal together.
    pub size: usize,
    /// The most arguments that a symbol has.
    pub arity: usize,
    /// How many threads to use.
    pub jobs: usize,
    /// When to give up.
    pub deadline: Deadline,
}

impl Default for Hunt {
    fn default() -> Self {
        Self {
            require: Vec::new(),
            anywhere: false,
            size: 14,
            arity: 2,
            jobs: workers::default_jobs(),
            deadline: Deadline::default(),
        }
    }
}

/// What a hunt found. The counts are of the sizes that it finished.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The strategy's name.
    pub strategy: String,
    /// The classes that systems had to be in.
    pub classes: Vec<Class>,
    /// No trial of this size or less showed a loss.
    pub size: usize,
    /// The systems on which every goal was cleared.
    pub cleared_systems: u64,
    /// The systems with a goal that was left undecided.
    pub undecided_systems: u64,
    /// The goals that were tried, each on one system.
    pub goals: u64,
    /// Those of them that have a solution.
    pub solvable_goals: u64,
    /// Those with a solution that was neither reached nor shown to be lost, or that was lost on a
    /// system which a checker could not place, and those whose search for one was cut off.
    pub undecided_goals: u64,
    /// A counterexample of the next size.
    pub counterexample: Option<Counterexample>,
    /// [`Ending::Enough`] with a counterexample, and [`Ending::Exhausted`] if every size was tried.
    pub ending: Ending,
}

/// A program on which the strategy loses a solution.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The symbols and variables in its rules and goal.
    pub size: usize,
    /// The rules and a `?-` query, as a `.phi` file.
    pub program: String,
    /// The strategy and the engine on that query.
    pub comparison: Comparison,
}

impl Hunt {
    /// The classes that a system must be in.
    fn classes(&self, strategy: &dyn Strategy) -> Vec<Class> {
        let assumed = strategy.assumes().iter().filter(|_| !self.anywhere);
        let mut classes: Vec<_> = assumed.chain(&self.require).copied().collect();
        classes.sort();
        classes.dedup();
        classes
    }

    /// Hunts, and shows `progress` the report after each size that has no counterexample.
    pub fn run(&self, strategy: &dyn Strategy, mut progress: impl FnMut(&Report)) -> Report {
        let mut report = Report {
            strategy: strategy.name(),
            classes: self.classes(strategy),
            size: self.size.min(2 * SMALLEST - 1),
            cleared_systems: 0,
            undecided_systems: 0,
            goals: 0,
            solvable_goals: 0,
            undecided_goals: 0,
            counterexample: None,
            ending: Ending::Exhausted,
        };
        let (mut systems, mut undecided) = (0, FxHashSet::<Vec<Rule>>::default());
        for size in 2 * SMALLEST..=self.size.min(MAX_SIZE) {
            let level = Level {
                hunt: self,
                strategy,
                classes: &report.classes,
                size,
                next: AtomicUsize::new(0),
                winner: AtomicUsize::new(usize::MAX),
            };
            let mut tallies = level.run();
            let found = tallies.iter_mut().filter_map(|tally| tally.found.take());
            if let Some((_, counterexample)) = found.min_by_key(|(share, _)| *share) {
                (report.counterexample, report.ending) = (Some(counterexample), Ending::Enough);
                break;
            }
            if self.deadline.passed() {
                report.ending = Ending::Time;
                break;
            }
            for tally in tallies {
                systems += tally.new_systems;
                undecided.extend(tally.undecided_systems);
                report.goals += tally.goals;
                report.solvable_goals += tally.solvable_goals;
                report.undecided_goals += tally.undecided_goals;
            }
            report.size = size;
            report.undecided_systems = undecided.len() as u64;
            report.cleared_systems = systems - report.undecided_systems;
            progress(&report);
        }
        report
    }
}

/// The trials of one size. The systems that have the same first rule and size are one share of it.
struct Level<'a> {
    hunt: &'a Hunt,
    strategy: &'a dyn Strategy,
    classes: &'a [Class],
    size: usize,
    /// The first share that no thread has taken.
    next: AtomicUsize,
    /// The first share that is known to hold a counterexample.
    winner: AtomicUsize,
}

impl Level<'_> {
    fn run(&self) -> Vec<LevelCounts> {
        let mut all = Vec::new();
        let work = |_, sender: Sender<_>| drop(sender.send(self.work()));
        let ran = workers::run(self.hunt.jobs, Some(STACK), work, |counts| {
            all.push(counts);
            Continue(())
        });
        ran.map_or_else(|_| vec![stacker::grow(STACK, || self.work())], |()| all)
    }

    /// Every thread lists the first rules, and goes on only from those that it has taken.
    fn work(&self) -> LevelCounts {
        let mut tally = LevelCounts::default();
        let take = || self.next.fetch_add(1, Ordering::Relaxed);
        let (mut share, mut taken) = (0, take());
        let mut symbols = Symbols::new(self.hunt.arity);
        let _ = (SMALLEST..=self.size - SMALLEST).try_for_each(|rules_size| {
            symbols.first_rules(rules_size, &mut |symbols, first| {
                self.go_on(taken)?;
                if share == taken {
                    symbols.systems(first, rules_size, &mut |symbols, rules| {
                        self.try_system(symbols, rules, share, &mut tally)
                    })?;
                    taken = take();
                }
                share += 1;
                Continue(())
            })
        });
        tally
    }
}
