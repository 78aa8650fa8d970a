//! The signatures of the interface, ahead of their bodies.
#![allow(missing_docs, unused_variables)]

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::Problem;
use crate::*;

fn pending() -> Diagnostics {
    Diagnostics::new(
        vec![Problem::unplaced("the reader is not built yet")],
        &Default::default(),
    )
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reachable {
    pub predicates: Vec<PredicateId>,
    pub functions: Vec<FunctionId>,
}

impl Program {
    pub fn load(path: &Path) -> Result<Arc<Program>, Diagnostics> {
        Err(pending())
    }
    pub fn parse(name: &str, text: &str) -> Result<Arc<Program>, Diagnostics> {
        Err(pending())
    }
    pub fn warnings(&self) -> &Diagnostics {
        unimplemented!()
    }
    pub fn strata(&self) -> Vec<Vec<PredicateId>> {
        Vec::new()
    }
    /// The predicates that the user declared or gave clauses.
    pub fn written_predicates(&self) -> Vec<PredicateId> {
        Vec::new()
    }
    pub fn written_functions(&self) -> Vec<FunctionId> {
        Vec::new()
    }
    /// Whether a value of the type can hold a function.
    pub fn holds_function(&self, ty: &Type) -> bool {
        false
    }
    pub fn print_type(&self, ty: &Type) -> String {
        String::new()
    }
}

impl Predicate {
    /// `name/arity`.
    pub fn indicator(&self) -> String {
        String::new()
    }
    pub fn takes_function(&self) -> bool {
        false
    }
}

impl Function {
    /// `name/arity`.
    pub fn indicator(&self) -> String {
        String::new()
    }
    pub fn takes_function(&self) -> bool {
        false
    }
}

impl Query {
    pub fn parse(program: &Arc<Program>, goal: &str) -> Result<Query, Diagnostics> {
        Err(pending())
    }
    pub fn evaluating(program: &Arc<Program>, term: &str) -> Result<Query, Diagnostics> {
        Err(pending())
    }
    pub fn written_in(program: &Arc<Program>) -> Result<Vec<Query>, Diagnostics> {
        Err(pending())
    }
    pub fn of_predicate(
        program: &Arc<Program>,
        predicate: PredicateId,
    ) -> Result<Query, Diagnostics> {
        Err(pending())
    }
    pub fn of_function(program: &Arc<Program>, function: FunctionId) -> Result<Query, Diagnostics> {
        Err(pending())
    }
    pub fn instance(&self, terms: &Terms, values: &[TermId]) -> Query {
        self.clone()
    }
    pub fn text(&self) -> String {
        String::new()
    }
    pub fn print_answer(&self, terms: &Terms, values: &[TermId]) -> String {
        String::new()
    }
    pub fn print_term(&self, terms: &Terms, term: TermId) -> String {
        String::new()
    }
    pub fn print_atom(
        &self,
        predicate: PredicateId,
        terms: &Terms,
        arguments: &[TermId],
    ) -> String {
        String::new()
    }
    pub fn print_output(&self, answer: &Answer) -> String {
        String::new()
    }
    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Diagnostics {
        pending()
    }
    pub fn locate(&self, span: Span) -> Location {
        source::Sources::default().locate(span)
    }
    pub fn source_text(&self, span: Span) -> &str {
        ""
    }
    pub fn strata(&self) -> Vec<Vec<PredicateId>> {
        Vec::new()
    }
    pub fn reachable(&self) -> Reachable {
        Reachable::default()
    }
}
