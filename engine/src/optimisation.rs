//! The optimisations, each of which can be switched off.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

/// Something that the engine does only to be faster. None changes the set of answers of a search
/// that ends, though it may change their order, and whether a limit is reached.
#[derive(Clone, Copy, Debug, Display, EnumString, IntoStaticStr, VariantArray, PartialEq, Eq)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Optimisation {
    /// Ruling clauses out by symbols and comparisons, before making a choice point.
    Indexing,
    /// Keeping ground facts in a table, hashed on their arguments and on the places within those.
    FactTables,
    /// Answering a Datalog call from the table of a more general one.
    Subsumption,
    /// Compiling a predicate for the arguments that are fresh variables, with no occurs check.
    Outputs,
    /// Evaluating a small call at once, instead of making a thunk.
    CheapCalls,
    /// Evaluating the argument that a function needs first before calling it.
    NeededArguments,
    /// Evaluating a call once, though a rule's right side repeats it.
    CommonCalls,
    /// Keeping the value of a call that depends on no choice, when backtracking.
    ClosedCalls,
    /// Running a function backwards as a relation, with no thunks.
    Relations,
    /// Remembering which terms are ground, so that the occurs check skips them.
    GroundMarks,
    /// Instructions that do the work of several.
    FusedInstructions,
    /// Translating a program that runs for long to x86-64 machine code.
    MachineCode,
    /// Searching with no bound, beside deepening.
    Dive,
    /// Ordering the goals of a Datalog rule by what is bound, and by the sizes of their relations.
    JoinOrder,
    /// Tabling a Datalog predicate that is called repeatedly, though it does not recurse.
    MemoTables,
    /// Unifying a pair of subterms once, however often two terms share it.
    SharedTerms,
    /// Resuming a disequality at the place that it watches.
    WatchedPlaces,
    /// Keeping the disequalities of a variable with consecutive integers as one goal.
    ExcludedRanges,
}

impl Optimisation {
    /// Every one.
    pub const ALL: &[Self] = Self::VARIANTS;
}

/// The optimisations that are switched off.
#[derive(Clone, Copy, Default)]
pub(crate) struct Switches(u32);

impl Switches {
    pub(crate) fn without(optimisations: &[Optimisation]) -> Self {
        let bits = optimisations.iter().map(|each| 1 << *each as u32);
        Self(bits.fold(0, |all, bit| all | bit))
    }

    pub(crate) fn allow(self, optimisation: Optimisation) -> bool {
        self.0 >> optimisation as u32 & 1 == 0
    }
}
