//! Hunts for lost solutions, and the classes that they keep to.

use phi_rewriting::System;
use phi_rewriting::narrowing::{Class, Goal, Rules, Step, Strategy, strategy};
use phi_semantics::{Deadline, Interrupt};
use phi_workbench::Ending;
use phi_workbench::hunt::{Hunt, Report};

use crate::shell::{folder, run};

fn hunt(strategy: &dyn Strategy, size: usize, require: &[Class], jobs: usize) -> Report {
    let mut hunt = Hunt::default();
    (hunt.size, hunt.require, hunt.jobs) = (size, require.to_vec(), jobs);
    hunt.run(strategy, |_| {})
}

/// Never looks inside a call.
struct Shallow;

impl Strategy for Shallow {
    fn name(&self) -> String {
        "shallow".into()
    }

    fn steps(&self, goal: &Goal, rules: &Rules) -> Vec<Step> {
        let call = rules.demanded(goal);
        call.map_or(Vec::new(), |call| rules.narrow_at(goal, &call))
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let reports = [1, 3].map(|jobs| hunt(&Shallow, 9, &[], jobs));
    let [one, three] = reports
        .each_ref()
        .map(|it| serde_json::to_string(it).unwrap());
    assert_eq!(one, three);
    let found = reports[0].counterexample.as_ref().unwrap();
    assert_eq!(found.program, "f(a) ->> a.\n\n?- f(f(X)) = Y.\n");
    assert_eq!((reports[0].size, found.size), (6, 7));
}

#[test]
fn a_counterexample_is_a_file_that_shows_the_loss() {
    let folder = folder(&[]);
    let (code, stdout, _) = run(
        folder.path(),
        &["hunt", "--strategy", "innermost", "--output", "lost.phi"],
    );
    assert_eq!(code, 1);
    assert_eq!(
        std::fs::read_to_string(folder.path().join("lost.phi")).unwrap(),
        stdout
    );
    let narrow = |name| run(folder.path(), &["narrow", "lost.phi", "--strategy", name]);
    assert_eq!((narrow("innermost").0, narrow("needed").0), (1, 0));
}

#[test]
fn a_required_class_rules_out_the_smallest_counterexample() {
    let innermost = strategy("innermost").unwrap();
    assert!(hunt(innermost, 8, &[], 1).counterexample.is_some());
    let classes = [Class::Terminating, Class::Confluent, Class::Exhaustive];
    let report = hunt(innermost, 8, &classes, 1);
    assert_eq!(report.ending, Ending::Exhausted);
    assert!(report.solvable_goals > 100 && report.undecided_goals < 5);
}

#[test]
fn a_system_outside_the_class_is_not_counted_as_cleared() {
    let needed = strategy("needed").unwrap();
    let [all, ending] = [&[][..], &[Class::Terminating]].map(|it| hunt(needed, 6, it, 1));
    assert!(ending.cleared_systems < all.cleared_systems);
}

#[test]
fn outermost_loses_on_less_than_the_papers_counterexample() {
    let report = hunt(strategy("outermost").unwrap(), 14, &[], 2);
    assert_eq!(report.counterexample.unwrap().size, 10);
}

#[test]
fn needed_and_outer_clear_the_small_systems() {
    for name in ["needed", "outer"] {
        let report = hunt(strategy(name).unwrap(), 8, &[], 1);
        assert_eq!(report.ending, Ending::Exhausted);
        assert!(report.cleared_systems > 100 && report.solvable_goals > 100);
    }
}

/// The search for a value of `f(a)` under `f(X) ->> f(s(X))` and the like never ends.
#[test]
fn a_goal_whose_search_for_solutions_is_cut_off_is_undecided() {
    let report = hunt(
        strategy("unrestricted").unwrap(),
        8,
        &[Class::Orthogonal],
        1,
    );
    assert!(report.undecided_goals > 0 && report.undecided_goals < report.goals / 100);
}

#[test]
fn a_stopped_hunt_clears_nothing() {
    let (mut hunt, interrupt) = (Hunt::default(), Interrupt::default());
    interrupt.raise();
    hunt.deadline = Deadline::default().or(&interrupt);
    let report = hunt.run(&Shallow, |_| {});
    assert_eq!((report.ending, report.cleared_systems), (Ending::Time, 0));
}

#[test]
fn systems_are_put_in_their_classes() {
    let classes = |text| {
        let system = System::parse(text).unwrap();
        let all = Class::ALL.iter();
        let own = all.filter(|class| class.contains(&system, &Deadline::default()) == Some(true));
        own.map(|class| class.name().split('-').next().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (text, expected) in [
        (
            "f(a) -> a  f(s(x)) -> f(x)",
            "constructor left orthogonal inductively exhaustive confluent terminating",
        ),
        (
            "f(x,a) -> a  f(a,b) -> f(a,b)",
            "constructor left orthogonal inductively confluent",
        ),
        (
            "f(a,b,x) -> a  f(x,a,b) -> a  f(b,x,a) -> a",
            "constructor left orthogonal confluent terminating",
        ),
        (
            "f(a) -> a  f(x) -> b",
            "constructor left exhaustive terminating",
        ),
        ("f(x,x) -> a", "constructor confluent terminating"),
        (
            "f(g(a)) -> a  g(b) -> b",
            "left orthogonal confluent terminating",
        ),
    ] {
        assert_eq!(classes(text), expected, "{text}");
    }
}
