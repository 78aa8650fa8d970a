//! One question about a program, and what the reply must be.

use std::num::{NonZeroU8, NonZeroU64};

use serde::{Deserialize, Serialize};

/// A question, the settings to ask it with, and the expected reply.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Fields")]
#[non_exhaustive]
pub struct Case {
    /// What is asked.
    pub question: Question,
    /// What the answers must be.
    pub expect: Expectation,
    /// How a call with no value is read.
    pub reading: Reading,
    /// The order of the engine's search.
    pub search: Search,
    /// The most constructors in a value of the oracle's universe, if it is not to choose.
    pub size: Option<usize>,
    /// The least and greatest integers of the oracle's universe, if it is not to choose.
    pub ints: Option<(i64, i64)>,
    /// Whether the engine is to collect garbage at nearly every step.
    pub instrumented: bool,
    /// Whether the engine is to translate to machine code before its first step.
    pub machine_code: bool,
    /// The names of the optimisations that the engine is to do without.
    pub without: Vec<String>,
    /// How many threads share the engine's search, if more than one.
    pub jobs: Option<NonZeroU8>,
    /// The most steps in one run of the engine, if the case sets that itself.
    pub steps: Option<NonZeroU64>,
    /// The engine to cross-check in place of phi's own.
    pub against: Option<Against>,
}

/// An engine that is not phi's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Against {
    /// An engine that programs are exported to.
    Plain(Target),
    /// The same, kept to what it promises to get right.
    Promised(Target),
    /// The command that whoever runs the case supplies. A case file never holds one.
    Command,
}

/// An engine that programs are exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Target {
    /// SWI-Prolog.
    Swipl,
    /// GNU Prolog.
    Gprolog,
    /// clingo.
    Clingo,
    /// Maude.
    Maude,
}

/// Source text to be read in the scope of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// A goal, whose answers are written as `phi solve` prints them.
    Goal(String),
    /// A term, whose values are written as `phi eval` prints them.
    Term(String),
}

impl Question {
    /// The goal or the term.
    pub fn text(&self) -> &str {
        let (Self::Goal(text) | Self::Term(text)) = self;
        text
    }
}

/// What a question's answers must be, in any order.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Expectation {
    /// The search ends, having found these and no others.
    Exactly(Vec<String>),
    /// The search finds at least these. It need not end.
    Including(Vec<String>),
    /// The search ends, having found this many.
    Count(usize),
    /// The search finds none, and the oracle shows that there is none. The search need not end.
    NoAnswer,
    /// Any answers, so long as the cross-check agrees. The search need not end.
    Agreement,
}

/// How a call with no value is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Reading {
    /// A call that is never needed is never evaluated.
    #[default]
    Lazy,
    /// As with `--strict`.
    Strict,
}

/// The order of the engine's search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Search {
    /// Iterative deepening.
    #[default]
    Iterative,
    /// As with `--search depth-first`.
    DepthFirst,
}

/// A case as it is written.
#[derive(Deserialize)]
#[serde(rename = "Case", deny_unknown_fields)]
struct Fields {
    goal: Option<String>,
    term: Option<String>,
    expect: Expectation,
    #[serde(default)]
    reading: Reading,
    #[serde(default)]
    search: Search,
    size: Option<usize>,
    ints: Option<(i64, i64)>,
    #[serde(default)]
    instrumented: bool,
    #[serde(default)]
    machine_code: bool,
    #[serde(default)]
    without: Vec<String>,
    jobs: Option<NonZeroU8>,
    steps: Option<NonZeroU64>,
    against: Option<Against>,
}

impl TryFrom<Fields> for Case {
    type Error = &'static str;

    fn try_from(fields: Fields) -> Result<Self, Self::Error> {
        let question = match (fields.goal, fields.term) {
            (Some(goal), None) => Question::Goal(goal),
            (None, Some(term)) => Question::Term(term),
            _ => return Err("a case needs a `goal` or a `term`, and not both"),
        };
        if fields.expect == Expectation::Including(Vec::new()) {
            return Err("`Including([])` cannot fail; for no answers, write `Exactly([])`");
        }
        if fields.ints.is_some_and(|(low, high)| low > high) {
            return Err("`ints` must give the least integer first");
        }
        if fields.against.is_some() && fields.expect != Expectation::Agreement {
            return Err("a case with `against` can only expect `Agreement`");
        }
        Ok(Self {
            question,
            expect: fields.expect,
            reading: fields.reading,
            search: fields.search,
            size: fields.size,
            ints: fields.ints,
            instrumented: fields.instrumented,
            machine_code: fields.machine_code,
            without: fields.without,
            jobs: fields.jobs,
            steps: fields.steps,
            against: fields.against,
        })
    }
}
