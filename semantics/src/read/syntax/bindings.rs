//! `let Pattern = Value in Body` and `A ? B`.
//!
//! None of `let`, `in` and `?` is an operator. They are read as these forms only where the text
//! would otherwise be no term, so a program may use them as it likes.

use super::lexer::Token;
use super::parser::{Parsed, Parser, needs_brackets};
use super::{CONDITIONAL, EQUATED, Name, Operator, Term};
use crate::Span;

/// The name of the term that holds a `let`'s pattern, value and body.
pub(crate) const LET: &str = "$let";
/// The name of the term for `A ? B`. In a typeless file `?(A,B)` is data.
pub(crate) const CHOICE: &str = "$choice";

impl Parser<'_> {
    /// The operator `?`, if it comes next and the program has no operator of that name.
    pub(super) fn choice(&self) -> Option<(Name, Operator)> {
        let is_free = !self.operators.prolog && !self.operators.reserves("?");
        (self.is_word("?") && is_free).then(|| (CHOICE.into(), Operator::CHOICE))
    }

    /// Whether the `let` just read is followed by a pattern.
    pub(super) fn starts_binding(&self) -> bool {
        let is_pattern = match self.token() {
            Token::Variable(_) | Token::Punctuation('[') => true,
            Token::Punctuation('(') => !self.opens_arguments(self.at),
            Token::Name(name) => {
                !self.operators.reserves(name)
                    && !matches!(&**name, "then" | "else" | "in" | "?" | "==>")
                    && self.opens_arguments(self.at + 1)
            }
            _ => false,
        };
        is_pattern && !self.operators.prolog && self.operators.prefix("let").is_none()
    }

    /// The rest of a `let`. Several bindings are one inside another.
    pub(super) fn bindings(&mut self, mut start: Span, limit: u16) -> Parsed<(Term, u16)> {
        if CONDITIONAL > limit {
            return Err(needs_brackets("let", start));
        }
        let outside = std::mem::replace(&mut self.awaits_in, true);
        let mut bindings = Vec::new();
        loop {
            let pattern = self.term(EQUATED)?;
            self.word("=")?;
            bindings.push((start, pattern, self.term(EQUATED)?));
            if !self.eat(',') {
                break;
            }
            start = self.span();
        }
        self.word("in")?;
        self.awaits_in = outside;
        let body = self.term(CONDITIONAL)?;
        let whole = bindings
            .into_iter()
            .rfold(body, |body, (start, pattern, value)| {
                Term::compound(LET.into(), [pattern, value, body], self.since(start))
            });
        Ok((whole, CONDITIONAL))
    }
}
