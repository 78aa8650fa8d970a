//! The definition of a program, executed: its iterates over a finite universe, and a checker for
//! derivations that no universe is large enough to hold.
//!
//! The definition itself is four files, best read in this order: `iterate` (the fixed points),
//! `instances` (the operator), `evaluate` and `builtin` (calls). The rest supplies their values
//! and bounds, or presents their results. `explain` stands on top, and nothing depends on it.
//!
//! Invariants:
//! - What is certain is in the model, and what is in the model is possible. Every limit, on size,
//!   integers, depth, iterates, work or time, can only make something unknown.
//! - Results depend on the options and the program alone, unless the deadline passes.
//! - The checker trusts nothing in a derivation, and no derivation makes it panic.
//!
//! This crate must never know the engine, nor share its matching, evaluation or equality: a fault
//! in shared code would be invisible to the cross-check. It is naive on purpose.
//!
//! ```
//! use phi_oracle::{Model, Options};
//! use phi_semantics::{Program, Query};
//!
//! let program = Program::parse("pets.phi", "pet(cat). pet(dog). barks(dog).")?;
//! let query = Query::parse(&program, "pet(X), not barks(X)")?;
//! let model = Model::new(&query, &Options::default());
//! assert!(model.is_decided());
//! assert_eq!(query.print_answer(model.terms(), &model.true_instances()[0]), "X = cat");
//! # Ok::<(), phi_semantics::Diagnostics>(())
//! ```

mod builtin;
mod check;
mod context;
mod enumerate;
mod evaluate;
mod explain;
mod frame;
mod growth;
mod instances;
mod iterate;
mod model;
mod options;
mod reach;
mod stages;
mod terms;
mod universe;
mod value;
mod written;

pub use check::{Checker, Validity};
pub use explain::{Explanation, Node, NodeKind, Tree};
pub use model::{Counts, Model, Truth};
pub use options::{Bounds, Options, Stop};
pub use stages::{Fact, Iterates, Stratum};
