//! Proofs of termination and of its failure, as values.

mod name;
mod recurrence;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Deserializer, Serialize, de};

pub(super) use self::name::Name;
pub(super) use self::recurrence::{By, COUNTERS, Count, Instance, Lemma, Move, Recurrence, Tower};
use crate::{Position, Step, Term};

/// The version of the certificates that this code writes. Each only adds to the one before.
pub(super) const VERSION: u32 = 2;

fn readable<'de, D: Deserializer<'de>>(source: D) -> Result<u32, D::Error> {
    match u32::deserialize(source)? {
        version @ 1..=VERSION => Ok(version),
        other => Err(de::Error::custom(format!(
            "the proof has version {other}, and this phi reads versions up to {VERSION}"
        ))),
    }
}

/// What settles a [`Question`](super::Question), one way or the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    #[serde(deserialize_with = "readable")]
    pub(super) version: u32,
    pub(super) evidence: Evidence,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Evidence {
    Terminates(Proof),
    TerminatesInnermost(Proof),
    Loops(Loop),
    Recurs(Recurrence),
}

impl Certificate {
    /// Whether it claims that the rules terminate, or else that they do not.
    pub fn terminates(&self) -> bool {
        matches!(
            self.evidence,
            Evidence::Terminates(_) | Evidence::TerminatesInnermost(_)
        )
    }
}

/// A proof of termination.
///
/// It is read against a stack of open problems, which at first holds the rules. Each inference
/// replaces the top problem by those that it leaves open, and the stack must end empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Proof(pub(super) Vec<Inference>);

/// One use of a theorem. Rules and pairs are given by their indices in the problem at hand, where
/// the strict rules come before the weak ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Inference {
    RuleRemoval {
        order: Order,
        removed: Vec<usize>,
    },
    DependencyPairs,
    Graph {
        components: Vec<Vec<usize>>,
    },
    Subterm {
        projection: BTreeMap<Name, usize>,
        removed: Vec<usize>,
    },
    ReductionPair {
        order: Order,
        removed: Vec<usize>,
    },
    Innermost,
    Transformation {
        pair: usize,
        by: Transformation,
    },
    /// Removes pairs, and keeps only the usable rules that do not decrease strictly.
    UsableRules {
        order: Order,
    },
    Ranking(Ranking),
    /// The constant that is kept, and the one that it replaces.
    Merging([Name; 2]),
    Uncurrying(Name),
    ContextSensitive(Encoding),
}

/// The symbols by which ordinary rules imitate context-sensitive ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Encoding {
    pub(super) active: Name,
    pub(super) mark: Name,
    pub(super) proper: Name,
    pub(super) ok: Name,
    pub(super) top: Name,
    pub(super) frozen: Frozen,
}

/// The arguments inside which nothing is rewritten.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Frozen(pub(super) BTreeSet<(Name, usize)>);

/// A constant, and then a coefficient for each unknown. As a fact, it says that it is not negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Linear(pub(super) Vec<i64>);

/// What is known of the sizes of normal forms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Sizes {
    /// A term's size, from those of its arguments. It is zero for a symbol that is not listed.
    pub(super) measure: BTreeMap<Name, Linear>,
    /// For each size of a call's result, facts about the sizes of its arguments and then its result.
    pub(super) relations: BTreeMap<Name, Vec<Vec<Linear>>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Ranking {
    pub(super) sizes: Sizes,
    pub(super) ranks: BTreeMap<Name, Linear>,
    pub(super) decreasing: BTreeSet<usize>,
    pub(super) bounded: BTreeSet<usize>,
}

/// A way to replace a dependency pair by others.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Transformation {
    Narrowing,
    Instantiation,
    ForwardInstantiation,
    Rewriting(Step),
}

/// Terms are compared by their values in the algebra, and then by a path order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Order {
    pub(super) algebra: Option<Algebra>,
    pub(super) path: Option<BTreeMap<Name, Status>>,
}

/// An interpretation in tuples of natural numbers. A symbol that is not listed stands for zero.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Algebra {
    pub(super) dimension: usize,
    /// For each symbol, each component of its result.
    pub(super) operations: BTreeMap<Name, Vec<Maximum>>,
}

/// The greatest of zero and some sums of monomials.
pub(super) type Maximum = Vec<Vec<Monomial>>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Monomial {
    pub(super) coefficient: i64,
    pub(super) factors: Vec<Factor>,
}

/// An argument, and one of its components.
pub(super) type Factor = (usize, usize);

/// How a path order treats a symbol. One that is not listed is a least constant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Status {
    /// A term stands for this one of its arguments.
    Collapsed(usize),
    /// Terms are compared by `rank`, and then by `arguments`, in order or as a multiset.
    Ranked {
        rank: u64,
        arguments: Vec<usize>,
        multiset: bool,
    },
}

/// A proof that rewriting need not end: steps from a term to one that holds an instance of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Loop {
    pub(super) start: Term,
    /// Each step, with its result.
    pub(super) steps: Vec<(Step, Term)>,
    /// Where the instance is in the last result.
    pub(super) position: Position,
}

impl Loop {
    /// Every term on the way, from the start.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.start).chain(self.steps.iter().map(|(_, term)| term))
    }
}
