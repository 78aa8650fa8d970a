//! The switch to innermost chains (Giesl, Thiemann and Schneider-Kamp, 2005, after Gramlich).
//!
//! If the rules are locally confluent, and none overlaps the left side of a pair, then an infinite
//! minimal chain gives an innermost one: normalise the terms that its variables stand for.

use super::pairs::{Pairs, Rules};
use crate::budget::Budget;
use crate::termination::fault::{Checked, Fault, require};
use crate::{Peak, Rule, Step, Term, matching, overlaps};

/// The most steps in which each side of a critical pair must reach its normal form.
const MAX_STEPS: usize = 200;

pub(super) fn switch(problem: &Pairs, budget: &Budget) -> Checked<Pairs> {
    problem.require_nothing_frozen()?;
    let rules = &problem.rules;
    for pair in &problem.pairs {
        let is_apart = rules.peaks(pair, budget)?.is_empty();
        require(is_apart, "a rule overlaps the left side of a pair")?;
    }
    for rule in &rules.all {
        for peak in rules.peaks(rule, budget)? {
            let joins = peak.is_trivial()
                || rules.normalise(peak.left, budget)? == rules.normalise(peak.right, budget)?;
            require(joins, "a critical pair has two normal forms")?;
        }
    }
    Ok(Pairs {
        innermost: true,
        ..problem.clone()
    })
}

impl Rules {
    /// The critical peaks of these rules, which must be proper, in the left side of `outer`.
    pub(super) fn peaks(&self, outer: &Rule, budget: &Budget) -> Checked<Vec<Peak>> {
        let mut roots: Vec<_> = outer.left.symbols().collect();
        let size = roots.len();
        roots.sort_unstable();
        roots.dedup();
        let mut peaks = Vec::new();
        for (_, inner) in roots.into_iter().flat_map(|root| self.at(Some(root))) {
            budget.spend(size * (size + inner.left.size()))?;
            for peak in overlaps(std::slice::from_ref(inner), std::slice::from_ref(outer)) {
                peaks.push(peak.ok_or(Fault::TooLarge)?);
            }
        }
        Ok(peaks)
    }

    /// An innermost step from `term`, with its result.
    pub(in crate::termination) fn first_step(
        &self,
        term: &Term,
        budget: &Budget,
    ) -> Checked<Option<(Step, Term)>> {
        for (index, argument) in term.arguments().iter().enumerate() {
            if let Some((mut step, result)) =
                phi_semantics::deep(|| self.first_step(argument, budget))?
            {
                step.position.insert(0, index);
                return Ok(Some((step, term.with_argument(index, result))));
            }
        }
        for (rule, candidate) in self.at(term.root()) {
            budget.spend(candidate.left.size())?;
            if let Some(found) = matching(&candidate.left, term) {
                return Ok(Some((Step::new(&[], rule), found.apply(&candidate.right))));
            }
        }
        Ok(None)
    }

    fn normalise(&self, mut term: Term, budget: &Budget) -> Checked<Term> {
        for _ in 0..MAX_STEPS {
            match self.first_step(&term, budget)? {
                Some((_, next)) => term = budget.bounded(next)?,
                None => return Ok(term),
            }
        }
        Err(Fault::TooLarge)
    }
}
