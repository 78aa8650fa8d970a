//! Narrowing trees as TikZ pictures, laid out as the SVG ones are.

use phi_rewriting::narrowing::Status;

use super::svg::{BOX, LINE, LONGEST_TEXT, Panel};
use super::{caption, label, shortened, title};
use crate::narrowing::Tree;
use crate::report::drawing::Drawing;
use crate::report::drawing::tex::{file, typed};

/// A unit is a pixel of the SVG picture. A character there is as wide as one of 8 points is here.
const OPENING: &str = r"\begin{tikzpicture}[x=0.56pt, y=-0.56pt, font=\fontsize{8}{9.5}\selectfont,
  every node/.style={inner sep=2pt, text height=6pt, text depth=2pt},
  goal/.style={draw=black!60, rounded corners=2pt, fill=black!4, anchor=north},
  solved/.style={goal, draw=green!40!black, fill=green!12, thick},
  dead/.style={goal, draw=red!70!black, fill=red!6, densely dashed},
  move/.style={text=blue!60!black}, remark/.style={text=black!70}, branch/.style={black!50}]
";

/// Each tree as a `tikzpicture`. Each step shows its position, its rule and its unifier.
pub fn draw_trees_tikz<'a>(trees: impl IntoIterator<Item = &'a Tree>) -> Drawing {
    let trees: Vec<_> = trees.into_iter().collect();
    let omitted = trees.iter().map(|it| it.omitted).sum();
    file(Some("tikz"), "", trees.into_iter().map(picture), omitted)
}

fn picture(tree: &Tree) -> String {
    let places = Panel::new(tree, 0.0).places;
    // TikZ reads no number above 16383, so a picture is centred on its root.
    let middle = places.first().map_or(0.0, |it| it.0);
    let node = |style: &str, (x, y): (f64, f64), text: &str| {
        let text = typed(&shortened(text, LONGEST_TEXT).replace('…', "..."));
        format!("\\node[{style}] at ({:.1},{y}) {{{text}}};\n", x - middle)
    };
    let mut text = OPENING.to_owned() + &node("", (middle, LINE), &title(tree));
    for (goal, &(x, y)) in tree.nodes.iter().zip(&places) {
        let label = label(goal);
        if let Some((from, above)) = goal.parent.map(|parent| places[parent]) {
            let (from, to) = (from - middle, x - middle);
            let (start, end) = (above + BOX - 4.0, y - LINE * label.len() as f64 - 6.0);
            let bend = start + LINE + 12.0;
            text += &format!(
                "\\draw[branch] ({from:.1},{start}) -- ({from:.1},{bend}) -| ({to:.1},{end});\n"
            );
        }
        for (row, line) in label.iter().rev().enumerate() {
            text += &node("move", (x, y - 11.0 - LINE * row as f64), line);
        }
        let style = match goal.status {
            Status::Solved => "solved",
            Status::Failed | Status::Stuck => "dead",
            _ => "goal",
        };
        text += &node(style, (x, y), &goal.line.goal);
        let caption = caption(goal);
        if !caption.is_empty() {
            text += &node("remark", (x, y + BOX + 8.0), &caption);
        }
    }
    text + r"\end{tikzpicture}"
}
