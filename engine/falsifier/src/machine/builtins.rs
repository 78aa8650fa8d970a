//! The functions that are built in. Integers have 64 bits here, and a case that needs more is dropped.

use phi_semantics::{Builtin, Callee, ConstructorId, Type};

use super::graph::{Cell, Id, Row};
use super::reduce::Likeness;
use super::{Demand, Halt, Machine};
use crate::causes::Causes;
use crate::shapes::ShapeId;

impl<'p> Machine<'p> {
    pub(super) fn builtin(
        &mut self,
        callee: &'p Callee,
        arguments: Row,
        why: &mut Causes,
    ) -> Result<Cell<'p>, Halt> {
        let first = self.graph.get(arguments, 0);
        let last = self.graph.get(arguments, arguments.len as usize - 1);
        match callee {
            Callee::Eq(ty) => match self.compare(first, last, ShapeId::UNKNOWN, why) {
                Ok(Likeness::NoValue) => Ok(Cell::NoValue),
                Ok(likeness) => Ok(Cell::truth(likeness == Likeness::Same)),
                Err(halt) => Err(self.typed(halt, [first, last], ty)),
            },
            Callee::Builtin(Builtin::If) => {
                self.conditional(first, [self.graph.get(arguments, 1), last], why)
            }
            Callee::Builtin(Builtin::And) => self.connective(false, first, last, why),
            Callee::Builtin(Builtin::Or) => self.connective(true, first, last, why),
            Callee::Builtin(Builtin::Apply) => self.apply(first, arguments.rest(), why),
            Callee::Builtin(builtin) => {
                let Some(left) = self.integer(first, last, why)? else {
                    return Ok(Cell::NoValue);
                };
                match self.integer(last, first, why)? {
                    Some(right) => arithmetic(*builtin, left, right).ok_or(Halt::Stuck),
                    None => Ok(Cell::NoValue),
                }
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// Gives a type to the demand for an unknown that is itself one of the `sides` compared.
    pub(super) fn typed(&self, halt: Halt, sides: [Id; 2], ty: &Type) -> Halt {
        let mut ignored = Causes::NONE;
        match halt {
            Halt::Needs(id, demand)
                if demand.shape == ShapeId::UNKNOWN
                    && (sides.iter()).any(|&it| self.graph.follow(it, &mut ignored) == id) =>
            {
                Halt::Needs(id, Demand::of(self.problem.shapes.of(ty)))
            }
            _ => halt,
        }
    }

    fn truth(&mut self, id: Id, why: &mut Causes) -> Result<Option<bool>, Halt> {
        let id = self.evaluate(id, why)?;
        match self.graph.cell(id) {
            Cell::Data(ConstructorId::TRUE, _) => Ok(Some(true)),
            Cell::Data(ConstructorId::FALSE, _) => Ok(Some(false)),
            Cell::Unknown(_) => Err(self.needs(id, Cell::truth(true), ShapeId::UNKNOWN)),
            _ => Ok(None),
        }
    }

    /// `if C then false else B` is a conjunction too, and `B` alone can make it false.
    fn conditional(
        &mut self,
        test: Id,
        [yes, no]: [Id; 2],
        why: &mut Causes,
    ) -> Result<Cell<'p>, Halt> {
        let mut tested = Causes::NONE;
        let halt = match self.truth(test, &mut tested) {
            Ok(truth) => {
                *why |= tested;
                return Ok(truth.map_or(Cell::NoValue, |it| Cell::Link(if it { yes } else { no })));
            }
            Err(halt @ Halt::Needs(..)) if self.plan.is_parallel => halt,
            Err(halt) => return Err(halt),
        };
        for (known, other) in [(yes, no), (no, yes)] {
            let mut own = Causes::NONE;
            let known = self.graph.follow(known, &mut own);
            if let Cell::Data(id @ (ConstructorId::TRUE | ConstructorId::FALSE), _) =
                self.graph.cell(known)
                && self.truth(other, &mut own).ok() == Some(Some(id == ConstructorId::TRUE))
            {
                *why |= own;
                return Ok(Cell::Link(known));
            }
        }
        Err(halt)
    }

    /// `and` or `or`. An operand that has the `decisive` value is the only cause of the result.
    fn connective(
        &mut self,
        decisive: bool,
        left: Id,
        right: Id,
        why: &mut Causes,
    ) -> Result<Cell<'p>, Halt> {
        let (mut first, mut second) = (Causes::NONE, Causes::NONE);
        let halt = match self.truth(left, &mut first) {
            Ok(Some(value)) if value != decisive => None,
            Ok(value) => {
                *why |= first;
                return Ok(value.map_or(Cell::NoValue, Cell::truth));
            }
            Err(halt @ Halt::Needs(..)) if self.plan.is_parallel => Some(halt),
            Err(halt) => return Err(halt),
        };
        match (self.truth(right, &mut second), halt) {
            (Ok(Some(value)), _) if value == decisive => {
                *why |= second;
                Ok(Cell::truth(decisive))
            }
            (_, Some(halt)) | (Err(halt), None) => Err(halt),
            (Ok(_), None) => {
                *why |= first | second;
                Ok(Cell::Link(right))
            }
        }
    }

    /// An operand. If it is unknown, the `other` suggests values for it.
    fn integer(&mut self, id: Id, other: Id, why: &mut Causes) -> Result<Option<i64>, Halt> {
        let id = self.evaluate(id, why)?;
        match self.graph.cell(id) {
            Cell::Integer(value) => Ok(Some(value)),
            Cell::Unknown(_) => Err(self.needs(id, self.peek(other), ShapeId::INT)),
            _ => Ok(None),
        }
    }

    fn apply(&mut self, function: Id, arguments: Row, why: &mut Causes) -> Result<Cell<'p>, Halt> {
        let function = self.evaluate(function, why)?;
        let arity = arguments.len as usize;
        Ok(match self.graph.cell(function) {
            Cell::Closure(lambda, captured) if lambda.parameters.len() == arity => {
                let variables = self.graph.renew(captured, &[]);
                for (at, parameter) in lambda.parameters.iter().enumerate() {
                    let argument = self.graph.get(arguments, at);
                    self.graph.put(variables, parameter.index(), argument);
                }
                Cell::Thunk(&lambda.body, variables)
            }
            Cell::Reference(callee) if self.arity(callee) == arity => Cell::Call(callee, arguments),
            Cell::Unknown(_) => return Err(Halt::Stuck),
            _ => Cell::NoValue,
        })
    }

    fn arity(&self, callee: &Callee) -> usize {
        match callee {
            Callee::Defined(id, _) => self.problem.query.program[*id].parameters.len(),
            Callee::Builtin(Builtin::Abs) => 1,
            Callee::Builtin(Builtin::If) => 3,
            _ => 2,
        }
    }
}

/// `None` if the result does not fit.
fn arithmetic<'p>(builtin: Builtin, left: i64, right: i64) -> Option<Cell<'p>> {
    let rounds_down = || Some(left.checked_rem(right)? != 0 && (left < 0) != (right < 0));
    Some(Cell::Integer(match builtin {
        Builtin::Less => return Some(Cell::truth(left < right)),
        Builtin::LessOrEqual => return Some(Cell::truth(left <= right)),
        Builtin::Greater => return Some(Cell::truth(left > right)),
        Builtin::GreaterOrEqual => return Some(Cell::truth(left >= right)),
        Builtin::Divide | Builtin::Modulo if right == 0 => return Some(Cell::NoValue),
        Builtin::Divide => left.checked_div(right)? - i64::from(rounds_down()?),
        Builtin::Modulo => left.checked_rem(right)? + right * i64::from(rounds_down()?),
        Builtin::Add => left.checked_add(right)?,
        Builtin::Subtract => left.checked_sub(right)?,
        Builtin::Multiply => left.checked_mul(right)?,
        Builtin::Abs => left.checked_abs()?,
        _ => return None,
    }))
}
