//! Pure Prolog to the core.
//!
//! Every term is data, except under `is` and the comparisons. What cannot be run is recorded with
//! its predicate, and is an error only for a goal that reaches that predicate. The library's
//! definitions join a program at their first call, under names of their own.

mod arithmetic;
mod evaluation;
mod goals;
mod plain;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Elaborator;
use super::definitions::Question;
use super::inference::Ty;
use super::item::Item;
use super::scope::{Closer, Free};
use crate::diagnostic::Problem;
use crate::load::{Definition, Items};
use crate::names::{Symbol, Table};
use crate::prolog::grammar::Grammar;
use crate::prolog::items::Mark;
use crate::prolog::{impure, library};
use crate::syntax::{FOREIGN, Kind, Term};
use crate::{ConstructorId, Expr, FunctionId, Goal, Predicate, PredicateId, Type, deep};

/// What a Prolog program has taken from the library, and what a goal may still change in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linked {
    predicates: Table<PredicateId>,
    functions: Table<FunctionId>,
    /// The predicates with arithmetic that still takes each variable for an integer.
    computing: BTreeSet<PredicateId>,
}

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
}

impl Elaborator<'_> {
    pub(super) fn prolog_items(&mut self, items: &Items) {
        self.built_in_types();
        let heads = items.definitions.iter().map(|clause| {
            let (name, arguments) = clause.head.functor().unwrap_or_default();
            self.own_predicate(name, arguments.len())
        });
        let heads: Vec<_> = heads.collect();
        for (name, arity, mark) in &items.marks {
            match mark {
                Mark::Dynamic => _ = self.own_predicate(name, *arity),
                Mark::Refused(why) => {
                    let id = self.own_predicate(name, *arity);
                    self.predicate_mut(id).refusals.push(why.clone());
                }
                Mark::Tabled => {}
            }
        }
        for (name, arity, mark) in &items.marks {
            if let (Mark::Tabled, Some(id)) =
                (mark, self.program.names.predicates.get(name, *arity))
            {
                self.predicate_mut(id).tabled = true;
            }
        }
        for (id, clause) in heads.into_iter().zip(&items.definitions) {
            self.prolog_clause(id, clause, false);
        }
        self.evaluate_variables(None);
    }

    pub(super) fn prolog_question(&mut self, term: &Term) -> Question {
        let mut lowering = Lowering::new(self, term, false);
        // They are shown in the order written, which translation need not keep.
        let mut shown = BTreeSet::new();
        for part in term.subterms() {
            if let Some(name) = part.as_variable().filter(|name| !name.starts_with('_')) {
                shown.insert(lowering.item.variable(name, part.span, Ty::ANY));
            }
        }
        let mut goal = lowering.goal(term);
        let mut closer = Closer::new(lowering.item);
        closer.goal(&mut goal, &mut Free::new());
        Question {
            variables: closer.finish(),
            shown: shown.into_iter().collect(),
            goal,
            refusals: lowering.refusals,
        }
    }

    fn own_predicate(&mut self, name: &str, arity: usize) -> PredicateId {
        let known = self.program.names.predicates.get(name, arity);
        known.unwrap_or_else(|| self.add_predicate(name, Vec::new(), vec![Type::Any; arity], true))
    }

    fn prolog_clause(&mut self, id: PredicateId, clause: &Definition, in_library: bool) {
        let mut lowering = Lowering::new(self, &clause.head, in_library);
        let head = lowering.terms(clause.head.functor().unwrap_or_default().1);
        let body = (clause.body.as_ref()).map_or(Goal::And(Vec::new()), |it| lowering.goal(it));
        let (refusals, computes) = (lowering.refusals, lowering.computes);
        let clause = Closer::new(lowering.item).clause(head, body, clause.span);
        let predicate = self.predicate_mut(id);
        predicate.clauses.push(clause);
        predicate.refusals.extend(refusals);
        if computes {
            self.program.to_mut().linked.computing.insert(id);
        }
    }

    fn library_predicate(&mut self, name: &str, arity: usize) -> Option<PredicateId> {
        if let Some(id) = self.program.linked.predicates.get(name, arity) {
            return Some(id);
        }
        let clauses = library::clauses(name, arity)?;
        // A derivation must not show two predicates under one name.
        let shown = match self.program.names.predicates.get(name, arity) {
            Some(_) => &format!("library:{name}"),
            None => name,
        };
        let id = self.add_nameless_predicate(shown, Vec::new(), vec![Type::Any; arity], true);
        self.predicate_mut(id).is_library = true;
        (self.program.to_mut().linked.predicates).insert(name, arity, id);
        for clause in clauses {
            self.prolog_clause(id, clause, true);
        }
        Some(id)
    }

    fn predicate_mut(&mut self, id: PredicateId) -> &mut Predicate {
        Arc::make_mut(&mut self.program.to_mut().predicates[id.index()])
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
        }
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    /// A term as data.
    fn term(&mut self, term: &Term) -> Expr {
        match &term.kind {
            Kind::Variable(name) => Expr::Variable(self.item.variable(name, term.span, Ty::ANY)),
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
                let outer = &mut *self.item.outer;
                let id = match outer.program.names.symbols.get(name, fields.len()) {
                    Some(Symbol::Constructor(id)) => id,
                    _ if (&**name, fields.len()) == (".", 2) => ConstructorId::CONS,
                    _ => outer.add_constructor(name, vec![Type::Any; fields.len()], None),
                };
                outer.mention(id);
                Expr::Construct(id, deep(|| self.terms(fields)))
            }
        }
    }

    fn refuse_term(&mut self, why: Problem) -> Expr {
        self.refusals.push(why);
        Expr::Integer(0.into())
    }
}
