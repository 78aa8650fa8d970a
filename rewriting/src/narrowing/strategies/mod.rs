//! The textbook strategies, one a file.

mod basic;
mod expression;
mod innermost;
mod lazy;
mod needed;
mod normalising;
mod outer;
mod outermost;
mod unrestricted;

use super::Strategy;
use basic::Basic;
pub use expression::{Expression, ExpressionError};
use innermost::Innermost;
use lazy::Lazy;
pub(super) use needed::Needed;
pub use normalising::Normalising;
use outer::Outer;
use outermost::Outermost;
pub(super) use unrestricted::Unrestricted;

/// Every strategy that has a name. `outer` has no normalising variant, as rewriting its goals as
/// plain terms would undo their sharing.
pub static STRATEGIES: &[&dyn Strategy] = &[
    &Unrestricted,
    &Innermost,
    &Outermost,
    &Basic,
    &Lazy,
    &Outer,
    &Needed,
    &Normalising(Unrestricted),
    &Normalising(Innermost),
    &Normalising(Outermost),
    &Normalising(Basic),
    &Normalising(Lazy),
    &Normalising(Needed),
];

/// The one of [`STRATEGIES`] with this name.
pub fn strategy(name: &str) -> Option<&'static dyn Strategy> {
    STRATEGIES.iter().copied().find(|it| it.name() == name)
}
