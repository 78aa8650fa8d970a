//! `phi export`.

use std::path::PathBuf;

use clap::Args;
use phi_workbench::Target;
use serde::Serialize;

use crate::against::target;
use crate::console::Console;
use crate::flags::source_text;
use crate::outcome::{BadInput, Outcome};

/// Translate a program for another engine
#[derive(Args)]
pub(crate) struct Export {
    /// The program
    file: PathBuf,
    /// The goal that the translation is to run [default: the file's `?-` query, if it has just one]
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    goal: Option<String>,
    /// The engine
    #[arg(long, value_name = "ENGINE", value_parser = target())]
    to: Target,
}

#[derive(Serialize)]
struct Exported {
    engine: &'static str,
    goal: Option<String>,
    text: String,
}

impl Export {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let program = super::load(&self.file, console)?;
        let (goal, text) = match &super::queries(&program, self.goal.as_deref())?[..] {
            [query] => (Some(query.text()), self.to.export(query)?),
            queries => {
                if !queries.is_empty() {
                    console.remark("note: the file has several queries; give a goal to export one");
                }
                (None, self.to.export_definitions(&program)?)
            }
        };
        console.line(text.trim_end());
        let engine = self.to.name();
        console.document("export", [Exported { engine, goal, text }]);
        Ok(Outcome::Holds)
    }
}
