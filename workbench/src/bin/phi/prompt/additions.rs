//! Clauses, rules, declarations and claims that are typed at the prompt.
//!
//! They are read after the file, and the whole is checked again at each change. So a program made
//! here means what it would in a file.

use std::path::Path;

use phi_semantics::{Program, Progress};
use phi_workbench::report::plural;

use super::{NO_FILE, Session};
use crate::outcome::BadInput;

impl Session<'_> {
    /// An item with errors changes nothing.
    pub(super) fn add(&mut self, text: &str) -> Result<(), BadInput> {
        let program = self.program()?;
        let ends = |text: &String| {
            let mut rest = &text[..];
            while let Progress::Finished(length) = program.progress_of(rest) {
                rest = &rest[length..];
            }
            matches!(program.progress_of(rest), Progress::Blank)
        };
        // A full stop must not fall into a comment, or join a symbol.
        let mut endings = ["", ".", " .", "\n."]
            .into_iter()
            .map(|end| format!("{}{end}", text.trim()));
        let item = endings.find(ends).unwrap_or_else(|| text.into());
        self.take([&self.added[..], &[item]].concat())
    }

    pub(super) fn undo(&mut self) -> Result<(), BadInput> {
        let none = || BadInput::Other("nothing has been added".into());
        let (_, earlier) = self.added.split_last().ok_or_else(none)?;
        self.take(earlier.to_vec())
    }

    pub(super) fn drop_additions(&mut self) {
        if !self.added.is_empty() {
            let items = plural(std::mem::take(&mut self.added).len(), "item");
            self.console
                .remark(format_args!("note: dropped {items} typed at the prompt"));
        }
    }

    /// Makes the program of the file's text, as it was loaded, and these items.
    fn take(&mut self, added: Vec<String>) -> Result<(), BadInput> {
        let mut input = self
            .flags
            .input(self.file.as_deref().unwrap_or(Path::new(NO_FILE)))?;
        input.typed_in = added.join("\n");
        let before = self.program()?;
        let program = Program::reread(&input, before.source().1)?;
        self.console
            .diagnostics(&program.warnings().without(before.warnings()));
        self.lines.complete_from(&program);
        (self.program, self.added, self.search, self.instance) = (Some(program), added, None, None);
        Ok(())
    }
}
