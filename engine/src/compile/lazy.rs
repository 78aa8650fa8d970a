//! Building a term without evaluating it.
//!
//! A call becomes a thunk, unless it is cheap and its arguments turn out to be known. Then it is
//! evaluated at once, which cannot loop, fail or guess, and keeps `N-1` and accumulators from
//! growing into chains of thunks.

use std::rc::Rc;

use phi_semantics::{Builtin, Callee, Expr, Type, VariableId, deep};

use super::body::Body;
use super::builtins::builtin_arity;
use super::expr::Operand;
use super::walk::is_simple;
use super::{Compiler, Job, Lifted, Part};
use crate::Optimisation;
use crate::code::word::Word;
use crate::code::{Entry, Label, Meaning, Move, Op, Reg, SymbolId};

/// The most symbols, those of the rules that it uses included, in a call evaluated ahead of need.
const CHEAP: usize = 40;

/// Each branch records what is live, so among more variables than this, every call is a thunk.
const MOST_VARIABLES: usize = 256;

/// A term, which is built once and for all if it is ground.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Static(Word),
    In(Reg),
}

impl<'p> Body<'_, 'p> {
    /// An expression, unevaluated.
    pub(super) fn lazy(&mut self, expr: &'p Expr) -> Reg {
        let term = self.term(expr, false);
        self.register(term)
    }

    /// An expression in a head or a positive goal, whose outermost calls the strict reading
    /// obliges to have values.
    pub(super) fn argument(&mut self, expr: &'p Expr) -> Reg {
        let term = self.term(expr, self.compiler.is_strict);
        self.register(term)
    }

    pub(super) fn register(&mut self, term: Term) -> Reg {
        match term {
            Term::Static(word) => self.constant(word),
            Term::In(register) => register,
        }
    }

    pub(super) fn term(&mut self, expr: &'p Expr, obliges: bool) -> Term {
        match expr {
            Expr::Variable(variable) => Term::In(self.variable(*variable)),
            Expr::Integer(value) => Term::Static(self.compiler.integer(value)),
            Expr::Construct(id, fields) => {
                // From the right, so that a long list keeps few registers live.
                let mut fields: Vec<Term> = deep(|| {
                    fields
                        .iter()
                        .rev()
                        .map(|field| self.term(field, obliges))
                        .collect()
                });
                fields.reverse();
                self.build(self.compiler.constructor_key(*id), &fields)
            }
            Expr::Reference(callee) => self.reference(callee),
            Expr::Lambda(lambda) => {
                let (types, parameters) = (self.scope.types.len(), lambda.parameters.len());
                let meaning = Meaning::Lambda {
                    site: lambda.site,
                    types,
                    parameters,
                };
                self.closure(Lifted::Lambda(lambda), &lambda.captured, meaning)
            }
            Expr::Call(..) if self.speculation.is_some() => {
                Term::In(self.operand(Operand::Expr(expr)))
            }
            Expr::Call(..) | Expr::Eta(_) | Expr::SetOf(_) => {
                let call = self.unevaluated(expr);
                if obliges {
                    self.emit(Op::Record(Entry::StrictCall, call));
                }
                Term::In(call)
            }
            _ => Term::In(self.unsupported("this kind of expression")),
        }
    }

    fn unevaluated(&mut self, call: &'p Expr) -> Reg {
        if let Some(register) = self.recall(call) {
            return register;
        }
        let is_crowded = self.scope.registers.len() > MOST_VARIABLES;
        if !is_crowded
            && self.compiler.uses(Optimisation::CheapCalls)
            && self.compiler.is_cheap(call)
        {
            return self.speculate(call);
        }
        let thunk = self.suspend(call);
        // A choice that a negation shares is evaluated in ways that cannot be committed.
        if self.scope.owner.closes_calls
            && self.compiler.uses(Optimisation::ClosedCalls)
            && !self.compiler.choices.may_be_shared()
            && !self.compiler.choices.in_expression(call)
        {
            self.emit(Op::Close(thunk));
        }
        self.remember(call, thunk)
    }

    pub(super) fn build(&mut self, key: Word, fields: &[Term]) -> Term {
        let constant = |field: &Term| match field {
            Term::Static(word) => Some(*word),
            Term::In(_) => None,
        };
        if fields.iter().all(|field| constant(field).is_some()) {
            let words = fields.iter().filter_map(constant).collect();
            return Term::Static(self.compiler.static_term(key, words));
        }
        let fields = fields.iter().map(|field| self.register(*field)).collect();
        let to = self.temporary();
        self.emit(Op::Build { to, key, fields });
        Term::In(to)
    }

    pub(super) fn structure(&mut self, symbol: SymbolId, fields: &[Reg]) -> Reg {
        let fields: Vec<Term> = fields.iter().copied().map(Term::In).collect();
        let term = self.build(Word::key(symbol, fields.len()), &fields);
        self.register(term)
    }

    pub(super) fn tuple(&mut self, fields: &[Reg]) -> Reg {
        let key = self.compiler.tuple_key(fields.len());
        self.structure(key.symbol(), fields)
    }

    fn type_term(&mut self, ty: &Type) -> Term {
        if let Type::Parameter(index) = ty
            && let Some(register) = self.scope.types.get(*index)
        {
            return Term::In(*register);
        }
        let (key, arguments) = self.compiler.split_type(ty);
        let arguments: Vec<Term> =
            deep(|| arguments.into_iter().map(|ty| self.type_term(ty)).collect());
        self.build(key, &arguments)
    }

    /// A type, as a term.
    pub(super) fn type_value(&mut self, ty: &Type) -> Reg {
        let term = self.type_term(ty);
        self.register(term)
    }

    /// The types that a call passes.
    pub(super) fn type_arguments(&mut self, types: &[Type]) -> Vec<Reg> {
        let passed = &types[..self.compiler.type_arguments(types.len())];
        passed.iter().map(|ty| self.type_value(ty)).collect()
    }

    fn reference(&mut self, callee: &'p Callee) -> Term {
        static EQ: Callee = Callee::Eq(Type::Any);
        let (job, types, parameters) = match callee {
            Callee::Defined(id, types) => (
                Job::Function(*id),
                self.type_arguments(types),
                self.compiler.program[*id].parameters.len(),
            ),
            // `eq` is one symbol wherever it is written, as its type is a field.
            Callee::Eq(ty) => (Job::Builtin(&EQ), vec![self.type_value(ty)], 2),
            _ => (Job::Builtin(callee), Vec::new(), builtin_arity(callee)),
        };
        let entry = self.compiler.procedure(job);
        let meaning = Meaning::Reference {
            callee: callee.clone(),
            parameters,
        };
        let symbol = self
            .compiler
            .closure(meaning, entry, types.len(), [].iter());
        Term::In(self.structure(symbol, &types))
    }

    /// The procedure for a lifted part, and its arguments.
    pub(super) fn lift(&mut self, lifted: Lifted<'p>, passed: &[VariableId]) -> (Label, Vec<Reg>) {
        let job = Job::Part(Part {
            lifted,
            owner: Rc::clone(&self.scope.owner),
            passed: passed.into(),
        });
        let mut arguments = self.scope.types.clone();
        arguments.extend(passed.iter().map(|variable| self.variable(*variable)));
        (self.compiler.procedure(job), arguments)
    }

    fn lifted_symbol(
        &mut self,
        lifted: Lifted<'p>,
        passed: &[VariableId],
        meaning: Meaning,
    ) -> (SymbolId, Vec<Reg>) {
        let (entry, mut arguments) = self.lift(lifted, passed);
        let calls = match lifted {
            Lifted::Call(call) => self.scope.owner.common.captured_by(call),
            _ => Vec::new(),
        };
        arguments.extend(calls.iter().map(|(_, call)| self.lazy(call)));
        let results: Vec<Type> = calls
            .iter()
            .map(|(_, call)| self.compiler.result_type(call))
            .collect();
        let variables = self.scope.owner.variables;
        let types = passed
            .iter()
            .map(|variable| &variables[variable.index()].ty);
        let types: Vec<&Type> = types.chain(&results).collect();
        let symbol =
            self.compiler
                .closure(meaning, entry, self.scope.types.len(), types.into_iter());
        (symbol, arguments)
    }

    /// A structure that holds what a lifted part is passed.
    pub(super) fn closure(
        &mut self,
        lifted: Lifted<'p>,
        passed: &[VariableId],
        meaning: Meaning,
    ) -> Term {
        let (symbol, fields) = self.lifted_symbol(lifted, passed, meaning);
        Term::In(self.structure(symbol, &fields))
    }

    /// A thunk for a call or a description.
    fn suspend(&mut self, expr: &'p Expr) -> Reg {
        let chooses = self.compiler.choices.in_expression(expr);
        let meaning = Meaning::Thunk { chooses };
        let (symbol, fields) = match expr {
            Expr::Call(Callee::Defined(id, types), arguments, _)
                if arguments.iter().all(is_simple) =>
            {
                let mut fields = self.type_arguments(types);
                let entry = self.compiler.procedure(Job::Function(*id));
                let parameters = self.compiler.program[*id].parameters.iter();
                let symbol = self
                    .compiler
                    .closure(meaning, entry, fields.len(), parameters);
                self.compiler.offer_relation(symbol, *id);
                fields.extend(arguments.iter().map(|argument| self.lazy(argument)));
                (symbol, fields)
            }
            Expr::Eta(eta) => self.lifted_symbol(Lifted::Eta(eta), &eta.captured, meaning),
            Expr::SetOf(set) => self.lifted_symbol(Lifted::Set(set), &set.captured, meaning),
            _ => {
                let free = self.compiler.free_variables(expr);
                self.lifted_symbol(Lifted::Call(expr), &free, meaning)
            }
        };
        self.delay(symbol, fields)
    }

    pub(super) fn delay(&mut self, symbol: SymbolId, fields: Vec<Reg>) -> Reg {
        let to = self.temporary();
        self.emit(Op::Delay {
            to,
            key: Word::thunk(symbol),
            fields: fields.into(),
        });
        to
    }

    /// Makes an expression's variables, before code that branches.
    pub(super) fn use_variables(&mut self, expr: &'p Expr) {
        for variable in self.compiler.free_variables(expr).iter() {
            self.variable(*variable);
        }
    }

    /// A cheap call's value if that needs nothing unknown, and otherwise a thunk.
    fn speculate(&mut self, call: &'p Expr) -> Reg {
        self.use_variables(call);
        let (to, otherwise, done) = (self.temporary(), self.label(), self.label());
        self.speculation = Some(otherwise);
        let from = self.operand(Operand::Expr(call));
        self.speculation = None;
        self.emit(Op::Move(Move { to, from }));
        self.emit(Op::Jump(done));
        self.place(otherwise);
        let from = self.suspend(call);
        self.emit(Op::Move(Move { to, from }));
        self.place(done);
        to
    }
}

impl<'p> Compiler<'p> {
    pub(super) fn is_cheap(&mut self, call: &'p Expr) -> bool {
        self.unfolds_within(call, &mut { CHEAP })
    }

    /// Whether an expression unfolds to no more symbols than are allowed. Recursion never does.
    fn unfolds_within(&mut self, expr: &'p Expr, allowed: &mut usize) -> bool {
        let Some(fewer) = allowed.checked_sub(1) else {
            return false;
        };
        *allowed = fewer;
        match expr {
            Expr::Variable(_) | Expr::Integer(_) => true,
            Expr::Call(Callee::Builtin(Builtin::Apply), ..) => false,
            Expr::Call(Callee::Defined(id, _), arguments, _) => {
                let rules = &self.program[*id].rules;
                rules.len() <= *allowed
                    && arguments
                        .iter()
                        .all(|argument| self.unfolds_within(argument, allowed))
                    && rules.iter().all(|rule| {
                        let mut parts = rule.left.iter().chain([&rule.right]);
                        rule.fresh.is_empty()
                            && parts.all(|part| self.unfolds_within(part, allowed))
                    })
                    && self.patterns(*id).repeats.is_empty()
            }
            Expr::Construct(_, parts) | Expr::Call(_, parts, _) => {
                parts.iter().all(|part| self.unfolds_within(part, allowed))
            }
            _ => false,
        }
    }
}
