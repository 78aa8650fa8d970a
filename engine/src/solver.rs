//! Answers on demand.

use phi_semantics::{Answer, Query};

use crate::{Error, Options, Statistics, Stop};

/// A search in progress.
pub struct Solver {}

impl Solver {
    /// Compiles what the query reaches.
    pub fn new(_query: &Query, _options: &Options) -> Result<Self, Error> {
        Err(Error::Unsupported("running programs yet"))
    }

    /// The next answer, or `None` once the search has stopped.
    pub fn next_answer(&mut self) -> Result<Option<Answer>, Error> {
        Ok(None)
    }

    /// Whether there is a next answer, without building it.
    pub fn skip_answer(&mut self) -> Result<bool, Error> {
        Ok(false)
    }

    /// Why the search stopped, if it has.
    pub fn stop(&self) -> Option<Stop> {
        None
    }

    /// What the search has cost so far.
    pub fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
