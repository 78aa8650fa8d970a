//! A process under limits. However the run ends, the process and its children are killed, and it
//! is reaped.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use phi_semantics::Deadline;

/// The most bytes that are read from standard output.
pub(super) const OUTPUT: u64 = 16 << 20;
/// The most that are kept of standard error.
const ERRORS: u64 = 2 << 10;
/// The longest wait between looks at the deadline, which an interrupt may bring forward.
pub(super) const GLANCE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub(super) struct ProcessLimits<'a> {
    pub(super) time: Duration,
    pub(super) deadline: &'a Deadline,
    /// Bytes of address space. Only Linux enforces it.
    pub(super) memory: Option<u64>,
}

pub(super) enum Exit<T> {
    /// The listener had heard enough. With this comes the start of standard error.
    Stopped(T, String),
    Late,
    Flooded,
    Ended {
        status: String,
        errors: String,
    },
}

/// Hands each whole line of the process's output to `listen`.
pub(super) fn run<T>(
    mut command: Command,
    limits: ProcessLimits,
    mut listen: impl FnMut(&str) -> ControlFlow<T>,
) -> io::Result<Exit<T>> {
    command.stdin(Stdio::null());
    let deadline = limits.deadline.within(limits.time);
    let mut running = Running::start(command)?;
    let (lines, errors) = running.attend(limits)?;
    loop {
        match receive(&lines, &deadline) {
            Ok(Some(line)) => {
                if let ControlFlow::Break(result) = listen(line.trim_end()) {
                    running.end()?;
                    let errors = errors.recv_timeout(4 * GLANCE).unwrap_or_default();
                    return Ok(Exit::Stopped(result, errors));
                }
            }
            Ok(None) => return Ok(Exit::Flooded),
            Err(RecvTimeoutError::Timeout) => return Ok(Exit::Late),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Ok(match receive(&errors, &deadline) {
        Ok(errors) => Exit::Ended {
            status: running.end()?.to_string(),
            errors,
        },
        Err(_) => Exit::Late,
    })
}

fn receive<T>(from: &Receiver<T>, deadline: &Deadline) -> Result<T, RecvTimeoutError> {
    loop {
        match from.recv_timeout(GLANCE) {
            _ if deadline.passed() => return Err(RecvTimeoutError::Timeout),
            Err(RecvTimeoutError::Timeout) => {}
            received => return received,
        }
    }
}

/// A process that has not been reaped, so that its id still names it and its group.
#[derive(Debug)]
pub(super) struct Running(Option<Child>);

/// Lines of output, with `None` for one too many.
type Lines = Receiver<Option<String>>;

impl Running {
    /// Starts it in a group of its own, with pipes for its output and its errors.
    pub(super) fn start(mut command: Command) -> io::Result<Self> {
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok(Self(Some(command.spawn()?)))
    }

    pub(super) fn child(&mut self) -> io::Result<&mut Child> {
        Ok(self.0.as_mut().ok_or(io::ErrorKind::BrokenPipe)?)
    }

    /// Limits its processor time, its address space and its data.
    pub(super) fn confine(&self, time: Duration, addresses: Option<u64>, data: Option<u64>) {
        self.0
            .iter()
            .for_each(|child| confine(child, time, addresses, data));
    }

    /// Sets its limits, and starts to read its output and its errors.
    fn attend(&mut self, limits: ProcessLimits) -> io::Result<(Lines, Receiver<String>)> {
        self.confine(limits.time, limits.memory, None);
        let child = self.child()?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (stdout, mut stderr) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let (line_sender, lines) = mpsc::sync_channel(256);
        thread::Builder::new().spawn(move || {
            let mut stdout = BufReader::new(stdout).take(OUTPUT);
            let mut line = Vec::new();
            while stdout.read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\n") {
                line_sender.send(Some(String::from_utf8_lossy(&line).into_owned()))?;
                line.clear();
            }
            match stdout.limit() {
                0 => line_sender.send(None),
                _ => Ok(()),
            }
        })?;
        let (error_sender, errors) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut kept = Vec::new();
            // What was read before a failure is still worth showing.
            let _ = (stderr.by_ref().take(ERRORS).read_to_end(&mut kept))
                .and_then(|_| io::copy(&mut stderr, &mut io::sink()));
            error_sender.send(String::from_utf8_lossy(&kept).into_owned())
        })?;
        Ok((lines, errors))
    }

    pub(super) fn end(&mut self) -> io::Result<ExitStatus> {
        let mut child = self.0.take().ok_or(io::ErrorKind::BrokenPipe)?;
        // Killing fails only if there is nothing left to kill.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        }
        let _ = child.kill();
        child.wait()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

/// The limit on processor time is slack. It stops a looping engine if `phi` is itself killed.
#[cfg(target_os = "linux")]
fn confine(child: &Child, time: Duration, addresses: Option<u64>, data: Option<u64>) {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    let cores = thread::available_parallelism().map_or(1, usize::from) as u64;
    let seconds = (time.as_secs().saturating_add(2)).checked_mul(cores);
    for (resource, limit) in [
        (Resource::Cpu, seconds.filter(|&it| it < u32::MAX.into())),
        (Resource::As, addresses),
        (Resource::Data, data),
        (Resource::Core, Some(0)),
    ] {
        if limit.is_some() {
            let (current, maximum) = (limit, limit);
            // This fails if the process has ended, or already has a lower limit.
            let pid = Pid::from_child(child);
            let _ = prlimit(Some(pid), resource, Rlimit { current, maximum });
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn confine(_child: &Child, _time: Duration, _addresses: Option<u64>, _data: Option<u64>) {}

/// The first line in which a Prolog says that it did not take a clause.
pub(super) fn complaint(printed: &str) -> Option<&str> {
    let is_complaint = |line: &&str| {
        let line = line.to_lowercase();
        ["error:", "error(", "clause ignored", "compilation failed"]
            .iter()
            .any(|it| line.contains(it))
            && !line.contains("fatal")
    };
    printed.lines().map(str::trim).find(is_complaint)
}
