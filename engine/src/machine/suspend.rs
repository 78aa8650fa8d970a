//! Residuation: negations, disequalities and links wait for a variable, and so do not flounder.
//!
//! A suspension is in the ledger, and among the watchers of each variable that it watches. Binding
//! one of those runs it at the next step. Whatever still waits when a branch ends is settled then.

use smallvec::{SmallVec, smallvec};

use super::Machine;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Entry, Pc, Routine, SymbolId};

impl Machine {
    #[inline(always)]
    pub(super) fn record(&mut self, entry: Entry, term: Word) {
        let is_owed = matches!(entry, Entry::Obligation | Entry::StrictCall);
        if !is_owed || !term.is_atomic() || self.ledger.is_empty() {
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

    /// Adds a suspension to a variable's watchers. They are a tree, `[Suspension,Left|Right]`, with
    /// unbound variables for leaves, so adding one is a binding and backtracking undoes it.
    fn watch(&mut self, variable: Word, suspension: Word) {
        let mut leaf = match variable.tag() {
            Tag::Watched => self.subterm(variable, 1),
            Tag::Reference => {
                let address = self.allocate(1);
                self.heap[address] = Word::watched(address);
                self.overwrite(variable, Word::reference(address));
                self.new_variable()
            }
            _ => return,
        };
        // Any path will do. One that differs each time keeps the tree shallow.
        let mut path = self.ledger.len().wrapping_mul(0x9e37_79b9) >> 16;
        while !leaf.is_unbound() {
            leaf = self.deref(self.field(self.field(leaf, 1), path & 1));
            path = path.rotate_right(1);
        }
        let branches = self.skeleton_of(Word::CONS, 2);
        let node = self.structure(Word::CONS, &[suspension, branches]);
        self.overwrite(leaf, node);
    }

    #[cold]
    pub(super) fn wake_watchers(&mut self, variable: Word) {
        let mut pending: SmallVec<[Word; 8]> = smallvec![self.field(variable, 1)];
        while let Some(tree) = pending.pop() {
            let node = self.deref(tree);
            if node.is(Tag::Structure) {
                let (suspension, branches) = (self.field(node, 0), self.field(node, 1));
                self.woken
                    .extend((!self.is_done(suspension)).then_some(suspension));
                pending.extend([self.field(branches, 0), self.field(branches, 1)]);
            }
        }
        self.clock.poll_next_step();
    }

    pub(super) fn is_done(&self, suspension: Word) -> bool {
        !self.subterm(suspension, 0).is_unbound()
    }

    /// Pushes a frame for each woken goal, the first on top.
    pub(super) fn schedule_woken(&mut self) {
        for index in (0..self.woken.len()).rev() {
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
        let may_evaluate = goal.symbol() != SymbolId::routine(Routine::Rewatch);
        if !done.is_unbound() || may_evaluate && self.any_leaf(code, goal, true, is_busy) {
            return self.succeed(code);
        }
        self.overwrite(done, Word::TRUE);
        self.enter_closure(code, goal, goal.address())
    }
}
