//! `phi termination`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use phi_rewriting::formats::read_with_strategy;
use phi_rewriting::program::ProgramSystem;
use phi_rewriting::termination::{Certificate, Question, WORK};

use crate::console::Console;
use crate::files;
use crate::flags::{LimitFlags, positive};
use crate::interrupt;
use crate::outcome::{BadInput, Outcome};
use crate::proofs::{Evidence, announce, read_proof, refuted};
use crate::rules_file::{Rules, RulesFile, note_lack_of_variables};

const EXAMPLES: &str = "\
Examples:
  phi termination lists.phi
  phi termination lists.phi --function reverse
  phi termination problem.ari --effort 20 --timeout 60
  phi termination problem.ari --strategy innermost
  phi termination --category=TRS_Innermost --timeout=60 problem.ari
  phi termination problem.trs --format json > proof.json
  phi termination problem.trs --check proof.json

The exit code is 0 for YES, 1 for NO and 3 for MAYBE. A proof that does not hold is bad input: 2.";

/// Decide whether rewriting always ends: YES, NO or MAYBE, then a checked proof
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("file", |it| it.required(false).required_unless_present("name")))]
pub(crate) struct Termination {
    #[command(flatten)]
    file: Option<RulesFile>,
    /// Which redexes may be rewritten [default: full, unless the file says otherwise]
    #[arg(long, value_enum)]
    strategy: Option<Strategy>,
    /// The competition's category, which gives the strategy; MAYBE if phi does not answer it
    #[arg(long, value_name = "NAME", conflicts_with = "strategy")]
    category: Option<String>,
    /// With no file, print the tool's name; with one, call the problem this in JSON and RON
    #[arg(long, value_name = "NAME", num_args = 0..=1)]
    name: Option<Option<PathBuf>>,
    /// Ask only about this function of a program, and those that it reaches
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Replay a proof that was saved as JSON or RON, and do not search
    #[arg(long, value_name = "PROOF")]
    check: Option<PathBuf>,
    /// Do up to N times the usual work, which is about two seconds' worth
    #[arg(long, value_name = "N", value_parser = positive, default_value_t = 1)]
    #[arg(conflicts_with = "check")]
    effort: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Strategy {
    /// Any redex
    Full,
    /// Only one whose arguments are normal forms, as in an eager language
    Innermost,
}

/// The competition's categories that phi answers, in small letters and with no punctuation.
const CATEGORIES: [(&str, Strategy); 5] = [
    ("trsstandard", Strategy::Full),
    ("srsstandard", Strategy::Full),
    ("trsrelative", Strategy::Full),
    ("srsrelative", Strategy::Full),
    ("trsinnermost", Strategy::Innermost),
];

impl Evidence for Certificate {
    const COMMAND: &str = "termination";
    fn says_yes(&self) -> bool {
        self.terminates()
    }
}

impl Termination {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let file = match (&self.file, &self.name) {
            (Some(file), _) => file,
            (None, Some(None)) => {
                console.text_only("termination --name")?;
                console.line("phi");
                return Ok(Outcome::Holds);
            }
            (None, _) => return Err(BadInput::Other("give a file as well as its name".into())),
        };
        interrupt::stop_gently_on_termination();
        let (deadline, mut strategy) = (self.limits.deadline(), self.strategy);
        let name = self.name.iter().flatten().next().unwrap_or(&file.path);
        if let Some(category) = &self.category {
            let plain = category.to_lowercase().replace(['_', '-', ' '], "");
            strategy = CATEGORIES.iter().find(|it| it.0 == plain).map(|it| it.1);
            if strategy.is_none() {
                let text = format!(
                    "phi does not answer the category `{}`.",
                    category.escape_debug()
                );
                return Ok(announce(
                    name,
                    &text,
                    None::<Certificate>,
                    Default::default(),
                    console,
                ));
            }
        }
        let (question, is_innermost) = self.question(file, console)?;
        let question = match strategy.or(is_innermost.then_some(Strategy::Innermost)) {
            Some(Strategy::Innermost) => question.innermost(),
            Some(Strategy::Full) => question,
            None => {
                note_strategy_in(&file.path, console);
                question
            }
        };
        let answer = match &self.check {
            Some(path) => question
                .check(read_proof(path)?.0, &deadline)
                .map_err(|fault| refuted(path, fault))?,
            None => question.decide(WORK.saturating_mul(self.effort as u64), &deadline),
        };
        let (text, proof) = (&answer.explanation, answer.certificate);
        Ok(announce(name, text, proof, Default::default(), console))
    }

    /// The question, and whether the file asks for innermost steps.
    fn question(&self, file: &RulesFile, console: &Console) -> Result<(Question, bool), BadInput> {
        let name = file.path.display().to_string();
        if let Some(format) = file.format() {
            if self.function.is_some() {
                return Err(BadInput::Other("`--function` needs a .phi program".into()));
            }
            let (system, weak, is_innermost) =
                read_with_strategy(&name, &files::read(&file.path)?, format)?;
            note_lack_of_variables(&system, console);
            return Ok((Question::of_system(system, weak), is_innermost));
        }
        match file.load(console)? {
            Rules::Program(all) if all.written(0).is_some() => {
                let rules = match &self.function {
                    Some(function) => reached(&all, function)?,
                    None => *all,
                };
                Ok((Question::of_program(rules), false))
            }
            // YES would be true of no rules, and would be taken to mean that the clauses terminate.
            _ => Err(BadInput::Other(format!(
                "`{name}` has no rewrite rules, and the termination of clauses is not analysed"
            ))),
        }
    }
}

/// The competition's database puts the strategy in the name of a folder, and not in the file.
fn note_strategy_in(path: &Path, console: &Console) {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path.to_string_lossy().to_lowercase();
    if path.contains("innermost") {
        console.remark("note: the path says `innermost`, but without `--strategy innermost` any redex may be rewritten");
    } else if path.contains("outermost") {
        console.remark("note: the path says `outermost`, but any redex may be rewritten here, so only YES carries over");
    }
}

/// The rules of the function with this name, and of all that it reaches.
fn reached(all: &ProgramSystem, name: &str) -> Result<ProgramSystem, BadInput> {
    let program = all.program();
    let mut functions = program.written_functions();
    functions.retain(|&id| program[id].name == name || program[id].indicator() == name);
    if functions.len() != 1 {
        return Err(BadInput::Other(match functions.first() {
            Some(&id) => format!("give an arity too, as in `{}`", program[id].indicator()),
            None => format!("there is no function `{}`", name.escape_debug()),
        }));
    }
    ProgramSystem::reached_from(program, functions[0])
        .map_err(|error| BadInput::Other(error.to_string()))
}
