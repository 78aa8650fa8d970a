//! How much a campaign compared.

use std::collections::BTreeMap;

use serde::Serialize;

use super::features::{self, NAMES};
use super::trial::Tried;
use crate::{Derivations, Ending, Survey, Verdict};

/// The work of a campaign. Each program is cross-checked once for each reading and order of search.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many programs were tried.
    pub programs: u64,
    /// On how many something went wrong.
    pub disagreements: u64,
    /// How many had both a true and a false instance, under one reading.
    pub true_and_false: u64,
    /// The share of a program's instances that the oracle decided, from 0 to 1. It is the mean
    /// over programs and readings, so that a few large universes do not swamp it.
    pub decided: f64,
    /// How many cross-checks gave a verdict.
    pub checks: u64,
    /// How many of those agreed.
    pub agreed: u64,
    /// In how many the search ended, so that no answer could have been missed unseen.
    pub ended: u64,
    /// How many answers were judged.
    pub answers: u64,
    /// What the checker made of their derivations.
    pub derivations: Derivations,
    /// For each feature of the language, in how many programs the goal reaches it.
    pub features: BTreeMap<&'static str, u64>,
    /// For each of the subject's instructions, in how many of the instrumented programs it ran.
    pub instructions: BTreeMap<&'static str, u64>,
}

impl Default for Summary {
    fn default() -> Self {
        Self {
            programs: 0,
            disagreements: 0,
            true_and_false: 0,
            decided: 0.0,
            checks: 0,
            agreed: 0,
            ended: 0,
            answers: 0,
            derivations: Derivations::default(),
            instructions: BTreeMap::new(),
            features: NAMES.iter().map(|&(_, name)| (name, 0)).collect(),
        }
    }
}

impl Summary {
    pub(super) fn add(&mut self, tried: &Tried) {
        let surveys = || tried.surveys.iter();
        self.programs += 1;
        self.disagreements += u64::from(tried.failure.is_some());
        self.true_and_false +=
            u64::from(surveys().any(|it| it.true_instances > 0 && it.false_instances > 0));
        let decided = surveys().map(share_decided).sum::<f64>() / surveys().len().max(1) as f64;
        self.decided += (decided - self.decided) / self.programs as f64;
        for report in &tried.reports {
            self.checks += 1;
            self.agreed += u64::from(report.verdict == Verdict::Agree);
            self.ended += u64::from(report.ending == Ending::Exhausted);
            self.answers += report.answers.len() as u64;
            self.derivations.valid += report.derivations.valid;
            self.derivations.invalid += report.derivations.invalid;
            self.derivations.unchecked += report.derivations.unchecked;
        }
        for (&name, &count) in &tried.instructions {
            *self.instructions.entry(name).or_default() += u64::from(count > 0);
        }
        for name in features::names(tried.features) {
            *self.features.entry(name).or_default() += 1;
        }
    }
}

fn share_decided(survey: &Survey) -> f64 {
    let decided = survey.true_instances as f64 + survey.false_instances as f64;
    decided / (decided + survey.unknown_instances as f64).max(1.0)
}
