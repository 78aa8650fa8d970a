//! One view of values and of the text of lambdas, so that a single printer lays out both.

use num_bigint::BigInt;

use crate::program::{Lambdas, WrittenLambda};
use crate::read::{CHOICE, Form, Kind, LET, Notation, Operator, Term};
use crate::{Head, Program, TermId, Terms};

#[derive(Clone, Copy)]
pub(super) enum Subterm<'a> {
    Value(TermId),
    /// Part of the text of a lambda, with the values that it captured.
    Written(&'a Term, &'a WrittenLambda, &'a [TermId]),
}

#[derive(Clone, Copy)]
pub(super) enum Children<'a> {
    Values(&'a [TermId]),
    Written(&'a [Term], &'a WrittenLambda, &'a [TermId]),
}

impl<'a> Children<'a> {
    pub(super) fn len(self) -> usize {
        match self {
            Children::Values(terms) => terms.len(),
            Children::Written(terms, ..) => terms.len(),
        }
    }

    pub(super) fn get(self, position: usize) -> Subterm<'a> {
        match self {
            Children::Values(terms) => Subterm::Value(terms[position]),
            Children::Written(terms, lambda, values) => {
                Subterm::Written(&terms[position], lambda, values)
            }
        }
    }
}

/// The outermost part of a node.
pub(super) enum View<'a> {
    Unbound(usize),
    Bound(&'a str),
    Integer(&'a BigInt),
    Compound(&'a str, Notation, Children<'a>),
    /// Something that has no syntax.
    Opaque(&'static str),
}

/// Where the parts of a term are looked up.
#[derive(Clone, Copy)]
pub(super) struct Viewer<'a> {
    pub(super) program: &'a Program,
    pub(super) goal_lambdas: Option<&'a Lambdas>,
    pub(super) terms: &'a Terms,
}

impl<'a> Viewer<'a> {
    pub(super) fn notation(&self, name: &str, arity: usize) -> Notation {
        Notation::new(name, arity, &self.program.written().operators)
    }

    /// The same in a program's text, which has forms that no value has.
    pub(super) fn written_notation(&self, name: &str, arity: usize) -> Notation {
        let notation = self.notation(name, arity);
        let form = match (name, arity) {
            _ if self.program.is_prolog() => notation.form,
            (LET, 3) => Form::Let,
            (CHOICE, 2) => Form::Operator(Operator::CHOICE),
            _ => notation.form,
        };
        Notation { form, ..notation }
    }

    pub(super) fn view(&self, mut node: Subterm<'a>) -> View<'a> {
        loop {
            node = match node {
                Subterm::Value(term) => match self.terms.head(term) {
                    Head::Variable(variable) => return View::Unbound(*variable),
                    Head::Integer(value) => return View::Integer(value),
                    Head::Unevaluated(_) => return View::Opaque("<unevaluated>"),
                    Head::Constructor(id) => {
                        let notation = self.program.front_end.notations[id.index()];
                        let fields = Children::Values(self.terms.arguments(term));
                        return View::Compound(&self.program[*id].name, notation, fields);
                    }
                    Head::Reference(callee) => {
                        let name = self.program.callee_name(callee);
                        return View::Compound(name, self.notation(name, 0), Children::Values(&[]));
                    }
                    Head::Lambda(site) => {
                        let in_program = self.program.written().lambdas.get(site);
                        match in_program.or_else(|| self.goal_lambdas?.get(site)) {
                            Some(lambda) => {
                                Subterm::Written(&lambda.term, lambda, self.terms.arguments(term))
                            }
                            None => return View::Opaque("<lambda>"),
                        }
                    }
                },
                Subterm::Written(term, lambda, values) => match &term.kind {
                    Kind::Integer(value) => return View::Integer(value),
                    Kind::Float => return View::Opaque("<float>"),
                    Kind::Compound(name, arguments) => {
                        let mut notation = self.written_notation(name, arguments.len());
                        if (&**name, arguments.len()) == ("if", 3) {
                            notation.form = Form::Conditional;
                        }
                        let children = Children::Written(arguments, lambda, values);
                        return View::Compound(name, notation, children);
                    }
                    Kind::Variable(name) => {
                        let captured = (lambda.occurrences.get(&term.span))
                            .and_then(|variable| lambda.captured.binary_search(variable).ok())
                            .and_then(|position| values.get(position));
                        match captured {
                            Some(&captured) => Subterm::Value(captured),
                            None => return View::Bound(name),
                        }
                    }
                },
            }
        }
    }
}
