//! Which predicates are Datalog, and in what order their goals run.
//!
//! The front end says which terms Datalog allows: [`Expr::is_datalog`]. Beyond that, the engine
//! needs more than range restriction: an order of the goals in which atoms and equations bind each
//! variable before a comparison or negation uses it. Nothing is then enumerated and, with recursion
//! tabled, every goal ends.

use std::rc::Rc;

use phi_semantics::{
    Callee, Clause, ConstructorId, Demand, Dialect, Expr, Goal, PredicateId, Program, Query,
    VariableId, deep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::as_test;
use super::expr::is_call;
use super::plan::Plan;
use super::walk::{Node, conjuncts, free_in, is_simple, walk};

/// How a predicate is tabled.
#[derive(Clone, Copy)]
pub(super) struct Tabling {
    pub(super) component: usize,
    pub(super) is_datalog: bool,
}

/// For each conjunction whose order changes, its goals in the new order.
pub(super) type Orders<'p> = FxHashMap<*const Goal, Vec<&'p Goal>>;

#[derive(Default)]
pub(super) struct Datalog<'p> {
    pub(super) predicates: FxHashSet<PredicateId>,
    pub(super) orders: Orders<'p>,
    /// For each body of a clause whose joins are reordered, how.
    pub(super) plans: FxHashMap<*const Goal, Rc<Plan<'p>>>,
    /// The comparisons that are arguments of atoms. A table cannot hold a thunk, so they are
    /// evaluated before the call. That loses no answer, as a Datalog predicate needs every argument.
    pub(super) eager: FxHashSet<*const Expr>,
    pub(super) tabled: FxHashMap<PredicateId, Tabling>,
}

impl<'p> Datalog<'p> {
    pub(super) fn new(query: &'p Query) -> Self {
        let (mut datalog, program) = (Self::default(), &query.program);
        let mut tabled_components = 0;
        let is_flat = has_flat_tables(program);
        for component in query.components() {
            datalog.predicates.extend(&component.predicates);
            let mut orders = Orders::default();
            let predicates = component.predicates.iter();
            let clauses = predicates.clone().flat_map(|id| &program[*id].clauses);
            let is_datalog = clauses
                .clone()
                .all(|clause| datalog.is_datalog(clause, &mut orders));
            if is_datalog {
                datalog.orders.extend(orders);
                for clause in clauses {
                    datalog.eager.extend(call_arguments(&clause.body));
                }
            } else {
                for id in &component.predicates {
                    datalog.predicates.remove(id);
                }
            }
            let is_tabled =
                |id: &PredicateId| program[*id].tabled || is_datalog && component.is_recursive;
            let tabling = Tabling {
                component: tabled_components,
                is_datalog: is_datalog || is_flat,
            };
            let before = datalog.tabled.len();
            let tabled = predicates.copied().filter(is_tabled);
            datalog.tabled.extend(tabled.map(|id| (id, tabling)));
            tabled_components += usize::from(datalog.tabled.len() > before);
        }
        let mut orders = Orders::default();
        if datalog.has_datalog_shape(&query.goal) {
            if schedule(&query.goal, &mut Bound::default(), &mut orders) {
                datalog.eager.extend(call_arguments(&query.goal));
            }
            datalog.orders.extend(orders);
        }
        datalog
    }

    /// The goals of a conjunction, in the order in which they run.
    pub(super) fn ordered(&self, goal: &'p Goal) -> Vec<&'p Goal> {
        self.orders
            .get(&std::ptr::from_ref(goal))
            .cloned()
            .unwrap_or_else(|| conjuncts(goal))
    }

    fn is_datalog(&self, clause: &'p Clause, orders: &mut Orders<'p>) -> bool {
        let mut bound = Bound::default();
        clause.head.iter().all(is_simple)
            && self.has_datalog_shape(&clause.body)
            && schedule(&clause.body, &mut bound, orders)
            && clause.head.iter().all(|it| is_bound(it, &bound))
    }

    pub(super) fn has_datalog_shape(&self, goal: &Goal) -> bool {
        let mut holds = true;
        walk([Node::Goal(goal)], |node| {
            holds &= match node {
                Node::Expr(expr) => expr.is_datalog(),
                Node::Goal(Goal::Atom(atom)) => {
                    atom.demand == Some(Demand::Identity)
                        || self.predicates.contains(&atom.predicate)
                }
                Node::Goal(_) => true,
            };
            holds && matches!(node, Node::Goal(_))
        });
        holds
    }
}

/// Whether every relation holds only constants and integers, though its rules may compute. Soufflé's
/// and clingo's rules come scheduled and ground their heads, so their tables can be used as
/// Datalog's are. Their only lists are the sets inside aggregates.
fn has_flat_tables(program: &Program) -> bool {
    let is_flat = |id: ConstructorId| id == ConstructorId::CONS || program[id].fields.is_empty();
    matches!(program.dialect(), Dialect::Souffle | Dialect::Clingo)
        && program.constructors().all(is_flat)
}

pub(super) type Bound = FxHashSet<VariableId>;

fn is_bound(expr: &Expr, bound: &Bound) -> bool {
    match expr {
        Expr::Variable(variable) => bound.contains(variable),
        Expr::Call(_, arguments, _) => {
            deep(|| arguments.iter().all(|argument| is_bound(argument, bound)))
        }
        _ => true,
    }
}

/// Whether one of two equal terms is bound, and so binds the other.
fn determines(left: &Expr, right: &Expr, bound: &Bound) -> bool {
    let gives =
        |known, other: &Expr| is_bound(known, bound) && is_simple(other.without_added_zero());
    gives(left, right) || gives(right, left)
}

/// The arguments of a goal's atoms that are calls.
fn call_arguments(goal: &Goal) -> Vec<*const Expr> {
    let mut calls = Vec::new();
    walk([Node::Goal(goal)], |node| {
        if let Node::Goal(Goal::Atom(atom)) = node {
            let arguments = atom.arguments.iter().filter(|it| is_call(it));
            calls.extend(arguments.map(std::ptr::from_ref));
        }
        matches!(node, Node::Goal(_))
    });
    calls
}

fn has_demand(goal: &Goal) -> bool {
    let mut found = false;
    walk([Node::Goal(goal)], |node| {
        found |= matches!(node, Node::Goal(Goal::Atom(atom)) if atom.demand.is_some());
        matches!(node, Node::Goal(_))
    });
    found
}

/// Puts each goal of a conjunction off until it is ready, and adds what they bind. Returns whether
/// all became ready.
pub(super) fn schedule<'p>(goal: &'p Goal, bound: &mut Bound, orders: &mut Orders<'p>) -> bool {
    let written = conjuncts(goal);
    let (mut order, mut waiting): (Vec<&Goal>, Vec<&Goal>) = (Vec::new(), Vec::new());
    let is_as_written = |order: &[&Goal], waiting: &[&Goal]| {
        let mut pairs = order.iter().chain(waiting).zip(&written);
        pairs.all(|(new, old)| std::ptr::eq(*new, *old))
    };
    for (index, &goal) in written.iter().enumerate() {
        let known = bound.len();
        if !deep(|| run_if_ready(goal, bound, orders)) {
            // To put a test off would change what Prolog says of it. A last goal that stays where
            // it is need not be searched for one, and may be the whole rest of a chain.
            let stays = index + 1 == written.len() && is_as_written(&order, &waiting);
            if !stays && has_demand(goal) {
                return false;
            }
            waiting.push(goal);
            continue;
        }
        order.push(goal);
        while bound.len() > known
            && let Some(index) = waiting
                .iter()
                .position(|goal| deep(|| run_if_ready(goal, bound, orders)))
        {
            order.push(waiting.remove(index));
        }
    }
    order.extend(&waiting);
    if is_as_written(&order, &[]) {
        orders.remove(&std::ptr::from_ref(goal));
    } else {
        orders.insert(goal, order);
    }
    waiting.is_empty()
}

/// Whether a goal can run without enumerating. If so, adds what it binds.
pub(super) fn run_if_ready<'p>(goal: &'p Goal, bound: &mut Bound, orders: &mut Orders<'p>) -> bool {
    let variables = || free_in([Node::Goal(goal)]);
    let binds = match (goal, as_test(goal)) {
        (Goal::Or(branches), _) => {
            let mut by_all: Option<Bound> = None;
            for branch in branches {
                let mut by_branch = bound.clone();
                if !schedule(branch, &mut by_branch, orders) {
                    return false;
                }
                by_all
                    .get_or_insert_with(|| by_branch.clone())
                    .retain(|variable| by_branch.contains(variable));
            }
            bound.extend(by_all.into_iter().flatten());
            return true;
        }
        (Goal::Not(negation), _) => {
            let mut inside = negation.shared.iter().copied().collect();
            let is_scheduled = schedule(&negation.goal, &mut inside, orders);
            if !is_scheduled && !call_arguments(&negation.goal).is_empty() {
                return false;
            }
            false
        }
        (Goal::Equal(left, right, _), None) => determines(left, right, bound),
        (_, Some((Expr::Call(Callee::Eq(_), sides, _), true))) => {
            determines(&sides[0], &sides[1], bound)
        }
        (Goal::Write(_), _) => return true,
        (Goal::Atom(atom), _) if atom.demand.is_some() => false,
        (Goal::Atom(atom), _) => {
            (atom.arguments.iter()).all(|it| !is_call(it) || is_bound(it, bound))
        }
        _ => false,
    };
    if binds {
        bound.extend(variables());
    }
    binds || variables().iter().all(|variable| bound.contains(variable))
}
