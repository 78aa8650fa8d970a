//! Probes: ground instances that exercise each part of a program.
//!
//! A part is exercised by an instance whose truth would change without it. The instance's truth in
//! the real program is certified. That the faulty program differs is taken on the search's word,
//! since no verdict rests on it.

use phi_semantics::{
    Answer, Builtin, Callee, Clause, Excerpts, Expr, Goal, Query, Span, Terms, Variable, deep,
};

use super::instances::Evidence;
use crate::evaluation::value::Row;
use crate::iterates::model::Truth;
use crate::search::{Mutation, Uses, Wanted};

/// A predicate with more clauses than this, all of them facts, is a table and counts as one.
const MOST_FACTS: usize = 32;
/// Each round gives the parts that are left this many times the work of the one before.
const GROWTH: u64 = 5;
const MOST_GROUNDINGS: usize = 12;
const FIRST_WORK: u64 = 4_000;

/// A part of the program that a goal reaches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// What it is.
    pub kind: PartKind,
    /// Where it is written, or else where its clause or rule is.
    pub span: Span,
    /// How it is written.
    pub text: String,
    /// An instance of the goal whose truth depends on it, if one was found.
    pub probe: Option<Probe>,
}

/// What a [`Part`] is, and so how an engine could get it wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PartKind {
    /// A clause, or a large table of facts, which could be lost.
    Clause,
    /// A rule of a function, which could be lost.
    Rule,
    /// An atom, equation, test or negation, which could be skipped.
    Premise,
    /// A comparison, which could be wrong when its sides are equal.
    Comparison,
    /// A variable that a head or an atom repeats, whose occurrences could be left to differ.
    RepeatedVariable,
}

/// A ground instance of a goal, whose truth has a certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// A value for each variable that the goal shows.
    pub instance: Answer,
    /// Whether it has a derivation, and not a refutation.
    pub holds: bool,
}

impl Probe {
    /// A probe from its parts.
    pub fn new(instance: Answer, holds: bool) -> Self {
        Self { instance, holds }
    }
}

/// A part, with the fault that would lose it and the clause or rule that it is in.
struct Target<'q> {
    part: Part,
    mutation: Mutation<'q>,
    uses: Uses,
}

impl<'q> Evidence<'q> {
    /// Each part of the user's program that the goal reaches, with a probe where one is found.
    pub fn probes(&mut self) -> Vec<Part> {
        let mut parts = Parts::of(self.checker.query);
        let budget = self.checker.cx.options.budget;
        let end = self.checker.work().saturating_add(budget.saturating_mul(2));
        let (mut work, mut count) = (FIRST_WORK.min(budget), 4);
        // Parts that were searched to the end are not tried again.
        let mut left: Vec<usize> = (0..parts.targets.len()).collect();
        while !left.is_empty() && work > 0 && self.checker.work() < end {
            let share = (end - self.checker.work()) / left.len() as u64;
            work = work.min(share);
            left.retain(|&position| {
                let (target, start) = (&mut parts.targets[position], self.checker.work());
                if start >= end || self.checker.cx.options.deadline.passed() {
                    return false;
                }
                let mut is_cut_short = false;
                // Under a negation, a fault that loses answers gains them.
                let loses = matches!(target.mutation, Mutation::Clauses(_) | Mutation::Rule(_));
                let is_monotone = !parts.has_negation && target.part.kind == PartKind::Premise
                    || !parts.has_negation
                        && !parts.has_rules
                        && target.part.kind != PartKind::Comparison;
                for holds in [loses, !loses]
                    .into_iter()
                    .take(if is_monotone { 1 } else { 2 })
                {
                    if target.part.probe.is_none() {
                        let row = self.tell_apart(target, holds, work, count, &mut is_cut_short);
                        let instance = row.map(|row| self.export(&row));
                        target.part.probe = instance.map(|instance| Probe { instance, holds });
                    }
                }
                target.part.probe.is_none() && is_cut_short && work < share
            });
            (work, count) = (work.saturating_mul(GROWTH), count * 4);
        }
        parts
            .targets
            .into_iter()
            .map(|target| target.part)
            .collect()
    }

    /// Up to `most` false instances: the smallest, and true ones with a value taken from another.
    pub fn near_misses(&mut self, most: usize) -> Vec<Answer> {
        let mut rows = self.ground(&self.most_general(), most / 2 + 1);
        let derived: Vec<&Row> = self.derived.keys().take(2 * most).collect();
        for (position, pair) in derived.windows(2).enumerate() {
            let (mut row, column) = (pair[1].clone(), position % pair[0].len().max(1));
            row[column] = pair[0][column];
            rows.extend((!rows.contains(&row)).then_some(row));
        }
        let work = self.checker.cx.options.budget / (16 * most.max(1) as u64);
        let truth = |row: &Row| {
            self.known(row)
                .unwrap_or_else(|| self.checker.truth_within(&self.root, row, work))
        };
        let refuted = rows.iter().filter(|row| truth(row) == Truth::False);
        refuted.take(most).map(|row| self.export(row)).collect()
    }

    /// An instance that `holds` in the real program or does not, and is the opposite with a fault.
    /// Up to `count` answers of the one in which it holds are tried.
    fn tell_apart(
        &mut self,
        target: &Target<'q>,
        holds: bool,
        work: u64,
        count: usize,
        is_cut_short: &mut bool,
    ) -> Option<Row> {
        let fault = Some(target.mutation);
        let known = self
            .derived
            .iter()
            .filter(|(_, uses)| holds && uses.meets(target.uses));
        let known: Vec<Row> = known.take(count).map(|(row, _)| row.clone()).collect();
        if let Some(row) = self.first_that_differs(known, target, holds, work) {
            return Some(row);
        }
        let wanted = Wanted {
            count,
            using: Some(target.uses),
        };
        let call = self.most_general();
        let (search, survey) = (self.checker).search(
            &self.root,
            &call,
            wanted,
            fault.filter(|_| !holds),
            work / 2,
        );
        *is_cut_short |= survey.closed.is_none() || survey.answers.len() > 1;
        let answers: Vec<Answer> = survey.answers.iter().map(|&it| search.answer(it)).collect();
        drop(search);
        let mut rows = Vec::new();
        for answer in answers {
            let pattern = self.import(&answer.terms, &answer.values);
            rows.extend(
                pattern
                    .into_iter()
                    .flat_map(|it| self.ground(&it, count.min(MOST_GROUNDINGS))),
            );
        }
        *is_cut_short |= !rows.is_empty();
        self.first_that_differs(rows, target, holds, work)
    }

    fn first_that_differs(
        &self,
        rows: Vec<Row>,
        target: &Target<'q>,
        holds: bool,
        work: u64,
    ) -> Option<Row> {
        let (checker, root) = (&self.checker, &self.root);
        let end = checker.work().saturating_add(work);
        let mut affordable = rows.into_iter().take_while(|_| checker.work() < end);
        affordable.find(|row| {
            let real = self.known(row);
            let wanted = if holds { Truth::True } else { Truth::False };
            if real.is_some_and(|real| real != wanted) {
                return false;
            }
            // The side on which it should fail goes first, and unchecked, as most do not fail.
            let fault = holds.then_some(target.mutation);
            let fails = || {
                let (_, survey) = checker.search(root, row, Wanted::ONE, fault, work / 4);
                survey.answers.is_empty() && survey.closed.is_some()
            };
            (real == Some(Truth::False) || fails())
                && real.unwrap_or_else(|| checker.truth_within(root, row, work)) == wanted
        })
    }
}

/// The parts that a goal reaches.
struct Parts<'q> {
    query: &'q Query,
    targets: Vec<Target<'q>>,
    has_negation: bool,
    has_rules: bool,
    /// The clause or rule that is being read.
    span: Span,
    uses: Uses,
    variables: &'q [Variable],
}

impl<'q> Parts<'q> {
    fn of(query: &'q Query) -> Self {
        let (program, reached) = (&*query.program, query.reachable());
        let mut parts = Self {
            query,
            targets: Vec::new(),
            has_negation: query.strata().len() > 1,
            has_rules: !reached.functions.is_empty(),
            span: query.span(),
            uses: Uses::ALL,
            variables: &query.variables,
        };
        parts.goal(&query.goal);
        parts.targets.clear();
        let is_fact =
            |clause: &Clause| matches!(&clause.body, Goal::And(goals) if goals.is_empty());
        for id in program.written_predicates() {
            let clauses = &program[id].clauses;
            if reached.predicates.binary_search(&id).is_err() {
                continue;
            } else if clauses.len() > MOST_FACTS && clauses.iter().all(is_fact) {
                (parts.span, parts.uses) = (clauses[0].span, Uses::ALL);
                let text = format!("the facts of {}", program[id].indicator());
                parts.add(
                    PartKind::Clause,
                    Mutation::Clauses(clauses),
                    None,
                    Some(text),
                );
                continue;
            }
            for (position, clause) in clauses.iter().enumerate() {
                (parts.span, parts.variables) = (clause.span, &clause.variables);
                parts.uses = Uses::of(id.index(), position);
                parts.add(
                    PartKind::Clause,
                    Mutation::Clauses(std::slice::from_ref(clause)),
                    None,
                    None,
                );
                parts.arguments(&clause.head);
                parts.goal(&clause.body);
            }
        }
        for id in program.named_functions() {
            let rules = program[id].rules.iter().enumerate();
            for (position, rule) in rules.filter(|_| reached.functions.binary_search(&id).is_ok()) {
                (parts.span, parts.variables) = (rule.span, &rule.variables);
                parts.uses = Uses::of(id.index(), position);
                parts.add(PartKind::Rule, Mutation::Rule(rule), None, None);
                parts.arguments(&rule.left);
                parts.expr(&rule.right);
            }
        }
        parts
    }

    fn add(
        &mut self,
        kind: PartKind,
        mutation: Mutation<'q>,
        span: Option<Span>,
        text: Option<String>,
    ) {
        let span = span.unwrap_or(self.span);
        let text = text.unwrap_or_else(|| self.query.source_text(span).to_owned());
        let (probe, uses) = (None, self.uses);
        let part = Part {
            kind,
            span,
            text,
            probe,
        };
        self.targets.push(Target {
            part,
            mutation,
            uses,
        });
    }

    fn goal(&mut self, goal: &'q Goal) {
        let (span, text) = match goal {
            Goal::And(goals) | Goal::Or(goals) => {
                return deep(|| goals.iter().for_each(|goal| self.goal(goal)));
            }
            Goal::Atom(atom) => {
                self.arguments(&atom.arguments);
                (Some(atom.span), None)
            }
            Goal::Not(not) => {
                self.has_negation = true;
                (Some(not.span), None)
            }
            Goal::Equal(left, right, _) => {
                self.expr(left);
                self.expr(right);
                let terms = Terms::default();
                (
                    None,
                    Some(Excerpts::new(self.query, self.variables, &terms, &[]).goal(goal)),
                )
            }
            _ => return,
        };
        self.add(PartKind::Premise, Mutation::Premise(goal), span, text);
    }

    /// Adds each later occurrence of a variable among some arguments, outside their calls.
    fn arguments(&mut self, arguments: &'q [Expr]) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut exprs: Vec<_> = arguments.iter().rev().collect();
        while let Some(expr) = exprs.pop() {
            match expr {
                Expr::Variable(variable) if !seen.insert(variable) => {
                    let name = self.variables[variable.index()].name.clone();
                    self.add(
                        PartKind::RepeatedVariable,
                        Mutation::Occurrence(expr),
                        None,
                        Some(name),
                    );
                }
                Expr::Construct(_, fields) => exprs.extend(fields.iter().rev()),
                _ => self.expr(expr),
            }
        }
    }

    fn expr(&mut self, expr: &'q Expr) {
        use Builtin::{Greater, GreaterOrEqual, Less, LessOrEqual};
        if let Expr::Call(Callee::Builtin(Less | LessOrEqual | Greater | GreaterOrEqual), _, span) =
            expr
        {
            self.add(
                PartKind::Comparison,
                Mutation::Comparison(expr),
                Some(*span),
                None,
            );
        }
        deep(|| match expr {
            Expr::Construct(_, parts) | Expr::Call(_, parts, _) => {
                parts.iter().for_each(|it| self.expr(it))
            }
            Expr::Lambda(lambda) => self.expr(&lambda.body),
            Expr::Eta(eta) => self.goal(&eta.goal),
            Expr::SetOf(set) => {
                self.goal(&set.goal);
                // The last premise only names the member.
                self.targets.pop();
                self.has_negation = true;
            }
            _ => {}
        });
    }
}
