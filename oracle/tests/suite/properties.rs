//! Laws of the iterates, on seeded random programs.

use std::cell::Cell;

use phi_oracle::{Iterates, Model, Options, Truth};
use phi_semantics::{Head, Query, Reading, Terms};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::programs::{Sample, sample};
use crate::{options, printed, query};

/// Checks a law on random programs under both readings. It says whether it had something to
/// check, and must have on a fair share of them.
fn for_all(law: impl Fn(&Sample, &Query, Options) -> bool) {
    for_some(400, law);
}

/// The same, on this many programs.
pub(crate) fn for_some(cases: u32, law: impl Fn(&Sample, &Query, Options) -> bool) {
    let config = Config {
        cases,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let telling = Cell::new(0);
    let result = runner.run(&(sample(), any::<bool>()), |(sample, strict)| {
        let options = options(|options| {
            options.reading = if strict {
                Reading::Strict
            } else {
                Reading::Lazy
            };
            (options.size, options.ints, options.depth) = (Some(2), Some(0..=0), Some(2));
        });
        let told = law(&sample, &query(&sample.text(), &sample.goal), options);
        telling.update(|count| count + u32::from(told));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(
        telling.get() >= cases / 10,
        "only {} programs put the law to the test",
        telling.get()
    );
}

/// `fine` decides, in the same way, all that `coarse` does. Says whether it decides more.
fn refines(coarse: &Model, fine: &Model) -> bool {
    for instance in coarse.true_instances() {
        assert_eq!(fine.truth(coarse.terms(), instance), Truth::True);
    }
    for instance in fine.true_instances().iter().chain(fine.unknown_instances()) {
        assert_ne!(coarse.truth(fine.terms(), instance), Truth::False);
    }
    assert!(fine.all_false() || !coarse.all_false());
    assert!(fine.is_decided() || !coarse.is_decided());
    let settled = |instance: &Vec<_>| fine.truth(coarse.terms(), instance) != Truth::Unknown;
    coarse.unknown_instances().iter().any(settled)
        || coarse.true_instances().len() < fine.true_instances().len()
}

#[test]
fn raising_a_bound_only_turns_unknown_into_true_or_false() {
    for_all(|_, query, options| {
        let coarse = Model::new(query, &options);
        let mut told = false;
        for (size, depth) in [(2, 4), (3, 2), (5, 4)] {
            let mut raised = options.clone();
            (raised.size, raised.depth) = (Some(size), Some(depth));
            let fine = Model::new(query, &raised);
            told |= fine.stop().is_none() && refines(&coarse, &fine);
        }
        told
    });
}

#[test]
fn a_run_that_is_cut_short_says_less_and_nothing_else() {
    for_all(|_, query, options| {
        let whole = Model::new(query, &options);
        let mut told = false;
        for (steps, budget) in [
            (Some(0), 1 << 20),
            (Some(1), 1 << 20),
            (None, 30),
            (None, 200),
        ] {
            let mut limited = options.clone();
            (limited.steps, limited.budget) = (steps, budget);
            told |= whole.stop().is_none() && refines(&Model::new(query, &limited), &whole);
        }
        told
    });
}

#[test]
fn the_iterates_grow() {
    for_all(|_, query, mut options| {
        options.size = Some(4);
        let lowest = |options: &Options| -> Vec<Vec<String>> {
            let iterates = Iterates::of_program(&query.program, options);
            let print =
                |f: &phi_oracle::Fact| query.print_atom(f.predicate, &iterates.terms, &f.arguments);
            iterates.strata[0]
                .stages
                .iter()
                .map(|stage| stage.iter().map(print).collect())
                .collect()
        };
        let stages = lowest(&options);
        let atoms = stages.concat();
        assert!(stages.iter().all(|stage| !stage.is_empty()));
        assert_eq!(
            atoms.iter().collect::<std::collections::HashSet<_>>().len(),
            atoms.len()
        );
        for steps in 0..stages.len() {
            options.steps = Some(steps);
            assert_eq!(lowest(&options), stages[..steps]);
        }
        stages.len() > 1
    });
}

#[test]
fn the_order_of_clauses_and_premises_does_not_matter() {
    for_all(|sample, query, options| {
        let summary = |query: &Query| {
            let model = Model::new(query, &options);
            let lists = [model.true_instances(), model.unknown_instances()];
            (
                lists.map(|list| printed(query, &model, list)),
                model.is_decided(),
            )
        };
        let forwards = summary(query);
        assert_eq!(
            forwards,
            summary(&crate::query(&sample.reversed().text(), &sample.goal))
        );
        !forwards.0[0].is_empty()
    });
}

#[test]
fn the_most_general_answer_is_refuted_when_some_instance_is_false() {
    for_all(|_, query, options| {
        let model = Model::new(query, &options);
        let mut terms = Terms::default();
        let open: Vec<_> = (0..query.shown.len())
            .map(|n| terms.add(Head::Variable(n), &[]))
            .collect();
        let refuted = model.false_instance(&terms, &open).is_some();
        assert_eq!(refuted, model.counts().false_instances > 0);
        !refuted
    });
}
