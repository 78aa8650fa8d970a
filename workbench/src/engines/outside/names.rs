//! The names in a translation.
//!
//! Each is a letter for its kind and then ASCII letters and digits, so no name of the user's is
//! ever a keyword, an operator or a built-in, and none needs quotes. A table takes answers back.

use std::borrow::Borrow;

use phi_semantics::{ConstructorId, FunctionId, PredicateId, Program, Variable};
use rustc_hash::FxHashMap;

pub(super) struct ExportedNames {
    separator: char,
    constructors: Vec<String>,
    predicates: Vec<String>,
    functions: Vec<String>,
    meanings: FxHashMap<String, ConstructorId>,
    /// Each name given out, with how many others have wanted it since.
    taken: FxHashMap<String, usize>,
    legend: Vec<String>,
}

impl ExportedNames {
    pub(super) fn new(program: &Program, separator: char) -> Self {
        let mut names = Self {
            separator,
            constructors: Vec::new(),
            predicates: Vec::new(),
            functions: Vec::new(),
            meanings: FxHashMap::default(),
            taken: FxHashMap::default(),
            legend: Vec::new(),
        };
        for id in program.constructors() {
            let written = match id {
                ConstructorId::NIL => "nil",
                ConstructorId::CONS => "cons",
                _ if program.arithmetic_stop(id).is_some() => "undefined",
                _ => &program[id].name,
            };
            let name = names.coin('c', written, program[id].fields.len());
            names.meanings.insert(name.clone(), id);
            names.constructors.push(name);
        }
        for id in program.predicates() {
            let name = names.coin('p', &program[id].name, program[id].parameters.len());
            names.predicates.push(name);
        }
        for id in program.functions() {
            let name = names.coin('f', &program[id].name, program[id].parameters.len());
            names.functions.push(name);
        }
        names
    }

    fn coin(&mut self, kind: char, written: &str, arity: usize) -> String {
        let separator = self.separator;
        let plain = |c: char| {
            if c.is_ascii_alphanumeric() {
                c
            } else {
                separator
            }
        };
        let stem: String = written.chars().take(60).map(plain).collect();
        let wanted = format!("{kind}{separator}{stem}");
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            let rivals = self.taken.entry(wanted.clone()).or_default();
            *rivals += 1;
            name = format!("{wanted}{separator}{}", *rivals + 1);
        }
        self.taken.insert(name.clone(), 0);
        if name[2..].replace(separator, "_") != written {
            let written = escaped(written);
            self.legend.push(format!("{name} is '{written}'/{arity}."));
        }
        name
    }

    pub(super) fn constructor(&self, id: ConstructorId) -> &str {
        &self.constructors[id.index()]
    }

    pub(super) fn predicate(&self, id: PredicateId) -> &str {
        &self.predicates[id.index()]
    }

    pub(super) fn function(&self, id: FunctionId) -> &str {
        &self.functions[id.index()]
    }

    pub(super) fn meaning(&self, name: &str) -> Option<ConstructorId> {
        self.meanings.get(name).copied()
    }

    /// A line for each name that is more than the user's with a prefix.
    pub(super) fn legend(&self) -> &[String] {
        &self.legend
    }

    /// A name for each variable of one item. Only those that are made up hold the separator.
    pub(super) fn variables(&self, variables: &[Variable]) -> Vec<String> {
        let mut seen = FxHashMap::default();
        let name = |(position, Variable { name, .. }): (usize, &Variable)| {
            let is_plain = is_variable(name) && name.chars().all(|c| c.is_ascii_alphanumeric());
            match is_plain && seen.insert(name.clone(), position).is_none() {
                true => name.clone(),
                false => format!("V{}{position}", self.separator),
            }
        };
        variables.iter().enumerate().map(name).collect()
    }
}

/// Text as it stands in a quoted atom, in ASCII.
pub(super) fn escaped(text: &str) -> String {
    let atom = phi_corpus::deep::quoted(text);
    let inside = atom.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
    inside.unwrap_or(&atom).to_owned()
}

/// `name(a, b)`, or `name` alone.
pub(super) fn applied(name: &str, arguments: &[impl Borrow<str>]) -> String {
    match arguments {
        [] => name.to_owned(),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}

fn is_variable(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_uppercase())
}

fn is_break(c: char) -> bool {
    !c.is_ascii_alphanumeric() && c != '_'
}

/// Each occurrence of a variable in translated text, which has no quotes to hide one.
pub(super) fn variables_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_break).filter(|word| is_variable(word))
}

/// Translated text with each occurrence of a variable replaced.
pub(super) fn rename(text: &str, mut new: impl FnMut(&str) -> String) -> String {
    let piece = |piece: &str| match piece.trim_end_matches(is_break) {
        word if is_variable(word) => new(word) + &piece[word.len()..],
        _ => piece.to_owned(),
    };
    text.split_inclusive(is_break).map(piece).collect()
}
