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

/// A loop for counts that are nearly always tiny, where the compiler's unrolling costs the most.
#[inline(always)]
pub(super) fn times(count: usize, mut act: impl FnMut(usize)) {
    if count > 0 {
        act(0);
        if count > 1 {
            act(1);
            if count > 2 {
                act(2);
                if count > 3 {
                    act(3);
                    let mut index = 4;
                    while index < count {
                        act(index);
                        index += 1;
                    }
                }
            }
        }
    }
}

/// The same, over a few items.
#[inline(always)]
pub(super) fn each<T>(items: &[T], mut act: impl FnMut(usize, &T)) {
    times(
        items.len(),
        #[inline(always)]
        |index| act(index, fetch(items, index)),
    );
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
