//! A goal, with what the searches need to know of it.

use phi_semantics::{Goal, Implication, Negation, PredicateId, Query, deep};

use crate::shapes::{ShapeId, Shapes};

pub(crate) struct Problem {
    /// `Premise, not Conclusion`.
    pub(crate) query: Query,
    pub(crate) shapes: Shapes,
    /// The type of each input. The inputs are the first variables that the query shows.
    pub(crate) inputs: Vec<ShapeId>,
    /// For each clause of each predicate, how many of its premises lead back to that predicate.
    pub(crate) branches: Vec<Vec<u32>>,
}

impl Problem {
    pub(crate) fn new(claim: &Implication) -> Self {
        let query = claim.violation.clone();
        let shapes = Shapes::new(&query.program, query.variables.iter().map(|it| &it.ty));
        let inputs = query.shown[..claim.inputs].iter();
        let inputs = inputs.map(|id| shapes.of(&query.variables[id.index()].ty));
        let mut branches = vec![Vec::new(); query.program.predicates().len()];
        for component in query.components() {
            for &id in &component.predicates {
                let clauses = query.program[id].clauses.iter();
                let count = clauses.map(|clause| calls(&clause.body, &component.predicates));
                branches[id.index()] = count.collect();
            }
        }
        Self {
            inputs: inputs.collect(),
            query,
            shapes,
            branches,
        }
    }

    /// `not Conclusion`.
    pub(crate) fn denial(&self) -> Option<&Negation> {
        let mut goal = &*self.query.goal;
        loop {
            match goal {
                Goal::And(goals) => goal = goals.last()?,
                Goal::Not(negation) => return Some(negation),
                _ => return None,
            }
        }
    }
}

/// The most atoms of these predicates, which are sorted, in one derivation of a goal.
fn calls(goal: &Goal, predicates: &[PredicateId]) -> u32 {
    deep(|| match goal {
        Goal::Atom(atom) => predicates.binary_search(&atom.predicate).is_ok().into(),
        Goal::And(goals) => goals.iter().map(|it| calls(it, predicates)).sum(),
        Goal::Or(goals) => (goals.iter().map(|it| calls(it, predicates))).fold(0, u32::max),
        _ => 0,
    })
}
