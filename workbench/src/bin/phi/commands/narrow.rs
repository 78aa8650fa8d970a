//! `phi narrow`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use phi_rewriting::narrowing::{Equality, STRATEGIES, Strategy};
use phi_semantics::{Input, Query};
use phi_workbench::narrowing::{Cell, Problem, Settings, Tree, compare, plain_strategies};
use phi_workbench::report::plural;
use phi_workbench::{Drawing, Ending, draw_tables, draw_trees, draw_trees_dot, draw_trees_tikz};
use serde::Serialize;

use crate::console::Console;
use crate::files::save_drawing;
use crate::flags::{LimitFlags, StrategyParser, positive, source_text};
use crate::outcome::{BadInput, Outcome};
use crate::program_file::{load, required_goals};

const EXAMPLES: &str = "\
Examples:
  phi narrow outermost.phi 'pass(pass(X,Y),Z) = R'
  phi narrow outermost.phi --strategy outermost,needed --tree trees.svg
  phi narrow outermost.phi --strategy rightmost-innermost,outer --latex table.tex --tree trees.tex
  phi narrow basic.phi --strategy unrestricted
  phi narrow no_normal_form.phi --equality joinable";

/// Compare narrowing strategies on a goal, or run one of them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Narrow {
    /// The program
    file: PathBuf,
    /// The equations to solve [default: the file's `?-` queries]
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    goal: Option<String>,
    /// One strategy prints its answers; several are compared [default: all that do not normalise]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', value_parser = StrategyParser)]
    strategy: Vec<&'static dyn Strategy>,
    /// Compare the normalising variants too
    #[arg(long, conflicts_with = "strategy")]
    normalising: bool,
    /// Print the table even for one strategy
    #[arg(long)]
    table: bool,
    /// What `=` means
    #[arg(long, value_enum, default_value_t)]
    equality: EqualityFlag,
    /// The most steps in one search [default: 2000 for a table, or else no limit]
    #[arg(long, value_name = "N", value_parser = positive)]
    steps: Option<usize>,
    /// Stop after this many answers, or list this many solutions in a table [default: 10 there]
    #[arg(long, value_name = "N", value_parser = positive)]
    answers: Option<usize>,
    /// The most constructors in a value that the truth ranges over [default: grows]
    #[arg(long, value_name = "N", value_parser = positive)]
    size: Option<usize>,
    /// Draw the top of each strategy's narrowing tree, as SVG, DOT or TikZ
    #[arg(long, value_name = "OUT.svg|dot|tex", value_parser = picture)]
    tree: Option<(PathBuf, Draw)>,
    /// Also write the table as LaTeX, even for one strategy
    #[arg(long, value_name = "OUT.tex")]
    latex: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum EqualityFlag {
    /// Both sides have the same value, as in `phi solve --strict`
    #[default]
    Values,
    /// Both sides rewrite to the same term, and variables stand for any terms
    Joinable,
}

/// One strategy's answers to one goal, as JSON and RON show them.
#[derive(Serialize)]
struct Answers {
    goal: String,
    strategy: String,
    answers: Vec<String>,
    steps: usize,
    ending: Ending,
}

impl Narrow {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let deadline = self.limits.deadline();
        if self.latex.is_some() && self.latex.as_ref() == self.tree.as_ref().map(|it| &it.0) {
            return Err(BadInput::Other(
                "`--tree` and `--latex` name the same file".into(),
            ));
        }
        let program = load(&Input::new(&self.file), console)?;
        let queries = required_goals(&program, self.goal.as_deref())?;
        let strategies = self.strategies();
        let mut settings = self.settings();
        // A refusal comes before any result.
        let problems = queries
            .iter()
            .map(|query| Problem::new(query, settings.equality));
        let problems = problems.collect::<Result<Vec<_>, _>>()?;

        let (mut outcome, mut trees) = (Outcome::Holds, Vec::new());
        let (mut answers, mut comparisons) = (Vec::new(), Vec::new());
        for (done, (query, problem)) in queries.iter().zip(&problems).enumerate() {
            settings.limits.deadline = deadline.share_among(queries.len() - done);
            if let ([strategy], false) = (&strategies[..], self.table || self.latex.is_some()) {
                if queries.len() > 1 && console.is_text() {
                    console.remark(format_args!("?- {}.", query.text()));
                }
                let (own, tree, result) = self.solve(query, problem, *strategy, &settings, console);
                outcome = outcome.max(own);
                trees.push(tree);
                answers.push(result);
                continue;
            }
            let comparison = compare(query, &strategies, &settings)?;
            if done > 0 {
                console.line("");
            }
            console.text(&comparison);
            outcome = outcome.max(match comparison.verdict {
                Cell::Lost | Cell::Unsound => Outcome::Fails,
                Cell::Found => Outcome::Holds,
                _ => Outcome::Undecided,
            });
            trees.extend(comparison.columns.iter().filter_map(|it| it.tree.clone()));
            comparisons.push(comparison);
        }
        match comparisons.is_empty() {
            true => console.document("narrow", answers),
            false => console.document("narrow", &comparisons),
        }
        if let Some((path, draw)) = &self.tree {
            save_drawing(path, draw(&trees), "goal", console)?;
        }
        if let Some(path) = &self.latex {
            save_drawing(path, draw_tables(&comparisons), "solution", console)?;
        }
        Ok(outcome)
    }

    fn strategies(&self) -> Vec<&'static dyn Strategy> {
        match self.strategy.is_empty() {
            true if self.normalising => STRATEGIES.to_vec(),
            true => plain_strategies(),
            false => self.strategy.clone(),
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.equality = match self.equality {
            EqualityFlag::Values => Equality::Values,
            EqualityFlag::Joinable => Equality::Joinable,
        };
        settings.size = self.size;
        settings.listed = self.answers.unwrap_or(settings.listed);
        settings.limits.steps = self.steps.unwrap_or(settings.limits.steps);
        settings.limits.memory = self.limits.memory.unwrap_or(settings.limits.memory);
        settings
    }

    /// Writes one strategy's answers as `solve` does.
    fn solve(
        &self,
        query: &Query,
        problem: &Problem,
        strategy: &dyn Strategy,
        settings: &Settings,
        console: &Console,
    ) -> (Outcome, Tree, Answers) {
        let mut limits = settings.limits.clone();
        limits.steps = self.steps.unwrap_or(usize::MAX);
        let mut answers = Vec::new();
        let run = problem.solve(strategy, &limits, |answer| {
            console.line(answer);
            console.send();
            answers.push(answer.to_owned());
            match self.answers == Some(answers.len()) || console.is_closed() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let outcome = match &run.ending {
            Ending::Exhausted if answers.is_empty() => {
                console.line("no");
                Outcome::Fails
            }
            Ending::Exhausted | Ending::Enough => Outcome::Holds,
            limit => {
                let answers = plural(answers.len(), "answer");
                console.remark(format_args!(
                    "undecided: after {answers}, the search {limit}"
                ));
                Outcome::Undecided
            }
        };
        let result = Answers {
            goal: query.text(),
            strategy: strategy.name(),
            answers,
            steps: run.steps,
            ending: run.ending,
        };
        (outcome, run.tree, result)
    }
}

type Draw = fn(&[Tree]) -> Drawing;

fn picture(text: &str) -> Result<(PathBuf, Draw), String> {
    let path = PathBuf::from(text);
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let draw: Draw = match extension.to_str() {
        Some("svg") => |trees| draw_trees(trees),
        Some("dot" | "gv") => |trees| draw_trees_dot(trees),
        Some("tex" | "tikz") => |trees| draw_trees_tikz(trees),
        _ => return Err("expected a file whose name ends in .svg, .dot or .tex".into()),
    };
    Ok((path, draw))
}
