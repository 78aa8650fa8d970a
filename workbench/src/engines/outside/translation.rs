//! What every translation starts from, and how it refuses a construct.

use std::fmt;

use phi_semantics::{
    BigInt, Builtin, Callee, Diagnostics, Dialect, Expr, FunctionId, PredicateId, Program, Query,
    Span,
};
use rustc_hash::FxHashSet;

use super::names::ExportedNames;
use super::target::Target;

/// What is to be translated, and how.
pub(super) struct Translation<'a> {
    pub(super) target: Target,
    pub(super) query: &'a Query,
    pub(super) program: &'a Program,
    pub(super) names: &'a ExportedNames,
    pub(super) has_goal: bool,
    pub(super) predicates: Vec<PredicateId>,
    pub(super) functions: Vec<FunctionId>,
    pub(super) written: FxHashSet<PredicateId>,
    /// The bound on the search, where the engine can be given one.
    pub(super) steps: Option<u64>,
    pub(super) promised_only: bool,
}

impl<'a> Translation<'a> {
    pub(super) fn new(target: Target, query: &'a Query, names: &'a ExportedNames) -> Self {
        let reachable = query.reachable();
        Self {
            target,
            query,
            program: &query.program,
            names,
            has_goal: true,
            predicates: reachable.predicates,
            functions: reachable.functions,
            written: query.program.written_predicates().into_iter().collect(),
            steps: None,
            promised_only: false,
        }
    }

    /// Whether a predicate comes from the library for Prolog files.
    pub(super) fn is_library(&self, id: PredicateId) -> bool {
        !self.written.contains(&id)
    }

    pub(super) fn refuse(&self, span: Span, construct: impl fmt::Display) -> Diagnostics {
        let message = format!("cannot export {construct} to {}", self.target);
        self.query.error_at(span, message)
    }

    /// Refuses an expression, at its own place if it has one.
    pub(super) fn refuse_expression(&self, around: Span, expr: &Expr) -> Diagnostics {
        match expr {
            Expr::Call(Callee::Defined(id, _), _, span) => self.refuse_function(*span, *id),
            Expr::Call(Callee::Builtin(Builtin::Apply), _, span) => self.refuse(*span, "`apply`"),
            Expr::Eta(eta) => self.refuse(eta.span, "`eta`"),
            Expr::SetOf(set) => self.refuse(set.span, "`setof`"),
            Expr::Lambda(_) => self.refuse(around, "`lambda`"),
            Expr::Reference(_) => self.refuse(around, "a function as a value"),
            _ => self.refuse(around, "this expression"),
        }
    }

    pub(super) fn refuse_function(&self, span: Span, id: FunctionId) -> Diagnostics {
        let name = self.program[id].indicator();
        self.refuse(span, format_args!("the function `{name}`"))
    }

    /// An integer as text, unless the engine would read it as another.
    pub(super) fn integer(&self, span: Span, value: &BigInt) -> Result<String, Diagnostics> {
        let bits = match self.target {
            Target::Gprolog => 60,
            Target::Clingo => 31,
            Target::Swipl | Target::Maude => u64::MAX,
        };
        if value.bits() > bits {
            return Err(self.refuse(span, format_args!("an integer of more than {bits} bits")));
        }
        Ok(value.to_string())
    }
}

/// What a rule set's front end has made into a predicate.
#[derive(Clone, Copy, strum::Display)]
pub(super) enum Construct {
    #[strum(to_string = "an interval")]
    Interval,
    #[strum(to_string = "an ordering of what may not be numbers")]
    Ordering,
}

pub(super) fn construct_of(program: &Program, id: PredicateId) -> Option<Construct> {
    match (program.dialect(), program[id].name.as_str()) {
        (Dialect::Clingo, "..") => Some(Construct::Interval),
        (Dialect::Souffle | Dialect::Clingo, "#rank") => Some(Construct::Ordering),
        _ => None,
    }
}
