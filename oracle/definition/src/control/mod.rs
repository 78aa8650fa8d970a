//! A second definition: the sequence of answers that a goal has in ISO Prolog, with cut,
//! conditionals, `\+`, `call`, `once`, exceptions, `findall` and tests of instantiation. It gives no
//! meaning to a phi program. It is here to judge other Prologs.
//!
//! With no side effects, a goal denotes a list of substitutions and the way that the list ends: by
//! failure, by a cut, or by an exception. Each construct is a function of those of its parts. The
//! lists are made whole, even where a cut will discard them, so a program that has a meaning here
//! ends in any Prolog. What the standard leaves open is [`Undefined`], and is never guessed.

mod solve;
mod term;

pub use solve::{Outcome, outcome};
pub use term::{Term, Undefined};
