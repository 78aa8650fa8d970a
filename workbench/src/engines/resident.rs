//! A process that answers many requests, a line at a time.
//!
//! Its limit on time counts the processor's time where Linux tells that, so that a busy machine does
//! not make an engine seem to hang.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use phi_semantics::Deadline;

use super::process::{GLANCE, OUTPUT, Running};

/// A process is not used again after this, which bounds its leaks, and lets it have a limit on
/// processor time in case `phi` is killed.
const LIFETIME: Duration = Duration::from_secs(120);
/// The most bytes that are kept of standard error, for each request.
const ERRORS: usize = 16 << 10;
/// A process that has waited for this many glances without running is not merely being kept waiting.
const IDLE_GLANCES: u32 = 6;

#[derive(Debug)]
pub(super) struct Resident {
    running: Running,
    requests: Option<Sender<String>>,
    lines: Receiver<Vec<u8>>,
    errors: Arc<Mutex<Vec<u8>>>,
    error_reader: JoinHandle<()>,
    born: Instant,
}

/// Why there is no further line.
pub(super) enum Silence {
    Late,
    /// The deadline of the whole command has passed.
    Stopped,
    Flooded,
    Ended(ExitStatus),
}

/// What one request may still use.
pub(super) struct Allowance<'a> {
    time: Duration,
    deadline: &'a Deadline,
    began: Instant,
    bytes: usize,
    /// The processor time that had been used when it was first looked at.
    first: Option<Duration>,
    last: Duration,
    idle: u32,
    looked: Instant,
}

impl<'a> Allowance<'a> {
    pub(super) fn new(time: Duration, deadline: &'a Deadline) -> Self {
        let now = Instant::now();
        Self {
            time,
            deadline,
            began: now,
            bytes: 0,
            first: None,
            last: Duration::ZERO,
            idle: 0,
            looked: now,
        }
    }

    /// Most requests end before the first look.
    fn is_spent(&mut self, process: u32) -> bool {
        let waited = self.began.elapsed();
        let is_due = waited > self.time || self.first.is_none() && waited > self.time / 4;
        if !is_due || self.looked.elapsed() < GLANCE {
            return false;
        }
        self.looked = Instant::now();
        let Some((used, is_running)) = usage(&process.to_string()) else {
            return waited > self.time;
        };
        let first = *self.first.get_or_insert(used);
        self.idle = if is_running || used != self.last {
            0
        } else {
            self.idle + 1
        };
        self.last = used;
        waited > self.time && (used.saturating_sub(first) >= self.time || self.idle >= IDLE_GLANCES)
    }
}

impl Resident {
    /// Starts it with at most `memory` bytes of data, for requests that take at most `time`.
    pub(super) fn start(mut command: Command, memory: u64, time: Duration) -> io::Result<Self> {
        command.stdin(Stdio::piped());
        let mut running = Running::start(command)?;
        running.confine(LIFETIME.saturating_add(time), None, Some(memory));
        let child = running.child()?;
        let pipes = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .zip(child.stderr.take());
        let ((mut stdin, stdout), mut stderr) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;

        // A process that reads nothing must not block its caller.
        let (requests, unsent) = mpsc::channel::<String>();
        thread::Builder::new().spawn(move || {
            unsent
                .iter()
                .try_for_each(|it| stdin.write_all(it.as_bytes()))
        })?;
        let (sender, lines) = mpsc::sync_channel(256);
        thread::Builder::new().spawn(move || {
            let mut stdout = BufReader::new(stdout);
            loop {
                let mut line = Vec::new();
                let read = stdout
                    .by_ref()
                    .take(OUTPUT + 1)
                    .read_until(b'\n', &mut line);
                if !read.is_ok_and(|length| length > 0) || sender.send(line).is_err() {
                    break;
                }
            }
        })?;
        let errors = Arc::<Mutex<Vec<u8>>>::default();
        let kept = errors.clone();
        let error_reader = thread::Builder::new().spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = stderr.read(&mut buffer) {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                let room = ERRORS - kept.len();
                kept.extend(&buffer[..length.min(room)]);
            }
        })?;
        Ok(Self {
            running,
            requests: Some(requests),
            lines,
            errors,
            error_reader,
            born: Instant::now(),
        })
    }

    pub(super) fn is_old(&self) -> bool {
        self.born.elapsed() > LIFETIME
    }

    /// If the process has ended, that shows when its reply is awaited.
    pub(super) fn send(&self, line: &str) {
        self.errors();
        self.requests
            .iter()
            .for_each(|it| drop(it.send(format!("{line}\n"))));
    }

    pub(super) fn close_input(&mut self) {
        self.requests = None;
    }

    /// The next line, with its line end if it has one. After a silence, the process is of no more use.
    pub(super) fn line(
        &mut self,
        allowance: &mut Allowance,
    ) -> io::Result<Result<String, Silence>> {
        let id = self.running.child()?.id();
        loop {
            let received = self.lines.recv_timeout(GLANCE);
            if allowance.deadline.passed() {
                return Ok(Err(Silence::Stopped));
            }
            if allowance.is_spent(id) {
                return Ok(Err(Silence::Late));
            }
            match received {
                Ok(line) => {
                    allowance.bytes += line.len();
                    return Ok(match allowance.bytes as u64 > OUTPUT {
                        true => Err(Silence::Flooded),
                        false => Ok(String::from_utf8_lossy(&line).into_owned()),
                    });
                }
                Err(RecvTimeoutError::Disconnected) if self.error_reader.is_finished() => {
                    return Ok(Err(Silence::Ended(self.running.end()?)));
                }
                Err(RecvTimeoutError::Disconnected) => thread::sleep(GLANCE / 50),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Takes what it has written on standard error since the last request.
    pub(super) fn errors(&self) -> String {
        let bytes =
            std::mem::take(&mut *self.errors.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// The processor time of a process and its descendants, and whether any of them is ready to run.
fn usage(process: &str) -> Option<(Duration, bool)> {
    /// Linux counts in hundredths of a second.
    const TICK: Duration = Duration::from_millis(10);
    let folder = Path::new("/proc").join(process);
    let stat = fs::read_to_string(folder.join("stat")).ok()?;
    // In user and system mode, of its own and of the children that it has reaped.
    let ticks = stat.rsplit_once(") ")?.1.split(' ').skip(11).take(4);
    let mut time = TICK * ticks.map(|it| it.parse().unwrap_or(0)).sum::<u32>();
    let mut is_running = false;
    for thread in fs::read_dir(folder.join("task")).ok()?.flatten() {
        let read = |name| fs::read_to_string(thread.path().join(name));
        is_running |= read("stat").is_ok_and(|it| it.contains(") R ") || it.contains(") D "));
        for (more, runs) in read("children")
            .unwrap_or_default()
            .split_whitespace()
            .filter_map(usage)
        {
            (time, is_running) = (time + more, is_running || runs);
        }
    }
    Some((time, is_running))
}
