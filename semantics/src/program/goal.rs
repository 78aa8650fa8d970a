//! Goals: the bodies of clauses, descriptions and queries.

use super::{Expr, PredicateId, Type, VariableId};
use crate::Span;

/// Something that holds or does not.
#[derive(Debug)]
#[non_exhaustive]
pub enum Goal {
    /// A predicate holds of its arguments.
    Atom(Atom),
    /// Two expressions of this type have the same value. A boolean expression written as a goal
    /// is an equation with `true` on the right.
    Equal(Expr, Expr, Type),
    /// All of them hold. `true` is the empty conjunction.
    And(Vec<Goal>),
    /// One of them holds. `fail` is the empty disjunction.
    Or(Vec<Goal>),
    /// A goal does not hold.
    Not(Box<Negation>),
    /// `write(E)`, which means `true` whether or not `E` has a value.
    Write(Expr),
    /// `nl`, which means `true`.
    Newline,
}

/// A predicate applied to arguments.
#[derive(Debug)]
#[non_exhaustive]
pub struct Atom {
    /// The predicate.
    pub predicate: PredicateId,
    /// A type for each of its type parameters.
    pub types: Vec<Type>,
    /// The arguments.
    pub arguments: Vec<Expr>,
    /// Where it is written.
    pub span: Span,
}

/// `not G`: no values of the local variables make `G` hold.
#[derive(Debug)]
#[non_exhaustive]
pub struct Negation {
    /// The variables that occur only in `goal`, and are not local to something inside it.
    pub locals: Vec<VariableId>,
    /// Its free variables, in increasing order.
    pub shared: Vec<VariableId>,
    /// What is denied.
    pub goal: Goal,
    /// The whole negation.
    pub span: Span,
}
