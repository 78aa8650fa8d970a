//! Terms, which are formulas too, and the rules and clauses that are made of them.

use std::sync::Arc;

use phi_semantics::{BigInt, ConstructorId, DataTypeId, FunctionId, PredicateId, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) symbol: Symbol,
    pub(crate) arguments: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Variable(usize),
    Integer(BigInt),
    /// With the type that it builds.
    Constructor(ConstructorId, Type),
    Function(FunctionId, Vec<Type>),
    Predicate(PredicateId, Vec<Type>),
    /// The body is true for some values of the bound variables.
    Exists(Arc<Binder>),
    /// The function from the bound variables to the body.
    Lambda(Arc<Binder>),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    If,
    Equal,
    Less,
    Add,
    Subtract,
    Multiply,
    /// By a positive literal, rounded down.
    Divide,
    Apply,
}

/// A body over variables of its own. The first few are the arguments of the symbol, and the rest
/// are bound, so no substitution has to look inside.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binder {
    pub(crate) variables: Vec<Variable>,
    pub(crate) captured: usize,
    pub(crate) body: Term,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) ty: Type,
}

pub(crate) struct Rule {
    pub(crate) variables: Vec<Variable>,
    /// Constructors, integers, and variables that each occur once.
    pub(crate) left: Vec<Term>,
    pub(crate) right: Term,
    /// The rules whose patterns the arguments must clash with.
    pub(crate) yields_to: Vec<usize>,
}

/// A clause with no `;` outside its negations.
pub(crate) struct Clause {
    pub(crate) variables: Vec<Variable>,
    pub(crate) head: Vec<Term>,
    pub(crate) premises: Vec<Term>,
    /// Which written clause it comes from, counted from 1.
    pub(crate) number: usize,
}

impl Symbol {
    pub(crate) fn of(self, arguments: impl IntoIterator<Item = Term>) -> Term {
        Term {
            symbol: self,
            arguments: arguments.into_iter().collect(),
        }
    }

    /// Whether two different such symbols always make different values.
    pub(crate) fn is_data(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Constructor(..))
    }
}

impl Operator {
    pub(crate) fn of(self, arguments: impl IntoIterator<Item = Term>) -> Term {
        Symbol::Operator(self).of(arguments)
    }
}

impl Term {
    pub(crate) const BOOL: Type = Type::Data(DataTypeId::BOOL, Vec::new());

    pub(crate) fn variable(index: usize) -> Self {
        Symbol::Variable(index).of([])
    }

    pub(crate) fn truth(value: bool) -> Self {
        let id = [ConstructorId::FALSE, ConstructorId::TRUE][usize::from(value)];
        Symbol::Constructor(id, Self::BOOL).of([])
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Operator::If.of([self, other, Self::truth(false)])
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Operator::If.of([self, Self::truth(true), other])
    }

    pub(crate) fn negated(self) -> Self {
        match self.denies() {
            Some(denied) => denied.clone(),
            None => Operator::If.of([self, Self::truth(false), Self::truth(true)]),
        }
    }

    pub(crate) fn all(terms: Vec<Self>) -> Self {
        let folded = terms.into_iter().rev().reduce(|rest, term| term.and(rest));
        folded.unwrap_or(Self::truth(true))
    }

    pub(crate) fn any(terms: Vec<Self>) -> Self {
        let folded = terms.into_iter().rev().reduce(|rest, term| term.or(rest));
        folded.unwrap_or(Self::truth(false))
    }

    /// The condition and the branches, if this is a conditional.
    pub(crate) fn conditional(&self) -> Option<&[Self; 3]> {
        let parts = self.arguments.as_array();
        parts.filter(|_| self.symbol == Symbol::Operator(Operator::If))
    }

    pub(crate) fn is(&self, value: bool) -> bool {
        *self == Self::truth(value)
    }

    /// `A`, if this is `not A`.
    pub(crate) fn denies(&self) -> Option<&Self> {
        let [condition, yes, no] = self.conditional()?;
        (yes.is(false) && no.is(true)).then_some(condition)
    }

    /// Formulas that are all true just when this one is.
    pub(crate) fn conjuncts(&self) -> Vec<Self> {
        let both = |a: Self, b: Self| [a.conjuncts(), b.conjuncts()].concat();
        match (
            self.conditional(),
            self.denies().and_then(Self::conditional),
        ) {
            (Some([a, b, no]), _) if no.is(false) => both(a.clone(), b.clone()),
            (_, Some([a, yes, b])) if yes.is(true) => {
                both(a.clone().negated(), b.clone().negated())
            }
            _ if self.is(true) => Vec::new(),
            _ => vec![self.clone()],
        }
    }

    pub(crate) fn substitute(&self, value: &impl Fn(usize) -> Self) -> Self {
        match &self.symbol {
            Symbol::Variable(index) => value(*index),
            symbol => (symbol.clone()).of(self.arguments.iter().map(|it| it.substitute(value))),
        }
    }

    /// This term and all those inside it, in preorder.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(part.arguments.iter().rev());
            Some(part)
        })
    }

    /// Each occurrence of a variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts().filter_map(|part| match part.symbol {
            Symbol::Variable(index) => Some(index),
            _ => None,
        })
    }
}
