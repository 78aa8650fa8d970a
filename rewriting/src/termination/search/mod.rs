//! The search: which technique is tried when, and with how much of the work that is left.
//!
//! Nothing here is trusted. An inference is kept only if the checker accepts it.

mod algebra;
mod lemmas;
mod loops;
mod orders;
mod pairs;
mod path;
mod recurrence;
mod relation;
mod sizes;
mod symbols;
#[cfg(test)]
mod tests;
mod translation;
mod trials;

use rustc_hash::FxHashSet;

use self::algebra::Join;
use self::orders::Family;
use self::pairs::Attempt;
use super::check::pairs::dependency_pair;
use super::check::{Pairs, Problem, Relative};
use super::fault::Checked;
use super::proof::{Inference, Loop, Recurrence};
use super::{Fault, Proof};
use crate::budget::Budget;
use crate::{Rule, Term};

/// The strictly monotone orders that are tried before the search for a loop.
const QUICK_REMOVAL: &[Family] = &[Family::numbers(Join::Sum, 1, 2)];
/// Those that are tried last.
const FULL_REMOVAL: &[Family] = &[
    Family::numbers(Join::Sum, 2, 2),
    Family::PATH,
    Family::numbers(Join::Products, 2, 2),
    Family::matrices(2, 1),
    Family::numbers(Join::Sum, 1, 2).then_path(),
    Family::numbers(Join::Products, 2, 3),
    Family::numbers(Join::Squares, 3, 3),
    Family::matrices(2, 2),
    Family::matrices(3, 1),
];
/// Removing rules a few at a time is slow and long to read in a system larger than this.
const QUICK_REMOVAL_RULES: usize = 30;
/// The most work in looking for a loop before the costly orders are tried.
const QUICK_LOOP_WORK: u64 = 100_000;

/// What a search found.
pub(super) enum Verdict {
    Terminates(Proof),
    Loops(Loop),
    Recurs(Recurrence),
    /// The rules or dependency pairs that it could not deal with.
    Unknown(Vec<Rule>),
}

/// What counts as showing that rules do not terminate.
#[derive(Clone, Copy)]
pub(super) enum Refutations<'a> {
    None,
    Loops(&'a dyn Fn(&Loop) -> bool),
    /// Any loop, and any recurrence.
    All,
}

pub(super) fn decide(start: &Relative, refutations: Refutations, budget: &Budget) -> Verdict {
    let mut search = Search {
        start,
        refutations,
        inferences: Vec::new(),
        rest: start.clone(),
        open: None,
    };
    if let Some(found) = loops::by_improper_rule(start).find(|it| search.admits(it)) {
        return Verdict::Loops(found);
    }
    match search.run(budget) {
        Some(refuted) => refuted,
        None if search.rest.strict == 0 => Verdict::Terminates(Proof(search.inferences)),
        None => Verdict::Unknown(search.left_open()),
    }
}

struct Search<'a> {
    start: &'a Relative,
    refutations: Refutations<'a>,
    /// What reduces `start` to `rest`.
    inferences: Vec<Inference>,
    rest: Relative,
    /// Components of the dependency graph that hold every infinite chain, once they are known.
    open: Option<Vec<Pairs>>,
}

impl Search<'_> {
    /// Ends with a refutation, or with as little left in `rest` as it can.
    fn run(&mut self, budget: &Budget) -> Option<Verdict> {
        let is_relative = self.rest.strict < self.rest.rules.len();
        let translation = translation::find(self.start, budget);
        let is_encoded = matches!(translation, Some((Inference::ContextSensitive(_), _)));
        budget.share(if is_relative || is_encoded { 16 } else { 1 }, || {
            self.use_pairs(false, budget)
        });
        // Innermost steps are judged by the normal forms of all the rules, so none may go yet.
        if (is_relative || self.rest.rules.len() <= QUICK_REMOVAL_RULES && !self.rest.innermost)
            && budget.share(4, || self.remove_rules(QUICK_REMOVAL, budget))
        {
            budget.share(8, || self.use_pairs(false, budget));
        }
        let for_loop = QUICK_LOOP_WORK.min(budget.left() / 8);
        if let found @ Some(_) = budget.within(for_loop, || self.unfold(budget)) {
            return found;
        }
        if let found @ Some(_) = budget.share(24, || self.refute(budget)) {
            return found;
        }
        if let Some((inference, rules)) = translation.filter(|_| self.rest.strict > 0) {
            let translated = || decide(&rules, Refutations::None, budget);
            let work = budget.left() / 4 * if is_encoded { 3 } else { 1 };
            if let Verdict::Terminates(Proof(rest)) = budget.within(work, translated) {
                self.inferences = [inference].into_iter().chain(rest).collect();
                self.rest.strict = 0;
            }
        }
        // Relative rules seldom terminate, so for them rule removal is the better hope.
        if self.rest.strict < self.rest.rules.len() {
            budget.most(|| self.remove_rules(FULL_REMOVAL, budget));
            budget.share(2, || self.use_pairs(true, budget));
        } else {
            budget.most(|| self.use_pairs(true, budget));
            if budget.share(2, || self.remove_rules(FULL_REMOVAL, budget)) {
                budget.share(2, || self.use_pairs(true, budget));
            }
        }
        (budget.share(2, || self.unfold(budget))).or_else(|| self.refute(budget))
    }

    fn left_open(self) -> Vec<Rule> {
        let strict = &self.rest.rules[..self.rest.strict];
        let improper: Vec<_> = strict
            .iter()
            .filter(|it| !it.is_proper())
            .cloned()
            .collect();
        match self.open {
            Some(open) => open.into_iter().flat_map(|it| it.pairs).collect(),
            None if improper.is_empty() => strict.to_vec(),
            None => improper,
        }
    }

    /// Says whether any rule was removed.
    fn remove_rules(&mut self, families: &[Family], budget: &Budget) -> bool {
        let before = self.inferences.len();
        while self.rest.strict > 0
            && let Some((inference, open)) = families.iter().find_map(|family| {
                let inference = budget
                    .share(3, || family.remove_rules(&self.rest, budget))
                    .ok()??;
                let open = Problem::Rules(self.rest.clone()).infer(&inference, budget);
                Some((inference, accepted(open)?))
            })
        {
            self.inferences.push(inference);
            match open.into_iter().next() {
                Some(Problem::Rules(rest)) => self.rest = rest,
                _ => self.rest.strict = 0,
            }
        }
        self.inferences.len() > before
    }

    fn use_pairs(&mut self, is_thorough: bool, budget: &Budget) {
        if self.rest.strict == 0 {
            return;
        }
        let Ok(pairs) = Pairs::of(&self.rest, budget) else {
            return;
        };
        let mut attempt = Attempt::default();
        match attempt.prove(pairs, is_thorough, budget) {
            Ok(open) if open.is_empty() => {
                self.inferences.push(Inference::DependencyPairs);
                self.inferences.extend(attempt.inferences);
                self.rest.strict = 0;
            }
            Ok(open) => self.open = Some(open),
            Err(_) => {}
        }
    }

    fn admits(&self, found: &Loop) -> bool {
        let (rules, strict) = (&self.start.rules, self.start.strict);
        found.steps.iter().any(|it| it.0.rule < strict)
            && (!self.start.innermost || found.check_innermost(rules).is_ok())
            && match self.refutations {
                Refutations::None => false,
                Refutations::Loops(admits) => admits(found),
                Refutations::All => true,
            }
    }

    /// Says whether endless rewriting can lead from a left side to this part of its right side.
    /// There is none if no refutation is looked for.
    fn may_recur(&self) -> Option<impl Fn(&Term, &Term) -> bool> {
        let open: Option<FxHashSet<_>> =
            (self.open.as_ref()).map(|open| open.iter().flat_map(|it| &it.pairs).collect());
        let defined: FxHashSet<_> = self.rest.rules.iter().map(|it| it.left.root()).collect();
        let is_wanted = self.rest.strict > 0 && !matches!(self.refutations, Refutations::None);
        is_wanted.then_some(move |left: &Term, call: &Term| match &open {
            Some(open) => open.contains(&dependency_pair(left, call)),
            None => defined.contains(&call.root()),
        })
    }

    fn unfold(&self, budget: &Budget) -> Option<Verdict> {
        let found = loops::find(self.start, self.may_recur()?, &|it| self.admits(it), budget);
        found.ok()?.map(Verdict::Loops)
    }

    /// Runs the rules: on sample values, and on towers.
    fn refute(&self, budget: &Budget) -> Option<Verdict> {
        let (may_recur, mut suspects) = (self.may_recur()?, Vec::new());
        for rule in &self.start.rules {
            budget
                .spend(rule.right.size() * (rule.left.size() + rule.right.size()))
                .ok()?;
            if rule
                .right
                .subterms()
                .any(|call| may_recur(&rule.left, call))
            {
                suspects.push(rule);
            }
        }
        let has_towers = matches!(self.refutations, Refutations::All) && !self.start.innermost;
        let towers = || recurrence::find(self.start, &suspects, budget).ok()?;
        let recurs = has_towers.then(|| budget.share(2, towers)).flatten();
        // One whose counts do not grow hides a loop, which is easier to read.
        let grows = |it: &Recurrence| it.again.counts.iter().any(|it| !it.counters.is_empty());
        if !recurs.as_ref().is_some_and(grows)
            && let Some(found) = trials::find(self.start, &suspects, &|it| self.admits(it), budget)
        {
            return Some(Verdict::Loops(found));
        }
        recurs.map(Verdict::Recurs)
    }
}

/// The result of an inference that the SAT solver found, which the checker should never reject.
fn accepted<T>(result: Checked<T>) -> Option<T> {
    debug_assert!(
        !matches!(result, Err(Fault::Invalid(_))),
        "{:?}",
        result.err()
    );
    result.ok()
}
