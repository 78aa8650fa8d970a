//! What other Prologs have built in and this one cannot run, each with the reason.

use crate::read::{Problem, indicator};
use crate::{ConstructorId, Dialect, Program, Span};

const IMPURE: &str = "is not pure Prolog";
const UNSUPPORTED: &str = "is not supported";

/// Names, with the verdict on them and a note. A name counts at any arity.
const BUILT_IN: &[(&str, &str, &str)] = &[
    (
        "assert asserta assertz retract retractall abolish clause current_predicate \
         predicate_property recorda recordz recorded erase flag nb_setval nb_getval b_setval \
         b_getval setarg nb_setarg gensym op current_op set_prolog_flag current_prolog_flag \
         consult use_module ensure_loaded dynamic listing abolish_all_tables",
        IMPURE,
        "it reads or changes the state of the system; pass the data as an argument",
    ),
    (
        "var nonvar string must_be copy_term term_variables subsumes_term numbervars ?=",
        IMPURE,
        "its outcome depends on how far its arguments are bound when it is called",
    ),
    (
        r"=@= \=@=",
        IMPURE,
        "its outcome depends on how far its arguments are bound; use `=` or `dif/2`",
    ),
    (
        "sort predsort max_member min_member",
        UNSUPPORTED,
        "sort with `sort/2`, `sort/4`, `msort/2` or `keysort/2`",
    ),
    (
        r"#= #\= #< #> #=< #>= #<==> #==> #<== #\/ #/\ #\ in ins label labeling all_different",
        UNSUPPORTED,
        "there are no constraints over finite domains; `between/3` and `is/2` enumerate",
    ),
    (
        "once ignore selectchk limit call_nth repeat flatten",
        IMPURE,
        "its outcome depends on the order in which answers are found",
    ),
    (
        "findall findnsols bagof aggregate aggregate_all foreach ^",
        UNSUPPORTED,
        r"`setof/3` collects answers, and `\+` and `forall/2` can ask about all of them",
    ),
    (
        "catch throw halt abort setup_call_cleanup call_cleanup type_error domain_error",
        IMPURE,
        "a goal either holds or does not: there are no exceptions",
    ),
    (
        "random random_between random_member random_permutation get_time statistics time",
        IMPURE,
        "its outcome differs from one run to the next",
    ),
    (
        "maplist foldl include exclude partition convlist apply if_ tfilter freeze when",
        UNSUPPORTED,
        "a goal cannot be passed as a value; write the recursion out",
    ),
    (
        "functor arg =.. name atom_codes atom_chars atom_length atom_concat atom_number \
         atom_string atomic_list_concat sub_atom char_code char_type code_type number_codes \
         number_chars term_to_atom string_concat string_chars string_codes string_length \
         split_string upcase_atom downcase_atom",
        UNSUPPORTED,
        "atoms and functors cannot be taken apart, or made, while a program runs",
    ),
    (
        "read read_term get_char get_code peek_char put_char put_code tab format print writeq \
         write write_term write_canonical writeln nl portray_clause print_message open close \
         see seen tell told flush_output with_output_to",
        UNSUPPORTED,
        "there is no input, and the only output is `write/1`, `writeln/1` and `nl/0`",
    ),
];

/// Why a built-in predicate cannot be run, if this is one.
pub(crate) fn built_in(name: &str, arity: usize, span: Span) -> Option<Problem> {
    let listed = |names: &str| names.split_whitespace().any(|listed| listed == name);
    let (_, verdict, note) = BUILT_IN.iter().find(|(names, ..)| listed(names))?;
    let message = format!("`{}` {verdict}", indicator(name, arity));
    Some(Problem::error(span, message).note(*note))
}

pub(crate) fn cut(span: Span) -> Problem {
    Problem::error(span, format!("the cut `!` {IMPURE}"))
        .note(r"say in each clause when it applies, with a comparison, `dif/2` or `\+`")
}

/// `what` commits to the first answer of a goal, which gives `variable` its value.
pub(crate) fn commitment(what: &str, variable: &str, goal: Span) -> Problem {
    let message = format!("{what} {IMPURE} here: it keeps only the first value of `{variable}`");
    Problem::error(goal, message).note(r"for every value, write `( C, Then ; \+ C, Else )`")
}

pub(crate) fn unsupported(what: &str, span: Span) -> Problem {
    Problem::error(span, format!("{what} {UNSUPPORTED}"))
}

/// By arity, the functors that other Prologs evaluate and this one does not.
const ARITHMETIC: [&str; 4] = [
    "pi e inf infinite nan epsilon max_tagged_integer min_tagged_integer max_integer min_integer \
     random random_float cputime realtime",
    "sqrt sin cos tan asin acos atan cot acot sinh cosh tanh asinh acosh atanh exp log log2 \
     log10 lgamma erf erfc float float_integer_part float_fractional_part trunc rational \
     rationalize numerator denominator msb lsb popcount random eval",
    "/ rdiv atan atan2 log copysign nexttoward lcm getbit cmpr maxr minr plus roundtoward",
    "powm",
];

impl Program {
    /// Whether this is a Prolog program, and other Prologs would evaluate the constructor, as they
    /// do the `/` of `4/2`. A solver must leave arithmetic on such a term undecided: to fail would
    /// be a wrong "no". The same goes for a list of one element, whose value there is that element,
    /// and for each [`Program::arithmetic_stop`].
    pub fn is_foreign_arithmetic(&self, id: ConstructorId) -> bool {
        let is_listed = |names: &&str| names.split(' ').any(|name| name == self[id].name);
        self.arithmetic_stop(id).is_some()
            || self.dialect() == Dialect::Prolog
                && ARITHMETIC.get(self[id].fields.len()).is_some_and(is_listed)
    }
}
