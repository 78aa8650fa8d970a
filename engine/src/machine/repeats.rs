//! Walking two terms side by side in the time of their shared size.

use rustc_hash::FxHashSet;

use crate::Optimisation;
use crate::code::Code;
use crate::code::word::Word;

/// The pairs of structures that one walk has taken apart.
///
/// Most terms share nothing, so at first only the pair at each power of two is kept, as in Brent's
/// search for a cycle. Once that comes round again, all are.
pub(super) struct Repeats {
    is_used: bool,
    count: usize,
    sample: (Word, Word),
    all: Option<FxHashSet<(Word, Word)>>,
}

impl Repeats {
    pub(super) fn new(code: &Code) -> Self {
        let is_used = code.switches.allow(Optimisation::SharedTerms);
        Self {
            is_used,
            count: 0,
            sample: Default::default(),
            all: (is_used && code.optimises_at_once).then(FxHashSet::default),
        }
    }

    /// Whether a pair is known to have been met before, so that its fields are dealt with.
    #[inline]
    pub(super) fn has(&mut self, left: Word, right: Word) -> bool {
        if let Some(all) = &mut self.all {
            return !all.insert((left, right));
        }
        if self.is_used && self.sample == (left, right) {
            self.all = Some(FxHashSet::default());
            return true;
        }
        self.count += 1;
        if self.count.is_power_of_two() {
            self.sample = (left, right);
        }
        false
    }
}
