//! Names, types and scopes in the core.

use phi_semantics::{Callee, Expr, Goal, Query, Variable, VariableId};

use crate::{diagnose, messages, program, query, right_side};

fn names(variables: &[Variable], ids: &[VariableId]) -> String {
    ids.iter()
        .map(|id| variables[id.index()].name.as_str())
        .collect()
}

/// The local and shared variables of each negation in `p(H) :- body`, outermost first.
fn negations(body: &str) -> Vec<String> {
    let program = program(&format!("p(H) :- {body}. q(_,_)."));
    let clause = &program[program.written_predicates()[0]].clauses[0];
    let (mut found, mut pending) = (Vec::new(), vec![&clause.body]);
    while let Some(goal) = pending.pop() {
        match goal {
            Goal::And(goals) | Goal::Or(goals) => pending.extend(goals.iter().rev()),
            Goal::Not(negation) => {
                let names = |ids| names(&clause.variables, ids);
                found.push(format!(
                    "{}|{}",
                    names(&negation.locals),
                    names(&negation.shared)
                ));
                pending.push(&negation.goal);
            }
            _ => {}
        }
    }
    found
}

#[test]
fn a_variable_is_local_to_the_innermost_negation_that_holds_all_of_it() {
    assert_eq!(negations("not q(H,L)"), ["L|H"]);
    assert_eq!(negations("not q(A,B), q(B,H)"), ["A|B"]);
    assert_eq!(negations("not q(A,A), \\+ q(A,_)"), ["|A", "_|A"]);
    assert_eq!(negations("not (q(A,H), not q(A,B))"), ["A|H", "B|A"]);
    assert_eq!(negations("H \\= [A|H]"), ["A|H"]);
    assert_eq!(negations("H = eta(X,true), not H = eta(X,q(X,Y))"), ["|H"]);
}

#[test]
fn a_shown_variable_is_never_local() {
    let query = query("q(_,_).", "not q(A,_B)");
    let Goal::Not(negation) = &*query.goal else {
        panic!("not a negation");
    };
    assert_eq!(names(&query.variables, &negation.shared), "A");
    assert_eq!(names(&query.variables, &negation.locals), "_B");
}

#[test]
fn binders_are_renamed_apart_and_not_shown() {
    let query = query("q(_,_,_).", "X = eta(X,q(X,Y,_Z))");
    let Expr::Eta(eta) = right_side(&query) else {
        panic!("not a description");
    };
    assert_eq!(names(&query.variables, &query.shown), "XY");
    assert_ne!(eta.variable, query.shown[0]);
    assert_eq!(names(&query.variables, &eta.captured), "Y");
    assert_eq!(names(&query.variables, &eta.locals), "_Z");
}

#[test]
fn fresh_variables_are_the_free_ones_that_the_left_side_lacks() {
    let program = program("f(A) ->> [A,B,eta(C,C = D),lambda([E],[E,F])].");
    let rule = &program[program.written_functions()[0]].rules[0];
    assert_eq!(names(&rule.variables, &rule.fresh), "BF");
}

#[test]
fn types_are_inferred_and_open_ones_are_int() {
    let text = "function pick([A] =>> B, list(A)) =>> B.";
    let query = query(text, "R = pick(F,[[true]|L]), E = []");
    let types = query
        .variables
        .iter()
        .map(|variable| query.program.print_type(&variable.ty));
    assert_eq!(
        types.collect::<Vec<_>>(),
        [
            "int",
            "[list(bool)] =>> int",
            "list(list(bool))",
            "list(int)"
        ]
    );
}

#[test]
fn a_call_records_its_instance_over_the_callers_parameters() {
    let program = program("function f(A,B) =>> int. f(X,Y) ->> f([Y],X).");
    let Expr::Call(Callee::Defined(_, types), ..) =
        &program[program.written_functions()[0]].rules[0].right
    else {
        panic!("not a call");
    };
    let types: Vec<_> = types.iter().map(|ty| program.print_type(ty)).collect();
    assert_eq!(types, ["list(B)", "A"]);
}

#[test]
fn a_programs_own_names_win_over_built_in_functions() {
    let query = query("constructors t => u, t+t, apply(t,t).", "X = apply(u,u)+u");
    assert!(matches!(right_side(&query), Expr::Construct(..)));
}

fn signature(text: &str, goal: &str) -> String {
    let query = query(text, goal);
    let signature = query.program.signature().unwrap();
    let names = signature
        .constructors
        .iter()
        .map(|&id| query.program[id].name.as_str());
    let names: Vec<_> = names.chain(signature.integers.then_some("int")).collect();
    names.join(" ")
}

#[test]
fn a_typeless_program_has_the_values_that_it_and_its_goal_use() {
    assert_eq!(signature("p(b). p(s(b)).", "p(c)"), "b s c");
    assert_eq!(signature("p(X) :- X > 0.", "p(X)"), "int");
    assert_eq!(signature("p(X > 0,X).", "p(X,Y)"), "true false int");
    assert_eq!(
        signature("f(B) ->> if B then u else v.", "true"),
        "true false u v"
    );
}

#[test]
fn a_fresh_constant_appears_only_while_there_is_no_other() {
    assert_eq!(signature("p(s(_)).", "p(X)"), "s a");
    assert_eq!(signature("p(s(_)).", "p(b)"), "s b");
    assert_eq!(signature("p(s(_)).", "p(a)"), "s a");
    assert_eq!(signature("p(s(_)).", "p(1)"), "s int");
    assert_eq!(signature("p(a(_)).", "p(t(X))"), "a aa t");
}

#[test]
fn a_built_in_name_is_a_constant_in_a_typeless_file_without_apply() {
    let calculator = "calc(+,A,B) ->> A+B.";
    assert!(matches!(
        right_side(&query(calculator, "X = +")),
        Expr::Construct(..)
    ));
    assert!(matches!(
        right_side(&query("on(F) ->> apply(F,[1,2]).", "X = +")),
        Expr::Reference(_)
    ));
    let error = Query::parse(&program("op(+)."), "op(F), X = apply(F,[1,2])").unwrap_err();
    assert_eq!(
        messages(&error),
        ["this goal uses `apply`, but in the file `+` is a constant"]
    );
}

#[test]
fn functions_cannot_be_compared_however_indirectly() {
    let text = "constructors box => box(list(inner)). constructors inner => in([int] =>> int).
        function same(A,A) =>> bool.   same(X,Y) ->> X eq Y.
        function twin(A,A) =>> bool.   twin(X,X) ->> true.
        pred outer(A,B).               outer(_,Y) :- same([Y],[]).";
    let program = program(text);
    let compares = |goal| match Query::parse(&program, goal) {
        Ok(_) => false,
        Err(errors) => messages(&errors)
            .iter()
            .all(|message| message.contains("would compare")),
    };
    for goal in [
        "abs eq abs",
        "box([]) eq _",
        "twin(abs,abs)",
        "outer(1,abs)",
        "apply(same,[abs,abs])",
    ] {
        assert!(compares(goal), "{goal}");
    }
    for goal in ["abs = abs", "outer(abs,1)", "same([1],[])"] {
        assert!(Query::parse(&program, goal).is_ok(), "{goal}");
    }
    let errors = diagnose("function f([int] =>> int,[int] =>> int) =>> int. f(G,G) ->> 0.");
    assert_eq!(
        messages(&errors),
        ["a repeated variable would compare values of type `[int] =>> int`"]
    );
}

#[test]
fn write_takes_an_undeclared_atom_which_stays_undeclared() {
    let text = "pred p(A). p(X) :- write(hello), write('some text'), write(X).";
    assert!(Query::parse(&program(text), "p(1), write(bye)").is_ok());
    assert_eq!(
        messages(&Query::parse(&program(text), "p(hello)").unwrap_err()),
        ["the constructor or function `hello/0` is not declared"]
    );
}

#[test]
fn a_type_with_no_finite_value_earns_a_warning() {
    let text = "constructors stream => more(int,stream).
        constructors box(A) => box(A).
        constructors knot => knot(box(knot)).
        constructors rose => rose(list(rose)).
        constructors lazy => later([] =>> lazy).
        constructors holder => holder(box(rose), list(stream)).";
    assert_eq!(
        messages(&diagnose(text)),
        [
            "the type `stream` has no finite value",
            "the type `knot` has no finite value"
        ]
    );
}
