//! Dependency pairs (Arts and Giesl, 2000).
//!
//! A symbol is *defined* if it is the root of a left side. For each rule `f(l..) -> r`, and each
//! subterm `g(t..)` of `r` with `g` defined, `f#(l..) -> g#(t..)` is a dependency pair, unless
//! `g(t..)` is a proper subterm of the left side.
//!
//! A *minimal chain* is a sequence of instances of pairs, in which each right side terminates and
//! rewrites to the next left side. Proper rules terminate if they have no infinite minimal chain.
//! So it is with innermost steps, and with innermost chains.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Relative;
use crate::budget::Budget;
use crate::termination::fault::{Checked, require};
use crate::termination::proof::{Frozen, Name};
use crate::{Rule, Symbol, Term};

/// The claim that there is no infinite minimal chain of these pairs.
///
/// Pairs and rules are proper and canonical. Marked symbols are the roots of the pairs' sides,
/// and occur nowhere else.
#[derive(Clone)]
pub(in crate::termination) struct Pairs {
    pub(in crate::termination) pairs: Vec<Rule>,
    pub(in crate::termination) rules: Rc<Rules>,
    /// Whether only those chains count whose steps are innermost and whose left sides are normal.
    pub(in crate::termination) innermost: bool,
    pub(in crate::termination) frozen: Rc<Frozen>,
}

/// Rules, indexed by the roots of their left sides.
pub(in crate::termination) struct Rules {
    pub(in crate::termination) all: Vec<Rule>,
    by_root: FxHashMap<Option<Symbol>, Vec<usize>>,
    /// A number above those of all their variables.
    pub(super) bound: u32,
}

impl Rules {
    pub(in crate::termination) fn new(all: Vec<Rule>) -> Rules {
        let mut by_root: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, rule) in all.iter().enumerate() {
            by_root.entry(rule.left.root()).or_default().push(index);
        }
        Rules {
            bound: all.iter().map(Rule::variable_bound).max().unwrap_or(0),
            by_root,
            all,
        }
    }

    /// The rules whose left sides have this root.
    pub(in crate::termination) fn at(
        &self,
        root: Option<Symbol>,
    ) -> impl Iterator<Item = (usize, &Rule)> {
        let indices = self.by_root.get(&root).into_iter().flatten();
        indices.map(|&index| (index, &self.all[index]))
    }

    pub(in crate::termination) fn define(&self, root: Option<Symbol>) -> bool {
        self.by_root.contains_key(&root)
    }
}

impl Pairs {
    pub(in crate::termination) fn of(problem: &Relative, budget: &Budget) -> Checked<Pairs> {
        let (rules, frozen) = (Rules::new(problem.rules.clone()), &problem.frozen);
        let mut pairs = Vec::new();
        for rule in &rules.all {
            require(rule.is_proper(), "dependency pairs need proper rules")?;
            let ([on_left, _], [on_right, _]) =
                (frozen.split(&rule.left), frozen.split(&rule.right));
            for call in on_right.into_iter().filter(|t| rules.define(t.root())) {
                budget.spend(4 * (rule.left.size() + call.size()))?;
                if !on_left[1..].contains(&call) {
                    pairs.push(dependency_pair(&rule.left, call));
                }
            }
            pairs.extend(frozen.thawing(rule, &rules));
        }
        Ok(Pairs {
            pairs: pairs.into_iter().unique().collect(),
            rules: Rc::new(rules),
            innermost: problem.innermost,
            frozen: Rc::new(frozen.clone()),
        })
    }

    /// For the theorems that do not hold of context-sensitive rewriting.
    pub(super) fn require_nothing_frozen(&self) -> Checked<()> {
        require(self.frozen.is_empty(), "some arguments are frozen")
    }

    pub(in crate::termination) fn part(&self, indices: &[usize]) -> Pairs {
        self.with(indices.iter().map(|&i| self.pairs[i].clone()).collect())
    }

    /// Other pairs, under the same rules and strategy.
    pub(in crate::termination) fn with(&self, pairs: Vec<Rule>) -> Pairs {
        Pairs {
            pairs,
            rules: Rc::clone(&self.rules),
            innermost: self.innermost,
            frozen: Rc::clone(&self.frozen),
        }
    }
}

pub(in crate::termination) fn dependency_pair(left: &Term, call: &Term) -> Rule {
    let mark = |term: &Term| match term {
        Term::App(symbol, arguments) => Term::App(Name::marked(*symbol).0, arguments.clone()),
        Term::Var(_) => term.clone(),
    };
    Rule::new(mark(left), mark(call)).canonical()
}
