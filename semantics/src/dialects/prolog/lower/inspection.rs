//! The tests and the standard order, which `terms.pl` defines on ground terms.
//!
//! In Prolog they also tell a variable from its values. So a call carries a [`Demand`], which
//! leaves a search undecided where that would matter.

use super::Lowering;
use crate::dialects::prolog::impure;
use crate::elaborate::Elaborator;
use crate::read::{Kind, Term};
use crate::{
    Callee, ConstructorId, Demand, Expr, Function, Goal, Rule, Span, Type, Variable, VariableId,
};

/// Each name and arity, with its demand and, if it is a test, the opposite test.
const SENSITIVE: &[(&str, usize, Demand, Option<&str>)] = &[
    ("==", 2, Demand::Identity, Some(r"\==")),
    (r"\==", 2, Demand::Identity, Some("==")),
    ("integer", 1, Demand::Functor, Some("not_integer")),
    ("number", 1, Demand::Functor, Some("not_integer")),
    ("float", 1, Demand::Functor, Some("not_float")),
    ("atom", 1, Demand::Functor, Some("not_atom")),
    ("atomic", 1, Demand::Functor, Some("compound")),
    ("compound", 1, Demand::Functor, Some("atomic")),
    ("callable", 1, Demand::Functor, Some("not_callable")),
    ("ground", 1, Demand::Ground, Some("not_ground")),
    ("is_list", 1, Demand::Spine, Some("not_list")),
    ("@<", 2, Demand::Order, Some("@>=")),
    ("@>", 2, Demand::Order, Some("@=<")),
    ("@=<", 2, Demand::Order, Some("@>")),
    ("@>=", 2, Demand::Order, Some("@<")),
    ("compare", 3, Demand::Order, None),
    ("sort", 2, Demand::Elements, None),
    ("sort", 4, Demand::Elements, None),
    ("msort", 2, Demand::Elements, None),
    ("keysort", 2, Demand::Keys, None),
];

/// The functions that are tables of a program's constructors. Only the library calls them.
pub(super) const TABLES: [&str; 3] = ["kind", "rank", "fields"];

fn entry(name: &str, arity: usize) -> Option<(Demand, Option<&'static str>)> {
    let found = SENSITIVE.iter().find(|row| (row.0, row.1) == (name, arity));
    found.map(|row| (row.2, row.3))
}

/// Whether a built-in predicate is sensitive to how far its arguments are bound, and can be run.
pub(crate) fn is_sensitive(name: &str, arity: usize) -> bool {
    entry(name, arity).is_some()
}

impl Lowering<'_, '_> {
    /// A call of a predicate that [`is_sensitive`].
    pub(super) fn sensitive(&mut self, name: &str, arguments: &[Term], span: Span) -> Goal {
        let demand = entry(name, arguments.len()).map(|(demand, _)| demand);
        let ("sort", [key, order, list, sorted]) = (name, arguments) else {
            return self.demanding(name, arguments, demand, span);
        };
        let order = order.as_atom().map(|it| it.strip_prefix('@').unwrap_or(it));
        let position = ["<", "=<", ">", ">="]
            .iter()
            .position(|&it| Some(it) == order);
        let (Some(_), Some(position)) = (key.as_natural(), position) else {
            let why = impure::unsupported("this `sort/4`", span);
            return self.refuse(why.note("write out its key, as a number, and its order"));
        };
        let kind = Kind::Integer(position.into());
        let arguments = [
            list.clone(),
            key.clone(),
            Term { kind, span },
            sorted.clone(),
        ];
        self.demanding("sort_on", &arguments, demand, span)
    }

    /// The test that a variable is ground by now, for a construct whose meaning depends on that.
    pub(super) fn grounded(&mut self, variable: &Term) -> Goal {
        self.sensitive("ground", std::slice::from_ref(variable), variable.span)
    }

    pub(super) fn is_test(&self, goal: &Term) -> bool {
        self.test(goal).is_some()
    }

    /// The goal that a test fails, if this is one.
    pub(super) fn opposite(&mut self, goal: &Term) -> Option<Goal> {
        let (demand, opposite) = self.test(goal)?;
        Some(self.demanding(opposite, goal.functor()?.1, Some(demand), goal.span))
    }

    fn test(&self, goal: &Term) -> Option<(Demand, &'static str)> {
        let (name, arguments) = goal.functor()?;
        let (demand, opposite) = entry(name, arguments.len())?;
        (self.own(name, arguments.len()).is_none()).then_some((demand, opposite?))
    }

    fn demanding(
        &mut self,
        name: &str,
        arguments: &[Term],
        demand: Option<Demand>,
        span: Span,
    ) -> Goal {
        let mut goal = self.named(name, arguments, true, span);
        if let Goal::Atom(atom) = &mut goal {
            atom.demand = demand.filter(|_| !self.in_library);
        }
        goal
    }

    /// `value = table(term)`.
    pub(super) fn look_up(&mut self, table: &str, term: &Term, value: &Term, span: Span) -> Goal {
        let outer = &mut *self.item.outer;
        outer.mention_integers();
        if table == "fields" {
            outer.mention(ConstructorId::NIL);
            outer.mention(ConstructorId::CONS);
        }
        let known = outer.program.front_end.linked.functions.get(table, 1);
        let id = known.unwrap_or_else(|| {
            let function = Function::new(table, vec![Type::Any], Type::Any, span);
            let id = outer.add_nameless_function(function);
            (outer.program.to_mut().front_end.linked.functions).insert(table, 1, id);
            id
        });
        let call = Expr::Call(Callee::Defined(id, Vec::new()), vec![self.term(term)], span);
        Goal::Equal(self.term(value), call, Type::Any)
    }
}

impl Elaborator<'_> {
    /// Gives each table that is used a rule for each constructor, and a last one for the integers.
    pub(super) fn complete_tables(&mut self) {
        for table in TABLES {
            let program = &*self.program;
            let Some(id) = program.front_end.linked.functions.get(table, 1) else {
                continue;
            };
            let mut constructors = program.constructors_of(&Type::Any).to_vec();
            if table == "fields" {
                constructors.retain(|&id| !program[id].fields.is_empty());
            }
            if program[id].rules.len() == constructors.len() + 1 {
                continue;
            }
            // The standard order, in which `[]` comes before the atoms as it does in SWI-Prolog.
            constructors.sort_by_key(|&id| {
                let constructor = &program[id];
                (
                    constructor.fields.len(),
                    id != ConstructorId::NIL,
                    &constructor.name,
                )
            });
            let span = program[id].span;
            let rule = |(position, &id): (usize, &ConstructorId)| {
                let arity = program[id].fields.len();
                let fields = || (0..arity as u32).map(|field| Expr::Variable(VariableId(field)));
                let value = match (table, arity) {
                    ("fields", _) => list(fields()),
                    ("rank", _) => Expr::Integer((position + 1).into()),
                    _ if id == ConstructorId::NIL => Expr::Integer(1.into()),
                    (_, 0) => Expr::Integer(2.into()),
                    _ => Expr::Integer(3.into()),
                };
                let left = vec![Expr::Construct(id, fields().collect())];
                Rule::new(Variable::lettered(arity), left, value, span)
            };
            let mut rules: Vec<_> = constructors.iter().enumerate().map(rule).collect();
            let value = match table {
                "fields" => list(std::iter::empty()),
                _ => Expr::Integer(0.into()),
            };
            let any = vec![Expr::Variable(VariableId(0))];
            let mut last = Rule::new(Variable::lettered(1), any, value, span);
            last.yields_to = (0..rules.len()).collect();
            rules.push(last);
            self.function_mut(id).rules = rules;
        }
    }
}

impl Variable {
    /// The variables `A`, `B` and so on.
    pub(super) fn lettered(count: usize) -> Vec<Self> {
        let variable = |position| Self {
            name: crate::read::letter(position),
            ty: Type::Any,
        };
        (0..count).map(variable).collect()
    }
}

fn list(elements: impl DoubleEndedIterator<Item = Expr>) -> Expr {
    let nil = Expr::Construct(ConstructorId::NIL, Vec::new());
    elements.rfold(nil, |tail, head| {
        Expr::Construct(ConstructorId::CONS, vec![head, tail])
    })
}
