//! The commands, one a file.

mod check;
mod completions;
mod confluence;
mod diff;
mod eval;
mod examples;
mod export;
mod fuzz;
mod hunt;
mod man;
mod model;
mod narrow;
mod repl;
mod report;
mod solve;
mod strata;
mod termination;
mod test;
mod verify;
mod why;

use clap::Subcommand;
pub(crate) use verify::Verify;

use crate::console::Console;
use crate::outcome::{BadInput, Outcome};

#[derive(Subcommand)]
pub(crate) enum Command {
    Check(check::Check),
    #[command(alias = "run")]
    Solve(solve::Solve),
    Eval(eval::Eval),
    Model(model::Model),
    Diff(diff::Diff),
    Why(why::Why),
    Verify(verify::Verify),
    Repl(repl::Repl),
    Report(report::Report),
    Test(test::Test),
    Fuzz(fuzz::Fuzz),
    Export(export::Export),
    Strata(strata::Strata),
    Confluence(confluence::Confluence),
    Termination(termination::Termination),
    Narrow(narrow::Narrow),
    Hunt(hunt::Hunt),
    Examples(examples::Examples),
    Completions(completions::Completions),
    Man(man::Man),
}

impl Command {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        match self {
            Self::Check(command) => command.run(console),
            Self::Solve(command) => command.run(console),
            Self::Eval(command) => command.run(console),
            Self::Model(command) => command.run(console),
            Self::Diff(command) => command.run(console),
            Self::Why(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Repl(command) => command.run(console),
            Self::Report(command) => command.run(console),
            Self::Test(command) => command.run(console),
            Self::Fuzz(command) => command.run(console),
            Self::Export(command) => command.run(console),
            Self::Strata(command) => command.run(console),
            Self::Narrow(command) => command.run(console),
            Self::Hunt(command) => command.run(console),
            Self::Examples(command) => command.run(console),
            Self::Completions(command) => command.run(console),
            Self::Man(command) => command.run(console),
            Self::Confluence(command) => command.run(console),
            Self::Termination(command) => command.run(console),
        }
    }
}
