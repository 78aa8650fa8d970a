//! Specifications and properties: what is refuted, what is proved, and what is left open.

use std::fs;
use std::path::{Path, PathBuf};

use phi_engine::{Options, Solver};
use phi_semantics::{Claims, Deadline, Interrupt, Program, Query, Reading};
use phi_workbench::Settings;
use phi_workbench::report::standing;
use phi_workbench::verify::{Check, Claim, Outcome, Standing, Tally, Verification, check, verify};

use crate::shell::{folder, run};

const NATURALS: &str = "constructors n => z, s(n).";

fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus/verify")
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.steps = 400_000;
    settings.oracle.budget = 800_000;
    settings
}

fn sized(size: usize) -> Settings {
    let mut settings = settings();
    settings.oracle.size = Some(size);
    settings
}

/// The outcome of a program's first claim.
fn outcome(text: &str, settings: &Settings) -> Outcome {
    let program = Program::parse("t.phi", text).unwrap_or_else(|errors| panic!("{errors}"));
    let claims = Claims::written_in(&program).unwrap();
    verify(&claims, settings).next().unwrap().unwrap()
}

fn property(text: &str, settings: &Settings) -> Check {
    match outcome(text, settings).subject {
        Claim::Property { check, .. } => check,
        other => panic!("{other:?}"),
    }
}

/// How soundness and completeness stand, and the atom of each faulty clause by its number.
fn specification(text: &str, settings: &Settings) -> (Standing, Standing, Vec<String>) {
    let Claim::Specification {
        sound,
        clauses,
        complete,
        ..
    } = outcome(text, settings).subject
    else {
        panic!("{text} has no specification");
    };
    let faults = (clauses.into_iter().zip(1..))
        .filter_map(|(it, number)| Some(format!("{number}: {}", it.counterexample?.atom?)));
    (sound, complete.standing, faults.collect())
}

#[test]
fn every_planted_bug_is_found_with_a_smallest_counterexample() {
    let bugs = [
        (
            "captured_variable",
            0,
            "app(fun(unit,fun(truth,var(here))),none)",
        ),
        ("dropped_frame", 0, "first(pair(yes,cond(yes,yes,yes)))"),
        (
            "skipped_branch",
            0,
            "app(fun(truth,cond(yes,yes,var(here))),yes)",
        ),
        ("stuck_pair", 1, "pair(yes,yes)"),
        ("swapped_arrow", 0, "app(fun(truth,none),none)"),
        ("unchecked_argument", 0, "app(fun(truth,var(here)),none)"),
        ("unchecked_condition", 1, "cond(none,yes,yes)"),
        ("unequal_branches", 0, "cond(no,yes,none)"),
        (
            "wrong_binder",
            0,
            "app(fun(unit,fun(truth,var(up(here)))),none)",
        ),
        ("wrong_projection", 0, "second(pair(yes,none))"),
    ];
    assert_eq!(
        fs::read_dir(examples().join("bugs")).unwrap().count(),
        bugs.len()
    );
    // Which of several equally small terms comes first is up to the engine.
    let size = |term: &str| term.matches(['(', ',']).count() + 1;
    for (bug, broken, witness) in bugs {
        let program = Program::load(&examples().join(format!("bugs/{bug}.phi"))).unwrap();
        let claims = Claims::written_in(&program).unwrap();
        let found = check(&claims.properties[broken].implication, &Settings::default()).unwrap();
        let found = found.counterexample.expect(bug);
        assert!(found.smallest, "{bug}");
        assert_eq!(
            size(&found.bindings["Term"]),
            size(witness),
            "{bug}: {}",
            found.text
        );
    }
}

#[test]
fn the_calculus_itself_has_no_small_counterexample() {
    let claims =
        Claims::written_in(&Program::load(&examples().join("lambda.phi")).unwrap()).unwrap();
    let outcomes: Vec<_> = verify(&claims, &sized(6))
        .map(|it| it.unwrap().standing)
        .collect();
    assert_eq!(outcomes, [Standing::Holds; 2]);
}

#[test]
fn the_bounds_cover_each_value_once() {
    // Binary trees with up to five forks: the sum of the Catalan numbers 1, 1, 2, 5, 14 and 42.
    let trees = "constructors t => leaf, fork(t,t). pred any(t). any(_). property any(T).";
    assert_eq!(property(trees, &sized(11)).instances, Tally::Exactly(65));

    let mut settings = sized(3);
    settings.oracle.ints = Some(7..=9);
    let lists = property(
        "pred any(list(int)). any(_). property any(A) ==> any(A).",
        &settings,
    );
    assert_eq!(lists.instances, Tally::Exactly(1 + 3 + 9));
    assert_eq!(
        lists.holds_up_to.unwrap().to_string(),
        "size 3, integers 7..9"
    );
}

#[test]
fn a_counterexample_is_found_at_its_size_and_not_below() {
    let text = format!("{NATURALS} property X \\= s(s(s(z))).");
    assert_eq!(property(&text, &sized(3)).standing, Standing::Holds);
    assert_eq!(
        property(&text, &sized(4)).counterexample.unwrap().text,
        "X = s(s(s(z)))"
    );
}

#[test]
fn the_premise_leads_past_any_bound() {
    for (text, expected) in [
        ("property X = 100000 ==> X < 5.", "X = 100000"),
        ("property X > 20 ==> X * X < 900.", "X = 30"),
        (
            "p(1). p(-70000). p(90000). property p(X) ==> X = 1.",
            "X = -70000",
        ),
    ] {
        assert_eq!(
            property(text, &settings()).counterexample.unwrap().text,
            expected
        );
    }
}

#[test]
fn only_finite_types_are_proved_by_search() {
    let finite = "property (A and B) = (B and A). pred typed.";
    assert_eq!(property(finite, &settings()).standing, Standing::Proved);
    for infinite in [
        &format!("{NATURALS} property s(X) \\= z."),
        "property X + 0 = X.",
    ] {
        assert_eq!(
            property(infinite, &sized(8)).standing,
            Standing::Holds,
            "{infinite}"
        );
    }
    // The type is finite, but `--size 1` does not cover it.
    let boxed = "constructors b => empty, full(bool). property X = full(B) ==> B.";
    assert_eq!(property(boxed, &sized(1)).standing, Standing::Holds);
}

#[test]
fn an_instance_that_loops_is_counted_as_unknown() {
    let text = format!(
        "{NATURALS} function spin(n) =>> bool.
        spin(z) ->> true. spin(s(z)) ->> spin(s(z)). spin(s(s(_))) ->> true.
        property spin(N)."
    );
    let found = property(&text, &sized(5));
    assert_eq!(
        (found.standing, &found.unknown[..]),
        (Standing::Undecided, &["N = s(z)".to_owned()][..])
    );
    assert_eq!(found.holds_up_to.unwrap().size, 1);

    let found = property(
        &text.replace("s(s(_))) ->> true", "s(s(_))) ->> false"),
        &sized(5),
    );
    let counterexample = found.counterexample.unwrap();
    assert_eq!(
        (&*counterexample.text, counterexample.smallest),
        ("N = s(s(z))", false)
    );
    assert_eq!(found.unknown, ["N = s(z)"]);
}

#[test]
fn the_engine_alone_refutes_nothing() {
    let text = "count(N) ->> if N eq 0 then 0 else count(N - 1). property count(50000) = 1.";
    let found = property(text, &settings());
    assert_eq!(
        (found.standing, found.unconfirmed),
        (Standing::Undecided, 1)
    );
    assert!(found.counterexample.is_none());
}

#[test]
fn limits_leave_a_claim_undecided() {
    let trees =
        "constructors t => a, b, f(t,t). pred ok(t). ok(a). ok(b). ok(f(X,Y)) :- ok(X), ok(Y).
        property ok(T).";
    let found = property(trees, &sized(40));
    assert_eq!(found.standing, Standing::Undecided);
    assert!(found.holds_up_to.unwrap().size < 40);

    let (mut stopped, interrupt) = (settings(), Interrupt::default());
    interrupt.raise();
    stopped.oracle.deadline = Deadline::default().or(&interrupt);
    assert_eq!(property(trees, &stopped).standing, Standing::Undecided);

    let nested = "property Fs = [F] ==> apply(F,[1]) = 1. pred typed.";
    let functions = property(nested, &settings());
    assert_eq!(functions.standing, Standing::Undecided);
}

#[test]
fn induction_blames_the_clause_at_fault_and_no_other() {
    let text = format!(
        "{NATURALS} function flips(n) =>> bool. flips(z) ->> true. flips(s(N)) ->> flips(N) eq false.
        pred even(n), odd(n).
        spec even(N) :- flips(N). spec odd(N) :- flips(s(N)).
        even(z). even(s(N)) :- odd(N). even(s(N)) :- even(N).
        odd(s(N)) :- even(N)."
    );
    let expected = (
        Standing::Refuted,
        Standing::Holds,
        vec!["3: even(s(z))".to_owned()],
    );
    assert_eq!(specification(&text, &sized(8)), expected);
    let mended = text.replace("even(s(N)) :- even(N).", "");
    assert_eq!(
        specification(&mended, &sized(8)),
        (Standing::Holds, Standing::Holds, vec![])
    );
}

#[test]
fn a_function_is_refuted_for_all_its_arguments_by_cases() {
    let double = "function double(n) =>> n. double(z) ->> z. double(s(N)) ->> s(s(double(N))).";
    let text = format!(
        "{NATURALS} {double} pred even(n). spec even(double(_)). even(z). even(s(N)) :- even(N)."
    );
    let expected = (
        Standing::Refuted,
        Standing::Holds,
        vec!["2: even(s(z))".to_owned()],
    );
    assert_eq!(specification(&text, &sized(8)), expected);

    let text = format!("{NATURALS} {double} property X = s(s(s(_))) ==> X = double(_).");
    assert_eq!(
        property(&text, &settings()).counterexample.unwrap().text,
        "X = s(s(s(z)))"
    );
}

#[test]
fn a_clause_with_no_way_to_start_is_sound_and_not_complete() {
    let text = "num(z). num(s(X)) :- num(X). spec nat(X) :- num(X). nat(X) :- nat(s(X)).";
    assert_eq!(
        specification(text, &Settings::default()),
        (Standing::Proved, Standing::Refuted, vec![])
    );
}

#[test]
fn soundness_does_not_rest_on_a_false_assumption() {
    let text = "spec p(a). p(X) :- q(X). spec q(a). q(a). q(b).";
    assert_eq!(
        specification(text, &settings()),
        (Standing::Refuted, Standing::Proved, vec![])
    );

    let lazy = "function none =>> bool. pred p, any(bool).
        spec p :- fail. p :- any(none). spec any(true). spec any(false). any(_).";
    assert_eq!(specification(lazy, &settings()).0, Standing::Refuted);
    let mut strict = settings();
    strict.oracle.reading = Reading::Strict;
    assert_eq!(specification(lazy, &strict).0, Standing::Proved);
}

#[test]
fn a_conclusion_with_no_value_is_no_counterexample() {
    let text =
        "constructors c => a, b. function f(c) =>> c. f(a) ->> a. pred p(c). p(f(_)). spec p(a).";
    let (sound, _, faults) = specification(text, &settings());
    assert!(sound <= Standing::Holds && faults.is_empty());
}

#[test]
fn the_command_exits_by_the_worst_claim() {
    let text = "p(a). q(b). property yes: p(X) ==> X = a. property no: p(X) ==> q(X).
        spin ->> spin. property open: spin.";
    let folder = folder(&[("t.phi", text), ("none.phi", "p(a).")]);
    let verify = |more: &[&str]| {
        run(
            folder.path(),
            &[&["verify", "--search-steps", "100000"], more].concat(),
        )
    };
    for (name, code, last) in [
        ("yes", 0, "proved: 1 claim\n"),
        ("no", 1, "refuted: 1 of 1 claim\n"),
        ("open", 3, "undecided: 1 of 1 claim\n"),
        ("other", 2, ""),
    ] {
        let (exit, stdout, _) = verify(&["t.phi", "--only", name]);
        assert!(
            exit == code && stdout.ends_with(last),
            "{name}: {exit} {stdout}"
        );
    }
    assert_eq!(verify(&["none.phi"]).0, 2);

    let (exit, stdout, _) = verify(&["t.phi", "--format", "json"]);
    let document: serde_json::Value = serde_json::from_str(&stdout).unwrap();
    let found = &document["results"][1]["subject"]["property"]["check"]["counterexample"];
    assert_eq!((exit, &found["bindings"]["X"]), (1, &"a".into()));
}

#[test]
fn a_small_atom_with_a_derivation_beyond_the_bounds_is_not_passed_as_sound() {
    let text = format!(
        "{NATURALS} pred big(n, int). big(z, 0). big(s(X), N) :- N > 0, big(X, N - 1).
         pred spin(int). spin(0). spin(N) :- N > 0, spin(N - 1).
         pred p(n). spec p(s(_)). p(s(_)). p(z) :- big(X, 20), spin(200000), p(X)."
    );
    assert_eq!(specification(&text, &sized(3)).0, Standing::Undecided);
}

#[test]
fn one_claims_constants_are_not_values_for_another() {
    let week = "open(mon). closed(D) :- not open(D).
        property some: closed(_D). property other: not open(sun).";
    assert_eq!(property(week, &settings()).standing, Standing::Refuted);
    let specs = "p(a). q :- not p(X), X = X. spec q. spec p(X) :- X \\= b.";
    assert_eq!(specification(specs, &settings()).1, Standing::Refuted);
}

#[test]
fn forall_finds_what_the_default_passes() {
    let text = "pred sorted(list(int)). sorted([]). sorted([_]).
        sorted([X,Y|L]) :- X =< Y, sorted([Y|L]).
        function ins(int,list(int)) =>> list(int). ins(X,L) ->> [X|L].
        property QUANTIFIER sorted(L) ==> sorted(ins(X,L)).";
    let with = |quantifier| property(&text.replace("QUANTIFIER", quantifier), &sized(3));
    assert_eq!(with("").standing, Standing::Holds);
    let found = with("forall X:").counterexample.unwrap();
    assert_eq!(found.text, "L = [0], X = 1");
}

#[test]
fn exists_reaches_into_a_negation() {
    let graph = "constructors c => a, b. pred e(c,c). e(a,a). e(b,b).";
    let standing = |claim| property(&format!("{graph} property {claim}."), &settings()).standing;
    assert_eq!(
        standing("e(X,X) ==> exists Y: not e(X,Y)"),
        Standing::Proved
    );
    assert_eq!(standing("e(X,X) ==> not e(X,Y)"), Standing::Refuted);
    assert_eq!(standing("exists Y: e(X,Y), X \\= Y"), Standing::Refuted);
}

#[test]
fn the_last_line_says_when_nothing_met_a_premise() {
    let last = |claims: &str| {
        let program = Program::parse("t.phi", &format!("{NATURALS} {claims}")).unwrap();
        let (claims, settings) = (Claims::written_in(&program).unwrap(), sized(4));
        standing(&Vec::from_iter(verify(&claims, &settings).flatten()))
    };
    let (idle, busy) = ("property X = s(X) ==> fail.", "property s(X) \\= X.");
    for (claims, ending) in [
        (idle, ": 1 claim, but nothing met its premise"),
        (busy, ": 1 claim"),
        (
            &format!("{idle} {busy}"),
            ": 2 claims; nothing met the premise of 1",
        ),
    ] {
        assert!(last(claims).ends_with(ending), "{}", last(claims));
    }
}

/// Takes turns until there is a counterexample, and returns the text of its claim.
fn first_refuted(verification: &mut Verification) -> String {
    while verification.refuted().next().is_none() {
        assert!(verification.turn().unwrap());
    }
    verification.refuted().next().unwrap().text.clone()
}

#[test]
fn a_shallow_counterexample_does_not_wait_for_a_deep_search() {
    let text = "constructors t => a, b, f(t,t). pred ok(t). ok(a). ok(b).
        ok(f(X,Y)) :- ok(X), ok(Y). property ok(T). property shallow: T \\= f(b,a).";
    let claims = Claims::written_in(&Program::parse("t.phi", text).unwrap()).unwrap();
    let mut verification = Verification::new(&claims, &sized(40));
    assert!(first_refuted(&mut verification).contains("shallow"));
    assert!(verification.settled().is_none());
    let standings = Vec::from_iter(verification.map(|it| it.unwrap().standing));
    assert_eq!(standings[1..], [Standing::Refuted]);
}

#[test]
fn a_count_that_is_cut_short_keeps_what_smaller_levels_saw() {
    let text = "constructors t => a, b, f(t,t). pred ok(t). ok(a). ok(b).
        ok(f(X,Y)) :- ok(X), ok(Y). property ok(T) ==> ok(f(T,T)).";
    let claims = Claims::written_in(&Program::parse("t.phi", text).unwrap()).unwrap();
    let (mut settings, interrupt) = (sized(40), Interrupt::default());
    settings.oracle.deadline = Deadline::default().or(&interrupt);
    let mut verification = Verification::new(&claims, &settings);
    (0..8).for_each(|_| assert!(verification.turn().unwrap()));
    interrupt.raise();
    let Claim::Property { check, .. } = verification.next().unwrap().unwrap().subject else {
        panic!("it is a property");
    };
    let (Tally::AtLeast(seen) | Tally::Exactly(seen)) = check.instances;
    assert!(seen >= 2, "{seen}");
}

#[test]
fn a_function_variable_ranges_over_small_tables() {
    let map = "function map([A] =>> B, list(A)) =>> list(B).
        map(_,[]) ->> []. map(F,[X|L]) ->> [apply(F,[X])|map(F,L)].
        function next(int) =>> int. next(N) ->> N + 1.";
    let check = |claim: &str| property(&format!("{map} property {claim}."), &settings());
    for (claim, function) in [
        ("apply(F,[1]) = 1", "lambda([_], 0)"),
        ("map(F,[1,2]) = map(F,[2,1])", "lambda([X1], X1)"),
    ] {
        let found = check(claim).counterexample.unwrap();
        assert_eq!(found.bindings["F"], function, "{claim}");
    }
    // The counterexample reads back as the function that was meant.
    let claim = "apply(F,[0,true]) + 0 = apply(F,[0,false])";
    let found = check(claim).counterexample.unwrap().text;
    assert!(found.contains("if X1 eq 0 and X2 eq "), "{found}");
    let program = Program::parse("t.phi", map).unwrap();
    let goal = Query::parse(&program, &format!("{found}, not {claim}")).unwrap();
    let mut solver = Solver::new(&goal, &Options::default()).unwrap();
    assert!(solver.next_answer().unwrap().is_some());

    let holds = check("map(F,[X|L]) = [apply(F,[X])|map(F,L)]");
    assert!(holds.standing <= Standing::Holds && !holds.exhausted);
    // It is false, but only of a function that is no table.
    assert_eq!(check("F = next ==> fail").standing, Standing::Undecided);
}

#[test]
fn a_specification_may_take_a_function() {
    let text = "pred both([bool] =>> bool). spec both(P) :- apply(P,[true]), apply(P,[false]).
        both(P) :- apply(P,[true]).";
    let shown = outcome(text, &settings()).subject.to_string();
    assert!(
        shown.contains("not sound: both(lambda([X1], X1)) is derived"),
        "{shown}"
    );
}
