//! Tests of the file formats, and of the termination prover and its checker.

mod answers;
mod formats;
mod side_conditions;
mod tampering;

use phi_rewriting::formats::{Format, read_relative};
use phi_rewriting::termination::Question;

/// Rules in the WST format, over the variables `x`, `y` and `z`.
fn question(rules: &str) -> Question {
    let text = format!("(VAR x y z) (RULES {rules})");
    let (system, weak) = read_relative("f", &text, Format::Wst).unwrap();
    Question::of_system(system, weak)
}
