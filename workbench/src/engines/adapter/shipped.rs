//! The adapters that are carried in the binary, and how each is started.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use strum::{IntoStaticStr, VariantArray};

pub(super) const ANSWERS: &str = include_str!("shipped/answers.pl");

/// An engine for which phi has an adapter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Shipped {
    /// ProbLog, through `python3`.
    Problog,
    /// pyDatalog, through `python3`.
    Pydatalog,
    /// Cozo, through `python3`.
    Cozo,
    /// Z3's fixed point engines, through `python3`.
    Z3,
    /// Trealla Prolog, through `node`.
    Trealla,
    /// Tau Prolog, through `node`.
    Tau,
    /// SWI-Prolog, with its tables.
    Swipl,
}

macro_rules! script {
    ($name:literal) => {
        ($name, include_str!(concat!("shipped/", $name)))
    };
}

impl Shipped {
    /// Every one.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The command that installs it.
    pub(super) fn installation(self) -> &'static str {
        match self {
            Self::Problog => "python3 -m pip install problog",
            Self::Pydatalog => "python3 -m pip install pyDatalog",
            Self::Cozo => "python3 -m pip install cozo-embedded",
            Self::Z3 => "python3 -m pip install z3-solver",
            Self::Trealla => "npm install trealla",
            Self::Tau => "npm install tau-prolog",
            Self::Swipl => "apt install swi-prolog-nox",
        }
    }

    /// Writes its scripts into `folder`, and gives the process that runs them.
    pub(super) fn process(self, folder: &Path, flags: &[String]) -> io::Result<Command> {
        let python = |script| ("python3", script, script!("serve.py"));
        let node = |script| ("node", script, script!("serve.mjs"));
        let (runner, script, helper) = match self {
            Self::Problog => python(script!("problog_adapter.py")),
            Self::Pydatalog => python(script!("pydatalog_adapter.py")),
            Self::Cozo => python(script!("cozo_adapter.py")),
            Self::Z3 => python(script!("z3_adapter.py")),
            Self::Trealla => node(script!("trealla_adapter.mjs")),
            Self::Tau => node(script!("tau_adapter.mjs")),
            Self::Swipl => (
                "swipl",
                script!("swipl_adapter.pl"),
                ("answers.pl", ANSWERS),
            ),
        };
        for (name, text) in [script, helper, ("answers.pl", ANSWERS)] {
            fs::write(folder.join(name), text)?;
        }
        let mut process = Command::new(runner);
        if self == Self::Swipl {
            process
                .args([
                    "-q",
                    "-f",
                    "none",
                    "--no-packs",
                    "-g",
                    "serve",
                    "-t",
                    "halt(1)",
                ])
                .args(flags);
        }
        // An engine that iterates over a set of strings is then the same in every run.
        process
            .arg(folder.join(script.0))
            .env("PYTHONHASHSEED", "0");
        Ok(process)
    }
}
