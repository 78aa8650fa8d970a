//! Planning Datalog: the order of each join, and which predicates are tabled though they do not
//! recurse.
//!
//! A plan changes only speed and the order of answers. Whatever a call binds, a comparison or
//! negation still comes after the atoms that bind its variables.

use std::rc::Rc;

use phi_semantics::{
    Atom, Clause, Component, Expr, Goal, PredicateId, Program, Query, VariableId, deep,
};
use rustc_hash::FxHashSet;

use super::body::Body;
use super::clauses::Premises;
use super::datalog::{Bound, Datalog, Orders, Tabling, run_if_ready, schedule};
use super::sizes::{Join, Size, Sizes, is_fact};
use super::walk::{Node, clause_parts, conjuncts, free_in, is_simple, walk};
use crate::{Optimisation, Options};

/// Work of fewer steps is left as it is written.
const LEAST_WORK: f64 = 256.0;

/// Estimates are rough, so the written order stands unless it takes this many times the work.
const MARGIN: f64 = 3.0;

/// A relation with more rows is tabled only if it may repeat them.
const MOST_ROWS: f64 = 1e7;

/// How often the rules of a recursive component are applied to its estimates.
const ROUNDS: usize = 4;

/// The most goals in a conjunction that is planned, and in all the orders for one clause.
const MOST_GOALS: usize = 64;
const MOST_COPIES: usize = 1024;

/// The order of a clause's goals, by which variables of its head a call binds.
pub(super) enum Plan<'p> {
    Order(Vec<&'p Goal>),
    IfBound(VariableId, Box<[Plan<'p>; 2]>),
}

impl Plan<'_> {
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Plan::Order(one), Plan::Order(other)) => {
                (one.iter().zip(other)).all(|(one, other)| std::ptr::eq(*one, *other))
            }
            (Plan::IfBound(variable, one), Plan::IfBound(same, other)) => {
                variable == same && one[0].is_same(&other[0]) && one[1].is_same(&other[1])
            }
            _ => false,
        }
    }
}

struct Planner<'a, 'p> {
    datalog: &'a mut Datalog<'p>,
    program: &'p Program,
    options: &'a Options,
    sizes: Sizes,
    /// The predicates that have rules.
    derived: FxHashSet<PredicateId>,
    /// Those whose calls show, by what they write or by a comparison that may be undecided.
    observable: FxHashSet<PredicateId>,
    has_foreign_constant: bool,
    has_changed: bool,
}

/// Plans the Datalog that a query reaches, and returns whether that changed anything.
pub(super) fn plan<'p>(datalog: &mut Datalog<'p>, query: &'p Query, options: &Options) -> bool {
    let program: &Program = &query.program;
    let mut components = query.components();
    components.retain(|it| datalog.predicates.contains(&it.predicates[0]));
    let is_datalog = datalog.has_datalog_shape(&query.goal);
    let predicates = components.iter().flat_map(|it| &it.predicates);
    let bodies = predicates.flat_map(|id| rules(program, *id).map(|rule| &rule.body));
    let repeated = repeated(bodies.chain(is_datalog.then_some(&*query.goal)));
    if repeated.is_empty() {
        return false;
    }
    let may_table = !options.without.contains(&Optimisation::MemoTables) && !writes_searches(query);
    let mut next_component =
        (datalog.tabled.values().map(|it| it.component + 1).max()).unwrap_or(0);
    let is_foreign = |id| program.is_foreign_arithmetic(id);
    let mut planner = Planner {
        datalog,
        program,
        options,
        sizes: Sizes::default(),
        derived: FxHashSet::default(),
        observable: FxHashSet::default(),
        has_foreign_constant: (program.constructors())
            .any(|id| program[id].fields.is_empty() && is_foreign(id)),
        has_changed: false,
    };
    for component in &components {
        planner.component(component);
        for id in &component.predicates {
            if may_table && repeated.contains(id) && planner.is_worth_tabling(*id) {
                let tabling = Tabling {
                    component: next_component,
                    is_datalog: true,
                };
                planner.datalog.tabled.insert(*id, tabling);
                next_component += 1;
                planner.has_changed = true;
            }
            planner.count_as_looked_up(*id);
        }
    }
    if is_datalog && !planner.is_observable(&query.goal) {
        planner.conjunction(&query.goal, &[]);
        planner.negations(&query.goal);
    }
    planner.has_changed
}

fn rules(program: &Program, id: PredicateId) -> impl Iterator<Item = &Clause> {
    program[id].clauses.iter().filter(|it| !is_fact(it))
}

fn atoms(goal: &Goal) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    walk([Node::Goal(goal)], |node| {
        if let Node::Goal(Goal::Atom(atom)) = node {
            atoms.push(atom);
        }
        matches!(node, Node::Goal(_))
    });
    atoms
}

/// The predicates that some bodies join with others, or call from two places.
fn repeated<'p>(bodies: impl Iterator<Item = &'p Goal>) -> FxHashSet<PredicateId> {
    let (mut called, mut repeated) = (FxHashSet::default(), FxHashSet::default());
    for body in bodies {
        let atoms = atoms(body);
        for atom in &atoms {
            if !called.insert(atom.predicate) || atoms.len() > 1 {
                repeated.insert(atom.predicate);
            }
        }
    }
    repeated
}

/// Whether the argument of a `write` might need a search, which cannot wait for a table.
fn writes_searches(query: &Query) -> bool {
    let program = &query.program;
    let clauses = program.predicates().flat_map(|id| &program[id].clauses);
    let rules = program.functions().flat_map(|id| &program[id].rules);
    let roots = (clauses.flat_map(clause_parts))
        .chain(rules.map(|rule| Node::Expr(&rule.right)))
        .chain([Node::Goal(&query.goal)]);
    let (mut writes, mut searches) = (false, false);
    for root in roots {
        walk([root], |node| {
            writes |= matches!(node, Node::Goal(Goal::Write(_)));
            searches |= matches!(node, Node::Expr(Expr::Eta(_) | Expr::SetOf(_)));
            true
        });
    }
    writes && searches
}

/// Whether a goal is made of atoms alone, so that it can run whatever is bound.
fn is_always_ready(goal: &Goal) -> bool {
    match goal {
        Goal::Atom(atom) => atom.demand.is_none() && atom.arguments.iter().all(is_simple),
        Goal::And(goals) | Goal::Or(goals) => deep(|| goals.iter().all(is_always_ready)),
        _ => false,
    }
}

impl<'p> Planner<'_, 'p> {
    fn is_observable(&self, goal: &Goal) -> bool {
        let mut found = false;
        walk([Node::Goal(goal)], |node| {
            found |= match node {
                Node::Goal(Goal::Write(_) | Goal::Newline) => true,
                Node::Goal(Goal::Atom(atom)) => self.observable.contains(&atom.predicate),
                Node::Expr(Expr::Call(..)) => self.has_foreign_constant,
                _ => false,
            };
            !found
        });
        found
    }

    /// Estimates the sizes of some mutually recursive predicates, and orders their rules.
    fn component(&mut self, component: &Component) {
        let (program, ids) = (self.program, &component.predicates);
        let all_rules = || ids.iter().flat_map(|id| rules(program, *id));
        let facts: Vec<Size> = ids.iter().map(|id| Size::of_facts(&program[*id])).collect();
        self.sizes.extend(ids.iter().copied().zip(facts.clone()));
        if all_rules().next().is_none() {
            return;
        }
        self.derived.extend(ids);
        for _ in 0..if component.is_recursive { ROUNDS } else { 1 } {
            for (id, facts) in ids.iter().zip(&facts) {
                let mut size = facts.clone();
                for rule in rules(program, *id) {
                    let goals = self.datalog.ordered(&rule.body);
                    size.add(&rule.head, &Join::given([]).then(&goals, &self.sizes));
                }
                self.sizes.insert(*id, size);
                self.count_as_looked_up(*id);
            }
        }
        for id in ids.iter().filter(|_| component.is_recursive) {
            self.sizes.entry(*id).or_default().close();
            self.count_as_looked_up(*id);
        }
        if all_rules().any(|rule| self.is_observable(&rule.body)) {
            return self.observable.extend(ids);
        }
        all_rules().for_each(|rule| self.rule(rule));
    }

    /// If a predicate is tabled, each of its rows takes one step from now on.
    fn count_as_looked_up(&mut self, id: PredicateId) {
        if self.datalog.tabled.contains_key(&id) {
            let size = self.sizes.entry(id).or_default();
            size.work = size.rows;
        }
    }

    fn is_worth_tabling(&self, id: PredicateId) -> bool {
        if !self.derived.contains(&id)
            || self.observable.contains(&id)
            || self.datalog.tabled.contains_key(&id)
        {
            return false;
        }
        let projects = |rule: &Clause| {
            let in_head = free_in(rule.head.iter().map(Node::Expr));
            free_in([Node::Goal(&rule.body)]).len() > in_head.len()
        };
        let selects_facts = |rule: &Clause| match atoms(&rule.body)[..] {
            [] => true,
            [atom] => !self.derived.contains(&atom.predicate) && !projects(rule),
            _ => false,
        };
        let (rules, size) = (|| rules(self.program, id), &self.sizes[&id]);
        self.options.optimise_at_once
            || size.work >= LEAST_WORK
                && !rules().all(selects_facts)
                && (size.rows <= MOST_ROWS || rules().any(projects))
    }

    fn rule(&mut self, rule: &'p Clause) {
        self.negations(&rule.body);
        let goals = self.datalog.ordered(&rule.body);
        let variables = free_in(rule.head.iter().map(Node::Expr));
        if goals.len() < 2 || goals.len() << variables.len().min(16) > MOST_COPIES {
            return;
        }
        let plan = self.by_mode(&goals, &variables, &mut Vec::new());
        if !plan.is_same(&Plan::Order(goals)) {
            self.datalog.plans.insert(&rule.body, Rc::new(plan));
            self.has_changed = true;
        }
    }

    /// An order for each way that a call can bind some of `open`, besides all of `given`.
    fn by_mode(
        &self,
        goals: &[&'p Goal],
        open: &[VariableId],
        given: &mut Vec<VariableId>,
    ) -> Plan<'p> {
        let Some((variable, open)) = open.split_first() else {
            let better = self.better_order(goals, &Bound::default(), given);
            return Plan::Order(better.unwrap_or_else(|| goals.to_vec()));
        };
        given.push(*variable);
        let bound = self.by_mode(goals, open, given);
        given.pop();
        let unbound = self.by_mode(goals, open, given);
        match bound.is_same(&unbound) {
            true => bound,
            false => Plan::IfBound(*variable, Box::new([bound, unbound])),
        }
    }

    fn negations(&mut self, goal: &'p Goal) {
        walk([Node::Goal(goal)], |node| {
            if let Node::Goal(Goal::Not(negation)) = node {
                self.conjunction(&negation.goal, &negation.shared);
            }
            matches!(node, Node::Goal(_))
        });
    }

    /// Orders a query or a negated goal, of whose variables just those `given` are bound.
    fn conjunction(&mut self, goal: &'p Goal, given: &[VariableId]) {
        let bound: Bound = given.iter().copied().collect();
        if conjuncts(goal).len() > 1
            && schedule(goal, &mut bound.clone(), &mut Orders::default())
            && let Some(order) = self.better_order(&self.datalog.ordered(goal), &bound, given)
        {
            self.datalog.orders.insert(goal, order);
            self.has_changed = true;
        }
    }

    /// Takes next, each time, the goal that leaves the fewest rows. A goal must be ready with just
    /// the variables that are sure to be `bound`, but its rows are estimated with all those `given`.
    fn better_order(
        &self,
        goals: &[&'p Goal],
        bound: &Bound,
        given: &[VariableId],
    ) -> Option<Vec<&'p Goal>> {
        let start = Join::given(given.iter().copied());
        let written = start.then(goals, &self.sizes).work;
        let is_forced = self.options.optimise_at_once;
        if self.options.without.contains(&Optimisation::JoinOrder)
            || goals.len() > MOST_GOALS
            || written < LEAST_WORK && !is_forced
        {
            return None;
        }
        let mut left = with_needs(goals, bound.clone());
        let (mut order, mut join, mut bound) = (Vec::new(), start, bound.clone());
        while !left.is_empty() {
            let ready = left
                .iter()
                .enumerate()
                .filter_map(|(index, (goal, needs))| {
                    let mut after = bound.clone();
                    let is_ready = needs.iter().all(|variable| bound.contains(variable))
                        && run_if_ready(goal, &mut after, &mut Orders::default());
                    is_ready.then(|| (index, join.then(&[*goal], &self.sizes), after))
                });
            let index;
            (index, join, bound) =
                ready.min_by(|one, other| one.1.rows.total_cmp(&other.1.rows))?;
            order.push(left.remove(index).0);
        }
        (is_forced || written > MARGIN * join.work).then_some(order)
    }
}

/// Each goal, with the variables that the order within its branches counts on being bound.
fn with_needs<'p>(goals: &[&'p Goal], mut bound: Bound) -> Vec<(&'p Goal, Vec<VariableId>)> {
    let with = |&goal: &&'p Goal| {
        let mut needs = Vec::new();
        if matches!(goal, Goal::Or(_)) && !is_always_ready(goal) {
            needs = free_in([Node::Goal(goal)]);
            needs.retain(|variable| bound.contains(variable));
        }
        run_if_ready(goal, &mut bound, &mut Orders::default());
        (goal, needs)
    };
    goals.iter().map(with).collect()
}

impl<'p> Body<'_, 'p> {
    /// Solves a clause's body, in the order for the variables that turn out to be bound.
    pub(super) fn planned_goals(&mut self, plan: &Plan<'p>, premises: &Premises) {
        let (variable, [if_bound, if_unbound]) = match plan {
            Plan::Order(goals) => return self.goals(goals, premises, true),
            Plan::IfBound(variable, plans) => (*variable, &**plans),
        };
        if self.scope.is_output(variable) {
            return self.planned_goals(if_unbound, premises);
        }
        let (bound, unbound, scope) = (self.label(), self.label(), self.scope.clone());
        self.emit_switch(
            scope.registers[&variable],
            false,
            Vec::new(),
            bound,
            unbound,
        );
        for (label, plan) in [(bound, if_bound), (unbound, if_unbound)] {
            self.place(label);
            self.scope = scope.clone();
            self.planned_goals(plan, premises);
        }
    }
}
