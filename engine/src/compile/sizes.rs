//! Estimates of the sizes of Datalog relations, and of the work of joining them.
//!
//! They take columns to be independent and their values to be evenly spread. Only speed depends
//! on them.

use std::hash::BuildHasher;

use phi_semantics::{Atom, Clause, Expr, Goal, Predicate, PredicateId, VariableId, deep};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::walk::{conjuncts, is_simple};

/// No estimate is larger, so that products of them stay finite.
const MOST: f64 = 1e30;

#[derive(Clone, Default)]
pub(super) struct Size {
    pub(super) rows: f64,
    /// By column, how many values it has.
    values: Vec<f64>,
    /// The steps that it takes to list the rows, repeats included.
    pub(super) work: f64,
}

impl Size {
    pub(super) fn of_facts(predicate: &Predicate) -> Self {
        let facts = || predicate.clauses.iter().filter(|clause| is_fact(clause));
        let values = |column: usize| {
            let hash = |fact: &Clause| match &fact.head[column] {
                Expr::Integer(integer) => FxBuildHasher.hash_one(integer),
                Expr::Construct(id, _) => FxBuildHasher.hash_one(id),
                _ => 0,
            };
            let mut hashes: Vec<u64> = facts().map(hash).collect();
            hashes.sort_unstable();
            hashes.dedup();
            hashes.len() as f64
        };
        let rows = facts().count() as f64;
        Self {
            rows,
            values: (0..predicate.parameters.len()).map(values).collect(),
            work: rows,
        }
    }

    /// Adds what a rule derives.
    pub(super) fn add(&mut self, head: &[Expr], body: &Join) {
        let mut combinations = 1.0;
        for (values, argument) in self.values.iter_mut().zip(head) {
            let own = body.values_of(argument).unwrap_or(1.0);
            *values = values.max(own);
            combinations *= own;
        }
        self.rows = (self.rows + body.rows.min(combinations)).min(MOST);
        self.work = (self.work + body.work).min(MOST);
    }

    /// Allows for recursion, which may go on until every combination of values is a row.
    pub(super) fn close(&mut self) {
        let combinations = self.values.iter().map(|it| it.max(1.0)).product::<f64>();
        self.rows = (self.rows * combinations.min(MOST)).sqrt().max(self.rows);
    }
}

pub(super) fn is_fact(clause: &Clause) -> bool {
    matches!(&clause.body, Goal::And(goals) if goals.is_empty())
}

pub(super) type Sizes = FxHashMap<PredicateId, Size>;

/// The goals of a conjunction that have run so far.
#[derive(Clone)]
pub(super) struct Join {
    pub(super) rows: f64,
    pub(super) work: f64,
    /// How many values each bound variable has.
    values: FxHashMap<VariableId, f64>,
}

impl Join {
    /// Before the first goal, with one value for each of some variables.
    pub(super) fn given(variables: impl IntoIterator<Item = VariableId>) -> Self {
        Self {
            rows: 1.0,
            work: 0.0,
            values: variables.into_iter().map(|id| (id, 1.0)).collect(),
        }
    }

    /// With some more goals.
    pub(super) fn then(&self, goals: &[&Goal], sizes: &Sizes) -> Self {
        let mut join = self.clone();
        goals.iter().for_each(|goal| join.add(goal, sizes));
        join
    }

    fn values_of(&self, term: &Expr) -> Option<f64> {
        match term.without_added_zero() {
            Expr::Variable(variable) => self.values.get(variable).copied(),
            _ => Some(1.0),
        }
    }

    fn set_values(&mut self, term: &Expr, values: f64) {
        if let Expr::Variable(variable) = term.without_added_zero() {
            self.values.insert(*variable, values);
        }
    }

    fn add(&mut self, goal: &Goal, sizes: &Sizes) {
        // A call that is expected to fail must still be planned for, so rows count as one at least.
        self.rows = self.rows.clamp(1.0, MOST);
        self.work += self.rows;
        let within = |join: &Self, goal| deep(|| join.then(&conjuncts(goal), sizes));
        match goal {
            Goal::Atom(atom) if let Some(size) = sizes.get(&atom.predicate) => {
                self.atom(atom, size)
            }
            Goal::Or(branches) => {
                let before = Self {
                    work: 0.0,
                    ..self.clone()
                };
                self.rows = 0.0;
                for branch in branches {
                    let after = within(&before, branch);
                    self.rows += after.rows;
                    self.work += after.work;
                    self.values.extend(after.values);
                }
            }
            Goal::Not(negation) => self.work = within(self, &negation.goal).work,
            Goal::Equal(left, right, _) if is_simple(left) && is_simple(right) => {
                match (self.values_of(left), self.values_of(right)) {
                    (Some(one), Some(other)) => self.rows /= one.max(other),
                    (Some(values), None) => self.set_values(right, values),
                    (None, Some(values)) => self.set_values(left, values),
                    (None, None) => {}
                }
            }
            _ => {}
        }
    }

    fn atom(&mut self, atom: &Atom, size: &Size) {
        self.rows *= size.rows;
        for (argument, values) in atom.arguments.iter().zip(&size.values) {
            let (known, values) = (self.values_of(argument), values.max(1.0));
            self.rows /= known.map_or(1.0, |known| known.max(values));
            self.set_values(argument, known.map_or(values, |known| known.min(values)));
        }
        self.work += self.rows * size.work / size.rows.max(1.0);
    }
}
