//! What a campaign finds, and the files that replay it.

use std::fmt;

use phi_engine::Search;
use phi_semantics::Reading;
use serde::Serialize;

/// A shrunk program on which something goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disagreement {
    /// The kind of thing that goes wrong.
    pub fault: Fault,
    /// What goes wrong, in words.
    pub reason: String,
    /// The text of the program.
    pub program: String,
    /// The goal.
    pub goal: String,
    /// The reading under which it goes wrong.
    pub reading: Reading,
    /// The order of search in which it does.
    pub search: Search,
    /// Whether the subject was [instrumented](crate::Settings::instrumented).
    pub instrumented: bool,
    /// The size and the integers of the oracle's universe, if it got as far as choosing them.
    pub(super) bounds: Option<(usize, (i64, i64))>,
}

/// A kind of thing that can go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// An answer is wrong, or its derivation is.
    Unsound,
    /// A search ended without a true instance.
    Incomplete,
    /// Asking for derivations changed the answers.
    RunsDiffer,
    /// The subject failed with an error for which the query is not to blame.
    Error,
    /// The front end, the oracle or the subject panicked.
    Panic,
    /// The front end rejected a program that is valid by construction.
    Rejected,
    /// An outside engine's search ran on without reaching a true instance.
    Unreached,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unsound => "unsound",
            Self::Incomplete => "incomplete",
            Self::RunsDiffer => "runs differ",
            Self::Error => "error",
            Self::Panic => "panic",
            Self::Rejected => "rejected",
            Self::Unreached => "unreached",
        })
    }
}

impl Disagreement {
    /// The program with its goal as a query, under a comment that says what goes wrong.
    pub fn source(&self) -> String {
        let reason = format!("{}: {}", self.fault, self.reason);
        let comment: String = reason.lines().map(|line| format!("% {line}\n")).collect();
        format!("{comment}\n{}\n?- {}.\n", self.program, self.goal)
    }

    /// A case file that replays it, given that [`Self::source`] is saved under the name `program`.
    pub fn case_file(&self, program: &str) -> String {
        let Self {
            goal,
            reading,
            search,
            ..
        } = self;
        let bounds = self
            .bounds
            .map(|(size, ints)| format!("size: {size}, ints: {ints:?}, "));
        let bounds = bounds.unwrap_or_default();
        let instrumented = if self.instrumented {
            "instrumented: true, "
        } else {
            ""
        };
        format!(
            "(
    version: 1,
    program: {program:?},
    cases: [
        (goal: {goal:?}, reading: {reading:?}, search: {search:?}, {bounds}{instrumented}expect: Agreement),
    ],
)
"
        )
    }
}
