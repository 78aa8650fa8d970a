//! What to load: a file, its dialect, and the tables that go with it.

use std::path::{Path, PathBuf};

/// The language that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Clauses and functions.
    Phi,
    /// Pure Prolog.
    Prolog,
    /// Clingo's language, of which the normal rules can be run.
    Clingo,
    /// Soufflé's Datalog, of which the rules over numbers and symbols can be run.
    Souffle,
}

impl Dialect {
    /// The dialect that a file's extension names, in any case: `.phi`, `.pl`, `.lp` or `.dl`.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "phi" => Some(Self::Phi),
            "pl" => Some(Self::Prolog),
            "lp" => Some(Self::Clingo),
            "dl" => Some(Self::Souffle),
            _ => None,
        }
    }
}

/// A program to be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// Its first file, or `-` for standard input.
    pub path: PathBuf,
    /// Its language.
    pub dialect: Dialect,
    /// Tables whose rows it gets as facts.
    pub facts: Vec<Facts>,
    /// Where Soufflé's `.input` looks. By default it is the current folder.
    pub fact_dir: Option<PathBuf>,
    /// Whether to allow recursion through negation. Only the oracle can then run the program.
    pub well_founded: bool,
    /// Further items of a `.phi` or Prolog program, read after its file as the file `<prompt>`.
    pub typed_in: String,
}

impl Input {
    /// A file in the dialect that its extension names, or else in phi's.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self {
            dialect: Dialect::of(&path).unwrap_or(Dialect::Phi),
            path,
            facts: Vec::new(),
            fact_dir: None,
            well_founded: false,
            typed_in: String::new(),
        }
    }
}

/// A table to load as a predicate, with a fact for each row and an argument for each column.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facts {
    /// The predicate's name.
    pub name: String,
    /// The file, or `-` for standard input.
    pub path: PathBuf,
    /// Whether the first row names the columns. By default the table must show it.
    pub header: Option<bool>,
    /// The ASCII character between cells. By default the table must show it.
    pub separator: Option<u8>,
}

impl Facts {
    /// The table at `path`, as the predicate `name`.
    pub fn new(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self {
            name: name.into(),
            path: path.into(),
            header: None,
            separator: None,
        }
    }
}
