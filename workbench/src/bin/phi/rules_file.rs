//! The arguments that say which rewrite rules to read.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use phi_rewriting::System;
use phi_rewriting::formats::{self, Format};
use phi_rewriting::program::ProgramSystem;
use phi_semantics::{Dialect, Input, Program};

use crate::console::Console;
use crate::files;
use crate::outcome::BadInput;
use crate::program_file::note_assumptions;

#[derive(Args)]
pub(crate) struct RulesFile {
    /// A program, a rewrite system (.ari or .trs), or - for standard input
    #[arg(id = "file", value_name = "FILE")]
    pub(crate) path: PathBuf,
    /// The file's language [default: by its extension, or else phi]
    #[arg(long, value_enum)]
    dialect: Option<Language>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Phi,
    Ari,
    #[value(alias = "trs")]
    Wst,
}

pub(crate) enum Rules {
    Plain(System),
    Program(Box<ProgramSystem>),
}

impl RulesFile {
    pub(crate) fn at(path: PathBuf) -> Self {
        let dialect = None;
        Self { path, dialect }
    }

    /// The competitions' format that the file is in, unless it is a program.
    pub(crate) fn format(&self) -> Option<Format> {
        match self.dialect {
            Some(Language::Phi) => None,
            Some(Language::Ari) => Some(Format::Ari),
            Some(Language::Wst) => Some(Format::Wst),
            None => Format::of(&self.path),
        }
    }

    pub(crate) fn load(&self, console: &Console) -> Result<Rules, BadInput> {
        let name = self.path.display().to_string();
        if let Some(format) = self.format() {
            let system = formats::read(&name, &files::read(&self.path)?, format)?;
            note_lack_of_variables(&system, console);
            return Ok(Rules::Plain(system));
        }
        let mut input = Input::new(&self.path);
        if input.dialect != Dialect::Phi && self.dialect.is_none() {
            return Err(BadInput::Other(format!(
                "`{name}` has clauses and no rewrite rules; give a .phi, .ari or .trs file"
            )));
        }
        input.dialect = Dialect::Phi;
        let program = Program::read(&input)?;
        note_assumptions(&program, console);
        let rules = ProgramSystem::new(&program).map_err(|error| {
            let place = error.location.as_ref().map_or(name, ToString::to_string);
            BadInput::Other(format!("{place}: {error}"))
        })?;
        Ok(Rules::Program(Box::new(rules)))
    }
}

/// With `(VAR x)` forgotten, the answer is right, but about other rules than were meant.
pub(crate) fn note_lack_of_variables(system: &System, console: &Console) {
    let signature = &system.signature;
    let constants = signature.symbols().filter(|&it| signature.arity(it) == 0);
    let mut names = constants.map(|it| signature.name(it));
    let is_likely = |name: &&str| name.len() <= 2 && name.starts_with(['x', 'y', 'X', 'Y']);
    if system.rules.iter().all(|rule| rule.left.is_ground())
        && let Some(name) = names.find(is_likely)
    {
        console.remark(format_args!(
            "note: no rule has a variable; `{name}` is read as a constant"
        ));
    }
}
