//! A Prolog or clingo file, run by an engine for that language as it is written.
//!
//! An export starts from what phi has read, so a misreading would reach both sides of a comparison.
//! Here the other engine reads the file for itself, and uses its own library. The rows of tables
//! follow the file, as facts.

mod clingo;

use std::fmt::Write;
use std::path::{self, Path};
use std::{fs, io};

use phi_semantics::{Dialect, Expr};

use super::OutsideError;
use super::prolog::{INFERENCES_PER_STEP, MOST_STEPS, RULES_PER_STEP};
use super::reply::{self, Message};
use super::target::Target;
use super::translation::Translation;

const DRIVER: &str = include_str!("driver.pl");

/// A language that both phi and some target read.
#[derive(Clone, Copy)]
pub(super) enum Original {
    Prolog,
    Clingo,
}

impl Original {
    /// The language in which the target can take the job as text, if there is one. In Prolog,
    /// keeping to promises takes checks that only an export has, and no rows can follow a module.
    pub(super) fn of(job: &Translation) -> Option<Self> {
        let program = job.program;
        match (job.target, program.dialect()) {
            (Target::Swipl | Target::Gprolog, Dialect::Prolog) => {
                let may_be_module = || program.source().1.contains(":- module(");
                (!(job.promised_only || program.has_tables() && may_be_module()))
                    .then_some(Self::Prolog)
            }
            (Target::Clingo, Dialect::Clingo) => clingo::rows(program).map(|_| Self::Clingo),
            _ => None,
        }
    }

    /// Writes into `folder` all that the target's process needs.
    pub(super) fn prepare(self, job: &Translation, folder: &Path) -> Result<(), OutsideError> {
        match self {
            Self::Prolog => prepare(job, folder)?,
            Self::Clingo => {
                let text = clingo::text(job).map_err(OutsideError::Refused)?;
                fs::write(folder.join(job.target.file()), text)?;
            }
        }
        Ok(())
    }

    pub(super) fn read(self, line: &str, job: &Translation) -> Message {
        match self {
            Self::Prolog => reply::read(line, job.program, job.names),
            Self::Clingo => clingo::read(line, job.program),
        }
    }
}

fn prepare(job: &Translation, folder: &Path) -> io::Result<()> {
    let (own, per_step) = match job.target {
        Target::Swipl => (include_str!("swipl.pl"), INFERENCES_PER_STEP),
        _ => (include_str!("gprolog.pl"), RULES_PER_STEP),
    };
    fs::write(folder.join(job.target.file()), [own, DRIVER].concat())?;
    fs::write(folder.join("goal.pl"), format!("{}\n.\n", job.query.text()))?;

    // Only where it lies can it find the files that it asks for.
    let (name, text) = job.program.source();
    let mut source = path::absolute(name)?;
    if !source.is_file() || fs::read(&source)? != text.as_bytes() && job.program.is_one_file() {
        source = folder.join("source.pl");
        fs::write(&source, text)?;
    }

    let quoted = |name: &str| quoted(name, job.target);
    if job.program.has_tables() {
        let text = format!(
            ":- include({}).\n{}",
            quoted(&source.to_string_lossy()),
            rows(job)
        );
        source = folder.join("rows.pl");
        fs::write(&source, text)?;
    }
    let shown = job.query.shown.iter();
    let shown: Vec<_> = shown
        .map(|id| quoted(&job.query.variables[id.index()].name))
        .collect();
    let limit = job.steps.map_or(MOST_STEPS, |it| it.min(MOST_STEPS)) * per_step;
    let source = quoted(&source.to_string_lossy());
    let mut facts = format!("phi__job({source}, [{}], {limit}).\n", shown.join(","));
    for &id in &job.written {
        let (name, arity) = (
            quoted(&job.program[id].name),
            job.program[id].parameters.len(),
        );
        _ = writeln!(facts, "phi__defines({name}, {arity}).");
    }
    for id in job.program.constructors() {
        let (name, arity) = (quoted(&job.program[id].name), job.program[id].fields.len());
        _ = writeln!(
            facts,
            "phi__name({name}, {arity}, {}).",
            job.names.constructor(id)
        );
    }
    fs::write(folder.join("job.pl"), facts)
}

fn rows(job: &Translation) -> String {
    let cell = |cell: &Expr| match cell {
        Expr::Construct(id, _) => quoted(&job.program[*id].name, job.target),
        Expr::Integer(value) => value.to_string(),
        _ => unreachable!("a cell is an atom or an integer"),
    };
    let facts = job.program.table_rows().map(|(id, cells)| {
        let (name, cells) = (
            quoted(&job.program[id].name, job.target),
            Vec::from_iter(cells.iter().map(cell)),
        );
        format!("{}({}).\n", name.trim_matches(['(', ')']), cells.join(", "))
    });
    facts.collect()
}

/// An atom in ASCII. GNU Prolog's atoms are made of bytes.
fn quoted(name: &str, target: Target) -> String {
    let codes: Vec<u32> = match target {
        Target::Gprolog => name.bytes().map(u32::from).collect(),
        _ => name.chars().map(u32::from).collect(),
    };
    let spelt = codes.into_iter().map(|code| match char::from_u32(code) {
        Some(c) if c.is_ascii_alphanumeric() => c.to_string(),
        _ => format!("\\x{code:x}\\"),
    });
    format!("('{}')", spelt.collect::<String>())
}
