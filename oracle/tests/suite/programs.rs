//! Small random programs, well typed and stratified, with partial and looping functions, default
//! cases, descriptions and negation.

use proptest::prelude::*;
use proptest::sample::select;

const DECLARATIONS: &str = "constructors t => a, b, s(t).
    pred p0(t). pred p1(t,t). pred p2(t). pred p3(t,t).
    function f(t) =>> t. function g(t,t) =>> t.\n";

fn data(variables: &'static [&'static str]) -> BoxedStrategy<String> {
    let leaf = prop_oneof![2 => select(variables), 1 => select(&["a", "b"][..])];
    (leaf, select(&[0, 0, 0, 1, 1, 2][..]))
        .prop_map(|(leaf, height)| format!("{}{leaf}{}", "s(".repeat(height), ")".repeat(height)))
        .boxed()
}

fn term(variables: &'static [&'static str]) -> BoxedStrategy<String> {
    let calls = data(variables).prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|x| format!("f({x})")),
            inner.clone().prop_map(|x| format!("s({x})")),
            (inner.clone(), inner.clone()).prop_map(|(x, y)| format!("g({x},{y})")),
            [inner.clone(), inner.clone(), inner]
                .prop_map(|[x, y, z]| format!("(if {x} eq {y} then {z} else a)")),
        ]
    });
    prop_oneof![3 => data(variables), 1 => calls].boxed()
}

/// An atom of one of the predicates numbered in `numbers`.
fn atom(numbers: std::ops::Range<usize>, term: BoxedStrategy<String>) -> BoxedStrategy<String> {
    (numbers, term.clone(), term)
        .prop_map(|(n, x, y)| {
            if n % 2 == 0 {
                format!("p{n}({x})")
            } else {
                format!("p{n}({x},{y})")
            }
        })
        .boxed()
}

/// A head and its premises. `p0` and `p1` are the lower stratum, which the functions use too.
fn clause(upper: bool) -> BoxedStrategy<(String, Vec<String>)> {
    let term = || term(&["X", "Y", "Z"]);
    let equation = || (term(), term()).prop_map(|(x, y)| format!("{x} = {y}"));
    let simple = || prop_oneof![3 => atom(0..if upper { 4 } else { 2 }, term()), 1 => equation()];
    let negation = prop_oneof![3 => atom(0..2, term()), 1 => equation()];
    let premise = prop_oneof![
        4 => simple(),
        1 => (simple(), simple()).prop_map(|(x, y)| format!("({x} ; {y})")),
        if upper { 4 } else { 0 } => negation.prop_map(|goal| format!("not {goal}")),
    ];
    (
        atom(if upper { 2..4 } else { 0..2 }, term()),
        prop::collection::vec(premise, 0..3),
    )
        .boxed()
}

fn rule() -> impl Strategy<Value = String> {
    let pattern = || data(&["X", "Y"]);
    let left = prop_oneof![
        pattern().prop_map(|x| format!("f({x})")),
        (pattern(), pattern()).prop_map(|(x, y)| format!("g({x},{y})")),
    ];
    let description = atom(0..2, data(&["E", "E", "X"])).prop_map(|goal| format!("eta(E,{goal})"));
    (
        left,
        prop_oneof![4 => term(&["X", "X", "Y"]), 1 => description],
    )
        .prop_map(|(left, right)| format!("{left} ->> {right}.\n"))
}

/// A program and a goal.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    rules: Vec<String>,
    pub(crate) clauses: Vec<(String, Vec<String>)>,
    pub(crate) goal: String,
}

impl Sample {
    pub(crate) fn text(&self) -> String {
        let clauses = self.clauses.iter().map(|(head, body)| match &body[..] {
            [] => format!("{head}.\n"),
            _ => format!("{head} :- {}.\n", body.join(", ")),
        });
        DECLARATIONS.to_owned() + &self.rules.concat() + &clauses.collect::<String>()
    }

    /// The same program with its clauses, and the premises of each, in the opposite order.
    pub(crate) fn reversed(&self) -> Self {
        let mut sample = self.clone();
        sample.clauses.reverse();
        sample
            .clauses
            .iter_mut()
            .for_each(|(_, body)| body.reverse());
        sample
    }
}

pub(crate) fn sample() -> impl Strategy<Value = Sample> {
    use prop::collection::vec;
    let goal = select(
        &[
            "p1(A,B)",
            "p2(A)",
            "p3(A,B)",
            "not p2(A)",
            "p3(A,_), not p0(f(A))",
            "g(A,a) = B",
        ][..],
    );
    (
        vec(rule(), 1..5),
        vec(clause(false), 1..5),
        vec(clause(true), 1..4),
        goal,
    )
        .prop_map(|(rules, lower, upper, goal)| Sample {
            rules,
            clauses: [lower, upper].concat(),
            goal: goal.to_owned(),
        })
}
