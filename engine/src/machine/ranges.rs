//! Disequalities between one variable and consecutive integers, which wait as one goal.
//!
//! A loop that counts up to an unknown number leaves one at each step. Apart, each binding of the
//! variable would wake them all.

use super::Machine;
use crate::Optimisation;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Entry, Pc, Routine, SymbolId};

impl Machine {
    /// Leaves a negated equation waiting as a range, if it is between a variable and an integer.
    pub(super) fn excludes_integer(&mut self, code: &Code, call: [Word; 4]) -> bool {
        let [goal, left, right, locals] = call.map(|word| self.deref(word));
        let (variable, integer) = if left.is_unbound() {
            (left, right)
        } else {
            (right, left)
        };
        // Only the negation itself can say what holds of a call that has no value.
        if !variable.is_unbound()
            || !integer.is(Tag::Small)
            || !code.subterms(locals).is_empty()
            || code.makes_thunks
            || !code.switches.allow(Optimisation::ExcludedRanges)
        {
            return false;
        }
        if self.widens_range(variable, integer) {
            return true;
        }
        let Some((_, ty)) = self.first_variable(code, goal) else {
            return false;
        };
        let range = self.goal(Routine::Outside, &[variable, integer, integer, ty]);
        self.suspend(range, variable, ty, None);
        true
    }

    /// Adds an integer to the range that was the last thing to wait, if it is next to that. A range
    /// that is newer than every choice point can change in place, since backtracking frees it.
    fn widens_range(&mut self, variable: Word, integer: Word) -> bool {
        let Some(&(Entry::Suspension, suspension)) = self.ledger.last() else {
            return false;
        };
        let range = self.field(suspension, 3);
        if self.is_done(suspension)
            || range.symbol() != SymbolId::routine(Routine::Outside)
            || range.address() < self.trailed_below
            || self.subterm(range, 0) != variable
        {
            return false;
        }
        let end = match integer.integer() {
            below if below + 1 == self.field(range, 1).integer() => 1,
            above if above - 1 == self.field(range, 2).integer() => 2,
            _ => return false,
        };
        self.heap[range.address() + end] = integer;
        true
    }

    pub(super) fn outside(&mut self, code: &Code) -> Pc {
        let call @ [term, low, high, ty] = self.arguments();
        let term = self.deref(term);
        if term.is_unbound() {
            let again = self.goal(Routine::Outside, &call);
            self.suspend(again, term, ty, None);
        } else if term.is(Tag::Small) && (low.integer()..=high.integer()).contains(&term.integer())
        {
            return self.backtrack(code);
        }
        self.succeed(code)
    }
}
