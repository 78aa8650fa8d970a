//! Making a counterexample smaller, one change at a time, for as long as it stays one.

use crate::machine::{self, Ending, Limits, Plan};
use crate::order::Order;
use crate::problem::Problem;
use crate::shapes::ShapeId;
use crate::value::{MOST_SYMBOLS, Value, weight};

/// The steps for a case whose inputs are all given, and for a search for some of them.
const GIVEN_STEPS: u64 = 3_000_000;
const SEARCH_STEPS: u64 = 10_000;
/// How many levels down a part may be that is to replace a value.
const REACH: usize = 4;

struct Shrinker<'a> {
    problem: &'a Problem,
    limits: &'a Limits,
    best: Vec<Value>,
    steps: u64,
}

/// The smallest counterexample that about this many steps lead to.
pub(crate) fn shrink(
    problem: &Problem,
    limits: &Limits,
    found: &[Value],
    steps: u64,
) -> Vec<Value> {
    let mut shrinker = Shrinker {
        problem,
        limits,
        best: found.to_vec(),
        steps,
    };
    loop {
        let before = weight(&shrinker.best);
        shrinker.renumber();
        for (input, &shape) in problem.inputs.iter().enumerate() {
            shrinker.part(input, &mut Vec::new(), shape);
        }
        if weight(&shrinker.best) == before {
            return shrinker.best;
        }
    }
}

impl Shrinker<'_> {
    /// Replaces the integers by the least that are in the same order.
    fn renumber(&mut self) {
        let mut all = Vec::new();
        for value in &self.best {
            value.walk(&mut |part| {
                if let Value::Integer(integer) = part {
                    all.push(*integer);
                }
            });
        }
        all.sort_unstable();
        all.dedup();
        let values: Vec<_> = self.best.iter().map(|it| ranked(it, &all)).collect();
        self.accepts(&Vec::from_iter(values.iter().map(Some)));
    }

    /// Shrinks what is at a path in an input, and then its fields.
    fn part(&mut self, input: usize, path: &mut Vec<usize>, shape: ShapeId) {
        while self.replace(input, path, shape) {}
        let Value::Data(constructor, _) = at(&mut self.best[input], path) else {
            return;
        };
        let form = self.problem.shapes[shape].form(*constructor);
        for (field, &shape) in form.iter().flat_map(|it| &it.fields).enumerate() {
            path.push(field);
            self.part(input, path, shape);
            path.pop();
        }
    }

    /// Whether something smaller could be put at a path in an input.
    fn replace(&mut self, input: usize, path: &[usize], shape: ShapeId) -> bool {
        if self.is_spent() {
            return false;
        }
        let old = at(&mut self.best[input], path).clone();
        let mut smaller = self.candidates(&old, shape);
        let size = |value: &Value| weight(std::slice::from_ref(value));
        smaller.retain(|it| size(it) < size(&old));
        smaller.sort_by_cached_key(size);
        smaller.dedup();
        smaller.into_iter().any(|part| {
            let mut values = self.best.clone();
            *at(&mut values[input], path) = part;
            // Other inputs may follow from this one, as a type does from a term.
            let alone = (values.iter().enumerate()).map(|(at, it)| (at == input).then_some(it));
            self.accepts(&Vec::from_iter(values.iter().map(Some)))
                || values.len() > 1 && self.accepts(&Vec::from_iter(alone))
        })
    }

    /// The least value with each constructor, the parts of the same type, and nearer integers.
    fn candidates(&self, value: &Value, shape: ShapeId) -> Vec<Value> {
        let shapes = &self.problem.shapes;
        let least = |&shape: &ShapeId| Value::least(shapes, shape, &mut { MOST_SYMBOLS });
        let forms = shapes[shape].forms.iter().filter_map(|form| {
            let fields = form.fields.iter().map(least).collect::<Option<_>>()?;
            Some(Value::Data(form.constructor, fields))
        });
        let mut found: Vec<_> = forms.chain(least(&shape)).collect();
        if let Value::Integer(n) = *value {
            let nearer = (1..64)
                .map(|shift| n - (n >> shift))
                .chain([n - n.signum()]);
            found.extend(nearer.chain(n.checked_neg()).map(Value::Integer));
        }
        let mut parts = vec![(value, shape)];
        for _ in 0..REACH {
            let fields = parts.iter().filter_map(|&(part, shape)| match part {
                Value::Data(id, fields) => {
                    Some(fields.iter().zip(&shapes[shape].form(*id)?.fields))
                }
                Value::Integer(_) => None,
            });
            parts = fields.flatten().map(|(part, &it)| (part, it)).collect();
            found.extend((parts.iter().filter(|it| it.1 == shape)).map(|it| it.0.clone()));
        }
        found
    }

    /// Whether these inputs give a smaller counterexample, which is then the best.
    fn accepts(&mut self, given: &[Option<&Value>]) -> bool {
        if self.is_spent() {
            return false;
        }
        let best = weight(&self.best);
        let is_whole = given.iter().all(Option::is_some);
        let plan = Plan {
            order: Order::InTurn(-1..=8),
            size: best.0 as u32,
            fuel: 0,
            is_parallel: false,
            steps: if is_whole { GIVEN_STEPS } else { SEARCH_STEPS },
            tests: u64::MAX,
            given,
        };
        let run = machine::run(self.problem, plan, self.limits);
        self.steps = self.steps.saturating_sub(run.steps);
        match run.ending {
            Ending::Found(values) if weight(&values) < best => self.best = values,
            _ => return false,
        }
        true
    }

    fn is_spent(&self) -> bool {
        self.steps == 0 || self.limits.deadline.passed()
    }
}

fn at<'v>(value: &'v mut Value, path: &[usize]) -> &'v mut Value {
    path.iter().fold(value, |value, &field| match value {
        Value::Data(_, fields) => &mut fields[field],
        integer @ Value::Integer(_) => integer,
    })
}

/// A value with each integer replaced by its position among `all`.
fn ranked(value: &Value, all: &[i64]) -> Value {
    match value {
        Value::Integer(integer) => Value::Integer(all.partition_point(|it| it < integer) as i64),
        Value::Data(id, fields) => {
            Value::Data(*id, fields.iter().map(|it| ranked(it, all)).collect())
        }
    }
}
