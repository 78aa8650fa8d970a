//! All the claims of a program, checked in turns.
//!
//! The next turn goes to the search that will have spent the fewest steps after it. So a shallow
//! counterexample never waits for a deep search, and the order is the same on every machine. The
//! prover's turns, which grow longer, are set among them.

use std::collections::VecDeque;

use phi_engine::Error;
use phi_semantics::{Claims, Deadline};

use super::claim::{ClaimSearch, Turn};
use super::proving::Lemma;
use super::search::is_free;
use super::{Check, Outcome, SavedProofs};
use crate::cross_check::Settings;

/// The checking of some claims, which can be taken a turn at a time.
///
/// As an iterator it gives their outcomes in order, specifications first, and takes as many turns
/// as each needs.
pub struct Verification<'a> {
    /// The claims whose outcomes have not yet been taken.
    claims: VecDeque<ClaimSearch<'a>>,
    lemmas: Vec<Lemma>,
    deadline: Deadline,
    is_replay: bool,
}

impl<'a> Verification<'a> {
    /// The claims share the deadline, and each implication has [`Settings::steps`] to itself. Proofs
    /// are sought too, unless the settings give bounds.
    pub fn new(claims: &'a Claims, settings: &Settings) -> Self {
        let all = Self::with_proofs(claims, settings);
        if is_free(settings) {
            all
        } else {
            all.without_proofs()
        }
    }

    fn with_proofs(claims: &'a Claims, settings: &Settings) -> Self {
        let specifications = claims.specifications.iter();
        let specifications = specifications.map(|it| ClaimSearch::specification(it, settings));
        let properties = (claims.properties.iter()).map(|it| ClaimSearch::property(it, settings));
        Self {
            claims: specifications.chain(properties).collect(),
            lemmas: Vec::new(),
            deadline: settings.oracle.deadline.clone(),
            is_replay: false,
        }
    }

    /// Searches only for counterexamples.
    #[must_use]
    pub fn without_proofs(mut self) -> Self {
        self.claims.iter_mut().for_each(|it| it.proofs.clear());
        self
    }

    /// Checks saved proofs, and seeks no others. A claim that has none is at best undecided, unless
    /// its types are finite.
    ///
    /// # Errors
    /// The claim whose proof does not hold of this program, and why.
    pub fn replaying(
        claims: &'a Claims,
        settings: &Settings,
        saved: &SavedProofs,
    ) -> Result<Self, String> {
        let mut this = Self::with_proofs(claims, settings);
        for (part, proof) in this
            .claims
            .iter_mut()
            .flat_map(|it| it.proofs.iter_mut().enumerate())
        {
            proof.replay(
                saved.find(&proof.claim.premise.text(), part),
                &this.deadline,
            )?;
        }
        this.is_replay = true;
        Ok(this)
    }

    /// Gives one search a turn, and returns whether any wanted one.
    ///
    /// # Errors
    /// Only a fault in the engine. Reaching a limit is part of the result.
    pub fn turn(&mut self) -> Result<bool, Error> {
        let claims = self.claims.iter().enumerate();
        let open = Vec::from_iter(
            claims.flat_map(|(at, claim)| claim.turns().map(move |(due, turn)| (due, at, turn))),
        );
        let rivals = open
            .iter()
            .filter(|it| matches!(it.2, Turn::Search(_)))
            .count();
        match open.into_iter().min_by_key(|it| it.0) {
            Some((_, claim, Turn::Search(at))) => self.claims[claim].searches[at].turn(rivals)?,
            Some((_, claim, Turn::Proof(at))) => {
                self.claims[claim].proofs[at].turn(&mut self.lemmas, &self.deadline)
            }
            None => return Ok(false),
        }
        Ok(true)
    }

    /// The outcome of the first claim that is left, if its searches are over.
    pub fn settled(&mut self) -> Option<Outcome> {
        let first = self.claims.pop_front_if(|it| it.turns().next().is_none());
        first.map(|it| it.outcome(self.is_replay))
    }

    /// The checks that have a counterexample so far, among the claims that are left.
    pub fn refuted(&self) -> impl Iterator<Item = &Check> {
        let searches = self.claims.iter().flat_map(|it| &it.searches);
        searches.filter_map(|it| it.refutation())
    }
}

impl Iterator for Verification<'_> {
    type Item = Result<Outcome, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.claims.is_empty() {
            if let Some(outcome) = self.settled() {
                return Some(Ok(outcome));
            }
            if let Err(error) = self.turn() {
                self.claims.clear();
                return Some(Err(error));
            }
        }
        None
    }
}
