//! Programs with their expected results, the RON format that holds those results, and generators
//! of random programs.
//!
//! The programs are in `programs/`, each beside a case file of the same name. An expectation comes
//! from the program's subject, never from a run, so this crate must know nothing of the oracle or
//! the engine; only deep Datalog is run here, as it is grown. A case file states its version, and a reader refuses a version that it does not know.
//! `findings/` has what campaigns found. The manual runs the rest: in `gallery/` narrowing strategies
//! lose answers, `verify/` has specifications and properties, and `strata/` is not stratified.
//! A random program is valid by construction, and depends on its choices alone.

mod case;
mod example;
mod file;
mod random;

pub use case::{Against, Case, Expectation, Question, Reading, Search, Target};
pub use example::Example;
pub use file::{CaseFile, Error, case_files};
pub use random::{Choices, Profile, Sample};
#[doc(hidden)]
pub use random::{control, deep};
