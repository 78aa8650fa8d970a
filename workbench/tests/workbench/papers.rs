//! Strategies written as text, and results as LaTeX, TikZ and DOT.

use std::fs;
use std::path::Path;
use std::process::Command;

use phi_rewriting::narrowing::{Expression, Strategy, strategy};
use phi_semantics::{Program, Query};
use phi_workbench::narrowing::{Settings, compare};
use tempfile::TempDir;

use crate::shell::{corpus, folder, run};

#[test]
fn an_expression_takes_the_steps_of_the_strategy_that_it_spells() {
    let names = [
        "unrestricted",
        "innermost",
        "outermost",
        "basic",
        "lazy",
        "normalising-basic",
    ];
    let spelt = [
        "every",
        "leftmost-innermost",
        "every-outermost-leftmost",
        "(basic)",
        "demanded",
        "normalising-every-basic",
    ];
    for file in ["basic", "berry", "outermost", "parallel_or", "partial"] {
        let text = fs::read_to_string(corpus().join(format!("../gallery/{file}.phi"))).unwrap();
        let queries = Query::written_in(&Program::parse("p.phi", &text).unwrap()).unwrap();
        let mut settings = Settings::default();
        (settings.limits.steps, settings.budget) = (30, 1000);
        for (name, text) in names.into_iter().zip(spelt) {
            let both: [&dyn Strategy; 2] = [
                strategy(name).unwrap(),
                &text.parse::<Expression>().unwrap(),
            ];
            let columns = compare(&queries[0], &both, &settings).unwrap().columns;
            let [named, written] =
                [0, 1].map(|it| format!("{:?}", columns[it].tree.as_ref().unwrap().nodes));
            assert_eq!(named, written, "{text} on {file}");
        }
    }
}

#[test]
fn each_word_and_operator_picks_its_calls() {
    let folder = folder(&[("p.phi", "f(X) ->> X. g ->> a.\n?- p(f(g), f(f(g))) = Y.")]);
    for (text, expected) in [
        ("rightmost-innermost", "1.2.1.1"),
        ("rightmost-outermost", "1.2"),
        ("rightmost", "1.2 1.2.1 1.2.1.1"),
        ("every-innermost", "1.1.1 1.2.1.1"),
        ("innermost + rightmost-outermost", "1.1.1 1.2"),
        ("demanded-innermost/rightmost-outermost", "1.2"),
        ("demanded/rightmost-outermost", "1.1"),
        ("rightmost-(innermost+outermost)", "1.1 1.1.1"),
    ] {
        let line = [
            "narrow",
            "p.phi",
            "--strategy",
            text,
            "--table",
            "--steps",
            "1",
            "--format",
            "json",
        ];
        let json: serde_json::Value = serde_json::from_str(&run(folder.path(), &line).1).unwrap();
        let nodes = json["results"][0]["columns"][0]["tree"]["nodes"]
            .as_array()
            .unwrap();
        let positions = nodes[1..]
            .iter()
            .map(|it| it["line"]["position"].as_str().unwrap());
        assert_eq!(positions.collect::<Vec<_>>().join(" "), expected, "{text}");
    }
}

#[test]
fn a_faulty_expression_is_refused_with_its_column() {
    for (text, cause) in [
        ("rightmost-inermost", "column 11, expected one of innermost"),
        ("(basic", "column 7, expected `)`"),
        ("basic)", "column 6, expected `-`"),
        ("basic-needed", "column 7, `needed`"),
        ("basic-normalising", "can only come first"),
        ("", "column 1"),
        (&"(".repeat(9999), "too deeply"),
    ] {
        let error = text.parse::<Expression>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// Every output, of a program whose names mean something to TeX or to Graphviz.
fn outputs() -> TempDir {
    let name = r#"'\\input{x}%$&#^_~"--<b>é λ`'"#;
    let program = format!(
        "f({name}) ->> [{name}].\nok({name}).\nboth(X) :- ok(X), \\+ ok(b), X = f(_) ; ok(X).\n\
         count(z).\ncount(s(N)) :- count(N), count(N).\n"
    );
    let folder = folder(&[("p_%.phi", &program)]);
    for line in [
        &[
            "narrow",
            "p_%.phi",
            "f(X) = Y",
            "--tree",
            "tree.tex",
            "--latex",
            "table.tex",
        ][..],
        &["narrow", "p_%.phi", "f(X) = Y", "--tree", "tree.dot"],
        &[
            "why",
            "p_%.phi",
            "both(X), count(s(s(s(z))))",
            "--latex",
            "why.tex",
        ],
    ] {
        let (code, _, said) = run(folder.path(), line);
        assert_eq!(code, 0, "{said}");
    }
    folder
}

#[test]
fn names_stay_text() {
    let folder = outputs();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let typed =
        r"\symbol{92}input\symbol{123}x\symbol{125}\symbol{37}\symbol{36}\symbol{38}\symbol{35}";
    for text in ["tree.tex", "table.tex", "why.tex"].map(read) {
        assert!(text.contains(typed) && !text.contains(r"\input{"), "{text}");
    }
    assert!(read("tree.dot").contains(r#"\\input{x}%$&amp;#^_~\"--"#));
    // A part that is used twice is drawn once.
    assert_eq!(
        read("why.tex").matches(r"}{\texttt{count(s(z))}}").count(),
        1
    );
}

#[test]
fn a_failure_has_no_inference_tree() {
    let folder = folder(&[("p.phi", "ok(a).")]);
    let (code, _, said) = run(
        folder.path(),
        &["why", "p.phi", "ok(b)", "--latex", "why.tex"],
    );
    assert!(
        code == 1 && said.contains("is not written") && !folder.path().join("why.tex").exists()
    );
}

fn succeeds(folder: &Path, program: &str, arguments: &[&str]) {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[test]
#[ignore = "it needs pdfLaTeX with TikZ, and Graphviz"]
fn the_outputs_compile_alone_and_in_a_paper() {
    let folder = outputs();
    let paper = r"\documentclass{article}\usepackage{tikz}\begin{document}
        \input{tree}\input{table}\input{why}\input{why}\end{document}";
    fs::write(folder.path().join("paper.tex"), paper).unwrap();
    for name in ["tree", "table", "why", "paper"] {
        succeeds(
            folder.path(),
            "pdflatex",
            &["-interaction=nonstopmode", "-halt-on-error", name],
        );
        assert!(folder.path().join(name).with_extension("pdf").exists());
    }
    succeeds(folder.path(), "dot", &["-Tsvg", "tree.dot"]);
}
