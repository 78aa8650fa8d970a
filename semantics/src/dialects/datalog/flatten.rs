//! A rule as conjunctions of steps, whose atoms and comparisons hold only data.
//!
//! Disjunctions and pools are multiplied out, as both languages define them. Each operation,
//! interval and aggregate becomes a step of its own, outside any negation that it stood in. The
//! variables that are local to an aggregate get names of their own.

use rustc_hash::FxHashMap;

use super::forms::*;
use super::{Checked, Rule, refuse};
use crate::read::{Kind, Name, Term};
use crate::{Dialect, Span, deep};

/// The most rules that one may stand for.
const MOST_COPIES: usize = 4096;

/// The name that each variable in scope has in the steps.
type Scope = FxHashMap<Name, Name>;

pub(super) fn flatten(rule: &Rule, dialect: Dialect) -> Checked<Vec<Rule>> {
    let whole = node(AND, [rule.head.clone(), rule.body.clone()], rule.span);
    let flat = |copy: Term| {
        let (head, body) = (&parts(&copy).1[0], &parts(&copy).1[1]);
        let names = own_variables(&copy).into_iter();
        let scope = names.map(|name| (name.clone(), name.clone())).collect();
        let mut flattener = Flattener { dialect, made: 0 };
        let mut steps = Vec::new();
        flattener.literal(body, &scope, &mut steps)?;
        Ok(Rule {
            head: flattener.arguments(head, &scope, &mut steps)?,
            body: node(AND, steps, body.span),
            span: rule.span,
        })
    };
    // As facts, `cell(1..3)` is Datalog, which the oracle decides and every export can say.
    let is_fact = parts(&rule.body).1.is_empty();
    let listed = is_fact
        .then(|| copies(&rewrite(&whole, &mut pool)).ok())
        .flatten();
    let copies = listed.map_or_else(|| copies(&whole), Ok)?;
    copies.into_iter().map(flat).collect()
}

/// A short interval between two numerals, as a pool of its members.
fn pool(term: &Term) -> Option<Term> {
    let (INTERVAL, [low, high]) = parts(term) else {
        return None;
    };
    let (Kind::Integer(low), Kind::Integer(high)) = (&low.kind, &high.kind) else {
        return None;
    };
    let count = usize::try_from(high - low + 1).ok()?;
    let members = (0..count).map(|step| integer(low + step, term.span));
    (1..=MOST_COPIES)
        .contains(&count)
        .then(|| node(OR, Vec::from_iter(members), term.span))
}

/// The terms with no `OR` that a term stands for.
fn copies(term: &Term) -> Checked<Vec<Term>> {
    let (name, arguments) = parts(term);
    let each: Checked<Vec<_>> = deep(|| arguments.iter().map(copies).collect());
    let each = each?;
    let too_many = || refuse(&format!("more than {MOST_COPIES} alternatives"), term.span);
    match name {
        _ if arguments.is_empty() => Ok(vec![term.clone()]),
        OR => Ok(each.concat()),
        AGGREGATE => Ok(vec![node(name, each.concat(), term.span)]),
        FOR_ALL if each.iter().any(|it| it.len() > 1) => {
            refuse("a pool in a conditional literal", term.span)
        }
        _ => {
            let mut rows = vec![Vec::new()];
            for choices in each {
                if let [only] = &choices[..] {
                    rows.iter_mut().for_each(|row| row.push(only.clone()));
                } else if rows.len() > 1 && rows.len() * choices.len() > MOST_COPIES {
                    return too_many();
                } else {
                    let longer = |row: &Vec<Term>| {
                        let choices = choices.iter().map(std::slice::from_ref);
                        Vec::from_iter(choices.map(|choice| [row, choice].concat()))
                    };
                    rows = rows.iter().flat_map(longer).collect();
                }
            }
            Ok(Vec::from_iter(
                rows.into_iter().map(|row| node(name, row, term.span)),
            ))
        }
    }
}

/// The variables that occur outside every aggregate and conditional literal.
fn own_variables(term: &Term) -> Vec<&Name> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        found.extend(term.as_variable().filter(|name| &***name != "_"));
        if !matches!(parts(term).0, AGGREGATE | FOR_ALL) {
            pending.extend(parts(term).1);
        }
    }
    found
}

/// The variables of `scope` that occur in some flattened terms.
fn shared(terms: &[Term], scope: &Scope, span: Span) -> Term {
    let names = terms.iter().flat_map(variables);
    let names = names.filter(|name| scope.values().any(|outer| outer == *name));
    node(
        TUPLE,
        Vec::from_iter(names.map(|it| variable(it, span))),
        span,
    )
}

struct Flattener {
    dialect: Dialect,
    /// How many names have been made up.
    made: usize,
}

impl Flattener {
    fn name(&mut self, stem: &str) -> String {
        self.made += 1;
        format!("{stem}#{}", self.made)
    }

    fn fresh(&mut self, span: Span) -> Term {
        variable(&self.name("V"), span)
    }

    fn inner_scope(&mut self, outer: &Scope, terms: &[Term]) -> Scope {
        let mut scope = outer.clone();
        for name in terms.iter().flat_map(own_variables) {
            (scope.entry(name.clone())).or_insert_with(|| self.name(name).into());
        }
        scope
    }

    fn literal(&mut self, literal: &Term, scope: &Scope, steps: &mut Vec<Term>) -> Checked<()> {
        let span = literal.span;
        let step = match parts(literal) {
            (AND, literals) => {
                return deep(|| {
                    literals
                        .iter()
                        .try_for_each(|it| self.literal(it, scope, steps))
                });
            }
            (FOR_ALL, both @ [condition, claim]) => {
                let (inner, mut inside) = (self.inner_scope(scope, both), Vec::new());
                self.literal(condition, &inner, &mut inside)?;
                if claim
                    .subterms()
                    .any(|it| matches!(parts(it), (INTERVAL, [_, _])))
                {
                    return refuse(
                        "an interval before the colon of a conditional literal",
                        span,
                    );
                }
                let claim = self.test(claim, &inner, &mut inside)?;
                inside.push(wrap(NOT, claim));
                node(
                    NEVER,
                    [shared(&inside, scope, span), node(AND, inside, span)],
                    span,
                )
            }
            (NOT, _) => self.test(literal, scope, steps)?,
            _ => {
                // Soufflé counts the values of `_` too.
                let test = self.test(literal, scope, steps)?;
                rewrite(&test, &mut |term| {
                    (&**term.as_variable()? == "_").then(|| self.fresh(term.span))
                })
            }
        };
        steps.push(step);
        Ok(())
    }

    /// A literal over data. What it needs computed is added to `steps`.
    fn test(&mut self, literal: &Term, scope: &Scope, steps: &mut Vec<Term>) -> Checked<Term> {
        deep(|| match parts(literal) {
            (name @ (AND | NOT), literals) => {
                let each = literals.iter().map(|it| self.test(it, scope, steps));
                Ok(node(name, each.collect::<Checked<Vec<_>>>()?, literal.span))
            }
            (ATOM, [atom]) => Ok(wrap(ATOM, self.arguments(atom, scope, steps)?)),
            (BEYOND, [what, ..]) => refuse(parts(what).0, literal.span),
            _ => self.arguments(literal, scope, steps),
        })
    }

    fn arguments(&mut self, term: &Term, scope: &Scope, steps: &mut Vec<Term>) -> Checked<Term> {
        let (name, arguments) = parts(term);
        let each = arguments.iter().map(|it| self.data(it, scope, steps));
        let arguments: Checked<Vec<_>> = deep(|| each.collect());
        Ok(node(name, arguments?, term.span))
    }

    fn data(&mut self, term: &Term, scope: &Scope, steps: &mut Vec<Term>) -> Checked<Term> {
        let span = term.span;
        if let Some(name) = term.as_variable() {
            return Ok(variable(scope.get(name).unwrap_or(name), span));
        }
        let (result, step) = match parts(term) {
            (_, []) => return Ok(term.clone()),
            (BEYOND, [what, ..]) => return refuse(parts(what).0, span),
            (INTERVAL, [low, high]) => {
                let (low, high) = (
                    self.data(low, scope, steps)?,
                    self.data(high, scope, steps)?,
                );
                let member = self.fresh(span);
                (member.clone(), node(INTERVAL, [low, high, member], span))
            }
            (AGGREGATE, [function, elements @ ..]) => {
                let elements = elements.iter().map(|it| self.element(it, scope));
                let elements = deep(|| elements.collect::<Checked<Vec<_>>>())?;
                let result = self.fresh(span);
                let first = [
                    function.clone(),
                    result.clone(),
                    shared(&elements, scope, span),
                ];
                (result, node(FOLD, [&first[..], &elements].concat(), span))
            }
            _ if is_operation(term) => {
                let (expression, result) = (self.expression(term, scope, steps)?, self.fresh(span));
                (result.clone(), node(COMPUTE, [result, expression], span))
            }
            _ => return self.arguments(term, scope, steps),
        };
        steps.push(step);
        Ok(result)
    }

    fn expression(&mut self, term: &Term, scope: &Scope, steps: &mut Vec<Term>) -> Checked<Term> {
        if !is_operation(term) {
            let operand = self.data(term, scope, steps)?;
            return Ok(match parts(&operand) {
                (_, []) if operand.as_variable().is_none_or(|it| &**it != "_") => operand,
                _ => {
                    let named = self.fresh(term.span);
                    steps.push(node(EQUAL, [named.clone(), operand], term.span));
                    named
                }
            });
        }
        let (name, operands) = parts(term);
        let each = operands.iter().map(|it| self.expression(it, scope, steps));
        Ok(node(
            name,
            deep(|| each.collect::<Checked<Vec<_>>>())?,
            term.span,
        ))
    }

    fn element(&mut self, element: &Term, outer: &Scope) -> Checked<Term> {
        let (both, span) = (parts(element).1, element.span);
        let (tuple, condition) = (&both[0], &both[1]);
        let (mut outer, mut doubtful) = (outer.clone(), Vec::new());
        // In Soufflé a variable that is the whole target hides any other of its name.
        if let (Dialect::Souffle, [target]) = (self.dialect, parts(tuple).1) {
            match target.as_variable() {
                Some(name) => drop(outer.remove(name)),
                None => doubtful.extend(
                    variables(target).filter_map(|name| Some(variable(outer.get(name)?, span))),
                ),
            }
        }
        let (scope, mut steps) = (self.inner_scope(&outer, both), Vec::new());
        self.literal(condition, &scope, &mut steps)?;
        let tuple = self.arguments(tuple, &scope, &mut steps)?;
        let (steps, doubtful) = (node(AND, steps, span), node(TUPLE, doubtful, span));
        Ok(node(ELEMENT, [tuple, steps, doubtful], span))
    }
}
