//! `Free/Parameters>>Goal`, the lambdas of SWI-Prolog's `library(yall)`.
//!
//! Prolog copies a lambda at each call, but for its `Free` variables. So a variable that nothing
//! before it can have bound is new at each call. Any other must be ground by then, and the copy
//! changes nothing.

use super::Lowering;
use super::templates::{applied, rewrite};
use crate::dialects::prolog::{impure, library};
use crate::read::{Kind, Name, Term};
use crate::{Goal, Span, deep};

impl Lowering<'_, '_> {
    /// `'>>'(Signature, Body, Arguments..)`.
    pub(super) fn lambda(
        &mut self,
        signature: &Term,
        body: &Term,
        arguments: &[Term],
        span: Span,
    ) -> Goal {
        let [signature, body] = self.with_own_variables(signature, body);
        let (free, parameters) = split(&signature);
        let Some(parameters) = parameters
            .as_list()
            .filter(|it| it.len() <= arguments.len())
        else {
            let why = impure::unsupported("this `>>`", span);
            return self
                .refuse(why.note("it needs a list of parameters, and an argument for each"));
        };
        let mut outer: Vec<&Term> = Vec::new();
        for term in parameters
            .iter()
            .copied()
            .chain([&body])
            .flat_map(Term::subterms)
        {
            if let Some(name) = term
                .as_variable()
                .filter(|name| self.seen.contains_key(*name))
                && !free.contains(&name)
                && !outer.iter().any(|other| other.as_variable() == Some(name))
            {
                outer.push(term);
            }
        }
        let mut files = self.item.outer.program.written().sources.files.iter();
        if let Some(first) = outer.first()
            && files.any(|file| file.text.contains("apply_macros"))
        {
            let why = impure::unsupported("a variable from outside a `>>`", first.span);
            let note = "`apply_macros` may or may not make it a new one; write `{X}/[..]>>Goal`";
            return self.refuse(why.note(note));
        }
        let mut goals: Vec<_> = outer.into_iter().map(|it| self.grounded(it)).collect();
        let (given, more) = arguments.split_at(parameters.len());
        goals.extend(
            (parameters.into_iter().zip(given)).map(|(it, value)| self.equation(it, value)),
        );
        goals.push(self.goal(&applied(&body, more, body.span)));
        Goal::And(goals)
    }

    /// A goal that `maplist` or the like is given, with names of their own for the variables that
    /// its lambda makes anew at each call.
    pub(super) fn with_own_lambda(&mut self, closure: &Term) -> Term {
        let (name, arguments) = closure.functor().unwrap_or_default();
        let is_passed_on =
            name == "call" || (2..=6).any(|arity| library::template(name, arity).is_some());
        let arguments = match arguments {
            [signature, body, rest @ ..] if name == ">>" => {
                [&self.with_own_variables(signature, body), rest].concat()
            }
            [inner, rest @ ..] if is_passed_on => {
                [&[deep(|| self.with_own_lambda(inner))], rest].concat()
            }
            _ => return closure.clone(),
        };
        Term::compound(name.into(), arguments, closure.span)
    }

    fn with_own_variables(&mut self, signature: &Term, body: &Term) -> [Term; 2] {
        self.made += 1;
        let (free, _) = split(signature);
        [signature, body].map(|part| {
            rewrite(part, &mut |term| {
                let name = term.as_variable()?;
                let is_new = !self.seen.contains_key(name) && !free.contains(&name);
                let name = format!(
                    "{name}'{}'{}",
                    self.made,
                    if &**name == "_" { term.span.start } else { 0 }
                )
                .into();
                let (kind, span) = (Kind::Variable(name), term.span);
                is_new.then_some(Term { kind, span })
            })
        })
    }
}

/// The variables that `with_own_lambda` has named in one goal, and not in another.
pub(super) fn own_variables<'t>(named: &'t Term, written: &Term) -> Vec<&'t Name> {
    let pairs = named.subterms().zip(written.subterms());
    let renamed = pairs.filter(|(new, old)| new.as_variable() != old.as_variable());
    renamed.filter_map(|(new, _)| new.as_variable()).collect()
}

/// The `Free` variables, and the parameters.
fn split(signature: &Term) -> (Vec<&Name>, &Term) {
    match signature.functor() {
        Some(("/", [free, parameters])) => (
            free.subterms().filter_map(Term::as_variable).collect(),
            parameters,
        ),
        _ => (Vec::new(), signature),
    }
}

/// Whether what stands before a `>>` makes it a lambda, and not a shift.
pub(super) fn is_signature(term: &Term) -> bool {
    split(term).1.as_list().is_some()
}
