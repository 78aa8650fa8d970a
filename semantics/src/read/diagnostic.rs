//! Errors and warnings, each with the source lines that it is about.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::read::{Source, Sources};
use crate::{Location, Span};

/// Whether a program can still be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// It cannot.
    Error,
    /// It can, and has a meaning, though perhaps not the intended one.
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Which of the two it is.
    pub severity: Severity,
    /// The cause, in one line.
    pub message: String,
    /// Where it is, unless it is about a whole file.
    pub location: Option<Location>,
    /// Witnesses, explanations and advice.
    pub notes: Vec<String>,
    #[serde(skip)]
    excerpts: Vec<Excerpt>,
}

/// Errors or warnings, in source order. They display as plain text with their source lines.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn new(mut problems: Vec<Problem>, sources: &Sources) -> Self {
        problems.sort_by_key(|problem| problem.labels.first().map(|(span, _)| *span));
        let each = problems.into_iter();
        Self(each.map(|problem| problem.resolve(sources)).collect())
    }

    /// One error, about these bytes of `text`, which is the content of the file `name`. It is
    /// for a reader of some other format, whose errors then look like this crate's.
    pub fn error_in(
        name: &str,
        text: &str,
        bytes: Range<usize>,
        message: &str,
        note: Option<&str>,
    ) -> Self {
        // A source has no byte-order mark and no `\r`, so its offsets are not those of `text`.
        let offset = |at| {
            let before = &text[..text.floor_char_boundary(at)];
            Source::new(name, before).text.len()
        };
        let span = Span::new(0, offset(bytes.start), offset(bytes.end));
        let mut sources = Sources::default();
        sources.files.push(Arc::new(Source::new(name, text)));
        Self::new(vec![Problem::error(span, message).notes(note)], &sources)
    }

    /// The errors among some problems, if there are any.
    pub(crate) fn check(mut problems: Vec<Problem>, sources: &Sources) -> Result<(), Self> {
        problems.retain(Problem::is_error);
        match problems.is_empty() {
            true => Ok(()),
            false => Err(Self::new(problems, sources)),
        }
    }

    /// All the items of several lists, each once.
    pub(crate) fn merge(lists: Vec<Self>) -> Self {
        Self(lists.into_iter().flat_map(|list| list.0).collect()).distinct()
    }

    pub(crate) fn distinct(mut self) -> Self {
        let mut seen = FxHashSet::default();
        (self.0).retain(|item| seen.insert((item.location.clone(), item.message.clone())));
        self
    }

    /// Those that are not among the `known` ones.
    #[must_use]
    pub fn without(&self, known: &Self) -> Self {
        let known = FxHashSet::from_iter(known.0.iter().map(|it| (&it.location, &it.message)));
        let new = self
            .0
            .iter()
            .filter(|it| !known.contains(&(&it.location, &it.message)));
        Self(new.cloned().collect())
    }

    /// Each error or warning.
    pub fn items(&self) -> &[Diagnostic] {
        &self.0
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// All of them as text, with or without terminal colours, and with no final line end.
    pub fn render(&self, colour: bool) -> String {
        let each: Vec<_> = self.0.iter().map(|item| item.render(colour)).collect();
        each.join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostics {}

impl Diagnostic {
    /// It as text, with or without terminal colours, and with no final line end.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        for (position, excerpt) in self.excerpts.iter().enumerate() {
            let Location { file, line, column } = &excerpt.location;
            let kind = match position {
                0 => AnnotationKind::Primary,
                _ => AnnotationKind::Context,
            };
            let label = Some(&excerpt.label).filter(|label| !label.is_empty());
            let mark = kind.span(excerpt.marked.clone()).label(label);
            let snippet = Snippet::source(&excerpt.text)
                .line_start(*line)
                .annotation(mark);
            group = if excerpt.starts_line {
                group.element(snippet.path(file))
            } else {
                // The renderer would count columns from the start of the excerpt.
                let origin = Origin::path(file).line(*line).char_column(*column);
                group.element(origin).element(snippet)
            };
        }
        let notes = self.notes.iter();
        let group = group.elements(notes.map(|note| Level::NOTE.message(printable(note))));
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.term_width(8 * MARGIN).render(&[group])
    }
}

/// The renderer passes notes through as they are, and a user's text must not drive a terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// How many bytes of a long line are shown before a mark, under it and after it.
const MARGIN: usize = 100;

/// One source line, or the part of a long one that matters.
#[derive(Clone, Debug)]
struct Excerpt {
    location: Location,
    text: String,
    starts_line: bool,
    marked: Range<usize>,
    label: String,
}

impl Excerpt {
    fn new(span: Span, label: String, sources: &Sources) -> Option<Self> {
        let source = sources.of(span)?;
        let Range { start, end } = span.range();
        let location = source.locate(start);
        let line = source.line(location.line);
        let whole = &source.text;
        let end = whole.floor_char_boundary(end.min(line.end).min(start + MARGIN));
        let from = whole.floor_char_boundary(line.start.max(start.saturating_sub(MARGIN)));
        let to = whole.floor_char_boundary(line.end.min(end + MARGIN));
        let before = if from > line.start { "..." } else { "" };
        let after = if to < line.end { "..." } else { "" };
        Some(Self {
            location,
            text: format!("{before}{}{after}", &whole[from..to]),
            starts_line: from == line.start,
            marked: start - from + before.len()..end - from + before.len(),
            label,
        })
    }
}

/// A diagnostic as a check reports it, before its lines are looked up.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    severity: Severity,
    pub(crate) message: String,
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
}

impl Problem {
    /// An error that has no place in any text.
    pub(crate) fn unplaced(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::unplaced(message).label(span, "")
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message)
        }
    }

    /// Marks a place. The first one marked is where the problem is.
    pub(crate) fn label(mut self, span: Span, label: impl Into<String>) -> Self {
        self.labels.push((span, label.into()));
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn notes(mut self, note: Option<impl Into<String>>) -> Self {
        self.notes.extend(note.map(Into::into));
        self
    }

    pub(crate) fn into_warning(self) -> Self {
        let severity = Severity::Warning;
        Self { severity, ..self }
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn resolve(self, sources: &Sources) -> Diagnostic {
        let excerpts: Vec<_> = (self.labels.into_iter())
            .filter_map(|(span, label)| Excerpt::new(span, label, sources))
            .collect();
        Diagnostic {
            severity: self.severity,
            message: self.message,
            location: excerpts.first().map(|excerpt| excerpt.location.clone()),
            notes: self.notes,
            excerpts,
        }
    }
}
