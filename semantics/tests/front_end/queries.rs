//! Making queries, what they reach, and their strata.

use phi_semantics::{ConstructorId, Expr, Goal, Head, PredicateId, Program, Query, Terms};

use crate::{diagnose, messages, program, query, right_side};

fn layers(program: &Program, strata: Vec<Vec<PredicateId>>) -> Vec<String> {
    let names = |ids: Vec<PredicateId>| ids.iter().map(|&id| program[id].name.clone()).collect();
    strata.into_iter().map(names).collect()
}

#[test]
fn strata_are_least_and_count_dependencies_through_functions() {
    let text = "a. b :- not a. c :- b, c. d :- not f = 1. e :- a. f ->> eta(_,c).";
    let query = query(text, "c");
    assert_eq!(
        layers(&query.program, query.program.strata()),
        ["ae", "bc", "d"]
    );
    assert_eq!(layers(&query.program, query.strata()), ["a", "bc"]);
}

#[test]
fn only_apply_depends_on_a_function_value() {
    let holds = "p :- not q(lambda([],eta(_,p))). ";
    assert!(Program::parse("t.phi", &format!("{holds} q(_).")).is_ok());
    assert_eq!(
        messages(&diagnose(&format!("{holds} q(F) :- apply(F,[]) = 1."))),
        ["recursion through negation: p/0 -> not q/1 -> apply/2 -> lambda -> p/0"]
    );
}

#[test]
fn a_goals_own_function_value_can_close_a_cycle() {
    let program = program("odd(F) :- not apply(F,[]) = 1.");
    assert!(Query::parse(&program, "odd(lambda([],1))").is_ok());
    let error = Query::parse(&program, "odd(lambda([],eta(_,odd(_))))").unwrap_err();
    assert!(messages(&error)[0].starts_with("recursion through negation: odd/1"));
}

#[test]
fn apply_reaches_every_function_used_as_a_value() {
    let text = "f(X) ->> X. g(X) ->> X. h(X) ->> X. keeps(g). calls(F) :- apply(F,[true]).";
    let reached = |goal| {
        let query = query(text, goal);
        let functions = query.reachable().functions.into_iter();
        functions
            .map(|id| query.program[id].name.clone())
            .collect::<String>()
    };
    assert_eq!(reached("calls(f)"), "fg");
    assert_eq!(reached("X = h(1)"), "h");
}

#[test]
fn an_undefined_predicate_is_an_error_only_for_a_goal_that_reaches_it() {
    let program =
        program("p :- q.\nq :- gone.\nr :- empty.\n:- dynamic empty/0.\n?- r.\n?- p.\n?- q.");
    assert!(Query::parse(&program, "r").is_ok());
    for errors in [
        Query::parse(&program, "p").unwrap_err(),
        Query::written_in(&program).unwrap_err(),
    ] {
        assert_eq!(messages(&errors), ["the predicate `gone/0` is not defined"]);
        assert_eq!(
            errors.items()[0].location.as_ref().unwrap().to_string(),
            "t.phi:2:6"
        );
    }
    assert_eq!(program.written_predicates().len(), 4);
}

#[test]
fn made_up_goals_have_text_that_reads_back() {
    let program = program("'a b'(_,_). not ->> 1. ?- solve('a b'(X,X)).");
    let queries = [
        Query::of_predicate(&program, program.written_predicates()[0]).unwrap(),
        Query::of_function(&program, program.written_functions()[0]).unwrap(),
        Query::evaluating(&program, "Value, b").unwrap(),
        Query::written_in(&program).unwrap().remove(0),
    ];
    let texts = [
        "'a b'(A,B)",
        "(not) = Value",
        "Value_ = (Value, b)",
        "solve('a b'(X,X))",
    ];
    for (query, text) in queries.iter().zip(texts) {
        assert_eq!(query.text(), text);
        assert_eq!(Query::parse(&program, text).unwrap().shown, query.shown);
    }
}

#[test]
fn an_instance_equates_the_shown_variables_first() {
    let query = query("p(1).", "p(X) ; p(_Y)");
    let mut terms = Terms::default();
    let two = terms.add(Head::Integer(2.into()), &[]);
    let instance = query.instance(&terms, &[two]).unwrap();
    assert_eq!(instance.text(), "X = 2, (p(X) ; p(_Y))");
    let Goal::And(goals) = &*instance.goal else {
        panic!("not a conjunction");
    };
    assert!(matches!(goals[..], [Goal::Equal(..), Goal::Or(_)]));
}

#[test]
fn no_instance_is_made_of_a_value_that_holds_a_lambda() {
    let query = query("", "X = lambda([],1)");
    let Expr::Lambda(lambda) = right_side(&query) else {
        panic!("not a lambda");
    };
    let mut terms = Terms::default();
    let function = terms.add(Head::Lambda(lambda.site), &[]);
    let nil = terms.add(Head::Constructor(ConstructorId::NIL), &[]);
    let list = terms.add(Head::Constructor(ConstructorId::CONS), &[function, nil]);
    assert!(query.instance(&terms, &[list]).is_none());
    assert!(query.instance(&terms, &[nil]).is_some());
}

#[test]
fn spans_lead_back_to_the_goal() {
    let query = query("é(_).", "true, é([1, 2])");
    let Goal::And(goals) = &*query.goal else {
        panic!("not a conjunction");
    };
    let Goal::Atom(atom) = &goals[1] else {
        panic!("not an atom");
    };
    assert_eq!(query.source_text(atom.span), "é([1, 2])");
    assert_eq!(query.locate(atom.span).to_string(), "<goal>:1:7");
}

#[test]
fn what_takes_a_function_says_so() {
    let program = program("constructors t => t([] =>> int). pred p(list(t)). pred q(A).");
    let takes = program.predicates().map(|id| program[id].takes_function());
    assert_eq!(takes.collect::<Vec<_>>(), [true, false]);
}
