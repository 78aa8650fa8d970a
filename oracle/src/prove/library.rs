//! The lemmas that are proved so far, and writing out those that a proof uses.

use std::collections::BTreeSet;

use phi_semantics::Type;

use super::attempt::Plan;
use super::bank::Bank;
use super::goal::Split;
use super::induction::{Effort, Induction};
use super::instances::{Source, Trigger, triggers};
use super::measure::Measure;
use super::meter::Meter;
use super::term::Conjecture;
use crate::certify::Checked;
use crate::certify::induction::{self, Lemma, Step, Theory, Variable};

#[derive(Default)]
pub(super) struct Library {
    pub(super) lemmas: Vec<Known>,
}

pub(super) struct Known {
    pub(super) statement: Conjecture,
    pub(super) triggers: Vec<Trigger>,
    proof: Origin,
}

enum Origin {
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

    /// The last lemma, after those that it needs.
    pub(super) fn proof_of_last(&self, bank: &Bank, meter: &Meter, effort: Effort) -> Vec<Lemma> {
        let (mut wanted, mut written) = (BTreeSet::from([self.lemmas.len() - 1]), Vec::new());
        while let Some(index) = wanted.pop_last() {
            let statement = &self.lemmas[index].statement;
            let lemma = match &self.lemmas[index].proof {
                Origin::Given(lemma) => lemma.clone(),
                Origin::Found(measure, plan) => {
                    let induction = Induction {
                        bank,
                        library: self,
                        meter,
                        statement,
                        measure,
                        effort,
                    };
                    export(
                        bank,
                        statement,
                        measure,
                        &induction.trim(&induction.start(), plan.clone()),
                    )
                }
            };
            wanted.extend(lemma.steps.iter().filter_map(|step| match step {
                Step::Lemma(used, _) => Some(*used),
                _ => None,
            }));
            written.push((index, lemma));
        }
        let (places, mut lemmas): (Vec<_>, Vec<_>) = written.into_iter().rev().unzip();
        for lemma in &mut lemmas {
            renumber(lemma, |index| places.partition_point(|it| *it < index));
        }
        lemmas
    }
}

fn renumber(lemma: &mut Lemma, place: impl Fn(usize) -> usize) {
    for step in &mut lemma.steps {
        if let Step::Lemma(index, _) = step {
            *index = place(*index);
        }
    }
}

fn export(bank: &Bank, statement: &Conjecture, measure: &Measure, plan: &Plan) -> Lemma {
    let mut steps = Vec::new();
    flatten(bank, plan, &mut steps);
    let variable = |ty: &Type| Variable {
        name: String::new(),
        ty: ty.clone(),
    };
    Lemma {
        name: None,
        variables: statement
            .sorts
            .iter()
            .map(|sort| variable(bank.ty(*sort)))
            .collect(),
        violation: statement
            .literals
            .iter()
            .map(|it| bank.export_literal(it))
            .collect(),
        measure: match measure {
            Measure::Sizes(order) => induction::Measure::Sizes(order.clone()),
            Measure::Rank(term) => induction::Measure::Rank(bank.export(term)),
        },
        steps,
    }
}

pub(super) fn step_of(bank: &Bank, split: &Split) -> Step {
    match split {
        Split::Cases(term) => Step::Cases(bank.export(term)),
        Split::Inversion(atom) => Step::Inversion(bank.export(atom)),
    }
}

fn flatten(bank: &Bank, plan: &Plan, steps: &mut Vec<Step>) {
    match plan {
        Plan::Absurd(uses) => {
            for (source, values) in uses {
                let values = values.iter().map(|it| bank.export(it)).collect();
                steps.push(match *source {
                    Source::Lemma(index) => Step::Lemma(index, values),
                    Source::Hypothesis => Step::Hypothesis(values),
                    Source::Clause(symbol, index) => {
                        Step::Clause(bank.symbol(symbol).clone(), index, values)
                    }
                });
            }
            steps.push(Step::Absurd);
        }
        Plan::Split(split, plans) => {
            steps.push(step_of(bank, split));
            plans.iter().for_each(|it| flatten(bank, it, steps));
        }
    }
}
