//! Finding loops by unfolding rules, forwards and backwards (after Payet, 2008).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::termination::check::Relative;
use crate::termination::fault::Checked;
use crate::termination::proof::Loop;
use crate::{Position, Rule, Step, Substitution, Term, matching};

/// How much larger than the largest rule an unfolding may grow.
const GROWTH: usize = 60;
/// How often an unfolding is instantiated in the hope that it then repeats.
const INSTANTIATIONS: usize = 3;
/// The most unfoldings that are kept, which take about 100 MB.
const MAX_UNFOLDINGS: usize = 100_000;

/// `steps` lead from the left of `ends` to a term that has its right at `focus`.
#[derive(Clone, PartialEq, Eq)]
struct Unfolding {
    ends: Rule,
    steps: Vec<Step>,
    focus: Position,
}

/// The loop that an improper strict rule makes alone.
pub(super) fn by_improper_rule(problem: &Relative) -> impl Iterator<Item = Loop> {
    let strict = problem.rules[..problem.strict].iter().enumerate();
    strict.filter_map(|(index, rule)| {
        let (end, position) = match rule.extra_variables().first() {
            Some(&extra) => {
                let (position, _) = rule
                    .right
                    .positions()
                    .find(|it| *it.1 == Term::Var(extra))?;
                let start = Substitution::from_iter([(extra, rule.left.clone())]);
                (start.apply(&rule.right), position)
            }
            None if rule.left.is_var() => (rule.right.clone(), Position::new()),
            None => return None,
        };
        Some(Loop {
            start: rule.left.clone(),
            steps: vec![(Step::new(&[], index), end)],
            position,
        })
    })
}

/// A loop that `admits` allows. `may_recur` says whether one can lead from a left side to
/// a subterm of its right side.
pub(super) fn find(
    problem: &Relative,
    may_recur: impl Fn(&Term, &Term) -> bool,
    admits: &dyn Fn(&Loop) -> bool,
    budget: &Budget,
) -> Checked<Option<Loop>> {
    let rules = problem.rules.iter().enumerate();
    let rules = rules.filter(|(_, rule)| rule.is_proper()).collect_vec();
    let mut calls = Vec::new();
    for &(index, rule) in &rules {
        for (focus, call) in rule.right.positions().filter(|(_, call)| !call.is_var()) {
            budget.spend(rule.left.size() + call.size())?;
            if may_recur(&rule.left, call) {
                calls.push(Unfolding {
                    ends: Rule::new(rule.left.clone(), call.clone()),
                    steps: vec![Step::new(&[], index)],
                    focus,
                });
            }
        }
    }
    let sizes = calls.iter().map(|call| size(&call.ends));
    let mut search = Unfolder {
        problem,
        offset: problem
            .rules
            .iter()
            .map(Rule::variable_bound)
            .fold(0, u32::max),
        max_size: GROWTH + sizes.max().unwrap_or(0),
        rules,
        calls: &calls,
        admits,
        queue: BinaryHeap::new(),
        unfoldings: Vec::new(),
        seen: FxHashSet::default(),
        found: None,
        budget,
    };
    for call in &calls {
        search.add(call.clone(), &Substitution::default())?;
    }
    while search.found.is_none()
        && let Some(Reverse((_, next))) = search.queue.pop()
    {
        search.unfold(search.unfoldings[next].clone())?;
    }
    Ok(search.found)
}

struct Unfolder<'a> {
    problem: &'a Relative,
    /// The proper rules, with their indices.
    rules: Vec<(usize, &'a Rule)>,
    /// The unfoldings of one step.
    calls: &'a [Unfolding],
    /// What renames an unfolding apart from the rules.
    offset: u32,
    max_size: usize,
    admits: &'a dyn Fn(&Loop) -> bool,
    /// Indices of `unfoldings`, the smallest and shortest first.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    unfoldings: Vec<Unfolding>,
    seen: FxHashSet<(Rule, bool)>,
    found: Option<Loop>,
    budget: &'a Budget,
}

impl Unfolder<'_> {
    fn unfold(&mut self, from: Unfolding) -> Checked<()> {
        let Rule { left, right } = from.ends.shift(self.offset);
        for call in self.calls {
            if let Some(unifier) = self.budget.unify(&call.ends.left, &right)? {
                let mut next = from.clone();
                next.ends = Rule::new(left.clone(), call.ends.right.clone());
                next.steps.push(Step::new(&from.focus, call.steps[0].rule));
                next.focus.extend(&call.focus);
                self.add(next, &unifier)?;
            }
        }
        for (position, site) in sites(&right) {
            for (index, rule) in self.rules.clone() {
                if let Some(unifier) = self.budget.unify(&rule.left, site)? {
                    let mut next = from.clone();
                    next.ends =
                        Rule::new(left.clone(), right.replace(&position, rule.right.clone()));
                    next.steps
                        .push(Step::new(&[&from.focus[..], &position].concat(), index));
                    self.add(next, &unifier)?;
                }
            }
        }
        for (position, site) in sites(&left) {
            for (index, rule) in self.rules.clone() {
                if let Some(unifier) = self.budget.unify(&rule.right, site)? {
                    let mut next = from.clone();
                    next.ends =
                        Rule::new(left.replace(&position, rule.left.clone()), right.clone());
                    next.steps.insert(0, Step::new(&position, index));
                    self.add(next, &unifier)?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, mut new: Unfolding, unifier: &Substitution) -> Checked<()> {
        let Some(ends) = self.instance(&new.ends, unifier)? else {
            return Ok(());
        };
        new.ends = ends;
        let counts = new.steps.iter().any(|step| step.rule < self.problem.strict);
        if self.found.is_some() || !self.seen.insert((new.ends.clone(), counts)) {
            return Ok(());
        }
        if counts && let Some(start) = self.repeating(&new.ends)? {
            let (focus, rules) = (new.focus.clone(), &self.problem.rules);
            self.found =
                Loop::along(start, &new.steps, focus, rules, self.budget).filter(self.admits);
        }
        let weight = size(&new.ends) + 2 * new.steps.len();
        self.budget.spend(weight)?;
        if self.unfoldings.len() < MAX_UNFOLDINGS {
            self.queue.push(Reverse((weight, self.unfoldings.len())));
            self.unfoldings.push(new);
            return Ok(());
        }
        self.queue.clear();
        Ok(())
    }

    fn instance(&self, ends: &Rule, unifier: &Substitution) -> Checked<Option<Rule>> {
        let instance = Rule::new(unifier.apply(&ends.left), unifier.apply(&ends.right));
        let fits = instance.left.fits(self.max_size) && instance.right.fits(self.max_size);
        (self.budget).spend(if fits {
            3 * size(&instance)
        } else {
            self.max_size
        })?;
        Ok(fits.then(|| instance.canonical()))
    }

    /// An instance of the left end, such that the same instance of the right is an instance of it.
    fn repeating(&self, ends: &Rule) -> Checked<Option<Term>> {
        let mut ends = ends.clone();
        for _ in 0..INSTANTIATIONS {
            if matching(&ends.left, &ends.right).is_some() {
                return Ok(Some(ends.left));
            }
            let again = ends.left.shift(ends.variable_bound());
            let Some(apart) = self.budget.unify(&again, &ends.right)? else {
                break;
            };
            let unifier = self.budget.unify(&ends.left, &ends.right)?.unwrap_or(apart);
            match self.instance(&ends, &unifier)? {
                Some(instance) => ends = instance,
                None => break,
            }
        }
        Ok(None)
    }
}

impl Loop {
    /// The loop that takes these steps, unless its terms are too large.
    pub(super) fn along(
        start: Term,
        path: &[Step],
        position: Position,
        rules: &[Rule],
        budget: &Budget,
    ) -> Option<Loop> {
        let mut steps: Vec<(Step, Term)> = Vec::new();
        for step in path {
            let term = steps.last().map_or(&start, |(_, term)| term);
            steps.push((step.clone(), budget.bounded(step.apply(rules, term)?).ok()?));
        }
        Some(Loop {
            start,
            steps,
            position,
        })
    }
}

/// Where to unfold below the root: at symbols, and at variables whose copies may come to differ.
fn sites(term: &Term) -> impl Iterator<Item = (Position, &Term)> {
    let repeated = term.occurrences().duplicates().collect_vec();
    term.positions()
        .skip(1)
        .filter(move |(_, site)| match site {
            Term::Var(variable) => repeated.contains(variable),
            Term::App(..) => true,
        })
}

fn size(rule: &Rule) -> usize {
    rule.left.size() + rule.right.size()
}
