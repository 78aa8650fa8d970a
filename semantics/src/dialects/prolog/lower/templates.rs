//! `maplist` and its like. A call gets its own copy of the clauses in `apply.pl`, with the goal
//! written in. The goal's variables become further arguments.

use super::lambdas::own_variables;
use super::{Author, Lowering};
use crate::dialects::prolog::impure;
use crate::read::{Definition, Kind, Term};
use crate::{Goal, Predicate, Span, Type, deep};

/// The name by which a copy calls itself.
pub(super) const ITSELF: &str = "$itself";

/// `closure` with further arguments.
pub(super) fn applied(closure: &Term, more: &[Term], span: Span) -> Term {
    match closure.functor() {
        Some((name, given)) if !more.is_empty() && (name, given.len()) != (":", 2) => {
            Term::compound(name.into(), [given, more].concat(), span)
        }
        _ => closure.clone(),
    }
}

impl Lowering<'_, '_> {
    /// `name(closure, rest..)`, whose clauses are `template`.
    pub(super) fn copy_template(
        &mut self,
        (name, template): (&str, &[Definition]),
        closure: &Term,
        rest: &[Term],
        span: Span,
    ) -> Goal {
        let named = self.with_own_lambda(closure);
        let (own, closure) = (own_variables(&named, closure), &named);
        if !matches!(name, "maplist" | "foldl")
            && let Some(variable) = self.unseen(closure).iter().find(|it| !own.contains(it))
        {
            let what = format!("`{name}/{}`", rest.len() + 1);
            return self.refuse(impure::commitment(&what, variable, closure.span));
        }
        let mut arguments: Vec<Term> = Vec::new();
        let closure = rewrite(closure, &mut |term| {
            let name = term.as_variable().filter(|name| !own.contains(name))?;
            let is_same = |other: &Term| other.as_variable() == Some(name) && &**name != "_";
            let position = arguments.iter().position(is_same).unwrap_or_else(|| {
                arguments.push(term.clone());
                arguments.len() - 1
            });
            Some(parameter(position, term.span))
        });
        let parameters = (0..arguments.len()).map(|position| parameter(position, span));
        let copier = Copier {
            name,
            closure: &closure,
            parameters: parameters.collect(),
            span,
        };
        arguments.extend_from_slice(rest);

        let (outer, arity) = (&mut *self.item.outer, arguments.len());
        let stem = format!("{name}:{}", closure.functor().unwrap_or_default().0);
        let mut shown = stem.clone();
        let linked = &outer.program.front_end.linked.predicates;
        if linked.get(&shown, arity).is_some() {
            shown = format!("{stem}:{}", outer.program.predicates().len());
        }
        let id = outer.add_nameless_predicate(Predicate::new(&shown, vec![Type::Any; arity]));
        (outer.program.to_mut().front_end.linked.predicates).insert(&shown, arity, id);
        for clause in template {
            let clause = Definition {
                head: copier.copy(&clause.head),
                body: clause.body.as_ref().map(|body| copier.copy(body)),
                ..*clause
            };
            outer.prolog_clause(id, &clause, Author::Template);
        }
        self.atom(id, &arguments, span)
    }
}

struct Copier<'a> {
    name: &'a str,
    closure: &'a Term,
    parameters: Vec<Term>,
    /// The call that is copied for.
    span: Span,
}

impl Copier<'_> {
    fn copy(&self, term: &Term) -> Term {
        rewrite(term, &mut |term| match term.functor()? {
            ("call", [_, more @ ..]) => Some(applied(self.closure, more, self.span)),
            (name, [_, rest @ ..]) if name == self.name => {
                let arguments = [&self.parameters, rest].concat();
                Some(Term::compound(ITSELF.into(), arguments, term.span))
            }
            _ => None,
        })
    }
}

/// A variable that no template has.
fn parameter(position: usize, span: Span) -> Term {
    let kind = Kind::Variable(format!("G{}", position + 1).into());
    Term { kind, span }
}

/// A term with each outermost part replaced for which `replace` has something.
pub(super) fn rewrite(term: &Term, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
    replace(term).unwrap_or_else(|| match &term.kind {
        Kind::Compound(name, parts) if !parts.is_empty() => {
            let parts = parts.iter().map(|part| deep(|| rewrite(part, replace)));
            Term::compound(name.clone(), parts.collect::<Vec<_>>(), term.span)
        }
        _ => term.clone(),
    })
}
