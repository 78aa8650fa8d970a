//! Narrowing trees: what a picture says of each goal and step, and a file for each format.

mod dot;
mod svg;
mod tikz;

use phi_rewriting::narrowing::Status;

pub use self::dot::draw_trees_dot;
pub use self::svg::draw_trees;
pub use self::tikz::draw_trees_tikz;
use crate::narrowing::{Tree, TreeNode};

fn title(tree: &Tree) -> String {
    match tree.nodes.len() {
        _ if tree.omitted == 0 => tree.strategy.clone(),
        drawn => format!(
            "{}: {drawn} of {} goals",
            tree.strategy,
            drawn + tree.omitted
        ),
    }
}

/// What stands above a goal.
fn label(node: &TreeNode) -> Vec<String> {
    let line = &node.line;
    let step = node
        .parent
        .map(|_| format!("at {}: {}", line.position, line.rule));
    let unifier = (!line.unifier.is_empty()).then(|| format!("{{{}}}", line.unifier));
    step.into_iter().chain(unifier).collect()
}

/// What stands below it.
fn caption(node: &TreeNode) -> String {
    match (&node.answer, node.status) {
        (Some(answer), _) => answer.clone(),
        _ if node.omitted > 0 => format!("{} more", node.omitted),
        (_, Status::Failed) => "fails".into(),
        (_, Status::Stuck) => "no step".into(),
        (_, Status::Repeats(_)) => "met before".into(),
        (_, Status::Open) => "not explored".into(),
        _ => String::new(),
    }
}

/// Those of its inside and its outline.
fn colours(node: &TreeNode) -> (&'static str, &'static str) {
    match node.status {
        Status::Solved => ("#dcf5e3", "#15703a"),
        Status::Failed | Status::Stuck => ("#fdf0ed", "#b42318"),
        _ => ("#f1f5f9", "#52606d"),
    }
}

fn shortened(text: &str, longest: usize) -> String {
    match text.chars().nth(longest) {
        Some(_) => text.chars().take(longest - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}
