//! The types, rules and clauses that a claim reaches, numbered and in the search's own terms.

use indexmap::IndexMap;
use num_traits::ToPrimitive;
use phi_semantics::Type;

use super::term::{BOOL, Conjecture, Head, Literal, Sort, Term};
use crate::certify::induction::{self, Symbol, Theory, Variable};
use crate::certify::{Checked, doubt};

/// Polymorphic recursion has no end of types.
const LARGEST_TYPE: usize = 40;
const MOST_SYMBOLS: usize = 5_000;
/// Each clause is a case, so a table of facts is better searched than inverted.
const MOST_CLAUSES: usize = 1_000;

#[derive(Default)]
pub(super) struct Bank {
    sorts: IndexMap<Type, Values>,
    symbols: IndexMap<Symbol, Definition>,
    /// How many sorts and symbols have been filled in.
    defined: (usize, usize),
}

/// What the values of a sort are like.
#[derive(Default)]
pub(super) struct Values {
    pub(super) constructors: Vec<u32>,
    pub(super) has_integers: bool,
    /// Whether a value can be part of another of the same sort.
    pub(super) is_recursive: bool,
    /// A small value. A function has none.
    pub(super) least: Option<Term>,
}

#[derive(Default)]
pub(super) struct Definition {
    pub(super) parameters: Vec<Sort>,
    pub(super) result: Sort,
    /// A lambda has one, over what it captures and then what it is given.
    pub(super) rules: Vec<Rule>,
    pub(super) clauses: Vec<Clause>,
}

pub(super) struct Rule {
    pub(super) variables: usize,
    pub(super) left: Vec<Term>,
    pub(super) right: Term,
    pub(super) yields_to: Vec<usize>,
}

pub(super) struct Clause {
    pub(super) head: Vec<Term>,
    /// The premises, and last the head, denied.
    pub(super) violation: Conjecture,
}

impl Clause {
    pub(super) fn premises(&self) -> &[Literal] {
        &self.violation.literals[..self.violation.literals.len() - 1]
    }
}

impl Bank {
    pub(super) fn new(theory: &Theory) -> Checked<Self> {
        let mut bank = Self::default();
        for value in [true, false] {
            bank.term(theory, &induction::Term::truth(value), &[])?;
        }
        Ok(bank)
    }

    pub(super) fn values(&self, sort: Sort) -> &Values {
        &self.sorts[sort as usize]
    }

    pub(super) fn definition(&self, symbol: u32) -> &Definition {
        &self.symbols[symbol as usize]
    }

    pub(super) fn ty(&self, sort: Sort) -> &Type {
        self.sorts.get_index(sort as usize).expect("it was added").0
    }

    pub(super) fn symbol(&self, symbol: u32) -> &Symbol {
        self.symbols
            .get_index(symbol as usize)
            .expect("it was added")
            .0
    }

    /// Whether constructors make every value.
    pub(super) fn can_split(&self, sort: Sort) -> bool {
        !self.values(sort).has_integers && !self.values(sort).constructors.is_empty()
    }

    /// Adds a statement, with all that it reaches.
    pub(super) fn import(
        &mut self,
        theory: &Theory,
        variables: &[Variable],
        facts: &[induction::Term],
    ) -> Checked<Conjecture> {
        let conjecture = self.conjecture(theory, variables, facts)?;
        while self.defined != (self.sorts.len(), self.symbols.len()) {
            if self.defined.0 < self.sorts.len() {
                self.define_sort(theory, self.defined.0 as Sort)?;
                self.defined.0 += 1;
            } else {
                self.define_symbol(theory, self.defined.1 as u32)?;
                self.defined.1 += 1;
            }
        }
        self.survey_sorts();
        Ok(conjecture)
    }

    pub(super) fn export(&self, term: &Term) -> induction::Term {
        let symbol = match term.head {
            Head::Variable(index) => Symbol::Variable(index as usize),
            Head::Integer(value) => Symbol::Integer(value.into()),
            Head::Operator(operator) => Symbol::Operator(operator),
            Head::Constructor(it) | Head::Function(it) | Head::Relation(it) | Head::Lambda(it) => {
                self.symbol(it).clone()
            }
        };
        symbol.of(term.arguments.iter().map(|it| self.export(it)))
    }

    pub(super) fn export_literal(&self, literal: &Literal) -> induction::Term {
        let term = self.export(&literal.term);
        if literal.value { term } else { term.negated() }
    }

    fn conjecture(
        &mut self,
        theory: &Theory,
        variables: &[Variable],
        facts: &[induction::Term],
    ) -> Checked<Conjecture> {
        let sorts = variables
            .iter()
            .map(|it| self.sort(&it.ty))
            .collect::<Checked<_>>()?;
        let literals = facts.iter().map(|fact| {
            let term = self.term(theory, fact.denies().unwrap_or(fact), variables)?;
            Ok(Literal {
                term,
                value: fact.denies().is_none(),
            })
        });
        Ok(Conjecture {
            sorts,
            literals: literals.collect::<Checked<_>>()?,
        })
    }

    fn terms(
        &mut self,
        theory: &Theory,
        terms: &[induction::Term],
        scope: &[Variable],
    ) -> Checked<Vec<Term>> {
        terms
            .iter()
            .map(|it| self.term(theory, it, scope))
            .collect()
    }

    fn term(
        &mut self,
        theory: &Theory,
        term: &induction::Term,
        scope: &[Variable],
    ) -> Checked<Term> {
        let sort = self.sort(&theory.type_of(term, scope)?)?;
        let head = match &term.symbol {
            Symbol::Variable(index) => Head::Variable(*index as u32),
            Symbol::Operator(operator) => Head::Operator(*operator),
            Symbol::Integer(value) if let Some(small) = value.to_i64() => Head::Integer(small),
            Symbol::Integer(_) | Symbol::Constructor(..) => {
                Head::Constructor(self.intern(&term.symbol)?)
            }
            Symbol::Function(..) => Head::Function(self.intern(&term.symbol)?),
            Symbol::Predicate(..) | Symbol::Exists(_) => Head::Relation(self.intern(&term.symbol)?),
            Symbol::Lambda(_) => Head::Lambda(self.intern(&term.symbol)?),
        };
        Ok(Term::new(
            head,
            sort,
            self.terms(theory, &term.arguments, scope)?,
        ))
    }

    fn sort(&mut self, ty: &Type) -> Checked<Sort> {
        if ty.parts().count() > LARGEST_TYPE {
            return doubt(format!("it reaches a type of over {LARGEST_TYPE} symbols"));
        }
        let entry = self.sorts.entry(ty.clone());
        let index = entry.index();
        entry.or_default();
        Ok(index as Sort)
    }

    fn intern(&mut self, symbol: &Symbol) -> Checked<u32> {
        if self.symbols.len() > MOST_SYMBOLS {
            return doubt(format!("it reaches over {MOST_SYMBOLS} names"));
        }
        let entry = self.symbols.entry(symbol.clone());
        let index = entry.index();
        entry.or_default();
        Ok(index as u32)
    }

    fn define_sort(&mut self, theory: &Theory, sort: Sort) -> Checked {
        let ty = self.ty(sort).clone();
        let constructors = theory.constructors(&ty).iter();
        let constructors =
            constructors.map(|id| self.intern(&Symbol::Constructor(*id, ty.clone())));
        self.sorts[sort as usize] = Values {
            constructors: constructors.collect::<Checked<_>>()?,
            has_integers: theory.program.has_integers(&ty),
            ..Values::default()
        };
        Ok(())
    }

    fn define_symbol(&mut self, theory: &Theory, index: u32) -> Checked {
        let symbol = self.symbol(index).clone();
        let (parameters, result) = theory.signature(&symbol)?;
        let mut definition = Definition {
            parameters: parameters
                .iter()
                .map(|ty| self.sort(ty))
                .collect::<Checked<_>>()?,
            result: self.sort(&result)?,
            ..Definition::default()
        };
        for rule in theory.rules(&symbol)?.iter() {
            definition.rules.push(Rule {
                variables: rule.variables.len(),
                left: self.terms(theory, &rule.left, &rule.variables)?,
                right: self.term(theory, &rule.right, &rule.variables)?,
                yields_to: rule.yields_to.clone(),
            });
        }
        if let Symbol::Lambda(binder) = &symbol {
            definition.rules.push(Rule {
                variables: binder.variables.len(),
                left: Vec::new(),
                right: self.term(theory, &binder.body, &binder.variables)?,
                yields_to: Vec::new(),
            });
        } else if let Symbol::Predicate(..) | Symbol::Exists(_) = symbol {
            let clauses = theory.clauses(&symbol)?;
            if clauses.len() > MOST_CLAUSES {
                return doubt(format!(
                    "it reaches a predicate of over {MOST_CLAUSES} clauses"
                ));
            }
            for clause in clauses.iter() {
                let head = self.terms(theory, &clause.head, &clause.variables)?;
                let mut violation = self.conjecture(theory, &clause.variables, &clause.premises)?;
                let term = Term::new(Head::Relation(index), BOOL, head.clone());
                violation.literals.push(Literal { term, value: false });
                definition.clauses.push(Clause { head, violation });
            }
        }
        self.symbols[index as usize] = definition;
        Ok(())
    }

    fn survey_sorts(&mut self) {
        let sorts = 0..self.sorts.len() as Sort;
        for sort in sorts.clone() {
            let mut inside = indexmap::IndexSet::<Sort>::from_iter(self.field_sorts(sort));
            let mut next = 0;
            while let Some(&inner) = inside.get_index(next) {
                inside.extend(self.field_sorts(inner));
                next += 1;
            }
            self.sorts[sort as usize].is_recursive = inside.contains(&sort);
        }
        let lacking = |bank: &Self, sort: Sort| bank.values(sort).least.is_none();
        while let Some(least) = sorts
            .clone()
            .filter(|it| lacking(self, *it))
            .find_map(|it| self.small_value(it))
        {
            let sort = least.sort as usize;
            self.sorts[sort].least = Some(least);
        }
    }

    fn field_sorts(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        let constructors = self.values(sort).constructors.iter();
        constructors.flat_map(|it| self.definition(*it).parameters.iter().copied())
    }

    fn small_value(&self, sort: Sort) -> Option<Term> {
        if self.values(sort).has_integers {
            return Some(Term::new(Head::Integer(0), sort, []));
        }
        let built = self
            .values(sort)
            .constructors
            .iter()
            .filter_map(|&constructor| {
                let fields = self.definition(constructor).parameters.iter();
                let fields: Option<Vec<_>> =
                    fields.map(|it| self.values(*it).least.clone()).collect();
                Some(Term::new(Head::Constructor(constructor), sort, fields?))
            });
        built.min_by_key(Term::size)
    }
}
