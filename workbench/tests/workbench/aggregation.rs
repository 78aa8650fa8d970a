//! Sets and the well-founded model, through the commands.

use crate::shell::{folder, run};

const ROADS: &str = "
    road(a,c). road(a,b). road(b,c). road(a,b). town(a). town(b). town(c).
    size([]) ->> 0.
    size([_|Rest]) ->> size(Rest) + 1.
    degree(Town, size(setof(Next, road(Town, Next)))) :- town(Town).
    far(X,Y) :- road(X,Y).
    far(X,Z) :- far(X,Y), road(Y,Z).
    mixed(f(a,a)). mixed(g(b)). mixed(b). mixed(10). mixed(-3). mixed(g(2)).
    coin ->> eta(X, (X = a ; X = b)).
    nat(z). nat(s(N)) :- nat(N).";

fn lines(file: &str, text: &str, arguments: &[&str]) -> (i32, Vec<String>) {
    let arguments = [&[arguments[0], file], &arguments[1..]].concat();
    let (code, printed, _) = run(folder(&[(file, text)]).path(), &arguments);
    let mut lines: Vec<_> = printed.lines().map(str::to_owned).collect();
    lines.sort();
    (code, lines)
}

#[test]
fn the_engine_and_the_oracle_list_the_same_sets() {
    for (goal, expected) in [
        (
            "degree(T,N)",
            &["T = a, N = 2", "T = b, N = 1", "T = c, N = 0"][..],
        ),
        ("L = setof([X,Y], far(X,Y))", &["L = [[a,b],[a,c],[b,c]]"]),
        (
            "L = setof(X, mixed(X))",
            &["L = [-3,10,b,g(2),g(b),f(a,a)]"],
        ),
        ("setof(X, road(T,X)) = [c], town(T)", &["T = b"]),
        ("town(T), not setof(X, road(T,X)) = []", &["T = a", "T = b"]),
        (
            "L = setof(N, (town(T), N = size(setof(X, road(T,X))))), T = a",
            &["L = [2], T = a"],
        ),
        (
            "T = coin, L = setof(X, road(T,X))",
            &["T = a, L = [b,c]", "T = b, L = [c]"],
        ),
    ] {
        for reading in [&[][..], &["--strict"]] {
            for command in ["solve", "model"] {
                let (code, found) =
                    lines("roads.phi", ROADS, &[&[command, goal], reading].concat());
                assert_eq!(
                    (code, &*found.join("\n")),
                    (0, &*expected.join("\n")),
                    "{command} {goal}"
                );
            }
        }
    }
    assert_eq!(lines("roads.phi", ROADS, &["diff", "degree(a,N)"]).0, 0);
    assert_eq!(lines("roads.phi", ROADS, &["why", "degree(a,3)"]).0, 1);
}

#[test]
fn a_set_that_cannot_be_listed_is_undecided() {
    for goal in ["L = setof(X, nat(X))", "L = setof(X, X = [_])"] {
        assert_eq!(
            lines("roads.phi", ROADS, &["solve", goal, "--timeout", "0.3"]),
            (3, vec![]),
            "{goal}"
        );
    }
}

#[test]
fn prolog_groups_by_free_variables() {
    let ages = "age(cy,9). age(al,7). age(bo,9). same(X,L) :- age(X,_), setof(X,age(X,9),L).
        group(L) :- \\+ age(N,9) ; setof(P,age(P,N),L).";
    for (goal, code, expected) in [
        (
            "setof(P, age(P,A), L)",
            0,
            "A = 7, L = [al]\nA = 9, L = [bo,cy]",
        ),
        ("setof(P, age(P,_), L)", 0, "L = [al]\nL = [bo,cy]"),
        ("setof(A-P, age(P,A), L)", 0, "L = [7-al,9-bo,9-cy]"),
        ("setof(D, P^A^(age(P,A), D is A * 2), L)", 0, "L = [14,18]"),
        ("setof(P, age(P,8), L)", 1, "no"),
        ("group(L)", 0, "L = [al]\nL = [bo,cy]"),
        ("same(X,L)", 0, "X = bo, L = [bo]\nX = cy, L = [cy]"),
        ("member(X,[_]), setof(X, age(X,9), L)", 3, ""),
        ("setof(X, member(X,['A',[],1]), L)", 0, "L = [1,[],'A']"),
        (
            "forall(age(_P,7), _P = al), setof(_P, age(_P,9), L)",
            0,
            "L = [bo,cy]",
        ),
    ] {
        let found = lines("ages.pl", ages, &["solve", goal]);
        assert_eq!((found.0, &*found.1.join("\n")), (code, expected), "{goal}");
    }
    let why = lines(
        "ages.pl",
        "age(al,7). p(L) :- setof(P,age(P,_),L).",
        &["why", "p([])"],
    )
    .1
    .concat();
    assert!(why.contains("age(_P,_), setof(P,age(P,_)) = L"), "{why}");
}

#[test]
#[ignore = "it needs SWI-Prolog and GNU Prolog"]
fn an_exported_set_keeps_the_standard_order() {
    let text = "road(a,c). road(a,b). road(b,c). town(a). town(b). town(c).
        out(T, setof(X, road(T,X))) :- town(T).
        mixed(f(a,a)). mixed([b]). mixed('b c'). mixed(bb). mixed('Z'). mixed([]). mixed(-3). mixed(g(2)).";
    for engine in ["swipl", "gprolog"] {
        for goal in [
            "out(T,L)",
            "L = setof(X, mixed(X))",
            "L = setof(S, out(_T,S))",
        ] {
            let (code, report) = lines(
                "roads.phi",
                text,
                &["diff", goal, "--against", engine, "--run-timeout", "20"],
            );
            assert_eq!(code, 0, "{engine} {goal}: {report:?}");
        }
    }
}

#[test]
fn the_well_founded_model_tells_undefined_from_false_and_from_unknown() {
    let program = "
        move(a,b). move(b,a). move(c,d). move(e,c). move(f,a). move(f,d).
        win(X) :- move(X,Y), not win(Y).
        liar :- not liar.
        vain :- vain, not liar.
        even(z). even(s(N)) :- not even(N).
        chosen(X) :- X = eta(Y, win(Y)).";
    for (goal, code, expected) in [
        (
            "win(X)",
            0,
            "X = c\nX = f\nundefined: X = a\nundefined: X = b",
        ),
        ("not liar", 1, "undefined: yes"),
        ("vain", 1, "no"),
        ("even(s(s(s(z))))", 1, "no"),
        ("chosen(X)", 2, ""),
    ] {
        let found = lines("game.phi", program, &["model", goal, "--well-founded"]);
        assert_eq!((found.0, &*found.1.join("\n")), (code, expected), "{goal}");
    }
    let endless = "pred up(int). up(N) :- not up(N + 1).";
    assert_eq!(
        lines(
            "up.phi",
            endless,
            &["model", "up(0)", "--well-founded", "--ints", "0..3"]
        ),
        (3, vec![])
    );
    assert_eq!(lines("game.phi", program, &["solve", "win(X)"]).0, 2);
}
