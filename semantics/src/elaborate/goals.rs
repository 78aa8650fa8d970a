//! Terms to goals.

use super::declared_types::undeclared;
use super::expressions::{Callable, Role};
use super::inference::Ty;
use super::item::Item;
use crate::program::{Symbol, Vertex, is_control};
use crate::read::{CHOICE, CONS, Kind, LET, NIL, Problem, Term};
use crate::{Atom, ConstructorId, Expr, Goal, Negation, PredicateId, Span, deep};

impl Item<'_, '_> {
    pub(super) fn goal(&mut self, term: &Term) -> Goal {
        deep(|| match term.functor() {
            Some((",", [_, _])) => Goal::And(self.goals(term, ",")),
            Some((";", [_, _])) => Goal::Or(self.goals(term, ";")),
            Some(("true", [])) => Goal::And(Vec::new()),
            Some(("fail" | "false", [])) => Goal::Or(Vec::new()),
            Some(("=", [left, right])) => self.equation(left, right),
            Some((r"\=", [left, right])) => negation(self.equation(left, right), term.span),
            Some(("not" | r"\+", [denied])) => negation(self.goal(denied), term.span),
            Some((NIL, []) | (CONS, [_, _])) => self.not_a_goal(term, "a list"),
            Some((name, arguments)) => self.named_goal(term, name, arguments),
            None if matches!(term.kind, Kind::Variable(_)) => {
                if self.outer.is_typeless() {
                    let message = "a variable as a goal is a test that it equals `true`";
                    let problem = Problem::warning(term.span, message);
                    (self.outer.problems).push(problem.note("a goal cannot be passed as a value"));
                }
                self.test(term)
            }
            None => self.not_a_goal(term, "a number"),
        })
    }

    fn goals(&mut self, term: &Term, operator: &str) -> Vec<Goal> {
        let operands = term.operands(operator).into_iter();
        operands.map(|operand| self.goal(operand)).collect()
    }

    fn equation(&mut self, left: &Term, right: &Term) -> Goal {
        let ty = self.types.unknown();
        let left = self.expr(left, ty, Role::Value);
        let right = self.expr(right, ty, Role::Value);
        Goal::Equal(left, right, ty.placeholder())
    }

    /// The program's predicates come first, then its functions, then what is built in.
    fn named_goal(&mut self, term: &Term, name: &str, arguments: &[Term]) -> Goal {
        let arity = arguments.len();
        if let Some(id) = self.predicate(name, arity) {
            return self.atom(id, arguments, term.span);
        }
        if let Some(Symbol::Function(_)) = self.symbol(name, arity) {
            return self.test(term);
        }
        let built_in = Callable::built_in(name).filter(|&(wanted, _)| wanted == arity);
        match (name, arguments, built_in) {
            ("solve", [goal], _) => self.goal(goal),
            ("nl", [], _) => Goal::Newline,
            ("write", [written], _) => Goal::Write(self.written(written)),
            (.., Some((_, callable))) if callable.is_arithmetic() => {
                self.not_a_goal(term, "an arithmetic expression")
            }
            (LET, [.., body], _) if self.is_goal(body) => {
                let problem = Problem::error(
                    term.span,
                    "the body of a `let` is an expression, and not a goal",
                );
                self.error(problem.note("among goals, write `X = Value, Goal`"));
                Goal::And(Vec::new())
            }
            ("apply" | "eta" | CHOICE, [_, _], _) | (LET, ..) | (.., Some(_)) => self.test(term),
            // It is an error only to run a goal that can reach this.
            _ if self.outer.is_typeless() => {
                let id = self.outer.add_untyped(name, arity, false);
                self.atom(id, arguments, term.span)
            }
            _ => {
                if !self.outer.maybe_declared.contains(name) {
                    let note = self.outer.advice.on_goal(&self.outer.program, name, arity);
                    self.error(undeclared(term.span, "predicate", name, arity).notes(note));
                }
                // The operands of `->` are goals, and would each be a further error as terms.
                if name != "->" {
                    self.unchecked(arguments);
                }
                Goal::And(Vec::new())
            }
        }
    }

    fn is_goal(&mut self, term: &Term) -> bool {
        let (name, arguments) = term.functor().unwrap_or_default();
        self.symbol(name, arguments.len()).is_none()
            && (is_control(name, arguments.len())
                || self.predicate(name, arguments.len()).is_some())
    }

    /// An atom that a typed program does not declare is text. It has no type, and so stays here.
    fn written(&mut self, term: &Term) -> Expr {
        if let Some(text) = term.as_atom()
            && !self.outer.is_typeless()
            && self.outer.program.names().symbols.get(text, 0).is_none()
        {
            let id = self.outer.add_nameless_constructor(text, Vec::new(), None);
            return Expr::Construct(id, Vec::new());
        }
        let ty = self.types.unknown();
        self.expr(term, ty, Role::Value)
    }

    fn atom(&mut self, predicate: PredicateId, arguments: &[Term], span: Span) -> Goal {
        let declared = &self.outer.program[predicate];
        let types = self.types.unknowns(declared.type_parameters);
        let parameters = match self.assumed.get(&Vertex::Predicate(predicate)) {
            Some(assumed) => assumed.clone(),
            None => self.types.instantiate_each(&declared.parameters, &types),
        };
        Goal::Atom(Atom {
            predicate,
            types: types.into_iter().map(Ty::placeholder).collect(),
            arguments: self.exprs(arguments, &parameters),
            span,
            demand: None,
        })
    }

    /// A boolean expression as a goal means that it equals `true`.
    fn test(&mut self, term: &Term) -> Goal {
        let bool = self.types.bool();
        let value = self.expr(term, bool, Role::Test);
        let truth = Expr::Construct(ConstructorId::TRUE, Vec::new());
        Goal::Equal(value, truth, bool.placeholder())
    }

    pub(crate) fn not_a_goal(&mut self, term: &Term, found: &str) -> Goal {
        let message = format!("expected a goal, found {found}");
        self.error(Problem::error(term.span, message));
        Goal::And(Vec::new())
    }
}

pub(crate) fn negation(goal: Goal, span: Span) -> Goal {
    Goal::Not(Box::new(Negation {
        locals: Vec::new(),
        shared: Vec::new(),
        goal,
        span,
    }))
}
