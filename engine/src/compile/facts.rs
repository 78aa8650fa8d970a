//! Runs of ground facts, which become tables instead of code.

use std::ops::Range;

use phi_semantics::{Clause, Origin, Predicate, PredicateId};

use super::Compiler;
use super::body::Body;
use super::clauses::Call;
use super::lazy::Term;
use super::walk::{conjuncts, is_ground};
use crate::Optimisation;
use crate::code::word::{Tag, Word};
use crate::code::{Facts, Label, Meaning, Reg, Routine};

/// With this many clauses, a predicate of ground facts is a table.
const FEWEST_FACTS: usize = 9;

/// The same for a run of facts among other clauses, where a table costs a choice point.
const FEWEST_FACTS_AMONG_RULES: usize = 33;

/// Some consecutive clauses of a predicate.
pub(super) struct Run {
    pub(super) clauses: Range<usize>,
    pub(super) is_table: bool,
}

impl Compiler<'_> {
    /// A predicate's clauses, as tables and the code between them.
    pub(super) fn runs(&self, predicate: &Predicate) -> Vec<Run> {
        let may_be_table = self.uses(Optimisation::FactTables)
            && self.type_arguments(predicate.type_parameters) == 0
            && !predicate.parameters.is_empty();
        let is_row = |clause: &Clause| {
            may_be_table && conjuncts(&clause.body).is_empty() && clause.head.iter().all(is_ground)
        };
        let are_rows: Vec<bool> = predicate.clauses.iter().map(is_row).collect();
        let mut runs: Vec<Run> = Vec::new();
        for alike in are_rows.chunk_by(|one, next| one == next) {
            let fewest = match alike.len() == are_rows.len() {
                _ if self.code.optimises_at_once => 2,
                true => FEWEST_FACTS,
                false => FEWEST_FACTS_AMONG_RULES,
            };
            let is_table = alike[0] && alike.len() >= fewest;
            let start = runs.last().map_or(0, |last| last.clauses.end);
            match runs.last_mut() {
                Some(last) if !last.is_table && !is_table => last.clauses.end += alike.len(),
                _ => runs.push(Run {
                    clauses: start..start + alike.len(),
                    is_table,
                }),
            }
        }
        runs
    }

    /// The places in the first `columns` fields of some rows, parents first, as far as an index
    /// has room. There are none if no row has more than its columns.
    fn places(&self, rows: &[Word], columns: usize) -> Vec<(usize, usize)> {
        const MOST: usize = Facts::MOST_PLACES;
        let code = &self.code;
        let mut places: Vec<_> = (0..columns.min(MOST)).map(|column| (0, column)).collect();
        // By place, how many of its fields are places, and the term there in the current row.
        let (mut widths, mut terms) = ([0; MOST + 1], [Word::NIL; MOST + 1]);
        let arity = |term: Word| code.subterms(term).len();
        for &row in rows {
            terms[0] = row;
            let mut place = 1;
            while let Some(&(parent, field)) = places.get(place - 1) {
                let term = match field < arity(terms[parent]) {
                    true => code.statics[terms[parent].address() + field],
                    false => Word::NIL,
                };
                if term.is(Tag::Structure) && arity(term) > widths[place] {
                    let new = (widths[place]..arity(term)).take(MOST - places.len());
                    places.extend(new.map(|field| (place, field)));
                    widths[place] = arity(term);
                }
                terms[place] = term;
                place += 1;
            }
        }
        if places.len() <= columns {
            places.clear();
        }
        places
    }
}

impl Body<'_, '_> {
    /// Looks the arguments up in a table. A fact's derivation is one more column.
    pub(super) fn facts(&mut self, id: PredicateId, run: Range<usize>, call: &Call) {
        let arguments: Vec<Reg> = call
            .arguments
            .iter()
            .copied()
            .chain(call.derivation)
            .collect();
        let key = self.compiler.tuple_key(arguments.len());
        let mut rows = Vec::new();
        for (index, clause) in run.clone().zip(&self.compiler.program[id].clauses[run]) {
            let mut row: Vec<Term> = clause
                .head
                .iter()
                .map(|argument| self.term(argument, false))
                .collect();
            if call.derivation.is_some() {
                let origin = Origin::Clause(id, index);
                let meaning = Meaning::Step {
                    origin,
                    types: 0,
                    arguments: row.len(),
                    variables: Vec::new(),
                };
                let symbol = self.compiler.symbol(meaning, row.len(), 0);
                row.push(self.build(Word::key(symbol, row.len()), &row));
            }
            if let Term::Static(tuple) = self.build(key, &row) {
                rows.push(tuple);
            }
        }
        let places = self.compiler.places(&rows, call.arguments.len());
        self.compiler.code.facts.push(Facts { rows, places });
        let table = self.constant(Word::index(self.compiler.code.facts.len() - 1));
        let tuple = self.tuple(&arguments);
        self.execute(Routine::Facts as Label, &[table, tuple]);
    }
}
