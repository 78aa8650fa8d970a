//! The items of a program, as terms that are sorted by kind.

use rustc_hash::FxHashSet;

use crate::Span;
use crate::read::{CHOICE, NIL, Name, Problem, Term};

/// A clause or a rule.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) head: Term,
    /// The body of a clause, which a fact lacks, or the right side of a rule.
    pub(crate) body: Option<Term>,
    pub(crate) is_rule: bool,
    pub(crate) span: Span,
}

impl Definition {
    /// A term as a rule, a clause or else a fact.
    pub(crate) fn of(term: &Term) -> Self {
        let (head, body, is_rule) = match term.functor() {
            Some(("->>", [left, right])) => (left, Some(right), true),
            Some((":-", [head, body])) => (head, Some(body), false),
            _ => (term, None, false),
        };
        let head = match head.functor() {
            Some((CHOICE, operands)) if is_rule => Term::compound("?".into(), operands, head.span),
            _ => head.clone(),
        };
        Self {
            head,
            body: body.cloned(),
            is_rule,
            span: term.span,
        }
    }
}

/// The items of a file and of all that it includes, each kind in source order.
#[derive(Default)]
pub(crate) struct Items {
    /// What follows each `constructors`.
    pub(crate) data_types: Vec<Term>,
    /// What follows each `pred`.
    pub(crate) predicates: Vec<Term>,
    /// What follows each `function`.
    pub(crate) functions: Vec<Term>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) marks: Vec<Marked>,
    pub(crate) queries: Vec<Term>,
    pub(crate) claims: WrittenClaims,
    /// Whether there is a declaration, even one that could not be read.
    pub(crate) typed: bool,
}

/// The items of the built-in prelude. A program gets only the definitions that it uses.
#[derive(Debug)]
pub(crate) struct Prelude {
    /// The number by which spans refer to its text.
    pub(crate) source: u32,
    pub(crate) data_types: Vec<Term>,
    pub(crate) predicates: Vec<Term>,
    pub(crate) functions: Vec<Term>,
    pub(crate) definitions: Vec<Definition>,
}

/// The most arguments that a directive can give a predicate, since each costs memory.
pub(crate) const MOST_ARGUMENTS: usize = 1 << 16;

/// What a directive says of a predicate.
#[derive(Clone)]
pub(crate) enum Mark {
    Tabled,
    Dynamic,
    /// It is an error to reach it.
    Refused(Problem),
}

/// A predicate's name and arity, its mark, and where that is written.
pub(crate) type Marked = (Name, usize, Mark, Span);

/// The names that faulty text may have declared. Calling them undeclared would bury the real error
/// under others that follow from it.
#[derive(Default)]
pub(crate) struct MaybeDeclared {
    pub(super) names: FxHashSet<Name>,
    pub(crate) every_name: bool,
}

impl MaybeDeclared {
    pub(crate) fn add(&mut self, declaration: &Term) {
        let names = declaration.subterms().filter_map(Term::functor);
        self.names.extend(names.map(|(name, _)| name.into()));
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.every_name || self.names.contains(name)
    }
}

/// The claims of a file, as they were read.
#[derive(Debug, Default)]
pub(crate) struct WrittenClaims {
    pub(crate) specs: Vec<Definition>,
    pub(crate) properties: Vec<WrittenProperty>,
    /// The program's clauses for the predicates that are specified.
    pub(crate) clauses: Vec<Definition>,
}

#[derive(Debug)]
pub(crate) struct WrittenProperty {
    pub(crate) name: Option<String>,
    pub(crate) premise: Term,
    pub(crate) conclusion: Term,
    /// The variables after `forall`, and those after `exists`.
    pub(crate) universal: Vec<Term>,
    pub(crate) existential: Vec<Term>,
    pub(crate) span: Span,
}

impl WrittenClaims {
    pub(crate) fn add_spec(&mut self, clause: &Term, span: Span) {
        let clause = Definition::of(clause);
        self.specs.push(Definition { span, ..clause });
    }

    pub(crate) fn add_property(&mut self, parts: [&Term; 5], span: Span) {
        let [name, premise, conclusion, all, some] = parts;
        let variables = |term: &Term| term.functor().unwrap_or_default().1.to_vec();
        self.properties.push(WrittenProperty {
            name: name.as_atom().filter(|&name| name != NIL).map(Into::into),
            premise: premise.clone(),
            conclusion: conclusion.clone(),
            universal: variables(all),
            existential: variables(some),
            span,
        });
    }

    /// Keeps the clauses that rule induction will need.
    pub(crate) fn keep_clauses(&mut self, definitions: &[Definition]) {
        fn defines(definition: &Definition) -> Option<(&str, usize)> {
            let (name, arguments) = definition.head.functor()?;
            (!definition.is_rule).then_some((name, arguments.len()))
        }
        let specified: FxHashSet<_> = self.specs.iter().filter_map(defines).collect();
        let is_needed = |it: &&Definition| defines(it).is_some_and(|it| specified.contains(&it));
        self.clauses = definitions.iter().filter(is_needed).cloned().collect();
    }
}
