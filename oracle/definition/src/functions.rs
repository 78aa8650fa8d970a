//! Function calls (section 4.4), with `apply`, descriptions and the built-in functions (5.3, 5.4).
//!
//! At depth 0 nothing is known of a call. At depth n + 1 one rule is applied, and its right side is
//! known to depth n. A term has one outcome for each way of making its choices, and a call takes
//! one outcome of each argument, which is call-time choice. An argument that is unknown or
//! undefined does no harm until a pattern looks at it, which is laziness.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_integer::Integer as _;
use phi_semantics::{BigInt, Builtin, Builtin::*, Callee, ConstructorId};

use crate::induction::{Known, Operator, Side::*};
use crate::term::{
    Assignment, FALSE, OUTSIDE, Symbol, Symbol::*, TRUE, Term, UNDEFINED, UNKNOWN, Var, free,
};

type Rank = (bool, Option<(usize, String)>, Symbol);

impl Operator<'_> {
    pub(crate) fn outcomes(self, term: &Term, given: &Assignment, y: &Known) -> Vec<Term> {
        let columns = term.parts.iter().map(|part| self.outcomes(part, given, y));
        let rows = || self.universe.watch.product(columns.collect());
        let outcomes = match &term.symbol {
            Variable(variable) => vec![given[variable].clone()],
            Call(callee) => rows().flat_map(|row| self.call(callee, &row, y)).collect(),
            Lambda(..) => {
                let captured = free(term).iter().map(|it| given[it].clone()).collect();
                vec![Closure(Box::new(term.clone())).over(captured)]
            }
            Eta(locals) => self.describe(term, locals, given, y),
            SetOf(locals) => vec![self.aggregate(term, locals, given, y)],
            Constructor(id) if self.universe.program.arithmetic_stop(*id).is_some() => {
                vec![UNKNOWN]
            }
            data => rows().map(|row| data.clone().over(row)).collect(),
        };
        outcomes.into_iter().filter(|it| self.universe.watch.bears(it)).sorted().dedup().collect()
    }

    fn call(self, callee: &Callee, arguments: &[Term], y: &Known) -> Vec<Term> {
        match callee {
            Callee::Defined(..) | Callee::Builtin(Apply) if self.depth == 0 => vec![UNKNOWN],
            Callee::Defined(..) => self.rewrite(callee, arguments, y),
            Callee::Builtin(Apply) => self.apply(&arguments[0], &arguments[1..], y),
            _ => vec![built_in(callee, arguments)],
        }
    }

    fn apply(self, function: &Term, arguments: &[Term], y: &Known) -> Vec<Term> {
        match &function.symbol {
            Reference(callee) => self.call(callee, arguments, y),
            Closure(lambda) if lambda.parts.len() == arguments.len() + 1 => {
                let (parameters, body) = lambda.parts.split_at(arguments.len());
                let names = free(lambda).into_iter().chain(parameters.iter().flat_map(free));
                let values = function.parts.iter().chain(arguments).cloned();
                let given = names.zip(values).collect();
                Self { depth: self.depth - 1, ..self }.outcomes(&body[0], &given, y)
            }
            _ => vec![stuck_on(function)],
        }
    }

    /// `eta(X, G)` is each `X` that makes `G` hold. Until one is certain, there may be none.
    fn describe(self, eta: &Term, locals: &[Var], given: &Assignment, y: &Known) -> Vec<Term> {
        // The strict reading asks for values of the calls written in `G`, not of those it is given.
        let mut given = given.clone();
        for value in given.values_mut().filter(|it| self.universe.is_strict && it.is_undefined()) {
            *value = UNKNOWN;
        }
        let choices = |side| {
            let ways = Self { side, ..self }.solve(&eta.parts[1], locals, &given, y);
            ways.iter().flat_map(|way| self.outcomes(&eta.parts[0], way, y)).collect_vec()
        };
        match (self.side, choices(Certain)) {
            (Certain, certain) if certain.is_empty() => vec![UNKNOWN],
            (Certain, certain) => certain,
            (_, certain) if certain.is_empty() => [choices(Possible), vec![UNDEFINED]].concat(),
            _ => choices(Possible),
        }
    }

    /// `setof(X, G)` lists each `X` that makes `G` hold, once all that are possible are certain.
    fn aggregate(self, set: &Term, locals: &[Var], given: &Assignment, y: &Known) -> Term {
        let x = &free(&set.parts[0]).into_iter().collect_vec()[0];
        let is_value = |it: &Term| *it != OUTSIDE || !self.universe.exhausted.contains(&x.1);
        let [certain, possible] = [Certain, Possible].map(|side| {
            let ways = Self { side, ..self }.solve(&set.parts[1], locals, given, y);
            BTreeSet::from_iter(ways.iter().map(|way| way[x].clone()).filter(is_value))
        });
        let is_known =
            possible.is_subset(&certain) && free(set).iter().all(|v| given[v].is_exact());
        let ranked =
            certain.into_iter().map(|it| Some((self.rank(&it)?, it))).collect::<Option<Vec<_>>>();
        let Some(ranked) = ranked.filter(|_| is_known) else { return UNKNOWN };
        let cons = |rest, (_, it)| Constructor(ConstructorId::CONS).over(vec![it, rest]);
        ranked.into_iter().sorted().rfold(Constructor(ConstructorId::NIL).alone(), cons)
    }

    /// The standard order: integers, `[]`, then by arity, name and fields. Functions have no place.
    fn rank(self, value: &Term) -> Option<Vec<Rank>> {
        let name = match value.symbol {
            Constructor(ConstructorId::NIL) | Integer(_) => None,
            Constructor(id) => Some((value.parts.len(), self.universe.program[id].name.clone())),
            _ => return None,
        };
        let fields = value.parts.iter().map(|part| self.rank(part)).collect::<Option<Vec<_>>>()?;
        let is_data = !matches!(value.symbol, Integer(_));
        Some([vec![(is_data, name, value.symbol.clone())], fields.concat()].concat())
    }
}

/// The built-in functions: `eq` (section 5.3), the conditional (4.4) and arithmetic (5.4).
fn built_in(callee: &Callee, arguments: &[Term]) -> Term {
    let conditional = |test: &Term, then: &Term, otherwise: &Term| match test {
        _ if *test == TRUE => then.clone(),
        _ if *test == FALSE => otherwise.clone(),
        _ => stuck_on(test),
    };
    let numeric = |builtin, a: &Term, b: &Term| match (&a.symbol, &b.symbol) {
        (Integer(a), Integer(b)) => arithmetic(builtin, a, b),
        (Integer(_) | Outside | Unknown, Integer(_) | Outside | Unknown) => UNKNOWN,
        _ => UNDEFINED,
    };
    match (callee, arguments) {
        (Callee::Eq(_), [a, b]) => eq(a, b),
        (Callee::Builtin(If), [test, then, otherwise]) => conditional(test, then, otherwise),
        (Callee::Builtin(Builtin::And), [a, b]) => conditional(a, b, &FALSE),
        (Callee::Builtin(Builtin::Or), [a, b]) => conditional(a, &TRUE, b),
        (Callee::Builtin(Abs), [a]) => numeric(Abs, a, a),
        (Callee::Builtin(other), [a, b]) if ![If, Abs].contains(other) => numeric(*other, a, b),
        _ => UNDEFINED, // a typeless `apply` gave a wrong number of arguments
    }
}

/// The outcome of a call that must look at a value, and can do nothing with it.
pub(crate) fn stuck_on(value: &Term) -> Term {
    if matches!(value.symbol, Outside | Unknown) { UNKNOWN } else { UNDEFINED }
}

/// Reads both values from left to right, and is false at the first difference.
pub(crate) fn eq(a: &Term, b: &Term) -> Term {
    let mut fields = a.parts.iter().zip(&b.parts).map(|(a, b)| eq(a, b));
    match (&a.symbol, &b.symbol) {
        (Undefined, _) | (_, Undefined) => UNDEFINED,
        (Outside | Unknown | Reference(_) | Closure(_), _) => UNKNOWN,
        (_, Outside | Unknown | Reference(_) | Closure(_)) => UNKNOWN,
        (c, d) if c != d => FALSE,
        _ => fields.find(|equal| *equal != TRUE).unwrap_or(TRUE),
    }
}

fn arithmetic(builtin: Builtin, a: &BigInt, b: &BigInt) -> Term {
    let integer = |n| Integer(n).alone();
    let boolean = |holds| if holds { TRUE } else { FALSE };
    match builtin {
        Add => integer(a + b),
        Subtract => integer(a - b),
        Multiply => integer(a * b),
        Divide | Modulo if *b == BigInt::ZERO => UNDEFINED,
        Divide => integer(a.div_floor(b)),
        Modulo => integer(a.mod_floor(b)),
        Abs => integer(a.magnitude().clone().into()),
        Less => boolean(a < b),
        LessOrEqual => boolean(a <= b),
        Greater => boolean(a > b),
        GreaterOrEqual => boolean(a >= b),
        _ => unreachable!("`read` lets no other function through"),
    }
}
