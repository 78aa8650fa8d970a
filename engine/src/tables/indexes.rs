//! Indexes on facts and on complete tables, built when a call first needs one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::TableId;

/// A set of the first 64 columns.
pub(crate) type Columns = u64;

/// Calls can bind the places within arguments in very many ways, and each index takes a pass.
const MOST_DEEP_INDEXES: usize = 12;

/// Some rows that no longer change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Facts(usize),
    /// The same rows, whose columns are the places within their arguments.
    Places(usize),
    Table(TableId),
}

#[derive(Clone, Default)]
pub(crate) struct Indexes {
    /// By source and columns, and then by the hash of the keys there, a range of `rows`.
    ranges: FxHashMap<(Source, Columns), FxHashMap<u64, Range<u32>>>,
    rows: Vec<u32>,
    /// By table of facts, the sets of places that it is indexed on.
    deep: FxHashMap<usize, Vec<Columns>>,
}

impl Indexes {
    /// Where the rows with this hash are, in their order. `hashes` gives every row's, and is
    /// run only the first time.
    pub(crate) fn lookup(
        &mut self,
        source: Source,
        columns: Columns,
        hash: u64,
        hashes: impl Iterator<Item = u64>,
    ) -> Range<usize> {
        let rows = &mut self.rows;
        let index = self.ranges.entry((source, columns)).or_insert_with(|| {
            let mut hashed: Vec<(u64, u32)> = hashes.zip(0..).collect();
            hashed.sort_unstable();
            let place = |bucket: &[(u64, u32)]| {
                let start = rows.len() as u32;
                rows.extend(bucket.iter().map(|(_, row)| row));
                (bucket[0].0, start..rows.len() as u32)
            };
            hashed.chunk_by(|a, b| a.0 == b.0).map(place).collect()
        });
        index
            .get(&hash)
            .map_or(0..0, |range| range.start as usize..range.end as usize)
    }

    /// Whether a table of facts has an index on these places, or room for one, which it then keeps.
    pub(crate) fn admits(&mut self, table: usize, places: Columns) -> bool {
        let sets = self.deep.entry(table).or_default();
        if sets.len() < MOST_DEEP_INDEXES && !sets.contains(&places) {
            sets.push(places);
        }
        sets.contains(&places)
    }

    pub(crate) fn row(&self, place: usize) -> usize {
        self.rows[place] as usize
    }

    pub(crate) fn memory(&self) -> usize {
        // At worst, each row has a hash of its own.
        self.rows.len() * 32
    }
}
