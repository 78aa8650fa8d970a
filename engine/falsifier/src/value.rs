//! Ground values, as plain trees.

use phi_semantics::{Answer, ConstructorId, Head, TermId, Terms};

use crate::shapes::{ShapeId, Shapes};

/// The most symbols in a guess, which also keeps the recursion on values shallow.
pub(crate) const MOST_SYMBOLS: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Integer(i64),
    Data(ConstructorId, Vec<Value>),
}

impl Value {
    /// The least value of a type, if it fits in the `room` for symbols that is left.
    pub(crate) fn least(shapes: &Shapes, shape: ShapeId, room: &mut usize) -> Option<Self> {
        *room = room.checked_sub(1)?;
        if shapes[shape].has_integers {
            return Some(Self::Integer(0));
        }
        let form = shapes[shape].forms.first()?;
        let fields = form.fields.iter().map(|&it| Self::least(shapes, it, room));
        Some(Self::Data(form.constructor, fields.collect::<Option<_>>()?))
    }

    /// Calls `visit` on it and on all its parts, outermost first.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        if let Self::Data(_, fields) = self {
            fields.iter().for_each(|field| field.walk(visit));
        }
    }

    fn add_to(&self, terms: &mut Terms) -> TermId {
        match self {
            Self::Integer(value) => terms.add(Head::Integer((*value).into()), &[]),
            Self::Data(constructor, fields) => {
                let fields: Vec<_> = fields.iter().map(|it| it.add_to(terms)).collect();
                terms.add(Head::Constructor(*constructor), &fields)
            }
        }
    }
}

pub(crate) fn answer(values: &[Value]) -> Answer {
    let mut terms = Terms::default();
    let values = values.iter().map(|it| it.add_to(&mut terms)).collect();
    Answer::new(terms, values)
}

/// The constructors in some values, and then how far their integers are from 0, with 1 before -1.
pub(crate) fn weight(values: &[Value]) -> (usize, u128) {
    let mut weight = (0, 0);
    for value in values {
        value.walk(&mut |part| match *part {
            Value::Integer(n) => weight.1 += u128::from(n.unsigned_abs()) * 2 - u128::from(n > 0),
            Value::Data(..) => weight.0 += 1,
        });
    }
    weight
}
