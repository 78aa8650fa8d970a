//! The items of a rule set to the core. Every term is data, except what is computed or compared.

use super::forms::*;
use crate::elaborate::{Elaborator, Item, Scoper, Ty, negation};
use crate::program::Symbol;
use crate::read::{CONS, Definition, Items, Kind, Mark, Term};
use crate::{
    Atom, Callee, ConstructorId, Expr, Function, FunctionId, Goal, PredicateId, Rule, Span, Type,
    deep,
};

impl Elaborator<'_> {
    pub(crate) fn rule_set_items(&mut self, items: &Items) {
        self.built_in_types();
        for (name, arity, mark, _) in &items.marks {
            let id = self.relation(name, *arity);
            match mark {
                Mark::Dynamic => {}
                Mark::Tabled => self.predicate_mut(id).tabled = true,
                Mark::Refused(why) => {
                    let refusals = &mut self.program.to_mut().front_end.refusals;
                    refusals.entry(id).or_default().push(why.clone());
                }
            }
        }
        let (functions, clauses): (Vec<_>, Vec<_>) =
            items.definitions.iter().partition(|it| it.is_rule);
        for clause in clauses {
            let (name, arguments) = parts(&clause.head);
            // The library's one predicate would bring the integers into every program.
            if name == INTERVAL && self.program.names().predicates.get(name, 3).is_none() {
                continue;
            }
            let id = self.relation(name, arguments.len());
            let mut lowering = Lowering::new(self, &functions, clause.span);
            let head = lowering.terms(arguments);
            let body = (clause.body.as_ref()).map_or(Goal::And(Vec::new()), |it| lowering.goal(it));
            let clause = Scoper::new(lowering.item).clause(head, body, clause.span);
            self.predicate_mut(id).clauses.push(clause);
        }
    }

    fn relation(&mut self, name: &str, arity: usize) -> PredicateId {
        if let Some(id) = self.program.names().predicates.get(name, arity) {
            return id;
        }
        let id = self.add_untyped(name, arity, true);
        if matches!(name, INTERVAL | RANK | VIOLATED) {
            (self.program.to_mut().front_end.linked.predicates).insert(name, arity, id);
        }
        id
    }
}

struct Lowering<'e, 'a> {
    item: Item<'e, 'a>,
    /// The rules of the library's functions.
    functions: &'e [&'e Definition],
    in_library: bool,
}

impl<'e, 'a> Lowering<'e, 'a> {
    fn new(outer: &'e mut Elaborator<'a>, functions: &'e [&'e Definition], span: Span) -> Self {
        Self {
            item: Item::new(outer, Vec::new(), span),
            functions,
            in_library: (functions.first()).is_some_and(|it| it.span.source == span.source),
        }
    }

    fn goal(&mut self, term: &Term) -> Goal {
        let span = term.span;
        let holds = |call| {
            let truth = Expr::Construct(ConstructorId::TRUE, Vec::new());
            Goal::Equal(call, truth, Type::Any)
        };
        deep(|| match parts(term) {
            (AND, [only]) => self.goal(only),
            (AND, goals) => Goal::And(goals.iter().map(|goal| self.goal(goal)).collect()),
            (OR, goals) => Goal::Or(goals.iter().map(|goal| self.goal(goal)).collect()),
            (NOT, [denied]) => negation(self.goal(denied), span),
            (EQUAL, [left, right]) => Goal::Equal(self.term(left), self.term(right), Type::Any),
            (COMPUTE, [result, expression]) => {
                let operands = vec![self.term(result), self.expression(expression)];
                holds(Expr::Call(Callee::Eq(Type::Any), operands, span))
            }
            (name @ (LESS | AT_MOST), sides) => holds(self.call(name, sides, span)),
            (SET, [set, member, goal]) => {
                let set = self.term(set);
                Goal::Equal(set, self.set(member, goal, span), Type::Any)
            }
            (name, arguments) => Goal::Atom(Atom {
                predicate: self.item.outer.relation(name, arguments.len()),
                types: Vec::new(),
                demand: None,
                arguments: self.terms(arguments),
                span,
            }),
        })
    }

    fn set(&mut self, member: &Term, goal: &Term, span: Span) -> Expr {
        let open = self.item.open_set(member.subterms(), Ty::ANY, span);
        let (goal, member) = (self.goal(goal), self.term(member));
        self.item.close_set(open, goal, member, Type::Any, span)
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Expr> {
        deep(|| terms.iter().map(|term| self.term(term)).collect())
    }

    fn term(&mut self, term: &Term) -> Expr {
        match &term.kind {
            Kind::Variable(name) => Expr::Variable(self.item.variable(name, term.span, Ty::ANY)),
            Kind::Integer(value) => {
                self.item.outer.mention_integers();
                Expr::Integer(value.clone())
            }
            _ => {
                let (outer, (name, fields)) = (&mut *self.item.outer, parts(term));
                let id = match outer.program.names().symbols.get(name, fields.len()) {
                    Some(Symbol::Constructor(id)) => id,
                    _ => outer.add_constructor(name, vec![Type::Any; fields.len()], None),
                };
                outer.mention(id);
                Expr::Construct(id, self.terms(fields))
            }
        }
    }

    fn expression(&mut self, term: &Term) -> Expr {
        match parts(term) {
            (name, [])
                if self.in_library
                    && let Some(stop) = self.item.outer.stop(name) =>
            {
                stop
            }
            (_, []) | (CONS, _) => self.term(term),
            (name, operands) if self.in_library => self.call(name, operands, term.span),
            (name, operands) if is_operation(term) => self.call(&name[1..], operands, term.span),
            _ => self.term(term),
        }
    }

    fn call(&mut self, name: &str, operands: &[Term], span: Span) -> Expr {
        self.item.outer.mention_integers();
        let operands: Vec<_> = deep(|| operands.iter().map(|it| self.expression(it)).collect());
        match self.function(name, operands.len()) {
            Some(id) => Expr::Call(Callee::Defined(id, Vec::new()), operands, span),
            None => self.item.outer.operation(name, operands, span),
        }
    }

    /// The library's function of this name, which joins the program at its first call.
    fn function(&mut self, name: &str, arity: usize) -> Option<FunctionId> {
        let (outer, functions) = (&mut *self.item.outer, self.functions);
        let rules = functions.iter().filter(|it| parts(&it.head).0 == name);
        let span = rules.clone().next()?.span;
        let key = format!("#{name}");
        if let Some(id) = outer.program.front_end.linked.functions.get(&key, arity) {
            return Some(id);
        }
        let function = Function::new(name, vec![Type::Any; arity], Type::Any, span);
        let id = outer.add_nameless_function(function);
        (outer.program.to_mut().front_end.linked.functions).insert(&key, arity, id);
        for written in rules {
            let mut lowering = Lowering::new(outer, functions, written.span);
            let left = lowering.terms(parts(&written.head).1);
            let right = lowering.expression(written.body.as_ref()?);
            let rule = Rule::new(
                Scoper::new(lowering.item).finish(),
                left,
                right,
                written.span,
            );
            outer.function_mut(id).rules.push(rule);
        }
        Some(id)
    }
}
