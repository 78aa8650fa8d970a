//! Datalog programs as trees, grown rule by rule so that each rule adds to the model.
//!
//! Growing needs the model, so there is an evaluator here. It is built for speed, and whoever
//! reports a fault on its word has the oracle confirm it.

mod evaluate;
mod fragment;
mod grow;
mod rules;
mod shrink;
mod tables;
mod text;

pub use evaluate::{Answers, Depth};
pub use fragment::{Feature, Fragment};
pub use grow::LARGEST_SCALE;
use strum::{Display, IntoStaticStr, VariantArray};
pub use text::{quoted, variable_name};

/// A program, and the relation that is asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Datalog {
    /// The types of each relation's columns.
    pub relations: Vec<Vec<Type>>,
    /// The facts and rules.
    pub clauses: Vec<Clause>,
    /// The text of each [`Value::Symbol`].
    pub symbols: Vec<String>,
    /// The relation whose tuples are the answers.
    pub answer: usize,
}

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[expect(missing_docs, reason = "the names say all")]
pub enum Type {
    Integer,
    Symbol,
}

/// A constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Value {
    Integer(i64),
    Symbol(usize),
}

/// An argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Argument {
    Variable(usize),
    Constant(Value),
}

/// A relation, with its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say all")]
pub struct Atom {
    pub relation: usize,
    pub arguments: Vec<Argument>,
}

/// A premise. All that it does not bind is bound by those before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// It binds its variables.
    Atom(Atom),
    /// A variable that occurs nowhere else stands for any value.
    Not(Atom),
    /// An equation may bind the variable on its left.
    Compare(Comparison, [Argument; 2]),
    /// It binds the variable to the result.
    Compute(usize, Operation, [Argument; 2]),
}

/// A fact or a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// Its conclusion.
    pub head: Atom,
    /// Its premises, in a safe order.
    pub body: Vec<Literal>,
    /// If there is one, the body is one atom, whose tuples are grouped by all the head's variables
    /// but the last. That one is aggregated over each group. The relation has no other clause.
    pub aggregate: Option<Aggregate>,
}

/// Only integers are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Comparison {
    #[strum(to_string = "=")]
    Equal,
    #[strum(to_string = "\\=")]
    Unequal,
    #[strum(to_string = "<")]
    Less,
    #[strum(to_string = "=<")]
    AtMost,
    #[strum(to_string = ">")]
    Greater,
    #[strum(to_string = ">=")]
    AtLeast,
}

/// An operation on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[expect(missing_docs, reason = "the names say all")]
pub enum Operation {
    #[strum(to_string = "+")]
    Add,
    #[strum(to_string = "-")]
    Subtract,
    #[strum(to_string = "*")]
    Multiply,
}

/// All but `Count` take integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "lowercase")]
#[expect(missing_docs, reason = "the names say all")]
pub enum Aggregate {
    Count,
    Sum,
    Min,
    Max,
}

impl Value {
    /// Its type.
    pub fn ty(self) -> Type {
        match self {
            Self::Integer(_) => Type::Integer,
            Self::Symbol(_) => Type::Symbol,
        }
    }
}

impl Argument {
    /// Its number, if it is a variable.
    pub fn variable(self) -> Option<usize> {
        match self {
            Self::Variable(number) => Some(number),
            Self::Constant(_) => None,
        }
    }
}

impl Atom {
    fn of_row(relation: usize, row: &[Value]) -> Self {
        let arguments = row.iter().copied().map(Argument::Constant).collect();
        Self {
            relation,
            arguments,
        }
    }

    /// `relation(X, Y, ..)`.
    fn general(relation: usize, arity: usize) -> Self {
        let arguments = (0..arity).map(Argument::Variable).collect();
        Self {
            relation,
            arguments,
        }
    }
}

impl Literal {
    fn atom(&self) -> Option<&Atom> {
        match self {
            Self::Atom(atom) | Self::Not(atom) => Some(atom),
            _ => None,
        }
    }

    /// Its arguments, without the variable that a computation binds.
    pub fn arguments(&self) -> &[Argument] {
        match self {
            Self::Atom(atom) | Self::Not(atom) => &atom.arguments,
            Self::Compare(_, sides) | Self::Compute(_, _, sides) => sides,
        }
    }
}

impl Clause {
    /// A clause with no aggregate.
    pub fn new(head: Atom, body: Vec<Literal>) -> Self {
        Self {
            head,
            body,
            aggregate: None,
        }
    }

    fn arguments(&self) -> impl Iterator<Item = Argument> {
        let body = self.body.iter().flat_map(|literal| {
            let result = match literal {
                Literal::Compute(result, ..) => Some(Argument::Variable(*result)),
                _ => None,
            };
            literal.arguments().iter().copied().chain(result)
        });
        self.head.arguments.iter().copied().chain(body)
    }

    /// How often a variable occurs.
    pub fn occurrences(&self, variable: usize) -> usize {
        let wanted = Argument::Variable(variable);
        self.arguments().filter(|&it| it == wanted).count()
    }

    /// One more than the greatest number of a variable.
    fn variables(&self) -> usize {
        let numbers = self.arguments().filter_map(Argument::variable);
        numbers.max().map_or(0, |it| it + 1)
    }

    /// The relations in its body.
    fn premises(&self) -> impl Iterator<Item = usize> {
        self.body.iter().filter_map(|it| Some(it.atom()?.relation))
    }

    fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        let body = self.body.iter_mut().filter_map(|literal| match literal {
            Literal::Atom(atom) | Literal::Not(atom) => Some(atom),
            _ => None,
        });
        body.chain([&mut self.head])
    }

    /// The variable that a computation binds can only become another variable.
    fn rewrite(&mut self, mut change: impl FnMut(Argument) -> Argument) {
        let mut change_all = |all: &mut [Argument]| all.iter_mut().for_each(|it| *it = change(*it));
        change_all(&mut self.head.arguments);
        for literal in &mut self.body {
            match literal {
                Literal::Atom(atom) | Literal::Not(atom) => change_all(&mut atom.arguments),
                Literal::Compare(_, sides) => change_all(sides),
                Literal::Compute(result, _, sides) => {
                    let mut changed = [Argument::Variable(*result)];
                    change_all(sides);
                    change_all(&mut changed);
                    *result = changed[0].variable().unwrap_or(*result);
                }
            }
        }
    }
}

impl Datalog {
    /// The clauses that are not facts.
    pub fn rules(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(|it| !it.body.is_empty())
    }

    /// For each relation, whether it depends on each other, by one rule or more.
    fn dependencies(&self) -> Vec<Vec<bool>> {
        let count = self.relations.len();
        let mut direct = vec![Vec::new(); count];
        for rule in self.rules() {
            direct[rule.head.relation].extend(rule.premises());
        }
        let reached_from = |start: usize| {
            let (mut reached, mut pending) = (vec![false; count], direct[start].clone());
            while let Some(next) = pending.pop() {
                if !std::mem::replace(&mut reached[next], true) {
                    pending.extend(&direct[next]);
                }
            }
            reached
        };
        (0..count).map(reached_from).collect()
    }

    /// The sets of relations that depend on one another, each after all that it needs.
    pub fn strata(&self) -> Vec<Vec<usize>> {
        let needs = self.dependencies();
        let all = || 0..needs.len();
        let with = |a: usize| {
            all()
                .filter(|&b| a == b || needs[a][b] && needs[b][a])
                .collect()
        };
        let mut strata: Vec<Vec<_>> = all().map(with).collect();
        // A relation needs more than any that it needs, if each is counted among its own needs.
        let needed = |a: usize| all().filter(|&b| a == b || needs[a][b]).count();
        strata.sort_by_cached_key(|stratum| (needed(stratum[0]), stratum[0]));
        strata.dedup();
        strata
    }

    /// For each relation, whether it depends on itself.
    pub fn recursive(&self) -> Vec<bool> {
        let needs = self.dependencies().into_iter().enumerate();
        needs.map(|(relation, needs)| needs[relation]).collect()
    }

    /// The constants that are written in it, in order.
    fn constants(&self) -> Vec<Value> {
        let arguments = self.clauses.iter().flat_map(Clause::arguments);
        let mut constants: Vec<_> = arguments
            .filter_map(|argument| match argument {
                Argument::Constant(value) => Some(value),
                Argument::Variable(_) => None,
            })
            .collect();
        constants.sort_unstable();
        constants.dedup();
        constants
    }
}
