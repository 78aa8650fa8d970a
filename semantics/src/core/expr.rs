//! Expressions: terms that may hold calls.

use num_bigint::BigInt;

use super::{ConstructorId, FunctionId, Goal, SiteId, Span, Type, VariableId, deep};

/// A term of a clause, rule or query.
#[derive(Debug)]
#[non_exhaustive]
pub enum Expr {
    /// A variable.
    Variable(VariableId),
    /// An integer.
    Integer(BigInt),
    /// A constructor applied to its fields.
    Construct(ConstructorId, Vec<Expr>),
    /// A call, with the place where it is written.
    Call(Callee, Vec<Expr>, Span),
    /// A function's name used as a value, for `apply`.
    Reference(Callee),
    /// `lambda([X..], E)`.
    Lambda(Box<Lambda>),
    /// `eta(X, G)`.
    Eta(Box<Eta>),
    /// `setof(X, G)`: every value that the description could take, once each, as a list in the
    /// standard order. That has the integers, then `[]`, and then goes by arity, name and fields.
    SetOf(Box<Eta>),
}

// The derived drop and clone would recurse once for each element of a list.
impl Drop for Expr {
    fn drop(&mut self) {
        match self {
            Expr::Construct(_, arguments) | Expr::Call(_, arguments, _)
                if !arguments.is_empty() =>
            {
                deep(|| arguments.clear());
            }
            Expr::Lambda(lambda) => deep(|| lambda.body = Expr::Integer(BigInt::ZERO)),
            Expr::Eta(eta) | Expr::SetOf(eta) => deep(|| eta.goal = Goal::Newline),
            _ => {}
        }
    }
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        deep(|| match self {
            Expr::Variable(id) => Expr::Variable(*id),
            Expr::Integer(value) => Expr::Integer(value.clone()),
            Expr::Construct(id, fields) => Expr::Construct(*id, fields.clone()),
            Expr::Call(callee, arguments, span) => {
                Expr::Call(callee.clone(), arguments.clone(), *span)
            }
            Expr::Reference(callee) => Expr::Reference(callee.clone()),
            Expr::Lambda(lambda) => Expr::Lambda(lambda.clone()),
            Expr::Eta(eta) => Expr::Eta(eta.clone()),
            Expr::SetOf(set) => Expr::SetOf(set.clone()),
        })
    }
}

/// What a call calls.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Callee {
    /// A function of the program, with a type for each of its type parameters.
    Defined(FunctionId, Vec<Type>),
    /// `eq` on values of this type.
    Eq(Type),
    /// Any other function that is built in.
    Builtin(Builtin),
}

/// The built-in functions other than `eq`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Builtin {
    /// `A + B`.
    Add,
    /// `A - B`. A unary minus is a subtraction from zero.
    Subtract,
    /// `A * B`.
    Multiply,
    /// `A div B`, rounded down.
    Divide,
    /// `A mod B`, with the sign of `B`.
    Modulo,
    /// `abs(A)`.
    Abs,
    /// `A < B`.
    Less,
    /// `A =< B`.
    LessOrEqual,
    /// `A > B`.
    Greater,
    /// `A >= B`.
    GreaterOrEqual,
    /// `A and B`, which is `if A then B else false`.
    And,
    /// `A or B`, which is `if A then true else B`.
    Or,
    /// `if C then A else B`, with three arguments.
    If,
    /// `apply(F, [A..])`, whose arguments are `F` and then each `A`. It is never a reference.
    Apply,
}

impl Builtin {
    pub(crate) const NAMES: [(Self, &str); 14] = [
        (Self::Add, "+"),
        (Self::Subtract, "-"),
        (Self::Multiply, "*"),
        (Self::Divide, "div"),
        (Self::Modulo, "mod"),
        (Self::Abs, "abs"),
        (Self::Less, "<"),
        (Self::LessOrEqual, "=<"),
        (Self::Greater, ">"),
        (Self::GreaterOrEqual, ">="),
        (Self::And, "and"),
        (Self::Or, "or"),
        (Self::If, "if"),
        (Self::Apply, "apply"),
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|entry| entry.1 == name);
        found.map(|entry| entry.0)
    }

    /// How it is written.
    pub fn name(self) -> &'static str {
        let found = Self::NAMES.iter().find(|entry| entry.0 == self);
        found.map_or("", |entry| entry.1)
    }

    /// How many arguments it takes, if that is fixed.
    pub(crate) fn arity(self) -> Option<usize> {
        match self {
            Self::Apply => None,
            Self::Abs => Some(1),
            Self::If => Some(3),
            _ => Some(2),
        }
    }
}

/// A function written in place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lambda {
    /// Which one it is.
    pub site: SiteId,
    /// The variables that it binds, which occur nowhere else.
    pub parameters: Vec<VariableId>,
    /// Its free variables, in increasing order.
    pub captured: Vec<VariableId>,
    /// Its value.
    pub body: Expr,
}

/// A description: any value of `variable` for which `goal` holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eta {
    /// Which one it is.
    pub site: SiteId,
    /// The variable that it binds, which occurs nowhere else.
    pub variable: VariableId,
    /// The other variables that occur only in `goal`, and are not local to something inside it.
    pub locals: Vec<VariableId>,
    /// Its free variables, in increasing order.
    pub captured: Vec<VariableId>,
    /// The condition.
    pub goal: Goal,
    /// The whole description.
    pub span: Span,
}
