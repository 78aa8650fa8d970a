//! What Soufflé and clingo have in common: a set of rules, to be evaluated bottom up.
//!
//! Each reader gives a [`RuleSet`], in the [`forms`]. `outline` analyses it. To be run, a rule is
//! flattened, scheduled, given its comparisons by `sorts`, and lowered. A rule that fails at any of
//! those stages makes it an error to reach its relation.

mod flatten;
pub(super) mod forms;
mod goals;
mod load;
mod lower;
mod outline;
mod schedule;
mod sorts;

use rustc_hash::FxHashMap;

use crate::read::{Files, Name, Problem, Term};
use crate::{Dialect, Span};

/// What a stage gives, unless the text is wrong or cannot be run.
pub(super) type Checked<T> = Result<T, Box<Problem>>;

#[derive(Clone)]
pub(super) struct Rule {
    /// A relation applied to terms.
    pub(super) head: Term,
    pub(super) body: Term,
    pub(super) span: Span,
}

/// A relation, where the text names it.
#[derive(Clone)]
pub(super) struct Mention {
    pub(super) name: Name,
    pub(super) arity: usize,
    pub(super) span: Span,
}

impl Mention {
    pub(super) fn of(atom: &Term) -> Self {
        let (name, arguments) = forms::parts(atom);
        Self {
            name: name.into(),
            arity: arguments.len(),
            span: atom.span,
        }
    }
}

pub(super) struct RuleSet {
    pub(super) dialect: Dialect,
    pub(super) files: Files,
    pub(super) rules: Vec<Rule>,
    /// Bodies that must not hold.
    pub(super) constraints: Vec<Term>,
    /// Bodies that use relations, and have no effect on what is true.
    pub(super) observed: Vec<Term>,
    pub(super) declared: Vec<Mention>,
    pub(super) shown: Vec<Mention>,
    /// The relations that a solver chooses, each with the construct that lets it.
    pub(super) guessed: Vec<(Mention, &'static str)>,
    /// The relations that no goal may reach.
    pub(super) refused: Vec<(Mention, Problem)>,
    /// Why no goal at all can be run.
    pub(super) unrunnable: Vec<Problem>,
    pub(super) scripts: Vec<Span>,
    /// The value of each `#const`, for goals. The rules have them already.
    pub(super) constants: FxHashMap<Name, Term>,
}

impl RuleSet {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            files: Files::default(),
            rules: Vec::new(),
            constraints: Vec::new(),
            observed: Vec::new(),
            declared: Vec::new(),
            shown: Vec::new(),
            guessed: Vec::new(),
            refused: Vec::new(),
            unrunnable: Vec::new(),
            scripts: Vec::new(),
            constants: FxHashMap::default(),
        }
    }
}

/// The refusal of a construct that is read, and has no counterpart in the core.
pub(super) fn cannot_run(what: &str, span: Span) -> Problem {
    Problem::error(span, format!("phi cannot run {what}")).note("`phi strata` still reads it")
}

pub(super) fn fault<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Box::new(Problem::error(span, message)))
}

fn refuse<T>(what: &str, span: Span) -> Checked<T> {
    Err(Box::new(cannot_run(what, span)))
}
