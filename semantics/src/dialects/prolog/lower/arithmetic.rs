//! `is`, the comparisons, and the expressions under them.
//!
//! Each becomes a test of a call, so it is strict, and has no value on what is not an integer.
//! Invariant: the left operand of `eq` is a bare variable only where it is the result of an `is`.
//! Every other variable that is an operand stands for an expression.

use super::Lowering;
use crate::dialects::prolog::library;
use crate::elaborate::{Callable, Elaborator, Scoper};
use crate::program::EVALUATE;
use crate::read::{CONS, Problem, Term, atom, indicator, is_alphanumeric};
use crate::{
    Builtin, Callee, ConstructorId, Expr, Function, FunctionId, Goal, Rule, Span, Type, deep,
};

pub(super) fn is_comparison(name: &str) -> bool {
    matches!(name, "=:=" | r"=\=" | "<" | ">" | "=<" | ">=")
}

/// Whether Prolog's arithmetic knows a functor.
pub(super) fn is_evaluable(name: &str, arity: usize) -> bool {
    (name, arity) == ("-", 1)
        || Callable::built_in(name).is_some_and(|(n, core)| n == arity && core.is_arithmetic())
        || name != EVALUATE && library::rule(name, arity).is_some()
}

impl Lowering<'_, '_> {
    /// `X is E` is `X eq E`.
    pub(super) fn is(&mut self, result: &Term, expression: &Term, span: Span) -> Goal {
        let operands = vec![self.term(result), self.integer(expression)];
        test(Expr::Call(Callee::Eq(Type::Any), operands, span), true)
    }

    pub(super) fn comparison(&mut self, name: &str, left: &Term, right: &Term, span: Span) -> Goal {
        if name != "=:=" {
            let (call, holds) = self.compare(name, left, right, span);
            return test(call, holds);
        }
        // What is `eq` to an integer is one, so one side is enough to check.
        let (checked, other) = match left.as_variable() {
            Some(_) => (right, left),
            None => (left, right),
        };
        let operands = vec![self.integer(checked), self.expression(other)];
        test(Expr::Call(Callee::Eq(Type::Any), operands, span), true)
    }

    /// Whether a goal is a comparison, or is made of them with `,`, `;` and `\+`.
    pub(super) fn is_condition(&self, goal: &Term) -> bool {
        deep(|| match goal.functor() {
            Some(("," | ";" | "|", parts @ [_, _]) | (r"\+", parts @ [_])) => {
                parts.iter().all(|part| self.is_condition(part))
            }
            Some((name, [_, _])) => is_comparison(name) && self.own(name, 2).is_none(),
            _ => false,
        })
    }

    /// The goal that a condition has this outcome. On a non-integer it has neither.
    pub(super) fn condition(&mut self, condition: &Term, outcome: bool) -> Goal {
        let (call, holds) = self.truth(condition);
        test(call, holds == outcome)
    }

    /// A call, with the value that it has when the condition holds.
    fn truth(&mut self, condition: &Term) -> (Expr, bool) {
        let span = condition.span;
        deep(|| match condition.functor().unwrap_or_default() {
            (name, [left, right]) if is_comparison(name) => self.compare(name, left, right, span),
            (_, [denied]) => {
                let (call, holds) = self.truth(denied);
                (call, !holds)
            }
            (name, parts) => {
                let parts = parts.iter().map(|part| match self.truth(part) {
                    (call, true) => call,
                    (call, false) => {
                        core(Builtin::If, vec![call, boolean(false), boolean(true)], span)
                    }
                });
                let connective = if name == "," {
                    Builtin::And
                } else {
                    Builtin::Or
                };
                (core(connective, parts.collect(), span), true)
            }
        })
    }

    /// `eq` is false of an atom and an integer, where a comparison must have no value.
    fn compare(&mut self, name: &str, left: &Term, right: &Term, span: Span) -> (Expr, bool) {
        if let Some(ordering) = Builtin::named(name) {
            let operands = vec![self.expression(left), self.expression(right)];
            return (core(ordering, operands, span), true);
        }
        let operands = vec![self.integer(left), self.integer(right)];
        (
            Expr::Call(Callee::Eq(Type::Any), operands, span),
            name == "=:=",
        )
    }

    /// An expression whose value, if it has one, is an integer.
    fn integer(&mut self, term: &Term) -> Expr {
        match self.expression(term) {
            variable @ Expr::Variable(_) => core(Builtin::Add, vec![variable, zero()], term.span),
            other => other,
        }
    }

    fn expression(&mut self, term: &Term) -> Expr {
        self.computes = true;
        self.item.outer.mention_integers();
        let Some((name, operands)) = term.functor() else {
            return self.term(term);
        };
        if self.in_library
            && let Some(stop) = self.item.outer.stop(name)
        {
            return stop;
        }
        if !self.in_library && !is_evaluable(name, operands.len()) {
            let note = match name {
                "/" => "there are only integers: divide with `//` or `div`",
                _ => "there are only integers",
            };
            let name = match operands {
                [_, _] if name == CONS => "[..]".into(),
                [_, ..] if name.starts_with(is_alphanumeric) => indicator(name, operands.len()),
                _ => atom(name),
            };
            let message = format!("`{name}` is not supported in arithmetic");
            return self.refuse_term(Problem::error(term.span, message).note(note));
        }
        let operands = operands
            .iter()
            .map(|operand| deep(|| self.expression(operand)));
        let operands = operands.collect();
        self.item.outer.operation(name, operands, term.span)
    }
}

impl Elaborator<'_> {
    /// A call of a function that the core or the library has.
    pub(crate) fn operation(&mut self, name: &str, mut operands: Vec<Expr>, span: Span) -> Expr {
        if (name, operands.len()) == ("-", 1) {
            operands.insert(0, zero());
        }
        let callee = match Callable::built_in(name).filter(|&(arity, _)| arity == operands.len()) {
            Some((_, Callable::Builtin(builtin))) => Callee::Builtin(builtin),
            Some(_) => Callee::Eq(Type::Any),
            None => Callee::Defined(self.library_function(name, operands.len()), Vec::new()),
        };
        Expr::Call(callee, operands, span)
    }

    pub(super) fn library_function(&mut self, name: &str, arity: usize) -> FunctionId {
        if let Some(id) = self.program.front_end.linked.functions.get(name, arity) {
            return id;
        }
        let written = library::rule(name, arity).expect("only evaluable functors are called");
        let (head, span) = (&written.head, written.span);
        let function = Function::new(name, vec![Type::Any; arity], Type::Any, head.span);
        let id = self.add_nameless_function(function);
        (self.program.to_mut().front_end.linked.functions).insert(name, arity, id);
        let mut lowering = Lowering::new(self, head, true);
        let left = lowering.terms(head.functor().unwrap_or_default().1);
        let right = lowering.expression(written.body.as_ref().expect("a rule has a right side"));
        let rule = Rule::new(Scoper::new(lowering.item).finish(), left, right, span);
        self.function_mut(id).rules.push(rule);
        id
    }
}

fn core(builtin: Builtin, operands: Vec<Expr>, span: Span) -> Expr {
    Expr::Call(Callee::Builtin(builtin), operands, span)
}

fn test(call: Expr, outcome: bool) -> Goal {
    Goal::Equal(call, boolean(outcome), Type::Any)
}

fn boolean(value: bool) -> Expr {
    let id = if value {
        ConstructorId::TRUE
    } else {
        ConstructorId::FALSE
    };
    Expr::Construct(id, Vec::new())
}

fn zero() -> Expr {
    Expr::Integer(0.into())
}
