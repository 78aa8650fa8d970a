//! Parts of a checked clause as text, with values in the place of variables.
//!
//! A part is turned back into a term, and printed as the text of a `lambda` is.

use std::sync::Arc;

use super::phrase::{compound, list};
use super::view::{Children, Subterm};
use super::{Place, Printer};
use crate::program::{EVALUATE, WrittenLambda};
use crate::read::{ARGUMENT, CHOICE, EQUATED, Form, Kind, LET, Term};
use crate::{
    BigInt, Builtin, Callee, Clause, ConstructorId, Expr, Goal, PredicateId, Query, Span, TermId,
    Terms, Variable, VariableId, deep,
};

/// The length at which an argument is cut short.
const LONGEST: usize = 120;

/// Prints parts of one instance of a clause or query, each on one line. An argument of more than
/// about 120 characters ends in `...`, so the text is for reading and may not read back.
pub struct Excerpts<'a> {
    query: &'a Query,
    variables: &'a [Variable],
    terms: &'a Terms,
    values: &'a [Option<TermId>],
}

impl<'a> Excerpts<'a> {
    /// `values` goes by variable. One that has no value there is printed by its name.
    pub fn new(
        query: &'a Query,
        variables: &'a [Variable],
        terms: &'a Terms,
        values: &'a [Option<TermId>],
    ) -> Self {
        Self {
            query,
            variables,
            terms,
            values,
        }
    }

    /// A predicate applied to values.
    pub fn atom(&self, predicate: PredicateId, arguments: &[TermId]) -> String {
        let mut printer = self.query.printer(self.terms);
        let name = &self.query.program[predicate].name;
        printer.brief(name, Children::Values(arguments));
        printer.take()
    }

    /// A value, as the side of an equation.
    pub fn value(&self, value: TermId) -> String {
        let mut printer = self.query.printer(self.terms);
        printer.part(Subterm::Value(value), Place::Right(EQUATED));
        printer.take()
    }

    /// A goal. Its calls stay as they are written.
    pub fn goal(&self, goal: &Goal) -> String {
        self.print(self.of_goal(goal))
    }

    /// An expression. Its calls stay as they are written.
    pub fn expr(&self, expr: &Expr) -> String {
        self.print(self.of_expr(expr))
    }

    /// A clause of a predicate, without its full stop.
    pub fn clause(&self, predicate: PredicateId, clause: &Clause) -> String {
        let head = self.print(self.applied(&self.query.program[predicate].name, &clause.head));
        match &clause.body {
            Goal::And(goals) if goals.is_empty() => head,
            body => format!("{head} :- {}", self.goal(body)),
        }
    }

    fn print(&self, term: Term) -> String {
        let ids = (0..self.variables.len() as u32).map(VariableId);
        let bound = ids.zip(self.values);
        let (captured, values): (Vec<_>, Vec<_>) =
            (bound.filter_map(|(id, &value)| Some((id, value?)))).unzip();
        let text = WrittenLambda {
            term,
            occurrences: Arc::new(captured.iter().map(|&id| (mark(id), id)).collect()),
            captured,
        };
        let mut printer = self.query.printer(self.terms);
        printer.goal(&text.term, &text, &values);
        printer.take()
    }

    fn of_goal(&self, goal: &Goal) -> Term {
        let prolog = self.query.program.is_prolog();
        let not = |goal| compound(if prolog { r"\+" } else { "not" }, vec![goal]);
        let joined = |name, goals: &[Goal], empty| {
            let goals = goals.iter().rev().map(|goal| self.of_goal(goal));
            let all = goals.reduce(|rest, goal| compound(name, vec![goal, rest]));
            all.unwrap_or_else(|| compound(empty, Vec::new()))
        };
        deep(|| match goal {
            Goal::Atom(atom) => {
                self.applied(&self.query.program[atom.predicate].name, &atom.arguments)
            }
            // Prolog's arithmetic goals are all tests of a call.
            Goal::Equal(call @ Expr::Call(callee, parts, span), Expr::Construct(id, _), _)
                if prolog || *id == ConstructorId::TRUE =>
            {
                match (callee, *id == ConstructorId::TRUE) {
                    (Callee::Eq(_), holds) if prolog => {
                        let compares = self.query.source_text(*span).contains('=');
                        let name = match (holds, compares) {
                            (true, false) => "is",
                            (true, true) => "=:=",
                            (false, _) => r"=\=",
                        };
                        self.applied(name, parts)
                    }
                    (_, true) => self.of_expr(call),
                    (_, false) => not(self.of_expr(call)),
                }
            }
            Goal::Equal(left, right, _) => self.applied("=", [left, right]),
            Goal::And(goals) => joined(",", goals, "true"),
            Goal::Or(goals) => joined(";", goals, "fail"),
            Goal::Not(negation) => {
                let denied = self.of_goal(&negation.goal);
                match denied.functor() {
                    Some(("=", sides @ [_, _])) => compound(r"\=", sides.to_vec()),
                    _ => not(denied),
                }
            }
            Goal::Write(expr) => self.applied("write", [expr]),
            Goal::Newline => compound("nl", Vec::new()),
        })
    }

    fn of_expr(&self, expr: &Expr) -> Term {
        let program = &self.query.program;
        let name = |callee| program.callee_name(callee);
        deep(|| match expr {
            Expr::Variable(id) => self.variable(*id),
            Expr::Integer(value) => Term {
                kind: Kind::Integer(value.clone()),
                span: Span::default(),
            },
            Expr::Construct(id, fields) => self.applied(&program[*id].name, fields),
            // The rule of a `let` has the variables of the item that it is written in.
            Expr::Call(Callee::Defined(id, _), parts, _) if program.is_let(*id) => {
                let rule = &program[*id].rules[0];
                self.applied(LET, [&rule.left[0], &parts[0], &rule.right])
            }
            Expr::Call(Callee::Builtin(Builtin::If), parts, span) if matches!(&parts[0], Expr::Eta(coin) if coin.span == *span) => {
                self.applied(CHOICE, &parts[1..])
            }
            Expr::Call(callee, parts, _) => match (name(callee), &parts[..]) {
                // These two only make sure of an integer, and are not in the text.
                (EVALUATE, [inner]) if program.is_prolog() => self.of_expr(inner),
                ("+", [inner, Expr::Integer(n)]) if program.is_prolog() && *n == BigInt::ZERO => {
                    self.of_expr(inner)
                }
                (name, [function, arguments @ ..])
                    if *callee == Callee::Builtin(Builtin::Apply) =>
                {
                    let arguments = list(arguments.iter().map(|part| self.of_expr(part)));
                    compound(name, vec![self.of_expr(function), arguments])
                }
                (name, _) => self.applied(name, parts),
            },
            Expr::Reference(callee) => compound(name(callee), Vec::new()),
            Expr::Lambda(lambda) => {
                let parameters = list(lambda.parameters.iter().map(|&id| self.variable(id)));
                compound("lambda", vec![parameters, self.of_expr(&lambda.body)])
            }
            Expr::SetOf(set) => {
                // The front end adds a last equation, between the member and the template.
                let parts = match &set.goal {
                    Goal::And(goals) if let [goal, Goal::Equal(_, template, _)] = &goals[..] => {
                        vec![self.of_expr(template), self.of_goal(goal)]
                    }
                    goal => vec![self.variable(set.variable), self.of_goal(goal)],
                };
                compound("setof", parts)
            }
            Expr::Eta(eta) => compound(
                "eta",
                vec![self.variable(eta.variable), self.of_goal(&eta.goal)],
            ),
        })
    }

    fn applied<'e>(&self, name: &str, parts: impl IntoIterator<Item = &'e Expr>) -> Term {
        compound(name, parts.into_iter().map(|it| self.of_expr(it)).collect())
    }

    fn variable(&self, id: VariableId) -> Term {
        Term {
            kind: Kind::Variable(self.variables[id.index()].name.as_str().into()),
            span: mark(id),
        }
    }
}

const ARGUMENT_PLACE: Place = Place::Enclosed(ARGUMENT);

impl<'a> Printer<'a> {
    /// A goal, with spaces around its connectives. A disjunction is always in brackets.
    fn goal(&mut self, goal: &'a Term, text: &'a WrittenLambda, values: &'a [TermId]) {
        deep(|| match goal.functor() {
            Some((name @ ("," | ";"), [_, _])) => {
                let [open, between, close] = match name {
                    "," => ["", ", ", ""],
                    _ => ["(", " ; ", ")"],
                };
                for (position, part) in goal.operands(name).into_iter().enumerate() {
                    self.text(if position == 0 { open } else { between });
                    self.goal(part, text, values);
                }
                self.text(close);
            }
            Some((name @ ("not" | r"\+"), [denied])) => {
                let is_conjunction = matches!(denied.functor(), Some((",", [_, _])));
                self.text(name);
                self.text(if is_conjunction { " (" } else { " " });
                self.goal(denied, text, values);
                self.text(if is_conjunction { ")" } else { "" });
            }
            Some((name, parts)) => self.brief(name, Children::Written(parts, text, values)),
            None => self.part(Subterm::Written(goal, text, values), ARGUMENT_PLACE),
        });
    }

    /// A compound term, each of whose arguments is cut short on its own. A relation gets spaces.
    fn brief(&mut self, name: &'a str, parts: Children<'a>) {
        let notation = self.viewer.written_notation(name, parts.len());
        let is_relation = ["=", r"\=", "is", "=:=", r"=\=", "<", ">", "=<", ">="].contains(&name);
        match notation.form {
            Form::Plain if parts.len() > 0 => {
                self.name(name, notation);
                for position in 0..parts.len() {
                    self.text(if position == 0 { "(" } else { "," });
                    self.part(parts.get(position), ARGUMENT_PLACE);
                }
                self.text(")");
            }
            Form::Operator(operator) if is_relation && parts.len() == 2 => {
                let place = Place::Right(operator.priority.saturating_sub(1));
                self.part(parts.get(0), place);
                self.text(&format!(" {name} "));
                self.part(parts.get(1), place);
            }
            _ => {
                self.limit = self.out.text.len() + 2 * LONGEST;
                self.compound(name, notation, parts, ARGUMENT_PLACE);
                self.run();
            }
        }
    }

    fn part(&mut self, node: Subterm<'a>, place: Place) {
        self.limit = self.out.text.len() + LONGEST;
        self.node(node, place);
        self.run();
    }
}

/// The printer finds a variable's value by its place, so each variable gets a place of its own.
fn mark(id: VariableId) -> Span {
    Span::new(0, id.index(), id.index())
}
