//! Semantic unification.
//!
//! 1. A variable is bound to the other term, unevaluated, if it does not occur there.
//! 2. Two constructions unify if their symbols are the same and their fields unify.
//! 3. Otherwise one side is a call. It unifies with itself, and is else evaluated first.
//!
//! An occurrence inside a call may vanish when the call is evaluated, so only one outside all
//! calls is a failure.

use super::Machine;
use crate::code::{Code, Pc, Routine};
use crate::word::{Tag, Word};

/// How far unification got without evaluating.
enum Progress {
    Done,
    Clash,
    /// `pairs` is left, and its last pair needs this thunk's value.
    Needs(Word),
    /// `pairs` is left, and it is time to poll.
    Overdue,
}

impl Machine {
    /// The instruction. Its site goes on with the next one.
    #[inline(always)]
    pub(super) fn unify(&mut self, code: &Code, left: Word, right: Word, pc: Pc) -> Pc {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right {
            return pc + 1;
        }
        if right.is_atomic() {
            if left.is(Tag::Reference) {
                self.overwrite(left, right);
                return pc + 1;
            }
            if left.is_rigid() {
                return self.backtrack(code);
            }
        }
        self.unify_slowly(code, left, right, pc)
    }

    #[inline(never)]
    fn unify_slowly(&mut self, code: &Code, left: Word, right: Word, pc: Pc) -> Pc {
        match self.unify_pairs(code, left, right) {
            Progress::Done => pc + 1,
            Progress::Clash => self.backtrack(code),
            progress => {
                self.push_site(code, pc);
                self.finish_unify(code, progress)
            }
        }
    }

    pub(super) fn resume_unify(&mut self, code: &Code) -> Pc {
        let [left, right] = self.arguments();
        self.unify_and_return(code, left, right)
    }

    pub(super) fn unify_and_return(&mut self, code: &Code, left: Word, right: Word) -> Pc {
        let progress = self.unify_pairs(code, left, right);
        self.finish_unify(code, progress)
    }

    /// Moves the pairs that are left into frames, where choice points can come back to them.
    fn finish_unify(&mut self, code: &Code, progress: Progress) -> Pc {
        let needed = match progress {
            Progress::Done => return self.succeed(code),
            Progress::Clash => return self.backtrack(code),
            Progress::Needs(thunk) => Some(thunk),
            Progress::Overdue => None,
        };
        for index in 0..self.pairs.len() {
            let (left, right) = self.pairs[index];
            self.then(Routine::Unify, &[left, right]);
        }
        match needed {
            Some(thunk) => self.evaluate(code, thunk),
            None => self.interrupt(code, Routine::ReturnTrue.entry() - 1),
        }
    }

    fn unify_pairs(&mut self, code: &Code, left: Word, right: Word) -> Progress {
        self.pairs.clear();
        self.pairs.push((left.storable(), right.storable()));
        while let Some((left, right)) = self.pairs.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            let progress = if left == right {
                continue;
            } else if left.is_unbound() {
                self.unify_variable(code, left, right)
            } else if right.is_unbound() {
                self.unify_variable(code, right, left)
            } else if left.is(Tag::Thunk) {
                Progress::Needs(left)
            } else if right.is(Tag::Thunk) {
                Progress::Needs(right)
            } else if left.is_atomic() || !left.same_shape(right) {
                Progress::Clash
            } else if self.clock.is_overdue() {
                Progress::Overdue
            } else {
                self.pair_fields(code, left, right);
                continue;
            };
            if !matches!(progress, Progress::Done) {
                self.pairs.push((left, right));
                return progress;
            }
        }
        Progress::Done
    }

    pub(super) fn pair_fields(&mut self, code: &Code, left: Word, right: Word) {
        self.clock.charge(1);
        for index in (0..code.arity(left)).rev() {
            self.pairs
                .push((self.field(left, index), self.field(right, index)));
        }
    }

    fn unify_variable(&mut self, code: &Code, variable: Word, term: Word) -> Progress {
        if term.is_unbound() {
            // Binding the plain one wakes nothing, and binding the younger one trails less.
            let rank = |word: Word| (word.is(Tag::Reference), word.address());
            let (from, to) = if rank(variable) > rank(term) {
                (variable, term)
            } else {
                (term, variable)
            };
            self.bind(from, to.storable());
        } else if !self.occurs(code, variable, term) {
            self.bind(variable, term.storable());
        } else if term.is(Tag::Thunk) {
            return Progress::Needs(term);
        } else if self.any_leaf(code, term.storable(), false, |leaf| leaf == variable) {
            return Progress::Clash;
        } else {
            // X = c(..f(X)..) becomes X = c(Y..), with each Y unified with its field.
            let skeleton = self.skeleton(code, term.at(0));
            self.bind(variable, skeleton);
            self.pair_fields(code, skeleton, term);
        }
        Progress::Done
    }

    /// Whether a dereferenced variable occurs in a term, the arguments of its calls included.
    #[inline]
    pub(super) fn occurs(&mut self, code: &Code, variable: Word, term: Word) -> bool {
        !term.is_atomic() && self.any_leaf(code, term.storable(), true, |leaf| leaf == variable)
    }
}
