//! `let` and `?`, in terms of what the core has.
//!
//! ```text
//! let P = V in B   is   f(V, Xs), for a new function with the rule f(P, Xs) ->> B
//! A ? B            is   if eta(C, (C = true ; C = false)) then A else B
//! ```
//!
//! `Xs` are the variables that `B` shares with the rest of its item. So a `let` is lazy, and shares
//! its value and that value's choices, just as an argument does. Unlike `apply` of a `lambda`, it
//! adds no dependency on other function values.

use super::expressions::Role;
use super::inference::Ty;
use super::item::Item;
use crate::read::{Problem, Term};
use crate::{Builtin, Callee, ConstructorId, Eta, Expr, Goal, Span, VariableId, deep};

/// The most `let`s in one item. The function of each has a copy of the item's variables.
const MOST_LETS: usize = 1000;

/// A `let` that waits for the second pass, which knows what its body shares.
pub(super) struct Let {
    pub(super) pattern: Expr,
    pub(super) bound: Vec<VariableId>,
    pub(super) body: Expr,
    /// The types of its value and of its body.
    pub(super) types: [Ty; 2],
}

impl Item<'_, '_> {
    /// Gives a call of the value alone, which the second pass knows by its span and completes.
    pub(super) fn let_in(
        &mut self,
        [pattern, value, body]: [&Term; 3],
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Expr {
        let named = pattern
            .subterms()
            .filter_map(|it| Some((it.as_variable()?, it.span)));
        let binders: Vec<_> = named
            .map(|(name, at)| (name, at, self.types.unknown()))
            .collect();
        let new: Vec<_> = binders
            .iter()
            .filter(|it| !self.has_variable(it.0))
            .collect();
        let ty = self.types.unknown();
        let value = self.expr(value, ty, Role::Value);
        if let Some((name, at, _)) = new.into_iter().find(|it| self.has_variable(it.0)) {
            let problem = Problem::error(*at, format!("`{name}` is used in its own value"));
            self.error(problem.note("a `let` is not recursive; a function with rules can be"));
        }
        let at = pattern.span;
        let (bound, (pattern, body)) = self.binding(&binders, |item| {
            let pattern = item.expr(pattern, ty, Role::Value);
            (pattern, item.expr(body, expected, role))
        });
        // The binder and its place in the pattern are one occurrence.
        for id in &bound {
            let occurrences = &mut self.variables[id.index()].occurrences;
            *occurrences = 1.max(*occurrences - 1);
        }
        if !is_pattern(&pattern) {
            let problem =
                Problem::error(at, "a `let` needs a variable or a pattern before its `=`");
            return self.fail(problem.note("a function is defined by rules, or is a `lambda`"));
        }
        if self.lets.len() == MOST_LETS {
            return self.fail(Problem::error(
                at,
                format!("an item has at most {MOST_LETS} `let`s"),
            ));
        }
        let types = [ty, expected];
        self.lets.insert(
            span,
            Let {
                pattern,
                bound,
                body,
                types,
            },
        );
        Expr::Call(Callee::Builtin(Builtin::Apply), vec![value], span)
    }

    pub(super) fn choice(
        &mut self,
        alternatives: &[Term],
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Expr {
        self.outer.mention_booleans();
        let bool = self.types.bool();
        let variable = self.introduce(&"_".into(), span, bool, true);
        self.variables[variable.index()].occurrences += 2;
        let sides = [ConstructorId::TRUE, ConstructorId::FALSE].map(|id| {
            Goal::Equal(
                Expr::Variable(variable),
                Expr::Construct(id, Vec::new()),
                bool.placeholder(),
            )
        });
        let mut parts = vec![Expr::Eta(Box::new(Eta {
            site: self.outer.site(),
            variable,
            locals: Vec::new(),
            captured: Vec::new(),
            goal: Goal::Or(sides.into()),
            span,
        }))];
        parts.extend(
            alternatives
                .iter()
                .map(|term| self.expr(term, expected, role)),
        );
        Expr::Call(Callee::Builtin(Builtin::If), parts, span)
    }
}

fn is_pattern(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(_, fields) => deep(|| fields.iter().all(is_pattern)),
        _ => matches!(expr, Expr::Variable(_) | Expr::Integer(_)),
    }
}
