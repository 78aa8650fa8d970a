//! Guessing a measure, relations between sizes, and ranks.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::termination::check::Pairs;
use crate::termination::check::linear::{implies, project};
use crate::termination::check::pairs::Rules;
use crate::termination::check::sizes::{FLOOR, Facts, Transition, guard};
use crate::termination::fault::{Checked, Fault};
use crate::termination::proof::{Inference, Linear, Name, Ranking, Sizes};
use crate::{Rule, Symbol, Term};

/// The most arguments of a function that is given a relation.
const MAX_ARITY: usize = 3;
/// The most sizes that tell the outcomes of tests apart.
const TAGS: usize = 3;
/// The most that a rank may rise in one pair, if it falls again in others.
const MAX_RISE: i64 = 2;

/// A ranking that removes pairs.
pub(super) fn rank(problem: &Pairs, budget: &Budget) -> Checked<Option<Inference>> {
    let calls = problem.pairs.iter().map(|pair| &pair.right);
    let usable = problem.usable(calls, |_, _| true, budget)?;
    let usable = usable
        .iter()
        .map(|&it| &problem.rules.all[it])
        .collect_vec();
    // A list is measured by its length, or by all that it holds.
    let measures = [false, true].map(|is_whole| measure(problem, &usable, is_whole));
    for (mut sizes, tags) in measures.into_iter().dedup() {
        relate(&mut sizes, &tags, &usable, &problem.rules, budget)?;
        let steps = (problem.pairs.iter()).map(|pair| sizes.step(problem, pair, budget));
        let mut ranker = Ranker::new(problem, steps.try_collect()?, budget);
        if let Some(ranking) = ranker.extend(&mut Vec::new())? {
            return Ok(Some(Inference::Ranking(Ranking { sizes, ..ranking })));
        }
    }
    Ok(None)
}

/// `constant`, plus each of these unknowns with its coefficient.
fn sum(constant: i64, parts: impl IntoIterator<Item = (usize, i64)>) -> Linear {
    let mut sum = vec![constant];
    for (index, coefficient) in parts {
        sum.resize(sum.len().max(index + 2), 0);
        sum[index + 1] += coefficient;
    }
    Linear(sum)
}

/// Sizes for constructors, and the constants that are *tags*: those like `true`, which are matched
/// where no larger term is. Each has a size of its own, and other constants have none.
fn measure(problem: &Pairs, usable: &[&Rule], is_whole: bool) -> (Sizes, BTreeSet<Symbol>) {
    let all = || problem.pairs.iter().chain(usable.iter().copied());
    let mut places: BTreeMap<_, Vec<&Term>> = BTreeMap::new();
    for term in all().flat_map(|rule| rule.left.subterms()) {
        for (index, pattern) in term
            .arguments()
            .iter()
            .enumerate()
            .filter(|it| !it.1.is_var())
        {
            places
                .entry((term.root(), index))
                .or_default()
                .push(pattern);
        }
    }
    let (flat, deep): (Vec<_>, Vec<_>) =
        (places.into_values()).partition(|all| all.iter().all(|it| it.arguments().is_empty()));
    let roots = |all: Vec<Vec<&Term>>| all.concat().iter().filter_map(|it| it.root()).collect();
    let (flat, deep): (BTreeSet<_>, BTreeSet<_>) = (roots(flat), roots(deep));
    let tags = &flat - &deep;
    let mut sizes = Sizes::default();
    for (number, &tag) in tags.iter().enumerate() {
        (sizes.measure).insert(Name(tag), Linear::constant(1 + (number % TAGS) as i64));
    }
    for term in all().flat_map(|rule| rule.left.subterms().chain(rule.right.subterms())) {
        if let (Some(root), arity @ 1..) = (term.root(), term.arguments().len())
            && !Name(root).is_marked()
            && !problem.rules.define(Some(root))
        {
            let counted = if is_whole { 0 } else { arity - 1 }..arity;
            (sizes.measure).insert(Name(root), sum(1, counted.map(|it| (it, 1))));
        }
    }
    (sizes, tags)
}

/// Gives the usable functions measures and relations.
fn relate(
    sizes: &mut Sizes,
    tags: &BTreeSet<Symbol>,
    usable: &[&Rule],
    rules: &Rules,
    budget: &Budget,
) -> Checked<()> {
    let functions = usable
        .iter()
        .filter_map(|it| Some((it.left.root()?, it.left.arguments().len())));
    let functions: BTreeMap<_, _> = functions.filter(|it| it.1 <= MAX_ARITY).collect();
    let mut tests = tags.clone();
    for rule in functions.iter().flat_map(|_| usable) {
        let is_test = rule.right.root().is_some_and(|it| tests.contains(&it));
        tests.extend(rule.left.root().filter(|_| is_test));
    }
    let numeric = functions.iter().filter(|it| !tests.contains(it.0));
    measure_calls(
        sizes,
        numeric.map(|it| (*it.0, *it.1)).collect(),
        rules,
        budget,
    )?;

    // Every claim is made at first, and those that do not follow are dropped until all the rest do.
    let mut alive = BTreeMap::new();
    for (&function, &arity) in &functions {
        let cases = if tests.contains(&function) {
            1 + tags.len().min(TAGS)
        } else {
            2
        };
        alive.insert(function, vec![claims(arity + 1); cases]);
        (sizes.relations).insert(Name(function), vec![vec![Linear::constant(-1)]; cases]);
    }
    let mut due: BTreeSet<_> = functions.keys().copied().collect();
    while let Some(function) = due.pop_first()
        && let Some(relation) = alive.get_mut(&function)
    {
        let before = relation.clone();
        for call in sizes.calls(function, rules, budget)? {
            let values = [&call.before[..], &call.after].concat();
            for (facts, case) in call.cases.iter().cartesian_product(0..before.len()) {
                let facts = [&facts[..], &guard(&call.after[0], case, before.len())?].concat();
                if project(facts.clone(), 0, budget)?.is_some() {
                    let follows = |it: &Linear| implies(&facts, &it.at(&values)?, budget);
                    relation[case].retain(|it| follows(it) == Ok(true));
                }
            }
        }
        if *relation != before {
            let result = Linear::unknown(functions[&function] + 1);
            let cases = relation.iter().enumerate();
            let cases =
                cases.map(|(case, all)| fewest(all, guard(&result, case, before.len())?, budget));
            sizes.relations.insert(Name(function), cases.try_collect()?);
            let callers = usable
                .iter()
                .filter(|it| it.right.symbols().contains(&function));
            due.extend(
                callers
                    .filter_map(|it| it.left.root())
                    .filter(|it| functions.contains_key(it)),
            );
        }
    }
    Ok(())
}

/// A call may be stuck, and its size should then spoil no relation. So it is the greatest of a few
/// sums that no rule lowers.
fn measure_calls(
    sizes: &mut Sizes,
    functions: Vec<(Symbol, usize)>,
    rules: &Rules,
    budget: &Budget,
) -> Checked<()> {
    let mut choices = Vec::new();
    for (function, arity) in functions {
        let subsets = (0..arity)
            .powerset()
            .map(|it| sum(0, it.into_iter().map(|at| (at, 1))));
        let larger = [sum(1, [(0, 1)]), sum(0, [(0, 2)])]
            .into_iter()
            .filter(|_| arity == 1);
        let mut sums = subsets.chain(larger).collect_vec();
        sizes
            .measure
            .extend(sums.pop().map(|it| (Name(function), it)));
        choices.push((function, sums));
    }
    fn size(sizes: &Sizes, term: &Term) -> Checked<Linear> {
        let values: Vec<_> = term
            .arguments()
            .iter()
            .map(|it| size(sizes, it))
            .try_collect()?;
        match term {
            Term::Var(variable) => Ok(Linear::unknown(1 + variable.0 as usize)),
            Term::App(symbol, _) => sizes.of(*symbol, &values),
        }
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (function, sums) in &mut choices {
            for (_, rule) in rules.at(Some(*function)) {
                budget.spend(4 * (rule.left.size() + rule.right.size()))?;
                let gain = size(sizes, &rule.right)?.above(&size(sizes, &rule.left)?, 0)?;
                if gain.0.iter().any(|&it| it < 0)
                    && let Some(next) = sums.pop()
                {
                    sizes.measure.insert(Name(*function), next);
                    has_changed = true;
                    break;
                }
            }
        }
    }
    Ok(())
}

/// What a relation between this many sizes may say, the simplest first.
fn claims(count: usize) -> Facts {
    let mut all = vec![Linear::constant(-1)];
    for x in 0..count {
        all.extend([(-1, 1), (-2, 1), (0, -1), (1, -1)].map(|(k, a)| sum(k, [(x, a)])));
    }
    for (x, y) in (0..count).tuple_combinations() {
        all.push(sum(-1, [(x, 1), (y, 1)]));
        for (x, y) in [(x, y), (y, x)] {
            all.extend([-1, 0, 1].map(|k| sum(k, [(x, 1), (y, -1)])));
        }
    }
    let result = count - 1;
    if count == 2 {
        let halves = [(0, 1, -2), (1, -1, 2), (0, -2, 1), (0, 2, -1)];
        all.extend(halves.map(|(k, a, b)| sum(k, [(0, a), (result, b)])));
    }
    for ((x, y), sign) in (0..result).tuple_combinations().cartesian_product([1, -1]) {
        let signs = [(1, 1), (1, -1), (-1, 1)];
        all.extend(signs.map(|(a, b)| sum(0, [(x, a * sign), (y, b * sign), (result, -sign)])));
    }
    all
}

/// `claims` without those that follow from the others and what is `known`.
fn fewest(claims: &[Linear], known: Facts, budget: &Budget) -> Checked<Facts> {
    let mut kept = claims.to_vec();
    for index in (0..kept.len()).rev() {
        let claim = kept.remove(index);
        match implies(&[&kept[..], &known].concat(), &claim, budget) {
            Ok(true) => {}
            Ok(false) | Err(Fault::TooLarge) => kept.insert(index, claim),
            Err(fault) => return Err(fault),
        }
    }
    Ok(kept)
}

/// Tries ranks for one marked symbol after another.
struct Ranker<'a> {
    /// Each with the ranks that it may have, but for their constants.
    symbols: Vec<(Symbol, Vec<Linear>)>,
    /// For each pair, the indices of its two symbols.
    ends: Vec<[usize; 2]>,
    steps: Vec<Transition>,
    /// By how much a pair lowers one rank to another, if it does not raise it too much.
    falls: FxHashMap<(usize, [usize; 2]), Option<i64>>,
    budget: &'a Budget,
}

impl<'a> Ranker<'a> {
    fn new(problem: &Pairs, steps: Vec<Transition>, budget: &'a Budget) -> Self {
        let sides = problem.pairs.iter().flat_map(|it| [&it.left, &it.right]);
        let roots = sides.filter_map(|it| Some((it.root()?, it.arguments().len().min(8))));
        let symbols = roots.unique().map(|(root, arity)| {
            let two = (0..arity)
                .tuple_combinations()
                .cartesian_product([(1, -1), (-1, 1), (1, 1)]);
            let two = two.map(|((x, y), (a, b))| sum(0, [(x, a), (y, b)]));
            let one = [1, -1].into_iter().cartesian_product(0..arity);
            (
                root,
                one.map(|(a, x)| sum(0, [(x, a)])).chain(two).collect(),
            )
        });
        let symbols: Vec<(Symbol, Vec<Linear>)> = symbols.collect();
        let index = |side: &Term| {
            symbols
                .iter()
                .take_while(|it| Some(it.0) != side.root())
                .count()
        };
        Ranker {
            ends: (problem
                .pairs
                .iter()
                .map(|it| [index(&it.left), index(&it.right)]))
            .collect(),
            symbols,
            steps,
            falls: FxHashMap::default(),
            budget,
        }
    }

    fn fall(&mut self, pair: usize, chosen: &[usize]) -> Checked<Option<i64>> {
        let key = (pair, self.ends[pair].map(|it| chosen[it]));
        self.budget.spend(1)?;
        if let Some(&known) = self.falls.get(&key) {
            return Ok(known);
        }
        let (ranks, mut most) = (
            self.ends[pair].map(|it| &self.symbols[it].1[chosen[it]]),
            None,
        );
        for gap in -MAX_RISE..=1 + MAX_RISE {
            if !self.steps[pair].falls(ranks, gap, self.budget)? {
                break;
            }
            most = Some(gap);
        }
        self.falls.insert(key, most);
        Ok(most)
    }

    fn extend(&mut self, chosen: &mut Vec<usize>) -> Checked<Option<Ranking>> {
        let mut falls = Vec::new();
        for pair in 0..self.ends.len() {
            if self.ends[pair].iter().all(|&it| it < chosen.len()) {
                let Some(fall) = self.fall(pair, chosen)? else {
                    return Ok(None);
                };
                falls.push((pair, fall));
            }
        }
        if self.constants(&falls, None).is_none() {
            return Ok(None);
        }
        let Some((_, ranks)) = self.symbols.get(chosen.len()) else {
            return self.finish(chosen, &falls);
        };
        for rank in 0..ranks.len() {
            chosen.push(rank);
            if let found @ Some(_) = self.extend(chosen)? {
                return Ok(found);
            }
            chosen.pop();
        }
        Ok(None)
    }

    /// Constants for the ranks with which no pair raises them, and one pair perhaps lowers them.
    fn constants(&self, falls: &[(usize, i64)], strict: Option<usize>) -> Option<Vec<i64>> {
        let mut constants = vec![0; self.symbols.len()];
        for _ in 0..=self.symbols.len() {
            let before = constants.clone();
            for &(pair, fall) in falls {
                let ([from, to], gap) = (self.ends[pair], i64::from(strict == Some(pair)));
                constants[from] = constants[from].max(constants[to] + gap - fall);
            }
            if before == constants {
                return Some(constants);
            }
        }
        None
    }

    fn finish(&self, chosen: &[usize], falls: &[(usize, i64)]) -> Checked<Option<Ranking>> {
        let (mut bounded, zero) = (BTreeSet::new(), Linear::constant(0));
        let rank = |symbol: usize| &self.symbols[symbol].1[chosen[symbol]];
        for (pair, step) in self.steps.iter().enumerate() {
            if step.falls([rank(self.ends[pair][0]), &zero], FLOOR, self.budget)? {
                bounded.insert(pair);
            }
        }
        let mut pairs = bounded.iter().copied().chain(0..self.ends.len());
        let constants = pairs.find_map(|pair| self.constants(falls, Some(pair)));
        let Some(constants) = constants.filter(|_| !bounded.is_empty()) else {
            return Ok(None);
        };
        let lowers = |&&(pair, fall): &&(usize, i64)| {
            fall + constants[self.ends[pair][0]] > constants[self.ends[pair][1]]
        };
        let mut decreasing: BTreeSet<_> = falls.iter().filter(lowers).map(|it| it.0).collect();
        if !decreasing.is_disjoint(&bounded) {
            bounded = &decreasing & &bounded;
            decreasing = bounded.clone();
        }
        let ranks = (self.symbols.iter().zip(constants).enumerate())
            .map(|(index, (it, k))| Checked::Ok((Name(it.0), rank(index).above(&zero, -k)?)));
        Ok(Some(Ranking {
            sizes: Sizes::default(),
            ranks: ranks.try_collect()?,
            decreasing,
            bounded,
        }))
    }
}
