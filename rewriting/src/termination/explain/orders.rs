//! Orders as text.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Page;
use crate::termination::proof::{Algebra, Maximum, Monomial, Name, Order, Status};
use crate::{Rule, Symbol, Term};

impl Page<'_> {
    /// What `order` does with the symbols of `rules`.
    pub(super) fn order<'r>(&mut self, order: &Order, rules: impl IntoIterator<Item = &'r Rule>) {
        let sides = rules.into_iter().flat_map(|rule| [&rule.left, &rule.right]);
        let arities: BTreeMap<_, _> = (sides.flat_map(Term::subterms))
            .filter_map(|term| Some((term.root()?, term.arguments().len())))
            .collect();
        let mut ranks: BTreeMap<u64, Vec<String>> = BTreeMap::new();
        for (symbol, arity) in arities {
            let head = self.call(symbol, (0..arity).map(parameter));
            if let Some(algebra) = &order.algebra {
                self.item(format_args!("[{head}] = {}", operation(algebra, symbol)));
            }
            if let Some(Status::Collapsed(only)) = order.status(symbol) {
                self.item(format_args!("{head} stands for {}", parameter(*only)));
                continue;
            }
            if order.path.is_none() {
                continue;
            }
            let (rank, kept, multiset) = order.ranked(symbol);
            ranks.entry(rank).or_default().push(self.name(symbol));
            let list = kept.iter().copied().map(parameter).join(", ");
            if kept.is_empty() && arity > 0 {
                self.item(format_args!("{head} compares no argument"));
            } else if multiset && !kept.is_empty() {
                self.item(format_args!("{head} compares the multiset {{{list}}}"));
            } else if !kept.iter().copied().eq(0..arity) {
                self.item(format_args!("{head} compares {list}"));
            }
        }
        if !ranks.is_empty() {
            let mut levels = ranks.values().rev().map(|names| names.join(" ~ "));
            self.item(format_args!("precedence: {}", levels.join(" > ")));
        }
    }
}

pub(super) fn kind(order: &Order) -> &'static str {
    match (&order.algebra, &order.path) {
        (Some(_), Some(_)) => "a weighted path order",
        (None, _) => "a recursive path order",
        (Some(Algebra { dimension: 1, .. }), None) => "an interpretation in the natural numbers",
        (Some(_), None) => "an interpretation in vectors, whose first entries decide",
    }
}

pub(super) fn parameter(index: usize) -> String {
    format!("x{}", index.saturating_add(1))
}

fn operation(algebra: &Algebra, symbol: Symbol) -> String {
    let is_tuple = algebra.dimension > 1;
    let component = |index| match algebra.operations.get(&Name(symbol)) {
        Some(components) => maximum(&components[index], is_tuple),
        None => "0".to_owned(),
    };
    let components = (0..algebra.dimension).map(component).join(", ");
    if is_tuple {
        format!("({components})")
    } else {
        components
    }
}

fn maximum(sums: &Maximum, is_tuple: bool) -> String {
    let is_negative = |sum: &Vec<Monomial>| sum.iter().any(|it| it.coefficient < 0);
    let mut members = sums
        .iter()
        .map(|it| sum(it, is_tuple))
        .unique()
        .collect_vec();
    if sums.iter().all(is_negative) {
        members.push("0".to_owned());
    }
    match &members[..] {
        [only] => only.clone(),
        _ => format!("max({})", members.join(", ")),
    }
}

fn sum(monomials: &[Monomial], is_tuple: bool) -> String {
    let factor = |&(argument, component): &(usize, usize)| match is_tuple {
        true => format!("{}.{}", parameter(argument), component.saturating_add(1)),
        false => parameter(argument),
    };
    let by_degree = monomials
        .iter()
        .sorted_by_key(|it| std::cmp::Reverse(it.factors.len()));
    let mut summands = by_degree.map(
        |Monomial {
             coefficient,
             factors,
         }| {
            let number = (*coefficient != 1 || factors.is_empty()).then(|| coefficient.to_string());
            number
                .into_iter()
                .chain(factors.iter().map(factor))
                .join("*")
        },
    );
    match monomials {
        [] => "0".to_owned(),
        _ => summands.join(" + ").replace("+ -", "- "),
    }
}
