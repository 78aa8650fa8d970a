//! Bytes to syntax: encodings, source positions, terms, includes and tables, and the diagnostics
//! that point into the text. It gives no name a meaning.

mod diagnostic;
mod encoding;
mod files;
mod input;
mod items;
mod load;
mod notation;
mod source;
mod syntax;
mod tables;

pub(crate) use diagnostic::Problem;
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub(crate) use encoding::Decoded;
pub use encoding::read_text;
pub(crate) use files::Files;
pub use input::{Dialect, Facts, Input};
pub(crate) use items::*;
pub(crate) use load::{Loaded, is_definition};
pub(crate) use notation::{Form, Notation, atom, indicator, letter};
pub use source::Location;
pub(crate) use source::{GOAL, Library, Source, Sources};
pub use syntax::Progress;
pub(crate) use syntax::*;
