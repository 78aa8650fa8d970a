//! The aggregates of Soufflé and clingo, as the front end lowers them:
//!
//! ```text
//! Set = setof(Tuple, (Condition, Tuple = [Field, ..] ; ..)), Result eq int32(function(Set))
//! ```
//!
//! An engine that has aggregates and no sorted lists gets them back as aggregates.

use phi_semantics::{Callee, ConstructorId, Dialect, Eta, Expr, Goal, Program, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Fold {
    Count,
    Sum,
    Min,
    Max,
}

pub(super) struct Aggregate<'a> {
    pub(super) fold: Fold,
    pub(super) result: &'a Expr,
    /// The value of clingo's `#min` or `#max` of nothing. In Soufflé there is none.
    pub(super) of_nothing: Option<&'a Expr>,
    pub(super) elements: Vec<Element<'a>>,
    /// The variables that it shares with its rule.
    pub(super) captured: &'a [VariableId],
    /// The variables of its elements.
    pub(super) locals: Vec<VariableId>,
}

/// The tuples for which the goals hold. Equal tuples count once, and the first field is the weight.
pub(super) struct Element<'a> {
    pub(super) tuple: Vec<&'a Expr>,
    pub(super) condition: &'a [Goal],
}

impl<'a> Aggregate<'a> {
    pub(super) fn of(goal: &'a Goal, program: &Program) -> Option<Self> {
        let (Dialect::Souffle | Dialect::Clingo, Goal::And(goals)) = (program.dialect(), goal)
        else {
            return None;
        };
        let [Goal::Equal(_, Expr::SetOf(set), _), value] = &goals[..] else {
            return None;
        };
        let (value, of_nothing) = match value {
            Goal::Or(cases) => match &cases[..] {
                [value, empty] if let [_, Goal::Equal(_, extreme, _)] = conjuncts(empty) => {
                    (value, Some(extreme))
                }
                _ => return None,
            },
            _ => (value, None),
        };
        let Goal::Equal(Expr::Call(Callee::Eq(_), sides, _), ..) = value else {
            return None;
        };
        let ("int32", [folded]) = library_call(&sides[1], program)? else {
            return None;
        };
        let fold = match library_call(folded, program)?.0 {
            "count" => Fold::Count,
            "sum" => Fold::Sum,
            "least" => Fold::Min,
            "greatest" => Fold::Max,
            _ => return None,
        };
        let (tuple, elements) = elements(set)?;
        Some(Self {
            fold,
            result: &sides[0],
            of_nothing,
            elements,
            captured: &set.captured,
            locals: Vec::from_iter(set.locals.iter().copied().filter(|&it| it != tuple)),
        })
    }
}

/// The name and operands of a call of a dialect's library.
pub(super) fn library_call<'e, 'p>(
    expr: &'e Expr,
    program: &'p Program,
) -> Option<(&'p str, &'e [Expr])> {
    match expr {
        Expr::Call(Callee::Defined(id, _), operands, _) if program.is_prolog() => {
            Some((&program[*id].name, operands))
        }
        _ => None,
    }
}

/// The variable that holds the tuple, and the alternatives.
fn elements(set: &Eta) -> Option<(VariableId, Vec<Element<'_>>)> {
    let [Goal::Or(branches), Goal::Equal(_, Expr::Variable(tuple), _)] = conjuncts(&set.goal)
    else {
        return None;
    };
    let each = branches.iter().map(|branch| match conjuncts(branch) {
        [condition @ .., Goal::Equal(_, value, _)] => Some(Element {
            tuple: fields(value),
            condition,
        }),
        _ => None,
    });
    Some((*tuple, each.collect::<Option<_>>()?))
}

fn conjuncts(goal: &Goal) -> &[Goal] {
    match goal {
        Goal::And(goals) => goals,
        _ => std::slice::from_ref(goal),
    }
}

/// The elements of a list, or else the one weight of a least or greatest.
fn fields(mut value: &Expr) -> Vec<&Expr> {
    let mut fields = Vec::new();
    while let Expr::Construct(ConstructorId::CONS, cell) = value {
        fields.push(&cell[0]);
        value = &cell[1];
    }
    if !matches!(value, Expr::Construct(ConstructorId::NIL, _)) {
        fields.push(value);
    }
    fields
}
