//! One copy of the engine: trying a case, and following a failure down to its cause.

use std::sync::Mutex;
use std::time::Duration;

use super::causes::{Cause, Kind, Signature, Symptom};
use super::examinee::{Started, own_reproducer};
use super::problem::{Judged, Problem};
use super::{FaultReport, FaultSearch, Shares, bug_report, locked};
use crate::engines::OutsideError;

/// While a hang is shrunk, a run has the limit on time divided by this.
const HURRY: u32 = 20;
/// What a run costs if the engine must be started again after it, and if it takes all its time. An
/// ordinary run costs 1. Costs are not measured, so that a campaign can be repeated.
const CRASH: u64 = 20;
const LATE: u64 = 60;
/// A program that is merely slow makes every run of its shrinking slow, so there are only this many.
const RUNS_FOR_A_HANG: usize = 400;
/// How much more may be spent on shrinking than on trying cases, before likely repeats are let be.
const CREDIT: u64 = 3_000;

pub(super) struct Worker<'a> {
    search: &'a FaultSearch,
    engine: Started,
    report: &'a Mutex<FaultReport>,
    /// The cost of all the runs so far, and how many cases they were for.
    spent: u64,
    cases: u64,
}

/// A program on which the engine fails.
pub(super) struct Failure {
    pub(super) problem: Problem,
    pub(super) options: Vec<String>,
    pub(super) symptom: Symptom,
}

impl Failure {
    fn signature(&self) -> Signature {
        self.symptom.signature(&self.options, self.problem.traits())
    }
}

/// Where a case is counted.
enum Tally {
    Agreed,
    Slow,
    Declined(String),
    Unshrunk,
    Unrepeatable,
    Mistake(String),
    Cause(Box<Cause>),
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        search: &'a FaultSearch,
        engine: Started,
        report: &'a Mutex<FaultReport>,
    ) -> Self {
        Self {
            search,
            engine,
            report,
            spent: 0,
            cases: 0,
        }
    }

    pub(super) fn try_case(&mut self, case: u64) -> Result<(), OutsideError> {
        let (problem, options, mut choices) = self.search.draw(case, self.engine.greeting());
        let (language, shares) = (
            problem.question().language(),
            Shares::of(&problem, &mut choices),
        );
        self.cases += 1;
        let tally = match self.run(&problem, &options, self.engine.time_limit())? {
            Judged::Stopped => return Ok(()),
            Judged::Agreed => Tally::Agreed,
            Judged::Late => Tally::Slow,
            Judged::Declined(reason) => Tally::Declined(reason),
            Judged::Mistake(reason) => Tally::Mistake(reason),
            Judged::Failed(symptom) => self.examine(
                Failure {
                    problem,
                    options,
                    symptom,
                },
                case,
            )?,
        };
        let mut report = locked(self.report);
        report.programs += 1;
        report.shares.entry(language).or_default().add(shares);
        match tally {
            Tally::Agreed => report.agreed += 1,
            Tally::Slow => report.slow.push(case),
            Tally::Declined(reason) => {
                *report
                    .declined
                    .entry(reason.lines().take(1).collect())
                    .or_default() += 1
            }
            Tally::Unshrunk => report.unshrunk.push(case),
            Tally::Unrepeatable => report.unrepeatable.push(case),
            Tally::Mistake(reason) => report.mistakes.entry(reason).or_default().push(case),
            Tally::Cause(cause) => match report
                .causes
                .iter_mut()
                .find(|it| it.signature == cause.signature)
            {
                Some(same) => same.count += 1,
                None => report.causes.push(*cause),
            },
        }
        Ok(())
    }

    /// For an engine that promises to end, being late is a failure until shown to be slowness.
    fn run(
        &mut self,
        problem: &Problem,
        options: &[String],
        time: Duration,
    ) -> Result<Judged, OutsideError> {
        let judged = problem.judge(&self.engine.ask(
            problem.question(),
            options,
            time,
            &self.search.deadline,
        )?);
        self.spent += match &judged {
            Judged::Late => LATE,
            Judged::Failed(symptom) if symptom.kind == Kind::Crash => CRASH,
            _ => 1,
        };
        Ok(match judged {
            Judged::Late if self.engine.greeting().ends => {
                let reason = format!("it does not end in {} s", time.as_secs_f64());
                Judged::Failed(Symptom::new(Kind::Hang, reason))
            }
            other => other,
        })
    }

    fn line(&self, signature: &Signature) -> String {
        signature.line(&self.engine.greeting().name)
    }

    /// Whether a signature has been reported, or was listed as known.
    fn is_seen(&self, signature: &Signature) -> bool {
        self.search.known.contains(&self.line(signature))
            || locked(self.report)
                .causes
                .iter()
                .any(|it| it.marks == *signature)
    }

    /// Where to count a failure unshrunk, if shrinking has had its share and would probably tell
    /// nothing. A repeat is only supposed once the engine is known to disagree. A large program that
    /// is late is most often just slow, and costs the most to shrink, so it gets no credit.
    fn guess(&self, failure: &Failure) -> Option<Tally> {
        let (report, traits) = (locked(self.report), failure.problem.traits());
        let signatures =
            [&failure.options[..], &[]].map(|it| failure.symptom.signature(it, traits.clone()));
        let is_likely = |cause: &Cause| signatures.iter().any(|it| cause.marks.is_within(it));
        let is_repeat = report.agrees() == Some(false) && report.causes.iter().any(is_likely);
        if is_repeat && self.spent > 2 * self.cases + CREDIT {
            return Some(Tally::Unshrunk);
        }
        let is_slow = failure.symptom.kind == Kind::Hang && !failure.problem.is_small();
        (is_slow && report.cases > 1 && self.spent + CREDIT > 2 * self.cases).then_some(Tally::Slow)
    }

    fn examine(&mut self, mut failure: Failure, case: u64) -> Result<Tally, OutsideError> {
        let is_hang = failure.symptom.kind == Kind::Hang;
        if !self.is_seen(&failure.signature())
            || !failure.options.is_empty() && failure.symptom.message().is_none()
        {
            if let Some(tally) = self.guess(&failure) {
                return Ok(tally);
            }
            self.shrink(&mut failure)?;
        }
        if self.search.deadline.passed() {
            return Ok(Tally::Unshrunk);
        }
        let (marks, name) = (failure.signature(), &self.engine.greeting().name);
        let signature = marks.line(name);
        let mut cause = Cause {
            folder: bug_report::folder(&signature),
            known: self.search.known.contains(&signature),
            signature,
            count: 1,
            case,
            marks,
            ..Cause::default()
        };
        if self.is_seen(&cause.marks) {
            return Ok(Tally::Cause(Box::new(cause)));
        }
        self.engine.restart();
        let time = self.engine.time_limit().saturating_mul(2);
        match self.run(&failure.problem, &failure.options, time)? {
            Judged::Failed(again) if again.is_like(&failure.symptom) => failure.symptom = again,
            Judged::Stopped => return Ok(Tally::Unshrunk),
            _ => {
                return Ok(if is_hang {
                    Tally::Slow
                } else {
                    Tally::Unrepeatable
                });
            }
        }
        let (question, deadline) = (failure.problem.question(), &self.search.deadline);
        let (reproducer, printed) =
            match self
                .engine
                .reproducer(question, &failure.options, deadline)?
            {
                Some(reproducer) => {
                    let printed = reproducer.run(
                        time.saturating_add(Duration::from_secs(if is_hang { 1 } else { 10 })),
                        deadline,
                    )?;
                    (reproducer, printed)
                }
                None => (
                    own_reproducer(question),
                    format!("{}\n", failure.symptom.reason),
                ),
            };
        cause.files = match bug_report::files(
            &failure,
            self.engine.greeting(),
            reproducer,
            printed,
            deadline,
        ) {
            Ok(files) => files,
            Err(reason) => return Ok(Tally::Mistake(reason)),
        };
        (cause.program, cause.reason, cause.options) =
            (question.text(), failure.symptom.reason, failure.options);
        Ok(Tally::Cause(Box::new(cause)))
    }

    /// Drops options, and then shrinks the program, until the failure is as small as it gets or has
    /// the signature of an earlier one.
    fn shrink(&mut self, failure: &mut Failure) -> Result<(), OutsideError> {
        let time = self.engine.time_limit()
            / if failure.symptom.kind == Kind::Hang {
                HURRY
            } else {
                2
            };
        self.drop_options(failure, time)?;
        let (fragment, mut error) = (self.engine.greeting().fragment(), None);
        let (mut is_repeat, mut runs) = (self.is_seen(&failure.signature()), 0);
        failure.problem.clone().shrink(&fragment, |smaller| {
            runs += usize::from(failure.symptom.kind == Kind::Hang);
            if is_repeat || runs > RUNS_FOR_A_HANG || self.search.deadline.passed() {
                return None;
            }
            match self
                .run(&smaller, &failure.options, time)
                .map_err(|it| error = Some(it))
                .ok()?
            {
                Judged::Failed(again) if again.is_like(&failure.symptom) => {
                    (failure.problem, failure.symptom) = (smaller, again);
                    is_repeat = self.is_seen(&failure.signature());
                    Some(true)
                }
                _ => Some(false),
            }
        });
        if !is_repeat {
            self.drop_options(failure, time)?;
        }
        error.map_or(Ok(()), Err)
    }

    fn drop_options(&mut self, failure: &mut Failure, time: Duration) -> Result<(), OutsideError> {
        for position in (0..failure.options.len()).rev() {
            let mut fewer = failure.options.clone();
            fewer.remove(position);
            if let Judged::Failed(again) = self.run(&failure.problem, &fewer, time)?
                && again.is_like(&failure.symptom)
            {
                (failure.options, failure.symptom) = (fewer, again);
            }
        }
        Ok(())
    }
}
