//! `let`, choice, pairs, inferred signatures and the prelude, from end to end.

use std::collections::BTreeSet;

use phi_engine::{Options, Solver, Stop};
use phi_semantics::{Program, Query, Reading};
use phi_workbench::{Engine, Settings, Verdict, cross_check};

use crate::shell::{folder, run};

/// Checks each term's values, sorted, under both readings, and that the oracle has no objection.
#[track_caller]
fn check(text: &str, cases: &[(&str, &str)]) {
    let program = Program::parse("t.phi", text).unwrap_or_else(|errors| panic!("{errors}"));
    for (term, expected) in cases {
        let query = Query::evaluating(&program, term).unwrap_or_else(|errors| panic!("{errors}"));
        for reading in [Reading::Lazy, Reading::Strict] {
            let mut options = Options::default();
            (options.steps, options.reading) = (Some(100_000), reading);
            let (mut solver, mut values) =
                (Solver::new(&query, &options).unwrap(), BTreeSet::new());
            while let Some(answer) = solver.next_answer().unwrap() {
                values.insert(query.print_values(&answer.terms, &answer.values).remove(0));
            }
            assert_eq!(Vec::from_iter(values).join(" "), *expected, "{term}");
            assert!(matches!(solver.stop(), Some(Stop::Exhausted)), "{term}");

            let mut settings = Settings::default();
            (settings.oracle.reading, settings.oracle.budget) = (reading, 20_000);
            let report = cross_check(&query, &mut Engine::default(), &settings).unwrap();
            assert!(
                matches!(report.verdict, Verdict::Agree | Verdict::Undecided),
                "{report}"
            );
        }
    }
}

/// The same, with no types and with inferred ones.
#[track_caller]
fn check_both(text: &str, cases: &[(&str, &str)]) {
    check(text, cases);
    check(&format!("constructors unit => unit. {text}"), cases);
}

#[test]
fn a_let_is_lazy_and_shares_its_choices() {
    check_both(
        "coin ->> 0 ? 1.
        loop ->> loop.
        twice ->> let Toss = coin in Toss + Toss.
        both(F) ->> (apply(F, [0]), apply(F, [0])).
        halves([]) ->> ([], []).
        halves([X|Rest]) ->> let (Odd, Even) = halves(Rest) in ([X|Even], Odd).
        edge(1, 2).
        is_sink(X) ->> let Y = X in eta(B, (not edge(Y, _), B = true ; edge(Y, _), B = false)).",
        &[
            ("twice", "0 2"),
            ("coin + coin", "0 1 2"),
            ("let X = 1 div 0 in 7", "7"),
            ("let (_A, _B) = (loop, 1 div 0) in 7", "7"),
            ("let [X|_] = [] in X + 1", ""),
            ("let X = 1, X = X + 1, Y = X * 10 in (X, Y)", "(2,20)"),
            ("let X = let Y = 2 in Y * Y in X ? X + 1", "4 5"),
            ("both(let C = coin in lambda([_], C))", "(0,0) (1,1)"),
            (
                "both(lambda([_], let C = coin in C))",
                "(0,0) (0,1) (1,0) (1,1)",
            ),
            ("halves([1,2,3])", "([1,3],[2])"),
            ("[is_sink(1), is_sink(2)]", "[false,true]"),
            ("1 div 0 ? 2 ? if true then 3 else 4 ? 5", "2 3"),
            ("setof(X, X = (let C = coin in C + C))", "[0,2]"),
            (
                "let K = 2 in lambda([X], let Y = X ? K in Y)",
                "lambda([X],let Y = X ? 2 in Y)",
            ),
        ],
    );
}

#[test]
fn a_let_adds_no_dependency_on_function_values() {
    let text = "small(X) :- X = let Y = 1 in Y.
        large(F) :- F = lambda([X], eta(B, (not small(X), B = true))).";
    assert!(Program::parse("t.phi", text).is_ok());
    assert!(
        Program::parse(
            "t.phi",
            &text.replace("let Y = 1 in Y", "apply(lambda([Y], Y), [1])")
        )
        .is_err()
    );
}

#[test]
fn a_programs_own_names_win() {
    check(
        r"let(X) ->> in(X). data ->> [let, in, ?, ?(a,b), \ ?].",
        &[("let(1)", "in(1)"), ("data", r"[let,in,?,?(a,b),\ ?]")],
    );
    check_both("_ ? Y ->> Y.", &[("1 ? 2", "2")]);
    check(
        "op(200, xfy, ?). op(200, fy, let). op(700, xfx, in).",
        &[("[let 1 in 2 ? 3]", "[let 1 in 2?3]")],
    );
    check(
        "op(700, xfx, in).",
        &[("let X = f(1 in 2) in [X in X]", "[f(1 in 2) in f(1 in 2)]")],
    );
    check_both(
        "include(prelude). head(_) ->> 0. _ ++ _ ->> [].",
        &[
            ("(head([1]), [1] ++ [2])", "(0,[])"),
            ("take(1, concat([[7],[8]]))", "[7]"),
        ],
    );
    check(
        "include(prelude). constructors maybe(A) => none, just(A, A).",
        &[("just(1, 2)", "just(1,2)")],
    );
}

#[test]
fn the_prelude_needs_no_file() {
    check_both(
        "include(prelude). from(N) ->> [N|from(N + 1)].",
        &[
            ("take(2, drop(1, from(0))) ++ first(1, [9,8])", "[1,2,9]"),
            (
                "(sum(range(1, 4)), length(reverse([1,2])), min(1, 2), max(1, 2))",
                "(10,2,1,2)",
            ),
            (
                "map(fst, zip([1,2,3], [4,5])) ++ map(snd, [(0,6)]) ++ reverse([7,8])",
                "[1,2,6,8,7]",
            ),
            (
                "filter(lambda([X], neg(elem(X, [2]))), tail([0,1,2,3]))",
                "[1,3]",
            ),
            ("(foldr(-, 0, [5,3]), foldl(-, 0, [5,3]))", "(2,-8)"),
            ("[all(null, [[],[1]]), any(null, [[],[1]])]", "[false,true]"),
            (
                "eta(X, (append(_, [X], [1,2]) ; member(X, [3]) ; pick(X, [4,5], [4])))",
                "2 3 5",
            ),
            (
                "[just(pair(1, true)), nothing]",
                "[just(pair(1,true)),nothing]",
            ),
        ],
    );
    let files = folder(&[
        ("a.phi", "include(prelude)."),
        ("prelude.phi", "length(_) ->> 42."),
    ]);
    assert_eq!(
        run(files.path(), &["eval", "a.phi", "length([])"]).1,
        "42\n"
    );
}

#[test]
fn a_pair_of_a_typed_program_keeps_its_brackets() {
    let files = folder(&[("typed.phi", "pred p."), ("typeless.phi", "p.")]);
    assert_eq!(
        run(files.path(), &["eval", "typed.phi", "(1, 2)"]).1,
        "(1,2)\n"
    );
    assert_eq!(
        run(files.path(), &["eval", "typeless.phi", "(1, 2)"]).1,
        "1,2\n"
    );
}

#[test]
fn the_analyses_see_through_a_let_and_the_prelude() {
    let files = folder(&[
        ("loop.phi", "f(X) ->> let Y = s(X) in f(Y)."),
        ("grow.phi", "include(prelude). f(X) ->> f(tail([a|X]))."),
        ("why.phi", "p(X) :- X = let Y = 1 ? 2 in Y + Y."),
    ]);
    for file in ["loop.phi", "grow.phi"] {
        assert_eq!(run(files.path(), &["termination", file]).0, 1, "{file}");
    }
    let (code, account, _) = run(files.path(), &["why", "why.phi", "p(3)"]);
    assert!(
        code == 1 && account.contains("let Y = 1 ? 2 in Y+Y"),
        "{account}"
    );
}
