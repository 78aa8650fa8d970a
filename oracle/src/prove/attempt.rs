//! One try at a proof, by one measure and with the lemmas that there are.
//!
//! No split loses a proof, so there is no backtracking: the first case that cannot be closed ends
//! the attempt, and the goals on the way to it suggest lemmas.

use std::cell::{Cell, RefCell};

use super::goal::{Goal, Plan, Split};
use super::graph::Id;
use super::induction::Induction;
use super::linear::Linear;
use super::term::{BOOL, Head, Literal, Term};

/// The most splits on one path, and the most goals in all.
const LONGEST_PATH: usize = 24;
const MOST_GOALS: usize = 4_000;
/// An inversion that leaves one case costs nothing, and may go this deep.
const FREE_INVERSIONS: usize = 4;

/// A goal on the way to a failure, at which only splitting a variable or an atom was left.
pub(super) struct Stuck {
    pub(super) path: Vec<(Split, usize)>,
    pub(super) literals: Vec<Literal>,
    /// Those but the atoms that were inverted.
    pub(super) shown: Vec<Literal>,
}

pub(super) struct Attempt<'a> {
    induction: &'a Induction<'a>,
    goals: Cell<usize>,
    stuck: RefCell<Vec<Stuck>>,
}

impl<'a> Attempt<'a> {
    /// A plan, or where it was stuck, outermost first.
    pub(super) fn run(induction: &'a Induction<'a>) -> Result<Plan, Vec<Stuck>> {
        let attempt = Self {
            induction,
            goals: Cell::new(0),
            stuck: RefCell::default(),
        };
        let goal = induction.start();
        let plan = match induction.atom() {
            Some(atom) => attempt.split(&goal, Split::Inversion(atom.clone()), 1),
            None => attempt.solve(goal, 0),
        };
        plan.ok_or_else(|| attempt.stuck.take().into_iter().rev().collect())
    }

    /// `depth` counts the splits that could go on for ever.
    fn solve(&self, mut goal: Goal<'a>, depth: usize) -> Option<Plan> {
        let induction = self.induction;
        self.goals.set(self.goals.get() + 1);
        if induction.is_absurd(&mut goal.graph) {
            return absurd(&goal);
        } else if induction.meter.is_spent()
            || self.goals.get() > MOST_GOALS
            || goal.path.len() > LONGEST_PATH
        {
            return None;
        }
        let inversions = self.inversions(&goal);
        let is_free = |it: &&(usize, usize, Split)| it.0 < FREE_INVERSIONS && it.1 <= 1;
        if let Some((.., split)) = inversions.iter().filter(is_free).min_by_key(|it| it.1) {
            return self.split(&goal, split.clone(), depth);
        }
        if induction.simplify(&mut goal) {
            return absurd(&goal);
        }
        let live = goal.live(goal.formulas());
        if let Some(condition) = condition(&goal, &live) {
            return self.split(&goal, Split::Cases(condition), depth);
        }
        let (saturated, is_absurd) = induction.close(&goal);
        if is_absurd {
            return absurd(&saturated);
        }
        let assumed = goal.live(goal.hypothesis_formulas());
        let next = (arithmetic_condition(&saturated))
            .or_else(|| open_literal(&goal))
            .or_else(|| condition(&goal, &assumed))
            .or_else(|| open_premise(&saturated));
        if let Some(condition) = next.filter(|it| !was_split(&goal, it)) {
            return self.split(&goal, Split::Cases(condition), depth);
        }
        let mut splits = inversions;
        splits.extend(self.variables(&goal, &[live, assumed].concat()));
        splits.retain(|it| it.0 < induction.effort.generations && depth < induction.effort.splits);
        let best = splits.into_iter().min_by_key(|it| (it.0, it.1));
        let is_premise = matches!(best, Some((0, _, Split::Inversion(_))));
        let plan = best.and_then(|(.., split)| self.split(&goal, split, depth + 1));
        if plan.is_none() && !is_premise {
            let [literals, shown] =
                [true, false].map(|all| goal.literals(induction.statement.literals.len(), all));
            self.stuck.borrow_mut().push(Stuck {
                path: goal.path,
                literals,
                shown,
            });
        }
        plan
    }

    fn split(&self, goal: &Goal<'a>, split: Split, depth: usize) -> Option<Plan> {
        let cases = (0..goal.count_cases(&split))
            .map(|number| self.solve(self.case(goal, &split, number), depth));
        let cases = cases.collect::<Option<_>>()?;
        Some(Plan::Split(split, cases))
    }

    fn case(&self, goal: &Goal<'a>, split: &Split, number: usize) -> Goal<'a> {
        self.induction.meter.spend(goal.graph.nodes.len());
        goal.case(split, number)
    }

    /// Each atom that can be inverted, with its generation and how many cases that leaves.
    fn inversions(&self, goal: &Goal<'a>) -> Vec<(usize, usize, Split)> {
        let live = goal.live([goal.formulas(), goal.hypothesis_formulas()].concat());
        let atoms = live
            .into_iter()
            .filter(|id| goal.can_invert(*id) && goal.generation(*id) < FREE_INVERSIONS);
        let each = atoms.filter_map(|id| {
            let split = Split::Inversion(goal.term(id)?);
            let is_open = |number: &usize| {
                self.induction.meter.is_spent()
                    || !self
                        .induction
                        .is_absurd(&mut self.case(goal, &split, *number).graph)
            };
            Some((
                goal.generation(id),
                (0..goal.count_cases(&split)).filter(is_open).count(),
                split,
            ))
        });
        each.collect()
    }

    /// Each variable that a call waits for, with its generation and a rank. The measure comes first.
    fn variables(&self, goal: &Goal, live: &[Id]) -> Vec<(usize, usize, Split)> {
        let (graph, mut awaited) = (&goal.graph, Vec::new());
        for &id in live {
            awaited.extend(goal.awaited(id).into_iter().map(|it| it.0));
            // Only cases show that some values of a finite type must be equal.
            let sides = graph
                .node(id)
                .arguments
                .iter()
                .filter(|_| graph.node(id).head == Head::EQUAL);
            awaited.extend(
                sides
                    .map(|it| goal.current(*it))
                    .filter(|it| !graph.bank.values(graph.node(*it).sort).is_recursive),
            );
        }
        awaited.retain(|id| {
            graph.node(*id).head.is_variable() && graph.bank.can_split(graph.node(*id).sort)
        });
        let mut ranked =
            Vec::from_iter(indexmap::IndexSet::<Id>::from_iter(awaited.iter().copied()));
        ranked.sort_by_key(|id| std::cmp::Reverse(awaited.iter().filter(|it| *it == id).count()));
        let each = ranked.into_iter().filter_map(|id| {
            let split = Split::Cases(goal.term(id)?);
            let is_measure = self.induction.is_measured_first(graph.node(id).head);
            Some((
                goal.generation(id),
                if is_measure {
                    0
                } else {
                    goal.count_cases(&split) + 1
                },
                split,
            ))
        });
        each.collect()
    }
}

fn absurd(goal: &Goal) -> Option<Plan> {
    let each = goal.instances.iter().filter_map(|it| {
        let values: Option<Vec<_>> = it.values.iter().map(|id| goal.term(*id)).collect();
        Some((it.source, values?))
    });
    Some(Plan::Absurd(each.collect()))
}

fn was_split(goal: &Goal, term: &Term) -> bool {
    goal.path
        .iter()
        .any(|it| matches!(&it.0, Split::Cases(other) if other == term))
}

/// Something that evaluation waits for, whose cases are no smaller version of the same question.
fn condition(goal: &Goal, live: &[Id]) -> Option<Term> {
    let (graph, bank) = (&goal.graph, goal.graph.bank);
    let mut awaited = live.iter().flat_map(|id| goal.awaited(*id));
    awaited.find_map(|(id, asked)| {
        let node = graph.node(id);
        match asked {
            _ if node.head == Head::IF || graph.data(id).is_some() => None,
            Head::Integer(_) => Some(Term::equal(goal.term(id)?, Term::new(asked, node.sort, []))),
            _ if bank.can_split(node.sort) && !bank.values(node.sort).is_recursive => goal.term(id),
            _ => None,
        }
    })
}

/// A literal of an instance of the hypothesis that could still go either way.
fn open_literal(goal: &Goal) -> Option<Term> {
    let mut literals = goal.graph.conflicts.iter().flatten();
    goal.term(literals.find(|it| goal.graph.truth(it.0).is_none())?.0)
}

/// A premise that is no atom, and is all that a clause lacks to conclude what is denied.
fn open_premise(goal: &Goal) -> Option<Term> {
    let graph = &goal.graph;
    let is_atom = |id: Id| matches!(graph.node(id).head, Head::Relation(_));
    let mut wanted = graph.conflicts.iter().filter(|literals| {
        literals
            .last()
            .is_some_and(|it| is_atom(it.0) && graph.truth(it.0) == Some(false))
    });
    wanted.find_map(|literals| {
        let mut open = literals
            .iter()
            .map(|it| it.0)
            .filter(|it| graph.truth(*it).is_none());
        goal.term(open.find(|it| !is_atom(*it))?)
    })
}

/// A comparison or an equation whose value only arithmetic knows. One case of it is absurd, and the
/// other passes the value on to everything else.
fn arithmetic_condition(goal: &Goal) -> Option<Term> {
    let graph = &goal.graph;
    let mut linear = Linear::of(graph)?;
    let comparisons = Vec::from_iter(
        graph
            .ids()
            .filter(|id| matches!(graph.node(*id).head, Head::LESS | Head::EQUAL)),
    );
    let mut open = comparisons
        .iter()
        .filter(|id| graph.truth(**id).is_none())
        .take(LONGEST_PATH);
    if let Some(id) = open.find(|id| linear.value_of(**id).is_some()) {
        return goal.term(*id);
    }
    let mut weak = comparisons
        .iter()
        .filter(|id| graph.node(**id).head == Head::LESS && graph.truth(**id) == Some(false));
    weak.find_map(|id| {
        let &[a, b] = &graph.node(*id).arguments[..] else {
            return None;
        };
        let is_news = graph.find(a) != graph.find(b) && linear.must_be_equal(a, b);
        is_news.then(|| Some(Term::new(Head::EQUAL, BOOL, [goal.term(a)?, goal.term(b)?])))?
    })
}
