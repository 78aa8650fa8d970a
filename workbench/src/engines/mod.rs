//! The engines that can be put under test: phi's own, and other people's.
//!
//! Nothing here knows the oracle, or how an answer is judged.

pub(crate) mod adapter;
mod ending;
mod outside;
mod own;
mod process;
mod resident;
mod subject;

pub use adapter::{Adapter, Language, Shipped};
pub use ending::Ending;
pub(crate) use outside::{Message, read_answer};
pub use outside::{Outside, OutsideError, Target, export_souffle, export_souffle_definitions};
pub use own::{Engine, diagnose};
pub use subject::{Request, Subject};
