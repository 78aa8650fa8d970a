//! `phi why`.

use std::path::PathBuf;

use clap::Args;
use phi_semantics::Query;
use phi_workbench::draw_derivation;
use phi_workbench::explain::{LEVELS, why};

use crate::console::Console;
use crate::files::save_drawing;
use crate::flags::{LimitFlags, OracleFlags, SearchStepsFlag, source_text};
use crate::outcome::{BadInput, Outcome};
use crate::program_file::ProgramFile;

/// Show a derivation of least height, or why each clause fails to give one
#[derive(Args)]
#[command(after_help = "\
Examples:
  phi why family.phi 'founder(leto)'
  phi why family.phi 'founder(leto)' --latex founder.tex
  phi why family.phi 'parent(leto, zeus)' --levels 1")]
pub(crate) struct Why {
    #[command(flatten)]
    file: ProgramFile,
    /// The atom to explain, or any other goal
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    atom: String,
    /// How many levels of clauses to follow a failure down
    #[arg(long, value_name = "N", default_value_t = LEVELS, value_parser = crate::flags::positive)]
    levels: usize,
    /// Also write the derivation as an inference tree in LaTeX
    #[arg(long, value_name = "OUT.tex")]
    latex: Option<PathBuf>,
    #[command(flatten)]
    oracle: OracleFlags,
    #[command(flatten)]
    search: SearchStepsFlag,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Why {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let mut settings = self.oracle.settings(&self.limits);
        settings.steps = self.search.search_steps;
        let query = Query::parse(&self.file.load(console)?, &self.atom)?;
        let account = why(&query, &settings, self.levels)?;
        console.text(&account);
        console.document("why", [&account].as_slice());
        if let Some(path) = &self.latex {
            match draw_derivation(&account) {
                Some(drawing) => save_drawing(path, drawing, "named part", console)?,
                None => console.remark(format_args!(
                    "note: there is no derivation, so `{}` is not written",
                    path.display()
                )),
            }
        }
        Ok(account.verdict.into())
    }
}
