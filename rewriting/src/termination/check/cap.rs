//! Caps and usable rules (Giesl, Thiemann and Schneider-Kamp, 2005).
//!
//! The *cap* of a term has a fresh variable for each subterm that might be rewritten at its root,
//! so whatever an instance of the term rewrites to is an instance of the cap. In an innermost
//! chain variables stand for normal forms, and so stay. Otherwise they are made fresh too.
//!
//! A rule is *usable* for a term if its left side unifies with a subterm whose arguments are
//! capped, or if it is usable for the right side of a usable rule. An argument that an order
//! disregards is not looked into.
//!
//! A frozen argument keeps its symbols in a cap. Where any is frozen, every rule counts as usable
//! in each argument of a pair that is not.

use std::collections::BTreeSet;

use itertools::Itertools;
use phi_semantics::deep;

use super::pairs::{Pairs, Rules};
use crate::budget::Budget;
use crate::termination::fault::Checked;
use crate::termination::proof::{Frozen, Name};
use crate::{Symbol, Term};

/// A rule that might apply somewhere in a term.
pub(in crate::termination) struct Redex {
    /// The symbols on the way down, each with the argument that is entered.
    pub(in crate::termination) path: Vec<(Symbol, usize)>,
    pub(in crate::termination) rule: usize,
}

pub(super) struct Cap<'a> {
    rules: &'a Rules,
    frozen: &'a Frozen,
    keeps_variables: bool,
    fresh: u32,
    path: Vec<(Symbol, usize)>,
    redexes: Vec<Redex>,
    budget: &'a Budget,
}

impl<'a> Cap<'a> {
    /// Variables from `fresh` up must be unused. Those that are kept must not be the rules'.
    pub(super) fn new(
        rules: &'a Rules,
        frozen: &'a Frozen,
        keeps_variables: bool,
        fresh: u32,
        budget: &'a Budget,
    ) -> Self {
        Cap {
            rules,
            frozen,
            keeps_variables,
            fresh: fresh.max(rules.bound),
            path: Vec::new(),
            redexes: Vec::new(),
            budget,
        }
    }

    /// The cap of a side of a pair, whose marked root no rule rewrites.
    pub(super) fn below_root(&mut self, term: &Term) -> Checked<Term> {
        let Term::App(symbol, arguments) = term else {
            return Ok(term.clone());
        };
        self.budget.spend(1 + arguments.len())?;
        let mut capped = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            self.path.push((*symbol, index));
            capped.push(match self.frozen.has(*symbol, index) {
                true => argument.map_variables(&mut |_| self.fresh_variable()),
                false => deep(|| self.of(argument))?,
            });
            self.path.pop();
        }
        Ok(Term::app(*symbol, capped))
    }

    fn of(&mut self, term: &Term) -> Checked<Term> {
        let capped = self.below_root(term)?;
        // A reversed rule may have a variable for its left side.
        let mut may_change = self.rules.define(None) || (term.is_var() && !self.keeps_variables);
        for (rule, candidate) in self.rules.at(term.root()).filter(|_| !term.is_var()) {
            if self.budget.unify(&capped, &candidate.left)?.is_some() {
                self.budget.spend(self.path.len())?;
                let path = self.path.clone();
                self.redexes.push(Redex { path, rule });
                may_change = true;
            }
        }
        if !may_change {
            return Ok(capped);
        }
        Ok(self.fresh_variable())
    }

    fn fresh_variable(&mut self) -> Term {
        self.fresh += 1;
        Term::var(self.fresh - 1)
    }
}

impl Pairs {
    /// Where rules might apply in `term`, which is part of the right side of a pair or a rule.
    pub(in crate::termination) fn redexes(
        &self,
        term: &Term,
        budget: &Budget,
    ) -> Checked<Vec<Redex>> {
        if !self.frozen.is_empty() {
            let root = term.root().filter(|&it| Name(it).is_marked());
            let arguments = root
                .into_iter()
                .cartesian_product(0..term.arguments().len());
            let open = arguments.filter(|&(root, index)| !self.frozen.has(root, index));
            let all = open.cartesian_product(0..self.rules.all.len());
            let all = all
                .map(|(step, rule)| Redex {
                    path: vec![step],
                    rule,
                })
                .collect_vec();
            budget.spend(all.len())?;
            return Ok(all);
        }
        let term = term.shift(self.rules.bound);
        let fresh = term.variable_bound();
        let mut cap = Cap::new(&self.rules, &self.frozen, self.innermost, fresh, budget);
        cap.of(&term)?;
        Ok(cap.redexes)
    }

    /// The indices of the rules that are usable for `terms`.
    pub(in crate::termination) fn usable<'a>(
        &'a self,
        terms: impl IntoIterator<Item = &'a Term>,
        regards: impl Fn(Symbol, usize) -> bool,
        budget: &Budget,
    ) -> Checked<BTreeSet<usize>> {
        let mut pending: Vec<_> = terms.into_iter().collect();
        let mut usable = BTreeSet::new();
        while let Some(term) = pending.pop() {
            for Redex { path, rule } in self.redexes(term, budget)? {
                if path.iter().all(|&(symbol, index)| regards(symbol, index)) && usable.insert(rule)
                {
                    pending.push(&self.rules.all[rule].right);
                }
            }
        }
        Ok(usable)
    }

    /// Whether some instance of `term` can be the left side of a pair in a chain.
    pub(super) fn may_be_left_side(&self, term: &Term, budget: &Budget) -> Checked<bool> {
        Ok(!self.innermost || self.rules.first_step(term, budget)?.is_none())
    }
}
