//! Linear inequalities between natural numbers, by Fourier-Motzkin elimination.
//!
//! It may fail to see that inequalities have no solution in whole numbers, but never says so wrongly.

use itertools::Itertools;
use num_integer::Integer;

use crate::budget::Budget;
use crate::termination::fault::{Checked, Fault, require};
use crate::termination::proof::Linear;

const MAX_COEFFICIENT: i128 = 1 << 24;
const MAX_INEQUALITIES: usize = 400;

impl Linear {
    pub(in crate::termination) fn constant(value: i64) -> Linear {
        Linear(vec![value])
    }

    /// Unknowns are counted from one.
    pub(in crate::termination) fn unknown(number: usize) -> Linear {
        Linear((0..=number).map(|it| i64::from(it == number)).collect())
    }

    pub(in crate::termination) fn coefficient(&self, index: usize) -> i64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    /// `a * self + b * other`.
    fn combine(&self, a: i64, b: i64, other: &Linear) -> Checked<Linear> {
        let each = (0..self.0.len().max(other.0.len())).map(|index| {
            let parts = [(a, self), (b, other)];
            let [x, y] = parts.map(|(k, it)| i128::from(k) * i128::from(it.coefficient(index)));
            let sum = x.checked_add(y).filter(|it| it.abs() <= MAX_COEFFICIENT);
            sum.map(|it| it as i64).ok_or(Fault::TooLarge)
        });
        Ok(Linear(each.try_collect()?))
    }

    /// `self - other - gap`, which is not negative just when `self >= other + gap`.
    pub(in crate::termination) fn above(&self, other: &Linear, gap: i64) -> Checked<Linear> {
        (self.combine(1, -1, other)?).combine(1, -1, &Linear::constant(gap))
    }

    /// This, with `values` for its unknowns.
    pub(in crate::termination) fn at(&self, values: &[Linear]) -> Checked<Linear> {
        let fits = self.0.len() <= values.len() + 1;
        require(fits, "a sum uses an argument that is not there")?;
        let mut parts = self.0.iter().skip(1).zip(values);
        let start = Linear::constant(0).combine(0, 1, &Linear::constant(self.coefficient(0)))?;
        parts.try_fold(start, |sum, (&k, value)| sum.combine(1, k, value))
    }

    /// Whether it is at most `other`, whatever the unknowns are.
    fn is_below(&self, other: &Linear) -> bool {
        (0..self.0.len().max(other.0.len())).all(|it| self.coefficient(it) <= other.coefficient(it))
    }

    /// `2x - 1 >= 0` is `x - 1 >= 0`.
    fn tightened(mut self) -> Linear {
        let divisor = self.0.iter().skip(1).fold(0, |all, it| it.gcd(&all)).max(1);
        self.0
            .iter_mut()
            .for_each(|it| *it = it.div_euclid(divisor));
        self
    }
}

/// What follows from `facts`, none of which is negative, about the first `kept` unknowns. `None`
/// if they are contradictory.
pub(in crate::termination) fn project(
    mut facts: Vec<Linear>,
    kept: usize,
    budget: &Budget,
) -> Checked<Option<Vec<Linear>>> {
    let (mut strongest, zero) = (Vec::<Linear>::new(), Linear::constant(0));
    loop {
        for fact in facts.into_iter().map(Linear::tightened) {
            budget.spend(1 + strongest.len() / 4)?;
            if fact.is_below(&Linear::constant(-1)) {
                return Ok(None);
            }
            if !zero.is_below(&fact) && !strongest.iter().any(|it| it.is_below(&fact)) {
                strongest.retain(|it| !fact.is_below(it));
                strongest.push(fact);
            }
        }
        let width = strongest.iter().map(|it| it.0.len()).max().unwrap_or(0);
        budget.spend(1 + width * strongest.len() / 16)?;
        let count = |x, sign| {
            let signs = strongest.iter().map(|it| it.coefficient(x).signum());
            signs.filter(|&it| it == sign).count()
        };
        let signs = (kept + 1..width).map(|x| (x, count(x, 1), count(x, -1)));
        let costs = signs
            .filter(|it| it.1 + it.2 > 0)
            .map(|(x, lower, upper)| (lower * upper, x));
        let Some((cost, x)) = costs.min() else {
            return Ok(Some(strongest));
        };
        if cost + strongest.len() > MAX_INEQUALITIES {
            return Err(Fault::TooLarge);
        }
        let with = strongest.extract_if(.., |it| it.coefficient(x) != 0);
        let (mut lower, upper): (Vec<_>, Vec<_>) = with.partition(|it| it.coefficient(x) > 0);
        lower.push(Linear::unknown(x));
        let pairs = lower.iter().cartesian_product(&upper);
        let sums = pairs.map(|(p, q)| p.combine(-q.coefficient(x), p.coefficient(x), q));
        facts = sums.try_collect()?;
    }
}

/// Whether `claim` is seen not to be negative where none of `facts` is.
pub(in crate::termination) fn implies(
    facts: &[Linear],
    claim: &Linear,
    budget: &Budget,
) -> Checked<bool> {
    let denial = Linear::constant(0).above(claim, 1)?;
    Ok(project([facts, &[denial]].concat(), 0, budget)?.is_none())
}

#[cfg(test)]
mod tests {
    use phi_semantics::Deadline;
    use proptest::prelude::*;

    use super::*;
    use crate::random::seeded;

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn what_is_implied_holds_of_every_small_solution(
            mut facts in prop::collection::vec(prop::collection::vec(-3..4_i64, 4).prop_map(Linear), 2..6),
        ) {
            let claim = facts.pop().unwrap();
            if implies(&facts, &claim, &Budget::until(&Deadline::default())).unwrap() {
                for (x, y, z) in itertools::iproduct!(0..6, 0..6, 0..6) {
                    let holds = |Linear(it): &Linear| it[0] + it[1] * x + it[2] * y + it[3] * z >= 0;
                    prop_assert!(!facts.iter().all(holds) || holds(&claim));
                }
            }
        }
    }
}
