//! All that a search for faults has found so far.

use std::collections::BTreeMap;

use phi_corpus::Choices;
use phi_corpus::deep::Feature;
use serde::Serialize;

use super::problem::Problem;
use super::{Cause, FaultSearch, KnownCauses};
use crate::engines::Language;
use crate::engines::adapter::Greeting;

/// The result of a [`FaultSearch`].
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FaultReport {
    /// The engine's name.
    pub engine: String,
    /// Its version, if it tells that.
    pub version: String,
    /// The seed.
    pub seed: u64,
    /// The most rules in a program.
    pub scale: usize,
    /// How many programs were asked for.
    pub cases: u64,
    /// How many were tried. Each is counted once among the causes or in one of the next six fields.
    pub programs: u64,
    /// On how many the engine gave just the right reply.
    pub agreed: u64,
    /// The cases on which it ran out of time, and was not shown to hang.
    pub slow: Vec<u64>,
    /// How many the adapter declined, for each reason.
    pub declined: BTreeMap<String, u64>,
    /// The cases that failed and were not shrunk, as they seemed to be repeats or the time ran out.
    pub unshrunk: Vec<u64>,
    /// The cases that failed, but not again in a new process.
    pub unrepeatable: Vec<u64>,
    /// The cases on which the adapter or phi was at fault, for each message.
    pub mistakes: BTreeMap<String, Vec<u64>>,
    /// The causes, in the order in which they were found.
    pub causes: Vec<Cause>,
    /// What the programs in each language were like.
    pub shares: BTreeMap<Language, Shares>,
}

/// How deep the programs of one language went.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Shares {
    /// How many there were.
    pub programs: u64,
    /// How many had each property.
    pub having: BTreeMap<String, u64>,
    /// The most that any had of each thing.
    pub most: BTreeMap<&'static str, usize>,
}

impl Shares {
    /// Those of one program.
    pub(super) fn of(problem: &Problem, choices: &mut Choices) -> Self {
        let mut having = vec![("an answer", problem.has_answer())];
        let (mut constructs, mut most) = (Vec::new(), Vec::new());
        match problem {
            Problem::Datalog(program, answers) => {
                let (depth, rules) = (program.depth(answers, choices), program.rules().count());
                having.extend([
                    ("over 11 constants", depth.constants > 11),
                    ("over 10 rounds", answers.rounds > 10),
                    ("recursion matters", depth.recursion_matters),
                    ("a random rule matters", depth.rule_matters),
                    (
                        "an aggregate",
                        program.rules().any(|it| it.aggregate.is_some()),
                    ),
                    (
                        "no strata",
                        program.features().contains(&Feature::Unstratified),
                    ),
                    ("an undefined answer", !answers.undefined.is_empty()),
                ]);
                let facts = program.clauses.len() - rules;
                most.extend([
                    ("rules", rules),
                    ("facts", facts),
                    ("rounds", answers.rounds),
                    ("answers", answers.truths.len()),
                ]);
            }
            Problem::Control(_, outcome) => {
                having.extend([
                    ("several answers", outcome.answers.len() > 1),
                    ("an uncaught ball", outcome.ball.is_some()),
                ]);
                constructs.extend(problem.traits().into_iter().map(|it| (it, 1)));
                most.push(("answers", outcome.answers.len()));
            }
        }
        let having = having
            .into_iter()
            .map(|(name, has)| (name.to_owned(), has.into()));
        Self {
            programs: 1,
            having: having.chain(constructs).collect(),
            most: most.into_iter().collect(),
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.programs += other.programs;
        for (name, count) in other.having {
            *self.having.entry(name).or_default() += count;
        }
        for (name, count) in other.most {
            let most = self.most.entry(name).or_default();
            *most = count.max(*most);
        }
    }
}

impl FaultReport {
    pub(super) fn new(search: &FaultSearch, greeting: &Greeting) -> Self {
        Self {
            engine: greeting.name.clone(),
            version: greeting.version.clone(),
            seed: search.seed,
            scale: search.scale,
            cases: search.cases.end.saturating_sub(search.cases.start),
            ..Self::default()
        }
    }

    /// The causes that were not listed as known.
    pub fn new_causes(&self) -> impl Iterator<Item = &Cause> {
        self.causes.iter().filter(|it| !it.known)
    }

    /// Whether the engine agreed, but for known causes: `None` if that is undecided.
    pub fn agrees(&self) -> Option<bool> {
        let is_settled =
            self.unshrunk.is_empty() && self.unrepeatable.is_empty() && self.mistakes.is_empty();
        match self.new_causes().next() {
            Some(_) => Some(false),
            None => (is_settled && self.programs == self.cases && self.agreed > 0).then_some(true),
        }
    }

    /// The signatures so far, in the form that [`KnownCauses::read`] takes.
    pub fn causes_file(&self) -> String {
        let Self {
            engine,
            version,
            seed,
            programs,
            ..
        } = self;
        let lines = self.causes.iter().map(|it| {
            format!(
                "# {} of them, first case {}\n{}\n",
                it.count, it.case, it.signature
            )
        });
        let version = version.replace(char::is_control, " ");
        format!(
            "{}\n# {engine} {version}, on {programs} programs of seed {seed}\n{}",
            KnownCauses::opening(),
            lines.collect::<String>()
        )
    }
}
