//! A program's iterates, in words.

use std::sync::Arc;

use phi_oracle::{Fact, Iterates, Options};
use phi_semantics::{Diagnostics, Dialect, PredicateId, Program, Query};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Conclusion, Instances};
use crate::wording::{self, plural};

/// The iterates of the immediate consequence operator, stratum by stratum.
#[derive(Serialize)]
pub struct Stages {
    pub(crate) strata: Vec<StratumStages>,
    pub(super) size: usize,
    pub(super) ints: (i64, i64),
    /// Why the oracle stopped short of a fixed point, if it did.
    pub stopped: Option<String>,
    /// Whether one of clingo's constraints is violated, so that there is no model to show.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub violated: bool,
}

#[derive(Serialize)]
pub(crate) struct StratumStages {
    pub(crate) predicates: Vec<String>,
    pub(crate) stages: Vec<Vec<String>>,
    pub(crate) unknown: Vec<String>,
    pub(crate) open: Vec<String>,
}

impl Stages {
    /// Iterates the whole program.
    ///
    /// # Errors
    /// If a predicate reaches one that is not defined.
    pub fn of(program: &Arc<Program>, options: &Options) -> Result<Self, Diagnostics> {
        let printer = Self::printer(program)?;
        let iterates = Iterates::of_program(program, options);
        let is_shown = shown(program);
        let names = |predicates: &[PredicateId]| -> Vec<_> {
            predicates
                .iter()
                .filter(|&&id| is_shown(id))
                .map(|&id| program[id].indicator())
                .collect()
        };
        // A polymorphic predicate can hold of the same text at several types.
        let atoms = |facts: &Vec<Fact>| -> Vec<_> {
            let mut seen = FxHashSet::default();
            (facts.iter())
                .filter(|fact| is_shown(fact.predicate))
                .map(|fact| printer.print_atom(fact.predicate, &iterates.terms, &fact.arguments))
                .filter(|atom| seen.insert(atom.clone()))
                .collect()
        };
        let strata = iterates.strata.iter().map(|stratum| StratumStages {
            predicates: names(&stratum.predicates),
            stages: stratum.stages.iter().map(atoms).collect(),
            unknown: atoms(&stratum.unknown),
            open: names(&stratum.open),
        });
        let stages = Self {
            strata: strata.collect(),
            size: iterates.bounds.size,
            ints: iterates.bounds.ints.clone().into_inner(),
            stopped: iterates.stop.map(|stop| stop.to_string()),
            violated: false,
        };
        Ok(stages.heeding(&printer, || Instances::of(&printer, options).verdict()))
    }

    /// Holds the iterates to the program's constraints, which the goal `true` has in it.
    pub(super) fn heeding(mut self, truth: &Query, verdict: impl FnOnce() -> Conclusion) -> Self {
        let has_constraints = !truth.reachable().predicates.is_empty();
        match has_constraints.then(verdict) {
            None | Some(Conclusion::Holds) => {}
            Some(Conclusion::Fails) => {
                (self.strata, self.stopped, self.violated) = (Vec::new(), None, true)
            }
            Some(_) => {
                self.stopped = Some("it was still open whether a constraint is violated".into())
            }
        }
        self.strata.retain(|stratum| !stratum.predicates.is_empty());
        self
    }

    /// A goal to print atoms with, if every predicate can be run.
    pub(super) fn printer(program: &Arc<Program>) -> Result<Query, Diagnostics> {
        // Asking about a predicate is what refuses one that reaches an undefined other.
        for predicate in program.written_predicates() {
            Query::of_predicate(program, predicate)?;
        }
        Query::parse(program, "true")
    }

    pub(crate) fn summary(&self) -> String {
        let held = self.strata.iter().flat_map(|it| &it.stages).map(Vec::len);
        let held = plural(held.sum(), "atom");
        let unknown: usize = self.strata.iter().map(|it| it.unknown.len()).sum();
        let is_open = self.strata.iter().any(|it| !it.open.is_empty());
        let bounds = wording::bounds(self.size, self.ints);
        match &self.stopped {
            _ if self.violated => "no model: a constraint is violated".into(),
            Some(reason) => format!("undecided: {held} true within {bounds} when {reason}"),
            None if unknown == 0 && !is_open => format!("{held} true, and every other false"),
            None => format!("{held} true, {unknown} unknown and the rest false within {bounds}"),
        }
    }
}

/// Leaves out the predicates that stand for intervals, orderings and constraints in a rule set.
fn shown(program: &Program) -> impl Fn(PredicateId) -> bool {
    let is_rule_set = matches!(program.dialect(), Dialect::Souffle | Dialect::Clingo);
    let written: FxHashSet<_> = program.written_predicates().into_iter().collect();
    move |id| !is_rule_set || written.contains(&id)
}
