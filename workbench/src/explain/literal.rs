//! What the definition itself says of a program, in the shapes in which the oracle says it.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use phi_definition::{Error, Model, Settings, Symbol, Term};
use phi_oracle::Options;
use phi_semantics::{Diagnostics, Head, PredicateId, Program, Query, TermId, Terms};
use serde::Serialize;

use super::instances::{Instance, Listing};
use super::{Conclusion, Stages, StratumStages};
use crate::cross_check::Survey;
use crate::wording;

/// Why the definition gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LiteralError {
    /// A predicate reaches one that is not defined.
    #[error(transparent)]
    Source(#[from] Diagnostics),
    /// The program uses something that the definition does not cover.
    #[error("{0}")]
    Unsupported(String),
    /// There is too much to list, or the deadline passed.
    #[error("{0}")]
    Hopeless(String),
}

/// The instances of a goal, by the definition. No bound grows: those that are not given are size 3,
/// the integers from 0 to 2, and depth 8.
#[derive(Serialize)]
pub struct LiteralInstances(Listing);

impl LiteralInstances {
    /// Runs the definition.
    ///
    /// # Errors
    /// If it does not cover the program, or cannot finish.
    pub fn of(query: &Query, options: &Options) -> Result<Self, LiteralError> {
        let (model, size, ints) = run(query, &[], options)?;
        let [certain, possible] = &model.answers;
        let list = |rows: &BTreeSet<Vec<Term>>| -> Vec<_> {
            let rows = rows.iter().filter_map(|row| export(row));
            rows.map(|(terms, row)| Instance::new(query, &terms, &row))
                .collect()
        };
        let (instances, unknown) = (list(certain), list(&(possible - certain)));
        let all = columns(query, &model).map(|values| values.len() as u128);
        let oracle = Survey {
            true_instances: instances.len() as u128,
            false_instances: all.product::<u128>() - (instances.len() + unknown.len()) as u128,
            unknown_instances: unknown.len() as u128,
            decided: possible == certain,
            size,
            ints,
            stopped: None,
        };
        Ok(Self(Listing {
            goal: query.text(),
            instances,
            unknown,
            complete: oracle.decided,
            oracle,
        }))
    }

    /// Whether any is true.
    pub fn verdict(&self) -> Conclusion {
        match (self.0.instances.is_empty(), self.0.oracle.decided) {
            (false, _) => Conclusion::Holds,
            (true, true) => Conclusion::Fails,
            (true, false) => Conclusion::Undecided,
        }
    }

    /// How many are true, false and unknown.
    pub fn survey(&self) -> &Survey {
        &self.0.oracle
    }

    /// Each true one, as `phi solve` would print it.
    pub fn true_ones(&self) -> impl Iterator<Item = &str> {
        self.0.instances.iter().map(|instance| &*instance.text)
    }
}

impl Stages {
    /// Iterates the whole program by the definition, with the bounds of [`LiteralInstances`].
    ///
    /// # Errors
    /// If it does not cover the program, or cannot finish.
    pub fn literal(program: &Arc<Program>, options: &Options) -> Result<Self, LiteralError> {
        let query = Self::printer(program)?;
        let (model, size, ints) = run(&query, &program.written_predicates(), options)?;
        let texts = |atoms: Vec<&Term>| -> Vec<_> {
            let texts = atoms.into_iter().filter_map(|atom| print(&query, atom));
            texts.unique().collect()
        };
        let names = |symbols: Vec<&Symbol>| -> Vec<_> {
            let ids = symbols.into_iter().filter_map(predicate).unique();
            ids.map(|id| program[id].indicator()).collect()
        };
        let strata = model.strata.iter().map(|(predicates, stages)| {
            let unknown = model.unknown.iter();
            let (open, unknown): (Vec<_>, Vec<_>) = unknown
                .filter(|atom| predicates.contains(&atom.symbol))
                .partition(|atom| export(&atom.parts).is_none());
            let stages = stages.iter().map(|stage| texts(stage.iter().collect()));
            StratumStages {
                predicates: names(predicates.iter().collect()),
                stages: stages.collect(),
                unknown: texts(unknown),
                open: names(open.iter().map(|atom| &atom.symbol).collect()),
            }
        });
        let stages = Self {
            strata: strata.collect(),
            size,
            ints,
            stopped: None,
            violated: false,
        };
        Ok(stages.heeding(&query, || match &model.answers {
            [certain, _] if !certain.is_empty() => Conclusion::Holds,
            [_, possible] if possible.is_empty() => Conclusion::Fails,
            _ => Conclusion::Undecided,
        }))
    }
}

/// The model, with the size and the integers that it is over.
fn run(
    query: &Query,
    others: &[PredicateId],
    options: &Options,
) -> Result<(Model, usize, (i64, i64)), LiteralError> {
    let settings = Settings {
        reading: options.reading,
        size: options.size.unwrap_or(3),
        ints: options.ints.clone().unwrap_or(0..=2),
        depth: options.depth.unwrap_or(8),
        instances: 1_000_000,
        stop: &|| options.deadline.passed(),
    };
    let (size, ints) = (settings.size, settings.ints.clone().into_inner());
    let bounds = wording::bounds(size, ints);
    match phi_definition::model(query, others, &settings) {
        Ok(model) => Ok((model, size, ints)),
        Err(error @ Error::Construct(_)) => Err(LiteralError::Unsupported(error.to_string())),
        Err(Error::Stopped) => Err(LiteralError::Hopeless(format!(
            "the definition was stopped before it had finished, at {bounds}"
        ))),
        Err(error) => Err(LiteralError::Hopeless(format!("at {bounds} {error}"))),
    }
}

/// The values that each shown variable can have.
pub(crate) fn columns<'m>(
    query: &Query,
    model: &'m Model,
) -> impl Iterator<Item = &'m BTreeSet<Term>> {
    let types = query.shown.iter().map(|id| &query.variables[id.index()].ty);
    types.map(|ty| &model.universe[ty])
}

pub(crate) fn predicate(symbol: &Symbol) -> Option<PredicateId> {
    match symbol {
        Symbol::Predicate(id, _) => Some(*id),
        _ => None,
    }
}

/// A ground atom as text, unless it holds `*`.
pub(crate) fn print(query: &Query, atom: &Term) -> Option<String> {
    let (terms, arguments) = export(&atom.parts)?;
    Some(query.print_atom(predicate(&atom.symbol)?, &terms, &arguments))
}

/// Values as the terms of an answer, unless one is `*`.
pub(crate) fn export(values: &[Term]) -> Option<(Terms, Vec<TermId>)> {
    fn add(terms: &mut Terms, values: &[Term]) -> Option<Vec<TermId>> {
        let each = values.iter().map(|value| {
            let head = match &value.symbol {
                Symbol::Integer(integer) => Head::Integer(integer.clone()),
                Symbol::Constructor(id) => Head::Constructor(*id),
                Symbol::Reference(callee) => Head::Reference(Box::new(callee.clone())),
                Symbol::Closure(lambda) => match lambda.symbol {
                    Symbol::Lambda(site, _) => Head::Lambda(site),
                    _ => return None,
                },
                _ => return None,
            };
            let arguments = add(terms, &value.parts)?;
            Some(terms.add(head, &arguments))
        });
        each.collect()
    }
    let mut terms = Terms::default();
    let row = add(&mut terms, values)?;
    Some((terms, row))
}
