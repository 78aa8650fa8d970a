//! Sorts the sentences of a Prolog file that is to be run into items, and obeys its directives.

use std::path::Path;

use indexmap::IndexMap;

use super::consult::{Consult, Request, consult};
use super::impure::unsupported;
use super::library;
use super::reader::{
    self, Sentence, is_control_construct, members, predicate_indicator, unqualified,
};
use crate::Span;
use crate::analysis::singletons;
use crate::read::{
    CONS, Definition, Files, Kind, Loaded, MOST_ARGUMENTS, Mark, Marked, Name, Operators, Problem,
    Term, indicator,
};

/// A file, or `text` in its place, and then `more`: a further name and text.
pub(crate) fn load(path: &Path, text: Option<&str>, more: Option<(&Path, &str)>) -> Loaded {
    let mut loader = Loader::default();
    loader.loaded.operators = reader::operators();
    loader.loaded.is_prolog = true;
    loader.loaded.files.sources.library = Some(library::LIBRARY);
    consult(&mut loader, path, text, None);
    if let Some((path, text)) = more {
        consult(&mut loader, path, Some(text), None);
    }
    let items = &mut loader.loaded.items;
    for marked in loader.replaced {
        let mut heads = items.definitions.iter().filter_map(|it| it.head.functor());
        if !heads.any(|(name, arguments)| (name, arguments.len()) == (&marked.0, marked.1)) {
            items.marks.push(marked);
        }
    }
    loader.loaded
}

#[derive(Default)]
struct Loader {
    loaded: Loaded,
    /// The library's predicates that a module replaces, unless the file does.
    replaced: Vec<Marked>,
    /// The name and arity of the terms that each clause for `term_expansion` may rewrite.
    expanded: Vec<(Name, usize, Span)>,
}

impl Consult for Loader {
    fn files(&mut self) -> &mut Files {
        &mut self.loaded.files
    }

    fn operators(&mut self) -> &mut Operators {
        &mut self.loaded.operators
    }

    fn module(&mut self, _: &Term, _: &Term) {}

    fn import(&mut self, file: &Term, predicates: &Term) {
        if matches!(file.functor(), Some(("library", [_]))) {
            return;
        }
        for (_, member) in members(predicates) {
            if let Some((_, name, arity)) = predicate_indicator(None, member)
                && library::provides(name, arity)
            {
                let what = format!("`{}` from a module", indicator(name, arity));
                let why = Mark::Refused(unsupported(&what, file.span));
                self.replaced.push((name.into(), arity, why, file.span));
            }
        }
    }

    fn missing(&mut self, from: &Path, file: &Term, request: Request) -> Result<(), Problem> {
        // To try the file is what says why it cannot be read.
        if request != Request::UseModule && !matches!(file.functor(), Some(("library", [_]))) {
            let path = self.loaded.included(from, file)?;
            consult(self, &path, None, Some(file.span));
        }
        Ok(())
    }

    fn sentence(&mut self, term: &Term, sentence: Sentence) -> Result<(), Problem> {
        self.check_unexpanded(term, &sentence)?;
        let (head, body) = match sentence {
            Sentence::Query(goal) => {
                self.loaded.items.queries.push(goal.clone());
                return Ok(());
            }
            Sentence::Directive(goal) => return self.directive(unqualified(None, goal).1),
            Sentence::Guarded(head, ..) => {
                self.note_expansion(&head)?;
                return self.refuse(&head, unsupported("a `=>` rule", term.span));
            }
            Sentence::Clause(head, body) => (head, body),
        };
        self.note_expansion(&head)?;
        if let Some((":", [_, _])) = head.functor() {
            return self.refuse(&head, unsupported("a clause for a named module", head.span));
        }
        check_head(&head)?;
        self.loaded.files.problems.extend(lone_variables(term));
        self.loaded.items.definitions.push(Definition {
            head,
            body,
            is_rule: false,
            span: term.span,
        });
        Ok(())
    }
}

impl Loader {
    /// Makes it an error to reach the predicate with this head.
    fn refuse(&mut self, head: &Term, why: Problem) -> Result<(), Problem> {
        let (name, arity) = check_head(unqualified(None, head).1)?;
        (self.loaded.items.marks).push((name.into(), arity, Mark::Refused(why), head.span));
        Ok(())
    }

    /// A clause for `term_expansion` or `goal_expansion` makes Prolog load other text than is
    /// written, so whatever it could rewrite is refused.
    fn note_expansion(&mut self, head: &Term) -> Result<(), Problem> {
        let Some((hook @ ("term_expansion" | "goal_expansion"), [from, _] | [from, _, _, _])) =
            unqualified(None, head).1.functor()
        else {
            return Ok(());
        };
        let problem = unsupported(&format!("`{hook}`"), head.span)
            .note("Prolog would load other clauses than those that are written");
        match unqualified(None, from).1.functor() {
            None | Some(("end_of_file" | "begin_of_file", [])) => Err(problem),
            Some((name, arguments)) if hook == "term_expansion" => {
                (self.expanded).push((name.into(), arguments.len(), head.span));
                Ok(())
            }
            Some((name, arguments)) if is_fixed(name, arguments.len()) => Err(problem),
            Some(_) => self.refuse(from, problem),
        }
    }

    fn check_unexpanded(&mut self, term: &Term, sentence: &Sentence) -> Result<(), Problem> {
        let (name, arity) = match (sentence, unqualified(None, term).1.functor()) {
            (Sentence::Directive(_), _) => (":-", 1),
            (_, Some((name, arguments))) => (name, arguments.len()),
            (_, None) => return Ok(()),
        };
        let mut hooks = self.expanded.iter();
        let Some(position) = hooks.position(|hook| (&*hook.0, hook.1) == (name, arity)) else {
            return Ok(());
        };
        let problem = unsupported("`term_expansion`", self.expanded.remove(position).2);
        Err(problem.label(term.span, "Prolog may load something else in place of this"))
    }

    fn directive(&mut self, term: &Term) -> Result<(), Problem> {
        match term.functor().unwrap_or_default() {
            (word @ ("table" | "dynamic"), named @ [_, ..]) => {
                let mut each = named.iter().flat_map(members);
                each.try_for_each(|(_, named)| self.mark(named, word == "table"))
            }
            ("discontiguous" | "multifile" | "meta_predicate", [_, ..])
            | ("style_check" | "mode", [_]) => Ok(()),
            ("set_prolog_flag" | "encoding", [.., value])
                if matches!(value.as_atom(), Some("codes" | "utf8")) =>
            {
                Ok(())
            }
            ("set_prolog_flag", [flag, _]) if flag.as_atom() == Some("double_quotes") => {
                let problem = unsupported("changing `double_quotes`", term.span);
                Err(problem.note("text in double quotes is a list of character codes"))
            }
            // To pass over these would run some other program than the one that is meant.
            ("if" | "elif", [_]) | ("else" | "endif", []) => {
                Err(unsupported("conditional compilation", term.span))
            }
            ("assert" | "asserta" | "assertz" | "retract" | "retractall", [clause]) => {
                let problem = unsupported("a directive that changes the program", term.span);
                let head = Definition::of(clause).head;
                self.note_expansion(&head)?;
                self.refuse(&head, problem)
            }
            _ => {
                let problem = Problem::warning(term.span, "this directive is not run");
                Err(problem.note("a query is written `?- Goal.`"))
            }
        }
    }

    /// Obeys `table` or `dynamic` for one `name/arity` or `name//arity`.
    fn mark(&mut self, named: &Term, tabled: bool) -> Result<(), Problem> {
        let has_modes = match named.functor() {
            Some(("/" | "//", [_, _]) | (_, [])) | None => false,
            Some(_) => tabled,
        };
        if has_modes {
            let problem = unsupported("tabling with modes", named.span);
            return self.refuse(named, problem.note("a table holds every answer"));
        }
        let (_, name, arity) = predicate_indicator(None, named)
            .filter(|&(_, name, arity)| arity <= MOST_ARGUMENTS && !is_fixed(name, arity))
            .ok_or_else(|| Problem::error(named.span, "expected `name/arity`"))?;
        let mark = if tabled { Mark::Tabled } else { Mark::Dynamic };
        (self.loaded.items.marks).push((name.into(), arity, mark, named.span));
        Ok(())
    }
}

/// Whether a goal has a meaning here that no definition can replace.
fn is_fixed(name: &str, arity: usize) -> bool {
    is_control_construct(name, arity) || matches!((name, arity), ("true" | "fail", 0))
}

/// The name and arity of the predicate that a head defines.
fn check_head(head: &Term) -> Result<(&str, usize), Problem> {
    let Some((name, arguments)) = head.functor().filter(|&(name, _)| name != CONS) else {
        return Err(Problem::error(
            head.span,
            "expected the name of a predicate",
        ));
    };
    if !is_fixed(name, arguments.len()) {
        return Ok((name, arguments.len()));
    }
    let note = (name == ",").then_some("a clause has one conclusion, and ends with a full stop");
    let name = indicator(name, arguments.len());
    let message = format!("`{name}` is a control construct, and cannot be defined");
    Err(Problem::error(head.span, message).notes(note))
}

/// Counts in the clause as written, since translation repeats some parts and drops others.
fn lone_variables(clause: &Term) -> Option<Problem> {
    let mut variables = IndexMap::new();
    for term in clause.subterms() {
        if let Kind::Variable(name) = &term.kind {
            variables.entry(name).or_insert((term.span, 0)).1 += 1;
        }
    }
    let lone = variables.into_iter().filter(|(_, (_, count))| *count == 1);
    singletons(lone.map(|(name, (span, _))| (name, span)))
}
