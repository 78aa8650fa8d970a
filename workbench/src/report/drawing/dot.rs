//! The graph in Graphviz's DOT language, with a cluster for each stratum.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::graph::{Graph, band_style, tooltip};

pub(super) fn write(out: &mut impl Write, graph: &Graph) -> fmt::Result {
    writeln!(out, "digraph strata {{")?;
    writeln!(
        out,
        "  graph [newrank=true, labeljust=l, fontname=Helvetica];"
    )?;
    writeln!(
        out,
        "  node [shape=box, fillcolor=white, fontname=Helvetica];"
    )?;
    let mut bands: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, vertex) in graph.nodes.iter().enumerate() {
        bands.entry(vertex.band()).or_default().push(number);
    }
    for (position, (&band, members)) in bands.iter().enumerate() {
        let (title, fill) = band_style(band);
        writeln!(out, "  subgraph cluster_{position} {{")?;
        writeln!(
            out,
            r#"    graph [label="{title}", style=filled, color="{fill}"];"#
        )?;
        for &number in members {
            let vertex = &graph.nodes[number];
            let rounded = if vertex.is_function() { ",rounded" } else { "" };
            let dotted = if vertex.is_absent() { ",dotted" } else { "" };
            writeln!(
                out,
                r#"    n{number} [label={}, style="filled{rounded}{dotted}", color="{}", penwidth={}];"#,
                quoted(&vertex.node.name),
                vertex.outline().colour(),
                vertex.outline().width(),
            )?;
        }
        writeln!(out, "  }}")?;
    }
    for arrow in &graph.arrows {
        let negative = if arrow.stroke.negative {
            ", style=dashed, arrowhead=empty"
        } else {
            ""
        };
        writeln!(
            out,
            r#"  n{} -> n{} [color="{}", penwidth={}{negative}, tooltip={}];"#,
            arrow.from,
            arrow.to,
            arrow.stroke.colour(),
            arrow.stroke.width(),
            quoted(&tooltip(arrow.dependency)),
        )?;
    }
    writeln!(out, "}}")
}

/// A DOT string that shows as `text`. Graphviz expands both backslashes and HTML entities.
pub(super) fn quoted(text: &str) -> String {
    let text = text
        .replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("\"{}\"", text.replace(char::is_control, "\u{fffd}"))
}
