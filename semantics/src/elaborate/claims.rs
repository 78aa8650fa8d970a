//! Specifications and properties, as goals.
//!
//! A specification becomes a predicate with no name, whose clauses are the `spec` items. All that
//! is then to be checked has one form: a premise, and a conclusion to deny.

use rustc_hash::FxHashMap;

use super::Elaborator;
use super::declared_types::{malformed, undeclared};
use super::goals::negation;
use super::item::Item;
use super::scope::{Free, Scoper};
use crate::read::{
    Definition, Name, Problem, Term, WrittenClaims, WrittenProperty, indicator, letter,
};
use crate::{Atom, Expr, Goal, Predicate, PredicateId, Span, Variable, VariableId, deep};

/// For each specified predicate, the predicate that holds of what is intended.
pub(crate) type Intended = FxHashMap<PredicateId, PredicateId>;

/// `premise ==> conclusion`, before the checks on what it reaches.
pub(crate) struct Sequent {
    pub(crate) variables: Vec<Variable>,
    /// The variables that range over their types.
    pub(crate) inputs: Vec<VariableId>,
    /// For a claim about an atom, its arguments. The inputs determine them.
    pub(crate) arguments: Vec<VariableId>,
    pub(crate) premise: Goal,
    /// `not conclusion`.
    pub(crate) denial: Goal,
}

/// Which way an atom is held against its specification.
#[derive(Clone, Copy)]
pub(crate) enum Direction {
    DerivedIsIntended,
    IntendedIsDerived,
}

impl Elaborator<'_> {
    /// Every goal that the claims hold, for the checks on what it uses.
    pub(crate) fn goals_of_claims(&mut self, claims: &WrittenClaims) -> Vec<(Goal, Span)> {
        let twins = self.specifications(&claims.specs).into_values();
        let clauses = twins.flat_map(|twin| &self.program[twin].clauses);
        let mut goals: Vec<_> = clauses.map(|it| (it.body.clone(), it.span)).collect();
        for property in &claims.properties {
            let Sequent {
                premise, denial, ..
            } = self.property(property);
            goals.push((Goal::And(vec![premise, denial]), property.span));
        }
        goals
    }

    /// Adds a nameless predicate for each one that is specified.
    pub(crate) fn specifications(&mut self, specs: &[Definition]) -> Intended {
        let mut intended = Intended::default();
        for spec in specs {
            let terms = spec.body.iter().chain([&spec.head]);
            terms.for_each(|term| self.look_for_apply(term));
            let (id, head) = match self.subject(spec) {
                Ok(subject) => subject,
                Err(problem) => {
                    self.problems.extend(problem);
                    continue;
                }
            };
            let twin = *intended.entry(id).or_insert_with(|| {
                let own = &self.program[id];
                let mut twin =
                    Predicate::new(&format!("spec {}", own.name), own.parameters.clone());
                twin.type_names.clone_from(&own.type_names);
                self.add_nameless_predicate(twin)
            });
            self.clause(twin, head, spec.body.as_ref(), spec.span);
        }
        intended
    }

    /// The predicate that a clause or specification is about, and the arguments of its head.
    pub(crate) fn subject<'t>(
        &mut self,
        clause: &'t Definition,
    ) -> Result<(PredicateId, &'t [Term]), Option<Problem>> {
        let head = &clause.head;
        if clause.is_rule {
            let problem = Problem::error(head.span, "only a predicate can have a specification");
            let note = "say what a function does with `property f(X) = Value.`";
            return Err(Some(problem.note(note)));
        }
        let Some((name, arguments)) = head.functor() else {
            return Err(Some(malformed(head, "spec name(X, Y) :- Goal.")));
        };
        let arity = arguments.len();
        match self.program.names().predicates.get(name, arity) {
            Some(id) if self.program[id].defined => Ok((id, arguments)),
            _ if self.maybe_declared.contains(name) => Err(None),
            _ => {
                let note = self.advice.on_goal(&self.program, name, arity);
                let problem = match self.is_typeless() {
                    true => {
                        let name = indicator(name, arity);
                        Problem::error(head.span, format!("the predicate `{name}` is not defined"))
                    }
                    false => undeclared(head.span, "predicate", name, arity),
                };
                Err(Some(problem.notes(note)))
            }
        }
    }

    /// With no premise, the conclusion is claimed of all values of its named variables.
    pub(crate) fn property(&mut self, property: &WrittenProperty) -> Sequent {
        self.look_for_apply(&property.premise);
        self.look_for_apply(&property.conclusion);
        let mut item = Item::new(self, Vec::new(), property.span);
        let premise = item.quantifier_free(&property.premise);
        let in_premise = item.variables.len();
        let conclusion = item.quantifier_free(&property.conclusion);
        let witnesses = item.quantify(property, in_premise);
        if property.premise.as_atom() == Some("true") {
            let named = item
                .variables
                .iter_mut()
                .filter(|it| !it.name.starts_with('_'));
            named
                .filter(|it| !it.bound)
                .for_each(|it| it.occurrences += 1);
        }
        let denial = negation(conclusion, property.conclusion.span);
        let places: Vec<_> = item.variables.iter().map(|it| it.first).collect();
        let mut sequent = item.sequent(premise, denial, Vec::new());
        self.problems.extend(sequent.defaults(&places));
        sequent.make_existential(&witnesses);
        sequent
    }

    /// The step of rule induction for one clause: if its premises are intended, so is its head.
    ///
    /// A negated premise keeps its own meaning, since it is about a stratum that is finished.
    pub(crate) fn induction_step(
        &mut self,
        id: PredicateId,
        clause: &Definition,
        intended: &Intended,
    ) -> Sequent {
        let mut item = Item::new(self, Vec::new(), clause.span);
        let (atom, arguments) = item.general_atom(id, |_| "_".into());
        let (_, head) = clause.head.functor().unwrap_or_default();
        let mut equations = Vec::new();
        for (&argument, term) in arguments.iter().zip(head) {
            let ty = item.variables[argument.index()].ty;
            let value = item.expr(term, ty, super::expressions::Role::Value);
            equations.push(Goal::Equal(
                Expr::Variable(argument),
                value,
                ty.placeholder(),
            ));
            item.variables[argument.index()].occurrences += 1;
        }
        let body = clause.body.iter().map(|body| item.goal(body));
        let mut premise = Goal::And(body.chain(equations).collect());
        let mut conclusion = Goal::Atom(atom);
        assume(&mut premise, intended);
        assume(&mut conclusion, intended);
        item.sequent(premise, negation(conclusion, clause.head.span), arguments)
    }

    /// A predicate against its specification, on any arguments.
    pub(crate) fn inclusion(
        &mut self,
        id: PredicateId,
        direction: Direction,
        intended: &Intended,
        span: Span,
    ) -> Sequent {
        let mut item = Item::new(self, Vec::new(), span);
        let (atom, _) = item.general_atom(id, |position| letter(position).into());
        (item.variables.iter_mut()).for_each(|variable| variable.occurrences += 1);
        let derived = Goal::Atom(atom);
        let mut meant = derived.clone();
        assume(&mut meant, intended);
        let (premise, conclusion) = match direction {
            Direction::DerivedIsIntended => (derived, meant),
            Direction::IntendedIsDerived => (meant, derived),
        };
        item.sequent(premise, negation(conclusion, span), Vec::new())
    }
}

impl Item<'_, '_> {
    /// A predicate applied to new variables.
    fn general_atom(
        &mut self,
        predicate: PredicateId,
        name: impl Fn(usize) -> Name,
    ) -> (Atom, Vec<VariableId>) {
        let declared = &self.outer.program[predicate];
        let types = self.types.unknowns(declared.type_parameters);
        let parameters = self.types.instantiate_each(&declared.parameters, &types);
        let span = self.span;
        let variables: Vec<_> = (parameters.into_iter().enumerate())
            .map(|(position, ty)| self.variable(&name(position), span, ty))
            .collect();
        let atom = Atom {
            demand: None,
            predicate,
            types: types.into_iter().map(|ty| ty.placeholder()).collect(),
            arguments: variables.iter().copied().map(Expr::Variable).collect(),
            span,
        };
        (atom, variables)
    }

    fn sequent(self, mut premise: Goal, mut denial: Goal, arguments: Vec<VariableId>) -> Sequent {
        let (mut scoper, mut free) = (Scoper::new(self), Free::new());
        scoper.goal(&mut premise, &mut free);
        scoper.goal(&mut denial, &mut free);
        for argument in &arguments {
            free.remove(argument);
        }
        Sequent {
            variables: scoper.finish(),
            inputs: free.into_keys().collect(),
            arguments,
            premise,
            denial,
        }
    }
}

/// Reads each positive atom as what its predicate is meant to be.
fn assume(goal: &mut Goal, intended: &Intended) {
    deep(|| match goal {
        Goal::Atom(atom) => {
            atom.predicate = *intended.get(&atom.predicate).unwrap_or(&atom.predicate);
        }
        Goal::And(goals) | Goal::Or(goals) => goals.iter_mut().for_each(|it| assume(it, intended)),
        _ => {}
    });
}
