//! Comparisons of strategies as LaTeX tables.

use itertools::Itertools;

use super::Drawing;
use super::tex::{file, typed};
use crate::narrowing::{Cell, Comparison};
use crate::report::narrowing::{notes, rows, truth};

/// TeX cannot measure a much taller table.
const MOST_ROWS: usize = 500;

/// Each comparison as a `tabular`, which needs no package.
pub fn draw_tables<'a>(comparisons: impl IntoIterator<Item = &'a Comparison>) -> Drawing {
    let comparisons = comparisons.into_iter().collect_vec();
    let omitted = comparisons
        .iter()
        .map(|it| it.solutions.len().saturating_sub(MOST_ROWS));
    file(
        None,
        "",
        comparisons.iter().map(|it| table(it)),
        omitted.sum(),
    )
}

fn table(comparison: &Comparison) -> String {
    let (rows, columns) = (rows(comparison), comparison.columns.len());
    let (solutions, counts) = rows[1..].split_at(comparison.solutions.len());
    let across = |text: String| format!("\\multicolumn{{{}}}{{l}}{{{text}}} \\\\\n", columns + 1);
    let mut text = format!("\\begin{{tabular}}{{l*{{{columns}}}{{c}}}}\n");
    text += &across(typed(&format!("?- {}.", comparison.goal)));
    let names = rows[0][1..].iter().map(|it| typed(it)).join(" & ");
    text += &format!("\\hline\nsolution & {names} \\\\\n\\hline\n");
    for (row, solution) in solutions.iter().zip(&comparison.solutions).take(MOST_ROWS) {
        let cells = solution.cells.iter().map(|cell| match cell {
            Cell::Lost | Cell::Unsound => format!(r"\textbf{{{}}}", cell.word().to_lowercase()),
            Cell::Avoided => "--".to_owned(),
            _ => cell.word().to_owned(),
        });
        text += &format!("{} & {} \\\\\n", typed(&row[0]), cells.format(" & "));
    }
    text += "\\hline\n";
    for row in counts {
        text += &format!("{} \\\\\n", row.join(" & "));
    }
    text += "\\hline\n";
    for note in [format!("truth: {}", truth(comparison))]
        .into_iter()
        .chain(notes(comparison))
    {
        text += &across(format!(r"\footnotesize{}", typed(&note)));
    }
    text + r"\end{tabular}"
}
