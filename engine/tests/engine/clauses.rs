use phi_engine::{Options, Search, Solver};
use phi_semantics::{Program, Query};

use crate::common::{typed, typeless};

#[test]
fn indexing_keeps_the_clauses_in_order() {
    typeless("p(a,1). p(_,2). p(f(a),3). p(a,4). p(f(b),5). p(7,6).")
        .ordered("p(a,N)", &["N = 1", "N = 2", "N = 4"])
        .ordered("p(f(_),N)", &["N = 2", "N = 3", "N = 5"])
        .ordered("p(f(b),N)", &["N = 2", "N = 5"])
        .ordered("p(c,N)", &["N = 2"])
        .ordered("p(3+4,N)", &["N = 2", "N = 6"])
        .ordered("p(X,5)", &["X = f(b)"]);
}

#[test]
fn guards_rule_out_only_what_they_refute() {
    typeless(
        "rel(X,Y,lt) :- X < Y. rel(X,Y,le) :- Y >= X. rel(X,Y,eq) :- X eq Y.
         rel(X,Y,ne) :- (Y eq X) = false. rel(X,_,big) :- X > 5.
         slow(z,X) ->> X. slow(s(N),X) ->> slow(N,X).",
    )
    .ordered("rel(1,2,R)", &["R = lt", "R = le", "R = ne"])
    .ordered("rel(6,6,R)", &["R = le", "R = (eq)", "R = big"])
    .ordered("rel(slow(s(z),7),slow(z,2),R)", &["R = ne", "R = big"])
    .ordered("rel(z,z,R)", &["R = (eq)"])
    .ordered("rel(100000000000000000000,1,R)", &["R = ne", "R = big"]);
}

#[test]
fn indexing_evaluates_nothing_that_a_clause_would_not() {
    typed("pred p(suit,suit,suit). p(X,X,clubs). p(X,X,hearts). pred q(suit). q(clubs) :- fail. q(_).")
        .all("p(clubs,hearts,spin)", &[])
        .all("q(first([]))", &["yes"]);
}

#[test]
fn a_table_of_facts_answers_in_every_mode() {
    let facts: String = (1..=40)
        .map(|n| format!("square({n},{},of({})). ", n * n, n % 3))
        .collect();
    typeless(&format!(
        "{facts} next(N) ->> if N < 0 then next(N+1) else N+1."
    ))
    .all("square(7,S,K)", &["S = 49, K = of(1)"])
    .all("square(N,1600,_)", &["N = 40"])
    .all("square(N,N,_)", &["N = 1"])
    .all("square(next(2),next(8),of(R))", &["R = 0"])
    .all("square(2,5,_)", &[])
    .ordered("square(N,_,of(0)), N < 10", &["N = 3", "N = 6", "N = 9"]);
}

#[test]
fn a_disjunction_shares_only_the_variables_around_it() {
    typeless("p(X,Y) :- (X = a, Z = b, Y = Z ; X = c ; Z = d, (Y = Z ; fail), X = Y), true.")
        .ordered("p(X,Y)", &["X = a, Y = b", "X = c, Y = _1", "X = d, Y = d"])
        .ordered("p(c,Y)", &["Y = _1"]);
}

#[test]
fn output_comes_with_its_answer_and_changes_nothing() {
    typed("")
        .ordered("in(X,[1,2]), write(late(X+1)), nl, X > 1", &["3\nX = 2"])
        .all("write(pick([4,5])), nl", &["4\nyes"]);
    let outcome = typed("").run("write(first([])), X = 1", 2, false).unwrap();
    assert!(matches!(&outcome.answers[..], [only] if only.ends_with("X = 1")));
}

#[test]
fn instructions_are_counted_on_request() {
    let program = Program::parse("test.phi", "p(1). p(2). q(X) :- p(X), X * X > 1.").unwrap();
    let query = Query::parse(&program, "q(X)").unwrap();
    for (is_wanted, products) in [(false, 0), (true, 2)] {
        let mut options = Options::default();
        options.search = Search::DepthFirst;
        options.count_instructions = is_wanted;
        let mut solver = Solver::new(&query, &options).unwrap();
        while solver.skip_answer().unwrap() {}
        let counts = solver.instructions();
        assert_eq!((counts["Arithmetic"], counts["Negate"]), (products, 0));
    }
}

#[test]
fn a_disequation_or_a_repeated_variable_rules_out_only_integers() {
    typeless("cmp(X,Y,ne) :- X \\= Y. cmp(X,X,same). cmp(X,Y,lt) :- X + 0 < Y. cmp(X,_,other) :- X \\= _.")
        .ordered("cmp(1,2,R)", &["R = ne", "R = lt"])
        .ordered("cmp(2,2,R)", &["R = same"])
        .ordered("cmp(ne,ne,R)", &["R = same"])
        .ordered("cmp(ne,2,R)", &["R = ne"])
        .ordered("cmp(2,X,same)", &["X = 2"]);
}
