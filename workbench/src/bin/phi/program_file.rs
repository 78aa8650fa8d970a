//! The arguments that say which program to read, and how.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};
use phi_rewriting::formats::Format;
use phi_semantics::analysis::Analysis;
use phi_semantics::{Dialect, Facts, Input, Program, Query};
use phi_workbench::report::plural;

use crate::console::Console;
use crate::outcome::BadInput;

const HEADING: &str = "Input";

#[derive(Args, Clone)]
pub(crate) struct ProgramFile {
    /// The program, or - for standard input
    #[arg(id = "file", value_name = "FILE")]
    pub(crate) path: PathBuf,
    #[command(flatten)]
    pub(crate) flags: InputFlags,
}

impl ProgramFile {
    pub(crate) fn load(&self, console: &Console) -> Result<Arc<Program>, BadInput> {
        load(&self.flags.input(&self.path)?, console)
    }
}

/// Loads a program to run it. Its warnings get one line, so that they do not bury the result.
pub(crate) fn load(input: &Input, console: &Console) -> Result<Arc<Program>, BadInput> {
    let program = Program::read(input)?;
    note_assumptions(&program, console);
    let warnings = program.warnings().items().len();
    if warnings > 0 {
        let (file, warnings) = (program.source().0, plural(warnings, "warning"));
        console.remark(format_args!("note: {file} has {warnings}; see `phi check`"));
    }
    Ok(program)
}

/// The goal that was given, or else the file's queries or outputs, of which there must be one.
pub(crate) fn required_goals(
    program: &Arc<Program>,
    goal: Option<&str>,
) -> Result<Vec<Query>, BadInput> {
    let (mut goals, file) = (phi_workbench::goals(program, goal)?, program.source().0);
    if goals.is_empty() {
        goals = Query::of_outputs(program)?;
    }
    let refusal = || format!("{file} has no `?-` query; give a goal after the file's name");
    (!goals.is_empty())
        .then_some(goals)
        .ok_or_else(|| BadInput::Other(refusal()))
}

pub(crate) fn note_assumptions(program: &Program, console: &Console) {
    for assumption in program.assumptions() {
        console.remark(format_args!("note: {assumption}"));
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct DialectFlag {
    /// The program's language [default: by its extension, or else phi]
    #[arg(long, value_enum, help_heading = HEADING)]
    dialect: Option<Language>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Phi,
    Prolog,
    Clingo,
    Souffle,
}

/// The extensions of languages that look like those that phi reads, and mean something else.
const NEIGHBOURS: [(&str, &str); 7] = [
    ("rls", "Nemo"),
    ("flix", "Flix"),
    ("mg", "Mangle"),
    ("egg", "egglog"),
    ("ql", "CodeQL"),
    ("logic", "LogiQL"),
    ("curry", "Curry"),
];

fn neighbour(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?;
    let found = NEIGHBOURS
        .iter()
        .find(|it| extension.eq_ignore_ascii_case(it.0));
    found.map(|(_, language)| *language)
}

impl DialectFlag {
    pub(crate) fn input(&self, path: &Path) -> Result<Input, BadInput> {
        let mut input = Input::new(path);
        input.dialect = match self.dialect {
            Some(Language::Phi) => Dialect::Phi,
            Some(Language::Prolog) => Dialect::Prolog,
            Some(Language::Clingo) => Dialect::Clingo,
            Some(Language::Souffle) => Dialect::Souffle,
            None if Format::of(path).is_some() => {
                return Err(BadInput::Other(format!(
                    "`{}` is a rewrite system, for `phi confluence` or `phi termination`",
                    path.display()
                )));
            }
            None => match neighbour(path) {
                // Plain Datalog is common to several of them.
                Some(language) if path.is_file() && Analysis::read(&input).is_err() => {
                    return Err(BadInput::Other(format!(
                        "`{}` is in the language of {language}, which phi does not read; \
                         it reads .phi, Prolog (.pl), clingo (.lp) and Soufflé (.dl)",
                        path.display()
                    )));
                }
                _ => input.dialect,
            },
        };
        Ok(input)
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct InputFlags {
    #[command(flatten)]
    dialect: DialectFlag,
    /// Load a CSV or TSV table as the predicate NAME
    #[arg(long, value_name = "NAME=FILE", value_parser = table, help_heading = HEADING)]
    facts: Vec<Facts>,
    /// Where Soufflé's `.input` looks for files [default: the current folder]
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    fact_dir: Option<PathBuf>,
    /// The first row of the table NAME is a header
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    header: Vec<String>,
    /// Every row of the table NAME is a fact
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    no_header: Vec<String>,
    /// The character between the cells of the table NAME, or `tab`
    #[arg(long, value_name = "NAME=CHAR", value_parser = separator, help_heading = HEADING)]
    separator: Vec<(String, u8)>,
}

impl InputFlags {
    /// Whether the file alone is the program, so that another process could be given its name.
    pub(crate) fn is_plain(&self) -> bool {
        self.facts.is_empty() && self.fact_dir.is_none() && self.dialect.dialect.is_none()
    }

    pub(crate) fn input(&self, path: &Path) -> Result<Input, BadInput> {
        self.check(path).map_err(BadInput::Other)?;
        let mut input = self.dialect.input(path)?;
        if self.fact_dir.is_some() && input.dialect != Dialect::Souffle {
            let refusal = "`--fact-dir` is for Soufflé's `.input`; load a table with `--facts`";
            return Err(BadInput::Other(refusal.into()));
        }
        input.fact_dir.clone_from(&self.fact_dir);
        input.facts = self.facts.clone();
        for facts in &mut input.facts {
            let has_header = self.header.contains(&facts.name);
            facts.header =
                (has_header || self.no_header.contains(&facts.name)).then_some(has_header);
            let stated = self.separator.iter().rfind(|(name, _)| *name == facts.name);
            facts.separator = stated.map(|(_, separator)| *separator);
        }
        Ok(input)
    }

    fn check(&self, path: &Path) -> Result<(), String> {
        let separated = self.separator.iter().map(|(name, _)| name);
        let mut named = self.header.iter().chain(&self.no_header).chain(separated);
        if let Some(name) = named.find(|&name| self.facts.iter().all(|it| it.name != *name)) {
            return Err(format!(
                "there is no table `{name}`; load one with `--facts {name}=FILE`"
            ));
        }
        if let Some(name) = self
            .header
            .iter()
            .find(|name| self.no_header.contains(name))
        {
            return Err(format!(
                "`--header {name}` contradicts `--no-header {name}`"
            ));
        }
        let paths = self.facts.iter().map(|it| it.path.as_path()).chain([path]);
        if paths.filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err("standard input can be read only once".into());
        }
        Ok(())
    }
}

fn table(text: &str) -> Result<Facts, &'static str> {
    match text.split_once('=') {
        Some((name, path)) if !name.is_empty() && !path.is_empty() => Ok(Facts::new(name, path)),
        _ => Err("expected a predicate's name and a file, such as road=roads.csv"),
    }
}

fn separator(text: &str) -> Result<(String, u8), &'static str> {
    match text
        .split_once('=')
        .map(|(name, rest)| (name, rest.as_bytes()))
    {
        Some((name, b"tab" | br"\t")) => Ok((name.into(), b'\t')),
        Some((name, &[separator])) if !b"\"\r\n".contains(&separator) => {
            Ok((name.into(), separator))
        }
        _ => Err("expected a table's name and one ASCII character, such as 'road=;' or road=tab"),
    }
}
