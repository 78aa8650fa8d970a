//! The search of one implication for a proof, and the replay of one that was saved.

use std::sync::{Arc, Mutex, PoisonError};

use phi_oracle::{Prover, Theorem, Unproved};
use phi_rewriting::program::ProgramSystem;
use phi_rewriting::termination::{Certificate, Question, WORK};
use phi_semantics::{Deadline, FunctionId, Implication, Program};

use super::report::{Check, Proof, Standing, Terminating};

/// The steps that a search for a counterexample gets before each of the prover's turns.
const DUE: [u64; 6] = [2_000, 20_000, 200_000, 2_000_000, 8_000_000, 16_000_000];

/// A claim that is proved, by the name that other proofs call it.
pub(super) type Lemma = (String, Theorem);

pub(super) struct Proving<'a> {
    pub(super) claim: &'a Implication,
    name: String,
    state: State,
    turns: usize,
    /// How many of the lemmas the prover has been given.
    assumed: usize,
    terminating: Arc<Mutex<Vec<Terminating>>>,
}

enum State {
    Waiting,
    // The lock is never taken. It lets the turns be shared between threads, as their results can be.
    Searching(Box<Mutex<Prover>>),
    Proved(Box<Proof>),
    Failed(Unproved),
    /// Proofs are being replayed, and none was saved of this.
    Missing,
}

impl<'a> Proving<'a> {
    pub(super) fn new(claim: &'a Implication, name: String) -> Self {
        Self {
            claim,
            name,
            state: State::Waiting,
            turns: 0,
            assumed: 0,
            terminating: Arc::default(),
        }
    }

    pub(super) fn due(&self) -> Option<u64> {
        let is_open = matches!(self.state, State::Waiting | State::Searching(_));
        is_open.then(|| DUE[self.turns.min(DUE.len() - 1)])
    }

    pub(super) fn is_proved(&self) -> bool {
        matches!(self.state, State::Proved(_))
    }

    /// Takes a turn with these lemmas at hand. If it proves the claim, that becomes one more.
    pub(super) fn turn(&mut self, lemmas: &mut Vec<Lemma>, deadline: &Deadline) {
        self.turns += 1;
        if let State::Waiting = self.state {
            let (program, found) = (
                self.claim.violation.program.clone(),
                self.terminating.clone(),
            );
            let until = deadline.clone();
            let terminates = move |id| {
                let answer = question(&program, id).map(|it| it.decide(WORK / 4, &until));
                let certificate = answer
                    .and_then(|it| it.certificate)
                    .filter(Certificate::terminates);
                let function = program[id].indicator();
                let kept = certificate.map(|certificate| Terminating {
                    function,
                    certificate,
                });
                kept.map(|it| {
                    found
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .push(it)
                })
                .is_some()
            };
            self.state = match Prover::new(self.claim, terminates) {
                Ok(prover) => State::Searching(Box::new(Mutex::new(prover))),
                Err(reason) => State::Failed(reason),
            };
        }
        let State::Searching(prover) = &mut self.state else {
            return;
        };
        let prover = prover.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (name, theorem) in lemmas[self.assumed..]
            .iter()
            .take_while(|_| !deadline.passed())
        {
            prover.assume(name, theorem);
        }
        self.assumed = lemmas.len();
        match prover.turn(deadline) {
            Some(Ok(theorem)) => {
                let terminating = self
                    .terminating
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone();
                lemmas.push((self.name.clone(), theorem.clone()));
                self.state = State::Proved(Box::new(Proof::new(theorem, terminating)));
            }
            Some(Err(reason)) => self.state = State::Failed(reason),
            None => {}
        }
    }

    /// Checks a saved proof in the place of any search. An error says why it is refused.
    pub(super) fn replay(
        &mut self,
        saved: Option<&Proof>,
        deadline: &Deadline,
    ) -> Result<(), String> {
        let Some(saved) = saved else {
            self.state = State::Missing;
            return Ok(());
        };
        let (program, until) = (self.claim.violation.program.clone(), deadline.clone());
        let certificates = saved.terminating.clone();
        let terminates = move |id: FunctionId| {
            let mut offered = certificates
                .iter()
                .filter(|it| it.function == program[id].indicator());
            offered.any(|it| {
                let answer = question(&program, id)
                    .and_then(|question| question.check(it.certificate.clone(), &until).ok());
                answer
                    .and_then(|it| it.certificate)
                    .is_some_and(|it| it.terminates())
            })
        };
        self.state = match saved.induction.check(self.claim, terminates, deadline) {
            Ok(theorem) => State::Proved(Box::new(Proof::new(theorem, saved.terminating.clone()))),
            Err(stopped @ Unproved::Stopped(_)) => State::Failed(stopped),
            Err(reason) if deadline.passed() => State::Failed(reason),
            Err(reason) => return Err(format!("{}: {reason}", self.name)),
        };
        Ok(())
    }

    /// Adds what was found to the result of the search for a counterexample.
    pub(super) fn conclude(self, check: &mut Check, is_replay: bool) {
        match self.state {
            State::Proved(_) if check.counterexample.is_some() || check.unconfirmed > 0 => {
                check.standing = Standing::Undecided;
                check.counterexample = None;
                check.reason =
                    Some("it has both a proof and a counterexample, which is a bug in phi".into());
            }
            State::Proved(proof) => {
                (check.standing, check.proof) = (Standing::Proved, Some(*proof));
                (check.unknown, check.reason) = (Vec::new(), None);
            }
            _ if matches!(check.standing, Standing::Proved | Standing::Refuted) => {}
            State::Failed(Unproved::Invalid(fault)) => {
                check.unproved = Some(format!(
                    "the checker refused the one that was found, which is a bug in phi: {fault}"
                ));
            }
            State::Failed(reason) => check.unproved = Some(reason.to_string()),
            State::Missing => check.unproved = Some("none was saved".into()),
            State::Waiting | State::Searching(_) => {}
        }
        // What was asked for is a proof, so less is no pass.
        if is_replay && check.standing == Standing::Holds {
            check.standing = Standing::Undecided;
        }
    }
}

/// Whether the rules of a function, and of all that it reaches, terminate.
fn question(program: &Arc<Program>, id: FunctionId) -> Option<Question> {
    ProgramSystem::reached_from(program, id)
        .ok()
        .map(Question::of_program)
}
