//! The settings on which a campaign's outcomes depend.

use phi_corpus::Against;
use serde::{Deserialize, Serialize};

use crate::campaign::Campaign;
use crate::campaign::modes::fingerprint;
use crate::engines::Outside;

/// How many programs go into the fingerprint.
const FINGERPRINTED: u64 = 24;

/// What two runs must have in common for their outcomes to be parts of one campaign.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The seed.
    pub seed: u64,
    /// How many cases there are in all the shards together.
    pub cases: u64,
    /// The names of the profiles, which the cases take in turn.
    pub profiles: Vec<String>,
    /// The outside engine, if it is not phi's own that is tried.
    pub against: Option<Against>,
    against_command: Option<String>,
    #[serde(default)]
    engine_flag: Vec<String>,
    run_timeout: Option<f64>,
    search_steps: u64,
    memory: Option<usize>,
    limits: FixedLimits,
    release: String,
    /// A fingerprint of the first programs, which tells apart two builds of one release.
    programs: String,
}

/// The settings that have no flag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct FixedLimits {
    draws: usize,
    answers: usize,
    asked_alone: usize,
    oracle_budget: u64,
    instrumented: bool,
}

impl Plan {
    /// The plan of a campaign against `outside`, or else against phi's own engine.
    pub fn new(campaign: &Campaign, outside: Option<&Outside>) -> Self {
        let settings = &campaign.settings;
        let samples = (0..FINGERPRINTED).filter_map(|case| campaign.samples(case).next());
        let text = samples.flat_map(|sample| (sample.program() + &sample.goal()).into_bytes());
        let fingerprint = fingerprint(text);
        Self {
            seed: campaign.seed,
            cases: campaign.cases,
            profiles: campaign.profiles.iter().map(|it| it.to_string()).collect(),
            against: outside.map(Outside::against),
            against_command: outside.and_then(Outside::command_text).map(str::to_owned),
            engine_flag: outside.map(|it| it.flags.clone()).unwrap_or_default(),
            run_timeout: outside.map(|outside| outside.time_limit.as_secs_f64()),
            search_steps: settings.steps,
            memory: settings.memory,
            limits: FixedLimits {
                draws: campaign.draws,
                answers: settings.answers,
                asked_alone: settings.asked_alone,
                oracle_budget: settings.oracle.budget,
                instrumented: settings.instrumented,
            },
            release: env!("CARGO_PKG_VERSION").into(),
            programs: format!("{fingerprint:016x}"),
        }
    }

    /// The name of a case's profile.
    pub fn profile(&self, case: u64) -> &str {
        let turn = case.checked_rem(self.profiles.len() as u64);
        turn.map_or("", |turn| &self.profiles[turn as usize])
    }

    /// The settings in which this differs from `other`, as in "seed 1, not 2".
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let [own, other] = [self, other].map(|it| serde_json::to_value(it).unwrap_or_default());
        let differing = (own.as_object()?.iter()).filter(|(name, value)| other[name] != **value);
        let (derived, given): (Vec<_>, Vec<_>) =
            differing.partition(|(name, _)| matches!(name.as_str(), "programs" | "limits"));
        let named: Vec<_> = (given.iter())
            .map(|(name, value)| format!("{} {value}, not {}", name.replace('_', "-"), other[name]))
            .collect();
        match derived.first() {
            _ if !named.is_empty() => Some(named.join("; ")),
            Some((name, _)) => Some(format!("other {name}, as it is from another build of phi")),
            None => None,
        }
    }
}
