//! Text to terms, in the syntax that phi and Prolog share.

mod bindings;
mod characters;
mod claims;
mod lexer;
mod operators;
mod parser;
mod progress;
mod reader;
mod slips;
mod term;

pub(crate) use bindings::{CHOICE, LET};
pub(crate) use characters::{ends_line, is_alphanumeric, is_layout, is_symbolic, needs_quotes};
pub(super) use claims::{PROPERTY, SPEC};
pub(super) use lexer::MOST_DIGITS;
pub(crate) use operators::{ARGUMENT, CONDITIONAL, EQUATED, Operator, Operators, TOP};
pub use progress::Progress;
pub(crate) use progress::progress;
pub(crate) use reader::Reader;
pub(super) use reader::Unread;
pub(crate) use term::{CONS, FOREIGN, Kind, NIL, Name, Term};
