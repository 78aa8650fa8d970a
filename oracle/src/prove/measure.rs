//! What an induction is on: which measures to try, and whether an instance is less by one.

use phi_semantics::deep;

use super::bank::Bank;
use super::goal::Goal;
use super::graph::{Graph, Id, NONE, Node};
use super::meter::Meter;
use super::term::{Conjecture, Head, Term};
use crate::certify::induction::Symbol;

#[derive(Clone, Debug)]
pub(super) enum Measure {
    Sizes(Vec<usize>),
    Rank(Term),
}

impl Measure {
    /// Whether values that are not yet complete may come to be less.
    pub(super) fn may_be_less(
        &self,
        graph: &Graph,
        values: &[Id],
        own: &[Id],
        meter: &Meter,
    ) -> bool {
        match self {
            Self::Sizes(order) => order
                .first()
                .is_some_and(|&at| values[at] == NONE || embeds(graph, values[at], own[at], meter)),
            Self::Rank(_) => true,
        }
    }

    pub(super) fn is_less(&self, graph: &Graph, values: &[Id], own: &[Id], meter: &Meter) -> bool {
        match self {
            Self::Sizes(order) => {
                let differing = order
                    .iter()
                    .find(|at| graph.find(values[**at]) != graph.find(own[**at]));
                differing.is_some_and(|&at| embeds(graph, values[at], own[at], meter))
            }
            Self::Rank(term) => {
                let (Ok(after), Ok(before)) =
                    (graph.look_up(term, values), graph.look_up(term, own))
                else {
                    return false;
                };
                let (mut below, mut next) = (vec![before], 0);
                while let Some(&above) = below.get(next) {
                    for &(from, to) in graph.descents.iter().flatten() {
                        if graph.congruent(from, above) && !below[1..].contains(&to) {
                            below.push(to);
                        }
                    }
                    meter.spend(graph.descents.iter().flatten().count());
                    next += 1;
                }
                below[1..].iter().any(|it| graph.congruent(*it, after))
            }
        }
    }
}

/// Whether one value is the other with some constructors, or none, left out.
fn embeds(graph: &Graph, small: Id, large: Id, meter: &Meter) -> bool {
    meter.spend(1);
    if graph.find(small) == graph.find(large) {
        return true;
    }
    let Some(outer) = graph.data(large).filter(|_| meter.left.get() > 0) else {
        return false;
    };
    let fields = |inner: &Node| {
        inner
            .arguments
            .iter()
            .zip(&outer.arguments)
            .all(|(a, b)| embeds(graph, *a, *b, meter))
    };
    deep(|| {
        outer
            .arguments
            .iter()
            .any(|it| embeds(graph, small, *it, meter))
            || graph
                .data(small)
                .is_some_and(|inner| inner.head == outer.head && fields(inner))
    })
}

/// The measures that are worth a try: each premise that is an atom, each variable that a call waits
/// for, and each call whose recursion is not on a part of an argument.
pub(super) fn measures(bank: &Bank, statement: &Conjecture) -> Vec<Measure> {
    let is_predicate = |symbol| matches!(bank.symbol(symbol), Symbol::Predicate(..));
    let premises = statement
        .literals
        .iter()
        .filter(|it| it.value && matches!(it.term.head, Head::Relation(it) if is_predicate(it)));
    let atoms = Vec::from_iter(premises.map(|it| Measure::Rank(it.term.clone())));

    let mut goal = Goal::new(bank, statement, false);
    goal.graph.saturate();
    let stuck = goal
        .graph
        .ids()
        .filter(|id| goal.graph.node(*id).reduct == NONE);
    let awaited = Vec::from_iter(
        stuck
            .flat_map(|id| goal.awaited(id))
            .map(|it| goal.graph.node(it.0).head),
    );
    let count = |at: &usize| {
        awaited
            .iter()
            .filter(|it| **it == Head::Variable(*at as u32))
            .count()
    };
    let mut recursive = Vec::from_iter(
        (0..statement.sorts.len()).filter(|at| bank.values(statement.sorts[*at]).is_recursive),
    );
    recursive.sort_by_key(|at| std::cmp::Reverse(count(at)));
    let sizes = recursive.iter().filter(|at| count(at) > 0).map(|first| {
        Measure::Sizes(
            [*first]
                .into_iter()
                .chain(recursive.iter().copied().filter(|it| it != first))
                .collect(),
        )
    });

    let calls = indexmap::IndexSet::<&Term>::from_iter(statement.parts().filter(|call| {
        let Head::Function(symbol) = call.head else {
            return false;
        };
        call.arguments.iter().all(Term::is_pattern)
            && bank.definition(symbol).rules.iter().any(|rule| {
                let is_part = |(pattern, argument): (&Term, &Term)| {
                    pattern != argument && pattern.contains(argument)
                };
                rule.right.any(&|it| {
                    it.head == call.head && !rule.left.iter().zip(it.arguments.iter()).any(is_part)
                })
            })
    }));
    let mut all = Vec::from_iter(calls.into_iter().cloned().map(Measure::Rank));
    all.extend(atoms.into_iter().chain(sizes));
    if all.is_empty() {
        all.push(Measure::Sizes(Vec::new()));
    }
    all
}
