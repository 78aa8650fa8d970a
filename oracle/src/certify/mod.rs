//! The checkers, which go where no enumeration can. They trust nothing in a certificate.
//!
//! A `derivation` shows that an instance of a goal is true, and a `refutation` that a goal has no
//! answers but those listed. Each leaves its negations to be settled by a certificate of the other
//! kind, about a lower stratum, and its sets by both kinds. A proof by `induction` shows that a
//! claim holds of all values.

pub(crate) mod derivation;
pub(crate) mod induction;
pub(crate) mod refutation;

use phi_semantics::{Eta, Goal, Negation, Query, Type, Variable, VariableId};

use crate::evaluation::frame::Frame;
use crate::evaluation::value::Value;
use crate::options::Stop;

/// A goal that a certificate is about.
#[derive(Clone)]
pub(crate) struct Root<'q> {
    pub(crate) goal: &'q Goal,
    /// The variables of the query, clause or rule that it stands in, and the types of that.
    pub(crate) variables: &'q [Variable],
    pub(crate) types: Vec<Type>,
    /// The variables that an answer gives values to.
    pub(crate) parameters: Vec<VariableId>,
}

impl<'q> Root<'q> {
    pub(crate) fn of_query(query: &'q Query) -> Self {
        Self {
            goal: &query.goal,
            variables: &query.variables,
            types: Vec::new(),
            parameters: query.shown.clone(),
        }
    }

    /// The goal that a negation denies.
    pub(crate) fn of_negation(
        not: &'q Negation,
        variables: &'q [Variable],
        types: &[Type],
    ) -> Self {
        Self {
            goal: &not.goal,
            variables,
            types: types.to_vec(),
            parameters: not.shared.clone(),
        }
    }

    pub(crate) fn of_eta(eta: &'q Eta, variables: &'q [Variable], types: &[Type]) -> Self {
        Self {
            goal: &eta.goal,
            variables,
            types: types.to_vec(),
            parameters: [&eta.captured[..], &[eta.variable]].concat(),
        }
    }
}

/// The value of a set, if certificates of both kinds show it, and otherwise unknown.
pub(crate) type Sets<'a> = &'a dyn Fn(&Eta, &Frame) -> Value;

/// Why a certificate is not accepted.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Invalid(String),
    Doubt(String),
    Limit(Stop),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Limit(stop)
    }
}

impl Fault {
    /// The same fault, with where it lies.
    fn at(self, place: &str) -> Self {
        match self {
            Self::Invalid(reason) => Self::Invalid(format!("{place}: {reason}")),
            Self::Doubt(reason) => Self::Doubt(format!("{place}: {reason}")),
            Self::Limit(_) => self,
        }
    }
}

pub(crate) type Checked<T = ()> = Result<T, Fault>;

pub(crate) fn invalid<T>(reason: impl Into<String>) -> Checked<T> {
    Err(Fault::Invalid(reason.into()))
}

pub(crate) fn doubt<T>(reason: impl Into<String>) -> Checked<T> {
    Err(Fault::Doubt(reason.into()))
}
