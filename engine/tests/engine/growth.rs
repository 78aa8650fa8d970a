//! Ordinary programs take steps in proportion to their size, with the answers that they have
//! without the optimisation that sees to it.

use phi_engine::{Optimisation, Options, Search, Solver, Stop};
use phi_semantics::{Program, Query};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// The answers to a goal of a Prolog file in the order found, and the steps taken.
#[track_caller]
fn solve(source: &str, goal: &str, set: impl Fn(&mut Options)) -> (Vec<String>, u64) {
    let program = Program::parse("test.pl", source).unwrap_or_else(|errors| panic!("{errors}"));
    let query = Query::parse(&program, goal).unwrap_or_else(|errors| panic!("{errors}"));
    let mut options = Options::default();
    options.steps = Some(50_000_000);
    set(&mut options);
    let mut solver = Solver::new(&query, &options).unwrap();
    let mut answers = Vec::new();
    while let Some(answer) = solver.next_answer().unwrap() {
        answers
            .push(query.print_output(&answer) + &query.print_answer(&answer.terms, &answer.values));
    }
    assert_eq!(solver.stop(), Some(Stop::Exhausted), "{goal}");
    (answers, solver.statistics().steps)
}

#[track_caller]
fn sorted(source: &str, goal: &str, set: impl Fn(&mut Options)) -> Vec<String> {
    let mut answers = solve(source, goal, set).0;
    answers.sort();
    answers
}

/// The answers are these in every way of running that the optimisations make.
#[track_caller]
fn has_answers(source: &str, goal: &str, expected: &[&str]) {
    for bits in 0..16 {
        let answers = sorted(source, goal, |options| {
            options.optimise_at_once = bits & 1 != 0;
            options.derivations = bits & 2 != 0;
            options.machine_code_at_once = bits & 4 != 0;
            options.stress_collector = bits & 8 != 0;
        });
        assert_eq!(answers, expected, "{goal}, {bits:04b}");
    }
}

/// At the first size the optimisation changes no answer to `run(X)`, and there are some. At four
/// times the second, there are at most eight times the steps.
#[track_caller]
fn scales(
    optimisation: Optimisation,
    [small, large]: [usize; 2],
    source: impl Fn(usize) -> String,
) {
    let answers = sorted(&source(small), "run(X)", |it| {
        it.without = vec![optimisation]
    });
    assert!(!answers.is_empty());
    assert_eq!(sorted(&source(small), "run(X)", |_| {}), answers);
    // Deepening's share of the steps varies with the size, but only that search is planned.
    let is_planned = matches!(
        optimisation,
        Optimisation::JoinOrder | Optimisation::MemoTables
    );
    let search = if is_planned {
        Search::Iterative
    } else {
        Search::DepthFirst
    };
    let [few, many] =
        [large, 4 * large].map(|size| solve(&source(size), "run(X)", |it| it.search = search).1);
    assert!(many <= 8 * few, "{few} steps, and then {many}");
}

#[test]
fn layers_of_views_are_tabled() {
    scales(Optimisation::MemoTables, [3, 12], |layers| {
        lines(400, |i| {
            format!("link({},{}).", i % 50, (i * i + i / 50) % 50)
        }) + "v0(A) :- link(A,7).\n"
            + &lines(layers, |i| format!("v{}(A) :- link(A,B), v{i}(B).", i + 1))
            + &format!("run(A) :- v{layers}(A).")
    });
}

fn purchases(size: usize) -> String {
    lines(size, |i| {
        format!("customer(c{i}). product(p{i}). bought(c{i},p{}).", 3 * i)
    })
}

#[test]
fn a_join_is_ordered_in_a_rule_and_under_a_negation() {
    for rules in [
        "run(C) :- customer(C), product(P), bought(C,P).",
        "run(C) :- customer(C), product(P), product(Q), P = Q, bought(C,Q).",
        "run(C) :- customer(C), \\+ (product(P), bought(C,P)).",
        "run(C) :- customer(C), product(P), (bought(C,P) ; bought(P,C)).",
    ] {
        scales(Optimisation::JoinOrder, [150, 300], |size| {
            purchases(size) + rules
        });
    }
}

#[test]
fn a_join_is_ordered_by_what_each_call_binds() {
    scales(Optimisation::JoinOrder, [200, 300], |size| {
        lines(size, |i| format!("next({i},{}).", i + 1))
            + "two(A,C) :- next(A,B), next(B,C).\n"
            + &format!("run(A-C) :- between(1,{size},N), two(A,N), two(N,C).")
    });
}

#[test]
fn a_small_search_keeps_its_order_of_answers() {
    let source =
        lines(40, |i| format!("n({i}). e({},{i}).", 39 - i)) + "run(A,B) :- n(A), n(B), e(A,B).";
    let expected: Vec<_> = (0..40)
        .map(|i| format!("A = {i}, B = {}", 39 - i))
        .collect();
    assert_eq!(solve(&source, "run(A,B)", |_| {}).0, expected);
}

#[test]
fn a_planned_rule_keeps_its_tests_after_their_atoms() {
    let source = "n(1). n(2). n(3). n(4). e(1,2). e(3,2). odd(1). odd(3).
        p(A,B) :- n(A), n(B), (\\+ odd(B), A < B ; A == B), e(A,_).
        q(A) :- p(A,B), p(_,B), e(_,B).
        shown(A) :- n(A), write(A), odd(A), write(-), e(A,_).";
    has_answers(source, "q(A)", &["A = 1"]);
    has_answers(source, "p(3,B)", &["B = 3", "B = 4"]);
    has_answers(source, "p(A,4)", &["A = 1", "A = 3"]);
    let written = sorted(source, "shown(A), n(A)", |it| {
        it.search = Search::DepthFirst
    });
    assert_eq!(
        sorted(source, "shown(A), n(A)", |it| it.optimise_at_once = true),
        written
    );
}

#[test]
fn facts_are_indexed_within_their_arguments_and_among_rules() {
    scales(Optimisation::FactTables, [60, 300], |size| {
        "cell(first,V) :- V = 0.\n".to_owned()
            + &lines(size, |i| format!("cell(at({},[k,{i}]),v({i})).", i % 3))
            + "cell(at(_,[_,1]),last).\n"
            + &format!("run(V-R) :- between(0,{size},N), cell(at(_,[_,N]),V), cell(R,v(N)).")
    });
}

#[test]
fn tables_among_rules_keep_the_order_of_the_clauses() {
    let source = "p(f(1),a). p(g(1,2),b). p(f(2),c). p(f(_),d). p(k,e). p(f(1),f). p(f(h(1)),g).";
    let at_once = |goal| solve(source, goal, |it| it.optimise_at_once = true).0;
    assert_eq!(at_once("p(f(1),X)"), ["X = a", "X = d", "X = f"]);
    has_answers(source, "p(g(_,2),X)", &["X = b"]);
    has_answers(source, "p(f(h(_N)),X), _N = 1", &["X = d", "X = g"]);
}

const TOWERS: &str = "tower(0,T,T). tower(N,B,T) :- N > 0, M is N - 1, tower(M,on(B,N,B),T).\n";

#[test]
fn shared_subterms_are_unified_once() {
    for goal in [
        "tower(N,X,B), A = B",
        "tower(N,Y,B), f(A,1) \\= f(B,2), dif(A,B), (Y = a ; Y = b), X = Y",
    ] {
        scales(Optimisation::SharedTerms, [8, 100], |size| {
            format!("{TOWERS}run(X) :- N = {size}, tower(N,a,A), {goal}.")
        });
    }
    has_answers(
        TOWERS,
        "tower(40,a,_A), tower(40,_Y,_B), f(_A,_Y) = f(_B,b)",
        &[],
    );
    has_answers(
        TOWERS,
        "tower(40,a,_A), tower(40,b,_B), f(_A,_A) = f(_A,_B)",
        &[],
    );
}

const COPY: &str = "copy([_],[L],L). copy([A,B|R],[A|C],L) :- copy([B|R],C,L).\n";

#[test]
fn a_disequality_goes_on_from_the_place_that_it_watches() {
    scales(Optimisation::WatchedPlaces, [40, 300], |size| {
        format!(
            "{COPY}run(X) :- numlist(1,{size},A), same_length(A,B), dif(A,B), member(X,[0,{size}]), copy(A,B,X)."
        )
    });
    has_answers(
        "",
        "dif(f(_A,_B,C),f(1,_D,3)), _A = 1, member(C,[3,4]), _B = _D",
        &["C = 4"],
    );
    has_answers("", "dif(f(_A,_B,C),f(1,2,3)), _A = 1, C = 4", &["C = 4"]);
    has_answers("", "dif(f(_A,_B),f(1,g(_B))), _A = 1", &["yes"]);
}

#[test]
fn positions_are_listed_in_linear_time() {
    scales(Optimisation::ExcludedRanges, [40, 500], |size| {
        format!("run(X) :- numlist(1,{size},L), nth1(X,L,_).")
    });
}

#[test]
fn a_range_excludes_what_its_own_branch_does() {
    let each = "member(X,[0,1,2,3,4,a])";
    let goal = format!("dif(X,2), dif(3,X), dif(X,1), {each}");
    has_answers("", &goal, &["X = 0", "X = 4", "X = a"]);
    let goal = "dif(X,1), (dif(X,2), dif(X,3), B = l ; B = r), member(X,[1,2,4])";
    has_answers("", goal, &["X = 2, B = r", "X = 4, B = l", "X = 4, B = r"]);
    let goal = format!("dif(_Y,1), dif(_Y,2), dif(_Z,3), dif(X,0), X = _Y, _Z = 0, {each}");
    has_answers("", &goal, &["X = 3", "X = 4", "X = a"]);
}

#[test]
fn a_long_chain_of_conditionals_passes_its_variables_down() {
    let chain = lines(2000, |i| format!("N =:= {i} -> Y = {} ;", i + 1));
    let source = format!("f(N,Y) :- ({chain} Y = none).");
    assert_eq!(
        solve(&source, "f(1999,X), f(-1,Y)", |_| {}).0,
        ["X = 2000, Y = none"]
    );
}
