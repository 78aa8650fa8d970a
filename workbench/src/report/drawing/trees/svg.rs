//! Narrowing trees as SVG, one below another.

use std::fmt::{self, Write};

use super::{caption, colours, label, shortened, title};
use crate::narrowing::Tree;
use crate::report::drawing::svg::{escaped, opening, width};
use crate::report::drawing::{Drawing, INK};

const MARGIN: f64 = 20.0;
const GAP: f64 = 14.0;
pub(super) const LINE: f64 = 17.0;
pub(super) const BOX: f64 = 26.0;
/// From the top of a goal's box to the top of its children's.
const LEVEL: f64 = 112.0;
const TITLE: f64 = 36.0;
pub(super) const LONGEST_TEXT: usize = 48;
const GREY: &str = "#7b8794";

/// The trees as one SVG picture. Each step shows its position, its rule and its unifier.
pub fn draw_trees<'a>(trees: impl IntoIterator<Item = &'a Tree>) -> Drawing {
    let (mut body, mut right, mut top, mut omitted) = (String::new(), 0.0_f64, MARGIN, 0);
    for tree in trees {
        let panel = Panel::new(tree, top);
        panel.write(&mut body).expect("a string takes any text");
        right = right
            .max(panel.spans.first().copied().unwrap_or(0.0))
            .max(width(&title(tree)));
        top = panel.places.iter().map(|place| place.1).fold(top, f64::max) + BOX + 3.0 * LINE;
        omitted += tree.omitted;
    }
    let (width, height) = ((right + 2.0 * MARGIN).ceil(), top.ceil());
    let text = opening(width, height, r#" text-anchor="middle""#) + &body + "</svg>\n";
    Drawing { text, omitted }
}

pub(super) struct Panel<'a> {
    tree: &'a Tree,
    top: f64,
    /// The width of each subtree.
    spans: Vec<f64>,
    /// The middle of the top of each box.
    pub(super) places: Vec<(f64, f64)>,
}

impl<'a> Panel<'a> {
    /// Each subtree has a strip to itself, with its root in the middle.
    pub(super) fn new(tree: &'a Tree, top: f64) -> Self {
        let count = tree.nodes.len();
        let (mut spans, mut below) = (vec![0.0; count], vec![0.0; count]);
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            let texts = label(node)
                .into_iter()
                .chain([node.line.goal.clone(), caption(node)]);
            let own = texts.map(|text| width(&shortened(&text, LONGEST_TEXT)) + GAP);
            spans[index] = own.fold(below[index], f64::max);
            if let Some(parent) = node.parent {
                below[parent] += spans[index];
            }
        }
        let (mut places, mut used) = (Vec::<(f64, f64)>::new(), vec![0.0; count]);
        for (node, span) in tree.nodes.iter().zip(&spans) {
            places.push(match node.parent {
                None => (MARGIN + span / 2.0, top + TITLE),
                Some(parent) => {
                    let (x, y) = places[parent];
                    used[parent] += span;
                    (
                        x - below[parent] / 2.0 + used[parent] - span / 2.0,
                        y + LEVEL,
                    )
                }
            });
        }
        Self {
            tree,
            top,
            spans,
            places,
        }
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let (title, y) = (escaped(&title(self.tree)), self.top + LINE);
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{y}" font-weight="bold" text-anchor="start">{title}</text>"#
        )?;
        for (node, &(x, y)) in self.tree.nodes.iter().zip(&self.places) {
            let label = label(node);
            if let Some((from, above)) = node.parent.map(|parent| self.places[parent]) {
                let (start, end) = (above + BOX, y - LINE * label.len() as f64 - 6.0);
                let bend = start + LINE + 8.0;
                writeln!(
                    out,
                    r#"<path d="M{from:.1} {start}V{bend}H{x:.1}V{end}" fill="none" stroke="{GREY}"/>"#
                )?;
            }
            for (row, line) in label.iter().rev().enumerate() {
                text(out, (x, y - 6.0 - LINE * row as f64), "#1d4ed8", line)?;
            }
            let (fill, colour) = colours(node);
            let width = width(&shortened(&node.line.goal, LONGEST_TEXT));
            writeln!(
                out,
                r#"<rect x="{:.1}" y="{y}" width="{width:.1}" height="{BOX}" rx="4" fill="{fill}" stroke="{colour}"/>"#,
                x - width / 2.0
            )?;
            text(out, (x, y + LINE + 1.0), INK, &node.line.goal)?;
            text(out, (x, y + BOX + LINE), colour, &caption(node))?;
        }
        Ok(())
    }
}

/// Long text is cut, and is shown whole on pointing at it.
fn text(out: &mut String, (x, y): (f64, f64), colour: &str, whole: &str) -> fmt::Result {
    let short = shortened(whole, LONGEST_TEXT);
    let tip = match short == whole {
        true if whole.is_empty() => return Ok(()),
        true => String::new(),
        false => format!("<title>{}</title>", escaped(whole)),
    };
    let short = escaped(&short);
    writeln!(
        out,
        r#"<text x="{x:.1}" y="{y}" fill="{colour}">{short}{tip}</text>"#
    )
}
