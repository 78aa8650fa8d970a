//! The checker rejects each way of breaking a recurrence, a ranking, a translation, or a proof about
//! innermost steps. Most of the rules here do not terminate, so a proof that held would be a lie.

use phi_rewriting::termination::{Question, WORK};
use phi_semantics::Deadline;
use serde_json::{Value, json};

use crate::question;

const TOYAMA: &str = "f(a,b,x) -> f(x,x,x)  g(x,y) -> x  g(x,y) -> y";
const SHUTTLE: &str = "f(s(x),y) -> f(x,s(y))  f(0,y) -> f(s(y),0)";
const GREATER: &str = "gt(s(x),0) -> yes  gt(s(x),s(y)) -> gt(x,y)";

fn proof(question: &Question) -> Value {
    let answer = question.decide(WORK / 10, &Deadline::default());
    json!(answer.certificate.expect(&answer.explanation))["evidence"].take()
}

fn check(question: &Question, evidence: &Value) -> Result<(), String> {
    let certificate = serde_json::from_value(json!({"version": 2, "evidence": evidence})).unwrap();
    let answer = question.check(certificate, &Deadline::default());
    answer.map(drop).map_err(|fault| fault.to_string())
}

#[track_caller]
fn refused(question: &Question, evidence: &Value, cause: &str) {
    let fault = check(question, evidence).unwrap_err();
    assert!(fault.contains(cause), "{fault}");
}

fn with(evidence: &Value, pointer: &str, new: Value) -> Value {
    let mut changed = evidence.clone();
    *changed.pointer_mut(pointer).expect(pointer) = new;
    changed
}

#[test]
fn a_recurrence_needs_true_lemmas_and_true_steps() {
    let asked = question(SHUTTLE);
    let honest = proof(&asked);
    let lemma = |index, constant| {
        let instance = json!({"terms": [], "counts": [{"constant": constant, "counters": [0]}]});
        json!([{"by": {"lemma": index}, "position": [], "instance": instance}])
    };
    for (pointer, new, cause) in [
        ("lemmas/0/claim/right", json!("f1(x1,x0)"), "fails at 0"),
        ("lemmas/0/moves", json!([]), "fails at n + 1"),
        ("lemmas/0/moves", lemma(0, 1), "not yet proved"),
        ("lemmas/0/moves", lemma(1, 0), "not yet proved"),
        ("moves", json!([]), "no step by a strict rule"),
        ("moves/0/position", json!([0]), "does not apply"),
        ("again/counts/0/constant", json!(7), "not hold an instance"),
        ("again/counts/0/constant", json!(u64::MAX), "too large"),
        ("again/counts/0/counters", json!([9]), "no such counter"),
        ("contexts", json!([]), "no such context"),
        ("contexts/0", json!("x0"), "not a ground term with holes"),
        ("contexts/0", json!("f2"), "not a ground term with holes"),
        (
            "contexts/0",
            json!("f1(x0,x1)"),
            "not a ground term with holes",
        ),
        ("contexts/0", json!("f8388608(x0)"), "has a tower"),
        ("contexts", json!(["f0(x0)", "f9(x0)"]), "ill-formed"),
    ] {
        refused(
            &asked,
            &with(&honest, &format!("/recurs/{pointer}"), new),
            cause,
        );
    }
    let ends = "f(s(x),y) -> f(x,s(y))  f(0,y) -> g(s(y),0)";
    refused(&question(ends), &honest, "does not apply");
    refused(&asked.innermost(), &honest, "may not be innermost");
}

#[test]
fn a_ranking_needs_true_relations_and_a_bound() {
    let counting = |rule: &str| question(&format!("{GREATER}  {rule}")).innermost();
    let asked = counting("f(yes,x,y) -> f(gt(x,y),x,s(y))");
    let honest = proof(&asked);
    let steps = honest["terminates_innermost"].as_array().unwrap();
    let index = steps
        .iter()
        .position(|it| it.get("ranking").is_some())
        .unwrap();
    for (pointer, new, cause) in [
        ("sizes/measure/f0", json!([-1, 1]), "may be negative"),
        ("sizes/measure/f0", json!([1, 1, 1]), "not there"),
        ("sizes/measure/f0", json!([i64::MAX, i64::MAX]), "too large"),
        ("sizes/relations/f2", json!([]), "no case"),
        (
            "sizes/relations/f2/1",
            json!([[-2, 1, -1]]),
            "does not follow",
        ),
        // It is true of every rule, but not of a call that is stuck.
        (
            "sizes/relations/f2",
            json!([[[-1, 1, -1]]]),
            "does not follow",
        ),
        ("sizes/relations", json!({}), "no bound"),
        ("ranks/f4#", json!([0, 0, 0, -1]), "no bound"),
        ("ranks/f4#", json!([0, 0, 1]), "does not decrease"),
        ("bounded", json!([]), "removes nothing"),
        ("decreasing", json!([5]), "does not exist"),
    ] {
        let pointer = format!("/terminates_innermost/{index}/ranking/{pointer}");
        refused(&asked, &with(&honest, &pointer, new), cause);
    }
    refused(
        &counting("f(yes,x,y) -> f(gt(x,y),s(x),s(y))"),
        &honest,
        "does not decrease",
    );
    refused(
        &counting("f(yes,x,y) -> f(gt(s(y),y),x,s(y))"),
        &honest,
        "no bound",
    );
    refused(&asked, &json!({"terminates": steps}), "not yet innermost");
}

#[test]
fn a_ranking_leaves_both_of_its_cases_open() {
    let sizes = json!({"measure": {"f1": [1, 1]}, "relations": {}});
    let ranking =
        json!({"sizes": sizes, "ranks": {"f0#": [0, -1]}, "decreasing": [0], "bounded": [1]});
    let steps = json!(["dependency_pairs", {"ranking": ranking}, {"graph": {"components": []}}]);
    let asked = question("f(x) -> f(s(x))  g(a) -> g(b)").innermost();
    refused(
        &asked,
        &json!({"terminates_innermost": steps}),
        "still open",
    );
}

#[test]
fn innermost_proofs_and_loops_keep_to_their_question() {
    let (full, innermost) = (question(TOYAMA), question(TOYAMA).innermost());
    refused(&full, &proof(&innermost), "only about innermost steps");
    refused(&innermost, &proof(&full), "may not be innermost");

    // The first round is innermost, but the third has the redex s(s(x)) inside.
    let growing = "f(x) -> f(s(x))  s(s(x)) -> a";
    let step = json!({"position": [], "rule": 0});
    let found =
        json!({"loops": {"start": "f0(x0)", "steps": [[step, "f0(f1(x0))"]], "position": []}});
    assert_eq!(check(&question(growing), &found), Ok(()));
    refused(
        &question(growing).innermost(),
        &found,
        "may not be innermost",
    );
    assert_eq!(
        check(&question("f(x) -> f(s(x))").innermost(), &found),
        Ok(())
    );
}

fn order(operations: &[(&str, i64, i64)]) -> Value {
    let each = operations.iter().map(|&(name, constant, coefficient)| {
        let mut sum = vec![json!({"coefficient": constant, "factors": []})];
        sum.extend(
            (coefficient > 0).then(|| json!({"coefficient": coefficient, "factors": [[0, 0]]})),
        );
        (name, json!([[sum]]))
    });
    json!({"algebra": {"dimension": 1, "operations": each.collect::<Value>()}, "path": null})
}

#[test]
fn removing_a_rule_forgets_that_steps_are_innermost() {
    // Without the rule for a, f(a) is an innermost redex.
    let removal = json!({"order": order(&[("f0", 1, 0), ("f1", 0, 1)]), "removed": [1]});
    let steps =
        json!([{"rule_removal": removal}, "dependency_pairs", {"graph": {"components": []}}]);
    let asked = question("f(a) -> f(a)  a -> b").innermost();
    refused(
        &asked,
        &json!({"terminates_innermost": steps}),
        "in no component",
    );
}

#[test]
fn usable_rules_go_only_by_a_monotone_order() {
    let asked = question("f(a) -> f(b)  b -> a");
    let steps = |order| json!(["dependency_pairs", {"usable_rules": {"order": order}}]);
    let blind = steps(order(&[("f2", 1, 0)]));
    refused(
        &asked,
        &json!({"terminates": blind}),
        "not strictly monotone",
    );
    let rising = steps(order(&[("f2", 1, 0), ("f1#", 0, 1)]));
    refused(&asked, &json!({"terminates": rising}), "does not decrease");
    let level = steps(order(&[("f1#", 0, 1)]));
    refused(&asked, &json!({"terminates": level}), "still open");
    refused(
        &asked.innermost(),
        &json!({"terminates_innermost": level}),
        "chains are innermost",
    );
}

#[test]
fn merging_and_uncurrying_lose_no_step() {
    let then_no_cycle =
        |first| json!({"terminates": [first, "dependency_pairs", {"graph": {"components": []}}]});
    let merging = |names| then_no_cycle(json!({"merging": names}));
    refused(
        &question("f(a) -> f(b)"),
        &merging(["f0", "f2"]),
        "in no component",
    );
    refused(
        &question("f(a) -> f(b)"),
        &merging(["f0", "f1"]),
        "no such constant",
    );
    let uncurrying = |name| then_no_cycle(json!({"uncurrying": name}));
    refused(
        &question("@(x,a) -> @(f,a)"),
        &uncurrying("f1"),
        "applies a variable",
    );
    refused(&question("f(x) -> a"), &uncurrying("f0"), "not binary");
    // It loops only because id may be given a second argument.
    let partial = "@(id,x) -> x  @(f,x) -> @(@(id,f),x)";
    refused(&question(partial), &uncurrying("f1"), "in no component");
}

/// The encoding of `rules` over `a`, `f/1` and `g/1`, in which `f` freezes its argument.
fn encoded(rules: &str) -> Question {
    question(&format!(
        "top(mark(x)) -> top(proper(x))  top(ok(x)) -> top(active(x))  proper(a) -> ok(a) \
         proper(f(x)) -> f(proper(x))  proper(g(x)) -> g(proper(x))  f(ok(x)) -> ok(f(x)) \
         g(ok(x)) -> ok(g(x))  active(g(x)) -> g(active(x))  g(mark(x)) -> mark(g(x))  {rules}"
    ))
}

#[test]
fn context_sensitive_proofs_count_what_may_thaw() {
    let encoding = json!({"mark": "f0", "top": "f1", "proper": "f2", "ok": "f3", "active": "f4", "frozen": [["f6", 0]]});
    let then =
        |step| json!({"terminates": [{"context_sensitive": encoding}, "dependency_pairs", step]});
    let no_cycle = then(json!({"graph": {"components": []}}));
    let stream = "active(a) -> mark(f(a))";
    let stream_with = |more: &str| encoded(&format!("{stream}  {more}"));
    assert_eq!(check(&encoded(stream), &no_cycle), Ok(()));
    let thaws = "active(f(x)) -> mark(x)";
    refused(&stream_with(thaws), &no_cycle, "in no component");
    let hides = encoded(&format!("active(a) -> mark(f(g(a)))  {thaws}"));
    refused(&hides, &no_cycle, "in no component");
    for more in [
        "active(f(x)) -> f(active(x))",
        "f(mark(x)) -> mark(f(x))",
        "active(g(x)) -> mark(active(x))",
        "active(g(x)) -> mark(y)",
        "b -> b",
    ] {
        refused(&stream_with(more), &no_cycle, "no part of the encoding");
    }
    let same = with(&no_cycle, "/terminates/0/context_sensitive/ok", json!("f0"));
    refused(&encoded(stream), &same, "not distinct");
    let narrowing = json!({"transformation": {"pair": 0, "by": "narrowing"}});
    for step in [
        json!("innermost"),
        narrowing,
        json!({"usable_rules": {"order": order(&[])}}),
    ] {
        refused(&stream_with(thaws), &then(step), "frozen");
    }

    // g(f(a)) -> g(a) -> g(f(a)), though the argument of g shrinks in the first step.
    let unfreezes = stream_with("active(g(f(x))) -> mark(g(x))");
    let part = json!({"graph": {"components": [[1], [0, 2]]}});
    let subterm = json!({"subterm": {"projection": {"f7#": 0}, "removed": [0]}});
    let by_order =
        json!({"reduction_pair": {"order": order(&[("f7#", 0, 1), ("f6", 1, 1)]), "removed": [0]}});
    for (step, cause) in [(subterm, "does not decrease"), (by_order, "a usable rule")] {
        let steps = json!([{"context_sensitive": encoding}, "dependency_pairs", part, step]);
        refused(&unfreezes, &json!({"terminates": steps}), cause);
    }
}

/// Whatever number is changed, the checker gives an answer, and often a refusal.
#[test]
fn changed_numbers_never_upset_the_checker() {
    let counting = question(&format!("{GREATER}  f(yes,x,y) -> f(gt(x,y),x,s(y))"));
    let selecting = encoded("active(a) -> mark(f(a))  active(g(f(x))) -> mark(x)");
    for asked in [question(SHUTTLE), counting, selecting] {
        let (text, mut refusals) = (proof(&asked).to_string(), 0);
        for (at, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
            for new in ["1", "3", "9223372036854775807"] {
                let changed = format!(
                    r#"{{"version":2,"evidence":{}{new}{}}}"#,
                    &text[..at],
                    &text[at + 1..]
                );
                if let Ok(certificate) = serde_json::from_str(&changed) {
                    refusals +=
                        usize::from(asked.check(certificate, &Deadline::default()).is_err());
                }
            }
        }
        assert!(refusals > 10, "{refusals}");
    }
}
