//! Lemmas that apply a recursive rule `n` times at once, and matching against terms with towers.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::budget::Budget;
use crate::termination::check::recurrence::Contexts;
use crate::termination::fault::Checked;
use crate::termination::proof::{By, Count, Instance, Lemma, Move, Tower};
use crate::{Rule, Substitution, Term, Variable};

const MAX_CONTEXTS: usize = 4;
/// The largest rule that a lemma is made from.
const MAX_SIZE: usize = 100;

#[derive(Default)]
pub(super) struct Lemmas {
    pub(super) contexts: Vec<Term>,
    pub(super) all: Vec<Lemma>,
}

impl Lemmas {
    /// `grounds` are what a variable may be fixed to, so that a rule can follow itself.
    pub(super) fn new(rules: &[Rule], grounds: &[Term], budget: &Budget) -> Checked<Lemmas> {
        let mut lemmas = Lemmas::default();
        let is_built = |context: &Term| {
            let mut built = rules.iter().flat_map(|it| it.right.subterms());
            built.any(|it| {
                it.root() == context.root()
                    && matches!(budget.unify(context, &it.shift(1)), Ok(Some(_)))
            })
        };
        for (index, rule) in rules.iter().enumerate() {
            if !rule.is_proper() || rule.left.size() + rule.right.size() > MAX_SIZE {
                continue;
            }
            let fixings = rule.left.variables().into_iter().cartesian_product(grounds);
            let fixings = fixings.map(|(x, value)| Substitution::from_iter([(x, value.clone())]));
            for (number, fixing) in [Substitution::default()]
                .into_iter()
                .chain(fixings)
                .enumerate()
            {
                let (known, contexts) = (lemmas.all.len(), lemmas.contexts.len());
                let instance = Rule::new(fixing.apply(&rule.left), fixing.apply(&rule.right));
                budget.spend(4 * (instance.left.size() + instance.right.size()))?;
                for claim in lemmas.claims(&instance) {
                    // A tower cannot grow unless some right side adds to it.
                    if lemmas.contexts[contexts..].iter().all(is_built) {
                        lemmas
                            .all
                            .extend(lemmas.prove(claim, (index, rule), budget)?);
                    }
                }
                if lemmas.all.len() == known {
                    lemmas.contexts.truncate(contexts);
                } else if number == 0 {
                    break;
                }
            }
        }
        Ok(lemmas)
    }

    /// `l -> D[l']` may give `l^n -> D^n[l'^n]`, and `D[r'] -> r` may give `D^n[r'^n] -> r^n`.
    fn claims(&mut self, Rule { left, right }: &Rule) -> Vec<Rule> {
        let mut claims = Vec::new();
        for (plain, outer, is_left) in [(left, right, true), (right, left, false)] {
            let alike = outer.positions().filter(|it| it.1.root() == plain.root());
            for (position, inner) in alike.filter(|_| !plain.arguments().is_empty()) {
                let Some([plain, mut outer_side]) = self.iterated(plain, inner) else {
                    continue;
                };
                if !position.is_empty() {
                    let hole = Variable(outer.variable_bound());
                    let around = outer.replace(&position, Term::Var(hole));
                    let Some(tower) = self.tower(&around, hole, outer_side) else {
                        continue;
                    };
                    outer_side = tower;
                }
                let claim = Rule::new(plain, outer_side);
                claims.push(if is_left { claim } else { claim.reversed() });
            }
        }
        claims.into_iter().unique().collect()
    }

    /// The two terms, with a tower wherever one has a context around a variable of the other.
    fn iterated(&mut self, a: &Term, b: &Term) -> Option<[Term; 2]> {
        match (a, b) {
            _ if a == b => Some([a.clone(), b.clone()]),
            (Term::Var(x), _) => Some([a.clone(), self.tower(b, *x, a.clone())?]),
            (_, Term::Var(x)) => Some([self.tower(a, *x, b.clone())?, b.clone()]),
            (Term::App(f, lefts), Term::App(g, rights)) if f == g => {
                let pairs = lefts.iter().zip(rights.iter());
                let pairs: Option<Vec<_>> = pairs.map(|(a, b)| self.iterated(a, b)).collect();
                let pairs = pairs?;
                Some([0, 1].map(|side| Term::app(*f, pairs.iter().map(|it| it[side].clone()))))
            }
            _ => None,
        }
    }

    /// `inner` inside `n` copies of `around`, whose only variable must be `hole`.
    fn tower(&mut self, around: &Term, hole: Variable, inner: Term) -> Option<Term> {
        let around =
            (around.variables() == [hole]).then(|| around.map_variables(&mut |_| Term::var(0)))?;
        let parts = around
            .subterms()
            .filter(|it| !it.is_var() && !it.is_ground());
        let (least, copies) = parts.sorted_by_key(|it| it.size()).find_map(|part| {
            let next = |power: &Term| Some(part.map_variables(&mut |_| power.clone()));
            let powers = std::iter::successors(Some(part.clone()), next);
            let copies = powers
                .take_while(|it| it.fits(around.size()))
                .position(|it| it == around);
            Some((part, copies? + 1))
        })?;
        if !self.contexts.contains(least) && self.contexts.len() < MAX_CONTEXTS {
            self.contexts.push(least.clone());
        }
        let (context, counter) = (self.contexts.iter().position(|it| it == least)?, 0);
        Some((0..copies).fold(inner, |term, _| Tower { context, counter }.over(term)))
    }

    /// The step from `n` to `n + 1` is the rule and the claim itself, in one order or the other.
    fn prove(
        &self,
        claim: Rule,
        (index, rule): (usize, &Rule),
        budget: &Budget,
    ) -> Checked<Option<Lemma>> {
        let all = &self.contexts;
        let contexts = Contexts { all, budget };
        let at = |side, count| contexts.instance(side, &Instance::counting(count));
        let (start, end) = (
            at(&claim.left, Count::next())?,
            at(&claim.right, Count::next())?,
        );
        let claim = Rule::new(
            at(&claim.left, Count::of(0))?,
            at(&claim.right, Count::of(0))?,
        );
        let ways = [(By::Rule(index), rule), (By::Lemma(self.all.len()), &claim)];
        let moves = |term: &Term, (by, rule): (By, &Rule)| {
            let each = term.positions().filter_map(|(position, part)| {
                let instance = contexts.matching_at(&rule.left, part, vec![Count::of(0)])?;
                let step = Move {
                    by,
                    position,
                    instance,
                };
                Some((contexts.take(rule, &step, term).ok()?, step))
            });
            each.collect_vec()
        };
        for (a, b) in [(0, 1), (1, 0)] {
            for (middle, first) in moves(&start, ways[a]) {
                if let Some((_, second)) =
                    moves(&middle, ways[b]).into_iter().find(|it| it.0 == end)
                    && claim.left != claim.right
                {
                    let moves = vec![first, second];
                    return Ok(Some(Lemma { claim, moves }));
                }
            }
        }
        Ok(None)
    }
}

/// How many copies of a context a pattern asks for, and how many a term has in that place.
type Demand = [Count; 2];

impl Contexts<'_> {
    /// How many copies of a context are at the root of `term`, and what is inside them.
    fn peel(self, context: usize, term: &Term) -> (Count, Term) {
        let (mut count, mut term) = (Count::default(), term.clone());
        while let Some(inner) = self.unplug(context, &term) {
            (count.constant, term) = (count.constant + 1, inner);
        }
        while let Some((tower, inner)) = Tower::of(&term).filter(|it| it.0.context == context) {
            count.counters.push(tower.counter);
            term = inner.clone();
        }
        (count, term)
    }

    /// Walks the two terms together, and hands `meet` each tower of the pattern. What it returns
    /// is left over for the inside of that tower to match.
    fn walk(
        self,
        [pattern, term]: [&Term; 2],
        terms: &mut Substitution,
        meet: &mut dyn FnMut(Demand) -> Option<Count>,
    ) -> Option<()> {
        self.budget.spend(1).ok()?;
        if pattern.is_var() {
            return terms.extend_match(pattern, term).then_some(());
        }
        if let Some((Tower { context, .. }, _)) = Tower::of(pattern) {
            let [(asked, pattern), (there, term)] =
                [pattern, term].map(|it| self.peel(context, it));
            let rest = self.wrap(context, &meet([asked, there])?, term).ok()?;
            return self.walk([&pattern, &rest], terms, meet);
        }
        (pattern.root() == term.root()).then_some(())?;
        let mut pairs = pattern.arguments().iter().zip(term.arguments());
        pairs.try_for_each(|pair| self.walk(pair.into(), terms, meet))
    }

    fn matching_at(self, pattern: &Term, term: &Term, counts: Vec<Count>) -> Option<Instance> {
        let mut terms = Substitution::default();
        self.walk([pattern, term], &mut terms, &mut |demand| {
            left_over(&demand, &counts)
        })?;
        Some(Instance { terms, counts })
    }

    /// The instance of `pattern` that is `term`, with each counter in turn as great as it can be.
    pub(super) fn matching(self, pattern: &Term, term: &Term) -> Option<Instance> {
        let (mut demands, mut counts) = (Vec::new(), Vec::new());
        self.demands([pattern, term], &mut demands)?;
        let counters = demands.iter().flat_map(|it| it[0].counters.clone());
        for counter in 0..counters.max().map_or(0, |it| it + 1) {
            let mut most: Option<BTreeMap<Option<usize>, usize>> = None;
            for demand in &demands {
                let copies = demand[0]
                    .counters
                    .iter()
                    .filter(|&&it| it == counter)
                    .count();
                let Count { constant, counters } = left_over(demand, &counts)?;
                let mut here = BTreeMap::from([(None, constant)]);
                counters
                    .into_iter()
                    .for_each(|it| *here.entry(Some(it)).or_default() += 1);
                if let Some(copies) = std::num::NonZero::new(copies) {
                    for (part, least) in most.get_or_insert_with(|| here.clone()) {
                        *least = (here.get(part).unwrap_or(&0) / copies.get()).min(*least);
                    }
                }
            }
            let most = most.unwrap_or_default();
            let counters = most.iter().flat_map(|(part, &k)| vec![*part; k]).flatten();
            counts.push(Count {
                counters: counters.collect(),
                constant: most.get(&None).copied().unwrap_or(0),
            });
        }
        self.matching_at(pattern, term, counts)
    }

    fn demands(self, [pattern, term]: [&Term; 2], found: &mut Vec<Demand>) -> Option<()> {
        if let Some((Tower { context, .. }, _)) = Tower::of(pattern) {
            let [(asked, pattern), (there, term)] =
                [pattern, term].map(|it| self.peel(context, it));
            found.push([asked, there]);
            return self.demands([&pattern, &term], found);
        }
        (pattern.is_var() || pattern.root() == term.root()).then_some(())?;
        let mut pairs = pattern.arguments().iter().zip(term.arguments());
        pairs.try_for_each(|pair| self.demands(pair.into(), found))
    }
}

/// What a term has beyond what is asked for, once the first counters have these values.
fn left_over([asked, there]: &Demand, counts: &[Count]) -> Option<Count> {
    let mut rest = there.clone();
    for count in asked.counters.iter().filter_map(|&it| counts.get(it)) {
        rest.constant = rest.constant.checked_sub(count.constant)?;
        for counter in &count.counters {
            rest.counters
                .remove(rest.counters.iter().position(|it| it == counter)?);
        }
    }
    Some(rest)
}
