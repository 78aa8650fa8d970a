//! Standard output for results, and standard error for everything else.

use std::cell::{OnceCell, RefCell};
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use clap::ValueEnum;
use phi_semantics::Diagnostics;
use serde::Serialize;

use crate::outcome::{BadInput, Outcome};

/// The version of the JSON and RON documents.
const DOCUMENT_VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
    Ron,
}

/// What every command writes as JSON or RON.
#[derive(Serialize)]
struct Document<'a, R> {
    version: u32,
    command: &'a str,
    results: R,
}

/// Writing never fails here. The first error is kept for [`Console::finish`], and what is written
/// after it is dropped.
pub(crate) struct Console {
    format: Format,
    stdout: RefCell<BufWriter<StdoutLock<'static>>>,
    failure: OnceCell<io::Error>,
}

impl Console {
    pub(crate) fn new(format: Format) -> Self {
        Self {
            format,
            stdout: RefCell::new(BufWriter::with_capacity(1 << 16, io::stdout().lock())),
            failure: OnceCell::new(),
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        self.format == Format::Text
    }

    /// Whether nothing more can be written, so that searching on would be wasted.
    pub(crate) fn is_closed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// A line of a result, if results are text.
    pub(crate) fn line(&self, line: impl Display) {
        if self.is_text() {
            self.attempt(|stdout| writeln!(stdout, "{line}"));
        }
    }

    /// A command's results, unless results are text.
    pub(crate) fn document(&self, command: &str, results: impl Serialize) {
        let document = Document {
            version: DOCUMENT_VERSION,
            command,
            results,
        };
        let written = match self.format {
            Format::Text => return,
            Format::Json => serde_json::to_writer_pretty(self, &document).map_err(io::Error::other),
            Format::Ron => ron::Options::default()
                .to_io_writer_pretty(
                    self,
                    &document,
                    ron::ser::PrettyConfig::new().new_line("\n"),
                )
                .map_err(io::Error::other),
        };
        self.attempt(|stdout| written.and_then(|()| writeln!(stdout)));
    }

    /// Sends what has been written so far to the reader.
    pub(crate) fn send(&self) {
        self.attempt(Write::flush);
    }

    /// A line on standard error, after all the results so far.
    pub(crate) fn remark(&self, line: impl Display) {
        self.send();
        // With standard error closed, there is nowhere left to say so.
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    pub(crate) fn diagnostics(&self, diagnostics: &Diagnostics) {
        let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        if !diagnostics.is_empty() {
            self.remark(diagnostics.render(!plain && io::stderr().is_terminal()));
        }
    }

    /// Says what is wrong with the input.
    pub(crate) fn refuse(&self, fault: BadInput) -> Outcome {
        match fault {
            BadInput::Source(diagnostics) => self.diagnostics(&diagnostics),
            BadInput::Other(message) => self.remark(format_args!("error: {message}")),
        }
        Outcome::BadInput
    }

    /// A reader that has closed the pipe has all that it wanted. Any other failure lost output.
    pub(crate) fn finish(&self, outcome: Result<Outcome, BadInput>) -> Outcome {
        let outcome = outcome.unwrap_or_else(|fault| self.refuse(fault));
        self.send();
        match self.failure.get() {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.refuse(BadInput::Other(format!("cannot write the result: {error}")))
            }
            _ => outcome,
        }
    }

    fn attempt(&self, write: impl FnOnce(&mut BufWriter<StdoutLock<'static>>) -> io::Result<()>) {
        if !self.is_closed()
            && let Err(error) = write(&mut self.stdout.borrow_mut())
        {
            self.failure.get_or_init(|| error);
        }
    }
}

impl Write for &Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|stdout| stdout.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send();
        Ok(())
    }
}
