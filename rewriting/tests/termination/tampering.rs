//! The checker rejects each way of breaking a side condition.
//!
//! Symbols are numbered in the order in which their first occurrences end.

use phi_rewriting::termination::{Certificate, WORK};
use phi_semantics::Deadline;
use serde_json::{Value, json};

use crate::question;

const TOYAMA: &str = "f(a,b,x) -> f(x,x,x)  g(x,y) -> x  g(x,y) -> y";

fn check(rules: &str, certificate: Value) -> Result<(), String> {
    let certificate: Certificate =
        serde_json::from_value(certificate).map_err(|e| e.to_string())?;
    let answer = question(rules).check(certificate, &Deadline::default());
    answer.map(drop).map_err(|fault| fault.to_string())
}

#[track_caller]
fn refused(rules: &str, evidence: Value, cause: &str) {
    let fault = check(rules, json!({"version": 1, "evidence": evidence})).unwrap_err();
    assert!(fault.contains(cause), "{fault}");
}

/// One inference on the dependency pairs.
fn on_pairs(inference: Value) -> Value {
    json!({"terminates": ["dependency_pairs", inference]})
}

/// The operation `constant + coefficient * x1`.
fn linear(constant: i64, coefficient: i64) -> Value {
    let mut sum = vec![json!({"coefficient": constant, "factors": []})];
    sum.extend(
        (coefficient != 0).then(|| json!({"coefficient": coefficient, "factors": [[0, 0]]})),
    );
    json!([[sum]])
}

/// What removes the first rule or pair by these operations, and then perhaps a path order.
fn order(operations: Value, path: Value) -> Value {
    let algebra = json!({"dimension": 1, "operations": operations});
    json!({"order": {"algebra": algebra, "path": path}, "removed": [0]})
}

fn removal(operations: Value) -> Value {
    json!({"terminates": [{"rule_removal": order(operations, Value::Null)}]})
}

#[test]
fn a_proof_must_be_whole() {
    refused("a -> a", json!({"terminates": []}), "still open");
    refused(
        "a -> a",
        json!({"terminates": ["dependency_pairs"]}),
        "still open",
    );
    refused(
        "a -> a",
        json!({"terminates": ["innermost"]}),
        "no dependency pairs yet",
    );
    refused("a -> b", on_pairs(json!("innermost")), "nothing is left");
    refused(
        "a -> b  b ->= a",
        json!({"terminates": ["dependency_pairs"]}),
        "still open",
    );
    refused(
        "a -> x",
        json!({"terminates": ["dependency_pairs"]}),
        "proper rules",
    );
}

#[test]
fn a_newer_version_is_refused() {
    let certificate = |version| json!({"version": version, "evidence": {"terminates": []}});
    assert_eq!(check("", certificate(1)), Ok(()));
    assert_eq!(check("", certificate(2)), Ok(()));
    assert!(
        check("", certificate(3))
            .unwrap_err()
            .contains("has version 3")
    );
}

#[test]
fn interpretations_must_be_monotone() {
    let rules = "a -> b  f(b) ->= f(a)";
    let with = |f| removal(json!({"f0": linear(1, 0), "f2": f}));
    refused(rules, with(linear(0, 0)), "not strictly monotone");
    refused(rules, with(linear(-1, 1)), "not strictly monotone");
    refused(rules, with(linear(1, -1)), "negative");
    refused(rules, with(linear(0, 1)), "does not decrease");
    let maximum = json!([[linear(0, 1)[0][0], linear(1, 0)[0][0]]]);
    refused(rules, with(maximum), "not strictly monotone");
    refused("a -> a", removal(json!({})), "only weakly");
    refused(
        "a -> b",
        removal(json!({"f0": linear(1, 1)})),
        "does not have",
    );
    refused("a -> b", removal(json!({"f0": []})), "wrong length");
}

#[test]
fn numbers_neither_wrap_nor_go_below_zero() {
    let huge = json!({"f0": linear(1, i64::MAX)});
    refused("f(x) -> f(f(f(x)))", removal(huge), "too large");
    let down = order(
        json!({"f0#": linear(0, 1), "f1": linear(-1, 1)}),
        Value::Null,
    );
    refused(
        "f(x) -> f(p(x))",
        on_pairs(json!({"reduction_pair": down})),
        "only weakly",
    );
}

#[test]
fn usable_rules_must_not_increase() {
    let by = order(
        json!({"f0": linear(1, 0), "f1#": linear(0, 1)}),
        Value::Null,
    );
    let proof = on_pairs(json!({"reduction_pair": by}));
    refused("f(a) -> f(b)  b -> a", proof, "a usable rule");
}

#[test]
fn a_status_must_fit_its_symbol_and_its_operation() {
    let with = |operation, arguments| {
        let status = json!({"ranked": {"rank": 0, "arguments": arguments, "multiset": false}});
        let by = order(json!({"f0": operation}), json!({"f0": status}));
        json!({"terminates": [{"rule_removal": by}]})
    };
    let rules = "f(f(x)) -> f(x)";
    let sound = json!({"version": 1, "evidence": with(linear(0, 1), json!([0]))});
    assert_eq!(check(rules, sound), Ok(()));
    refused(rules, with(linear(0, 0), json!([0])), "may outweigh");
    refused(rules, with(linear(0, 1), json!([0, 0])), "repeats");
    refused(
        rules,
        with(linear(1, 1), json!([])),
        "not strictly monotone",
    );
}

#[test]
fn the_graph_must_keep_every_cycle() {
    let graph = |components| on_pairs(json!({"graph": {"components": components}}));
    refused(TOYAMA, graph(json!([])), "in no component");
    refused(
        "a -> b  b -> a",
        graph(json!([[0], [1]])),
        "in no component",
    );
    refused("a -> a", graph(json!([[0, 7]])), "does not exist");
}

#[test]
fn a_projection_must_give_subterms() {
    let on = |i| on_pairs(json!({"subterm": {"projection": {"f1#": i}, "removed": [0]}}));
    let rules = "f(s(x),y) -> f(y,s(x))";
    for argument in 0..3 {
        refused(rules, on(argument), "does not decrease");
    }
    refused("f(s(x)) -> f(s(x))", on(0), "only weakly");
}

#[test]
fn transformations_keep_their_side_conditions() {
    let by = |by: Value| json!({"transformation": {"pair": 0, "by": by}});
    refused(TOYAMA, on_pairs(json!("innermost")), "two normal forms");
    refused(
        "f(a) -> f(a)  a -> b",
        on_pairs(json!("innermost")),
        "overlaps",
    );
    refused(TOYAMA, on_pairs(by(json!("narrowing"))), "not linear");
    refused(
        "f(x) -> f(x)",
        on_pairs(by(json!("narrowing"))),
        "no step in between",
    );
    let rewriting = by(json!({"rewriting": {"position": [0], "rule": 1}}));
    let rules = "f(b) -> f(a)  a -> c  a -> b  b -> c";
    refused(rules, on_pairs(rewriting.clone()), "not yet innermost");
    let proof = json!({"terminates": ["dependency_pairs", "innermost", rewriting]});
    refused(
        "f(x) -> f(a)  a -> c  a -> b  b -> c",
        proof,
        "usable rules overlap",
    );
}

#[test]
fn a_loop_must_be_steps_that_come_back() {
    let with = |start, rule, end| {
        let step = json!({"position": [], "rule": rule});
        json!({"loops": {"start": start, "steps": [[step, end]], "position": []}})
    };
    refused("a -> b", with("f0", 0, "f0"), "does not give");
    refused("a -> b", with("f0", 9, "f1"), "does not give");
    refused("a -> b", with("f0", 0, "f1"), "not hold an instance");
    refused(
        "a -> b  b ->= b",
        with("f1", 1, "f1"),
        "no step by a strict rule",
    );
    refused("f(x) -> f(x)", with("f0(f7)", 0, "f0(f7)"), "ill-formed");
    let empty = json!({"loops": {"start": "f0", "steps": [], "position": []}});
    refused("a -> b", empty, "no step");
}

/// Whatever number in a proof is changed, the checker gives an answer, and usually a refusal.
#[test]
fn changed_numbers_never_upset_the_checker() {
    let rules = "p(s(x)) -> x  f(s(x),y) -> f(p(s(x)),g(y,y))  g(s(x),y) -> g(y,x)  \
        h(x,k(y,z)) -> k(h(x,y),h(x,z))  h(k(x,y),z) -> h(z,x)";
    let answer = question(rules).decide(WORK, &Deadline::default());
    let text = serde_json::to_string(&answer.certificate.unwrap()).unwrap();
    let mut refusals = 0;
    for (at, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
        for new in ["0", "2", "9223372036854775807"] {
            let changed = format!("{}{new}{}", &text[..at], &text[at + 1..]);
            refusals += usize::from(check(rules, serde_json::from_str(&changed).unwrap()).is_err());
        }
    }
    assert!(refusals > 50, "{refusals}");
}
