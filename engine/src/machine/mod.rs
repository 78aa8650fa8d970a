//! The abstract machine: one depth-first pass over a search tree, down to a bound.
//!
//! Clauses run by SLD resolution, and functions by needed narrowing. A call is a thunk, which its
//! value overwrites, so all its uses see the same choice: that is call-time choice.
//!
//! **Invariants.**
//! - A frame never changes once pushed, and a choice point is a frame to return to on failure.
//! - A heap cell changes only from an unbound variable or a thunk, and is trailed first if it is
//!   older than the last choice point, the last collection or the last commit of a closed call.
//!   The one exception is an end of an excluded range that is newer than all three.
//! - The heap has no cycles.
//! - Garbage is collected only on entry to a procedure, with its arguments in a frame.

mod aggregate;
mod answer;
mod arithmetic;
mod cells;
mod clock;
mod closed;
mod collect;
mod control;
mod copy;
mod demands;
mod disequality;
mod equality;
mod extract;
mod facts;
mod ground;
mod heap;
pub(crate) mod jit;
mod key;
mod lemmas;
mod matching;
mod narrow;
mod negation;
mod ranges;
mod repeats;
mod run;
mod select;
mod settle;
mod shared;
mod split;
mod subsumption;
mod suspend;
mod tabling;
mod unify;

use std::sync::Arc;

pub(crate) use answer::Allowance;
use cells::{Cells, Stack, Window};
use clock::Clock;
use closed::Closed;
use collect::Generations;
use ground::GroundMarks;
pub(crate) use key::most_symbols;
use negation::Barrier;

use crate::code::word::Word;
use crate::code::{Code, Entry, Pc, Reg};
use crate::tables::TableId;
use crate::{Error, Stop};

/// The position of the instruction that halts.
const HALT: Pc = 0;

/// Why the machine stopped running.
#[derive(Clone, Debug, Default)]
pub(crate) enum Event {
    Answer,
    /// No alternative is left within the bound.
    Exhausted,
    /// It has done the work that it was given.
    #[default]
    Paused,
    /// It is about to cut a branch off for the first time, so up to here it has missed nothing.
    Frontier,
    /// It needs this table to be complete.
    Table(TableId),
    Limit(Stop),
    Error(Error),
}

/// A state to go back to on failure.
#[derive(Clone, Copy, Default)]
struct ChoicePoint {
    /// The end of the frame to return to. No frame is pushed below it.
    frame: u32,
    heap: u32,
    trail: u32,
    ledger: u32,
    depth: u64,
}

/// The state of a search. A clone goes on by itself.
#[derive(Clone, Default)]
pub(crate) struct Machine {
    code: Arc<Code>,
    registers: Cells,
    heap: Cells,
    /// The end of the heap in use.
    top: usize,
    /// A change to a cell below this address is trailed.
    trailed_below: usize,
    /// What the changed cells held. Such a word holds the cell's address too.
    trail: Stack<Word>,
    stack: Cells,
    /// The end of the frame to return to.
    frame: usize,
    /// The end of the last choice point's frame.
    protected: usize,
    choices: Stack<ChoicePoint>,
    /// What the current branch has promised, left waiting and written.
    ledger: Vec<(Entry, Word)>,
    /// Suspensions whose variables have been bound since the last call.
    woken: Vec<Word>,
    /// The negations in progress.
    barriers: Vec<Barrier>,
    /// A call to evaluate before the negation or description that needs it starts again.
    escaped: Option<Word>,
    /// How many such calls are being evaluated, or have values still to come.
    shared_calls: usize,
    /// Grows whenever evaluation makes a choice or binds a variable. Where it has not grown, a
    /// value is the only one.
    guesses: usize,
    /// How many branches the bound has cut off that might have mattered.
    cutoffs: usize,
    /// Whether the search tree is known to be infinite.
    endless: bool,
    /// The component whose tables it fills, unless it runs the query.
    component: Option<usize>,
    /// Whether it waits for tables that may be infinite.
    waits_for_tables: bool,
    closed: Closed,
    marks: GroundMarks,
    window: Window,
    clock: Clock,
    generations: Generations,
    event: Event,
    /// Scratch space for traversals.
    pairs: Vec<(Word, Word)>,
    pending: Vec<Word>,
    flat: Vec<Word>,
}

impl Machine {
    /// A machine about to run the query, with no bound.
    pub(crate) fn new(code: Arc<Code>) -> Self {
        let top = code.statics.len();
        let mut machine = Self {
            registers: Cells::new(&code.registers),
            heap: Cells::new(&code.statics),
            top,
            trailed_below: top,
            generations: Generations::new(top),
            waits_for_tables: true,
            code: Arc::clone(&code),
            ..Self::default()
        };
        machine.push_site(&code, code.start - 1);
        machine
    }

    /// Whether the bound has kept part of the tree from being searched.
    pub(crate) fn is_cut_off(&self) -> bool {
        self.cutoffs > 0
    }

    /// How many alternatives are waiting.
    pub(crate) fn choice_points(&self) -> usize {
        self.choices.len()
    }

    /// Whether the search tree is known to be infinite.
    pub(crate) fn is_endless(&self) -> bool {
        self.endless
    }

    /// The bytes in use, garbage included.
    pub(crate) fn memory(&self) -> usize {
        let words = self.top + self.stack_top() + self.trail.len() + 2 * self.ledger.len();
        words * size_of::<Word>() + self.choices.len() * size_of::<ChoicePoint>()
    }

    #[inline(always)]
    fn get(&self, register: Reg) -> Word {
        self.registers[register.0 as usize]
    }

    /// What a register holds, dereferenced.
    #[inline(always)]
    fn value(&self, register: Reg) -> Word {
        self.deref(self.get(register))
    }

    #[inline(always)]
    fn set(&mut self, register: Reg, word: Word) {
        self.registers[register.0 as usize] = word;
    }

    /// The first registers.
    fn arguments<const N: usize>(&self) -> [Word; N] {
        let registers = &self.registers[..N];
        std::array::from_fn(|index| registers[index])
    }

    fn halt(&mut self, event: Event) -> Pc {
        self.event = event;
        HALT
    }
}
