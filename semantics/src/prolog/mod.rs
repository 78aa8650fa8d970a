//! Pure Prolog, as far as it can be dealt with on terms.

#[allow(dead_code)]
pub(crate) mod grammar;
