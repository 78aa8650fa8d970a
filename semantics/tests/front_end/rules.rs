//! Overlap and exhaustiveness, held against plain enumeration.

use proptest::prelude::*;

use crate::{diagnose, messages, program, seeded};

fn yields(text: &str) -> Vec<Vec<usize>> {
    let program = program(text);
    let rules = program[program.written_functions()[0]].rules.iter();
    rules.map(|rule| rule.yields_to.clone()).collect()
}

fn second_yields(text: &str) -> bool {
    yields(text)[1] == [0]
}

#[test]
fn rules_that_agree_under_the_unifier_both_apply() {
    assert!(!second_yields("f(z,Y) ->> Y. f(X,z) ->> X."));
    assert!(!second_yields(
        "f(s(A),B) ->> g(A,B). f(s(s(C)),z) ->> g(s(C),z)."
    ));
    assert!(!second_yields(
        "f(a,_) ->> eta(X,p(X,_L)). f(_,a) ->> eta(Y,p(Y,_M))."
    ));
    assert!(second_yields(
        "f(a,_) ->> eta(X,p(X,_L)). f(_,a) ->> eta(Y,p(_M,Y))."
    ));
    assert!(second_yields("f(X,_) ->> X. f(_,Y) ->> Y."));
    assert!(second_yields("f(0) ->> 1. f(N) ->> N+1."));
}

#[test]
fn two_lambdas_never_agree() {
    // If both applied, `f` would have two values that `=` tells apart.
    assert!(second_yields("f ->> lambda([X],X). f ->> lambda([X],X)."));
}

#[test]
fn repeated_variables_take_part_in_unification() {
    assert!(second_yields("f(X,X) ->> a. f(_,_) ->> b."));
    assert!(!second_yields("f(X,X) ->> X. f(_,Y) ->> Y."));
    assert!(!second_yields("f(X,X) ->> a. f(a,b) ->> b."));
    assert!(!second_yields("f(X,X) ->> a. f(Y,s(Y)) ->> b."));
}

#[test]
fn a_rule_that_never_fires_wins_nothing() {
    assert!(!second_yields("f(N+1) ->> N. f(_) ->> 0."));
}

#[test]
fn a_missing_integer_is_named() {
    let warnings =
        diagnose("function f(int,bool) =>> int. f(0,_) ->> 1. f(1,_) ->> 1. f(3,true) ->> 1.");
    assert_eq!(
        messages(&warnings),
        ["the rules for `f/2` are not exhaustive: none matches `f(2,_)`"]
    );
}

/// `s` applied some times to `z`, or to a variable.
#[derive(Clone, Copy, Debug)]
struct Pattern {
    depth: usize,
    open: bool,
}

impl Pattern {
    fn text(self) -> String {
        let end = if self.open { "_" } else { "z" };
        format!("{}{end}{}", "s(".repeat(self.depth), ")".repeat(self.depth))
    }
}

fn matches(left: &[Pattern; 3], arguments: [usize; 3]) -> bool {
    let mut pairs = left.iter().zip(arguments);
    pairs.all(|(pattern, n)| n == pattern.depth || pattern.open && n > pattern.depth)
}

fn left_sides() -> impl Strategy<Value = Vec<[Pattern; 3]>> {
    let depth = prop::sample::select(&[0, 0, 0, 1, 1, 2][..]);
    let pattern =
        (depth, prop::bool::weighted(0.6)).prop_map(|(depth, open)| Pattern { depth, open });
    prop::collection::vec(prop::array::uniform3(pattern), 0..12)
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_first_matching_rule_applies_and_witnesses_match_none(lefts in left_sides()) {
        let mut text = String::from("constructors n => z, s(n). function f(n,n,n) =>> int.\n");
        for (position, left) in lefts.iter().enumerate() {
            text += &format!("f({}) ->> {position}.\n", left.map(Pattern::text).join(","));
        }
        let yields = yields(&text);
        let mut exhaustive = true;
        for arguments in (0..64).map(|n| [n % 4, n / 4 % 4, n / 16]) {
            let fits = |&rule: &usize| matches(&lefts[rule], arguments);
            let matching: Vec<_> = (0..lefts.len()).filter(fits).collect();
            let applying = matching.iter().filter(|&&rule| !yields[rule].iter().any(fits));
            prop_assert_eq!(Vec::from_iter(applying), Vec::from_iter(matching.first()));
            exhaustive &= !matching.is_empty();
        }
        let warnings = diagnose(&text);
        let witness = messages(&warnings).into_iter().find_map(|text| text.split_once("none matches"));
        prop_assert_eq!(witness.is_none(), exhaustive);
        if let Some((_, call)) = witness {
            let depths: Vec<_> = call.split(',').map(|part| part.matches("s(").count()).collect();
            let least = depths.try_into().unwrap();
            prop_assert!(!lefts.iter().any(|left| matches(left, least)), "{}", call);
        }
    }
}
