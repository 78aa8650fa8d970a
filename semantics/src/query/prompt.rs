//! What a prompt needs to know of text as it is typed.

use std::borrow::Cow;

use super::goals::read;
use crate::elaborate::Elaborator;
use crate::program::is_control;
use crate::read::{Progress, Term, is_definition, progress};
use crate::{Diagnostics, Program};

impl Program {
    /// How much of a goal some text holds.
    pub fn progress_of(&self, text: &str) -> Progress {
        progress(text, &self.written().operators)
    }

    /// Whether some text is no goal, but a clause with a body, a rule, a declaration, a directive
    /// or a claim.
    pub fn reads_as_definition(&self, text: &str) -> bool {
        let is_predicate = |(name, arguments): (&str, &[Term])| {
            self.names().predicates.get(name, arguments.len()).is_some()
        };
        !text.trim_start().starts_with("?-")
            && read(self, text).is_ok_and(|(term, _)| {
                is_definition(&term) && !term.functor().is_some_and(is_predicate)
            })
    }

    /// The most general type of a term, with those of its variables: `list(A) where X : A`. A
    /// goal's type is `a goal`.
    ///
    /// # Errors
    /// The faults in the term.
    pub fn type_of(&self, term: &str) -> Result<String, Diagnostics> {
        let (term, sources) = read(self, term)?;
        // `(1,2)` is a pair.
        let is_goal = term.operands(",")[0]
            .functor()
            .is_some_and(|(name, arguments)| {
                let arity = arguments.len();
                self.names().symbols.get(name, arity).is_none()
                    && (is_control(name, arity)
                        || self.names().predicates.get(name, arity).is_some())
            });
        let mut elaborator = Elaborator::new(Cow::Borrowed(self));
        let text = elaborator.print_typing(&term, is_goal);
        Diagnostics::check(elaborator.problems, &sources)?;
        Ok(text)
    }
}
