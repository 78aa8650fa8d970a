//! One case of a proof that is being sought, and how it now stands.

use rustc_hash::FxHashSet;

use super::bank::Bank;
use super::graph::{Fit, Graph, Id, NONE};
use super::instances::{Instance, Source};
use super::term::{BOOL, Conjecture, Head, Literal, Sort, Term};

/// The largest term that is put in a proof or a conjecture.
pub(super) const LARGEST_TERM: usize = 200;

#[derive(Clone, Debug)]
pub(super) enum Split {
    Cases(Term),
    Inversion(Term),
}

/// The tree of cases that proves a goal.
#[derive(Clone)]
pub(super) enum Plan {
    /// These instances make the case absurd.
    Absurd(Vec<(Source, Vec<Term>)>),
    Split(Split, Vec<Plan>),
}

#[derive(Clone)]
pub(super) struct Goal<'b> {
    pub(super) graph: Graph<'b>,
    /// The sort of each variable, and how many splits of one within another made it.
    pub(super) scope: Vec<(Sort, usize)>,
    /// What the statement and the cases have said.
    pub(super) facts: Vec<Id>,
    /// The instances that were added, with the formulas of those of the hypothesis.
    pub(super) instances: Vec<Instance>,
    pub(super) hypotheses: Vec<Vec<(Id, bool)>>,
    /// The atoms that inversions made, with how many made each, and those that have been inverted.
    generations: Vec<(Id, usize)>,
    inverted: Vec<Id>,
    /// The splits so far, and which case of each this is.
    pub(super) path: Vec<(Split, usize)>,
}

impl<'b> Goal<'b> {
    pub(super) fn new(bank: &'b Bank, statement: &Conjecture, with_descents: bool) -> Self {
        let mut goal = Self {
            graph: Graph::new(bank, with_descents),
            scope: Vec::new(),
            facts: Vec::new(),
            instances: Vec::new(),
            hypotheses: Vec::new(),
            generations: Vec::new(),
            inverted: Vec::new(),
            path: Vec::new(),
        };
        let values = goal.declare(&statement.sorts, 0);
        for literal in &statement.literals {
            let id = goal.assume(literal, &values);
            goal.generations.push((id, 0));
        }
        goal
    }

    fn declare(&mut self, sorts: &[Sort], generation: usize) -> Vec<Id> {
        let each = sorts.iter().map(|&sort| {
            self.scope.push((sort, generation));
            self.graph
                .add(&Term::variable(self.scope.len() - 1, sort), &[])
        });
        each.collect()
    }

    fn assume(&mut self, literal: &Literal, values: &[Id]) -> Id {
        let id = self.graph.add(&literal.term, values);
        self.graph.assume(id, literal.value);
        self.facts.push(id);
        id
    }

    pub(super) fn count_cases(&self, split: &Split) -> usize {
        match split {
            Split::Cases(term) => self.graph.bank.values(term.sort).constructors.len(),
            Split::Inversion(Term {
                head: Head::Relation(symbol),
                ..
            }) => self.graph.bank.definition(*symbol).clauses.len() + 1,
            Split::Inversion(_) => unreachable!("only an atom is inverted"),
        }
    }

    /// One case of a split, in the checker's order.
    pub(super) fn case(&self, split: &Split, number: usize) -> Self {
        let (mut goal, bank) = (self.clone(), self.graph.bank);
        goal.path.push((split.clone(), number));
        let (Split::Cases(term) | Split::Inversion(term)) = split;
        let subject = goal.graph.add(term, &[]);
        let generation = 1 + goal.generation(subject);
        let mut equations = Vec::new();
        if let (Split::Inversion(_), Head::Relation(symbol)) = (split, term.head) {
            let clause = bank.definition(symbol).clauses.get(number);
            goal.graph.assume(subject, clause.is_some());
            goal.inverted.push(subject);
            if let Some(clause) = clause {
                let values = goal.declare(&clause.violation.sorts, generation);
                for (at, pattern) in clause.head.iter().enumerate() {
                    equations.push([
                        goal.graph.node(subject).arguments[at],
                        goal.graph.add(pattern, &values),
                    ]);
                }
                for premise in clause.premises() {
                    let id = goal.assume(premise, &values);
                    goal.generations.push((id, generation));
                    let descents = goal.graph.descents.iter_mut().filter(|_| premise.value);
                    descents.for_each(|it| it.push((subject, id)));
                }
            }
        } else {
            let constructor = bank.values(term.sort).constructors[number];
            let fields = goal.declare(&bank.definition(constructor).parameters, generation);
            equations.push([
                subject,
                goal.graph
                    .make(Head::Constructor(constructor), term.sort, fields.into()),
            ]);
        }
        for sides in equations {
            // A variable that is given a pattern needs no fact to say so.
            let is_variable = |id: &Id| goal.graph.node(*id).head.is_variable();
            let is_data = |id: &Id| goal.graph.node(*id).head.is_data();
            if goal.graph.node(sides[0]).sort == BOOL {
                goal.facts.push(sides[0]);
            } else if !sides.iter().all(|it| is_variable(it) || is_data(it))
                || matches!(split, Split::Inversion(_))
            {
                let id = goal.graph.make(Head::EQUAL, BOOL, sides[..].into());
                goal.facts.push(id);
            }
            goal.graph.merge(sides[0], sides[1]);
        }
        goal
    }

    /// How many splits it took to make a variable or an atom.
    pub(super) fn generation(&self, id: Id) -> usize {
        match self.graph.node(id).head {
            Head::Variable(index) => self.scope[index as usize].1,
            Head::Relation(_) => {
                let made = self
                    .generations
                    .iter()
                    .find(|it| self.graph.congruent(it.0, id));
                made.map_or(1, |it| it.1)
            }
            _ => 0,
        }
    }

    pub(super) fn can_invert(&self, id: Id) -> bool {
        matches!(self.graph.node(id).head, Head::Relation(_))
            && self.graph.truth(id) == Some(true)
            && !self.inverted.iter().any(|it| self.graph.congruent(*it, id))
    }

    pub(super) fn term(&self, id: Id) -> Option<Term> {
        self.graph.term(id, &mut { LARGEST_TERM })
    }

    /// What a node has become, by evaluation, lemmas and cases.
    pub(super) fn current(&self, id: Id) -> Id {
        let next = |id: &Id| {
            let (node, root) = (self.graph.node(*id), self.graph.find(*id));
            let root_head = self.graph.node(root).head;
            let is_bound =
                node.head.is_variable() && (root_head.is_data() || root_head.is_variable());
            [node.reduct, node.simplified]
                .into_iter()
                .find(|it| *it != NONE)
                .or((is_bound && root != *id).then_some(root))
        };
        // Congruence can tie reducts in a ring.
        std::iter::successors(Some(id), next)
            .take(LARGEST_TERM)
            .last()
            .unwrap_or(id)
    }

    /// The facts, and the conditions that are settled, which evaluation has left behind.
    pub(super) fn formulas(&self) -> Vec<Id> {
        let conditions = self
            .graph
            .nodes
            .iter()
            .filter(|it| it.head == Head::IF)
            .map(|it| it.arguments[0]);
        self.facts
            .iter()
            .copied()
            .chain(conditions.filter(|it| self.graph.truth(*it).is_some()))
            .collect()
    }

    /// The nodes that these formulas now consist of, inner ones first.
    pub(super) fn live(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let (mut live, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(roots.into_iter().map(|it| (it, false)));
        pending.reverse();
        while let Some((id, is_done)) = pending.pop() {
            if is_done {
                live.push(id);
            } else if let id = self.current(id)
                && seen.insert(id)
            {
                let node = self.graph.node(id);
                let needed = if node.head == Head::IF {
                    &node.arguments[..1]
                } else {
                    &node.arguments
                };
                pending.push((id, true));
                pending.extend(needed.iter().rev().map(|it| (*it, false)));
            }
        }
        live
    }

    /// The formulas of the instances of the hypothesis that may still say something.
    pub(super) fn hypothesis_formulas(&self) -> Vec<Id> {
        let says_something = |literals: &&Vec<(Id, bool)>| {
            let mut earlier = literals.iter().rev().skip(1);
            !earlier.any(|(id, value)| *value && self.graph.truth(*id) == Some(false))
        };
        self.hypotheses
            .iter()
            .filter(says_something)
            .flatten()
            .map(|it| it.0)
            .collect()
    }

    /// The nodes whose constructors a call or a denied atom waits for, with what is asked of each.
    pub(super) fn awaited(&self, id: Id) -> Vec<(Id, Head)> {
        let (graph, node) = (&self.graph, self.graph.node(id));
        let patterns: Vec<&[Term]> = match node.head {
            Head::Function(symbol) => graph
                .bank
                .definition(symbol)
                .rules
                .iter()
                .map(|it| &it.left[..])
                .collect(),
            Head::Relation(symbol) if graph.truth(id) != Some(true) => graph
                .bank
                .definition(symbol)
                .clauses
                .iter()
                .map(|it| &it.head[..])
                .collect(),
            Head::IF => return vec![(self.current(node.arguments[0]), Head::TRUE)],
            _ => Vec::new(),
        };
        let waits = patterns.into_iter().flat_map(|patterns| {
            match graph.fit(patterns, &node.arguments, &mut []) {
                Fit::Waits(waits) => waits.into_vec(),
                _ => Vec::new(),
            }
        });
        waits.map(|(id, head)| (self.current(id), head)).collect()
    }

    /// What is known, in normal form. What came of the statement's last literal is last.
    pub(super) fn literals(&self, stated: usize, with_inverted: bool) -> Vec<Literal> {
        let conclusion = self.live(self.facts[..stated].last().copied());
        let mut live = self.live([self.formulas(), self.hypothesis_formulas()].concat());
        live.retain(|id| {
            with_inverted
                || !self
                    .inverted
                    .iter()
                    .any(|it| self.graph.congruent(*it, *id))
        });
        live.sort_by_key(|id| conclusion.contains(id));
        let literals = live.into_iter().filter_map(|id| {
            let (node, value) = (self.graph.node(id), self.graph.truth(id)?);
            let term = self.normal_form(id, &mut { LARGEST_TERM })?;
            let is_trivial = node.head.is_data() || term.sides().is_some_and(|[a, b]| a == b);
            (!is_trivial).then_some(Literal { term, value })
        });
        indexmap::IndexSet::<Literal>::from_iter(literals)
            .into_iter()
            .collect()
    }

    fn normal_form(&self, id: Id, most: &mut usize) -> Option<Term> {
        *most = most.checked_sub(1)?;
        let node = self.graph.node(self.current(id));
        let arguments: Option<Vec<_>> = node
            .arguments
            .iter()
            .map(|it| self.normal_form(*it, most))
            .collect();
        Some(Term::new(node.head, node.sort, arguments?))
    }
}
