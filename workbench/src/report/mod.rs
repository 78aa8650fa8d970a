//! Results as text, as pictures and as an HTML page. Nothing here judges an answer.
//!
//! A result's `Display` is the text that its command prints, in whole lines. The functions here
//! give the one line that ends a command with several results.

mod campaign;
mod cases;
mod cross_check;
pub(crate) mod drawing;
mod faults;
mod html;
mod hunt;
mod iterates;
mod narrowing;
mod outline;
mod overlap;
mod strata;
mod verify;

pub use cases::tally;
pub use cross_check::{conclusion, likeness};
pub use html::Page;
pub use overlap::Overlap;
pub use strata::Dependencies;
pub use verify::standing;

pub use crate::wording::{Bindings, plural, print_value};
