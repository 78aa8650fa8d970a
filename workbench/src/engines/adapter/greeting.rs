//! The first line from an adapter: what its engine takes, and what it promises.

use std::collections::BTreeSet;

use phi_corpus::deep::{Feature, Fragment};
use phi_semantics::Reading;
use serde::{Deserialize, Serialize};
use strum::Display;

/// A kind of program that an adapter may be sent.
#[derive(Clone, Copy, Debug, Display, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Datalog, whose answers are a set.
    Datalog,
    /// Prolog with cut and the other control constructs, whose answers are a sequence.
    Control,
    /// A user's program, exported as ISO Prolog.
    Prolog,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Greeting {
    #[serde(rename = "protocol")]
    _protocol: u64,
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) version: String,
    pub(crate) languages: Vec<Language>,
    #[serde(default)]
    features: BTreeSet<Feature>,
    #[serde(default = "small_integers")]
    integers: (i64, i64),
    /// Whether recursion in Datalog always comes to an end.
    #[serde(default)]
    tabling: bool,
    #[serde(default)]
    reading: ReadingName,
    /// Whether a run that does not end is a fault.
    #[serde(default)]
    pub(crate) ends: bool,
    /// A run has at most one option from each list.
    #[serde(default)]
    pub(crate) options: Vec<Vec<String>>,
    /// Whether it reads the clauses as a tree, which is slow to send.
    #[serde(default = "yes")]
    pub(super) tree: bool,
    /// Whether it can write a program out for its engine alone.
    #[serde(default)]
    pub(super) reproduces: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ReadingName {
    #[default]
    Strict,
    Lazy,
}

fn yes() -> bool {
    true
}

/// What every engine is taken to have.
fn small_integers() -> (i64, i64) {
    (0, 127)
}

impl Greeting {
    pub(super) fn read(line: &str) -> Result<Self, String> {
        let fields: serde_json::Value = serde_json::from_str(line).map_err(|it| it.to_string())?;
        if fields["protocol"] != 2 {
            return Err("its `protocol` must be 2".into());
        }
        let greeting: Self = serde_json::from_str(line).map_err(|it| it.to_string())?;
        let (low, high) = greeting.integers;
        let computes = [Feature::Arithmetic, Feature::Count, Feature::Sum]
            .iter()
            .any(|it| greeting.features.contains(it));
        let (least, most) = if computes {
            (-30_000, 30_000)
        } else {
            small_integers()
        };
        let is_plain = |it: char| it.is_ascii_alphanumeric() || "-_.".contains(it);
        match () {
            () if low > least || high < most => {
                Err(format!("its `integers` must include {least} to {most}"))
            }
            () if greeting.name.is_empty() || !greeting.name.chars().all(is_plain) => {
                Err("its `name` must be ASCII letters, digits, `-`, `_` and `.`".into())
            }
            () if greeting.languages.is_empty() => Err("it has no language".into()),
            () => Ok(greeting),
        }
    }

    /// For an engine that phi speaks for. It takes any stratified Datalog, with recursion if it has
    /// `tabling`.
    pub(crate) fn on_behalf(
        name: &str,
        version: String,
        languages: &[Language],
        tabling: bool,
    ) -> Self {
        let mut features = Fragment::stratified().features;
        features.remove(&Feature::Recursion);
        Self {
            _protocol: 2,
            name: name.to_owned(),
            version,
            languages: languages.to_vec(),
            features,
            // What GNU Prolog has on 32 bits.
            integers: (-(1 << 28), (1 << 28) - 1),
            tabling,
            reading: ReadingName::Strict,
            ends: !tabling,
            options: Vec::new(),
            tree: false,
            reproduces: true,
        }
    }

    pub(crate) fn fragment(&self) -> Fragment {
        let mut features = self.features.clone();
        features.extend(self.tabling.then_some(Feature::Recursion));
        Fragment {
            features,
            integers: self.integers,
        }
    }

    pub(crate) fn reading(&self) -> Reading {
        match self.reading {
            ReadingName::Strict => Reading::Strict,
            ReadingName::Lazy => Reading::Lazy,
        }
    }
}
