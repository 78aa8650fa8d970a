//! phi's own engine as a subject.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use phi_engine::{Options, Search, Solver};
use phi_semantics::{Answer, Diagnostics, Query};

use super::{Ending, Request, Subject};

/// The engine, as a [`Subject`].
#[derive(Clone, Debug, Default)]
pub struct Engine {
    search: Search,
    instructions: BTreeMap<&'static str, u64>,
}

impl Engine {
    /// The engine with this order of search.
    pub fn new(search: Search) -> Self {
        Self {
            search,
            ..Self::default()
        }
    }
}

impl Request {
    /// The same, as the engine takes it.
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.reading = self.reading;
        options.derivations = self.derivations;
        options.steps = Some(self.steps);
        options.deadline = self.deadline.clone();
        options.memory = self.memory.unwrap_or(options.memory);
        options.without.clone_from(&self.without);
        options.jobs = self.jobs;
        options.stress_collector = self.instrumented;
        options.machine_code_at_once = self.machine_code;
        options.optimise_at_once = self.machine_code;
        options.count_instructions = self.instrumented && !self.machine_code;
        options
    }
}

impl Subject for Engine {
    type Error = phi_engine::Error;

    fn solve(
        &mut self,
        query: &Query,
        request: &Request,
        found: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<Ending, Self::Error> {
        let mut options = request.options();
        options.search = self.search;
        let mut solver = Solver::new(query, &options)?;
        while let Some(answer) = solver.next_answer()?
            && found(answer).is_continue()
        {}
        if options.count_instructions {
            for (name, count) in solver.instructions() {
                *self.instructions.entry(name).or_default() += count;
            }
        }
        Ok(Ending::of_query(query, solver.stop()))
    }

    fn derives(&self) -> bool {
        true
    }

    fn is_tunable(&self) -> bool {
        true
    }

    fn is_fair(&self) -> bool {
        true
    }

    fn blames_query(&self, error: &Self::Error) -> bool {
        error.span().is_some()
    }

    fn instructions(&self) -> BTreeMap<&'static str, u64> {
        self.instructions.clone()
    }
}

/// An error of the engine, with the source line that is at fault if there is one.
pub fn diagnose(query: &Query, error: &phi_engine::Error) -> Diagnostics {
    query.error_at(error.span().unwrap_or_default(), error.to_string())
}
