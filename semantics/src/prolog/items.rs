//! Sorts the terms of a Prolog file into items, and obeys its directives.

use std::path::Path;

use indexmap::IndexMap;

use super::grammar::Grammar;
use super::impure::unsupported;
use super::is_control;
use crate::diagnostic::Problem;
use crate::load::{Definition, Loaded};
use crate::names::singletons;
use crate::print::indicator;
use crate::syntax::{CONS, Kind, Term};

/// The most arguments that a directive can give a predicate, since each costs memory.
const ARITY: usize = 1 << 16;

impl Loaded {
    pub(crate) fn prolog_item(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        let (head, body) = match term.functor() {
            Some(("?-", [goal])) if !matches!(goal.functor(), Some(("op", [_, _, _]))) => {
                self.items.queries.push(goal.clone());
                return Ok(());
            }
            Some((":-" | "?-", [directives])) => {
                let mut each = directives.operands(",").into_iter();
                return each.try_for_each(|directive| self.prolog_directive(path, directive));
            }
            Some(("-->", [head, body])) => {
                let (head, body) = Grammar::default().rule(head, body)?;
                (head, Some(body))
            }
            Some((":-", [head, body])) => (head.clone(), Some(body.clone())),
            Some(("=>", [left, _])) => {
                return self.refuse(left.operands(",")[0], unsupported("a `=>` rule", term.span));
            }
            _ => (term.clone(), None),
        };
        if let Some((":", [_, _])) = head.functor() {
            return self.refuse(&head, unsupported("a clause for a named module", head.span));
        }
        check_head(&head)?;
        self.problems.extend(lone_variables(term));
        self.items.definitions.push(Definition {
            head,
            body,
            is_rule: false,
            span: term.span,
        });
        Ok(())
    }

    /// Makes it an error to reach the predicate with this head.
    fn refuse(&mut self, head: &Term, why: Problem) -> Result<(), Problem> {
        let head = unqualified(head);
        let (name, arity) = check_head(head)?;
        self.items
            .marks
            .push((name.into(), arity, Mark::Refused(why)));
        Ok(())
    }

    fn prolog_directive(&mut self, path: &Path, term: &Term) -> Result<(), Problem> {
        match term.functor().unwrap_or_default() {
            ("op", [priority, specifier, names]) => {
                self.operators.declare(priority, specifier, names)
            }
            ("module", [_, exports]) => {
                let exports = exports.as_list().unwrap_or_default().into_iter();
                exports
                    .filter(|export| matches!(export.functor(), Some(("op", [_, _, _]))))
                    .try_for_each(|op| self.prolog_directive(path, op))
            }
            (word @ ("table" | "dynamic"), named @ [_, ..]) => {
                let mut each = named.iter().flat_map(listed);
                each.try_for_each(|named| self.mark(named, word == "table"))
            }
            ("discontiguous" | "multifile" | "meta_predicate" | "use_module", [_, ..])
            | ("style_check" | "mode", [_]) => Ok(()),
            ("include" | "ensure_loaded" | "consult", [files]) => self.load_each(path, files),
            (CONS, [_, _]) => self.load_each(path, term),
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
                self.refuse(&Definition::of(clause).head, problem)
            }
            _ => {
                let problem = Problem::warning(term.span, "this directive is not run");
                Err(problem.note("a query is written `?- Goal.`"))
            }
        }
    }

    fn load_each(&mut self, path: &Path, files: &Term) -> Result<(), Problem> {
        (listed(files).into_iter())
            .filter(|file| !matches!(file.functor(), Some(("library", [_]))))
            .try_for_each(|file| self.include(path, file))
    }

    /// Obeys `table` or `dynamic` for one `name/arity` or `name//arity`.
    fn mark(&mut self, named: &Term, tabled: bool) -> Result<(), Problem> {
        let found = match unqualified(named).functor() {
            Some((slash @ ("/" | "//"), [name, arity])) => {
                let lists = if slash == "//" { 2 } else { 0 };
                let arity = arity.as_natural().filter(|&arity| arity <= ARITY);
                unqualified(name).as_atom().zip(arity.map(|n| n + lists))
            }
            Some((_, [_, ..])) if tabled => {
                let problem = unsupported("tabling with modes", named.span);
                return self.refuse(named, problem.note("a table holds every answer"));
            }
            _ => None,
        };
        let (name, arity) = (found.filter(|&(name, arity)| !is_control(name, arity)))
            .ok_or_else(|| Problem::error(named.span, "expected `name/arity`"))?;
        let mark = if tabled { Mark::Tabled } else { Mark::Dynamic };
        self.items.marks.push((name.into(), arity, mark));
        Ok(())
    }
}

/// What a Prolog file says of a predicate, besides its clauses.
pub(crate) enum Mark {
    Tabled,
    Dynamic,
    /// It is an error to reach it.
    Refused(Problem),
}

fn listed(terms: &Term) -> Vec<&Term> {
    terms.as_list().unwrap_or_else(|| terms.operands(","))
}

fn unqualified(mut term: &Term) -> &Term {
    while let Some((":", [_, inner])) = term.functor() {
        term = inner;
    }
    term
}

/// The name and arity of the predicate that a head defines.
fn check_head(head: &Term) -> Result<(&str, usize), Problem> {
    let Some((name, arguments)) = head.functor().filter(|&(name, _)| name != CONS) else {
        return Err(Problem::error(
            head.span,
            "expected the name of a predicate",
        ));
    };
    if !is_control(name, arguments.len()) {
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
