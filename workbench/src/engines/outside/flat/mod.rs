//! Clauses with their calls taken out, for engines that have only relations.
//!
//! A call becomes literals that compute its value just before the goal that holds it, or for a
//! head, after the body. So every outermost call must have a value: this is the strict reading.

mod sets;

use phi_semantics::{
    Builtin, Callee, ConstructorId, Diagnostics, Expr, FunctionId, Goal, PredicateId, Rule, Span,
    Variable, VariableId, deep,
};

use super::aggregate::{Aggregate, Fold, library_call};
use super::names::applied;
use super::target::Target;
use super::translation::{Construct, Translation, construct_of};

/// Terms are text, in the syntax that Prolog and clingo share.
pub(super) enum Literal {
    Atom(String),
    Equal(String, String),
    /// The term is an integer.
    Integer(String),
    /// These must be ground, or else the run is to be given up.
    Ground(Vec<String>),
    /// An ordering of two integers.
    Compare(Builtin, String, String),
    /// The new variable is the result of an operation on one or two integers.
    Compute(String, Builtin, Vec<String>),
    Or(Vec<Vec<Literal>>),
    /// The literals do not hold of the variables in these terms, whatever the others are.
    Not(Vec<String>, Vec<Literal>),
    /// For Prolog: the new variable is the sorted list of the values of the other one for which the
    /// literals hold.
    Set(String, String, Vec<Literal>),
    /// For clingo: the new variable is an aggregate, which shares these variables, of the tuples
    /// for which their literals hold.
    Aggregate(String, Fold, Vec<String>, Vec<(Vec<String>, Vec<Literal>)>),
    /// For clingo: the variable or term equals what is written, in clingo's own arithmetic.
    Formula(String, String),
}

// The derived drop would recurse once for each level of nesting.
impl Drop for Literal {
    fn drop(&mut self) {
        match self {
            Self::Or(branches) => deep(|| branches.clear()),
            Self::Not(_, literals) | Self::Set(.., literals) => deep(|| literals.clear()),
            Self::Aggregate(.., elements) => deep(|| elements.clear()),
            _ => {}
        }
    }
}

pub(super) struct Flat<'a> {
    pub(super) head: String,
    pub(super) body: Vec<Literal>,
    /// The variables of the source, and the name of each.
    pub(super) variables: &'a [Variable],
    pub(super) names: Vec<String>,
    pub(super) span: Span,
}

type Lowered<T> = Result<T, Diagnostics>;

pub(super) fn clauses<'a>(job: &'a Translation, id: PredicateId) -> Lowered<Vec<Flat<'a>>> {
    let clauses = job.program[id].clauses.iter().map(|clause| {
        let mut lowering = Lowering::new(job, &clause.variables, clause.span);
        lowering.is_library = job.is_library(id);
        lowering.goal(&clause.body)?;
        let head = lowering.terms(&clause.head)?;
        Ok(lowering.finish(applied(job.names.predicate(id), &head)))
    });
    clauses.collect()
}

/// `answer(Shown..) :- Goal.`
pub(super) fn question<'a>(job: &'a Translation) -> Lowered<Flat<'a>> {
    let mut lowering = Lowering::new(job, &job.query.variables, job.query.span());
    lowering.goal(&job.query.goal)?;
    let head = applied("answer", &lowering.named(&job.query.shown));
    Ok(lowering.finish(head))
}

/// A function as a relation with one more argument. That evaluates every argument, which is right
/// only for the arithmetic of a Prolog file.
pub(super) fn rules<'a>(job: &'a Translation, id: FunctionId) -> Lowered<Vec<Flat<'a>>> {
    let rules = &job.program[id].rules;
    let flatten = |rule: &'a Rule| {
        if !has_relations_for_functions(job) {
            return Err(job.refuse_function(rule.span, id));
        }
        let mut lowering = Lowering::new(job, &rule.variables, rule.span);
        let mut head = lowering.terms(&rule.left)?;
        for earlier in rule.yields_to.iter().map(|&position| &rules[position]) {
            let mut other = Lowering::new(job, &earlier.variables, earlier.span);
            other.names = other.names.iter().map(|_| lowering.fresh()).collect();
            let pairs = head.iter().cloned().zip(other.terms(&earlier.left)?);
            let matches = pairs.map(|(term, pattern)| Literal::Equal(term, pattern));
            lowering
                .body
                .push(Literal::Not(head.clone(), matches.collect()));
        }
        head.push(lowering.term(&rule.right)?);
        Ok(lowering.finish(applied(job.names.function(id), &head)))
    };
    rules.iter().map(flatten).collect()
}

fn has_relations_for_functions(job: &Translation) -> bool {
    job.target != Target::Clingo && job.program.is_prolog()
}

struct Lowering<'a> {
    job: &'a Translation<'a>,
    variables: &'a [Variable],
    names: Vec<String>,
    span: Span,
    is_library: bool,
    temporaries: usize,
    body: Vec<Literal>,
    /// Whether this is inside `eq`, and whether also inside a constructor there.
    compared: (bool, bool),
}

impl<'a> Lowering<'a> {
    fn new(job: &'a Translation, variables: &'a [Variable], span: Span) -> Self {
        Self {
            job,
            variables,
            names: job.names.variables(variables),
            span,
            is_library: false,
            temporaries: 0,
            body: Vec::new(),
            compared: (false, false),
        }
    }

    fn finish(self, head: String) -> Flat<'a> {
        Flat {
            head,
            body: self.body,
            variables: self.variables,
            names: self.names,
            span: self.span,
        }
    }

    fn fresh(&mut self) -> String {
        self.temporaries += 1;
        format!("T_{}", self.temporaries)
    }

    fn named(&self, ids: &[VariableId]) -> Vec<String> {
        ids.iter()
            .map(|id| self.names[id.index()].clone())
            .collect()
    }

    fn boolean(&self, value: bool) -> String {
        let id = if value {
            ConstructorId::TRUE
        } else {
            ConstructorId::FALSE
        };
        self.job.names.constructor(id).to_owned()
    }

    /// The literals that `lower` adds, kept out of the body.
    fn apart(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<()>) -> Lowered<Vec<Literal>> {
        let outer = std::mem::take(&mut self.body);
        lower(self)?;
        Ok(std::mem::replace(&mut self.body, outer))
    }

    fn goal(&mut self, goal: &Goal) -> Lowered<()> {
        let literal = match goal {
            Goal::Write(_) | Goal::Newline => return Ok(()),
            _ if self.job.target == Target::Clingo
                && let Some(aggregate) = Aggregate::of(goal, self.job.program) =>
            {
                return deep(|| self.aggregate(&aggregate));
            }
            Goal::Atom(atom)
                if self.job.target == Target::Clingo
                    && let Some(construct) = construct_of(self.job.program, atom.predicate) =>
            {
                match (construct, &self.terms(&atom.arguments)?[..]) {
                    (Construct::Interval, [low, high, member]) => {
                        Literal::Formula(member.clone(), format!("{low} .. {high}"))
                    }
                    _ => return Err(self.job.refuse(atom.span, construct)),
                }
            }
            Goal::And(goals) => return deep(|| goals.iter().try_for_each(|goal| self.goal(goal))),
            Goal::Atom(atom) => {
                let name = self.job.names.predicate(atom.predicate);
                Literal::Atom(applied(name, &self.terms(&atom.arguments)?))
            }
            Goal::Equal(
                Expr::Call(callee, operands, _),
                Expr::Construct(id @ (ConstructorId::TRUE | ConstructorId::FALSE), _),
                _,
            ) if is_test(callee) => {
                let operands = self.operands(callee, operands)?;
                test(callee, &operands, *id == ConstructorId::TRUE)
            }
            Goal::Equal(left, right, _) => Literal::Equal(self.term(left)?, self.term(right)?),
            Goal::Or(goals) => {
                let branches = goals.iter().map(|goal| self.apart(|this| this.goal(goal)));
                Literal::Or(deep(|| branches.collect::<Lowered<_>>())?)
            }
            Goal::Not(negation) => {
                let denied = deep(|| self.apart(|this| this.goal(&negation.goal)))?;
                let shared = self.named(&negation.shared);
                // Prolog is not to blame for a `\+` that the user never wrote.
                let is_dif = self
                    .job
                    .query
                    .source_text(negation.span)
                    .starts_with("dif(");
                if (self.is_library || is_dif) && self.job.target != Target::Clingo {
                    self.body.push(Literal::Ground(shared.clone()));
                }
                Literal::Not(shared, denied)
            }
            _ => return Err(self.job.refuse(self.span, "this goal")),
        };
        self.body.push(literal);
        Ok(())
    }

    /// The value of a function of a dialect's library, if clingo has it built in.
    fn formula(&mut self, call: &Expr) -> Lowered<Option<String>> {
        let library =
            library_call(call, self.job.program).filter(|_| self.job.target == Target::Clingo);
        let (operator, operands) = match library {
            Some(("int32", [checked])) => return self.term(checked).map(Some),
            Some(("//" | "divide", operands)) => ("/", operands),
            Some(("rem" | "remainder", operands)) => (r"\", operands),
            Some(("power" | "truncated_power", operands)) => ("**", operands),
            Some((r"/\", operands)) => ("&", operands),
            Some((r"\/", operands)) => ("?", operands),
            Some(("xor", operands)) => ("^", operands),
            _ => return Ok(None),
        };
        let (formula, value) = (
            self.terms(operands)?.join(&format!(" {operator} ")),
            self.fresh(),
        );
        self.body.push(Literal::Formula(value.clone(), formula));
        Ok(Some(value))
    }

    fn terms(&mut self, exprs: &[Expr]) -> Lowered<Vec<String>> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn term(&mut self, expr: &Expr) -> Lowered<String> {
        let mut text = String::new();
        self.write(expr, &mut text)?;
        Ok(text)
    }

    fn write(&mut self, expr: &Expr, text: &mut String) -> Lowered<()> {
        match expr {
            Expr::Variable(id) => *text += &self.names[id.index()],
            Expr::Integer(value) => *text += &self.job.integer(self.span, value)?,
            Expr::Construct(id, _) if self.job.program.arithmetic_stop(*id).is_some() => {
                let error = "throw(error(evaluation_error(undefined), arithmetic))";
                self.body.push(Literal::Atom(error.into()));
                text.push('0');
            }
            Expr::Construct(id, fields) => {
                let outer = self.compared;
                self.compared.1 = outer.0;
                deep(|| self.construct(*id, fields, text))?;
                self.compared = outer;
            }
            // `eq` stops at the first difference, so such a call need not have a value.
            Expr::Call(.., span) if self.compared.1 => {
                let construct = "a call inside a constructor under `eq`";
                return Err(self.job.refuse(*span, construct));
            }
            Expr::SetOf(set) if !self.compared.1 => *text += &deep(|| self.set(set))?,
            Expr::Call(..) if let Some(value) = deep(|| self.formula(expr))? => *text += &value,
            Expr::Call(callee, operands, _) => match deep(|| self.call(callee, operands))? {
                Some(value) => *text += &value,
                None => return Err(self.job.refuse_expression(self.span, expr)),
            },
            _ => return Err(self.job.refuse_expression(self.span, expr)),
        }
        Ok(())
    }

    fn construct(&mut self, id: ConstructorId, fields: &[Expr], text: &mut String) -> Lowered<()> {
        let has_lists = self.job.target != Target::Clingo;
        if has_lists && matches!(id, ConstructorId::NIL | ConstructorId::CONS) {
            text.push('[');
            let mut cell = fields;
            while let [head, tail] = cell {
                self.write(head, text)?;
                cell = match tail {
                    Expr::Construct(ConstructorId::NIL, _) => break,
                    Expr::Construct(ConstructorId::CONS, next) => next,
                    _ => {
                        text.push('|');
                        self.write(tail, text)?;
                        break;
                    }
                };
                *text += ", ";
            }
            text.push(']');
            return Ok(());
        }
        *text += self.job.names.constructor(id);
        for (position, field) in fields.iter().enumerate() {
            *text += if position == 0 { "(" } else { ", " };
            self.write(field, text)?;
        }
        *text += if fields.is_empty() { "" } else { ")" };
        Ok(())
    }

    /// The variable that has the call's value, if the call can be expressed.
    fn call(&mut self, callee: &Callee, operands: &[Expr]) -> Lowered<Option<String>> {
        use Builtin::{Abs, Add, And, Divide, If, Modulo, Multiply, Or, Subtract};
        let value = self.fresh();
        let constant = |id| Expr::Construct(id, Vec::new());
        let literal = match (callee, operands) {
            (Callee::Builtin(If), [condition, yes, no]) => {
                self.choice(&value, condition, yes, no)?
            }
            (Callee::Builtin(And), [first, second]) => {
                self.choice(&value, first, second, &constant(ConstructorId::FALSE))?
            }
            (Callee::Builtin(Or), [first, second]) => {
                self.choice(&value, first, &constant(ConstructorId::TRUE), second)?
            }
            (
                Callee::Builtin(operation @ (Add | Subtract | Multiply | Divide | Modulo | Abs)),
                _,
            ) => Literal::Compute(value.clone(), *operation, self.operands(callee, operands)?),
            (Callee::Defined(id, _), _) if has_relations_for_functions(self.job) => {
                let mut arguments = self.terms(operands)?;
                arguments.push(value.clone());
                Literal::Atom(applied(self.job.names.function(*id), &arguments))
            }
            _ if is_test(callee) => {
                let operands = self.operands(callee, operands)?;
                let branch = |outcome| {
                    let result = Literal::Equal(value.clone(), self.boolean(outcome));
                    vec![test(callee, &operands, outcome), result]
                };
                Literal::Or(vec![branch(true), branch(false)])
            }
            _ => return Ok(None),
        };
        self.body.push(literal);
        Ok(Some(value))
    }

    /// `Value = if Condition then Yes else No`.
    fn choice(&mut self, value: &str, condition: &Expr, yes: &Expr, no: &Expr) -> Lowered<Literal> {
        let condition = self.term(condition)?;
        let mut branch = |outcome, expr| {
            self.apart(|this| {
                this.body
                    .push(Literal::Equal(condition.clone(), this.boolean(outcome)));
                let result = this.term(expr)?;
                this.body.push(Literal::Equal(value.to_owned(), result));
                Ok(())
            })
        };
        Ok(Literal::Or(vec![branch(true, yes)?, branch(false, no)?]))
    }

    /// The values of the operands of `eq`, an ordering or arithmetic.
    fn operands(&mut self, callee: &Callee, operands: &[Expr]) -> Lowered<Vec<String>> {
        let (is_eq, outer) = (matches!(callee, Callee::Eq(_)), self.compared);
        self.compared.0 |= is_eq;
        let values = self.terms(operands)?;
        self.compared = outer;
        // With no types, an operand may be anything, and then the call has no value.
        if !is_eq && self.job.program.signature().is_some() {
            let doubtful = (operands.iter().zip(&values))
                .filter(|(operand, _)| !matches!(operand, Expr::Integer(_)));
            self.body
                .extend(doubtful.map(|(_, value)| Literal::Integer(value.clone())));
        }
        Ok(values)
    }
}

fn is_test(callee: &Callee) -> bool {
    use Builtin::{Greater, GreaterOrEqual, Less, LessOrEqual};
    matches!(
        callee,
        Callee::Eq(_) | Callee::Builtin(Less | LessOrEqual | Greater | GreaterOrEqual)
    )
}

/// The literal that `eq` or an ordering has this outcome.
fn test(callee: &Callee, operands: &[String], outcome: bool) -> Literal {
    let (left, right) = (operands[0].clone(), operands[1].clone());
    match (callee, outcome) {
        (Callee::Builtin(ordering), true) => Literal::Compare(*ordering, left, right),
        (Callee::Builtin(ordering), false) => {
            let opposite = match ordering {
                Builtin::Less => Builtin::GreaterOrEqual,
                Builtin::LessOrEqual => Builtin::Greater,
                Builtin::Greater => Builtin::LessOrEqual,
                _ => Builtin::Less,
            };
            Literal::Compare(opposite, left, right)
        }
        (_, true) => Literal::Equal(left, right),
        (_, false) => Literal::Not(operands.to_vec(), vec![Literal::Equal(left, right)]),
    }
}

/// How Prolog writes an operator.
pub(super) fn symbol(operator: Builtin) -> &'static str {
    match operator {
        Builtin::Add => "+",
        Builtin::Subtract => "-",
        Builtin::Multiply => "*",
        Builtin::Divide => "div",
        Builtin::Modulo => "mod",
        Builtin::Less => "<",
        Builtin::LessOrEqual => "=<",
        Builtin::Greater => ">",
        Builtin::GreaterOrEqual => ">=",
        _ => "abs",
    }
}
