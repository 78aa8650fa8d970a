//! Files and includes.

use std::fs;
use std::sync::Arc;

use phi_semantics::{Diagnostics, Program};

use crate::messages;

/// Writes some files, and loads the first.
fn load(files: &[(&str, &[u8])]) -> Result<Arc<Program>, Diagnostics> {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("lib")).unwrap();
    for (name, bytes) in files {
        fs::write(root.path().join(name), bytes).unwrap();
    }
    Program::load(&root.path().join(files[0].0))
}

fn clauses(program: &Program) -> usize {
    program
        .predicates()
        .map(|id| program[id].clauses.len())
        .sum()
}

#[test]
fn includes_are_relative_read_once_and_bring_their_operators() {
    let program = load(&[
        (
            "main.phi",
            b"include('lib/a.phi'). :- include('lib/b'). p(x to y).",
        ),
        (
            "lib/a.phi",
            b"include('b.phi'). include('../main.phi'). p(a).",
        ),
        ("lib/b.phi", b"op(300,xfx,to). p(b)."),
    ]);
    assert_eq!(clauses(&program.unwrap()), 3);
}

#[test]
fn an_error_names_the_included_file() {
    let errors = load(&[
        ("main.phi", b"include('lib/a.phi')."),
        ("lib/a.phi", b"\np(."),
    ])
    .unwrap_err();
    let location = errors.items()[0].location.as_ref().unwrap();
    assert!(location.to_string().ends_with("a.phi:2:3"), "{location}");
}

#[test]
fn a_missing_include_is_the_only_error() {
    let errors = load(&[("main.phi", b"include('gone.phi'). pred p(nat). p(z).")]).unwrap_err();
    assert!(matches!(messages(&errors)[..], [only] if only.contains("gone.phi")));
}

#[test]
fn a_byte_order_mark_and_any_line_ends_are_accepted() {
    let program = load(&[("main.phi", b"\xef\xbb\xbf% one\rp(a).\r\n% two\np(b).")]);
    assert_eq!(clauses(&program.unwrap()), 2);
}

#[test]
fn invalid_utf8_is_an_error_at_its_place() {
    let errors = load(&[("main.phi", b"p(a).\r\np(caf\xe9).")]).unwrap_err();
    let location = errors.items()[0].location.as_ref().unwrap();
    assert_eq!(messages(&errors), ["this is not valid UTF-8"]);
    assert_eq!((location.line, location.column), (2, 6));
}

#[test]
fn a_file_includes_only_its_own_dialect() {
    let prolog = load(&[("a.PL", b":- [b]. p(1)."), ("b.pl", b"p(1+2).")]).unwrap();
    assert_eq!((clauses(&prolog), prolog.functions().len()), (2, 0));
    for (first, second) in [("a.phi", "b.pl"), ("a.pl", "b.phi")] {
        let text = format!(":- include('{second}').");
        let errors = load(&[(first, text.as_bytes()), (second, b"p.")]).unwrap_err();
        assert!(messages(&errors)[0].ends_with("cannot include each other"));
    }
}
