//! The conditions on rules that theorems about narrowing assume.

use itertools::Itertools;
use phi_semantics::Deadline;
use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr, VariantArray};

use crate::confluence::{self, Answer, Effort};
use crate::termination::{Question, WORK};
use crate::{Rule, Symbol, System, Term, critical_peaks};

/// A class of systems. The functions are the roots of left sides, and every other symbol of the
/// signature is a constructor, all of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[derive(Display, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Class {
    /// No left side has a function below its root.
    ConstructorBased,
    /// No left side repeats a variable.
    LeftLinear,
    /// Left-linear, and no two rules overlap.
    Orthogonal,
    /// The rules of each function are the leaves of a definitional tree.
    InductivelySequential,
    /// Every call on values matches a left-linear rule.
    Exhaustive,
    /// The confluence checker proves it.
    Confluent,
    /// The termination checker proves it.
    Terminating,
}

impl Class {
    /// Every class.
    pub const ALL: &[Class] = Self::VARIANTS;

    /// What the command line calls it.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether it takes a search for a proof to tell.
    pub fn needs_proof(self) -> bool {
        matches!(self, Class::Confluent | Class::Terminating)
    }

    /// Whether `system` is in this class, or `None` if the checker cannot tell.
    pub fn contains(self, system: &System, deadline: &Deadline) -> Option<bool> {
        let rules = &system.rules;
        let is_function = |symbol| rules.iter().any(|rule| rule.left.root() == Some(symbol));
        let mut functions = system.signature.symbols().filter(|&it| is_function(it));
        let also = |class: Class| class.contains(system, deadline) == Some(true);
        Some(match self {
            Class::ConstructorBased => {
                (rules.iter()).all(|rule| !rule.left.symbols().skip(1).any(is_function))
            }
            Class::LeftLinear => rules.iter().all(Rule::is_left_linear),
            Class::Orthogonal => also(Class::LeftLinear) && critical_peaks(rules).next().is_none(),
            Class::InductivelySequential => {
                also(Class::ConstructorBased)
                    && also(Class::LeftLinear)
                    && functions.all(|function| is_sequential(&rows(rules, function)))
            }
            Class::Exhaustive => {
                let constructors = system.signature.symbols().filter(|&it| !is_function(it));
                let constructors = constructors.map(|it| (it, system.signature.arity(it)));
                let constructors = constructors.collect_vec();
                functions.all(|function| is_exhaustive(&rows(rules, function), &constructors))
            }
            Class::Confluent => match confluence::decide(system, Effort::Quick, deadline).ok()? {
                Answer::Proved(proof) => proof.is_confluent(),
                Answer::Maybe(_) => return None,
            },
            Class::Terminating => {
                let question = Question::of_system(system.clone(), Vec::new());
                question
                    .decide(WORK / 100, deadline)
                    .certificate?
                    .terminates()
            }
        })
    }
}

/// The patterns of one rule that are still to be looked at.
type Row = Vec<Term>;

/// The patterns of a function's left-linear rules.
fn rows(rules: &[Rule], function: Symbol) -> Vec<Row> {
    let own = rules
        .iter()
        .filter(|rule| rule.left.root() == Some(function));
    let linear = own.filter(|rule| rule.is_left_linear());
    linear.map(|rule| rule.left.arguments().to_vec()).collect()
}

/// The rows that can match a value with this constructor in `column`, with its fields in its place.
fn specialise(rows: &[Row], column: usize, (symbol, arity): (Symbol, usize)) -> Vec<Row> {
    let each = rows.iter().filter_map(|row| {
        let fields = match &row[column] {
            Term::Var(_) => vec![row[column].clone(); arity],
            Term::App(root, fields) if *root == symbol => fields.to_vec(),
            Term::App(..) => return None,
        };
        Some([&row[..column], &fields, &row[column + 1..]].concat())
    });
    each.collect()
}

/// One row is a leaf. Several need a column where all have a constructor, and any such will do.
fn is_sequential(rows: &[Row]) -> bool {
    let [first, _, ..] = rows else {
        return true;
    };
    let inductive = (0..first.len()).find(|&it| rows.iter().all(|row| !row[it].is_var()));
    inductive.is_some_and(|column| {
        let heads = rows.iter().map(|row| &row[column]);
        let heads = heads.filter_map(|it| Some((it.root()?, it.arguments().len())));
        (heads.unique()).all(|head| is_sequential(&specialise(rows, column, head)))
    })
}

fn is_exhaustive(rows: &[Row], constructors: &[(Symbol, usize)]) -> bool {
    rows.first().is_some_and(|first| {
        first
            .iter()
            .position(|it| !it.is_var())
            .is_none_or(|column| {
                let mut cases = constructors.iter();
                cases.all(|&case| is_exhaustive(&specialise(rows, column, case), constructors))
            })
    })
}
