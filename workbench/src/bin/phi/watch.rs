//! The limits on the whole process.
//!
//! A search stops by itself at its deadline, and reports what it has found. This is for all the
//! rest: reading, checking, compiling, and memory that no search counts.

use std::io::Write;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};
use std::{process, thread};

use phi_semantics::Deadline;

use crate::interrupt::{Cause, INTERRUPT, SHORT_OF_MEMORY, interruption};
use crate::memory::{ceiling, memory_in_use};
use crate::outcome::Outcome;
use crate::streams::{Shared, TICK};

/// How long a command has to report, once its deadline has passed.
const GRACE: Duration = Duration::from_millis(750);

/// A command that writes this many bytes in its time of grace is reporting, and gets another.
const REPORTING: usize = 1 << 18;

/// How many times of grace there are after Ctrl-C, however slow the reader.
const GRACES_WHEN_INTERRUPTED: u32 = 4;

pub(crate) struct Watch {
    /// `None` for a prompt, which outlives the deadlines of its searches.
    pub(crate) deadline: Option<Deadline>,
    /// What `--memory` says.
    pub(crate) memory: Option<usize>,
    pub(crate) streams: Shared,
    /// The result to give if the command is ended before it has written any.
    pub(crate) last_word: Option<&'static str>,
}

impl Watch {
    /// Raises the interrupt at the ceiling on memory, and ends the process if that or the deadline
    /// goes unheeded.
    pub(crate) fn keep(&self) {
        thread::sleep(TICK);
        let ceiling = ceiling(self.memory);
        let (mut grace_began, mut graces, mut written) = (None, 0, 0);
        loop {
            let in_use = memory_in_use();
            if in_use > ceiling || !INTERRUPT.is_raised() {
                SHORT_OF_MEMORY.store(in_use > ceiling, Ordering::Relaxed);
            }
            if in_use > ceiling {
                INTERRUPT.raise();
            }
            if in_use > ceiling + ceiling / 8 {
                self.end();
            }
            if self.deadline.as_ref().is_some_and(Deadline::passed)
                && grace_began.is_none_or(|began: Instant| began.elapsed() > GRACE)
            {
                let now = self.streams.unless_blocked().map(|streams| streams.written);
                let is_reporting = now.is_none_or(|now| now - written > REPORTING);
                graces += u32::from(interruption() == Some(Cause::CtrlC));
                if grace_began.is_some() && (!is_reporting || graces > GRACES_WHEN_INTERRUPTED) {
                    self.end();
                }
                (grace_began, written) = (Some(Instant::now()), now.unwrap_or(written));
            }
            thread::sleep(TICK);
        }
    }

    fn end(&self) -> ! {
        // The lock is held to the end, so that no line is left half written.
        let mut streams = self.streams.unless_blocked();
        if let Some(streams) = streams.as_mut().filter(|it| it.failure.is_none()) {
            if let Some(word) = self.last_word.filter(|_| streams.written == 0) {
                let _ = writeln!(streams, "{word}");
            }
            streams.remark(match interruption() {
                None => "undecided: stopped at the limit on time",
                Some(Cause::Memory) => "undecided: stopped at the limit on memory",
                Some(Cause::CtrlC) => "undecided: interrupted",
            });
        }
        process::exit(Outcome::Undecided.code().into())
    }
}
