//! Loops.
//!
//! If a term rewrites to one that holds an instance of it, the same steps can be repeated inside
//! that instance for ever. For relative termination, one of them must be by a strict rule.
//!
//! The loop is innermost if the arguments of its redexes are normal in every round (Thiemann, Giesl
//! and Schneider-Kamp, 2008). Each round applies the same substitution, so each subterm of such an
//! argument is then a variable, or an instance of a subterm that it had in the first round, or of
//! one that the substitution puts for a variable. None of those may unify with a left side, where
//! a variable that the substitution leaves alone counts as a constant.

use rustc_hash::FxHashSet;

use crate::termination::fault::{Fault, require};
use crate::termination::proof::Loop;
use crate::{Rule, Symbol, Term, matching, unify};

impl Loop {
    /// Confirms that `strict` does not terminate relative to `weak`.
    pub(in crate::termination) fn check(
        &self,
        strict: &[Rule],
        weak: &[Rule],
    ) -> Result<(), Fault> {
        let rules = [strict, weak].concat();
        let mut term = &self.start;
        for (number, (step, next)) in (1..).zip(&self.steps) {
            let cause = format!("step {number}: the rule does not give that term");
            require(step.relates(&rules, term, next), &cause)?;
            term = next;
        }
        let counts = self.steps.iter().any(|(step, _)| step.rule < strict.len());
        require(counts, "the loop has no step by a strict rule")?;
        let again = term.at(&self.position);
        require(
            again.is_some_and(|again| matching(&self.start, again).is_some()),
            "the last term does not hold an instance of the first",
        )
    }

    /// Confirms that a loop, which has been checked, has only innermost steps in every round.
    pub(in crate::termination) fn check_innermost(&self, rules: &[Rule]) -> Result<(), Fault> {
        let again = self.terms().last().and_then(|it| it.at(&self.position));
        let round = again
            .and_then(|it| matching(&self.start, it))
            .unwrap_or_default();
        let moved = |variable| round.get(variable).filter(|it| **it != Term::Var(variable));
        let offset = rules.iter().map(Rule::variable_bound).max().unwrap_or(0);
        let redexes = self
            .terms()
            .zip(&self.steps)
            .filter_map(|(term, it)| term.at(&it.0.position));
        let mut pending: Vec<_> = redexes.flat_map(Term::arguments).collect();
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(term.arguments());
            let open = term.map_variables(&mut |variable| match moved(variable) {
                Some(_) => Term::var(variable.0 + offset),
                None => Term::app(Symbol(u32::MAX - variable.0), []),
            });
            let may_apply = |rule: &Rule| {
                rule.left.is_var()
                    || rule.left.root() == term.root() && unify(&rule.left, &open).is_some()
            };
            require(
                !rules.iter().any(may_apply),
                "a step of the loop may not be innermost",
            )?;
            if let Term::Var(variable) = term {
                pending.extend(moved(*variable));
            }
        }
        Ok(())
    }
}
