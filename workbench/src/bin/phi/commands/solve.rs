//! `phi solve`.

use std::path::PathBuf;

use clap::Args;

use crate::answers::{AnswerFlags, Searches, Show};
use crate::console::Console;
use crate::flags::source_text;
use crate::outcome::{BadInput, Outcome};

/// Print a goal's answers, one a line, as the engine finds them
#[derive(Args)]
pub(crate) struct Solve {
    /// The program
    file: PathBuf,
    /// What to solve [default: the file's `?-` queries]
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    goal: Option<String>,
    #[command(flatten)]
    flags: AnswerFlags,
}

impl Solve {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let deadline = self.flags.limits.deadline();
        let program = super::load(&self.file, console)?;
        let queries = super::queries(&program, self.goal.as_deref())?;
        if queries.is_empty() {
            return Err(BadInput::Other(format!(
                "{} has no `?-` query; give a goal after the file's name",
                self.file.display()
            )));
        }
        let searches = Searches {
            queries: &queries,
            flags: &self.flags,
            show: Show::Bindings,
            deadline,
            console,
        };
        Ok(searches.run("solve"))
    }
}
