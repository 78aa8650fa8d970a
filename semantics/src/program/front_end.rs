//! What the front end keeps beside a core program or goal.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Graph, Names, Table};
use crate::read::{Name, Notation, Operators, Prelude, Problem, Sources, Term, WrittenClaims};
use crate::{ConstructorId, Diagnostics, FunctionId, PredicateId, SiteId, Span, VariableId};

/// What is kept of a program. A goal that adds to the program works on a copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrontEnd {
    pub(crate) names: Names,
    /// How each constructor is printed.
    pub(crate) notations: Vec<Notation>,
    /// For each constructor of a typeless program, whether the text uses it.
    pub(crate) mentioned: Vec<bool>,
    /// The constant that keeps the Herbrand universe of a typeless program from being empty.
    pub(crate) fresh_constant: Option<ConstructorId>,
    pub(crate) linked: Linked,
    /// The constructor of `(A,B)`, once a typed program or the prelude has used it.
    pub(crate) pair: Option<ConstructorId>,
    /// The functions that stand for a `let`.
    pub(crate) lets: FxHashSet<FunctionId>,
    /// The constructs that cannot be run. It is an error for a goal to reach their predicate.
    pub(crate) refusals: BTreeMap<PredicateId, Vec<Problem>>,
    /// Whether it was read for its well-founded model, and so need not be stratified.
    pub(crate) allows_cycles: bool,
    /// The dependency graph.
    pub(crate) graph: Arc<Graph<Vertex>>,
    pub(crate) written: Arc<Written>,
}

/// What is kept of a program's text and its checks. No goal changes this.
#[derive(Debug, Default)]
pub(crate) struct Written {
    pub(crate) sources: Sources,
    pub(crate) operators: Operators,
    pub(crate) is_prolog: bool,
    /// The dialect, if it is Soufflé's or clingo's.
    pub(crate) rule_set: Option<crate::Dialect>,
    /// The value of each of clingo's `#const`s.
    pub(crate) constants: FxHashMap<Name, Term>,
    /// The name and arity of each relation that a rule set outputs or shows.
    pub(crate) outputs: Vec<(Name, usize)>,
    pub(crate) prelude: Option<Prelude>,
    pub(crate) queries: Vec<Term>,
    pub(crate) claims: WrittenClaims,
    pub(crate) lambdas: Lambdas,
    /// How many `lambda`s and `eta`s there are.
    pub(crate) sites: u32,
    /// Whether the bare name of a built-in function stands for that function.
    pub(crate) applies: bool,
    pub(crate) compared: Compared,
    /// How many functions were checked with the file. A goal can add more.
    pub(crate) functions: usize,
    pub(crate) warnings: Diagnostics,
}

/// The type parameters whose values may reach `eq`, each by its owner and its position.
pub(crate) type Compared = FxHashSet<(Vertex, usize)>;

/// What is kept of a query.
#[derive(Clone, Debug)]
pub(crate) struct QueryFrontEnd {
    pub(crate) text: Arc<str>,
    /// The text, in brackets if it needs them after a comma.
    pub(crate) conjunct: Arc<str>,
    pub(crate) sources: Arc<Sources>,
    pub(crate) span: Span,
    pub(crate) lambdas: Arc<Lambdas>,
    /// How many `lambda`s and `eta`s there are, with the program's.
    pub(crate) sites: u32,
    /// The part of the dependency graph that the goal reaches.
    pub(crate) graph: Arc<Graph<Vertex>>,
}

/// What a program has taken from its dialect's library or the prelude, and what a goal may still change in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linked {
    pub(crate) predicates: Table<PredicateId>,
    pub(crate) functions: Table<FunctionId>,
    /// The predicates with arithmetic that still takes each variable for an integer.
    pub(crate) computing: BTreeSet<PredicateId>,
}

/// The library function that evaluates data as arithmetic. A file cannot call it.
pub(crate) const EVALUATE: &str = "evaluate";

/// A vertex of the dependency graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Vertex {
    Predicate(PredicateId),
    Function(FunctionId),
    Lambda(SiteId),
    Apply,
    Eq,
    /// The goal of a query.
    Goal,
}

/// A `lambda` as it was written, which is how its values print.
#[derive(Debug)]
pub(crate) struct WrittenLambda {
    pub(crate) term: Term,
    pub(crate) captured: Vec<VariableId>,
    /// The variable at each place in the enclosing item.
    pub(crate) occurrences: Arc<FxHashMap<Span, VariableId>>,
}

pub(crate) type Lambdas = FxHashMap<SiteId, WrittenLambda>;
