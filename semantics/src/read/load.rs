//! Phi's own files to items: follows includes, obeys `op/3`, and sorts the other terms by their shape.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::read::syntax::{PROPERTY, SPEC, Unread};
use crate::read::{
    ARGUMENT, Definition, Files, Items, Kind, MOST_ARGUMENTS, Mark, MaybeDeclared, Name, Operators,
    Prelude, Problem, Reader, Term,
};
use crate::{Dialect, Span, deep};

/// The items of a program that is to be run, with its files and the faults in reading them.
#[derive(Default)]
pub(crate) struct Loaded {
    pub(crate) items: Items,
    pub(crate) files: Files,
    /// The table at the end of the text.
    pub(crate) operators: Operators,
    pub(crate) maybe_declared: MaybeDeclared,
    /// Whether the first file, and so every file, is Prolog.
    pub(crate) is_prolog: bool,
    /// The dialect, if it is Soufflé's or clingo's. Goals are then Prolog's.
    pub(crate) rule_set: Option<Dialect>,
    /// The value of each of clingo's `#const`s.
    pub(crate) constants: FxHashMap<Name, Term>,
    /// The name and arity of each relation that a rule set outputs or shows.
    pub(crate) outputs: Vec<(Name, usize)>,
    pub(crate) prelude: Option<Prelude>,
}

/// Whether a term has the shape of an item that is no fact and no query.
pub(crate) fn is_definition(term: &Term) -> bool {
    matches!(
        term.functor().unwrap_or_default(),
        (":-", [_] | [_, _])
            | ("->>" | "-->", [_, _])
            | ("constructors" | "pred" | "function" | "include" | SPEC, [_])
            | ("op", [_, _, _])
            | (PROPERTY, _)
    )
}

impl Loaded {
    /// Reads a `.phi` file, or `text` as if it were there.
    pub(crate) fn phi(path: &Path, text: Option<&str>) -> Self {
        let mut loaded = Self {
            operators: Operators::standard(),
            ..Self::default()
        };
        loaded.file(path, text, None);
        loaded
    }

    pub(crate) fn file(&mut self, path: &Path, text: Option<&str>, included_at: Option<Span>) {
        if let Some((number, source)) = self.files.open(path, text, included_at) {
            self.text(path, number, &source.text);
        }
    }

    /// Its declarations do not make the program typed.
    fn prelude(&mut self) {
        let (path, text) = (Path::new("<prelude>"), include_str!("prelude.phi"));
        let Some((source, read)) = self.files.open(path, Some(text), None) else {
            return;
        };
        let mut own = Self {
            operators: Operators::standard(),
            ..Self::default()
        };
        own.text(path, source, &read.text);
        if !self.operators.reserves("++") {
            self.operators.extend(&[(500, "xfy", "++")]);
        }
        self.prelude = Some(Prelude {
            source,
            data_types: own.items.data_types,
            predicates: own.items.predicates,
            functions: own.items.functions,
            definitions: own.items.definitions,
        });
    }

    fn text(&mut self, path: &Path, number: u32, text: &str) {
        let mut reader = Reader::new(number, text);
        while let Some(item) = reader.item(&self.operators) {
            let outcome = match item {
                Ok(term) => self.item(path, &term),
                Err(unread) => Err(self.unreadable(unread)),
            };
            self.files.problems.extend(outcome.err());
        }
    }

    fn unreadable(&mut self, Unread { problem, names }: Unread) -> Problem {
        let mut words = names.iter().map(|name| &**name);
        match words.find(|&word| word != ":-") {
            Some("include") => self.maybe_declared.every_name = true,
            Some("constructors" | "pred" | "function") => {
                self.items.typed = true;
                self.maybe_declared.names.extend(names);
            }
            _ => {}
        }
        problem
    }

    fn item(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        match term.functor() {
            Some(("?-", [goal])) => {
                self.items.queries.push(goal.clone());
                return Ok(());
            }
            Some((SPEC, [clause])) => self.items.claims.add_spec(clause, term.span),
            Some((PROPERTY, [name, premise, conclusion, all, some])) => {
                let parts = [name, premise, conclusion, all, some];
                self.items.claims.add_property(parts, term.span);
            }
            Some((":-", [directive])) => return self.directive(path, directive),
            Some(("constructors" | "pred" | "function" | "include", [_])) => {
                return self.directive(path, term);
            }
            // Any other `op/3` is a fact.
            Some(("op", [priority, specifier, _]))
                if matches!(priority.kind, Kind::Integer(_)) && specifier.as_atom().is_some() =>
            {
                return self.directive(path, term);
            }
            Some(("->>", [left, _])) if matches!(left.functor(), Some(("function", [_]))) => {
                self.items.typed = true;
                self.maybe_declared.add(left);
                let problem = Problem::error(term.span, "a declaration has `=>>`, not `->>`");
                return Err(problem.note("write `function name(type, type) =>> type.`"));
            }
            Some((arrow @ ("-->" | "->" | "=>"), [_, _]))
                if (self.operators.following(arrow)).is_some_and(|op| op.priority > ARGUMENT) =>
            {
                let problem = Problem::error(term.span, format!("`{arrow}` defines nothing"));
                return Err(problem.note("a rule is written with `->>`, and a clause with `:-`"));
            }
            _ => self.items.definitions.push(Definition::of(term)),
        }
        Ok(())
    }

    fn directive(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        let each = |terms: &Term| Vec::from_iter(terms.listed().into_iter().cloned());
        let items = &mut self.items;
        match term.functor() {
            Some(("constructors", [declared])) => items.data_types.push(declared.clone()),
            Some(("pred", [declared])) => items.predicates.extend(each(declared)),
            Some(("function", [declared])) => items.functions.extend(each(declared)),
            Some(("table", [named])) => self.mark_each(named, Mark::Tabled),
            Some(("dynamic", [named])) => self.mark_each(named, Mark::Dynamic),
            Some(("discontiguous", [_])) => {}
            Some(("op", [priority, specifier, names])) => {
                return self.operators.declare(priority, specifier, names);
            }
            Some(("include", [file])) => {
                let path = self.included(path, file)?;
                match file.as_atom() {
                    Some("prelude") if !path.exists() => self.prelude(),
                    _ => deep(|| self.file(&path, None, Some(file.span))),
                }
            }
            _ => {
                let problem = Problem::error(term.span, "this is not a directive");
                return Err(problem.note("a query is written `?- Goal.`"));
            }
        }
        let items = &mut self.items;
        items.typed |= items.data_types.len() + items.predicates.len() + items.functions.len() > 0;
        Ok(())
    }

    fn mark_each(&mut self, list: &Term, mark: Mark) {
        for term in list.listed() {
            match term.as_indicator().filter(|it| it.1 <= MOST_ARGUMENTS) {
                Some((name, arity)) => {
                    (self.items.marks).push((name.into(), arity, mark.clone(), term.span));
                }
                None => {
                    let problem = Problem::error(term.span, "expected `name/arity`");
                    self.files.problems.push(problem);
                }
            }
        }
    }

    /// The path of a file that the file `from` includes.
    pub(crate) fn included(&mut self, from: &Path, file: &Term) -> Result<PathBuf, Problem> {
        let (extension, other) = match self.is_prolog {
            true => ("pl", Dialect::Phi),
            false => ("phi", Dialect::Prolog),
        };
        let mut refuse = |message: String| {
            self.files.is_incomplete = true;
            Err(Problem::error(file.span, message))
        };
        let Some(name) = file.as_atom() else {
            return refuse("expected a file's name in single quotes".into());
        };
        let mut path = from.parent().unwrap_or(from).join(name);
        if path.extension().is_none() && !path.is_file() {
            path.set_extension(extension);
        }
        // In Prolog `1+2` is data, so to read one dialect as the other would give wrong answers.
        if Dialect::of(&path) == Some(other) {
            let cause = "`.phi` and `.pl` files cannot include each other";
            return refuse(format!("cannot read `{}`: {cause}", path.display()));
        }
        Ok(path)
    }
}
