//! `forall` and `exists` in a property.
//!
//! They add nothing to the core. A universal variable is an input of the sequent, and an
//! existential one is local to its denial, wherever in the conclusion either occurs.

use super::claims::Sequent;
use super::item::Item;
use crate::read::{Problem, Term, WrittenProperty};
use crate::{Goal, Span, VariableId};

impl Item<'_, '_> {
    /// A premise or conclusion. A quantifier that is written as a call gets a hint.
    pub(super) fn quantifier_free(&mut self, term: &Term) -> Goal {
        let names = self.outer.program.names();
        if let Some((word @ ("forall" | "exists"), [_, _])) = term.functor()
            && !self.outer.is_typeless()
            && names.predicates.get(word, 2).is_none()
            && names.symbols.get(word, 2).is_none()
            && !self.outer.maybe_declared.contains(word)
        {
            let message = format!("the predicate `{word}/2` is not declared");
            let note = "quantifiers are written `forall X: Premise ==> exists Y: Conclusion`";
            self.error(Problem::error(term.span, message).note(note));
            return Goal::And(Vec::new());
        }
        self.goal(term)
    }

    /// Counts each quantifier as an occurrence, so that no `not` or `eta` takes its variable for a
    /// local one, and returns the existential variables. The first `in_premise` variables are
    /// those of the premise.
    pub(super) fn quantify(
        &mut self,
        property: &WrittenProperty,
        in_premise: usize,
    ) -> Vec<VariableId> {
        let universal = property.universal.iter().map(|term| (term, false));
        let existential = property.existential.iter().map(|term| (term, true));
        let (mut quantified, mut witnesses) = (Vec::new(), Vec::new());
        for (term, is_existential) in universal.chain(existential) {
            let Some(name) = term.as_variable() else {
                continue;
            };
            let fault = match self.in_scope.get(name).copied() {
                // After another error, parts of the claim may not have been looked at.
                None if self.outer.problems.iter().any(Problem::is_error) => continue,
                None => "is quantified, but the claim does not use it",
                Some(id) if quantified.contains(&id) => "is quantified twice",
                Some(id) if is_existential && id.index() < in_premise => {
                    "is in the premise, so it cannot be after `exists`"
                }
                Some(id) => {
                    self.variables[id.index()].occurrences += 1;
                    quantified.push(id);
                    witnesses.extend(is_existential.then_some(id));
                    continue;
                }
            };
            self.error(Problem::error(term.span, format!("`{name}` {fault}")));
        }
        witnesses
    }
}

impl Sequent {
    /// A warning for each named variable that means "for some" only by default. `places` says
    /// where each variable first occurs.
    pub(super) fn defaults(&self, places: &[Span]) -> Vec<Problem> {
        let Goal::Not(denial) = &self.denial else {
            return Vec::new();
        };
        let warning = |id: &VariableId| {
            let name = &self.variables[id.index()].name;
            let message = format!("`{name}` is only in the conclusion, so it means \"for some\"");
            let note = format!(
                "to claim it of every `{name}`, put `forall {name}:` before the premise; \
                 if some will do, put `exists {name}:` after `==>`"
            );
            let warning = Problem::warning(places[id.index()], message).note(note);
            (!name.starts_with('_')).then_some(warning)
        };
        denial.locals.iter().filter_map(warning).collect()
    }

    /// Makes inputs that only the conclusion has local to its denial.
    pub(super) fn make_existential(&mut self, witnesses: &[VariableId]) {
        if let Goal::Not(denial) = &mut self.denial {
            self.inputs.retain(|id| !witnesses.contains(id));
            denial.shared.retain(|id| !witnesses.contains(id));
            denial.locals.extend(witnesses);
            denial.locals.sort_unstable();
        }
    }
}
