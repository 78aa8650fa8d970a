//! Prolog files from end to end.

use std::ops::ControlFlow;

use phi_corpus::Profile;
use phi_engine::{Options, Solver, Stop};
use phi_semantics::{Program, Query};
use phi_workbench::{Campaign, Ending, Engine, Settings, Verdict, cross_check};

fn query(text: &str, goal: &str) -> Query {
    let program = Program::parse("t.pl", text).unwrap_or_else(|errors| panic!("{errors}"));
    Query::parse(&program, goal).unwrap_or_else(|errors| panic!("{errors}"))
}

/// Checks each goal's answers, written in order with `; ` between them, and that its search ends.
#[track_caller]
fn check(text: &str, cases: &[(&str, &str)]) {
    for (goal, expected) in cases {
        let query = query(text, goal);
        let mut options = Options::default();
        options.steps = Some(100_000);
        let mut solver = Solver::new(&query, &options).unwrap();
        let mut answers = Vec::new();
        while let Some(answer) = solver.next_answer().unwrap() {
            let bindings = query.print_answer(&answer.terms, &answer.values);
            answers.push(query.print_output(&answer) + &bindings);
        }
        assert_eq!(answers.join("; "), *expected, "{goal}");
        assert!(matches!(solver.stop(), Some(Stop::Exhausted)), "{goal}");
    }
}

/// With a pair in the file, variables under arithmetic are evaluated. No answer here may change.
#[track_caller]
fn check_with_and_without_pairs(cases: &[(&str, &str)]) {
    check("", cases);
    check("pair(K, V, K-V).", cases);
}

#[test]
fn terms_are_data_outside_arithmetic() {
    let text = "word(if). word(not). word(eq). word(table). word(abs(-1)). word('.'(a,[])).";
    let words = "W = if; W = not; W = eq; W = table; W = abs(-1); W = [a]";
    check(
        text,
        &[
            ("word(W)", words),
            ("1+2 = 3", ""),
            ("1+2 is 3", ""),
            (
                r#"X = "a\n", Y = 0'a, Z = {0x1f,b}"#,
                "X = [97,10], Y = 97, Z = {31,b}",
            ),
            ("write(1+2), writeln('!')", "1+2!\nyes"),
        ],
    );
}

#[test]
fn a_non_integer_satisfies_no_comparison() {
    check_with_and_without_pairs(&[
        ("X = k, Y is X", ""),
        ("X = k, X =:= X", ""),
        (r"X = k, X =\= 1", ""),
        (r"X = k, 1 =\= X", ""),
        ("X = k, ( X =:= 1 -> true ; true )", ""),
        ("X = k, Y is min(X,X)", ""),
        ("X = k, Y is X ^ 0", ""),
        (r"X = k, Y is 0 /\ X", ""),
        ("X = k, Y is gcd(X,0)", ""),
        (r"X = k, \+ X < 1", "X = k"),
    ]);
}

#[test]
fn the_integer_functions_agree_with_rusts() {
    fn power(a: i64, b: i64) -> Option<i64> {
        (b >= 0 || a.abs() == 1).then(|| a.pow(b.unsigned_abs() as u32))
    }
    fn shift(a: i64, b: i64) -> Option<i64> {
        Some(if b >= 0 { a << b } else { a >> -b })
    }
    fn gcd(a: i64, b: i64) -> Option<i64> {
        (1..10)
            .rev()
            .find(|d| a % d == 0 && b % d == 0)
            .map(|d| d * i64::from(a != 0 || b != 0))
    }
    type Reference = fn(i64, i64) -> Option<i64>;
    let functions: [(&str, Reference); 13] = [
        ("A // B", i64::checked_div),
        ("A rem B", i64::checked_rem),
        ("min(A,B)", |a, b| Some(a.min(b))),
        ("max(A,B)", |a, b| Some(a.max(b))),
        (r"sign(-A) + \B", |a, b| Some((-a).signum() + !b)),
        ("gcd(A,B)", gcd),
        ("A ^ B", power),
        ("A ** abs(B)", |a, b| power(a, b.abs())),
        ("A << B", shift),
        ("A >> -B", shift),
        (r"A /\ B", |a, b| Some(a & b)),
        (r"A \/ B", |a, b| Some(a | b)),
        ("xor(A,B)", |a, b| Some(a ^ b)),
    ];
    for (expression, reference) in functions {
        let pairs = (-6..=6).flat_map(|a| (-6..=6).map(move |b| (a, b)));
        let rows =
            pairs.filter_map(|(a, b)| Some(format!("A = {a}, B = {b}, C = {}", reference(a, b)?)));
        let expected = rows.collect::<Vec<_>>().join("; ");
        let numbers =
            "n(-6). n(-5). n(-4). n(-3). n(-2). n(-1). n(0). n(1). n(2). n(3). n(4). n(5). n(6).";
        let direct = format!("n(A), n(B), C is {expression}");
        let as_data = format!("n(A), n(B), _E = {expression}, C is _E");
        check(numbers, &[(&direct, &expected), (&as_data, &expected)]);
    }
}

#[test]
fn an_expression_can_arrive_as_data() {
    let text = r"twice(E, N) :- N is 2 * E.  same(A, B) :- A =:= B.
        nought(E, R) :- ( E =:= 0 -> R = y ; R = n ).";
    let cases = [
        ("twice(1+2, N)", "N = 6"),
        ("twice(max(2,-(3))*4, N)", "N = 16"),
        ("twice(1+k, N)", ""),
        ("same(2+2, 5-1), same(4, 2*2), same(2*2, 4)", "yes"),
        ("nought(3-3, R)", "R = y"),
        ("sum_list([1+1, 3], N)", "N = 5"),
    ];
    check(text, &cases);
    // Here the goal adds to functors that the file evaluates already.
    let text = format!("{text} sum(1+1). via(E) :- sum(F), ( E = 7 ; E = F ).");
    check(&text, &cases);
    check(&text, &[("via(E), E < 3", "E = 1+1")]);
}

#[test]
fn if_then_else_chooses_by_comparison() {
    let text = r"size(N, S) :- ( N < 0 -> S = minus ; N =:= 0 -> S = none ; S = some ).
        odd_digit(N) :- ( N >= 0, \+ N > 9, N mod 2 =\= 0 -> true ).";
    check(
        text,
        &[
            (
                "size(-2,A), size(0,B), size(5,C)",
                "A = minus, B = none, C = some",
            ),
            ("member(N,[-1,2,3,11]), odd_digit(N)", "N = 3"),
            ("( X = a ; 1 > 2 -> X = b ; X = c )", "X = a; X = c"),
            ("( (1 > 2 ; 2 > 1) -> X = a ; X = b )", "X = a"),
            ("( (1 > 2 -> X = a), true ; X = b )", "X = b"),
        ],
    );
}

#[test]
fn only_dif_has_no_local_variables() {
    check(
        "tone(do). tone(re).",
        &[
            (r"_ \= do", ""),
            ("dif(_,do)", "yes"),
            ("dif(X,do), tone(X)", "X = re"),
            (r"\+ (tone(_T), dif(_T,do))", ""),
            ("forall(tone(_T), dif(_T,mi))", "yes"),
            ("forall(tone(_T), _T = do)", ""),
        ],
    );
}

#[test]
fn the_library_ends_in_its_usual_modes() {
    check_with_and_without_pairs(&[
        ("append(X,Y,[a])", "X = [], Y = [a]; X = [a], Y = []"),
        ("append([[a],[],[b]],L)", "L = [a,b]"),
        ("prefix(P,[a])", "P = []; P = [a]"),
        ("memberchk(b,[a,b|_])", "yes"),
        ("nextto(X,c,[a,b,c]), last([a,b],X)", "X = b"),
        ("reverse([a,b],X), reverse(Y,X)", "X = [b,a], Y = [a,b]"),
        ("permutation([a,b],P)", "P = [a,b]; P = [b,a]"),
        ("permutation(P,[a,b])", "P = [a,b]; P = [b,a]"),
        ("select(b,[a,b],R), select(a,R,c,S)", "R = [a], S = [c]"),
        ("length([a,b],N), length(L,N)", "N = 2, L = [_1,_2]"),
        ("length(_,-1) ; length([a,b|_],1) ; nth1(0,_,_)", ""),
        ("nth0(I,[a,b],b), nth1(I,L,c)", "I = 1, L = [c|_1]"),
        ("delete([a,b,a],a,L)", "L = [b]"),
        ("subset([a],[b,a]), subtract([a,b],[a],L)", "L = [b]"),
        (
            "intersection([a,b],[b,c],I), union([a,b],[b,c],U)",
            "I = [b], U = [a,b,c]",
        ),
        (
            r"list_to_set([b,a,b],S), is_set(S), \+ is_set([a,a])",
            "S = [b,a]",
        ),
        ("numlist(2,4,L), sumlist(L,S)", "L = [2,3,4], S = 9"),
        ("max_list([2,7,1],A), min_list([2,7,1],B)", "A = 7, B = 1"),
        ("between(1,2,N)", "N = 1; N = 2"),
        ("between(2,1,_) ; between(1,2,3) ; between(3,inf,2)", ""),
        ("between(1,inf,9)", "yes"),
        ("succ(A,4), succ(4,B), plus(A,C,B)", "A = 3, B = 5, C = 2"),
        ("succ(_,0)", ""),
    ]);
}

#[test]
fn a_files_own_definitions_win_and_leave_the_library_alone() {
    let text = "select(mine,_,_). dif(same,same). var(x). z < s(_). a = b. not(no).
        :- dynamic member/2.
        hi --> [hi].";
    check(
        text,
        &[
            ("select(X,[a],[])", "X = mine"),
            (
                "permutation([a,b],[b,a]), length(L,1), between(1,2,2)",
                "L = [_1]",
            ),
            (
                "dif(A,_), var(B), C < s(z), a = D, not(E)",
                "A = same, B = x, C = z, D = b, E = no",
            ),
            ("member(_,[a])", ""),
            ("phrase(hi,L)", "L = [hi]"),
        ],
    );
}

#[test]
fn grammar_rules_describe_lists() {
    let text = r#"number(N) --> digit(D), more(D,N), \+ digit(_).
        more(N,N) --> [].
        more(M,N) --> digit(D), { K is 10*M + D }, more(K,N).
        digit(D) --> [C], { C >= 0'0, C =< 0'9, D is C - 0'0 }.
        sign(1) --> "+" | "".
        peek(X), [X] --> [X]."#;
    check(
        text,
        &[
            (r#"phrase(number(N),"42x",R)"#, "N = 42, R = [120]"),
            (r#"phrase((sign(S),call(number,N)),"+7")"#, "S = 1, N = 7"),
            ("phrase(peek(X),[a,b],R)", "X = a, R = [a,b]"),
            ("phrase(([X],[b]),L)", "X = _1, L = [_1,b]"),
        ],
    );
}

#[test]
fn the_oracle_agrees() {
    let text = r"coin(1). coin(2). coin(k). sum(1+1).
        big(C) :- coin(C), ( C =:= 1 -> fail ; true ).
        tune --> [1], ( [] | [2] ).";
    let goals = [
        "big(C)",
        "sum(_E), N is _E // 2",
        r"coin(C), \+ member(C,[1,k])",
        "phrase(tune,[1,2])",
        "length([k],N)",
    ];
    for goal in goals {
        let mut settings = Settings::default();
        settings.oracle.size = Some(1);
        settings.oracle.ints = Some(0..=2);
        let report = cross_check(&query(text, goal), &mut Engine::default(), &settings).unwrap();
        assert_eq!(report.verdict, Verdict::Agree, "{goal}");
        assert_eq!(report.oracle.true_instances, 1, "{goal}");
    }
}

#[test]
fn counting_without_end_takes_linear_time() {
    check("", &[("between(1,inf,_N), _N > 5000", "yes")]);
}

#[test]
fn a_comparison_in_braces_is_a_condition() {
    let text = "sign --> [N], ({N > 0} -> [up] ; [down]).";
    check(
        text,
        &[
            ("phrase(sign,[3,W])", "W = up"),
            ("phrase(sign,[0,W])", "W = down"),
        ],
    );
}

/// Why the search for a goal stopped, and how many answers it had found.
fn ending(text: &str, goal: &str) -> (usize, String) {
    let query = query(text, goal);
    let mut solver = Solver::new(&query, &Options::default()).unwrap();
    let answers = std::iter::from_fn(|| solver.next_answer().unwrap()).count();
    (answers, Ending::of_query(&query, solver.stop()).to_string())
}

#[test]
fn a_name_is_local_to_each_negation_and_branch() {
    let text = r"e(a,b). n(a). n(b). n(c).
        small(L) :- forall(member(X,L), X > 0), forall(member(X,L), X < 10).
        alone(N) :- n(N), \+ e(N,X), \+ e(X,N).
        either(N) :- n(N), ( e(N,X) ; \+ e(X,N) ).
        nested :- \+ ( \+ e(a,X), \+ e(X,b) ; \+ n(X) ).";
    check(
        text,
        &[
            ("small([5,50])", ""),
            ("small([5,6])", "yes"),
            ("alone(N)", "N = c"),
            ("either(N)", "N = a; N = c"),
            ("nested", "yes"),
        ],
    );
}

#[test]
fn quoted_operators_and_bars_are_data() {
    check(
        "",
        &[
            (
                "'+'-add = K-V, '-'-1 = L-W",
                "K = (+), V = add, L = (-), W = 1",
            ),
            (r"\+ '=' = a, - '*' = -(X)", "X = (*)"),
            ("(a|b) = (_;_)", ""),
            ("(a;b|c) = '|'(X,_)", "X = (a;b)"),
            ("( X = a | X = b )", "X = a; X = b"),
            (
                "X = table(a), Y = [(table)-1,as]",
                "X = table(a), Y = [(table)-1,as]",
            ),
        ],
    );
}

#[test]
fn dif_is_settled_early_and_never_runs_out_of_terms() {
    check(
        "",
        &[
            ("dif(k(P,Q),k(on,off)), P = Q", "P = _1, Q = _1"),
            ("dif(f(P,Q),f(a,b)), Q = c", "P = _1, Q = c"),
            ("dif(P,f(P))", "P = _1"),
            ("dif(P,Q), Q = P", ""),
            ("dif(_P,a), dif(_Q,a), dif(_P,_Q)", "yes"),
            (r"P = a, \+ dif(_,P)", ""),
        ],
    );
    let open = "gave up: a variable may also be a term that the program does not mention";
    assert_eq!(ending("", "dif(X,a)"), (0, open.into()));
    assert_eq!(ending("p(b).", "dif(X,a)"), (1, open.into()));
}

#[test]
fn a_long_shift_needs_no_long_number() {
    let goal =
        "0 is 96 >> 10^12, -1 is -96 << -(10^12), 0 is 0 << 10^12, 10 is 5 << 70000 >> 69999";
    assert_eq!(ending("", goal), (1, "ended".into()));
}

#[test]
fn a_list_of_one_under_arithmetic_is_undecided() {
    for goal in ["X = [1], Y is X", "X = [1], 1 =:= X", "X = [1], X > 0"] {
        assert!(ending("", goal).1.contains("only other Prologs"), "{goal}");
    }
    check("", &[("X = [1,2], X > 0", "")]);
}

#[test]
fn tests_mean_what_they_do_on_ground_terms() {
    let all = "_L = [1,a,[],f(_),[b]]";
    let kept = |test: &str| format!("{all}, include({test},_L,K)");
    check_with_and_without_pairs(&[
        (&kept("integer"), "K = [1]"),
        (&kept("atom"), "K = [a]"),
        (&kept("atomic"), "K = [1,a,[]]"),
        (&kept("callable"), "K = [a,f(_1),[b]]"),
        (&kept("is_list"), "K = [[],[b]]"),
        (&kept(r"\==(a)"), "K = [1,[],f(_1),[b]]"),
        (&kept("@<(a)"), "K = [f(_1),[b]]"),
        (
            "msort([g(a),e,f(b,a),2,f(a,b),-1,e,'Z'],L)",
            "L = [-1,2,'Z',e,e,g(a),f(a,b),f(b,a)]",
        ),
        ("sort([b,a,b,a],L)", "L = [a,b]"),
        ("keysort([b-X,a-2,b-0],L)", "X = _1, L = [a-2,b-_1,b-0]"),
        ("compare(O,f(a,_),f(b,_))", "O = (<)"),
        ("X == X", "X = _1"),
    ]);
    let text = r"e(a,b). e(b,a). far(X,Y) :- e(X,Y). far(X,Y) :- far(X,Z), e(Z,Y), X \== Y.";
    check(text, &[("far(a,Y)", "Y = b")]);
}

#[test]
fn a_test_that_depends_on_an_unbound_variable_is_undecided() {
    let reason = "gave up: the outcome of the test at t.pl:2:";
    for test in [
        "integer(X)",
        r"\+ atom(X)",
        r"X \== a",
        "is_list([a|X])",
        "X @< b",
        "sort([X,a],_)",
    ] {
        let (answers, ending) = ending(&format!("n(1).\np(X) :- {test}, n(X)."), "p(X)");
        assert!(
            answers == 0 && ending.starts_with(reason),
            "{test}: {ending}"
        );
    }
}

#[test]
fn a_condition_may_be_any_goal() {
    let text = r"vowel(a). vowel(e).
        kind(L,K) :- ( vowel(L) -> K = open ; K = closed ).
        first(L,H) :- ( L = [X|_] -> H = X ; H = none ).
        some(L,K) :- ( member(X,L), vowel(X) -> K = yes ; member(X,L), K = X ).
        each(L,K) :- ( member(X,L) *-> true ; X = none ), K = X.";
    check(
        text,
        &[
            (
                "member(L,[a,t]), kind(L,K)",
                "L = a, K = open; L = t, K = closed",
            ),
            ("first([A,_],H)", "A = _1, H = _1"),
            ("first([],H)", "H = none"),
            ("some([t,e],K)", "K = yes"),
            ("some([t],K)", "K = t"),
            ("each([a,b],K)", "K = a; K = b"),
            ("each([],K)", "K = none"),
        ],
    );
}

#[test]
fn maplist_and_its_like_take_a_written_goal() {
    check(
        "add(K,X,Y) :- Y is X + K.",
        &[
            (
                "K = 10, maplist(add(K),[1,2],L), foldl(add,L,0,S)",
                "K = 10, L = [11,12], S = 23",
            ),
            ("maplist(maplist(add(1)),[[1],[2,3]],L)", "L = [[2],[3,4]]"),
            ("maplist(=(_),[a,X])", "X = a"),
            (
                "partition(<(1),[1,2,3],I,O), exclude(==(2),I,E)",
                "I = [2,3], O = [1], E = [3]",
            ),
        ],
    );
}

#[test]
fn the_oracle_agrees_on_random_prolog() {
    let mut campaign = Campaign::default();
    (campaign.profiles, campaign.cases) = (vec![Profile::Prolog], 12);
    let observe = |_: &_, found| {
        assert_eq!(found, None);
        ControlFlow::Continue(())
    };
    let summary = campaign.run(Engine::new, observe).unwrap();
    assert!(summary.agreed >= 12, "{summary:#?}");
}

/// Why a search that has no answer stopped.
fn stop(text: &str, goal: &str) -> String {
    let mut solver = Solver::new(&query(text, goal), &Options::default()).unwrap();
    assert!(solver.next_answer().unwrap().is_none(), "{goal}");
    format!("{:?}", solver.stop().unwrap())
}

#[test]
fn a_fraction_is_undecided() {
    check("", &[("X is -1 ** -3", "X = -1"), ("X is 2 ^ -1", "")]);
    for goal in ["X is 2 ** -1", r"\+ 2 ** -1 > 0", "E = 3 ** -2, X is E"] {
        assert!(stop("", goal).contains("gives a fraction"), "{goal}");
    }
}

#[test]
fn ground_holds_or_is_undecided() {
    check("", &[("ground(f([a]))", "yes"), (r"\+ ground(a)", "")]);
    for goal in ["ground(f(_))", r"\+ ground(_X)", "ground(X), X = a"] {
        assert!(stop("", goal).starts_with("Unbound"), "{goal}");
    }
}

#[test]
fn sorting_on_a_key_is_stable_and_keeps_the_first_of_equals() {
    let text = "l([f(2,a),f(1,b),f(2,c),f(1,a)]).";
    check(
        text,
        &[
            ("l(_L), sort(1, @<, _L, S)", "S = [f(1,b),f(2,a)]"),
            (
                "l(_L), sort(1, @=<, _L, S)",
                "S = [f(1,b),f(1,a),f(2,a),f(2,c)]",
            ),
            ("l(_L), sort(2, @>, _L, S)", "S = [f(2,c),f(1,b),f(2,a)]"),
            (
                "l(_L), sort(1, @>=, _L, S)",
                "S = [f(2,a),f(2,c),f(1,b),f(1,a)]",
            ),
            ("sort(0, @>=, [1,3,2,3], S)", "S = [3,3,2,1]"),
        ],
    );
}

#[test]
fn a_lambda_is_copied_at_each_call() {
    let text = "
        scaled(N, L, M) :- maplist([X,Y]>>(Y is N * X), L, M).
        firsts(L, M) :- maplist([P,K]>>(P = K-_), L, M).
        alike(L, V) :- maplist({V}/[X]>>(X = V), L).
        apart(L) :- maplist([X]>>(X = V), L), V = c.";
    check(
        text,
        &[
            ("scaled(3, [1,2], M)", "M = [3,6]"),
            ("firsts([a-1,b-2], M)", "M = [a,b]"),
            ("alike([a,a], V)", "V = a"),
            ("alike([a,b], V)", ""),
            ("apart([a,b])", "yes"),
            ("include([X]>>(X > 1), [1,2,3], L)", "L = [2,3]"),
            ("foldl([X,A,B]>>(B is A + X), [1,2,3], 0, S)", "S = 6"),
            (
                "maplist(maplist([X]>>succ(X)), [[1],[2,3]], L)",
                "L = [[2],[3,4]]",
            ),
            ("call([X,Y]>>(Y = f(X)), a, Z)", "Z = f(a)"),
        ],
    );
    assert!(stop(text, "scaled(N, [1], M)").starts_with("Unbound"));
}
