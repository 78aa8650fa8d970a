//! Running Soufflé's and clingo's files.

use std::path::Path;

use crate::shell::{folder, run};

/// The rows of a goal's answers, sorted, with `:` between cells.
fn rows(folder: &Path, file: &str, goal: &str) -> String {
    let (code, rows, errors) = run(folder, &["solve", file, goal, "--format", "tsv"]);
    assert_eq!(code, i32::from(rows.is_empty()), "{goal}: {errors}");
    let mut rows: Vec<_> = rows.lines().map(|row| row.replace('\t', ":")).collect();
    rows.sort();
    rows.join(" ")
}

const SOUFFLE: &str = r#"
.decl leg(from: symbol, to: symbol, fare: number)
.input leg
.decl Reach, before(x: symbol, y: symbol)
Reach(x, y) :- leg(x, y, _) ; Reach(x, z), leg(z, y, _).
before(x, y) :- leg(x, y, _), x < y.
.decl same(x: symbol, y: symbol) eqrel
same("a", "b").
.decl sums(x: number, y: number, z: number, w: number)
sums(-7 / 2, -7 % 2, -2 ^ 2, 1 bor 6 band 3).
.decl totals(legs: number, fares: number)
totals(n, s) :- n = count : leg(_, _, _), s = sum f : leg(_, _, f).
.decl dearest(to: symbol, fare: number)
dearest(to, m) :- m = max f : leg(_, to, f).
.decl none, big, broken, loose, length(x: number)
none(m) :- m = min f : leg("Iona", _, f).
big(x * 1000000000) :- leg(_, _, x).
broken(1 / (x - 5)) :- leg(_, _, x).
loose(x) :- x > 0.
length(strlen("a")).
"#;

#[test]
fn souffle_means_what_it_does_there() {
    let legs = "Oban\tMull\t5\nMull\tIona\t5\nMull\tUlva 2\t7\nOban\tMull\t5\n";
    let folder = folder(&[("t.dl", SOUFFLE), ("leg.facts", legs)]);
    for (goal, expected) in [
        (r#"'Reach'("Oban", To)"#, "Iona Mull Ulva 2"),
        ("before(X, Y)", "Mull:Ulva 2"),
        ("same(X, Y)", "a:a a:b b:a b:b"),
        ("sums(A, B, C, D)", "-3:-1:-4:3"),
        ("totals(N, S)", "3:17"),
        ("dearest(To, Fare)", "Ulva 2:7"),
        ("none(X)", ""),
    ] {
        assert_eq!(rows(folder.path(), "t.dl", goal), expected, "{goal}");
    }
    for (arguments, code, cause) in [
        (&["big(X)"][..], 3, "overflows 32 bits"),
        (&["broken(X)"], 3, "division by zero"),
        (&["loose(X)"], 2, "nothing grounds `x`"),
        (&["length(X)"], 2, "the functor `strlen`"),
        (&["leg(X, Y, Z)", "--fact-dir", "elsewhere"], 2, "leg.facts"),
    ] {
        let (found, _, errors) = run(folder.path(), &[&["solve", "t.dl"], arguments].concat());
        assert!(found == code && errors.contains(cause), "{found}: {errors}");
    }
}

const CLINGO: &str = r#"
#const top = 3.
n(1..top). v(2; b; a; "a").
less(X, Y) :- v(X), v(Y), X < Y.
gap(X) :- n(X), not n(X + (1; 2)).
shifted(X) :- n(X + 1).
sums(-7 / 2, -7 \ 2, -2 ** 2, 1 ^ 2 ? 4 & 5). sums(1 / 0, 0, 0, 0).
largest(X) :- n(X), Y <= X : n(Y).
totals(C, S, M) :- C = { n(X) }, S = #sum { 1 : n(X) ; X : v(X) }, M = #max { X : absent(X) }.
-odd((X, f(X))) :- n(X), X \ 2 = 0.
:- n(4).
"#;

const CLINGO_GOALS: [(&str, &str); 7] = [
    ("less(X, Y)", r#"2:"a" 2:a 2:b a:"a" a:b b:"a""#),
    ("gap(X)", "2 3"),
    ("shifted(X)", "0 1 2"),
    ("sums(A, B, C, D)", "-3:-1:4:7"),
    ("largest(X)", "3"),
    ("totals(C, S, M)", "3:3:#inf"),
    ("-odd((X, Y))", "2:f(2)"),
];

#[test]
fn clingo_means_what_it_does_there() {
    let violated = format!("{CLINGO} n(4).");
    let folder = folder(&[("t.lp", CLINGO), ("violated.lp", &violated)]);
    for (goal, expected) in CLINGO_GOALS {
        assert_eq!(rows(folder.path(), "t.lp", goal), expected, "{goal}");
    }
    assert_eq!(rows(folder.path(), "violated.lp", "n(X)"), "");
}

#[test]
fn a_goal_has_the_constants_of_its_file() {
    let text =
        "#const top = 3. #const twice = top * 2. #const who = f(ada, top + 1). #const all = 1..2.
        n(1..twice). p(who).";
    let folder = folder(&[("t.lp", text)]);
    for (goal, expected) in [
        ("n(top)", "()"),
        ("n(X), X > top, X < twice", "4 5"),
        ("p(X), X = who", "f(ada,4)"),
    ] {
        assert_eq!(rows(folder.path(), "t.lp", goal), expected, "{goal}");
    }
    assert_eq!(run(folder.path(), &["solve", "t.lp", "n(all)"]).0, 2);
}

#[test]
fn a_whole_model_heeds_the_constraints() {
    let folder = folder(&[
        ("kept.lp", "n(1..2). :- n(3)."),
        ("broken.lp", "n(1..3). :- n(3)."),
    ]);
    for flags in [&[][..], &["--literal"]] {
        let model = |file| run(folder.path(), &[&["model", file], flags].concat());
        let ((kept, atoms, _), (broken, none, _)) = (model("kept.lp"), model("broken.lp"));
        assert!(kept == 0 && atoms.contains("n(2)"), "{atoms}");
        assert_eq!(
            (broken, &*none),
            (1, "no model: a constraint is violated\n")
        );
    }
}

const SUMS_DL: &str = r#"
.decl leg(from: symbol, to: symbol, fare: number)
leg("a", "b", 5). leg("a", "c", 5). leg("b", "c", -2).
.decl sums(port: symbol, legs: number, fares: number)
sums(p, n, s) :- leg(_, p, _), n = count : leg(p, _, _), s = sum f * 2 : { leg(_, p, f), f != 0 }.
.decl ends(port: symbol, least: number, most: number)
ends(p, a, b) :- leg(_, p, _), a = min f : leg(p, _, f), b = max f : leg(_, p, f).
"#;

const SUMS_LP: &str = "
leg(a, b, 5). leg(a, c, 5). leg(b, c, -2). port(a; b; c).
sums(P, N, S) :- port(P), N = #count { F : leg(P, _, F) }, S = #sum { F, Q : leg(P, Q, F) ; 1, P : leg(_, P, _) }.
ends(P, A, B) :- port(P), A = #min { F / 2 : leg(P, _, F) }, B = #sum+ { F : leg(_, P, F) }.
";

const SUMS: [(&str, &str, &str); 4] = [
    ("t.dl", "sums(P, N, S)", "b:1:10 c:0:6"),
    ("t.dl", "ends(P, A, B)", "b:-2:5"),
    ("t.lp", "sums(P, N, S)", "a:1:10 b:1:-1 c:0:1"),
    ("t.lp", "ends(P, A, B)", "a:2:0 b:-1:5 c:#sup:5"),
];

#[test]
fn aggregates_for_souffle_read_back_with_the_same_answers() {
    let folder = folder(&[("t.dl", SUMS_DL), ("t.lp", SUMS_LP)]);
    for (file, goal, expected) in SUMS {
        assert_eq!(rows(folder.path(), file, goal), expected, "{file} {goal}");
        let (_, text, errors) = run(folder.path(), &["export", file, goal, "--to", "souffle"]);
        if expected.contains("#sup") {
            assert!(errors.contains("cannot export `#min`"), "{errors}");
            continue;
        }
        std::fs::write(folder.path().join("back.dl"), text).unwrap();
        assert_eq!(
            rows(folder.path(), "back.dl", "answer(X, Y, Z)"),
            expected,
            "{errors}"
        );
    }
}

#[test]
#[ignore = "it needs SWI-Prolog, GNU Prolog and clingo"]
fn exported_aggregates_have_the_same_answers() {
    let folder = folder(&[("t.dl", SUMS_DL), ("t.lp", SUMS_LP)]);
    for (engine, file, flags) in [
        ("swipl", "out.pl", &[][..]),
        ("gprolog", "out.pl", &["--consult-file"]),
        ("clingo", "out.lp", &["--out-ifs=\\n"]),
    ] {
        for (source, goal, expected) in SUMS {
            let (_, text, errors) = run(folder.path(), &["export", source, goal, "--to", engine]);
            std::fs::write(folder.path().join(file), text).unwrap();
            let mut process = std::process::Command::new(engine);
            let output = process
                .current_dir(&folder)
                .args(flags)
                .arg(file)
                .output()
                .unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            let answers = printed
                .lines()
                .filter_map(|line| line.strip_prefix("answer(")?.strip_suffix(')'));
            let row = |it: &str| it.replace("c__", "#").replace("c_", "").replace(',', ":");
            let rows = Vec::from_iter(std::collections::BTreeSet::from_iter(answers.map(row)));
            assert_eq!(
                rows.join(" "),
                expected,
                "{engine} {source} {goal}: {errors}"
            );
        }
    }
}

#[test]
#[ignore = "it needs SWI-Prolog, GNU Prolog and clingo"]
fn rows_follow_the_original_text() {
    // No export has `msort/2` as Prolog's own, or an ordering of constants.
    let folder = folder(&[
        (
            "t.pl",
            ":- dynamic(leg/2).\nup(L) :- leg(X, N), msort([X, N], L).\nend_of_file.\n",
        ),
        ("t.lp", "up(X) :- leg(X, _), X > mull."),
        ("legs.csv", "oban,-3\niona,4\n"),
    ]);
    for (engine, file) in [("swipl", "t.pl"), ("gprolog", "t.pl"), ("clingo", "t.lp")] {
        let arguments = [
            "diff",
            file,
            "up(X)",
            "--facts",
            "leg=legs.csv",
            "--run-timeout",
            "20",
            "--against",
            engine,
        ];
        let (code, report, errors) = run(folder.path(), &arguments);
        assert_eq!(code, 0, "{engine}: {report}{errors}");
    }
}

#[test]
#[ignore = "it needs clingo"]
fn clingo_is_given_the_original_text() {
    let folder = folder(&[("t.lp", CLINGO)]);
    // The oracle cannot judge every answer, but none may be found wrong or unreadable.
    for (goal, _) in CLINGO_GOALS {
        let (code, report, errors) = run(
            folder.path(),
            &["diff", "t.lp", goal, "--against", "clingo"],
        );
        assert!(
            code == 0 || code == 3 && goal != CLINGO_GOALS[0].0,
            "{goal}: {report}{errors}"
        );
    }
}

#[test]
fn what_may_change_the_answer_sets_is_refused() {
    for (text, cause) in [
        ("{ a }. p :- a.", "a choice rule"),
        ("p. a | b. :- a.", "a disjunctive rule"),
        ("p. 1 { a } 1.", "the bounds of a choice rule"),
        ("p. a :- not a, @f(1) = 1.", "recursion through negation"),
        (
            "p :- a(X), X < 1. a(f(1)).",
            "an ordering of compound terms",
        ),
        ("p :- a(2147483648).", "overflows 32 bits"),
        ("p. #script (python) #end.", "a script"),
    ] {
        let folder = folder(&[("t.lp", text)]);
        let (code, _, errors) = run(folder.path(), &["solve", "t.lp", "p"]);
        assert!(code == 2 && errors.contains(cause), "{text}: {errors}");
    }
}

#[test]
fn an_export_for_souffle_reads_back_with_the_same_answers() {
    let text = r#"
        leg('a"b', c, -7). leg(c, d, 4).
        half(From, Fare div 2) :- leg(From, _, Fare), (not leg(_, From, _) ; Fare >= 4).
        mixed(1). mixed(a). any(_)."#;
    let folder = folder(&[("t.phi", text)]);
    let export = |goal| run(folder.path(), &["export", "t.phi", goal, "--to", "souffle"]);
    std::fs::write(folder.path().join("t.dl"), export("half(X, Y)").1).unwrap();
    assert_eq!(rows(folder.path(), "t.dl", "answer(X, Y)"), "a\"b:-4 c:2");
    assert!(
        export("mixed(X)")
            .2
            .contains("a mix of numbers and symbols")
    );
    assert!(export("any(1)").2.contains("nothing grounds"));
}

#[test]
fn a_neighbouring_language_is_named() {
    let folder = folder(&[("t.rls", "@import p :- csv{}.\nq(?X) :- p(?X), ~r(?X).\n")]);
    let (code, _, errors) = run(folder.path(), &["strata", "t.rls"]);
    assert!(code == 2 && errors.contains("Nemo"), "{errors}");
}

#[test]
fn goals_are_met_half_way() {
    let folder = folder(&[
        (
            "t.dl",
            ".decl p, q(x: symbol)\n.output q\np(\"a\").\nq(x) :- p(x).",
        ),
        ("t.lp", "p(1..2). q(2). #show q/1."),
    ]);
    assert!(run(folder.path(), &["solve", "t.dl"]).1.contains("A = a"));
    assert!(run(folder.path(), &["solve", "t.lp"]).1.contains("A = 2"));
    assert_eq!(rows(folder.path(), "t.lp", "p(X), not q(X)"), "1");
    assert_eq!(rows(folder.path(), "t.dl", "q('x') ; q(b)"), "");
    for (goal, hint) in [
        ("q(x)", "with a capital"),
        ("p(X), !q(X)", r"`\+ Goal`"),
        ("Q(X)", "single quotes"),
    ] {
        let (code, _, errors) = run(folder.path(), &["solve", "t.dl", goal]);
        assert!(code == 2 && errors.contains(hint), "{errors}");
    }
}
