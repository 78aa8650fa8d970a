//! Any ISO Prolog, as an engine of protocol 2. Each program is a file and a process of its own.

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{fs, io};

use phi_semantics::Deadline;

use super::shipped::ANSWERS;
use super::{Greeting, Language, Question, Reproducer, shell_word};

fn name(executable: &Path) -> String {
    let name = executable.file_name().unwrap_or_default().to_string_lossy();
    name.replace(|it: char| !it.is_ascii_alphanumeric() && it != '.', "-")
}

/// What makes it load `program.pl`.
fn arguments(executable: &Path, flags: &[String]) -> Vec<String> {
    let consult = name(executable)
        .starts_with("gprolog")
        .then_some("--consult-file");
    flags
        .iter()
        .cloned()
        .chain(consult.into_iter().chain(["program.pl"]).map(String::from))
        .collect()
}

fn command(executable: &Path, arguments: &[String]) -> String {
    let words = arguments.iter().map(|it| format!(" {}", shell_word(it)));
    shell_word(&executable.to_string_lossy()) + &words.collect::<String>()
}

pub(super) fn greeting(executable: &Path, deadline: &Deadline) -> io::Result<Greeting> {
    let asking = Reproducer {
        files: [].into(),
        command: command(executable, &["--version".into()]),
    };
    let version = asking.run(Duration::from_secs(2), deadline)?;
    let version = version
        .lines()
        .next()
        .unwrap_or_default()
        .chars()
        .take(100)
        .collect();
    let languages = [Language::Control, Language::Datalog, Language::Prolog];
    Ok(Greeting::on_behalf(
        &name(executable),
        version,
        &languages,
        false,
    ))
}

/// The process that prints the replies to a question.
pub(super) fn process(
    executable: &Path,
    flags: &[String],
    question: Question,
    folder: &Path,
) -> io::Result<Command> {
    let start = format!(
        ":- initialization((phi__run({}), halt)).\n",
        question.goal()
    );
    fs::write(
        folder.join("program.pl"),
        [&question.text(), ANSWERS, &start].concat(),
    )?;
    let mut process = Command::new(executable);
    process
        .args(arguments(executable, flags))
        .current_dir(folder)
        .env("TMPDIR", folder);
    Ok(process)
}

pub(super) fn reproducer(executable: &Path, flags: &[String], question: Question) -> Reproducer {
    let text = format!(
        "{}\n{}:- initialization((main, halt)).\n",
        question.text(),
        question.main()
    );
    Reproducer {
        files: [("program.pl".to_owned(), text)].into(),
        command: format!(
            "cd \"$here\" && {} </dev/null",
            command(executable, &arguments(executable, flags))
        ),
    }
}
