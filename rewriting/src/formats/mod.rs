//! The file formats of the confluence and termination competitions.
//!
//! Only plain first-order systems are read. Whatever would change what the rules mean, such as a
//! condition, a theory or a strategy, is refused by name and never skipped.

mod ari;
mod reader;
mod wst;

use std::path::Path;

use phi_semantics::Diagnostics;

use self::reader::{Outcome, Reader};
use crate::{Rule, System};

/// How a system is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// S-expressions: `(format TRS) (fun f 1) (rule (f x) x)`.
    Ari,
    /// The older format: `(VAR x) (RULES f(x) -> x)`.
    Wst,
}

impl Format {
    /// The format that a file's extension names, in any case: `.ari` or `.trs`.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "ari" => Some(Format::Ari),
            "trs" => Some(Format::Wst),
            _ => None,
        }
    }

    fn grammar(self) -> fn(&mut Reader) -> Outcome<()> {
        match self {
            Format::Ari => ari::file,
            Format::Wst => wst::file,
        }
    }
}

/// Reads `text`, the content of the file `name`. Relative rules are refused.
///
/// The rules need not be [proper](Rule::is_proper).
pub fn read(name: &str, text: &str, format: Format) -> Result<System, Diagnostics> {
    Ok(Reader::new(text, false).run(name, format.grammar())?.0)
}

/// Reads a problem of relative termination: a system, and the rules (`->=`, `:cost 0`) that it is
/// relative to, over the system's signature.
pub fn read_relative(
    name: &str,
    text: &str,
    format: Format,
) -> Result<(System, Vec<Rule>), Diagnostics> {
    Reader::new(text, true).run(name, format.grammar())
}

/// [`read_relative`], and whether the file says `(STRATEGY INNERMOST)`.
pub fn read_with_strategy(
    name: &str,
    text: &str,
    format: Format,
) -> Result<(System, Vec<Rule>, bool), Diagnostics> {
    let mut reader = Reader::new(text, true);
    reader.innermost = Some(false);
    let (system, weak) = reader.run(name, format.grammar())?;
    Ok((system, weak, reader.innermost == Some(true)))
}

impl System {
    /// Reads the WST format, or bare rules whose variables are `u` to `z`, with any digits or
    /// primes after them.
    ///
    /// ```
    /// let system = phi_rewriting::System::parse("+(0,y) -> y  +(s(x),y) -> s(+(x,y))").unwrap();
    /// assert_eq!(system.to_string(), "+(0, x) -> x\n+(s(x), y) -> s(+(x, y))\n");
    /// ```
    pub fn parse(text: &str) -> Result<System, Diagnostics> {
        let is_bare = !text.trim_start().starts_with('(');
        let grammar = if is_bare { wst::bare_rules } else { wst::file };
        Ok(Reader::new(text, false).run("<rules>", grammar)?.0)
    }
}
