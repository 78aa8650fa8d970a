//! Rules, clauses and claims, as terms. What a term cannot say exactly is refused.

use std::sync::Arc;

use indexmap::IndexSet;
use phi_semantics::{
    BigInt, Builtin, Callee, Expr, Goal, PredicateId, Program, Type, VariableId, deep,
};

use super::term::{Clause, Rule};
use super::{Binder, Operator, Symbol, Term, Variable};
use crate::certify::{Checked, doubt, invalid};
use crate::evaluation::types::instantiate;

const MOST_NESTING: usize = 100;
/// Of the conjuncts of a goal, and of its ways to hold.
const MOST_PARTS: usize = 100;

/// Reads one rule, clause or claim.
pub(super) struct Reader<'a> {
    program: &'a Program,
    types: &'a [Type],
    variables: Vec<Variable>,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        program: &'a Program,
        variables: &[phi_semantics::Variable],
        types: &'a [Type],
    ) -> Checked<Self> {
        let variables = variables.iter().map(|it| {
            let (name, ty) = (it.name.clone(), it.ty.instantiate(types));
            admit_type(program, &ty).map(|()| Variable { name, ty })
        });
        Ok(Self {
            program,
            types,
            variables: variables.collect::<Checked<_>>()?,
            depth: 0,
        })
    }

    pub(super) fn rule(
        mut self,
        rule: &phi_semantics::Rule,
        parameters: &[Type],
        result: &Type,
    ) -> Checked<Rule> {
        let left = self.each(&rule.left, &self.instantiate(parameters))?;
        let right = self.expr(&rule.right, &result.instantiate(self.types))?;
        Ok(Rule {
            variables: self.variables,
            left,
            right,
            yields_to: rule.yields_to.clone(),
        })
    }

    /// One clause for each way that the body can hold.
    pub(super) fn clauses(
        mut self,
        clause: &phi_semantics::Clause,
        parameters: &[Type],
        number: usize,
    ) -> Checked<Vec<Clause>> {
        let head = self.each(&clause.head, &self.instantiate(parameters))?;
        let ways = self.ways(&clause.body)?.into_iter().map(|premises| {
            let (variables, mut head) = self.renumbered([head.clone(), premises].concat());
            data_only(&variables).map(|()| Clause {
                variables,
                premises: head.split_off(parameters.len()),
                head,
                number,
            })
        });
        ways.collect()
    }

    /// The variables of a claim, and the conjuncts of its violation. A specification is written out
    /// in place, so that what is proved of it can be said in a program that lacks it.
    pub(super) fn claim(mut self, violation: &Goal) -> Checked<(Vec<Variable>, Vec<Term>)> {
        let ways = self.ways(violation)?.into_iter().map(Term::all);
        let formula = self.unfold_specifications(&Term::any(ways.collect()))?;
        Ok(self.renumbered(formula.conjuncts()))
    }

    fn unfold_specifications(&mut self, term: &Term) -> Checked<Term> {
        match &term.symbol {
            Symbol::Predicate(id, types) if self.program[*id].name.starts_with("spec ") => {
                self.completion(*id, types, &term.arguments)
            }
            symbol => {
                let each = (term.arguments.iter()).map(|it| self.unfold_specifications(it));
                Ok(symbol.clone().of(each.collect::<Checked<Vec<_>>>()?))
            }
        }
    }

    /// An atom holds just when some instance of a clause concludes it from true premises.
    fn completion(&mut self, id: PredicateId, types: &[Type], values: &[Term]) -> Checked<Term> {
        let mut ways = Vec::new();
        for clause in clauses_of(self.program, id, types)? {
            let first = self.variables.len();
            self.variables.extend(clause.variables.iter().cloned());
            let given = |index| {
                clause
                    .head
                    .iter()
                    .position(|it| *it == Term::variable(index))
            };
            let value =
                |index| given(index).map_or(Term::variable(first + index), |at| values[at].clone());
            let head = clause.head.iter().zip(values);
            let mut body =
                Vec::from_iter(head.map(|(it, to)| equal(to.clone(), it.substitute(&value))));
            body.extend(clause.premises.iter().map(|it| it.substitute(&value)));
            let body = Term::all(Term::all(body).conjuncts());
            ways.push(self.exists(body, |index| index >= first)?);
        }
        within_limit(ways.len())?;
        Ok(Term::any(ways))
    }

    /// The disjunctive normal form of a goal, but for what is under `not`.
    fn ways(&mut self, goal: &Goal) -> Checked<Vec<Vec<Term>>> {
        let literal = |term: Term| Ok(vec![term.conjuncts()]);
        self.nested(|this| match goal {
            Goal::Write(_) | Goal::Newline => Ok(vec![Vec::new()]),
            Goal::Atom(atom) if atom.demand.is_none() => {
                let types = this.instantiate(&atom.types);
                let parameters = instantiate(&this.program[atom.predicate].parameters, &types);
                let arguments = this.each(&atom.arguments, &parameters)?;
                literal(Symbol::Predicate(atom.predicate, types).of(arguments))
            }
            Goal::Equal(left, right, ty) => {
                let ty = ty.instantiate(this.types);
                let (left, right) = (this.expr(left, &ty)?, this.expr(right, &ty)?);
                let is_trivial = left == right && matches!(left.symbol, Symbol::Variable(_));
                if this.program.holds_function(&ty) && !is_trivial {
                    return doubt("`=` compares functions as text, which no proof here covers");
                }
                literal(equal(left, right))
            }
            Goal::And(goals) => goals.iter().try_fold(vec![Vec::new()], |so_far, goal| {
                let next = this.ways(goal)?;
                let mut ways = Vec::new();
                within_limit(so_far.len() * next.len())?;
                for (first, second) in so_far.iter().flat_map(|a| next.iter().map(move |b| (a, b)))
                {
                    within_limit(first.len() + second.len())?;
                    ways.push([&first[..], second].concat());
                }
                Ok(ways)
            }),
            Goal::Or(goals) => goals.iter().try_fold(Vec::new(), |mut ways, goal| {
                ways.extend(this.ways(goal)?);
                within_limit(ways.len()).map(|()| ways)
            }),
            Goal::Not(negation) => {
                let is_local = |index| negation.locals.iter().any(|it| it.index() == index);
                let ways = this.ways(&negation.goal)?.into_iter();
                let ways = ways.map(|way| this.exists(Term::all(way), is_local));
                literal(Term::any(ways.collect::<Checked<_>>()?).negated())
            }
            _ => doubt("it reaches a kind of goal that no proof covers"),
        })
    }

    fn expr(&mut self, expr: &Expr, ty: &Type) -> Checked<Term> {
        self.nested(|this| match expr {
            Expr::Variable(id) => Ok(Term::variable(id.index())),
            Expr::Integer(value) => Ok(Symbol::Integer(value.clone()).of([])),
            Expr::Construct(id, fields) => {
                let fields = this.each(fields, &this.program.field_types(*id, ty))?;
                Ok(Symbol::Constructor(*id, ty.clone()).of(fields))
            }
            Expr::Call(callee @ Callee::Defined(..), arguments, _) => this.call(callee, arguments, ty),
            _ if this.program.signature().is_some() => doubt(
                "in a file with no types, a built-in function or a function value may be given what it \
                 has no value for; declare the types",
            ),
            Expr::Call(callee, arguments, _) => this.call(callee, arguments, ty),
            Expr::Lambda(lambda) => {
                let body = this.expr(&lambda.body, signature(ty)?.1)?;
                let bound = lambda.parameters.iter().map(|it| it.index());
                Ok(this.bind(Symbol::Lambda, bound.collect(), &body))
            }
            Expr::Reference(callee) => {
                let first = this.variables.len();
                let named = |ty: &Type| Variable { name: "X".into(), ty: ty.clone() };
                this.variables.extend(signature(ty)?.0.iter().map(named));
                let bound = first..this.variables.len();
                let body = this.apply(callee, bound.clone().map(Term::variable).collect())?;
                Ok(this.bind(Symbol::Lambda, bound.collect(), &body))
            }
            _ => doubt("it reaches an `eta` or a `setof`, which may have no value, or many"),
        })
    }

    fn call(&mut self, callee: &Callee, arguments: &[Expr], result: &Type) -> Checked<Term> {
        let parameters = match callee {
            Callee::Defined(id, types) => {
                instantiate(&self.program[*id].parameters, &self.instantiate(types))
            }
            Callee::Eq(ty) => vec![ty.instantiate(self.types); 2],
            Callee::Builtin(Builtin::If) => vec![Term::BOOL, result.clone(), result.clone()],
            Callee::Builtin(Builtin::And | Builtin::Or) => vec![Term::BOOL; 2],
            Callee::Builtin(Builtin::Apply) => {
                let parameters = self.parameters_of(&arguments[0])?;
                let function = Type::Function(parameters.clone(), Box::new(result.clone()));
                [vec![function], parameters].concat()
            }
            _ => vec![Type::Int; arguments.len()],
        };
        let arguments = self.each(arguments, &parameters)?;
        self.apply(callee, arguments)
    }

    /// The types that a function value takes.
    fn parameters_of(&self, function: &Expr) -> Checked<Vec<Type>> {
        let type_of = |id: &VariableId| self.variables[id.index()].ty.clone();
        match function {
            Expr::Variable(id) => Ok(signature(&type_of(id))?.0.to_vec()),
            Expr::Lambda(lambda) => Ok(lambda.parameters.iter().map(type_of).collect()),
            Expr::Reference(Callee::Defined(id, types)) => Ok(instantiate(
                &self.program[*id].parameters,
                &self.instantiate(types),
            )),
            Expr::Call(Callee::Defined(id, types), ..) => {
                let result = self.program[*id]
                    .result
                    .instantiate(&self.instantiate(types));
                Ok(signature(&result)?.0.to_vec())
            }
            Expr::Call(Callee::Builtin(Builtin::If), parts, _) => {
                deep(|| self.parameters_of(&parts[1]))
            }
            _ => doubt("it applies a function whose type is not at hand"),
        }
    }

    fn apply(&self, callee: &Callee, arguments: Vec<Term>) -> Checked<Term> {
        use {Builtin as B, Operator as O};
        let builtin = match callee {
            Callee::Defined(id, types) => {
                return Ok(Symbol::Function(*id, self.instantiate(types)).of(arguments));
            }
            Callee::Eq(_) => return Ok(O::Equal.of(arguments)),
            Callee::Builtin(builtin) => *builtin,
            _ => return doubt("it reaches a kind of call that no proof covers"),
        };
        let [a, b] = [0, 1].map(|at| {
            let arguments = &arguments;
            move || arguments[at].clone()
        });
        let zero = || Symbol::Integer(BigInt::ZERO).of([]);
        Ok(match builtin {
            B::If => O::If.of(arguments),
            B::Apply => O::Apply.of(arguments),
            B::Add => O::Add.of(arguments),
            B::Subtract => O::Subtract.of(arguments),
            B::Multiply => O::Multiply.of(arguments),
            B::Less => O::Less.of(arguments),
            B::Greater => O::Less.of([b(), a()]),
            B::LessOrEqual => O::Less.of([b(), a()]).negated(),
            B::GreaterOrEqual => O::Less.of(arguments).negated(),
            B::And => a().and(b()),
            B::Or => a().or(b()),
            B::Abs => O::If.of([
                O::Less.of([a(), zero()]),
                O::Subtract.of([zero(), a()]),
                a(),
            ]),
            B::Divide if is_positive(&b()) => O::Divide.of(arguments),
            B::Modulo if is_positive(&b()) => {
                O::Subtract.of([a(), O::Multiply.of([b(), O::Divide.of([a(), b()])])])
            }
            _ => {
                let name = builtin.name();
                return doubt(format!(
                    "`{name}` may have no value, unless it is by a positive literal"
                ));
            }
        })
    }

    fn exists(&self, body: Term, is_bound: impl Fn(usize) -> bool) -> Checked<Term> {
        let bound = IndexSet::<usize>::from_iter(body.variables().filter(|it| is_bound(*it)));
        data_only(bound.iter().map(|it| &self.variables[*it]))?;
        Ok(match bound.is_empty() {
            true => body,
            false => self.bind(Symbol::Exists, bound.into_iter().collect(), &body),
        })
    }

    fn bind(&self, symbol: fn(Arc<Binder>) -> Symbol, bound: Vec<usize>, body: &Term) -> Term {
        let mut order =
            IndexSet::<usize>::from_iter(body.variables().filter(|it| !bound.contains(it)));
        let arguments = Vec::from_iter(order.iter().copied().map(Term::variable));
        order.extend(bound);
        let binder = Binder {
            variables: order.iter().map(|it| self.variables[*it].clone()).collect(),
            captured: arguments.len(),
            body: renumber(body, &order),
        };
        symbol(Arc::new(binder)).of(arguments)
    }

    /// Some terms, over just the variables that they use. The others have values, so need no mention.
    fn renumbered(&self, terms: Vec<Term>) -> (Vec<Variable>, Vec<Term>) {
        let order = IndexSet::<usize>::from_iter(terms.iter().flat_map(Term::variables));
        let variables = order.iter().map(|it| self.variables[*it].clone());
        (
            variables.collect(),
            terms.iter().map(|it| renumber(it, &order)).collect(),
        )
    }

    fn each(&mut self, exprs: &[Expr], types: &[Type]) -> Checked<Vec<Term>> {
        exprs
            .iter()
            .zip(types)
            .map(|(expr, ty)| self.expr(expr, ty))
            .collect()
    }

    fn instantiate(&self, types: &[Type]) -> Vec<Type> {
        instantiate(types, self.types)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth == MOST_NESTING {
            return doubt(format!(
                "it reaches a term that is nested over {MOST_NESTING} deep"
            ));
        }
        self.depth += 1;
        let read = read(self);
        self.depth -= 1;
        read
    }
}

pub(super) fn clauses_of(
    program: &Program,
    id: PredicateId,
    types: &[Type],
) -> Checked<Vec<Clause>> {
    let mut all = Vec::new();
    for (clause, number) in program[id].clauses.iter().zip(1..) {
        let reader = Reader::new(program, &clause.variables, types)?;
        all.extend(reader.clauses(clause, &program[id].parameters, number)?);
    }
    Ok(all)
}

pub(super) fn is_positive(term: &Term) -> bool {
    matches!(&term.symbol, Symbol::Integer(value) if *value > BigInt::ZERO)
}

fn equal(left: Term, right: Term) -> Term {
    match () {
        () if left == right && left.arguments.is_empty() && left.variables().count() == 1 => {
            Term::truth(true)
        }
        () if right.is(true) => left,
        () if right.is(false) => left.negated(),
        () => Operator::Equal.of([left, right]),
    }
}

fn renumber(term: &Term, order: &IndexSet<usize>) -> Term {
    term.substitute(&|index| Term::variable(order.get_index_of(&index).expect("it is listed")))
}

fn signature(ty: &Type) -> Checked<(&[Type], &Type)> {
    match ty {
        Type::Function(parameters, result) => Ok((parameters, result)),
        _ => doubt("it uses a function where its type is not at hand"),
    }
}

/// Clauses compare functions as text, and may pick one that is partial.
fn data_only<'v>(variables: impl IntoIterator<Item = &'v Variable>) -> Checked {
    match variables
        .into_iter()
        .find(|it| matches!(it.ty, Type::Function(..)))
    {
        Some(it) => doubt(format!(
            "the variable `{}` of a clause or a negation is a function",
            it.name
        )),
        None => Ok(()),
    }
}

fn within_limit(parts: usize) -> Checked {
    match parts <= MOST_PARTS {
        true => Ok(()),
        false => doubt(format!("it reaches a goal of over {MOST_PARTS} parts")),
    }
}

/// A type must have values. Data must hold no function, or `apply` could loop with no recursion.
pub(super) fn admit_type(program: &Program, ty: &Type) -> Checked {
    let is_typed = program.signature().is_none();
    for part in ty.parts() {
        let name = || program.print_type(part);
        match part {
            _ if *part == Term::BOOL => {}
            Type::Data(id, types) if is_typed && types.len() == program[*id].type_parameters => {
                if program[*id].is_empty {
                    return doubt(format!("the type `{}` has no finite value", name()));
                } else if program.holds_function(part) {
                    return doubt(format!("the type `{}` holds a function", name()));
                }
            }
            Type::Int | Type::Function(..) if is_typed => {}
            Type::Any if !is_typed => {}
            _ => return invalid("a type is not one of the program's"),
        }
    }
    Ok(())
}
