//! CSV and TSV tables as facts.
//!
//! `rows` splits the text, and `layout` tells the data from what stands above it. Where a table
//! can be read in two ways it is refused, and whatever is left out of it is named in a note.

mod layout;
mod rows;

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use self::layout::Layout;
use self::rows::Cell;
use crate::read::encoding::composed;
use crate::read::syntax::MOST_DIGITS;
use crate::read::{
    Definition, Kind, Loaded, Mark, Name, Problem, Source, Term, indicator, needs_quotes,
};
use crate::{Facts, Span};

impl Loaded {
    /// Adds the rows of tables to the items that have been read.
    pub(crate) fn add_tables(&mut self, tables: &[Facts]) {
        for facts in tables {
            if let Err(problem) = self.table(facts) {
                self.maybe_declared.names.insert(facts.name.as_str().into());
                self.files.problems.push(problem);
            }
        }
    }

    fn table(&mut self, facts: &Facts) -> Result<(), Problem> {
        let name = Name::from(composed(&facts.name));
        if !name.starts_with(char::is_alphabetic) || needs_quotes(&name) {
            let problem = Problem::unplaced(format!("`{name}` cannot name a table"));
            return Err(problem.note("a predicate's name is a word that starts in lower case"));
        }
        let (number, source) = self.files.add(&facts.path, None, None)?;
        self.files.sources.tables.push(number);
        let layout = Layout::of(rows::split(number, &source, facts)?, &source, facts)?;
        self.check_arity(&name, &layout)?;
        let notes = &mut self.files.sources.notes;
        notes.push(summary(&name, &layout, &source));
        notes.extend(stray_number(&layout, &source));
        notes.extend(total(&layout, &source));

        let constants = self.defined_constants();
        for row in &layout.data {
            let arguments = row.cells.iter().map(|cell| value(cell, &constants));
            let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
            let fact = Term::compound(name.clone(), arguments, row.span);
            self.items.definitions.push(Definition::of(&fact));
        }
        if layout.data.is_empty() {
            (self.items.marks).push((name, layout.width, Mark::Dynamic, layout.first));
        }
        Ok(())
    }

    /// A `dynamic` predicate of another arity would stay empty without a word.
    fn check_arity(&self, name: &str, layout: &Layout) -> Result<(), Problem> {
        let declared = (self.items.marks.iter())
            .filter(|(other, _, mark, _)| **other == *name && matches!(mark, Mark::Dynamic));
        let arities: Vec<_> = declared.map(|&(_, arity, ..)| arity).collect();
        if arities.is_empty() || arities.contains(&layout.width) {
            return Ok(());
        }
        let (given, declared) = (indicator(name, layout.width), indicator(name, arities[0]));
        let message = format!("this table gives `{given}`, but the program declares `{declared}`");
        Err(Problem::error(layout.first, message))
    }

    /// The names that a program would evaluate, where a table means them as they stand.
    fn defined_constants(&self) -> FxHashSet<Name> {
        let rules = self.items.definitions.iter().filter(|it| it.is_rule);
        let names = rules.filter_map(|rule| rule.head.as_atom());
        names.map(Name::from).collect()
    }
}

fn value(cell: &Cell, constants: &FxHashSet<Name>) -> Result<Term, Problem> {
    let Cell { text, span } = cell;
    if constants.contains(text) {
        let message = format!("`{text}` is a function of the program, so it cannot be data");
        return Err(Problem::error(*span, message));
    }
    if !cell.is_integer() {
        return Ok(Term::atom(text.clone(), *span));
    }
    let digits = text.replace('\u{2212}', "-");
    let too_long = || {
        Problem::error(
            *span,
            format!("an integer has at most {MOST_DIGITS} digits"),
        )
    };
    let integer = (digits.len() <= MOST_DIGITS).then(|| digits.parse::<BigInt>().ok());
    let kind = Kind::Integer(integer.flatten().ok_or_else(too_long)?);
    Ok(Term { kind, span: *span })
}

/// How the table was read.
fn summary(name: &str, layout: &Layout, source: &Source) -> String {
    let (count, predicate) = (layout.data.len(), indicator(name, layout.width));
    let facts = if count == 1 { "fact" } else { "facts" };
    let mut text = format!("{} gives {count} {facts} of {predicate}", source.name);
    let line = |span: Span| source.locate(span.start as usize).line;
    match layout.titles[..] {
        [] => {}
        [title] => text += &format!("; line {} is a title", line(title)),
        [first, .., last] => {
            text += &format!("; lines {} to {} are a title", line(first), line(last))
        }
    }
    if layout.has_header {
        text += &format!("; line {} is a header", line(layout.first));
    } else {
        text += &format!(", from line {}", line(layout.first));
    }
    text
}

/// Names a last row that seems to sum up the others.
fn total(layout: &Layout, source: &Source) -> Option<String> {
    let label = layout.data.last()?.filled().next()?;
    let is_total = matches!(
        &*label.text.to_lowercase(),
        "total" | "totals" | "grand total" | "sum"
    );
    let place = source.locate(label.span.start as usize);
    is_total.then(|| format!("{place}: this row looks like a total, and is a fact like the rest"))
}

/// Names the first cell that could be taken for a number and is not one here, since arithmetic on
/// it would fail without a word.
fn stray_number(layout: &Layout, source: &Source) -> Option<String> {
    let mut has_integer = vec![false; layout.width];
    let cells = || {
        layout
            .data
            .iter()
            .flat_map(|row| row.cells.iter().enumerate())
    };
    cells().for_each(|(column, cell)| has_integer[column] |= cell.is_integer());
    let mut strays = cells()
        .filter(|&(column, cell)| !cell.is_integer() && (has_integer[column] || cell.is_numeric()));
    let (_, first) = strays.next()?;
    let place = source.locate(first.span.start as usize);
    let shown: String = first.text.escape_debug().take(40).collect();
    let more = match strays.count() {
        0 => String::new(),
        count => format!(", like {count} more"),
    };
    Some(format!(
        "{place}: '{shown}' is not a plain integer, so it is an atom{more}"
    ))
}
