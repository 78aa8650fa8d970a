//! Endless rewriting with no loop (after Emmes, Enger and Giesl, 2012).
//!
//! A *tower* `C^n[t]` is `t` inside `n` copies of a ground context, where `n` is a counter. A term
//! with towers stands for all its instances, in which counters are numbers. If it rewrites, with a
//! step by a strict rule, to a term that holds an instance of it, then so does that instance.
//!
//! A step may use a *lemma* `l ->* r`, proved by induction on the first counter: the sides are the
//! same at 0, and at `n + 1` the left rewrites to the right, perhaps by the lemma itself at `n`.
//!
//! Terms are compared once towers have been moved inwards by `C^n[C[t]] = C[C^n[t]]` and sorted by
//! `C^m[C^n[t]] = C^n[C^m[t]]`. Each step says which instance it uses, so nothing is searched for.

use itertools::Itertools;
use phi_semantics::deep;

use crate::budget::Budget;
use crate::termination::fault::{Checked, invalid, require};
use crate::termination::proof::{By, COUNTERS, Count, Instance, Move, Recurrence, Tower};
use crate::{Rule, Term, Variable, matching};

/// Contexts, whose holes are the variable 0.
#[derive(Clone, Copy)]
pub(in crate::termination) struct Contexts<'a> {
    pub(in crate::termination) all: &'a [Term],
    pub(in crate::termination) budget: &'a Budget,
}

impl<'a> Contexts<'a> {
    fn get(self, context: usize) -> Checked<&'a Term> {
        (self.all.get(context)).map_or_else(|| invalid("there is no such context"), Ok)
    }

    fn plug(self, context: usize, inner: &Term) -> Checked<Term> {
        (self.budget).bounded(self.get(context)?.map_variables(&mut |_| inner.clone()))
    }

    /// `t`, if `term` is `C[t]`.
    pub(in crate::termination) fn unplug(self, context: usize, term: &Term) -> Option<Term> {
        let found = matching(self.all.get(context)?, term)?;
        found.get(Variable(0)).cloned()
    }

    fn push(self, tower: Tower, term: Term) -> Checked<Term> {
        if let Some(inner) = self.unplug(tower.context, &term) {
            return self.plug(tower.context, &deep(|| self.push(tower, inner))?);
        }
        Ok(match Tower::of(&term) {
            Some((other, inner)) if other.context == tower.context && other < tower => {
                other.over(deep(|| self.push(tower, inner.clone()))?)
            }
            _ => tower.over(term),
        })
    }

    /// `term` inside `count` copies of a context.
    pub(in crate::termination) fn wrap(
        self,
        context: usize,
        count: &Count,
        mut term: Term,
    ) -> Checked<Term> {
        self.get(context)?;
        for &counter in &count.counters {
            require(counter < COUNTERS, "there is no such counter")?;
            term = (self.budget).bounded(self.push(Tower { context, counter }, term)?)?;
        }
        (0..count.constant).try_fold(term, |term, _| self.plug(context, &term))
    }

    /// An instance of `term`, in the form in which terms are compared.
    pub(in crate::termination) fn instance(self, term: &Term, by: &Instance) -> Checked<Term> {
        self.budget.spend(2)?;
        deep(|| match (term, Tower::of(term)) {
            (Term::Var(variable), _) => match by.terms.get(*variable) {
                Some(value) => self.instance(value, &Instance::default()),
                None => Ok(term.clone()),
            },
            (_, Some((Tower { context, counter }, inner))) => {
                self.wrap(context, &by.count(counter), self.instance(inner, by)?)
            }
            (Term::App(symbol, arguments), None) => {
                let arguments = arguments.iter().map(|it| self.instance(it, by));
                Ok(Term::App(*symbol, arguments.try_collect()?))
            }
        })
    }

    /// What one use of `rule` makes of `term`.
    pub(in crate::termination) fn take(
        self,
        rule: &Rule,
        step: &Move,
        term: &Term,
    ) -> Checked<Term> {
        let redex = self.instance(&rule.left, &step.instance)?;
        require(
            term.at(&step.position) == Some(&redex),
            "a step does not apply",
        )?;
        let next = term.replace(&step.position, self.instance(&rule.right, &step.instance)?);
        self.instance(&self.budget.bounded(next)?, &Instance::default())
    }
}

impl Recurrence {
    /// Confirms that `strict` does not terminate relative to `weak`, and gives the terms on the way.
    pub(in crate::termination) fn check(
        &self,
        strict: &[Rule],
        weak: &[Rule],
        budget: &Budget,
    ) -> Checked<Vec<Term>> {
        let (rules, all) = ([strict, weak].concat(), &self.contexts);
        let contexts = Contexts { all, budget };
        let has_hole = |it: &Term| !it.is_var() && it.variables() == [Variable(0)];
        require(
            all.iter().all(has_hole),
            "a context is not a ground term with holes",
        )?;
        let sides = rules.iter().flat_map(|it| [&it.left, &it.right]);
        let mut plain = sides.chain(all).flat_map(Term::subterms);
        require(
            plain.all(|it| Tower::of(it).is_none()),
            "a context has a tower",
        )?;

        // The lemmas before the `known`-th are proved, and that one, if any, is being proved.
        let follow = |start: Term, moves: &[Move], known: usize| {
            let mut terms = vec![budget.bounded(start)?];
            for step in moves {
                let is_at_n = step.instance.count(0) == Count::of(0);
                let rule = match step.by {
                    By::Rule(index) => rules.get(index),
                    By::Lemma(index) if index < known || index == known && is_at_n => {
                        self.lemmas.get(index).map(|it| &it.claim)
                    }
                    By::Lemma(_) => None,
                };
                let rule =
                    rule.map_or_else(|| invalid("a step uses what is not yet proved"), Ok)?;
                terms.push(contexts.take(rule, step, &terms[terms.len() - 1])?);
            }
            Checked::Ok(terms)
        };
        for (known, lemma) in self.lemmas.iter().enumerate() {
            let at = |side, count| contexts.instance(side, &Instance::counting(count));
            let (Rule { left, right }, zero) = (&lemma.claim, Count::default);
            require(
                at(left, zero())? == at(right, zero())?,
                "a lemma fails at 0",
            )?;
            let terms = follow(at(left, Count::next())?, &lemma.moves, known)?;
            require(
                terms.last() == Some(&at(right, Count::next())?),
                "a lemma fails at n + 1",
            )?;
        }
        let start = contexts.instance(&self.start, &Instance::default())?;
        let terms = follow(start, &self.moves, self.lemmas.len())?;
        let is_strict = |step: &Move| matches!(step.by, By::Rule(index) if index < strict.len());
        require(
            self.moves.iter().any(is_strict),
            "there is no step by a strict rule",
        )?;
        let again = contexts.instance(&self.start, &self.again)?;
        let recurs = terms.last().and_then(|it| it.at(&self.position)) == Some(&again);
        require(
            recurs,
            "the last term does not hold an instance of the first",
        )?;
        Ok(terms)
    }
}
