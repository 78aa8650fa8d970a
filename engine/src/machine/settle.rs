//! Finishing a branch: the answer and the other obligations get values, and waiting goals run.

use std::sync::atomic::Ordering;

use super::{Event, Machine};
use crate::Error;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Entry, Meaning, Pc, Routine, SymbolId};

impl Machine {
    pub(super) fn normalise(&mut self, code: &Code, routine: Routine) -> Pc {
        let [mut term] = self.arguments();
        loop {
            let word = self.deref(term);
            if word.is(Tag::Thunk) {
                return self.force_for(code, word, routine, &[word]);
            }
            if !word.is(Tag::Structure) || word.address() < code.statics.len() {
                return self.succeed(code);
            }
            if routine == Routine::NormaliseData
                && matches!(code.symbol(word).meaning, Meaning::Lambda { .. })
            {
                return self.succeed(code);
            }
            if self.clock.is_overdue() {
                self.registers[0] = word;
                return self.interrupt(code, routine.site());
            }
            self.clock.charge(1);
            term = Word::NIL;
            for address in code.subterms(word).rev() {
                let field = self.deref(self.heap[address]).storable();
                if !field.is_atomic() {
                    if !term.is_atomic() {
                        self.then(routine, &[term]);
                    }
                    term = field;
                }
            }
        }
    }

    pub(super) fn finish(&mut self, code: &Code) -> Pc {
        self.then(Routine::Answer, &[]);
        self.begin_settling(0);
        self.succeed(code)
    }

    /// Deals with the entries from `cursor` on. `guesses` is the count when the pass began.
    pub(super) fn settle(&mut self, code: &Code) -> Pc {
        let [start, cursor, guesses] = self.arguments();
        for cursor in cursor.as_index()..self.ledger.len() {
            let resume_at = |cursor| [start, Word::index(cursor), guesses];
            let entry = self.ledger[cursor];
            match entry {
                (Entry::Obligation, term) if self.holds_call(code, term) => {
                    self.then(Routine::Settle, &resume_at(cursor + 1));
                    return self.execute(code, Routine::Normalise, &[term]);
                }
                (Entry::StrictCall, term) if self.holds_call(code, term) => {
                    self.then(Routine::Settle, &resume_at(cursor + 1));
                    return self.execute(code, Routine::NormaliseData, &[term]);
                }
                (Entry::Suspension, suspension) if !self.is_done(suspension) => {
                    self.then(Routine::Settle, &resume_at(cursor));
                    return self.release(code, suspension);
                }
                _ => {}
            }
        }
        if guesses.as_index() == self.guesses || start.as_index() == self.ledger.len() {
            return self.succeed(code);
        }
        // A guess may have bound a variable in an earlier obligation to a call.
        self.begin_settling(start.as_index());
        self.succeed(code)
    }

    /// Arranges for the ledger to be settled, from an index on, on return.
    pub(super) fn begin_settling(&mut self, start: usize) {
        let start = Word::index(start);
        self.then(Routine::Settle, &[start, start, Word::index(self.guesses)]);
    }

    pub(super) fn holds_call(&mut self, code: &Code, term: Word) -> bool {
        code.makes_thunks && self.any_leaf(code, term, false, |leaf| leaf.is(Tag::Thunk))
    }

    /// Gives a suspension what it waits for, which wakes it, or runs it if it has that already.
    fn release(&mut self, code: &Code, suspension: Word) -> Pc {
        let [_, variable, ty, goal] = std::array::from_fn(|index| self.field(suspension, index));
        self.guesses += 1;
        if !self.deref(variable).is_unbound() {
            self.overwrite(self.subterm(suspension, 0), Word::TRUE);
            return self.enter_closure(code, goal, goal.address());
        }
        match self.is_distinguished(code, goal) {
            Some(true) => {
                self.overwrite(self.subterm(suspension, 0), Word::TRUE);
                return self.succeed(code);
            }
            Some(false) => return self.backtrack(code),
            None => {}
        }
        if let Meaning::Type(_, Some(mut domain)) = code.symbol(ty).meaning {
            // A negation needs every value tried. The user is better told that there are more.
            if let Some(own) = code.own_domain.filter(|_| self.barriers.is_empty()) {
                code.kept_to_own_domain.store(true, Ordering::Relaxed);
                domain = own;
            }
            let arguments = [variable, Word::index(domain), Word::index(0)];
            return self.execute(code, Routine::Instantiate, &arguments);
        }
        let negated = [Routine::Negate, Routine::NegateEquation, Routine::Aggregate]
            .map(SymbolId::routine)
            .contains(&goal.symbol())
            .then(|| self.field(goal, 0));
        let error = match negated.map(|negated| &code.symbol(negated).meaning) {
            Some(Meaning::Negated(span)) => Error::UnknownFunctionUnderNegation(*span),
            _ => Error::Bug("`eq` was asked to enumerate functions"),
        };
        self.halt(Event::Error(error))
    }
}
