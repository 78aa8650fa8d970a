//! How near a specimen is to being a counterexample.

use itertools::Itertools;
use phi_rewriting::confluence::{self, Answer, Effort};
use phi_rewriting::narrowing::{Class, Equality, Rules, Stop, Strategy, covers};
use phi_rewriting::{Peak, Rule, System, Term, critical_peaks, reducts};
use phi_semantics::Deadline;
use rustc_hash::FxHashSet;

use super::specimen::{Specimen, map};
use crate::narrowing::hunt::goal::{GoalResult, Sighting, confirm, search, sight, unrestricted};
use crate::narrowing::universe::HerbrandUniverse;

/// The steps of the unrestricted search, and of the strategy's.
const STEPS: [usize; 2] = [40, 120];
/// The steps of each search in telling what the strategy prunes.
const PRUNING_STEPS: usize = 20;
/// How many terms are looked at for a join or a loop.
const REDUCTS: usize = 12;
/// The largest of those, and of the terms that a new rule is made from.
const LARGEST: usize = 16;

pub(super) struct Judge<'a> {
    pub(super) strategy: &'a dyn Strategy,
    pub(super) classes: &'a [Class],
    pub(super) deadline: &'a Deadline,
}

/// What came of a specimen, and what suggests changes to it.
#[derive(Default)]
pub(super) struct Appraisal {
    /// There is none if it is seen to be outside a class.
    pub(super) result: Option<GoalResult>,
    /// The higher, the more promising.
    pub(super) score: i32,
    /// Terms that unrestricted narrowing reaches, and the strategy does not.
    pub(super) pruned: Vec<Term>,
    /// Critical pairs that are not seen to join, if confluence is required.
    pub(super) unjoined: Vec<Peak>,
}

impl Judge<'_> {
    /// A specimen that is outside a class may still be on the way to one that is inside, so it
    /// only loses points. `None` if it is outside a class that most changes keep to. `effort` is
    /// for a proof of confluence.
    pub(super) fn appraise(&self, specimen: &Specimen, effort: Effort) -> Option<Appraisal> {
        let ((system, functions), sides) = (specimen.system(), specimen.goal.as_ref()?);
        let (mut appraisal, mut flaws) = (Appraisal::default(), 0);
        for class in self.classes {
            let is_in = || class.contains(&system, self.deadline) == Some(true);
            match class {
                Class::Confluent => appraisal.unjoined = unjoined(&system.rules),
                Class::Terminating => flaws += loops(&system.rules),
                Class::Exhaustive => flaws += usize::from(!is_in()),
                _ => is_in().then_some(())?,
            }
        }
        flaws += appraisal.unjoined.len();

        let rules = Rules::new(system.rules.clone(), Equality::Values);
        let constructors = system.signature.symbols().filter(|&it| !functions.has(it));
        let mut universe = HerbrandUniverse::typeless(&system.signature, constructors);
        let sighting = match sides.iter().all(|it| functions.may_have_value(it)) {
            true => sight(self.strategy, &rules, sides, &mut universe, STEPS),
            false => Sighting::Settled(GoalResult::NoSolution),
        };
        let (result, points) = match sighting {
            Sighting::Loss if flaws > 0 => (GoalResult::Undecided, 60),
            Sighting::Loss => (self.confirm(&system, sides, effort), 0),
            Sighting::Settled(result) => {
                let (pruned, ends) = self.pruned(&rules, sides);
                let points = 3 * pruned.len().min(3) as i32
                    + 6 * i32::from(ends)
                    + 8 * i32::from(result.is_solvable());
                appraisal.pruned = pruned;
                (result, points)
            }
        };
        appraisal.score = points - 5 * flaws as i32;
        appraisal.result = (flaws == 0).then_some(result);
        Some(appraisal)
    }

    fn confirm(&self, system: &System, sides: &[Term; 2], effort: Effort) -> GoalResult {
        let is_in = |class: &Class| match class {
            Class::Confluent => matches!(
                confluence::decide(system, effort, self.deadline),
                Ok(Answer::Proved(proof)) if proof.is_confluent()
            ),
            _ => class.contains(system, self.deadline) == Some(true),
        };
        match confirm(self.strategy, system, sides, self.deadline) {
            GoalResult::Lost(_) if !self.classes.iter().all(is_in) => GoalResult::Undecided,
            result => result,
        }
    }

    /// The terms that the strategy does not reach, and whether its search ends.
    fn pruned(&self, rules: &Rules, sides: &[Term; 2]) -> (Vec<Term>, bool) {
        let [(mut all, _), (own, ends)] = [unrestricted(), self.strategy].map(|strategy| {
            let mut search = search(strategy, rules, (sides, false), PRUNING_STEPS);
            search.by_ref().for_each(drop);
            let sides = search.nodes().iter().flat_map(|it| it.step.goal.sides());
            let terms = sides.filter(|it| it.fits(LARGEST)).flat_map(Term::subterms);
            let terms = terms.filter(|it| !it.arguments().is_empty()).cloned();
            (terms.collect_vec(), search.stop() == Some(Stop::Exhausted))
        });
        let shape = |term: &Term| map(term, &|it| it.root().map_or(Term::var(0), |_| it));
        let mut met: FxHashSet<_> = own.iter().map(shape).collect();
        all.retain(|term| met.insert(shape(term)));
        (all, ends)
    }
}

/// `start`, and the first terms that it rewrites to.
fn descendants(rules: &[Rule], start: Term) -> Vec<Term> {
    let (mut met, mut done) = (vec![start], 0);
    while done < met.len() && met.len() < REDUCTS {
        for (_, next) in reducts(rules, &met[done]) {
            if next.fits(LARGEST) && !met.contains(&next) {
                met.push(next);
            }
        }
        done += 1;
    }
    met
}

fn unjoined(rules: &[Rule]) -> Vec<Peak> {
    let is_apart = |peak: &Peak| {
        let [lefts, rights] = [&peak.left, &peak.right].map(|it| descendants(rules, it.clone()));
        !lefts.iter().any(|it| rights.contains(it))
    };
    critical_peaks(rules).flatten().filter(is_apart).collect()
}

/// How many rules soon lead to an instance of their own left side.
fn loops(rules: &[Rule]) -> usize {
    let recurs = |rule: &&Rule| {
        let later = descendants(rules, rule.right.clone());
        let mut parts = later.iter().flat_map(Term::subterms);
        parts.any(|it| covers(std::slice::from_ref(&rule.left), std::slice::from_ref(it)))
    };
    rules.iter().filter(recurs).count()
}
