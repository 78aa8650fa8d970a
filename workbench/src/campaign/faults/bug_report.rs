//! The files to attach to a bug report. They show the fault without phi.

use std::fs;

use itertools::Itertools;
use phi_corpus::deep::{Datalog, Feature};
use phi_semantics::{Deadline, Input, Program, Query};

use super::problem::{Problem, Truth, defined};
use super::worker::Failure;
use crate::campaign::modes::fingerprint;
use crate::cross_check::Settings;
use crate::engines::adapter::{Greeting, Reproducer};
use crate::explain::{Conclusion, LEVELS, ThreeValued, why};

/// The name of a cause's folder: the engine, the kind of fault, and a number for the rest.
pub(super) fn folder(signature: &str) -> String {
    let words = signature
        .split([' ', ':'])
        .filter(|it| !it.is_empty())
        .take(2)
        .join("-");
    format!("{words}-{:06x}", fingerprint(signature.bytes()) % (1 << 24))
}

/// The names and texts of the files, or why the failure is not to be believed.
pub(super) fn files(
    failure: &Failure,
    engine: &Greeting,
    reproducer: Reproducer,
    printed: String,
    deadline: &Deadline,
) -> Result<Vec<(String, String)>, String> {
    let Failure {
        problem,
        options,
        symptom,
    } = failure;
    let lines = |lines: Vec<String>| lines.iter().map(|it| format!("{it}\n")).collect::<String>();
    let expected = lines(problem.expected());
    let (order, reasons) = match problem {
        Problem::Datalog(program, _) => {
            let first = problem
                .expected()
                .into_iter()
                .next()
                .filter(|it| it.starts_with("answer"));
            let first = first.map(|it| (it, Truth::True));
            let claim = symptom.instance.clone().or(first);
            (
                "in any order",
                oracle_account(program, claim, &problem.question().goal(), deadline)?,
            )
        }
        Problem::Control(program, _) => (
            "in this order",
            lines(
                defined(program, true)
                    .map(|it| it.derivation)
                    .unwrap_or_default(),
            ),
        ),
    };
    let title = format!("{} {}", engine.name, engine.version);
    let mut page = format!("# {}: {}\n\n", title.trim_end(), symptom.kind);
    page += &block(&symptom.reason);
    if !options.is_empty() {
        page += &format!("It needs these options:\n\n{}", block(&options.join("\n")));
    }
    page += &format!(
        "## To reproduce\n\nRun `sh run.sh`, which is:\n\n{}",
        block(&reproducer.script())
    );
    for (name, text) in &reproducer.files {
        page += &format!("`{name}`:\n\n{}", block(text));
    }
    page += &format!(
        "## What it printed\n\n{}",
        block(if printed.is_empty() {
            "(nothing)"
        } else {
            &printed
        })
    );
    page += &format!(
        "## The right answers, {order}\n\n{}",
        block(if expected.is_empty() {
            "(none)"
        } else {
            &expected
        })
    );
    page += &format!(
        "## Why\n\nIn ISO Prolog, the program is:\n\n{}",
        block(&problem.question().text())
    );
    page += &format!("By the definition:\n\n{}", block(&reasons));
    let own = [
        ("README.md", page.trim_end().to_owned() + "\n"),
        ("run.sh", reproducer.script()),
        ("printed.txt", printed),
        ("expected.txt", expected),
    ];
    Ok(reproducer
        .files
        .into_iter()
        .chain(own.map(|(name, text)| (name.to_owned(), text)))
        .collect())
}

/// Indented, so that no text can end it.
fn block(text: &str) -> String {
    let line = |line: &str| format!("    {line}").trim_end().to_owned() + "\n";
    text.trim_end()
        .split(['\n', '\r'])
        .map(line)
        .collect::<String>()
        + "\n"
}

/// The oracle's derivation or refutation of an atom, or with none, its reasons why the goal has no
/// true answer. It is an error if the oracle contradicts the generator's evaluator.
fn oracle_account(
    program: &Datalog,
    claim: Option<(String, Truth)>,
    general: &str,
    deadline: &Deadline,
) -> Result<String, String> {
    let is_general = claim.is_none();
    let (goal, claimed) = claim.unwrap_or((general.to_owned(), Truth::False));
    let is_stratified = !program.features().contains(&Feature::Unstratified);
    let mut settings = Settings::default();
    settings.oracle.deadline = deadline.clone();
    let judged = read(&program.tabled_text(), is_stratified).and_then(|program| {
        let query = Query::parse(&program, &goal).ok()?;
        if is_stratified {
            let account = why(&query, &settings, LEVELS).ok()?;
            let truth = match account.verdict {
                Conclusion::Holds => Truth::True,
                Conclusion::Fails => Truth::False,
                Conclusion::Undecided => return None,
            };
            return Some((truth, account.to_string()));
        }
        let model = ThreeValued::of(&query, &settings.oracle)
            .ok()
            .filter(|it| it.complete)?;
        let truth = match model.verdict() {
            Conclusion::Holds => Truth::True,
            _ if model.to_string().contains("undefined") && !is_general => Truth::Undefined,
            _ => Truth::False,
        };
        let said = if is_general {
            "has no true instance".to_owned()
        } else {
            format!("is {truth}")
        };
        Some((
            truth,
            format!("{goal} {said} in the well-founded model, by the alternating fixed point."),
        ))
    });
    match judged {
        Some((truth, account)) if truth == claimed => Ok(account),
        Some((truth, _)) => Err(format!(
            "phi's generator has {goal} as {claimed}, and its oracle as {truth}"
        )),
        None => Ok(format!(
            "{goal} is {claimed} by bottom-up evaluation. phi's oracle did not settle it."
        )),
    }
}

fn read(text: &str, is_stratified: bool) -> Option<std::sync::Arc<Program>> {
    if is_stratified {
        return Program::parse("program.pl", text).ok();
    }
    let folder = tempfile::Builder::new().prefix("phi-").tempdir().ok()?;
    let mut input = Input::new(folder.path().join("program.pl"));
    input.well_founded = true;
    fs::write(&input.path, text).ok()?;
    Program::read(&input).ok()
}
