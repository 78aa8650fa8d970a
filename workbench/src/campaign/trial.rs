//! One program put through every mode, and shrunk if that goes wrong.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use phi_corpus::Sample;
use phi_engine::Search;
use phi_semantics::{Program, Query, Reading};

use super::features::{self, Features};
use super::modes::{self, Check, Mode};
use super::{Disagreement, Fault, definition, fairness, limits};
use crate::cross_check::compare;
use crate::cross_check::{Finding, Reference, Report, Settings, Survey, Verdict};
use crate::engines::{Ending, Subject};

/// A fault, and its reason in words.
type Wrong = (Fault, String);

pub(super) struct Trial<'a, F> {
    settings: &'a Settings,
    subject: &'a F,
}

/// What came of one program, up to the first thing that went wrong.
#[derive(Default)]
pub(super) struct Tried {
    pub(super) features: Features,
    /// What the oracle decided under each reading.
    pub(super) surveys: Vec<Survey>,
    /// A report for each mode in which the subject accepted the goal.
    pub(super) reports: Vec<Report>,
    pub(super) instructions: BTreeMap<&'static str, u64>,
    /// On how many instances of the goal the oracle was held to the definition, if it was.
    pub(super) defined: Option<u32>,
    pub(super) failure: Option<Failure>,
    /// The position of the mode that was being tried last.
    mode: usize,
}

#[derive(Clone)]
pub(super) struct Failure {
    fault: Fault,
    reason: String,
    mode: Mode,
}

impl<'a, F: Fn(Search) -> S, S: Subject<Error: Display>> Trial<'a, F> {
    pub(super) fn new(settings: &'a Settings, subject: &'a F) -> Self {
        Self { settings, subject }
    }

    pub(super) fn is_late(&self) -> bool {
        self.settings.oracle.deadline.passed()
    }

    pub(super) fn run(&self, sample: &Sample) -> Tried {
        let subject = (self.subject)(Search::default());
        let text = sample.program() + &sample.goal();
        let mut modes = modes::of(&text, subject.is_tunable());
        modes.retain(|mode| {
            (self.subject)(mode.search).runs(mode.reading, mode.search)
                && (mode.check != Check::Fairness || subject.is_fair())
        });
        self.run_in(sample, &modes)
    }

    /// The smallest sample found that fails in the same mode with the same kind of fault.
    pub(super) fn shrink(&self, sample: &Sample, mut failure: Failure) -> Disagreement {
        let mode = failure.mode.clone();
        let run = |sample: &Sample| self.run_in(sample, std::slice::from_ref(&mode));
        // Almost any edit gives a text that is rejected, so that fault would shrink to nonsense.
        let shrinks = failure.fault != Fault::Rejected;
        let smallest = sample.shrink(|candidate| {
            let again = (shrinks && !self.is_late()).then(|| run(candidate).failure);
            let again = again.flatten().filter(|again| again.fault == failure.fault);
            again.map(|again| failure = again).is_some()
        });
        let survey = run(&smallest).surveys.pop();
        let smallest = match mode.check {
            Check::Fairness => smallest.stalled(),
            _ => smallest,
        };
        Disagreement {
            fault: failure.fault,
            reason: failure.reason,
            program: smallest.program(),
            goal: smallest.goal(),
            is_prolog: smallest.extension() == "pl",
            reading: mode.reading,
            search: mode.search,
            instrumented: self.settings.instrumented,
            machine_code: mode.machine_code,
            without: mode.without.iter().map(ToString::to_string).collect(),
            jobs: mode.jobs(),
            // The check of fairness has a limit of its own.
            steps: (mode.check != Check::Fairness).then_some(self.settings.steps),
            bounds: survey.map(|survey| (survey.size, survey.ints)),
        }
    }

    fn run_in(&self, sample: &Sample, modes: &[Mode]) -> Tried {
        let mut tried = Tried::default();
        // After a panic, `tried` holds only whole results, and all else is dropped.
        let compare = AssertUnwindSafe(|| self.compare(sample, modes, &mut tried));
        let outcome =
            catch_unwind(compare).unwrap_or_else(|panic| Err((Fault::Panic, text(&*panic))));
        if let (Err((fault, reason)), Some(mode)) = (outcome, modes.get(tried.mode).cloned()) {
            tried.failure = Some(Failure {
                fault,
                reason,
                mode,
            });
        }
        tried
    }

    fn compare(&self, sample: &Sample, modes: &[Mode], tried: &mut Tried) -> Result<(), Wrong> {
        let query = read(sample)?;
        tried.features = features::reached_by(&query);
        let mut settings = self.settings.clone();
        let mut known: Option<(Reading, Reference)> = None;
        for (position, mode) in modes.iter().enumerate() {
            tried.mode = position;
            settings.oracle.reading = mode.reading;
            settings.without.clone_from(&mode.without);
            settings.machine_code = mode.machine_code;
            settings.jobs = mode.jobs();
            settings.rederives = mode.rederives;
            if mode.check == Check::Fairness {
                self.probe_fairness(&query, &read(&sample.stalled())?, &settings)?;
                continue;
            }
            if mode.check == Check::Definition {
                let compared = definition::compare(&query, mode.reading);
                tried.defined = compared.map_err(|reason| (Fault::Oracle, reason))?;
                continue;
            }
            if mode.check == Check::Limits {
                self.probe_limits(&query, mode, &settings)?;
                continue;
            }
            if mode.check == Check::Probed {
                let settings = Settings {
                    coverage: true,
                    probes: 12,
                    ..settings.clone()
                };
                self.cross_check(
                    &mut Reference::new(&query, &settings),
                    mode,
                    &settings,
                    tried,
                )?;
                continue;
            }
            let last = known.take();
            let is_new = last.as_ref().is_none_or(|last| last.0 != mode.reading);
            let reference = last.map(|last| last.1);
            let reference = reference.filter(|it| !(is_new && it.model.reaches_calls()));
            let mut reference = reference.unwrap_or_else(|| Reference::new(&query, &settings));
            if is_new {
                tried.surveys.push(reference.survey.clone());
            }
            self.cross_check(&mut reference, mode, &settings, tried)?;
            known = Some((mode.reading, reference));
        }
        Ok(())
    }

    fn cross_check(
        &self,
        reference: &mut Reference,
        mode: &Mode,
        settings: &Settings,
        tried: &mut Tried,
    ) -> Result<(), Wrong> {
        let mut subject = (self.subject)(mode.search);
        // With all of the time, a phase is cut short only if the whole case is spoilt.
        let request = |_| settings.request(1);
        let report = match compare(reference, &mut subject, settings, request) {
            Ok(report) => report,
            Err(error) if subject.blames_query(&error) => return Ok(()),
            Err(error) => return Err((Fault::Error, error.to_string())),
        };
        let fault = report.findings.iter().find_map(fault_in);
        let fault = fault.or_else(|| unreached_in(&report).filter(|_| subject.must_reach()));
        if mode.check == Check::Plain {
            for (name, count) in subject.instructions() {
                *tried.instructions.entry(name).or_default() += count;
            }
            tried.reports.push(report);
        }
        fault.map_or(Ok(()), Err)
    }

    fn probe_limits(&self, query: &Query, mode: &Mode, settings: &Settings) -> Result<(), Wrong> {
        let mut subject = (self.subject)(mode.search);
        match limits::overrun(query, &mut subject, settings.request(1)) {
            Ok(None) => Ok(()),
            Ok(Some((limit, calls))) => Err((
                Fault::Overrun,
                format!("a search limited to {limit} steps made {calls} calls"),
            )),
            Err(error) if subject.blames_query(&error) => Ok(()),
            Err(error) => Err((Fault::Error, error.to_string())),
        }
    }

    fn probe_fairness(
        &self,
        plain: &Query,
        stalled: &Query,
        settings: &Settings,
    ) -> Result<(), Wrong> {
        match fairness::hidden_answer(plain, stalled, self.subject, settings.request(1)) {
            Ok(None) => Ok(()),
            Ok(Some(answer)) => Err((Fault::Unfair, format!("an endless branch hides `{answer}`"))),
            Err(error) if (self.subject)(Search::default()).blames_query(&error) => Ok(()),
            Err(error) => Err((Fault::Error, error.to_string())),
        }
    }
}

fn read(sample: &Sample) -> Result<Query, Wrong> {
    let program = Program::parse(&format!("random.{}", sample.extension()), &sample.program());
    let query = program.and_then(|program| Query::parse(&program, &sample.goal()));
    query.map_err(|errors| (Fault::Rejected, errors.to_string()))
}

fn fault_in(finding: &Finding) -> Option<Wrong> {
    let fault = match (finding.verdict(), finding) {
        (Verdict::Unsound, _) => Fault::Unsound,
        (Verdict::Incomplete, _) => Fault::Incomplete,
        (_, Finding::RunsDiffer(_)) => Fault::RunsDiffer,
        _ => return None,
    };
    Some((fault, finding.to_string()))
}

fn unreached_in(report: &Report) -> Option<Wrong> {
    let mut findings = report.findings.iter();
    let finding = findings.find(|finding| matches!(finding, Finding::Unreached(_)))?;
    matches!(report.ending, Ending::Steps | Ending::Memory)
        .then(|| (Fault::Unreached, finding.to_string()))
}

/// What a panic said.
fn text(panic: &(dyn Any + Send)) -> String {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let message = owned.or_else(|| panic.downcast_ref::<&str>().copied());
    message.unwrap_or("no message").to_owned()
}
