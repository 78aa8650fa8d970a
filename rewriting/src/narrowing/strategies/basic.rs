//! Hullot's basic narrowing: never inside a term that a unifier put there.

use crate::Term;
use crate::narrowing::{Goal, Rules, Step, Strategy};

/// Its note is the skeleton of each side: the side as it would be had no unifier been applied.
pub(super) struct Basic;

impl Strategy for Basic {
    fn name(&self) -> String {
        "basic".into()
    }

    fn prepare(&self, mut goal: Goal, _: &Rules) -> Goal {
        if goal.notes.is_empty() {
            goal.notes = vec![goal.sides().iter().map(skeleton).collect()];
        }
        goal
    }

    fn steps(&self, goal: &Goal, rules: &Rules) -> Vec<Step> {
        let calls = rules.calls(goal).into_iter();
        let basic = calls.filter(|call| is_basic(goal, call));
        let steps = basic.flat_map(|call| rules.narrow_at(goal, &call));
        steps.map(|it| with_skeleton(it, goal, rules)).collect()
    }
}

pub(super) fn is_basic(goal: &Goal, call: &[usize]) -> bool {
    let written = goal.notes[0][call[0]].at(&call[1..]);
    written.is_some_and(|term| !term.is_var())
}

/// A step from `goal`, with the skeleton that it leaves. One that is not basic changes none.
pub(super) fn with_skeleton(mut step: Step, goal: &Goal, rules: &Rules) -> Step {
    step.goal.notes = goal.notes.clone();
    if is_basic(goal, &step.position) {
        let side = &mut step.goal.notes[0][step.position[0]];
        *side = side.replace(&step.position[1..], skeleton(&rules.all()[step.rule].right));
    }
    step
}

/// It matters only where the variables are, so they all become one that no goal has.
fn skeleton(term: &Term) -> Term {
    term.map_variables(&mut |_| Term::var(u32::MAX))
}
