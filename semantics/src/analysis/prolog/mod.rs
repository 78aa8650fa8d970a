//! Prolog text to clauses. Directives are obeyed only as far as reading needs; none is run.

mod modules;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::calls::{Lacks, Passing};
use super::clauses::{Clauses, Dialect, Named, unqualified};
use super::report::Status;
use crate::diagnostic::Problem;
use crate::prolog::grammar::Grammar;
use crate::syntax::{CONS, NIL, Operators, Reader, Term};
use crate::{Span, deep};

pub(super) fn read(path: &Path, text: Option<&str>) -> Clauses {
    let mut loader = Loader {
        program: Clauses::new(Dialect::Prolog),
        operators: Operators::swi(),
        imported: FxHashSet::default(),
    };
    loader.file(path, text, None);
    loader.program
}

struct Loader {
    program: Clauses,
    operators: Operators,
    /// The modules whose exports have been looked at.
    imported: FxHashSet<PathBuf>,
}

impl Loader {
    fn file(&mut self, path: &Path, text: Option<&str>, asked_at: Option<Span>) {
        let Some((number, source)) = self.program.files.open(path, text, asked_at) else {
            return;
        };
        let mut reader = Reader::new(number, &source.text);
        while let Some(item) = reader.item(&self.operators) {
            let outcome = match item {
                Ok(term) if term.as_atom() == Some("end_of_file") => break,
                Ok(term) => deep(|| self.item(path, &term)),
                Err(unread) => Err(unread.problem),
            };
            self.program.files.problems.extend(outcome.err());
        }
    }

    fn item(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        let (module, inner) = unqualified(None, term);
        let (head, body) = match inner.functor() {
            Some((":-" | "?-", [goals])) => {
                let mut goals = goals.operands(",").into_iter();
                return goals.try_for_each(|goal| self.directive(path, goal));
            }
            Some((":-", [head, body])) => (head.clone(), body.clone()),
            Some(("-->", [head, body])) => Grammar::default().rule(head, body)?,
            // A later rule applies only if the guard fails, as with the condition of `->`.
            Some(("=>", [left, body])) => match left.functor() {
                Some((",", [head, guard])) => {
                    let parts = [guard.clone(), body.clone()];
                    (head.clone(), Term::compound("->".into(), parts, term.span))
                }
                _ => (left.clone(), body.clone()),
            },
            _ => return self.program.add(term, None),
        };
        let head = match module {
            Some(module) => {
                let parts = [Term::atom(module.into(), term.span), head];
                Term::compound(":".into(), parts, term.span)
            }
            None => head,
        };
        self.program.add(&head, Some(body))
    }

    fn directive(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        let goal = unqualified(None, term).1;
        match goal.functor().unwrap_or_default() {
            ("op", [priority, specifier, names]) => {
                return self.operators.declare(priority, specifier, names);
            }
            ("module", [name, exports, ..]) => return self.module(name, exports),
            ("include", [file]) => return self.include(path, file),
            ("use_module" | "ensure_loaded" | "consult" | "reexport" | "autoload", [files])
            | ("load_files", [files, ..]) => self.load(path, files),
            (CONS, [_, _]) => self.load(path, goal),
            ("use_module" | "reexport" | "autoload", [file, imports]) => {
                self.import(imports);
                self.load(path, file);
            }
            (word @ ("dynamic" | "thread_local" | "discontiguous" | "multifile"), [named, ..]) => {
                for (named, span) in indicators(named) {
                    let id = self.program.predicates.enter(named, Status::Declared, span);
                    self.program.predicates.survey.entries[id].wanted |= word == "multifile";
                }
            }
            ("public" | "export", [named]) => self.export(named),
            ("meta_predicate", [heads]) => {
                members(heads)
                    .into_iter()
                    .for_each(|(module, head)| self.meta_predicate(module, head));
            }
            // Every branch of a conditional compilation is read.
            ("if" | "elif" | "table" | "encoding" | "volatile" | "module_transparent", [_])
            | ("begin_tests" | "end_tests" | "mode" | "det" | "style_check", [_, ..])
            | ("predicate_options" | "create_prolog_flag", [_, _, _])
            | ("else" | "endif", []) => {}
            _ => self.program.goals.push(term.clone()),
        }
        Ok(())
    }

    fn meta_predicate(&mut self, module: Option<&str>, head: &Term) {
        let Some(named) = Named::of(module, head) else {
            return;
        };
        let id = (self.program.predicates).enter(named, Status::Undefined, head.span);
        for (position, mode) in head.functor().unwrap_or_default().1.iter().enumerate() {
            let lacks = match (mode.as_natural(), mode.as_atom()) {
                (Some(extra), _) => Lacks::Arguments(extra),
                (_, Some("^")) => Lacks::Arguments(0),
                (_, Some("//")) => Lacks::Translation,
                _ => continue,
            };
            let passing = Passing {
                position,
                lacks,
                negative: None,
                before_cut: false,
            };
            self.program.passings.push((id, passing));
        }
    }
}

/// What a directive lists, with commas or in brackets, each with its module.
fn members(list: &Term) -> Vec<(Option<&str>, &Term)> {
    let (mut found, mut pending) = (Vec::new(), vec![(None, list)]);
    while let Some((module, term)) = pending.pop() {
        let (module, term) = unqualified(module, term);
        match term.functor() {
            Some(("," | CONS, [first, rest])) => pending.extend([(module, rest), (module, first)]),
            Some(("as", [first, _])) => pending.push((module, first)),
            Some((NIL, [])) => {}
            _ => found.push((module, term)),
        }
    }
    found
}

/// Each `name/arity` or `name//arity` that a directive lists.
fn indicators(list: &Term) -> impl Iterator<Item = (Named<'_>, Span)> {
    members(list).into_iter().filter_map(|(module, term)| {
        let (name, arity) = match term.functor()? {
            ("/", [name, arity]) => (name, arity.as_natural()?),
            ("//", [name, arity]) => (name, arity.as_natural()?.checked_add(2)?),
            _ => return None,
        };
        let (module, name) = unqualified(module, name);
        let mut named = Named::plain(name.as_atom()?, arity);
        named.module = module;
        Some((named, term.span))
    })
}
