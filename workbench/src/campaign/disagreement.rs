//! What a campaign finds, and the files that replay it.

use std::fmt;

use phi_corpus::Against;
use phi_engine::Search;
use phi_semantics::Reading;
use serde::{Deserialize, Serialize};

/// A shrunk program on which something goes wrong.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    /// Whether the program is Prolog.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_prolog: bool,
    /// The reading under which it goes wrong.
    #[serde(with = "by_name")]
    pub reading: Reading,
    /// The order of search in which it does.
    #[serde(with = "by_name")]
    pub search: Search,
    /// Whether the subject was [instrumented](crate::Settings::instrumented).
    pub instrumented: bool,
    /// Whether the subject translated to machine code at once.
    pub machine_code: bool,
    /// The names of the optimisations that the subject did without.
    pub without: Vec<String>,
    /// How many threads shared its search.
    pub jobs: usize,
    /// The most steps in one run of the subject.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) steps: Option<u64>,
    /// The size and the integers of the oracle's universe, if it got as far as choosing them.
    pub(super) bounds: Option<(usize, (i64, i64))>,
}

/// A kind of thing that can go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    /// An endless branch hid an answer from a search that is meant to be fair.
    Unfair,
    /// The oracle differs from the definition.
    Oracle,
    /// A search took more steps than it was allowed.
    Overrun,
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
            Self::Unfair => "unfair",
            Self::Oracle => "oracle",
            Self::Overrun => "overrun",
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
    /// It names the outside engine that was tried, if one was.
    pub fn case_file(&self, program: &str, against: Option<Against>) -> String {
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
        let mut engine = String::from_iter(self.steps.map(|steps| format!("steps: {steps}, ")));
        if let Some(against) = against {
            engine += &format!("against: {against:?}, ");
        } else if self.instrumented {
            engine += "instrumented: true, ";
        }
        if self.machine_code {
            engine += "machine_code: true, ";
        }
        if !self.without.is_empty() {
            engine += &format!("without: {:?}, ", self.without);
        }
        if self.jobs > 1 {
            engine += &format!("jobs: {}, ", self.jobs);
        }
        format!(
            "(
    version: 1,
    program: {program:?},
    cases: [
        (goal: {goal:?}, reading: {reading:?}, search: {search:?}, {bounds}{engine}expect: Agreement),
    ],
)
"
        )
    }
}

/// Stores a reading or an order of search as a case file writes it.
mod by_name {
    use std::fmt::Debug;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{Reading, Search};
    use crate::campaign::modes::{READINGS, SEARCHES};

    pub(super) trait Listed: Copy + Debug {
        const ALL: [Self; 2];
    }

    impl Listed for Reading {
        const ALL: [Self; 2] = READINGS;
    }

    impl Listed for Search {
        const ALL: [Self; 2] = SEARCHES;
    }

    pub(super) fn serialize<S: Serializer>(value: &impl Listed, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&format_args!("{value:?}"))
    }

    pub(super) fn deserialize<'de, T: Listed, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        let name = String::deserialize(from)?;
        let value = T::ALL.into_iter().find(|it| format!("{it:?}") == name);
        value.ok_or_else(|| Error::custom(format!("unknown mode `{name}`")))
    }
}
