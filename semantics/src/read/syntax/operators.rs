//! The operator table.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Name, Term};
use crate::read::Problem;

/// The priority of a whole item, or of a term in brackets.
pub(crate) const TOP: u16 = 1200;
/// The highest priority of an argument or a list element.
pub(crate) const ARGUMENT: u16 = 999;
/// The highest priority of a side of `=`.
pub(crate) const EQUATED: u16 = 699;
/// The priority of `if C then A else B`.
pub(crate) const CONDITIONAL: u16 = 690;

const ISO: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1100, "xfy", ";"),
    (1050, "xfy", "->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (700, "xfx", r"= \= == \== @< @> @=< @>= =.."),
    (700, "xfx", r"is =:= =\= < > =< >="),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // rem mod div << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
];

const PHI: &[(u16, &str, &str)] = &[
    (1200, "xfx", "->>"),
    (1150, "fx", "constructors pred function"),
    (1100, "xfx", "=>"),
    (900, "fy", "not"),
    (695, "xfy", "=>>"),
    (670, "xfy", "or"),
    (660, "xfy", "and"),
    (650, "xfx", "eq < > =< >="),
];

/// A priority, with the highest priority allowed on each side that has an operand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub(crate) priority: u16,
    pub(crate) left: Option<u16>,
    pub(crate) right: Option<u16>,
}

impl Operator {
    /// Prolog's `|` outside a list, which as a goal means `;`.
    pub(super) const BAR: Self = Self {
        priority: 1105,
        left: Some(1104),
        right: Some(1105),
    };

    /// `A ? B`, whose last alternative may be an `if` or a `let`.
    pub(crate) const CHOICE: Self = Self {
        priority: 680,
        left: Some(679),
        right: Some(CONDITIONAL),
    };

    fn new(priority: u16, specifier: &str) -> Option<Self> {
        let (x, y) = (Some(priority.saturating_sub(1)), Some(priority));
        let (left, right) = match specifier {
            "xfx" => (x, x),
            "xfy" => (x, y),
            "yfx" => (y, x),
            "fx" => (None, x),
            "fy" => (None, y),
            "xf" => (x, None),
            "yf" => (y, None),
            _ => return None,
        };
        Some(Self {
            priority,
            left,
            right,
        })
    }
}

/// The operators in force. No name is both infix and postfix, so one table holds both.
#[derive(Clone, Debug, Default)]
pub(crate) struct Operators {
    prefix: FxHashMap<Name, Operator>,
    following: FxHashMap<Name, Operator>,
    /// The operators that are read, but not used in printing.
    unprinted: FxHashSet<Name>,
    /// Whether the text is Prolog, which has no `if` and is read as leniently as SWI-Prolog does.
    pub(super) prolog: bool,
}

impl Operators {
    /// The table with which a `.phi` file starts.
    pub(crate) fn standard() -> Self {
        let mut table = Self::default();
        table.extend(ISO);
        table.extend(PHI);
        table
    }

    /// ISO's table, for text that is Prolog.
    pub(crate) fn iso_prolog() -> Self {
        let mut table = Self {
            prolog: true,
            ..Self::default()
        };
        table.extend(ISO);
        table
    }

    /// Adds rows of a priority, a specifier and names with spaces between them.
    pub(crate) fn extend(&mut self, rows: &[(u16, &str, &str)]) {
        for &(priority, specifier, names) in rows {
            let operator = Operator::new(priority, specifier).expect("the specifiers are ISO's");
            names.split(' ').for_each(|name| self.set(name, operator));
        }
    }

    /// Adds rows of operators that printing does not use, as most Prologs lack them.
    pub(crate) fn extend_unprinted(&mut self, rows: &[(u16, &str, &str)]) {
        self.extend(rows);
        let names = rows.iter().flat_map(|row| row.2.split(' '));
        self.unprinted.extend(names.map(Name::from));
    }

    pub(crate) fn is_unprinted(&self, name: &str) -> bool {
        self.unprinted.contains(name)
    }

    pub(crate) fn prefix(&self, name: &str) -> Option<Operator> {
        self.prefix.get(name).copied()
    }

    /// The infix or postfix operator of this name.
    pub(crate) fn following(&self, name: &str) -> Option<Operator> {
        self.following.get(name).copied()
    }

    /// The operator with which a term of this name and arity can be written.
    pub(crate) fn of(&self, name: &str, arity: usize) -> Option<Operator> {
        let following = |infix| {
            self.following(name)
                .filter(|op| op.right.is_some() == infix)
        };
        match arity {
            1 => self.prefix(name).or_else(|| following(false)),
            2 => following(true),
            _ => None,
        }
    }

    /// Whether an atom needs brackets to be an operand.
    pub(crate) fn reserves(&self, name: &str) -> bool {
        (name == "if" && !self.prolog)
            || self.prefix.contains_key(name)
            || self.following.contains_key(name)
    }

    /// Obeys `op(Priority, Specifier, Names)`.
    pub(crate) fn declare(
        &mut self,
        level: &Term,
        specifier: &Term,
        names: &Term,
    ) -> Result<(), Problem> {
        let priority = (level.as_natural().filter(|&level| level <= TOP.into()))
            .ok_or_else(|| Problem::error(level.span, "a priority is an integer from 0 to 1200"))?;
        let operator = (specifier.as_atom())
            .and_then(|specifier| Operator::new(priority as u16, specifier))
            .ok_or_else(|| {
                let message = "an operator's kind is one of xfx, xfy, yfx, fx, fy, xf and yf";
                Problem::error(specifier.span, message)
            })?;
        for term in names.as_list().unwrap_or_else(|| vec![names]) {
            let refuse = |message: String| Err(Problem::error(term.span, message));
            let unqualified = match term.functor() {
                Some((":", [_, name])) if self.prolog => name,
                _ => term,
            };
            let Some(name) = unqualified.as_atom() else {
                return refuse("an operator's name is an atom".into());
            };
            match name {
                "|" if self.prolog => continue,
                "if" | "then" | "else" if self.prolog => {}
                "," | "|" | "[]" | "[|]" | "{}" | "if" | "then" | "else" => {
                    return refuse(format!("`{name}` has a fixed syntax"));
                }
                _ => {}
            }
            let rival = self.following(name).filter(|_| operator.left.is_some());
            match rival {
                Some(rival) if rival.right.is_some() != operator.right.is_some() => {
                    if priority > 0 {
                        return refuse(format!("`{name}` cannot be both infix and postfix"));
                    }
                }
                _ => self.set(name, operator),
            }
        }
        Ok(())
    }

    fn set(&mut self, name: &str, operator: Operator) {
        self.unprinted.remove(name);
        let table = match operator.left {
            None => &mut self.prefix,
            Some(_) => &mut self.following,
        };
        match operator.priority {
            0 => table.remove(name),
            _ => table.insert(name.into(), operator),
        };
    }
}
