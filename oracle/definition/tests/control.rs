//! Goals whose outcomes follow from ISO's rules for each construct.

use phi_definition::control::{Term, Undefined, outcome};

/// Reads a term with no operators. `and`, `or`, `if`, `not` and `eq` stand for those of Prolog.
fn read(text: &mut &str) -> Term {
    let (name, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
    *text = rest;
    let mut arguments = Vec::new();
    if text.starts_with('(') {
        while let Some(rest) = text.strip_prefix(['(', ',']) {
            *text = rest;
            arguments.push(read(text));
        }
        *text = &text[1..];
    }
    let operators = [("and", ","), ("or", ";"), ("if", "->"), ("not", "\\+"), ("eq", "=")];
    let name = operators.iter().find(|it| it.0 == name).map_or(name, |it| it.1);
    match name.parse() {
        Ok(value) => Term::Integer(value),
        _ if name.starts_with(char::is_uppercase) => Term::Variable(name.as_bytes()[0].into()),
        _ => Term::new(name, arguments),
    }
}

/// The values of `X` in `a(X) :- Body. a(9).`, where `t` holds of 1 and 2, and then the ball.
fn values(body: &str) -> Result<String, Undefined> {
    let clauses = [["t(1)", "true"], ["t(2)", "true"], ["a(X)", body], ["a(9)", "true"]];
    let clauses = clauses.map(|clause| clause.map(|mut it| read(&mut it)));
    let outcome = outcome(&clauses, &read(&mut "a(X)"), false)?;
    let values = outcome.answers.iter().map(|it| it.parts().1[0].to_string());
    let ball = outcome.ball.iter().map(|it| format!("throws {it}"));
    Ok(values.chain(ball).collect::<Vec<_>>().join(" "))
}

#[test]
fn each_construct_has_its_sequence() {
    for (body, expected) in [
        ("or(t(X),t(X))", "1 2 1 2 9"),
        ("and(t(X),!)", "1"),
        ("and(!,t(X))", "1 2"),
        ("or(and(!,fail),t(X))", ""),
        ("or(if(t(Y),t(X)),eq(X,3))", "1 2 9"),
        ("or(if(true,and(!,t(X))),true)", "1 2"),
        ("or(if(fail,true),and(t(X),!))", "1"),
        ("or(if(and(!,fail),eq(X,1)),eq(X,2))", "2 9"),
        ("if(fail,true)", "9"),
        ("not(and(!,fail))", "_0 9"),
        ("not(not(eq(X,1)))", "_0 9"),
        ("once(t(X))", "1 9"),
        ("and(t(X),call(!))", "1 2 9"),
        ("and(eq(G,!),and(t(X),G))", "1 2 9"),
        ("and(eq(G,!),call(and(t(X),G)))", "1 9"),
        ("call(and(eq(G,!),and(t(X),G)))", "1 2 9"),
        ("call(t,X)", "1 2 9"),
        ("call(G)", "throws error(instantiation_error,_0)"),
        ("call(and(fail,1))", "throws error(type_error(callable,(fail , 1)),_0)"),
        ("or(t(X),throw(b))", "1 2 throws b"),
        ("catch(or(t(X),throw(b)),b,eq(X,3))", "1 2 3 9"),
        ("catch(and(eq(X,1),throw(b)),B,true)", "_0 9"),
        ("catch(and(t(Y),throw(e(Y))),e(X),!)", "1 9"),
        ("and(catch(t(X),B,true),throw(b))", "throws b"),
        ("catch(throw(b),c,true)", "throws b"),
        ("catch(u,error(X,C),true)", "existence_error(procedure,(u / 0)) 9"),
        ("findall(f(Y,Z),t(Y),X)", "[f(1,_0),f(2,_1)] 9"),
        ("findall(Y,and(t(Y),!),X)", "[1] 9"),
        ("findall(Y,or(t(Y),throw(b)),X)", "throws b"),
        ("and(var(X),and(t(X),nonvar(X)))", "1 2 9"),
        ("or(==(X,Y),and(eq(X,Y),==(X,Y)))", "_0 9"),
    ] {
        assert_eq!(values(body).as_deref(), Ok(expected), "{body}");
    }
}

#[test]
fn what_the_standard_leaves_open_has_no_meaning() {
    for (body, reason) in [
        ("eq(X,f(X))", Undefined::OccursCheck),
        ("eq(g(1,X),g(2,f(X)))", Undefined::OccursCheck),
        ("catch(u,X,true)", Undefined::Context),
        ("catch(u,error(E,C),var(C))", Undefined::Context),
        ("findall(Y,t(Y),a)", Undefined::List),
        ("a(X)", Undefined::TooLarge),
    ] {
        assert_eq!(values(body), Err(reason), "{body}");
    }
}
