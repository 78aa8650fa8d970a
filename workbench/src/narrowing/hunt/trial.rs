//! One enumerated system against one strategy.

use std::cell::OnceCell;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;

use itertools::Itertools;
use phi_rewriting::narrowing::{Class, Equality, Rules};
use phi_rewriting::{Rule, Symbol, System, Term, unify};

use super::enumerate::{Symbols, rule_size};
use super::functions::Functions;
use super::goal::{GoalResult, Sighting, confirm, sight};
use super::text::named;
use super::{Counterexample, Level, SMALLEST};
use crate::narrowing::universe::HerbrandUniverse;

/// The steps of the unrestricted search, and of the strategy's.
const STEPS: [usize; 2] = [24, 300];

/// What one thread has seen of one size.
#[derive(Default)]
pub(super) struct LevelCounts {
    /// The systems that had their first goals.
    pub(super) new_systems: u64,
    pub(super) undecided_systems: Vec<Vec<Rule>>,
    pub(super) goals: u64,
    pub(super) solvable_goals: u64,
    pub(super) undecided_goals: u64,
    /// With the number of its share.
    pub(super) found: Option<(usize, Counterexample)>,
}

impl Level<'_> {
    /// Tries every goal that makes up the size, with the rules in each order that can matter.
    pub(super) fn try_system(
        &self,
        symbols: &mut Symbols,
        rules: &[Rule],
        share: usize,
        tally: &mut LevelCounts,
    ) -> ControlFlow<()> {
        self.go_on(share)?;
        let size = self.size - rules.iter().map(rule_size).sum::<usize>();
        // A goal may use one constant that the rules do not.
        symbols.arities.push(0);
        let flow = match TrialSystem::new(self, symbols, rules, size) {
            None => Continue(()),
            Some(subject) if !overlap(rules) => subject.try_goals(symbols, size, share, tally),
            Some(_) => (rules.iter().cloned().permutations(rules.len())).try_for_each(|order| {
                let subject = TrialSystem::new(self, symbols, &order, size);
                subject.map_or(Continue(()), |it| it.try_goals(symbols, size, share, tally))
            }),
        };
        symbols.arities.pop();
        flow
    }

    pub(super) fn go_on(&self, share: usize) -> ControlFlow<()> {
        match self.hunt.deadline.passed() || self.winner.load(Ordering::Relaxed) < share {
            true => Break(()),
            false => Continue(()),
        }
    }
}

/// Whether two rules apply to the same call, so that the earlier one may win.
fn overlap(rules: &[Rule]) -> bool {
    rules.iter().tuple_combinations().any(|(a, b)| {
        a.left.root() == b.left.root()
            && unify(&a.left, &b.left.shift(a.variable_bound())).is_some()
    })
}

/// A system in the class, as far as that is cheap to tell.
struct TrialSystem<'a> {
    level: &'a Level<'a>,
    /// Its last symbol is the spare constant.
    system: System,
    rules: Rules,
    functions: Functions,
    /// Whether goals without the spare constant may be tried, and goals with it.
    admits: [bool; 2],
    is_proved: OnceCell<Option<bool>>,
}

impl<'a> TrialSystem<'a> {
    fn new(
        level: &'a Level<'a>,
        symbols: &mut Symbols,
        rules: &[Rule],
        size: usize,
    ) -> Option<Self> {
        let functions = Functions::new(rules, symbols.arities.len());
        let is_wanted = |_: &mut Symbols, goal: [Term; 2]| match functions.is_asked(&goal) {
            true => Break(()),
            false => Continue(()),
        };
        symbols.goals(size, &mut { is_wanted }).break_value()?;

        let (arities, spare) = (&symbols.arities, symbols.arities.len() - 1);
        let has_constant =
            (0..spare).any(|it| arities[it] == 0 && !functions.has(Symbol(it as u32)));
        let system = |count| System::new(named(&arities[..count], &functions), rules.to_vec());
        let is_in = |class: &Class, system: &System| {
            class.contains(system, &level.hunt.deadline) == Some(true)
        };
        let whole = system(spare + 1);
        let mut admits = [true; 2];
        for class in level.classes.iter().filter(|class| !class.needs_proof()) {
            match class {
                // A program with no constant is given one, so it has the same values either way.
                Class::Exhaustive if has_constant => {
                    admits = [is_in(class, &system(spare)), is_in(class, &whole)];
                }
                _ => is_in(class, &whole).then_some(())?,
            }
        }
        admits[0].then(|| Self {
            level,
            system: whole,
            rules: Rules::new(rules.to_vec(), Equality::Values),
            functions,
            admits,
            is_proved: OnceCell::new(),
        })
    }

    fn try_goals(
        &self,
        symbols: &mut Symbols,
        size: usize,
        share: usize,
        tally: &mut LevelCounts,
    ) -> ControlFlow<()> {
        if self.is_proved() == Some(false) {
            return Continue(());
        }
        let spare = Symbol(symbols.arities.len() as u32 - 1);
        let uses_spare = |goal: &[Term; 2]| goal.iter().flat_map(Term::symbols).contains(&spare);
        let is_tried = |goal: &[Term; 2]| {
            self.functions.is_asked(goal) && (self.admits[1] || !uses_spare(goal))
        };
        let mut universes = [false, true].map(|spare| self.universe(spare));
        let (goals, undecided) = (tally.goals, tally.undecided_goals);
        symbols.goals(size, &mut |_, goal| {
            if !is_tried(&goal) {
                return Continue(());
            }
            self.level.go_on(share)?;
            let outcome = self.try_goal(&goal, &mut universes[usize::from(uses_spare(&goal))]);
            tally.goals += 1;
            tally.solvable_goals += u64::from(outcome.is_solvable());
            tally.undecided_goals += u64::from(outcome.is_undecided());
            if let GoalResult::Lost(counterexample) = outcome {
                self.level.winner.fetch_min(share, Ordering::Relaxed);
                tally.found = Some((share, *counterexample));
                return Break(());
            }
            Continue(())
        })?;
        let mut stop_at_one = |_: &mut Symbols, goal| {
            if is_tried(&goal) {
                Break(())
            } else {
                Continue(())
            }
        };
        let is_new = (SMALLEST..size).all(|it| symbols.goals(it, &mut stop_at_one).is_continue());
        tally.new_systems += u64::from(is_new && tally.goals > goals);
        if tally.undecided_goals > undecided {
            tally.undecided_systems.push(self.system.rules.clone());
        }
        Continue(())
    }

    /// The values of the program, whose goal may or may not use the spare constant.
    fn universe(&self, uses_spare: bool) -> HerbrandUniverse {
        let signature = &self.system.signature;
        let mut symbols = signature
            .symbols()
            .filter(|it| !self.functions.has(*it))
            .collect_vec();
        if !uses_spare
            && symbols
                .iter()
                .filter(|&&it| signature.arity(it) == 0)
                .count()
                > 1
        {
            symbols.pop();
        }
        HerbrandUniverse::typeless(signature, symbols)
    }

    fn try_goal(&self, sides: &[Term; 2], universe: &mut HerbrandUniverse) -> GoalResult {
        let Level { strategy, hunt, .. } = *self.level;
        if !sides.iter().all(|it| self.functions.may_have_value(it)) {
            return GoalResult::NoSolution;
        }
        match sight(strategy, &self.rules, sides, universe, STEPS) {
            Sighting::Settled(result) => result,
            Sighting::Loss if self.is_proved() == Some(true) => {
                confirm(strategy, &self.system, sides, &hunt.deadline)
            }
            Sighting::Loss => GoalResult::Undecided,
        }
    }

    /// Whether it is in the classes that need a proof.
    fn is_proved(&self) -> Option<bool> {
        *self.is_proved.get_or_init(|| {
            let classes = self
                .level
                .classes
                .iter()
                .filter(|class| class.needs_proof());
            let mut is_sure = true;
            for class in classes {
                match class.contains(&self.system, &self.level.hunt.deadline) {
                    Some(false) => return Some(false),
                    known => is_sure &= known.is_some(),
                }
            }
            is_sure.then_some(true)
        })
    }
}
