//! Declarations: gives every name its meaning before any clause or rule is looked at.

use rustc_hash::FxHashMap;

use super::Elaborator;
use super::declared_types::{Parameters, malformed, undeclared};
use super::inhabited::empty_types;
use crate::program::{Symbol, is_control};
use crate::read::{
    CHOICE, CONS, Definition, Items, LET, Mark, Marked, NIL, Problem, Term, indicator,
};
use crate::{DataType, DataTypeId, Function, Predicate, Type};

/// A data type whose name is known and whose constructors are still to be read.
pub(super) struct PendingType<'a> {
    pub(super) id: DataTypeId,
    head: &'a Term,
    pub(super) parameters: Parameters,
    pub(super) constructors: &'a Term,
}

impl Elaborator<'_> {
    pub(super) fn declare(&mut self, items: &Items) {
        self.built_in_types();
        let mut pending = Vec::new();
        for term in &items.data_types {
            let outcome = self.declare_type(term).map(|ty| pending.push(ty));
            self.report(term, outcome);
        }
        let unnamed = self.prelude_types();
        let heads: FxHashMap<_, _> = pending.iter().map(|ty| (ty.id, ty.head)).collect();
        pending.into_iter().for_each(|ty| self.constructors(ty));
        self.warn_of_empty_types(&heads);
        self.mark_function_holders();
        for term in &items.functions {
            let outcome = self.declare_function(term);
            self.report(term, outcome);
        }
        for term in &items.predicates {
            let outcome = self.declare_predicate(term);
            self.report(term, outcome);
        }
        for definition in &items.definitions {
            let outcome = self.declare_implicitly(definition);
            self.problems.extend(outcome.err());
        }
        self.name_constructors(unnamed);
        // A `table` may come before the `dynamic` that declares its predicate.
        let is_tabled = |marked: &&Marked| matches!(marked.2, Mark::Tabled);
        let (tabled, dynamic): (Vec<_>, Vec<_>) = items.marks.iter().partition(is_tabled);
        for marked in dynamic.into_iter().chain(tabled) {
            self.directive(marked);
        }
    }

    fn report(&mut self, declaration: &Term, outcome: Result<(), Problem>) {
        if let Err(problem) = outcome {
            self.problems.push(problem);
            self.maybe_declared.add(declaration);
        }
    }

    pub(crate) fn built_in_types(&mut self) {
        let bool = self.add_data_type("bool", 0);
        let list = self.add_data_type("list", 1);
        let typed = !self.is_typeless();
        let element = Type::Parameter(0);
        let fields = match typed {
            true => vec![element.clone(), Type::Data(list, vec![element])],
            false => vec![Type::Any; 2],
        };
        self.add_constructor("true", Vec::new(), typed.then_some(bool));
        self.add_constructor("false", Vec::new(), typed.then_some(bool));
        self.add_constructor(NIL, Vec::new(), typed.then_some(list));
        self.add_constructor(CONS, fields, typed.then_some(list));
    }

    fn add_data_type(&mut self, name: &str, type_parameters: usize) -> DataTypeId {
        let id = self.add_nameless_data_type(name, type_parameters);
        (self.program.to_mut().front_end.names.types).insert(name, type_parameters, id);
        id
    }

    pub(super) fn add_nameless_data_type(
        &mut self,
        name: &str,
        type_parameters: usize,
    ) -> DataTypeId {
        let program = self.program.to_mut();
        let id = DataTypeId(program.core.data_types.len() as u32);
        program.core.data_types.push(DataType {
            is_empty: false,
            name: name.into(),
            type_parameters,
            constructors: Vec::new(),
            holds_function: false,
        });
        id
    }

    pub(super) fn declare_type<'t>(&mut self, term: &'t Term) -> Result<PendingType<'t>, Problem> {
        let Some(("=>", [head, constructors])) = term.functor() else {
            return Err(malformed(term, "constructors type => c1, c2(type)."));
        };
        let (name, arguments) = named(head, "a type")?;
        let mut parameters = Parameters::default();
        for (position, argument) in arguments.iter().enumerate() {
            let variable = argument.as_variable();
            if variable.and_then(|name| parameters.position(name, argument.span)) != Some(position)
            {
                let message = "the parameters of a type are distinct variables";
                return Err(Problem::error(argument.span, message));
            }
        }
        parameters.closed = true;
        let id = match self.program.names().types.get(name, arguments.len()) {
            Some(id @ (DataTypeId::BOOL | DataTypeId::LIST)) => id,
            Some(_) => return Err(twice(head, "the type")),
            None if head.as_atom() == Some("int") => {
                return Err(Problem::error(head.span, "the type `int` is built in"));
            }
            None => self.add_data_type(name, arguments.len()),
        };
        Ok(PendingType {
            id,
            head,
            parameters,
            constructors,
        })
    }

    fn constructors(&mut self, mut ty: PendingType) {
        if matches!(ty.id, DataTypeId::BOOL | DataTypeId::LIST) {
            let outcome = self.redeclaration(&mut ty);
            return self.report(ty.constructors, outcome);
        }
        for term in ty.constructors.operands(",") {
            let outcome = self
                .new_symbol(term, "a constructor")
                .map(|(name, fields)| {
                    let fields = self.types(fields, &mut ty.parameters);
                    self.add_constructor(name, fields, Some(ty.id));
                });
            self.report(term, outcome);
        }
    }

    fn warn_of_empty_types(&mut self, heads: &FxHashMap<DataTypeId, &Term>) {
        for id in empty_types(&self.program) {
            // In a typeless program even `bool` has no constructors.
            let Some(head) = heads.get(&id) else { continue };
            self.program.to_mut().core.data_types[id.index()].is_empty = true;
            let message = format!("the type `{}` has no finite value", self.program[id].name);
            let note = "values are finite, so an unknown of this type stands for nothing";
            (self.problems).push(Problem::warning(head.span, message).note(note));
        }
    }

    /// `bool` and `list` may be declared again, just as they are.
    fn redeclaration(&mut self, ty: &mut PendingType) -> Result<(), Problem> {
        let mut declared = Vec::new();
        for term in ty.constructors.operands(",") {
            let (name, fields) = named(term, "a constructor")?;
            declared.push((name, self.types(fields, &mut ty.parameters)));
        }
        let DataType {
            name, constructors, ..
        } = &self.program[ty.id];
        let mut built_in = constructors.iter().map(|&id| &self.program[id]);
        if declared.len() == built_in.len()
            && built_in.all(|own| declared.contains(&(&own.name, own.fields.clone())))
        {
            return Ok(());
        }
        let message = format!("the type `{name}` is built in, with other constructors");
        Err(Problem::error(ty.constructors.span, message))
    }

    /// A data type holds a function if a field is one, or is of a type that holds one.
    fn mark_function_holders(&mut self) {
        let program = self.program.to_mut();
        let mut containers = vec![Vec::new(); program.core.data_types.len()];
        let mut pending = Vec::new();
        for constructor in &program.core.constructors {
            for part in constructor.fields.iter().flat_map(Type::parts) {
                match part {
                    Type::Function(..) => pending.extend(constructor.data_type),
                    Type::Data(id, _) => containers[id.index()].extend(constructor.data_type),
                    _ => {}
                }
            }
        }
        while let Some(id) = pending.pop() {
            program.core.data_types[id.index()].holds_function = true;
            pending.append(&mut containers[id.index()]);
        }
    }

    fn declare_function(&mut self, term: &Term) -> Result<(), Problem> {
        let Some(("=>>", [head, result])) = term.functor() else {
            return Err(malformed(term, "function name(type, type) =>> type."));
        };
        let (name, arguments) = self.new_symbol(head, "a function")?;
        let mut parameters = Parameters::default();
        let arguments = self.types(arguments, &mut parameters);
        let result = self.ty(result, &mut parameters);
        let mut function = Function::new(name, arguments, result, head.span);
        function.type_names = parameters.into_names();
        self.add_function(function);
        Ok(())
    }

    fn declare_predicate(&mut self, term: &Term) -> Result<(), Problem> {
        let (name, arguments) = predicate_head(term)?;
        match (name, arguments) {
            ("=>>", [_, _]) => return Err(malformed(term, "pred name(type, type).")),
            ("/", [_, arity]) if arity.as_natural().is_some() => {
                return Err(malformed(term, "pred name(type, type)."));
            }
            _ if (self.program.names().predicates.get(name, arguments.len())).is_some() => {
                return Err(twice(term, "the predicate"));
            }
            _ => {}
        }
        let mut parameters = Parameters::default();
        let mut predicate = Predicate::new(name, self.types(arguments, &mut parameters));
        predicate.type_names = parameters.into_names();
        self.add_predicate(predicate);
        Ok(())
    }

    /// Makes what a clause or rule defines known, if no declaration has.
    fn declare_implicitly(&mut self, definition: &Definition) -> Result<(), Problem> {
        let head = &definition.head;
        let (name, arguments) = match definition.is_rule {
            true => named(head, "a function")?,
            false => predicate_head(head)?,
        };
        let arity = arguments.len();
        let untyped = || vec![Type::Any; arity];
        let names = self.program.names();
        if definition.is_rule {
            match names.symbols.get(name, arity) {
                Some(Symbol::Function(_)) => return Ok(()),
                Some(Symbol::Constructor(_)) => {
                    let name = indicator(name, arity);
                    let message = format!("`{name}` is a constructor, so it can have no rules");
                    return Err(Problem::error(head.span, message));
                }
                None => self.add_function(Function::new(name, untyped(), Type::Any, head.span)),
            }
        } else if names.predicates.get(name, arity).is_some() {
            return Ok(());
        } else {
            self.add_untyped(name, arity, true);
        }
        if !self.is_typeless() && !self.maybe_declared.contains(name) {
            self.undeclared.extend(self.owner(definition));
        }
        Ok(())
    }

    /// Obeys `table name/arity`, or else `dynamic name/arity`.
    fn directive(&mut self, &(ref name, arity, ref mark, span): &Marked) {
        let tabled = matches!(mark, Mark::Tabled);
        match self.program.names().predicates.get(name, arity) {
            Some(id) => self.predicate_mut(id).tabled |= tabled,
            None if self.is_typeless() && !tabled && !is_control(name, arity) => {
                self.add_untyped(name, arity, true);
            }
            None if self.maybe_declared.contains(name) => {}
            None => (self.problems).push(undeclared(span, "predicate", name, arity)),
        }
    }

    fn new_symbol<'t>(&self, term: &'t Term, what: &str) -> Result<(&'t str, &'t [Term]), Problem> {
        let (name, arguments) = named(term, what)?;
        match self.program.names().symbols.get(name, arguments.len()) {
            None => Ok((name, arguments)),
            Some(Symbol::Function(_)) => Err(twice(term, "the function")),
            Some(Symbol::Constructor(id)) => {
                let owner = self.program[id].data_type.map(|id| &self.program[id].name);
                let note = owner.map(|owner| format!("it is a constructor of `{owner}`"));
                Err(twice(term, "the name").notes(note))
            }
        }
    }
}

fn named<'t>(term: &'t Term, what: &str) -> Result<(&'t str, &'t [Term]), Problem> {
    let missing = || Problem::error(term.span, format!("expected the name of {what}"));
    let is_name = |&(name, _): &(&str, _)| name != LET && name != CHOICE;
    term.functor().filter(is_name).ok_or_else(missing)
}

fn predicate_head(term: &Term) -> Result<(&str, &[Term]), Problem> {
    let (name, arguments) = named(term, "a predicate")?;
    let note = match (name, arguments.len()) {
        ("=", 2) => Some("a function is defined by rules: `f(X) ->> Value.`"),
        (",", 2) => Some("a clause has one conclusion, and ends with a full stop"),
        (CONS, 2) | (":-" | "->>", 2) => None,
        (name, arity) if is_control(name, arity) => None,
        _ => return Ok((name, arguments)),
    };
    let name = indicator(name, arguments.len());
    let message = format!("`{name}` is built in, and cannot be defined as a predicate");
    Err(Problem::error(term.span, message).notes(note))
}

fn twice(term: &Term, what: &str) -> Problem {
    let (name, arguments) = term.functor().unwrap_or_default();
    let name = indicator(name, arguments.len());
    Problem::error(term.span, format!("{what} `{name}` is already declared"))
}
