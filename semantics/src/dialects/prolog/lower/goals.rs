//! Prolog's goals.

use super::Lowering;
use super::arithmetic::is_comparison;
use super::inspection::{TABLES, is_sensitive};
use super::templates::{ITSELF, applied};
use crate::dialects::prolog::grammar::is_own_equation;
use crate::dialects::prolog::{impure, library};
use crate::elaborate::negation;
use crate::read::{CONS, NIL, Problem, Term};
use crate::{Atom, Goal, PredicateId, Span, Type, deep};

impl Lowering<'_, '_> {
    /// Control constructs come first, then the file's predicates, then what is built in.
    pub(super) fn goal(&mut self, term: &Term) -> Goal {
        let span = term.span;
        deep(|| match term.functor() {
            Some((",", [_, _])) => {
                let goals = term.operands(",").into_iter();
                Goal::And(goals.map(|goal| self.goal(goal)).collect())
            }
            Some((";" | "|" | "->" | "*->", [_, _])) => self.alternatives(term),
            Some(("true", [])) => Goal::And(Vec::new()),
            Some(("fail", [])) => Goal::Or(Vec::new()),
            Some((r"\+", [denied])) => self.denial(denied, span),
            Some((ITSELF, arguments)) if let Some(id) = self.copy => self.atom(id, arguments, span),
            Some(("!", [])) => self.refuse(impure::cut(span)),
            Some((":", [_, _])) => self.refuse(impure::unsupported("a call into a module", span)),
            Some((_, [left, right])) if is_own_equation(term) => self.equation(left, right),
            Some((NIL, []) | (CONS, [_, _])) => self.item.not_a_goal(term, "a list"),
            Some((name, arguments)) => match self.own(name, arguments.len()) {
                Some(id) => self.atom(id, arguments, span),
                None => self.built_in(name, arguments, span),
            },
            None if term.as_variable().is_some() => self.unknown_goal("a variable as a goal", span),
            None => self.item.not_a_goal(term, "a number"),
        })
    }

    /// The file's predicate of this name, if the item can see one.
    pub(super) fn own(&self, name: &str, arity: usize) -> Option<PredicateId> {
        let predicates = &self.item.outer.program.names().predicates;
        predicates.get(name, arity).filter(|_| !self.in_library)
    }

    fn built_in(&mut self, name: &str, arguments: &[Term], span: Span) -> Goal {
        match (name, arguments) {
            ("false", []) => Goal::Or(Vec::new()),
            ("=" | "unify_with_occurs_check", [left, right]) => self.equation(left, right),
            (r"\=", [left, right]) => {
                self.unbinding(|this| negation(this.equation(left, right), span))
            }
            ("dif", [left, right]) => {
                if !self.in_library {
                    self.item.outer.open_universe();
                }
                self.item.without_locals.insert(span);
                negation(self.equation(left, right), span)
            }
            ("not", [denied]) => self.denial(denied, span),
            ("forall", [case, claim]) => self.unbinding(|this| {
                let exception = vec![this.goal(case), this.denial(claim, span)];
                negation(Goal::And(exception), span)
            }),
            _ if is_sensitive(name, arguments.len()) => self.sensitive(name, arguments, span),
            (_, [term, value]) if self.in_library && TABLES.contains(&name) => {
                self.look_up(name, term, value, span)
            }
            ("setof", [template, goal, list]) => self.set_of(template, goal, list, span),
            (">>", [signature, body, rest @ ..]) => self.lambda(signature, body, rest, span),
            ("is", [result, expression]) => self.is(result, expression, span),
            (_, [left, right]) if is_comparison(name) => self.comparison(name, left, right, span),
            ("write", [written]) => Goal::Write(self.term(written)),
            ("writeln", [written]) => {
                Goal::And(vec![Goal::Write(self.term(written)), Goal::Newline])
            }
            ("nl", []) => Goal::Newline,
            ("call" | "phrase", [callee, ..]) if callee.as_variable().is_some() => {
                self.unknown_goal(&format!("`{name}/{}` on a variable", arguments.len()), span)
            }
            ("call", [callee, more @ ..]) => self.goal(&applied(callee, more, span)),
            (_, [closure, rest @ ..])
                if let Some(template) = library::template(name, arguments.len()) =>
            {
                match closure.as_variable() {
                    Some(_) => self
                        .unknown_goal(&format!("`{name}/{}` on a variable", arguments.len()), span),
                    None => self.copy_template((name, template), closure, rest, span),
                }
            }
            ("phrase", [body, list, rest @ ..]) if rest.len() < 2 => {
                match self.grammar.phrase(body, list, rest.first()) {
                    Ok(goal) => self.goal(&goal),
                    Err(problem) => self.refuse(problem),
                }
            }
            ("between", [low, high, n]) if matches!(high.as_atom(), Some("inf" | "infinite")) => {
                self.named("upwards", &[low.clone(), n.clone()], true, span)
            }
            _ => {
                let called = (name, arguments.len());
                let visible = self.in_library || library::exports().contains(&called);
                self.named(name, arguments, visible, span)
            }
        }
    }

    /// A call of a predicate that the file does not define.
    pub(super) fn named(
        &mut self,
        name: &str,
        arguments: &[Term],
        in_library: bool,
        span: Span,
    ) -> Goal {
        let (outer, arity) = (&mut *self.item.outer, arguments.len());
        if in_library && let Some(id) = outer.library_predicate(name, arity) {
            return self.atom(id, arguments, span);
        }
        // If the file has the name at another arity, that is likelier to be what was meant.
        let mut namesakes = outer.program.names().predicates.arities(name).iter();
        if !namesakes.any(|&(_, id)| outer.program[id].defined)
            && let Some(why) = impure::built_in(name, arity, span)
        {
            return self.refuse(why);
        }
        let id = outer.add_untyped(name, arity, false);
        self.atom(id, arguments, span)
    }

    pub(super) fn equation(&mut self, left: &Term, right: &Term) -> Goal {
        Goal::Equal(self.term(left), self.term(right), Type::Any)
    }

    pub(super) fn atom(&mut self, predicate: PredicateId, arguments: &[Term], span: Span) -> Goal {
        Goal::Atom(Atom {
            predicate,
            types: Vec::new(),
            arguments: self.terms(arguments),
            span,
            demand: None,
        })
    }

    fn unknown_goal(&mut self, what: &str, span: Span) -> Goal {
        self.refuse(impure::unsupported(what, span).note("a goal cannot be passed as a value"))
    }

    pub(super) fn refuse(&mut self, why: Problem) -> Goal {
        self.refusals.push(why);
        Goal::Or(Vec::new())
    }
}
