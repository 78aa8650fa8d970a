//! Ranking functions on the sizes of normal forms, for innermost chains. This is argument-size
//! analysis (Van Gelder, 1991), put to the use of bounded increase (Giesl and others, 2007).
//!
//! A *measure* gives each normal form a natural number, its size. A *relation* of `f` lists
//! inequalities between the sizes of normal arguments and of a normal form that innermost steps
//! make of the call: some for a result of size 0, some for size 1, and the last for any greater.
//! By induction on the steps, the relations hold if each holds of a call that is itself normal, and
//! of each rule given those of the calls on its right.
//!
//! Give each marked symbol an integer *rank*, a sum over the sizes of its arguments. If no pair
//! raises the rank, then no chain has infinitely many pairs that lower it and also infinitely many
//! at which it is above a fixed bound. A pair is judged together with any pair before it and any
//! left side after it, which is how the outcome of a test gets known.

use itertools::Itertools;
use phi_semantics::deep;

use super::linear::{implies, project};
use super::pairs::{Pairs, Rules};
use crate::budget::Budget;
use crate::termination::fault::{Checked, Fault, require};
use crate::termination::proof::{Linear, Name, Ranking, Sizes};
use crate::{Rule, Symbol, Term};

/// The fixed bound.
pub(in crate::termination) const FLOOR: i64 = -1000;
const MAX_CASES: usize = 200;
const MAX_UNKNOWNS: usize = 200;

/// Sums, none of which is negative.
pub(in crate::termination) type Facts = Vec<Linear>;

/// The sizes on the two sides of a rule or pair, and what is known of them in each possible case.
pub(in crate::termination) struct Transition {
    pub(in crate::termination) before: Vec<Linear>,
    pub(in crate::termination) after: Vec<Linear>,
    pub(in crate::termination) cases: Vec<Facts>,
}

/// Gives unknowns to variables and to the results of calls.
struct Reader<'a> {
    sizes: &'a Sizes,
    rules: &'a Rules,
    unknowns: usize,
    /// For each call, the cases of which one holds.
    calls: Vec<Vec<Facts>>,
    budget: &'a Budget,
}

impl Reader<'_> {
    /// The number before the first of `count` new unknowns.
    fn fresh(&mut self, count: usize) -> Checked<usize> {
        self.unknowns += count;
        (self.unknowns <= MAX_UNKNOWNS)
            .then_some(self.unknowns - count)
            .ok_or(Fault::TooLarge)
    }

    /// The sizes of the left side's arguments, and of the normal forms of the terms in `right`.
    fn rule(&mut self, rule: &Rule, right: &[Term]) -> Checked<[Vec<Linear>; 2]> {
        let offset = self.fresh(rule.variable_bound() as usize)?;
        let before = self.all(rule.left.arguments(), offset, true)?;
        Ok([before, self.all(right, offset, false)?])
    }

    fn all(&mut self, terms: &[Term], offset: usize, are_normal: bool) -> Checked<Vec<Linear>> {
        let each = terms
            .iter()
            .map(|it| deep(|| self.size(it, offset, are_normal)));
        each.try_collect()
    }

    fn size(&mut self, term: &Term, offset: usize, is_normal: bool) -> Checked<Linear> {
        self.budget.spend(4)?;
        let (symbol, mut values) = match term {
            Term::Var(variable) => return Ok(Linear::unknown(offset + 1 + variable.0 as usize)),
            Term::App(symbol, arguments) => (*symbol, self.all(arguments, offset, is_normal)?),
        };
        if is_normal || !self.rules.define(Some(symbol)) {
            return self.sizes.of(symbol, &values);
        }
        let result = Linear::unknown(self.fresh(1)? + 1);
        values.push(result.clone());
        if let Some(relation) = self.sizes.relations.get(&Name(symbol)) {
            let cases = relation.iter().enumerate().map(|(case, facts)| {
                let guard = guard(&result, case, relation.len())?.into_iter().map(Ok);
                facts.iter().map(|it| it.at(&values)).chain(guard).collect()
            });
            self.calls.push(cases.try_collect()?);
        }
        Ok(result)
    }

    /// `facts` with one case of each call, in every way that is not contradictory.
    fn cases(&self, facts: Facts) -> Checked<Vec<Facts>> {
        let mut cases = vec![facts];
        for call in std::iter::once(&vec![Vec::new()]).chain(&self.calls) {
            for (old, new) in std::mem::take(&mut cases).iter().cartesian_product(call) {
                let both = [&old[..], new].concat();
                cases.extend(project(both.clone(), 0, self.budget)?.map(|_| both));
            }
            if cases.len() > MAX_CASES {
                return Err(Fault::TooLarge);
            }
        }
        Ok(cases)
    }
}

/// That `result` falls under this one of `count` cases.
pub(in crate::termination) fn guard(result: &Linear, case: usize, count: usize) -> Checked<Facts> {
    let value = Linear::constant(case as i64);
    let at_most = (case + 1 < count).then(|| value.above(result, 0));
    at_most
        .into_iter()
        .chain([result.above(&value, 0)])
        .collect()
}

fn equal(lefts: &[Linear], rights: &[Linear]) -> Checked<Facts> {
    let pairs = lefts.iter().zip(rights);
    pairs
        .flat_map(|(a, b)| [a.above(b, 0), b.above(a, 0)])
        .collect()
}

impl Sizes {
    pub(in crate::termination) fn of(
        &self,
        symbol: Symbol,
        arguments: &[Linear],
    ) -> Checked<Linear> {
        let sum = self.measure.get(&Name(symbol));
        sum.map_or(Ok(Linear::constant(0)), |it| it.at(arguments))
    }

    fn reader<'a>(&'a self, rules: &'a Rules, budget: &'a Budget) -> Reader<'a> {
        Reader {
            sizes: self,
            rules,
            unknowns: 0,
            calls: Vec::new(),
            budget,
        }
    }

    /// From the arguments of a call to its result: by each rule, and by no step at all.
    pub(in crate::termination) fn calls(
        &self,
        function: Symbol,
        rules: &Rules,
        budget: &Budget,
    ) -> Checked<Vec<Transition>> {
        let mut all = Vec::new();
        for (_, rule) in rules.at(Some(function)) {
            let mut reader = self.reader(rules, budget);
            let [before, after] = reader.rule(rule, std::slice::from_ref(&rule.right))?;
            let cases = reader.cases(Vec::new())?;
            all.push(Transition {
                before,
                after,
                cases,
            });
        }
        if let Some(arity) = all.first().map(|it| it.before.len()) {
            self.reader(rules, budget).fresh(arity)?;
            let before = (1..=arity).map(Linear::unknown).collect_vec();
            let (after, cases) = (vec![self.of(function, &before)?], vec![Vec::new()]);
            all.push(Transition {
                before,
                after,
                cases,
            });
        }
        Ok(all)
    }

    /// From the arguments of a pair's left side to those of the next one in a chain.
    pub(in crate::termination) fn step(
        &self,
        problem: &Pairs,
        pair: &Rule,
        budget: &Budget,
    ) -> Checked<Transition> {
        let (mut before, mut after, mut cases) = (Vec::new(), Vec::new(), Vec::new());
        let earlier = (problem.pairs.iter()).filter(|it| it.right.root() == pair.left.root());
        let later = (problem.pairs.iter()).filter(|it| it.left.root() == pair.right.root());
        for (earlier, later) in earlier.cartesian_product(later) {
            let mut reader = self.reader(&problem.rules, budget);
            [before, after] = reader.rule(pair, pair.right.arguments())?;
            let own = reader.unknowns;
            let [_, given] = reader.rule(earlier, earlier.right.arguments())?;
            let [taken, _] = reader.rule(later, &[])?;
            for case in reader.cases([equal(&given, &before)?, equal(&after, &taken)?].concat())? {
                cases.extend(project(case, own, budget)?);
            }
        }
        let cases = cases.into_iter().unique().collect();
        Ok(Transition {
            before,
            after,
            cases,
        })
    }

    fn validate(&self, rules: &Rules, budget: &Budget) -> Checked<()> {
        let mut coefficients = self.measure.values().flat_map(|it| &it.0);
        require(coefficients.all(|&it| it >= 0), "a size may be negative")?;
        for (&Name(function), relation) in &self.relations {
            require(!relation.is_empty(), "a relation has no case")?;
            for call in self.calls(function, rules, budget)? {
                let values = [&call.before[..], &call.after].concat();
                for (facts, (case, claims)) in call
                    .cases
                    .iter()
                    .cartesian_product(relation.iter().enumerate())
                {
                    let facts =
                        [&facts[..], &guard(&call.after[0], case, relation.len())?].concat();
                    for claim in claims {
                        let follows = implies(&facts, &claim.at(&values)?, budget)?;
                        require(follows, "a relation between sizes does not follow")?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Transition {
    /// Whether `rank` before the step is always at least `gap` above `next` after it.
    pub(in crate::termination) fn falls(
        &self,
        [rank, next]: [&Linear; 2],
        gap: i64,
        budget: &Budget,
    ) -> Checked<bool> {
        for facts in &self.cases {
            let claim = rank.at(&self.before)?.above(&next.at(&self.after)?, gap)?;
            if !implies(facts, &claim, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The pairs without those that are decreasing, and without those that are bounded.
pub(super) fn remove_pairs(problem: &Pairs, by: &Ranking, budget: &Budget) -> Checked<Vec<Pairs>> {
    require(problem.innermost, "chains are not yet innermost")?;
    by.sizes.validate(&problem.rules, budget)?;
    let zero = Linear::constant(0);
    let rank = |side: &Term| {
        side.root()
            .and_then(|it| by.ranks.get(&Name(it)))
            .unwrap_or(&zero)
    };
    for (index, pair) in problem.pairs.iter().enumerate() {
        let step = by.sizes.step(problem, pair, budget)?;
        let gap = i64::from(by.decreasing.contains(&index));
        let falls = step.falls([rank(&pair.left), rank(&pair.right)], gap, budget)?;
        require(falls, "the rank of a pair does not decrease")?;
        let is_bounded = || step.falls([rank(&pair.left), &zero], FLOOR, budget);
        require(
            !by.bounded.contains(&index) || is_bounded()?,
            "the rank has no bound",
        )?;
    }
    let rests = [&by.decreasing, &by.bounded]
        .into_iter()
        .dedup()
        .map(|removed| {
            let exist = removed.last().is_some_and(|&it| it < problem.pairs.len());
            require(exist, "it removes nothing, or what does not exist")?;
            let kept = (0..problem.pairs.len()).filter(|it| !removed.contains(it));
            Ok(problem.part(&kept.collect_vec()))
        });
    rests.collect()
}
