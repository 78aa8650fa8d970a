use crate::common::{typed, typeless};

#[test]
fn a_variable_takes_a_call_unevaluated() {
    typed("")
        .all("_X = first([]), ignore(_X)", &["yes"])
        .all("[_|_] = [spin|spin]", &["yes"])
        .all("[A,B|_] = upward(7)", &["A = 7, B = 8"])
        .all("X = first([])", &[]);
}

#[test]
fn a_shared_call_unifies_with_itself_but_not_with_its_twin() {
    typed("")
        .all("_X = spin, _X = _X", &["yes"])
        .all("first([]) = first([])", &[]);
}

#[test]
fn an_occurrence_outside_every_call_fails() {
    typeless("twin(X,X). wrap(X,f(X)). both(f(X,Y),g(Y),X).")
        .all("twin(X,f(X))", &[])
        .all("wrap(X,X)", &[])
        .all("wrap(f(X),X)", &[])
        .all("both(A,B,A)", &[])
        .all("both(f(A,B),B,A)", &[])
        .all("twin(f(X,Y),f(g(Y),g(X)))", &[])
        .all("X = f(Y), wrap(X,Y)", &[]);
}

#[test]
fn an_occurrence_inside_a_call_waits_for_its_value() {
    typed("function tag(A) =>> list(int). tag(_) ->> late([0]).")
        .all("X = [5,6|tag(X)]", &["X = [5,6,0]"])
        .all("X = late(X)", &["X = _1"])
        .all("X = [1|late(X)]", &[])
        .all("X = [1,first(X)]", &["X = [1,1]"]);
}

#[test]
fn an_output_argument_that_is_passed_twice_is_checked() {
    typeless(
        "cons(X,Xs,[X|Xs]). tie(L) :- cons(a,L,L).
         open([_|T],T). knot(L) :- open(L,T), cons(a,L,T).
         same(f(X),X,X). either(X,Y) :- (X = f(Y) ; Y = g(X)), X = Y.",
    )
    .all("tie(L)", &[])
    .all("knot(L)", &[])
    .all("same(A,B,C)", &["A = f(_1), B = _1, C = _1"])
    .all("same(A,B,A)", &[])
    .all("either(X,Y)", &[]);
}

#[test]
fn the_occurs_check_is_not_exponential_in_shared_terms() {
    typeless("grow(0,X,X). grow(N,X,Y) :- N > 0, grow(N-1,f(X,X),Y). twin(X,X).")
        .all("twin(_V,_W), grow(70,_Z,_T), twin(_T,_V)", &["yes"]);
}

#[test]
fn the_strict_reading_wants_every_outermost_call() {
    typed("pred head_call(int). head_call(first([])).")
        .strict()
        .all("ignore(first([]))", &[])
        .all("ignore([1,first([])])", &[])
        .all("ignore(first([1,first([])]))", &["yes"])
        .all("head_call(_)", &[])
        .all("[_|_] = late([1,first([])])", &[])
        .all("_X = 1 div 0", &[])
        .all("not ignore(first([]))", &["yes"]);
}

#[test]
fn the_strict_reading_wants_a_call_that_a_description_carries_into_a_goal() {
    let program = "function via(A) =>> int. via(X) ->> eta(N,(N = 1, ignore([X]) ; N = 2)).";
    typed(program).all("R = via(first([]))", &["R = 1", "R = 2"]);
    typed(program)
        .strict()
        .all("R = via(first([]))", &["R = 2"]);
}

#[test]
fn under_the_strict_reading_a_variable_of_an_empty_type_gives_no_instance() {
    let program =
        "constructors flow => on(flow). pred any(flow). any(_). pred some. some :- any(_).";
    typed(program)
        .strict()
        .all("some", &[])
        .all("not some", &["yes"])
        .all("not any(_)", &["yes"]);
}
