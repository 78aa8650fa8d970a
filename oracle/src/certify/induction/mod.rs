//! The checker of proofs by induction.
//!
//! The logic is classical and has no quantifiers: a formula is a term of type `bool`, and "for
//! some" is a predicate with one clause. It is true to the program because `theory` admits only
//! functions that have exactly one value for each call. The two readings then agree.
//!
//! A [`Lemma`] says that some facts never hold together. Its proof assumes them, splits into cases,
//! and adds instances of clauses, of earlier lemmas and of itself, until each case is absurd.

mod arithmetic;
mod congruence;
mod read;
mod replay;
mod term;
mod termination;
mod theory;

pub(crate) use replay::replay;
pub(crate) use term::{Binder, Operator, Symbol, Term, Variable};
pub(crate) use theory::{Case, Terminates, Theory};

/// That no values of the variables make all of `violation` true, with a proof.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    /// The claim that it is, if it is one.
    pub(crate) name: Option<String>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) violation: Vec<Term>,
    pub(crate) measure: Measure,
    /// The tree of cases, in preorder.
    pub(crate) steps: Vec<Step>,
}

/// What must be less of an instance, for the lemma to be assumed of it. Each is well founded, so
/// if there were a counterexample then there would be a least one.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// Structural induction: the sizes of these variables, compared lexicographically.
    Sizes(Vec<usize>),
    /// Of an atom, rule induction: its stage. Of a call, induction along the recursion: how deeply
    /// calls nest under it.
    Rank(Term),
}

/// What is done in the first case that is still open.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// An earlier lemma holds of these values.
    Lemma(usize, Vec<Term>),
    /// This lemma holds of these values, whose measure is less.
    Hypothesis(Vec<Term>),
    /// A clause of a predicate holds of these values.
    Clause(Symbol, usize, Vec<Term>),
    /// See [`Theory::cases`].
    Cases(Term),
    /// See [`Theory::inversion`].
    Inversion(Term),
    /// What is known cannot be. This closes the case.
    Absurd,
}
