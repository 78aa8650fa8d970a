//! Proofs by induction: what is proved, what is beyond them, and what the checker must refuse.

use std::fs;
use std::path::Path;

use phi_oracle::{Proof, Prover, Theorem, Unproved};
use phi_semantics::{Claims, Deadline, Program};
use phi_workbench::Settings;
use phi_workbench::verify::{Standing, check};
use serde_json::{Value, json};

use crate::shell::{folder, run};

const LISTS: &str = "
constructors n => z, s(n).
function add(n, n) =>> n.
add(z, Y) ->> Y.
add(s(X), Y) ->> s(add(X, Y)).
function le(n, n) =>> bool.
le(z, _) ->> true.
le(s(_), z) ->> false.
le(s(X), s(Y)) ->> le(X, Y).
function app(list(A), list(A)) =>> list(A).
app([], Ys) ->> Ys.
app([X|Xs], Ys) ->> [X|app(Xs, Ys)].
function rev(list(A)) =>> list(A).
rev([]) ->> [].
rev([X|Xs]) ->> app(rev(Xs), [X]).
function onto(list(A), list(A)) =>> list(A).
onto([], Ys) ->> Ys.
onto([X|Xs], Ys) ->> onto(Xs, [X|Ys]).
function len(list(A)) =>> int.
len([]) ->> 0.
len([_|Xs]) ->> 1 + len(Xs).
function keep([A] =>> bool, list(A)) =>> list(A).
keep(_, []) ->> [].
keep(P, [X|Xs]) ->> if apply(P, [X]) then [X|keep(P, Xs)] else keep(P, Xs).
pred even(n).
even(z).
even(s(s(X))) :- even(X).
pred sub(list(n), list(n)).
sub([], []).
sub([X|A], [X|B]) :- sub(A, B).
sub(A, [_|B]) :- sub(A, B).
";

/// Claims that are true of `LISTS`, with how each is proved.
const THEOREMS: [(&str, &str); 12] = [
    ("add(s(z), X) = s(X)", "by evaluation"),
    ("add(X, z) = X", "by induction on X"),
    ("le(X, Y), le(Y, Z) ==> le(X, Z)", "by induction on "),
    ("rev(rev(L)) = L", "by induction on L, with 1 lemma"),
    ("onto(L, []) = rev(L)", "lemma"),
    ("len(app(A, B)) = len(B) + len(A)", "by induction on A"),
    ("len(keep(P, L)) =< len(L)", "by induction on L"),
    (
        "even(X), even(Y) ==> even(add(X, Y))",
        "the derivation of even(X)",
    ),
    ("even(X) ==> not even(s(X))", "the derivation of even("),
    ("even(X) ; even(s(X))", "by induction on X"),
    (
        "sub(A, B) ==> len(A) =< len(B)",
        "the derivation of sub(A,B)",
    ),
    ("le(X, Y) ==> exists D: add(X, D) = Y", "by induction on "),
];

fn claims(text: &str) -> Claims {
    let program = Program::parse("t.phi", text).unwrap_or_else(|errors| panic!("{errors}"));
    Claims::written_in(&program).unwrap()
}

/// What the prover makes of the first property, in so many turns.
fn prove(text: &str, turns: usize) -> Result<Theorem, Unproved> {
    let (claims, never) = (claims(text), Deadline::default());
    let mut prover = Prover::new(&claims.properties[0].implication, |_| false)?;
    let found = (0..turns).find_map(|_| prover.turn(&never));
    found.unwrap_or_else(|| Err(prover.failure(&never)))
}

fn replay(proof: &Proof, text: &str) -> Result<Theorem, Unproved> {
    let claim = &claims(text).properties[0].implication;
    proof.check(claim, |_| false, &Deadline::default())
}

fn is_refuted(text: &str) -> bool {
    let mut settings = Settings::default();
    (settings.steps, settings.oracle.size) = (100_000, Some(4));
    let found = check(&claims(text).properties[0].implication, &settings).unwrap();
    found.standing == Standing::Refuted
}

fn about_lists(claim: &str) -> String {
    format!("{LISTS}property {claim}.")
}

#[test]
fn each_kind_of_induction_proves_something() {
    for (claim, method) in THEOREMS {
        let theorem = prove(&about_lists(claim), 3).unwrap_or_else(|why| panic!("{claim}: {why}"));
        assert!(
            theorem.method.contains(method),
            "{claim}: {}",
            theorem.method
        );
    }
}

#[test]
fn the_earlier_rule_wins_in_a_proof_too() {
    let rules = "function f(int) =>> int.  f(0) ->> 1.  f(N) ->> N.";
    assert!(prove(&format!("{rules} property not f(N) = 0."), 1).is_ok());
    let stuck = prove(&format!("{rules} property f(N) = N."), 6).unwrap_err();
    assert_eq!(stuck.to_string(), "stuck at false\nin the case N = 0");
}

#[test]
fn what_may_have_no_value_or_many_is_named_and_never_proved() {
    let nat = "constructors n => z, s(n). function f(n) =>> n.";
    let cases = [
        ("f(z) ->> z.", "f(X) = f(X)", "none matches `f(s(_))`"),
        (
            "f(X) ->> f(X).",
            "f(X) = f(X)",
            "`f/1` is not shown to terminate",
        ),
        (
            "f(X) ->> s(f(X)).",
            "not f(X) = z",
            "`f/1` is not shown to terminate",
        ),
        (
            "f(X) ->> apply(f, [X]).",
            "f(X) = f(X)",
            "`f/1` is not shown to terminate",
        ),
        (
            "f(X) ->> apply(lambda([Y], f(Y)), [X]).",
            "f(X) = f(X)",
            "not shown to terminate",
        ),
        (
            "f(z) ->> z. f(s(X)) ->> f(s(s(X))).",
            "f(X) = z",
            "not shown to terminate",
        ),
        (
            "f(_) ->> _Y.",
            "not f(X) \\= f(X)",
            "on a rule's right side",
        ),
        ("f(X) ->> eta(Y, Y \\= X).", "f(X) \\= X", "`eta`"),
        (
            "f(X) ->> X.",
            "N div M = N div M",
            "`div` may have no value",
        ),
        // Lazily `p(z)` holds, though `q` holds of no value.
        (
            "f(z) ->> z. pred p(n). pred q(n). p(_) :- q(_). q(f(s(z))).",
            "not p(z)",
            "not exhaustive",
        ),
        (
            "f(X) ->> X.",
            "lambda([X], f(X)) = lambda([X], f(X))",
            "compares functions",
        ),
        (
            "f(X) ->> X. constructors e => e(e). pred p. p :- e(_) = _.",
            "p",
            "no finite value",
        ),
        (
            "constructors w => w([w] =>> n). function g(w) =>> n. g(w(F)) ->> apply(F, [w(F)]). f(_) ->> g(w(g)).",
            "f(X) = f(X)",
            "holds a function",
        ),
    ];
    for (rules, claim, reason) in cases {
        match prove(&format!("{nat} {rules} property {claim}."), 1) {
            Err(Unproved::Beyond(why)) => assert!(why.contains(reason), "{rules}: {why}"),
            other => panic!("{rules}: {other:?}"),
        }
    }
    let typeless = prove("p(X) :- X > 0. q(a). property p(X) ; not p(X).", 1);
    assert!(
        typeless
            .unwrap_err()
            .to_string()
            .contains("declare the types")
    );
}

#[test]
fn a_table_of_facts_is_left_to_the_search() {
    let facts = String::from_iter((0..2000).map(|it| format!("e({it}). ")));
    let unproved = prove(
        &format!("pred e(int). {facts} property e(X) ==> X >= 0."),
        1,
    );
    assert_eq!(
        unproved.unwrap_err().to_string(),
        "it reaches a predicate of over 1000 clauses"
    );
}

/// A proof of `add(X, z) = z`, or with `even` of `even(X) ==> X = z`, by these steps.
fn forged(
    of_even: bool,
    measure: Value,
    steps: Value,
    first: Option<Value>,
) -> Result<Theorem, Unproved> {
    let (claim, violation) = match of_even {
        true => (
            "even(X) ==> X = z",
            json!(["7/1 x0", "0/3 1/2 x0 2/0 4/0 5/0"]),
        ),
        false => ("add(X, z) = z", json!(["0/3 1/2 6/2 x0 2/0 2/0 4/0 5/0"])),
    };
    let last = json!({"name": null, "variables": [["X", 0]], "violation": violation, "measure": measure, "steps": steps});
    let proof = json!({
        "version": 1,
        "types": [{"data": ["n", []]}, {"data": ["bool", []]}],
        "symbols": [
            {"operator": "if"},
            {"operator": "="},
            {"constructor": [["z", 0, 0], 0]},
            {"constructor": [["s", 1, 0], 0]},
            {"constructor": [["false", 0, 0], 1]},
            {"constructor": [["true", 0, 0], 1]},
            {"function": [["add", 2, 0], []]},
            {"predicate": [["even", 1, 0], []]},
        ],
        "lemmas": Vec::from_iter(first.into_iter().chain([last])),
    });
    replay(&serde_json::from_value(proof).unwrap(), &about_lists(claim))
}

#[test]
fn forged_proofs_of_false_claims_are_refused_for_the_right_reason() {
    let (sizes, split) = (|| json!({"sizes": [0]}), || json!({"cases": "x0"}));
    let assume = |term| json!({"hypothesis": [term]});
    // Of two booleans that are both not `false`, neither differs from the other.
    let of_booleans = json!({
        "name": null, "variables": [["A", 1], ["B", 1]], "violation": ["x0", "x1", "0/3 1/2 x0 x1 4/0 5/0"],
        "measure": {"sizes": []}, "steps": ["absurd"],
    });
    let ill_typed = json!([{"lemma": [0, ["x0", "2/0"]]}, "absurd"]);
    let cases = [
        (false, sizes(), json!(["absurd"]), None, "not absurd"),
        (false, sizes(), json!([]), None, "left open"),
        (
            false,
            sizes(),
            json!([split(), "absurd"]),
            None,
            "left open",
        ),
        (
            false,
            sizes(),
            json!([split(), "absurd", assume("x1"), "absurd"]),
            None,
            "not absurd",
        ),
        (
            false,
            sizes(),
            json!([assume("x0"), "absurd"]),
            None,
            "not smaller",
        ),
        (
            false,
            sizes(),
            json!([assume("2/0"), "absurd"]),
            None,
            "not smaller",
        ),
        (
            false,
            sizes(),
            json!([split(), "absurd", assume("3/1 x1"), "absurd"]),
            None,
            "not smaller",
        ),
        (
            false,
            json!({"sizes": []}),
            json!([assume("x0"), "absurd"]),
            None,
            "not smaller",
        ),
        (
            false,
            json!({"sizes": [1]}),
            json!([assume("x0"), "absurd"]),
            None,
            "out of scope",
        ),
        (
            false,
            json!({"rank": "6/2 x0 2/0"}),
            json!([assume("x0"), "absurd"]),
            None,
            "not smaller",
        ),
        (
            false,
            sizes(),
            json!([{"lemma": [0, ["x0"]]}, "absurd"]),
            None,
            "not proved before",
        ),
        (
            false,
            sizes(),
            ill_typed,
            Some(of_booleans),
            "types of the variables",
        ),
        (
            false,
            sizes(),
            json!([{"cases": "x1"}]),
            None,
            "out of scope",
        ),
        (
            false,
            sizes(),
            json!([{"cases": "3/1 5/0"}]),
            None,
            "ill typed",
        ),
        (
            false,
            sizes(),
            json!([{"inversion": "6/2 x0 x0"}]),
            None,
            "only a predicate",
        ),
        (
            true,
            json!({"rank": "7/1 x0"}),
            json!([{"inversion": "7/1 x0"}, "absurd", assume("x0"), "absurd", "absurd"]),
            None,
            "not smaller",
        ),
        (
            true,
            sizes(),
            json!([{"clause": [7, 2, []]}, "absurd"]),
            None,
            "no such clause",
        ),
        (
            true,
            sizes(),
            json!([{"inversion": "7/1 x0"}, "absurd", "absurd", "absurd"]),
            None,
            "not absurd",
        ),
    ];
    for (of_even, measure, steps, first, reason) in cases {
        match forged(of_even, measure, steps.clone(), first) {
            Err(Unproved::Invalid(why)) => assert!(why.contains(reason), "{steps}: {why}"),
            other => panic!("{steps}: {other:?}"),
        }
    }
}

#[test]
fn a_formula_has_two_cases_in_a_file_with_no_types_too() {
    let proof = json!({
        "version": 1, "types": ["any"], "symbols": [{"predicate": [["p", 1, 0], []]}],
        "lemmas": [{
            "name": null, "variables": [["X", 0]], "violation": ["0/1 x0"],
            "measure": {"sizes": []}, "steps": [{"cases": "0/1 x0"}],
        }],
    });
    let refused = replay(
        &serde_json::from_value(proof).unwrap(),
        "p(a). property not p(X).",
    );
    assert_eq!(
        refused.unwrap_err().to_string(),
        "lemma 1: a case is left open"
    );
}

#[test]
fn no_proof_survives_a_change_to_the_program_that_makes_its_claim_false() {
    let changes = [
        ("add(z, Y) ->> Y", "add(z, Y) ->> s(Y)"),
        ("s(add(X, Y))", "add(X, Y)"),
        ("s(add(X, Y))", "s(s(add(X, Y)))"),
        ("le(s(_), z) ->> false", "le(s(_), z) ->> true"),
        ("->> le(X, Y)", "->> le(Y, X)"),
        ("app([], Ys) ->> Ys", "app([], _) ->> []"),
        ("[X|app(Xs, Ys)]", "[X, X|app(Xs, Ys)]"),
        ("app(rev(Xs), [X])", "app(Xs, [X])"),
        ("onto(Xs, [X|Ys])", "[X|onto(Xs, Ys)]"),
        ("len([]) ->> 0", "len([]) ->> 1"),
        ("1 + len(Xs)", "len(Xs) - 1"),
        ("else keep(P, Xs)", "else [X, X|keep(P, Xs)]"),
        ("even(z).", "even(s(z))."),
        ("even(s(s(X)))", "even(s(s(s(X))))"),
        ("even(z).", "even(z). even(s(z))."),
        ("sub([], []).", "sub(_, [])."),
        ("sub(A, [_|B])", "sub([z|A], B)"),
    ];
    let (mut refuted, mut kept) = (0, 0);
    for (claim, _) in THEOREMS {
        let proof = prove(&about_lists(claim), 3).unwrap().proof;
        for (old, new) in changes {
            assert!(LISTS.contains(old), "{old}");
            let changed = about_lists(claim).replacen(old, new, 1);
            let holds = replay(&proof, &changed).is_ok();
            // Only a change to what the claim reaches can make it false.
            let name = old.trim_start_matches(|it: char| !it.is_alphabetic());
            if !holds || claim.contains(&name[..2]) {
                let is_false = is_refuted(&changed);
                assert!(!(holds && is_false), "{claim}, with {new}");
                refuted += usize::from(is_false);
            }
            kept += usize::from(holds);
        }
    }
    assert!(refuted >= 20 && kept >= 100, "{refuted} and {kept}");
}

#[test]
fn a_proof_with_any_one_number_changed_is_refused_or_still_a_proof() {
    let (text, wrong) = (
        about_lists("rev(rev(L)) = L"),
        LISTS.replace("app(rev(Xs), [X])", "app(Xs, [X])"),
    );
    let wrong = format!("{wrong}property rev(rev(L)) = L.");
    let saved = serde_json::to_string(&prove(&text, 3).unwrap().proof).unwrap();
    let [claim, wrong] = [text, wrong].map(|it| claims(&it).properties.remove(0).implication);
    let mut refused = 0;
    for (at, digit) in saved
        .char_indices()
        .filter_map(|(at, it)| Some((at, it.to_digit(10)?)))
    {
        let tampered = format!("{}{}{}", &saved[..at], (digit + 1) % 10, &saved[at + 1..]);
        let proof: Proof = serde_json::from_str(&tampered).unwrap();
        let is_proof_of = |claim| proof.check(claim, |_| false, &Deadline::default()).is_ok();
        assert!(!is_proof_of(&wrong), "{tampered}");
        refused += usize::from(!is_proof_of(&claim));
    }
    assert!(refused > 50, "{refused}");
}

/// A random term or formula over `LISTS`, of one of the types `n`, `l`, `i` and `b`.
fn random(kind: char, depth: usize, seed: &mut u64) -> String {
    let forms: &[&str] = match kind {
        'n' => &["X", "Y", "z", "s(#n)", "add(#n, #n)"],
        'l' => &[
            "A",
            "B",
            "[]",
            "[#n|#l]",
            "app(#l, #l)",
            "rev(#l)",
            "onto(#l, #l)",
        ],
        'i' => &[
            "K",
            "1",
            "0",
            "len(#l)",
            "(#i + #i)",
            "(#i - #i)",
            "(#i div 2)",
            "(2 * #i)",
        ],
        _ => &[
            "#n = #n",
            "#l = #l",
            "#i = #i",
            "#i < #i",
            "#i =< #i",
            "le(#n, #n)",
            "even(#n)",
            "not even(#n)",
            "sub(#l, #l)",
        ],
    };
    *seed = seed
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1_442_695_040_888_963_407);
    let form = forms[(*seed >> 33) as usize % if depth == 0 { 3 } else { forms.len() }];
    let mut pieces = form.split('#');
    let mut text = String::from(pieces.next().unwrap());
    for piece in pieces {
        text += &random(piece.chars().next().unwrap(), depth - 1, seed);
        text += &piece[1..];
    }
    text
}

#[test]
fn no_random_claim_is_both_proved_and_refuted() {
    let count = std::env::var("PROPTEST_CASES").map_or(150, |it| it.parse().unwrap());
    let (mut seed, mut proved, mut refuted) = (1, 0, 0);
    for number in 0..count {
        let [premise, conclusion] = [3, 3].map(|depth| random('b', depth, &mut seed));
        let claim = match number % 2 {
            0 => conclusion,
            _ => format!("{premise}, X = X, Y = Y, A = A, B = B, K = K ==> {conclusion}"),
        };
        let text = about_lists(&claim);
        let (proof, is_false) = (prove(&text, 2), is_refuted(&text));
        assert!(!(proof.is_ok() && is_false), "{claim}");
        assert!(
            !matches!(proof, Err(Unproved::Invalid(_))),
            "{claim}: {proof:?}"
        );
        (proved, refuted) = (
            proved + usize::from(proof.is_ok()),
            refuted + usize::from(is_false),
        );
    }
    println!("{proved} proved and {refuted} refuted of {count}");
    assert!(
        proved >= count / 10 && refuted >= count / 2,
        "{proved} and {refuted}"
    );
}

#[test]
fn no_claim_that_a_planted_bug_breaks_is_proved() {
    let bugs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus/verify/bugs");
    let (mut checked, never) = (0, Deadline::default());
    for entry in fs::read_dir(bugs).unwrap() {
        let path = entry.unwrap().path();
        let name = path.to_str().unwrap();
        let program = Program::parse(name, &fs::read_to_string(&path).unwrap()).unwrap();
        let properties = Claims::written_in(&program).unwrap().properties;
        let is_proved = |it: &phi_semantics::Property| {
            let mut prover = Prover::new(&it.implication, |_| false);
            prover
                .as_mut()
                .is_ok_and(|it| matches!(it.turn(&never), Some(Ok(_))))
        };
        // Each bug breaks one of the two, and `preservation` takes lemmas.
        let progress = properties
            .iter()
            .find(|it| it.name.as_deref() == Some("progress"))
            .unwrap();
        let mut settings = Settings::default();
        (settings.steps, settings.oracle.size) = (300_000, Some(6));
        if check(&progress.implication, &settings).unwrap().standing == Standing::Refuted {
            assert!(!is_proved(progress), "{name}");
            checked += 1;
        }
        assert!(!properties.iter().all(is_proved), "{name}");
    }
    assert!(checked >= 2, "{checked}");
}

const QUICKSORT: &str = "
function below(int, list(int)) =>> list(int).
below(_, []) ->> [].
below(P, [X|Xs]) ->> if X < P then [X|below(P, Xs)] else below(P, Xs).
function above(int, list(int)) =>> list(int).
above(_, []) ->> [].
above(P, [X|Xs]) ->> if X < P then above(P, Xs) else [X|above(P, Xs)].
function quick(list(int)) =>> list(int).
quick([]) ->> [].
quick([X|Xs]) ->> app(quick(below(X, Xs)), [X|quick(above(X, Xs))]).
property joined: len(app(A, B)) = len(A) + len(B).
property halves: len(below(P, L)) + len(above(P, L)) = len(L).
property length: len(quick(L)) = len(L).
";

#[test]
fn saved_proofs_replay_with_their_lemmas_and_proofs_of_termination() {
    let text = format!("{LISTS}{QUICKSORT}");
    let looping = text.replace("quick(above(X, Xs))", "quick(above(X, [X|Xs]))");
    let more = format!("{text}property rev(rev(L)) = L.");
    let scratch = folder(&[
        ("q.phi", &text),
        ("looping.phi", &looping),
        ("more.phi", &more),
    ]);
    let verify = |arguments: &[&str]| {
        run(
            scratch.path(),
            &[&["verify", "--search-steps", "20000"], arguments].concat(),
        )
    };
    let (code, found, _) = verify(&["q.phi"]);
    assert!(
        code == 0 && found.ends_with("proved: 3 claims\n"),
        "{found}"
    );
    assert!(
        found.contains("along the recursion of quick(L), with joined and halves"),
        "{found}"
    );
    for format in ["json", "ron"] {
        fs::write(
            scratch.path().join(format),
            verify(&["q.phi", "--format", format]).1,
        )
        .unwrap();
        assert_eq!(
            verify(&["q.phi", "--check", format]),
            (0, found.clone(), String::new())
        );
    }
    let (code, _, error) = verify(&["looping.phi", "--check", "json"]);
    assert!(
        code == 2 && error.contains("`quick/1` is not shown to terminate"),
        "{error}"
    );
    let (code, found, _) = verify(&["more.phi", "--check", "json"]);
    assert!(
        code == 3 && found.contains("no proof: none was saved"),
        "{found}"
    );
}

#[test]
fn a_proved_claim_that_nothing_meets_says_so() {
    let scratch = folder(&[("t.phi", &about_lists("even(X), even(s(X)) ==> X = z"))]);
    let (code, found, _) = run(
        scratch.path(),
        &["verify", "t.phi", "--search-steps", "20000"],
    );
    assert!(
        code == 0 && found.ends_with("proved: 1 claim, but nothing met its premise\n"),
        "{found}"
    );
}

#[test]
fn a_lemma_about_one_claims_values_is_not_used_of_anothers() {
    let text =
        "p(z). p(s(X)) :- p(X). property all: p(X). property other: X = X, Y = extra ==> p(X).";
    let scratch = folder(&[("t.phi", text)]);
    let (code, found, _) = run(
        scratch.path(),
        &["verify", "t.phi", "--search-steps", "20000"],
    );
    assert!(
        code == 1 && found.contains("proved, by induction on X") && found.contains("X = extra"),
        "{found}"
    );
}
