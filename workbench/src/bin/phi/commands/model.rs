//! `phi model`.

use clap::Args;
use phi_oracle::Options;
use phi_semantics::Query;
use phi_workbench::Survey;
use phi_workbench::definitions;
use phi_workbench::explain::{
    Conclusion, Instances, LiteralError, LiteralInstances, Stages, ThreeValued,
};
use serde_json::json;

use crate::console::Console;
use crate::flags::{LimitFlags, OracleFlags, source_text};
use crate::outcome::{BadInput, Outcome};
use crate::program_file::{self, ProgramFile};

/// Show the oracle's iterates stage by stage, or a goal's true instances
#[derive(Args)]
#[command(after_help = "\
Examples:
  phi model hailstones.phi --size 1 --ints 1..4
  phi model family.phi 'founder(God)'
  phi model family.phi 'founder(God)' --literal")]
pub(crate) struct Model {
    #[command(flatten)]
    file: ProgramFile,
    /// A goal whose true instances to print
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    goal: Option<String>,
    /// Run the definition itself, at bounds that do not grow [default: --size 3 --ints 0..2]
    #[arg(long, conflicts_with = "steps")]
    literal: bool,
    /// Take a program that is not stratified, and list its undefined instances too
    #[arg(long, conflicts_with_all = ["steps", "literal"])]
    well_founded: bool,
    #[command(flatten)]
    oracle: OracleFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Model {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let options = self.oracle.settings(&self.limits).oracle;
        if self.well_founded {
            return self.three_valued(&options, console);
        }
        let program = self.file.load(console)?;
        let query = self.goal.as_ref().map(|goal| Query::parse(&program, goal));
        let literal = match (query.transpose()?, self.literal) {
            (Some(query), false) => return Ok(instances(&query, &options, console)),
            (None, false) => return Ok(strata(&Stages::of(&program, &options)?, console)),
            (Some(query), true) => literal_instances(&query, &options, console),
            (None, true) => Stages::literal(&program, &options).map(|it| strata(&it, console)),
        };
        literal.or_else(|error| match error {
            LiteralError::Source(diagnostics) => Err(diagnostics.into()),
            LiteralError::Hopeless(reason) => {
                console.document("model", [json!({ "stopped": reason })].as_slice());
                console.remark(format_args!("undecided: {reason}"));
                Ok(Outcome::Undecided)
            }
            other => Err(BadInput::Other(other.to_string())),
        })
    }

    /// With no goal, it goes through all that the file defines.
    fn three_valued(&self, options: &Options, console: &Console) -> Result<Outcome, BadInput> {
        let mut input = self.file.flags.input(&self.file.path)?;
        input.well_founded = true;
        let program = program_file::load(&input, console)?;
        let queries: Vec<Query> = match &self.goal {
            Some(goal) => vec![Query::parse(&program, goal)?],
            None => definitions(&program).collect::<Result<_, _>>()?,
        };
        let (mut results, mut share) = (Vec::new(), options.clone());
        for (done, query) in queries.iter().enumerate() {
            share.deadline = options.deadline.share_among(queries.len() - done);
            let result = ThreeValued::of(query, &share)?;
            if self.goal.is_none() {
                console.line(format_args!("?- {}.", query.text()));
            }
            console.text(&result);
            if let Some(doubt) = result.doubt() {
                let word = if result.verdict() == Conclusion::Holds {
                    "note"
                } else {
                    "undecided"
                };
                console.remark(format_args!("{word}: {doubt}"));
            }
            results.push(result);
        }
        console.document("model", &results);
        Ok(match &self.goal {
            Some(_) => results[0].verdict().into(),
            None if results.iter().all(|result| result.complete) => Outcome::Holds,
            None => Outcome::Undecided,
        })
    }
}

fn strata(strata: &Stages, console: &Console) -> Outcome {
    console.text(strata);
    console.document("model", [strata].as_slice());
    match strata.stopped {
        Some(_) => Outcome::Undecided,
        None if strata.violated => Outcome::Fails,
        None => Outcome::Holds,
    }
}

fn instances(query: &Query, options: &Options, console: &Console) -> Outcome {
    let instances = Instances::of(query, options);
    if console.is_text() {
        instances.true_ones().for_each(|line| console.line(line));
    }
    console.document("model", [&instances].as_slice());
    conclude(
        instances.verdict(),
        instances.is_complete(),
        &instances.survey(),
        console,
    )
}

fn literal_instances(
    query: &Query,
    options: &Options,
    console: &Console,
) -> Result<Outcome, LiteralError> {
    let instances = LiteralInstances::of(query, options)?;
    instances.true_ones().for_each(|line| console.line(line));
    console.document("model", [&instances].as_slice());
    let survey = instances.survey();
    Ok(conclude(
        instances.verdict(),
        survey.decided,
        survey,
        console,
    ))
}

fn conclude(verdict: Conclusion, is_complete: bool, survey: &Survey, console: &Console) -> Outcome {
    match verdict {
        Conclusion::Fails => console.line("no"),
        Conclusion::Holds if is_complete => {}
        Conclusion::Holds => console.remark(format_args!("note: there may be more: {survey}")),
        _ => console.remark(format_args!("undecided: {survey}")),
    }
    verdict.into()
}
