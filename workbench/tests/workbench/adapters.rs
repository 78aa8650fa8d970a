//! Protocol 2 and the search for faults. Shell scripts stand in for engines, except in the tests
//! that are ignored.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use phi_corpus::Choices;
use phi_corpus::deep::{Datalog, Feature, Fragment};
use phi_workbench::explain::ThreeValued;
use phi_workbench::{Input, OracleOptions, Program, Query};
use serde_json::Value;

use crate::shell::{folder, phi, run};

const PLAIN: &str = r#""languages":["datalog"],"tabling":true,"ends":true"#;

/// An adapter that runs `script` for each request, which is in `$line`.
fn adapter(declared: &str, script: &str) -> String {
    format!(
        "echo '{{\"protocol\":2,\"name\":\"toy\",\"version\":\"1.5\",{declared}}}'\nwhile read -r line; do\n{script}\ndone\n"
    )
}

/// The exit code and the result of a search in `files`.
fn search(files: &Path, command: &str, flags: &str) -> (i32, Value) {
    let mut arguments = vec![
        "fuzz",
        "--against-adapter",
        command,
        "--jobs=1",
        "--format=json",
    ];
    arguments.extend(flags.split_whitespace());
    let (code, json, errors) = run(files, &arguments);
    let json: Value = serde_json::from_str(&json).expect(&errors);
    (code, json["results"][0].clone())
}

fn search_toy(declared: &str, script: &str, flags: &str) -> (i32, Value) {
    search(
        folder(&[("toy", &adapter(declared, script))]).path(),
        "sh toy",
        flags,
    )
}

fn signatures(result: &Value) -> Vec<&str> {
    let causes = result["causes"].as_array().unwrap().iter();
    causes.map(|it| it["signature"].as_str().unwrap()).collect()
}

const SILENT: &str = r#"echo '{"tuples":[]}'"#;

#[test]
fn a_fault_is_shrunk_counted_and_reproduced_without_phi() {
    let files = folder(&[("toy", &adapter(PLAIN, SILENT))]);
    let files = files.path();
    let (code, result) = search(files, "sh toy", "--cases 5 --scale 3");
    assert_eq!(
        (code, signatures(&result)),
        (1, vec!["toy: missing answer on plain clauses"])
    );
    let cause = &result["causes"][0];
    assert_eq!(
        (&cause["count"], &cause["program"]),
        (&5.into(), &"answer(0).\n".into())
    );

    let saved = files.join(cause["saved"].as_str().unwrap());
    let read = |name| fs::read_to_string(saved.join(name)).unwrap();
    let again = Command::new("sh")
        .arg(saved.join("run.sh"))
        .current_dir(files)
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8(again.stdout).unwrap(),
        read("printed.txt")
    );
    assert!(read("printed.txt").ends_with("{\"tuples\":[]}\n"));
    assert_eq!(read("expected.txt"), "answer(0)\n");
    let page = read("README.md");
    assert!(
        page.starts_with("# toy 1.5: missing answer") && page.contains("holds"),
        "{page}"
    );

    // Programs that failed for known causes are no agreement.
    let (code, result) = search(
        files,
        "sh toy",
        "--cases 5 --scale 3 --known phi-findings/toy-causes.txt",
    );
    assert_eq!(
        (
            code,
            &result["causes"][0]["known"],
            &result["causes"][0]["count"]
        ),
        (3, &true.into(), &5.into())
    );
}

#[test]
fn crashes_errors_and_hangs_are_the_engines_faults() {
    for (script, signature) in [
        (
            "echo \"Assertion 0x$$ failed\" >&2; kill -ABRT $$",
            "toy: crash: Assertion failed",
        ),
        (
            r#"echo '{"error":"no index on p3 at line 17"}'"#,
            "toy: error: no index on at line",
        ),
        (r#"echo '{"late":true}'"#, "toy: hang on plain clauses"),
    ] {
        let (code, result) = search_toy(PLAIN, script, "--cases 2 --scale 1");
        assert_eq!((code, signatures(&result)), (1, vec![signature]));
        assert_eq!(result["causes"][0]["program"], "answer(0).\n");
    }
}

#[test]
fn an_engine_that_promises_no_end_is_only_slow() {
    let (code, result) = search_toy(
        r#""languages":["control"]"#,
        "sleep 600",
        "--cases 1 --run-timeout 0.05",
    );
    assert_eq!(
        (code, &result["slow"][0], signatures(&result)),
        (3, &0.into(), vec![])
    );
}

#[test]
fn an_adapters_mistake_is_no_finding() {
    for script in [
        "echo '{oops}'",
        "echo '{}'",
        r#"echo '{"tuples":[[1,2,3,4,5,6,7,8,9]]}'"#,
        r#"echo '{"mistake":"no rule for this"}'"#,
        r#"printf 'Traceback (most recent call last):\n  File "toy", line 1\nKeyError: 3\n' >&2; exit 1"#,
    ] {
        let (code, result) = search_toy(PLAIN, script, "--cases 1");
        assert_eq!((code, signatures(&result)), (2, vec![]), "{script}");
        assert_eq!(result["mistakes"].as_object().unwrap().len(), 1);
    }
    let (code, result) = search_toy(PLAIN, r#"echo '{"declined":"too wide"}'"#, "--cases 3");
    assert_eq!((code, &result["declined"]["too wide"]), (3, &3.into()));
}

#[test]
fn a_failure_that_needs_earlier_programs_is_set_apart() {
    let script =
        r#"[ "$used" ] && echo '{"error":"stale"}' || echo '{"declined":"new"}'; used=yes"#;
    let (code, result) = search_toy(PLAIN, script, "--cases 2 --scale 1");
    assert_eq!(
        (code, &result["unrepeatable"][0], signatures(&result)),
        (3, &1.into(), vec![])
    );
}

#[test]
fn a_fault_is_put_down_to_the_option_that_it_needs() {
    let declared = format!(r#"{PLAIN},"options":[["fast"],["idle","spare"]]"#);
    let script =
        format!(r#"case $line in *'"fast"'*) {SILENT} ;; *) echo '{{"declined":"no"}}' ;; esac"#);
    let (_, result) = search_toy(&declared, &script, "--cases 20 --scale 1");
    assert_eq!(signatures(&result), ["toy: missing answer under fast"]);
    let (_, result) = search_toy(PLAIN, &script, "--cases 2 --scale 1 --engine-flag fast");
    assert_eq!(result["causes"][0]["count"], 2);
}

#[test]
fn control_is_judged_on_the_sequence() {
    let (code, result) = search_toy(r#""languages":["control"]"#, SILENT, "--cases 3");
    assert_eq!(
        (code, signatures(&result)[0]),
        (1, "toy: wrong sequence on plain clauses")
    );
    assert_eq!(
        result["causes"][0]["reason"],
        "it gives nothing, and not answer"
    );
}

#[test]
fn bad_greetings_flags_and_files_are_refused() {
    let files = folder(&[
        ("toy", &adapter(PLAIN, SILENT)),
        (
            "typo",
            &adapter(r#""languages":["datalog"],"features":["negashun"]"#, SILENT),
        ),
        ("new.txt", "phi-causes 2\n"),
        (
            "odd.txt",
            "\u{feff}phi-causes 1\r\n\r\n# a note\r\nwhat\r\n",
        ),
    ]);
    for (command, flags, words) in [
        ("exit 7", "", "did not greet"),
        ("echo '{\"protocol\":3}'", "", "must be 2"),
        ("sh typo", "", "unknown variant `negashun`"),
        (
            "sh toy",
            "--profile control",
            "does not take programs in the language `control`",
        ),
        (
            "sh toy",
            "--profile trees",
            "the profile `trees` is not for",
        ),
        (
            "sh toy",
            "--known new.txt",
            "new.txt:1:12: this phi reads causes of version 1",
        ),
        (
            "sh toy",
            "--known odd.txt",
            "odd.txt:4:1: expected a signature",
        ),
        ("sh toy", "--scale 61", "1..=60"),
    ] {
        let mut arguments = vec!["fuzz", "--against-adapter", command];
        arguments.extend(flags.split_whitespace());
        let (code, _, errors) = run(files.path(), &arguments);
        assert!(code == 2 && errors.contains(words), "{flags}: {errors}");
    }
    let output = phi(files.path(), &["fuzz", "--against", "z3"])
        .env("PATH", "")
        .output()
        .unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(
        errors.contains("`python3 -m pip install z3-solver`"),
        "{errors}"
    );
}

#[test]
fn a_users_program_reaches_an_adapter_in_a_safe_order() {
    let program =
        "port(oban). port(mull). shut(mull).\nopen(Port) :- not shut(Port), port(Port).\n";
    let declared = format!(r#"{PLAIN},"features":["symbols","negation"]"#);
    let diff = |declared: &str, port: &str| {
        let script = format!(
            r#"case $line in *'(X), \\+ p'*) echo '{{"tuples":[["c_{port}"]]}}' ;; *) exit 1 ;; esac"#
        );
        let files = folder(&[("a.phi", program), ("toy", &adapter(declared, &script))]);
        let (code, said, errors) = run(
            files.path(),
            &["diff", "a.phi", "open(P)", "--against-adapter", "sh toy"],
        );
        (code, said + &errors)
    };
    assert_eq!(
        [diff(&declared, "oban").0, diff(&declared, "mull").0],
        [0, 1]
    );
    let (code, said) = diff(PLAIN, "oban");
    assert!(
        code == 2 && said.contains("it lacks the feature `symbols`"),
        "{said}"
    );
}

#[test]
fn a_clause_that_a_prolog_rejects_is_an_error_with_its_message() {
    let engine = "#!/bin/sh\n! grep -q p_tea program.pl || echo 'ERROR: too many registers' >&2\necho exhausted\n";
    let files = folder(&[("a.phi", "tea(1)."), ("gprolog", engine)]);
    fs::set_permissions(
        files.path().join("gprolog"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    let path = format!(
        "{}:{}",
        files.path().display(),
        std::env::var("PATH").unwrap()
    );
    let mut diff = phi(
        files.path(),
        &["diff", "a.phi", "tea(N)", "--against", "gprolog"],
    );
    let output = diff.env("PATH", path).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && errors.contains("too many registers"),
        "{errors}"
    );
}

#[test]
fn a_slow_engine_is_not_taken_for_the_death_of_a_campaign() {
    let engine = "sleep 1; echo undecided";
    let flags = [
        "fuzz",
        "--against-command",
        engine,
        "--timeout",
        "1.5",
        "--run-timeout",
        "9",
    ];
    let (code, _, errors) = run(folder(&[]).path(), &flags);
    assert!(code == 3 && !errors.contains("died"), "{errors}");
}

#[test]
fn a_saved_case_keeps_its_limit_on_steps() {
    let files = folder(&[
        ("a.phi", "down(0). down(N) :- N > 0, down(N-1)."),
        (
            "a.ron",
            r#"(version: 1, program: "a.phi", cases: [(goal: "down(50)", steps: 9, expect: Count(1))])"#,
        ),
    ]);
    assert_eq!(run(files.path(), &["test", "a.ron"]).0, 3);
    let flags = [
        "--profile=datalog",
        "--disagreements=1",
        "--jobs=1",
        "--search-steps=77",
        "--save=found",
    ];
    run(
        files.path(),
        &[&["fuzz", "--against-command", "echo exhausted"][..], &flags].concat(),
    );
    let mut saved = fs::read_dir(files.path().join("found")).unwrap();
    assert!(saved.any(|it| {
        fs::read_to_string(it.unwrap().path())
            .unwrap()
            .contains("steps: 77, ")
    }));
}

#[test]
fn an_export_spells_a_name_as_phi_reads_it() {
    let files = folder(&[("a.pl", "drink('café').")]);
    let (_, export, _) = run(
        files.path(),
        &["export", "a.pl", "drink(D)", "--to", "swipl"],
    );
    let spelt = export
        .split_once(" is ")
        .unwrap()
        .1
        .split_once('/')
        .unwrap()
        .0;
    assert_eq!(
        run(files.path(), &["solve", "a.pl", &format!("drink({spelt})")]).0,
        0,
        "{export}"
    );
}

#[test]
fn deep_programs_are_deep_and_phis_engine_agrees_on_them() {
    let (code, json, _) = run(
        folder(&[]).path(),
        &["fuzz", "--profile=deep", "--cases=150", "--format=json"],
    );
    let json: Value = serde_json::from_str(&json).unwrap();
    let result = &json["results"][0];
    assert!(
        code == 0 && result["agreed"].as_u64().unwrap() > 140,
        "{result}"
    );
    for (property, least) in [
        ("an answer", 140),
        ("over 10 rounds", 20),
        ("recursion matters", 75),
        ("a random rule matters", 110),
        ("an aggregate", 10),
    ] {
        let count = result["shares"]["datalog"]["having"][property]
            .as_u64()
            .unwrap();
        assert!(count >= least, "{property}: {count}");
    }
}

#[test]
fn the_generators_well_founded_model_is_the_oracles() {
    use Feature::{Equality, Negation, Order, Recursion, Symbols, Unstratified};
    let fragment = Fragment {
        features: [Equality, Negation, Order, Recursion, Symbols, Unstratified].into(),
        integers: (-9, 99),
    };
    let files = folder(&[]);
    let mut input = Input::new(files.path().join("a.pl"));
    input.well_founded = true;
    let mut with_undefined = 0;
    for case in 0..200 {
        let program = Datalog::grow(&fragment, 4, &mut Choices::from_seed(3, case));
        assert!(
            program.is_valid() && fragment.lacks(&program).is_none(),
            "{}",
            program.text()
        );
        let answers = program.answers().unwrap();
        fs::write(&input.path, program.text()).unwrap();
        let names: Vec<_> = (0..program.relations[program.answer].len())
            .map(|it| format!("A{it}"))
            .collect();
        let query = Query::parse(
            &Program::read(&input).unwrap(),
            &format!("answer({})", names.join(",")),
        )
        .unwrap();
        let model = ThreeValued::of(&query, &OracleOptions::default()).unwrap();
        let line = |prefix: &str, row: &[_]| {
            let equations = names
                .iter()
                .zip(row)
                .map(|(name, &it)| format!("{name} = {}", program.print(it)));
            prefix.to_owned() + &equations.collect::<Vec<_>>().join(", ")
        };
        let undefined = answers.undefined.iter().map(|it| line("undefined: ", it));
        let mut own: Vec<_> = answers
            .truths
            .iter()
            .map(|it| line("", it))
            .chain(undefined)
            .collect();
        let printed = model.to_string();
        let mut oracles: Vec<_> = printed.lines().filter(|it| *it != "no").collect();
        own.sort();
        oracles.sort();
        assert!(model.complete && own == oracles, "{}", program.text());
        with_undefined += usize::from(!answers.undefined.is_empty());
    }
    assert!(with_undefined >= 5, "{with_undefined}");
}

#[test]
#[ignore = "it needs python3"]
fn an_engine_that_stops_after_ten_rounds_is_caught() {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/examples/rounds.py");
    let search = |rounds| {
        let command = format!("python3 '{}' {rounds}", script.display());
        search(
            folder(&[]).path(),
            &command,
            "--cases 20 --scale 3 --disagreements 1 --run-timeout 20",
        )
    };
    assert_eq!(search(1000).0, 0);
    assert_eq!(
        signatures(&search(10).1),
        ["rounds: missing answer on recursion"]
    );
}

/// Each block of shell on the page is followed by lines that it prints.
#[test]
#[ignore = "it needs the engines that .ci/run installs"]
fn each_fault_in_the_manual_shows_in_the_engine_alone() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/reference/engine-faults.md");
    let page = fs::read_to_string(page).unwrap().replace('\r', "");
    let faults: Vec<_> = page.split("\n### ").skip(1).collect();
    assert!(page.contains(&format!("these {} faults", faults.len())));
    for fault in faults {
        let block = |opening| {
            fault
                .split_once(opening)
                .unwrap()
                .1
                .split_once("```")
                .unwrap()
                .0
        };
        let files = folder(&[]);
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", block("```sh\n")])
            .current_dir(files.path())
            .output()
            .unwrap();
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let mut rest = printed.lines();
        let shows = |line: &str| {
            rest.any(|it| {
                it.trim() == line
                    || line
                        .strip_suffix(" ..")
                        .is_some_and(|start| it.contains(start))
            })
        };
        assert!(block("```text\n").lines().all(shows), "{fault}\n{printed}");
    }
}
