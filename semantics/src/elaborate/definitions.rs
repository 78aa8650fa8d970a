//! Whole clauses, rules and queries.

use super::Elaborator;
use super::expressions::Role;
use super::item::{Item, MISMATCH};
use super::scope::{Free, Scoper};
use crate::analysis::singletons;
use crate::program::Vertex;
use crate::read::{Definition, Items, Problem, Term};
use crate::{FunctionId, Goal, PredicateId, Rule, Span, Variable, VariableId};

/// The goal of a query, before the checks on what it reaches.
pub(crate) struct CoreGoal {
    pub(crate) variables: Vec<Variable>,
    pub(crate) shown: Vec<VariableId>,
    pub(crate) goal: Goal,
    /// What it has that cannot be run.
    pub(crate) refusals: Vec<Problem>,
}

impl Elaborator<'_> {
    pub(crate) fn phi_items(&mut self, items: &Items) {
        self.declare(items);
        for definition in &items.definitions {
            let terms = definition.body.iter().chain([&definition.head]);
            terms.for_each(|term| self.look_for_apply(term));
        }
        self.infer_signatures(&items.definitions);
        for definition in &items.definitions {
            self.define(definition);
        }
    }

    /// Adds a clause or rule. One whose head defines nothing has been reported already.
    fn define(&mut self, definition: &Definition) {
        let (Some((_, arguments)), Some(owner)) =
            (definition.head.functor(), self.owner(definition))
        else {
            return;
        };
        let (known, span) = (self.problems.len(), definition.span);
        match (owner, &definition.body) {
            (Vertex::Predicate(id), body) => self.clause(id, arguments, body.as_ref(), span),
            (Vertex::Function(id), Some(right)) => self.rule(id, arguments, right, span),
            _ => {}
        }
        for problem in self.problems.split_off(known) {
            let note = problem
                .message
                .starts_with(MISMATCH)
                .then(|| self.on_inferred(owner))
                .flatten();
            self.problems.push(problem.notes(note));
        }
    }

    /// The head has the declared types exactly; each atom of the body, any instance of its own.
    pub(super) fn clause(
        &mut self,
        id: PredicateId,
        head: &[Term],
        body: Option<&Term>,
        span: Span,
    ) {
        let mut item = Item::new(self, self.program[id].type_names.clone(), span);
        let rigid = item.rigid_types();
        let parameters = (item.types).instantiate_each(&item.outer.program[id].parameters, &rigid);
        let head = item.exprs(head, &parameters);
        let body = body.map_or(Goal::And(Vec::new()), |body| item.goal(body));
        item.warn_of_singletons();
        let clause = Scoper::new(item).clause(head, body, span);
        self.predicate_mut(id).clauses.push(clause);
    }

    pub(super) fn rule(&mut self, id: FunctionId, left: &[Term], right: &Term, span: Span) {
        let mut item = Item::new(self, self.program[id].type_names.clone(), span);
        let rigid = item.rigid_types();
        let function = &item.outer.program[id];
        let parameters = item.types.instantiate_each(&function.parameters, &rigid);
        let result = item.types.instantiate(&function.result, &rigid);
        let mut left = item.exprs(left, &parameters);
        let mut right = item.expr(right, result, Role::Value);
        item.warn_of_singletons();
        let mut scoper = Scoper::new(item);
        let (mut on_left, mut on_right) = (Free::new(), Free::new());
        scoper.exprs(&mut left, &mut on_left);
        scoper.expr(&mut right, &mut on_right);
        on_right.retain(|variable, _| !on_left.contains_key(variable));
        let mut rule = Rule::new(scoper.finish(), left, right, span);
        rule.fresh = on_right.into_keys().collect();
        self.function_mut(id).rules.push(rule);
    }

    pub(crate) fn phi_query(&mut self, term: &Term) -> CoreGoal {
        self.look_for_apply(term);
        let mut item = Item::new(self, Vec::new(), term.span);
        let mut goal = item.goal(term);
        let mut shown = Vec::new();
        for (position, variable) in item.variables.iter_mut().enumerate() {
            if !variable.bound && !variable.name.starts_with('_') {
                variable.occurrences += 1;
                shown.push(VariableId(position as u32));
            }
        }
        let mut scoper = Scoper::new(item);
        scoper.goal(&mut goal, &mut Free::new());
        CoreGoal {
            variables: scoper.finish(),
            shown,
            goal,
            refusals: Vec::new(),
        }
    }
}

impl Item<'_, '_> {
    fn warn_of_singletons(&mut self) {
        let lone = self.variables.iter().filter(|it| it.occurrences == 1);
        let warning = singletons(lone.map(|variable| (&variable.name, variable.first)));
        self.outer.problems.extend(warning);
    }
}
