//! Negation as failure.
//!
//! `not G` waits until its shared variables are ground, and then searches for `G` above a choice
//! point, the barrier. It fails if `G` succeeds, and holds if that search ends with nothing cut off.

use rustc_hash::FxHashSet;

use super::aggregate::Members;
use super::repeats::Repeats;
use super::{Event, Machine};
use crate::Error;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Pc, Routine};

/// A negation or a set in progress.
#[derive(Clone)]
pub(super) struct Barrier {
    /// The index of its choice point.
    choice: usize,
    /// The machine's counts when it began.
    cutoffs: usize,
    shared_calls: usize,
    pub(super) members: Members,
}

impl Machine {
    pub(super) fn negate(&mut self, code: &Code) -> Pc {
        self.negate_when_ground(code, Routine::Negate, &self.arguments::<1>())
    }

    pub(super) fn negate_equation(&mut self, code: &Code) -> Pc {
        let call @ [_, left, right] = self.arguments();
        if self.is_identical(code, left, right) {
            return self.backtrack(code);
        }
        self.negate_when_ground(code, Routine::NegateEquation, &call)
    }

    /// Whether two terms are seen to be the same, in no more visits than the heap has cells.
    fn is_identical(&mut self, code: &Code, left: Word, right: Word) -> bool {
        self.pairs.clear();
        self.pairs.push((left, right));
        let mut repeats = Repeats::new(code);
        for _ in 0..=self.top {
            let Some((left, right)) = self.pairs.pop() else {
                return true;
            };
            let (left, right) = (self.deref(left), self.deref(right));
            if left == right {
                continue;
            }
            if !left.is(Tag::Structure) || !left.same_shape(right) {
                return false;
            }
            if !repeats.has(left, right) {
                self.pair_fields(code, left, right);
            }
        }
        false
    }

    /// `call` begins with the negated goal, and is what waits if that is not ground.
    pub(super) fn negate_when_ground(
        &mut self,
        code: &Code,
        routine: Routine,
        call: &[Word],
    ) -> Pc {
        let goal = call[0];
        if self.waits_until_ground(code, routine, call) {
            return self.succeed(code);
        }
        self.raise_barrier();
        self.or_else(Routine::Conclude, &[goal]);
        self.then(Routine::Refute, &[]);
        self.begin_settling(self.ledger.len());
        self.enter_closure(code, goal, goal.address())
    }

    /// Suspends a call if the goal that it begins with has a variable, and says whether it did.
    pub(super) fn waits_until_ground(
        &mut self,
        code: &Code,
        routine: Routine,
        call: &[Word],
    ) -> bool {
        if self.holds_variable(code, call[0])
            && let Some((variable, ty)) = self.first_variable(code, call[0])
        {
            let again = self.goal(routine, call);
            self.suspend(again, variable, ty, None);
            return true;
        }
        false
    }

    /// Makes the next choice point a barrier.
    pub(super) fn raise_barrier(&mut self) {
        self.barriers.push(Barrier {
            choice: self.choices.len(),
            cutoffs: self.cutoffs,
            shared_calls: self.shared_calls,
            members: Members::default(),
        });
    }

    /// The innermost barrier, if the search above it missed nothing. Otherwise where to go on, which
    /// may be to make the same call again.
    pub(super) fn lower_barrier(
        &mut self,
        code: &Code,
        routine: Routine,
        call: &[Word],
    ) -> Result<Barrier, Pc> {
        let barrier = self.barriers.pop().ok_or_else(|| self.lost_barrier())?;
        if let Some(thunk) = self.escaped.take() {
            self.then(routine, call);
            return Err(self.share(code, thunk));
        }
        match self.cutoffs == barrier.cutoffs {
            true => Ok(barrier),
            false => Err(self.backtrack(code)),
        }
    }

    /// The leftmost unbound variable in a negated goal, with its type.
    pub(super) fn first_variable(&mut self, code: &Code, goal: Word) -> Option<(Word, Word)> {
        let mut visited = FxHashSet::default();
        let mut pending = vec![(goal, Word::NIL)];
        while let Some((term, ty)) = pending.pop() {
            let word = self.deref(term);
            if word.is_unbound() {
                return Some((word, ty));
            }
            let fields = code.subterms(word);
            if fields.is_empty() || word.address() < code.statics.len() || !visited.insert(word) {
                continue;
            }
            self.clock.charge(1);
            for (index, address) in fields.enumerate().rev() {
                pending.push((self.heap[address], self.field_type(code, word, ty, index)));
            }
        }
        None
    }

    /// One proof of the goal decides the matter, whatever was cut off before it.
    pub(super) fn refute(&mut self, code: &Code) -> Pc {
        match self.abandon_negated_search() {
            Some(choice) => {
                self.barriers.pop();
                self.cut(choice);
                self.backtrack(code)
            }
            None => self.lost_barrier(),
        }
    }

    /// Forgets all that the innermost negation did, and leaves its choice point on top.
    fn abandon_negated_search(&mut self) -> Option<usize> {
        let &Barrier {
            choice,
            cutoffs,
            shared_calls,
            ..
        } = self.barriers.last()?;
        (self.cutoffs, self.shared_calls) = (cutoffs, shared_calls);
        self.cut(choice + 1);
        Some(choice)
    }

    pub(super) fn lost_barrier(&mut self) -> Pc {
        self.halt(Event::Error(Error::Bug("a negation ended twice")))
    }

    pub(super) fn conclude(&mut self, code: &Code) -> Pc {
        match self.lower_barrier(code, Routine::Negate, &self.arguments::<1>()) {
            Ok(_) => self.succeed(code),
            Err(pc) => pc,
        }
    }

    /// Whether a thunk is older than the innermost negation.
    pub(super) fn is_outside_negation(&self, thunk: Word) -> bool {
        self.barriers
            .last()
            .is_some_and(|barrier| self.is_older(thunk, barrier.choice))
    }

    /// Undoes the negated search, to start again once a thunk has been evaluated outside it.
    pub(super) fn escape_negation(&mut self, code: &Code, thunk: Word) -> Pc {
        self.abandon_negated_search();
        self.escaped = Some(thunk);
        self.backtrack(code)
    }
}
