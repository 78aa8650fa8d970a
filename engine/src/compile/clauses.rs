//! The procedures that solve goals, and the derivations that they record.
//!
//! When derivations are asked for, each takes a last argument, an unbound variable, and binds it
//! to its step before it solves its premises. When they are not, none of that is compiled.

use std::rc::Rc;

use indexmap::IndexMap;
use phi_semantics::{
    Clause, ConstructorId, Eta, Expr, Goal, Origin, PredicateId, Type, Variable, VariableId,
};
use rustc_hash::FxBuildHasher;

use super::Lifted;
use super::body::{Body, Owner, Scope};
use super::datalog::Tabling;
use super::facts::Run;
use super::walk::{Node, clause_parts, conjuncts, free_in};
use super::{Job, Outputs};
use crate::code::word::Word;
use crate::code::{Entry, Label, Meaning, Op, Reg, Routine, Tabled};

/// In the order written, a variable for the derivation of each premise, if those are recorded.
pub(super) type Premises = IndexMap<*const Goal, Reg, FxBuildHasher>;

/// A clause, or a branch of a disjunction.
pub(super) struct Alternative<'p> {
    pub(super) scope: Scope<'p>,
    pub(super) head: &'p [Expr],
    written: &'p Goal,
    /// Its goals, in the order in which they run.
    pub(super) body: Vec<&'p Goal>,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Clause(PredicateId, usize),
    Branch(usize),
}

/// A procedure's arguments, other than types.
pub(super) struct Call {
    pub(super) arguments: Vec<Reg>,
    outputs: Outputs,
    pub(super) derivation: Option<Reg>,
}

impl Call {
    pub(super) fn is_output(&self, index: usize) -> bool {
        index < Outputs::BITS as usize && self.outputs >> index & 1 == 1
    }
}

/// Whether a goal has a derivation of its own.
fn is_premise(goal: &Goal) -> bool {
    matches!(goal, Goal::Atom(_) | Goal::Or(_))
}

impl<'p> Body<'_, 'p> {
    pub(super) fn query(&mut self) {
        let query = self.compiler.query;
        // A query that only evaluates a term has no choice to come back from.
        let only_evaluates = matches!(
            &*query.goal,
            Goal::Equal(Expr::Variable(_), ..) | Goal::Equal(_, Expr::Variable(_), _)
        );
        self.scope.owner = Rc::new(Owner {
            closes_calls: !only_evaluates,
            ..Owner::new(&query.variables, 0, [Node::Goal(&query.goal)])
        });
        // Nothing reads the answer before the end, so it does not keep these from being outputs.
        let shown: Vec<Reg> = query
            .shown
            .iter()
            .map(|variable| self.declare(*variable))
            .collect();
        let answer = self.tuple(&shown);
        self.emit(Op::Record(Entry::Obligation, answer));
        self.require_values(&query.variables, &[], &query.goal);
        self.solve(&query.goal, Origin::Query, Entry::Root);
        self.execute(Routine::Finish as Label, &[]);
    }

    pub(super) fn description(&mut self, eta: &'p Eta) {
        self.emit(Op::Guess);
        let value = self.declare(eta.variable);
        self.require_values(self.scope.owner.variables, &[], &eta.goal);
        self.solve(&eta.goal, Origin::Eta(eta.site), Entry::Choice);
        self.emit(Op::Enter(value));
    }

    /// Solves a goal whose derivation goes in the ledger.
    fn solve(&mut self, goal: &'p Goal, origin: Origin, entry: Entry) {
        let goals = self.compiler.datalog.ordered(goal);
        let premises = self.premises(goal);
        if self.compiler.records_derivations {
            self.declare_all(&goals);
            let step = self.step(origin, &[], &premises);
            self.emit(Op::Record(entry, step));
        }
        self.goals(&goals, &premises, false);
    }

    pub(super) fn set(&mut self, set: &'p Eta) {
        let (program, ranks) = (self.compiler.program, &mut self.compiler.code.ranks);
        if ranks.is_empty() {
            let mut ids: Vec<_> = program.constructors().collect();
            ids.sort_by_key(|&id| {
                (
                    id != ConstructorId::NIL,
                    program[id].fields.len(),
                    &program[id].name,
                )
            });
            ranks.resize(ids.len(), 0);
            (ids.into_iter().zip(0..)).for_each(|(id, rank)| ranks[id.index()] = rank);
        }
        self.emit(Op::Guess);
        let goal = self.closure(
            Lifted::Member(set),
            &set.captured,
            Meaning::Negated(set.span),
        );
        let (goal, list) = (self.register(goal), self.new_variable());
        self.call_routine(Routine::Aggregate, &[goal, list]);
        self.emit(Op::Enter(list));
    }

    /// The goal of a negation or a set, whose derivations are not kept.
    pub(super) fn goal_apart(&mut self, goal: &'p Goal) {
        self.require_values(self.scope.owner.variables, &[], goal);
        let goals = self.compiler.datalog.ordered(goal);
        let premises = self.premises(goal);
        self.goals(&goals, &premises, true);
    }

    pub(super) fn predicate(&mut self, id: PredicateId, outputs: Outputs) {
        let predicate = &self.compiler.program[id];
        let types = self.parameters(self.compiler.type_arguments(predicate.type_parameters));
        let arguments = self.parameters(predicate.parameters.len());
        let call = Call {
            arguments,
            outputs,
            derivation: self.derivation_parameter(),
        };
        let runs = self.compiler.runs(predicate);
        let Some((last, earlier)) = runs.split_last() else {
            return self.alternatives(&[], &call);
        };
        for run in earlier {
            let next = self.label();
            self.emit(Op::Try(next));
            self.run(id, run, &types, &call);
            self.place(next);
            (self.scope, self.knowledge) = Default::default();
        }
        self.run(id, last, &types, &call);
    }

    fn run(&mut self, id: PredicateId, run: &Run, types: &[Reg], call: &Call) {
        if run.is_table {
            return self.facts(id, run.clauses.clone(), call);
        }
        let clauses = &self.compiler.program[id].clauses[run.clauses.clone()];
        let alternative = |(index, clause): (usize, &'p Clause)| {
            let owner = Owner {
                closes_calls: true,
                ..Owner::new(&clause.variables, types.len(), clause_parts(clause))
            };
            let scope = Scope::new(Rc::new(owner), types);
            Alternative {
                scope,
                head: &clause.head,
                written: &clause.body,
                body: self.compiler.datalog.ordered(&clause.body),
                source: Source::Clause(id, index),
            }
        };
        let alternatives: Vec<Alternative> =
            run.clauses.clone().zip(clauses).map(alternative).collect();
        self.alternatives(&alternatives, call);
    }

    /// Hands a call of a tabled predicate to the machine, as a goal that enters its clauses.
    pub(super) fn table(&mut self, id: PredicateId) {
        let predicate = &self.compiler.program[id];
        let arguments = self.parameters(
            self.compiler.type_arguments(predicate.type_parameters) + predicate.parameters.len(),
        );
        let derivation = self
            .derivation_parameter()
            .unwrap_or_else(|| self.constant(Word::NIL));
        let Tabling {
            component,
            is_datalog,
        } = self.compiler.datalog.tabled[&id];
        self.compiler.code.tabled.push(Tabled {
            component,
            is_datalog,
            is_declared: predicate.tabled,
        });
        let number = self.constant(Word::index(self.compiler.code.tabled.len() - 1));
        let clauses = self.compiler.procedure(Job::Predicate(id, 0));
        let symbol = self
            .compiler
            .symbol(Meaning::Internal, arguments.len(), clauses);
        let goal = self.structure(symbol, &arguments);
        self.execute(Routine::Table as Label, &[number, goal, derivation]);
    }

    pub(super) fn disjunction(
        &mut self,
        branches: &'p [Goal],
        passed: &[VariableId],
        outputs: Outputs,
    ) {
        let call = Call {
            arguments: Vec::new(),
            outputs,
            derivation: self.derivation_parameter(),
        };
        let unaliased = passed
            .iter()
            .enumerate()
            .filter(|(index, _)| call.is_output(*index));
        self.scope
            .unaliased
            .extend(unaliased.map(|(_, variable)| variable));
        let alternative = |(index, branch)| Alternative {
            scope: self.scope.clone(),
            head: &[],
            written: branch,
            body: self.compiler.datalog.ordered(branch),
            source: Source::Branch(index),
        };
        let alternatives: Vec<Alternative> = branches.iter().enumerate().map(alternative).collect();
        self.alternatives(&alternatives, &call);
    }

    fn derivation_parameter(&mut self) -> Option<Reg> {
        self.parameters(usize::from(self.compiler.records_derivations))
            .pop()
    }

    /// Unifies the head and solves the body.
    pub(super) fn alternative(&mut self, alternative: &Alternative<'p>, call: &Call) {
        self.scope = alternative.scope.clone();
        self.require_values(
            self.scope.owner.variables,
            alternative.head,
            alternative.written,
        );
        let head = || call.arguments.iter().zip(alternative.head).enumerate();
        // The outputs go last, when their patterns' variables have values to put in them.
        for (_, (argument, pattern)) in head().filter(|(index, _)| !call.is_output(*index)) {
            self.get(*argument, pattern);
        }
        for (_, (argument, pattern)) in head().filter(|(index, _)| call.is_output(*index)) {
            self.put(*argument, pattern);
        }
        let premises = self.premises(alternative.written);
        if let Some(variable) = call.derivation {
            let value = match alternative.source {
                Source::Clause(id, index) => {
                    self.declare_all(&alternative.body);
                    self.step(Origin::Clause(id, index), &call.arguments, &premises)
                }
                Source::Branch(index) => {
                    let symbol = self
                        .compiler
                        .symbol(Meaning::Branch(index), premises.len(), 0);
                    self.structure(symbol, &Vec::from_iter(premises.values().copied()))
                }
            };
            self.emit(Op::Bind { variable, value });
        }
        let plans = &self.compiler.datalog.plans;
        match plans.get(&std::ptr::from_ref(alternative.written)).cloned() {
            Some(plan) => self.planned_goals(&plan, &premises),
            None => self.goals(&alternative.body, &premises, true),
        }
    }

    fn premises(&mut self, goal: &Goal) -> Premises {
        if !self.compiler.records_derivations {
            return Premises::default();
        }
        let premises = conjuncts(goal).into_iter().filter(|goal| is_premise(goal));
        premises
            .map(|goal| (std::ptr::from_ref(goal), self.new_variable()))
            .collect()
    }

    /// Under the strict reading a variable stands for a value. So a goal has no instance if one
    /// of the variables that it introduces has a type with none.
    fn require_values(&mut self, variables: &[Variable], head: &[Expr], goal: &Goal) {
        let is_empty = |variable: &Variable| matches!(variable.ty, Type::Data(id, _) if self.compiler.program[id].is_empty);
        if !self.compiler.is_strict || !variables.iter().any(is_empty) {
            return;
        }
        let free = free_in(head.iter().map(Node::Expr).chain([Node::Goal(goal)]));
        let mut introduced = free.iter().filter(|id| self.scope.is_output(**id));
        if introduced.any(|id| is_empty(&variables[id.index()])) {
            self.emit(Op::Fail);
        }
    }

    fn declare_all(&mut self, goals: &[&'p Goal]) {
        for variable in free_in(goals.iter().copied().map(Node::Goal)) {
            self.declare(variable);
        }
    }

    /// A step of a derivation, which binds every variable met so far.
    pub(super) fn step(&mut self, origin: Origin, arguments: &[Reg], premises: &Premises) -> Reg {
        let premises = Vec::from_iter(premises.values().copied());
        let mut bindings: Vec<(VariableId, Reg)> = self
            .scope
            .registers
            .iter()
            .map(|(id, register)| (*id, *register))
            .collect();
        bindings.sort_unstable();
        let (variables, values): (Vec<VariableId>, Vec<Reg>) = bindings.into_iter().unzip();
        let fields = [&self.scope.types[..], arguments, &values, &premises].concat();
        let meaning = Meaning::Step {
            origin,
            types: self.scope.types.len(),
            arguments: arguments.len(),
            variables,
        };
        let symbol = self.compiler.symbol(meaning, fields.len(), 0);
        self.structure(symbol, &fields)
    }
}
