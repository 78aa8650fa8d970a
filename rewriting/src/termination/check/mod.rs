//! The checker: what each inference requires of a problem, and what it leaves open.
//!
//! Nothing here searches, calls the SAT solver or lets arithmetic wrap. The search may use these
//! definitions, but they never use the search.

mod algebra;
mod cap;
mod decrease;
mod frozen;
pub(super) mod graph;
mod innermost;
pub(super) mod linear;
mod looping;
pub(super) mod order;
pub(super) mod pairs;
pub(super) mod recurrence;
pub(super) mod reduction;
pub(super) mod sizes;
pub(super) mod subterm;
pub(super) mod transformation;
mod translation;

use super::fault::{Checked, Fault, invalid, require};
use super::proof::{Frozen, Inference, Proof};
use crate::budget::Budget;
use crate::{Rule, Term};

pub(super) use self::decrease::Decrease;
pub(super) use self::pairs::Pairs;

/// A claim that is yet to be proved.
#[derive(Clone)]
pub(super) enum Problem {
    Rules(Relative),
    Pairs(Pairs),
}

/// The claim that no rewrite sequence has infinitely many steps by the first `strict` rules.
#[derive(Clone, Default)]
pub(super) struct Relative {
    pub(super) rules: Vec<Rule>,
    pub(super) strict: usize,
    /// Whether only innermost steps count. An inference may forget this, and so claim more.
    pub(super) innermost: bool,
    /// These may be forgotten too. There are none if steps are innermost.
    pub(super) frozen: Frozen,
}

impl Relative {
    pub(super) fn new(strict: &[Rule], weak: &[Rule]) -> Relative {
        Relative {
            rules: strict.iter().chain(weak).map(Rule::canonical).collect(),
            strict: strict.len(),
            ..Relative::default()
        }
    }

    /// Every subterm of every rule.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let sides = self.rules.iter().flat_map(|it| [&it.left, &it.right]);
        sides.flat_map(Term::subterms)
    }

    /// Other rules, whose termination is enough.
    pub(super) fn infer(&self, inference: &Inference, budget: &Budget) -> Checked<Relative> {
        match inference {
            Inference::RuleRemoval { order, removed } => {
                reduction::remove_rules(self, order, removed, budget)
            }
            Inference::Merging(constants) => translation::merge(self, *constants),
            Inference::Uncurrying(apply) => translation::uncurry(self, *apply, budget),
            Inference::ContextSensitive(encoding) => frozen::decode(self, encoding, budget),
            _ => invalid("there are no dependency pairs yet"),
        }
    }
}

impl Problem {
    pub(super) fn is_trivial(&self) -> bool {
        match self {
            Problem::Rules(relative) => relative.strict == 0,
            Problem::Pairs(problem) => problem.pairs.is_empty(),
        }
    }

    /// The problems that `inference` reduces this one to, but for the trivial ones.
    pub(super) fn infer(&self, inference: &Inference, budget: &Budget) -> Checked<Vec<Problem>> {
        let mut open = match (self, inference) {
            (Problem::Rules(rules), Inference::DependencyPairs) => {
                vec![Problem::Pairs(Pairs::of(rules, budget)?)]
            }
            (Problem::Rules(rules), _) => vec![Problem::Rules(rules.infer(inference, budget)?)],
            (Problem::Pairs(problem), _) => {
                let open = problem.infer(inference, budget)?;
                open.into_iter().map(Problem::Pairs).collect()
            }
        };
        open.retain(|problem| !problem.is_trivial());
        Ok(open)
    }
}

impl Pairs {
    pub(super) fn infer(&self, inference: &Inference, budget: &Budget) -> Checked<Vec<Pairs>> {
        Ok(vec![match inference {
            Inference::Graph { components } => return graph::split(self, components, budget),
            Inference::Subterm {
                projection,
                removed,
            } => subterm::remove_pairs(self, projection, removed, budget)?,
            Inference::ReductionPair { order, removed } => {
                reduction::remove_pairs(self, order, removed, budget)?
            }
            Inference::Innermost => innermost::switch(self, budget)?,
            Inference::Transformation { pair, by } => {
                transformation::replace(self, *pair, by, budget)?
            }
            Inference::UsableRules { order } => reduction::keep_usable(self, order, budget)?,
            Inference::Ranking(ranking) => return sizes::remove_pairs(self, ranking, budget),
            Inference::RuleRemoval { .. }
            | Inference::DependencyPairs
            | Inference::Merging(_)
            | Inference::Uncurrying(_)
            | Inference::ContextSensitive(_) => {
                return invalid("it applies to rules, not to dependency pairs");
            }
        }])
    }
}

impl Proof {
    /// Checks the proof, and shows `observe` each inference with its problem and what it leaves.
    pub(super) fn replay(
        &self,
        start: Relative,
        budget: &Budget,
        mut observe: impl FnMut(&Problem, &Inference, &[Problem]) -> Checked<()>,
    ) -> Checked<()> {
        let mut stack = vec![Problem::Rules(start)];
        stack.retain(|problem| !problem.is_trivial());
        for (number, inference) in (1..).zip(&self.0) {
            let Some(problem) = stack.pop() else {
                return invalid(format!("step {number}: nothing is left to prove"));
            };
            let open = problem
                .infer(inference, budget)
                .map_err(|fault| match fault {
                    Fault::Invalid(cause) => Fault::Invalid(format!("step {number}: {cause}")),
                    other => other,
                })?;
            observe(&problem, inference, &open)?;
            stack.extend(open.into_iter().rev());
        }
        require(stack.is_empty(), "the proof ends with a problem still open")
    }
}
