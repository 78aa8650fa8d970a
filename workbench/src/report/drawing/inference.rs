//! A derivation as inference trees in LaTeX.
//!
//! A part that is used twice, or that would make a tree too wide or too tall for a page, is given a
//! name and a tree of its own.

use std::collections::VecDeque;

use itertools::Itertools;
use phi_oracle::{Node, NodeKind, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Drawing;
use super::tex::{file, typed};
use crate::explain::{Account, Conclusion};

/// In characters, and in inferences.
const WIDTH: usize = 90;
const HEIGHT: usize = 8;
const MOST_TREES: usize = 200;
const MOST_PREMISES: usize = 200;
/// What a label and the gap after it take.
const GAP: usize = 4;

/// `\phirule{label}{premises}{conclusion}`, with the conclusion on the baseline.
const RULE: &str = r"\providecommand\phirule[3]{\begin{tabular}[b]{@{}c@{}}#2\\\hline\rule{0pt}{2.3ex}#3\end{tabular}%
  \raisebox{1.9ex}{\,\scriptsize#1}}%
";

/// The derivation of a goal that holds. Each inference is labelled with the line of its clause.
pub fn draw_derivation(account: &Account) -> Option<Drawing> {
    let tree = account
        .tree
        .as_ref()
        .filter(|_| account.verdict == Conclusion::Holds)?;
    let mut uses = vec![0; tree.nodes.len()];
    tree.nodes
        .iter()
        .flat_map(premises)
        .for_each(|&it| uses[it] += 1);
    let files = tree
        .nodes
        .iter()
        .filter_map(|it| Some(&it.location.as_ref()?.file));
    let mut page = Page {
        tree,
        uses,
        has_one_file: { files }.all_equal(),
        names: FxHashMap::default(),
        waiting: tree.roots.iter().copied().collect(),
    };
    let figures = std::iter::from_fn(|| page.next_figure())
        .take(MOST_TREES)
        .collect_vec();
    (!figures.is_empty()).then(|| file(None, RULE, figures, page.waiting.len()))
}

/// Why a negation holds is no part of a derivation.
fn premises(node: &Node) -> &[usize] {
    match node.kind {
        NodeKind::Negation => &[],
        _ => &node.children,
    }
}

struct Page<'a> {
    tree: &'a Tree,
    /// Of how many inferences each node is a premise.
    uses: Vec<usize>,
    has_one_file: bool,
    names: FxHashMap<usize, usize>,
    waiting: VecDeque<usize>,
}

impl Page<'_> {
    fn width(&self, node: usize) -> usize {
        self.tree.nodes[node].text.chars().count() + GAP
    }

    fn next_figure(&mut self) -> Option<String> {
        let root = self.waiting.pop_front()?;
        let (mut opened, mut width) = (FxHashSet::default(), self.width(root));
        let mut queue = VecDeque::from([(root, 1)]);
        while let Some((node, height)) = queue.pop_front() {
            let above = premises(&self.tree.nodes[node]);
            let gain = above.iter().map(|&it| self.width(it)).sum::<usize>();
            let gain = (gain + GAP).saturating_sub(self.width(node));
            if node == root
                || self.uses[node] == 1 && height <= HEIGHT && (gain == 0 || width + gain <= WIDTH)
            {
                opened.insert(node);
                width += gain;
                queue.extend(above.iter().map(|&it| (it, height + 1)));
            }
        }
        let name = self.names.get(&root);
        let name = name.map_or(String::new(), |it| {
            format!(r"$\mathcal{{D}}_{{{it}}}$:\quad")
        });
        Some(name + &self.inference(root, &opened))
    }

    fn inference(&mut self, index: usize, opened: &FxHashSet<usize>) -> String {
        let node = &self.tree.nodes[index];
        let (above, conclusion) = (premises(node), typed(&node.text));
        if above.is_empty() && node.kind != NodeKind::Atom {
            return conclusion;
        }
        if !above.is_empty() && !opened.contains(&index) {
            let next = self.names.len() + 1;
            let name = *self.names.entry(index).or_insert(next);
            self.waiting.extend((name == next).then_some(index));
            return format!(
                r"\begin{{tabular}}[b]{{@{{}}c@{{}}}}$\mathcal{{D}}_{{{name}}}$\\{conclusion}\end{{tabular}}"
            );
        }
        let (mut text, mut width) = (String::new(), 0);
        for &premise in above.iter().take(MOST_PREMISES) {
            if width > 0 && width + self.width(premise) > WIDTH {
                (text, width) = (text + "\\\\\n", 0);
            } else if width > 0 {
                text += "\\quad\n";
            }
            width += self.width(premise);
            text += &self.inference(premise, opened);
        }
        if above.len() > MOST_PREMISES {
            text += r"\quad\dots";
        }
        let label = node
            .location
            .as_ref()
            .map_or(String::new(), |at| match self.has_one_file {
                true => at.line.to_string(),
                false => typed(&format!("{}:{}", at.file, at.line)),
            });
        format!("\\phirule{{{label}}}{{%\n{text}}}{{{conclusion}}}")
    }
}
