//! Arrays that the machine indexes without bounds checks: the project's only `unsafe`.
//!
//! **Invariant.** Every index is in bounds, because it is one of:
//! - a register or an instruction's position, which the linker checks against the final sizes;
//! - an address in a word, which the allocator reserved together with the fields that the word's
//!   symbol has, and which backtracking and the collector keep valid;
//! - a position in a frame, which was reserved when the frame was pushed.
//!
//! Debug builds, and the feature `checked`, check every index.

#![allow(unsafe_code)]

use std::ops::{Index, IndexMut};

use crate::word::Word;

const CHECKED: bool = cfg!(any(debug_assertions, feature = "checked"));

/// The item at an index that meets the invariant.
#[inline(always)]
pub(super) fn fetch<T>(items: &[T], index: usize) -> &T {
    if CHECKED {
        return &items[index];
    }
    // SAFETY: the module's invariant.
    unsafe { items.get_unchecked(index) }
}

/// A growing array of words.
#[derive(Clone)]
pub(super) struct Cells(Vec<Word>);

impl Cells {
    pub(super) fn new(words: &[Word]) -> Self {
        Self(words.to_vec())
    }

    /// Makes every index below `end` valid.
    #[inline(always)]
    pub(super) fn reserve(&mut self, end: usize) {
        if end > self.0.len() {
            self.grow(end);
        }
    }

    /// Memory counts once it is touched, so this zeroes little more than is asked for.
    #[cold]
    fn grow(&mut self, end: usize) {
        self.0
            .resize(end + (end / 2).clamp(256, 1 << 15), Word::default());
    }

    /// Gives back the memory from `end` on.
    pub(super) fn release(&mut self, end: usize) {
        self.0.truncate(end);
        self.0.shrink_to(2 * end);
    }
}

impl Index<usize> for Cells {
    type Output = Word;

    #[inline(always)]
    fn index(&self, index: usize) -> &Word {
        fetch(&self.0, index)
    }
}

impl IndexMut<usize> for Cells {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut Word {
        if CHECKED {
            return &mut self.0[index];
        }
        // SAFETY: the module's invariant.
        unsafe { self.0.get_unchecked_mut(index) }
    }
}
