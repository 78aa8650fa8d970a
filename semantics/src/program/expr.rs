//! Expressions: terms that may hold calls.

use num_bigint::BigInt;

use super::{ConstructorId, FunctionId, Goal, SiteId, Type, VariableId};
use crate::Span;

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
}

// The derived drop would recurse once for each element of a list.
impl Drop for Expr {
    fn drop(&mut self) {
        if let Expr::Construct(_, arguments) | Expr::Call(_, arguments, _) = self
            && !arguments.is_empty()
        {
            crate::deep(|| arguments.clear());
        }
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

/// A function written in place.
#[derive(Debug)]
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
#[derive(Debug)]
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
