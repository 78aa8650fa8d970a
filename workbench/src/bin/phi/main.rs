//! The `phi` command: the only part of the workspace that prints.

mod against;
mod answers;
mod commands;
mod console;
mod files;
mod flags;
mod interrupt;
mod memory;
mod outcome;
mod program_file;
mod prompt;
mod proofs;
mod rules_file;
mod streams;
mod watch;

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, thread};

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::console::{Console, Format, is_smart_terminal};
use crate::streams::Shared;
use crate::watch::Watch;

/// The bytes of stack that a command starts with. Only those that it uses cost memory.
const STACK: usize = 256 << 20;

const EXAMPLES: &str = "\
Examples:
  phi examples --to examples
  phi solve examples/programs/family.phi 'parent(leto, Child)'
  phi diff examples/programs/family.phi
  phi help solve";

/// A reference-semantics workbench for Horn clauses with lazy functions.
#[derive(Parser)]
#[command(name = "phi", version, after_help = format!("{EXAMPLES}\n\n{}", outcome::EXIT_CODES))]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How to write the result
    #[arg(long, global = true, value_enum, default_value_t, display_order = 100)]
    format: Format,
}

fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let streams = Shared::new();
    attend(&matches, arguments.format, &streams);
    let console = Console::new(arguments.format, streams);
    let outcome = stacker::grow(STACK.min(memory::address_space() / 16), || {
        if console.wants_rows() && !matches!(matches.subcommand_name(), Some("solve" | "eval")) {
            let refusal = "`--format tsv` is for the answers of `solve` and `eval`";
            return Err(outcome::BadInput::Other(refusal.into()));
        }
        arguments.command.run(&console)
    });
    console.finish(outcome).code().into()
}

/// Starts the threads that enforce the command's limits and send its output.
fn attend(matches: &ArgMatches, format: Format, streams: &Shared) {
    let Some((name, flags)) = matches.subcommand() else {
        return;
    };
    let timeout = flags.try_get_one::<Duration>("timeout").ok().flatten();
    let deadline = flags::deadline(timeout.copied());
    let is_prompt = name == "repl";
    let watch = Watch {
        deadline: (!is_prompt).then_some(deadline),
        memory: flags.try_get_one("memory").ok().flatten().copied(),
        streams: streams.clone(),
        last_word: (matches!(name, "termination" | "confluence") && format == Format::Text)
            .then_some("MAYBE"),
    };
    let is_typed = io::stdin().is_terminal() && env::args_os().any(|argument| argument == "-");
    let has_own_progress = matches!(name, "fuzz" | "hunt");
    let shows_progress = is_smart_terminal() && !(is_prompt || is_typed || has_own_progress);
    let streams = streams.clone();
    // Without these threads the command still runs, and its searches keep their own limits.
    let _ = thread::Builder::new().spawn(move || watch.keep());
    let _ = thread::Builder::new().spawn(move || streams.tend(shows_progress));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The words of a command line, up to the first pipe or redirection.
    fn words(line: &str) -> Vec<&str> {
        let pieces = line.split('\'').enumerate();
        let words = pieces.flat_map(|(position, piece)| match position % 2 {
            0 => piece.split_whitespace().collect(),
            _ => vec![piece],
        });
        words
            .take_while(|word| !matches!(*word, "|" | ">"))
            .collect()
    }

    #[test]
    fn every_command_has_examples_that_it_accepts() {
        for command in Arguments::command().get_subcommands() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            let start = format!("  phi {}", command.get_name());
            let examples: Vec<_> = help.lines().filter(|it| it.starts_with(&start)).collect();
            assert!(!examples.is_empty(), "{start} has no example");
            for example in examples {
                if let Err(error) = Arguments::try_parse_from(words(example)) {
                    panic!("{example}: {error}");
                }
            }
        }
    }
}
