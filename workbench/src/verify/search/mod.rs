//! The search of one implication for a counterexample, as a value that is given turns.
//!
//! It is [`due`](CounterexampleSearch::due) for turns until it is over, and can be
//! [concluded](CounterexampleSearch::conclude) between any two.
//!
//! An instance is *unknown* if it was asked on its own and neither side could tell, or if the
//! engine refuted it and the oracle did not follow.

mod counts;
mod findings;
mod guesses;
mod levels;

use std::sync::Arc;

use phi_engine::Error;
use phi_semantics::{Answer, Deadline, Implication, PredicateId, Query};
use rustc_hash::FxHashMap;

use self::counts::Counting;
use self::guesses::Guessing;
use self::levels::Attempt;
use super::bounds::Extent;
use super::judge::{self, Ruling};
use super::runs::{EngineRun, is_ground};
use super::{Bounds, Check, Standing, Tally};
use crate::cross_check::Settings;

/// The most answers that one run keeps.
const KEPT: usize = 20_000;
/// How many hard instances get the full effort of both sides.
const PATIENCE: usize = 4;

const NESTED_FUNCTIONS: &str =
    "a variable holds functions inside data or as results, and those cannot be listed";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Instance {
    Holds,
    Unknown,
}

/// What the next turn does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    AllSolutions,
    Level(Bounds, Attempt),
    Count,
    BeyondBounds,
    FiniteTypes,
    Over,
}

pub(super) struct CounterexampleSearch {
    claim: Arc<Implication>,
    /// Its deadline is that of the present turn.
    settings: Settings,
    deadline: Deadline,
    /// When the bounds stop growing, so that some time is left for what follows.
    last_level: Deadline,
    /// The predicate of the conclusion, whose arguments are the last variables shown.
    predicate: Option<PredicateId>,
    extent: Extent,
    stage: Stage,
    /// The levels after the present one.
    levels: Box<dyn Iterator<Item = Bounds> + Send + Sync>,
    /// The steps left for whole levels, and for instances on their own.
    steps: u64,
    steps_alone: u64,
    last_steps: u64,
    counting: Counting,
    /// How many of the inputs have needed bounds so far.
    bounded: usize,
    /// The engine's finds that may not be the smallest.
    outside: Vec<Answer>,
    patience: usize,
    /// Whether some instance is known to keep a level from ending.
    loops: bool,
    asked: FxHashMap<String, Instance>,
    /// The search beyond the levels, which takes turns with the stages while there is a point to it.
    guessing: Option<Guessing>,
    /// Whether the counterexample is a guess that was confirmed, which a level may still better.
    is_guessed: bool,
    is_proved: bool,
    check: Check,
}

impl CounterexampleSearch {
    pub(super) fn new(
        claim: &Implication,
        settings: &Settings,
        predicate: Option<PredicateId>,
    ) -> Self {
        let query = &claim.premise;
        let mut types = query.shown.iter().map(|id| &query.variables[id.index()].ty);
        let has_functions = types.any(|ty| query.program.holds_function(ty));
        let tabled = has_functions
            .then(|| claim.with_function_tables())
            .flatten();
        let function_tables = tabled.is_some();
        // A table stands for an argument of the conclusion only where those are the inputs.
        let predicate = predicate.filter(|_| !has_functions || query.shown.len() == claim.inputs);
        let (stage, reason) = match has_functions && !function_tables {
            true => (Stage::Over, Some(NESTED_FUNCTIONS.into())),
            false => (Stage::AllSolutions, None),
        };
        let check = Check {
            standing: Standing::Undecided,
            text: query.text(),
            location: query.locate(query.span()),
            counterexample: None,
            holds_up_to: None,
            instances: Tally::AtLeast(0),
            exhausted: false,
            tests: 0,
            function_tables,
            unknown: Vec::new(),
            unconfirmed: 0,
            reason,
            proof: None,
            unproved: None,
        };
        let claim = Arc::new(tabled.unwrap_or_else(|| claim.clone()));
        let inputs = claim.premise.shown[..claim.inputs].iter();
        let types = inputs.map(|id| &claim.premise.variables[id.index()].ty);
        let extent = Extent::of(&claim.premise.program, types);
        let may_guess = is_free(settings) && stage != Stage::Over && claim.inputs > 0;
        Self {
            settings: settings.clone(),
            deadline: settings.oracle.deadline.clone(),
            last_level: settings.oracle.deadline.share(0.8),
            predicate,
            extent,
            stage,
            levels: Box::new(extent.levels(&settings.oracle)),
            steps: settings.steps,
            steps_alone: settings.steps / 4,
            last_steps: 0,
            counting: Counting::new(settings.steps),
            bounded: claim.inputs.min(1),
            outside: Vec::new(),
            patience: PATIENCE,
            loops: false,
            asked: FxHashMap::default(),
            guessing: may_guess.then(|| Guessing::new(&claim, settings)),
            is_guessed: false,
            is_proved: false,
            check,
            claim,
        }
    }

    /// About how many steps it will have spent after its next turn, unless it is over.
    pub(super) fn due(&self) -> Option<u64> {
        let guess = self.guessing.as_ref().and_then(Guessing::due);
        self.stage_due().into_iter().chain(guess).min()
    }

    fn stage_due(&self) -> Option<u64> {
        let all = self.settings.steps;
        let spent = (all - self.steps).saturating_add(all / 4 - self.steps_alone);
        let next = match self.stage {
            Stage::AllSolutions | Stage::FiniteTypes => 0,
            Stage::Level(_, attempt) => self.cost(attempt),
            Stage::Count | Stage::BeyondBounds => self.last_steps,
            Stage::Over => return None,
        };
        Some(spent.saturating_add(next))
    }

    /// Takes a turn, in its share of the time that `rivals` searches have left, itself included.
    pub(super) fn turn(&mut self, rivals: usize) -> Result<(), Error> {
        if self.due() != self.stage_due() {
            return self.guess(rivals);
        }
        let is_growing = matches!(self.stage, Stage::Level(..));
        let deadline = [&self.deadline, &self.last_level][usize::from(is_growing)];
        self.settings.oracle.deadline = deadline.share_among(rivals);
        // Tables are not all the functions, so to cover them proves nothing.
        let is_whole = !self.check.function_tables;
        let next = match self.stage {
            Stage::AllSolutions => {
                match is_free(&self.settings) && is_whole && self.all_solutions()? {
                    true => Stage::FiniteTypes,
                    false => self.next_level(),
                }
            }
            Stage::Level(bounds, attempt) => self.level(bounds, attempt)?,
            Stage::Count => {
                self.count()?;
                Stage::BeyondBounds
            }
            Stage::BeyondBounds => {
                if is_free(&self.settings) {
                    self.check.exhausted = self.beyond_bounds()? && is_whole;
                }
                Stage::FiniteTypes
            }
            Stage::FiniteTypes if self.extent.is_finite() && is_whole => {
                self.is_proved = self.by_finite_types();
                Stage::Over
            }
            Stage::FiniteTypes | Stage::Over => Stage::Over,
        };
        self.stage = match next {
            _ if self.is_refuted() => Stage::Over,
            _ if self.is_guessed => next.after_guess(),
            _ => next,
        };
        if self.is_refuted() || self.is_proved || self.check.exhausted {
            self.guessing = None;
        }
        Ok(())
    }

    /// What it has found so far, if that is a counterexample.
    pub(super) fn refutation(&self) -> Option<&Check> {
        self.check.counterexample.as_ref().map(|_| &self.check)
    }

    /// Whether a proof by induction would add anything by now. Finite types are covered first.
    pub(super) fn wants_proof(&self) -> bool {
        let may_be_covered =
            self.extent.is_finite() && !self.check.function_tables && self.due().is_some();
        !(self.is_proved || may_be_covered || self.check.counterexample.is_some())
    }

    pub(super) fn is_exercised(&self) -> bool {
        self.check.is_exercised()
    }

    /// How the implication stands after the turns so far.
    pub(super) fn conclude(self) -> Check {
        let mut check = self.check;
        let is_interrupted = self.deadline.is_interrupted();
        let reaches = |bounds: Bounds| bounds.reach(self.extent, &self.settings.oracle);
        let holds = check.holds_up_to.is_some_and(reaches) && check.unknown.is_empty();
        let is_untried = check.function_tables && !check.is_exercised();
        check.standing = if check.counterexample.is_some() {
            check.reason = None;
            Standing::Refuted
        } else if self.is_proved {
            (check.unknown, check.reason) = (Vec::new(), None);
            Standing::Proved
        } else if is_interrupted {
            check.reason = Some("it was interrupted".into());
            Standing::Undecided
        } else if holds && is_untried {
            check.reason = Some("no small function meets the premise".into());
            Standing::Undecided
        } else if holds {
            Standing::Holds
        } else {
            let limit = || "the limit on steps was reached".into();
            check.reason = check.reason.or(check.unknown.is_empty().then(limit));
            Standing::Undecided
        };
        check
    }

    /// If the premise has few solutions, however large, they are all checked at once.
    fn all_solutions(&mut self) -> Result<bool, Error> {
        let premise = self.briefly(&self.claim.premise, 20)?;
        if !premise.is_exhausted() || !premise.answers.iter().all(is_ground) {
            return Ok(false);
        }
        let violation = self.briefly(&self.claim.violation, 4)?;
        if !violation.is_exhausted() {
            return Ok(false);
        }
        if self.suspect(violation.answers, true)? {
            let hold = |bounds: Bounds, it: &Answer| bounds.holding(&it.terms, &it.values);
            self.check.holds_up_to = Some(premise.answers.iter().fold(Bounds::default(), hold));
            self.check.instances = Tally::Exactly(premise.answers.len() as u64);
            self.check.exhausted = true;
        }
        Ok(true)
    }

    /// A run with a fraction of the steps and of the time.
    fn briefly(&self, query: &Query, divisor: usize) -> Result<EngineRun, Error> {
        let mut settings = self.settings.clone();
        if let Some(time) = self.deadline.share_among(divisor).remaining() {
            settings.oracle.deadline = settings.oracle.deadline.within(time);
        }
        EngineRun::new(query, &settings, settings.steps / divisor as u64, KEPT)
    }

    /// A search with no bounds goes where the premise leads, such as to a constant of the program.
    /// Returns whether it ended with no counterexample.
    fn beyond_bounds(&mut self) -> Result<bool, Error> {
        let mut run = self.briefly(&self.claim.violation, 8)?;
        let is_exhausted = run.is_exhausted();
        run.answers.append(&mut self.outside);
        Ok(self.suspect(run.answers, false)? && is_exhausted)
    }

    /// Asks the oracle about all the instances of finite types at once, and returns whether that
    /// proves the claim.
    fn by_finite_types(&mut self) -> bool {
        let violation = &self.claim.violation;
        match judge::by_iterates(violation, &self.settings.oracle, 4) {
            Ruling::Confirmed(answer) => self.refute(&answer, false),
            Ruling::Dismissed => return self.check.unconfirmed == 0,
            Ruling::Unknown => {}
        }
        false
    }

    /// Whether it has the counterexample that it will report.
    fn is_refuted(&self) -> bool {
        self.check.counterexample.is_some() && !self.is_guessed
    }

    fn is_late(&self) -> bool {
        self.settings.oracle.deadline.passed()
    }
}

/// Whether the bounds are left to the search.
pub(super) fn is_free(settings: &Settings) -> bool {
    settings.oracle.size.is_none() && settings.oracle.ints.is_none()
}
