//! The symbols that a proof adds to those of the signature.

use serde::{Deserialize, Serialize};

use crate::Symbol;

/// `f_k`, which is `f` with `k` more arguments, is `k` times this above `f`.
const APPLIED: u32 = 1 << 24;

/// The bit that tells `f#`, the root of a dependency pair, from `f`. No signature is this large.
const MARK: u32 = 1 << 30;

/// A symbol that may be marked. It is stored as `f2` or `f2#`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(in crate::termination) struct Name(pub(in crate::termination) Symbol);

impl Name {
    /// `thaw#`, which stands over a term that is no longer frozen.
    pub(in crate::termination) const THAW: Name = Name(Symbol(MARK | (MARK - 1)));

    /// `f_k`, unless `f` is already such a symbol or `k` is too large.
    pub(in crate::termination) fn applied(symbol: Symbol, count: u32) -> Option<Symbol> {
        (symbol.0 < APPLIED && count < 32).then(|| Symbol(symbol.0 + count * APPLIED))
    }

    /// `f` and `k`, if this is `f_k` or `f_k#`.
    pub(in crate::termination) fn origin(self) -> (Symbol, u32) {
        let Symbol(number) = self.unmarked();
        (Symbol(number % APPLIED), number / APPLIED)
    }

    pub(in crate::termination) fn marked(symbol: Symbol) -> Name {
        Name(Symbol(symbol.0 | MARK))
    }

    pub(in crate::termination) fn is_marked(self) -> bool {
        self.0.0 & MARK != 0
    }

    pub(in crate::termination) fn unmarked(self) -> Symbol {
        Symbol(self.0.0 & !MARK)
    }

    pub(in crate::termination) fn suffix(self) -> &'static str {
        if self.is_marked() { "#" } else { "" }
    }
}

impl From<Name> for String {
    fn from(name: Name) -> String {
        format!("f{}{}", name.unmarked().0, name.suffix())
    }
}

impl TryFrom<String> for Name {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Name, Self::Error> {
        let plain = text.strip_suffix('#');
        let digits = plain.unwrap_or(&text).strip_prefix('f');
        match digits.and_then(|digits| digits.parse().ok()) {
            Some(number @ 0..MARK) if plain.is_some() => Ok(Name::marked(Symbol(number))),
            Some(number @ 0..MARK) => Ok(Name(Symbol(number))),
            _ => Err("expected a symbol such as `f2` or `f2#`"),
        }
    }
}
