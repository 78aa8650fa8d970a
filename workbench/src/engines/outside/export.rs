//! A whole program for another engine: the translation for it, under a comment.

use std::sync::Arc;

use phi_semantics::{Diagnostics, Program, Query};

use super::names::{ExportedNames, applied, escaped};
use super::target::Target;
use super::translation::Translation;
use super::{clingo, maude, prolog};

impl Target {
    /// A program for this engine that prints the answers to `query`.
    ///
    /// # Errors
    /// The first construct that the goal reaches and the engine cannot express.
    pub fn export(self, query: &Query) -> Result<String, Diagnostics> {
        let names = ExportedNames::new(&query.program, self.separator());
        translate(&Translation::new(self, query, &names))
    }

    /// All of a program's definitions, with no goal.
    ///
    /// # Errors
    /// The first construct that the engine cannot express, or that no goal may reach.
    pub fn export_definitions(self, program: &Arc<Program>) -> Result<String, Diagnostics> {
        for id in program.written_predicates() {
            Query::of_predicate(program, id)?;
        }
        let query = Query::parse(program, "true")?;
        let names = ExportedNames::new(&query.program, self.separator());
        let job = Translation {
            has_goal: false,
            predicates: query.program.predicates().collect(),
            functions: query.program.functions().collect(),
            ..Translation::new(self, &query, &names)
        };
        translate(&job)
    }
}

pub(super) fn translate(job: &Translation) -> Result<String, Diagnostics> {
    let (comment, text) = match job.target {
        Target::Swipl | Target::Gprolog => ("%", prolog::translate(job)?),
        Target::Clingo => ("%", clingo::translate(job)?),
        Target::Maude => ("---", maude::translate(job)?),
    };
    let mut lines = vec![format!("Translated by phi for {}.", job.target)];
    if job.has_goal {
        let shown = job.query.shown.iter();
        let shown: Vec<_> = shown
            .map(|id| &*job.query.variables[id.index()].name)
            .collect();
        let answer = applied("answer", &shown);
        lines.push(format!("It prints {} for each answer.", escaped(&answer)));
    }
    lines.extend(job.names.legend().iter().cloned());
    let header: String = lines
        .iter()
        .map(|line| format!("{comment} {line}\n"))
        .collect();
    Ok(format!("{header}\n{text}"))
}
