//! Engines behind protocol 2: one long-lived process, which declares what it takes, is sent each
//! program as a line of JSON, and replies with tuples.

mod greeting;
mod iso;
mod question;
mod session;
mod shipped;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub(crate) use greeting::Greeting;
pub use greeting::Language;
use phi_semantics::Deadline;
pub(crate) use question::Question;
pub(crate) use session::{End, Heard, Session};
pub use shipped::Shipped;

use super::resident::{Allowance, Resident, Silence};

/// The most bytes of data that an engine may have.
const MEMORY: u64 = 2 << 30;

/// How to start an engine that speaks protocol 2.
#[derive(Clone, Debug)]
pub struct Adapter {
    launch: Launch,
    /// For a Prolog's executable, its arguments. For any other engine, options that are always on.
    pub flags: Vec<String>,
    /// The most processor time for one program.
    pub time_limit: Duration,
}

#[derive(Clone, Debug)]
enum Launch {
    Shipped(Shipped),
    /// This is started anew for each program, and phi speaks for it.
    Prolog(PathBuf),
    Command(String),
}

impl Adapter {
    /// One of the adapters that phi carries.
    pub fn shipped(engine: Shipped) -> Self {
        Self::of(Launch::Shipped(engine))
    }

    /// Any ISO Prolog whose executable loads the file that it is given.
    pub fn prolog(executable: &Path) -> Self {
        // It is run in another folder.
        let is_path = executable.components().count() > 1;
        let absolute = std::path::absolute(executable).ok().filter(|_| is_path);
        Self::of(Launch::Prolog(
            absolute.unwrap_or_else(|| executable.to_owned()),
        ))
    }

    /// A shell command that keeps to the protocol in the manual.
    pub fn command(text: &str) -> Self {
        Self::of(Launch::Command(text.to_owned()))
    }

    fn of(launch: Launch) -> Self {
        Self {
            launch,
            flags: Vec::new(),
            time_limit: Duration::from_secs(2),
        }
    }

    fn has_command_line(&self) -> bool {
        matches!(
            self.launch,
            Launch::Prolog(_) | Launch::Shipped(Shipped::Swipl)
        )
    }

    /// The options that are sent with every program.
    pub(crate) fn fixed_options(&self) -> &[String] {
        if self.has_command_line() {
            &[]
        } else {
            &self.flags
        }
    }
}

/// What shows an engine's behaviour on a program, without phi.
pub(crate) struct Reproducer {
    /// The text of each file, by its name.
    pub(crate) files: BTreeMap<String, String>,
    /// A line of shell, in which `$here` is the files' folder.
    pub(crate) command: String,
}

impl Reproducer {
    pub(crate) fn script(&self) -> String {
        format!("#!/bin/sh\nhere=$(dirname \"$0\")\n{}\n", self.command)
    }

    /// Runs it, and gives the start of what it printed, and how it ended if that was not well.
    pub(crate) fn run(&self, time: Duration, deadline: &Deadline) -> io::Result<String> {
        const KEPT: usize = 8 << 10;
        let folder = tempfile::Builder::new().prefix("phi-").tempdir()?;
        for (name, text) in self
            .files
            .iter()
            .chain([(&"run.sh".to_owned(), &self.script())])
        {
            std::fs::write(folder.path().join(name), text)?;
        }
        let mut command = Command::new("sh");
        command.arg(folder.path().join("run.sh"));
        // Node is to find the packages that it would find from here.
        let (current, given) = (
            std::env::current_dir()?,
            std::env::var_os("NODE_PATH").unwrap_or_default(),
        );
        let packages = current.ancestors().map(|it| it.join("node_modules"));
        command.envs(
            std::env::join_paths(packages.chain(std::env::split_paths(&given)))
                .map(|it| ("NODE_PATH", it)),
        );
        let mut process = Resident::start(command, MEMORY, time)?;
        process.close_input();
        let (mut allowance, mut printed) = (Allowance::new(time, deadline), String::new());
        let ending = loop {
            match process.line(&mut allowance)? {
                Ok(line) if printed.len() < KEPT => printed += &line,
                Ok(_) => {}
                Err(Silence::Ended(status)) if status.success() => break None,
                Err(Silence::Ended(status)) => break Some(status.to_string()),
                Err(Silence::Late) => break Some(format!("killed after {} s", time.as_secs_f64())),
                Err(Silence::Flooded) => break Some("killed for printing too much".into()),
                Err(Silence::Stopped) => break Some("killed as the campaign ended".into()),
            }
        };
        printed += &process.errors();
        printed.extend(ending.map(|it| format!("[{it}]\n")));
        Ok(printed.replace(&format!("{}/", folder.path().display()), ""))
    }
}

/// A word that the shell reads as this text.
pub(crate) fn shell_word(text: &str) -> String {
    match !text.is_empty()
        && text
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || "-_=./,".contains(it))
    {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
