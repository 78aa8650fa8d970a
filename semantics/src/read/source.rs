//! Source text: the one place where positions are counted.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Span;
use crate::read::encoding::normalise;

/// A place in a source text, as an editor shows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, or `<goal>` for a goal given on its own.
    pub file: String,
    /// The line, counted from one.
    pub line: usize,
    /// The column in characters, counted from one.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The number by which spans refer to the text of a goal given on its own.
pub(crate) const GOAL: u32 = u32::MAX;

/// Characters are counted ahead in blocks of this many bytes, so a long line costs no more.
const BLOCK: usize = 512;

/// A named text with no byte-order mark, whose lines all end in `\n`.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    line_starts: Vec<usize>,
    characters_before_block: Vec<usize>,
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Self {
        let text = normalise(text);
        let line_ends = text.match_indices('\n').map(|(at, _)| at + 1);
        let mut characters_before_block = vec![0];
        let mut total = 0;
        for block in text.as_bytes().chunks(BLOCK) {
            total += characters(block);
            characters_before_block.push(total);
        }
        Self {
            name: name.to_owned(),
            line_starts: std::iter::once(0).chain(line_ends).collect(),
            characters_before_block,
            text,
        }
    }

    pub(crate) fn locate(&self, offset: usize) -> Location {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        Location {
            file: self.name.clone(),
            line,
            column: self.characters_before(offset) - self.characters_before(start) + 1,
        }
    }

    /// The bytes of a line, counted from one, without its line end.
    pub(crate) fn line(&self, line: usize) -> std::ops::Range<usize> {
        let next = self.line_starts.get(line);
        self.line_starts[line - 1]..next.map_or(self.text.len(), |next| next - 1)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        let rest = &self.text.as_bytes()[block * BLOCK..offset];
        self.characters_before_block[block] + characters(rest)
    }
}

fn characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// All the texts that the spans of a program and its query refer to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    pub(crate) files: Vec<Arc<Source>>,
    pub(crate) goal: Option<Arc<Source>>,
    /// What was assumed in reading the files.
    pub(crate) notes: Vec<String>,
    pub(crate) library: Option<Library>,
    /// The numbers of the files that are tables of facts.
    pub(crate) tables: Vec<u32>,
}

/// A dialect's library, which is read only when one of these is called.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Library {
    /// Its text of this number.
    pub(crate) source: fn(u32) -> Option<&'static Source>,
    /// The name and arity of each predicate that a file may call.
    pub(crate) exports: fn() -> &'static [(&'static str, usize)],
}

impl Sources {
    /// The text that a span is in. There is none for a span of some other program.
    pub(crate) fn of(&self, span: Span) -> Option<&Source> {
        let source = match span.source {
            GOAL => self.goal.as_deref(),
            file => (self.files.get(file as usize).map(Arc::as_ref))
                .or_else(|| (self.library?.source)(file)),
        }?;
        source.text.get(span.range()).map(|_| source)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        self.of(span)
            .map_or("", |source| &source.text[span.range()])
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        match self.of(span) {
            Some(source) => source.locate(span.start as usize),
            None => Source::new("<unknown>", "").locate(0),
        }
    }
}
