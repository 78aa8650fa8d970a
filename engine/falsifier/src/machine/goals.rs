//! Goals: conjunction, disjunction, resolution and negation.

use phi_semantics::{Clause, Expr, Goal, Negation, PredicateId, Type, deep};

use super::graph::{Cell, Id, Row, UNSET};
use super::reduce::Likeness;
use super::{Failure, Halt, Machine};
use crate::causes::Causes;
use crate::order::Alternative;
use crate::shapes::ShapeId;

/// The first of the tasks that are left.
pub(super) type Next = Option<u32>;

#[derive(Clone, Copy)]
pub(super) struct Task<'p> {
    work: Work<'p>,
    /// The choices that made it necessary.
    causes: Causes,
    /// About how large a random derivation of it should be.
    fuel: u32,
    next: Next,
}

/// All but a goal have their nodes already, so that no evaluation is lost when they halt.
#[derive(Clone, Copy)]
pub(super) enum Work<'p> {
    Goal(&'p Goal, Row),
    Atom(PredicateId, Row),
    Unify(Id, Id),
    /// `not A = B`, with the first node that was made for it.
    Differ([Id; 2], &'p Type, &'p Negation, Row, Id),
    Deny(&'p Negation, Row),
}

/// What a step leaves to do.
enum Progress {
    Continue(Next),
    /// It made a choice, and under that solved all the tasks that followed.
    Solved,
}

impl<'p> Machine<'p> {
    pub(super) fn push(&mut self, work: Work<'p>, causes: Causes, fuel: u32, next: Next) -> Next {
        self.tasks.push(Task {
            work,
            causes,
            fuel,
            next,
        });
        Some(self.tasks.len() as u32 - 1)
    }

    /// Solves some tasks, and leaves the graph as that solution has it. It halts only for a node
    /// from outside the present negation.
    pub(super) fn solve(&mut self, mut next: Next) -> Result<(), Failure> {
        while let Some(at) = next {
            let task = self.tasks[at as usize];
            next = match self.step(task) {
                Ok(Progress::Continue(next)) => next,
                Ok(Progress::Solved) => break,
                Err(Failure::Halt(halt)) => return self.resume(halt, next, task.fuel),
                Err(failure) => return Err(failure),
            };
        }
        Ok(())
    }

    fn step(&mut self, task: Task<'p>) -> Result<Progress, Failure> {
        self.tick()?;
        let (causes, fuel, next) = (task.causes, task.fuel, task.next);
        let work = match task.work {
            Work::Goal(Goal::And(goals), variables) => {
                let push = |next, goal| self.push(Work::Goal(goal, variables), causes, fuel, next);
                return Ok(Progress::Continue(goals.iter().rev().fold(next, push)));
            }
            Work::Goal(Goal::Or(goals), variables) => {
                let each = (0..goals.len()).map(|index| Alternative { index, branches: 0 });
                let order = self.arranged(each.collect(), 0, fuel);
                self.choose(order, causes, |machine, branch, choice| {
                    let goal = Work::Goal(&goals[branch.index], variables);
                    Ok(machine.push(goal, causes | choice, fuel, next))
                })?;
                return Ok(Progress::Solved);
            }
            Work::Goal(goal, variables) => match self.prepare(goal, variables)? {
                Some(work) => work,
                None => return Ok(Progress::Continue(next)),
            },
            Work::Atom(predicate, arguments) => return self.resolve(predicate, arguments, task),
            Work::Unify(left, right) => {
                self.unify(left, right, causes, fuel)?;
                return Ok(Progress::Continue(next));
            }
            Work::Differ(sides, ty, negation, variables, first) => {
                let mut why = causes;
                match self.compare(sides[0], sides[1], ShapeId::UNKNOWN, &mut why) {
                    Ok(Likeness::Same) => return Err(self.denial_fails(negation, why)),
                    Ok(_) => {
                        self.support |= why;
                        return Ok(Progress::Continue(next));
                    }
                    // The negation is about all the choices of its own calls.
                    Err(Halt::Needs(id, _)) if id >= first && !self.is_accounted(id) => {
                        Work::Deny(negation, variables)
                    }
                    Err(halt) => return Err(self.typed(halt, sides, ty).into()),
                }
            }
            Work::Deny(negation, variables) => {
                self.deny(negation, variables, causes)?;
                return Ok(Progress::Continue(next));
            }
        };
        Ok(Progress::Continue(self.push(work, causes, fuel, next)))
    }

    /// The work for a goal that is no conjunction or disjunction, unless it just holds.
    fn prepare(&mut self, goal: &'p Goal, variables: Row) -> Result<Option<Work<'p>>, Halt> {
        let first = self.graph.end();
        let mut sides = |left, right| [left, right].map(|it| self.graph.delay(it, variables));
        Ok(Some(match goal {
            Goal::Equal(left, right, _) => {
                let [left, right] = sides(left, right);
                Work::Unify(left, right)
            }
            Goal::Not(negation) => match &negation.goal {
                Goal::Equal(left, right, ty) if negation.locals.is_empty() => {
                    Work::Differ(sides(left, right), ty, negation, variables, first)
                }
                _ => Work::Deny(negation, variables),
            },
            Goal::Atom(atom) => {
                let arguments = self.graph.delay_each(&atom.arguments, variables);
                Work::Atom(atom.predicate, arguments)
            }
            Goal::Write(_) | Goal::Newline => return Ok(None),
            _ => return Err(Halt::Stuck),
        }))
    }

    fn is_accounted(&self, id: Id) -> bool {
        matches!(self.graph.cell(id), Cell::Unknown(it) if it.account.is_some())
    }

    /// Inside a negation any one solution will do, so the order stays that of the program.
    fn arranged(&mut self, mut all: Vec<Alternative>, kind: usize, fuel: u32) -> Vec<Alternative> {
        if self.barrier == 0 {
            self.plan.order.arrange(&mut all, kind, fuel);
        }
        all
    }

    /// Tries each clause whose head may fit. If there is just one, that is no choice.
    fn resolve(
        &mut self,
        predicate: PredicateId,
        arguments: Row,
        task: Task<'p>,
    ) -> Result<Progress, Failure> {
        let clauses = &self.problem.query.program[predicate].clauses;
        let branches = &self.problem.branches[predicate.index()];
        let (mut reason, mut fitting) = (task.causes, Vec::new());
        let is_spent = self.barrier == 0 && self.plan.order.is_spent(task.fuel);
        self.steps += clauses.len() as u64 / 4;
        for (index, clause) in clauses.iter().enumerate() {
            match self.clash(&clause.head, arguments, Causes::NONE)? {
                Some(causes) => reason |= causes,
                None => {
                    // With no fuel left, a clause that takes a known value apart is as good as a fact.
                    let ends = is_spent && self.takes_apart(&clause.head, arguments);
                    let branches = branches.get(index).filter(|_| !ends);
                    let branches = branches.copied().unwrap_or(0);
                    fitting.push(Alternative { index, branches });
                }
            }
        }
        let enter = |machine: &mut Self, it: Alternative, causes| {
            let fuel = machine.plan.order.share(task.fuel, it.branches);
            machine.enter(&clauses[it.index], arguments, causes, fuel, task.next)
        };
        if let [only] = fitting[..] {
            return Ok(Progress::Continue(enter(self, only, reason)));
        }
        let order = self.arranged(fitting, predicate.index() * 2 + 1, task.fuel);
        self.choose(order, reason, |machine, it, choice| {
            let overdraft = u32::from(is_spent && it.branches > 0);
            machine.pay(machine.discrepancies(), overdraft, choice)?;
            Ok(enter(machine, it, task.causes | choice))
        })?;
        Ok(Progress::Solved)
    }

    /// Whether a head that fits has a constructor with fields where a value already does.
    fn takes_apart(&self, head: &[Expr], values: Row) -> bool {
        head.iter().enumerate().any(|(at, pattern)| {
            let value = self.peek(self.graph.get(values, at));
            matches!((pattern, value), (Expr::Construct(..), Cell::Data(_, row)) if row.len > 0)
        })
    }

    /// Why some values cannot fit a head, if its constructors show that.
    fn clash(&mut self, head: &[Expr], values: Row, path: Causes) -> Result<Option<Causes>, Halt> {
        for (at, pattern) in head.iter().enumerate() {
            if !matches!(pattern, Expr::Construct(..) | Expr::Integer(_)) {
                continue;
            }
            let mut path = path;
            let value = self.evaluate(self.graph.get(values, at), &mut path)?;
            let found = match (pattern, self.graph.cell(value)) {
                (_, Cell::Unknown(_)) => None,
                (Expr::Integer(a), Cell::Integer(b)) if a.try_into() == Ok(b) => None,
                (Expr::Construct(a, fields), Cell::Data(b, row)) if *a == b => {
                    deep(|| self.clash(fields, row, path))?
                }
                _ => Some(path),
            };
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The tasks of a clause: the equations that its head leaves, then its body. An equation that
    /// computes a result comes last, since the body gives it its operands.
    fn enter(
        &mut self,
        clause: &'p Clause,
        arguments: Row,
        mut causes: Causes,
        fuel: u32,
        next: Next,
    ) -> Next {
        let variables = self.graph.row(clause.variables.len());
        let mut equations: Vec<(Work, bool)> = Vec::new();
        self.head(
            &clause.head,
            arguments,
            variables,
            &mut causes,
            &mut equations,
        );
        self.graph.fill(variables);
        self.support |= causes;
        let side = |is_late: bool| {
            let alike = equations.iter().filter(move |it| it.1 == is_late);
            alike.map(|it| it.0)
        };
        let body = Work::Goal(&clause.body, variables);
        let all = side(false).chain([body]).chain(side(true));
        (all.rev()).fold(next, |next, work| self.push(work, causes, fuel, next))
    }

    /// The first occurrence of a variable just names its value, which stays unevaluated.
    fn head(
        &mut self,
        patterns: &'p [Expr],
        values: Row,
        variables: Row,
        why: &mut Causes,
        equations: &mut Vec<(Work<'p>, bool)>,
    ) {
        for (at, pattern) in patterns.iter().enumerate() {
            let value = self.graph.get(values, at);
            match (pattern, self.peek(value)) {
                (Expr::Variable(id), _) if self.graph.get(variables, id.index()) == UNSET => {
                    self.graph.put(variables, id.index(), value);
                }
                (Expr::Construct(a, fields), Cell::Data(b, row)) if *a == b => {
                    self.graph.follow(value, why);
                    deep(|| self.head(fields, row, variables, why, equations));
                }
                (_, cell) => {
                    let is_late = matches!(cell, Cell::Unknown(_)) && computes(pattern);
                    let equation = Work::Unify(value, self.graph.delay(pattern, variables));
                    equations.push((equation, is_late));
                }
            }
        }
    }

    /// Negation as failure. It halts if the goal needs an unknown from outside, and gives up
    /// unless the search for the goal was complete.
    fn deny(&mut self, negation: &'p Negation, variables: Row, why: Causes) -> Result<(), Failure> {
        let (mark, tasks, chosen) = (self.graph.mark(), self.tasks.len(), self.chosen.len());
        let outside = (self.depth, self.barrier, self.support);
        (self.barrier, self.support) = (self.graph.end(), Causes::NONE);
        let variables = self.graph.renew(variables, &negation.locals);
        let first = self.push(Work::Goal(&negation.goal, variables), Causes::NONE, 0, None);
        let ending = deep(|| self.solve(first));
        let support = self.support.before(outside.0);
        self.graph.undo(mark);
        self.tasks.truncate(tasks);
        self.chosen.truncate(chosen);
        (self.depth, self.barrier, self.support) = outside;
        match ending {
            Ok(()) => Err(self.denial_fails(negation, support | why)),
            Err(Failure::Conflict(causes)) if causes.meets(Causes::INTEGERS | Causes::GAVE_UP) => {
                Err(self.give_up())
            }
            Err(Failure::Conflict(causes)) => {
                self.support |= causes | why;
                Ok(())
            }
            Err(failure) => Err(failure),
        }
    }

    /// The failure of a negation whose goal holds. If that is the conclusion, a test has passed.
    fn denial_fails(&mut self, negation: &Negation, why: Causes) -> Failure {
        if self.denial.is_some_and(|it| std::ptr::eq(it, negation)) {
            self.tests += 1;
        }
        match self.tests < self.plan.tests {
            true => Failure::Conflict(why),
            false => Failure::Cut,
        }
    }
}

fn computes(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(_, fields) => deep(|| fields.iter().any(computes)),
        _ => matches!(expr, Expr::Call(..)),
    }
}
