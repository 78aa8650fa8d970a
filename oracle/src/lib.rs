//! What a program means, as far as that can be computed or certified.
//!
//! | room | job | trusted |
//! |---|---|---|
//! | `evaluation` | partial values, and the meaning of calls | yes |
//! | `iterates` | the immediate consequence operator, over a finite universe | yes, and held to `phi-definition` |
//! | `certify` | the checkers of derivations, refutations and proofs by induction | yes |
//! | `search` | finding certificates | no |
//! | `prove` | finding proofs by induction | no |
//! | `evidence` | putting what is found to the checkers, and choosing what to ask | only its `checker` and `leaves` |
//! | `explain` | why a goal holds, or does not | decides nothing |
//!
//! Invariants:
//! - What is certain is in the model, and what is in the model is possible. Every limit, on size,
//!   integers, depth, iterates, work or time, can only make something unknown.
//! - Results depend on the options and the program alone, unless the deadline passes.
//! - The checkers trust nothing in a certificate, and no certificate makes them panic.
//!
//! This crate must never know the engine, nor share its matching, evaluation or equality: a fault
//! in shared code would be invisible to the cross-check.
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

mod certify;
mod evaluation;
mod evidence;
mod explain;
mod iterates;
mod options;
mod prove;
mod search;

pub use evidence::checker::{Checker, Validity};
pub use evidence::instances::{Answers, Evidence, Ruling};
pub use evidence::probes::{Part, PartKind, Probe};
pub use explain::{Explanation, Node, NodeKind, Tree};
pub use iterates::model::{Counts, Model, Truth};
pub use iterates::stages::{Fact, Iterates, Stratum};
pub use iterates::well_founded::WellFounded;
pub use options::{Bounds, Options, Stop};
pub use prove::{Proof, Prover, Theorem, Unproved};
