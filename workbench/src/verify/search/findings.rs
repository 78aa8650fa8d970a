//! What becomes of the engine's finds: counterexamples, or unknown instances.

use std::collections::BTreeMap;

use phi_engine::Error;
use phi_semantics::Answer;

use super::{CounterexampleSearch, Instance};
use crate::verify::Counterexample;
use crate::verify::bounds::weight;
use crate::verify::judge::{self, Ruling};

impl CounterexampleSearch {
    /// Puts the engine's counterexamples to the oracle, smallest first, and returns whether there
    /// were none. `is_all` says that no smaller one was missed.
    pub(super) fn suspect(
        &mut self,
        mut answers: Vec<Answer>,
        is_all: bool,
    ) -> Result<bool, Error> {
        self.sort(&mut answers);
        // A counterexample is worth more than this turn's share of the time.
        let mut settings = self.settings.clone();
        settings.oracle.deadline = self.deadline.clone();
        for answer in &answers {
            let text = self.print(answer);
            if self.asked.get(&text) == Some(&Instance::Unknown) {
                continue;
            }
            let can_ask = self.patience > 0 && !self.deadline.passed();
            let query = can_ask.then(|| self.claim.instance(&answer.terms, &answer.values));
            let ruling = match query.flatten() {
                None => Ruling::Unknown,
                Some(query) => match judge::glance(&query, &settings) {
                    Ruling::Unknown => judge::examine(&query, &settings)?,
                    ruling => ruling,
                },
            };
            if let Ruling::Confirmed(answer) = ruling {
                self.refute(&answer, is_all);
                break;
            }
            self.patience = self.patience.saturating_sub(1);
            self.doubt(text, &ruling);
        }
        Ok(answers.is_empty())
    }

    /// Notes a counterexample of the engine's that the oracle does not confirm.
    pub(super) fn doubt(&mut self, text: String, ruling: &Ruling) {
        if let Ruling::Dismissed = ruling {
            self.check.reason = Some(format!(
                "the oracle denies the engine's counterexample `{text}`, a bug"
            ));
        }
        self.check.unconfirmed += 1;
        self.leave_unknown(text);
    }

    pub(super) fn leave_unknown(&mut self, text: String) {
        self.check.unknown.push(text.clone());
        self.asked.insert(text, Instance::Unknown);
    }

    pub(super) fn refute(&mut self, answer: &Answer, is_smallest: bool) {
        let query = &self.claim.violation;
        let named = self.bindings(answer).filter(|(name, _)| name != "_");
        let named: Vec<_> = named.collect();
        let atom = self.predicate.map(|id| {
            let start = answer.values.len() - query.program[id].parameters.len();
            if !self.check.function_tables || start == answer.values.len() {
                return query.print_atom(id, &answer.terms, &answer.values[start..]);
            }
            let arguments = self.claim.print_inputs(&answer.terms, &answer.values);
            format!("{}({})", query.program[id].name, arguments.join(","))
        });
        self.is_guessed = false;
        self.check.counterexample = Some(Counterexample {
            text: equations(named.iter().cloned()),
            bindings: BTreeMap::from_iter(named),
            atom,
            smallest: is_smallest && self.check.unknown.is_empty(),
        });
    }

    pub(super) fn sort(&self, answers: &mut [Answer]) {
        answers.sort_by_cached_key(|it| weight(&it.terms, &it.values[..self.claim.inputs]));
    }

    pub(super) fn print(&self, answer: &Answer) -> String {
        equations(self.bindings(answer))
    }

    /// The name and value of each input.
    fn bindings(&self, answer: &Answer) -> impl Iterator<Item = (String, String)> {
        let query = &self.claim.violation;
        let names = query
            .shown
            .iter()
            .map(|id| query.variables[id.index()].name.clone());
        names.zip(self.claim.print_inputs(&answer.terms, &answer.values))
    }
}

fn equations(bindings: impl Iterator<Item = (String, String)>) -> String {
    let each = bindings.map(|(name, value)| format!("{name} = {value}"));
    each.collect::<Vec<_>>().join(", ")
}
