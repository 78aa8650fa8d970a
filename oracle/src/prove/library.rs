//! The lemmas that are proved so far.

use super::bank::Bank;
use super::goal::Plan;
use super::instances::{Trigger, triggers};
use super::measure::Measure;
use super::term::Conjecture;
use crate::certify::Checked;
use crate::certify::induction::{Lemma, Step, Theory};

#[derive(Default)]
pub(super) struct Library {
    pub(super) lemmas: Vec<Known>,
}

pub(super) struct Known {
    pub(super) statement: Conjecture,
    pub(super) triggers: Vec<Trigger>,
    pub(super) proof: Origin,
}

pub(super) enum Origin {
    /// It came with an earlier claim. Its steps number the lemmas as the library does.
    Given(Lemma),
    Found(Measure, Plan),
}

impl Library {
    pub(super) fn add(&mut self, statement: Conjecture, measure: Measure, plan: Plan) {
        self.push(statement, Origin::Found(measure, plan));
    }

    fn push(&mut self, statement: Conjecture, proof: Origin) {
        self.lemmas.push(Known {
            triggers: triggers(&statement),
            statement,
            proof,
        });
    }

    /// Adds the lemmas of an earlier proof.
    pub(super) fn adopt(
        &mut self,
        bank: &mut Bank,
        theory: &Theory,
        lemmas: Vec<Lemma>,
    ) -> Checked {
        let mut places = Vec::new();
        for mut lemma in lemmas {
            let statement = bank.import(theory, &lemma.variables, &lemma.violation)?;
            let place = self.lemmas.iter().position(|it| it.statement == statement);
            renumber(&mut lemma, |index| places[index]);
            places.push(place.unwrap_or(self.lemmas.len()));
            if place.is_none() {
                self.push(statement, Origin::Given(lemma));
            }
        }
        Ok(())
    }
}

pub(super) fn renumber(lemma: &mut Lemma, place: impl Fn(usize) -> usize) {
    for step in &mut lemma.steps {
        if let Step::Lemma(index, _) = step {
            *index = place(*index);
        }
    }
}
