//! The engines that programs can be exported to, and how each is started.

use std::fmt;
use std::path::Path;
use std::process::Command;

use phi_corpus::{Against, Profile};
use phi_semantics::Reading;

/// An engine that programs can be exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// SWI-Prolog.
    Swipl,
    /// GNU Prolog.
    Gprolog,
    /// The answer set solver clingo.
    Clingo,
    /// The rewriting system Maude.
    Maude,
}

impl Target {
    /// Every target.
    pub const ALL: &[Self] = &[Self::Swipl, Self::Gprolog, Self::Clingo, Self::Maude];

    /// Its name on the command line, which is that of its executable.
    pub fn name(self) -> &'static str {
        match self {
            Self::Swipl => "swipl",
            Self::Gprolog => "gprolog",
            Self::Clingo => "clingo",
            Self::Maude => "maude",
        }
    }

    /// The target that a case names, unless it asks for a command.
    pub fn of(against: Against) -> Option<Self> {
        let (Against::Plain(named) | Against::Promised(named)) = against else {
            return None;
        };
        Self::ALL.iter().copied().find(|it| it.in_case() == named)
    }

    pub(super) fn in_case(self) -> phi_corpus::Target {
        match self {
            Self::Swipl => phi_corpus::Target::Swipl,
            Self::Gprolog => phi_corpus::Target::Gprolog,
            Self::Clingo => phi_corpus::Target::Clingo,
            Self::Maude => phi_corpus::Target::Maude,
        }
    }

    /// The reading under which a translation means what the program does.
    pub fn reading(self) -> Reading {
        match self {
            Self::Maude => Reading::Lazy,
            _ => Reading::Strict,
        }
    }

    pub(super) fn package(self) -> &'static str {
        match self {
            Self::Swipl => "swi-prolog-nox",
            Self::Clingo => "gringo",
            Self::Gprolog | Self::Maude => self.name(),
        }
    }

    pub(crate) fn profiles(self) -> &'static [Profile] {
        match self {
            Self::Swipl | Self::Gprolog => &[Profile::Datalog, Profile::Trees, Profile::Arithmetic],
            Self::Clingo => &[Profile::Datalog],
            Self::Maude => &[Profile::Rules, Profile::Arithmetic],
        }
    }

    /// What joins the words of a name. To Maude, an underscore is a place for an argument.
    pub(super) fn separator(self) -> char {
        if self == Self::Maude { '-' } else { '_' }
    }

    pub(super) fn file(self) -> &'static str {
        match self {
            Self::Swipl | Self::Gprolog => "program.pl",
            Self::Clingo => "program.lp",
            Self::Maude => "program.maude",
        }
    }

    /// The process that runs [`Self::file`] in `folder`, and leaves nothing outside it.
    pub(super) fn process(self, folder: &Path, more: &[String]) -> Command {
        let flags: &[&str] = match self {
            Self::Swipl => &["-q", "-f", "none", "--no-packs"],
            Self::Gprolog => &["--consult-file"],
            Self::Clingo => &["-V0", "--warn=none", r"--out-ifs=\n"],
            Self::Maude => &["-no-banner", "-no-advise", "-no-wrap", "-batch"],
        };
        let mut process = Command::new(self.name());
        process.args(flags).args(more).arg(self.file());
        // Maude looks for files in `PWD`.
        process.current_dir(folder).env("PWD", folder);
        process.env("TMPDIR", folder);
        process
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
