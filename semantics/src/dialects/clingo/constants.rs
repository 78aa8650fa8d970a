//! `#const`, which holds throughout the program, wherever it is written.

use rustc_hash::FxHashMap;

use super::lexer::{Class, Token};
use crate::dialects::datalog::forms::*;
use crate::dialects::datalog::{Checked, RuleSet, fault};
use crate::read::{Name, Term};

/// The most symbols in the value of one constant. A cyclic definition has more.
const MOST_SYMBOLS: usize = 10_000;

#[derive(Default)]
pub(super) struct Constants {
    values: FxHashMap<Name, Term>,
    /// Those that are defined more than once, as `[default]` and `[override]` allow.
    repeated: Vec<Name>,
}

impl Constants {
    pub(super) fn define(&mut self, name: Token, value: Term) -> Checked<()> {
        if name.class != Class::Name {
            return fault(name.span, "expected the name of a constant");
        }
        if self.values.insert(name.text.into(), value).is_some() {
            self.repeated.push(name.text.into());
        }
        Ok(())
    }

    pub(super) fn substitute(&self, set: &mut RuleSet) {
        if self.values.is_empty() {
            return;
        }
        for (name, written) in &self.values {
            let value = self.value(&constant(name, written.span), &mut 0);
            set.constants
                .extend(value.map(|value| (name.clone(), value)));
        }
        for rule in &mut set.rules {
            rule.head = rewrite_arguments(&rule.head, &mut |term| self.replace(term));
        }
        let bodies = set.rules.iter_mut().map(|rule| &mut rule.body);
        for body in bodies.chain(&mut set.constraints) {
            *body = rewrite(body, &mut |term| self.replace(term));
        }
    }

    fn replace(&self, term: &Term) -> Option<Term> {
        let mut inside = |term: &Term| self.replace(term);
        match parts(term) {
            (ATOM, [atom]) => Some(wrap(ATOM, rewrite_arguments(atom, &mut inside))),
            (AGGREGATE, [function, elements @ ..]) => {
                let elements = elements.iter().map(|it| rewrite(it, &mut inside));
                let all = Vec::from_iter([function.clone()].into_iter().chain(elements));
                Some(node(AGGREGATE, all, term.span))
            }
            _ => self.value(term, &mut 0),
        }
    }

    fn value(&self, term: &Term, symbols: &mut usize) -> Option<Term> {
        *symbols += 1;
        let (name, value) = self.values.get_key_value(term.as_atom()?)?;
        let what = match *symbols {
            _ if self.repeated.contains(name) => "a constant that is defined twice",
            MOST_SYMBOLS.. => "a constant that is defined by itself, or is too large",
            _ => {
                return Some(crate::deep(|| {
                    rewrite(value, &mut |it| self.value(it, symbols))
                }));
            }
        };
        Some(beyond(what, Vec::new(), term.span))
    }
}
