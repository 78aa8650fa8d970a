//! Small functions for the variables of a claim that range over functions.
//!
//! Functions cannot be listed, but data can. So a variable `F` gives way to a *table*, which has a
//! result for a few arguments and a default for all others, and the claim begins
//! `F = lambda([X..], look_up(Table, X..))`. A default is a constant or one of the arguments.

use std::borrow::Cow;
use std::sync::Arc;

use super::Implication;
use super::goals::{faults, with_its_graph};
use super::instance::ExprBuilder;
use crate::elaborate::Elaborator;
use crate::print::{Place, Printer};
use crate::{
    Builtin, Callee, ConstructorId, DataType, DataTypeId, Expr, Function, FunctionId, Goal, Head,
    Lambda, Program, Query, Rule, SiteId, Span, TermId, Terms, Type, Variable, VariableId,
};

/// The highest priority of an operand of `eq`.
const COMPARED: u16 = 649;

/// The type of the tables for one variable.
#[derive(Clone, Debug)]
pub(super) struct FunctionTable {
    /// Which input it is.
    input: usize,
    look_up: FunctionId,
    /// The positions of the arguments that `eq` can compare.
    keys: Vec<usize>,
    /// `constant(Result)`. Any constructor but this and those below is `entry(Key.., Result, Rest)`.
    constant: ConstructorId,
    /// For each position whose type is that of the result, the table that gives that argument.
    projections: Vec<(ConstructorId, usize)>,
}

impl Implication {
    /// The same claim of the functions that finite tables give. Each input that is a function
    /// becomes a table, and only the inputs are shown. A counterexample to the result is one to
    /// this claim, but the result may hold where this does not.
    ///
    /// There is none if a function is inside data, or is the result of another.
    #[doc(hidden)]
    #[must_use]
    pub fn with_function_tables(&self) -> Option<Self> {
        let query = &self.violation;
        let (base, span) = (&*query.program, query.span());
        let mut elaborator = Elaborator::new(Cow::Borrowed(base));
        let (mut variables, mut sites) = (query.variables.clone(), query.front_end.sites);
        let mut shown = query.shown[..self.inputs].to_vec();
        let (mut tables, mut equations) = (Vec::new(), Vec::new());
        for (input, id) in shown.iter_mut().enumerate() {
            let Variable { name, ty } = variables[id.index()].clone();
            let (parameters, result) = match &ty {
                Type::Function(all, result) if !base.holds_function(result) => (all, &**result),
                _ if base.holds_function(&ty) => return None,
                _ => continue,
            };
            let (table, data) = declare(&mut elaborator, input, parameters, result, span);
            let stand_in = Variable::add_anonymous(&mut variables, data);
            variables[stand_in.index()].name = name;
            let bound = fresh(&mut variables, parameters);
            let lambda = Lambda {
                site: SiteId(sites),
                captured: vec![stand_in],
                body: call(table.look_up, Expr::Variable(stand_in), &bound, span),
                parameters: bound,
            };
            sites += 1;
            let lambda = Expr::Lambda(Box::new(lambda));
            equations.push(Goal::Equal(Expr::Variable(*id), lambda, ty));
            tables.push(table);
            *id = stand_in;
        }
        let program = Arc::new(with_its_graph(elaborator.program.into_owned(), base));
        let [premise, violation] = [&self.premise, &self.violation].map(|query| {
            let goal = Goal::And([&equations[..], &[Goal::clone(&query.goal)]].concat());
            let mut query = query.clone();
            query.front_end.sites = sites;
            query.front_end.graph = Arc::new(faults(&program, &goal, span).0);
            (query.program, query.goal) = (program.clone(), Arc::new(goal));
            (query.variables, query.shown) = (variables.clone(), shown.clone());
            query
        });
        Some(Self {
            premise,
            violation,
            inputs: self.inputs,
            tables,
        })
    }

    /// The violation with these values for the variables shown. A ground table becomes a function
    /// of the program, since the oracle's universe holds no `lambda` that captures anything.
    #[doc(hidden)]
    pub fn instance(&self, terms: &Terms, values: &[TermId]) -> Option<Query> {
        let mut query = self.violation.clone();
        if let Goal::And(goals) = &*self.violation.goal
            && !self.tables.is_empty()
        {
            let (base, span) = (&*self.violation.program, query.span());
            let (mut elaborator, mut goals) = (Elaborator::new(Cow::Borrowed(base)), goals.clone());
            for (table, equation) in self.tables.iter().zip(&mut goals) {
                let function = table.function(base, terms, values[table.input], span);
                if let (Some(function), Goal::Equal(_, value, _)) = (function, equation) {
                    let id = elaborator.add_nameless_function(function);
                    *value = Expr::Reference(Callee::Defined(id, Vec::new()));
                }
            }
            query.program = Arc::new(with_its_graph(elaborator.program.into_owned(), base));
            query.goal = Arc::new(Goal::And(goals));
            query.front_end.graph = Arc::new(faults(&query.program, &query.goal, span).0);
        }
        query.instance(terms, values)
    }

    /// The value of each input as an answer prints it, and a table as the `lambda` that it stands for.
    #[doc(hidden)]
    pub fn print_inputs(&self, terms: &Terms, values: &[TermId]) -> Vec<String> {
        let mut printed = self.violation.print_values(terms, &values[..self.inputs]);
        for table in &self.tables {
            printed[table.input] = table.print(&self.violation.program, terms, values[table.input]);
        }
        printed
    }
}

/// Adds a type of tables, and the function that looks arguments up in one.
fn declare(
    elaborator: &mut Elaborator,
    input: usize,
    parameters: &[Type],
    result: &Type,
    span: Span,
) -> (FunctionTable, Type) {
    let program = elaborator.program.to_mut();
    let id = DataTypeId(program.core.data_types.len() as u32);
    let look_up = FunctionId(program.core.functions.len() as u32);
    let positions = 0..parameters.len();
    let is_key = |at: &usize| !program.holds_function(&parameters[*at]);
    let keys: Vec<_> = positions.clone().filter(is_key).collect();
    program.core.data_types.push(DataType {
        name: "table".into(),
        type_parameters: 0,
        constructors: Vec::new(),
        is_empty: false,
        holds_function: false,
    });
    let data = Type::Data(id, Vec::new());

    // Adds a constructor, with the rule `look_up(constructor(Field..), X..) ->> right`.
    let mut rules = Vec::new();
    let mut case =
        |name, types: Vec<Type>, right: &dyn Fn(&[VariableId], &[VariableId]) -> Expr| {
            let mut variables = Vec::new();
            let (fields, arguments) = (
                fresh(&mut variables, &types),
                fresh(&mut variables, parameters),
            );
            let constructor = elaborator.add_nameless_constructor(name, types, Some(id));
            let pattern = Expr::Construct(constructor, occurrences(&fields));
            let left = [vec![pattern], occurrences(&arguments)].concat();
            rules.push(Rule::new(variables, left, right(&fields, &arguments), span));
            constructor
        };
    let constant = case("constant", vec![result.clone()], &|fields, _| {
        Expr::Variable(fields[0])
    });
    let projections = positions.filter(|&at| parameters[at] == *result).map(|at| {
        let argument = |_: &[VariableId], arguments: &[VariableId]| Expr::Variable(arguments[at]);
        (case("argument", Vec::new(), &argument), at)
    });
    let projections = projections.collect();
    if !keys.is_empty() {
        let types = keys.iter().map(|&at| parameters[at].clone());
        let types = types.chain([result.clone(), data.clone()]).collect();
        case("entry", types, &|fields, arguments| {
            let rest = Expr::Variable(fields[keys.len() + 1]);
            let rest = call(look_up, rest, arguments, span);
            let test = |(&at, &key): (&usize, &VariableId)| {
                let eq = Callee::Eq(parameters[at].clone());
                Expr::Call(eq, occurrences(&[arguments[at], key]), span)
            };
            let both = |a, b| Expr::Call(Callee::Builtin(Builtin::And), vec![a, b], span);
            let matches = keys.iter().zip(fields).map(test).reduce(both);
            let branches = [Expr::Variable(fields[keys.len()]), rest];
            let parts = matches.into_iter().chain(branches).collect();
            Expr::Call(Callee::Builtin(Builtin::If), parts, span)
        });
    }
    let types = [std::slice::from_ref(&data), parameters].concat();
    let mut function = Function::new("look_up", types, result.clone(), span);
    function.rules = rules;
    elaborator.add_nameless_function(function);
    let table = FunctionTable {
        input,
        look_up,
        keys,
        constant,
        projections,
    };
    (table, data)
}

fn fresh(variables: &mut Vec<Variable>, types: &[Type]) -> Vec<VariableId> {
    let add = |ty: &Type| Variable::add_anonymous(variables, ty.clone());
    types.iter().map(add).collect()
}

fn occurrences(variables: &[VariableId]) -> Vec<Expr> {
    variables.iter().copied().map(Expr::Variable).collect()
}

fn call(look_up: FunctionId, table: Expr, arguments: &[VariableId], span: Span) -> Expr {
    let arguments = [vec![table], occurrences(arguments)].concat();
    Expr::Call(Callee::Defined(look_up, Vec::new()), arguments, span)
}

impl FunctionTable {
    /// `f(X..) ->> look_up(table, X..)`, if the table is ground.
    fn function(
        &self,
        program: &Program,
        terms: &Terms,
        table: TermId,
        span: Span,
    ) -> Option<Function> {
        let look_up = &program[self.look_up];
        let (data, parameters) = look_up.parameters.split_first()?;
        let mut variables = Vec::new();
        let arguments = fresh(&mut variables, parameters);
        let table = ExprBuilder::new(program, terms, &mut variables).expr(table, data)?;
        let is_ground = variables.len() == arguments.len();
        let right = call(self.look_up, table, &arguments, span);
        let mut function =
            Function::new("table", parameters.to_vec(), look_up.result.clone(), span);
        function.rules = vec![Rule::new(variables, occurrences(&arguments), right, span)];
        is_ground.then_some(function)
    }

    /// `lambda([X1], if X1 eq 0 then 1 else X1)`.
    fn print(&self, program: &Program, terms: &Terms, mut table: TermId) -> String {
        let mut printer = Printer::new(program, None, terms);
        let mut value = |term| {
            printer.term(term, Place::Right(COMPARED));
            printer.take()
        };
        let mut names = vec![String::from("_"); program[self.look_up].parameters.len() - 1];
        let mut name = |at: usize| {
            names[at] = format!("X{}", at + 1);
            names[at].clone()
        };
        let mut body = String::new();
        let default = loop {
            let (&Head::Constructor(id), fields) = (terms.head(table), terms.arguments(table))
            else {
                break value(table);
            };
            if id == self.constant {
                break value(fields[0]);
            }
            if let Some(&(_, at)) = self.projections.iter().find(|it| it.0 == id) {
                break name(at);
            }
            let tests = self.keys.iter().zip(fields);
            let tests = tests.map(|(&at, &key)| format!("{} eq {}", name(at), value(key)));
            let tests = tests.collect::<Vec<_>>().join(" and ");
            body += &format!("if {tests} then {} else ", value(fields[self.keys.len()]));
            table = fields[self.keys.len() + 1];
        };
        format!("lambda([{}], {body}{default})", names.join(","))
    }
}
