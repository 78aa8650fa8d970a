//! Forged derivations are never valid.

use phi_semantics::{Answer, Derivation, Head, Origin, Premise, Terms, Type};

use crate::lazy;
use crate::sketch::Sketch;

#[test]
fn any_tampering_with_an_honest_derivation_is_noticed() {
    let mut sketch = Sketch::new("in(S,[heads,tails]), (S = heads ; S = tails)");
    let last = sketch
        .at("side")
        .clause("in", 0, "tails . tails []", "X tails _ []", &[]);
    let top = sketch.clause(
        "in",
        1,
        "tails . heads . tails []",
        "X tails _ heads Xs . tails []",
        &[last],
    );
    let mut honest = sketch.answer("S tails", &[top]);
    honest.derivation.as_mut().unwrap().steps[2]
        .premises
        .push(Premise::Branch(1));
    assert_eq!(sketch.verdict(&honest, &lazy()), "valid");

    let heads = honest.derivation.as_ref().unwrap().steps[top].bindings[1].unwrap();
    let mut larger = honest.terms.clone();
    let absent = larger.add(Head::Variable(0), &[]);
    let clause = |derivation: &mut Derivation, index| {
        let Origin::Clause(predicate, _) = derivation.steps[0].origin else {
            unreachable!()
        };
        derivation.steps[0].origin = Origin::Clause(predicate, index);
    };
    let forgeries: [&dyn Fn(&mut Derivation); 19] = [
        &|d| clause(d, 1),
        &|d| clause(d, 9),
        &|d| d.root = 1,
        &|d| d.root = 9,
        &|d| d.choices.push(0),
        &|d| d.choices.push(9),
        &|d| d.steps[0].bindings[0] = Some(heads),
        &|d| d.steps[0].bindings[0] = Some(absent),
        &|d| d.steps[0].bindings[1] = Some(heads),
        &|d| d.steps[0].bindings.clear(),
        &|d| d.steps[0].arguments.truncate(1),
        &|d| d.steps[0].types.clear(),
        &|d| d.steps[0].types[0] = Type::Parameter(3),
        &|d| d.steps[1].premises.clear(),
        &|d| d.steps[1].premises[0] = Premise::Atom(1),
        &|d| d.steps[1].premises.push(Premise::Atom(0)),
        &|d| d.steps[2].premises[0] = Premise::Atom(0),
        &|d| d.steps[2].premises[1] = Premise::Branch(0),
        &|d| d.steps[2].premises[1] = Premise::Branch(2),
    ];
    for (number, forge) in forgeries.iter().enumerate() {
        let mut answer = honest.clone();
        forge(answer.derivation.as_mut().unwrap());
        assert_eq!(
            sketch.verdict(&answer, &lazy()),
            "invalid",
            "forgery {number}"
        );
    }

    let mut other_values = honest.clone();
    other_values.values = vec![heads];
    let mut no_terms = honest.clone();
    no_terms.terms = Terms::default();
    let mut malformed = honest.clone();
    malformed
        .terms
        .add(honest.terms.head(heads).clone(), &[absent]);
    for answer in [other_values, no_terms, malformed] {
        assert_eq!(sketch.verdict(&answer, &lazy()), "invalid");
    }
    assert_eq!(
        sketch.verdict(&Answer::new(honest.terms, honest.values), &lazy()),
        "unchecked"
    );
}

#[test]
fn a_witness_must_be_well_typed() {
    let mut sketch = Sketch::new("not _S = heads, not _S = tails");
    assert_eq!(sketch.conclude("_S o", &[]), "invalid");
}

#[test]
fn an_open_variable_is_not_a_wildcard() {
    assert_eq!(Sketch::new("X = Y").conclude("X _0 Y _1", &[]), "invalid");
    assert_eq!(Sketch::new("X = 1, X = 2").conclude("X _0", &[]), "invalid");
}

#[test]
fn an_unevaluated_call_is_not_a_wildcard() {
    for goal in [
        "_X = 1, _X = 2",
        "_X = itself(1), _X = itself(2)",
        "_X = spin, _X = spin",
        "_X = first([]), _X = first([])",
        "_X = next(_X)",
        "_X = flip(_X)",
        "_X = (if _X then false else true)",
        "_X = heads, flip(_X) = heads",
        "_X = heads, not _X = heads",
    ] {
        assert_eq!(
            Sketch::new(goal).conclude("_X ?0", &[]),
            "unchecked",
            "{goal}"
        );
    }
    let cycle = "_X = flip(_Y), _Y = itself(_X)";
    assert_eq!(Sketch::new(cycle).conclude("_X ?0 _Y ?1", &[]), "unchecked");
    assert_eq!(Sketch::new("X = spin").conclude("X ?0", &[]), "invalid");
}

#[test]
fn a_call_must_have_the_value_claimed() {
    assert_eq!(
        Sketch::new("S = flip(heads)").conclude("S heads", &[]),
        "invalid"
    );
    assert_eq!(
        Sketch::new("first([]) = heads").conclude("", &[]),
        "invalid"
    );
    assert_eq!(Sketch::new("spin = heads").conclude("", &[]), "unchecked");
}

#[test]
fn a_negation_is_not_narrowed_by_binding_its_local_variable() {
    assert_eq!(
        Sketch::new("not lucky(_S)").conclude("_S tails", &[]),
        "invalid"
    );
}

#[test]
fn a_description_needs_its_own_subtree() {
    assert_eq!(Sketch::new("toss = tails").conclude("", &[]), "unchecked");

    let mut sketch = Sketch::new("toss = tails");
    let heads = sketch.clause("face", 0, "heads", "", &[]);
    sketch.choice("toss", "S heads", &[heads]);
    assert_eq!(sketch.conclude("", &[]), "invalid");
    let heads = sketch.clause("face", 0, "heads", "", &[]);
    sketch.choice("toss", "S tails", &[heads]);
    assert_eq!(sketch.conclude("", &[]), "invalid");

    let mut sketch = Sketch::new("other(heads) = heads");
    let heads = sketch.clause("face", 0, "heads", "", &[]);
    sketch.choice("other", "S tails T heads", &[heads]);
    assert_eq!(sketch.conclude("", &[]), "unchecked");

    let mut sketch = Sketch::new("circular = heads");
    sketch.choice("circular", "S heads", &[]);
    assert_eq!(sketch.conclude("", &[]), "unchecked");
}

#[test]
fn a_shared_choice_cannot_be_made_twice() {
    let mut sketch = Sketch::new("copy(some) = both(heads,tails)");
    sketch.choice("some", "_ heads", &[]);
    sketch.choice("some", "_ tails", &[]);
    assert_eq!(sketch.conclude("", &[]), "invalid");
}
