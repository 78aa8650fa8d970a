//! A program as ISO Prolog, which phi reads too.

use std::fmt::Write;

use super::{Aggregate, Argument, Atom, Clause, Datalog, Literal, Value};

/// An atom as Prolog writes it, in ASCII.
pub fn quoted(name: &str) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_');
    if is_plain {
        return name.to_owned();
    }
    let spelt = name.chars().map(|character| match character {
        '\'' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ => format!("\\x{:x}\\", u32::from(character)),
    });
    format!("'{}'", spelt.collect::<String>())
}

/// The name of a variable of a clause.
pub fn variable_name(number: usize) -> String {
    match ["X", "Y", "Z", "W", "U", "V"].get(number) {
        Some(name) => (*name).to_owned(),
        None => format!("V{number}"),
    }
}

fn applied(name: String, arguments: impl Iterator<Item = String>) -> String {
    match arguments.collect::<Vec<_>>() {
        none if none.is_empty() => name,
        arguments => format!("{name}({})", arguments.join(",")),
    }
}

impl Aggregate {
    /// It takes a sorted list of `Value-Tuple` to the result.
    fn definition(self) -> &'static str {
        match self {
            Self::Count => "count_of([],0).\ncount_of([_|L],N) :- count_of(L,M), N is M + 1.\n",
            Self::Sum => "sum_of([],0).\nsum_of([V-_|L],N) :- sum_of(L,M), N is M + V.\n",
            Self::Min => "min_of([V-_|_],V).\n",
            Self::Max => "max_of([V-_],V).\nmax_of([_|L],V) :- max_of(L,V).\n",
        }
    }
}

impl Datalog {
    /// The name of a relation.
    pub fn name(&self, relation: usize) -> String {
        match relation == self.answer {
            true => "answer".into(),
            false => format!("p{relation}"),
        }
    }

    /// A constant as Prolog writes it.
    pub fn print(&self, value: Value) -> String {
        match value {
            Value::Integer(integer) => integer.to_string(),
            Value::Symbol(symbol) => quoted(&self.symbols[symbol]),
        }
    }

    /// The clauses, with those of each relation together, and no directive.
    pub fn text(&self) -> String {
        let mut clauses: Vec<_> = self.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.head.relation);
        let mut text = String::new();
        let mut aggregates = Vec::new();
        for clause in clauses {
            _ = writeln!(text, "{}.", self.clause(clause));
            aggregates.extend(clause.aggregate.filter(|it| !aggregates.contains(it)));
        }
        text.extend(aggregates.into_iter().map(Aggregate::definition));
        text
    }

    /// The text, under a `table` directive for each recursive relation.
    pub fn tabled_text(&self) -> String {
        let recursive = self.recursive().into_iter().enumerate().filter(|it| it.1);
        let directive = |(relation, _): (usize, bool)| {
            format!(
                ":- table {}/{}.\n",
                self.name(relation),
                self.relations[relation].len()
            )
        };
        recursive.map(directive).collect::<String>() + &self.text()
    }

    fn clause(&self, clause: &Clause) -> String {
        if let (Some(aggregate), [Literal::Atom(atom)]) = (clause.aggregate, &clause.body[..]) {
            return self.aggregation(aggregate, &clause.head, atom);
        }
        let argument = |argument: &Argument| match *argument {
            Argument::Variable(number) if clause.occurrences(number) == 1 => "_".into(),
            Argument::Variable(number) => variable_name(number),
            Argument::Constant(value) => self.print(value),
        };
        let atom = |it: &Atom| applied(self.name(it.relation), it.arguments.iter().map(argument));
        let literal = |literal: &Literal| match literal {
            Literal::Atom(it) => atom(it),
            Literal::Not(it) => format!("\\+ {}", atom(it)),
            Literal::Compare(comparison, [left, right]) => {
                format!("{} {comparison} {}", argument(left), argument(right))
            }
            Literal::Compute(result, operation, [left, right]) => {
                let result = argument(&Argument::Variable(*result));
                format!(
                    "{result} is {} {operation} {}",
                    argument(left),
                    argument(right)
                )
            }
        };
        match clause.body.iter().map(literal).collect::<Vec<_>>() {
            none if none.is_empty() => atom(&clause.head),
            body => format!("{} :- {}", atom(&clause.head), body.join(", ")),
        }
    }

    /// `p(X,N) :- q(X,_), setof(Y-t(Y), q(X,Y), L), sum_of(L,N)`
    fn aggregation(&self, aggregate: Aggregate, head: &Atom, atom: &Atom) -> String {
        let (last, keys) = head.arguments.split_last().unzip();
        let keys = keys.unwrap_or_default();
        let named = |argument: &Argument| match *argument {
            Argument::Variable(number) => variable_name(number),
            Argument::Constant(value) => self.print(value),
        };
        let grouping = atom.arguments.iter().map(|argument| match argument {
            Argument::Variable(_) if !keys.contains(argument) => "_".into(),
            _ => named(argument),
        });
        let others = atom.arguments.iter().filter(|it| !keys.contains(it));
        format!(
            "{} :- {}, setof({}-{}, {}, L), {aggregate}_of(L,N)",
            applied(
                self.name(head.relation),
                keys.iter().map(named).chain(["N".into()])
            ),
            applied(self.name(atom.relation), grouping),
            last.map(named).unwrap_or_default(),
            applied("t".into(), others.map(named)),
            applied(self.name(atom.relation), atom.arguments.iter().map(named)),
        )
    }
}
