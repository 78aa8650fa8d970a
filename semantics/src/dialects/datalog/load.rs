//! A rule set as the items of a program that can be run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::FxHashSet;

use super::flatten::flatten;
use super::forms::*;
use super::schedule::schedule;
use super::sorts::Sorts;
use super::{Mention, Rule, RuleSet, cannot_run};
use crate::dialects::prolog;
use crate::read::{Definition, Kind, Loaded, Mark, Name, Operators, Problem, Reader, Term};
use crate::{BigInt, Dialect, Facts, Span};

/// The ranks of constants lie beyond every 32-bit integer.
const FIRST_RANK: i64 = 1 << 40;

impl RuleSet {
    pub(crate) fn load(mut self, tables: &[Facts]) -> Loaded {
        let mut loaded = prolog::empty();
        loaded.rule_set = Some(self.dialect);
        loaded.constants = std::mem::take(&mut self.constants);
        loaded.outputs = Vec::from_iter(self.shown.iter().map(|it| (it.name.clone(), it.arity)));
        if self.dialect == Dialect::Clingo {
            loaded.operators.extend_unprinted(&[(900, "fy", "not")]);
        }
        self.files.sources.library = loaded.files.sources.library;
        loaded.files = std::mem::take(&mut self.files);
        loaded.files.problems.append(&mut self.unrunnable);
        self.add_constraints(&mut loaded);
        self.declare(&mut loaded);
        loaded.add_tables(tables);
        let rows = loaded.items.definitions.drain(..);
        self.rules.extend(rows.map(|row| Rule {
            body: truth(true, row.span),
            head: row.head,
            span: row.span,
        }));
        let rules = self.scheduled(&mut loaded);
        self.define(&rules, &mut loaded);
        add_library(&mut loaded);
        loaded
    }

    /// A goal holds only if no constraint is violated, and `p` and `-p` never hold together.
    fn add_constraints(&mut self, loaded: &mut Loaded) {
        let heads = self.rules.iter().map(|rule| Mention::of(&rule.head));
        let negated: BTreeMap<_, _> = (heads.filter(|it| it.name.starts_with('-')))
            .map(|it| ((it.name, it.arity), it.span))
            .collect();
        for ((name, arity), span) in negated {
            let arguments = Vec::from_iter((0..arity).map(|n| variable(&format!("X{n}"), span)));
            let atom = |name| wrap(ATOM, node(name, &arguments[..], span));
            (self.constraints).push(node(AND, [atom(&name), atom(&name[1..])], span));
        }
        if !self.constraints.is_empty() {
            let note =
                "every goal fails if a constraint is violated, as there is then no answer set";
            loaded.files.sources.notes.push(note.into());
        }
        self.rules
            .extend(self.constraints.drain(..).map(|body| Rule {
                head: constant(VIOLATED, body.span),
                span: body.span,
                body,
            }));
    }

    /// A relation with no rule is empty.
    fn declare(&mut self, loaded: &mut Loaded) {
        let used = (self.rules.iter()).flat_map(|rule| atoms(&rule.body).chain([&rule.head]));
        let named = self.declared.iter().chain(&self.shown).cloned();
        let mut seen = FxHashSet::default();
        for relation in named.chain(used.map(Mention::of)) {
            if seen.insert((relation.name.clone(), relation.arity)) {
                mark(loaded, relation, Mark::Dynamic);
            }
        }
        for (relation, construct) in self.guessed.drain(..) {
            let why = cannot_run(construct, relation.span);
            mark(loaded, relation, Mark::Refused(why));
        }
        for (relation, why) in self.refused.drain(..) {
            mark(loaded, relation, Mark::Refused(why));
        }
    }

    /// The flattened rules, with no fact twice.
    fn scheduled(&self, loaded: &mut Loaded) -> Vec<Rule> {
        let (mut rules, mut facts) = (Vec::new(), FxHashSet::default());
        for rule in &self.rules {
            let copies = flatten(rule, self.dialect).and_then(|copies| {
                let each = copies.into_iter().map(|copy| schedule(copy, self.dialect));
                each.collect::<Result<Vec<_>, _>>()
            });
            match copies {
                Ok(copies) => rules.extend(
                    (copies.into_iter()).filter(|it| !is_fact(it) || facts.insert(key(&it.head))),
                ),
                Err(why) => refuse(loaded, rule, *why),
            }
        }
        rules
    }

    /// A relation is a set, so one with a rule is tabled.
    fn define(&self, rules: &[Rule], loaded: &mut Loaded) {
        let mut sorts = Sorts::new(self.dialect);
        rules.iter().for_each(|rule| drop(sorts.rule(rule)));
        while std::mem::take(&mut sorts.has_grown) {
            let proper = rules.iter().filter(|rule| !is_fact(rule));
            proper.for_each(|rule| drop(sorts.rule(rule)));
        }
        for rule in rules {
            let body = match (!is_fact(rule)).then(|| sorts.rule(rule)).transpose() {
                Ok(body) => body,
                Err(why) => {
                    refuse(loaded, rule, *why);
                    continue;
                }
            };
            if body.is_some() {
                mark(loaded, Mention::of(&rule.head), Mark::Tabled);
            }
            loaded.items.definitions.push(Definition {
                head: rule.head.clone(),
                body,
                is_rule: false,
                span: rule.span,
            });
        }
        if sorts.uses_ranks {
            loaded.items.definitions.extend(ranks(rules, self.dialect));
        }
    }
}

fn mark(loaded: &mut Loaded, relation: Mention, mark: Mark) {
    (loaded.items.marks).push((relation.name, relation.arity, mark, relation.span));
}

/// The rule is never run, but its dependencies stay: a cycle through negation is a fault of the
/// whole program.
fn refuse(loaded: &mut Loaded, rule: &Rule, why: Problem) {
    mark(loaded, Mention::of(&rule.head), Mark::Refused(why));
    let blank = |atom: &Term| rewrite_arguments(atom, &mut |it| Some(variable("_", it.span)));
    let (mut goals, mut pending) = (Vec::new(), vec![(&rule.body, true)]);
    while let Some((term, is_positive)) = pending.pop() {
        match parts(term) {
            (ATOM, [atom]) if is_positive => goals.push(blank(atom)),
            (ATOM, [atom]) => goals.push(wrap(NOT, blank(atom))),
            (name, inside) => {
                let is_positive = is_positive && matches!(name, AND | OR);
                pending.extend(inside.iter().map(|it| (it, is_positive)));
            }
        }
    }
    loaded.items.definitions.push(Definition {
        head: blank(&rule.head),
        body: Some(node(AND, goals, rule.span)),
        is_rule: false,
        span: rule.span,
    });
}

fn is_fact(rule: &Rule) -> bool {
    parts(&rule.body).1.is_empty()
}

/// A ground term without its spans.
fn key(term: &Term) -> Vec<Result<(Name, usize), BigInt>> {
    let each = term.subterms().filter_map(|term| match &term.kind {
        Kind::Compound(name, arguments) => Some(Ok((name.clone(), arguments.len()))),
        Kind::Integer(value) => Some(Err(value.clone())),
        _ => None,
    });
    each.collect()
}

/// Constants go by their bytes. In clingo they follow the integers, and strings follow them.
fn ranks(rules: &[Rule], dialect: Dialect) -> Vec<Definition> {
    let terms = (rules.iter()).flat_map(|rule| rule.head.subterms().chain(rule.body.subterms()));
    let mut names: BTreeSet<_> = terms.filter_map(Term::as_atom).collect();
    let is_clingo = dialect == Dialect::Clingo;
    names.extend([INFIMUM, SUPREMUM].into_iter().filter(|_| is_clingo));
    let mut names = Vec::from_iter(names);
    names.sort_by_key(|&name| match name.strip_prefix('"') {
        Some(text) if is_clingo => (1, text.strip_suffix('"').unwrap_or(text)),
        _ if is_clingo && name == SUPREMUM => (2, name),
        _ => (0, name),
    });
    let span = rules.first().map_or(Span::default(), |rule| rule.span);
    let fact = |(name, rank): (&str, i64)| {
        let rank = if is_clingo && name == INFIMUM {
            -rank
        } else {
            rank
        };
        Definition::of(&node(
            RANK,
            [constant(name, span), integer(rank, span)],
            span,
        ))
    };
    names.into_iter().zip(FIRST_RANK..).map(fact).collect()
}

fn add_library(loaded: &mut Loaded) {
    let (path, text) = (
        Path::new("<library>/datalog.phi"),
        include_str!("library.phi"),
    );
    let Some((number, source)) = loaded.files.open(path, Some(text), None) else {
        return;
    };
    let (mut reader, operators) = (Reader::new(number, &source.text), Operators::standard());
    while let Some(item) = reader.item(&operators) {
        let term = item.ok().expect("the library has no syntax error");
        loaded.items.definitions.push(Definition::of(&term));
    }
}
