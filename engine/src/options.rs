//! What a search may do, and what it reports.

use phi_semantics::{Deadline, Reading, Span};

use crate::Optimisation;

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How a call with no value is read.
    pub reading: Reading,
    /// The order in which alternatives are explored.
    pub search: Search,
    /// Whether each answer comes with its derivation.
    pub derivations: bool,
    /// Stop after about this many steps. Unlike a deadline, this is repeatable.
    pub steps: Option<u64>,
    /// Stop at this time.
    pub deadline: Deadline,
    /// Stop on needing more than about this many bytes.
    pub memory: usize,
    /// How many threads share the search. With more than one, the order of answers may vary.
    pub jobs: usize,
    /// The optimisations to do without.
    pub without: Vec<Optimisation>,
    /// Collect garbage at nearly every step. This is slow, and is for testing the collector.
    pub stress_collector: bool,
    /// Translate to machine code before the first step, and not only once that will pay. This is
    /// for testing the translation.
    pub machine_code_at_once: bool,
    /// Treat small programs and terms as large ones are treated, though it will not pay. This is for
    /// testing those optimisations.
    pub optimise_at_once: bool,
    /// Count how often each instruction runs, for [`Solver::instructions`](crate::Solver::instructions).
    /// Only the interpreter does that, so no machine code is made.
    pub count_instructions: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            reading: Reading::default(),
            search: Search::default(),
            derivations: false,
            steps: None,
            deadline: Deadline::default(),
            memory: 2 << 30,
            jobs: 1,
            without: Vec::new(),
            stress_collector: false,
            machine_code_at_once: false,
            optimise_at_once: false,
            count_instructions: false,
        }
    }
}

/// The order in which alternatives are explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Iterative deepening, which reaches every answer.
    #[default]
    Iterative,
    /// Prolog's order, in which an endless branch hides all that follows it.
    DepthFirst,
}

/// Why a search gives no more answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// There are no more.
    Exhausted,
    /// It used up [`Options::steps`].
    Steps,
    /// It reached [`Options::deadline`].
    Time,
    /// It needs more than [`Options::memory`].
    Memory,
    /// It met a fixed limit, which the text names.
    Undecided(&'static str),
    /// It reached the Prolog test that is written here, whose outcome depends on an unbound
    /// variable.
    Unbound(phi_semantics::Span),
}

/// What a search has cost so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Calls of predicates and functions, and work of about that size, on all branches.
    pub steps: u64,
    /// Levels of deepening begun.
    pub levels: u64,
    /// Garbage collections.
    pub collections: u64,
    /// The steps that were taken in machine code, those of a first, trial search included. There
    /// are none except on x86-64 Unix.
    pub machine_code_steps: u64,
    /// The most bytes in use at once.
    pub peak_memory: usize,
}

/// A search that cannot go on. Reaching a limit is not an error, but a [`Stop`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `apply` needs a function that nothing has determined.
    #[error("`apply` needs a function, but this one is still unknown")]
    UnknownFunction(Span),
    /// A negation would have to enumerate functions.
    #[error("this negation depends on a function that is still unknown")]
    UnknownFunctionUnderNegation(Span),
    /// The program or the options use something newer than this engine.
    #[error("the engine does not support {0}")]
    Unsupported(&'static str),
    /// One of the engine's invariants is broken.
    #[error("bug in the engine: {0}")]
    Bug(&'static str),
}

impl Error {
    /// The place in the program that is at fault, if there is one.
    pub fn span(&self) -> Option<Span> {
        match self {
            Error::UnknownFunction(span) | Error::UnknownFunctionUnderNegation(span) => Some(*span),
            Error::Unsupported(_) | Error::Bug(_) => None,
        }
    }
}
