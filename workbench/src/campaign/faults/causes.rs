//! Putting failures down to causes, and the file that lists those already known.
//!
//! phi cannot see inside an engine, so a cause is a signature: the engine's own message for a crash
//! or an error, and otherwise the options or else the constructs that the smallest program needs.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::Serialize;

use super::problem::Truth;

/// How every file of causes begins.
const OPENING: &str = "phi-causes";
const VERSION: &str = "1";

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(super) enum Kind {
    #[strum(to_string = "wrong answer")]
    Wrong,
    #[strum(to_string = "missing answer")]
    Missing,
    #[strum(to_string = "wrong sequence")]
    Sequence,
    #[strum(to_string = "error")]
    Error,
    #[strum(to_string = "crash")]
    Crash,
    #[strum(to_string = "hang")]
    Hang,
}

/// What went wrong on one program.
#[derive(Clone, Debug)]
pub(super) struct Symptom {
    pub(super) kind: Kind,
    pub(super) reason: String,
    /// The atom on which the engine is wrong, and its truth.
    pub(super) instance: Option<(String, Truth)>,
}

impl Symptom {
    pub(super) fn new(kind: Kind, reason: String) -> Self {
        Self {
            kind,
            reason,
            instance: None,
        }
    }

    /// The first words of the engine's message, without what varies with the program or the run:
    /// numbers, names that hold them, and details in brackets.
    pub(super) fn message(&self) -> Option<String> {
        if !matches!(self.kind, Kind::Error | Kind::Crash) {
            return None;
        }
        let line = self.reason.trim().lines().next().unwrap_or_default();
        let pieces = line
            .split(['[', ']'])
            .step_by(2)
            .flat_map(|it| it.split('('));
        let is_fixed = |word: &&str| {
            word.len() > 1 && !word.contains(|it: char| it.is_ascii_digit()) && *word != "answer"
        };
        let mut words = Vec::new();
        for piece in pieces {
            if words.len() < 5 {
                words.extend(
                    piece
                        .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
                        .filter(is_fixed),
                );
            }
        }
        Some(words.iter().take(16).join(" "))
    }

    /// Whether shrinking may go from this to the other. A negation turns one wrong truth into the other.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.instance.is_some() && other.instance.is_some()
            || self.kind == other.kind && self.message() == other.message()
    }

    pub(super) fn signature(&self, options: &[String], traits: BTreeSet<String>) -> Signature {
        let (class, marks) = match self.message() {
            Some(message) => (format!("{}: {message}", self.kind), BTreeSet::new()),
            None if options.is_empty() => (format!("{} on", self.kind), traits),
            None => (
                format!("{} under", self.kind),
                options.iter().cloned().collect(),
            ),
        };
        Signature { class, marks }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Signature {
    class: String,
    marks: BTreeSet<String>,
}

impl Signature {
    /// Whether a failure with the other signature has all that this cause needs.
    pub(super) fn is_within(&self, other: &Self) -> bool {
        self.class == other.class && self.marks.is_subset(&other.marks)
    }

    /// Its line in a file of causes.
    pub(super) fn line(&self, engine: &str) -> String {
        let marks = match self.marks.iter().join(", ") {
            _ if self.class.contains(':') => String::new(),
            none if none.is_empty() => " plain clauses".to_owned(),
            marks => format!(" {marks}"),
        };
        format!("{engine}: {}{marks}", self.class)
            .trim_end()
            .replace(['\n', '\r'], " ")
    }
}

/// A group of failures, with the smallest program found for the first of them.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// What the failures have in common, as a line for a file of known causes.
    pub signature: String,
    /// How many programs failed so.
    pub count: u64,
    /// Whether it was listed as known, in which case it has no program.
    pub known: bool,
    /// The first case that failed so.
    pub case: u64,
    /// What goes wrong, in words.
    pub reason: String,
    /// The program, as ISO Prolog that defines `answer`.
    pub program: String,
    /// The engine's options that it needs.
    pub options: Vec<String>,
    /// Where its files were saved.
    pub saved: Option<String>,
    /// A name for their folder.
    #[serde(skip)]
    pub folder: String,
    /// The names and texts of the files of its bug report.
    #[serde(skip)]
    pub files: Vec<(String, String)>,
    #[serde(skip)]
    pub(super) marks: Signature,
}

/// The signatures of causes that are not to be reported again.
#[derive(Clone, Debug, Default)]
pub struct KnownCauses(BTreeSet<String>);

impl KnownCauses {
    /// Reads what [`FaultReport::causes_file`](super::FaultReport::causes_file) wrote, or several
    /// such files joined. `name` is for messages.
    ///
    /// # Errors
    /// The place of the first line that does not belong there, and why.
    pub fn read(name: &str, text: &str) -> Result<Self, String> {
        let lines = (1..).zip(
            text.trim_start_matches('\u{feff}')
                .split(['\n'])
                .map(str::trim),
        );
        let mut lines = lines
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            .peekable();
        if let Some((number, _)) = lines.peek().filter(|it| !it.1.starts_with(OPENING)) {
            return Err(format!(
                "{name}:{number}:1: a file of causes begins with `{OPENING} {VERSION}`"
            ));
        }
        let mut known = BTreeSet::new();
        for (number, line) in lines {
            match line.strip_prefix(OPENING).map(str::trim) {
                Some(VERSION) => {}
                Some(other) => {
                    let column = OPENING.len() + 2;
                    return Err(format!(
                        "{name}:{number}:{column}: this phi reads causes of version {VERSION}, not `{other}`"
                    ));
                }
                None if line.contains(": ") => _ = known.insert(line.to_owned()),
                None => {
                    return Err(format!(
                        "{name}:{number}:1: expected a signature, such as `z3: hang on recursion`"
                    ));
                }
            }
        }
        Ok(Self(known))
    }

    pub(super) fn contains(&self, signature: &str) -> bool {
        self.0.contains(signature)
    }

    pub(super) fn opening() -> String {
        format!("{OPENING} {VERSION}")
    }
}
