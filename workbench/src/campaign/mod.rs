//! The cross-check, run on many random programs.
//!
//! Every limit on one program counts work and not time, and results are taken in the order of the
//! cases. So a campaign's outcome depends on its settings alone, whatever the number of threads.

mod definition;
mod disagreement;
mod fairness;
pub mod faults;
mod features;
mod limits;
mod modes;
mod report;
mod results;
mod shard;
mod summary;
mod trial;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;

pub use disagreement::{Disagreement, Fault};
use phi_corpus::{Choices, Profile, Sample};
use phi_engine::Search;
pub use report::{CampaignReport, FailedCase};
pub use results::{Merged, Plan, ResultsError, ResultsFile};
pub use shard::Shard;
pub use summary::Summary;

use self::summary::CaseCounts;
use self::trial::Trial;
use crate::cross_check::Settings;
use crate::engines::{Outside, Subject, Target};
use crate::workers;

/// One round of the profiles in this many is instrumented. The others test the subject as users run it.
const ROUNDS_PER_INSTRUMENTED: u64 = 8;

/// A Prolog program gets this many of the oracle's budgets, as it runs through the library.
const PROLOG_BUDGETS: u64 = 10;

/// Which programs to try, and how hard.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// With a case's number and profile, this determines its program.
    pub seed: u64,
    /// How many programs to try.
    pub cases: u64,
    /// The profiles, which the cases take in turn.
    pub profiles: Vec<Profile>,
    /// How many programs a case may draw, to get one that the subject does not refuse.
    pub draws: usize,
    /// How many threads to use.
    pub jobs: usize,
    /// The limits of each cross-check. Its deadline holds for the whole campaign, and its reading
    /// is ignored, as both are tried. An eighth of the cases are instrumented whatever it says.
    pub settings: Settings,
}

/// What came of one case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaseOutcome {
    /// The case's number.
    pub case: u64,
    /// What went wrong, if anything did.
    pub disagreement: Option<Disagreement>,
    tally: CaseCounts,
    /// Whether each of the subject's instructions ran, if the case was instrumented.
    instructions: Vec<(String, bool)>,
}

impl Default for Campaign {
    fn default() -> Self {
        let mut settings = Settings::default();
        settings.oracle.budget = 4_000;
        settings.answers = 12;
        settings.asked_alone = 4;
        settings.probes = 4;
        settings.coverage = false;
        settings.steps = 1_000;
        settings.memory = Some(64 << 20);
        Self {
            seed: 0,
            cases: 10_000,
            profiles: Profile::ALL.to_vec(),
            draws: 1,
            jobs: workers::default_jobs(),
            settings,
        }
    }
}

impl Campaign {
    /// Tries the subject that `subject` makes for each order of search. After each case, `observe`
    /// gets the summary so far and the case's disagreement if it has one, and may stop the campaign.
    ///
    /// # Errors
    /// If not even one thread could be started.
    pub fn run<S: Subject<Error: Display>>(
        &self,
        subject: impl Fn(Search) -> S + Sync,
        mut observe: impl FnMut(&Summary, Option<Disagreement>) -> ControlFlow<()>,
    ) -> io::Result<Summary> {
        let mut summary = Summary::default();
        let observe = |outcome: CaseOutcome| {
            summary.add(&outcome);
            observe(&summary, outcome.disagreement)
        };
        self.run_cases(0..self.cases, subject, |_, _| {}, observe)?;
        Ok(summary)
    }

    /// Tries some of the cases, and hands their outcomes to `observe` in order.
    ///
    /// Each thread tells `announce` its own number and the case that it is about to try, or that it
    /// has no more. If the process dies, one of those cases may be to blame.
    ///
    /// # Errors
    /// If not even one thread could be started.
    pub fn run_cases<S: Subject<Error: Display>>(
        &self,
        cases: Range<u64>,
        subject: impl Fn(Search) -> S + Sync,
        announce: impl Fn(u64, Option<u64>) + Sync,
        mut observe: impl FnMut(CaseOutcome) -> ControlFlow<()>,
    ) -> io::Result<()> {
        let next = AtomicU64::new(cases.start);
        let take = |case: u64| cases.contains(&case).then(|| case + 1);
        let work = |worker, sender: mpsc::Sender<_>| {
            while let Ok(case) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
                announce(worker, Some(case));
                let outcome = self.try_case(case, &subject);
                if outcome.is_none_or(|outcome| sender.send(outcome).is_err()) {
                    break;
                }
            }
            announce(worker, None);
        };
        let count = cases.end.saturating_sub(cases.start);
        let (mut due, mut early) = (cases.start, BTreeMap::new());
        let in_order = |outcome: CaseOutcome| {
            early.insert(outcome.case, outcome);
            while let Some(outcome) = early.remove(&due) {
                due += 1;
                observe(outcome)?;
            }
            ControlFlow::Continue(())
        };
        workers::run(count.min(self.jobs as u64) as usize, None, work, in_order)
    }

    /// The programs that a case draws from. It tries them until the subject accepts one.
    pub fn samples(&self, case: u64) -> impl Iterator<Item = Sample> {
        let mut choices = Choices::from_seed(self.seed, case);
        let profile = self.profile(case);
        (0..self.draws.max(1)).map_while(move |_| Some(Sample::generate(profile?, &mut choices)))
    }

    /// The profile of a case, if the campaign has that case. Cases are numbered from zero.
    pub fn profile(&self, case: u64) -> Option<Profile> {
        let turn = case.checked_rem(self.profiles.len() as u64)?;
        (case < self.cases).then(|| self.profiles[turn as usize])
    }

    /// Tries one sample from any source as a case is tried, and shrinks what goes wrong.
    pub fn check<S: Subject<Error: Display>>(
        &self,
        sample: &Sample,
        subject: impl Fn(Search) -> S,
    ) -> Option<Disagreement> {
        let trial = Trial::new(&self.settings, &subject);
        Some(trial.shrink(sample, trial.run(sample).failure?))
    }

    /// `None` if there is no such case, or the deadline spoilt it.
    fn try_case<S: Subject<Error: Display>>(
        &self,
        case: u64,
        subject: &impl Fn(Search) -> S,
    ) -> Option<CaseOutcome> {
        let mut settings = self.settings.clone();
        let round = case.checked_div(self.profiles.len() as u64)?;
        settings.instrumented |= round.is_multiple_of(ROUNDS_PER_INSTRUMENTED);
        if self.profile(case) == Some(Profile::Prolog) {
            settings.oracle.budget = settings.oracle.budget.saturating_mul(PROLOG_BUDGETS);
        }
        let trial = Trial::new(&settings, subject);
        let mut last = None;
        for sample in self.samples(case) {
            let (tried, _) = last.insert((trial.run(&sample), sample));
            if !tried.reports.is_empty() || tried.failure.is_some() {
                break;
            }
        }
        let (tried, sample) = last.filter(|it| it.0.failure.is_some() || !trial.is_late())?;
        let counts = tried.instructions.iter();
        Some(CaseOutcome {
            case,
            tally: CaseCounts::from(&tried),
            instructions: counts
                .map(|(&name, &runs)| (name.into(), runs > 0))
                .collect(),
            disagreement: tried.failure.map(|failure| trial.shrink(&sample, failure)),
        })
    }
}

impl Outside {
    /// A campaign that suits this engine, with the profiles in which its promises lie.
    pub fn campaign(&self) -> Campaign {
        let mut campaign = Campaign {
            draws: 100,
            ..Campaign::default()
        };
        campaign.profiles = Target::of(self.against())
            .map_or(Profile::ALL, Target::profiles)
            .to_vec();
        // Another answer costs little, and another process much.
        campaign.settings.answers = 100;
        campaign.settings.asked_alone = 4;
        campaign
    }
}
