//! E-matching: the values for which a pattern is equal to a term of a graph.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Id, NONE};
use super::term::{Head, Literal, Term};

/// A node for each variable, or [`NONE`].
pub(super) type Values = SmallVec<[Id; 8]>;

/// The most matches of one pattern at one node.
const MOST_MATCHES: usize = 64;
/// Classes with cycles can match a pattern in very many ways. Past this work, nothing matches.
const MOST_WORK: usize = 40_000;

/// The nodes that a graph had at some moment. It may have gained others since.
#[derive(Default)]
pub(super) struct Index {
    /// The patterns that have been tried at a node.
    pub(super) work: Cell<usize>,
    by_head: FxHashMap<Head, Vec<Id>>,
    by_class: FxHashMap<(Id, Head), SmallVec<[Id; 4]>>,
}

impl Index {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut index = Self::default();
        for id in graph.ids() {
            let head = graph.node(id).head;
            index.by_head.entry(head).or_default().push(id);
            if !head.is_data() && !head.is_variable() {
                index
                    .by_class
                    .entry((graph.find(id), head))
                    .or_default()
                    .push(id);
            }
        }
        index
    }

    pub(super) fn nodes(&self, head: Head) -> &[Id] {
        self.by_head.get(&head).map_or(&[], Vec::as_slice)
    }

    /// Adds each extension of `values` by which the pattern has the head and arguments of a node.
    pub(super) fn at_node(
        &self,
        graph: &Graph,
        pattern: &Term,
        id: Id,
        values: &Values,
        found: &mut Vec<Values>,
    ) {
        let node = graph.node(id);
        self.work.set(self.work.get() + 1);
        if self.work.get() < MOST_WORK
            && node.sort == pattern.sort
            && node.arguments.len() == pattern.arguments.len()
        {
            self.each(
                graph,
                &pattern.arguments,
                &node.arguments,
                values.clone(),
                found,
            );
            if let (Head::EQUAL, &[a, b]) = (node.head, &node.arguments[..]) {
                self.each(graph, &pattern.arguments, &[b, a], values.clone(), found);
            }
        }
    }

    /// Adds each extension of `values` by which the patterns are in the classes of these nodes.
    pub(super) fn each(
        &self,
        graph: &Graph,
        patterns: &[Term],
        ids: &[Id],
        mut values: Values,
        found: &mut Vec<Values>,
    ) {
        for (at, (pattern, &id)) in patterns.iter().zip(ids).enumerate() {
            let root = graph.find(id);
            let members = match pattern.head {
                Head::Variable(index) => {
                    let value = &mut values[index as usize];
                    if *value == NONE && graph.node(id).sort == pattern.sort {
                        *value = id;
                    } else if *value == NONE || graph.find(*value) != root {
                        return;
                    }
                    continue;
                }
                head if head == graph.node(root).head && head.is_data() => {
                    std::slice::from_ref(&root)
                }
                head => self.by_class.get(&(root, head)).map_or(&[][..], |it| it),
            };
            let mut partial = Vec::new();
            for member in members {
                self.at_node(graph, pattern, *member, &values, &mut partial);
            }
            for values in partial.into_iter().take(MOST_MATCHES) {
                self.each(graph, &patterns[at + 1..], &ids[at + 1..], values, found);
            }
            return;
        }
        found.push(values);
    }

    /// The extensions of `values` by which a literal may hold: an equation is solved, and anything
    /// else is matched with the formulas that are not known to have the other value.
    pub(super) fn satisfying(
        &self,
        graph: &mut Graph,
        literal: &Literal,
        values: &Values,
    ) -> Vec<Values> {
        let mut found = Vec::new();
        if let (Some([a, b]), true) = (literal.term.sides(), literal.value)
            && let Some((known, open)) = [(a, b), (b, a)]
                .into_iter()
                .find(|it| is_bound(it.0, values))
        {
            let known = graph.add(known, values);
            self.each(
                graph,
                std::slice::from_ref(open),
                &[known],
                values.clone(),
                &mut found,
            );
            return found;
        }
        for &id in self.nodes(literal.term.head) {
            if graph.truth(id) != Some(!literal.value) && found.len() < MOST_MATCHES {
                self.at_node(graph, &literal.term, id, values, &mut found);
            }
        }
        found
    }

    /// The extensions of `values` by which a pattern is anywhere in the graph.
    pub(super) fn anywhere(&self, graph: &Graph, pattern: &Term, values: &Values) -> Vec<Values> {
        let mut found = Vec::new();
        for &id in self.nodes(pattern.head) {
            if found.len() < MOST_MATCHES {
                self.at_node(graph, pattern, id, values, &mut found);
            }
        }
        found
    }
}

pub(super) fn is_bound(term: &Term, values: &[Id]) -> bool {
    !term.any(&|it| matches!(it.head, Head::Variable(index) if values[index as usize] == NONE))
}
