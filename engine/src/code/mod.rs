//! Compiled code: what the compiler hands to the machine.

mod op;
mod routine;
mod rows;
mod symbol;
pub(crate) mod word;

use num_bigint::BigInt;
use phi_semantics::Demand;
use phi_semantics::Span;
use rustc_hash::FxHashMap;

pub(crate) use op::{
    Arm, Case, Either, Field, Label, Move, Op, Operands, Operator, Orderings, Reg, Role, Same,
    Switch, Unknown,
};
pub(crate) use routine::Routine;
pub(crate) use rows::{Place, Position, Row, Selection, Test};
pub(crate) use symbol::{Meaning, Shape, Symbol, Template, TypeName};
pub(crate) use word::SymbolId;
use word::{Tag, Word};

use crate::optimisation::Switches;

/// The position of an instruction.
pub(crate) type Pc = u32;

/// A query and all that it reaches, compiled.
#[derive(Default)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    /// For each instruction, what a frame pushed there saves. The site of the `Poll` before
    /// a procedure saves the arguments and enters the procedure.
    pub(crate) sites: Vec<Site>,
    /// Where the query starts.
    pub(crate) start: Pc,
    /// The registers at the start: the temporaries, then the constants, which never change.
    pub(crate) registers: Vec<Word>,
    /// The first register that is constant. The one before it is the scratch register.
    pub(crate) first_constant: u32,
    /// The bottom of the heap: the program's ground terms, which never change.
    pub(crate) statics: Vec<Word>,
    /// The one word for each large integer that the program mentions.
    pub(crate) big_integers: FxHashMap<BigInt, Word>,
    /// By symbol, what the machine needs all the time.
    pub(crate) shapes: Vec<Shape>,
    /// By symbol, the rest.
    pub(crate) symbols: Vec<Symbol>,
    /// The type `int`.
    pub(crate) int_type: Word,
    /// The constructors on which arithmetic is undecided, where on the rest it has no value.
    /// Those that stand for an overflow or the like have its description.
    pub(crate) foreign_arithmetic: Vec<(SymbolId, Option<&'static str>)>,
    pub(crate) is_prolog: bool,
    /// The domain of the program's own constructors, if the integers only stand for other terms
    /// and would be shown.
    pub(crate) own_domain: Option<usize>,
    /// Whether some search has kept to that domain, and so may have left out answers.
    pub(crate) kept_to_own_domain: std::sync::atomic::AtomicBool,
    /// What each of Prolog's tests demands, and where it is written.
    pub(crate) demands: Vec<(Demand, Span)>,
    /// By constructor, its place in the standard order. It is empty unless there is a set.
    pub(crate) ranks: Vec<u32>,
    pub(crate) domains: Vec<Domain>,
    pub(crate) selections: Vec<Selection>,
    pub(crate) facts: Vec<Facts>,
    pub(crate) tabled: Vec<Tabled>,
    /// Whether any instruction makes a thunk.
    pub(crate) makes_thunks: bool,
    /// Whether a table keeps more of an answer than its values.
    pub(crate) keeps_lemmas: bool,
    /// Whether garbage is collected at nearly every step.
    pub(crate) stresses_collector: bool,
    /// Whether small terms and tables are treated as large ones are.
    pub(crate) optimises_at_once: bool,
    /// Whether some Datalog is not run as it is written.
    pub(crate) is_planned: bool,
    pub(crate) switches: Switches,
    /// The places that an error at run time can name.
    pub(crate) spans: Vec<Span>,
}

impl Code {
    /// How many fields, arguments or digits a structure, thunk or big integer has.
    #[inline(always)]
    pub(crate) fn arity(&self, word: Word) -> usize {
        if word.is(Tag::Big) {
            word.digits()
        } else {
            self.shape(word).arity as usize
        }
    }

    /// How many cells a pointer, or what the cell of a variable or thunk holds, stands for.
    #[inline(always)]
    pub(crate) fn cells(&self, word: Word) -> usize {
        match word.tag() {
            Tag::Reference => 1,
            Tag::Watched => 2,
            Tag::Thunk => 1 + self.arity(word),
            _ => self.arity(word),
        }
    }

    /// The addresses of a dereferenced word's immediate subterms.
    #[inline(always)]
    pub(crate) fn subterms(&self, word: Word) -> std::ops::Range<usize> {
        let first = word.address() + usize::from(word.is(Tag::Thunk));
        match word.tag() {
            Tag::Structure | Tag::Thunk => first..first + self.shape(word).arity as usize,
            _ => 0..0,
        }
    }

    #[inline(always)]
    pub(crate) fn shape(&self, word: Word) -> Shape {
        self.shapes[word.symbol().0 as usize]
    }

    pub(crate) fn symbol(&self, word: Word) -> &Symbol {
        &self.symbols[word.symbol().0 as usize]
    }
}

/// A table of ground facts.
pub(crate) struct Facts {
    /// A tuple for each.
    pub(crate) rows: Vec<Word>,
    /// The places that a deep index looks at, unless no fact has a compound argument. Each is a
    /// field of an earlier place, where the tuple is place 0 and these are numbered from 1.
    pub(crate) places: Vec<(usize, usize)>,
}

impl Facts {
    /// A set of places is a word of bits.
    pub(crate) const MOST_PLACES: usize = u64::BITS as usize;
}

/// A tabled predicate.
#[derive(Clone, Copy)]
pub(crate) struct Tabled {
    /// The predicates that are recursive with it have the same number.
    pub(crate) component: usize,
    /// Whether its tables are sure to be finite.
    pub(crate) is_datalog: bool,
    /// Whether a directive tables it, so that it evaluates its arguments.
    pub(crate) is_declared: bool,
}

/// A point that the machine comes back to, by returning or by backtracking.
#[derive(Clone, Default)]
pub(crate) struct Site {
    /// The registers that the frame saves.
    pub(crate) live: Box<[Reg]>,
    /// The register that gets the value returned.
    pub(crate) result: Reg,
    /// Where to go on.
    pub(crate) next: Pc,
    /// Whether it is in a goal, where a call with no value is just one failure among others.
    pub(crate) in_goal: bool,
}

/// The outermost symbols that an unbound variable is given, one after another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Domain {
    pub(crate) keys: Vec<Word>,
    /// The integers that follow the keys.
    pub(crate) integers: Integers,
}

/// Some of the integers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Integers {
    None,
    /// Every one, enumerated.
    All,
    /// Any but these. The variable stays unbound, and the test waits for its value.
    Except(Vec<Word>),
}

/// What the ledger, the record of the current branch, holds a term for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// It must have a value before the branch counts. The first entry is the answer.
    Obligation,
    /// The same for a call under the strict reading, to which a lambda is a value whatever it
    /// captured.
    StrictCall,
    /// A goal that waits, and must have run before the branch counts.
    Suspension,
    /// The argument of `write`.
    Write,
    /// Stands for `nl`.
    Newline,
    /// The derivation of a description or of a rule with fresh variables.
    Choice,
    /// An answer taken from a table: a list of the table, the answer, the values and the variable
    /// for its derivation.
    Lemma,
    /// The derivation of the query.
    Root,
}
