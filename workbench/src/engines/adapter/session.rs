//! The conversation with a running adapter, which is started again whenever it is lost.

use std::collections::BTreeMap;
use std::io;
use std::process::Command;
use std::time::Duration;

use phi_semantics::Deadline;
use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use super::{Adapter, Greeting, Launch, MEMORY, Question, Reproducer, iso, shell_word};
use crate::engines::OutsideError;
use crate::engines::outside::excerpt;
use crate::engines::process::complaint;
use crate::engines::resident::{Allowance, Resident, Silence};

/// How long an adapter may take to greet.
const STARTING: Duration = Duration::from_secs(20);
/// An adapter that keeps the time itself has this long to say so, before it is killed.
const GRACE: Duration = Duration::from_millis(100);
/// The most bytes that are kept of what is no reply.
const PRINTED: usize = 16 << 10;

#[derive(Debug)]
pub(crate) struct Session {
    pub(crate) greeting: Greeting,
    adapter: Adapter,
    process: Option<Resident>,
    /// This is dropped after the process that uses it.
    folder: TempDir,
}

/// What came of one program.
pub(crate) struct Heard {
    pub(crate) tuples: Vec<Vec<Value>>,
    pub(crate) undefined: Vec<Vec<Value>>,
    pub(crate) end: End,
    reproducer: Option<Reproducer>,
}

/// Why there are no more tuples.
pub(crate) enum End {
    Exhausted,
    /// A Prolog threw this term.
    Raised(Value),
    /// The engine reported an error, or refused the program.
    Error(String),
    /// The process died, with these last words.
    Crash(String),
    Late,
    Flooded,
    /// The deadline of the whole command has passed.
    Stopped,
    /// The adapter says that the program is outside what its engine takes.
    Declined(String),
    /// The adapter is at fault, and not its engine.
    Mistake(String),
}

/// One line from the adapter.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Reply {
    tuples: Option<Vec<Vec<Value>>>,
    undefined: Option<Vec<Vec<Value>>>,
    #[serde(default)]
    more: bool,
    #[serde(default)]
    late: bool,
    raised: Option<Value>,
    crash: Option<String>,
    error: Option<String>,
    declined: Option<String>,
    mistake: Option<String>,
    files: Option<BTreeMap<String, String>>,
    command: Option<String>,
}

impl Heard {
    pub(crate) fn new(tuples: Vec<Vec<Value>>, end: End) -> Self {
        Self {
            tuples,
            undefined: Vec::new(),
            end,
            reproducer: None,
        }
    }

    /// Takes in a line, and gives the end if it is the last.
    fn add(&mut self, line: &str, arity: usize) -> Option<End> {
        let mistake = |reason: &str| {
            Some(End::Mistake(format!(
                "it printed `{}`: {reason}",
                excerpt(line.trim_end())
            )))
        };
        let reply: Reply = match serde_json::from_str(line) {
            Ok(reply) => reply,
            Err(error) => return mistake(&error.to_string()),
        };
        let (has_tuples, mut rows) = (
            reply.tuples.is_some(),
            reply.tuples.iter().chain(&reply.undefined).flatten(),
        );
        if rows.any(|row| row.len() != arity) {
            return mistake(&format!("`answer` has the arity {arity}"));
        }
        self.tuples.extend(reply.tuples.into_iter().flatten());
        self.undefined.extend(reply.undefined.into_iter().flatten());
        self.reproducer = reply
            .files
            .zip(reply.command)
            .map(|(files, command)| Reproducer { files, command });
        let end = (reply.mistake.map(End::Mistake))
            .or(reply.error.map(End::Error))
            .or(reply.crash.map(End::Crash))
            .or(reply.late.then_some(End::Late))
            .or(reply.declined.map(End::Declined))
            .or(reply.raised.map(End::Raised));
        match end {
            None if reply.more => None,
            None if has_tuples || self.reproducer.is_some() => Some(End::Exhausted),
            None => mistake("expected `tuples`, `error`, `declined` or `mistake`"),
            end => end,
        }
    }
}

impl Adapter {
    /// Starts it, and reads its greeting.
    pub(crate) fn start(&self, deadline: &Deadline) -> Result<Session, OutsideError> {
        let folder = tempfile::Builder::new().prefix("phi-").tempdir()?;
        let (greeting, process) = match &self.launch {
            Launch::Prolog(executable) => (iso::greeting(executable, deadline)?, None),
            _ => self
                .greet(&folder, deadline)
                .map(|(greeting, process)| (greeting, Some(process)))?,
        };
        let mut session = Session {
            greeting,
            adapter: self.clone(),
            process,
            folder,
        };
        if let Launch::Prolog(executable) = &self.launch {
            let heard = session.ask(Question::Prolog("answer(1).\n", 1), &[], STARTING, deadline);
            let reason = match heard.map(|it| (it.end, it.tuples.len())) {
                Ok((End::Exhausted, 1) | (End::Stopped, _)) => return Ok(session),
                Ok((End::Crash(said) | End::Error(said) | End::Mistake(said), _)) => said,
                Ok(_) => "it gave no answer".into(),
                Err(error) => error.to_string(),
            };
            let message = format!(
                "`{}` does not run a file of ISO Prolog: {reason}",
                executable.display()
            );
            return Err(OutsideError::Failed(message));
        }
        Ok(session)
    }

    fn greet(
        &self,
        folder: &TempDir,
        deadline: &Deadline,
    ) -> Result<(Greeting, Resident), OutsideError> {
        let failed = |reason: String| {
            OutsideError::Failed(match self.launch {
                Launch::Shipped(engine) if !deadline.passed() => format!(
                    "cannot start `{}`: {reason}\nto install it, run `{}`",
                    engine.name(),
                    engine.installation()
                ),
                _ => format!("the adapter did not greet: {reason}"),
            })
        };
        let mut command = Command::new("sh");
        match &self.launch {
            Launch::Shipped(engine) => command = engine.process(folder.path(), &self.flags)?,
            Launch::Command(text) => drop(command.arg("-c").arg(text).env("PHI_PROTOCOL", "2")),
            Launch::Prolog(_) => {}
        }
        let runner = command.get_program().to_string_lossy().into_owned();
        let mut process = Resident::start(command, MEMORY, self.time_limit.saturating_mul(2))
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => failed(format!("`{runner}` is not on the path")),
                _ => error.into(),
            })?;
        let mut allowance = Allowance::new(STARTING, deadline);
        loop {
            match process.line(&mut allowance)? {
                Ok(line) if line.starts_with('{') => {
                    let unreadable = |reason| {
                        failed(format!(
                            "it printed `{}`: {reason}",
                            excerpt(line.trim_end())
                        ))
                    };
                    return Ok((Greeting::read(&line).map_err(unreadable)?, process));
                }
                Ok(_) => {}
                Err(Silence::Ended(status)) => {
                    let errors = process.errors();
                    let said = complaint(&errors).or(errors.trim().lines().last());
                    return Err(failed(said.map_or(format!("it ended ({status})"), excerpt)));
                }
                Err(_) => return Err(failed("the time ran out".into())),
            }
        }
    }
}

impl Session {
    /// The next program gets a new process.
    pub(crate) fn restart(&mut self) {
        self.process = None;
    }

    pub(crate) fn ask(
        &mut self,
        question: Question,
        options: &[String],
        time: Duration,
        deadline: &Deadline,
    ) -> Result<Heard, OutsideError> {
        self.exchange("run", question, options, time, deadline)
    }

    fn request(&self, ask: &str, question: Question, options: &[String], time: Duration) -> String {
        question.request(
            ask,
            &[self.adapter.fixed_options(), options].concat(),
            time,
            self.greeting.tree,
        )
    }

    fn exchange(
        &mut self,
        ask: &str,
        question: Question,
        options: &[String],
        time: Duration,
        deadline: &Deadline,
    ) -> Result<Heard, OutsideError> {
        let mut heard = Heard::new(Vec::new(), End::Stopped);
        let mut process = match (&self.adapter.launch, self.process.take()) {
            (Launch::Prolog(executable), _) => {
                let command = iso::process(
                    executable,
                    &self.adapter.flags,
                    question,
                    self.folder.path(),
                )?;
                Resident::start(command, MEMORY, time)?
            }
            (_, Some(process)) if !process.is_old() => process,
            _ => match self.adapter.greet(&self.folder, deadline) {
                Err(_) if deadline.passed() => return Ok(heard),
                greeted => greeted?.1,
            },
        };
        let is_single = matches!(self.adapter.launch, Launch::Prolog(_));
        match is_single {
            true => process.close_input(),
            false => process.send(&self.request(ask, question, options, time)),
        }
        let (mut allowance, mut printed) = (
            Allowance::new(time.saturating_add(GRACE), deadline),
            String::new(),
        );
        let mut is_alive = false;
        heard.end = loop {
            match process.line(&mut allowance)? {
                Ok(line) if line.starts_with('{') && line.ends_with('\n') => {
                    if let Some(end) = heard.add(&line, question.arity()) {
                        is_alive = !matches!(end, End::Mistake(_));
                        break end;
                    }
                }
                Ok(line) => printed.extend((printed.len() < PRINTED).then_some(line)),
                Err(Silence::Late) => break End::Late,
                Err(Silence::Stopped) => break End::Stopped,
                Err(Silence::Flooded) => break End::Flooded,
                Err(Silence::Ended(status)) => {
                    printed += &process.errors();
                    break last_words(&printed, &status.to_string(), &self.adapter.launch);
                }
            }
        };
        if is_single && is_alive {
            // Its standard error is whole only once it has ended.
            while process.line(&mut allowance)?.is_ok() {}
            printed += &process.errors();
            heard.end = complaint(&printed).map_or(heard.end, |said| End::Error(excerpt(said)));
        }
        self.process = (is_alive && !is_single).then_some(process);
        Ok(heard)
    }

    /// The adapter's own reproducer if it has one, and otherwise the request and the adapter.
    pub(crate) fn reproducer(
        &mut self,
        question: Question,
        options: &[String],
        deadline: &Deadline,
    ) -> Result<Reproducer, OutsideError> {
        if let Launch::Prolog(executable) = &self.adapter.launch {
            return Ok(iso::reproducer(executable, &self.adapter.flags, question));
        }
        let is_plain = |name: &String| {
            !name.starts_with('.')
                && !name.is_empty()
                && name
                    .chars()
                    .all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it))
        };
        if self.greeting.reproduces
            && let Some(mut own) = self
                .exchange("write", question, options, STARTING, deadline)?
                .reproducer
            && own.files.keys().all(is_plain)
        {
            if self.adapter.has_command_line() {
                let flags: String = self
                    .adapter
                    .flags
                    .iter()
                    .map(|it| format!(" {} ", shell_word(it)))
                    .collect();
                own.command =
                    own.command
                        .replacen(' ', if flags.is_empty() { " " } else { &flags }, 1);
            }
            own.command = format!("cd \"$here\" && {}", own.command);
            return Ok(own);
        }
        let mut files = BTreeMap::from([("program.pl".to_owned(), question.text())]);
        files.insert(
            "request.json".into(),
            self.request("run", question, options, self.adapter.time_limit) + "\n",
        );
        let command = match &self.adapter.launch {
            Launch::Command(text) => format!("sh -c {} <\"$here/request.json\"", shell_word(text)),
            _ => "echo 'the adapter did not write the program out'".into(),
        };
        Ok(Reproducer { files, command })
    }
}

/// What the death of a process means. A traceback that never leaves a user's script is that script's.
fn last_words(printed: &str, status: &str, launch: &Launch) -> End {
    let mut files: Vec<_> = printed
        .lines()
        .filter_map(|it| it.trim().strip_prefix("File \"")?.split('"').next())
        .collect();
    files.dedup();
    if printed.contains("Traceback (most recent call last)") {
        let said = excerpt(printed.trim().lines().last().unwrap_or_default());
        let is_own = files.len() == 1 && matches!(launch, Launch::Command(_));
        return if is_own {
            End::Mistake(said)
        } else {
            End::Crash(said)
        };
    }
    let is_telling = |line: &&str| {
        let line = line.to_lowercase();
        [
            "assert",
            "error:",
            "error(",
            "fatal",
            "panicked",
            "unexpected code",
        ]
        .iter()
        .any(|it| line.contains(it))
    };
    // The source that Node quotes above an exception is no message.
    let mut lines = printed
        .lines()
        .map(str::trim)
        .filter(|it| !it.is_empty() && it.len() < 400 && !it.contains("throw "));
    let said = lines.clone().find(is_telling).or(lines.next_back());
    End::Crash(said.map_or(status.to_owned(), excerpt))
}
