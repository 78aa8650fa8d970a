//! One goal against one strategy.
//!
//! A goal's solutions are first taken from a short unrestricted search, which is cheap. A seeming
//! loss is then written out as a program and put to [`compare`], which alone can confirm it.

use itertools::Itertools;
use phi_rewriting::narrowing::{Goal, Limits, Rules, Search, Stop, Strategy, covers};
use phi_rewriting::{System, Term, narrowing};
use phi_semantics::{Deadline, Program, Query, Type};

use super::Counterexample;
use super::enumerate::rule_size;
use super::text::program;
use crate::narrowing::universe::HerbrandUniverse;
use crate::narrowing::{Cell, Settings, Source, compare};

/// How many ground instances of each answer must be covered, unless the whole answer is.
const INSTANCES: usize = 12;

/// The oracle's budget in confirming a loss, and the steps of each search there.
const BUDGET: u64 = 20_000;
const CONFIRMING_STEPS: usize = 300;

pub(super) enum GoalResult {
    NoSolution,
    /// The search for solutions was cut off before it found any.
    CutOff,
    Cleared,
    Undecided,
    Lost(Box<Counterexample>),
}

impl GoalResult {
    pub(super) fn is_solvable(&self) -> bool {
        !matches!(self, Self::NoSolution | Self::CutOff)
    }

    pub(super) fn is_undecided(&self) -> bool {
        matches!(self, Self::Undecided | Self::CutOff)
    }
}

/// What the cheap searches make of a goal.
pub(super) enum Sighting {
    Settled(GoalResult),
    /// The strategy's search was exhausted, and covers less than the unrestricted one.
    Loss,
}

pub(super) fn unrestricted() -> &'static dyn Strategy {
    narrowing::strategy("unrestricted").expect("it is among the named strategies")
}

/// A search for the values of every variable of an equation, or only for whether there are any.
pub(super) fn search<'a>(
    strategy: &'a dyn Strategy,
    rules: &'a Rules,
    (sides, wants_values): (&[Term; 2], bool),
    steps: usize,
) -> Search<'a> {
    let count = sides.iter().map(Term::variable_bound).max().unwrap_or(0);
    let answer = (0..count).filter(|_| wants_values).map(Term::var);
    let goal = Goal::new([sides.clone().into()], answer.collect());
    let mut limits = Limits::default();
    limits.steps = steps;
    Search::new(strategy, rules, goal, &limits)
}

pub(super) fn sight(
    strategy: &dyn Strategy,
    rules: &Rules,
    sides: &[Term; 2],
    universe: &mut HerbrandUniverse,
    [reference_steps, own_steps]: [usize; 2],
) -> Sighting {
    let mut reference = search(unrestricted(), rules, (sides, true), reference_steps);
    let answers = reference.by_ref().unique();
    let instances = |it: Vec<_>| universe.instances(&it, &vec![Type::Any; it.len()], INSTANCES);
    let mut wanted = answers.flat_map(instances).collect_vec();
    if wanted.is_empty() {
        if reference.stop() != Some(Stop::Exhausted) {
            // With no answer to tell them apart, more goals repeat, so more searches end.
            reference = search(unrestricted(), rules, (sides, false), reference_steps);
        }
        return Sighting::Settled(match (reference.next(), reference.stop()) {
            (None, Some(Stop::Exhausted)) => GoalResult::NoSolution,
            _ => GoalResult::CutOff,
        });
    }
    let mut own = search(strategy, rules, (sides, true), own_steps);
    for answer in own.by_ref() {
        wanted.retain(|solution| !covers(&answer, solution));
        if wanted.is_empty() {
            return Sighting::Settled(GoalResult::Cleared);
        }
    }
    match own.stop() {
        Some(Stop::Exhausted) => Sighting::Loss,
        _ => Sighting::Settled(GoalResult::Undecided),
    }
}

/// Puts a seeming loss to the full comparison.
pub(super) fn confirm(
    strategy: &dyn Strategy,
    system: &System,
    sides: &[Term; 2],
    deadline: &Deadline,
) -> GoalResult {
    let text = program(system, sides);
    let mut settings = Settings {
        budget: BUDGET,
        ..Settings::default()
    };
    (settings.limits.steps, settings.limits.deadline) = (CONFIRMING_STEPS, deadline.clone());
    let comparison = Program::parse("hunt.phi", &text).ok().and_then(|program| {
        let query = Query::written_in(&program).ok()?.pop()?;
        compare(&query, &[strategy], &settings).ok()
    });
    let Some(comparison) = comparison else {
        return GoalResult::Undecided;
    };
    if comparison.columns[0].loss.is_some() {
        let sizes = system.rules.iter().map(rule_size);
        return GoalResult::Lost(Box::new(Counterexample {
            size: sizes.chain(sides.iter().map(Term::size)).sum(),
            program: text,
            comparison,
        }));
    }
    // The oracle denies what plain rewriting makes of a rule that an earlier one hides.
    let is_settled = matches!(&comparison.truth, Source::Oracle(it) if it.unknown_instances == 0 && it.stopped.is_none())
        && comparison.unproved == 0
        && (comparison.solutions.iter()).all(|it| it.cells[0] != Cell::Unreached);
    match is_settled {
        true => GoalResult::Cleared,
        false => GoalResult::Undecided,
    }
}
