//! The foreign languages, a folder each, and the choice among them.
//!
//! A dialect that can be run gives [`Loaded`] items and lowers them to the core. One that can be
//! analysed gives an outline: its clauses as Prolog terms, which need not be runnable. Soufflé and
//! clingo are each read into a rule set, from which `datalog` makes both.

mod clingo;
mod datalog;
mod prolog;
mod souffle;
mod stops;

use std::path::Path;

use self::souffle::Inputs;
use crate::analysis::Analysis;
use crate::elaborate::{CoreGoal, Elaborator};
use crate::read::{Items, Loaded, Problem, Sources, Term};
use crate::{Diagnostics, Dialect, Input, read_text};

/// The items of a program that is to be run. `text` stands in for its first file.
pub(crate) fn load(input: &Input, text: Option<&str>) -> Result<Loaded, Diagnostics> {
    let more = Some((Path::new("<prompt>"), &*input.typed_in)).filter(|it| !it.1.is_empty());
    let mut loaded = match dialect(input, text) {
        Dialect::Phi => {
            let mut loaded = Loaded::phi(&input.path, text);
            if let Some((path, text)) = more {
                loaded.file(path, Some(text), None);
            }
            loaded
        }
        Dialect::Prolog => prolog::load(&input.path, text, more),
        _ if more.is_some() => {
            let refusal = Problem::unplaced("rules for Soufflé or clingo come only from files");
            return Err(Diagnostics::new(vec![refusal], &Sources::default()));
        }
        Dialect::Clingo => return Ok(clingo::read(&input.path, text).load(&input.facts)),
        Dialect::Souffle => return Ok(souffle::read(input, text, Inputs::Read).load(&input.facts)),
    };
    loaded.add_tables(&input.facts);
    Ok(loaded)
}

/// The analysis of a foreign file. `None` for phi's own, which is analysed from its core.
pub(crate) fn analyse(input: &Input, text: Option<&str>) -> Option<Result<Analysis, Diagnostics>> {
    match dialect(input, text) {
        Dialect::Phi => None,
        Dialect::Prolog => Some(prolog::outline::read(&input.path, text).analyse()),
        Dialect::Clingo => Some(clingo::read(&input.path, text).analyse()),
        Dialect::Souffle => Some(souffle::read(input, text, Inputs::Ignored).analyse()),
    }
}

/// A `.dl` file that declares nothing is not Soufflé's, and is read as plain Datalog.
fn dialect(input: &Input, text: Option<&str>) -> Dialect {
    let path = &input.path;
    let is_plain = || match text {
        Some(text) => !souffle::may_be(text),
        None => path.is_file() && read_text(path).is_ok_and(|text| !souffle::may_be(&text)),
    };
    match input.dialect {
        Dialect::Souffle if Dialect::of(path) == Some(input.dialect) && is_plain() => Dialect::Phi,
        dialect => dialect,
    }
}

impl Elaborator<'_> {
    /// Adds everything but the queries to an empty program. The order of items does not matter.
    pub(crate) fn items(&mut self, items: &Items) {
        match self.program.is_prolog() {
            _ if self.program.written().rule_set.is_some() => self.rule_set_items(items),
            true => self.prolog_items(items),
            false => self.phi_items(items),
        }
        self.ensure_a_value();
    }

    /// A query shows its free variables, but for those that start with `_`.
    pub(crate) fn query(&mut self, term: &Term) -> CoreGoal {
        let question = match self.program.written().rule_set {
            Some(dialect) => self.rule_set_query(term, dialect),
            None if self.program.is_prolog() => self.prolog_query(term),
            None => self.phi_query(term),
        };
        self.ensure_a_value();
        question
    }
}
