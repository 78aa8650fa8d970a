//! A query as files that show an engine's answers without phi.

use phi_semantics::Query;

use super::{Adapter, Outside};
use crate::engines::adapter::{Reproducer, shell_word};

impl Outside {
    /// Files, and a shell command that puts a query to the engine in their folder.
    pub(crate) fn reproducer(&self, query: &Query) -> Option<Reproducer> {
        let (name, text, command) = match &self.kind {
            Adapter::Target(target) => {
                let process = target.process(".".as_ref(), &self.flags);
                let words = process
                    .get_args()
                    .map(|it| shell_word(&it.to_string_lossy()));
                let command = format!("{target} {}", words.collect::<Vec<_>>().join(" "));
                (
                    target.file(),
                    target.export(query).ok()?,
                    format!("cd \"$here\" && {command}"),
                )
            }
            Adapter::Command { text, .. } => {
                let [goal, text] = [&query.text(), text].map(|it| shell_word(it));
                let command = format!(
                    "PHI_PROTOCOL=1 PHI_PROGRAM=\"$here/program.pl\" PHI_GOAL={goal} PHI_READING=strict PHI_SECONDS=10 sh -c {text}"
                );
                ("program.pl", query.program.source().1.to_owned(), command)
            }
            Adapter::Session(_) => return None,
        };
        Some(Reproducer {
            files: [(name.to_owned(), text)].into(),
            command,
        })
    }
}
