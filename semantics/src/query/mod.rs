//! Goals over a checked program: those that users write, and those that are made from them.

mod bounded;
mod claims;
mod function_tables;
mod goals;
mod instance;
mod prompt;

pub use claims::{Claims, Implication, Property, Specification};
pub use goals::{Component, Reachable};
