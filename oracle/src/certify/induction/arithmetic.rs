//! Linear arithmetic over the integers, by Fourier-Motzkin elimination with rounding.
//!
//! It finds only true contradictions, and not all of them. A product of unknowns is one more unknown.

use std::collections::{BTreeMap, BTreeSet};

use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use phi_semantics::BigInt;

use super::congruence::Facts;
use super::{Operator, Symbol};
use crate::certify::Checked;

const MOST_INEQUALITIES: usize = 10_000;

/// A coefficient for each class that is an unknown, and under `None` a constant. None is zero.
type Sum = BTreeMap<Option<usize>, BigInt>;

/// Whether no integers are as the facts say.
pub(super) fn is_absurd(facts: &Facts, spend: &impl Fn(usize) -> Checked) -> Checked<bool> {
    let (mut sums, mut known, mut unequal) = (Vec::<Sum>::new(), Vec::new(), Vec::new());
    let constant = |value: BigInt| {
        combine(
            &value,
            &Sum::from([(None, BigInt::one())]),
            &BigInt::ZERO,
            &Sum::new(),
        )
    };
    let minus = |a: &Sum, b: &Sum| combine(&BigInt::one(), a, &-BigInt::one(), b);
    let less = |a: &Sum, b: &Sum| minus(&minus(b, a), &constant(BigInt::one()));
    for (node, (symbol, arguments)) in facts.nodes.iter().enumerate() {
        let unknown = Sum::from([(Some(facts.find(node)), BigInt::one())]);
        let class = facts.integer(node).cloned().map_or(unknown, constant);
        let times = |factor, sum| combine(factor, sum, &BigInt::ZERO, sum);
        let mut sum = class.clone();
        if let (Symbol::Operator(operator), &[a, b]) = (symbol, &arguments[..]) {
            let (left, right) = (&sums[a], &sums[b]);
            match (
                operator,
                facts.integer(a),
                facts.integer(b),
                facts.truth(node),
            ) {
                (Operator::Add, ..) => sum = combine(&BigInt::one(), left, &BigInt::one(), right),
                (Operator::Subtract, ..) => sum = minus(left, right),
                (Operator::Multiply, Some(factor), ..) => sum = times(factor, right),
                (Operator::Multiply, _, Some(factor), _) => sum = times(factor, left),
                (Operator::Divide, _, Some(by), _) if by.is_positive() => {
                    let remainder = minus(left, &times(by, &class));
                    known.extend([less(&remainder, &constant(by.clone())), remainder]);
                }
                (Operator::Less, .., Some(true)) => known.push(less(left, right)),
                (Operator::Less, .., Some(false)) => known.push(minus(left, right)),
                // Values of other types are unknowns that nothing else mentions, and do no harm.
                (Operator::Equal, .., Some(false)) => {
                    unequal.push([less(left, right), less(right, left)])
                }
                _ => {}
            }
        }
        known.extend(
            [minus(&sum, &class), minus(&class, &sum)]
                .into_iter()
                .filter(|it| !it.is_empty()),
        );
        sums.push(sum);
    }
    let refutes = |more: Option<&Sum>| has_no_solution(known.iter().chain(more), spend);
    for [below, above] in &unequal {
        if refutes(Some(below))? && refutes(Some(above))? {
            return Ok(true);
        }
    }
    refutes(None)
}

/// Whether no integers make every sum at least zero.
fn has_no_solution<'a>(
    sums: impl Iterator<Item = &'a Sum>,
    spend: &impl Fn(usize) -> Checked,
) -> Checked<bool> {
    let mut sums: BTreeSet<Sum> = sums.cloned().map(rounded).collect();
    loop {
        spend(sums.len() * sums.len())?;
        if sums
            .iter()
            .any(|sum| sum.len() == 1 && sum.get(&None).is_some_and(BigInt::is_negative))
        {
            return Ok(true);
        }
        let bounds = |unknown, sign: fn(&BigInt) -> bool| {
            Vec::from_iter(
                sums.iter()
                    .filter(|sum| sum.get(&Some(unknown)).is_some_and(sign)),
            )
        };
        let pairs =
            |it| bounds(it, BigInt::is_positive).len() * bounds(it, BigInt::is_negative).len();
        let unknowns = BTreeSet::from_iter(sums.iter().flat_map(Sum::keys).flatten().copied());
        let cheapest = unknowns.into_iter().min_by_key(|it| pairs(*it));
        let Some(unknown) = cheapest.filter(|it| pairs(*it) + sums.len() <= MOST_INEQUALITIES)
        else {
            return Ok(false);
        };
        let key = Some(unknown);
        let mut next =
            BTreeSet::from_iter(sums.iter().filter(|sum| !sum.contains_key(&key)).cloned());
        for lower in bounds(unknown, BigInt::is_positive) {
            for upper in bounds(unknown, BigInt::is_negative) {
                next.insert(rounded(combine(&-&upper[&key], lower, &lower[&key], upper)));
            }
        }
        sums = next;
    }
}

/// `m * a + n * b`.
fn combine(m: &BigInt, a: &Sum, n: &BigInt, b: &Sum) -> Sum {
    let mut sum = Sum::new();
    for (factor, part) in [(m, a), (n, b)] {
        for (key, coefficient) in part {
            *sum.entry(*key).or_default() += factor * coefficient;
        }
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

/// `2x - 1 >= 0` is `x - 1 >= 0`, since `x` is an integer.
fn rounded(mut sum: Sum) -> Sum {
    let coefficients = sum.iter().filter(|entry| entry.0.is_some());
    let divisor = coefficients.fold(BigInt::ZERO, |divisor, entry| divisor.gcd(entry.1));
    if !divisor.is_zero() {
        sum.values_mut().for_each(|it| *it = it.div_floor(&divisor));
        sum.retain(|_, coefficient| !coefficient.is_zero());
    }
    sum
}
