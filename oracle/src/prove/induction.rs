//! An induction that is under way: which instances it may assume, and adding them to a goal.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::bank::Bank;
use super::goal::Goal;
use super::graph::{Graph, Id, NONE};
use super::instances::{Instance, Source, Trigger, all_calls, clause_instances, completions, cost};
use super::library::Library;
use super::linear::Linear;
use super::matching::{Index, Values};
use super::measure::Measure;
use super::meter::Meter;
use super::term::{Conjecture, Head, Literal, Term};

/// The rounds of simplification at one goal, and the most instances that a path keeps.
const SIMPLIFYING_ROUNDS: usize = 4;
const MOST_KEPT: usize = 60;

/// How hard one attempt tries.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Effort {
    /// How deep inside a variable or a derivation the splits go, and how many there are on a path.
    pub(super) generations: usize,
    pub(super) splits: usize,
    /// The rounds of instances that may close a case, and the nodes that they may add.
    pub(super) rounds: usize,
    pub(super) nodes: usize,
}

pub(super) struct Induction<'a> {
    pub(super) bank: &'a Bank,
    pub(super) library: &'a Library,
    pub(super) meter: &'a Meter,
    pub(super) statement: &'a Conjecture,
    pub(super) measure: &'a Measure,
    pub(super) effort: Effort,
}

impl<'a> Induction<'a> {
    pub(super) fn start(&self) -> Goal<'a> {
        let mut goal = Goal::new(
            self.bank,
            self.statement,
            matches!(self.measure, Measure::Rank(_)),
        );
        if let Measure::Rank(term) = self.measure {
            let id = goal.graph.add(term, &[]);
            goal.facts.push(id);
        }
        goal
    }

    /// The premise whose derivation the induction is on.
    pub(super) fn atom(&self) -> Option<&Term> {
        match self.measure {
            Measure::Rank(term) if matches!(term.head, Head::Relation(_)) => Some(term),
            _ => None,
        }
    }

    pub(super) fn is_measured_first(&self, head: Head) -> bool {
        matches!(self.measure, Measure::Sizes(it) if it.first().is_some_and(|it| head == Head::Variable(*it as u32)))
    }

    pub(super) fn is_absurd(&self, graph: &mut Graph) -> bool {
        self.meter.spend(graph.saturate());
        graph.is_absurd
            || Linear::of(graph).is_some_and(|mut linear| {
                self.meter.spend(20 * graph.nodes.len());
                linear.is_absurd()
            })
    }

    fn statement_of(&self, source: Source) -> &'a Conjecture {
        match source {
            Source::Lemma(index) => &self.library.lemmas[index].statement,
            Source::Hypothesis => self.statement,
            Source::Clause(symbol, index) => &self.bank.definition(symbol).clauses[index].violation,
        }
    }

    /// Adds an instance, and returns its literals unless it is just an equation of a lemma.
    pub(super) fn assume(&self, goal: &mut Goal, instance: Instance) -> Vec<(Id, bool)> {
        let (graph, statement) = (&mut goal.graph, self.statement_of(instance.source));
        let mut literals = Vec::new();
        if let ([only], Source::Lemma(_)) = (&statement.literals[..], instance.source)
            && let (Some(sides), false) = (only.term.sides(), only.value)
        {
            let [a, b] = sides.each_ref().map(|it| graph.add(it, &instance.values));
            graph.merge(a, b);
        } else {
            literals.extend(
                statement
                    .literals
                    .iter()
                    .map(|it| (graph.add(&it.term, &instance.values), it.value)),
            );
            graph.forbid(literals.iter().copied());
        }
        goal.instances.push(instance);
        literals
    }

    /// Adds the hypothesis where it matches what is live, and rewrites that by the lemmas that make
    /// it simpler. Returns whether the goal is then absurd.
    pub(super) fn simplify(&self, goal: &mut Goal) -> bool {
        let calls = all_calls(self.statement);
        for _ in 0..SIMPLIFYING_ROUNDS {
            let (index, before) = (Index::of(&goal.graph), goal.instances.len());
            let mut live = goal.live([goal.formulas(), goal.hypothesis_formulas()].concat());
            live.retain(|id| goal.graph.node(*id).head.is_call());
            // An atom or a call that is under the measure is worth a hypothesis, even once it is gone.
            let below = goal.graph.descents.iter().flatten().map(|it| it.1);
            let seeds = Vec::from_iter(goal.live(goal.formulas()).into_iter().chain(below));
            let mut seen = known(goal);
            let mut found = self.matches(goal, &index, Source::Hypothesis, &calls, Some(&seeds));
            if found.is_empty() && goal.hypotheses.is_empty() {
                found = self.structural(&mut goal.graph);
            }
            for instance in found {
                if goal.instances.len() < MOST_KEPT && seen.insert(key(&goal.graph, &instance)) {
                    let literals = self.assume(goal, instance);
                    goal.hypotheses.push(literals);
                }
            }
            for id in live {
                if goal.instances.len() < MOST_KEPT {
                    self.rewrite(goal, &index, id);
                }
            }
            self.meter
                .spend(8 * goal.graph.nodes.len() + 2 * index.work.get());
            if goal.instances.len() == before {
                break;
            } else if self.is_absurd(&mut goal.graph) {
                return true;
            }
        }
        false
    }

    /// The plain hypotheses of structural induction. They match nothing, but may suggest a lemma.
    fn structural(&self, graph: &mut Graph) -> Vec<Instance> {
        let Measure::Sizes(order) = self.measure else {
            return Vec::new();
        };
        let own = self.own_variables(graph);
        let each = order.first().into_iter().flat_map(|&at| {
            let fields = graph.data(own[at]).into_iter().flat_map(|it| &it.arguments);
            fields.map(move |field| (at, *field))
        });
        let parts = each.filter(|(at, field)| graph.node(*field).sort == self.statement.sorts[*at]);
        Vec::from_iter(parts.map(|(at, field)| {
            let mut values = Values::from_slice(&own);
            values[at] = field;
            Instance {
                source: Source::Hypothesis,
                values,
            }
        }))
    }

    fn rewrite(&self, goal: &mut Goal, index: &Index, id: Id) {
        let head = goal.graph.node(id).head;
        for (number, lemma) in self.library.lemmas.iter().enumerate() {
            let statement = &lemma.statement;
            for trigger in lemma.triggers.iter().filter(|it| it.pattern.head == head) {
                let Some(simpler) = &trigger.simpler else {
                    continue;
                };
                let (graph, mut found) = (&goal.graph, Vec::new());
                index.at_node(
                    graph,
                    &trigger.pattern,
                    id,
                    &smallvec![NONE; statement.sorts.len()],
                    &mut found,
                );
                let is_met = |values: &Values| {
                    let unmet = |it: &&Literal| {
                        graph.look_up(&it.term, values).map(|id| graph.truth(id))
                            != Ok(Some(it.value))
                    };
                    let is_equation = |it: &Literal| {
                        it.term
                            .sides()
                            .is_some_and(|it| it.contains(&trigger.pattern))
                    };
                    !values.contains(&NONE)
                        && statement.literals.iter().filter(unmet).all(is_equation)
                };
                if let Some(values) = found.into_iter().find(is_met) {
                    let result = goal.graph.add(simpler, &values);
                    if !goal.live([result]).contains(&id) {
                        goal.graph.nodes[id as usize].simplified = result;
                        self.assume(
                            goal,
                            Instance {
                                source: Source::Lemma(number),
                                values,
                            },
                        );
                        return;
                    }
                }
            }
        }
    }

    /// Adds all instances that match, the smallest first, until the goal is too large or absurd,
    /// and says whether it is the latter.
    pub(super) fn close(&self, goal: &Goal<'a>) -> (Goal<'a>, bool) {
        let (mut goal, limit) = (goal.clone(), goal.graph.nodes.len() + self.effort.nodes);
        let calls = all_calls(self.statement);
        if goal.path.is_empty() {
            self.expand_variables(&mut goal);
        }
        for _ in 0..self.effort.rounds {
            let index = Index::of(&goal.graph);
            let mut found = self.matches(&mut goal, &index, Source::Hypothesis, &calls, None);
            for (number, lemma) in self.library.lemmas.iter().enumerate() {
                found.extend(self.matches(
                    &mut goal,
                    &index,
                    Source::Lemma(number),
                    &lemma.triggers,
                    None,
                ));
            }
            found.extend(clause_instances(&mut goal.graph, &index));
            self.meter
                .spend(4 * goal.graph.nodes.len() + 10 * found.len() + 2 * index.work.get());
            let mut seen = known(&goal);
            found.retain(|it| seen.insert(key(&goal.graph, it)));
            let priced = found.into_iter().filter_map(|it| {
                Some((
                    cost(&goal.graph, self.statement_of(it.source), &it.values)?,
                    it,
                ))
            });
            let mut priced = Vec::from_iter(priced);
            priced.sort_by_key(|it| it.0);
            let (before, was_full) = (goal.instances.len(), goal.graph.nodes.len() >= limit);
            for (cost, instance) in priced {
                if cost <= 1 || goal.graph.nodes.len() < limit {
                    self.assume(&mut goal, instance);
                }
            }
            if self.is_absurd(&mut goal.graph) {
                return (goal, true);
            } else if goal.instances.len() == before || was_full || self.meter.is_spent() {
                break;
            }
        }
        (goal, false)
    }

    /// Reads `f(X, unit) = X` backwards, which no trigger does, so that a general lemma can match.
    fn expand_variables(&self, goal: &mut Goal) {
        for (number, lemma) in self.library.lemmas.iter().enumerate() {
            let is_unit_law = |it: &Trigger| {
                it.simpler.as_ref().is_some_and(|it| it.head.is_variable())
                    && it.pattern.size() <= 4
            };
            if let ([sort], [_], true) = (
                &lemma.statement.sorts[..],
                &lemma.statement.literals[..],
                lemma.triggers.iter().any(is_unit_law),
            ) {
                for at in
                    (0..self.statement.sorts.len()).filter(|at| self.statement.sorts[*at] == *sort)
                {
                    let values = smallvec![goal.graph.add(&Term::variable(at, *sort), &[])];
                    self.assume(
                        goal,
                        Instance {
                            source: Source::Lemma(number),
                            values,
                        },
                    );
                }
            }
        }
        self.meter.spend(goal.graph.saturate());
    }

    /// The instances of a statement that its triggers suggest, at these nodes or at any.
    fn matches(
        &self,
        goal: &mut Goal,
        index: &Index,
        source: Source,
        triggers: &[Trigger],
        at: Option<&[Id]>,
    ) -> Vec<Instance> {
        let (graph, statement) = (&mut goal.graph, self.statement_of(source));
        let is_hypothesis = source == Source::Hypothesis;
        if is_hypothesis && goal.path.is_empty() {
            return Vec::new();
        }
        let (unbound, mut found): (Values, _) =
            (smallvec![NONE; statement.sorts.len()], Vec::new());
        for trigger in triggers {
            let nodes = at.unwrap_or(index.nodes(trigger.pattern.head));
            self.meter.spend(1);
            for &id in nodes
                .iter()
                .filter(|id| graph.node(**id).head == trigger.pattern.head)
            {
                index.at_node(graph, &trigger.pattern, id, &unbound, &mut found);
            }
        }
        let own = if is_hypothesis {
            self.own_variables(graph)
        } else {
            Vec::new()
        };
        let mut instances = Vec::new();
        for values in found {
            if is_hypothesis && !self.measure.may_be_less(graph, &values, &own, self.meter) {
                continue;
            } else if !values.contains(&NONE) {
                instances.push(values);
            } else if !self.meter.is_spent() && (at.is_none() || !self.is_wild(graph, &values)) {
                instances.extend(completions(graph, index, statement, values, &own));
            }
        }
        instances.retain(|values| {
            !is_hypothesis || self.measure.is_less(graph, values, &own, self.meter)
        });
        instances
            .into_iter()
            .map(|values| Instance { source, values })
            .collect()
    }

    pub(super) fn own_variables(&self, graph: &mut Graph) -> Vec<Id> {
        let sorts = self.statement.sorts.iter().enumerate();
        sorts
            .map(|(at, sort)| graph.add(&Term::variable(at, *sort), &[]))
            .collect()
    }

    /// Whether a match gives a variable a call for its value, where the measure does not need one.
    fn is_wild(&self, graph: &Graph, values: &[Id]) -> bool {
        let is_call = |id: &Id| *id != NONE && graph.node(graph.find(*id)).head.is_call();
        matches!(self.measure, Measure::Sizes(_)) && values.iter().any(is_call)
    }
}

fn key(graph: &Graph, instance: &Instance) -> (Source, Values) {
    (
        instance.source,
        instance.values.iter().map(|it| graph.find(*it)).collect(),
    )
}

fn known(goal: &Goal) -> FxHashSet<(Source, Values)> {
    goal.instances
        .iter()
        .map(|it| key(&goal.graph, it))
        .collect()
}
