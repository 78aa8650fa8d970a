//! What a phi program means: sections 3.2, 3.3 and 4.4 of Paulson and Smith, *Logic Programming,
//! Functional Programming, and Inductive Definitions*, as a program. Section numbers are theirs.
//!
//! It lists every ground instance of every clause over a finite universe, and iterates. It is here
//! to be read, and to test faster ways to compute the same. Beyond tiny bounds it is hopeless.
//! Read `term` and `induction` for Horn clauses, `model` for strata, then `functions`.
//!
//! [`control`] is a definition of its own, of ISO Prolog, and shares nothing with the rest.
//!
//! What is certain is in the least model, and what is in the least model is possible. This crate
//! must never know the oracle or the engine, nor the front end's scopes, overlaps and strata.

pub mod control;
mod functions;
mod induction;
mod model;
mod read;
mod rewriting;
mod term;
mod types;
mod watch;

pub use model::{Model, Settings, model};
pub use term::{Symbol, Term};
pub use watch::Error;
