//! Sharing one deadline among several jobs.

use std::time::Instant;

/// The deadline for the next of `jobs` jobs that must all end by `deadline`. It gets an equal
/// share of what is left, so time that one job does not use passes to those after it.
pub fn share_of_time(deadline: Option<Instant>, jobs: usize) -> Option<Instant> {
    let deadline = deadline?;
    let now = Instant::now();
    let jobs = u32::try_from(jobs.max(1)).unwrap_or(u32::MAX);
    Some(now + deadline.saturating_duration_since(now) / jobs)
}

pub(crate) fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
