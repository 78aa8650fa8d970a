//! A search for the faults of an engine, which ends in reports that its authors can use.
//!
//! Each program has one right reply, known before the engine is asked. What goes wrong is shrunk and
//! put down to a cause. Repeats of a cause are only counted.

mod bug_report;
mod causes;
mod examinee;
mod problem;
mod summary;
mod worker;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};

pub use causes::{Cause, KnownCauses};
pub use examinee::Examinee;
use phi_corpus::Choices;
use phi_semantics::Deadline;
pub use summary::{FaultReport, Shares};

use self::problem::Problem;
use self::worker::Worker;
use crate::engines::adapter::Greeting;
use crate::engines::{Language, OutsideError};
use crate::workers;

/// Which programs to put to an engine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultSearch {
    /// With a case's number and what the engine declares, this determines its program.
    pub seed: u64,
    /// The numbers of the cases.
    pub cases: Range<u64>,
    /// The languages, which the cases take in turn. With none, all that the engine takes.
    pub languages: Vec<Language>,
    /// The most rules in a program, up to [`Self::LARGEST_SCALE`].
    pub scale: usize,
    /// How many copies of the engine to run.
    pub jobs: usize,
    /// The causes that are only to be counted.
    pub known: KnownCauses,
    /// When to stop.
    pub deadline: Deadline,
}

impl Default for FaultSearch {
    fn default() -> Self {
        Self {
            seed: 0,
            cases: 0..10_000,
            languages: Vec::new(),
            scale: 8,
            jobs: workers::default_jobs(),
            known: KnownCauses::default(),
            deadline: Deadline::default(),
        }
    }
}

impl FaultSearch {
    /// The largest [`Self::scale`].
    pub const LARGEST_SCALE: usize = phi_corpus::deep::LARGEST_SCALE;

    /// Runs the search. After each case, `observe` gets the report so far, in which it may note
    /// where it saved a cause, and may stop the search.
    ///
    /// # Errors
    /// If the engine cannot be started, or does not take a language that was asked for.
    pub fn run(
        &self,
        examinee: &Examinee,
        mut observe: impl FnMut(&mut FaultReport) -> ControlFlow<()>,
    ) -> Result<FaultReport, OutsideError> {
        let first = examinee.start(&self.deadline)?;
        let greeting = first.greeting().clone();
        let search = &self.settled(&greeting)?;
        let report = Mutex::new(FaultReport::new(search, &greeting));
        let (first, next) = (Mutex::new(Some(first)), AtomicU64::new(self.cases.start));
        let (take, is_over) = (
            |case| self.cases.contains(&case).then(|| case + 1),
            AtomicBool::new(false),
        );
        let work = |sender: &mpsc::Sender<_>| {
            let started = locked(&first).take();
            let engine = started.map_or_else(|| examinee.start(&self.deadline), Ok)?;
            let mut worker = Worker::new(search, engine, &report);
            while !(self.deadline.passed() || is_over.load(Ordering::Relaxed))
                && let Ok(case) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take)
            {
                worker.try_case(case)?;
                _ = sender.send(Ok(()));
            }
            Ok(())
        };
        let mut failure = None;
        let jobs = self
            .cases
            .end
            .saturating_sub(self.cases.start)
            .min(self.jobs as u64);
        // Even after a stop, the cases that were under way are observed.
        workers::run(
            jobs as usize,
            None,
            |_, sender| drop(sender.send(work(&sender))),
            |result| {
                failure = failure
                    .take()
                    .or(result.err().filter(|_| !self.deadline.passed()));
                if observe(&mut locked(&report)).is_break() || failure.is_some() {
                    is_over.store(true, Ordering::Relaxed);
                }
                ControlFlow::Continue(())
            },
        )?;
        failure.map_or(
            Ok(report.into_inner().unwrap_or_else(PoisonError::into_inner)),
            Err,
        )
    }

    /// The program of a case, with its options in a comment.
    ///
    /// # Errors
    /// As for [`Self::run`].
    pub fn program(&self, examinee: &Examinee, case: u64) -> Result<String, OutsideError> {
        let engine = examinee.start(&self.deadline)?;
        let (problem, options, _) = self
            .settled(engine.greeting())?
            .draw(case, engine.greeting());
        let comment = options.iter().map(|it| format!("% with {it}\n"));
        Ok(comment.collect::<String>() + &problem.question().text())
    }

    /// The same, with its languages filled in.
    fn settled(&self, greeting: &Greeting) -> Result<Self, OutsideError> {
        let mut taken = greeting.languages.clone();
        taken.retain(|&it| it != Language::Prolog);
        let languages = if self.languages.is_empty() {
            &taken
        } else {
            &self.languages
        };
        match languages
            .iter()
            .find(|it| !taken.contains(it))
            .or(taken.is_empty().then_some(&Language::Datalog))
        {
            Some(lacking) => Err(OutsideError::Failed(format!(
                "`{}` does not take programs in the language `{lacking}`",
                greeting.name
            ))),
            None => Ok(Self {
                languages: languages.clone(),
                ..self.clone()
            }),
        }
    }

    /// A case's program and options, and the choices that are left. A third of the cases have no option.
    fn draw(&self, case: u64, greeting: &Greeting) -> (Problem, Vec<String>, Choices<'static>) {
        let mut choices = Choices::from_seed(self.seed, case);
        let language = self.languages[(case % self.languages.len() as u64) as usize];
        let problem = Problem::generate(language, &greeting.fragment(), self.scale, &mut choices);
        let in_four = choices.below(3);
        let mut options = Vec::new();
        for group in &greeting.options {
            if !group.is_empty() && choices.below(4) < in_four {
                options.push(group[choices.below(group.len())].clone());
            }
        }
        (problem, options, choices)
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
