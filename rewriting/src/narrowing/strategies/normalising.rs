//! Any strategy, with goals rewritten as far as they go between its steps.

use crate::Term;
use crate::narrowing::{Class, Goal, MAX_SYMBOLS, Rules, Step, Strategy};

/// Rewriting need not end, so narrowing takes over after this many rewrites.
const REWRITES: usize = 64;

/// The normalising variant of a strategy.
///
/// It rewrites the leftmost outermost redex by the first rule that matches and has no new variable
/// on its right, and never goes back on that. A rewrite clears the goal's notes.
#[derive(Clone, Copy, Debug)]
pub struct Normalising<S>(pub S);

impl<S: Strategy> Strategy for Normalising<S> {
    fn name(&self) -> String {
        format!("normalising-{}", self.0.name())
    }

    fn assumes(&self) -> &[Class] {
        self.0.assumes()
    }

    fn prepare(&self, goal: Goal, rules: &Rules) -> Goal {
        self.0.prepare(normalise(goal, rules), rules)
    }

    fn steps(&self, goal: &Goal, rules: &Rules) -> Vec<Step> {
        self.0.steps(goal, rules)
    }
}

pub(super) fn normalise(mut goal: Goal, rules: &Rules) -> Goal {
    for _ in 0..REWRITES {
        let Some(term) = rewrite(&goal.term, rules).filter(|it| it.fits(MAX_SYMBOLS)) else {
            break;
        };
        goal.term = term;
        goal.notes.clear();
    }
    goal
}

fn rewrite(term: &Term, rules: &Rules) -> Option<Term> {
    let mut own = rules.of(term).iter().map(|&rule| &rules.all()[rule]);
    let here = own.find_map(|rule| rule.contract(term).filter(|_| rule.is_proper()));
    here.or_else(|| {
        let mut arguments = term.arguments().iter().enumerate();
        arguments.find_map(|(index, it)| Some(term.with_argument(index, rewrite(it, rules)?)))
    })
}
