//! How one name is written.

use std::fmt::Write;

use crate::read::{CONS, NIL, Operator, Operators, needs_quotes};

/// The way to write terms of one name and arity. A program keeps one for each constructor, so
/// that printing a large value looks nothing up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notation {
    pub(crate) form: Form,
    pub(crate) quoted: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// `name`, or `name(A,B)`.
    Plain,
    /// An atom that is an operator, and needs brackets to be an operand.
    Reserved,
    /// An atom, such as `table`, that is an operator only to the reader. It needs no brackets
    /// after `=`.
    Word,
    Operator(Operator),
    Conditional,
    Let,
    Nil,
    Cons,
    Curly,
}

impl Notation {
    pub(crate) fn new(name: &str, arity: usize, operators: &Operators) -> Self {
        let form = match (name, arity) {
            (NIL, 0) => Form::Nil,
            (CONS, 2) => Form::Cons,
            ("{}", 1) => Form::Curly,
            (_, 0) if operators.is_unprinted(name) => Form::Word,
            _ if operators.is_unprinted(name) => Form::Plain,
            (_, 0) if operators.reserves(name) => Form::Reserved,
            _ => (operators.of(name, arity)).map_or(Form::Plain, Form::Operator),
        };
        let quoted = needs_quotes(name);
        Self { form, quoted }
    }
}

/// A name as an atom that reads back.
pub(crate) fn atom(name: &str) -> String {
    if !needs_quotes(name) {
        return name.to_owned();
    }
    let mut text = String::from('\'');
    for c in name.chars() {
        match c {
            '\'' | '\\' => text.extend(['\\', c]),
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
                let _ = write!(text, "\\x{:x}\\", u32::from(c));
            }
            _ => text.push(c),
        }
    }
    text + "'"
}

/// `name/arity`.
pub(crate) fn indicator(name: &str, arity: usize) -> String {
    format!("{}/{arity}", atom(name))
}

/// `A` to `Z`, then `A1` to `Z1`, and so on.
pub(crate) fn letter(position: usize) -> String {
    let letter = char::from(b'A' + (position % 26) as u8);
    match position / 26 {
        0 => letter.into(),
        round => format!("{letter}{round}"),
    }
}
