//! Random derivations: short runs, each with a size and a taste of its own.

use crate::machine::Plan;
use crate::order::{Order, Random};

/// The steps and the tests of the shortest trial.
const STEPS: u64 = 8_000;
const TESTS: u64 = 6;

pub(crate) struct Trials {
    random: Random,
    count: u64,
}

impl Trials {
    pub(crate) fn new(seed: u64) -> Self {
        let random = Random(seed);
        Self { random, count: 0 }
    }

    pub(crate) fn next_plan(&mut self) -> Plan<'static> {
        self.count += 1;
        // Half of the trials are short, a quarter twice as long, and so on.
        let length = 1 << self.count.trailing_zeros().min(8);
        let random = &mut self.random;
        let most = random.pick(&[4, 8, 8, 16, 16, 16, 32, 32, 64]);
        let fuel = most - random.below(u64::from(most) / 2) as u32;
        let high = random.pick(&[1, 2, 3, 4, 8, 8, 16, 16, 32, 100, 1000]);
        let swarm = random.bits();
        Plan {
            order: Order::Random {
                integers: random.pick(&[0, 0, -high])..=high,
                random: Random(random.bits()),
                swarm: random.pick(&[0, swarm, swarm]),
                overdraft: random.pick(&[0, 0, 1, 2, 4, 8, 64]),
            },
            size: 16 + 8 * fuel,
            fuel,
            is_parallel: random.below(4) == 0,
            steps: STEPS * length,
            tests: TESTS * length,
            given: &[],
        }
    }
}
