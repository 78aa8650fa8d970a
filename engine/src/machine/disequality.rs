//! Prolog's negated equations, which are settled as soon as their sides clash or are identical.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Machine;
use super::repeats::Repeats;
use crate::Optimisation;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Pc, Routine, SymbolId};

/// What would come of unifying two terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trial {
    Clash,
    /// It would bind nothing but local variables.
    Identical,
    /// It would bind this variable to this term, and perhaps others.
    Binds(Word, Word),
    /// They hold a call, or share too many subterms to be walked.
    Unknown,
}

/// After a trial of more steps, a disequality that waits does not start again when it wakes.
const SHORT_TRIAL: u64 = 16;

/// The bindings of a trial, which are kept off the heap.
type Bindings = FxHashMap<Word, Word>;

impl Machine {
    pub(super) fn distinguish(&mut self, code: &Code) -> Pc {
        let call @ [goal, left, right, locals] = self.arguments();
        if self.excludes_integer(code, call) {
            return self.succeed(code);
        }
        let start = self.work();
        match self.try_unifying(code, left, right, locals) {
            Trial::Clash => self.succeed(code),
            Trial::Identical => self.backtrack(code),
            // Every variable has the one type.
            Trial::Binds(variable, term) if let Some((_, ty)) = self.first_variable(code, goal) => {
                let is_long = self.work() - start > SHORT_TRIAL || code.optimises_at_once;
                let resumes = is_long
                    && code.subterms(locals).is_empty()
                    && code.switches.allow(Optimisation::WatchedPlaces);
                let again = match resumes {
                    true => self.goal(Routine::Rewatch, &[goal, left, right, ty]),
                    false => self.goal(Routine::Distinguish, &call),
                };
                self.suspend(again, variable, ty, Some(term));
                self.succeed(code)
            }
            _ => self.negate_when_ground(code, Routine::Negate, &[goal]),
        }
    }

    /// Passes over what has become identical, and watches the first place that has not. The sides
    /// cannot be identical until that is, and a later clash is found when the branch is settled.
    pub(super) fn rewatch(&mut self, code: &Code) -> Pc {
        let [goal, left, right, ty] = self.arguments();
        let mut repeats = Repeats::new(code);
        self.pairs.clear();
        self.pairs.push((left, right));
        while let Some((left, right)) = self.pairs.pop() {
            let (left, right) = (self.deref(left), self.deref(right));
            if left == right {
                continue;
            }
            if left.is(Tag::Structure) && left.same_shape(right) {
                if self.clock.is_overdue() && !code.switches.allow(Optimisation::SharedTerms) {
                    return self.start_again(code, goal, (left, right), ty);
                }
                if !repeats.has(left, right) {
                    self.pair_fields(code, left, right);
                }
            } else if left.is(Tag::Thunk) || right.is(Tag::Thunk) {
                return self.start_again(code, goal, (left, right), ty);
            } else if left.is_unbound() || right.is_unbound() {
                let [lefts, rights] = self.remainder((left, right));
                let again = self.goal(Routine::Rewatch, &[goal, lefts, rights, ty]);
                match left.is_unbound() {
                    true => self.suspend(again, left, ty, Some(right)),
                    false => self.suspend(again, right, ty, None),
                }
                return self.succeed(code);
            } else if !self.same_constant(left, right) {
                return self.succeed(code);
            }
        }
        self.backtrack(code)
    }

    /// Hands what is left to `Distinguish`, as a woken goal, since it may need a call that is being
    /// evaluated.
    fn start_again(&mut self, code: &Code, goal: Word, next: (Word, Word), ty: Word) -> Pc {
        let [left, right] = self.remainder(next);
        let again = self.goal(Routine::Distinguish, &[goal, left, right, Word::NIL]);
        self.suspend(again, Word::NIL, ty, None);
        let (_, suspension) = self.ledger[self.ledger.len() - 1];
        let fields: [Word; 4] = std::array::from_fn(|at| self.field(suspension, at));
        self.execute(code, Routine::Wake, &fields)
    }

    /// One pair of terms that stands for `next` and then all of `pairs`.
    fn remainder(&mut self, next: (Word, Word)) -> [Word; 2] {
        self.pairs.push(next);
        let (mut lefts, mut rights) = self.pairs[0];
        for index in 1..self.pairs.len() {
            let (left, right) = self.pairs[index];
            lefts = self.structure(Word::CONS, &[left, lefts]);
            rights = self.structure(Word::CONS, &[right, rights]);
        }
        [lefts, rights]
    }

    /// If a waiting goal is a negated equation that variables it does not watch have settled,
    /// whether it holds.
    pub(super) fn is_distinguished(&mut self, code: &Code, goal: Word) -> Option<bool> {
        let locals = match goal.symbol() {
            symbol if symbol == SymbolId::routine(Routine::Distinguish) => self.field(goal, 3),
            symbol if symbol == SymbolId::routine(Routine::Rewatch) => Word::NIL,
            _ => return None,
        };
        match self.try_unifying(code, self.field(goal, 1), self.field(goal, 2), locals) {
            Trial::Clash => Some(true),
            Trial::Identical => Some(false),
            _ => None,
        }
    }

    /// `locals` is a tuple of variables.
    pub(super) fn try_unifying(
        &mut self,
        code: &Code,
        left: Word,
        right: Word,
        locals: Word,
    ) -> Trial {
        let (mut bindings, mut outcome) = (Bindings::default(), Trial::Identical);
        let mut pairs: SmallVec<[(Word, Word); 8]> = smallvec![(left, right)];
        let (mut visits, mut repeats) = (4 * self.top, Repeats::new(code));
        while let Some((left, right)) = pairs.pop() {
            let [left, right] = [left, right].map(|side| self.resolve(&bindings, side));
            if left == right {
                continue;
            }
            if visits == 0 || left.is(Tag::Thunk) || right.is(Tag::Thunk) {
                return Trial::Unknown;
            }
            visits -= 1;
            if left.is(Tag::Structure) && left.same_shape(right) {
                if repeats.has(left, right) {
                    continue;
                }
                self.clock.charge(1);
                let fields = (0..code.arity(left)).rev();
                pairs.extend(fields.map(|at| (self.field(left, at), self.field(right, at))));
            } else if left.is_unbound() || right.is_unbound() {
                let mut own = code.subterms(locals).map(|at| self.deref(self.heap[at]));
                let local = own.find(|&local| local == left || local == right);
                let variable = local.unwrap_or(if left.is_unbound() { left } else { right });
                let term = if variable == left { right } else { left };
                if let Some(end) =
                    self.try_occurring(code, &bindings, [variable, term], &mut visits)
                {
                    return end;
                }
                if local.is_none() && outcome == Trial::Identical {
                    outcome = Trial::Binds(variable, term);
                }
                bindings.insert(variable, term);
            } else if !self.same_constant(left, right) {
                return Trial::Clash;
            }
        }
        outcome
    }

    /// The occurs check. Returns how the trial ends, if it does.
    fn try_occurring(
        &mut self,
        code: &Code,
        bindings: &Bindings,
        [variable, term]: [Word; 2],
        visits: &mut usize,
    ) -> Option<Trial> {
        let mut pending: SmallVec<[Word; 8]> = smallvec![term];
        let mut repeats = Repeats::new(code);
        while let Some(term) = pending.pop() {
            let term = self.resolve(bindings, term);
            if term == variable {
                return Some(Trial::Clash);
            }
            if *visits == 0 || term.is(Tag::Thunk) {
                return Some(Trial::Unknown);
            }
            if term.is(Tag::Structure)
                && term.address() >= code.statics.len()
                && !repeats.has(term, term)
            {
                *visits -= 1;
                self.clock.charge(1);
                pending.extend(code.subterms(term).map(|at| self.heap[at]));
            }
        }
        None
    }

    fn resolve(&self, bindings: &Bindings, term: Word) -> Word {
        let mut term = self.deref(term);
        while term.is_unbound()
            && let Some(&value) = bindings.get(&term)
        {
            term = value;
        }
        term
    }
}
