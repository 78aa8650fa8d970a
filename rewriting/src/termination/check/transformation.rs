//! Transformations of a pair `s -> t` (Giesl, Thiemann, Schneider-Kamp and Falke, 2006).
//!
//! Each replaces it so that every infinite minimal chain has a counterpart.
//!
//! - **Instantiation**: by its instances that can follow some pair.
//! - **Forward instantiation**: by its instances that some pair can follow.
//! - **Narrowing**: by all its narrowings in `t`, if `t` must be rewritten before a pair can follow
//!   it. Outside innermost chains `t` must be linear, and no argument may be frozen.
//! - **Rewriting**: by a reduct of `t`. Chains must be innermost, and the rules usable for the
//!   redex may have no critical peaks but trivial ones at the root.

use itertools::Itertools;

use super::graph::Graph;
use super::pairs::{Pairs, Rules};
use crate::budget::Budget;
use crate::termination::fault::{Checked, invalid, require};
use crate::termination::proof::Transformation;
use crate::{Rule, Step, Substitution};

pub(super) fn replace(
    problem: &Pairs,
    index: usize,
    by: &Transformation,
    budget: &Budget,
) -> Checked<Pairs> {
    let new = replacements(problem, index, by, budget)?;
    let mut pairs = problem.pairs.clone();
    pairs.splice(index..=index, new);
    Ok(problem.with(pairs.into_iter().unique().collect()))
}

pub(in crate::termination) fn replacements(
    problem: &Pairs,
    index: usize,
    by: &Transformation,
    budget: &Budget,
) -> Checked<Vec<Rule>> {
    let Some(pair) = problem.pairs.get(index) else {
        return invalid("there is no such pair");
    };
    let mut new = Vec::new();
    match by {
        Transformation::Instantiation => {
            let graph = Graph::new(problem, budget)?;
            for from in 0..problem.pairs.len() {
                if problem.pairs[from].right.root() == pair.left.root() {
                    for edge in graph.edges(from)?.iter().filter(|edge| edge.to == index) {
                        new.push(instance(pair, &edge.forward, budget)?);
                    }
                }
            }
        }
        Transformation::ForwardInstantiation => {
            let graph = Graph::new(problem, budget)?;
            for edge in graph.edges(index)? {
                new.push(instance(&pair.shift(graph.offset), &edge.backward, budget)?);
            }
        }
        Transformation::Narrowing => new = narrowings(problem, pair, budget)?,
        Transformation::Rewriting(step) => new.push(reduct(problem, pair, step, budget)?),
    }
    Ok(new.into_iter().unique().collect())
}

fn instance(pair: &Rule, unifier: &Substitution, budget: &Budget) -> Checked<Rule> {
    let left = budget.instance(unifier, &pair.left)?;
    Ok(Rule::new(left, budget.instance(unifier, &pair.right)?).canonical())
}

fn narrowings(problem: &Pairs, pair: &Rule, budget: &Budget) -> Checked<Vec<Rule>> {
    problem.require_nothing_frozen()?;
    let is_allowed = problem.innermost || pair.right.is_linear();
    require(is_allowed, "the right side is not linear")?;
    let bounds = problem.pairs.iter().map(Rule::variable_bound);
    let pair = pair.shift(bounds.fold(problem.rules.bound, u32::max));
    let is_left_side = |unifier: &Substitution, left| {
        problem.may_be_left_side(&budget.instance(unifier, left)?, budget)
    };
    for next in &problem.pairs {
        if let Some(unifier) = budget.unify(&pair.right, &next.left)? {
            let follows =
                is_left_side(&unifier, &pair.left)? && is_left_side(&unifier, &next.left)?;
            require(!follows, "a pair can follow with no step in between")?;
        }
    }
    let mut new = Vec::new();
    for (position, redex) in pair.right.positions() {
        for (_, rule) in problem.rules.at(redex.root()) {
            if let Some(unifier) = budget.unify(redex, &rule.left)?
                && is_left_side(&unifier, &pair.left)?
            {
                let right = pair.right.replace(&position, rule.right.clone());
                new.push(instance(
                    &Rule::new(pair.left.clone(), right),
                    &unifier,
                    budget,
                )?);
            }
        }
    }
    Ok(new)
}

fn reduct(problem: &Pairs, pair: &Rule, step: &Step, budget: &Budget) -> Checked<Rule> {
    require(problem.innermost, "chains are not yet innermost")?;
    let rules = &problem.rules.all;
    let Some(right) = step.apply(rules, &pair.right) else {
        return invalid("the rule does not apply there");
    };
    let usable = problem.usable(pair.right.at(&step.position), |_, _| true, budget)?;
    let usable = Rules::new(usable.iter().map(|&rule| rules[rule].clone()).collect());
    for rule in &usable.all {
        let peaks = usable.peaks(rule, budget)?;
        let are_harmless = peaks.iter().all(|p| p.is_overlay() && p.is_trivial());
        require(are_harmless, "the usable rules overlap")?;
    }
    Ok(Rule::new(pair.left.clone(), budget.bounded(right)?).canonical())
}
