//! Where a generator's decisions come from.

/// A source of decisions. Any source yields a valid program, and zeros yield the simplest.
#[derive(Clone, Debug)]
pub struct Choices<'a>(Source<'a>);

#[derive(Clone, Debug)]
enum Source<'a> {
    /// The state of a SplitMix64 generator. It is written out here so that no upgrade of a
    /// dependency can change what a seed means.
    Seeded(u64),
    Bytes(&'a [u8]),
}

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl<'a> Choices<'a> {
    /// The decisions for program number `case` of a seed. They do not depend on any other case.
    pub fn from_seed(seed: u64, case: u64) -> Self {
        let stream = scramble(seed.wrapping_add(GOLDEN_GAMMA));
        Self(Source::Seeded(scramble(stream.wrapping_add(case))))
    }

    /// Decisions read from a fuzzer's or a property test's bytes, and zeros once those run out.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self(Source::Bytes(bytes))
    }

    /// A number below `bound`, which is not zero.
    #[doc(hidden)]
    pub fn below(&mut self, bound: usize) -> usize {
        let bits = match &mut self.0 {
            Source::Seeded(state) => {
                *state = state.wrapping_add(GOLDEN_GAMMA);
                scramble(*state)
            }
            Source::Bytes(bytes) => {
                let width = if bound > 256 { 2 } else { 1 };
                let taken;
                (taken, *bytes) = bytes.split_at(width.min(bytes.len()));
                (taken.iter()).fold(0, |bits, &byte| bits << 8 | u64::from(byte))
            }
        };
        (bits % bound as u64) as usize
    }

    pub(super) fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        percent > 0 && self.below(100) + percent >= 100
    }

    /// One of `items`, which is not empty.
    pub(super) fn among<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One of the options, each as likely as its weight. `None` if no option has any.
    pub(super) fn weighted<T: Clone>(&mut self, options: &[(usize, T)]) -> Option<T> {
        let total: usize = options.iter().map(|(weight, _)| weight).sum();
        let mut rest = (total > 0).then(|| self.below(total))?;
        let chosen = options.iter().find(|(weight, _)| {
            let inside = rest < *weight;
            rest = rest.saturating_sub(*weight);
            inside
        });
        chosen.map(|(_, option)| option.clone())
    }

    /// An index into `weights`, each as likely as its weight.
    pub(super) fn index(&mut self, weights: &[usize]) -> usize {
        let options: Vec<_> = weights.iter().copied().zip(0..).collect();
        self.weighted(&options).unwrap_or(0)
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        for position in 1..items.len() {
            items.swap(position, position - self.below(position + 1));
        }
    }
}
