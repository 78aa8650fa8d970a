//! Theory exploration, as in QuickSpec and HipSpec: terms are listed by size, and two that agree on
//! every test are conjectured to be equal.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::bank::Bank;
use super::meter::Meter;
use super::term::{BOOL, Conjecture, Head, Sort, Term};
use super::testing::{Column, TINY_TESTS, Tester, UNKNOWN};
use crate::certify::induction::Operator;

/// The most terms of one size that are tried.
const MOST_TERMS: usize = 25_000;
/// The most terms that are kept of those that only larger tests tell apart.
const MOST_ALIKE: usize = 4;

const ADD: Head = Head::Operator(Operator::Add);

struct Symbol {
    head: Head,
    parameters: Vec<Sort>,
    result: Sort,
}

impl Symbol {
    fn of(bank: &Bank, head: Head) -> Self {
        let (Head::Function(symbol) | Head::Constructor(symbol)) = head else {
            unreachable!("only functions and constructors are explored");
        };
        let definition = bank.definition(symbol);
        Self {
            head,
            parameters: definition.parameters.clone(),
            result: definition.result,
        }
    }
}

pub(super) struct Explorer {
    symbols: Vec<Symbol>,
    /// By size, the terms that differ from all before them, with their values on the tiny tests.
    levels: Vec<Vec<(Term, Column)>>,
    by_values: FxHashMap<(Sort, Column), Vec<Term>>,
    laws: Vec<Conjecture>,
}

impl Explorer {
    /// Explores the functions that a claim reaches, the constructors of their types, and `+` if they count.
    pub(super) fn new(bank: &Bank, claim: &Conjecture) -> Self {
        let mut reached = IndexSet::<Head>::from_iter(claim.parts().map(|it| it.head));
        let mut next = 0;
        while let Some(&head) = reached.get_index(next) {
            if let Head::Function(symbol) | Head::Lambda(symbol) | Head::Relation(symbol) = head {
                let definition = bank.definition(symbol);
                reached.extend(
                    definition
                        .rules
                        .iter()
                        .flat_map(|it| it.right.parts())
                        .map(|it| it.head),
                );
                reached.extend(
                    definition
                        .clauses
                        .iter()
                        .flat_map(|it| it.violation.parts())
                        .map(|it| it.head),
                );
            }
            next += 1;
        }
        let (mut symbols, mut functions) = (IndexSet::new(), Vec::new());
        let counts = |it: &Head| matches!(it, Head::Function(it) if bank.values(bank.definition(*it).result).has_integers);
        let sum = reached
            .iter()
            .find(|it| counts(it))
            .filter(|_| reached.contains(&ADD));
        let sum = sum.map(|it| Symbol {
            head: ADD,
            parameters: vec![Symbol::of(bank, *it).result; 2],
            result: Symbol::of(bank, *it).result,
        });
        for head in reached {
            // The laws of the connectives are many, and cases prove them when they are needed.
            if let Head::Function(symbol) = head
                && bank
                    .definition(symbol)
                    .parameters
                    .iter()
                    .any(|it| *it != BOOL)
            {
                let definition = bank.definition(symbol);
                let sorts = definition.parameters.iter().chain([&definition.result]);
                symbols.extend(
                    sorts
                        .flat_map(|it| &bank.values(*it).constructors)
                        .map(|it| Head::Constructor(*it)),
                );
                functions.push(head);
            }
        }
        symbols.extend(functions);
        Self {
            symbols: symbols
                .into_iter()
                .map(|it| Symbol::of(bank, it))
                .chain(sum)
                .collect(),
            levels: vec![Vec::new()],
            by_values: FxHashMap::default(),
            laws: Vec::new(),
        }
    }

    /// The size of the largest terms so far.
    pub(super) fn size(&self) -> usize {
        self.levels.len() - 1
    }

    /// The conjectures about the terms of the next size, the most general first.
    pub(super) fn grow(
        &mut self,
        bank: &Bank,
        tester: &mut Tester,
        meter: &Meter,
    ) -> Vec<Conjecture> {
        let (size, mut equations) = (self.levels.len(), Vec::new());
        self.levels.push(Vec::new());
        for (term, arguments) in self.candidates(bank, size) {
            meter.spend(std::mem::take(&mut tester.work));
            if meter.is_spent() {
                break;
            }
            let column = match size {
                1 => tester.column(bank, &term)[..TINY_TESTS].into(),
                _ => tester.combine(bank, term.head, term.sort, &arguments, TINY_TESTS),
            };
            if column.iter().filter(|it| **it == UNKNOWN).count() > TINY_TESTS / 4 {
                continue;
            }
            let alike = self
                .by_values
                .entry((term.sort, Column::clone(&column)))
                .or_default();
            let mut conjectures = alike
                .iter()
                .map(|other| Conjecture::equation(term.clone(), other.clone()));
            meter.spend(20 + self.laws.len() / 4);
            if conjectures.clone().any(|it| is_instance(&self.laws, &it)) {
                continue;
            } else if let Some(law) = conjectures.find(|it| !tester.refutes(bank, it)) {
                self.laws.push(law.clone());
                equations.extend((size < 5 || is_promising(&law)).then_some(law));
            } else if alike.len() < MOST_ALIKE {
                alike.push(term.clone());
                self.levels[size].push((term, column));
            }
        }
        equations.sort_by_key(|it| (std::cmp::Reverse(it.sorts.len()), it.parts().count()));
        let mut general = Vec::new();
        for equation in equations {
            if !is_instance(&general, &equation) {
                general.push(equation);
            }
        }
        general
    }

    fn candidates(&self, bank: &Bank, size: usize) -> Vec<(Term, Vec<Column>)> {
        let (mut terms, mut sorts) = (Vec::new(), IndexSet::<Sort>::new());
        for definition in &self.symbols {
            sorts.extend(
                definition
                    .parameters
                    .iter()
                    .filter(|_| definition.head != ADD),
            );
            let mut tuples = vec![(Vec::<&(Term, Column)>::new(), size - 1)];
            for (at, sort) in definition.parameters.iter().enumerate() {
                let later = definition.parameters.len() - at - 1;
                let longer = tuples.iter().flat_map(|(chosen, left)| {
                    let sizes = if later == 0 {
                        *left..=*left
                    } else {
                        1..=left.saturating_sub(later)
                    };
                    let fitting =
                        sizes.flat_map(|size| self.levels[size].iter().map(move |it| (it, size)));
                    fitting
                        .filter(|it| it.0.0.sort == *sort)
                        .map(move |(it, size)| ([&chosen[..], &[it]].concat(), left - size))
                });
                let longer = longer.filter(|(chosen, _)| {
                    waste(chosen.iter().map(|it| &it.0)) <= if size < 7 { 2 } else { 1 }
                });
                tuples = longer
                    .take(MOST_TERMS / self.symbols.len().isqrt())
                    .collect();
            }
            terms.extend(
                tuples
                    .into_iter()
                    .filter(|it| it.1 == 0)
                    .map(|(chosen, _)| {
                        let (arguments, columns): (Vec<_>, _) = chosen.into_iter().cloned().unzip();
                        (
                            Term::new(definition.head, definition.result, arguments),
                            columns,
                        )
                    }),
            );
        }
        if size == 1 {
            let count = |sort: Sort| {
                if bank.values(sort).is_recursive {
                    3
                } else if bank.values(sort).has_integers {
                    2
                } else {
                    1
                }
            };
            let variables = sorts
                .into_iter()
                .flat_map(|sort| std::iter::repeat_n(sort, count(sort)));
            terms.extend(
                variables
                    .enumerate()
                    .map(|(at, sort)| (Term::variable(at, sort), Vec::new())),
            );
        }
        terms.truncate(MOST_TERMS);
        terms
    }
}

fn is_instance(laws: &[Conjecture], equation: &Conjecture) -> bool {
    let Some([a, b]) = equation.literals[0].term.sides() else {
        return false;
    };
    laws.iter()
        .filter_map(|it| it.literals[0].term.sides())
        .any(|[left, right]| {
            [(a, b), (b, a)].into_iter().any(|(a, b)| {
                let mut values = Vec::new();
                left.covers(a, &mut values) && right.covers(b, &mut values)
            })
        })
}

/// How many leaves of some terms are constants, or variables that have come before.
fn waste<'t>(terms: impl IntoIterator<Item = &'t Term>) -> usize {
    fn count(term: &Term, seen: &mut u64) -> usize {
        match term.head {
            Head::Variable(index) => {
                usize::from(std::mem::replace(seen, *seen | 1 << (index % 64)) == *seen)
            }
            _ if term.arguments.is_empty() => 1,
            _ => term.arguments.iter().map(|it| count(it, seen)).sum(),
        }
    }
    let mut seen = 0;
    terms.into_iter().map(|it| count(it, &mut seen)).sum()
}

/// Most laws are about special cases. One that is of use has a side that wastes nothing, or says
/// that something is constant.
fn is_promising(law: &Conjecture) -> bool {
    let sides = law.literals[0]
        .term
        .sides()
        .into_iter()
        .flat_map(|[a, b]| [(a, b), (b, a)]);
    let has_constant =
        |term: &Term| term.any(&|it| it.arguments.is_empty() && !it.head.is_variable());
    sides
        .into_iter()
        .any(|(a, b)| match a.arguments.is_empty() {
            true => {
                waste([b]) <= 1 && !has_constant(b) && law.sorts.len() > 1
                    || a.head.is_variable() && waste([b]) <= 2 && !has_constant(b)
            }
            false => waste([a]) == 0,
        })
}
