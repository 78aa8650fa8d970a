//! Context-sensitive rewriting, in which nothing is rewritten inside a *frozen* argument.
//!
//! **The encoding** (Giesl and Middeldorp, 2004). Rules `l -> r` terminate in this sense just when
//! these do, in the usual one, where `i` is not frozen and the five symbols are new:
//!
//! ```text
//! active(l) -> mark(r)               active(f(.., xi, ..)) -> f(.., active(xi), ..)
//! top(mark(x)) -> top(proper(x))     f(.., mark(xi), ..) -> mark(f(.., xi, ..))
//! top(ok(x)) -> top(active(x))       proper(f(x1, ..)) -> f(proper(x1), ..)
//! proper(c) -> ok(c)                 f(ok(x1), ..) -> ok(f(x1, ..))
//! ```
//!
//! **Dependency pairs** (Alarcón and others, 2008) come only from calls that are not frozen. A
//! call that a right side freezes is *hidden*, and may thaw later, so there are also these pairs,
//! in which the argument of `thaw#` is frozen:
//!
//! ```text
//! l# -> thaw#(x)                    x is frozen everywhere in l, and not everywhere in r
//! thaw#(f(.., xi, ..)) -> thaw#(xi) a right side freezes f(.., t, ..), i is not frozen, and t has
//!                                   a call or a variable that is not frozen in t
//! thaw#(t) -> t#                    t is hidden
//! ```

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Relative;
use super::pairs::{Rules, dependency_pair};
use crate::budget::Budget;
use crate::termination::fault::{Checked, require};
use crate::termination::proof::{Encoding, Frozen, Name};
use crate::{Rule, Symbol, Term};

impl Frozen {
    pub(in crate::termination) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A marked symbol has the frozen arguments of the plain one.
    pub(in crate::termination) fn has(&self, symbol: Symbol, argument: usize) -> bool {
        Name(symbol) == Name::THAW || self.0.contains(&(Name(Name(symbol).unmarked()), argument))
    }

    /// The subterms that are not frozen, in preorder, and the outermost of those that are.
    pub(in crate::termination) fn split<'a>(&self, term: &'a Term) -> [Vec<&'a Term>; 2] {
        let (mut pending, mut parts) = (vec![term], [Vec::new(), Vec::new()]);
        while let Some(term) = pending.pop() {
            parts[0].push(term);
            for (index, argument) in term.arguments().iter().enumerate().rev() {
                match term.root().is_some_and(|root| self.has(root, index)) {
                    true => parts[1].push(argument),
                    false => pending.push(argument),
                }
            }
        }
        parts
    }

    /// The pairs with `thaw#` that come from `rule`.
    pub(super) fn thawing(&self, rule: &Rule, rules: &Rules) -> Vec<Rule> {
        let thaw = |term: &Term| Term::app(Name::THAW.0, [term.clone()]);
        let ([on_left, _], [open, frozen]) = (self.split(&rule.left), self.split(&rule.right));
        let on_left: FxHashSet<_> = on_left.into_iter().filter(|it| it.is_var()).collect();
        let migrating = open
            .into_iter()
            .filter(|it| it.is_var() && !on_left.contains(it));
        let mut pairs = (migrating.map(|x| dependency_pair(&rule.left, &thaw(x)))).collect_vec();
        let may_be_call = |term: &&Term| term.is_var() || rules.define(term.root());
        for hidden in frozen.into_iter().flat_map(Term::subterms) {
            if rules.define(hidden.root()) {
                pairs.push(dependency_pair(&thaw(hidden), hidden));
            }
            for (index, argument) in hidden.arguments().iter().enumerate() {
                let Some(root) = hidden.root().filter(|&it| !self.has(it, index)) else {
                    continue;
                };
                if self.split(argument)[0].iter().any(may_be_call) {
                    let general = general(root, hidden.arguments().len());
                    pairs.push(Rule::new(thaw(&general), thaw(&general.arguments()[index])));
                }
            }
        }
        pairs
    }
}

/// `symbol(x1, .., xn)`.
pub(super) fn general(symbol: Symbol, arity: usize) -> Term {
    Term::app(symbol, (0..arity as u32).map(Term::var))
}

/// The rules that `problem` encodes, or a part of whose encoding it is.
pub(super) fn decode(problem: &Relative, by: &Encoding, budget: &Budget) -> Checked<Relative> {
    let own = [by.active, by.mark, by.proper, by.ok, by.top].map(|it| it.0);
    require(own.iter().all_unique(), "the five symbols are not distinct")?;
    let [active, mark, proper, ok, top] =
        own.map(|f| move |term: &Term| Term::app(f, [term.clone()]));
    let x = &Term::var(0);
    let mut allowed = FxHashSet::from_iter([
        Rule::new(top(&mark(x)), top(&proper(x))),
        Rule::new(top(&ok(x)), top(&active(x))),
    ]);
    let sides = problem.rules.iter().flat_map(|it| [&it.left, &it.right]);
    let symbols = sides
        .flat_map(Term::subterms)
        .filter_map(|it| Some((it.root()?, it.arguments().len())));
    let symbols: BTreeSet<_> = symbols.filter(|it| !own.contains(&it.0)).collect();
    for (symbol, arity) in symbols {
        budget.spend(4 * (1 + arity) * (1 + arity))?;
        let call = &general(symbol, arity);
        if arity == 0 {
            allowed.insert(Rule::new(proper(call), ok(call)));
            continue;
        }
        allowed.insert(Rule::new(proper(call), call.map_arguments(proper)));
        allowed.insert(Rule::new(call.map_arguments(ok), ok(call)));
        for (i, x_i) in
            (call.arguments().iter().enumerate()).filter(|it| !by.frozen.has(symbol, it.0))
        {
            allowed.insert(Rule::new(active(call), call.with_argument(i, active(x_i))));
            allowed.insert(Rule::new(call.with_argument(i, mark(x_i)), mark(call)));
        }
    }
    let mut rules = Vec::new();
    for rule in problem.rules.iter().filter(|it| !allowed.contains(it)) {
        let inner = rule.left.at(&[0]).zip(rule.right.at(&[0]));
        let inner = inner
            .map(|(l, r)| Rule::new(l.clone(), r.clone()))
            .filter(|it| {
                let mut symbols = it.left.symbols().chain(it.right.symbols());
                it.is_proper()
                    && *rule == Rule::new(active(&it.left), mark(&it.right))
                    && symbols.all(|symbol| !own.contains(&symbol))
            });
        require(inner.is_some(), "a rule is no part of the encoding")?;
        rules.extend(inner);
    }
    Ok(Relative {
        frozen: by.frozen.clone(),
        ..Relative::new(&rules, &[])
    })
}
