//! Which instances of lemmas, of the hypothesis and of clauses may bear on a graph.

use smallvec::smallvec;

use super::graph::{Graph, Id, Ids, NONE};
use super::matching::{Index, Values, is_bound};
use super::term::{Conjecture, Head, Term};

/// How far an atom that has unknown arguments is traced back through clauses.
const CHAINING: usize = 3;
/// The most instances that one statement gives in one round.
const MOST_INSTANCES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Lemma(usize),
    Hypothesis,
    Clause(u32, usize),
}

#[derive(Clone)]
pub(super) struct Instance {
    pub(super) source: Source,
    pub(super) values: Values,
}

/// A pattern whose matches suggest instances.
pub(super) struct Trigger {
    pub(super) pattern: Term,
    /// What a match is equal to, if that is simpler.
    pub(super) simpler: Option<Term>,
}

/// The sides of a statement's equations, and its other outermost calls.
pub(super) fn triggers(statement: &Conjecture) -> Vec<Trigger> {
    let (mut triggers, mut searched) = (Vec::new(), Vec::new());
    for literal in &statement.literals {
        if let (Some([a, b]), false) = (literal.term.sides(), literal.value) {
            for (side, other) in [(a, b), (b, a)].into_iter().filter(|it| !it.0.is_pattern()) {
                let simpler = is_simpler(other, side).then(|| other.clone());
                triggers.push(Trigger {
                    pattern: side.clone(),
                    simpler,
                });
                // A sum is seldom in a goal just as it is written.
                searched.extend((!side.head.is_call() && !side.head.is_data()).then_some(side));
            }
        } else {
            searched.push(&literal.term);
        }
    }
    while let Some(part) = searched.pop() {
        match part.head.is_call() {
            true => triggers.push(Trigger {
                pattern: part.clone(),
                simpler: None,
            }),
            false => searched.extend(part.arguments.iter()),
        }
    }
    let covers = |it: &Trigger| {
        (0..statement.sorts.len()).all(|at| {
            it.pattern
                .any(&|part| part.head == Head::Variable(at as u32))
        })
    };
    if statement.literals.len() == 1 && triggers.iter().any(covers) {
        triggers.retain(covers);
    }
    triggers
}

/// Every call in a statement. The measure keeps the instances of a hypothesis few.
pub(super) fn all_calls(statement: &Conjecture) -> Vec<Trigger> {
    let calls =
        indexmap::IndexSet::<&Term>::from_iter(statement.parts().filter(|it| it.head.is_call()));
    calls
        .into_iter()
        .map(|it| Trigger {
            pattern: it.clone(),
            simpler: None,
        })
        .collect()
}

/// Fewer calls, or else less under them, with no variable more often.
fn is_simpler(new: &Term, old: &Term) -> bool {
    let count =
        |term: &Term, part: &Term| term.parts().into_iter().filter(|it| *it == part).count();
    let weight = |term: &Term| {
        let calls = Vec::from_iter(term.parts().into_iter().filter(|it| it.head.is_call()));
        (calls.len(), calls.iter().map(|it| it.size()).sum::<usize>())
    };
    let mut variables = new.parts().into_iter().filter(|it| it.head.is_variable());
    let is_constructed = new.head.is_data() && weight(new).0 <= weight(old).0;
    old.head.is_call()
        && variables.all(|it| count(new, it) <= count(old, it))
        && (weight(new).0 < weight(old).0
            || weight(new).0 == 1 && weight(new) < weight(old)
            || is_constructed)
}

/// Completes a match to values for all of a statement's variables. Those that nothing in the graph
/// settles are left to `otherwise`.
pub(super) fn completions(
    graph: &mut Graph,
    index: &Index,
    statement: &Conjecture,
    values: Values,
    otherwise: &[Id],
) -> Vec<Values> {
    let mut all = vec![values];
    for literal in &statement.literals {
        all = Vec::from_iter(all.into_iter().take(MOST_INSTANCES).flat_map(|values| {
            if is_bound(&literal.term, &values) {
                return vec![values];
            }
            let mut found = index.satisfying(graph, literal, &values);
            if let (Some(sides), true) = (literal.term.sides(), found.is_empty()) {
                let open = sides
                    .iter()
                    .filter(|it| !it.is_pattern() && !is_bound(it, &values));
                found.extend(open.flat_map(|side| index.anywhere(graph, side, &values)));
            }
            if found.is_empty() {
                vec![values]
            } else {
                found
            }
        }));
    }
    // To guess at a premise that is an atom would only add cases in which it is false.
    let atoms = statement
        .literals
        .iter()
        .filter(|it| it.value && matches!(it.term.head, Head::Relation(_)));
    all.retain(|values| atoms.clone().all(|it| is_bound(&it.term, values)));
    for values in &mut all {
        values
            .iter_mut()
            .zip(otherwise)
            .filter(|it| *it.0 == NONE)
            .for_each(|(value, default)| *value = *default);
    }
    all.retain(|values| !values.contains(&NONE));
    all
}

/// How many nodes an instance adds, unless it is already known to hold.
pub(super) fn cost(graph: &Graph, statement: &Conjecture, values: &[Id]) -> Option<usize> {
    let mut cost = 0;
    for literal in &statement.literals {
        match graph.look_up(&literal.term, values) {
            Ok(id) if graph.truth(id) == Some(!literal.value) => return None,
            Ok(_) => {}
            Err(count) => cost += count,
        }
    }
    Some(cost)
}

/// Instances of clauses that could conclude the atoms that are not known to hold.
pub(super) fn clause_instances(graph: &mut Graph, index: &Index) -> Vec<Instance> {
    let mut found = Vec::new();
    for id in Vec::from_iter(graph.ids()) {
        let node = graph.node(id);
        if let (Head::Relation(symbol), false) = (node.head, graph.truth(id) == Some(true)) {
            let arguments = node.arguments.clone();
            conclude(graph, index, (symbol, &arguments), CHAINING, &mut found);
        }
    }
    found
}

/// Backward chaining, from an atom of which some arguments may be [`NONE`].
fn conclude(
    graph: &mut Graph,
    index: &Index,
    (symbol, arguments): (u32, &[Id]),
    depth: usize,
    found: &mut Vec<Instance>,
) {
    let bank = graph.bank;
    for (number, clause) in bank.definition(symbol).clauses.iter().enumerate() {
        let mut all: Vec<Values> = vec![smallvec![NONE; clause.violation.sorts.len()]];
        for (pattern, &id) in clause.head.iter().zip(arguments).filter(|it| *it.1 != NONE) {
            for values in std::mem::take(&mut all) {
                let before = all.len();
                index.each(
                    graph,
                    std::slice::from_ref(pattern),
                    &[id],
                    values.clone(),
                    &mut all,
                );
                if all.len() == before && !pattern.is_pattern() {
                    all.push(values);
                }
            }
        }
        for premise in clause.premises() {
            for values in std::mem::take(&mut all) {
                if is_bound(&premise.term, &values) {
                    all.push(values);
                    continue;
                }
                let before = all.len();
                all.extend(index.satisfying(graph, premise, &values));
                match (premise.term.head, premise.value) {
                    (Head::Relation(inner), true) if depth > 0 && found.len() < MOST_INSTANCES => {
                        let known = |it| {
                            if is_bound(it, &values) {
                                graph.add(it, &values)
                            } else {
                                NONE
                            }
                        };
                        let arguments = Ids::from_iter(premise.term.arguments.iter().map(known));
                        conclude(graph, index, (inner, &arguments), depth - 1, found);
                    }
                    (Head::Relation(_), true) => {}
                    _ if all.len() == before => all.push(values),
                    _ => {}
                }
            }
            all.truncate(MOST_INSTANCES);
        }
        for mut values in all
            .into_iter()
            .flat_map(|it| with_guesses(graph, &clause.violation, it))
            .collect::<Vec<_>>()
        {
            for (value, sort) in values
                .iter_mut()
                .zip(&clause.violation.sorts)
                .filter(|it| *it.0 == NONE)
            {
                *value = bank
                    .values(*sort)
                    .least
                    .as_ref()
                    .map_or(NONE, |it| graph.add(it, &[]));
            }
            if !values.contains(&NONE) && found.len() < MOST_INSTANCES {
                found.push(Instance {
                    source: Source::Clause(symbol, number),
                    values,
                });
            }
        }
    }
}

/// The values, and if they lack just one, also with each variable of the goal in its place.
fn with_guesses(graph: &Graph, clause: &Conjecture, values: Values) -> Vec<Values> {
    let lacking = Vec::from_iter((0..values.len()).filter(|at| values[*at] == NONE));
    let mut all = vec![values.clone()];
    if let [at] = lacking[..] {
        let fits = |id: &Id| {
            graph.node(*id).head.is_variable() && graph.node(*id).sort == clause.sorts[at]
        };
        all.extend(graph.ids().filter(fits).map(|id| {
            let mut guessed = values.clone();
            guessed[at] = id;
            guessed
        }));
    }
    all
}
