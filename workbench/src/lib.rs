//! What combines the oracle and the engine: the cross-check, campaigns, case files, and the
//! translations that let other engines be checked too.
//!
//! Everything here returns a value, and only the `phi` binary prints. A limit is never turned into
//! a "no" or an "agree". The cross-check knows the thing under test only as a [`Subject`], and
//! must never judge it with code that the engine also runs.
//!
//! To test a solver of your own with text in and text out, see [`testing`]. The default feature,
//! `cli`, builds the binary, and the library does not need it.
//!
//! This crate is the only one that a user needs, to load a program and cross-check it:
//!
//! ```
//! use phi_workbench::{Engine, Program, Query, Settings, Verdict, cross_check};
//!
//! let program = Program::parse("tea.phi", "brews(ada). brews(bo). drinks(X) :- brews(X).")?;
//! let query = Query::parse(&program, "drinks(Who)")?;
//! let report = cross_check(&query, &mut Engine::default(), &Settings::default())?;
//! assert_eq!(report.verdict, Verdict::Agree);
//! assert_eq!(report.oracle.true_instances, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod campaign;
mod cross_check;
mod engines;
pub mod explain;
pub mod narrowing;
pub mod report;
pub mod testing;
pub mod verify;
mod wording;
mod workers;

pub use campaign::{Campaign, Disagreement, Fault, Summary};
pub use cross_check::{
    Call, CaseReport, Certified, Derivations, Difference, Exercise, FileReport, Finding, Judgement,
    Likeness, Probes, Report, Sameness, Settings, Status, Survey, Verdict, compare_programs,
    conformance_suite, cross_check, definitions, goals, run_case, run_case_against, run_case_files,
};
pub use engines::{
    Adapter, Ending, Engine, Language, Outside, OutsideError, Request, Shipped, Subject, Target,
    diagnose, export_souffle, export_souffle_definitions,
};
pub use narrowing::hunt;
pub use phi_engine::{Error as EngineError, Optimisation, Search};
pub use phi_oracle::{Options as OracleOptions, PartKind};
pub use phi_semantics::{
    Answer, Deadline, Diagnostics, Dialect, Facts, Input, Interrupt, Program, Query, Reading,
};
pub use report::drawing::{
    Drawing, draw_derivation, draw_dot, draw_svg, draw_tables, draw_trees, draw_trees_dot,
    draw_trees_tikz,
};
