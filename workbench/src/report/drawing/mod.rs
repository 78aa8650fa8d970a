//! Pictures of a dependency graph: a band for each stratum, with the lowest at the bottom.
//! `trees` draws narrowing trees, `table` the table of strategies, and `inference` a derivation.

mod dot;
mod graph;
mod inference;
mod layout;
mod rows;
mod svg;
mod table;
mod tex;
mod trees;

use graph::Graph;
pub use inference::draw_derivation;
use phi_semantics::analysis::Analysis;
pub use table::draw_tables;
pub use trees::{draw_trees, draw_trees_dot, draw_trees_tikz};

/// More nodes than this make no picture that anyone can read, and are slow to lay out.
const MOST_NODES: usize = 1000;

const INK: &str = "#1f2933";

/// A picture, as the text of its file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The file's contents.
    pub text: String,
    /// How many nodes it leaves out, as too many to lay out.
    pub omitted: usize,
}

/// The graph as SVG. A very large one is cut down to its cycles and what is nearest to them.
pub fn draw_svg(analysis: &Analysis) -> Drawing {
    let graph = Graph::new(analysis, MOST_NODES);
    let omitted = analysis.nodes.len() - graph.nodes.len();
    let text = svg::write(&graph, omitted);
    Drawing { text, omitted }
}

/// The whole graph in Graphviz's DOT language.
pub fn draw_dot(analysis: &Analysis) -> Drawing {
    let graph = Graph::new(analysis, usize::MAX);
    let text = std::fmt::from_fn(|out| dot::write(out, &graph)).to_string();
    Drawing { text, omitted: 0 }
}
