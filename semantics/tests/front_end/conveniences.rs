//! Inferred signatures, and the faults and hints around `let`, choice and the prelude.

use phi_semantics::{Program, Query};

use crate::{diagnose, messages, program};

#[test]
fn what_is_not_declared_gets_its_most_general_type() {
    let program = program(
        "constructors nat => z, s(nat).
        both ->> (size([z]), size([true])).
        size([]) ->> z.
        size([_|Rest]) ->> s(size(Rest)).
        even(z) ->> true. even(s(N)) ->> odd(N).
        odd(z) ->> false. odd(s(N)) ->> even(N).
        compose(F, G) ->> lambda([X], apply(F, [apply(G, [X])])).
        swap(P) ->> let (A, B) = P in (B, A).
        last([X], X).
        last([_|Rest], X) :- last(Rest, X).",
    );
    for (term, expected) in [
        ("both", "(nat,nat)"),
        ("size", "[list(A)] =>> nat"),
        ("odd", "[nat] =>> bool"),
        ("compose", "[[A] =>> B,[C] =>> A] =>> [C] =>> B"),
        ("swap", "[(A,B)] =>> (B,A)"),
        ("(1, true)", "(int,bool)"),
        ("last(L, X)", "a goal where L : list(A), X : A"),
    ] {
        assert_eq!(program.type_of(term).unwrap(), expected, "{term}");
    }
    assert!(program.warnings().is_empty(), "{}", program.warnings());
    let named = program.named_functions().into_iter();
    let takers = named.filter(|&id| program[id].takes_function());
    assert_eq!(
        Vec::from_iter(takers.map(|id| &*program[id].name)),
        ["compose"]
    );
}

#[test]
fn faults_and_habits_get_their_hints() {
    let typed = "constructors unit => unit.";
    for (text, hint) in [
        ("f(X) | X > 0 ->> 1.", "has no guard"),
        ("f(X) ->> 1 if X > 0.", "has no guard"),
        ("f(X) ->> 1 :- X > 0.", "has no guard"),
        ("f(X) ->> Y + Y where Y = X.", "write `let"),
        ("f :: int.", "can be left out"),
        ("f X = X.", "go in brackets"),
        ("f(X) ->> case X of a.", "no `case`"),
        ("f ->> let x = 1 in x.", "a variable or a pattern"),
        ("f ->> let Xs = [1|Xs] in Xs.", "not recursive"),
        ("g(X) ->> X. f ->> let g(X) = 1 in X.", "defined by rules"),
        ("f(L) ->> let [X|_] = L in X.", "does not match every value"),
        ("f ->> let Unused = 1 in 2.", "singleton variable `Unused`"),
        ("q(1). p :- let X = 1 in q(X).", "write `X = Value, Goal`"),
        ("coin ->> 0. coin ->> 1.", "`A ? B`"),
        (
            "put(X, L) ->> [X|L]. put(X, [Y|L]) ->> [Y|put(X, L)].",
            "`A ? B`",
        ),
        (
            "include(prelude). add(X, Y) ->> X + Y. f ->> map(add(1), []).",
            "`lambda([A], add(..,A))`",
        ),
        ("a ? b.", "expected the name of a predicate"),
    ] {
        for text in [text.to_owned(), format!("{text}\n{typed}")] {
            let found = diagnose(&text).to_string();
            assert!(found.contains(hint), "{text}\n{found}");
        }
    }
    for (text, hint) in [
        (
            "f(0) ->> 1. f(true) ->> 2.",
            "was inferred: `[int] =>> int`",
        ),
        ("f(X) ->> [X|X].", "expected `list(A)`, found `A`"),
        ("pred length(int). lenght(1).", "did you mean `length/1`?"),
        ("f(X) ->> X eq X. g ->> f(f).", "would compare"),
    ] {
        let found = diagnose(&format!("{typed} {text}")).to_string();
        assert!(found.contains(hint), "{text}\n{found}");
    }
    assert!(
        !diagnose("f(0) ->> 1. f(_) ->> 2.")
            .to_string()
            .contains('?')
    );
}

#[test]
fn what_a_goal_adds_is_checked_too() {
    let program = program("include(prelude). pred p(int). p(X) :- X = apply(abs, [1]).");
    for (goal, fault) in [
        ("elem(abs, [abs])", "would compare"),
        ("let F = abs in F eq F", "would compare"),
        (
            "_ = let X = 1 in lambda([Y], eta(Z, (not p(X), Z = Y))), p(1)",
            "recursion through negation",
        ),
    ] {
        let errors = Query::parse(&program, goal).unwrap_err();
        assert!(messages(&errors)[0].contains(fault), "{goal}: {errors}");
    }
}

#[test]
fn the_prelude_keeps_the_conditions_that_linking_relies_on() {
    let text = include_str!("../../src/read/prelude.phi");
    let whole = Program::parse("prelude.phi", text).unwrap();
    assert!(whole.functions().all(|id| !whole[id].overlaps));
    assert_eq!(
        whole.warnings().items().len(),
        2,
        "`head` and `tail` are partial"
    );
    let mut code = text.lines().filter(|line| !line.starts_with('%'));
    assert!(!code.any(|line| {
        ["lambda", "eta(", "let ", "?", "setof"]
            .iter()
            .any(|it| line.contains(it))
    }));
    assert_eq!(program("include(prelude).").functions().len(), 0);
}
