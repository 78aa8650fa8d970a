//! SWI-Prolog, started once and forked for each run, since starting takes longer than most runs.

use std::ops::ControlFlow;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, io};

use crate::engines::process::{self, Exit, ProcessLimits};
use crate::engines::resident::{Allowance, Resident, Silence};

const STARTING: Duration = Duration::from_secs(5);
/// How long a fork has to end, once its listener has heard enough.
const ENDING: Duration = Duration::from_millis(100);

/// Servers that are idle. Clones share them.
#[derive(Clone, Debug, Default)]
pub(super) struct Forks(Arc<Servers>);

#[derive(Debug, Default)]
struct Servers {
    idle: Mutex<Vec<Resident>>,
    /// Whether one failed to start, as it does where Prolog cannot fork.
    are_lacking: AtomicBool,
}

impl Forks {
    /// As [`process::run`], for a command whose last argument is `program.pl` in its folder.
    pub(super) fn run<T>(
        &self,
        command: Command,
        limits: ProcessLimits,
        mut listen: impl FnMut(&str) -> ControlFlow<T>,
    ) -> io::Result<Exit<T>> {
        let folder = command.get_current_dir().and_then(|it| it.to_str());
        let folder = folder.filter(|it| it.is_ascii() && !it.contains('\n'));
        let Some((folder, mut server)) =
            folder.and_then(|it| Some((it, self.server(&command, limits)?)))
        else {
            return process::run(command, limits, listen);
        };
        server.send(folder);
        let (mut allowance, mut heard) = (Allowance::new(limits.time, limits.deadline), None);
        let mut errors = String::new();
        loop {
            let line = match (server.line(&mut allowance)?, &heard) {
                (Ok(line), _) => line,
                (Err(_), Some(_)) => break,
                (Err(Silence::Flooded), None) => return Ok(Exit::Flooded),
                (Err(Silence::Ended(status)), None) => {
                    return Ok(Exit::Ended {
                        status: status.to_string(),
                        errors,
                    });
                }
                (Err(_), None) => return Ok(Exit::Late),
            };
            if let Some(status) = line.trim_end().strip_prefix("phi__ended") {
                if let Ok(mut idle) = self.0.idle.lock() {
                    idle.push(server);
                }
                let ended = || Exit::Ended {
                    status: status.trim_matches(['(', ')']).replace('(', " "),
                    errors,
                };
                return Ok(heard.map_or_else(ended, |it| Exit::Stopped(it, String::new())));
            }
            if heard.is_none() {
                errors.extend((errors.len() < 2 << 10).then_some(&*line));
                heard = listen(line.trim_end()).break_value();
                allowance = if heard.is_some() {
                    Allowance::new(ENDING, limits.deadline)
                } else {
                    allowance
                };
            }
        }
        Ok(heard.map_or(Exit::Late, |it| Exit::Stopped(it, String::new())))
    }

    fn server(&self, like: &Command, limits: ProcessLimits) -> Option<Resident> {
        let idle = self.0.idle.lock().ok()?.pop().filter(|it| !it.is_old());
        if idle.is_some() || self.0.are_lacking.load(Ordering::Relaxed) {
            return idle;
        }
        let started = start(like, limits).ok().flatten();
        self.0
            .are_lacking
            .store(started.is_none(), Ordering::Relaxed);
        started
    }
}

fn start(like: &Command, limits: ProcessLimits) -> io::Result<Option<Resident>> {
    let folder = tempfile::Builder::new().prefix("phi-").tempdir()?;
    let file = folder.path().join("forks.pl");
    fs::write(&file, include_str!("forks.pl"))?;
    let mut command = Command::new(like.get_program());
    command
        .args(like.get_args().take(like.get_args().len() - 1))
        .arg(file);
    let mut server = Resident::start(command, limits.memory.unwrap_or(u64::MAX), limits.time)?;
    let mut allowance = Allowance::new(STARTING, limits.deadline);
    while let Ok(line) = server.line(&mut allowance)? {
        match line.trim_end() {
            "phi__ready" => return Ok(Some(server)),
            "" => {}
            _ => break,
        }
    }
    Ok(None)
}
