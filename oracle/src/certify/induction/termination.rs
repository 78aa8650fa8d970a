//! The size-change principle (Lee, Jones and Ben-Amram): recursion ends if every endless sequence of
//! calls would make some argument smaller for ever.
//!
//! Every call that a rule holds is counted: in either branch of a conditional, and inside a lambda.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::{Symbol, Term, Theory};
use crate::certify::Checked;

const MOST_GRAPHS: usize = 2_000;

/// For a parameter of the caller and one of the callee: the latter is no larger, or if `true` smaller.
type Arcs = BTreeMap<(usize, usize), bool>;

/// One of these functions that may recurse for ever, if those that are not listed do not.
pub(super) fn unbounded(theory: &Theory, functions: &[Symbol]) -> Checked<Option<Symbol>> {
    let mut calls = Vec::new();
    for (from, function) in functions.iter().enumerate() {
        for rule in theory.rules(function)?.iter() {
            for call in calls_in(&rule.right) {
                let callee = theory.general(&call.symbol);
                let to = functions.iter().position(|it| *it == callee);
                calls.extend(to.map(|to| (from, to, arcs(&rule.left, &call.arguments))));
            }
        }
    }
    for (start, function) in functions.iter().enumerate() {
        // The graph of each sequence of calls from the start.
        let first = calls.iter().filter(|call| call.0 == start);
        let mut paths = IndexSet::<_>::from_iter(first.map(|(_, to, arcs)| (*to, arcs.clone())));
        let mut done = 0;
        while let Some((end, path)) = paths.get_index(done).cloned() {
            let descends = path
                .iter()
                .any(|((from, to), smaller)| from == to && *smaller);
            if done == MOST_GRAPHS || end == start && compose(&path, &path) == path && !descends {
                return Ok(Some(function.clone()));
            }
            let next = calls.iter().filter(|call| call.0 == end);
            paths.extend(next.map(|(_, to, arcs)| (*to, compose(&path, arcs))));
            done += 1;
        }
    }
    Ok(None)
}

fn calls_in(term: &Term) -> Vec<Term> {
    let each = term.parts().flat_map(|part| match &part.symbol {
        Symbol::Function(..) => vec![part.clone()],
        Symbol::Lambda(binder) => {
            let unrelated = Term::variable(usize::MAX);
            let value = |index| part.arguments.get(index).unwrap_or(&unrelated).clone();
            calls_in(&binder.body.substitute(&value))
        }
        _ => Vec::new(),
    });
    each.collect()
}

fn arcs(patterns: &[Term], arguments: &[Term]) -> Arcs {
    let mut arcs = Arcs::new();
    for (to, argument) in arguments.iter().enumerate() {
        let is_data = |it: &Term| it.symbol.is_data() || matches!(it.symbol, Symbol::Variable(_));
        let count = |term: &Term, index| term.variables().filter(|it| *it == index).count();
        for (from, pattern) in patterns.iter().enumerate() {
            let (before, after) = (pattern.parts().count(), argument.parts().count());
            if argument.parts().all(is_data)
                && after <= before
                && argument
                    .variables()
                    .all(|it| count(argument, it) <= count(pattern, it))
            {
                arcs.insert((from, to), after < before);
            }
        }
    }
    arcs
}

fn compose(first: &Arcs, second: &Arcs) -> Arcs {
    let mut arcs = Arcs::new();
    for (&(from, middle), &smaller) in first {
        for (&(_, to), &then_smaller) in second.iter().filter(|arc| arc.0.0 == middle) {
            *arcs.entry((from, to)).or_default() |= smaller || then_smaller;
        }
    }
    arcs
}
