//! Rules for Soufflé, which is no [`Target`](super::Target) since phi never runs it.
//!
//! A constant is a symbol. A column must hold only numbers or only symbols, which is found by
//! joining the columns and variables that must be alike. What is written is then read back, so that
//! a rule which grounds too little is refused here and not by Soufflé.

mod aggregates;

use std::sync::Arc;

use phi_semantics::{
    Atom, Builtin, Callee, ConstructorId, Diagnostics, Expr, Goal, PredicateId, Program, Query,
    Span, Variable, VariableId, deep,
};
use rustc_hash::FxHashMap;

use super::aggregate::{Aggregate, library_call};
use super::flat::symbol;
use super::names::ExportedNames;
use super::translation::construct_of;

type Text = Result<String, Diagnostics>;

/// A Soufflé program whose output `answer` has a row for each answer to `query`.
///
/// # Errors
/// The first construct that the goal reaches and Soufflé cannot express.
pub fn export_souffle(query: &Query) -> Result<String, Diagnostics> {
    translate(query, &query.reachable().predicates, true)
}

/// All of a program's predicates for Soufflé, each as an output.
///
/// # Errors
/// The first construct that Soufflé cannot express, or that no goal may reach.
pub fn export_souffle_definitions(program: &Arc<Program>) -> Result<String, Diagnostics> {
    for id in program.written_predicates() {
        Query::of_predicate(program, id)?;
    }
    let query = Query::parse(program, "true")?;
    if let Some(&id) = program.written_functions().first() {
        let message = format!(
            "cannot export the function `{}` to souffle",
            program[id].indicator()
        );
        let span = program[id]
            .rules
            .first()
            .map_or(query.span(), |rule| rule.span);
        return Err(query.error_at(span, message));
    }
    translate(&query, &Vec::from_iter(program.predicates()), false)
}

fn translate(query: &Query, predicates: &[PredicateId], has_goal: bool) -> Text {
    let (program, names) = (&query.program, ExportedNames::new(&query.program, '_'));
    let mut writer = Writer {
        query,
        names: &names,
        links: FxHashMap::default(),
        rule: 0,
        variables: Vec::new(),
        span: query.span(),
        tuples: Vec::new(),
        made: 0,
    };
    let (mut rules, mut relations) = (String::new(), Vec::new());
    for &id in predicates
        .iter()
        .filter(|&&id| construct_of(program, id).is_none())
    {
        relations.push((Relation::Predicate(id), program[id].parameters.len()));
        for clause in &program[id].clauses {
            writer.span = clause.span;
            rules += &writer.rule(
                Relation::Predicate(id),
                &clause.head,
                &clause.body,
                &clause.variables,
            )?;
        }
    }
    if has_goal {
        relations.push((Relation::Answer, query.shown.len()));
        let head = Vec::from_iter(query.shown.iter().map(|&id| Expr::Variable(id)));
        writer.span = query.span();
        rules += &writer.rule(Relation::Answer, &head, &query.goal, &query.variables)?;
    }
    for (number, (arity, own)) in writer.tuples.iter().enumerate() {
        relations.push((Relation::Tuples(number), *arity));
        rules += own;
    }
    let mut text = String::from("// Translated by phi for Souffle.\n");
    let renamed = names.legend().iter().filter(|line| line.starts_with('p'));
    text.extend(renamed.map(|line| format!("// {line}\n")));
    for (relation, arity) in relations {
        let column = |n| match writer.root(Place::Column(relation, n)) {
            Place::Number => format!("x{n}: number"),
            _ => format!("x{n}: symbol"),
        };
        let (name, columns) = (
            writer.name(relation),
            Vec::from_iter((0..arity).map(column)),
        );
        text += &format!(".decl {name}({})\n", columns.join(", "));
        if relation == Relation::Answer || !has_goal && matches!(relation, Relation::Predicate(_)) {
            text += &format!(".output {name}\n");
        }
    }
    text += &format!("\n{rules}");
    let read_back = Program::parse("export.dl", &text)?;
    match read_back.warnings().items().first() {
        Some(first) => {
            let what = first.message.trim_start_matches("phi cannot run ");
            let line = first
                .location
                .as_ref()
                .and_then(|it| text.lines().nth(it.line - 1));
            Err(writer.refuse(&format!("{what}, `{}`,", line.unwrap_or_default())))
        }
        None => Ok(text),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Relation {
    Answer,
    Predicate(PredicateId),
    /// The tuples of an aggregate, after the variables that it shares with its rule.
    Tuples(usize),
}

/// Something that has one of Soufflé's types.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Place {
    Number,
    Symbol,
    Column(Relation, usize),
    Variable(usize, VariableId),
}

struct Writer<'a> {
    query: &'a Query,
    names: &'a ExportedNames,
    /// For each place, a lesser one of the same type.
    links: FxHashMap<Place, Place>,
    /// The number of the rule in hand, its variables' names, and where it is written.
    rule: usize,
    variables: Vec<String>,
    span: Span,
    /// The arity and the rules of each [`Relation::Tuples`].
    tuples: Vec<(usize, String)>,
    /// How many weights have been named.
    made: usize,
}

impl Writer<'_> {
    fn name(&self, relation: Relation) -> String {
        match relation {
            Relation::Answer => "answer".into(),
            Relation::Predicate(id) => self.names.predicate(id).into(),
            Relation::Tuples(number) => format!("tuples{}", number + 1),
        }
    }

    fn root(&self, mut place: Place) -> Place {
        while let Some(&next) = self.links.get(&place) {
            place = next;
        }
        place
    }

    fn join(&mut self, one: Place, other: Place) -> Result<(), Diagnostics> {
        let (one, other) = (self.root(one), self.root(other));
        match (one.min(other), one.max(other)) {
            (Place::Number, Place::Symbol) => {
                return Err(self.refuse("a mix of numbers and symbols"));
            }
            (least, greatest) if least != greatest => drop(self.links.insert(greatest, least)),
            _ => {}
        }
        Ok(())
    }

    fn rule(&mut self, of: Relation, head: &[Expr], body: &Goal, variables: &[Variable]) -> Text {
        self.rule += 1;
        self.variables = self.names.variables(variables);
        let head = self.atom(of, head)?;
        Ok(match body {
            Goal::And(goals) if goals.is_empty() => format!("{head}.\n"),
            _ => format!("{head} :- {}.\n", self.goal(body)?),
        })
    }

    fn atom<'e>(
        &mut self,
        relation: Relation,
        arguments: impl IntoIterator<Item = &'e Expr>,
    ) -> Text {
        let each = arguments.into_iter().enumerate();
        let each = each.map(|(n, argument)| self.term_like(argument, Place::Column(relation, n)));
        let arguments = each.collect::<Result<Vec<_>, _>>()?;
        Ok(format!("{}({})", self.name(relation), arguments.join(", ")))
    }

    fn goal(&mut self, goal: &Goal) -> Text {
        if let Some(aggregate) = Aggregate::of(goal, &self.query.program) {
            return deep(|| self.aggregate(&aggregate));
        }
        let mut several = |goals: &[Goal], separator| {
            let each: Result<Vec<_>, _> = deep(|| goals.iter().map(|it| self.goal(it)).collect());
            each.map(|each| each.join(separator))
        };
        match goal {
            Goal::And(goals) if goals.is_empty() => Ok("true".into()),
            Goal::Write(_) | Goal::Newline => Ok("true".into()),
            Goal::Or(goals) if goals.is_empty() => Ok("false".into()),
            Goal::And(goals) => several(goals, ", "),
            Goal::Or(goals) => Ok(format!("({})", several(goals, " ; ")?)),
            Goal::Atom(atom) => match construct_of(&self.query.program, atom.predicate) {
                Some(construct) => Err(self.refuse(&construct.to_string())),
                None => self.atom(Relation::Predicate(atom.predicate), &atom.arguments),
            },
            Goal::Not(negation) => {
                if !negation
                    .locals
                    .iter()
                    .all(|&it| is_wildcard(it, &negation.goal))
                {
                    return Err(self.refuse("a negation with a local variable that is not `_`"));
                }
                for local in &negation.locals {
                    self.variables[local.index()] = "_".into();
                }
                let denied = deep(|| self.goal(&negation.goal))?;
                Ok(match negation.goal {
                    Goal::Atom(_) => format!("!{denied}"),
                    _ => format!("!({denied})"),
                })
            }
            Goal::Equal(
                Expr::Call(callee, sides, _),
                Expr::Construct(ConstructorId::TRUE, _),
                _,
            ) => self.test(callee, sides),
            Goal::Equal(
                Expr::Call(callee, sides, _),
                Expr::Construct(ConstructorId::FALSE, _),
                _,
            ) => Ok(format!("!({})", self.test(callee, sides)?)),
            Goal::Equal(left, right, _) => self.equation(left, right),
            _ => Err(self.refuse("this goal")),
        }
    }

    fn equation(&mut self, left: &Expr, right: &Expr) -> Text {
        let (left, place) = self.term(left)?;
        Ok(format!("{left} = {}", self.term_like(right, place)?))
    }

    fn test(&mut self, callee: &Callee, sides: &[Expr]) -> Text {
        use Builtin::{Greater, GreaterOrEqual, Less, LessOrEqual};
        match (callee, sides) {
            (Callee::Eq(_), [left, right]) => self.equation(left, right),
            (
                Callee::Builtin(it @ (Less | LessOrEqual | Greater | GreaterOrEqual)),
                [left, right],
            ) => {
                let (left, right) = (self.number(left)?, self.number(right)?);
                Ok(format!(
                    "{left} {} {right}",
                    symbol(*it).replace("=<", "<=")
                ))
            }
            _ => Err(self.refuse("this condition")),
        }
    }

    fn number(&mut self, expr: &Expr) -> Text {
        self.term_like(expr, Place::Number)
    }

    fn term_like(&mut self, expr: &Expr, place: Place) -> Text {
        let (text, own) = deep(|| self.term(expr))?;
        self.join(own, place).map(|()| text)
    }

    fn term(&mut self, expr: &Expr) -> Result<(String, Place), Diagnostics> {
        let program = &self.query.program;
        let number = match expr {
            Expr::Variable(id) => {
                return Ok((
                    self.variables[id.index()].clone(),
                    Place::Variable(self.rule, *id),
                ));
            }
            Expr::Construct(id, fields) if fields.is_empty() => {
                let name = &program[*id].name;
                if name.contains(char::is_control) {
                    return Err(self.refuse("a name with a control character"));
                }
                let escaped = name.replace('\\', r"\\").replace('"', "\\\"");
                return Ok((format!("\"{escaped}\""), Place::Symbol));
            }
            Expr::Construct(..) => return Err(self.refuse("a compound term")),
            Expr::Integer(value) if i32::try_from(value).is_ok() => value.to_string(),
            Expr::Integer(_) => return Err(self.refuse("an integer of more than 32 bits")),
            Expr::Call(Callee::Builtin(operation), operands, _) => {
                self.arithmetic(*operation, operands)?
            }
            Expr::Call(Callee::Defined(id, _), ..) => match library_call(expr, program) {
                Some(("int32", [checked])) => self.number(checked)?,
                Some(("divide", [left, right])) => self.infix(left, "/", right)?,
                Some(("remainder", [left, right])) => self.infix(left, "%", right)?,
                Some(("//", [left, right])) if is_divisor(right) => self.infix(left, "/", right)?,
                Some(("rem", [left, right])) if is_divisor(right) => {
                    self.infix(left, "%", right)?
                }
                Some(("power", [left, right])) => self.infix(left, "^", right)?,
                Some((r"/\", [left, right])) => self.infix(left, "band", right)?,
                Some((r"\/", [left, right])) => self.infix(left, "bor", right)?,
                Some(("xor", [left, right])) => self.infix(left, "bxor", right)?,
                Some((name @ ("min" | "max"), [left, right])) => {
                    format!("{name}({}, {})", self.number(left)?, self.number(right)?)
                }
                _ => {
                    return Err(
                        self.refuse(&format!("the function `{}`", program[*id].indicator()))
                    );
                }
            },
            Expr::SetOf(_) => return Err(self.refuse("`setof`, whose value is a sorted list,")),
            _ => return Err(self.refuse("this expression")),
        };
        Ok((number, Place::Number))
    }

    fn infix(&mut self, left: &Expr, operator: &str, right: &Expr) -> Text {
        Ok(format!(
            "({} {operator} {})",
            self.number(left)?,
            self.number(right)?
        ))
    }

    /// Soufflé's `/` and `%` round towards zero, and it dies on a divisor of zero.
    fn arithmetic(&mut self, operation: Builtin, operands: &[Expr]) -> Text {
        use Builtin::{Abs, Add, Divide, Modulo, Multiply, Subtract};
        match (operation, operands) {
            (Add | Subtract | Multiply, [left, right]) => {
                self.infix(left, symbol(operation), right)
            }
            (Abs, [operand @ Expr::Variable(_)]) => {
                Ok(format!("max({0}, -{0})", self.number(operand)?))
            }
            (Divide | Modulo, [left @ Expr::Variable(_), right @ Expr::Integer(by)])
                if is_divisor(right) =>
            {
                let left = self.number(left)?;
                let modulo = format!("(({left} % {by} + {by}) % {by})");
                Ok(if operation == Modulo {
                    modulo
                } else {
                    format!("(({left} - {modulo}) / {by})")
                })
            }
            _ => Err(self.refuse(&format!("this use of `{}`", operation.name()))),
        }
    }

    fn refuse(&self, construct: &str) -> Diagnostics {
        (self.query).error_at(self.span, format!("cannot export {construct} to souffle"))
    }
}

/// Whether a goal is an atom of plain arguments, just one of which is this variable.
fn is_wildcard(variable: VariableId, goal: &Goal) -> bool {
    let Goal::Atom(Atom { arguments, .. }) = goal else {
        return false;
    };
    let is_it = |argument: &&Expr| matches!(argument, Expr::Variable(id) if *id == variable);
    arguments.iter().filter(is_it).count() == 1
        && !arguments.iter().any(|it| matches!(it, Expr::Call(..)))
}

/// Whether this is a positive constant, small enough to be added to a remainder.
fn is_divisor(expr: &Expr) -> bool {
    matches!(expr, Expr::Integer(by) if i32::try_from(by).is_ok_and(|by| (1..1 << 30).contains(&by)))
}
