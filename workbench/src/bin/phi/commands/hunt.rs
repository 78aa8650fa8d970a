//! `phi hunt`.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use indicatif::ProgressBar;
use phi_rewriting::narrowing::{Class, Strategy};
use phi_semantics::Query;
use phi_workbench::Ending;
use phi_workbench::campaign::Shard;
use phi_workbench::hunt;
use phi_workbench::hunt::random::{Merged, RandomHunt, RandomReport, Specimen};

use crate::console::Console;
use crate::files::write_whole;
use crate::flags::{LimitFlags, StrategyParser, one_of, positive, strategy};
use crate::outcome::{BadInput, Outcome};
use crate::rules_file::{Rules, RulesFile};

const EXAMPLES: &str = "\
Examples:
  phi hunt --strategy innermost
  phi hunt --strategy outermost --require orthogonal,constructor-based --output lost.phi
  phi hunt --strategy rightmost-innermost --size 10
  phi hunt --strategy basic --require confluent --random --seed 2
  phi hunt --strategy outer --random --cases 100000 --shard 3/8 --results runs/3.jsonl
  phi hunt --merge runs/*.jsonl";

/// Search for a program on which a narrowing strategy loses a solution
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(group = ArgGroup::new("walks").args(["random", "from"]).multiple(true))]
pub(crate) struct Hunt {
    /// The strategy: a name, or an expression such as rightmost-innermost
    #[arg(long, value_name = "NAME", value_parser = StrategyParser)]
    #[arg(required_unless_present = "merge")]
    strategy: Option<&'static dyn Strategy>,
    /// Try only systems in all these classes
    #[arg(long, value_name = "CLASS,..", value_delimiter = ',')]
    #[arg(value_parser = one_of(Class::ALL, Class::name))]
    require: Vec<Class>,
    /// Also try systems that the strategy was never meant for
    #[arg(long)]
    anywhere: bool,
    /// The most symbols and variables in the rules and the goal together [default: 14, or 40 at random]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u8).range(4..=hunt::MAX_SIZE as i64))]
    size: Option<u8>,
    /// The most arguments that a symbol has
    #[arg(long, value_name = "N", default_value_t = hunt::Hunt::default().arity)]
    arity: usize,
    /// Use this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
    /// Also write the counterexample to this file
    #[arg(long, value_name = "OUT.phi")]
    output: Option<PathBuf>,
    /// Make and change systems at random and shrink a find, rather than try all in order of size
    #[arg(long)]
    random: bool,
    /// Hunt at random, starting from the rules in this file and from its first query
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Which systems to try at random; the same seed gives the same result
    #[arg(long, value_name = "N", requires = "walks", default_value_t = RandomHunt::default().seed)]
    seed: u64,
    /// How many random walks to take
    #[arg(long, value_name = "N", requires = "walks", value_parser = positive)]
    #[arg(default_value_t = RandomHunt::default().cases as usize)]
    cases: usize,
    /// Take only the I-th of N equal parts of the cases, counted from 1
    #[arg(long, value_name = "I/N", requires = "walks")]
    shard: Option<Shard>,
    /// Append each case's result to this file, and resume from what it already holds
    #[arg(long, value_name = "FILE", requires = "walks")]
    results: Option<PathBuf>,
    /// Run nothing, and join the results files of a hunt's shards
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = [
        "strategy", "require", "anywhere", "size", "arity", "jobs", "walks", "seed", "cases",
        "shard", "results",
    ])]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Hunt {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let report = match self.strategy {
            Some(strategy) if self.random || self.from.is_some() => self.walk(strategy, console)?,
            Some(strategy) => return self.enumerate(strategy, console),
            None => {
                let merged = Merged::from_files(&self.merge)?;
                let name = merged.strategy().escape_debug();
                let unknown = |_| BadInput::Other(format!("there is no strategy `{name}`"));
                merged.report(strategy(merged.strategy()).map_err(unknown)?)?
            }
        };
        console.document("hunt", [&report].as_slice());
        console.text(&report);
        if report.counterexample.is_some() {
            return self.keep(&report);
        }
        if report.ending != Ending::Exhausted {
            let (done, all) = (report.cases, report.planned_cases);
            let why = match &report.ending {
                Ending::Undecided(reason) => reason.clone(),
                limit => format!("the hunt {limit}"),
            };
            console.remark(format_args!(
                "undecided: after {done} of {all} cases, {why}"
            ));
        }
        Ok(cleared(
            &report.ending,
            report.undecided_goals == 0 && report.solvable_goals > 0,
        ))
    }

    fn bounded(&self, mut hunt: hunt::Hunt) -> hunt::Hunt {
        hunt.require = self.require.clone();
        (hunt.anywhere, hunt.arity) = (self.anywhere, self.arity);
        hunt.size = self.size.map_or(hunt.size, usize::from);
        hunt.jobs = self.jobs.unwrap_or(hunt.jobs);
        hunt.deadline = self.limits.deadline();
        hunt
    }

    fn enumerate(&self, strategy: &dyn Strategy, console: &Console) -> Result<Outcome, BadInput> {
        let report = self.bounded(hunt::Hunt::default()).run(strategy, |report| {
            if io::stderr().is_terminal() {
                console.remark(report.cleared());
            }
        });
        console.document("hunt", [&report].as_slice());
        console.text(&report);
        if report.counterexample.is_some() {
            return self.keep(&report);
        }
        if report.ending != Ending::Exhausted {
            let (size, ending) = (report.size + 1, &report.ending);
            console.remark(format_args!("undecided: at size {size}, the hunt {ending}"));
        }
        Ok(cleared(&report.ending, report.undecided_goals == 0))
    }

    fn walk(&self, strategy: &dyn Strategy, console: &Console) -> Result<RandomReport, BadInput> {
        let mut hunt = RandomHunt::default();
        hunt.bounds = self.bounded(hunt.bounds.clone());
        (hunt.seed, hunt.cases) = (self.seed, self.cases as u64);
        hunt.shard = self.shard.unwrap_or_default();
        let from = self.from.as_ref();
        hunt.from = (from.map(|it| start(it, hunt.bounds.size, console))).transpose()?;
        let (shard, cases) = (hunt.shard, hunt.shard.cases(hunt.cases));
        if cases.is_empty() {
            let message = format!("shard {shard} is empty, as there are more shards than cases");
            return Err(BadInput::Other(message));
        }
        let bar = ProgressBar::new(cases.end - cases.start);
        let report = hunt.run(strategy, self.results.as_deref(), |it| {
            bar.set_position(it.cases);
        });
        bar.finish_and_clear();
        Ok(report?)
    }

    fn keep(&self, report: &impl Display) -> Result<Outcome, BadInput> {
        if let Some(path) = &self.output {
            write_whole(path, report.to_string())?;
        }
        Ok(Outcome::Fails)
    }
}

fn cleared(ending: &Ending, is_decided: bool) -> Outcome {
    match *ending == Ending::Exhausted && is_decided {
        true => Outcome::Holds,
        false => Outcome::Undecided,
    }
}

/// Where a random hunt is to start.
fn start(path: &Path, largest: usize, console: &Console) -> Result<Specimen, BadInput> {
    let specimen = match RulesFile::at(path.to_owned()).load(console)? {
        Rules::Plain(system) => Specimen::of_system(&system),
        Rules::Program(rules) => match Query::written_in(rules.program())?.first() {
            Some(query) => Specimen::of_query(query)?,
            None => Specimen::of_system(rules.system()),
        },
    };
    let cause = match specimen.size() {
        size if size > largest => format!("its size is {size}, and `--size` is {largest}"),
        _ if specimen.is_proper() => return Ok(specimen),
        _ => "it needs rules, each with a call on its left and no new variable on its right".into(),
    };
    let path = path.display();
    Err(BadInput::Other(format!(
        "cannot hunt from `{path}`: {cause}"
    )))
}
