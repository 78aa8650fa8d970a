//! Semantic unification.
//!
//! 1. A variable is bound to the other term, unevaluated, if it does not occur there.
//! 2. Two constructions unify if their symbols are the same and their fields unify.
//! 3. Otherwise one side is a call. It unifies with itself, and is else evaluated first.
//!
//! An occurrence inside a call may vanish when the call is evaluated, so only one outside all
//! calls is a failure.

use super::Machine;
use super::repeats::Repeats;
use crate::Optimisation;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Pc, Routine};

/// How many pairs of structures are taken apart in the time of a step.
const PAIRS_PER_STEP: usize = 4;

/// After this many pairs, unification looks out for those that it has met before.
const FEW_PAIRS: usize = 256;

/// How far unification got without evaluating.
enum Progress {
    Done,
    Clash,
    /// `pairs` is left, and its last pair needs this thunk's value.
    Needs(Word),
    /// `pairs` is left, after this thunk has been run backwards from a ground term.
    Inverts(Word, Word, Pc),
    /// `pairs` is left, and it is time to poll.
    Overdue,
}

impl Machine {
    /// The instruction. Its site goes on with the next one.
    #[inline(always)]
    pub(super) fn unify(&mut self, code: &Code, left: Word, right: Word, pc: Pc) -> Pc {
        let (left, right) = (self.deref(left), self.deref(right));
        if self.unifies_simply(left, right) {
            return pc + 1;
        }
        if right.is_atomic() && left.is_rigid() {
            return self.backtrack(code);
        }
        self.unify_slowly::<true>(code, left, right, pc)
    }

    /// The instruction for a ground term.
    #[inline(always)]
    pub(super) fn match_ground(&mut self, code: &Code, term: Word, ground: Word, pc: Pc) -> Pc {
        let (term, ground) = (self.deref(term), self.deref(ground));
        if term.is(Tag::Reference) {
            self.overwrite(term, ground.storable());
            return pc + 1;
        }
        self.unify_slowly::<false>(code, term, ground, pc)
    }

    #[inline(never)]
    fn unify_slowly<const CHECKS: bool>(
        &mut self,
        code: &Code,
        left: Word,
        right: Word,
        pc: Pc,
    ) -> Pc {
        match self.unify_pairs::<CHECKS>(code, left, right) {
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
        let progress = self.unify_pairs::<true>(code, left, right);
        self.finish_unify(code, progress)
    }

    /// Moves the pairs that are left into frames, where choice points can come back to them.
    fn finish_unify(&mut self, code: &Code, progress: Progress) -> Pc {
        match progress {
            Progress::Done => return self.succeed(code),
            Progress::Clash => return self.backtrack(code),
            _ => {}
        }
        for index in 0..self.pairs.len() {
            let (left, right) = self.pairs[index];
            self.then(Routine::Unify, &[left, right]);
        }
        match progress {
            Progress::Needs(thunk) => self.evaluate(code, thunk),
            Progress::Inverts(thunk, ground, entry) => {
                let arity = code.arity(thunk);
                for index in 0..arity {
                    self.registers[index] = self.field(thunk, index + 1);
                }
                self.registers[arity] = ground.storable();
                // If the relation holds, that is the call's value.
                self.overwrite(thunk, ground.storable());
                self.step(code, entry)
            }
            _ => self.interrupt(code, Routine::ReturnTrue.site()),
        }
    }

    /// Unifies as far as it can without evaluating. Unless it `CHECKS`, `right` is ground.
    #[inline(always)]
    fn unify_pairs<const CHECKS: bool>(
        &mut self,
        code: &Code,
        left: Word,
        right: Word,
    ) -> Progress {
        self.pairs.clear();
        let (mut left, mut right) = (self.deref(left), self.deref(right));
        let few = if code.optimises_at_once { 0 } else { FEW_PAIRS };
        let allowed = (self.clock.until_overdue() * PAIRS_PER_STEP).min(few);
        let mut paired = 0;
        let progress = loop {
            if left.is(Tag::Structure) && left.same_shape(right) && left != right {
                if paired > allowed {
                    break Progress::Overdue;
                }
                let arity = code.shape(left).arity as usize;
                if arity == 1 {
                    paired += self.skip_unary(&mut left, &mut right, allowed - paired);
                }
                paired += 1;
                (left, right) = self.take_apart(left, right, arity);
                continue;
            }
            match self.unify_pair::<CHECKS>(code, left, right) {
                Progress::Done => {}
                progress => break progress,
            }
            match self.pairs.pop() {
                Some(next) => (left, right) = (self.deref(next.0), self.deref(next.1)),
                None => break Progress::Done,
            }
        };
        self.clock.charge(paired.div_ceil(PAIRS_PER_STEP));
        if matches!(progress, Progress::Needs(_) | Progress::Overdue) {
            self.pairs.push((left, right));
        }
        match progress {
            Progress::Overdue => self.unify_large::<CHECKS>(code),
            progress => progress,
        }
    }

    /// Goes on with `pairs`, and takes none apart twice. To poll would be to forget which it has,
    /// so only the work of its occurs checks makes it overdue.
    #[inline(never)]
    fn unify_large<const CHECKS: bool>(&mut self, code: &Code) -> Progress {
        let allowed = match code.switches.allow(Optimisation::SharedTerms) {
            true => usize::MAX,
            false => self.clock.until_overdue() * PAIRS_PER_STEP,
        };
        let (mut repeats, mut paired, start) = (Repeats::new(code), 0, self.work());
        let progress = 'pairs: loop {
            let Some((left, right)) = self.pairs.pop() else {
                break Progress::Done;
            };
            let (mut left, mut right) = (self.deref(left), self.deref(right));
            while left.is(Tag::Structure) && left.same_shape(right) && left != right {
                if paired > allowed || self.work() > start && self.clock.is_overdue() {
                    self.pairs.push((left, right));
                    break 'pairs Progress::Overdue;
                }
                if repeats.has(left, right) {
                    continue 'pairs;
                }
                let arity = code.shape(left).arity as usize;
                if arity == 1 {
                    paired += self.skip_unary(&mut left, &mut right, allowed - paired);
                }
                paired += 1;
                (left, right) = self.take_apart(left, right, arity);
            }
            match self.unify_pair::<CHECKS>(code, left, right) {
                Progress::Done => {}
                progress @ Progress::Needs(_) => {
                    self.pairs.push((left, right));
                    break progress;
                }
                progress => break progress,
            }
        };
        self.clock.charge(paired.div_ceil(PAIRS_PER_STEP));
        progress
    }

    /// Unifies the first fields of two structures while that is simple, and returns the next pair.
    /// The rest wait in `pairs`.
    #[inline(always)]
    fn take_apart(&mut self, left: Word, right: Word, arity: usize) -> (Word, Word) {
        let mut index = 0;
        loop {
            let pair = (self.subterm(left, index), self.subterm(right, index));
            index += 1;
            if index < arity && self.unifies_simply(pair.0, pair.1) {
                continue;
            }
            for later in (index..arity).rev() {
                self.pairs
                    .push((self.field(left, later), self.field(right, later)));
            }
            return pair;
        }
    }

    /// Unifies two terms if they are the same, or one is a plain variable and the other is too or
    /// is a constant.
    #[inline(always)]
    fn unifies_simply(&mut self, left: Word, right: Word) -> bool {
        if left == right {
            return true;
        }
        // Binding the younger of two variables trails less.
        let (variable, value) = match (left.is(Tag::Reference), right.is(Tag::Reference)) {
            (true, true) if left.address() > right.address() => (left, right),
            (true, true) => (right, left),
            (true, false) if right.is_atomic() => (left, right),
            (false, true) if left.is_atomic() => (right, left),
            _ => return false,
        };
        self.overwrite(variable, value);
        true
    }

    /// Goes down two structures of one field, as far as both repeat their symbol, as numerals do.
    /// Returns how far that was.
    #[inline(never)]
    fn skip_unary(&self, left: &mut Word, right: &mut Word, most: usize) -> usize {
        let (mut cells, shape) = ((left.address(), right.address()), left.shape());
        let mut skipped = 0;
        while skipped < most {
            let next = (self.heap[cells.0], self.heap[cells.1]);
            if next.0.shape() != shape || next.1.shape() != shape {
                break;
            }
            (cells, skipped) = ((next.0.address(), next.1.address()), skipped + 1);
        }
        (*left, *right) = (left.at(cells.0), right.at(cells.1));
        skipped
    }

    /// One step, on dereferenced terms that are not two structures to take apart.
    #[inline(always)]
    fn unify_pair<const CHECKS: bool>(&mut self, code: &Code, left: Word, right: Word) -> Progress {
        if self.unifies_simply(left, right) {
            Progress::Done
        } else if left.is_unbound() && !CHECKS {
            self.bind(left, right.storable());
            Progress::Done
        } else if left.is_unbound() {
            self.unify_variable(code, left, right)
        } else if right.is_unbound() {
            self.unify_variable(code, right, left)
        } else if left.is(Tag::Thunk) {
            self.unify_call::<CHECKS>(code, left, right)
        } else if right.is(Tag::Thunk) {
            self.unify_call::<true>(code, right, left)
        } else if self.same_constant(left, right) {
            Progress::Done
        } else {
            Progress::Clash
        }
    }

    /// A call is run backwards if the other term is ground, unless it is closed, and so may be
    /// part of that term.
    #[inline(never)]
    fn unify_call<const CHECKS: bool>(
        &mut self,
        code: &Code,
        thunk: Word,
        other: Word,
    ) -> Progress {
        if let Some(entry) = code.symbol(thunk).relation
            && !thunk.is_closed()
            && self.shared_calls == 0
            && (!CHECKS || self.is_known_ground(code, other))
        {
            return Progress::Inverts(thunk, other, entry);
        }
        Progress::Needs(thunk)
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
}
