//! What verification finds.

use std::collections::BTreeMap;

use phi_oracle::Theorem;
use phi_rewriting::termination::Certificate;
use phi_semantics::Location;
use serde::{Deserialize, Serialize};

use super::Bounds;

/// How a claim stands. Several claims together stand as the greatest of them does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// The oracle has checked a proof by induction, or has covered its types, which are finite.
    Proved,
    /// The engine finds no counterexample within some bounds, and no instance is unknown.
    Holds,
    /// Some instance is unknown, or the bounds that were asked for were not reached.
    Undecided,
    /// There is a counterexample, which the oracle confirms.
    Refuted,
}

/// The result for one specification or property.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// How it stands as a whole.
    pub standing: Standing,
    /// What it is, and what was found.
    pub subject: Claim,
}

impl Outcome {
    /// Whether it passes though nothing was seen to meet its premise, or for a specification, to
    /// be intended.
    pub fn is_vacuous(&self) -> bool {
        let (Claim::Property { check, .. }
        | Claim::Specification {
            complete: check, ..
        }) = &self.subject;
        // Covering finite types may have cut the count short, and some claims cannot be searched.
        let is_counted = match check.proof {
            Some(_) => check.holds_up_to.is_some(),
            None => check.standing != Standing::Proved || check.instances == Tally::Exactly(0),
        };
        self.standing <= Standing::Holds && is_counted && !check.is_exercised()
    }
}

/// A claim, with the checks that it comes down to.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "there is one for each claim")]
pub enum Claim {
    /// The `spec` items of one predicate.
    #[non_exhaustive]
    Specification {
        /// `name/arity`.
        predicate: String,
        /// Whether the specification uses the predicate itself.
        circular: bool,
        /// How soundness stands.
        sound: Standing,
        /// Rule induction, clause by clause.
        clauses: Vec<Check>,
        /// A brief search for an atom that is derived and not intended. Its unknown instances
        /// leave soundness undecided, unless the steps of induction hold with no bounds.
        derived: Check,
        /// Whether each intended atom is derived.
        complete: Check,
    },
    /// A `property` item.
    #[non_exhaustive]
    Property {
        /// Its name, if it has one.
        name: Option<String>,
        /// The variables that are read as "for some".
        existential: Vec<String>,
        /// What was found.
        check: Check,
    },
}

/// The search of one implication for a counterexample.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// How it stands.
    pub standing: Standing,
    /// The clause, specification or property, as written.
    pub text: String,
    /// Where that is.
    pub location: Location,
    /// The counterexample, if it is refuted.
    pub counterexample: Option<Counterexample>,
    /// The greatest bounds within which every instance holds, if there are any.
    pub holds_up_to: Option<Bounds>,
    /// How many instances within those bounds meet the premise.
    pub instances: Tally,
    /// Whether a search with no bounds also ended, and found no counterexample.
    pub exhausted: bool,
    /// How many cases of the guided and random search met the premise and passed. They may lie
    /// beyond the bounds, and may repeat.
    pub tests: u64,
    /// Whether some variable is a function, for which only finite tables were tried.
    pub function_tables: bool,
    /// The instances that were examined and could not be decided.
    pub unknown: Vec<String>,
    /// How many of those the engine takes for counterexamples.
    pub unconfirmed: usize,
    /// Why it is undecided, if not for unknown instances, or why the bounds stopped early.
    pub reason: Option<String>,
    /// The proof by induction, if there is one.
    pub proof: Option<Proof>,
    /// Why there is none, if one was sought: what is not covered, or the case that is stuck.
    pub unproved: Option<String>,
}

/// A proof by induction that the oracle has checked.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Proof {
    /// How it goes, such as `by induction on Xs, with 2 lemmas`.
    #[serde(default)]
    pub method: String,
    /// The variables that are functions. The claim is proved for all that are total.
    #[serde(default)]
    pub total: Vec<String>,
    /// Its lemmas and cases, for a person to follow.
    #[serde(default)]
    pub lines: Vec<String>,
    /// What is replayed. The fields above are then written afresh.
    pub(super) induction: phi_oracle::Proof,
    pub(super) terminating: Vec<Terminating>,
}

/// That a function whose recursion is not on smaller values terminates all the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Terminating {
    pub(super) function: String,
    pub(super) certificate: Certificate,
}

impl Proof {
    pub(super) fn new(theorem: Theorem, terminating: Vec<Terminating>) -> Self {
        Self {
            method: theorem.method,
            total: theorem.total,
            lines: theorem.text.lines().map(Into::into).collect(),
            induction: theorem.proof,
            terminating,
        }
    }
}

impl Check {
    /// Whether some instance was seen to meet the premise.
    pub(super) fn is_exercised(&self) -> bool {
        self.instances.seen() > 0 || self.tests > 0
    }
}

/// A count that a limit may have cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Tally {
    /// This many.
    Exactly(u64),
    /// This many, and perhaps more.
    AtLeast(u64),
}

impl Tally {
    pub(super) fn seen(self) -> u64 {
        let (Self::Exactly(count) | Self::AtLeast(count)) = self;
        count
    }
}

/// Values for which the premise holds and the conclusion does not.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The values as an answer prints them, or nothing if there are no named variables.
    pub text: String,
    /// Each named variable's value.
    pub bindings: BTreeMap<String, String>,
    /// For a specification, the atom that is concluded and not intended, or intended and not derived.
    pub atom: Option<String>,
    /// Whether the search ruled out all smaller ones.
    pub smallest: bool,
}
