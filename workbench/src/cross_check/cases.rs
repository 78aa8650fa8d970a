//! Running one case of a case file. The engine and the oracle must both bear it out.

use std::ops::ControlFlow;
use std::sync::Arc;

use phi_corpus::{Against, Case, Expectation, Question};
use phi_engine::Search;
use phi_semantics::{Diagnostics, Program, Query, Reading};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::{Report, Settings, Verdict, cross_check};
use crate::engines::{Ending, Engine, Outside, OutsideError, Subject, Target, diagnose};
use crate::wording::print_value;

/// How a case came out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaseReport {
    /// The goal or term, as the case gives it.
    pub question: String,
    /// The gravest status that any of the reasons calls for.
    pub status: Status,
    /// Why it did not pass.
    pub reasons: Vec<String>,
}

/// Whether a case passed. Graver statuses are greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The engine gives the expected answers, and the oracle vouches for them.
    Passed,
    /// Nothing was wrong, but one side could not settle the matter within its limits.
    Undecided,
    /// One side contradicts the expectation, or the other side.
    Failed,
}

/// Runs a case within `settings`, but with the case's own reading and any bounds that it gives.
///
/// # Errors
/// If the case's question cannot be read, or cannot be run.
pub fn run_case(
    program: &Arc<Program>,
    case: &Case,
    settings: &Settings,
) -> Result<CaseReport, Diagnostics> {
    run_case_against(program, case, None, settings)
}

/// As [`run_case`], with the engine to use if the case asks for [`Against::Command`].
///
/// # Errors
/// Also if the case's engine is missing.
pub fn run_case_against(
    program: &Arc<Program>,
    case: &Case,
    command: Option<&Outside>,
    settings: &Settings,
) -> Result<CaseReport, Diagnostics> {
    let query = match &case.question {
        Question::Term(term) => Query::evaluating(program, term)?,
        goal => Query::parse(program, goal.text())?,
    };
    let mut engine = Engine::new(match case.search {
        phi_corpus::Search::DepthFirst => Search::DepthFirst,
        _ => Search::Iterative,
    });
    let mut settings = settings.clone();
    // A case's report has no place for what was exercised, so only the cross-check's own case asks.
    settings.coverage &= case.expect == Expectation::Agreement;
    settings.instrumented |= case.instrumented;
    settings.machine_code |= case.machine_code;
    settings.jobs = case.jobs.map_or(settings.jobs, |jobs| jobs.get().into());
    settings.steps = case.steps.map_or(settings.steps, u64::from);
    for name in &case.without {
        let unknown = |_| query.error_at(query.span(), format!("`{name}` is no optimisation"));
        settings.without.push(name.parse().map_err(unknown)?);
    }
    let oracle = &mut settings.oracle;
    oracle.reading = match case.reading {
        phi_corpus::Reading::Strict => Reading::Strict,
        _ => Reading::Lazy,
    };
    oracle.size = case.size.or(oracle.size);
    oracle.ints = (case.ints.map(|(low, high)| low..=high)).or(oracle.ints.take());

    let mut report = CaseReport {
        question: case.question.text().to_owned(),
        status: Status::Passed,
        reasons: Vec::new(),
    };
    if let Some(against) = case.against {
        report.replay(&query, case, against, command, settings)?;
        return Ok(report);
    }
    let placed = |error| diagnose(&query, &error);
    if case.expect == Expectation::Agreement {
        report.note_findings(&cross_check(&query, &mut engine, &settings).map_err(placed)?);
        return Ok(report);
    }
    let search = Found::by(&mut engine, &query, case, &settings).map_err(placed)?;
    report.compare_with_engine(&case.expect, &search);
    settings.answers = search.lines.len() + 1;
    let checked = cross_check(&query, &mut engine, &settings).map_err(placed)?;
    report.compare_with_oracle(&case.expect, &search, &checked);
    Ok(report)
}

/// What the engine found when run as `phi solve` runs it.
struct Found {
    lines: Vec<Line>,
    ending: Ending,
}

struct Line {
    /// The answer as a case file writes it.
    shown: String,
    /// The answer as the cross-check writes it.
    bindings: String,
}

impl Found {
    /// Searches until the expectation is met or broken, with a few answers over to show how.
    fn by<S: Subject>(
        engine: &mut S,
        query: &Query,
        case: &Case,
        settings: &Settings,
    ) -> Result<Self, S::Error> {
        let (mut awaited, most) = match &case.expect {
            Expectation::Including(lines) => (Some(lines.iter().collect::<FxHashSet<_>>()), None),
            Expectation::Count(count) => (None, Some(*count)),
            exact => (None, Some(listed(exact).len())),
        };
        let most = most.map_or(MOST_ANSWERS, |most| most.saturating_add(SHOWN));
        let mut lines = Vec::new();
        let ending = engine.solve(query, &settings.request(3), &mut |answer| {
            let bindings = query.print_answer(&answer.terms, &answer.values);
            let shown = match case.question {
                Question::Term(_) => print_value(query, &answer.terms, &answer.values),
                _ => bindings.clone(),
            };
            let met = (awaited.as_mut()).is_some_and(|left| left.remove(&shown) && left.is_empty());
            lines.push(Line { shown, bindings });
            match met || lines.len() >= most {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })?;
        Ok(Self { lines, ending })
    }
}

/// How many answers are looked through for those that a case includes.
const MOST_ANSWERS: usize = 2_000;
/// How many reasons of one kind are given.
const SHOWN: usize = 5;

fn listed(expectation: &Expectation) -> &[String] {
    match expectation {
        Expectation::Exactly(lines) | Expectation::Including(lines) => lines,
        _ => &[],
    }
}

impl CaseReport {
    /// The cross-check of an outside engine. A crash fails the case, as it does in a campaign.
    fn replay(
        &mut self,
        query: &Query,
        case: &Case,
        against: Against,
        command: Option<&Outside>,
        mut settings: Settings,
    ) -> Result<(), Diagnostics> {
        let refuse = |message: &str| query.error_at(query.span(), message);
        let engine = Target::of(against).map(Outside::new).or(command.cloned());
        let mut engine = engine
            .ok_or_else(|| refuse("this case is for a command; give it with --against-command"))?;
        engine.promised_only = matches!(against, Against::Promised(_));
        // With no function, the engine's reading is as good as the case's.
        if let Some(target) = Target::of(against).filter(|_| query.reachable().functions.is_empty())
        {
            settings.oracle.reading = target.reading();
        }
        let mut check = || {
            if case.expect != Expectation::Agreement {
                self.compare_with_engine(
                    &case.expect,
                    &Found::by(&mut engine, query, case, &settings)?,
                );
            }
            cross_check(query, &mut engine, &settings)
        };
        match check() {
            Ok(checked) => self.note_findings(&checked),
            Err(OutsideError::Failed(reason)) => self.object(Status::Failed, [reason]),
            Err(OutsideError::Refused(diagnostics)) => return Err(diagnostics),
            Err(error) => return Err(refuse(&error.to_string())),
        }
        Ok(())
    }

    fn compare_with_engine(&mut self, expectation: &Expectation, found: &Found) {
        let ended = found.ending == Ending::Exhausted;
        let shortfall = if ended {
            Status::Failed
        } else {
            Status::Undecided
        };
        let shown = || found.lines.iter().map(|line| &line.shown);
        let given: FxHashSet<_> = shown().collect();
        let absent = listed(expectation)
            .iter()
            .filter(|line| !given.contains(line));
        self.object(
            shortfall,
            absent.map(|line| format!("the engine did not give `{line}`")),
        );

        let count = found.lines.len();
        match expectation {
            Expectation::Including(_) if self.status == Status::Passed => return,
            Expectation::Exactly(_) | Expectation::NoAnswer => {
                let mut unused: FxHashSet<_> = listed(expectation).iter().collect();
                let extra = shown().filter(|line| !unused.remove(line));
                let reasons = extra.map(|line| format!("the engine also gave `{line}`"));
                self.object(Status::Failed, reasons);
            }
            &Expectation::Count(expected) if count > expected || (ended && count < expected) => {
                let least = if ended { "" } else { "at least " };
                let reason = format!("the engine's count is {least}{count}, not {expected}");
                self.object(Status::Failed, [reason]);
            }
            _ => {}
        }
        let may_go_on = *expectation == Expectation::NoAnswer && found.ending == Ending::Steps;
        if !ended && !may_go_on && self.status != Status::Failed {
            self.object(Status::Undecided, [format!("the search {}", found.ending)]);
        }
    }

    fn note_findings(&mut self, checked: &Report) {
        let status = match checked.verdict {
            Verdict::Agree | Verdict::Undecided => Status::Undecided,
            Verdict::Incomplete | Verdict::Unsound => Status::Failed,
        };
        let findings = checked.findings.iter();
        self.object(
            status,
            findings.map(|finding| format!("{}: {finding}", finding.verdict())),
        );
    }

    /// The oracle must agree with the engine, and vouch for each answer that the case relies on.
    fn compare_with_oracle(&mut self, expectation: &Expectation, found: &Found, checked: &Report) {
        self.note_findings(checked);
        if self.status != Status::Passed {
            return;
        }

        let judged: FxHashMap<_, _> = checked.answers.iter().map(|it| (&it.text, it)).collect();
        let relied_on = found.lines.iter().filter(|line| match expectation {
            Expectation::Including(lines) => lines.contains(&line.shown),
            _ => true,
        });
        let doubts = relied_on.filter_map(|line| {
            let reason = match judged.get(&line.bindings) {
                Some(answer) if answer.confirmed => return None,
                answer => answer.and_then(|answer| answer.unchecked.as_deref()),
            };
            let reason = reason.unwrap_or("no derivation came within the limits");
            Some(format!(
                "the oracle cannot confirm `{}`: {reason}",
                line.shown
            ))
        });
        self.object(Status::Undecided, doubts);
    }

    fn object(&mut self, status: Status, reasons: impl IntoIterator<Item = String>) {
        for reason in reasons.into_iter().take(SHOWN) {
            self.status = self.status.max(status);
            self.reasons.push(reason);
        }
    }
}
