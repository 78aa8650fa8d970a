//! Asking the SAT solver for an order that removes a rule or a pair.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::algebra::{Interpretation, Join, Shape};
use super::path::UnknownOrder;
use super::symbols::Symbols;
use crate::budget::Budget;
use crate::sat::{Bit, Circuit};
use crate::termination::check::order::Comparer;
use crate::termination::check::{Decrease, Pairs, Relative, subterm};
use crate::termination::fault::Checked;
use crate::termination::proof::{Frozen, Inference, Name, Order};
use crate::{Rule, Symbol};

/// A family of orders.
#[derive(Clone, Copy, Debug)]
pub(super) struct Family {
    algebra: Option<Shape>,
    has_path: bool,
    /// The most bits in a coefficient of a term's value.
    width: usize,
}

impl Family {
    /// Recursive path orders.
    pub(super) const PATH: Family = Family {
        algebra: None,
        has_path: true,
        width: 0,
    };

    /// Interpretations in numbers, with this many bits for each coefficient and each constant.
    pub(super) const fn numbers(join: Join, coefficient_bits: usize, constant_bits: usize) -> Self {
        Family {
            algebra: Some(Shape {
                dimension: 1,
                coefficient_bits,
                constant_bits,
                join,
                negative: false,
            }),
            has_path: false,
            width: 2 + 2 * coefficient_bits + constant_bits,
        }
    }

    pub(super) const fn matrices(dimension: usize, bits: usize) -> Self {
        let mut family = Family::numbers(Join::Sum, bits, bits);
        family.algebra.as_mut().unwrap().dimension = dimension;
        family.width = bits + 2;
        family
    }

    pub(super) const fn with_negative_constants(mut self) -> Self {
        self.algebra.as_mut().unwrap().negative = true;
        self
    }

    pub(super) const fn then_path(mut self) -> Self {
        self.has_path = true;
        self
    }

    fn unknown<'a>(self, symbols: &Symbols, budget: &'a Budget) -> Checked<UnknownOrder<'a>> {
        let mut circuit = Circuit::new(budget);
        circuit.width = self.width;
        let algebra = (self.algebra).map(|shape| Interpretation::new(shape, symbols, &mut circuit));
        UnknownOrder::new(algebra.transpose()?, self.has_path, symbols, circuit)
    }

    /// An order of this family that removes a rule.
    pub(super) fn remove_rules(
        self,
        problem: &Relative,
        budget: &Budget,
    ) -> Checked<Option<Inference>> {
        let before = budget.left();
        let symbols = Symbols::of(&problem.rules, budget)?;
        let mut unknown = self.unknown(&symbols, budget)?;
        for (&symbol, &arity) in &symbols.arities {
            for argument in (0..arity).filter(|&it| !problem.frozen.has(symbol, it)) {
                let is_monotone = unknown.is_monotone(symbol, argument);
                unknown.circuit.require(&[is_monotone]);
            }
        }
        let found = orient(unknown, &problem.rules, before)?;
        Ok(found.map(|(order, removed)| Inference::RuleRemoval { order, removed }))
    }

    /// A strictly monotone order of this family that removes a pair or a rule.
    pub(super) fn keep_usable(
        self,
        problem: &Pairs,
        budget: &Budget,
    ) -> Checked<Option<Inference>> {
        let calls = problem.pairs.iter().map(|pair| &pair.right);
        let usable = problem.usable(calls, |_, _| true, budget)?;
        let usable = usable.iter().map(|&it| problem.rules.all[it].clone());
        let all = Relative::new(&problem.pairs, &usable.collect_vec());
        Ok(match self.remove_rules(&all, budget)? {
            Some(Inference::RuleRemoval { order, .. }) => Some(Inference::UsableRules { order }),
            _ => None,
        })
    }

    /// An order of this family that removes a pair.
    pub(super) fn remove_pairs(
        self,
        problem: &Pairs,
        budget: &Budget,
    ) -> Checked<Option<Inference>> {
        let before = budget.left();
        let calls = || problem.pairs.iter().map(|pair| &pair.right);
        let candidates = problem.usable(calls(), |_, _| true, budget)?;
        let rule = |index: &usize| &problem.rules.all[*index];
        let symbols = Symbols::of(
            problem.pairs.iter().chain(candidates.iter().map(rule)),
            budget,
        )?;
        let mut unknown = self.unknown(&symbols, budget)?;
        let usable: BTreeMap<usize, Bit> = (candidates.iter())
            .map(|&index| (index, unknown.circuit.bit()))
            .collect();
        let always = unknown.circuit.yes;
        let callers = usable.iter().map(|(index, &bit)| (&rule(index).right, bit));
        for (caller, is_used) in calls().map(|call| (call, always)).chain(callers) {
            for redex in problem.redexes(caller, budget)? {
                let mut clause = vec![!is_used, usable[&redex.rule]];
                clause.extend(redex.path.iter().map(|&(f, i)| !unknown.regards(f, i)));
                unknown.circuit.require(&clause);
            }
        }
        for (index, &is_used) in &usable {
            let relation = unknown.compare(&rule(index).left, &rule(index).right)?;
            unknown.circuit.require(&[!is_used, relation.weak]);
        }
        let found = orient(unknown, &problem.pairs, before)?;
        Ok(found.map(|(order, removed)| Inference::ReductionPair { order, removed }))
    }
}

/// An order in which all of `rules` decrease, with those that do so strictly. There is one at least.
/// `before` is the work that was left when the circuit was begun.
fn orient(
    mut unknown: UnknownOrder,
    rules: &[Rule],
    before: u64,
) -> Checked<Option<(Order, Vec<usize>)>> {
    let mut strict = Vec::new();
    for rule in rules {
        let relation = unknown.compare(&rule.left, &rule.right)?;
        unknown.circuit.require(&[relation.weak]);
        strict.push(relation.strict);
    }
    unknown.circuit.require(&strict);
    if !unknown.circuit.solve(&[])? {
        return Ok(None);
    }
    let (mut order, budget) = (unknown.decode(), unknown.circuit.budget);
    // The circuit is built, so asking it for more costs less than starting again with fewer rules.
    budget.within((before - budget.left()) / 2, || {
        loop {
            let (won, rest): (Vec<_>, Vec<_>) =
                strict.iter().partition(|&&it| unknown.circuit.holds(it));
            won.into_iter()
                .for_each(|bit| unknown.circuit.require(&[bit]));
            unknown.circuit.require(&rest);
            if rest.is_empty() || !unknown.circuit.solve(&[]).unwrap_or(false) {
                break;
            }
            order = unknown.decode();
        }
    });
    let mut comparer = Comparer::new(&order, unknown.circuit.budget)?;
    let removed = decreasing(rules, |rule| comparer.rule(rule))?;
    Ok(Some((order, removed)))
}

fn decreasing(rules: &[Rule], by: impl FnMut(&Rule) -> Checked<Decrease>) -> Checked<Vec<usize>> {
    let decreases: Vec<_> = rules.iter().map(by).try_collect()?;
    Ok(decreases
        .iter()
        .positions(|&it| it == Decrease::Strict)
        .collect())
}

/// A projection by which the subterm criterion removes a pair.
pub(super) fn project(problem: &Pairs, budget: &Budget) -> Checked<Option<Inference>> {
    match project_to(problem, false, budget)? {
        None if !problem.frozen.is_empty() => project_to(problem, true, budget),
        found => Ok(found),
    }
}

fn project_to(problem: &Pairs, only_frozen: bool, budget: &Budget) -> Checked<Option<Inference>> {
    let frozen = if only_frozen {
        &Frozen::default()
    } else {
        &problem.frozen
    };
    let mut circuit = Circuit::new(budget);
    let mut chosen = BTreeMap::new();
    let mut strict = Vec::new();
    for pair in &problem.pairs {
        let (lefts, rights) = (pair.left.arguments(), pair.right.arguments());
        circuit.pay(0)?;
        circuit.has_room_for(lefts.len().max(rights.len()).pow(2))?;
        let [f, g] = [&pair.left, &pair.right].map(|side| {
            let choices = chosen.entry(side.root()).or_insert_with(|| {
                let bits = side.arguments().iter().map(|_| circuit.bit()).collect_vec();
                circuit.require(&bits);
                for (index, &bit) in bits.iter().enumerate() {
                    if only_frozen && side.root().is_some_and(|f| !problem.frozen.has(f, index)) {
                        circuit.require(&[!bit]);
                    }
                }
                circuit.at_most_one(circuit.yes, &bits);
                bits
            });
            choices.clone()
        });
        for (i, j) in (0..f.len()).cartesian_product(0..g.len()) {
            match subterm::compare(&lefts[i], &rights[j], frozen, budget)? {
                Decrease::None => circuit.require(&[!f[i], !g[j]]),
                Decrease::Weak => {}
                Decrease::Strict => strict.push(circuit.and(f[i], g[j])),
            }
        }
    }
    circuit.require(&strict);
    if !circuit.solve(&[])? {
        return Ok(None);
    }
    let choice = |(root, bits): (Option<Symbol>, Vec<Bit>)| {
        Some((
            Name(root?),
            bits.iter().position(|&bit| circuit.holds(bit))?,
        ))
    };
    let projection = chosen.into_iter().filter_map(choice).collect();
    let removed = decreasing(&problem.pairs, |pair| {
        subterm::projected(problem, pair, &projection, budget)
    })?;
    Ok(Some(Inference::Subterm {
        projection,
        removed,
    }))
}
