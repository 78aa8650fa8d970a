use phi_engine::{Search, Stop};

use crate::common::{typed, typeless};

#[test]
fn an_endless_branch_hides_nothing() {
    let mut case = typeless("p(X) :- p(f(X)). p(a). q(1) :- whirl = a. q(2). whirl ->> whirl.");
    case.first("p(X)", &["X = a"]).first("q(X)", &["X = 2"]);
    case.options.search = Search::DepthFirst;
    case.undecided("q(X)");
}

#[test]
fn shallow_answers_come_first_in_an_infinite_tree() {
    typeless("n(s(X)) :- n(X). n(z).").first(
        "n(X)",
        &["X = z", "X = s(z)", "X = s(s(z))", "X = s(s(s(z)))"],
    );
}

#[test]
fn a_vast_finite_branch_hides_nothing() {
    typeless(
        "bits(0). bits(N) :- N > 0, (true ; true), bits(N-1). p :- bits(60), fail. p :- bits(9).",
    )
    .first("p", &["yes"]);
}

#[test]
fn a_bushy_tree_after_a_long_computation_is_still_searched() {
    typeless(
        "down(0). down(N) :- N > 0, down(N-1).
         word([a|W]) :- word(W). word([b|W]) :- word(W). word([]).
         p(W) :- down(300000), word(W), W = [b,b,a,b,b,a,b,b]. p([]) :- fail.",
    )
    .first("p(W)", &["W = [b,b,a,b,b,a,b,b]"]);
}

#[test]
fn a_deep_answer_in_a_bushy_finite_tree_is_reached() {
    typeless("ones(0,[]). ones(N,[B|Bs]) :- N > 0, (B = 0 ; B = 1), ones(N-1,Bs).")
        .first("ones(300,_Bs)", &["yes"]);
}

#[test]
fn a_large_finite_tree_ends_with_each_answer_once_and_little_redone() {
    let mut case = typed(
        "pred to(int,int,int). to(L,H,L) :- L =< H. to(L,H,X) :- L < H, to(L+1,H,X).
         pred sum(int). sum(S) :- to(1,120,A), to(1,120,B), to(1,120,C), S = A+B+C, S mod 50 eq 0.",
    );
    let complete = case.run("sum(S)", usize::MAX, false).unwrap();
    assert_eq!(
        (complete.answers.len(), complete.stop),
        (7, Some(Stop::Exhausted))
    );
    case.options.search = Search::DepthFirst;
    let plain = case.run("sum(S)", usize::MAX, false).unwrap();
    assert!(complete.statistics.steps < plain.statistics.steps * 5 / 4);
}

#[test]
fn answers_that_are_renamings_are_one_answer() {
    typeless("p(X,Y,X). p(A,B,A). p(X,X,X).").all(
        "p(A,B,C)",
        &["A = _1, B = _2, C = _1", "A = _1, B = _1, C = _1"],
    );
}

#[test]
fn giving_up_a_level_does_not_disturb_the_answer_in_hand() {
    let case = typeless("w([]). w([a|W]) :- w(W). w([b|W]) :- w(W). w([c|W]) :- w(W). id(z,X) ->> X. id(s(N),X) ->> id(N,X).
                         down(0). down(N) :- N > 0, down(N-1).");
    let outcome = case
        .run(
            "(down(3000), w(_W) ; _W = []), X = id(s(z),_W)",
            10_000,
            false,
        )
        .unwrap();
    assert_eq!(outcome.answers.len(), 10_000);
    assert!(
        outcome
            .answers
            .iter()
            .all(|answer| answer.starts_with("X = [")
                && answer.ends_with(']')
                && !answer.contains('_'))
    );
}

#[test]
fn returning_through_the_same_frames_counts_as_work() {
    let mut case =
        typed("function len(list(A)) =>> int. len([]) ->> 0. len([_|T]) ->> 1 + len(T).");
    case.first("len(L) = 2", &["L = [_1,_2]"]);
    // The list of length n takes n additions, so a thousand lengths are out of this reach.
    case.options.steps = Some(20_000);
    case.options.search = Search::DepthFirst;
    assert_eq!(
        case.run("len(_L) = 1000", 1, false).unwrap().stop,
        Some(Stop::Steps)
    );
}
