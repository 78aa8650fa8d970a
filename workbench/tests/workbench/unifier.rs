//! The laws of the engine's unifier, judged by the oracle's ground instances.

use std::collections::BTreeSet;
use std::fmt;

use phi_engine::{Options, Solver, Stop};
use phi_semantics::{Program, Query};
use phi_workbench::{Engine, Finding, Settings, cross_check};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

/// `peel` is partial and narrows, `skip` forgets its argument, and `keep` returns it. All recurse,
/// so that their calls are thunks.
const PROGRAM: &str = "
constructors t => a, f(t), g(t,t).
function peel(t) =>> t.
peel(f(X)) ->> keep(X).
function skip(t) =>> t.
skip(_) ->> keep(a).
function keep(t) =>> t.
keep(X) ->> after(f(a),X).
function after(t,t) =>> t.
after(a,X) ->> X.
after(f(N),X) ->> after(N,X).
pred twin(t,t).
twin(X,X).
pred three(t,t,t).
three(_,_,_).
pred head(t,t,t,t).
";

/// A term over `X`, `Y` and `Z`, with calls if `CALLS`.
#[derive(Clone)]
struct Term<const CALLS: bool>(&'static str, Vec<Self>);

impl<const CALLS: bool> Term<CALLS> {
    fn random(random: &mut Gen, depth: usize) -> Self {
        let symbols = [
            ("X", 0),
            ("Y", 0),
            ("Z", 0),
            ("a", 0),
            ("f", 1),
            ("g", 2),
            ("g", 2),
            ("g", 2),
            ("peel", 1),
            ("skip", 1),
            ("keep", 1),
        ];
        let allowed = match depth {
            0 => 4,
            _ if CALLS => symbols.len(),
            _ => 8,
        };
        let &(name, arity) = random.choose(&symbols[..allowed]).unwrap();
        Self(
            name,
            (0..arity)
                .map(|_| Self::random(random, depth - 1))
                .collect(),
        )
    }
}

impl<const CALLS: bool> Arbitrary for Term<CALLS> {
    fn arbitrary(random: &mut Gen) -> Self {
        Self::random(random, 2)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.1.clone().into_iter())
    }
}

impl<const CALLS: bool> fmt::Debug for Term<CALLS> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let arguments: Vec<String> = self.1.iter().map(|term| format!("{term:?}")).collect();
        match &arguments[..] {
            [] => write!(out, "{}", self.0),
            _ => write!(out, "{}({})", self.0, arguments.join(",")),
        }
    }
}

fn query(head: &str, goal: &str) -> Query {
    let program = Program::parse("laws.phi", &format!("{PROGRAM}{head}")).unwrap();
    // The first atom fixes the variables' types and order, and makes them ordinary arguments.
    Query::parse(&program, &format!("three(X,Y,Z), {goal}")).unwrap()
}

/// The equation by each route through the machine: compiled in a body, by the general unifier, and
/// compiled in a head.
fn routes<const CALLS: bool>(left: &Term<CALLS>, right: &Term<CALLS>) -> [Query; 3] {
    [
        query("", &format!("{left:?} = {right:?}")),
        query("", &format!("twin({left:?},{right:?})")),
        query(
            &format!("head(X,Y,Z,{right:?})."),
            &format!("head(X,Y,Z,{left:?})"),
        ),
    ]
}

/// Every answer, if the search ends. A cyclic answer would run into the limit on memory.
fn answers(query: &Query) -> Option<BTreeSet<String>> {
    let mut options = Options::default();
    (options.steps, options.memory) = (Some(5_000), 1 << 20);
    options.stress_collector = true;
    let mut solver = Solver::new(query, &options).unwrap();
    let found = std::iter::from_fn(|| solver.next_answer().unwrap());
    let printed = found
        .map(|answer| query.print_answer(&answer.terms, &answer.values))
        .collect();
    (solver.stop() == Some(Stop::Exhausted)).then_some(printed)
}

/// No answer covers a false instance, so each unifies, and together they cover every true one, so
/// none is too special. A case counts only if the oracle could judge it.
fn judge(queries: &[Query]) -> TestResult {
    let mut settings = Settings::default();
    settings.oracle.size = Some(3);
    settings.steps = 5_000;
    for query in queries {
        let report = cross_check(query, &mut Engine::default(), &settings).unwrap();
        match report.findings[..] {
            [] => {}
            [Finding::NothingCompared] => return TestResult::discard(),
            _ => return TestResult::error(format!("{report:?}")),
        }
    }
    TestResult::passed()
}

fn check(law: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(10, 7))
        .tests(300)
        .min_tests_passed(300)
        .quickcheck(law);
}

#[test]
fn there_is_one_most_general_unifier_or_none_and_never_a_cycle() {
    fn law(left: Term<false>, right: Term<false>) -> TestResult {
        let queries = routes(&left, &right);
        if queries
            .iter()
            .all(|query| answers(query).is_some_and(|answers| answers.len() <= 1))
        {
            judge(&queries)
        } else {
            TestResult::error(format!("{left:?} = {right:?}"))
        }
    }
    check(law as fn(_, _) -> _);
}

#[test]
fn semantic_unifiers_unify_and_cover_every_solution() {
    fn law(left: Term<true>, right: Term<true>) -> TestResult {
        judge(&routes(&left, &right))
    }
    check(law as fn(_, _) -> _);
}

#[test]
fn unification_is_symmetric_and_the_same_by_every_route() {
    fn law(left: Term<false>, right: Term<false>) -> bool {
        let queries = [routes(&left, &right), routes(&right, &left)].concat();
        queries.iter().map(answers).collect::<BTreeSet<_>>().len() == 1
    }
    check(law as fn(_, _) -> _);
}

#[test]
fn unifying_again_changes_nothing() {
    fn law(left: Term<false>, right: Term<false>) -> bool {
        let once = format!("twin({left:?},{right:?})");
        answers(&query("", &once)) == answers(&query("", &format!("{once}, {once}")))
    }
    check(law as fn(_, _) -> _);
}

#[test]
fn backtracking_restores_variables_and_thunks() {
    fn law(shared: Term<true>, undone: Term<true>, kept: Term<true>) -> bool {
        let with = |first: &str| {
            answers(&query(
                "",
                &format!("_S = {shared:?}, ({first} fail ; twin(_S,{kept:?}))"),
            ))
        };
        with(&format!("twin(_S,{undone:?}),")) == with("")
    }
    check(law as fn(_, _, _) -> _);
}
