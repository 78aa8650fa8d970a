//! Writes out a proof for the checker, with just the lemmas that it uses.

use std::collections::BTreeSet;

use phi_semantics::Type;

use super::bank::Bank;
use super::goal::{Plan, Split};
use super::induction::{Effort, Induction};
use super::instances::Source;
use super::library::{Library, Origin, renumber};
use super::measure::Measure;
use super::meter::Meter;
use super::term::Conjecture;
use crate::certify::induction::{self, Lemma, Step, Variable};

impl Library {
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
