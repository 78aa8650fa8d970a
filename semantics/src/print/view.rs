//! One view of values and of the text of lambdas, so that a single printer lays out both.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::Printer;
use super::notation::{Form, Notation};
use crate::syntax::{Kind, Term};
use crate::{Callee, Head, SiteId, Span, TermId, VariableId};

/// A `lambda` as it was written, which is how its values print.
#[derive(Debug)]
pub(crate) struct WrittenLambda {
    pub(crate) term: Term,
    pub(crate) captured: Vec<VariableId>,
    /// The variable at each place in the enclosing item.
    pub(crate) occurrences: Arc<FxHashMap<Span, VariableId>>,
}

pub(crate) type Lambdas = FxHashMap<SiteId, WrittenLambda>;

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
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

    pub(super) fn get(self, position: usize) -> Node<'a> {
        match self {
            Children::Values(terms) => Node::Value(terms[position]),
            Children::Written(terms, lambda, values) => {
                Node::Written(&terms[position], lambda, values)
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

impl<'a> Printer<'a> {
    pub(super) fn notation(&self, name: &str, arity: usize) -> Notation {
        Notation::new(name, arity, &self.program.written.operators)
    }

    pub(super) fn view(&self, mut node: Node<'a>) -> View<'a> {
        loop {
            node = match node {
                Node::Value(term) => match self.terms.head(term) {
                    Head::Variable(variable) => return View::Unbound(*variable),
                    Head::Integer(value) => return View::Integer(value),
                    Head::Unevaluated(_) => return View::Opaque("<unevaluated>"),
                    Head::Constructor(id) => {
                        let notation = self.program.notations[id.index()];
                        let fields = Children::Values(self.terms.arguments(term));
                        return View::Compound(&self.program[*id].name, notation, fields);
                    }
                    Head::Reference(callee) => {
                        let name = match &**callee {
                            Callee::Defined(id, _) => &self.program[*id].name,
                            Callee::Eq(_) => "eq",
                            Callee::Builtin(builtin) => builtin.name(),
                        };
                        return View::Compound(name, self.notation(name, 0), Children::Values(&[]));
                    }
                    Head::Lambda(site) => {
                        let in_program = self.program.written.lambdas.get(site);
                        match in_program.or_else(|| self.goal_lambdas?.get(site)) {
                            Some(lambda) => {
                                Node::Written(&lambda.term, lambda, self.terms.arguments(term))
                            }
                            None => return View::Opaque("<lambda>"),
                        }
                    }
                },
                Node::Written(term, lambda, values) => match &term.kind {
                    Kind::Integer(value) => return View::Integer(value),
                    Kind::Float => return View::Opaque("<float>"),
                    Kind::Compound(name, arguments) => {
                        let mut notation = self.notation(name, arguments.len());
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
                            Some(&captured) => Node::Value(captured),
                            None => return View::Bound(name),
                        }
                    }
                },
            }
        }
    }
}
