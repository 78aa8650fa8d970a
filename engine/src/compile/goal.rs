//! Goals, from left to right.

use phi_semantics::{Atom, Builtin, Callee, Demand, Expr, Goal, Negation, VariableId};

use super::body::{Body, FAIL};
use super::builtins::{as_test, operator, orderings};
use super::clauses::Premises;
use super::expr::{Operand, is_call};
use super::head::occurs_once;
use super::walk::{Node, is_data, walk};
use super::{Job, Lifted, Outputs};
use crate::Optimisation;
use crate::code::word::Word;
use crate::code::{Entry, Label, Meaning, Op, Reg, Routine, Same};

/// How many ways a predicate is compiled, by which arguments are outputs, besides the general one.
const VARIANTS: usize = 4;

/// A predicate with more clauses is compiled in the general way only.
const MOST_SPECIALISED_CLAUSES: usize = 32;

fn is_arithmetic(expr: &Expr) -> bool {
    matches!(expr, Expr::Integer(_))
        || matches!(expr, Expr::Call(callee, ..) if operator(callee).is_some())
}

impl<'p> Body<'_, 'p> {
    /// Solves goals, given a variable for the derivation of each premise if those are recorded.
    /// With `then_return`, the procedure ends there.
    pub(super) fn goals(&mut self, goals: &[&'p Goal], premises: &Premises, then_return: bool) {
        for (index, goal) in goals.iter().enumerate() {
            let Some((entry, mut arguments)) = self.goal(goal) else {
                continue;
            };
            arguments.extend(premises.get(&std::ptr::from_ref(*goal)));
            if then_return && index + 1 == goals.len() {
                return self.execute(entry, &arguments);
            }
            self.call(entry, &arguments);
        }
        if then_return {
            self.succeed();
        }
    }

    /// Solves a goal in line, or returns the procedure that does, with its arguments.
    fn goal(&mut self, goal: &'p Goal) -> Option<(Label, Vec<Reg>)> {
        if self.compiler.is_strict && !self.scope.owner.captured.is_empty() {
            self.oblige_captured(goal);
        }
        match goal {
            Goal::Atom(atom) => return Some(self.atom(atom)),
            Goal::Or(branches) => return Some(self.or(branches)),
            Goal::Not(negation) => self.not(negation),
            Goal::Equal(left, right, _) => match as_test(goal) {
                Some((call, wanted)) => self.test(call, wanted),
                None => self.equation(left, right),
            },
            Goal::Write(expr) => {
                let term = self.lazy(expr);
                self.emit(Op::Record(Entry::Write, term));
            }
            Goal::Newline => {
                let nothing = self.constant(Word::NIL);
                self.emit(Op::Record(Entry::Newline, nothing));
            }
            _ => {
                self.unsupported("this kind of goal");
            }
        }
        None
    }

    /// Checks what one of Prolog's tests demands of its arguments.
    fn require(&mut self, demand: Demand, atom: &'p Atom) {
        let (left, right) = match (demand, &atom.arguments[..]) {
            (Demand::Identity | Demand::Order, [.., left, right]) => {
                (self.lazy(left), self.lazy(right))
            }
            (_, [first, ..]) => (self.lazy(first), self.constant(Word::NIL)),
            (_, []) => return,
        };
        let index = self.constant(Word::index(self.compiler.code.demands.len()));
        self.compiler.code.demands.push((demand, atom.span));
        self.call_routine(Routine::Require, &[index, left, right]);
    }

    fn atom(&mut self, atom: &'p Atom) -> (Label, Vec<Reg>) {
        if let Some(demand) = atom.demand {
            self.require(demand, atom);
        }
        // The other arguments go first: a variable that occurs in one of them is no output.
        let build = |argument: &'p Expr| match argument {
            Expr::Variable(_) => None,
            _ if self
                .compiler
                .datalog
                .eager
                .contains(&std::ptr::from_ref(argument)) =>
            {
                Some(self.operand(Operand::Expr(argument)))
            }
            _ => Some(self.argument(argument)),
        };
        let built: Vec<Option<Reg>> = atom.arguments.iter().map(build).collect();
        let outputs = self.outputs(atom.arguments.iter().map(|argument| match *argument {
            Expr::Variable(variable) if occurs_once(variable, &atom.arguments) => Some(variable),
            _ => None,
        }));
        let mut arguments = self.type_arguments(&atom.types);
        for (argument, built) in atom.arguments.iter().zip(built) {
            arguments.push(built.unwrap_or_else(|| self.lazy(argument)));
        }
        let compiler = &mut *self.compiler;
        let mut job = Job::Predicate(atom.predicate, outputs);
        if compiler.datalog.tabled.contains_key(&atom.predicate) {
            job = Job::Table(atom.predicate);
        } else if outputs != 0 && !compiler.jobs.contains(&job) {
            let variants = compiler.variants.entry(atom.predicate).or_default();
            *variants += 1;
            if *variants > VARIANTS
                || compiler.program[atom.predicate].clauses.len() > MOST_SPECIALISED_CLAUSES
            {
                job = Job::Predicate(atom.predicate, 0);
            }
        }
        (compiler.procedure(job), arguments)
    }

    fn outputs(&self, arguments: impl Iterator<Item = Option<VariableId>>) -> Outputs {
        let is_output = |argument: Option<VariableId>| {
            self.compiler.uses(Optimisation::Outputs)
                && argument.is_some_and(|variable| self.scope.is_output(variable))
        };
        (0..Outputs::BITS)
            .zip(arguments)
            .map(|(bit, argument)| Outputs::from(is_output(argument)) << bit)
            .sum()
    }

    /// A disjunction is a predicate with a clause for each branch, and so is indexed like one.
    fn or(&mut self, branches: &'p [Goal]) -> (Label, Vec<Reg>) {
        let (inside, scope) = (self.compiler.uses_in(branches), &self.scope);
        let is_passed = |(id, count): &&(VariableId, usize)| {
            scope.registers.contains_key(id) || *count < scope.owner.occurrences[id.index()]
        };
        let passed: Vec<_> = inside.iter().filter(is_passed).map(|(id, _)| *id).collect();
        let outputs = self.outputs(passed.iter().copied().map(Some));
        self.lift(Lifted::Disjunction(branches, outputs), &passed)
    }

    fn not(&mut self, negation: &'p Negation) {
        for variable in &negation.shared {
            self.variable(*variable);
        }
        let (holds, is_prolog) = (self.label(), self.compiler.program.is_prolog());
        let sides = match &negation.goal {
            // Under the strict reading, even a term that is the same as itself must have a value.
            Goal::Equal(left, right, _)
                if (negation.locals.is_empty() || is_prolog)
                    && !(self.compiler.is_strict
                        && negation
                            .shared
                            .iter()
                            .any(|id| self.scope.owner.captured.contains(id)))
                    && is_data(left)
                    && is_data(right) =>
            {
                for local in &negation.locals {
                    self.variable(*local);
                }
                Some((self.lazy(left), self.lazy(right)))
            }
            _ => None,
        };
        if let Some((left, right)) = sides {
            self.emit(Op::Same(Same {
                left,
                right,
                force: false,
                yes: FAIL,
                no: holds,
            }));
        }
        let goal = self.closure(
            Lifted::Negation(negation),
            &negation.shared,
            Meaning::Negated(negation.span),
        );
        let goal = self.register(goal);
        match sides {
            Some((left, right)) if is_prolog => {
                let locals: Vec<_> = negation
                    .locals
                    .iter()
                    .map(|&id| self.variable(id))
                    .collect();
                let locals = self.tuple(&locals);
                self.call_routine(Routine::Distinguish, &[goal, left, right, locals])
            }
            Some((left, right)) => self.call_routine(Routine::NegateEquation, &[goal, left, right]),
            None => self.call_routine(Routine::Negate, &[goal]),
        };
        self.place(holds);
    }

    /// A description can carry a call from a rule's argument into a goal. There the strict reading
    /// wants its value, as if it were written in the goal.
    fn oblige_captured(&mut self, goal: &'p Goal) {
        let mut captured: Vec<Reg> = Vec::new();
        walk([Node::Goal(goal)], |node| {
            if let Node::Expr(Expr::Variable(variable)) = node
                && self.scope.owner.captured.contains(variable)
            {
                captured.extend(self.scope.registers.get(variable));
            }
            matches!(
                node,
                Node::Goal(Goal::Atom(_) | Goal::Equal(..)) | Node::Expr(Expr::Construct(..))
            )
        });
        for term in captured {
            self.emit(Op::Record(Entry::StrictCall, term));
        }
    }

    /// `call = wanted`.
    fn test(&mut self, call: &'p Expr, wanted: bool) {
        let Expr::Call(callee, arguments, _) = call else {
            return;
        };
        if let Some(guard) = self.compiler.guard(call, wanted, &self.scope.registers)
            && self.decides(&guard) == Some(true)
        {
            return;
        }
        match (callee, &arguments[..]) {
            // Arithmetic gives an integer or no value, so `eq` is true of just what unifies with it.
            (
                Callee::Eq(_),
                [Expr::Variable(variable), number] | [number, Expr::Variable(variable)],
            ) if wanted && is_arithmetic(number) && self.scope.is_output(*variable) => {
                self.use_variables(number);
                let value = self.operand(Operand::Expr(number));
                self.unify_variable(*variable, value);
            }
            (Callee::Eq(_) | Callee::Builtin(Builtin::And | Builtin::Or), _) => {
                self.condition(call, wanted)
            }
            _ if orderings(callee).is_some() => self.condition(call, wanted),
            _ => {
                let (value, wanted) = (self.evaluated(call), self.constant(Word::boolean(wanted)));
                self.emit(Op::Unify(value, wanted));
            }
        }
    }

    fn condition(&mut self, call: &'p Expr, wanted: bool) {
        self.use_variables(call);
        self.branch(Operand::Expr(call), wanted, FAIL);
    }

    /// An outermost call that unification is sure to evaluate.
    fn evaluated(&mut self, call: &'p Expr) -> Reg {
        self.use_variables(call);
        let value = self.operand(Operand::Expr(call));
        if self.compiler.is_strict {
            self.emit(Op::Record(Entry::StrictCall, value));
        }
        value
    }

    fn equation(&mut self, left: &'p Expr, right: &'p Expr) {
        let is_builtin_call =
            |expr: &Expr| matches!(expr, Expr::Call(Callee::Builtin(_) | Callee::Eq(_), ..));
        let is_pattern = |expr: &Expr| matches!(expr, Expr::Construct(..) | Expr::Integer(_));
        match (left, right) {
            (Expr::Variable(variable), other) | (other, Expr::Variable(variable))
                if self.scope.is_output(*variable) =>
            {
                let value = self.argument(other);
                self.unify_variable(*variable, value);
            }
            // Only as thunks can two calls be kept across backtracking, or run backwards.
            (call, other) | (other, call)
                if is_call(call)
                    && (is_pattern(other) || is_builtin_call(left) && is_call(other)) =>
            {
                let value = self.evaluated(call);
                self.get(value, other);
            }
            (variable @ Expr::Variable(_), other)
            | (other, variable @ Expr::Variable(_))
            | (variable, other) => {
                let value = self.argument(variable);
                self.get(value, other);
            }
        }
    }
}
