//! Unification, which evaluates as it goes, and the accounts that limit the sizes of the inputs.

use phi_semantics::deep;

use super::graph::{Cell, Id, Node, Unknown};
use super::{Failure, Halt, Machine};
use crate::causes::Causes;
use crate::order::Order;
use crate::shapes::ShapeId;

impl Machine<'_> {
    /// Makes two values equal, as the choices `why` require. After a halt it can be asked again.
    /// The parts that an input gains get this `fuel`.
    pub(super) fn unify(
        &mut self,
        left: Id,
        right: Id,
        mut why: Causes,
        fuel: u32,
    ) -> Result<(), Failure> {
        self.tick()?;
        let left = self.evaluate(left, &mut why)?;
        let right = self.evaluate(right, &mut why)?;
        self.support |= why;
        match (self.graph.cell(left), self.graph.cell(right)) {
            (Cell::NoValue, _) | (_, Cell::NoValue) => Err(Failure::Conflict(why)),
            (Cell::Unknown(_), _) if left == right => Ok(()),
            (Cell::Unknown(a), Cell::Unknown(b)) => {
                // What belongs to an input, or to the outside of a negation, is bound last.
                match (a.account.is_none(), left) > (b.account.is_none(), right) {
                    true => self.bind(left, a, right, why, fuel),
                    false => self.bind(right, b, left, why, fuel),
                }
            }
            (Cell::Unknown(unknown), _) => self.bind(left, unknown, right, why, fuel),
            (_, Cell::Unknown(unknown)) => self.bind(right, unknown, left, why, fuel),
            (Cell::Data(a, ours), Cell::Data(b, theirs)) if a == b => (0..ours.len as usize)
                .try_for_each(|at| {
                    let (left, right) = (self.graph.get(ours, at), self.graph.get(theirs, at));
                    deep(|| self.unify(left, right, why, fuel))
                }),
            (Cell::Integer(a), Cell::Integer(b)) if a == b => Ok(()),
            (Cell::Reference(a), Cell::Reference(b)) if a == b => Ok(()),
            (Cell::Closure(..), Cell::Closure(..)) => Err(Halt::Stuck.into()),
            _ => Err(Failure::Conflict(why)),
        }
    }

    fn bind(
        &mut self,
        id: Id,
        unknown: Unknown,
        value: Id,
        why: Causes,
        fuel: u32,
    ) -> Result<(), Failure> {
        if id < self.barrier {
            return Err(self.needs(id, self.graph.cell(value), unknown.shape).into());
        }
        let mut paid = why;
        let place = Unknown { fuel, ..unknown };
        let cost = self.adopt(id, place, value, why, &mut paid)?;
        if let Some(account) = unknown.account {
            self.pay(account, cost, paid)?;
        }
        self.graph.set(id, Cell::Link(value), why);
        Ok(())
    }

    /// Evaluates all of a `value` that is to stand at a `place` in the unknown `whole`, which must
    /// not occur in it. The unknowns in it come under the same account. Returns its cost.
    fn adopt(
        &mut self,
        whole: Id,
        place: Unknown,
        value: Id,
        mut path: Causes,
        paid: &mut Causes,
    ) -> Result<u32, Failure> {
        self.tick()?;
        let value = self.evaluate(value, &mut path)?;
        let (constructor, row) = match self.graph.cell(value) {
            Cell::NoValue => return Err(Failure::Conflict(path)),
            Cell::Unknown(_) if value == whole => return Err(Failure::Conflict(path)),
            Cell::Unknown(Unknown { account: None, .. }) if place.account.is_some() => {
                self.graph.set(value, Cell::Unknown(place), Causes::NONE);
                return Ok(0);
            }
            Cell::Data(constructor, row) => (constructor, row),
            _ => return Ok(0),
        };
        let form = self.problem.shapes[place.shape].form(constructor);
        let mut cost = form.map_or(0, |form| self.plan.order.price(form.cost, false));
        if cost > 0 {
            *paid |= path;
        }
        for at in 0..row.len as usize {
            let shape = form.map_or(ShapeId::UNKNOWN, |form| form.fields[at]);
            let (place, field) = (Unknown { shape, ..place }, self.graph.get(row, at));
            cost = cost.saturating_add(deep(|| self.adopt(whole, place, field, path, paid))?);
        }
        Ok(cost)
    }

    /// The account for the unknowns that are no part of an input.
    pub(super) fn others(&self) -> Id {
        self.problem.inputs.len() as Id
    }

    /// The account for a greedy run's discrepancies, or a random run's overdraft.
    pub(super) fn discrepancies(&self) -> Id {
        self.others() + 1
    }

    /// Adds to an account. If that is too much, all the choices that added to it are to blame.
    pub(super) fn pay(&mut self, account: Id, cost: u32, why: Causes) -> Result<(), Failure> {
        if let Node {
            cell: Cell::Integer(used),
            causes,
        } = *self.graph.node(account)
            && cost > 0
        {
            let used = used + i64::from(cost);
            let (most, limit) = match self.plan.order {
                _ if account != self.discrepancies() => (self.plan.size, Causes::SIZE),
                Order::Greedy(most) => (most, Causes::INTEGERS),
                Order::Random { overdraft, .. } => (overdraft, Causes::SIZE),
                Order::InTurn(_) => return Ok(()),
            };
            if used > most.into() {
                return Err(Failure::Conflict(causes | why | limit));
            }
            self.graph.set(account, Cell::Integer(used), causes | why);
        }
        Ok(())
    }
}
