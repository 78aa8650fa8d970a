//! What the two grammars share: a place in the text, and the system read so far.

use std::ops::Range;

use indexmap::IndexSet;
use phi_semantics::Diagnostics;
use rustc_hash::FxHashMap;

use crate::{MAX_DEPTH, Rule, Symbol, System, Term};

/// The most characters of a name that a message repeats.
const QUOTED: usize = 40;

pub(super) type Outcome<T> = Result<T, Error>;

/// The first fault in a text.
pub(super) struct Error {
    bytes: Range<usize>,
    message: String,
    note: Option<&'static str>,
}

impl Error {
    pub(super) fn note(self, note: &'static str) -> Error {
        let note = Some(note);
        Error { note, ..self }
    }
}

/// A piece of the text. It is empty at the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    start: usize,
}

impl Token<'_> {
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error {
            bytes: self.start..self.start + self.text.len(),
            message: message.into(),
            note: None,
        }
    }

    /// The token as a message shows it.
    pub(super) fn quoted(&self) -> String {
        let shown: String = self.text.chars().take(QUOTED).collect();
        let cut = if shown == self.text { "" } else { "..." };
        match self.text {
            "" => "the end of the file".into(),
            _ => format!("`{}{cut}`", shown.replace(char::is_control, "\u{fffd}")),
        }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        self.error(format!("expected {what}, found {}", self.quoted()))
    }

    /// A feature that a plain system lacks, named in the plural.
    pub(super) fn unsupported(&self, features: &str) -> Error {
        self.error(format!("{features} are not supported"))
            .note("phi reads first-order systems with no conditions, theories, sorts or strategy")
    }

    pub(super) fn number(&self, what: &str) -> Outcome<usize> {
        self.text.parse().map_err(|_| self.expected(what))
    }

    /// Refuses a name that could drive a terminal when it is printed.
    pub(super) fn printable(self) -> Outcome<Self> {
        match self.text.contains(char::is_control) {
            true => Err(self.error("a name cannot hold a control character")),
            false => Ok(self),
        }
    }

    /// Refuses a term that starts here, `depth` levels down.
    pub(super) fn within_limit(&self, depth: usize) -> Outcome<()> {
        match depth > MAX_DEPTH {
            true => Err(self.error(format!("terms may be nested at most {MAX_DEPTH} deep"))),
            false => Ok(()),
        }
    }
}

pub(super) struct Reader<'a> {
    text: &'a str,
    offset: usize,
    system: System,
    /// The relative rules, if there may be any.
    relative: Option<Vec<Rule>>,
    /// Whether the file asks about innermost steps, if it may.
    pub(super) innermost: Option<bool>,
    symbols: FxHashMap<String, Symbol>,
    /// The variables of the rule that is being read.
    variables: IndexSet<String>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, allows_relative: bool) -> Self {
        Reader {
            text,
            offset: text.len() - text.trim_start_matches('\u{feff}').len(),
            system: System::default(),
            relative: allows_relative.then(Vec::new),
            innermost: None,
            symbols: FxHashMap::default(),
            variables: IndexSet::new(),
        }
    }

    pub(super) fn run(
        &mut self,
        name: &str,
        grammar: fn(&mut Reader) -> Outcome<()>,
    ) -> Result<(System, Vec<Rule>), Diagnostics> {
        grammar(self).map_err(|error| {
            Diagnostics::error_in(name, self.text, error.bytes, &error.message, error.note)
        })?;
        let relative = self.relative.take().unwrap_or_default();
        Ok((std::mem::take(&mut self.system), relative))
    }

    /// The text from the next character that is not white space.
    pub(super) fn rest(&mut self) -> &'a str {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        rest
    }

    /// Consumes this many bytes of [`Reader::rest`].
    pub(super) fn take(&mut self, bytes: usize) -> Token<'a> {
        let text = &self.rest()[..bytes];
        let start = match text {
            "" => self.text.trim_end().len(),
            _ => self.offset,
        };
        self.offset += bytes;
        Token { text, start }
    }

    pub(super) fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).copied()
    }

    pub(super) fn declare(&mut self, at: Token, name: &str, arity: usize) -> Outcome<Symbol> {
        if self.symbols.contains_key(name) {
            return Err(at.error(format!("{} is declared twice", at.quoted())));
        }
        let symbol = self.system.signature.intern(name, arity);
        self.symbols.insert(name.to_owned(), symbol);
        Ok(symbol)
    }

    pub(super) fn variable(&mut self, name: &str) -> Term {
        Term::var(self.variables.insert_full(name.to_owned()).0 as u32)
    }

    pub(super) fn apply(&self, at: Token, symbol: Symbol, arguments: Vec<Term>) -> Outcome<Term> {
        let (arity, given) = (self.system.signature.arity(symbol), arguments.len());
        if arity != given {
            let (name, s) = (at.quoted(), if arity == 1 { "" } else { "s" });
            return Err(at.error(format!(
                "{name} takes {arity} argument{s}, but has {given} here"
            )));
        }
        Ok(Term::app(symbol, arguments))
    }

    /// Ends a rule. `relative` is the token that makes it a relative one, if any does.
    pub(super) fn add(&mut self, rule: Rule, relative: Option<Token>) -> Outcome<()> {
        self.variables.clear();
        match (relative, &mut self.relative) {
            (None, _) => self.system.rules.push(rule),
            (Some(_), Some(rules)) => rules.push(rule),
            (Some(at), None) => {
                return Err(at.error("relative rules have a meaning only for termination"));
            }
        }
        Ok(())
    }
}
