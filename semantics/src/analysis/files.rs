//! The texts of a `.pl` or `.lp` program, each read once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Span;
use crate::diagnostic::Problem;
use crate::source::{Source, Sources};

#[derive(Default)]
pub(super) struct Files {
    pub(super) sources: Sources,
    pub(super) problems: Vec<Problem>,
    seen: FxHashSet<PathBuf>,
}

impl Files {
    /// The file at `path`, or `text` in its place, with its number. There is none if it was opened
    /// before, or cannot be read: that is then a problem at the directive that asks for it.
    pub(super) fn open(
        &mut self,
        path: &Path,
        text: Option<&str>,
        asked_at: Option<Span>,
    ) -> Option<(u32, Arc<Source>)> {
        if !self.seen.insert(path.canonicalize().unwrap_or(path.into())) {
            return None;
        }
        let number = self.sources.files.len() as u32;
        match self.sources.fetch(path, text, asked_at) {
            Ok(source) => {
                let source = Arc::new(source);
                self.sources.files.push(source.clone());
                Some((number, source))
            }
            Err(problem) => {
                self.problems.push(problem);
                None
            }
        }
    }
}
