//! Terms to expressions, each checked against the type that its place expects.

use num_bigint::BigInt;

use super::declarations::undeclared;
use super::inference::{Former, Ty};
use super::item::Item;
use crate::diagnostic::Problem;
use crate::names::{Symbol, is_control};
use crate::print::{atom, indicator};
use crate::syntax::{Kind, Term};
use crate::{Builtin, Callee, ConstructorId, Eta, Expr, FunctionId, Lambda, Span, Type, deep};

/// What becomes of an expression's value. A typeless program has no types to tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Value,
    /// It is only tested, so the `true` and `false` of a comparison are not among the values.
    Test,
    /// It is applied to this many arguments.
    Applied(usize),
}

/// Something that can be called.
#[derive(Clone, Copy)]
pub(super) enum Callable {
    Defined(FunctionId),
    Eq,
    Builtin(Builtin),
}

impl Callable {
    /// The built-in function of this name, with its arity. `apply` is a form of its own.
    pub(super) fn built_in(name: &str) -> Option<(usize, Self)> {
        if name == "eq" {
            return Some((2, Self::Eq));
        }
        let builtin = Builtin::named(name)?;
        Some((builtin.arity()?, Self::Builtin(builtin)))
    }

    pub(super) fn is_arithmetic(self) -> bool {
        use Builtin::{Abs, Add, Divide, Modulo, Multiply, Subtract};
        matches!(
            self,
            Self::Builtin(Add | Subtract | Multiply | Divide | Modulo | Abs)
        )
    }
}

impl Item<'_, '_> {
    pub(super) fn exprs(&mut self, terms: &[Term], expected: &[Ty]) -> Vec<Expr> {
        let pairs = terms.iter().zip(expected);
        pairs
            .map(|(term, &ty)| self.expr(term, ty, Role::Value))
            .collect()
    }

    pub(super) fn expr(&mut self, term: &Term, expected: Ty, role: Role) -> Expr {
        let span = term.span;
        deep(|| match &term.kind {
            Kind::Variable(name) => {
                if role == Role::Test {
                    self.outer.mention_booleans();
                }
                Expr::Variable(self.variable(name, span, expected))
            }
            Kind::Integer(value) => {
                self.outer.mention_integers();
                let int = self.types.int();
                self.expect(span, expected, int);
                Expr::Integer(value.clone())
            }
            Kind::Float => self.fail(Problem::error(span, "there are no floating-point numbers")),
            Kind::Compound(name, arguments) => self.compound(term, name, arguments, expected, role),
        })
    }

    /// The program's own names come first, so it may define any built-in function afresh.
    fn compound(
        &mut self,
        term: &Term,
        name: &str,
        terms: &[Term],
        expected: Ty,
        role: Role,
    ) -> Expr {
        let (arity, span) = (terms.len(), term.span);
        match self.outer.program.names.symbols.get(name, arity) {
            Some(Symbol::Function(id)) => {
                return self.call(Callable::Defined(id), terms, expected, role, span);
            }
            Some(Symbol::Constructor(id)) => {
                let wants_function = arity == 0 && self.wanted_arity(expected, role).is_some();
                if wants_function && let Some(value) = self.reference(name, expected, role, span) {
                    return value;
                }
                self.refuse_goal_as_test(name, arity, role, span);
                return self.construct(id, terms, expected, span);
            }
            None => {}
        }
        match (name, terms, Callable::built_in(name)) {
            ("lambda", [parameters, body], _) => {
                return self.lambda(term, parameters, body, expected);
            }
            ("eta", [variable, goal], _) => return self.eta(variable, goal, expected, role, span),
            ("apply", [function, arguments], _) => {
                return self.apply(function, arguments, expected, role, span);
            }
            ("-", [operand], Some((_, subtract))) => {
                let kind = Kind::Integer(BigInt::ZERO);
                let operands = [Term { kind, span }, operand.clone()];
                return self.call(subtract, &operands, expected, role, span);
            }
            (.., Some((wanted, callable))) if wanted == arity => {
                return self.call(callable, terms, expected, role, span);
            }
            _ => {}
        }
        if arity == 0
            && let Some(value) = self.reference(name, expected, role, span)
        {
            return value;
        }
        if self.outer.is_typeless() {
            self.refuse_goal_as_test(name, arity, role, span);
            let id = self
                .outer
                .add_constructor(name, vec![Type::Any; arity], None);
            return self.construct(id, terms, expected, span);
        }
        if !self.outer.doubts.cover(name) {
            let note = self
                .outer
                .advice
                .on_symbol(&self.outer.program, name, arity);
            self.error(undeclared(span, "constructor or function", name, arity).notes(note));
        }
        self.unchecked(terms);
        stand_in()
    }

    /// In a typeless program `if X = Y then ..` would test a piece of data, and have no value.
    fn refuse_goal_as_test(&mut self, name: &str, arity: usize, role: Role, span: Span) {
        let program = &self.outer.program;
        if role == Role::Test
            && self.outer.is_typeless()
            && !matches!((name, arity), ("true" | "false", 0))
            && (is_control(name, arity) || program.names.predicates.get(name, arity).is_some())
        {
            let note = self.outer.advice.on_symbol(program, name, arity);
            let name = indicator(name, arity);
            let message = format!("`{name}` makes a goal, where a boolean value is needed");
            self.error(Problem::error(span, message).notes(note));
        }
    }

    /// Looks for errors in the arguments of something that is unknown.
    pub(super) fn unchecked(&mut self, terms: &[Term]) {
        let unknowns = self.types.unknowns(terms.len());
        self.exprs(terms, &unknowns);
    }

    fn construct(&mut self, id: ConstructorId, terms: &[Term], expected: Ty, span: Span) -> Expr {
        self.outer.mention(id);
        let mut types = Vec::new();
        if let Some(data_type) = self.outer.program[id].data_type {
            let former = Former::Data(data_type);
            match self.types.view(expected) {
                (known, arguments) if known == former => types = arguments,
                _ => {
                    types = (self.types).unknowns(self.outer.program[data_type].type_parameters);
                    let found = self.types.make(former, types.clone());
                    self.expect(span, expected, found);
                }
            }
        }
        let fields = (self.types).instantiate_each(&self.outer.program[id].fields, &types);
        Expr::Construct(id, self.exprs(terms, &fields))
    }

    fn call(
        &mut self,
        what: Callable,
        terms: &[Term],
        expected: Ty,
        role: Role,
        span: Span,
    ) -> Expr {
        let (callee, parameters, result) = self.instance(what, role);
        self.expect(span, expected, result);
        let arguments = terms.iter().zip(parameters).enumerate();
        let arguments = arguments.map(|(position, (term, ty))| {
            let role = match (what, position) {
                (Callable::Builtin(Builtin::And | Builtin::Or), _) => Role::Test,
                (Callable::Builtin(Builtin::If), 0) => Role::Test,
                (Callable::Builtin(Builtin::If), _) => role,
                _ => Role::Value,
            };
            self.expr(term, ty, role)
        });
        Expr::Call(callee, arguments.collect(), span)
    }

    /// A fresh instance of a function's type: the callee, its parameters and its result.
    fn instance(&mut self, callable: Callable, role: Role) -> (Callee, Vec<Ty>, Ty) {
        let builtin = match callable {
            Callable::Defined(id) => {
                if role == Role::Test {
                    self.outer.mention(ConstructorId::TRUE);
                }
                let function = &self.outer.program[id];
                let types = self.types.unknowns(function.type_parameters);
                let parameters = self.types.instantiate_each(&function.parameters, &types);
                let result = self.types.instantiate(&function.result, &types);
                let types = types.into_iter().map(Ty::placeholder).collect();
                return (Callee::Defined(id, types), parameters, result);
            }
            Callable::Eq => None,
            Callable::Builtin(builtin) => Some(builtin),
        };
        let (any, int, bool) = (self.types.unknown(), self.types.int(), self.types.bool());
        let (parameters, result) = match builtin {
            None => (vec![any, any], bool),
            Some(Builtin::If) => (vec![bool, any, any], any),
            Some(Builtin::And | Builtin::Or) => (vec![bool, bool], bool),
            Some(numeric) => {
                self.outer.mention_integers();
                let result = if callable.is_arithmetic() { int } else { bool };
                (vec![int; numeric.arity().unwrap_or_default()], result)
            }
        };
        let gives_boolean = !callable.is_arithmetic() && builtin != Some(Builtin::If);
        if gives_boolean && role != Role::Test {
            self.outer.mention_booleans();
        }
        let callee = builtin.map_or(Callee::Eq(any.placeholder()), Callee::Builtin);
        (callee, parameters, result)
    }

    /// The arity of the function that a place needs, if it is known to need one.
    fn wanted_arity(&mut self, expected: Ty, role: Role) -> Option<usize> {
        match (role, self.types.view(expected)) {
            (Role::Applied(arity), _) => Some(arity),
            (_, (Former::Function, types)) => Some(types.len() - 1),
            _ => None,
        }
    }

    /// A function's name as a value, if it is one.
    fn reference(&mut self, name: &str, expected: Ty, role: Role, span: Span) -> Option<Expr> {
        let symbols = self.outer.program.names.symbols.arities(name).iter();
        let defined = symbols.filter_map(|&(arity, symbol)| match symbol {
            Symbol::Function(id) => Some((arity, Callable::Defined(id))),
            Symbol::Constructor(_) => None,
        });
        let mut candidates: Vec<_> = defined.collect();
        let symbols = &self.outer.program.names.symbols;
        let built_in = Callable::built_in(name);
        candidates.extend(built_in.filter(|&(arity, _)| symbols.get(name, arity).is_none()));
        let wanted = self.wanted_arity(expected, role);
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

    fn apply(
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

    fn lambda(&mut self, whole: &Term, list: &Term, body: &Term, expected: Ty) -> Expr {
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

    fn eta(&mut self, variable: &Term, goal: &Term, expected: Ty, role: Role, span: Span) -> Expr {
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

    fn fail(&mut self, problem: Problem) -> Expr {
        self.error(problem);
        stand_in()
    }
}

/// What takes the place of an expression that is reported as wrong.
fn stand_in() -> Expr {
    Expr::Integer(BigInt::ZERO)
}
