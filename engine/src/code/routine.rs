//! The procedures that are written in Rust.
//!
//! They are called, returned to and backtracked into like compiled procedures, and keep their
//! state in their arguments. So a traversal can stop to evaluate a thunk, which may make choices.

use super::Pc;

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),*),)*) => {
        /// A procedure written in Rust. One that is returned to finds the value returned in the
        /// register after its arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
        pub(crate) enum Routine { $($(#[$doc])* $name,)* }

        impl Routine {
            pub(crate) const ALL: &[Routine] = &[$(Routine::$name,)*];

            pub(crate) const fn arity(self) -> usize {
                match self {
                    $(Routine::$name => <[&str]>::len(&[$(stringify!($argument)),*]),)*
                }
            }
        }
    };
}

routines! {
    /// Settles the query's branch, and then reports its answer.
    Finish(),
    /// Reports an answer.
    Answer(),
    /// Reports that no alternative is left.
    Exhausted(),
    /// The code of a thunk under evaluation, which nothing enters.
    Blackhole(),
    /// The code of a thunk with no value.
    Undefined(),
    /// Semantic unification.
    Unify(left, right),
    /// `eq`. If `must_hold`, it fails rather than return `false`.
    Equal(left, right, ty, must_hold),
    /// `eq` on a later pair of fields, unless an earlier pair differed.
    EqualRest(left, right, ty, must_hold),
    /// Returns `false` from `eq` on an unbound variable, and leaves a goal to ensure it.
    AssumeDifferent(variable, other, ty),
    /// The goal that `eq` is false.
    Differ(left, right, ty),
    /// Succeeds if the value returned is `false`.
    ExpectFalse(),
    /// Returns `true`.
    ReturnTrue(),
    /// The goal that `result` is the sum or the difference of two integers.
    Link(result, left, right, is_sum),
    /// Binds a variable to an integer, or on backtracking to a later one in 0, 1, -1, 2, -2, …
    Integers(variable, integer),
    /// The alternative of `Integers`.
    NextInteger(variable, integer),
    /// Gives a variable each outermost symbol of a domain, from an index on.
    Instantiate(variable, domain, index),
    /// The goal that a term is an integer outside a domain's exceptions.
    Avoid(term, domain),
    /// `apply`.
    Apply(function, arguments, span),
    /// Chooses among rules that agree on no argument to evaluate, and returns one's index.
    Select(selection, arguments, marks, guesses, cutoffs),
    /// Follows the evaluation of an argument that only some of the rules need.
    SelectAfter(selection, arguments, marks, guesses, cutoffs, position, guesses_before),
    /// The alternative to that evaluation.
    SelectWithout(selection, arguments, marks, guesses, cutoffs, position, guesses_before),
    /// Looks a tuple up in a table of facts.
    Facts(table, arguments),
    /// Tries a range of candidates for it.
    NextFact(table, arguments, start, end),
    /// Calls a tabled predicate.
    Table(predicate, goal, derivation),
    /// Takes a range of a complete table's answers, or of an index on it.
    NextAnswer(table, values, derivation, start, end, is_indexed),
    /// Starts the next task of the machine's component.
    NextTask(),
    /// Gives a consumer each answer that it has not had.
    Feed(consumer, values, derivation),
    /// Adds an answer to a table, and fails.
    AddAnswer(table, values, derivation),
    /// Negation as failure.
    Negate(goal),
    /// The same for `left = right`, which need not wait to fail if they are the same term.
    NegateEquation(goal, left, right),
    /// The same in Prolog, which waits only while the outcome depends on a variable that is not
    /// among the `locals`.
    Distinguish(goal, left, right, locals),
    /// Goes on with a `Distinguish` that has no locals, of whose sides only these parts are not
    /// yet identical.
    Rewatch(goal, left, right, ty),
    /// The goal that a term is none of the integers from `low` to `high`.
    Outside(term, low, high, ty),
    /// Stops the search as undecided, unless the arguments of one of Prolog's tests meet its demand.
    Require(demand, left, right),
    /// The negated goal succeeded.
    Refute(),
    /// The negated goal has no more alternatives.
    Conclude(goal),
    /// Unifies `list` with the members of a set.
    Aggregate(goal, list),
    /// The set's goal succeeded.
    Gather(member),
    /// It has no more alternatives.
    Total(goal, list),
    /// Returns a term's value.
    Evaluate(term),
    /// Ends the evaluation of a closed call, and returns its value.
    Commit(),
    /// Evaluates a term for a negation, which has a use for its having no value.
    Share(term),
    /// That gave a value.
    SharedValue(choice),
    /// It has no more values.
    SharedDone(thunk, cutoffs, shared_calls, had_value),
    /// Runs a waiting goal, unless it is done. A suspension is a structure of this shape.
    Wake(done, variable, ty, goal),
    /// Evaluates a term throughout.
    Normalise(term),
    /// The same, but for what its lambdas captured.
    NormaliseData(term),
    /// Meets the obligations, and runs the waiting goals, in the ledger from `start` on.
    Settle(start, cursor, guesses),
}

impl Routine {
    /// The routines are the first procedures. Each takes a `Poll` and one instruction, after
    /// the instruction that halts.
    pub(crate) const fn entry(self) -> Pc {
        2 * self as Pc + 2
    }

    /// The site of a frame that holds its arguments, and runs it when returned to.
    pub(crate) const fn site(self) -> Pc {
        self.entry() - 1
    }

    /// Whether a position is that of a routine, or halts.
    pub(crate) const fn covers(pc: Pc) -> bool {
        pc as usize <= 2 * Routine::ALL.len()
    }
}
