//! The cross-check, run on many random programs.
//!
//! Every limit on one program counts work and not time, and results are taken in the order of the
//! cases. So a campaign's outcome depends on its settings alone, whatever the number of threads.

mod disagreement;
mod features;
mod summary;
mod trial;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::{io, thread};

pub use disagreement::{Disagreement, Fault};
use phi_corpus::{Choices, Profile, Sample};
use phi_engine::Search;
pub use summary::Summary;

use self::trial::{Trial, Tried};
use crate::{Settings, Subject};

/// One round of the profiles in this many is instrumented. The others test the subject as users run it.
const ROUNDS_PER_INSTRUMENTED: u64 = 4;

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
    /// is ignored, as both are tried. A quarter of the cases are instrumented whatever it says.
    pub settings: Settings,
}

impl Default for Campaign {
    fn default() -> Self {
        let mut settings = Settings::default();
        settings.oracle.budget = 4_000;
        settings.answers = 12;
        settings.asked_alone = 50;
        settings.steps = 1_000;
        settings.memory = Some(64 << 20);
        Self {
            seed: 0,
            cases: 10_000,
            profiles: Profile::ALL.to_vec(),
            draws: 1,
            jobs: thread::available_parallelism().map_or(1, usize::from),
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
        let next = AtomicU64::new(0);
        let (sender, receiver) = mpsc::channel();
        let work = |sender: mpsc::Sender<_>| {
            while let case = next.fetch_add(1, Ordering::Relaxed)
                && let Some(outcome) = self.try_case(case, &subject)
                && sender.send((case, outcome)).is_ok()
            {}
        };
        thread::scope(|scope| {
            for started in 0..(self.jobs as u64).min(self.cases).max(1) {
                let sender = sender.clone();
                match thread::Builder::new().spawn_scoped(scope, || work(sender)) {
                    Err(error) if started == 0 => return Err(error),
                    Err(_) => break,
                    Ok(_) => {}
                }
            }
            drop(sender);
            let mut summary = Summary::default();
            let mut early = BTreeMap::new();
            for (case, outcome) in receiver {
                early.insert(case, outcome);
                while let Some((tried, disagreement)) = early.remove(&summary.programs) {
                    summary.add(&tried);
                    if observe(&summary, disagreement).is_break() {
                        return Ok(summary);
                    }
                }
            }
            Ok(summary)
        })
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
    ) -> Option<(Tried, Option<Disagreement>)> {
        let mut choices = Choices::from_seed(self.seed, case);
        let mut settings = self.settings.clone();
        let round = case / self.profiles.len() as u64;
        settings.instrumented |= round.is_multiple_of(ROUNDS_PER_INSTRUMENTED);
        let trial = Trial::new(&settings, subject);
        let mut drawn = 0;
        let (sample, tried) = loop {
            let sample = Sample::generate(self.profile(case)?, &mut choices);
            let tried = trial.run(&sample);
            drawn += 1;
            if drawn >= self.draws || !tried.reports.is_empty() || tried.failure.is_some() {
                break (sample, tried);
            }
        };
        match tried.failure.clone() {
            Some(failure) => Some((tried, Some(trial.shrink(&sample, failure)))),
            None => (!trial.is_late()).then_some((tried, None)),
        }
    }
}
