use phi_engine::Stop;

use crate::common::{typed, typeless};

const LOOPS: &str = "
function total(int,int) =>> int.
total(N,Sum) ->> if N eq 0 then Sum else total(N-1,larger(Sum,(Sum*31+N) mod 1009)).
function larger(int,int) =>> int.
larger(A,B) ->> if A > B then A else B.
function skip(int,list(A)) =>> list(A).
skip(N,[X|Xs]) ->> if N eq 0 then [X] else skip(N-1,Xs).
function relay(int) =>> int.
relay(N) ->> late(if N eq 0 then 0 else relay(N-1)).
pred fall(int).
fall(N) :- N > 0, fall(late(N-1)).
fall(N) :- N =< 0.
pred rise(int,int).
rise(I,N) :- I < N, rise(I+1,N).
rise(N,N).
pred reach(int,int).
reach(I,N) :- not I = N, reach(I+1,N).
reach(I,N) :- I = N.
function tower(int) =>> count.
tower(N) ->> if N eq 0 then none else more(tower(N-1)).
function height(count) =>> int.
height(none) ->> 0.
height(more(N)) ->> 1 + height(N).
";

#[test]
fn deterministic_loops_run_in_constant_memory() {
    let mut case = typed(LOOPS);
    case.options.memory = 6 << 20;
    for (goal, answer) in [
        ("R = total(1500000,0)", "R = 1008"),
        ("R = skip(1500000,upward(0))", "R = [1500000]"),
        ("R = relay(1500000)", "R = 0"),
        ("fall(1500000)", "yes"),
        ("rise(0,1500000)", "yes"),
        ("reach(0,1500000)", "yes"),
        ("in(R,[1,2]), fall(1500000), R = 1", "R = 1"),
    ] {
        let outcome = case.run(goal, 1, false).unwrap();
        assert_eq!(outcome.answers, [answer], "{goal}: {:?}", outcome.stop);
    }
}

#[test]
fn deep_terms_need_no_native_stack() {
    let case = typed(LOOPS);
    case.all("R = height(tower(400000))", &["R = 400000"])
        .all("tower(400000) = tower(400000)", &["yes"])
        .all("tower(400000) eq tower(400001)", &[])
        .all(
            "_T = tower(400000), not _T = none, height(_T) > 0",
            &["yes"],
        );
    let outcome = case.run("T = tower(400000)", 1, false).unwrap();
    assert_eq!(
        outcome.answers[0].len(),
        "T = none".len() + 400_000 * "more()".len()
    );
}

#[test]
fn collection_keeps_what_backtracking_needs() {
    typed(LOOPS).ordered(
        "_L = upward(0), P = pair(X,Y), in(X,[300000,200000,250000]), [Y] = skip(X,_L), X > 200000",
        &[
            "P = pair(300000,300000), X = 300000, Y = 300000",
            "P = pair(250000,250000), X = 250000, Y = 250000",
        ],
    );
}

#[test]
fn running_out_of_memory_is_a_stop() {
    let mut case = typed(LOOPS);
    case.options.memory = 4 << 20;
    for goal in ["R = height(tower(5000000))", "R = upward(0)"] {
        assert_eq!(
            case.run(goal, 1, false).unwrap().stop,
            Some(Stop::Memory),
            "{goal}"
        );
    }
}

#[test]
fn an_answer_too_large_to_print_is_a_stop() {
    let mut case = typeless("grow(0,X,X). grow(N,X,Y) :- N > 0, grow(N-1,f(X,X),Y).");
    case.options.memory = 4 << 20;
    assert_eq!(
        case.run("grow(70,a,T)", 1, false).unwrap().stop,
        Some(Stop::Memory)
    );
}

#[test]
fn large_clauses_compile() {
    let list = |item: fn(usize) -> String| (0..20_000).map(item).collect::<Vec<_>>().join(",");
    let (variables, sums) = (list(|n| format!("X{n}")), list(|n| format!("X{n}+1")));
    let nested = "s(".repeat(20_000) + "inc(N)" + &")".repeat(20_000);
    let calls = "inc(".repeat(20_000) + "N" + &")".repeat(20_000);
    let program = format!(
        "numbers([{}]). shift([{variables}],[{sums}]). inc(N) ->> N+1. deep(N,{nested}). many(N) ->> {calls}.",
        list(|n| n.to_string())
    );
    typeless(&program)
        .all("numbers(_L), shift(_L,[_,A|_])", &["A = 2"])
        .all("deep(1,s(s(_)))", &["yes"])
        .all("R = many(1)", &["R = 20001"]);
}

#[test]
fn output_that_loops_stays_within_the_steps() {
    let mut case = typed("");
    case.options.steps = Some(5_000);
    let outcome = case
        .run("in(X,[1,2,3]), write(first([spin,X]))", 4, false)
        .unwrap();
    assert_eq!(outcome.answers.len(), 3);
    assert!((500..=5_000).contains(&outcome.statistics.steps));
}
