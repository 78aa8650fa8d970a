//! The order in which techniques are tried on dependency pairs.

use super::algebra::Join;
use super::orders::{Family, project};
use super::{accepted, sizes};
use crate::budget::Budget;
use crate::termination::check::transformation::replacements;
use crate::termination::check::{Pairs, graph};
use crate::termination::fault::Checked;
use crate::termination::proof::{Inference, Transformation};

const CHEAP: &[Family] = &[
    Family::numbers(Join::Sum, 1, 2),
    Family::PATH,
    Family::numbers(Join::Maximum, 1, 2),
];
const MODERATE: &[Family] = &[
    Family::numbers(Join::Sum, 1, 2).with_negative_constants(),
    Family::numbers(Join::Sum, 2, 2),
    Family::matrices(2, 1),
    Family::numbers(Join::Mixed, 1, 2).then_path(),
];
const COSTLY: &[Family] = &[
    Family::numbers(Join::Sum, 1, 2).then_path(),
    Family::numbers(Join::Maximum, 1, 2).then_path(),
    Family::numbers(Join::Mixed, 1, 2).with_negative_constants(),
    Family::matrices(3, 1),
    Family::numbers(Join::Products, 1, 2),
    Family::matrices(2, 2),
    Family::numbers(Join::Sum, 2, 3).with_negative_constants(),
    Family::matrices(4, 1),
];

/// Strictly monotone orders, which remove rules.
const MONOTONE: &[Family] = &[Family::numbers(Join::Sum, 2, 2), Family::matrices(2, 1)];

/// The transformations, which take turns.
const TURNS: [Transformation; 3] = [
    Transformation::Narrowing,
    Transformation::Instantiation,
    Transformation::ForwardInstantiation,
];
const MAX_TURNS: usize = 12;
/// A transformation that would leave more pairs than this is not made.
const MAX_PAIRS: usize = 48;
/// The most rewrite steps on the pairs in one turn.
const MAX_REWRITES: usize = 24;

/// A proof under construction.
#[derive(Default)]
pub(super) struct Attempt {
    pub(super) inferences: Vec<Inference>,
}

impl Attempt {
    /// Returns the problems that are left open. The inferences are a proof only if there is none.
    pub(super) fn prove(
        &mut self,
        all: Pairs,
        is_thorough: bool,
        budget: &Budget,
    ) -> Checked<Vec<Pairs>> {
        let mut stack = self.split(all, budget)?;
        let mut open = Vec::new();
        while let Some(problem) = stack.pop() {
            let mut rest = self.simplify(&problem, &[CHEAP], budget);
            // Once one problem is open, the others matter only to the search for a loop.
            if rest.is_none() && is_thorough && open.is_empty() {
                rest = (budget.share(6, || self.by_sizes(&problem, budget)))
                    .or_else(|| budget.share(2, || self.order(&problem, MODERATE, budget)))
                    .or_else(|| budget.share(8, || self.keep_usable(&problem, budget)))
                    .or_else(|| budget.share(4, || self.transform(&problem, &[CHEAP], budget)))
                    .or_else(|| budget.most(|| self.order(&problem, COSTLY, budget)))
                    .or_else(|| self.transform(&problem, &[CHEAP, MODERATE], budget));
            }
            match rest {
                Some(rest) => stack.extend(rest),
                None => open.push(problem),
            }
        }
        Ok(open)
    }

    /// The components of `problem`, with the one that comes first in a proof last.
    fn split(&mut self, problem: Pairs, budget: &Budget) -> Checked<Vec<Pairs>> {
        if problem.pairs.is_empty() {
            return Ok(Vec::new());
        }
        // A graph with too many edges is done without, and checking one costs as much again.
        let Ok(components) = budget.share(3, || graph::components(&problem, budget)) else {
            budget.spend(1)?;
            return Ok(vec![problem]);
        };
        if matches!(&components[..], [only] if only.len() == problem.pairs.len()) {
            return Ok(vec![problem]);
        }
        let parts = components
            .iter()
            .rev()
            .map(|part| problem.part(part))
            .collect();
        self.inferences.push(Inference::Graph { components });
        Ok(parts)
    }

    /// Makes an inference, and splits what it leaves.
    fn infer(
        &mut self,
        problem: &Pairs,
        inference: Inference,
        budget: &Budget,
    ) -> Checked<Vec<Pairs>> {
        let (mut rest, before) = (problem.infer(&inference, budget)?, self.inferences.len());
        self.inferences.push(inference);
        // Only the first can be split now, as a proof deals with it before the others.
        rest.retain(|it| !it.pairs.is_empty());
        rest.reverse();
        let first = rest
            .pop()
            .map_or(Ok(Vec::new()), |it| self.split(it, budget));
        rest.extend(first.inspect_err(|_| self.inferences.truncate(before))?);
        Ok(rest)
    }

    /// Ranks the pairs, if need be after their calls have been rewritten.
    fn by_sizes(&mut self, problem: &Pairs, budget: &Budget) -> Option<Vec<Pairs>> {
        let (mut problem, before) = (
            problem.innermost.then(|| problem.clone())?,
            self.inferences.len(),
        );
        let mut found = sizes::rank(&problem, budget).ok().flatten();
        if found.is_none()
            && self.rewrite(&mut problem, budget).is_ok()
            && self.inferences.len() > before
        {
            found = sizes::rank(&problem, budget).ok().flatten();
        }
        let rest = found.and_then(|it| self.infer(&problem, it, budget).ok());
        if rest.is_none() {
            self.inferences.truncate(before);
        }
        rest
    }

    fn keep_usable(&mut self, problem: &Pairs, budget: &Budget) -> Option<Vec<Pairs>> {
        let applies = !problem.innermost && problem.frozen.is_empty();
        MONOTONE.iter().filter(|_| applies).find_map(|family| {
            let inference = budget
                .share(2, || family.keep_usable(problem, budget))
                .ok()??;
            accepted(self.infer(problem, inference, budget))
        })
    }

    fn simplify(
        &mut self,
        problem: &Pairs,
        orders: &[&[Family]],
        budget: &Budget,
    ) -> Option<Vec<Pairs>> {
        if let Ok(Some(inference)) = project(problem, budget) {
            return accepted(self.infer(problem, inference, budget));
        }
        let by_order = orders
            .iter()
            .find_map(|some| self.order(problem, some, budget));
        if by_order.is_some() || problem.innermost {
            return by_order;
        }
        budget
            .share(4, || self.infer(problem, Inference::Innermost, budget))
            .ok()
    }

    fn order(
        &mut self,
        problem: &Pairs,
        families: &[Family],
        budget: &Budget,
    ) -> Option<Vec<Pairs>> {
        families.iter().find_map(|family| {
            let inference = budget
                .share(3, || family.remove_pairs(problem, budget))
                .ok()??;
            accepted(self.infer(problem, inference, budget))
        })
    }

    /// Proves `problem` whole, by transforming it whenever `orders` fail, or else changes nothing.
    fn transform(
        &mut self,
        problem: &Pairs,
        orders: &[&[Family]],
        budget: &Budget,
    ) -> Option<Vec<Pairs>> {
        let mut trial = Attempt::default();
        let mut stack = vec![(problem.clone(), 0)];
        while let Some((problem, mut turn)) = stack.pop() {
            let mut rest = (turn > 0)
                .then(|| trial.simplify(&problem, orders, budget))
                .flatten();
            while rest.is_none() && turn < MAX_TURNS {
                rest = trial
                    .take_turn(&problem, &TURNS[turn % TURNS.len()], budget)
                    .ok()?;
                turn += 1;
            }
            stack.extend(rest?.into_iter().map(|problem| (problem, turn)));
        }
        self.inferences.extend(trial.inferences);
        Some(Vec::new())
    }

    /// Rewrites the pairs if it can, and otherwise transforms each one that `by` changes.
    fn take_turn(
        &mut self,
        start: &Pairs,
        by: &Transformation,
        budget: &Budget,
    ) -> Checked<Option<Vec<Pairs>>> {
        let before = self.inferences.len();
        let mut problem = start.clone();
        self.rewrite(&mut problem, budget)?;
        if self.inferences.len() == before {
            for pair in &start.pairs {
                if let Some(index) = problem.pairs.iter().position(|other| other == pair) {
                    self.replace(&mut problem, index, by.clone(), budget)?;
                }
            }
            self.rewrite(&mut problem, budget)?;
        }
        let has_changed = self.inferences.len() > before;
        has_changed.then(|| self.split(problem, budget)).transpose()
    }

    fn rewrite(&mut self, problem: &mut Pairs, budget: &Budget) -> Checked<()> {
        let (mut index, limit) = (0, self.inferences.len() + MAX_REWRITES);
        while problem.innermost && index < problem.pairs.len() && self.inferences.len() < limit {
            let step = problem
                .rules
                .first_step(&problem.pairs[index].right, budget)?;
            let by = step.map(|(step, _)| Transformation::Rewriting(step));
            if !by.map_or(Ok(false), |by| self.replace(problem, index, by, budget))? {
                index += 1;
            }
        }
        Ok(())
    }

    /// Says whether the transformation applied, and was worth making.
    fn replace(
        &mut self,
        problem: &mut Pairs,
        pair: usize,
        by: Transformation,
        budget: &Budget,
    ) -> Checked<bool> {
        budget.spend(problem.pairs.len())?;
        let is_progress = replacements(problem, pair, &by, budget).is_ok_and(|new| {
            !new.contains(&problem.pairs[pair]) && problem.pairs.len() + new.len() <= MAX_PAIRS
        });
        if is_progress {
            let inference = Inference::Transformation { pair, by };
            *problem = problem.infer(&inference, budget)?.remove(0);
            self.inferences.push(inference);
        }
        Ok(is_progress)
    }
}
