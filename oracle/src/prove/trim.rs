//! Cuts a plan down to the instances and the splits that it needs, so that a person can read it.

use super::goal::{Goal, Plan, Split};
use super::induction::Induction;
use super::instances::{Instance, Source};
use super::term::{Head, Term};

impl Induction<'_> {
    /// When the work is spent, the rest of the plan is left as it is.
    pub(super) fn trim(&self, goal: &Goal, plan: Plan) -> Plan {
        match plan {
            Plan::Absurd(mut uses) => {
                let mut stride = uses.len();
                while stride > 0 {
                    let mut end = uses.len();
                    while end > 0 && !self.meter.is_spent() {
                        let start = end.saturating_sub(stride);
                        let fewer = [&uses[..start], &uses[end..]].concat();
                        if self.closes(goal, &fewer) {
                            uses = fewer;
                        }
                        end = start;
                    }
                    stride = if stride == 1 {
                        0
                    } else {
                        stride.min(uses.len().max(2)).div_ceil(2)
                    };
                }
                Plan::Absurd(uses)
            }
            Plan::Split(split, plans) => {
                let (mut trimmed, first) = (Vec::new(), goal.scope.len());
                for (number, plan) in plans.into_iter().enumerate() {
                    let case = goal.case(&split, number);
                    let plan = self.trim(&case, plan);
                    if !self.meter.is_spent()
                        && let Some(alone) = without(&plan, first, case.scope.len() - first)
                        && self.follows(goal, &alone)
                    {
                        return alone;
                    }
                    trimmed.push(plan);
                }
                Plan::Split(split, trimmed)
            }
        }
    }

    fn follows(&self, goal: &Goal, plan: &Plan) -> bool {
        match plan {
            Plan::Absurd(uses) => self.closes(goal, uses),
            Plan::Split(split, plans) => (plans.iter().enumerate())
                .all(|(number, plan)| self.follows(&goal.case(split, number), plan)),
        }
    }

    fn closes(&self, goal: &Goal, uses: &[(Source, Vec<Term>)]) -> bool {
        let mut goal = goal.clone();
        self.meter.spend(goal.graph.nodes.len() + 10 * uses.len());
        let own = self.own_variables(&mut goal.graph);
        for (source, values) in uses {
            let instance = Instance {
                source: *source,
                values: values.iter().map(|it| goal.graph.add(it, &[])).collect(),
            };
            if *source == Source::Hypothesis {
                self.meter.spend(goal.graph.saturate());
                if goal.graph.is_absurd {
                    return true;
                } else if !self
                    .measure
                    .is_less(&goal.graph, &instance.values, &own, self.meter)
                {
                    return false;
                }
            }
            self.assume(&mut goal, instance);
        }
        self.is_absurd(&mut goal.graph)
    }
}

/// The plan in a scope that lacks `count` variables from `first` on, unless it mentions them.
fn without(plan: &Plan, first: usize, count: usize) -> Option<Plan> {
    let lower = |term: &Term| {
        let is_lost = |it: &Term| matches!(it.head, Head::Variable(at) if (first..first + count).contains(&(at as usize)));
        (!term.any(&is_lost)).then(|| {
            term.map(&mut |it| match it.head {
                Head::Variable(at) if at as usize >= first => {
                    Some(Term::variable(at as usize - count, it.sort))
                }
                _ => None,
            })
        })
    };
    Some(match plan {
        Plan::Absurd(uses) => {
            let each = uses.iter().map(|(source, values)| {
                Some((*source, values.iter().map(lower).collect::<Option<_>>()?))
            });
            Plan::Absurd(each.collect::<Option<_>>()?)
        }
        Plan::Split(split, plans) => {
            let split = match split {
                Split::Cases(term) => Split::Cases(lower(term)?),
                Split::Inversion(atom) => Split::Inversion(lower(atom)?),
            };
            Plan::Split(
                split,
                plans
                    .iter()
                    .map(|it| without(it, first, count))
                    .collect::<Option<_>>()?,
            )
        }
    })
}
