//! Advice on names that are probably misspelt.

use crate::program::{Symbol, is_control};
use crate::read::{Name, Problem, indicator};
use crate::{Program, Span};

/// The warning for the variables that occur once in an item. There is one for them all, since a
/// misspelling makes two such variables.
pub(crate) fn singletons<'a>(lone: impl Iterator<Item = (&'a Name, Span)>) -> Option<Problem> {
    const SHOWN: usize = 8;
    let lone: Vec<_> = lone.filter(|(name, _)| !name.starts_with('_')).collect();
    let &(_, first) = lone.first()?;
    let names = lone.iter().take(SHOWN);
    let names: Vec<_> = names.map(|(name, _)| format!("`{name}`")).collect();
    let more = if lone.len() > SHOWN { ", ..." } else { "" };
    let plural = if lone.len() > 1 { "s" } else { "" };
    let message = format!("singleton variable{plural} {}{more}", names.join(", "));
    let note = "if a variable is meant to occur only once, start its name with `_`";
    Some(Problem::warning(first, message).note(note))
}

/// Guesses what an unknown name was meant to be.
#[derive(Clone, Default)]
pub(crate) struct Advice {
    searches: usize,
}

impl Advice {
    /// Each search reads every name, so only this many are made.
    const SEARCHES: usize = 20;

    pub(crate) fn on_goal(
        &mut self,
        program: &Program,
        name: &str,
        arity: usize,
    ) -> Option<String> {
        let note = match (name, arity) {
            ("!", 0) => "there is no cut: use `not`, or a function",
            ("is", 2) => "`=` evaluates both of its sides: write `X = Y + 1`",
            ("==" | "=:=", 2) => "equality is `=`, or the function `eq`",
            (r"\==" | r"=\=" | "dif", 2) => r"inequality is `\=`",
            ("=>", 2) => "greater or equal is written `>=`",
            ("->", 2) => "write `(C, T ; not C, E)`, or `if C then A else B` in an expression",
            (":-" | "->>", 2) => "this is a goal; clauses and rules go in a file",
            ("consult", 1) => "a file can `include('FILE')`, and the prompt has `:load FILE`",
            _ => {
                let predicates = program.names().predicates.entries();
                let defined = predicates.filter(|&(_, _, id)| program[id].defined);
                let library = program.written().sources.library;
                let exports = library.map_or(&[][..], |library| (library.exports)());
                let known = defined.map(indicated).chain(exports.iter().copied());
                return self.nearest(name, arity, known);
            }
        };
        Some(note.into())
    }

    /// Advice on a name in an expression, which should be one of the `wanted` symbols.
    pub(crate) fn on_symbol(
        &mut self,
        program: &Program,
        name: &str,
        arity: usize,
        wanted: fn(Symbol) -> bool,
    ) -> Option<String> {
        let known = program.names().symbols.entries().filter(|it| wanted(it.2));
        let note = on_expression(program, name, arity).map(Into::into);
        note.or_else(|| self.nearest(name, arity, known.map(indicated)))
    }

    pub(crate) fn on_type(
        &mut self,
        program: &Program,
        name: &str,
        arity: usize,
    ) -> Option<String> {
        let built_in = match name {
            "integer" | "number" => Some("int"),
            "boolean" => Some("bool"),
            _ => None,
        };
        if let Some(built_in) = built_in {
            return Some(format!("did you mean `{built_in}`?"));
        }
        let types = program.names().types.entries();
        self.nearest(name, arity, types.map(indicated).chain([("int", 0)]))
    }

    pub(crate) fn nearest<'a>(
        &mut self,
        name: &str,
        arity: usize,
        known: impl Iterator<Item = (&'a str, usize)>,
    ) -> Option<String> {
        self.searches += 1;
        if self.searches > Self::SEARCHES || name.len() > 100 {
            return None;
        }
        let tolerance = (name.chars().count() / 3).min(2);
        let distance = |other| strsim::osa_distance(name, other);
        let (.., name, arity) = known
            .filter(|(other, _)| other.len().abs_diff(name.len()) <= tolerance)
            .map(|(other, n)| (distance(other), n.abs_diff(arity), other, n))
            .filter(|&(distance, ..)| distance <= tolerance)
            .min()?;
        Some(format!("did you mean `{}`?", indicator(name, arity)))
    }
}

fn indicated<T>((name, arity, _): (&str, usize, T)) -> (&str, usize) {
    (name, arity)
}

/// Advice on a name that means something elsewhere, but nothing in an expression.
fn on_expression(program: &Program, name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("?", 2) => "a choice is written between its values: `A ? B`",
        ("->", 2) => "a function is written `lambda([X], Body)`",
        ("/" | "//", 2) => "integer division is `div`",
        ("=", 2) => "`=` makes a goal; in an expression, equality is `eq`",
        ("==" | "=:=", 2) => "in an expression, equality is `eq`",
        (r"\==" | r"=\=", 2) => "in an expression, inequality is `(A eq B) eq false`",
        _ if is_control(name, arity) || program.names().predicates.get(name, arity).is_some() => {
            "a goal has no value; `eta(X,Goal)` is a value for which a goal holds"
        }
        _ => return None,
    })
}
