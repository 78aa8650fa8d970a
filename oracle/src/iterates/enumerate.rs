//! Listing and counting the values of a type that are in the universe.

use super::memo::Extent;
use super::universe::Universe;
use crate::evaluation::context::{Context, Limited, any};
use crate::evaluation::types::{DEEPEST_TYPE, constructors, fields, has_integers};
use crate::evaluation::value::{Row, Symbol, Value};
use phi_semantics::{Type, deep};

impl Universe {
    /// The values of a type in U, smallest first.
    pub(crate) fn list(&self, cx: &Context, ty: &Type) -> Limited<Vec<Value>> {
        let list = self.tables.lists.try_get(ty.clone(), || {
            let mut list = Vec::new();
            self.find(cx, ty, &mut |value| {
                list.push(value);
                Ok(false)
            })?;
            Ok(list)
        })?;
        cx.spend(list.len() / 16)?;
        Ok(list)
    }

    /// Whether some value of a type in U is `wanted`. Those larger than it are not listed.
    pub(crate) fn find(
        &self,
        cx: &Context,
        ty: &Type,
        wanted: &mut dyn FnMut(Value) -> Limited<bool>,
    ) -> Limited<bool> {
        Ok(any(self.sizes(cx, ty), |size| {
            any(self.of_size(cx, ty, size)?, &mut *wanted)
        })? || any(self.oversized(cx, ty), wanted)?)
    }

    /// How many values of a type are in U, or the largest number if there are more.
    pub(crate) fn count(&self, cx: &Context, ty: &Type) -> Limited<u128> {
        self.sizes(cx, ty)
            .try_fold(self.oversized(cx, ty).count() as u128, |sum, size| {
                Ok(sum.saturating_add(self.count_rows(cx, std::slice::from_ref(ty), size)?))
            })
    }

    /// Whether U holds every value of a type.
    pub(crate) fn covers(&self, cx: &Context, ty: &Type) -> bool {
        let extent = self.extent(cx, ty, &mut Vec::new());
        extent.is_some_and(|extent| !extent.endless && extent.largest <= self.size)
    }

    /// Whether this may stand for a value of the type. `*` does not, if U holds all that there are.
    pub(crate) fn may_be_value(&self, cx: &Context, value: Value, ty: &Type) -> bool {
        value != Value::OUTSIDE || !self.covers(cx, ty)
    }

    /// Whether a value in U has this type.
    pub(crate) fn has_type(&self, cx: &Context, value: Value, ty: &Type) -> bool {
        let node = &cx.values[value];
        match node.symbol {
            Symbol::Integer(_) => has_integers(&cx.program, ty),
            Symbol::Constructor(_) if *ty == Type::Any => true,
            Symbol::Constructor(id) => self.tables.typings.get((value, ty.clone()), || {
                let typed = |(&child, ty)| self.has_type(cx, child, &ty);
                constructors(&cx.program, ty).contains(&id)
                    && node
                        .children
                        .iter()
                        .zip(fields(&cx.program, id, ty))
                        .all(typed)
            }),
            _ => self.written.functions.get(&value) == Some(ty),
        }
    }

    fn sizes(&self, cx: &Context, ty: &Type) -> std::ops::RangeInclusive<usize> {
        let largest = self
            .extent(cx, ty, &mut Vec::new())
            .map_or(usize::MAX, |e| e.largest);
        self.wants_size
            .update(|wanted| wanted || largest > self.size);
        0..=largest.min(self.size)
    }

    /// The written values of a type that the bounds alone would leave out.
    fn oversized(&self, cx: &Context, ty: &Type) -> impl Iterator<Item = Value> {
        let written = self.written.values.iter().copied();
        written
            .filter(move |&value| cx.values[value].size > self.size && self.has_type(cx, value, ty))
    }

    /// The values with no constructor, apart from the range of integers.
    fn written_leaves(&self, cx: &Context, ty: &Type) -> impl Iterator<Item = Value> {
        self.written.values.iter().copied().filter(move |&value| {
            let in_range = matches!(&cx.values[value].symbol,
                Symbol::Integer(n) if i64::try_from(n).is_ok_and(|n| self.ints.contains(&n)));
            cx.values[value].size == 0 && !in_range && self.has_type(cx, value, ty)
        })
    }

    fn of_size(&self, cx: &Context, ty: &Type, size: usize) -> Limited<Vec<Value>> {
        cx.spend(1)?;
        self.tables.by_size.try_get((ty.clone(), size), || {
            let mut values = Vec::new();
            if size > 0 {
                for &id in constructors(&cx.program, ty) {
                    for row in self.rows(cx, &fields(&cx.program, id, ty), size - 1)? {
                        cx.spend(4)?;
                        values.push(cx.values.construct(id, &row));
                    }
                }
                return Ok(values);
            }
            if has_integers(&cx.program, ty) {
                self.wants_ints.set(true);
                self.listed_ints.set(true);
                for integer in self.ints.clone() {
                    cx.spend(4)?;
                    values.push(cx.values.integer(integer));
                }
            }
            values.extend(self.written_leaves(cx, ty));
            Ok(values)
        })
    }

    /// The rows of these types that have `size` constructors in all.
    fn rows(&self, cx: &Context, types: &[Type], size: usize) -> Limited<Vec<Row>> {
        let Some((last, others)) = types.split_last() else {
            return Ok(if size == 0 {
                vec![Row::new()]
            } else {
                Vec::new()
            });
        };
        let mut rows = Vec::new();
        for before in 0..=if others.is_empty() { 0 } else { size } {
            let starts = deep(|| self.rows(cx, others, before))?;
            if starts.is_empty() {
                continue;
            }
            for end in self.of_size(cx, last, size - before)? {
                cx.spend(starts.len() * types.len())?;
                rows.extend(
                    starts
                        .iter()
                        .map(|start| start.iter().copied().chain([end]).collect()),
                );
            }
        }
        Ok(rows)
    }

    /// How many such rows there are, without listing them.
    fn count_rows(&self, cx: &Context, types: &[Type], size: usize) -> Limited<u128> {
        // The key alone is costly for a constructor with thousands of fields.
        cx.spend(types.len() / 16)?;
        cx.spend(4)?;
        self.tables
            .counts
            .try_get((types.to_vec(), size), || match types {
                [] => Ok(u128::from(size == 0)),
                [ty] if size == 0 => {
                    let width = i128::from(*self.ints.end()) - i128::from(*self.ints.start()) + 1;
                    let integers = if has_integers(&cx.program, ty) {
                        width.max(0)
                    } else {
                        0
                    };
                    Ok(integers as u128 + self.written_leaves(cx, ty).count() as u128)
                }
                [ty] => constructors(&cx.program, ty)
                    .iter()
                    .try_fold(0u128, |sum, &id| {
                        Ok(sum.saturating_add(self.count_rows(
                            cx,
                            &fields(&cx.program, id, ty),
                            size - 1,
                        )?))
                    }),
                _ => (0..=size).try_fold(0u128, |sum, first| {
                    let firsts = self.count_rows(cx, &types[..1], first)?;
                    let others = self.count_rows(cx, &types[1..], size - first)?;
                    Ok(sum.saturating_add(firsts.saturating_mul(others)))
                }),
            })
    }

    /// `None` if the type is recursive. `within` holds the types that it is a part of.
    fn extent(&self, cx: &Context, ty: &Type, within: &mut Vec<Type>) -> Option<Extent> {
        if within.contains(ty) || within.len() > DEEPEST_TYPE {
            return None;
        }
        self.tables.extents.get(ty.clone(), || {
            let endless = match ty {
                Type::Data(..) => false,
                Type::Any => has_integers(&cx.program, ty) || self.written.has_strays,
                _ => true,
            };
            let mut whole = Extent {
                largest: 0,
                endless,
            };
            within.push(ty.clone());
            for &id in constructors(&cx.program, ty) {
                let mut size = 1usize;
                for field in fields(&cx.program, id, ty) {
                    let part = self.extent(cx, &field, within)?;
                    size = size.saturating_add(part.largest);
                    whole.endless |= part.endless;
                }
                whole.largest = whole.largest.max(size);
            }
            within.pop();
            Some(whole)
        })
    }
}
