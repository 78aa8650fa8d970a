//! The search's terms, which are cheap to copy and to compare.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::certify::induction::Operator;

/// A type, by its place in the [`Bank`](super::bank::Bank).
pub(super) type Sort = u32;
pub(super) const BOOL: Sort = 0;

/// Symbols are numbered by the bank too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Head {
    Variable(u32),
    Integer(i64),
    /// A constructor, or an integer too large to compute with.
    Constructor(u32),
    Function(u32),
    /// A predicate, or a "for some".
    Relation(u32),
    Lambda(u32),
    Operator(Operator),
}

impl Head {
    pub(super) const TRUE: Self = Self::Constructor(0);
    pub(super) const FALSE: Self = Self::Constructor(1);
    pub(super) const IF: Self = Self::Operator(Operator::If);
    pub(super) const EQUAL: Self = Self::Operator(Operator::Equal);
    pub(super) const LESS: Self = Self::Operator(Operator::Less);
    pub(super) const APPLY: Self = Self::Operator(Operator::Apply);

    pub(super) fn is_data(self) -> bool {
        matches!(self, Self::Constructor(_) | Self::Integer(_))
    }

    pub(super) fn is_variable(self) -> bool {
        matches!(self, Self::Variable(_))
    }

    pub(super) fn is_call(self) -> bool {
        matches!(self, Self::Function(_) | Self::Relation(_) | Self::APPLY)
    }

    /// The value of an operator on two integers, if it fits.
    pub(super) fn compute(self, a: i64, b: i64) -> Option<Self> {
        let integer = match self {
            Self::LESS => return Some(if a < b { Self::TRUE } else { Self::FALSE }),
            Self::Operator(Operator::Add) => a.checked_add(b),
            Self::Operator(Operator::Subtract) => a.checked_sub(b),
            Self::Operator(Operator::Multiply) => a.checked_mul(b),
            Self::Operator(Operator::Divide) if b > 0 => Some(a.div_euclid(b)),
            _ => None,
        };
        integer.map(Self::Integer)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Term {
    pub(super) head: Head,
    pub(super) sort: Sort,
    pub(super) arguments: Arc<[Term]>,
}

impl Term {
    pub(super) fn new(head: Head, sort: Sort, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self {
            head,
            sort,
            arguments: arguments.into_iter().collect(),
        }
    }

    pub(super) fn variable(index: usize, sort: Sort) -> Self {
        Self::new(Head::Variable(index as u32), sort, [])
    }

    pub(super) fn equal(left: Self, right: Self) -> Self {
        Self::new(Head::EQUAL, BOOL, [left, right])
    }

    pub(super) fn sides(&self) -> Option<&[Self; 2]> {
        self.arguments
            .as_array()
            .filter(|_| self.head == Head::EQUAL)
    }

    pub(super) fn parts(&self) -> Vec<&Self> {
        let mut parts = vec![self];
        let mut next = 0;
        while let Some(part) = parts.get(next) {
            parts.extend(part.arguments.iter());
            next += 1;
        }
        parts
    }

    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.arguments.iter().any(|it| it.any(test))
    }

    pub(super) fn contains(&self, part: &Self) -> bool {
        self.any(&|it| it == part)
    }

    pub(super) fn size(&self) -> usize {
        1 + self.arguments.iter().map(Self::size).sum::<usize>()
    }

    pub(super) fn is_pattern(&self) -> bool {
        !self.any(&|it| !it.head.is_data() && !it.head.is_variable())
    }

    /// Replaces the outermost parts that `replace` has something for, from left to right.
    pub(super) fn map(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        match replace(self) {
            Some(other) => other,
            None if self.arguments.is_empty() => self.clone(),
            None => Self::new(
                self.head,
                self.sort,
                self.arguments.iter().map(|it| it.map(replace)),
            ),
        }
    }

    pub(super) fn replace(&self, old: &Self, new: &Self) -> Self {
        self.map(&mut |part| (part == old).then(|| new.clone()))
    }

    /// Whether `other` is an instance of this term, by an extension of `values`.
    pub(super) fn covers<'t>(&self, other: &'t Self, values: &mut Vec<(Head, &'t Self)>) -> bool {
        if !self.head.is_variable() {
            let mut pairs = self.arguments.iter().zip(other.arguments.iter());
            return self.head == other.head && pairs.all(|(a, b)| a.covers(b, values));
        }
        if let Some((_, value)) = values.iter().find(|it| it.0 == self.head) {
            return *value == other;
        }
        values.push((self.head, other));
        self.sort == other.sort
    }
}

/// That a formula has this value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Literal {
    pub(super) term: Term,
    pub(super) value: bool,
}

impl Literal {
    pub(super) fn denied(&self) -> Self {
        Self {
            term: self.term.clone(),
            value: !self.value,
        }
    }

    pub(super) fn map(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        Self {
            term: self.term.map(replace),
            value: self.value,
        }
    }
}

/// That no values of the variables satisfy all the literals.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Conjecture {
    pub(super) sorts: Vec<Sort>,
    pub(super) literals: Vec<Literal>,
}

impl Conjecture {
    /// Numbers the variables as they come, so that variants are equal.
    pub(super) fn of(literals: &[Literal]) -> Self {
        let mut variables = IndexSet::new();
        let mut number = |part: &Term| {
            let index = part
                .head
                .is_variable()
                .then(|| variables.insert_full(part.clone()).0)?;
            Some(Term::variable(index, part.sort))
        };
        let literals = literals.iter().map(|it| it.map(&mut number)).collect();
        Self {
            sorts: variables.iter().map(|it| it.sort).collect(),
            literals,
        }
    }

    pub(super) fn equation(left: Term, right: Term) -> Self {
        Self::of(&[Literal {
            term: Term::equal(left, right),
            value: false,
        }])
    }

    /// Whether another is the same, but for the names of variables or the sides of one equation.
    pub(super) fn restates(&self, other: &Self) -> bool {
        let flipped = match &other.literals[..] {
            [only] if !only.value => only
                .term
                .sides()
                .map(|[a, b]| Self::equation(b.clone(), a.clone())),
            _ => None,
        };
        *self == Self::of(&other.literals) || flipped.is_some_and(|it| *self == it)
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Term> {
        self.literals.iter().flat_map(|it| it.term.parts())
    }
}
