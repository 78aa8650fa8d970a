//! The cross-check: a subject's answers held against the oracle's instances and certificates, both
//! ways.
//!
//! A subject may run different code when it records derivations. So the answers that are judged
//! are those of an ordinary run, and a second run only supplies the evidence for them.

mod case_files;
mod cases;
mod comparison;
mod goals;
mod pattern;
mod programs;
mod reference;
mod report;
mod suite;

pub use case_files::{FileReport, run_case_files};
pub use cases::{CaseReport, Status, run_case, run_case_against};
pub use goals::{definitions, goals};
use phi_engine::Optimisation;
use phi_semantics::Query;
pub use programs::{Difference, Likeness, Sameness, compare_programs};
pub use report::{
    Call, Certified, Derivations, Exercise, Finding, Judgement, Probes, Report, Survey, Verdict,
};
pub use suite::conformance_suite;

use self::comparison::Comparison;
pub(crate) use self::reference::Reference;
use crate::engines::{Request, Subject};

/// The limits of a cross-check. With no deadline it still ends, and always with the same report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The oracle's bounds and budget. The reading and the deadline hold for the whole check.
    pub oracle: phi_oracle::Options,
    /// The most answers to judge, beyond one for each true instance.
    pub answers: usize,
    /// The most true instances to ask for one at a time, after a search that was cut short.
    pub asked_alone: usize,
    /// How many of the smallest answers to derive as probes.
    pub probes: usize,
    /// Whether to look for a probe for each clause, rule and premise, and say which were exercised.
    pub coverage: bool,
    /// Whether to run the subject again for its derivations even when each answer is confirmed.
    pub rederives: bool,
    /// The most steps in one run of the subject.
    pub steps: u64,
    /// The most bytes in one run of the subject, if not its own limit.
    pub memory: Option<usize>,
    /// Whether the subject is to test itself harder, at some cost in speed. The engine then collects
    /// garbage at nearly every step, and counts its instructions.
    pub instrumented: bool,
    /// Whether the engine is to translate to machine code before its first step, and not only once
    /// that will pay. It then counts no instructions.
    pub machine_code: bool,
    /// The optimisations that the engine is to do without.
    pub without: Vec<Optimisation>,
    /// How many threads share one search of the engine. With more than one, reports may vary.
    pub jobs: usize,
    /// Which random cases verification tries.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            oracle: phi_oracle::Options::default(),
            answers: 200,
            asked_alone: 500,
            probes: 200,
            coverage: true,
            rederives: true,
            steps: Request::default().steps,
            memory: None,
            instrumented: false,
            machine_code: false,
            without: Vec::new(),
            jobs: 1,
            seed: 0,
        }
    }
}

impl Settings {
    /// The settings for the first of `parts` that have still to share the time.
    pub(crate) fn shared_among(&self, parts: usize) -> Self {
        let mut settings = self.clone();
        settings.oracle.deadline = settings.oracle.deadline.share_among(parts);
        settings
    }

    /// An ordinary run, which is the first of `phases` that have still to share the time.
    pub(crate) fn request(&self, phases: usize) -> Request {
        Request {
            reading: self.oracle.reading,
            derivations: false,
            is_glance: false,
            steps: self.steps,
            deadline: self.oracle.deadline.share_among(phases),
            memory: self.memory,
            instrumented: self.instrumented,
            machine_code: self.machine_code,
            without: self.without.clone(),
            jobs: self.jobs,
        }
    }
}

/// Compares what `subject` says of `query` with what the oracle says.
///
/// # Errors
/// Those of the subject, if it cannot run the query.
pub fn cross_check<S: Subject + ?Sized>(
    query: &Query,
    subject: &mut S,
    settings: &Settings,
) -> Result<Report, S::Error> {
    compare(
        &mut Reference::new(query, settings),
        subject,
        settings,
        |phases| settings.request(phases),
    )
}

/// The cross-check with the oracle's side already computed. `request` is told how many phases remain.
pub(crate) fn compare<S: Subject + ?Sized>(
    reference: &mut Reference,
    subject: &mut S,
    settings: &Settings,
    request: impl Fn(usize) -> Request,
) -> Result<Report, S::Error> {
    let mut comparison = Comparison::new(reference, settings);
    comparison.judge_answers(subject, &request(3))?;
    comparison.ask_singly(subject, &request(2))?;
    if subject.derives() && (settings.rederives || !comparison.are_answers_confirmed()) {
        comparison.check_derivations(subject, &request(1))?;
    }
    Ok(comparison.into_report())
}
