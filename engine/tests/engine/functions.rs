use phi_engine::Error;

use crate::common::{typed, typeless};

const GATES: &str = "
function nand(bool,bool) =>> bool.
nand(false,_) ->> true.
nand(_,false) ->> true.
nand(true,true) ->> false.
function beats(suit,suit) =>> int.
beats(spades,hearts) ->> 1.
beats(hearts,clubs) ->> 2.
beats(_,_) ->> 0.
function origin(int,int) =>> bool.
origin(0,0) ->> true.
origin(_,_) ->> false.
";

#[test]
fn narrowing_runs_a_function_backwards_in_rule_order() {
    typed("").ordered(
        "join(A,B) = [clubs]",
        &["A = [], B = [clubs]", "A = [clubs], B = []"],
    );
}

#[test]
fn a_shared_argument_is_evaluated_and_chooses_once() {
    typed(
        "function square(int) =>> int. square(X) ->> late(X) * X.
         function burrow(int,bool) =>> bool.
         burrow(N,B) ->> if N eq 0 then B else burrow(N-1,late(B) and B).",
    )
    .all("X = square(pick([2,3]))", &["X = 4", "X = 9"])
    .all(
        "X = pick([2,3]) * pick([2,3])",
        &["X = 4", "X = 6", "X = 9"],
    )
    .all("burrow(200,true)", &["yes"]);
}

#[test]
fn rules_that_agree_get_past_an_argument_with_no_value() {
    typed(GATES)
        .all("nand(spin,late(false))", &["yes"])
        .all("nand(late(false),spin)", &["yes"])
        .all("nand(first([]),late(false))", &["yes"])
        .all("nand(late(true),first([])) = R", &[])
        .all(
            "nand(nand(spin,late(false)),nand(spin,late(false))) = R",
            &["R = false"],
        )
        .undecided("nand(spin,late(true)) = R");
}

#[test]
fn rules_that_agree_narrow_no_more_than_they_need() {
    typed(GATES)
        .all("nand(X,late(false))", &["X = _1"])
        .all("nand(X,Y)", &["X = false, Y = _1", "X = _1, Y = false"])
        .all(
            "nand(X,X) = R",
            &["X = false, R = true", "X = true, R = false"],
        )
        .all(
            "R = nand(pick([true,false]),pick([true,false]))",
            &["R = true", "R = false"],
        );
}

#[test]
fn a_later_rule_needs_a_clash_with_each_earlier_one() {
    typed(GATES)
        .all("R = beats(late(spades),late(hearts))", &["R = 1"])
        .all("R = beats(spin,late(spades))", &["R = 0"])
        .all("R = beats(late(clubs),spin)", &["R = 0"])
        .all("R = beats(first([]),hearts)", &[])
        .all("beats(X,hearts) = 0", &["X = hearts", "X = clubs"])
        .all("beats(X,Y) = 2", &["X = hearts, Y = clubs"]);
}

#[test]
fn a_default_case_on_integers_waits_instead_of_enumerating() {
    typed(&format!(
        "{GATES} function sign(int) =>> int. sign(0) ->> 0. sign(_) ->> 1."
    ))
    .all("sign(N) = 0", &["N = 0"])
    .all("sign(N) = 1, in(N,[0,4])", &["N = 4"])
    .first("sign(N) = 1", &["N = 1", "N = -1"])
    .all("origin(X,Y)", &["X = 0, Y = 0"])
    .all("origin(X,Y) = false, in(X,[0,1]), Y = 0", &["X = 1, Y = 0"]);
}

#[test]
fn a_repeated_variable_asks_for_equal_values() {
    typed("function alike(list(A),A) =>> bool. alike([X|_],X) ->> true. alike(_,_) ->> false.")
        .all("R = alike([late(hearts)],hearts)", &["R = true"])
        .all("R = alike([[1]],[2])", &["R = false"])
        .all("R = alike([],spin)", &["R = false"])
        .all("R = alike([1],first([]))", &[])
        .all("alike([clubs],S) = false", &["S = hearts", "S = spades"]);
}

#[test]
fn a_new_variable_is_any_value_and_a_call_on_the_left_never_fires() {
    typeless("any ->> _X. g(a) ->> b. f(g(_)) ->> a. f(b) ->> c.")
        .all("any = b", &["yes"])
        .all("X = any", &["X = _1"])
        .all("R = f(g(a))", &["R = c"]);
}

#[test]
fn functions_are_values() {
    let case = typed(
        "function each([A] =>> B, list(A)) =>> list(B).
         each(_,[]) ->> []. each(F,[X|Xs]) ->> [apply(F,[X])|each(F,Xs)].
         function adder(int) =>> [int] =>> int. adder(N) ->> lambda([X],X+N).",
    );
    case.all("R = each(adder(10),[1,2])", &["R = [11,12]"])
        .all("R = each(first,[[1],[2]])", &["R = [1,2]"])
        .all("R = each(abs,[-3])", &["R = [3]"])
        .all(
            "R = [apply(<,[1,2]),apply(eq,[[1],[2]]),apply(or,[true,spin])]",
            &["R = [true,false,true]"],
        )
        .all("each(adder(N),[1]) = [5]", &["N = 4"])
        .all(
            "R = each(lambda([_],pick([0,1])),[7,7]), R = [1|_]",
            &["R = [1,0]", "R = [1,1]"],
        );
    let unknown = case.run("each(_F,[1]) = [2]", 1, false);
    assert!(matches!(unknown, Err(Error::UnknownFunction(_))));
}

#[test]
fn an_unneeded_argument_is_not_run_after_a_failure() {
    typed("function only(suit,A) =>> A. only(clubs,X) ->> X.")
        .all("only(hearts,spin) = 1", &[])
        .all("R = (false and spin)", &["R = false"]);
}

#[test]
fn typeless_programs_meet_the_wrong_kind_of_value() {
    typeless("inc(X) ->> X + 1. test(C) ->> if C then a else b. call(F) ->> apply(F,[1]).")
        .all("R = inc(a)", &[])
        .all("R = test(3)", &[])
        .all("R = call(a)", &[])
        .all("R = call(lambda([X,Y],X+Y))", &[])
        .all("R = call(inc)", &["R = 2"]);
}

#[test]
fn any_two_occurrences_of_a_repeated_variable_can_clash() {
    typed("function flush(A,A,A) =>> bool. flush(X,X,X) ->> true. flush(_,_,_) ->> false.")
        .all("R = flush(first([]),clubs,hearts)", &["R = false"])
        .all("R = flush(first([]),clubs,clubs)", &[])
        .all("R = flush(clubs,late(clubs),clubs)", &["R = true"])
        .all(
            "flush(first([]),S,clubs) = false",
            &["S = hearts", "S = spades"],
        );
}
