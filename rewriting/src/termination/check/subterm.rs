//! The subterm criterion (Hirokawa and Middeldorp, 2004).
//!
//! Project each marked symbol to one of its arguments. If each pair's right side then is a subterm
//! of its left side, those where it is a proper subterm occur only finitely often in a minimal
//! chain. The subterm must not be frozen, unless every chosen argument is, and so is never rewritten.

use std::collections::BTreeMap;

use super::decrease::Decrease;
use super::pairs::Pairs;
use super::reduction::without;
use crate::budget::Budget;
use crate::termination::fault::Checked;
use crate::termination::proof::{Frozen, Name};
use crate::{Rule, Term};

pub(super) fn remove_pairs(
    problem: &Pairs,
    projection: &BTreeMap<Name, usize>,
    removed: &[usize],
    budget: &Budget,
) -> Checked<Pairs> {
    let decrease = |pair: &Rule| projected(problem, pair, projection, budget);
    Ok(problem.with(without(&problem.pairs, removed, decrease)?))
}

pub(in crate::termination) fn projected(
    problem: &Pairs,
    pair: &Rule,
    projection: &BTreeMap<Name, usize>,
    budget: &Budget,
) -> Checked<Decrease> {
    let project = |side: &Term| side.at(&[*projection.get(&Name(side.root()?))?]).cloned();
    let is_still = (projection.iter()).all(|(root, &index)| problem.frozen.has(root.0, index));
    let frozen = if is_still {
        &Frozen::default()
    } else {
        &problem.frozen
    };
    match project(&pair.left).zip(project(&pair.right)) {
        Some((left, right)) => compare(&left, &right, frozen, budget),
        None => Ok(Decrease::None),
    }
}

pub(in crate::termination) fn compare(
    left: &Term,
    right: &Term,
    frozen: &Frozen,
    budget: &Budget,
) -> Checked<Decrease> {
    budget.spend(left.size() + right.size())?;
    Ok(Decrease::of(
        frozen.split(left)[0].contains(&right),
        left != right,
    ))
}
