//! What the comparisons in a graph imply, by eliminating unknowns in machine integers.

use rustc_hash::FxHashMap;

use super::graph::{Graph, Id};
use super::term::Head;
use crate::certify::induction::Operator;

const MOST_UNKNOWNS: usize = 24;
const MOST_ROWS: usize = 300;
/// Products of two coefficients fit.
const LARGEST: i64 = 1 << 30;

/// A constant, and then a coefficient for each unknown. As a constraint, the sum is at least zero.
type Row = [i64; MOST_UNKNOWNS + 1];

pub(super) struct Linear<'g> {
    graph: &'g Graph<'g>,
    columns: FxHashMap<Id, usize>,
    rows: Vec<Row>,
}

impl<'g> Linear<'g> {
    /// Returns `None` if nothing is known of any integer.
    pub(super) fn of(graph: &'g Graph) -> Option<Self> {
        let mut this = Self {
            graph,
            columns: FxHashMap::default(),
            rows: Vec::new(),
        };
        for id in graph.ids() {
            let rows = this.constraints(id);
            this.rows.extend(rows.into_iter().flatten());
        }
        (!this.rows.is_empty()).then_some(this)
    }

    pub(super) fn is_absurd(&mut self) -> bool {
        let graph = self.graph;
        let mut unequal = graph
            .ids()
            .filter(|id| graph.node(*id).head == Head::EQUAL && graph.truth(*id) == Some(false));
        is_infeasible(self.rows.clone()) || unequal.any(|id| self.value_of(id) == Some(true))
    }

    /// The value that a comparison or an equation must have.
    pub(super) fn value_of(&mut self, id: Id) -> Option<bool> {
        let node = self.graph.node(id);
        let (&[a, b], Head::LESS | Head::EQUAL) = (&node.arguments[..], node.head) else {
            return None;
        };
        let [below, not_below] = self.rules_out(a, b)?;
        if not_below {
            Some(node.head == Head::LESS)
        } else if node.head == Head::LESS {
            below.then_some(false)
        } else {
            let [above, not_above] = self.rules_out(b, a)?;
            (not_above || below && above).then_some(!not_above)
        }
    }

    pub(super) fn must_be_equal(&mut self, a: Id, b: Id) -> bool {
        [(a, b), (b, a)]
            .into_iter()
            .all(|(a, b)| self.rules_out(a, b).is_some_and(|it| it[0]))
    }

    /// Whether `a < b` is impossible, and whether its negation is.
    fn rules_out(&mut self, a: Id, b: Id) -> Option<[bool; 2]> {
        if !self.graph.bank.values(self.graph.node(a).sort).has_integers {
            return None;
        }
        let (a, b) = (self.class(a)?, self.class(b)?);
        let rows = [shifted(sum(1, &b, -1, &a)?, -1), sum(1, &a, -1, &b)?];
        Some(rows.map(|row| is_infeasible([&self.rows[..], &[row]].concat())))
    }

    fn constraints(&mut self, id: Id) -> Option<Vec<Row>> {
        let node = self.graph.node(id);
        let (Head::Operator(operator), &[a, b]) = (node.head, &node.arguments[..]) else {
            return None;
        };
        let literal = |id| match self.graph.data(id)?.head {
            Head::Integer(value) if value.unsigned_abs() < LARGEST as u64 => Some(value),
            _ => None,
        };
        let value = match (operator, literal(a), literal(b), self.graph.truth(id)) {
            (Operator::Less, .., Some(true)) => {
                return Some(vec![shifted(
                    sum(1, &self.class(b)?, -1, &self.class(a)?)?,
                    -1,
                )]);
            }
            (Operator::Less, .., Some(false)) => {
                return Some(vec![sum(1, &self.class(a)?, -1, &self.class(b)?)?]);
            }
            (Operator::Divide, _, Some(by), _) => {
                let remainder = sum(1, &self.class(a)?, -by, &self.class(id)?)?;
                return Some(vec![remainder, shifted(remainder.map(|it| -it), by - 1)]);
            }
            (Operator::Add, ..) => sum(1, &self.class(a)?, 1, &self.class(b)?)?,
            (Operator::Subtract, ..) => sum(1, &self.class(a)?, -1, &self.class(b)?)?,
            (Operator::Multiply, Some(factor), ..) => self.class(b)?.map(|it| it * factor),
            (Operator::Multiply, _, Some(factor), _) => self.class(a)?.map(|it| it * factor),
            _ => return None,
        };
        let difference = sum(1, &value, -1, &self.class(id)?)?;
        Some(vec![difference, difference.map(|it| -it)])
    }

    fn class(&mut self, id: Id) -> Option<Row> {
        let (root, mut row) = (self.graph.find(id), [0; MOST_UNKNOWNS + 1]);
        match self.graph.node(root).head {
            Head::Integer(value) if value.unsigned_abs() < LARGEST as u64 => row[0] = value,
            _ => {
                let next = self.columns.len() + 1;
                *row.get_mut(*self.columns.entry(root).or_insert(next))? = 1;
            }
        }
        Some(row)
    }
}

fn shifted(mut row: Row, by: i64) -> Row {
    row[0] += by;
    row
}

fn sum(m: i64, a: &Row, n: i64, b: &Row) -> Option<Row> {
    let row: Row = std::array::from_fn(|at| m * a[at] + n * b[at]);
    row.iter().all(|it| it.abs() < LARGEST).then_some(row)
}

fn is_infeasible(mut rows: Vec<Row>) -> bool {
    while rows.len() <= MOST_ROWS {
        for row in &mut rows {
            let divisor = row[1..]
                .iter()
                .fold(0, |divisor, it| num_integer::gcd(divisor, *it));
            match divisor {
                0 if row[0] < 0 => return true,
                0 | 1 => {}
                _ => *row = row.map(|it| it.div_euclid(divisor)),
            }
        }
        rows.sort_unstable();
        rows.dedup();
        let count = |column: usize, sign: i64| {
            rows.iter()
                .filter(|row| row[column].signum() == sign)
                .count()
        };
        let used = (1..=MOST_UNKNOWNS).filter(|column| count(*column, 0) < rows.len());
        let Some(column) = used.min_by_key(|it| count(*it, 1) * count(*it, -1)) else {
            break;
        };
        let (bounds, rest): (Vec<_>, _) = rows.iter().partition(|row| row[column] != 0);
        rows = rest;
        for lower in bounds.iter().filter(|row| row[column] > 0) {
            let uppers = bounds.iter().filter(|row| row[column] < 0);
            rows.extend(
                uppers.filter_map(|upper| sum(-upper[column], lower, lower[column], upper)),
            );
        }
    }
    false
}
