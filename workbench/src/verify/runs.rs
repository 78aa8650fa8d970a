//! Runs of the engine, paid for from an allowance of steps.

use phi_engine::{Error, Options, Solver, Stop};
use phi_semantics::{Answer, Head, Query};

use super::Tally;
use crate::cross_check::Settings;
use crate::engines::Ending;

/// Compiling a query takes about as long as this many steps.
pub(super) const STEPS_TO_START: u64 = 2_000;

/// The answers of one run.
pub(super) struct EngineRun {
    pub(super) answers: Vec<Answer>,
    pub(super) ending: Ending,
    pub(super) steps: u64,
}

impl EngineRun {
    /// Up to `wanted` answers in up to `steps` steps. A query that the engine cannot run, as when
    /// it applies an unknown function, just does not end.
    pub(super) fn new(
        query: &Query,
        settings: &Settings,
        steps: u64,
        wanted: usize,
    ) -> Result<Self, Error> {
        Self::with(query, &options(settings, steps), wanted)
    }

    /// The first answer, with its derivation.
    pub(super) fn derivation(
        query: &Query,
        settings: &Settings,
        steps: u64,
    ) -> Result<Option<Answer>, Error> {
        let mut options = options(settings, steps);
        options.derivations = true;
        Ok(Self::with(query, &options, 1)?.answers.pop())
    }

    fn with(query: &Query, options: &Options, wanted: usize) -> Result<Self, Error> {
        let mut solver = Solver::new(query, options)?;
        let mut answers = Vec::new();
        let ending = loop {
            if answers.len() == wanted {
                break Ending::Enough;
            }
            match solver.next_answer() {
                Ok(Some(answer)) => answers.push(answer),
                Ok(None) => break Ending::of(solver.stop()),
                Err(error) if error.span().is_some() => break Ending::Undecided(error.to_string()),
                Err(error) => return Err(error),
            }
        };
        let steps = solver.statistics().steps + STEPS_TO_START;
        Ok(Self {
            answers,
            ending,
            steps,
        })
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.ending == Ending::Exhausted
    }
}

/// How many ground answers of a query are `wanted`, as far as `steps` steps can tell, and how many
/// steps that took.
pub(super) fn tally(
    query: &Query,
    settings: &Settings,
    steps: u64,
    wanted: impl Fn(&Answer) -> bool,
) -> Result<(Tally, u64), Error> {
    let mut solver = Solver::new(query, &options(settings, steps))?;
    let (mut count, mut is_exact) = (0, true);
    while let Ok(Some(answer)) = solver.next_answer() {
        match is_ground(&answer) {
            true => count += u64::from(wanted(&answer)),
            false => is_exact = false,
        }
    }
    let tally = match solver.stop() {
        Some(Stop::Exhausted) if is_exact => Tally::Exactly(count),
        _ => Tally::AtLeast(count),
    };
    Ok((tally, solver.statistics().steps + STEPS_TO_START))
}

pub(super) fn is_ground(answer: &Answer) -> bool {
    let mut heads = answer.terms.ids().map(|id| answer.terms.head(id));
    !heads.any(|head| matches!(head, Head::Variable(_)))
}

fn options(settings: &Settings, steps: u64) -> Options {
    let mut options = Options::default();
    options.reading = settings.oracle.reading;
    options.deadline = settings.oracle.deadline.clone();
    options.steps = Some(steps.max(1));
    options.memory = settings.memory.unwrap_or(options.memory);
    options
}
