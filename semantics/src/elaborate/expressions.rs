//! Terms to expressions, each checked against the type that its place expects.

use num_bigint::BigInt;

use super::declared_types::undeclared;
use super::inference::{Former, Ty};
use super::item::Item;
use crate::program::{Symbol, Vertex, is_control};
use crate::read::{CHOICE, Kind, LET, Problem, Term, atom, indicator, letter};
use crate::{Builtin, Callee, ConstructorId, Expr, FunctionId, Span, Type, deep};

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
pub(crate) enum Callable {
    Defined(FunctionId),
    Eq,
    Builtin(Builtin),
}

impl Callable {
    /// The built-in function of this name, with its arity. `apply` is a form of its own.
    pub(crate) fn built_in(name: &str) -> Option<(usize, Self)> {
        if name == "eq" {
            return Some((2, Self::Eq));
        }
        let builtin = Builtin::named(name)?;
        Some((builtin.arity()?, Self::Builtin(builtin)))
    }

    pub(crate) fn is_arithmetic(self) -> bool {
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
        let own = match name {
            // In a typeless program `?(A,B)` is data wherever it is written, and defines nothing.
            CHOICE => (self.symbol("?", arity))
                .filter(|it| !self.outer.is_typeless() || matches!(it, Symbol::Function(_))),
            _ => self.symbol(name, arity),
        };
        match own {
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
            (LET, [pattern, value, body], _) => {
                return self.let_in([pattern, value, body], expected, role, span);
            }
            (CHOICE, [_, _], _) => return self.choice(terms, expected, role, span),
            (",", [_, _], _)
                if role != Role::Test
                    && (!self.outer.is_typeless() || self.outer.is_in_prelude(span)) =>
            {
                let pair = self.outer.pair();
                return self.construct(pair, terms, expected, span);
            }
            ("eta", [variable, goal], _) => return self.eta(variable, goal, expected, role, span),
            ("setof", [template, goal], _) => return self.set_of(template, goal, expected, span),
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
        let partial = self.on_partial_application(name, arity);
        if self.outer.is_typeless() {
            self.refuse_goal_as_test(name, arity, role, span);
            if let Some(note) = partial.filter(|_| self.outer.applies) {
                let message = format!(
                    "`{}` is not a function, so this is data",
                    indicator(name, arity)
                );
                self.outer
                    .problems
                    .push(Problem::warning(span, message).note(note));
            }
            let id = self
                .outer
                .add_constructor(name, vec![Type::Any; arity], None);
            return self.construct(id, terms, expected, span);
        }
        if !self.outer.maybe_declared.contains(name) {
            let note = partial.filter(|_| self.wanted_arity(expected, role).is_some());
            let note = note.or_else(|| {
                (self.outer.advice).on_symbol(&self.outer.program, name, arity, |_| true)
            });
            self.error(undeclared(span, "constructor or function", name, arity).notes(note));
        }
        self.unchecked(terms);
        placeholder()
    }

    /// Advice, if a function of this name takes more arguments.
    fn on_partial_application(&self, name: &str, given: usize) -> Option<String> {
        let own = self.outer.program.names().symbols.arities(name).iter();
        let own = own
            .filter(|it| matches!(it.1, Symbol::Function(_)))
            .map(|it| it.0);
        let built_in = Callable::built_in(name).filter(|_| !self.outer.is_typeless());
        let arities = own
            .chain(self.outer.prelude_arity(name))
            .chain(built_in.map(|it| it.0));
        let arity = arities.filter(|&arity| given > 0 && arity > given).min()?;
        let (name, rest) = (
            atom(name),
            Vec::from_iter((0..arity - given).map(letter)).join(","),
        );
        Some(format!(
            "there is no partial application: write `lambda([{rest}], {name}(..,{rest}))`"
        ))
    }

    /// In a typeless program `if X = Y then ..` would test a piece of data, and have no value.
    fn refuse_goal_as_test(&mut self, name: &str, arity: usize, role: Role, span: Span) {
        let program = &self.outer.program;
        if role == Role::Test
            && self.outer.is_typeless()
            && !matches!((name, arity), ("true" | "false", 0))
            && (is_control(name, arity) || program.names().predicates.get(name, arity).is_some())
        {
            let note = self.outer.advice.on_symbol(program, name, arity, |_| true);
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
            let argument = self.expr(term, ty, role);
            self.warn_of_data_operand(what, position, &argument, term.span);
            argument
        });
        Expr::Call(callee, arguments.collect(), span)
    }

    /// In a typeless program a misspelt call is data, of which a built-in function has no value.
    fn warn_of_data_operand(
        &mut self,
        what: Callable,
        position: usize,
        operand: &Expr,
        span: Span,
    ) {
        let (Callable::Builtin(builtin), Expr::Construct(id, fields)) = (what, operand) else {
            return;
        };
        let is_boolean = [ConstructorId::TRUE, ConstructorId::FALSE].contains(id);
        let wanted = match builtin {
            _ if !self.outer.is_typeless() || self.outer.program.is_prolog() => return,
            Builtin::If | Builtin::And | Builtin::Or if position > 0 || is_boolean => return,
            Builtin::If | Builtin::And | Builtin::Or => "`true` or `false`",
            _ => "an integer",
        };
        let (program, arity) = (&self.outer.program, fields.len());
        let name = &program[*id].name;
        let is_function = |symbol| matches!(symbol, Symbol::Function(_));
        let note = (self.outer.advice).on_symbol(program, name, arity, is_function);
        let name = indicator(name, arity);
        let message = format!("`{name}` is not a function, so this is never {wanted}");
        let warning = Problem::warning(span, message).notes(note);
        self.outer.problems.push(warning);
    }

    /// A fresh instance of a function's type: the callee, its parameters and its result.
    pub(super) fn instance(&mut self, callable: Callable, role: Role) -> (Callee, Vec<Ty>, Ty) {
        let builtin = match callable {
            Callable::Defined(id) => {
                if role == Role::Test {
                    self.outer.mention(ConstructorId::TRUE);
                }
                if let Some([parameters @ .., result]) =
                    self.assumed.get(&Vertex::Function(id)).map(Vec::as_slice)
                {
                    return (
                        Callee::Defined(id, Vec::new()),
                        parameters.to_vec(),
                        *result,
                    );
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

    pub(super) fn fail(&mut self, problem: Problem) -> Expr {
        self.error(problem);
        placeholder()
    }
}

/// What takes the place of an expression that is reported as wrong.
fn placeholder() -> Expr {
    Expr::Integer(BigInt::ZERO)
}
