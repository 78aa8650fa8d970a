//! Prolog.
//!
//! `consult` turns a file into sentences, for every command. To run it, `items` keeps the pure part
//! and `lower` takes that to the core. To analyse it, `outline` follows all that it calls.

mod consult;
mod grammar;
mod impure;
mod items;
mod library;
mod lower;
pub(super) mod outline;
mod reader;

pub(super) use items::load;

/// A program with no items yet, whose goals are read as Prolog's.
pub(super) fn empty() -> crate::read::Loaded {
    load(std::path::Path::new(""), Some(""), None)
}
