//! All the claims of a program, checked in turns.
//!
//! The next turn goes to the search that will have spent the fewest steps after it. So a shallow
//! counterexample never waits for a deep search, and the order is the same on every machine.

use std::collections::VecDeque;

use phi_engine::Error;
use phi_semantics::Claims;

use super::claim::ClaimSearch;
use super::{Check, Outcome};
use crate::cross_check::Settings;

/// The checking of some claims, which can be taken a turn at a time.
///
/// As an iterator it gives their outcomes in order, specifications first, and takes as many turns
/// as each needs.
pub struct Verification<'a> {
    /// The claims whose outcomes have not yet been taken.
    claims: VecDeque<ClaimSearch<'a>>,
}

impl<'a> Verification<'a> {
    /// The claims share the deadline, and each implication has [`Settings::steps`] to itself.
    pub fn new(claims: &'a Claims, settings: &Settings) -> Self {
        let specifications = claims.specifications.iter();
        let specifications = specifications.map(|it| ClaimSearch::specification(it, settings));
        let properties = (claims.properties.iter()).map(|it| ClaimSearch::property(it, settings));
        Self {
            claims: specifications.chain(properties).collect(),
        }
    }

    /// Gives one search a turn, and returns whether any wanted one.
    ///
    /// # Errors
    /// Only a fault in the engine. Reaching a limit is part of the result.
    pub fn turn(&mut self) -> Result<bool, Error> {
        let searches = self.claims.iter_mut().flat_map(|it| &mut it.searches);
        let open: Vec<_> = searches.filter_map(|it| Some((it.due()?, it))).collect();
        let rivals = open.len();
        match open.into_iter().min_by_key(|(due, _)| *due) {
            Some((_, search)) => search.turn(rivals).map(|()| true),
            None => Ok(false),
        }
    }

    /// The outcome of the first claim that is left, if its searches are over.
    pub fn settled(&mut self) -> Option<Outcome> {
        let first = self.claims.pop_front_if(|it| it.is_over());
        first.map(ClaimSearch::outcome)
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
