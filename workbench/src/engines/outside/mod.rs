//! Other people's engines, as subjects of the cross-check.
//!
//! A translation says what the program says, or is refused. It never repairs an engine's search,
//! so what the cross-check then finds is a difference between that engine and the definition.

mod aggregate;
mod clingo;
mod command;
mod datalog;
mod export;
mod flat;
mod forks;
mod maude;
mod names;
mod original;
mod prolog;
mod reply;
mod reproducer;
mod session;
mod souffle;
mod target;
mod translation;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, io};

pub(crate) use command::read_answer;
use phi_corpus::Against;
use phi_engine::Search;
use phi_semantics::{Answer, Deadline, Diagnostics, Program, Query, Reading};
pub(crate) use reply::Message;
pub use souffle::{export_souffle, export_souffle_definitions};
pub use target::Target;

use self::forks::Forks;
use self::names::ExportedNames;
use self::original::Original;
use self::translation::Translation;
use super::adapter::{self, Session};
use super::process::{self, Exit, ProcessLimits};
use super::{Ending, Request, Subject};

/// What an engine may take for itself, beyond the limit on memory.
const OVERHEAD: u64 = 1 << 30;
/// A glance gets the limit on time divided by this, if the engine starts quickly enough.
const GLANCE: u32 = 8;
const DEFAULT_MEMORY: u64 = 2 << 30;
/// How engines say that they ran out of memory as they die.
const OUT_OF_MEMORY: [&str; 3] = ["stack overflow", "bad_alloc", "out of memory"];

/// An engine that runs in a process of its own, as a [`Subject`].
#[derive(Clone, Debug)]
pub struct Outside {
    kind: Adapter,
    /// The longest that one run may take.
    pub time_limit: Duration,
    /// Whether to refuse whatever a [`Target`] does not promise to get right.
    pub promised_only: bool,
    /// The shortest time that a run has taken, which is about what the engine needs to start.
    quickest: Option<Duration>,
    /// What is added to a [`Target`]'s command line.
    pub flags: Vec<String>,
    forks: Option<Forks>,
}

#[derive(Clone, Debug)]
enum Adapter {
    Target(Target),
    Command { text: String, file: Option<PathBuf> },
    Session(Arc<Mutex<Session>>),
}

/// Why an outside engine gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutsideError {
    /// The engine cannot express the query, or will not run it.
    #[error("{0}")]
    Refused(Diagnostics),
    /// The engine is not installed.
    #[error("`{0}` is not on the path; on Debian, install the package `{package}`", package = .0.package())]
    Missing(Target),
    /// It crashed, or said something that cannot be read.
    #[error("{0}")]
    Failed(String),
    /// Its input could not be written, or its process started.
    #[error("cannot run the engine: {0}")]
    Io(#[from] io::Error),
}

impl Outside {
    /// One of the engines that programs can be exported to.
    pub fn new(target: Target) -> Self {
        Self::of(Adapter::Target(target))
    }

    /// A shell command that keeps to the protocol in the manual. It is pointed at `file`, or else
    /// at a copy of the program's text, in which an `include` would not be found.
    pub fn command(text: &str, file: Option<PathBuf>) -> Self {
        let text = text.to_owned();
        Self::of(Adapter::Command { text, file })
    }

    /// An engine that speaks protocol 2, which is started at once.
    ///
    /// # Errors
    /// If it is missing, or does not keep to the protocol.
    pub fn adapter(adapter: &adapter::Adapter) -> Result<Self, OutsideError> {
        let session = adapter.start(&Deadline::default())?;
        let mut engine = Self::of(Adapter::Session(Arc::new(Mutex::new(session))));
        engine.time_limit = adapter.time_limit;
        Ok(engine)
    }

    /// From now on SWI-Prolog is started once for each thread, and forks for each run.
    pub fn keep_running(&mut self) {
        self.forks = matches!(self.kind, Adapter::Target(Target::Swipl)).then(Forks::default);
    }

    /// The one reading that it has, unless it has both.
    pub fn reading(&self) -> Option<Reading> {
        match &self.kind {
            Adapter::Target(target) => Some(target.reading()),
            Adapter::Command { .. } => None,
            Adapter::Session(session) => Some(session.lock().ok()?.greeting.reading()),
        }
    }

    fn of(kind: Adapter) -> Self {
        Self {
            kind,
            time_limit: Duration::from_secs(2),
            promised_only: false,
            quickest: None,
            flags: Vec::new(),
            forks: None,
        }
    }

    /// Runs a trivial query, to tell a broken installation from a fault on some program.
    ///
    /// # Errors
    /// If the engine is missing, or fails even on that.
    pub fn probe(&self) -> Result<(), OutsideError> {
        self.probe_until(Deadline::default())
    }

    /// As [`Self::probe`], but an engine that is still running at the deadline passes.
    ///
    /// # Errors
    /// The same.
    pub fn probe_until(&self, deadline: Deadline) -> Result<(), OutsideError> {
        let query = Program::parse("probe.phi", "ready.\n")
            .and_then(|program| Query::parse(&program, "true"))
            .map_err(OutsideError::Refused)?;
        let mut engine = self.clone();
        let mut request = Request {
            deadline,
            ..Request::default()
        };
        match &mut engine.kind {
            Adapter::Target(target) => request.reading = target.reading(),
            Adapter::Command { file, .. } => *file = None,
            Adapter::Session(_) => return Ok(()),
        }
        match engine.solve(&query, &request, &mut |_| ControlFlow::Break(())) {
            Ok(_) | Err(OutsideError::Refused(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// How a case file names it.
    pub fn against(&self) -> Against {
        match self.kind {
            Adapter::Target(target) if self.promised_only => Against::Promised(target.in_case()),
            Adapter::Target(target) => Against::Plain(target.in_case()),
            Adapter::Command { .. } | Adapter::Session(_) => Against::Command,
        }
    }

    pub(crate) fn command_text(&self) -> Option<&str> {
        match &self.kind {
            Adapter::Command { text, .. } => Some(text),
            _ => None,
        }
    }

    fn name(&self) -> String {
        match &self.kind {
            Adapter::Target(target) => format!("`{target}`"),
            _ => "the command".into(),
        }
    }

    fn run(
        &self,
        query: &Query,
        request: &Request,
        time: Duration,
        found: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<Ending, OutsideError> {
        let limits = |memory| ProcessLimits {
            time,
            deadline: &request.deadline,
            memory,
        };
        let folder = || tempfile::Builder::new().prefix("phi-").tempdir();
        match &self.kind {
            Adapter::Target(target) => {
                if request.reading != target.reading() {
                    let message = format!("`{target}` does not have this reading of calls");
                    return Err(OutsideError::Refused(query.error_at(query.span(), message)));
                }
                let names = ExportedNames::new(&query.program, target.separator());
                let job = Translation {
                    steps: Some(request.steps),
                    promised_only: self.promised_only,
                    ..Translation::new(*target, query, &names)
                };
                let (original, folder) = (Original::of(&job), folder()?);
                if let Some(original) = original {
                    original.prepare(&job, folder.path())?;
                } else {
                    let text = export::translate(&job).map_err(OutsideError::Refused)?;
                    fs::write(folder.path().join(target.file()), text)?;
                }
                let memory = request.memory.map_or(DEFAULT_MEMORY, |bytes| bytes as u64);
                let memory = Some(memory.saturating_add(OVERHEAD));
                let read = |line: &str| match original {
                    Some(original) => original.read(line, &job),
                    None => reply::read(line, &query.program, &names),
                };
                let process = target.process(folder.path(), &self.flags);
                self.listen(query, process, limits(memory), read, found)
            }
            Adapter::Command { text, file } => {
                let folder = folder()?;
                let file = match file {
                    Some(file) => file.clone(),
                    None => command::copy(&query.program, folder.path())?,
                };
                let process = command::process(text, &file, query, request.reading, time);
                let read = |line: &str| command::read(line, query);
                self.listen(query, process, limits(None), read, found)
            }
            Adapter::Session(session) => session::solve(session, query, request, time, found),
        }
    }

    /// Hands on the answers among a process's lines, up to the line that ends them.
    fn listen(
        &self,
        query: &Query,
        process: std::process::Command,
        limits: ProcessLimits,
        read: impl Fn(&str) -> Message,
        found: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<Ending, OutsideError> {
        let name = self.name();
        let (mut remark, mut complaint) = (String::new(), None);
        let hear = |text: &str| match read(text) {
            Message::Answer(answer) if reply::is_well_typed(query, &answer) => {
                found(*answer).map_break(|()| Ok(Ending::Enough))
            }
            Message::Answer(_) => ControlFlow::Break(Ok(ill_typed(text))),
            Message::End(ending) => ControlFlow::Break(Ok(ending)),
            Message::Refusal(reason) => {
                let message = format!("{name} refuses `{}`: {reason}", query.text());
                let refusal = query.error_at(query.span(), message);
                ControlFlow::Break(Err(OutsideError::Refused(refusal)))
            }
            Message::Unreadable(reason) => {
                let message = format!("{name} printed `{}`: {reason}", excerpt(text));
                ControlFlow::Break(Err(OutsideError::Failed(message)))
            }
            Message::Remark => {
                if !text.trim().is_empty() {
                    remark = excerpt(text);
                }
                complaint = complaint.take().or(process::complaint(text).map(excerpt));
                ControlFlow::Continue(())
            }
        };
        let exit = match &self.forks {
            Some(forks) => forks.run(process, limits, hear),
            None => process::run(process, limits, hear),
        };
        let (status, errors) = match (exit, &self.kind) {
            (Err(error), Adapter::Target(target)) if error.kind() == io::ErrorKind::NotFound => {
                return Err(OutsideError::Missing(*target));
            }
            (Err(error), _) => return Err(error.into()),
            // A Prolog goes on after a clause that it rejects, and then answers for another program.
            (
                Ok(Exit::Stopped(Ok(ending), errors)),
                Adapter::Target(Target::Swipl | Target::Gprolog),
            ) => {
                return match complaint
                    .or(process::complaint(&errors).map(|_| excerpt(errors.trim())))
                {
                    Some(said) if matches!(ending, Ending::Exhausted | Ending::Undecided(_)) => {
                        Err(OutsideError::Failed(format!(
                            "{name} did not load the whole program: {said}"
                        )))
                    }
                    _ => Ok(ending),
                };
            }
            (Ok(Exit::Stopped(result, _)), _) => return result,
            (Ok(Exit::Late), _) => return Ok(Ending::Time),
            (Ok(Exit::Flooded), _) => return Ok(Ending::Undecided("too much output".into())),
            (Ok(Exit::Ended { status, errors }), _) => (status, errors),
        };
        let said = format!("{}\n{remark}", errors.trim());
        let is_target = matches!(self.kind, Adapter::Target(_));
        if is_target && OUT_OF_MEMORY.iter().any(|words| said.contains(words)) {
            return Ok(Ending::Memory);
        }
        let message = format!("{name} stopped without saying how its search ended ({status})");
        let message = format!("{message}\n{}", said.trim());
        Err(OutsideError::Failed(message.trim_end().to_owned()))
    }
}

impl Subject for Outside {
    type Error = OutsideError;

    fn solve(
        &mut self,
        query: &Query,
        request: &Request,
        found: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<Ending, OutsideError> {
        let mut time = self.time_limit;
        if let Some(quickest) = self.quickest.filter(|_| request.is_glance) {
            time = time.min((time / GLANCE).max(quickest * 4));
        }
        let time = request
            .deadline
            .remaining()
            .map_or(time, |left| left.min(time));
        let start = Instant::now();
        let ending = self.run(query, request, time, found)?;
        self.quickest = self.quickest.into_iter().chain([start.elapsed()]).min();
        Ok(ending)
    }

    fn blames_query(&self, error: &OutsideError) -> bool {
        matches!(error, OutsideError::Refused(_))
    }

    /// It has one order of search, its own, which stands in for the default.
    fn runs(&self, reading: Reading, search: Search) -> bool {
        search == Search::default() && self.reading().is_none_or(|own| own == reading)
    }

    fn must_reach(&self) -> bool {
        matches!(self.kind, Adapter::Target(_)) && !self.promised_only
    }
}

fn ill_typed(answer: &str) -> Ending {
    Ending::NotAValue(format!(
        "`{}` does not fit the goal's types",
        excerpt(answer)
    ))
}

/// The start of a line, fit for a message.
pub(super) fn excerpt(line: &str) -> String {
    let shown = line.chars().take(200);
    shown
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect()
}
