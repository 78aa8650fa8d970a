//! Goals that wait for a variable: negations, disequalities and links.
//!
//! A suspension is in the ledger, and in the list of each variable that it watches. Binding one of
//! those runs it at the next step. Whatever still waits when a branch ends is settled then.

use super::Machine;
use crate::code::{Code, Entry, Pc, Routine};
use crate::word::{Tag, Word};

impl Machine {
    #[inline(always)]
    pub(super) fn record(&mut self, entry: Entry, term: Word) {
        if entry != Entry::Obligation || !term.is_atomic() || self.ledger.is_empty() {
            self.ledger.push((entry, term));
        }
    }

    /// Leaves a goal waiting for a variable, which is enumerated by its type if nothing binds it.
    /// Binding `other`, if that is a variable, wakes the goal as well.
    pub(super) fn suspend(&mut self, goal: Word, variable: Word, ty: Word, other: Option<Word>) {
        let done = self.new_variable();
        let suspension = self.goal(Routine::Wake, &[done, variable, ty, goal]);
        self.record(Entry::Suspension, suspension);
        for term in std::iter::once(variable).chain(other) {
            self.watch(self.deref(term.storable()), suspension);
        }
    }

    /// Replaces a variable by a watched one that lists one more suspension.
    fn watch(&mut self, variable: Word, suspension: Word) {
        let earlier = match variable.tag() {
            Tag::Reference => Word::NIL,
            Tag::Watched => self.field(variable, 1),
            _ => return,
        };
        let watchers = self.structure(Word::CONS, &[suspension, earlier]);
        let address = self.allocate(2);
        self.heap[address] = Word::watched(address);
        self.heap[address + 1] = watchers;
        self.overwrite(variable, Word::reference(address));
    }

    #[cold]
    pub(super) fn wake_watchers(&mut self, variable: Word) {
        let mut watchers = self.field(variable, 1);
        while watchers != Word::NIL {
            let suspension = self.field(watchers, 0);
            if !self.is_done(suspension) {
                self.woken.push(suspension);
            }
            watchers = self.field(watchers, 1);
        }
        self.clock.ring();
    }

    pub(super) fn is_done(&self, suspension: Word) -> bool {
        !self.deref(self.field(suspension, 0)).is_unbound()
    }

    /// Pushes a frame for each woken goal, the oldest on top.
    pub(super) fn schedule_woken(&mut self) {
        for index in 0..self.woken.len() {
            let fields: [Word; 4] = std::array::from_fn(|at| self.field(self.woken[index], at));
            self.then(Routine::Wake, &fields);
        }
        self.woken.clear();
    }

    pub(super) fn wake(&mut self, code: &Code) -> Pc {
        let [done, _, _, goal] = self.arguments();
        let done = self.deref(done);
        // A goal can wake in the middle of evaluating a call that it needs. It is settled later.
        let is_busy = |leaf: Word| leaf.same_shape(Word::BLACKHOLE);
        if !done.is_unbound() || self.any_leaf(code, goal, true, is_busy) {
            return self.succeed(code);
        }
        self.overwrite(done, Word::TRUE);
        self.enter_closure(code, goal, goal.address())
    }
}
