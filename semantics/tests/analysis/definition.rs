//! The analyser against the definition of a stratification, searched by brute force.

use phi_semantics::analysis::Analysis;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::analyse;

/// From, to, whether it is negative, and which way to write it.
type Edge = (usize, usize, bool, usize);

fn graphs(nodes: usize, edges: usize, negative: f64) -> impl Strategy<Value = Vec<Edge>> {
    let edge = (
        0..nodes,
        0..nodes,
        prop::bool::weighted(negative),
        0..60_usize,
    );
    vec(edge, 0..edges)
}

/// Each dialect, with its ways to write a positive and a negative use of `G`.
const DIALECTS: [(&str, &[&str], &[&str]); 3] = [
    (
        "t.phi",
        &["G", "(fail ; G)", "a = eta(_, G)"],
        &["not G", "not not G", "not a = eta(_, G)"],
    ),
    (
        "t.pl",
        &[
            "G",
            "call(G)",
            "(true -> G ; true)",
            "catch(G, _, true)",
            "yes(G)",
        ],
        &[
            r"\+ G",
            "findall(x, G, _)",
            "(G -> true ; true)",
            "forall(true, G)",
            "yes(no(G))",
        ],
    ),
    (
        "t.lp",
        &["G", "1 < 2, G"],
        &["not G", "not not G", "#count { 1 : G } > 0"],
    ),
];

/// The program in each dialect, analysed. Edge `n` is on line `n + 1`, and `pN` is node `N`.
fn analyses(nodes: usize, edges: &[Edge]) -> [Analysis; 3] {
    DIALECTS.map(|(name, positive, negative)| {
        let mut text: String = (0..nodes).map(|node| format!("p{node}. ")).collect();
        for &(from, to, is_negative, way) in edges {
            let ways = if is_negative { negative } else { positive };
            let goal = ways[way % ways.len()].replace('G', &format!("p{to}"));
            text += &format!("p{from} :- {goal}.\n");
        }
        if name == "t.pl" {
            text += r"yes(G) :- G. no(G) :- \+ G.";
        }
        analyse(name, &text)
    })
}

/// Every way to give the nodes levels in which no node is below one that it uses, or level with
/// one that it denies.
fn stratifications(nodes: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let digits = |code: usize| (0..nodes as u32).map(move |n| code / nodes.pow(n) % nodes);
    let respects = |levels: &Vec<usize>| {
        (edges.iter())
            .all(|&(from, to, negative, _)| levels[from] >= levels[to] + usize::from(negative))
    };
    let all = (0..nodes.pow(nodes as u32)).map(|code| digits(code).collect());
    all.filter(respects).collect()
}

/// The length of a shortest path between each two nodes.
fn distances(nodes: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let mut distances = vec![vec![nodes; nodes]; nodes];
    for (start, row) in distances.iter_mut().enumerate() {
        row[start] = 0;
        for &(from, to, ..) in edges.iter().cycle().take(nodes * edges.len()) {
            row[to] = row[to].min(row[from] + 1);
        }
    }
    distances
}

fn number(name: &str) -> usize {
    name[1..name.len() - "/0".len()].parse().unwrap()
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_verdict_and_the_least_strata_are_the_definitions(edges in graphs(5, 10, 0.3)) {
        let found = stratifications(5, &edges);
        for analysis in analyses(5, &edges) {
            prop_assert_eq!(analysis.stratified, !found.is_empty());
            for (node, reported) in analysis.nodes[..5].iter().enumerate() {
                if let Some(least) = found.iter().map(|levels| levels[node]).min() {
                    prop_assert_eq!(reported.stratum, Some(least));
                }
            }
        }
    }

    #[test]
    fn each_offending_component_has_a_shortest_cycle(edges in graphs(14, 30, 0.4)) {
        let distances = distances(14, &edges);
        let reaches = |from: usize, to: usize| distances[from][to] < 14;
        let together = |a, b| reaches(a, b) && reaches(b, a);
        let shortest = |node| {
            let closers = edges.iter().filter(|e| e.2 && together(node, e.0) && together(node, e.1));
            closers.map(|e| distances[e.1][e.0] + 1).min()
        };
        for analysis in analyses(14, &edges) {
            for (node, reported) in analysis.nodes[..14].iter().enumerate() {
                let cycle = analysis.cycles.iter().find(|each| each.component == reported.component);
                prop_assert_eq!(cycle.map(|cycle| cycle.steps.len()), shortest(node));
                let tainted = (0..14).any(|other| reaches(node, other) && shortest(other).is_some());
                prop_assert_eq!(reported.stratum.is_none(), tainted);
                let recursive = edges.iter().any(|e| e.0 == node && reaches(e.1, node));
                prop_assert_eq!(reported.recursive, recursive);
            }
            for cycle in &analysis.cycles {
                prop_assert!(cycle.shortest && cycle.steps[0].dependency.negative.is_some());
                for (step, next) in cycle.steps.iter().zip(cycle.steps.iter().cycle().skip(1)) {
                    let edge = &step.dependency;
                    let (from, to, negative, _) = edges[edge.location.line - 1];
                    let shown = (number(&edge.from), number(&edge.to), edge.negative.is_some());
                    prop_assert_eq!(shown, (from, to, negative));
                    prop_assert_eq!(&edge.to, &next.dependency.from);
                }
            }
        }
    }
}
