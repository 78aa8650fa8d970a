//! Counterexamples beyond the levels, as the falsifier guesses them.
//!
//! A guess counts for nothing until the engine finds it a counterexample too, and even then it is
//! only a suspect for the oracle.

use phi_engine::Error;
use phi_falsifier::{Falsifier, Guess};
use phi_semantics::Implication;

use super::levels::Attempt;
use super::{CounterexampleSearch, Stage};
use crate::cross_check::Settings;
use crate::verify::runs::EngineRun;

/// The levels get this many steps before the first guess, since they find a smallest counterexample.
const HEAD_START: u64 = 100_000;
/// How many steps the falsifier takes for each of the levels'.
const PACE: u64 = 3;
/// How many wrong guesses it may make.
const MISTAKES: usize = 20;

pub(super) struct Guessing {
    falsifier: Falsifier,
    mistakes: usize,
}

impl Guessing {
    pub(super) fn new(claim: &Implication, settings: &Settings) -> Self {
        Self {
            falsifier: Falsifier::new(claim, settings.seed, settings.steps, settings.memory),
            mistakes: 0,
        }
    }

    /// When its next turn is, in the steps of the levels, unless it is over.
    pub(super) fn due(&self) -> Option<u64> {
        let due = self.falsifier.due().filter(|_| self.mistakes < MISTAKES);
        due.map(|steps| HEAD_START + steps / PACE)
    }
}

impl CounterexampleSearch {
    /// Gives the falsifier a turn.
    pub(super) fn guess(&mut self, rivals: usize) -> Result<(), Error> {
        let Some(mut guessing) = self.guessing.take() else {
            return Ok(());
        };
        if self.last_level.passed() {
            self.check.reason.get_or_insert("the time ran out".into());
            return Ok(());
        }
        let falsifier = &mut guessing.falsifier;
        let guess = falsifier.turn(&self.last_level.share_among(rivals));
        self.check.tests = falsifier.tests();
        if let Some(guess) = guess {
            let shrunk = falsifier.shrink(&guess, &self.deadline.share(0.25));
            if self.confirms(&shrunk)? || shrunk != guess && self.confirms(&guess)? {
                // The levels go on while they are cheap, and may yet reach a smallest one.
                self.is_guessed = true;
                self.stage = self.stage.after_guess();
                return Ok(());
            }
            guessing.mistakes += 1;
        }
        self.guessing = Some(guessing);
        Ok(())
    }

    fn confirms(&mut self, guess: &Guess) -> Result<bool, Error> {
        let answer = guess.answer();
        let Some(query) = self.claim.instance(&answer.terms, &answer.values) else {
            return Ok(false);
        };
        self.settings.oracle.deadline = self.deadline.clone();
        let run = EngineRun::new(&query, &self.settings, self.settings.steps / 16, 1)?;
        // The oracle is asked even if instances that loop have used up the patience for it.
        self.patience = self.patience.max(run.answers.len());
        self.suspect(run.answers, false)?;
        Ok(self.is_refuted())
    }
}

impl Stage {
    /// What is still worth doing once there is a counterexample.
    pub(super) fn after_guess(self) -> Self {
        match self {
            Self::AllSolutions | Self::Level(_, Attempt::Brief) => self,
            _ => Self::Over,
        }
    }
}
