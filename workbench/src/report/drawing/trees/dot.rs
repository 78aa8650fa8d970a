//! Narrowing trees in Graphviz's DOT language, with a cluster for each.

use itertools::Itertools;

use super::{caption, colours, label, title};
use crate::narrowing::Tree;
use crate::report::drawing::Drawing;
use crate::report::drawing::dot::quoted;

/// Graphviz refuses a much longer string.
const LONGEST_TEXT: usize = 1000;

/// The trees as one graph. Each step shows its position, its rule and its unifier.
pub fn draw_trees_dot<'a>(trees: impl IntoIterator<Item = &'a Tree>) -> Drawing {
    let mut text = String::from(
        "digraph narrowing {\n  graph [labeljust=l, fontname=Helvetica, ordering=out];\n  \
         node [shape=box, style=\"filled,rounded\", fontname=Courier];\n  \
         edge [fontname=Courier, fontsize=11];\n",
    );
    let mut omitted = 0;
    for (number, tree) in trees.into_iter().enumerate() {
        let title = lines([title(tree)]);
        text +=
            &format!("  subgraph cluster_{number} {{\n    graph [label={title}, color=grey];\n");
        for (index, node) in tree.nodes.iter().enumerate() {
            let (goal, (fill, colour)) = (
                lines([node.line.goal.clone(), caption(node)]),
                colours(node),
            );
            text += &format!(
                "    t{number}n{index} [label={goal}, fillcolor=\"{fill}\", color=\"{colour}\"];\n"
            );
            if let Some(parent) = node.parent {
                let step = lines(label(node).into_iter().map(|it| format!(" {it} ")));
                text += &format!("    t{number}n{parent} -> t{number}n{index} [label={step}];\n");
            }
        }
        text += "  }\n";
        omitted += tree.omitted;
    }
    text += "}\n";
    Drawing { text, omitted }
}

fn lines(all: impl IntoIterator<Item = String>) -> String {
    let all = all.into_iter().filter(|it| !it.is_empty());
    let mut all = all.map(|it| quoted(&super::shortened(&it, LONGEST_TEXT)));
    Some(all.join(r#" + "\n" + "#))
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| quoted(""))
}
