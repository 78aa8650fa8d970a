//! `spec` and `property`: how they are read, and that they take no name from a program.

use phi_semantics::{Claims, Implication, Program, Query};

use crate::{diagnose, messages, program};

fn claims(text: &str) -> Claims {
    Claims::written_in(&program(text)).unwrap_or_else(|errors| panic!("{errors}"))
}

fn inputs(implication: &Implication) -> Vec<&str> {
    let query = &implication.violation;
    let shown = query.shown[..implication.inputs].iter();
    shown.map(|id| &*query.variables[id.index()].name).collect()
}

#[test]
fn the_keywords_are_still_ordinary_names() {
    let text = "spec. spec(a). property(X) :- spec(X). property :- spec, spec = spec.
        spec(X, Y) :- X = property, Y = [spec, property - 1].";
    let found = claims(text);
    assert!(found.specifications.is_empty() && found.properties.is_empty());
    assert_eq!(program(text).written_predicates().len(), 5);

    let declared = "op(700, fx, spec). op(700, xfx, ==>). spec a. property ==> b. spec ->> 1.";
    assert_eq!(program(declared).written_predicates().len(), 2);
    assert!(claims(declared).properties.is_empty());
    assert_eq!(
        messages(&diagnose("spec(a b).")),
        ["expected `,` or `)`, found `b`"]
    );
}

#[test]
fn a_prolog_file_has_no_claims() {
    assert!(Program::parse("t.pl", "p(a). spec p(a).").is_err());
    assert!(Program::parse("t.pl", "spec(a). property(spec).").is_ok());
}

#[test]
fn claims_add_nothing_to_the_program() {
    let (plain, claiming) = (program("p(a)."), program("p(a). spec p(b). property p(c)."));
    assert_eq!(plain.predicates().len(), claiming.predicates().len());
    assert_eq!(plain.constructors().len(), claiming.constructors().len());
}

#[test]
fn a_variable_of_the_conclusion_alone_is_existential() {
    let found = claims(
        "e(a,b).
        property onward: e(X,Y), not e(Y,Z) ==> e(Y,W) ; e(_Any,X).
        property e(X,_Some).
        property true ==> e(X,Y).
        property(e(X,a) ; e(a,X)) ==> e(X,X).",
    );
    let each = found.properties.iter();
    let each: Vec<_> = each
        .map(|it| (inputs(&it.implication).join(""), it.existential.join("")))
        .collect();
    let expected = [("XY", "W"), ("X", ""), ("XY", ""), ("X", "")];
    assert_eq!(
        each,
        expected.map(|(all, some)| (all.to_owned(), some.to_owned()))
    );
    assert_eq!(found.properties[0].name.as_deref(), Some("onward"));
}

#[test]
fn a_program_may_have_its_own_arrow() {
    let found = claims("op(700, xfx, ==>). a ==> b. property (X ==> b) ==> X = a.");
    assert_eq!(inputs(&found.properties[0].implication), ["X"]);
}

#[test]
fn induction_assumes_the_specification_of_positive_premises_only() {
    let text = "p(a). q(X) :- p(X). q(X) :- not p(X). spec p(a). spec q(_).";
    let reaches_p = |query: &Query| {
        let mut reached = query.reachable().predicates.into_iter();
        reached.any(|id| query.program[id].name == "p")
    };
    let steps = &claims(text).specifications[1].clauses;
    assert_eq!(
        [0, 1].map(|at| reaches_p(&steps[at].violation)),
        [false, true]
    );
}

#[test]
fn faults_in_claims_are_faults_in_the_file() {
    for (text, message) in [
        ("p(a). spec q(a).", "the predicate `q/1` is not defined"),
        (
            "pred p(int). spec q(1).",
            "the predicate `q/1` is not declared",
        ),
        (
            "pred p(int). spec p(true).",
            "type mismatch: expected `int`, found `bool`",
        ),
        (
            "pred p(int). property p(X) ==> X = [].",
            "type mismatch: expected `int`, found `list(_)`",
        ),
        (
            "f(a) ->> a. spec f(X) ->> X.",
            "only a predicate can have a specification",
        ),
        (
            "p(a). spec X :- p(X).",
            "expected the form `spec name(X, Y) :- Goal.`",
        ),
        (
            "p(a). property p(X) ==> .",
            "expected a term, found a full stop",
        ),
        ("p(a). property ==> p(a).", "expected a term, found `==>`"),
        (
            "p(a). property p(X) p(X) ==> true.",
            "expected `==>`, found `p`",
        ),
    ] {
        assert_eq!(messages(&diagnose(text)), [message], "{text}");
    }
    let errors = Claims::written_in(&program("p(a). property p(X) ==> q(X).")).unwrap_err();
    assert_eq!(messages(&errors), ["the predicate `q/1` is not defined"]);
}

#[test]
fn quantifiers_override_the_default() {
    let found = claims(
        "e(a,b).
        property forall Z: e(X,Y) ==> e(Y,Z).
        property named: e(X,Y) ==> forall Z, _W: exists V: e(Z,V) ; e(_W,V).
        property exists Y: e(X,Y).
        property e(X,X) ==> exists Y: not e(X,Y).
        property forall Y: not e(X,Y) ==> e(X,X).
        property forall: e(X,X).",
    );
    let each = found.properties.iter();
    let each: Vec<_> = each
        .map(|it| (inputs(&it.implication).join(""), it.existential.join("")))
        .collect();
    let expected = [
        ("XYZ", ""),
        ("XYZ_W", "V"),
        ("X", "Y"),
        ("X", "Y"),
        ("XY", ""),
        ("X", ""),
    ];
    assert_eq!(
        each,
        expected.map(|(all, some)| (all.to_owned(), some.to_owned()))
    );
}

#[test]
fn a_program_may_have_its_own_quantifiers() {
    let found = claims(
        "op(700, fy, exists). op(200, xfy, :). exists a:b. forall(a,b).
        property forall(X,Y) ==> exists X:Y.
        property exists X:b.",
    );
    let each = found.properties.iter().map(|it| inputs(&it.implication));
    assert_eq!(Vec::from_iter(each), [vec!["X", "Y"], vec!["X"]]);
}

#[test]
fn a_variable_that_relies_on_the_default_gets_a_warning() {
    let warnings = |claim: &str| diagnose(&format!("e(a,b). property {claim}."));
    assert_eq!(
        messages(&warnings("e(X,Y) ==> e(Y,Z)")),
        ["`Z` is only in the conclusion, so it means \"for some\""]
    );
    for plain in [
        "e(X,Y) ==> exists Z: e(Y,Z)",
        "forall Z: e(X,Y) ==> e(Y,Z)",
        "e(X,Y) ==> e(Y,_Z)",
        "e(X,Y) ==> not e(Y,Z)",
        "e(X,Y)",
    ] {
        assert!(messages(&warnings(plain)).is_empty(), "{plain}");
    }
}

#[test]
fn faults_in_quantifiers() {
    for (claim, message) in [
        (
            "forall Z: p(X)",
            "`Z` is quantified, but the claim does not use it",
        ),
        ("forall X: exists X: p(X)", "`X` is quantified twice"),
        (
            "p(X) ==> exists X: p(X)",
            "`X` is in the premise, so it cannot be after `exists`",
        ),
        ("exists X: p(X) ==> p(X)", "`exists` must come after `==>`"),
        (
            "exists X: forall Y: X = Y",
            "`forall` must come before `exists`",
        ),
        ("forall X, : p(X)", "`forall` needs a named variable here"),
        ("forall X p(X)", "expected `:`, found `p`"),
        ("forall X:", "expected a term, found a full stop"),
        (
            "forall(X, p(X))",
            "the predicate `forall/2` is not declared",
        ),
    ] {
        let text = format!("pred p(int). property {claim} .");
        assert_eq!(messages(&diagnose(&text)), [message], "{claim}");
    }
}
