//! A goal for a rule set. It is Prolog's, but for its strings, its tuples, clingo's constants and
//! the constraints.

use rustc_hash::FxHashMap;

use super::cannot_run;
use super::forms::*;
use crate::elaborate::{CoreGoal, Elaborator};
use crate::read::{Name, Problem, Term};
use crate::{Dialect, deep};

/// The goals whose arguments are terms of the rule set, besides its relations.
const ON_TERMS: &str = r"= \= == \== dif is =:= =\= < > =< >=";
/// The operations that mean the same in a goal, once they have lost their `#`.
const OPERATIONS: [&str; 6] = ["#+", "#-", "#*", "#//", "#rem", "#abs"];

impl Elaborator<'_> {
    pub(crate) fn rule_set_query(&mut self, term: &Term, dialect: Dialect) -> CoreGoal {
        let relations = &self.program.names().predicates;
        let is_relation = |name: &str, term| relations.get(name, parts(term).1.len()).is_some();
        let mut constants = Constants {
            values: &self.program.written().constants,
            computed: Vec::new(),
            refusals: Vec::new(),
        };
        let mut goal = rewrite(term, &mut |term| {
            let atom = match parts(term) {
                ("-", [atom])
                    if relations
                        .get(&format!("-{}", parts(atom).0), parts(atom).1.len())
                        .is_some() =>
                {
                    node(&format!("-{}", parts(atom).0), parts(atom).1, term.span)
                }
                (name, [_, _]) if ON_TERMS.split(' ').any(|it| it == name) => term.clone(),
                (name, arguments) if relations.get(name, arguments.len()).is_some() => term.clone(),
                _ => return constants.value(term),
            };
            let atom = rewrite_arguments(&atom, &mut |it| data(it, dialect));
            Some(rewrite_arguments(&atom, &mut |it| constants.value(it)))
        });
        let Constants {
            computed, refusals, ..
        } = constants;
        for step in computed.into_iter().rev() {
            goal = node(AND, [step, goal], term.span);
        }
        let violated = constant(VIOLATED, term.span);
        if is_relation(VIOLATED, &violated) {
            goal = node(AND, [wrap(NOT, violated), goal], term.span);
        }
        let slip = (dialect == Dialect::Souffle)
            .then(|| self.lower_case_variable(term))
            .flatten();
        let mut question = self.prolog_query(&goal);
        question.refusals.extend(slip);
        question.refusals.extend(refusals);
        question
    }

    /// `path(x, y)` would be plainly false, where its author meant variables, as in the file.
    fn lower_case_variable(&self, goal: &Term) -> Option<Problem> {
        let (program, names) = (&self.program, self.program.names());
        let is_slip = |term: &&Term| {
            let mut clauses = program.predicates().flat_map(|id| &program[id].clauses);
            term.as_atom().is_some_and(|name| {
                name.len() == term.span.range().len()
                    && names.symbols.get(name, 0).is_none()
                    && names.predicates.get(name, 0).is_none()
                    && clauses.any(|it| it.variables.iter().any(|variable| variable.name == name))
            })
        };
        let slip = goal.subterms().find(is_slip)?;
        let name = slip.as_atom()?;
        let message =
            format!("the program has no symbol `{name}`, and in a goal it is no variable");
        let note = format!("start a variable with a capital, or write `\"{name}\"` for the symbol");
        Some(Problem::error(slip.span, message).note(note))
    }
}

/// Puts the values of `#const`s into a goal.
struct Constants<'a> {
    values: &'a FxHashMap<Name, Term>,
    /// The goals that compute those of them that are arithmetic.
    computed: Vec<Term>,
    refusals: Vec<Problem>,
}

impl Constants<'_> {
    fn value(&mut self, name: &Term) -> Option<Term> {
        let (value, span) = (self.values.get(name.as_atom()?)?, name.span);
        let is_plain = |term: &Term, is_computed: bool| match parts(term) {
            (operation, _) if is_operation(term) => OPERATIONS.contains(&operation),
            _ if term.as_variable().is_some() => false,
            (form, _) if is_computed => form.is_empty(),
            (form, _) => !matches!(form, BEYOND | OR | INTERVAL),
        };
        let outermost = &mut |term: &Term| {
            let is_computed = is_operation(term);
            if !is_plain(term, false)
                || is_computed && !term.subterms().all(|it| is_plain(it, true))
            {
                let why = cannot_run("a goal with this constant", span);
                self.refusals.push(why.note("write its value instead"));
                return Some(name.clone());
            }
            is_computed.then(|| {
                let result = variable(&format!("_{}'{}", parts(name).0, self.computed.len()), span);
                self.computed
                    .push(node("is", [result.clone(), arithmetic(term)], span));
                result
            })
        };
        Some(rewrite(value, outermost))
    }
}

fn arithmetic(term: &Term) -> Term {
    match parts(term) {
        (_, []) => term.clone(),
        (name, operands) => node(
            &name[1..],
            deep(|| Vec::from_iter(operands.iter().map(arithmetic))),
            term.span,
        ),
    }
}

/// Prolog's reader has made a string into codes, and a tuple into pairs.
fn data(term: &Term, dialect: Dialect) -> Option<Term> {
    if let (",", [_, _]) = parts(term) {
        let (mut fields, mut rest) = (Vec::new(), term);
        // A pair in brackets of its own ends before the one around it.
        while let (",", [first, second]) = parts(rest)
            && (fields.is_empty() || rest.span.end == term.span.end)
        {
            fields.push(first.clone());
            rest = second;
        }
        fields.push(rest.clone());
        let tuple = node(TUPLE, fields, term.span);
        return Some(deep(|| {
            rewrite_arguments(&tuple, &mut |it| data(it, dialect))
        }));
    }
    let character = |code: &Term| char::from_u32(code.as_natural()?.try_into().ok()?);
    let text: Option<String> = term.as_list()?.into_iter().map(character).collect();
    Some(match dialect {
        Dialect::Clingo => constant(&format!("\"{}\"", text?), term.span),
        _ => constant(&text?, term.span),
    })
}
