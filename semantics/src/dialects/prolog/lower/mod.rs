//! Pure Prolog to the core.
//!
//! Every term is data, except under `is` and the comparisons. What cannot be run is recorded with
//! its predicate, and is an error only for a goal that reaches that predicate. The library's
//! definitions join a program at their first call, under names of their own.

mod arithmetic;
mod conditionals;
mod evaluation;
mod goals;
mod inspection;
mod lambdas;
mod plain;
mod scope;
mod sets;
mod templates;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub(super) use self::inspection::is_sensitive;
use crate::dialects::prolog::grammar::Grammar;
use crate::dialects::prolog::{impure, library};
use crate::elaborate::{CoreGoal, Elaborator, Free, Item, Scoper, Ty};
use crate::program::Symbol;
use crate::read::{Definition, FOREIGN, Items, Kind, Mark, NIL, Name, Problem, Term};
use crate::{ConstructorId, Expr, Goal, Predicate, PredicateId, Span, Type, deep};

/// The state of one clause, rule or query.
struct Lowering<'e, 'a> {
    item: Item<'e, 'a>,
    /// Whether the item is the library's, whose calls never go to the file's definitions.
    in_library: bool,
    grammar: Grammar,
    /// Why the item cannot be run.
    refusals: Vec<Problem>,
    /// Whether it has arithmetic.
    computes: bool,
    seen: Seen,
    /// How many conditions lie around the goal at hand.
    conditions: usize,
    /// The copy of a template that the item is a clause of.
    copy: Option<PredicateId>,
    /// How many times variables have been renamed apart. Their names get a `'` and that number.
    made: usize,
}

/// The variables that Prolog may have bound on its way to the goal at hand. One that keeps only
/// its first value has the condition that gave it that.
type Seen = FxHashMap<Name, Option<Span>>;

/// Where a clause comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Author {
    File,
    Library,
    Template,
}

impl Elaborator<'_> {
    pub(crate) fn prolog_items(&mut self, items: &Items) {
        self.built_in_types();
        let heads = items.definitions.iter().map(|clause| {
            let (name, arguments) = clause.head.functor().unwrap_or_default();
            self.own_predicate(name, arguments.len())
        });
        let heads: Vec<_> = heads.collect();
        for (name, arity, mark, _) in &items.marks {
            match mark {
                Mark::Dynamic => _ = self.own_predicate(name, *arity),
                Mark::Refused(why) => {
                    let id = self.own_predicate(name, *arity);
                    self.add_refusals(id, vec![why.clone()]);
                }
                Mark::Tabled => {}
            }
        }
        for (name, arity, mark, _) in &items.marks {
            if let (Mark::Tabled, Some(id)) =
                (mark, self.program.names().predicates.get(name, *arity))
            {
                self.predicate_mut(id).tabled = true;
            }
        }
        for (id, clause) in heads.into_iter().zip(&items.definitions) {
            self.prolog_clause(id, clause, Author::File);
        }
        self.evaluate_variables(None);
    }

    pub(crate) fn prolog_query(&mut self, term: &Term) -> CoreGoal {
        let mut lowering = Lowering::new(self, term, false);
        // They are shown in the order written, which translation need not keep.
        let mut shown = BTreeSet::new();
        let bound = sets::bound_names(term);
        let is_shown = |name: &&Name| !name.starts_with('_') && !bound.contains(name);
        for part in term.subterms() {
            if let Some(name) = part.as_variable().filter(is_shown) {
                shown.insert(lowering.item.variable(name, part.span, Ty::ANY));
            }
        }
        let mut goal = lowering.goal(term);
        for name in bound.into_iter().filter(|name| !name.starts_with('_')) {
            if lowering.item.has_variable(name) {
                shown.insert(lowering.item.variable(name, term.span, Ty::ANY));
            }
        }
        // To show a variable is to use it.
        for name in term.subterms().filter_map(Term::as_variable) {
            if !name.starts_with('_') {
                lowering.see(name);
            }
        }
        scope::separate(&mut lowering.item, shown.iter().copied(), &mut goal);
        lowering.item.shorten_names('\'');
        let mut scoper = Scoper::new(lowering.item);
        scoper.goal(&mut goal, &mut Free::new());
        CoreGoal {
            variables: scoper.finish(),
            shown: shown.into_iter().collect(),
            goal,
            refusals: lowering.refusals,
        }
    }

    fn own_predicate(&mut self, name: &str, arity: usize) -> PredicateId {
        let known = self.program.names().predicates.get(name, arity);
        known.unwrap_or_else(|| self.add_untyped(name, arity, true))
    }

    fn prolog_clause(&mut self, id: PredicateId, clause: &Definition, author: Author) {
        let mut lowering = Lowering::new(self, &clause.head, author == Author::Library);
        lowering.copy = (author == Author::Template).then_some(id);
        let mut head = lowering.terms(clause.head.functor().unwrap_or_default().1);
        let mut body = Goal::And(Vec::new());
        if let Some(written) = &clause.body {
            body = lowering.goal(written);
            scope::separate(&mut lowering.item, scope::variables(&mut head), &mut body);
        }
        lowering.item.shorten_names('\'');
        let (refusals, computes) = (lowering.refusals, lowering.computes);
        let clause = Scoper::new(lowering.item).clause(head, body, clause.span);
        self.predicate_mut(id).clauses.push(clause);
        self.add_refusals(id, refusals);
        if computes {
            self.program.to_mut().front_end.linked.computing.insert(id);
        }
    }

    fn add_refusals(&mut self, id: PredicateId, refusals: Vec<Problem>) {
        if !refusals.is_empty() {
            let all = &mut self.program.to_mut().front_end.refusals;
            all.entry(id).or_default().extend(refusals);
        }
    }

    fn library_predicate(&mut self, name: &str, arity: usize) -> Option<PredicateId> {
        if let Some(id) = self.program.front_end.linked.predicates.get(name, arity) {
            return Some(id);
        }
        let clauses = library::clauses(name, arity)?;
        // A derivation must not show two predicates under one name.
        let shown = match self.program.names().predicates.get(name, arity) {
            Some(_) => &format!("library:{name}"),
            None => name,
        };
        let id = self.add_nameless_predicate(Predicate::new(shown, vec![Type::Any; arity]));
        (self.program.to_mut().front_end.linked.predicates).insert(name, arity, id);
        for clause in clauses {
            self.prolog_clause(id, clause, Author::Library);
        }
        Some(id)
    }
}

impl<'e, 'a> Lowering<'e, 'a> {
    fn new(outer: &'e mut Elaborator<'a>, item: &Term, in_library: bool) -> Self {
        Self {
            item: Item::new(outer, Vec::new(), item.span),
            in_library,
            grammar: Grammar::default(),
            refusals: Vec::new(),
            computes: false,
            seen: Seen::default(),
            conditions: 0,
            copy: None,
            made: 0,
        }
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// A term as data.
    fn term(&mut self, term: &Term) -> Expr {
        match &term.kind {
            Kind::Variable(name) => {
                self.see(name);
                Expr::Variable(self.item.variable(name, term.span, Ty::ANY))
            }
            Kind::Integer(value) => {
                self.item.outer.mention_integers();
                Expr::Integer(value.clone())
            }
            Kind::Float => {
                self.refuse_term(impure::unsupported("a floating-point number", term.span))
            }
            Kind::Compound(name, _) if &**name == FOREIGN => {
                self.refuse_term(impure::unsupported("a dict or quasi-quotation", term.span))
            }
            Kind::Compound(name, fields) => {
                self.warn_of_iso_list(name, fields.len(), term.span);
                let outer = &mut *self.item.outer;
                let id = match outer.program.names().symbols.get(name, fields.len()) {
                    Some(Symbol::Constructor(id)) => id,
                    _ if (&**name, fields.len()) == (".", 2) => ConstructorId::CONS,
                    _ => outer.add_constructor(name, vec![Type::Any; fields.len()], None),
                };
                outer.mention(id);
                Expr::Construct(id, deep(|| self.terms(fields)))
            }
        }
    }

    /// Prologs differ about `'[]'` and `'.'(H,T)`.
    fn warn_of_iso_list(&mut self, name: &str, arity: usize, span: Span) {
        let outer = &mut *self.item.outer;
        let message = match (name, arity) {
            (NIL, 0) if outer.program.written().sources.text(span).starts_with('\'') => {
                "`'[]'` is read as `[]`, as in ISO Prolog"
            }
            (".", 2) => "`'.'(H,T)` is read as `[H|T]`, as in ISO Prolog",
            _ => return,
        };
        (outer.problems).push(Problem::warning(span, message).note("to SWI-Prolog the two differ"));
    }

    fn see(&mut self, variable: &Name) {
        if &**variable != "_"
            && let Some(Some(condition)) = self.seen.insert(variable.clone(), None)
        {
            let why = impure::commitment("if-then-else (`->`)", variable, condition);
            self.refusals.push(why);
        }
    }

    fn refuse_term(&mut self, why: Problem) -> Expr {
        self.refusals.push(why);
        Expr::Integer(0.into())
    }
}
