//! Goals: the bodies of clauses, descriptions and queries.

use super::{Expr, PredicateId, Span, Type, VariableId, deep};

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

// The derived drop and clone would recurse once for each level of nesting.
impl Drop for Goal {
    fn drop(&mut self) {
        match self {
            Goal::And(goals) | Goal::Or(goals) if !goals.is_empty() => deep(|| goals.clear()),
            Goal::Not(negation) => deep(|| negation.goal = Goal::Newline),
            _ => {}
        }
    }
}

impl Clone for Goal {
    fn clone(&self) -> Self {
        deep(|| match self {
            Goal::Atom(atom) => Goal::Atom(atom.clone()),
            Goal::Equal(left, right, ty) => Goal::Equal(left.clone(), right.clone(), ty.clone()),
            Goal::And(goals) => Goal::And(goals.clone()),
            Goal::Or(goals) => Goal::Or(goals.clone()),
            Goal::Not(negation) => Goal::Not(negation.clone()),
            Goal::Write(expr) => Goal::Write(expr.clone()),
            Goal::Newline => Goal::Newline,
        })
    }
}

/// A predicate applied to arguments.
#[derive(Clone, Debug)]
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
    /// What a search must know on reaching it, if it is one of Prolog's tests.
    pub demand: Option<Demand>,
}

/// How far the arguments of a test must be bound, for its outcome in Prolog to be that of all its
/// instances. It is no part of the meaning. A search that finds a demand unmet is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// The argument is no variable.
    Functor,
    /// The argument is neither a variable nor a list that ends in one.
    Spine,
    /// The two arguments are identical, or do not unify.
    Identity,
    /// The last two arguments have no variable up to their first difference.
    Order,
    /// The first argument is ground, or is a list of one element.
    Elements,
    /// The first argument has its spine, and each pair in it has a ground key.
    Keys,
    /// The argument is ground.
    Ground,
}

/// `not G`: no values of the local variables make `G` hold.
#[derive(Clone, Debug)]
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
