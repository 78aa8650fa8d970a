//! Which choices a value or a failure depends on.

use std::ops::{BitOr, BitOrAssign};

const WORDS: usize = 4;
/// The bits before those of the choices.
const LIMITS: usize = 3;
/// The last bit stands for its own choice and all later ones.
const LAST: usize = WORDS * 64 - 1;

/// A set of choices, each by its depth in the search, and of limits that were met.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Causes([u64; WORDS]);

impl Causes {
    pub(crate) const NONE: Self = Self([0; WORDS]);
    /// A value was passed over for its size.
    pub(crate) const SIZE: Self = Self::bit(0);
    /// Not every integer was tried.
    pub(crate) const INTEGERS: Self = Self::bit(1);
    /// Something could not be computed.
    pub(crate) const GAVE_UP: Self = Self::bit(2);

    const fn bit(position: usize) -> Self {
        let mut words = [0; WORDS];
        words[position / 64] = 1 << (position % 64);
        Self(words)
    }

    pub(crate) fn choice(depth: usize) -> Self {
        Self::bit((LIMITS + depth).min(LAST))
    }

    /// Every choice before this depth.
    pub(crate) fn all_before(depth: usize) -> Self {
        let mut all = Self([u64::MAX; WORDS]).before(depth);
        all.0[0] &= u64::MAX << LIMITS;
        all
    }

    /// The limits, and the choices before this depth.
    pub(crate) fn before(mut self, depth: usize) -> Self {
        for (at, word) in self.0.iter_mut().enumerate() {
            let kept = (LIMITS + depth).saturating_sub(at * 64);
            if kept < 64 {
                *word &= (1 << kept) - 1;
            }
        }
        self
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(a, b)| a & b != 0)
    }
}

impl BitOr for Causes {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self([a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]])
    }
}

impl BitOrAssign for Causes {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::Causes;

    #[test]
    fn a_choice_too_deep_for_a_bit_of_its_own_is_never_lost() {
        for depth in 0..600 {
            let choice = Causes::choice(depth);
            assert!(choice.before(depth + 1).meets(choice), "{depth}");
            assert!(Causes::all_before(depth + 1).meets(choice), "{depth}");
            assert_eq!(choice.before(depth).meets(choice), depth > 252, "{depth}");
        }
        assert_eq!(Causes::all_before(0), Causes::NONE);
    }
}
