//! Negation as failure.
//!
//! `not G` waits until its shared variables are ground, and then searches for `G` above a choice
//! point, the barrier. It fails if `G` succeeds, and holds if that search ends with nothing cut off.
//!
//! A call from outside is evaluated inside, when needed, if it can make no choice. If it can, the
//! search is undone, the call is evaluated outside, and the negation starts again.

use rustc_hash::FxHashSet;

use super::control::UPDATE;
use super::{Event, Machine};
use crate::Error;
use crate::code::{Code, Meaning, Pc, Routine};
use crate::word::{Tag, Word};

/// A negation in progress.
#[derive(Clone, Copy)]
pub(super) struct Barrier {
    /// The index of its choice point.
    choice: usize,
    /// The machine's counts when it began.
    cutoffs: usize,
    shared_calls: usize,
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
            self.pair_fields(code, left, right);
        }
        false
    }

    /// `call` begins with the negated goal, and is what waits if that is not ground.
    fn negate_when_ground(&mut self, code: &Code, routine: Routine, call: &[Word]) -> Pc {
        let goal = call[0];
        if self.any_leaf(code, goal, true, Word::is_unbound)
            && let Some((variable, ty)) = self.first_variable(code, goal)
        {
            let again = self.goal(routine, call);
            self.suspend(again, variable, ty, None);
            return self.succeed(code);
        }
        self.barriers.push(Barrier {
            choice: self.choices.len(),
            cutoffs: self.cutoffs,
            shared_calls: self.shared_calls,
        });
        self.or_else(Routine::Conclude, &[goal]);
        self.then(Routine::Refute, &[]);
        self.begin_settling(self.ledger.len());
        self.enter_closure(code, goal, goal.address())
    }

    /// The leftmost unbound variable in a negated goal, with its type.
    fn first_variable(&mut self, code: &Code, goal: Word) -> Option<(Word, Word)> {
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
            Some(barrier) => {
                self.barriers.pop();
                self.cut(barrier.choice);
                self.backtrack(code)
            }
            None => self.lost_barrier(),
        }
    }

    /// Forgets all that the innermost negation did, and leaves its choice point on top.
    fn abandon_negated_search(&mut self) -> Option<Barrier> {
        let barrier = *self.barriers.last()?;
        self.cutoffs = barrier.cutoffs;
        self.shared_calls = barrier.shared_calls;
        self.cut(barrier.choice + 1);
        Some(barrier)
    }

    fn lost_barrier(&mut self) -> Pc {
        self.halt(Event::Error(Error::Bug("a negation ended twice")))
    }

    pub(super) fn conclude(&mut self, code: &Code) -> Pc {
        let [goal] = self.arguments();
        let Some(barrier) = self.barriers.pop() else {
            return self.lost_barrier();
        };
        if let Some(thunk) = self.escaped.take() {
            self.then(Routine::Negate, &[goal]);
            return self.evaluate_shared(code, thunk);
        }
        if self.cutoffs == barrier.cutoffs {
            self.succeed(code)
        } else {
            self.backtrack(code)
        }
    }

    /// Whether a thunk is from outside the innermost negation, and can make a choice.
    #[inline(never)]
    pub(super) fn must_escape(&self, code: &Code, thunk: Word) -> bool {
        let outside =
            |barrier: &Barrier| thunk.address() < self.choices[barrier.choice].heap as usize;
        matches!(code.symbol(thunk).meaning, Meaning::Thunk { chooses: true })
            && self.barriers.last().is_some_and(outside)
    }

    #[cold]
    pub(super) fn escape(&mut self, code: &Code, thunk: Word) -> Pc {
        self.abandon_negated_search();
        self.escaped = Some(thunk);
        self.backtrack(code)
    }

    /// Returns once for each value of a thunk. If it has none, that does not fail the branch: the
    /// thunk is marked, and the negated goal fails where it needs it.
    fn evaluate_shared(&mut self, code: &Code, thunk: Word) -> Pc {
        let choice = Word::index(self.choices.len());
        self.shared_calls += 1;
        self.or_else(
            Routine::SharedDone,
            &[thunk, Word::index(self.cutoffs), Word::FALSE],
        );
        self.force_for(code, thunk, Routine::SharedValue, &[choice])
    }

    pub(super) fn shared_value(&mut self, code: &Code) -> Pc {
        let choice = self.registers[0].as_index();
        if choice + 1 == self.choices.len() {
            self.shared_calls -= 1;
            self.cut(choice);
        } else {
            // `had_value` has to outlive backtracking, so this one word of a frame does change.
            self.stack[self.choices[choice].frame as usize - 2] = Word::TRUE;
        }
        self.succeed(code)
    }

    pub(super) fn shared_done(&mut self, code: &Code) -> Pc {
        let [thunk, cutoffs, had_value] = self.arguments();
        self.shared_calls -= 1;
        if had_value == Word::TRUE || cutoffs.as_index() != self.cutoffs {
            return self.backtrack(code);
        }
        self.overwrite(self.deref(thunk), Word::UNDEFINED.at(thunk.address()));
        self.succeed(code)
    }

    /// A call has no value. That fails the branch, unless it is a shared call being evaluated for
    /// a negation: then it has no value for the choices made so far, and they stand.
    #[inline(never)]
    pub(super) fn no_value(&mut self, code: &Code) -> Pc {
        if self.shared_calls > 0
            && let Some((frame, thunks)) = self.enclosing_shared_call(code)
        {
            for thunk in thunks {
                self.overwrite(Word::BLACKHOLE.at(thunk), Word::UNDEFINED.at(thunk));
            }
            self.frame = frame;
            return self.succeed(code);
        }
        self.backtrack(code)
    }

    /// Whether the machine is in the middle of evaluating a shared call for a negation.
    pub(super) fn is_within_shared_call(&self) -> bool {
        let below = |end: &usize| Some(self.stack[end - 1].address()).filter(|below| *below > 0);
        let mut frames = std::iter::successors(Some(self.frame).filter(|end| *end > 0), below);
        self.shared_calls > 0
            && frames.any(|end| self.stack[end - 1].site() + 1 == Routine::SharedValue.entry())
    }

    /// The frame that waits for a shared call, and the thunks under evaluation above it, provided
    /// that no goal or choice of rule in between has a use for the failure.
    fn enclosing_shared_call(&self, code: &Code) -> Option<(usize, Vec<usize>)> {
        let is = |site: Pc, routine: Routine| site + 1 == routine.entry();
        let (mut frame, mut thunks) = (self.frame, Vec::new());
        while frame > 0 {
            let link = self.stack[frame - 1];
            let site = link.site();
            if is(site, Routine::SharedValue) {
                return Some((frame, thunks));
            } else if site == UPDATE {
                debug_assert!(self.stack[frame - 2].is(Tag::Reference));
                thunks.push(self.stack[frame - 2].address());
            } else if code.sites[site as usize].in_goal
                || [Routine::SelectAfter, Routine::Wake, Routine::Refute]
                    .into_iter()
                    .any(|routine| is(site, routine))
            {
                return None;
            }
            frame = link.address();
        }
        None
    }
}
