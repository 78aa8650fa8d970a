//! `phi check`.

use std::path::PathBuf;

use clap::Args;
use phi_semantics::{Diagnostics, Program, Query, Severity};
use serde::Serialize;

use crate::console::Console;
use crate::outcome::Outcome;
use crate::wording::plural;

/// Check types, rule conditions, exhaustiveness and stratification
#[derive(Args)]
pub(crate) struct Check {
    /// The programs
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

#[derive(Serialize)]
struct Checked {
    file: String,
    errors: usize,
    warnings: usize,
    diagnostics: Diagnostics,
}

impl Check {
    pub(crate) fn run(&self, console: &Console) -> Outcome {
        let mut results = Vec::new();
        for file in &self.files {
            let loaded = Program::load(file).and_then(|program| {
                Query::written_in(&program)?;
                Ok(program.warnings().clone())
            });
            let (Ok(diagnostics) | Err(diagnostics)) = loaded;
            let items = diagnostics.items();
            let errors = (items.iter().filter(|item| item.severity == Severity::Error)).count();
            let checked = Checked {
                file: file.display().to_string(),
                errors,
                warnings: items.len() - errors,
                diagnostics,
            };
            checked.write_text(console);
            results.push(checked);
        }
        console.document("check", &results);
        if results.iter().any(|checked| checked.errors > 0) {
            Outcome::BadInput
        } else {
            Outcome::Holds
        }
    }
}

impl Checked {
    fn write_text(&self, console: &Console) {
        if console.is_text() {
            console.diagnostics(&self.diagnostics);
        }
        let verdict = match self.errors {
            0 => "ok".to_owned(),
            errors => plural(errors, "error"),
        };
        let warnings = match self.warnings {
            0 => String::new(),
            warnings => format!(", {}", plural(warnings, "warning")),
        };
        console.line(format_args!("{}: {verdict}{warnings}", self.file));
    }
}
