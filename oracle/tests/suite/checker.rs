//! Honest derivations are valid.

use phi_oracle::{Checker, Validity};

use crate::sketch::Sketch;
use crate::{lazy, strict};

#[test]
fn open_variables_are_grounded_by_type() {
    let mut sketch = Sketch::new("starts(N,Xs), N = next(_)");
    let below =
        sketch
            .at("peano")
            .clause("starts", 0, "next _0 . next _0 _1", "X next _0 _ _1", &[]);
    assert_eq!(
        sketch.conclude("N next _0 Xs . next _0 _1 _ _0", &[below]),
        "valid"
    );
}

#[test]
fn a_derivation_may_be_very_deep() {
    let mut sketch = Sketch::new("down(100000)");
    let mut below = sketch.clause("down", 0, "0", "", &[]);
    for n in 1..=100_000 {
        below = sketch.clause("down", 1, &n.to_string(), &format!("N {n}"), &[below]);
    }
    assert_eq!(sketch.conclude("", &[below]), "valid");
}

#[test]
fn an_infinite_list_holds_only_lazily() {
    let mut sketch = Sketch::new("starts(N,count(3))");
    let below = sketch
        .at("int")
        .clause("starts", 0, "3 . 3 ?0", "X 3 _ ?0", &[]);
    let answer = sketch.answer("N 3", &[below]);
    assert_eq!(sketch.verdict(&answer, &lazy()), "lazily count(3)");
    assert_eq!(sketch.verdict(&answer, &strict()), "invalid");
}

#[test]
fn the_call_that_has_no_value_is_the_one_named() {
    let mut sketch = Sketch::new("whatever([toss,flip(heads),first([])])");
    let side = sketch.at("side").types.clone();
    sketch.types = vec![phi_semantics::Type::Data(
        phi_semantics::DataTypeId::LIST,
        side,
    )];
    let below = sketch.clause(
        "whatever",
        0,
        ". ?0 . ?1 . ?2 []",
        "_ . ?0 . ?1 . ?2 []",
        &[],
    );
    assert_eq!(sketch.conclude("", &[below]), "lazily first([])");
}

#[test]
fn calls_that_were_not_needed_may_have_values_all_the_same() {
    let mut sketch = Sketch::new("tally(0,[heads,heads])");
    let last = sketch.clause("tally", 0, "?1 []", "_ ?1", &[]);
    let middle = sketch.clause("tally", 1, "?0 . heads []", "N ?0 _ heads Xs []", &[last]);
    let top = sketch.clause(
        "tally",
        1,
        "0 . heads . heads []",
        "N 0 _ heads Xs . heads []",
        &[middle],
    );
    assert_eq!(sketch.conclude("", &[top]), "valid");
}

#[test]
fn a_shared_call_is_equal_to_itself() {
    let mut sketch = Sketch::new("copy(spin) = both(_X,_X)");
    assert_eq!(sketch.conclude("_X ?0", &[]), "lazily copy(spin)");
}

#[test]
fn each_choice_has_its_step() {
    let mut sketch = Sketch::new("P = both(other(toss),some)");
    // The outer description comes first, and has to wait for nothing but its own premise.
    let tails = sketch.clause("face", 1, "tails", "", &[]);
    sketch.choice("other", "S heads T tails", &[tails]);
    let heads = sketch.clause("face", 0, "heads", "", &[]);
    sketch.choice("toss", "S heads", &[heads]);
    sketch.choice("some", "_ heads", &[]);
    assert_eq!(sketch.conclude("P both tails heads", &[]), "valid");
}

#[test]
fn a_negation_is_put_to_iterates_that_hold_its_values() {
    let goal = "_Xs = [10,20,30,40,50,60,70], not in(N,_Xs)";
    let list = "_Xs . 10 . 20 . 30 . 40 . 50 . 60 . 70 []";
    assert_eq!(
        Sketch::new(goal).conclude(&format!("N 1000 {list}"), &[]),
        "valid"
    );
    assert_eq!(
        Sketch::new(goal).conclude(&format!("N 60 {list}"), &[]),
        "invalid"
    );
}

#[test]
fn a_negation_that_the_iterates_leave_unknown_is_unchecked() {
    assert_eq!(
        Sketch::new("not (even(_N), even(next(_N)))").conclude("", &[]),
        "unchecked"
    );
}

#[test]
fn a_choice_may_be_made_for_output_alone() {
    let mut sketch = Sketch::new("write(toss)");
    let heads = sketch.clause("face", 0, "heads", "", &[]);
    sketch.choice("toss", "S heads", &[heads]);
    assert_eq!(sketch.conclude("", &[]), "valid");
}

#[test]
fn work_is_still_counted_when_memory_is_given_back() {
    let mut sketch = Sketch::new("S = flip(heads)");
    let answer = sketch.answer("S tails", &[]);
    let mut checker = Checker::new(&sketch.query, &crate::options(|options| options.memory = 1));
    assert_eq!(checker.check(&answer), Validity::Valid);
    let once = checker.work();
    assert_eq!(checker.check(&answer), Validity::Valid);
    assert!(once > 0 && checker.work() == 2 * once);
}
