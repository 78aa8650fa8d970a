//! `setof/3`.
//!
//! Prolog groups the answers by the goal's *free* variables: those that are neither in the template
//! nor before a `^`. So `setof(T, G, L)` is `G', L = setof(T, G)`, where `G'` has a template of its
//! own and gives the free variables their values. With none, the set only must not be empty.
//!
//! A variable of the template that an earlier goal can have bound stands for its value, and so must
//! be ground by then.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::lambdas::is_signature;
use crate::elaborate::Ty;
use crate::read::{Kind, Name, Term};
use crate::{ConstructorId, Expr, Goal, Span, Type, deep};

impl Lowering<'_, '_> {
    pub(super) fn set_of(&mut self, template: &Term, goal: &Term, list: &Term, span: Span) -> Goal {
        let (own, goal) = quantified(template, goal);
        let is_seen = |it: &&Term| {
            it.as_variable()
                .is_some_and(|name| self.seen.contains_key(name))
        };
        let (bound, own): (Vec<_>, Vec<_>) = own.into_iter().partition(is_seen);
        let names: FxHashSet<Name> = own
            .iter()
            .filter_map(|it| it.as_variable().cloned())
            .collect();
        let tests: Vec<_> = bound.into_iter().map(|it| self.grounded(it)).collect();
        // An anonymous variable is free too, and must be the same one in both copies.
        let goal = &renamed(goal, &|name, at| (&**name == "_").then(|| placed(name, at)));
        let has_free = goal
            .subterms()
            .filter_map(Term::as_variable)
            .any(|name| !names.contains(name));
        let witness = has_free.then(|| {
            self.goal(&renamed(goal, &|name, _| {
                names.contains(name).then(|| placed(name, span))
            }))
        });
        let open = self.item.open_set(own.into_iter(), Ty::ANY, span);
        let (goal, template) = (self.goal(goal), self.term(template));
        let set = self.item.close_set(open, goal, template, Type::Any, span);
        self.seen.retain(|name, _| !names.contains(name));
        let mut any = || Expr::Variable(self.item.variable(&"_".into(), span, Ty::ANY));
        let some = Expr::Construct(ConstructorId::CONS, vec![any(), any()]);
        let equations = [
            Goal::Equal(set, self.term(list), Type::Any),
            Goal::Equal(self.term(list), some, Type::Any),
        ];
        Goal::And(tests.into_iter().chain(witness).chain(equations).collect())
    }
}

/// The subterms of a template and of all that stands before a `^`, and the goal after the last `^`.
fn quantified<'t>(template: &'t Term, mut goal: &'t Term) -> (Vec<&'t Term>, &'t Term) {
    let mut own: Vec<&Term> = template.subterms().collect();
    while let Some(("^", [variables, inner])) = goal.functor() {
        own.extend(variables.subterms());
        goal = inner;
    }
    (own, goal)
}

/// The names that some `setof/3` or `>>` in a query binds. They are shown only if they are also
/// used outside.
pub(super) fn bound_names(query: &Term) -> FxHashSet<&Name> {
    let own = query.subterms().flat_map(|part| match part.functor() {
        Some(("setof", [template, goal, _])) => quantified(template, goal).0,
        Some((">>", [signature, ..])) if is_signature(signature) => part.subterms().collect(),
        _ => Vec::new(),
    });
    own.filter_map(Term::as_variable).collect()
}

/// A hidden name that no program can write, for a variable at one place.
fn placed(name: &str, at: Span) -> Name {
    format!("{}{name}'{}", if name == "_" { "" } else { "_" }, at.start).into()
}

/// A term with other names for some of its variables. Those under a negation are left anonymous.
fn renamed(term: &Term, rename: &dyn Fn(&Name, Span) -> Option<Name>) -> Term {
    let span = term.span;
    match (&term.kind, term.functor()) {
        (Kind::Variable(name), _) => {
            let kind = Kind::Variable(rename(name, span).unwrap_or_else(|| name.clone()));
            Term { kind, span }
        }
        (_, Some((name, arguments @ [_, ..]))) => {
            let is_test = matches!(name, r"\+" | "not" | r"\=" | "forall");
            let inside = |name: &Name, at| rename(name, at).filter(|_| !is_test || &**name != "_");
            let parts: Vec<_> = deep(|| arguments.iter().map(|it| renamed(it, &inside)).collect());
            Term::compound(name.into(), parts, span)
        }
        _ => term.clone(),
    }
}
