//! `phi termination`.

use std::fs;
use std::process::Stdio;

use crate::shell::{folder, phi, run, transcript};

const NAT: &str = "constructors nat => z, s(nat).\n";

#[test]
fn programs_and_faults() {
    let total = "function total(list(int)) =>> int.\n\
        total([]) ->> 0.\ntotal([N|Ns]) ->> abs(N) + total(Ns).\n";
    let stream = format!("{NAT}function from(nat) =>> list(nat).\nfrom(N) ->> [N|from(s(N))].\n");
    let countdown = "function down(int) =>> int.\ndown(0) ->> down(1 - 1).\n";
    // The only loops put a term of one type where another is expected.
    let typed = "constructors bit => o, i.\nconstructors unit => u.\n\
        function f(bit, bit, bit) =>> unit.\nf(o, i, X) ->> f(X, X, X).\n\
        function g(unit, unit) =>> unit.\ng(X, _) ->> X.\ng(_, Y) ->> Y.\n";
    let invented = format!("{NAT}function any(nat) =>> nat.\nany(z) ->> N.\n");
    let folder = folder(&[
        ("total.phi", total),
        (
            "both.phi",
            "include('total.phi').\ninclude('stream.phi').\n\
            function each(list(nat)) =>> [nat] =>> list(nat).\neach(_) ->> from.\n\
            function count(nat) =>> list(nat).\ncount(N) ->> apply(each([]), [N]).\n",
        ),
        ("stream.phi", &stream),
        ("countdown.phi", countdown),
        ("typed.phi", typed),
        ("invented.phi", &invented),
        ("clauses.phi", "p :- p.\n"),
        ("outermost.trs", "(STRATEGY OUTERMOST)\n(RULES a -> a)\n"),
    ]);
    insta::assert_snapshot!(transcript(
        folder.path(),
        &[
            &["termination", "both.phi", "--function", "total"],
            &["termination", "both.phi", "--function", "sum"],
            &["termination", "both.phi", "--function", "count/1"],
            &["termination", "countdown.phi"],
            &["termination", "typed.phi"],
            &["termination", "invented.phi"],
            &["termination", "clauses.phi"],
            &["termination", "outermost.trs"],
        ]
    ));
}

#[test]
fn a_saved_proof_holds_only_of_its_own_rules() {
    let folder = folder(&[
        (
            "yes.trs",
            "(VAR x) (RULES f(s(x)) -> g(f(p(s(x))),x) p(s(x)) -> x)",
        ),
        (
            "no.trs",
            "(VAR x) (RULES f(s(x)) -> g(f(p(s(x))),x) p(s(x)) -> s(x))",
        ),
    ]);
    let phi = |arguments: &[&str]| run(folder.path(), &[&["termination"], arguments].concat());
    let save = |text: &str| fs::write(folder.path().join("proof"), text).unwrap();
    for format in ["json", "ron"] {
        for (file, code, other) in [("yes.trs", 0, "no.trs"), ("no.trs", 1, "yes.trs")] {
            let saved = phi(&[file, "--format", format]).1;
            save(&saved);
            let replayed = phi(&[file, "--check", "proof"]);
            assert_eq!(replayed, (code, phi(&[file]).1, String::new()));

            let (code, stdout, stderr) = phi(&[other, "--check", "proof"]);
            assert_eq!((code, stdout.as_str()), (2, ""));
            assert!(
                stderr.contains("does not hold of these rules: step"),
                "{stderr}"
            );

            save(
                &saved
                    .replace("\"YES\"", "\"MAYBE\"")
                    .replace("\"NO\"", "\"YES\""),
            );
            assert!(phi(&[file, "--check", "proof"]).2.contains("is not for"));
        }
    }
}

#[test]
fn the_strategy_comes_from_a_flag_a_category_or_the_file() {
    let toyama = "(VAR x y) (RULES f(a,b,x) -> f(x,x,x) g(x,y) -> x g(x,y) -> y)";
    let eager = format!("{toyama} (STRATEGY INNERMOST)");
    let folder = folder(&[
        ("t.trs", toyama),
        ("TRS_Innermost.trs", toyama),
        ("e.trs", &eager),
        ("x.ari", "(format CTRS)"),
    ]);
    for (line, code, first, note) in [
        ("t.trs", 1, "NO", false),
        ("t.trs --strategy innermost", 0, "YES", false),
        (
            "--name=x --category=TRS_Innermost --timeout=60 t.trs",
            0,
            "YES",
            false,
        ),
        ("--category TRS_Standard TRS_Innermost.trs", 1, "NO", false),
        ("--category TRS_Conditional x.ari", 3, "MAYBE", false),
        ("TRS_Innermost.trs", 1, "NO", true),
        ("e.trs", 0, "YES", false),
        ("e.trs --strategy full", 1, "NO", false),
        ("--name", 0, "phi", false),
    ] {
        let words: Vec<_> = ["termination"].into_iter().chain(line.split(' ')).collect();
        let (exit, stdout, stderr) = run(folder.path(), &words);
        let got = (
            exit,
            stdout.lines().next(),
            stderr.contains("--strategy innermost"),
        );
        assert_eq!(got, (code, Some(first), note), "{line}: {stderr}");
    }
}

#[test]
fn a_run_that_is_stopped_before_it_has_read_its_file_says_maybe() {
    let folder = folder(&[]);
    let mut command = phi(
        folder.path(),
        &["termination", "-", "--dialect", "ari", "--timeout", "0.01"],
    );
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let _kept_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stdout[..]),
        (Some(3), &b"MAYBE\n"[..])
    );
}
