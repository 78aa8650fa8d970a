//! What an engine takes, and whether a program keeps to it.

use std::collections::BTreeSet;

use serde::Deserialize;
use strum::{Display, VariantArray};

use super::{Aggregate, Argument, Atom, Clause, Comparison, Datalog, Literal, Type, Value};

/// What a program may have beyond positive rules over integers.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Display, VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Feature {
    /// A relation depends on itself.
    Recursion,
    /// Constants that are not integers.
    Symbols,
    /// Symbols that Prolog must quote.
    QuotedSymbols,
    /// Relations with no column.
    Propositions,
    /// `not`.
    Negation,
    /// `_` under `not`.
    Wildcards,
    /// A relation depends on its own negation, and the model is the well-founded one.
    Unstratified,
    /// `=` and `\=`.
    Equality,
    /// `<` and its like.
    Order,
    /// `+`, `-` and `*`.
    Arithmetic,
    /// [`Aggregate::Count`].
    Count,
    /// [`Aggregate::Sum`].
    Sum,
    /// [`Aggregate::Min`].
    Min,
    /// [`Aggregate::Max`].
    Max,
}

/// The programs that an engine takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment {
    /// What they may have.
    pub features: BTreeSet<Feature>,
    /// The least and the greatest integer.
    pub integers: (i64, i64),
}

/// Operands and results stay within this, so that no order of evaluation overflows 32 bits.
pub(super) const LARGEST_OPERAND: i64 = 30_000;

impl Aggregate {
    pub(super) fn feature(self) -> Feature {
        match self {
            Self::Count => Feature::Count,
            Self::Sum => Feature::Sum,
            Self::Min => Feature::Min,
            Self::Max => Feature::Max,
        }
    }
}

impl Fragment {
    /// All that has a least model.
    pub fn stratified() -> Self {
        let features = Feature::VARIANTS.iter().copied();
        Self {
            features: features.filter(|&it| it != Feature::Unstratified).collect(),
            integers: (i64::MIN, i64::MAX),
        }
    }

    /// Something that the program has and the fragment lacks.
    pub fn lacks(&self, program: &Datalog) -> Option<String> {
        let (low, high) = self.integers;
        let feature = program
            .features()
            .difference(&self.features)
            .next()
            .copied();
        let mut constants = program.constants().into_iter();
        let integer = constants.find_map(|value| match value {
            Value::Integer(it) if it < low || it > high => Some(format!("the integer {it}")),
            _ => None,
        });
        feature.map(|it| format!("the feature `{it}`")).or(integer)
    }
}

impl Datalog {
    /// The features that it has.
    pub fn features(&self) -> BTreeSet<Feature> {
        let mut found = BTreeSet::new();
        let mut note = |feature, is_there: bool| found.extend(is_there.then_some(feature));
        let needs = self.dependencies();
        note(
            Feature::Propositions,
            self.relations.iter().any(Vec::is_empty),
        );
        for value in self.constants() {
            if let Value::Symbol(symbol) = value {
                let name = &self.symbols[symbol];
                note(Feature::Symbols, true);
                note(Feature::QuotedSymbols, super::quoted(name) != *name);
            }
        }
        for rule in self.rules() {
            let head = rule.head.relation;
            note(Feature::Recursion, needs[head][head]);
            rule.aggregate
                .iter()
                .for_each(|it| note(it.feature(), true));
            for literal in &rule.body {
                match literal {
                    Literal::Atom(_) => {}
                    Literal::Not(atom) => {
                        let mut variables = atom.arguments.iter().filter_map(|it| it.variable());
                        note(Feature::Negation, true);
                        note(
                            Feature::Wildcards,
                            variables.any(|it| rule.occurrences(it) == 1),
                        );
                        note(Feature::Unstratified, needs[atom.relation][head]);
                    }
                    Literal::Compare(Comparison::Equal | Comparison::Unequal, _) => {
                        note(Feature::Equality, true);
                    }
                    Literal::Compare(..) => note(Feature::Order, true),
                    Literal::Compute(..) => note(Feature::Arithmetic, true),
                }
            }
        }
        found
    }

    /// What a fault on it might turn on: its features, and what is special about its constants.
    pub fn traits(&self) -> BTreeSet<String> {
        let mut features = self.features();
        // Shrinking neither changes the type of a column nor adds one, so these are there by chance.
        features.retain(|it| !matches!(it, Feature::Symbols | Feature::Propositions));
        if features.contains(&Feature::Unstratified) {
            features = [Feature::Unstratified].into();
        }
        let mut traits: BTreeSet<_> = features.iter().map(Feature::to_string).collect();
        for value in self.constants() {
            match value {
                Value::Integer(it) if it.unsigned_abs() > LARGEST_OPERAND.unsigned_abs() => {
                    traits.insert("large-integers".into())
                }
                Value::Integer(..0) => traits.insert("negative-integers".into()),
                _ => false,
            };
        }
        traits
    }

    /// Whether each relation has a clause, each clause is safe and well typed, and each aggregate
    /// is over a lower stratum of a stratified program.
    pub fn is_valid(&self) -> bool {
        let mut clauses = vec![0_usize; self.relations.len()];
        for clause in &self.clauses {
            clauses[clause.head.relation] += 1;
        }
        let (features, recursive) = (self.features(), self.recursive());
        let is_alone =
            |rule: &Clause| clauses[rule.head.relation] == 1 && !recursive[rule.head.relation];
        let mut aggregates = self.rules().filter(|it| it.aggregate.is_some()).peekable();
        let needs_strata = aggregates.peek().is_some() || features.contains(&Feature::Wildcards);
        let lacks_strata = needs_strata && features.contains(&Feature::Unstratified);
        clauses.iter().all(|&count| count > 0)
            && !lacks_strata
            && aggregates.all(is_alone)
            && self.clauses.iter().all(|it| self.check(it).is_some())
    }

    /// `None` if the clause is unsafe or ill typed.
    fn check(&self, clause: &Clause) -> Option<()> {
        let mut bound = vec![None; clause.variables()];
        let type_of = |argument: Argument, bound: &[Option<Type>]| match argument {
            Argument::Variable(number) => bound[number],
            Argument::Constant(value) => Some(value.ty()),
        };
        let columns = |atom: &Atom| {
            let types = self.relations[atom.relation].iter().copied();
            (atom.arguments.len() == types.len()).then(|| {
                atom.arguments
                    .iter()
                    .copied()
                    .zip(types)
                    .collect::<Vec<_>>()
            })
        };
        let require = |holds: bool| holds.then_some(());
        for literal in &clause.body {
            let has_variable = literal.arguments().iter().any(|it| it.variable().is_some());
            require(has_variable || literal.atom().is_some())?;
            match *literal {
                Literal::Atom(ref atom) | Literal::Not(ref atom) => {
                    for (argument, ty) in columns(atom)? {
                        if let Argument::Variable(number) = argument
                            && (matches!(literal, Literal::Atom(_))
                                || clause.occurrences(number) == 1)
                        {
                            bound[number].get_or_insert(ty);
                        }
                        require(type_of(argument, &bound)? == ty)?;
                    }
                }
                Literal::Compare(comparison, [left, right]) => {
                    let ty = type_of(right, &bound)?;
                    if let (Comparison::Equal, Argument::Variable(number)) = (comparison, left) {
                        bound[number].get_or_insert(ty);
                    }
                    let is_order = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
                    require(type_of(left, &bound)? == ty && (ty == Type::Integer || !is_order))?;
                }
                Literal::Compute(result, _, operands) => {
                    require(operands.map(|it| type_of(it, &bound)) == [Some(Type::Integer); 2])?;
                    require(bound[result].replace(Type::Integer).is_none())?;
                }
            }
        }
        let mut head = columns(&clause.head)?;
        if let Some(aggregate) = clause.aggregate {
            let distinct: BTreeSet<_> = head.iter().filter_map(|it| it.0.variable()).collect();
            require(head.len() > 1 && distinct.len() == head.len())?;
            require(matches!(clause.body[..], [Literal::Atom(_)]))?;
            let (last, ty) = head.pop()?;
            let is_counted = aggregate == Aggregate::Count;
            require(ty == Type::Integer && (type_of(last, &bound)? == ty || is_counted))?;
        }
        require(
            head.into_iter()
                .all(|(it, ty)| type_of(it, &bound) == Some(ty)),
        )
    }
}
