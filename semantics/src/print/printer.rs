//! The printer: terms to text that reads back as the same terms.
//!
//! It works from a stack of tasks, so the depth of a term costs no Rust stack.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::tokens::Tokens;
use super::view::{Children, Subterm, View, Viewer};
use crate::program::Lambdas;
use crate::read::{
    ARGUMENT, CHOICE, CONDITIONAL, EQUATED, Form, Notation, Operator, TOP, atom, is_symbolic,
};
use crate::{Head, Program, Query, TermId, Terms};

/// What a term stands next to, which decides whether it needs brackets.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// Between delimiters, with this highest priority.
    Enclosed(u16),
    /// Before an operator: the highest priority there, and the operator's own.
    Left(u16, u16),
    /// After an operator, with this highest priority.
    Right(u16),
}

enum Task<'a> {
    Term(Subterm<'a>, Place),
    /// What follows an element of a list.
    Tail(Subterm<'a>),
    /// An infix or postfix operator.
    Operator(&'a str, Notation),
    Text(&'static str),
    /// This many closing brackets.
    Close(usize),
}

/// Prints one line. Unbound variables are numbered in the order in which it meets them.
pub(crate) struct Printer<'a> {
    pub(super) viewer: Viewer<'a>,
    numbers: FxHashMap<usize, usize>,
    tasks: Vec<Task<'a>>,
    pub(super) out: Tokens,
    /// Whether names get the quotes that they need.
    pub(crate) quotes: bool,
    /// Whether every unbound variable is `_`.
    pub(crate) anonymous: bool,
    /// The length at which the text is cut short.
    pub(crate) limit: usize,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(
        program: &'a Program,
        goal_lambdas: Option<&'a Lambdas>,
        terms: &'a Terms,
    ) -> Self {
        Self {
            viewer: Viewer {
                program,
                goal_lambdas,
                terms,
            },
            numbers: FxHashMap::default(),
            tasks: Vec::new(),
            out: Tokens::default(),
            quotes: true,
            anonymous: false,
            limit: usize::MAX,
        }
    }

    /// The text so far. The numbering of variables carries on.
    pub(crate) fn take(&mut self) -> String {
        std::mem::take(&mut self.out).text
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.out.verbatim(text);
    }

    pub(crate) fn term(&mut self, term: TermId, place: Place) {
        self.tasks.push(Task::Term(Subterm::Value(term), place));
        self.run();
    }

    /// A predicate or function applied to values.
    pub(crate) fn application(&mut self, name: &'a str, arguments: &'a [TermId], place: Place) {
        let notation = self.viewer.notation(name, arguments.len());
        self.compound(name, notation, Children::Values(arguments), place);
        self.run();
    }

    pub(super) fn run(&mut self) {
        while let Some(task) = self.tasks.pop() {
            if self.out.text.len() > self.limit {
                self.tasks.clear();
                return self.text("...");
            }
            match task {
                Task::Term(node, place) => self.node(node, place),
                Task::Tail(node) => self.tail(node),
                Task::Operator(name, notation) => self.operator(name, notation),
                Task::Text(text) => self.text(text),
                Task::Close(count) => (0..count).for_each(|_| self.text(")")),
            }
        }
    }

    /// Writes the plain constructors of one field at the top of a value, and returns what is below
    /// them. A numeral is nothing else, and may be most of an answer.
    fn unary_prefix(&mut self, mut term: TermId) -> TermId {
        let Viewer { program, terms, .. } = self.viewer;
        let mut depth = 0;
        while let Head::Constructor(id) = terms.head(term)
            && let notation = program.front_end.notations[id.index()]
            && matches!((notation.form, notation.quoted), (Form::Plain, false))
            && let [field] = terms.arguments(term)
            && self.out.text.len() <= self.limit
        {
            if depth == 0 {
                self.out.push(&program[*id].name);
            } else {
                self.out.text.push_str(&program[*id].name);
            }
            self.out.text.push('(');
            (term, depth) = (*field, depth + 1);
        }
        self.close_later(depth);
        term
    }

    fn close_later(&mut self, count: usize) {
        match self.tasks.last_mut() {
            Some(Task::Close(others)) => *others += count,
            _ if count > 0 => self.tasks.push(Task::Close(count)),
            _ => {}
        }
    }

    pub(super) fn node(&mut self, node: Subterm<'a>, place: Place) {
        if let Subterm::Value(term) = node {
            let below = self.unary_prefix(term);
            if below != term {
                return self
                    .tasks
                    .push(Task::Term(Subterm::Value(below), Place::Enclosed(ARGUMENT)));
            }
        }
        match self.viewer.view(node) {
            View::Unbound(_) if self.anonymous => self.out.push("_"),
            View::Unbound(variable) => {
                let next = self.numbers.len() + 1;
                let number = *self.numbers.entry(variable).or_insert(next);
                self.out.push("_");
                self.text(itoa::Buffer::new().format(number));
            }
            View::Bound(name) => {
                self.out.push(name);
                // A lambda's own `_1` must not be taken for an unbound variable.
                let rest = name.strip_prefix('_').unwrap_or_default();
                if rest.starts_with(|c: char| c.is_ascii_digit()) {
                    self.text("_");
                }
            }
            View::Integer(value) => match i64::try_from(value) {
                Ok(small) => self.out.push(itoa::Buffer::new().format(small)),
                Err(_) => self.out.push(&value.to_string()),
            },
            View::Compound(name, notation, children) => {
                self.compound(name, notation, children, place);
            }
            View::Opaque(text) => self.out.push(text),
        }
    }

    pub(super) fn compound(
        &mut self,
        name: &'a str,
        notation: Notation,
        parts: Children<'a>,
        place: Place,
    ) {
        if needs_brackets(notation.form, place) {
            self.out.push("(");
            self.tasks.push(Task::Text(")"));
        }
        let part = |position, place| Task::Term(parts.get(position), place);
        let argument = |position| part(position, Place::Enclosed(ARGUMENT));
        match notation.form {
            Form::Operator(operator) => self.operation(name, notation, operator, parts),
            Form::Cons => {
                self.out.push("[");
                self.tasks.extend([Task::Tail(parts.get(1)), argument(0)]);
            }
            Form::Curly => {
                self.out.push("{");
                let inside = part(0, Place::Enclosed(TOP));
                self.tasks.extend([Task::Text("}"), inside]);
            }
            Form::Conditional => {
                self.out.push("if ");
                let inner = |position| part(position, Place::Right(ARGUMENT));
                self.tasks.extend([
                    part(2, Place::Right(CONDITIONAL)),
                    Task::Text(" else "),
                    inner(1),
                    Task::Text(" then "),
                    inner(0),
                ]);
            }
            Form::Let => {
                self.out.push("let ");
                self.tasks.extend([
                    part(2, Place::Right(CONDITIONAL)),
                    Task::Text(" in "),
                    part(1, Place::Right(EQUATED)),
                    Task::Text(" = "),
                    part(0, Place::Right(EQUATED)),
                ]);
            }
            Form::Plain | Form::Reserved | Form::Word | Form::Nil => {
                self.name(name, notation);
                if parts.len() > 0 {
                    self.text("(");
                    self.close_later(1);
                    for position in (1..parts.len()).rev() {
                        self.tasks.extend([argument(position), Task::Text(",")]);
                    }
                    self.tasks.push(argument(0));
                }
            }
        }
    }

    fn operation(&mut self, name: &'a str, notation: Notation, op: Operator, parts: Children<'a>) {
        let last = parts.get(parts.len() - 1);
        if let Some(limit) = op.left {
            let right = op.right.map(|limit| Task::Term(last, Place::Right(limit)));
            let left = Task::Term(parts.get(0), Place::Left(limit, op.priority));
            self.tasks.extend(right);
            return self.tasks.extend([Task::Operator(name, notation), left]);
        }
        self.name(name, notation);
        let place = Place::Right(op.right.unwrap_or_default());
        // An operand that needs brackets can have those of an argument list: `-(a+b)`, `-(7)`.
        let as_argument = match self.viewer.view(last) {
            View::Integer(value) => name == "-" && *value >= BigInt::ZERO,
            View::Compound(_, inner, _) => needs_brackets(inner.form, place),
            _ => false,
        };
        if as_argument {
            self.text("(");
            let argument = Task::Term(last, Place::Enclosed(ARGUMENT));
            self.tasks.extend([Task::Text(")"), argument]);
        } else {
            if !name.starts_with(is_symbolic) {
                self.text(" ");
            }
            self.out.expect_operand();
            self.tasks.push(Task::Term(last, place));
        }
    }

    fn operator(&mut self, name: &str, notation: Notation) {
        if matches!(name, "," | ";") {
            return self.text(name);
        }
        if name == CHOICE {
            return self.text(" ? ");
        }
        let spaced = notation.quoted || !name.starts_with(is_symbolic);
        if spaced {
            self.text(" ");
        }
        self.name(name, notation);
        if spaced && matches!(notation.form, Form::Operator(op) if op.right.is_some()) {
            self.text(" ");
        }
    }

    fn tail(&mut self, node: Subterm<'a>) {
        let element = |node| Task::Term(node, Place::Enclosed(ARGUMENT));
        match self.viewer.view(node) {
            View::Compound(_, notation, _) if matches!(notation.form, Form::Nil) => self.text("]"),
            View::Compound(_, notation, parts) if matches!(notation.form, Form::Cons) => {
                self.text(",");
                let (head, tail) = (parts.get(0), parts.get(1));
                self.tasks.extend([Task::Tail(tail), element(head)]);
            }
            _ => {
                self.text("|");
                self.tasks.extend([Task::Text("]"), element(node)]);
            }
        }
    }

    pub(super) fn name(&mut self, name: &str, notation: Notation) {
        if notation.quoted && self.quotes {
            self.out.push(&atom(name));
        } else {
            self.out.push(name);
        }
    }
}

fn needs_brackets(form: Form, place: Place) -> bool {
    let (priority, right) = match form {
        Form::Operator(operator) => (operator.priority, operator.right),
        Form::Conditional | Form::Let => (CONDITIONAL, Some(CONDITIONAL)),
        Form::Word => return !matches!(place, Place::Enclosed(_) | Place::Right(EQUATED..)),
        Form::Reserved => return !matches!(place, Place::Enclosed(_)),
        _ => return false,
    };
    match place {
        Place::Enclosed(limit) | Place::Right(limit) => priority > limit,
        // The term's own right operand must not be able to swallow the operator that follows.
        Place::Left(limit, next) => priority > limit || right >= Some(next),
    }
}

impl Query {
    pub(crate) fn printer<'a>(&'a self, terms: &'a Terms) -> Printer<'a> {
        Printer::new(&self.program, Some(&self.front_end.lambdas), terms)
    }
}
