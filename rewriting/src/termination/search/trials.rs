//! Finding loops by evaluating calls on sample values, arguments first and in every way.
//!
//! Results are remembered, so a long condition costs little the second time. That reaches loops
//! of dozens of steps, which unfolding does not.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::termination::check::Relative;
use crate::termination::check::pairs::Rules;
use crate::termination::proof::Loop;
use crate::{Position, Rule, Step, Substitution, Symbol, Term, matching};

/// The most results of one call, and the most ways to evaluate the arguments of one.
const MAX_RESULTS: usize = 8;
const MAX_WAYS: usize = 16;
const MAX_NESTING: usize = 30;
const MAX_SIZE: usize = 50;
const MAX_STEPS: usize = 100;
/// The most sample values, and the largest.
const MAX_SAMPLES: usize = 400;
const SAMPLE_SIZE: usize = 10;
/// How many calls are remembered before all are forgotten.
const MAX_KNOWN: usize = 20_000;

/// A term, and the steps that lead to it.
type Reduct = (Term, Vec<Step>);

enum Stop {
    Spent,
    /// `steps` lead to an instance, at `focus`, of the call that is under way at this depth.
    Recurs {
        depth: usize,
        steps: Vec<Step>,
        focus: Position,
    },
    Found(Loop),
}

impl Stop {
    /// The same, seen from before some steps, and from `path` further out.
    fn after(mut self, earlier: &[Step], path: &[usize]) -> Stop {
        if let Stop::Recurs { steps, focus, .. } = &mut self {
            *steps = earlier.iter().cloned().chain(inside(path, steps)).collect();
            *focus = [path, focus].concat();
        }
        self
    }
}

fn inside<'a>(path: &'a [usize], steps: &'a [Step]) -> impl Iterator<Item = Step> + 'a {
    (steps.iter()).map(move |it| Step::new(&[path, &it.position].concat(), it.rule))
}

struct Evaluator<'a> {
    rules: Rules,
    /// The functions whose calls a left side matches, and which are so also left as they are.
    matched: FxHashSet<Symbol>,
    known: FxHashMap<Term, Rc<[Reduct]>>,
    under_way: Vec<Term>,
    admits: &'a dyn Fn(&Loop) -> bool,
    budget: &'a Budget,
}

/// A loop that `admits` allows. Every other trial starts from one of the `suspects`.
pub(super) fn find(
    problem: &Relative,
    suspects: &[&Rule],
    admits: &dyn Fn(&Loop) -> bool,
    budget: &Budget,
) -> Option<Loop> {
    let lefts = problem.rules.iter().filter(|_| !problem.innermost);
    let mut evaluator = Evaluator {
        rules: Rules::new(problem.rules.clone()),
        matched: lefts.flat_map(|it| it.left.symbols().skip(1)).collect(),
        known: FxHashMap::default(),
        under_way: Vec::new(),
        admits,
        budget,
    };
    let small = problem.terms().filter(|it| it.fits(SAMPLE_SIZE));
    let values = small
        .filter(|it| it.is_ground())
        .cloned()
        .chain([Term::var(0)]);
    let mut samples = values.unique().sorted_by_key(Term::size).collect_vec();
    let (all, mut random) = (
        problem.rules.iter().collect_vec(),
        fastrand::Rng::with_seed(1),
    );
    let mut below = |bound: usize| random.u64(..bound.max(1) as u64) as usize;
    for from in [suspects, &all].into_iter().cycle() {
        let left = &from.get(below(from.len()))?.left;
        budget.spend(10 + 4 * left.size()).ok()?;
        let (are_same, mut value) = (below(3) == 0, None);
        let values = left.variables().into_iter().map(|variable| {
            let bound = 1 + below(samples.len());
            let index = value.filter(|_| are_same).unwrap_or_else(|| below(bound));
            (variable, samples[*value.insert(index)].clone())
        });
        let call = values.collect::<Substitution>().apply(left);
        if evaluator.known.len() > MAX_KNOWN {
            evaluator.known.clear();
        }
        match evaluator.call(call) {
            Ok(results) if !results.is_empty() => {
                let (value, _) = &results[below(results.len())];
                if samples.len() < MAX_SAMPLES
                    && value.fits(SAMPLE_SIZE)
                    && !samples.contains(value)
                {
                    let place = samples.partition_point(|it| it.size() <= value.size());
                    samples.insert(place, value.clone());
                }
            }
            Err(Stop::Found(found)) => return Some(found),
            _ => {}
        }
    }
    None
}

impl Evaluator<'_> {
    fn spend(&self, work: usize) -> Result<(), Stop> {
        self.budget.spend(work).map_err(|_| Stop::Spent)
    }

    /// The results of a term whose arguments are evaluated.
    fn call(&mut self, term: Term) -> Result<Rc<[Reduct]>, Stop> {
        if !term.fits(MAX_SIZE) {
            return Ok(Rc::new([]));
        }
        self.spend(3 + term.size() / 4)?;
        if term.is_var() || !self.rules.define(term.root()) {
            return Ok(Rc::new([(term, Vec::new())]));
        }
        if let Some(known) = self.known.get(&term) {
            return Ok(Rc::clone(known));
        }
        self.spend(self.under_way.len() / 2)?;
        if let Some(depth) = self
            .under_way
            .iter()
            .rposition(|it| matching(it, &term).is_some())
        {
            let (steps, focus) = (Vec::new(), Position::new());
            return Err(Stop::Recurs {
                depth,
                steps,
                focus,
            });
        }
        if self.under_way.len() == MAX_NESTING {
            return Ok(Rc::new([]));
        }
        self.under_way.push(term.clone());
        let results = self.rewrite(&term);
        self.under_way.pop();
        let results: Rc<[_]> = fewest(results?).into();
        self.known.insert(term, Rc::clone(&results));
        Ok(results)
    }

    fn rewrite(&mut self, term: &Term) -> Result<Vec<Reduct>, Stop> {
        let own = self.rules.at(term.root());
        let redexes = own.filter_map(|(index, it)| Some((index, matching(&it.left, term)?)));
        let (redexes, mut results) = (redexes.collect_vec(), Vec::new());
        self.spend(self.rules.at(term.root()).count())?;
        if redexes.is_empty() || term.root().is_some_and(|it| self.matched.contains(&it)) {
            results.push((term.clone(), Vec::new()));
        }
        for (rule, values) in redexes {
            let (step, right) = ([Step::new(&[], rule)], self.rules.all[rule].right.clone());
            match self
                .instance(&right, &values)
                .map_err(|it| it.after(&step, &[]))
            {
                Ok(all) => results.extend(
                    all.into_iter()
                        .map(|it| (it.0, [&step[..], &it.1].concat())),
                ),
                Err(Stop::Recurs {
                    depth,
                    steps,
                    focus,
                }) if depth + 1 == self.under_way.len() => {
                    let found =
                        Loop::along(term.clone(), &steps, focus, &self.rules.all, self.budget);
                    if let Some(found) = found.filter(self.admits) {
                        return Err(Stop::Found(found));
                    }
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(results)
    }

    /// The results of a right side, whose variables have these values.
    fn instance(&mut self, right: &Term, values: &Substitution) -> Result<Vec<Reduct>, Stop> {
        let Term::App(symbol, arguments) = right else {
            return Ok(vec![(values.apply(right), Vec::new())]);
        };
        let mut ways = vec![(Vec::new(), Vec::new())];
        for (index, argument) in arguments.iter().enumerate() {
            let results = phi_semantics::deep(|| self.instance(argument, values));
            let results = results.map_err(|it| it.after(&[], &[index]))?;
            let both = ways.iter().cartesian_product(&results).take(MAX_WAYS);
            let longer = both.map(|((done, steps), (value, own)): (&(Vec<_>, Vec<_>), _)| {
                let steps = steps
                    .iter()
                    .cloned()
                    .chain(inside(&[index], own))
                    .collect_vec();
                (done.iter().chain([value]).cloned().collect_vec(), steps)
            });
            ways = longer.collect();
            self.spend(ways.iter().map(|it| 1 + it.0.len() + it.1.len()).sum())?;
        }
        let mut results = Vec::new();
        for (values, steps) in ways {
            let own =
                (self.call(Term::app(*symbol, values))).map_err(|it| it.after(&steps, &[]))?;
            self.spend(own.iter().map(|it| 1 + steps.len() + it.1.len()).sum())?;
            results.extend(
                own.iter()
                    .map(|it| (it.0.clone(), [&steps[..], &it.1].concat())),
            );
        }
        Ok(fewest(results))
    }
}

fn fewest(mut results: Vec<Reduct>) -> Vec<Reduct> {
    results.retain(|it| it.1.len() <= MAX_STEPS);
    results.sort_by_cached_key(|(term, steps)| (term.size(), term.clone(), steps.len()));
    results.dedup_by(|a, b| a.0 == b.0);
    results.truncate(MAX_RESULTS);
    results
}
