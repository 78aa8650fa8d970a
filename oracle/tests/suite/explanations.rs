//! Explanations, held against the iterates on seeded random programs. Nodes are judged by their
//! text alone, as a reader would judge them.

use phi_oracle::{Explanation, Iterates, Model, Node, NodeKind, Options, Tree, Truth};
use phi_semantics::Query;

use crate::programs::Sample;
use crate::properties::for_some;
use crate::query;

/// Random clauses seldom build on one another, so these give them something to start from.
fn primed(sample: &Sample) -> Sample {
    let clauses: [(&str, &[&str]); 6] = [
        ("p0(a)", &[]),
        ("p1(a,b)", &[]),
        ("p0(f(Y))", &["p1(X,Y)", "p0(X)"]),
        ("p1(s(X),Y)", &["p1(Y,X)"]),
        ("p3(X,Y)", &["p1(X,Y)", "not p0(Y)"]),
        ("p2(g(X,Y))", &["p3(Y,X)"]),
    ];
    let mut sample = sample.clone();
    for (head, body) in clauses {
        let body = body.iter().map(|&goal| goal.to_owned()).collect();
        sample.clauses.push((head.to_owned(), body));
    }
    sample
}

/// The explanations of the random goal, of the latest atom in each stratum, and of a few others.
fn explanations(sample: &Sample, options: &Options) -> Vec<(Query, Explanation)> {
    let asked = query(&sample.text(), &sample.goal);
    let iterates = Iterates::of_program(&asked.program, options);
    let latest = iterates.strata.iter().filter_map(|stratum| {
        let fact = stratum.stages.last()?.last()?;
        Some(asked.print_atom(fact.predicate, &iterates.terms, &fact.arguments))
    });
    let latest: Vec<_> = latest.collect();
    let goals = ["p0(s(a))", "p2(s(b))", "p3(A,A)", &sample.goal];
    let goals = goals.into_iter().chain(latest.iter().map(String::as_str));
    let explain = |goal| {
        let query = query(&sample.text(), goal);
        let explanation = Explanation::new(&query, options, 4);
        (query, explanation)
    };
    goals.map(explain).collect()
}

/// The most atoms of one stratum on a path down from a node.
fn height(tree: &Tree, node: &Node, stratum: usize) -> usize {
    let below = node.children.iter();
    let below = below.map(|&child| height(tree, &tree.nodes[child], stratum));
    below.max().unwrap_or(0) + usize::from(node.stratum == Some(stratum))
}

fn atoms(tree: &Tree) -> impl Iterator<Item = &Node> {
    tree.nodes.iter().filter(|node| node.kind == NodeKind::Atom)
}

#[test]
fn a_trees_height_is_its_stage_in_the_iterates() {
    for_some(200, |sample, _, options| {
        let sample = &primed(sample);
        let mut tallest = 0;
        for (query, explanation) in explanations(sample, &options) {
            let model = Model::new(&query, &options);
            let truth = match (model.true_instances(), model.all_false()) {
                ([], true) => Truth::False,
                ([], false) => Truth::Unknown,
                _ => Truth::True,
            };
            assert_eq!(explanation.truth, truth);
            assert_eq!(explanation.tree.is_some(), truth != Truth::Unknown);
            let (iterates, tree) = (model.iterates(), explanation.tree.unwrap_or_default());
            for node in atoms(&tree) {
                let (stratum, stage) = (node.stratum.unwrap(), node.stage.unwrap());
                assert_eq!(height(&tree, node, stratum), stage, "{}", node.text);
                let mut added = iterates.strata[stratum].stages[stage - 1].iter();
                assert!(added.any(|fact| {
                    query.print_atom(fact.predicate, &iterates.terms, &fact.arguments) == node.text
                }));
                tallest = tallest.max(stage);
            }
        }
        tallest > 3
    });
}

/// Each node's clause is copied under a new name, with the node's children as the only facts that
/// its atoms can use. The copy must still conclude the node's atom.
#[test]
fn each_node_is_an_instance_of_its_clause() {
    for_some(50, |sample, _, options| {
        let sample = &primed(sample);
        let text = sample.text();
        let first_line = text.lines().count() - sample.clauses.len() + 1;
        let mut has_premises = false;
        for (_, explanation) in explanations(sample, &options) {
            let tree = explanation.tree.unwrap_or_default();
            for node in atoms(&tree) {
                let line = node.location.as_ref().unwrap().line;
                let (head, body) = &sample.clauses[line - first_line];
                let mut copy = text.clone();
                for name in ["given", "concluded"] {
                    copy += &format!("pred {name}0(t). pred {name}1(t,t).\n");
                    copy += &format!("pred {name}2(t). pred {name}3(t,t).\n");
                }
                let premises = body.iter().map(|goal| match goal.starts_with("not ") {
                    true => goal.clone(),
                    false => goal.replace('p', "given"),
                });
                let premises: Vec<_> = premises.chain(["true".to_owned()]).collect();
                copy += &format!("concluded{} :- {}.\n", &head[1..], premises.join(", "));
                for child in node.children.iter().map(|&child| &tree.nodes[child]) {
                    if child.kind == NodeKind::Atom {
                        copy += &format!("given{}.\n", &child.text[1..]);
                        has_premises = true;
                    }
                }
                let mut options = options.clone();
                options.size = Some(4);
                options.budget *= 10;
                let goal = query(&copy, &format!("concluded{}", &node.text[1..]));
                let model = Model::new(&goal, &options);
                assert_eq!(model.true_instances().len(), 1, "{}\n{copy}", node.text);
            }
        }
        has_premises
    });
}

#[test]
fn larger_bounds_refute_no_failure_and_lower_no_exact_stage() {
    for_some(50, |sample, _, options| {
        let sample = &primed(sample);
        let mut larger = options.clone();
        (larger.size, larger.depth) = (Some(4), Some(3));
        let mut followed = false;
        for (_, explanation) in explanations(sample, &options) {
            for node in explanation.tree.iter().flat_map(|tree| &tree.nodes) {
                use NodeKind::{Atom, Circular, Fails, Unfollowed, Unmatched};
                let again = || Explanation::new(&query(&sample.text(), &node.text), &larger, 1);
                match node.kind {
                    // A name that is left in a premise may stand for a value outside the bounds.
                    _ if node.text.contains(['X', 'Y', 'Z']) => {}
                    Fails | Unmatched | Circular | Unfollowed if node.text.starts_with('p') => {
                        assert_ne!(again().truth, Truth::True, "{}", node.text);
                        followed |= !node.children.is_empty();
                    }
                    Atom if explanation.is_exact => {
                        if let Some(tree) = again().tree {
                            assert_eq!(tree.nodes[tree.roots[0]].stage, node.stage);
                        }
                    }
                    _ => {}
                }
            }
        }
        followed
    });
}

#[test]
fn a_stage_is_exact_only_once_no_larger_value_can_lower_it() {
    let program = "slow(a). slow(b) :- slow(a). done :- slow(b). done :- big(f(f(f(_)))). big(_).";
    let stage = |size| {
        let options = crate::options(|options| options.size = size);
        let explanation = Explanation::new(&query(program, "done"), &options, 1);
        let tree = explanation.tree.unwrap();
        (tree.nodes[tree.roots[0]].stage, explanation.is_exact)
    };
    assert_eq!(stage(Some(2)), (Some(3), false));
    assert_eq!(stage(None), (Some(2), true));
}
