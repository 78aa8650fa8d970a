//! The names of a program, and their types.

use phi_semantics::{ConstructorId, FunctionId, PredicateId, Program, Type};

use crate::console::Console;
use crate::outcome::BadInput;

/// Every predicate, function and constructor that the program's text has.
pub(super) fn all(program: &Program) -> impl Iterator<Item = &str> {
    let predicates = predicates(program).map(|id| &*program[id].name);
    let functions = functions(program).map(|id| &*program[id].name);
    let is_value =
        |id: &ConstructorId| program.signature().is_some() || program[*id].data_type.is_some();
    let constructors = program
        .constructors()
        .filter(is_value)
        .map(|id| &*program[id].name);
    predicates.chain(functions).chain(constructors)
}

pub(super) fn print_all(program: &Program, console: &Console) {
    let predicates = predicates(program).map(|id| predicate(program, id));
    let functions = functions(program).map(|id| function(program, id));
    let lines: Vec<_> = predicates.chain(functions).collect();
    if lines.is_empty() {
        console.remark("note: the program defines nothing; type a clause, or use `:load FILE`");
    }
    lines.iter().for_each(|line| console.line(line));
}

/// The declarations of a bare name, or else the type of a term.
pub(super) fn print_type(program: &Program, text: &str, console: &Console) -> Result<(), BadInput> {
    let name = text.trim_matches('\'');
    let predicates = predicates(program).filter(|&id| program[id].name == name);
    let functions = functions(program).filter(|&id| program[id].name == name);
    let constructors = program
        .constructors()
        .filter(|&id| program[id].name == name);
    let mut lines: Vec<_> = (predicates.map(|id| predicate(program, id)))
        .chain(functions.map(|id| function(program, id)))
        .chain(constructors.filter_map(|id| constructor(program, id)))
        .collect();
    if lines.is_empty() {
        // With no program, the built-in types still tell something.
        let built_in = Program::parse("<goal>", "constructors bool => true, false.")?;
        let typed = match program.signature() {
            None => program.type_of(text)?,
            Some(_) if all(program).count() > all(&built_in).count() => {
                program.type_of(text)?;
                console.remark(
                    "note: the program has no declarations, so all its terms have one type",
                );
                return Ok(());
            }
            Some(_) => built_in.type_of(text)?,
        };
        lines.push(format!("{text} : {typed}"));
    }
    lines.iter().for_each(|line| console.line(line));
    Ok(())
}

fn predicate(program: &Program, id: PredicateId) -> String {
    format!(
        "pred {}",
        applied(program, &program[id].indicator(), &program[id].parameters)
    )
}

fn function(program: &Program, id: FunctionId) -> String {
    let function = &program[id];
    let head = applied(program, &function.indicator(), &function.parameters);
    match program.signature() {
        Some(_) => format!("function {head}"),
        None => format!(
            "function {head} =>> {}",
            program.print_type(&function.result)
        ),
    }
}

/// A constructor with fields, whose bare name is no term.
fn constructor(program: &Program, id: ConstructorId) -> Option<String> {
    let own = &program[id];
    let data_type = own.data_type.filter(|_| !own.fields.is_empty())?;
    let parameters = (0..program[data_type].type_parameters).map(Type::Parameter);
    let ty = program.print_type(&Type::Data(data_type, parameters.collect()));
    Some(format!(
        "{} : {ty}",
        applied(program, &format!("{}/", own.name), &own.fields)
    ))
}

/// `name(type,type)`, or in a typeless program `name/arity`.
fn applied(program: &Program, indicator: &str, types: &[Type]) -> String {
    let name = indicator
        .rsplit_once('/')
        .map_or(indicator, |(name, _)| name);
    let types: Vec<_> = types.iter().map(|ty| program.print_type(ty)).collect();
    match program.signature() {
        Some(_) => indicator.into(),
        None if types.is_empty() => name.into(),
        None => format!("{name}({})", types.join(",")),
    }
}

fn predicates(program: &Program) -> impl Iterator<Item = PredicateId> {
    program.written_predicates().into_iter()
}

fn functions(program: &Program) -> impl Iterator<Item = FunctionId> {
    program.named_functions().into_iter()
}
