//! Function names as values, `apply`, `lambda` and `eta`.

use super::expressions::{Callable, Role};
use super::inference::{Former, Ty};
use super::item::Item;
use crate::program::Symbol;
use crate::read::{Problem, Term, atom};
use crate::{Builtin, Callee, ConstructorId, Eta, Expr, Lambda, Span};

impl Item<'_, '_> {
    /// The arity of the function that a place needs, if it is known to need one.
    pub(super) fn wanted_arity(&mut self, expected: Ty, role: Role) -> Option<usize> {
        match (role, self.types.view(expected)) {
            (Role::Applied(arity), _) => Some(arity),
            (_, (Former::Function, types)) => Some(types.len() - 1),
            _ => None,
        }
    }

    /// A function's name as a value, if it is one.
    pub(super) fn reference(
        &mut self,
        name: &str,
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Option<Expr> {
        let symbols = self.outer.program.names().symbols.arities(name).iter();
        let defined = symbols.filter_map(|&(arity, symbol)| match symbol {
            Symbol::Function(id) => Some((arity, Callable::Defined(id))),
            Symbol::Constructor(_) => None,
        });
        let mut candidates: Vec<_> = defined.collect();
        let symbols = &self.outer.program.names().symbols;
        let built_in = Callable::built_in(name).filter(|_| self.outer.applies);
        candidates.extend(built_in.filter(|&(arity, _)| symbols.get(name, arity).is_none()));
        let wanted = self.wanted_arity(expected, role);
        if let Some(arity) = self.outer.prelude_arity(name)
            && (candidates.is_empty() || wanted == Some(arity))
            && let Some(Symbol::Function(id)) = self.symbol(name, arity)
        {
            candidates.push((arity, Callable::Defined(id)));
        }
        let fitting = candidates.iter().find(|(arity, _)| Some(*arity) == wanted);
        let callable = match (fitting, &candidates[..]) {
            (Some(&(_, callable)), _) | (None, &[(_, callable)]) => callable,
            (None, []) => return None,
            (None, _) => {
                let message = format!("`{}` names functions of several arities", atom(name));
                let problem = Problem::error(span, message);
                return Some(self.fail(problem.note("a `lambda` can say which is meant")));
            }
        };
        let (callee, parameters, result) = self.instance(callable, Role::Value);
        let found = self.types.function(&parameters, result);
        self.expect(span, expected, found);
        Some(Expr::Reference(callee))
    }

    pub(super) fn apply(
        &mut self,
        function: &Term,
        list: &Term,
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Expr {
        let Some(terms) = list.as_list() else {
            let message = "`apply` needs its arguments written out as a list: `apply(F,[A,B])`";
            return self.fail(Problem::error(list.span, message));
        };
        if role == Role::Test {
            self.outer.mention(ConstructorId::TRUE);
        }
        let parameters = self.types.unknowns(terms.len());
        let ty = self.types.function(&parameters, expected);
        let mut arguments = vec![self.expr(function, ty, Role::Applied(terms.len()))];
        for (term, ty) in terms.into_iter().zip(parameters) {
            arguments.push(self.expr(term, ty, Role::Value));
        }
        Expr::Call(Callee::Builtin(Builtin::Apply), arguments, span)
    }

    pub(super) fn lambda(&mut self, whole: &Term, list: &Term, body: &Term, expected: Ty) -> Expr {
        let binders = list.as_list().and_then(|terms| {
            let each = terms.into_iter();
            each.map(|term| Some((term.as_variable()?, term.span, self.types.unknown())))
                .collect::<Option<Vec<_>>>()
        });
        let Some(binders) = binders else {
            let message = "`lambda` needs a list of variables: `lambda([X,Y],Value)`";
            return self.fail(Problem::error(list.span, message));
        };
        let types: Vec<_> = binders.iter().map(|&(.., ty)| ty).collect();
        let result = self.types.unknown();
        let found = self.types.function(&types, result);
        self.expect(whole.span, expected, found);
        let site = self.outer.site();
        self.lambda_terms.insert(site, whole.clone());
        self.lambda_depth += 1;
        let (parameters, body) =
            self.binding(&binders, |item| item.expr(body, result, Role::Value));
        self.lambda_depth -= 1;
        Expr::Lambda(Box::new(Lambda {
            site,
            parameters,
            captured: Vec::new(),
            body,
        }))
    }

    pub(super) fn eta(
        &mut self,
        variable: &Term,
        goal: &Term,
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Expr {
        let Some(name) = variable.as_variable() else {
            let message = "`eta` needs a variable: `eta(X,Goal)`";
            return self.fail(Problem::error(variable.span, message));
        };
        if role == Role::Test {
            self.outer.mention_booleans();
        }
        let site = self.outer.site();
        let (bound, goal) =
            self.binding(&[(name, variable.span, expected)], |item| item.goal(goal));
        Expr::Eta(Box::new(Eta {
            site,
            variable: bound[0],
            locals: Vec::new(),
            captured: Vec::new(),
            goal,
            span,
        }))
    }
}
