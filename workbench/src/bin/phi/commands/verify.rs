//! `phi verify`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use std::sync::Arc;

use clap::{Args, FromArgMatches};
use phi_semantics::{Claims, Program, Reading};
use phi_workbench::report::standing;
use phi_workbench::verify::{self, Standing, Verification};

use crate::console::Console;
use crate::flags::{LimitFlags, OracleFlags, SearchStepsFlag};
use crate::outcome::{BadInput, Outcome};
use crate::program_file::ProgramFile;
use crate::prompt::SessionLimits;
use crate::proofs::read_saved;

/// How long a counterexample may wait, unmentioned, for the claims before it.
const PATIENCE: Duration = Duration::from_secs(2);

const EXAMPLES: &str = "\
In the file:
  spec even(N) :- N = double(_).               what a predicate is meant to be
  property even(N) ==> not even(next(N)).      what should follow from what
  property forall N: exists M: less(N,M).      for all, and for some

Examples:
  phi verify lambda.phi
  phi verify lambda.phi --only progress --proof
  phi verify sorting.phi --format json > proofs.json
  phi verify sorting.phi --check proofs.json
  phi verify lambda.phi --only progress --size 9 --search-steps 500000000";

/// Prove or refute specifications and properties
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("size", |it| it.help("Check values of up to this many constructors [default: grows]")))]
#[command(mut_arg("ints", |it| it.help("Check these integers, both ends included [default: grows]")))]
#[command(mut_arg("search_steps", |it| it.help("The steps that the engine may spend on each clause or property")))]
pub(crate) struct Verify {
    #[command(flatten)]
    file: ProgramFile,
    /// Check only the property or predicate of this name; may be given again
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Which random cases to try; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write out each proof, with its lemmas and cases
    #[arg(long, conflicts_with_all = ["size", "ints"])]
    proof: bool,
    /// Search only for counterexamples
    #[arg(long, conflicts_with_all = ["proof", "check"])]
    no_proof: bool,
    /// Replay the proofs that `--format json` or `--format ron` wrote to FILE, and seek no others
    #[arg(long, value_name = "FILE", conflicts_with_all = ["size", "ints"])]
    check: Option<PathBuf>,
    #[command(flatten)]
    oracle: OracleFlags,
    #[command(flatten)]
    search: SearchStepsFlag,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Verify {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        self.check(&self.file.load(console)?, console)
    }

    /// The command as the prompt has it: for the claims of these names, or else for all.
    pub(crate) fn at_prompt(names: &str, limits: &SessionLimits) -> Result<Self, clap::Error> {
        let only = names
            .split_whitespace()
            .map(|name| format!("--only={name}"));
        let strict = (limits.reading == Reading::Strict).then(|| "--strict".into());
        let words = ["verify".into(), "-".into()]
            .into_iter()
            .chain(only)
            .chain(strict);
        let command = Self::augment_args(clap::Command::new("verify"));
        let mut verify = Self::from_arg_matches(&command.try_get_matches_from(words)?)?;
        verify.limits = limits.flags;
        Ok(verify)
    }

    pub(crate) fn check(
        &self,
        program: &Arc<Program>,
        console: &Console,
    ) -> Result<Outcome, BadInput> {
        let mut settings = self.oracle.settings(&self.limits);
        settings.steps = self.search.search_steps;
        settings.seed = self.seed;
        let claims = self.claims(program, console)?;
        let verification = match &self.check {
            Some(path) => Verification::replaying(&claims, &settings, &read_saved(path, "verify")?)
                .map_err(|why| {
                    BadInput::Other(format!("`{}` holds no proof of {why}", path.display()))
                })?,
            None if self.no_proof => Verification::new(&claims, &settings).without_proofs(),
            None => Verification::new(&claims, &settings),
        };
        let outcomes = in_turns(verification, self.proof, console)
            .map_err(|error| BadInput::Other(error.to_string()))?;
        console.line(standing(&outcomes));
        console.document("verify", &outcomes);
        Ok(match outcomes.iter().map(|it| it.standing).max() {
            Some(Standing::Proved | Standing::Holds) => Outcome::Holds,
            Some(Standing::Refuted) => Outcome::Fails,
            _ => Outcome::Undecided,
        })
    }

    fn claims(&self, program: &Arc<Program>, console: &Console) -> Result<Claims, BadInput> {
        let (mut claims, file) = (Claims::written_in(program)?, program.source().0);
        let predicates = claims
            .specifications
            .iter()
            .map(|it| &program[it.predicate].name);
        let properties = claims.properties.iter().filter_map(|it| it.name.as_ref());
        let names: Vec<_> = predicates.chain(properties).cloned().collect();
        if claims.specifications.is_empty() && claims.properties.is_empty() {
            return Err(BadInput::Other(format!(
                "{file} claims nothing; add `spec p(X) :- Goal.` or `property Goal ==> Goal.` \
                 to a `.phi` file"
            )));
        }
        if let Some(name) = self.only.iter().find(|name| !names.contains(name)) {
            let known = match names.is_empty() {
                true => "a property is named as in `property name: Goal ==> Goal.`".into(),
                false => format!("it has {}", names.join(", ")),
            };
            return Err(BadInput::Other(format!(
                "{file} has no claim named `{name}`; {known}"
            )));
        }
        if program.signature().is_some() {
            console.remark(format_args!(
                "note: {file} has no types, so variables range only over what its own constructors make"
            ));
        }
        if !self.only.is_empty() {
            let is_wanted = |name: &String| self.only.contains(name);
            (claims.specifications).retain(|it| is_wanted(&program[it.predicate].name));
            (claims.properties).retain(|it| it.name.as_ref().is_some_and(is_wanted));
        }
        Ok(claims)
    }
}

/// Prints the outcomes in the file's order. A counterexample that this holds up gets a remark.
fn in_turns(
    mut verification: Verification,
    shows_proofs: bool,
    console: &Console,
) -> Result<Vec<verify::Outcome>, phi_engine::Error> {
    let (mut outcomes, mut remarked, start) = (Vec::new(), Vec::new(), Instant::now());
    loop {
        while let Some(outcome) = verification.settled() {
            match shows_proofs {
                true => console.text(format_args!("{:#}", outcome.subject)),
                false => console.text(&outcome.subject),
            }
            outcomes.push(outcome);
        }
        let is_slow = console.is_text() && start.elapsed() > PATIENCE;
        for check in verification.refuted().filter(|_| is_slow) {
            if let Some(found) = &check.counterexample
                && !remarked.contains(&check.location)
            {
                let values = found.atom.as_ref().unwrap_or(&found.text);
                let colon = if values.is_empty() { "" } else { ": " };
                let place = &check.location;
                console.remark(format_args!(
                    "note: refuted so far, at {place}{colon}{values}"
                ));
                remarked.push(place.clone());
            }
        }
        if !verification.turn()? {
            return Ok(outcomes);
        }
    }
}
