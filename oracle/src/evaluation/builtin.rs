//! The built-in functions, on partial values.

use std::cmp::Ordering;

use num_integer::Integer;
use num_traits::{Signed, Zero};
use phi_semantics::{BigInt, Builtin, ConstructorId, deep};

use super::context::{Context, Limited};
use super::value::{Symbol, Value};

/// A product with more bits than this is left unknown.
const MOST_BITS: u64 = 1 << 22;

/// What `if`, `and` or `or` comes to.
pub(crate) enum Branch {
    Argument(usize),
    Value(Value),
}

/// The outcome of a call that needs to look at `symbol`, and can do nothing with it.
pub(crate) fn stuck_on(symbol: &Symbol) -> Value {
    if symbol.is_opaque() {
        Value::UNKNOWN
    } else {
        Value::UNDEFINED
    }
}

pub(crate) fn is_conditional(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::If | Builtin::And | Builtin::Or)
}

pub(crate) fn branch(cx: &Context, conditional: Builtin, condition: Value) -> Branch {
    match (conditional, condition) {
        (Builtin::If | Builtin::And, Value::TRUE) | (Builtin::Or, Value::FALSE) => {
            Branch::Argument(1)
        }
        (Builtin::If, Value::FALSE) => Branch::Argument(2),
        (_, Value::TRUE | Value::FALSE) => Branch::Value(condition),
        _ => Branch::Value(stuck_on(&cx.values[condition].symbol)),
    }
}

/// Any built-in function but `eq` and `apply`.
pub(crate) fn call(cx: &Context, builtin: Builtin, arguments: &[Value]) -> Limited<Value> {
    let arity = match builtin {
        Builtin::Abs => 1,
        Builtin::If => 3,
        _ => 2,
    };
    if arguments.len() != arity {
        return Ok(Value::UNDEFINED);
    }
    if is_conditional(builtin) {
        return Ok(match branch(cx, builtin, arguments[0]) {
            Branch::Argument(n) => arguments[n],
            Branch::Value(value) => value,
        });
    }
    let operands = [arguments[0], arguments[arity - 1]];
    match operands.map(|operand| &cx.values[operand].symbol) {
        [Symbol::Integer(a), Symbol::Integer(b)] => arithmetic(cx, builtin, a, b),
        _ if operands.iter().all(|&it| may_be_number(cx, it)) => Ok(Value::UNKNOWN),
        _ => Ok(Value::UNDEFINED),
    }
}

fn may_be_number(cx: &Context, value: Value) -> bool {
    const CONS: Symbol = Symbol::Constructor(ConstructorId::CONS);
    let symbol = &cx.values[value].symbol;
    match symbol {
        Symbol::Integer(_) => true,
        Symbol::Constructor(ConstructorId::CONS) => {
            cx.program.is_prolog() && cx.values[cx.values[value].children[1]].symbol != CONS
        }
        Symbol::Constructor(id) => cx.program.is_foreign_arithmetic(*id),
        _ => symbol.is_opaque(),
    }
}

fn arithmetic(cx: &Context, builtin: Builtin, a: &BigInt, b: &BigInt) -> Limited<Value> {
    cx.spend(((a.bits() + b.bits()) / 256) as usize)?;
    let integer = match builtin {
        Builtin::Less => return Ok(Value::boolean(a < b)),
        Builtin::LessOrEqual => return Ok(Value::boolean(a <= b)),
        Builtin::Greater => return Ok(Value::boolean(a > b)),
        Builtin::GreaterOrEqual => return Ok(Value::boolean(a >= b)),
        Builtin::Divide | Builtin::Modulo if b.is_zero() => return Ok(Value::UNDEFINED),
        Builtin::Add => a + b,
        Builtin::Subtract => a - b,
        Builtin::Multiply if a.bits() + b.bits() <= MOST_BITS => a * b,
        Builtin::Divide => a.div_floor(b),
        Builtin::Modulo => a.mod_floor(b),
        Builtin::Abs => a.abs(),
        _ => return Ok(Value::UNKNOWN),
    };
    Ok(cx.values.integer(integer))
}

/// `eq` reads both sides from left to right, depth first, and is false at the first difference.
pub(crate) fn eq(cx: &Context, left: Value, right: Value) -> Limited<Value> {
    cx.spend(1)?;
    let (a, b) = (&cx.values[left], &cx.values[right]);
    if a.data && b.data {
        return Ok(Value::boolean(left == right));
    }
    match (&a.symbol, &b.symbol) {
        (Symbol::Undefined(_), _) | (_, Symbol::Undefined(_)) => Ok(Value::UNDEFINED),
        // The language gives `eq` no meaning on functions, so none is claimed.
        (a, b) if [a, b].iter().any(|s| s.is_opaque() || s.is_function()) => Ok(Value::UNKNOWN),
        (a, b) if a != b => Ok(Value::FALSE),
        _ => {
            for (&left, &right) in a.children.iter().zip(&b.children) {
                let equal = deep(|| eq(cx, left, right))?;
                if equal != Value::TRUE {
                    return Ok(equal);
                }
            }
            Ok(Value::TRUE)
        }
    }
}

/// Some values as a list in the standard order, once each. It is unknown unless all are data.
pub(crate) fn sorted_list(cx: &Context, mut members: Vec<Value>) -> Limited<Value> {
    cx.spend(4 * members.len())?;
    if !members.iter().all(|&member| cx.values[member].data) {
        return Ok(Value::UNKNOWN);
    }
    members.sort_unstable_by(|&a, &b| standard_order(cx, b, a));
    members.dedup();
    let cons = |rest, member| cx.values.construct(ConstructorId::CONS, &[member, rest]);
    Ok((members.into_iter()).fold(cx.values.construct(ConstructorId::NIL, &[]), cons))
}

/// Integers come first, and then `[]`. The rest go by arity, name and the first fields that differ.
fn standard_order(cx: &Context, mut left: Value, mut right: Value) -> Ordering {
    loop {
        let (a, b) = (&cx.values[left], &cx.values[right]);
        let rank = |&id: &ConstructorId| {
            let constructor = &cx.program[id];
            (
                id != ConstructorId::NIL,
                constructor.fields.len(),
                &constructor.name,
            )
        };
        (left, right) = match (&a.symbol, &b.symbol) {
            (Symbol::Integer(a), Symbol::Integer(b)) => return a.cmp(b),
            (Symbol::Constructor(f), Symbol::Constructor(g)) if f != g => {
                return rank(f).cmp(&rank(g));
            }
            (Symbol::Integer(_), _) => return Ordering::Less,
            (_, Symbol::Integer(_)) => return Ordering::Greater,
            _ => match a.children.iter().zip(&b.children).find(|(a, b)| a != b) {
                Some((&a, &b)) => (a, b),
                None => return Ordering::Equal,
            },
        };
    }
}
