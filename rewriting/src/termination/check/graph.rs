//! The dependency graph (Arts and Giesl, 2000; this estimate by Hirokawa and Middeldorp, 2005).
//!
//! An infinite chain stays, in the end, within one strongly connected component of the graph that
//! joins each pair to those that can follow it.
//!
//! `u -> v` can follow `s -> t` only if the cap of `t` unifies with `u`, and `t` unifies with the
//! cap of `u` under the reversed rules. In an innermost chain only the rules usable for `t` need
//! be reversed, and both unifiers must leave `s` normal, and the first `u` as well.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::cap::Cap;
use super::pairs::{Pairs, Rules};
use crate::budget::Budget;
use crate::termination::fault::{Checked, Fault, invalid, require};
use crate::{Rule, Substitution, Term};

/// One pair may be followed by another.
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    /// What the instance of the later pair is an instance of.
    pub(super) forward: Substitution,
    /// The same for the earlier pair, once it is shifted by [`Graph::offset`].
    pub(super) backward: Substitution,
}

pub(super) struct Graph<'a> {
    problem: &'a Pairs,
    pairs: Rules,
    reversed: Option<Rules>,
    /// What renames a pair apart from all the pairs and rules.
    pub(super) offset: u32,
    budget: &'a Budget,
}

impl<'a> Graph<'a> {
    pub(super) fn new(problem: &'a Pairs, budget: &'a Budget) -> Checked<Self> {
        let (pairs, rules) = (Rules::new(problem.pairs.clone()), &problem.rules);
        budget.spend(8 * (pairs.all.len() + rules.all.len()))?;
        let reversed = || Rules::new(rules.all.iter().map(Rule::reversed).collect());
        Ok(Graph {
            offset: pairs.bound.max(rules.bound),
            reversed: (!problem.innermost).then(reversed),
            problem,
            pairs,
            budget,
        })
    }

    /// The edges out of the pair `from`.
    pub(super) fn edges(&self, from: usize) -> Checked<Vec<Edge>> {
        let (problem, budget, fresh) = (self.problem, self.budget, 2 * self.offset);
        let pair = problem.pairs[from].shift(self.offset);
        let mut cap = Cap::new(
            &problem.rules,
            &problem.frozen,
            problem.innermost,
            fresh,
            budget,
        );
        let reduct = cap.below_root(&pair.right)?;
        let reversed = match &self.reversed {
            Some(reversed) => reversed,
            None => {
                let usable = problem.usable([&pair.right], |_, _| true, budget)?;
                let reverse = |rule: usize| problem.rules.all[rule].reversed();
                &Rules::new(usable.into_iter().map(reverse).collect())
            }
        };
        let mut edges = Vec::new();
        for (to, next) in self.pairs.at(pair.right.root()) {
            let Some(forward) = budget.unify(&reduct, &next.left)? else {
                continue;
            };
            let origin =
                Cap::new(reversed, &problem.frozen, false, fresh, budget).below_root(&next.left)?;
            if let Some(backward) = budget.unify(&origin, &pair.right)?
                && self.allows(&forward, &pair.left)?
                && self.allows(&forward, &next.left)?
                && self.allows(&backward, &pair.left)?
            {
                edges.push(Edge {
                    from,
                    to,
                    forward,
                    backward,
                });
            }
        }
        Ok(edges)
    }

    fn allows(&self, unifier: &Substitution, left: &Term) -> Checked<bool> {
        if !self.problem.innermost {
            return Ok(true);
        }
        match self.budget.instance(unifier, left) {
            Err(Fault::TooLarge) => Ok(true),
            instance => self.problem.may_be_left_side(&instance?, self.budget),
        }
    }
}

/// The strongly connected components that have a cycle, each in ascending order.
pub(in crate::termination) fn components(
    problem: &Pairs,
    budget: &Budget,
) -> Checked<Vec<Vec<usize>>> {
    let estimate = Graph::new(problem, budget)?;
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = problem.pairs.iter().map(|_| graph.add_node(())).collect();
    for from in 0..nodes.len() {
        for edge in estimate.edges(from)? {
            graph.add_edge(nodes[edge.from], nodes[edge.to], ());
        }
    }
    let has_cycle = |part: &Vec<_>| part.len() > 1 || graph.contains_edge(part[0], part[0]);
    let cyclic = kosaraju_scc(&graph).into_iter().filter(has_cycle);
    let mut components: Vec<Vec<_>> = cyclic
        .map(|part| part.into_iter().map(NodeIndex::index).collect())
        .collect();
    components.iter_mut().for_each(|part| part.sort_unstable());
    components.sort_unstable();
    Ok(components)
}

/// A problem for each of `parts`, which must be disjoint, and cut no cycle.
pub(super) fn split(problem: &Pairs, parts: &[Vec<usize>], budget: &Budget) -> Checked<Vec<Pairs>> {
    let mut part_of = vec![None; problem.pairs.len()];
    for (number, part) in parts.iter().enumerate() {
        for &pair in part {
            match part_of.get_mut(pair) {
                Some(place @ None) => *place = Some(number),
                _ => return invalid("a pair is in two components, or does not exist"),
            }
        }
    }
    for component in components(problem, budget)? {
        let first = part_of[component[0]];
        let is_whole = first.is_some() && component.iter().all(|&pair| part_of[pair] == first);
        require(is_whole, "a cycle of the graph is in no component")?;
    }
    Ok(parts.iter().map(|part| problem.part(part)).collect())
}
