//! The prover against brute force, on random systems.

use std::collections::VecDeque;

use itertools::Itertools;
use phi_semantics::Deadline;
use proptest::prelude::*;
use rustc_hash::FxHashSet;

use super::{Refutations, Verdict, decide};
use crate::budget::Budget;
use crate::random::seeded;
use crate::termination::check;
use crate::termination::check::{Pairs, Relative};
use crate::termination::proof::{Frozen, Inference, Name};
use crate::{Rule, Symbol, Term, matching, reducts};

const ARITIES: [usize; 6] = [0, 0, 1, 1, 2, 2];

fn term(depth: u32) -> BoxedStrategy<Term> {
    let constant = (0..2_u32).prop_map(|symbol| Term::app(Symbol(symbol), []));
    let leaf = prop_oneof![(0..2_u32).prop_map(Term::var), constant];
    match depth {
        0 => leaf.boxed(),
        _ => prop_oneof![2 => leaf, 3 => compound(depth)].boxed(),
    }
}

fn compound(depth: u32) -> impl Strategy<Value = Term> {
    let argument = term(depth - 1);
    (1..ARITIES.len(), [argument.clone(), argument]).prop_map(|(symbol, arguments)| {
        Term::app(
            Symbol(symbol as u32),
            arguments.into_iter().take(ARITIES[symbol]),
        )
    })
}

fn rule() -> impl Strategy<Value = Rule> {
    (compound(2), term(3)).prop_map(|(left, right)| {
        let known = |variable| left.contains(variable).then_some(Term::Var(variable));
        let right = right.map_variables(&mut |it| known(it).unwrap_or(Term::app(Symbol(0), [])));
        Rule::new(left, right)
    })
}

/// Whether, near `start`, some strict step and others lead to a term with an instance of `start`.
fn loops_from(start: &Term, problem: &Relative) -> bool {
    let mut queue = VecDeque::from([(start.clone(), false)]);
    let mut seen = FxHashSet::default();
    while let Some((term, counts)) = queue.pop_front().filter(|_| seen.len() < 30) {
        for (step, next) in reducts(&problem.rules, &term) {
            let counts = counts || step.rule < problem.strict;
            if counts && next.subterms().any(|part| matching(start, part).is_some()) {
                return true;
            }
            if next.fits(20) && seen.insert((next.clone(), counts)) {
                queue.push_back((next, counts));
            }
        }
    }
    false
}

/// Tries each left side, with its variables left, or all replaced by one small term.
fn has_loop(problem: &Relative) -> bool {
    let lefts = || problem.rules.iter().map(|rule| rule.left.clone());
    let constants = [0, 1].map(|symbol| Term::app(Symbol(symbol), []));
    let values: Vec<_> = lefts().chain(constants).collect();
    lefts().any(|left| {
        let mut instances = values
            .iter()
            .map(|it| left.map_variables(&mut |_| it.clone()));
        loops_from(&left, problem) || instances.any(|start| loops_from(&start, problem))
    })
}

fn search(problem: &Relative, finds_loops: bool, work: u64) -> Verdict {
    let budget = Budget::new(work, &Deadline::default());
    let refutations = if finds_loops {
        Refutations::All
    } else {
        Refutations::None
    };
    decide(problem, refutations, &budget)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn verdicts_are_checked_and_agree_with_brute_force(
        strict in prop::collection::vec(rule(), 1..4),
        weak in prop::option::weighted(0.2, rule()),
    ) {
        let weak = weak.as_slice();
        let problem = Relative::new(&strict, weak);
        match search(&problem, true, 200_000) {
            Verdict::Terminates(proof) => {
                prop_assert_eq!(check(&strict, weak, &proof, &Deadline::default()), Ok(()));
                prop_assert!(!has_loop(&problem));
            }
            Verdict::Loops(found) => prop_assert_eq!(found.check(&strict, weak), Ok(())),
            Verdict::Recurs(found) => prop_assert!(found.check(&strict, weak, &Budget::until(&Deadline::default())).is_ok()),
            Verdict::Unknown(open) => prop_assert!(!open.is_empty()),
        }
    }

    #[test]
    fn a_proof_does_not_carry_over_to_rules_that_loop(
        mut rules in prop::collection::vec(rule(), 1..4),
        others in prop::collection::vec(term(2), 8),
    ) {
        if let Verdict::Terminates(proof) = search(&Relative::new(&rules, &[]), true, 100_000) {
            for other in others {
                rules[0].right = other;
                let is_accepted = check(&rules, &[], &proof, &Deadline::default()).is_ok();
                prop_assert!(!(is_accepted && has_loop(&Relative::new(&rules, &[]))));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    /// A loop is usually found before the costly techniques are tried, which would hide their faults.
    #[test]
    fn no_technique_proves_rules_that_loop(rules in prop::collection::vec(rule(), 2..5)) {
        let problem = Relative::new(&rules, &[]);
        if let Verdict::Loops(_) = search(&problem, true, 100_000) {
            prop_assert!(matches!(search(&problem, false, 300_000), Verdict::Unknown(_)));
        }
    }
}

/// Whether `start`, rewritten where `may_rewrite` allows, soon comes back inside such a place.
fn comes_back(start: &Term, rules: &[Rule], may_rewrite: &dyn Fn(&Term, &[usize]) -> bool) -> bool {
    let (mut met, mut done) = (vec![start.clone()], 0);
    while let Some(term) = met.get(done).filter(|_| done < 30).cloned() {
        let steps = reducts(rules, &term).into_iter();
        for (_, next) in steps.filter(|it| may_rewrite(&term, &it.0.position)) {
            if next
                .positions()
                .any(|(at, part)| part == start && may_rewrite(&next, &at))
            {
                return true;
            }
            met.extend(Some(next).filter(|it| it.fits(20) && !met.contains(it)));
        }
        done += 1;
    }
    false
}

/// Whether some instance of a left side comes back, with its variables all one small term.
fn has_cycle(rules: &[Rule], may_rewrite: &dyn Fn(&Term, &[usize]) -> bool) -> bool {
    let values = rules
        .iter()
        .flat_map(|it| it.left.subterms().chain(it.right.subterms()));
    let mut starts = rules
        .iter()
        .cartesian_product(values.filter(|it| it.fits(3)).unique().collect_vec());
    starts.any(|(rule, value)| {
        comes_back(
            &rule.left.map_variables(&mut |_| value.clone()),
            rules,
            may_rewrite,
        )
    })
}

fn is_proved(problem: &Relative) -> bool {
    matches!(search(problem, false, 150_000), Verdict::Terminates(_))
}

/// A loop that counts up or down while a test holds.
fn counting() -> impl Strategy<Value = Vec<Rule>> {
    let number = || {
        prop::sample::select(&[
            "x", "x", "y", "y", "s(x)", "s(y)", "p(x)", "p(y)", "d(y)", "0",
        ])
    };
    (number(), number(), number(), number(), any::<bool>()).prop_map(|(a, b, c, d, outcome)| {
        let text = format!(
            "f({outcome},x,y) -> f(gt({a},{b}),{c},{d})  gt(0,y) -> false  gt(s(x),0) -> true \
             gt(s(x),s(y)) -> gt(x,y)  p(0) -> 0  p(s(x)) -> x  d(0) -> 0  d(s(x)) -> s(s(d(x)))"
        );
        crate::System::parse(&text).unwrap().rules
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_innermost_cycle_is_proved_to_end(rules in prop::collection::vec(rule(), 2..5)) {
        let is_innermost = |term: &Term, at: &[usize]| {
            term.at(at).unwrap().arguments().iter().all(|it| reducts(&rules, it).is_empty())
        };
        let problem = Relative { innermost: true, ..Relative::new(&rules, &[]) };
        let is_refuted = matches!(search(&problem, true, 50_000), Verdict::Loops(_));
        prop_assert!(!((is_refuted || has_cycle(&rules, &is_innermost)) && is_proved(&problem)));
    }

    #[test]
    fn no_context_sensitive_cycle_is_proved_to_end(
        rules in prop::collection::vec(rule(), 2..6),
        frozen in prop::collection::btree_set((2..6_u32, 0..2_usize), 1..5),
    ) {
        let frozen = Frozen(frozen.into_iter().map(|(f, i)| (Name(Symbol(f)), i)).collect());
        let is_open = |term: &Term, at: &[usize]| {
            (0..at.len()).all(|n| !frozen.has(term.at(&at[..n]).unwrap().root().unwrap(), at[n]))
        };
        let problem = Relative { frozen: frozen.clone(), ..Relative::new(&rules, &[]) };
        prop_assert!(!(has_cycle(&rules, &is_open) && is_proved(&problem)));
    }

    #[test]
    fn uncurrying_hides_no_loop(rules in prop::collection::vec(rule(), 1..4)) {
        let (problem, budget) = (Relative::new(&rules, &[]), Budget::until(&Deadline::default()));
        if let Ok(flat) = problem.infer(&Inference::Uncurrying(Name(Symbol(4))), &budget) {
            prop_assert!(!(has_loop(&problem) && is_proved(&flat)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn no_counting_loop_is_both_ranked_and_endless(rules in counting()) {
        let (problem, budget) = (Relative::new(&rules, &[]), Budget::new(200_000, &Deadline::default()));
        if let Ok(Some(_)) = super::recurrence::find(&problem, &[&problem.rules[0]], &budget) {
            let pairs = Pairs::of(&Relative { innermost: true, ..problem }, &Budget::until(&budget.deadline));
            let ranking = super::sizes::rank(&pairs.unwrap().part(&[0]), &Budget::until(&budget.deadline));
            prop_assert_eq!(ranking, Ok(None));
        }
    }
}
