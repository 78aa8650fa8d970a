//! Arithmetic whose result in the file's own language is no integer of ours.
//!
//! A library function adds zero to a constant that stands for the cause. To fail there would be a
//! wrong "no", so every solver leaves the search undecided.

use crate::elaborate::Elaborator;
use crate::{ConstructorId, Expr, Program};

/// What the libraries call each cause, and its description.
const STOPS: [(&str, &str); 4] = [
    ("overflow", "arithmetic overflows 32 bits"),
    ("zero_divisor", "a division by zero, on which Soufflé stops"),
    ("negative_power", "a power with a negative exponent"),
    (
        "fraction",
        "`**` with a negative exponent gives a fraction, and there are only integers",
    ),
];

/// Ends the name of such a constant, so that it is none of the file's.
const MARK: char = '\0';

impl Program {
    /// Why arithmetic on this constructor is undecided, if it stands for an overflow or the like.
    pub fn arithmetic_stop(&self, id: ConstructorId) -> Option<&'static str> {
        let name = self[id]
            .name
            .strip_suffix(MARK)
            .filter(|_| self.is_prolog())?;
        STOPS.iter().find(|stop| stop.0 == name).map(|stop| stop.1)
    }
}

impl Elaborator<'_> {
    /// The constant for a cause, if a library's atom names one.
    pub(super) fn stop(&mut self, atom: &str) -> Option<Expr> {
        STOPS.iter().any(|stop| stop.0 == atom).then(|| {
            let id = self.add_nameless_constructor(&format!("{atom}{MARK}"), Vec::new(), None);
            Expr::Construct(id, Vec::new())
        })
    }
}
