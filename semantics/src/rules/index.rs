//! A discrimination tree over left sides, so that finding overlaps does not try every pair.

use rustc_hash::FxHashMap;

use super::{Key, patterns};
use crate::Rule;

/// The symbols of a left side in prefix order, with `None` for a variable.
pub(super) struct Path<'a> {
    keys: Vec<Option<Key<'a>>>,
    /// For each symbol, the position just after the pattern that starts there.
    ends: Vec<usize>,
}

impl<'a> Path<'a> {
    pub(super) fn of(rule: &'a Rule) -> Self {
        let keys: Vec<_> = patterns(rule).map(Key::of).collect();
        let mut ends = vec![0; keys.len()];
        for (at, key) in keys.iter().enumerate().rev() {
            ends[at] = (0..key.map_or(0, Key::arity)).fold(at + 1, |field, _| ends[field]);
        }
        Self { keys, ends }
    }
}

/// Nodes are numbered, and the root is zero.
pub(super) struct Index<'a> {
    steps: FxHashMap<(usize, Option<Key<'a>>), usize>,
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    /// Each child, with the arity of the symbol that leads to it.
    children: Vec<(usize, usize)>,
    rules: Vec<usize>,
}

impl<'a> Index<'a> {
    pub(super) fn new() -> Self {
        Self {
            steps: FxHashMap::default(),
            nodes: vec![Node::default()],
        }
    }

    /// The rules whose left sides have exactly this path.
    pub(super) fn rules_at(&mut self, path: &Path<'a>) -> &mut Vec<usize> {
        let mut node = 0;
        for &key in &path.keys {
            node = *self.steps.entry((node, key)).or_insert_with(|| {
                let child = self.nodes.len();
                self.nodes.push(Node::default());
                self.nodes[node]
                    .children
                    .push((child, key.map_or(0, Key::arity)));
                child
            });
        }
        &mut self.nodes[node].rules
    }

    /// The rules, in order, whose left sides clash with the path in no constructor or integer.
    pub(super) fn compatible(&self, path: &Path<'a>) -> Vec<usize> {
        let mut found = Vec::new();
        // A node, a position in the path, and how many patterns of the tree to pass over first.
        let mut pending = vec![(0, 0, 0)];
        while let Some((node, at, skip)) = pending.pop() {
            if skip > 0 {
                let children = self.nodes[node].children.iter();
                pending.extend(children.map(|&(child, arity)| (child, at, skip - 1 + arity)));
                continue;
            }
            let step = |key, next| Some((*self.steps.get(&(node, key))?, next, 0));
            match path.keys.get(at) {
                None => found.extend(&self.nodes[node].rules),
                Some(None) => pending.push((node, at + 1, 1)),
                Some(&key) => {
                    pending.extend(step(key, at + 1));
                    pending.extend(step(None, path.ends[at]));
                }
            }
        }
        found.sort_unstable();
        found
    }
}
