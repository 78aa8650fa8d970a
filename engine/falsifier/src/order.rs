//! The order in which a run tries alternatives: the smallest first, or at random.

use std::ops::RangeInclusive;

/// How many integers a random run draws for one unknown.
const DRAWS: usize = 5;
/// In a greedy run, a constructor that was chosen costs as much as this many that were forced.
pub(crate) const FULL_PRICE: u32 = 8;
/// A greedy run counts up only to integers below this.
const SMALL: i64 = 100;
/// With more alternatives than this, a random order takes no account of their weights.
const MOST_WEIGHED: usize = 48;

/// SplitMix64, written out so that no upgrade of a dependency can change what a seed means.
#[derive(Clone, Debug)]
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// A number below `bound`, which is not zero.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.bits() % bound
    }

    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }
}

/// A clause, a constructor, or a branch of a disjunction.
#[derive(Clone, Copy)]
pub(crate) struct Alternative {
    /// Its position among its kind.
    pub(crate) index: usize,
    /// How many recursive premises or fields it has.
    pub(crate) branches: u32,
}

pub(crate) enum Order {
    /// Each alternative in turn, and each of these integers.
    InTurn(RangeInclusive<i64>),
    /// The same, with integers up to just above those already chosen. To pass over an integer that
    /// did not fail at once is a *discrepancy*, and a branch may have only this many.
    Greedy(u32),
    Random {
        random: Random,
        integers: RangeInclusive<i64>,
        /// If not 0, it decides which alternatives this run favours throughout: swarm testing.
        swarm: u64,
        /// How often a branch may take a recursive alternative with no fuel left. Without a limit,
        /// a value that fails for being too large would only be made larger.
        overdraft: u32,
    },
}

impl Order {
    /// Puts alternatives in the order in which to try them. With fuel `n`, one that branches is
    /// `n` times as likely to come first as one that does not. `kind` names what they are of.
    pub(crate) fn arrange(&mut self, alternatives: &mut [Alternative], kind: usize, fuel: u32) {
        let Self::Random { random, swarm, .. } = self else {
            return;
        };
        let count = alternatives.len();
        if count > MOST_WEIGHED {
            for at in 0..count {
                alternatives.swap(at, at + random.below((count - at) as u64) as usize);
            }
            return;
        }
        let (mut weights, mut leaves, mut branching) = ([0; MOST_WEIGHED], 0, 0);
        for (weight, it) in weights.iter_mut().zip(&*alternatives) {
            *weight = match *swarm {
                0 => 1,
                swarm => Random(swarm ^ (kind << 16 ^ it.index) as u64).pick(&[1, 1, 32, 32, 128]),
            };
            match it.branches {
                0 => leaves += *weight,
                _ => branching += *weight,
            }
        }
        for (weight, it) in weights.iter_mut().zip(&*alternatives) {
            *weight *= match it.branches {
                0 => 256 * branching.max(1),
                _ => 256 * leaves * u64::from(fuel) + 1,
            };
        }
        let mut total: u64 = weights.iter().sum();
        for at in 0..count.saturating_sub(1) {
            let (mut drawn, mut next) = (random.below(total), at);
            while drawn >= weights[next] {
                drawn -= weights[next];
                next += 1;
            }
            total -= weights[next];
            alternatives.swap(at, next);
            weights.swap(at, next);
        }
    }

    /// What an input pays for a constructor of this `cost`. It `is_forced` if all before it failed
    /// at once.
    pub(crate) fn price(&self, cost: u32, is_forced: bool) -> u32 {
        match self {
            Self::Greedy(_) if cost > 0 && is_forced => 1,
            Self::Greedy(_) if cost > 0 => FULL_PRICE,
            _ => cost,
        }
    }

    /// Whether this is a random run, and a part of it has no fuel.
    pub(crate) fn is_spent(&self, fuel: u32) -> bool {
        fuel == 0 && matches!(self, Self::Random { .. })
    }

    /// The fuel for each of the `branches` of an alternative.
    pub(crate) fn share(&mut self, fuel: u32, branches: u32) -> u32 {
        match (self, branches) {
            (Self::Random { random, .. }, 1..) => {
                (fuel.saturating_sub(1) + random.below(branches.into()) as u32) / branches
            }
            _ => fuel,
        }
    }

    /// The values to try for an integer that is compared with `near`, after those `chosen`.
    ///
    /// Random ones are often at or beside those, since that is where comparisons change.
    pub(crate) fn integers(&mut self, near: Option<i64>, chosen: &[i64]) -> Vec<i64> {
        let beside = (near.iter()).flat_map(|near| [1, -1, 0].map(|it| near.saturating_add(it)));
        let (random, low, high) = match self {
            Self::InTurn(all) => return (0..=*all.end()).chain((*all.start()..0).rev()).collect(),
            Self::Greedy(discrepancies) => {
                let small = chosen.iter().filter(|&&it| it < SMALL).max().unwrap_or(&0);
                let last = small + 1 + i64::from(*discrepancies);
                return (0..=last).chain(beside.filter(|&it| it > last)).collect();
            }
            Self::Random {
                random, integers, ..
            } => (random, *integers.start(), *integers.end()),
        };
        let drawn = (0..DRAWS).map(|_| {
            let (centre, offset) = match (random.below(8), near) {
                (0..3, Some(near)) => (near, random.pick(&[0, 1, 1, -1, 2, -2])),
                (1 | 3 | 4, _) if !chosen.is_empty() => {
                    (random.pick(chosen), random.pick(&[0, 0, 1, -1]))
                }
                _ => (low, random.below(high.abs_diff(low) + 1) as i64),
            };
            centre.saturating_add(offset)
        });
        let mut values = Vec::new();
        for value in drawn.chain(beside) {
            if (value >= 0 || low < 0) && !values.contains(&value) {
                values.push(value);
            }
        }
        if values.is_empty() {
            values.push(0);
        }
        values
    }
}
