//! From the front end's program to trees. Of its conclusions, only names and types are read.

use itertools::Itertools;
use phi_semantics::{self as source, Callee, Expr, Goal, PredicateId, Program, Query, Type};

use crate::rewriting::conflict;
use crate::term::{Rule, Rules, Symbol, Symbol::*, Term, bind, free};
use crate::types::{Text, places};
use crate::watch::{Error, Watch};

type Result<T> = std::result::Result<T, Error>;
type Read = (Rule, Rules, Text);

/// A query as a clause, the rules that it reaches at each list of types, and all their subterms.
pub(crate) fn read(query: &Query, others: &[PredicateId], watch: &Watch) -> Result<Read> {
    let Query { program, variables, .. } = query;
    let reader = Reader { variables, first: 0, types: Some(&[]), room: 100 };
    let shown: Vec<_> = query.shown.iter().map(|&id| Expr::Variable(id)).collect();
    let goal = rule(reader.node(And, &shown, [])?, reader.goal(&query.goal)?);
    let at_int = |&id| Predicate(id, vec![Type::Int; program[id].type_parameters]).alone();
    let roots = others.iter().map(at_int).chain([goal.left.clone(), goal.right.clone()]);
    let mut unread = places(program, &And.over(roots.collect()), Type::Any);
    let (mut all, mut text) = (Rules::new(), Text::new());
    while let Some((term, ty)) = unread.pop().filter(|_| watch.goes_on()) {
        let name = if let Reference(it) = &term.symbol { &Call(it.clone()) } else { &term.symbol };
        if !all.contains_key(name)
            && let Some((rules, result)) = rules(program, name, watch)?
        {
            let sides = rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
            unread.extend(sides.flat_map(|side| places(program, side, result.clone())));
            all.insert(name.clone(), rules);
        }
        refuse_prologs_own(program, &term)?;
        text.push((term, ty));
    }
    watch.result((goal, all, text))
}

/// In a Prolog file, `is` knows more functors than we do, and `dif` is a `not` without locals.
fn refuse_prologs_own(program: &Program, term: &Term) -> Result<()> {
    let is_own = |&id| program.is_foreign_arithmetic(id) || id == source::ConstructorId::CONS;
    let is_prolog = program.dialect() == source::Dialect::Prolog;
    let has_one = || is_prolog && program.constructors_of(&Type::Any).iter().any(is_own);
    match (&term.symbol, term.parts.first().map(|part| &part.symbol)) {
        (Call(_), _) if has_one() => Err(Error::Construct("arithmetic on `4/2` or `[4]`")),
        (Not(locals), Some(Equal(_))) if program.is_prolog() && !locals.is_empty() => {
            Err(Error::Construct("`dif` or `\\=` on a variable that occurs nowhere else"))
        }
        _ => Ok(()),
    }
}

/// The rules of a predicate or function, if the symbol is one, and the type of their right sides.
fn rules(program: &Program, name: &Symbol, watch: &Watch) -> Result<Option<(Vec<Rule>, Type)>> {
    let size = |types: &[Type]| types.iter().flat_map(Type::parts).count();
    let mut rules = Vec::new();
    match name {
        Predicate(_, types) | Call(Callee::Defined(_, types)) if size(types) > 32 => {
            Err(Error::TooLarge("types of over 32 symbols, as polymorphic recursion makes"))
        }
        Predicate(id, types) => {
            for source::Clause { variables, head, body, .. } in &program[*id].clauses {
                let reader = Reader { variables, first: 0, types: Some(types), room: 100 };
                rules.push(rule(reader.node(name.clone(), head, [])?, reader.goal(body)?));
            }
            Ok(Some((rules, Type::Any)))
        }
        Call(Callee::Defined(id, types)) => {
            let (mut untyped, mut first) = (Vec::<Term>::new(), 0);
            for source::Rule { variables, left, right, .. } in &program[*id].rules {
                let reader = Reader { variables, first: 0, types: Some(types), room: 100 };
                let mut rule = rule(reader.node(name.clone(), left, [])?, reader.expr(right)?);
                rule.variables.retain(|variable| !free(&rule.left).contains(variable));

                let reader = Reader { first, types: None, ..reader };
                let this = And.over(vec![reader.node(And, left, [])?, reader.expr(right)?]);
                let earlier = untyped.iter().take_while(|_| watch.goes_on());
                rule.yields_to = earlier.positions(|it| conflict(it, &this, watch)).collect();
                first += variables.len();
                untyped.push(this);
                rules.push(rule);
            }
            Ok(Some((rules, program[*id].result.instantiate(types))))
        }
        _ => Ok(None),
    }
}

fn rule(left: Term, right: Term) -> Rule {
    let whole = And.over(vec![left, right]);
    let [left, right] = [0, 1].map(|side| bind(&whole.parts[side], &whole));
    let variables = Vec::from_iter(&free(&left) | &free(&right));
    Rule { left, right, variables, yields_to: Vec::new() }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    variables: &'a [source::Variable],
    first: usize,              // the number to give the first variable
    types: Option<&'a [Type]>, // what the type variables stand for, or `None` to erase all types
    room: usize,               // how much deeper a term may nest, to keep within the stack
}

impl Reader<'_> {
    fn goal(self, goal: &Goal) -> Result<Term> {
        match goal {
            Goal::Atom(p) => self.node(Predicate(p.predicate, self.at(&p.types)), &p.arguments, []),
            Goal::Equal(a, b, ty) => self.node(Equal(self.ty(ty)), [a, b], []),
            Goal::And(goals) => self.node(And, [], goals),
            Goal::Or(goals) => self.node(Or, [], goals),
            Goal::Not(not) => self.node(Not(Vec::new()), [], [&not.goal]),
            Goal::Write(expr) => self.node(Write, [expr], []),
            Goal::Newline => self.node(Write, [], []),
            _ => Err(Error::Construct("one of the goals")),
        }
    }

    fn expr(self, expr: &Expr) -> Result<Term> {
        let variable = |n: usize| Variable((self.first + n, self.ty(&self.variables[n].ty)));
        match expr {
            Expr::Variable(id) => self.node(variable(id.index()), [], []),
            Expr::Integer(integer) => self.node(Integer(integer.clone()), [], []),
            Expr::Construct(id, fields) => self.node(Constructor(*id), fields, []),
            Expr::Call(callee, exprs, _) => self.node(Call(self.callee(callee)?), exprs, []),
            Expr::Reference(callee) => self.node(Reference(self.callee(callee)?), [], []),
            Expr::Eta(it) => self.node(Eta(Vec::new()), [&Expr::Variable(it.variable)], [&it.goal]),
            Expr::SetOf(it) => self.node(SetOf(vec![]), [&Expr::Variable(it.variable)], [&it.goal]),
            Expr::Lambda(it) => {
                let named: Vec<_> = it.parameters.iter().map(|&id| Expr::Variable(id)).collect();
                let types = self.types.unwrap_or_default().into();
                self.node(Lambda(it.site, types), named.iter().chain([&it.body]), [])
            }
            _ => Err(Error::Construct("one of the expressions")),
        }
    }

    fn callee(self, callee: &Callee) -> Result<Callee> {
        const BUILT_IN: &str = "+ - * div mod abs < =< > >= and or if apply";
        match callee {
            Callee::Defined(id, types) => Ok(Callee::Defined(*id, self.at(types))),
            Callee::Eq(ty) => Ok(Callee::Eq(self.ty(ty))),
            Callee::Builtin(it) if BUILT_IN.split(' ').contains(&it.name()) => Ok(callee.clone()),
            _ => Err(Error::Construct("one of the calls")),
        }
    }

    fn at(self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    fn ty(self, ty: &Type) -> Type {
        self.types.map_or(Type::Any, |types| ty.instantiate(types))
    }

    fn node<'e>(
        self,
        symbol: Symbol,
        exprs: impl IntoIterator<Item = &'e Expr>,
        goals: impl IntoIterator<Item = &'e Goal>,
    ) -> Result<Term> {
        let room = self.room.checked_sub(1).ok_or(Error::TooLarge("a term nested 100 deep"))?;
        let exprs = exprs.into_iter().map(|expr| Self { room, ..self }.expr(expr));
        let goals = goals.into_iter().map(|goal| Self { room, ..self }.goal(goal));
        Ok(symbol.over(exprs.chain(goals).collect::<Result<_>>()?))
    }
}
