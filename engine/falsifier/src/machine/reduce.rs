//! Lazy evaluation, by rewriting the graph in place.

use phi_semantics::{Callee, Expr, Function, Rule, deep};

use super::graph::{Cell, Id, Node, Row, UNSET};
use super::{Demand, Halt, Machine};
use crate::causes::Causes;
use crate::shapes::ShapeId;

/// How two values compare, or a value with a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    Different,
    NoValue,
}

impl<'p> Machine<'p> {
    /// Evaluates a node to weak head normal form, which may be an unknown, or have no value. The
    /// choices that this depends on are added to `why`, here and in all that follows.
    #[inline]
    pub(super) fn evaluate(&mut self, id: Id, why: &mut Causes) -> Result<Id, Halt> {
        let id = self.graph.follow(id, why);
        match self.graph.cell(id) {
            Cell::Thunk(..) | Cell::Call(..) => deep(|| self.reduce(id, why)),
            _ => Ok(id),
        }
    }

    fn reduce(&mut self, mut id: Id, why: &mut Causes) -> Result<Id, Halt> {
        loop {
            let Node { cell, mut causes } = *self.graph.node(id);
            let next = match cell {
                Cell::Thunk(Expr::Eta(_), _) => {
                    return Err(Halt::Needs(id, Demand::of(ShapeId::UNKNOWN)));
                }
                Cell::Thunk(expr, variables) => self.expand(expr, variables)?,
                Cell::Call(callee, arguments) => {
                    self.tick()?;
                    match callee {
                        Callee::Defined(function, _) => {
                            let function = &self.problem.query.program[*function];
                            self.rewrite(function, arguments, &mut causes)?
                        }
                        _ => self.builtin(callee, arguments, &mut causes)?,
                    }
                }
                Cell::Link(_) => {
                    id = self.graph.follow(id, why);
                    continue;
                }
                _ => {
                    *why |= causes;
                    return Ok(id);
                }
            };
            self.graph.set(id, next, causes);
        }
    }

    /// The outermost cell of an expression.
    fn expand(&mut self, expr: &'p Expr, variables: Row) -> Result<Cell<'p>, Halt> {
        Ok(match expr {
            Expr::Variable(_) => Cell::Link(self.graph.delay(expr, variables)),
            Expr::Integer(value) => Cell::Integer(value.try_into().map_err(|_| Halt::Stuck)?),
            Expr::Construct(id, fields) => {
                Cell::Data(*id, self.graph.delay_each(fields, variables))
            }
            Expr::Call(callee, arguments, _) => {
                Cell::Call(callee, self.graph.delay_each(arguments, variables))
            }
            Expr::Reference(callee) => Cell::Reference(callee),
            Expr::Lambda(lambda) => Cell::Closure(lambda, variables),
            Expr::Eta(_) => Cell::Thunk(expr, variables),
            _ => return Err(Halt::Stuck),
        })
    }

    /// Applies the first rule that matches. Only a rule that yields to others depends on why those
    /// did not match.
    fn rewrite(
        &mut self,
        function: &'p Function,
        arguments: Row,
        why: &mut Causes,
    ) -> Result<Cell<'p>, Halt> {
        let (mut passed, mut lacks_value) = (Causes::NONE, false);
        self.steps += function.rules.len() as u64 / 16;
        for rule in &function.rules {
            let mut own = Causes::NONE;
            let mut likeness = self.matches(&rule.left, arguments, Causes::NONE, &mut own)?;
            if likeness == Likeness::Same && (rule.yields_to.is_empty() || !lacks_value) {
                let variables = self.graph.row(rule.variables.len());
                likeness = self.bind_patterns(&rule.left, arguments, variables, &mut own)?;
                if likeness == Likeness::Same {
                    *why |= own;
                    return self.fire(rule, variables, passed, why);
                }
            }
            passed |= own;
            lacks_value |= likeness == Likeness::NoValue;
        }
        *why |= passed;
        Ok(Cell::NoValue)
    }

    fn fire(
        &mut self,
        rule: &'p Rule,
        variables: Row,
        passed: Causes,
        why: &mut Causes,
    ) -> Result<Cell<'p>, Halt> {
        if !rule.yields_to.is_empty() {
            *why |= passed;
        }
        for variable in &rule.fresh {
            let unknown = self.graph.add(Cell::FREE);
            self.graph.put(variables, variable.index(), unknown);
        }
        self.expand(&rule.right, variables)
    }

    /// Whether values have the constructors of some patterns. `path` is why they were reached.
    /// A mismatch replaces `why` by the causes of that one place.
    fn matches(
        &mut self,
        patterns: &[Expr],
        values: Row,
        path: Causes,
        why: &mut Causes,
    ) -> Result<Likeness, Halt> {
        for (at, pattern) in patterns.iter().enumerate() {
            let mut path = match pattern {
                Expr::Variable(_) => continue,
                Expr::Integer(_) | Expr::Construct(..) => path,
                _ => return Ok(Likeness::Different),
            };
            let id = self.evaluate(self.graph.get(values, at), &mut path)?;
            let (likeness, fields) = match (pattern, self.graph.cell(id)) {
                (_, Cell::Unknown(_)) => return Err(Halt::Needs(id, self.demand_of(pattern))),
                (_, Cell::NoValue) => (Likeness::NoValue, None),
                (Expr::Construct(wanted, patterns), Cell::Data(found, row)) if *wanted == found => {
                    (
                        Likeness::Same,
                        Some((patterns, row)).filter(|_| row.len > 0),
                    )
                }
                (Expr::Integer(wanted), Cell::Integer(found)) if wanted.try_into() == Ok(found) => {
                    (Likeness::Same, None)
                }
                _ => (Likeness::Different, None),
            };
            if likeness != Likeness::Same {
                *why = path;
                return Ok(likeness);
            }
            *why |= path;
            if let Some((patterns, row)) = fields {
                match deep(|| self.matches(patterns, row, path, why))? {
                    Likeness::Same => {}
                    other => return Ok(other),
                }
            }
        }
        Ok(Likeness::Same)
    }

    fn demand_of(&self, pattern: &Expr) -> Demand {
        match pattern {
            Expr::Construct(id, _) => Demand::of(self.problem.shapes.built_by(*id)),
            Expr::Integer(value) => Demand {
                shape: ShapeId::INT,
                near: value.try_into().ok(),
            },
            _ => Demand::of(ShapeId::UNKNOWN),
        }
    }

    /// Gives the variables of patterns that match their values, and compares those that repeat.
    fn bind_patterns(
        &mut self,
        patterns: &[Expr],
        values: Row,
        variables: Row,
        why: &mut Causes,
    ) -> Result<Likeness, Halt> {
        for (at, pattern) in patterns.iter().enumerate() {
            let value = self.graph.get(values, at);
            let likeness = match pattern {
                Expr::Variable(id) => match self.graph.get(variables, id.index()) {
                    UNSET => {
                        self.graph.put(variables, id.index(), value);
                        continue;
                    }
                    first => self.compare(first, value, ShapeId::UNKNOWN, why)?,
                },
                Expr::Construct(_, patterns) => match self.peek(value) {
                    Cell::Data(_, row) if row.len > 0 => {
                        deep(|| self.bind_patterns(patterns, row, variables, why))?
                    }
                    _ => continue,
                },
                _ => continue,
            };
            if likeness != Likeness::Same {
                return Ok(likeness);
            }
        }
        Ok(Likeness::Same)
    }

    /// Compares two values of a type. A difference depends only on the way down to it.
    pub(super) fn compare(
        &mut self,
        left: Id,
        right: Id,
        shape: ShapeId,
        why: &mut Causes,
    ) -> Result<Likeness, Halt> {
        self.tick()?;
        let (left, right) = (self.evaluate(left, why)?, self.evaluate(right, why)?);
        let (ours, theirs) = match (self.graph.cell(left), self.graph.cell(right)) {
            (Cell::NoValue, _) | (_, Cell::NoValue) => return Ok(Likeness::NoValue),
            (Cell::Unknown(_), _) if left == right => return Ok(Likeness::Same),
            (Cell::Unknown(_), other) => return Err(self.needs(left, other, shape)),
            (other, Cell::Unknown(_)) => return Err(self.needs(right, other, shape)),
            (Cell::Data(a, ours), Cell::Data(b, theirs)) if a == b => (ours, theirs),
            (Cell::Integer(a), Cell::Integer(b)) if a == b => return Ok(Likeness::Same),
            (Cell::Reference(a), Cell::Reference(b)) if a == b => return Ok(Likeness::Same),
            (Cell::Closure(..), Cell::Closure(..)) => return Err(Halt::Stuck),
            _ => return Ok(Likeness::Different),
        };
        let (mut all, mut halt) = (Causes::NONE, None);
        for at in 0..ours.len as usize {
            let (left, right) = (self.graph.get(ours, at), self.graph.get(theirs, at));
            let mut own = Causes::NONE;
            match deep(|| self.compare(left, right, ShapeId::UNKNOWN, &mut own)) {
                Ok(Likeness::Same) => all |= own,
                Ok(other) => {
                    *why |= own;
                    return Ok(other);
                }
                Err(needs @ Halt::Needs(..)) if self.plan.is_parallel => {
                    halt = halt.or(Some(needs))
                }
                Err(other) => return Err(halt.unwrap_or(other)),
            }
        }
        *why |= all;
        halt.map_or(Ok(Likeness::Same), Err)
    }

    /// An unknown is needed, to be compared with `other` at a type that may be known.
    pub(super) fn needs(&self, unknown: Id, other: Cell, shape: ShapeId) -> Halt {
        let (shape, near) = match other {
            Cell::Integer(value) => (ShapeId::INT, Some(value)),
            Cell::Data(id, _) => (self.problem.shapes.built_by(id), None),
            Cell::Unknown(other) if other.shape != ShapeId::UNKNOWN => (other.shape, None),
            _ => (shape, None),
        };
        Halt::Needs(unknown, Demand { shape, near })
    }
}
