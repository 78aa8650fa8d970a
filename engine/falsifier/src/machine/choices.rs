//! Choice points, and the cases of an unknown.

use phi_semantics::{Expr, deep};

use super::goals::{Next, Work};
use super::graph::{Cell, Id, Unknown};
use super::{Demand, Failure, Halt, Machine};
use crate::causes::Causes;
use crate::order::{Alternative, Order};
use crate::shapes::ShapeId;

/// The most choices that may be open at once.
const DEEPEST: usize = 4_000;

impl Machine<'_> {
    /// Tries alternatives in turn, each with the goals that `take` returns for it. `take` is told
    /// which choice this is, and `reason` is why there are no other alternatives.
    ///
    /// If one fails whatever is chosen here, so would the others, and they are skipped.
    pub(super) fn choose<A>(
        &mut self,
        alternatives: impl IntoIterator<Item = A>,
        reason: Causes,
        mut take: impl FnMut(&mut Self, A, Causes) -> Result<Next, Failure>,
    ) -> Result<(), Failure> {
        let (depth, support) = (self.depth, self.support);
        let (tasks, chosen) = (self.tasks.len(), self.chosen.len());
        if depth >= DEEPEST {
            return Err(self.give_up());
        }
        self.opened += u64::from(self.barrier == 0);
        let (choice, mut conflict) = (Causes::choice(depth), reason);
        for alternative in alternatives {
            let mark = self.graph.mark();
            self.depth = depth + 1;
            self.steps += 1;
            if self.barrier == 0 {
                self.renew_patience();
            }
            let next = take(self, alternative, choice);
            let causes = match next.and_then(|next| deep(|| self.solve(next))) {
                Err(Failure::Conflict(causes)) => causes,
                ending => return ending,
            };
            self.graph.undo(mark);
            self.tasks.truncate(tasks);
            self.chosen.truncate(chosen);
            (self.depth, self.support) = (depth, support);
            if !causes.meets(choice) {
                return Err(Failure::Conflict(causes));
            }
            conflict |= causes;
        }
        Err(Failure::Conflict(conflict.before(depth)))
    }

    /// The failure of a case that cannot be computed. Any choice may be to blame.
    pub(super) fn give_up(&self) -> Failure {
        match self.is_cut {
            true => Failure::Cut,
            false => Failure::Conflict(Causes::all_before(self.depth) | Causes::GAVE_UP),
        }
    }

    /// Solves the goals from `next` on, after the first of them has halted.
    pub(super) fn resume(&mut self, halt: Halt, next: Next, fuel: u32) -> Result<(), Failure> {
        let Halt::Needs(id, demand) = halt else {
            return Err(self.give_up());
        };
        if id < self.barrier {
            return Err(halt.into());
        }
        match self.graph.cell(id) {
            Cell::Unknown(unknown) => self.split(id, unknown, demand, next),
            Cell::Thunk(Expr::Eta(eta), captured) => {
                let variables = self.graph.renew(captured, &eta.locals);
                let value = self.graph.add(Cell::FREE);
                self.graph.put(variables, eta.variable.index(), value);
                let causes = self.graph.node(id).causes;
                self.graph.set(id, Cell::Link(value), causes);
                // Why the description is needed is not recorded.
                let why = Causes::all_before(self.depth);
                let first = self.push(Work::Goal(&eta.goal, variables), why, fuel, next);
                deep(|| self.solve(first))
            }
            // A negation found this call to be a description, and has undone its work.
            _ => match self.evaluate(id, &mut { Causes::NONE }) {
                Err(halt) => self.resume(halt, next, fuel),
                Ok(_) => Err(self.give_up()),
            },
        }
    }

    /// Gives an unknown each constructor of its type in turn, or some integers.
    fn split(
        &mut self,
        id: Id,
        unknown: Unknown,
        demand: Demand,
        next: Next,
    ) -> Result<(), Failure> {
        enum Case {
            Integer(i64),
            Form(usize),
        }
        let known = [unknown.shape, demand.shape];
        let Some(shape_id) = known.into_iter().find(|&it| it != ShapeId::UNKNOWN) else {
            return Err(self.give_up());
        };
        let (shape, is_inside) = (&self.problem.shapes[shape_id], self.barrier > 0);
        let forms = shape.forms.iter().enumerate();
        let forms = forms.map(|(index, it)| Alternative {
            index,
            branches: it.branches,
        });
        let mut forms: Vec<_> = forms.collect();
        if let (Some(first), false) = (shape.forms.first(), is_inside) {
            let kind = first.constructor.index() * 2;
            self.plan.order.arrange(&mut forms, kind, unknown.fuel);
        }
        let (integers, reason) = match shape.has_integers {
            true => {
                let integers = self.plan.order.integers(demand.near, &self.chosen);
                (integers, Causes::INTEGERS)
            }
            false => (Vec::new(), Causes::NONE),
        };
        let mut cases: Vec<_> = integers.into_iter().map(Case::Integer).collect();
        let is_numeric = demand.shape == ShapeId::INT;
        let at = if is_numeric { cases.len() } else { 0 };
        cases.splice(at..at, forms.iter().map(|it| Case::Form(it.index)));

        let account = unknown.account.or((!is_inside).then_some(self.others()));
        let is_greedy = matches!(self.plan.order, Order::Greedy(_)) && !is_inside;
        let is_spent = self.plan.order.is_spent(unknown.fuel);
        let (mut opened, mut discrepancies) = (self.opened + 1, 0);
        self.choose(cases, reason, |machine, case, choice| {
            // The case before this one did not fail at once if it led to a choice.
            discrepancies += u32::from(machine.opened > opened);
            opened = machine.opened;
            let cell = match case {
                Case::Integer(value) => {
                    if is_greedy {
                        machine.pay(machine.discrepancies(), discrepancies, choice)?;
                    }
                    machine.chosen.push(value);
                    Cell::Integer(value)
                }
                Case::Form(index) => {
                    let form = &shape.forms[index];
                    if let Some(account) = account {
                        let cost = machine.plan.order.price(form.cost, discrepancies == 0);
                        machine.pay(account, cost, choice)?;
                        let overdraft = u32::from(is_spent && form.cost > 0 && form.branches > 0);
                        machine.pay(machine.discrepancies(), overdraft, choice)?;
                    }
                    let row = machine.graph.row(form.fields.len());
                    for (at, &shape) in form.fields.iter().enumerate() {
                        let fuel = machine.plan.order.share(unknown.fuel, form.branches);
                        let field = machine.graph.add(Cell::Unknown(Unknown {
                            shape,
                            account,
                            fuel,
                        }));
                        machine.graph.put(row, at, field);
                    }
                    Cell::Data(form.constructor, row)
                }
            };
            machine.graph.set(id, cell, choice);
            Ok(next)
        })
    }
}
