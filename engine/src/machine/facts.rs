//! Tables of ground facts, indexed on whichever arguments, and places within them, a call binds.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::Machine;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Facts, Pc, Routine};
use crate::tables::{Columns, Indexes, Source, hash_keys};

/// So few candidates are tried, rather than looked up by what is within their arguments.
const FEW_CANDIDATES: usize = 8;

/// The members of a set of columns.
pub(super) fn each_column(mut columns: Columns) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let column = (columns != 0).then(|| columns.trailing_zeros() as usize);
        columns &= columns.wrapping_sub(1);
        column
    })
}

impl Machine {
    /// The fields of a tuple whose outermost symbols are known.
    #[inline]
    pub(super) fn bound_columns(&self, code: &Code, tuple: Word) -> Columns {
        let columns = 0..code.arity(tuple).min(Columns::BITS as usize);
        columns
            .map(|column| Columns::from(self.subterm(tuple, column).is_rigid()) << column)
            .sum()
    }

    pub(super) fn hash_columns(&self, code: &Code, tuple: Word, columns: Columns) -> u64 {
        hash_keys(each_column(columns).map(|column| self.key_of(code, self.subterm(tuple, column))))
    }

    pub(super) fn facts(&mut self, code: &Code, indexes: &mut Indexes) -> Pc {
        let [table, arguments] = self.arguments();
        // Every fact begins by needing the first argument.
        let first = self.subterm(arguments, 0);
        if first.is(Tag::Thunk) {
            return self.force_for(code, first, Routine::Facts, &[table, arguments]);
        }
        let columns = self.bound_columns(code, arguments);
        let hash = |tuple: &Word| self.hash_columns(code, *tuple, columns);
        let hashes = code.facts[table.as_index()].rows.iter().map(hash);
        let mut found = indexes.lookup(
            Source::Facts(table.as_index()),
            columns,
            hash(&arguments),
            hashes,
        );
        if found.len() > FEW_CANDIDATES || code.optimises_at_once {
            let fewer = self.look_deeper(code, indexes, table.as_index(), arguments);
            found = fewer.unwrap_or(found);
        }
        if found.is_empty() {
            return self.backtrack(code);
        }
        (self.registers[2], self.registers[3]) = (Word::index(found.start), Word::index(found.end));
        self.next_fact(code, indexes)
    }

    /// The candidates by the symbols within the arguments, if the call has any there.
    fn look_deeper(
        &self,
        code: &Code,
        indexes: &mut Indexes,
        table: usize,
        arguments: Word,
    ) -> Option<Range<usize>> {
        let Facts { rows, places } = &code.facts[table];
        let terms = self.terms_at(code, arguments, places);
        let mut bound: Columns = 0;
        let mut is_deep = false;
        for (index, (parent, _)) in places.iter().enumerate() {
            let is_known = terms[index + 1].is_some_and(Word::is_rigid);
            bound |= Columns::from(is_known) << index;
            is_deep |= is_known && *parent > 0;
        }
        if !is_deep || !indexes.admits(table, bound) {
            return None;
        }
        let hash = |terms: &[Option<Word>]| {
            let keys = each_column(bound).filter_map(|index| terms[index + 1]);
            hash_keys(keys.map(|term| self.key_of(code, term)))
        };
        let hashes = (rows.iter()).map(|row| hash(&self.terms_at(code, *row, places)));
        Some(indexes.lookup(Source::Places(table), bound, hash(&terms), hashes))
    }

    /// A tuple, and then its term at each place that it has.
    fn terms_at(
        &self,
        code: &Code,
        tuple: Word,
        places: &[(usize, usize)],
    ) -> SmallVec<[Option<Word>; 16]> {
        let mut terms: SmallVec<[Option<Word>; 16]> = smallvec![Some(tuple)];
        for &(parent, field) in places {
            let parent =
                terms[parent].filter(|it| it.is(Tag::Structure) && field < code.arity(*it));
            terms.push(parent.map(|parent| self.subterm(parent, field)));
        }
        terms
    }

    pub(super) fn next_fact(&mut self, code: &Code, indexes: &Indexes) -> Pc {
        let [table, arguments, start, end] = self.arguments();
        let next = Word::index(start.as_index() + 1);
        if next != end {
            self.or_else(Routine::NextFact, &[table, arguments, next, end]);
        }
        self.clock.charge(1);
        let fact = code.facts[table.as_index()].rows[indexes.row(start.as_index())];
        for column in 0..code.arity(fact) {
            let (argument, value) = (self.subterm(arguments, column), self.field(fact, column));
            if argument.is_unbound() {
                self.bind(argument, value);
            } else if argument != value {
                return self.unify_and_return(code, arguments, fact);
            }
        }
        self.succeed(code)
    }
}
