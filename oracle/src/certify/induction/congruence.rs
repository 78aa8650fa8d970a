//! What is known in one case: classes of equal terms, closed under congruence and evaluation.
//!
//! A formula is true if it is in the class of `true`.

use phi_semantics::{BigInt, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operator, Symbol, Term, Theory};
use crate::certify::Checked;

/// Facts that cannot all hold may keep evaluation from ending. So there are limits on the terms, and
/// on the passes over them.
const MOST_TERMS: usize = 20_000;
const MOST_PASSES: usize = 300;
/// Products of more bits than this are left as they are.
const MOST_BITS: u64 = 4096;

const TRUE: usize = 0;
const FALSE: usize = 1;

/// A symbol applied to earlier nodes.
pub(super) type Node = (Symbol, Vec<usize>);

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub(super) nodes: Vec<Node>,
    /// A union-find forest. If a class holds a constructor or an integer, its root is one.
    parents: Vec<usize>,
    table: FxHashMap<Node, usize>,
    evaluated: FxHashSet<usize>,
    /// Pairs of atoms or of calls, of which the second has the lower rank.
    pub(super) descents: Vec<(usize, usize)>,
    pub(super) is_absurd: bool,
    changed: bool,
}

enum Match {
    Yes,
    Clash,
    Unknown,
}

impl Facts {
    pub(super) fn new() -> Self {
        let mut facts = Self::default();
        for value in [true, false] {
            facts.add(&Term::truth(value), &[]);
        }
        facts
    }

    pub(super) fn find(&self, mut node: usize) -> usize {
        while self.parents[node] != node {
            node = self.parents[node];
        }
        node
    }

    /// The constructor or integer that a node is known to be.
    pub(super) fn data(&self, node: usize) -> Option<&Node> {
        Some(&self.nodes[self.find(node)]).filter(|it| it.0.is_data())
    }

    pub(super) fn integer(&self, node: usize) -> Option<&BigInt> {
        match self.data(node) {
            Some((Symbol::Integer(value), _)) => Some(value),
            _ => None,
        }
    }

    pub(super) fn truth(&self, node: usize) -> Option<bool> {
        let known = [TRUE, FALSE]
            .into_iter()
            .find(|it| self.find(*it) == self.find(node));
        known.map(|it| it == TRUE)
    }

    /// Adds an instance of a term. The variables that have no value stand for themselves.
    pub(super) fn add(&mut self, term: &Term, values: &[Option<usize>]) -> usize {
        if let Symbol::Variable(index) = term.symbol
            && let Some(Some(value)) = values.get(index)
        {
            return *value;
        }
        let arguments = term
            .arguments
            .iter()
            .map(|it| deep(|| self.add(it, values)))
            .collect();
        self.node(term.symbol.clone(), arguments)
    }

    pub(super) fn assume(&mut self, formula: &Term) -> usize {
        let node = self.add(formula, &[]);
        self.merge(node, TRUE);
        node
    }

    /// What congruent nodes have in common.
    pub(super) fn key(&self, (symbol, arguments): &Node) -> Node {
        let mut classes = Vec::from_iter(arguments.iter().map(|it| self.find(*it)));
        if *symbol == Symbol::Operator(Operator::Equal) {
            classes.sort_unstable();
        }
        (symbol.clone(), classes)
    }

    fn node(&mut self, symbol: Symbol, arguments: Vec<usize>) -> usize {
        let (node, next) = ((symbol, arguments), self.nodes.len());
        let found = *self.table.entry(self.key(&node)).or_insert(next);
        if found == next {
            self.nodes.push(node);
            self.parents.push(next);
            self.changed = true;
        }
        found
    }

    /// Constructors are injective, and different ones make different values.
    fn merge(&mut self, a: usize, b: usize) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a == b {
                continue;
            }
            if let (Some(first), Some(second)) = (self.data(a), self.data(b)) {
                if first.0 != second.0 {
                    self.is_absurd = true;
                    return;
                }
                pending.extend(first.1.iter().copied().zip(second.1.iter().copied()));
            }
            let (root, child) = if self.data(b).is_some() {
                (b, a)
            } else {
                (a, b)
            };
            self.parents[child] = root;
            self.changed = true;
        }
    }

    /// Draws conclusions until there are no more. `spend` is told of the work, and may stop it.
    pub(super) fn close(&mut self, theory: &Theory, spend: &impl Fn(usize) -> Checked) -> Checked {
        for _ in 0..MOST_PASSES {
            if !std::mem::take(&mut self.changed) || self.is_absurd {
                break;
            }
            spend(self.nodes.len())?;
            for node in 0..self.nodes.len() {
                self.parents[node] = self.find(node);
                let congruent = *self
                    .table
                    .entry(self.key(&self.nodes[node]))
                    .or_insert(node);
                self.merge(node, congruent);
                if congruent == node {
                    self.conclude(node, theory)?;
                }
            }
            self.is_absurd |= self.has_infinite_value();
        }
        Ok(())
    }

    fn conclude(&mut self, node: usize, theory: &Theory) -> Checked {
        use Operator::*;
        let (symbol, arguments) = self.nodes[node].clone();
        let may_evaluate = self.nodes.len() < MOST_TERMS && !self.evaluated.contains(&node);
        match (&symbol, &arguments[..]) {
            (Symbol::Function(..), _) if may_evaluate => self.rewrite(node, theory)?,
            (Symbol::Operator(Apply), [function, given @ ..]) if may_evaluate => {
                self.beta(node, *function, given)
            }
            (Symbol::Operator(If), &[condition, yes, no]) => {
                self.conditional(node, condition, yes, no)
            }
            (Symbol::Operator(Equal), &[a, b]) => self.equation(node, a, b),
            (Symbol::Operator(operator), &[a, b]) => {
                let (Some(a), Some(b)) = (self.integer(a), self.integer(b)) else {
                    return Ok(());
                };
                let integer = |value| Symbol::Integer(value).of([]);
                let value = match operator {
                    Less => Term::truth(a < b),
                    Add => integer(a + b),
                    Subtract => integer(a - b),
                    Multiply if a.bits() + b.bits() <= MOST_BITS => integer(a * b),
                    Divide if *b > BigInt::ZERO => integer(num_integer::Integer::div_floor(a, b)),
                    _ => return Ok(()),
                };
                let value = self.add(&value, &[]);
                self.merge(node, value);
            }
            _ => {}
        }
        Ok(())
    }

    /// A call equals the right side of a rule that matches, if it clashes with those that come first.
    fn rewrite(&mut self, call: usize, theory: &Theory) -> Checked {
        let (symbol, arguments) = self.nodes[call].clone();
        let rules = theory.rules(&symbol)?;
        let outcome = |facts: &Self, index: usize| {
            let mut values = vec![None; rules[index].variables.len()];
            (
                facts.matches(&rules[index].left, &arguments, &mut values),
                values,
            )
        };
        for (index, rule) in rules.iter().enumerate() {
            let clashes = |other: &usize| matches!(outcome(self, *other).0, Match::Clash);
            if let (Match::Yes, values) = outcome(self, index)
                && rule.yields_to.iter().all(clashes)
            {
                for inner in rule
                    .right
                    .parts()
                    .filter(|it| matches!(it.symbol, Symbol::Function(..)))
                {
                    let inner = self.add(inner, &values);
                    self.descents.push((call, inner));
                }
                let value = self.add(&rule.right, &values);
                self.merge(call, value);
                self.evaluated.insert(call);
                break;
            }
        }
        Ok(())
    }

    fn matches(&self, patterns: &[Term], nodes: &[usize], values: &mut [Option<usize>]) -> Match {
        let mut all = Match::Yes;
        for (pattern, &node) in patterns.iter().zip(nodes) {
            let literal = || self.table.get(&(pattern.symbol.clone(), Vec::new()));
            let one = match (&pattern.symbol, self.data(node)) {
                (Symbol::Variable(index), _) => {
                    values[*index] = Some(node);
                    Match::Yes
                }
                (symbol, Some(data)) if *symbol == data.0 => {
                    self.matches(&pattern.arguments, &data.1, values)
                }
                (_, Some(_)) => Match::Clash,
                (Symbol::Integer(_), None)
                    if literal().is_some_and(|it| self.differ(node, *it)) =>
                {
                    Match::Clash
                }
                (_, None) => Match::Unknown,
            };
            match one {
                Match::Yes => {}
                Match::Clash => return one,
                Match::Unknown => all = one,
            }
        }
        all
    }

    fn beta(&mut self, node: usize, function: usize, given: &[usize]) {
        let mut class = (0..self.nodes.len()).filter(|it| self.find(*it) == self.find(function));
        let lambda = class.find_map(|it| match &self.nodes[it] {
            (Symbol::Lambda(binder), captured) => Some((binder.clone(), captured.clone())),
            _ => None,
        });
        if let Some((binder, captured)) = lambda {
            let values = Vec::from_iter(captured.iter().chain(given).copied().map(Some));
            let value = self.add(&binder.body, &values);
            self.merge(node, value);
            self.evaluated.insert(node);
        }
    }

    fn conditional(&mut self, node: usize, condition: usize, yes: usize, no: usize) {
        match self.truth(condition) {
            Some(true) => self.merge(node, yes),
            Some(false) => self.merge(node, no),
            None if self.find(yes) == self.find(no) => self.merge(node, yes),
            None if [yes, no].map(|it| self.truth(it)) == [Some(true), Some(false)] => {
                self.merge(node, condition)
            }
            None if self.differ(node, yes) => self.merge(condition, FALSE),
            None if self.differ(node, no) => self.merge(condition, TRUE),
            None => {}
        }
    }

    fn equation(&mut self, node: usize, a: usize, b: usize) {
        let conditional = Symbol::Operator(Operator::If);
        if self.truth(node) == Some(true) {
            return self.merge(a, b);
        }
        let (a, b) = if self.truth(a).is_some() {
            (b, a)
        } else {
            (a, b)
        };
        let value = match (self.data(a).cloned(), self.data(b).cloned(), self.truth(b)) {
            _ if self.find(a) == self.find(b) => TRUE,
            (Some(first), Some(second), _) if first.0 != second.0 => FALSE,
            (Some(first), Some(second), _) => {
                let fields = first.1.into_iter().zip(second.1);
                fields.rfold(TRUE, |rest, (a, b)| {
                    let same = self.node(Symbol::Operator(Operator::Equal), vec![a, b]);
                    self.node(conditional.clone(), vec![same, rest, FALSE])
                })
            }
            (.., Some(true)) => a,
            (.., Some(false)) => self.node(conditional, vec![a, FALSE, TRUE]),
            (.., None) => return,
        };
        self.merge(node, value);
    }

    fn differ(&self, a: usize, b: usize) -> bool {
        let equation = self.key(&(Symbol::Operator(Operator::Equal), vec![a, b]));
        matches!((self.data(a), self.data(b)), (Some(a), Some(b)) if a.0 != b.0)
            || self
                .table
                .get(&equation)
                .is_some_and(|it| self.truth(*it) == Some(false))
    }

    /// Whether a value is a proper part of itself.
    fn has_infinite_value(&self) -> bool {
        fn is_finite(facts: &Facts, node: usize, finite: &mut [Option<bool>]) -> bool {
            let class = facts.find(node);
            if finite[class].is_none() {
                finite[class] = Some(false);
                let mut fields = facts.data(class).into_iter().flat_map(|it| &it.1);
                finite[class] = Some(fields.all(|it| deep(|| is_finite(facts, *it, finite))));
            }
            finite[class] == Some(true)
        }
        let mut finite = vec![None; self.nodes.len()];
        !(0..self.nodes.len()).all(|node| is_finite(self, node, &mut finite))
    }
}
