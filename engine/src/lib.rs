//! The fast engine.

mod options;
mod solver;

pub use options::{Error, Options, Search, Statistics, Stop};
pub use solver::Solver;
