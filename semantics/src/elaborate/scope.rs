//! The second pass over an item, once all of it has been seen: writes in the inferred types, and
//! gives each variable to the innermost `not` or `eta` that holds all its occurrences.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bindings::Let;
use super::inference::Ty;
use super::item::Item;
use crate::program::WrittenLambda;
use crate::read::Problem;
use crate::{
    Callee, Clause, Expr, Function, Goal, Rule, SiteId, Span, Type, Variable, VariableId, deep,
};

/// How often each variable occurs free in some part of an item.
pub(crate) type Free = BTreeMap<VariableId, usize>;

pub(crate) struct Scoper<'e, 'a> {
    item: Item<'e, 'a>,
    captures: Vec<(SiteId, Vec<VariableId>)>,
    /// How often each variable is shared by the negations directly inside the current one.
    denied: Free,
}

impl<'e, 'a> Scoper<'e, 'a> {
    pub(crate) fn new(item: Item<'e, 'a>) -> Self {
        Self {
            item,
            captures: Vec::new(),
            denied: Free::new(),
        }
    }

    /// The whole pass over a clause.
    pub(crate) fn clause(mut self, mut head: Vec<Expr>, mut body: Goal, span: Span) -> Clause {
        self.exprs(&mut head, &mut Free::new());
        self.goal(&mut body, &mut Free::new());
        Clause {
            variables: self.finish(),
            head,
            body,
            span,
        }
    }

    /// The item's variables with their types.
    pub(crate) fn finish(mut self) -> Vec<Variable> {
        let variables = self.variables();
        let occurrences = Arc::new(self.item.in_lambdas);
        for (site, captured) in self.captures {
            let lambda = WrittenLambda {
                term: self.item.lambda_terms[&site].clone(),
                captured,
                occurrences: occurrences.clone(),
            };
            self.item.outer.lambdas.insert(site, lambda);
        }
        variables
    }

    pub(crate) fn goal(&mut self, goal: &mut Goal, free: &mut Free) {
        deep(|| match goal {
            Goal::Atom(atom) => {
                atom.types.iter_mut().for_each(|ty| self.ty(ty));
                self.exprs(&mut atom.arguments, free);
            }
            Goal::Equal(left, right, ty) => {
                self.ty(ty);
                self.expr(left, free);
                self.expr(right, free);
            }
            Goal::And(goals) | Goal::Or(goals) => {
                goals.iter_mut().for_each(|goal| self.goal(goal, free));
            }
            Goal::Not(negation) => {
                let mut inside = Free::new();
                let outside = std::mem::take(&mut self.denied);
                self.goal(&mut negation.goal, &mut inside);
                self.denied = outside;
                if !self.item.without_locals.contains(&negation.span) {
                    negation.locals = self.take_locals(&mut inside);
                }
                self.note_denied(&inside);
                negation.shared = pass_out(inside, free);
            }
            Goal::Write(expr) => self.expr(expr, free),
            Goal::Newline => {}
        });
    }

    pub(super) fn exprs(&mut self, exprs: &mut [Expr], free: &mut Free) {
        exprs.iter_mut().for_each(|expr| self.expr(expr, free));
    }

    pub(super) fn expr(&mut self, expr: &mut Expr, free: &mut Free) {
        deep(|| match expr {
            Expr::Variable(id) => *free.entry(*id).or_default() += 1,
            Expr::Integer(_) => {}
            Expr::Construct(_, fields) => self.exprs(fields, free),
            Expr::Call(callee, arguments, span)
                if let Some(binding) = self.item.lets.remove(span) =>
            {
                self.exprs(arguments, free);
                *callee = self.lift(binding, arguments, free, *span);
            }
            Expr::Call(callee, arguments, _) => {
                self.callee(callee);
                self.exprs(arguments, free);
            }
            Expr::Reference(callee) => self.callee(callee),
            Expr::Lambda(lambda) => {
                let mut inside = Free::new();
                self.expr(&mut lambda.body, &mut inside);
                for parameter in &lambda.parameters {
                    inside.remove(parameter);
                }
                lambda.captured = pass_out(inside, free);
                self.captures.push((lambda.site, lambda.captured.clone()));
            }
            Expr::Eta(eta) | Expr::SetOf(eta) => {
                let mut inside = Free::new();
                self.goal(&mut eta.goal, &mut inside);
                inside.remove(&eta.variable);
                eta.locals = self.take_locals(&mut inside);
                eta.captured = pass_out(inside, free);
            }
        });
    }

    /// Makes a function of a `let`, and adds to its value the variables that its body shares.
    fn lift(
        &mut self,
        mut binding: Let,
        arguments: &mut Vec<Expr>,
        free: &mut Free,
        span: Span,
    ) -> Callee {
        let mut inside = Free::new();
        self.expr(&mut binding.body, &mut inside);
        inside.retain(|id, _| !binding.bound.contains(id));
        let shared = pass_out(inside, free);
        arguments.extend(shared.iter().copied().map(Expr::Variable));
        let variables = self.variables();
        let [value, result] = binding.types.map(|ty| self.resolve(ty));
        let parameters = shared.iter().map(|id| variables[id.index()].ty.clone());
        let name = format!("let#{}", self.item.outer.program.front_end.lets.len() + 1);
        let mut function = Function::new(
            &name,
            [value].into_iter().chain(parameters).collect(),
            result,
            span,
        );
        function.type_names.clone_from(&self.item.type_names);
        let left = [&[binding.pattern], &arguments[1..]].concat();
        function
            .rules
            .push(Rule::new(variables, left, binding.body, span));
        let id = self.item.outer.add_nameless_function(function);
        self.item.outer.program.to_mut().front_end.lets.insert(id);
        Callee::Defined(
            id,
            (0..self.item.type_names.len())
                .map(Type::Parameter)
                .collect(),
        )
    }

    fn variables(&mut self) -> Vec<Variable> {
        let count = self.item.variables.len();
        let variable = |position: usize| Variable {
            name: self.item.variables[position].name.to_string(),
            ty: self.resolve(self.item.variables[position].ty),
        };
        (0..count).map(variable).collect()
    }

    /// Removes the variables that occur nowhere else. A binder counts as an occurrence, and so
    /// does being shown by a query.
    fn take_locals(&self, inside: &mut Free) -> Vec<VariableId> {
        let variables = &self.item.variables;
        let locals = inside.extract_if(.., |id, count| *count == variables[id.index()].occurrences);
        locals.map(|(id, _)| id).collect()
    }

    /// Warns of a variable that only negations share. In Prolog it would be local to each.
    fn note_denied(&mut self, shared: &Free) {
        if self.item.outer.program.is_prolog() {
            return;
        }
        for (&id, count) in shared {
            let (denied, variable) = (
                self.denied.entry(id).or_default(),
                &self.item.variables[id.index()],
            );
            *denied += count;
            if *denied == variable.occurrences {
                let name = &variable.name;
                let message = format!("`{name}` is shared by negations, and nothing else binds it");
                let note = format!(
                    "they must hold for one and the same `{name}`; \
                     to deny every value in each, give each its own variable"
                );
                let warning = Problem::warning(variable.first, message).note(note);
                self.item.outer.problems.push(warning);
            }
        }
    }

    fn callee(&mut self, callee: &mut Callee) {
        match callee {
            Callee::Defined(_, types) => types.iter_mut().for_each(|ty| self.ty(ty)),
            Callee::Eq(ty) => self.ty(ty),
            Callee::Builtin(_) => {}
        }
    }

    fn ty(&mut self, ty: &mut Type) {
        *ty = self.resolve(Ty::of_placeholder(ty));
    }

    /// A type that is left open is `int`.
    fn resolve(&mut self, ty: Ty) -> Type {
        if self.item.gave_up() {
            return Type::Any;
        }
        self.item.types.resolve(ty, &Type::Int).unwrap_or_else(|| {
            self.item.too_large(self.item.span);
            Type::Any
        })
    }
}

/// Counts the variables of an inner part as free in the outer one, and lists them.
fn pass_out(inside: Free, outside: &mut Free) -> Vec<VariableId> {
    for (&id, count) in &inside {
        *outside.entry(id).or_default() += count;
    }
    inside.into_keys().collect()
}
