use phi_engine::Error;

use crate::common::{typed, typeless};

#[test]
fn a_negation_waits_for_its_variables() {
    typed("")
        .all("not X = 1, in(X,[1,2])", &["X = 2"])
        .all(
            "X \\= Y, in(X,[1,2]), in(Y,[1,2])",
            &["X = 1, Y = 2", "X = 2, Y = 1"],
        )
        .all(
            "not in(1,L), L = [A,B], A = 2, in(B,[1,3])",
            &["L = [2,3], A = 2, B = 3"],
        );
}

#[test]
fn a_woken_negation_prunes_an_endless_search() {
    typed("pred long(count). long(more(N)) :- long(N). pred go(int). go(1) :- long(_). go(2).")
        .all("not X = 1, go(X)", &["X = 2"]);
}

#[test]
fn what_nothing_binds_is_enumerated_by_type() {
    typed("pred absent(A,list(A)). absent(X,Xs) :- not in(X,Xs).")
        .all("absent(S,[hearts])", &["S = clubs", "S = spades"])
        .all(
            "absent(pair(B,S),[pair(true,clubs)]), S = clubs",
            &["B = false, S = clubs"],
        )
        .all("absent(late(S),[hearts,clubs])", &["S = spades"])
        .all("absent(first([S]),[hearts,clubs])", &["S = spades"])
        .first("absent(N,[none,more(none)])", &["N = more(more(none))"])
        .first("absent(N,[0,1])", &["N = -1"]);
}

#[test]
fn local_variables_are_existential() {
    typed("")
        .all("not in(_,[1])", &[])
        .all("not (in(_X,[1,2]), not in(_X,[1,2,3]))", &["yes"])
        .all("not (in(_X,[1,4]), not in(_X,[1,2,3]))", &[])
        .all("not (_X eq 1) = false", &[]);
}

#[test]
fn a_call_inside_is_evaluated_inside() {
    typed("")
        .all("not pick([1,2]) = 2", &[])
        .all("not first([]) = 2", &["yes"]);
}

#[test]
fn a_shared_call_chooses_outside_and_only_on_need() {
    typed("function odd(int) =>> int. odd(1) ->> late(1).")
        .all("X = pick([1,2,3]), not X = 2", &["X = 1", "X = 3"])
        .all("_X = pick([1,2]), not _X = 1, not _X = 2", &[])
        .all("X = pick([1,2]), not not X = 2", &["X = 2"])
        .all(
            "X = late([pick([1,2]),pick([1,2])]), not in(1,X)",
            &["X = [2,2]"],
        )
        .all(
            "_X = upward(pick([1,2])), not first(_X) = 1, Y = first(_X)",
            &["Y = 2"],
        )
        .all("_X = spin, not (fail, _X = 1)", &["yes"])
        .all("_X = pick([]), not _X = 1", &["yes"])
        .all("_X = eta(N,(in(N,[0,1]), 1 div N > 0)), not _X = 1", &[])
        .all("_X = first([]), not _X = 1", &["yes"])
        .all("C = pick([1,2]), _X = odd(C), not _X = 1", &["C = 2"]);
}

#[test]
fn a_negation_can_wake_while_its_argument_is_being_evaluated() {
    typed("function flip(bool) =>> bool. flip(true) ->> late(false). flip(false) ->> late(true).")
        .all("Y = flip(X), not Y = true", &["Y = false, X = true"])
        .all(
            "Y = flip(X), not Y = true, Y = false",
            &["Y = false, X = true"],
        );
}

#[test]
fn a_search_that_was_cut_off_proves_no_negation() {
    let case = typeless("tall(X) :- tall(s(X)). found(X) :- found(s(X)). found(s(s(s(z)))).");
    case.undecided("not tall(z)").all("not found(z)", &[]);
}

#[test]
fn functions_cannot_be_enumerated() {
    let outcome = typed("").run("ignore(_F), not apply(_F,[1]) = 2", 1, false);
    assert!(matches!(
        outcome,
        Err(Error::UnknownFunctionUnderNegation(_))
    ));
}

#[test]
fn enumeration_gets_past_a_constructor_that_is_always_first() {
    typeless("p(1).").first("not f(a) = f(Y), Y = 1", &["Y = 1"]);
    let outcome = typeless("p(f(a)).")
        .run("not f(a) = f(Y)", 1, false)
        .unwrap();
    assert_eq!(outcome.answers, ["Y = f(a)"]);
}

#[test]
fn a_term_does_not_differ_from_itself_whatever_its_variables() {
    typeless("p(a).")
        .all("f(X) \\= f(X)", &[])
        .all("g(X,Y) \\= g(Y,X), X = Y", &[]);
}

#[test]
fn a_shared_call_may_have_no_value_for_some_of_its_choices() {
    typed(
        "function low(int,int) =>> int. low(0,_) ->> 7. low(_,0) ->> 7.
         function gate(int) =>> int. gate(N) ->> eta(X,(N = 0, X = 7)).
         pred other(int). other(X) :- not X = 7.",
    )
    .all("other(low(pick([0,1]),pick([0,1])))", &["yes"])
    .all("other(low(pick([0,1]),pick([0])))", &[])
    .all("other(low(first([]),pick([0,1])))", &["yes"])
    .all("other(gate(pick([0,1])))", &["yes"])
    .all("other(gate(pick([0])))", &[])
    .all(
        "C = pick([0,1,2]), other(gate(late(C)))",
        &["C = 1", "C = 2"],
    )
    .all("C = pick([0,1]), other(pick([gate(C),7]))", &["C = 1"])
    .all("not other(gate(pick([0,1])))", &[]);
}
