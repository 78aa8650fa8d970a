//! What can be told of a small system's functions with no search.

use phi_rewriting::{Rule, Symbol, Term};

/// Sets of symbols are bits, so there may be no more than 64.
pub(super) struct Functions {
    /// For each symbol, the functions that it is or that its rules lead to.
    reach: Vec<u64>,
    /// The functions that have a rule whose right side may have a value.
    productive: u64,
}

impl Functions {
    pub(super) fn new(rules: &[Rule], symbols: usize) -> Self {
        let mut this = Self {
            reach: vec![0; symbols],
            productive: 0,
        };
        let root = |rule: &Rule| rule.left.root().map_or(0, |it| it.0 as usize);
        for rule in (0..=rules.len()).flat_map(|_| rules) {
            this.reach[root(rule)] |=
                1 << root(rule) | this.reached(&rule.left) | this.reached(&rule.right);
        }
        for rule in rules.iter().flat_map(|_| rules) {
            this.productive |= u64::from(this.may_have_value(&rule.right)) << root(rule);
        }
        this
    }

    pub(super) fn has(&self, symbol: Symbol) -> bool {
        self.reach[symbol.0 as usize] != 0
    }

    /// The functions that `term` leads to.
    pub(super) fn reached(&self, term: &Term) -> u64 {
        let own = term.root().map_or(0, |it| self.reach[it.0 as usize]);
        (term.arguments().iter()).fold(own, |all, it| all | self.reached(it))
    }

    /// A goal has a call on its left and leads to every function, or a smaller system would do.
    pub(super) fn is_asked(&self, [left, right]: &[Term; 2]) -> bool {
        let (own, all) = (self.reached(left), self.reach.iter());
        own != 0 && own | self.reached(right) == all.fold(0, |all, it| all | it)
    }

    pub(super) fn may_have_value(&self, term: &Term) -> bool {
        match term.root() {
            Some(root) if self.has(root) => self.productive >> root.0 & 1 == 1,
            _ => term.arguments().iter().all(|it| self.may_have_value(it)),
        }
    }
}
