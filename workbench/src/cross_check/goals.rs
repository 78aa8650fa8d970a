//! What to ask of a program when the user has not said.

use std::sync::Arc;

use phi_semantics::{Diagnostics, Program, Query};

/// The goal that was given, or else the file's `?-` queries.
///
/// # Errors
/// If one cannot be read, or reaches what cannot be run.
pub fn goals(program: &Arc<Program>, goal: Option<&str>) -> Result<Vec<Query>, Diagnostics> {
    match goal {
        Some(goal) => Ok(vec![Query::parse(program, goal)?]),
        None => Query::written_in(program),
    }
}

/// All that the file defines, with unknown arguments. Neither side can enumerate functions, so
/// what takes one is left out.
pub fn definitions(program: &Arc<Program>) -> impl Iterator<Item = Result<Query, Diagnostics>> {
    let predicates = (program.written_predicates().into_iter())
        .filter(|&id| !program[id].takes_function())
        .map(|id| Query::of_predicate(program, id));
    let functions = (program.named_functions().into_iter())
        .filter(|&id| !program[id].takes_function())
        .map(|id| Query::of_function(program, id));
    predicates.chain(functions)
}
