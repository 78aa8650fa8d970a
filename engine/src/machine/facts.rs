//! Tables of ground facts, indexed on whichever arguments a call binds.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::Machine;
use crate::code::{Code, Pc, Routine};
use crate::word::{Tag, Word};

/// A set of the first 64 arguments.
type Columns = u64;

/// The indexes built so far. They outlive backtracking, and machines share them.
#[derive(Default)]
pub(crate) struct Indexes {
    /// By table and columns, and then by the hash of the keys there, a range of `rows`.
    ranges: FxHashMap<(usize, Columns), FxHashMap<u64, (usize, usize)>>,
    rows: Vec<u32>,
}

impl Machine {
    fn hash_columns(&self, code: &Code, tuple: Word, mut columns: Columns) -> u64 {
        let mut hasher = FxHasher::default();
        while columns != 0 {
            let word = self.deref(self.field(tuple, columns.trailing_zeros() as usize));
            self.key_of(code, word).hash(&mut hasher);
            columns &= columns - 1;
        }
        hasher.finish()
    }

    fn index(
        &self,
        code: &Code,
        table: usize,
        columns: Columns,
        rows: &mut Vec<u32>,
    ) -> FxHashMap<u64, (usize, usize)> {
        let hashes = code.facts[table]
            .iter()
            .map(|fact| self.hash_columns(code, *fact, columns));
        let mut hashed: Vec<(u64, u32)> = hashes.zip(0..).collect();
        hashed.sort_unstable();
        let mut ranges = FxHashMap::default();
        for bucket in hashed.chunk_by(|a, b| a.0 == b.0) {
            ranges.insert(bucket[0].0, (rows.len(), rows.len() + bucket.len()));
            rows.extend(bucket.iter().map(|(_, row)| row));
        }
        ranges
    }

    pub(super) fn facts(&mut self, code: &Code, indexes: &mut Indexes) -> Pc {
        let [table, arguments] = self.arguments();
        // Every fact begins by needing the first argument.
        let first = self.deref(self.field(arguments, 0));
        if first.is(Tag::Thunk) {
            return self.force_for(code, first, Routine::Facts, &[table, arguments]);
        }
        let bound = (0..code.arity(arguments).min(Columns::BITS as usize))
            .filter(|index| self.deref(self.field(arguments, *index)).is_rigid());
        let columns: Columns = bound.map(|index| 1 << index).sum();
        let Indexes { ranges, rows } = indexes;
        let index = ranges
            .entry((table.as_index(), columns))
            .or_insert_with(|| self.index(code, table.as_index(), columns, rows));
        let Some(&(start, end)) = index.get(&self.hash_columns(code, arguments, columns)) else {
            return self.backtrack(code);
        };
        (self.registers[2], self.registers[3]) = (Word::index(start), Word::index(end));
        self.next_fact(code, indexes)
    }

    pub(super) fn next_fact(&mut self, code: &Code, indexes: &Indexes) -> Pc {
        let [table, arguments, start, end] = self.arguments();
        let next = Word::index(start.as_index() + 1);
        if next != end {
            self.or_else(Routine::NextFact, &[table, arguments, next, end]);
        }
        let fact = code.facts[table.as_index()][indexes.rows[start.as_index()] as usize];
        self.unify_and_return(code, arguments, fact)
    }
}
