//! `phi diff`.

use std::path::{Path, PathBuf};

use clap::Args;
use phi_engine::Error;
use phi_workbench::report::{conclusion, likeness};
use phi_workbench::{
    Engine, Outside, OutsideError, Query, Sameness, Settings, Verdict, compare_programs,
    conformance_suite, cross_check, definitions, diagnose,
};

use crate::against::AgainstFlags;
use crate::console::Console;
use crate::files;
use crate::flags::{LimitFlags, OracleFlags, SearchFlag, SearchStepsFlag, positive, source_text};
use crate::outcome::{BadInput, Outcome};
use crate::program_file::ProgramFile;

/// Cross-check the engine against the oracle
#[derive(Args)]
#[command(after_help = "\
Examples:
  phi diff family.phi
  phi diff family.phi 'founder(God)' --strict
  phi diff family.phi --against clingo
  phi diff family.phi --against-program family.phi")]
pub(crate) struct Diff {
    #[command(flatten)]
    file: ProgramFile,
    /// What to check [default: the file's `?-` queries, or else every predicate and function]
    #[arg(value_parser = source_text, allow_hyphen_values = true)]
    goal: Option<String>,
    #[command(flatten)]
    oracle: OracleFlags,
    /// The order of the engine's search
    #[arg(long, value_enum, default_value_t, conflicts_with = "outside")]
    search: SearchFlag,
    /// The most answers to judge, beyond one for each true instance
    #[arg(long, value_name = "N", value_parser = positive)]
    #[arg(default_value_t = Settings::default().answers)]
    answers: usize,
    #[command(flatten)]
    engine: SearchStepsFlag,
    #[command(flatten)]
    against: AgainstFlags,
    /// Compare the program's meaning with this one's, with no engine
    #[arg(long, value_name = "FILE", conflicts_with_all = ["outside", "search", "save_cases"])]
    against_program: Option<PathBuf>,
    /// Write the probes to this case file, for `phi test`
    #[arg(long, value_name = "OUT.ron")]
    save_cases: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Diff {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let mut settings = self.oracle.settings(&self.limits);
        settings.answers = self.answers;
        settings.steps = self.engine.search_steps;
        let deadline = settings.oracle.deadline.clone();
        let program = self.file.load(console)?;
        let mut queries = phi_workbench::goals(&program, self.goal.as_deref())?;
        let everything = queries.is_empty();
        if everything {
            queries = definitions(&program).collect::<Result<_, _>>()?;
        }

        if let Some(other) = &self.against_program {
            return self.compare_with(other, &queries, everything, &settings, console);
        }
        let is_case_file = |path: &PathBuf| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("ron"))
        };
        if !self.save_cases.iter().all(is_case_file) {
            return Err(BadInput::Other(
                "the name of a case file ends in `.ron`".into(),
            ));
        }
        if self.save_cases.is_some() && !(self.file.path.is_file() && self.file.flags.is_plain()) {
            let message = "a case file names its program's file, so --save-cases cannot take standard input, --facts or --dialect";
            return Err(BadInput::Other(message.into()));
        }
        let mut engine = Engine::new(self.search.into());
        let mut outside = self.outside()?;
        settings.oracle.reading = self
            .against
            .reading(outside.as_ref(), settings.oracle.reading)?;
        let mut reports = Vec::new();
        let mut refusal = None;
        for (done, query) in queries.iter().enumerate() {
            settings.oracle.deadline = deadline.share_among(queries.len() - done);
            let checked = match outside.as_mut().map(|it| cross_check(query, it, &settings)) {
                None => cross_check(query, &mut engine, &settings),
                Some(Ok(report)) => Ok(report),
                Some(Err(OutsideError::Refused(reasons))) if everything => {
                    for reason in reasons.items() {
                        let (goal, reason) = (query.text(), &reason.message);
                        console.remark(format_args!("note: `{goal}` is left out: {reason}"));
                    }
                    refusal.get_or_insert(reasons);
                    continue;
                }
                Some(Err(error)) => {
                    console.document("diff", &reports);
                    return Err(error.into());
                }
            };
            match checked {
                Ok(report) => {
                    console.text(&report);
                    reports.push(report);
                }
                // With no declared types, this is how a function argument shows itself.
                Err(Error::UnknownFunction(_) | Error::UnknownFunctionUnderNegation(_))
                    if everything =>
                {
                    let goal = query.text();
                    console.remark(format_args!(
                        "note: `{goal}` needs a function, so is left out"
                    ));
                }
                Err(error) => {
                    console.document("diff", &reports);
                    return Err(diagnose(query, &error).into());
                }
            }
        }
        if let Some(refusal) = refusal.filter(|_| reports.is_empty()) {
            return Err(refusal.into());
        }
        console.line(conclusion(&reports));
        console.document("diff", &reports);
        if let Some(path) = &self.save_cases {
            let program = files::relative_to(path, &self.file.path)?;
            let suite = conformance_suite(&program, settings.oracle.reading, &reports);
            let suite =
                suite.ok_or_else(|| BadInput::Other("no probe was found to save".into()))?;
            files::write_whole(path, suite)?;
        }
        Ok(Verdict::of(&reports).into())
    }

    /// With no goal given, a definition that the other program lacks is left out.
    fn compare_with(
        &self,
        path: &Path,
        queries: &[Query],
        everything: bool,
        settings: &Settings,
        console: &Console,
    ) -> Result<Outcome, BadInput> {
        let other = ProgramFile {
            path: path.to_owned(),
            ..self.file.clone()
        }
        .load(console)?;
        let (mut goals, mut share) = (Vec::new(), settings.clone());
        for (done, query) in queries.iter().enumerate() {
            let goal = query.text();
            match Query::parse(&other, &goal) {
                Err(_) if everything => console.remark(format_args!(
                    "note: `{goal}` is left out: {} cannot run it",
                    path.display()
                )),
                second => {
                    share.oracle.deadline =
                        settings.oracle.deadline.share_among(queries.len() - done);
                    let compared = compare_programs([query, &second?], &share);
                    console.text(&compared);
                    goals.push(compared);
                }
            }
        }
        console.line(likeness(&goals));
        console.document("diff", &goals);
        Ok(match goals.iter().map(|goal| goal.verdict).max() {
            Some(Sameness::Agree) => Outcome::Holds,
            Some(Sameness::Differ) => Outcome::Fails,
            _ => Outcome::Undecided,
        })
    }

    /// A command is given the program's file, or a copy of what came on standard input.
    fn outside(&self) -> Result<Option<Outside>, BadInput> {
        if self.against.is_command() && !self.file.flags.is_plain() {
            let message =
                "--against-command is given only the file, so it would miss --facts and --dialect";
            return Err(BadInput::Other(message.into()));
        }
        let path = self.file.path.as_path();
        self.against
            .engine(Some(path).filter(|path| path.is_file()))
    }
}
