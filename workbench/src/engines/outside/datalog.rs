//! A query as a Datalog program: one rule for each alternative, with its premises in a safe order
//! and a type for each column.

use phi_corpus::deep::{
    Argument, Atom, Clause, Comparison, Datalog, Literal, Operation, Type, Value,
};
use phi_semantics::{
    Builtin, Callee, ConstructorId, Diagnostics, Expr, Goal, PredicateId, Query, Span, deep,
};
use rustc_hash::FxHashMap;

use super::names::ExportedNames;

const MOST_ALTERNATIVES: usize = 4096;

/// The construct that Datalog lacks, if any.
type Lowered<T> = Result<T, &'static str>;

pub(super) fn lower(query: &Query, names: &ExportedNames) -> Result<Datalog, Diagnostics> {
    let predicates = query.reachable().predicates;
    let mut lowering = Lowering {
        names,
        relations: predicates.iter().copied().zip(0..).collect(),
        symbols: FxHashMap::default(),
        program: Datalog {
            answer: predicates.len(),
            ..Datalog::default()
        },
        variables: 0,
    };
    let refuse = |span: Span, construct| {
        query.error_at(span, format!("cannot give {construct} to a Datalog engine"))
    };
    for (relation, &id) in predicates.iter().enumerate() {
        let predicate = &query.program[id];
        lowering
            .program
            .relations
            .push(vec![Type::Integer; predicate.parameters.len()]);
        if predicate.clauses.is_empty() {
            return Err(refuse(query.span(), "a predicate with no clause"));
        }
        for clause in &predicate.clauses {
            let added = lowering.add(relation, &clause.head, &clause.body, clause.variables.len());
            added.map_err(|construct| refuse(clause.span, construct))?;
        }
    }
    let shown: Vec<_> = query.shown.iter().map(|&id| Expr::Variable(id)).collect();
    lowering
        .program
        .relations
        .push(vec![Type::Integer; shown.len()]);
    let added = lowering.add(predicates.len(), &shown, &query.goal, query.variables.len());
    added.map_err(|construct| refuse(query.span(), construct))?;
    let mut program = lowering.program;
    mark_symbols(&mut program);
    match program.is_valid() {
        true => Ok(program),
        false => Err(refuse(
            query.span(),
            "a column of both integers and constants, or a test of constants alone",
        )),
    }
}

struct Lowering<'a> {
    names: &'a ExportedNames,
    relations: FxHashMap<PredicateId, usize>,
    symbols: FxHashMap<ConstructorId, usize>,
    program: Datalog,
    /// How many variables the clause has so far.
    variables: usize,
}

impl Lowering<'_> {
    fn add(
        &mut self,
        relation: usize,
        head: &[Expr],
        body: &Goal,
        variables: usize,
    ) -> Lowered<()> {
        self.variables = variables;
        let mut computed = Vec::new();
        let head = Atom {
            relation,
            arguments: self.arguments(head, &mut computed)?,
        };
        for mut body in self.alternatives(body)? {
            body.extend(computed.iter().cloned());
            let clause = safely_ordered(Clause::new(head.clone(), body), self.variables);
            self.program
                .clauses
                .push(clause.ok_or("a variable that no atom binds")?);
        }
        Ok(())
    }

    fn alternatives(&mut self, goal: &Goal) -> Lowered<Vec<Vec<Literal>>> {
        match goal {
            Goal::Write(_) | Goal::Newline => Ok(vec![Vec::new()]),
            Goal::Or(goals) => {
                let each = goals.iter().map(|it| self.alternatives(it));
                Ok(deep(|| each.collect::<Lowered<Vec<_>>>())?.concat())
            }
            Goal::And(goals) => goals.iter().try_fold(vec![Vec::new()], |firsts, goal| {
                let seconds = deep(|| self.alternatives(goal))?;
                if firsts.len() * seconds.len() > MOST_ALTERNATIVES {
                    return Err("so many alternatives");
                }
                let joined = |first: &Vec<_>| {
                    seconds
                        .iter()
                        .map(|it| [&first[..], it].concat())
                        .collect::<Vec<_>>()
                };
                Ok(firsts.iter().flat_map(joined).collect())
            }),
            Goal::Not(negation) => {
                let is_local = |argument: &Argument| {
                    negation
                        .locals
                        .iter()
                        .any(|it| Some(it.index()) == argument.variable())
                };
                match deep(|| self.alternatives(&negation.goal))?
                    .iter()
                    .map(Vec::as_slice)
                    .collect::<Vec<_>>()[..]
                {
                    [[Literal::Atom(atom)]] => Ok(vec![vec![Literal::Not(atom.clone())]]),
                    [[Literal::Compare(Comparison::Equal, sides)]]
                        if !sides.iter().any(is_local) =>
                    {
                        Ok(vec![vec![Literal::Compare(Comparison::Unequal, *sides)]])
                    }
                    _ => Err("the negation of more than an atom or an equation"),
                }
            }
            _ => {
                let mut body = Vec::new();
                let literal = self.literal(goal, &mut body)?;
                body.push(literal);
                Ok(vec![body])
            }
        }
    }

    fn literal(&mut self, goal: &Goal, body: &mut Vec<Literal>) -> Lowered<Literal> {
        let (comparison, left, right) = match goal {
            Goal::Atom(atom) => {
                let (relation, arguments) = (
                    self.relations[&atom.predicate],
                    self.arguments(&atom.arguments, body)?,
                );
                return Ok(Literal::Atom(Atom {
                    relation,
                    arguments,
                }));
            }
            Goal::Equal(
                Expr::Call(callee, sides, _),
                Expr::Construct(ConstructorId::TRUE, _),
                _,
            ) => {
                let comparison = match callee {
                    Callee::Eq(_) => Comparison::Equal,
                    Callee::Builtin(Builtin::Less) => Comparison::Less,
                    Callee::Builtin(Builtin::LessOrEqual) => Comparison::AtMost,
                    Callee::Builtin(Builtin::Greater) => Comparison::Greater,
                    Callee::Builtin(Builtin::GreaterOrEqual) => Comparison::AtLeast,
                    _ => return Err("this test"),
                };
                (comparison, &sides[0], &sides[1])
            }
            Goal::Equal(left, right, _) => (Comparison::Equal, left, right),
            _ => return Err("this goal"),
        };
        Ok(Literal::Compare(
            comparison,
            [self.argument(left, body)?, self.argument(right, body)?],
        ))
    }

    fn arguments(&mut self, exprs: &[Expr], body: &mut Vec<Literal>) -> Lowered<Vec<Argument>> {
        exprs.iter().map(|it| self.argument(it, body)).collect()
    }

    fn argument(&mut self, expr: &Expr, body: &mut Vec<Literal>) -> Lowered<Argument> {
        let (operation, operands) = match expr {
            Expr::Variable(id) => return Ok(Argument::Variable(id.index())),
            Expr::Integer(value) => {
                let value = value
                    .try_into()
                    .map_err(|_| "an integer of more than 64 bits")?;
                return Ok(Argument::Constant(Value::Integer(value)));
            }
            Expr::Construct(id, fields) if fields.is_empty() => {
                let symbol = *self.symbols.entry(*id).or_insert_with(|| {
                    self.program
                        .symbols
                        .push(self.names.constructor(*id).to_owned());
                    self.program.symbols.len() - 1
                });
                return Ok(Argument::Constant(Value::Symbol(symbol)));
            }
            Expr::Construct(..) => return Err("a compound term"),
            Expr::Call(Callee::Builtin(Builtin::Add), operands, _) => (Operation::Add, operands),
            Expr::Call(Callee::Builtin(Builtin::Subtract), operands, _) => {
                (Operation::Subtract, operands)
            }
            Expr::Call(Callee::Builtin(Builtin::Multiply), operands, _) => {
                (Operation::Multiply, operands)
            }
            _ => return Err("a call of more than `+`, `-` or `*`"),
        };
        let operands = deep(|| self.arguments(operands, body))?;
        body.push(Literal::Compute(
            self.variables,
            operation,
            [operands[0], operands[1]],
        ));
        self.variables += 1;
        Ok(Argument::Variable(self.variables - 1))
    }
}

/// Takes, each time, the first premise whose inputs are bound.
fn safely_ordered(clause: Clause, variables: usize) -> Option<Clause> {
    let (mut bound, mut left, mut body) = (vec![false; variables], clause.body.clone(), Vec::new());
    while !left.is_empty() {
        let is_bound = |argument: &Argument| argument.variable().is_none_or(|it| bound[it]);
        let is_wildcard = |argument: &Argument| {
            argument
                .variable()
                .is_some_and(|it| clause.occurrences(it) == 1)
        };
        let is_awaited = |argument: &Argument| {
            left.iter().any(|it| matches!(it, Literal::Compute(result, ..) if Some(*result) == argument.variable()))
        };
        let next = left.iter().position(|literal| match literal {
            _ if literal.arguments().iter().any(is_awaited) => false,
            Literal::Atom(_) => true,
            Literal::Not(atom) => atom
                .arguments
                .iter()
                .all(|it| is_bound(it) || is_wildcard(it)),
            Literal::Compare(Comparison::Equal, sides) => sides.iter().any(is_bound),
            _ => literal.arguments().iter().all(is_bound),
        })?;
        let mut literal = left.remove(next);
        match &mut literal {
            Literal::Compare(Comparison::Equal, sides) if !is_bound(&sides[1]) => sides.reverse(),
            Literal::Compute(result, ..) => bound[*result] = true,
            _ => {}
        }
        literal
            .arguments()
            .iter()
            .filter_map(|it| it.variable())
            .for_each(|it| bound[it] = true);
        body.push(literal);
    }
    let is_safe = clause
        .head
        .arguments
        .iter()
        .all(|it| it.variable().is_none_or(|it| bound[it]));
    is_safe.then(|| Clause::new(clause.head, body))
}

/// Gives the type `Symbol` to each column that a symbol can reach or is compared with.
fn mark_symbols(program: &mut Datalog) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for clause in &program.clauses {
            let mut symbolic = Vec::new();
            let holds_symbol = |argument: Argument, symbolic: &[Argument]| {
                matches!(argument, Argument::Constant(Value::Symbol(_)))
                    || symbolic.contains(&argument)
            };
            let head = Literal::Atom(clause.head.clone());
            for literal in clause.body.iter().chain([&head]) {
                match literal {
                    Literal::Atom(atom) | Literal::Not(atom) => {
                        for (ty, &argument) in program.relations[atom.relation]
                            .iter_mut()
                            .zip(&atom.arguments)
                        {
                            if holds_symbol(argument, &symbolic) {
                                has_changed |= std::mem::replace(ty, Type::Symbol) != Type::Symbol;
                            }
                            symbolic.extend(
                                (*ty == Type::Symbol)
                                    .then_some(argument)
                                    .filter(|it| it.variable().is_some()),
                            );
                        }
                    }
                    Literal::Compare(_, [left, right]) if holds_symbol(*right, &symbolic) => {
                        symbolic.push(*left)
                    }
                    _ => {}
                }
            }
        }
    }
}
