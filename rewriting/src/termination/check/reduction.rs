//! Removing what an order shows to decrease.
//!
//! **Rule removal** (Geser, 1990). If every rule decreases weakly in an order whose strict part is
//! closed under contexts, those that decrease strictly are used only finitely often. A frozen
//! argument is no context.
//!
//! **Reduction pairs** (Giesl, Thiemann, Schneider-Kamp and Falke, 2006). If every pair and every
//! usable rule decreases weakly, the pairs that decrease strictly occur only finitely often in a
//! minimal chain. Outside innermost chains the order must also allow `c(x, y) >= x` and
//! `c(x, y) >= y` for a new symbol `c`. All of ours do: let `c` add its arguments and keep both.
//!
//! **Usable rules** (Giesl, Thiemann and Schneider-Kamp, 2005). If the strict part of that order is
//! closed under contexts too, then with `c(x, y) > x` and `c(x, y) > y`, a minimal chain in the end
//! uses only usable rules, and no rule or pair that decreases strictly. Chains must not be
//! innermost, as fewer rules would have other normal forms.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Relative;
use super::decrease::Decrease;
use super::order::Comparer;
use super::pairs::{Pairs, Rules};
use crate::Rule;
use crate::budget::Budget;
use crate::termination::fault::{Checked, invalid, require};
use crate::termination::proof::{Frozen, Order};

pub(super) fn remove_rules(
    problem: &Relative,
    order: &Order,
    removed: &[usize],
    budget: &Budget,
) -> Checked<Relative> {
    let mut comparer = Comparer::new(order, budget)?;
    require_monotone(order, &problem.rules, &problem.frozen)?;
    let rules = without(&problem.rules, removed, |rule| comparer.rule(rule))?;
    let gone: BTreeSet<_> = removed.iter().filter(|&&i| i < problem.strict).collect();
    let strict = problem.strict - gone.len();
    Ok(Relative {
        rules,
        strict,
        innermost: false,
        frozen: problem.frozen.clone(),
    })
}

fn require_monotone<'a>(
    order: &Order,
    rules: impl IntoIterator<Item = &'a Rule>,
    frozen: &Frozen,
) -> Checked<()> {
    let sides = rules.into_iter().flat_map(|r| [&r.left, &r.right]);
    for term in sides.flat_map(|side| side.subterms()) {
        let mut arguments = 0..term.arguments().len();
        let is_monotone = |f| arguments.all(|i| frozen.has(f, i) || order.is_monotone(f, i));
        require(
            term.root().is_none_or(is_monotone),
            "the order is not strictly monotone",
        )?;
    }
    Ok(())
}

pub(in crate::termination) fn keep_usable(
    problem: &Pairs,
    order: &Order,
    budget: &Budget,
) -> Checked<Pairs> {
    problem.require_nothing_frozen()?;
    require(!problem.innermost, "chains are innermost")?;
    let mut comparer = Comparer::new(order, budget)?;
    let usable = usable_rules(problem, order, budget)?;
    let all = problem.pairs.iter().chain(usable.iter().copied());
    require_monotone(order, all, &problem.frozen)?;
    let (mut pairs, mut rules) = (Vec::new(), Vec::new());
    for (old, kept) in [
        (problem.pairs.iter().collect(), &mut pairs),
        (usable, &mut rules),
    ] {
        for rule in old {
            match comparer.rule(rule)? {
                Decrease::None => return invalid("a rule or pair does not decrease"),
                Decrease::Weak => kept.push(rule.clone()),
                Decrease::Strict => {}
            }
        }
    }
    Ok(Pairs {
        rules: Rc::new(Rules::new(rules)),
        ..problem.with(pairs)
    })
}

pub(super) fn remove_pairs(
    problem: &Pairs,
    order: &Order,
    removed: &[usize],
    budget: &Budget,
) -> Checked<Pairs> {
    let mut comparer = Comparer::new(order, budget)?;
    for rule in usable_rules(problem, order, budget)? {
        let decreases = comparer.rule(rule)? >= Decrease::Weak;
        require(decreases, "a usable rule does not decrease")?;
    }
    Ok(problem.with(without(&problem.pairs, removed, |pair| {
        comparer.rule(pair)
    })?))
}

pub(in crate::termination) fn usable_rules<'a>(
    problem: &'a Pairs,
    order: &Order,
    budget: &Budget,
) -> Checked<Vec<&'a Rule>> {
    let calls = problem.pairs.iter().map(|pair| &pair.right);
    let usable = problem.usable(calls, |symbol, index| order.regards(symbol, index), budget)?;
    Ok(usable.iter().map(|&i| &problem.rules.all[i]).collect())
}

/// `rules` less the `removed`, provided that all decrease, and those strictly.
pub(super) fn without(
    rules: &[Rule],
    removed: &[usize],
    mut decrease: impl FnMut(&Rule) -> Checked<Decrease>,
) -> Checked<Vec<Rule>> {
    let removed: BTreeSet<_> = removed.iter().copied().collect();
    let exist = removed.last().is_some_and(|&last| last < rules.len());
    require(exist, "it removes nothing, or what does not exist")?;
    let mut rest = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        match (decrease(rule)?, removed.contains(&index)) {
            (Decrease::Strict, true) => {}
            (Decrease::Strict | Decrease::Weak, false) => rest.push(rule.clone()),
            (Decrease::Weak, true) => return invalid("what it removes decreases only weakly"),
            (Decrease::None, _) => return invalid("a rule or pair does not decrease"),
        }
    }
    Ok(rest)
}
