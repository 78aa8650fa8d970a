//! [`Program`] and [`Query`].

use std::ops::Index;
use std::sync::Arc;

use super::{FrontEnd, Graph, Names, QueryFrontEnd, Vertex, Written};
use crate::core::CoreProgram;
use crate::{
    Callee, Constructor, ConstructorId, DataType, DataTypeId, Function, FunctionId, Goal,
    Predicate, PredicateId, Signature, Type, Variable, VariableId,
};

/// A checked program. Index it with an id to get the item.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) core: CoreProgram,
    pub(crate) front_end: FrontEnd,
}

macro_rules! index {
    ($id:ty => $table:ident: $item:ty) => {
        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.core.$table[id.index()]
            }
        }
    };
}

index!(DataTypeId => data_types: DataType);
index!(ConstructorId => constructors: Constructor);
index!(FunctionId => functions: Function);
index!(PredicateId => predicates: Predicate);

impl Program {
    /// Every constructor, built-in ones included, in the order of their ids.
    pub fn constructors(&self) -> impl ExactSizeIterator<Item = ConstructorId> + use<> {
        (0..self.core.constructors.len() as u32).map(ConstructorId)
    }

    /// Every data type, built-in ones included, in the order of their ids.
    pub fn data_types(&self) -> impl ExactSizeIterator<Item = DataTypeId> + use<> {
        (0..self.core.data_types.len() as u32).map(DataTypeId)
    }

    /// Every function, in the order of their ids.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = FunctionId> + use<> {
        (0..self.core.functions.len() as u32).map(FunctionId)
    }

    /// Every predicate, in the order of their ids.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = PredicateId> + use<> {
        (0..self.core.predicates.len() as u32).map(PredicateId)
    }

    /// The predicates that the user declared or gave clauses.
    pub fn written_predicates(&self) -> Vec<PredicateId> {
        let library = &self.front_end.linked.predicates;
        let library: Vec<_> = library.entries().map(|(.., id)| id).collect();
        let is_written = |id: &PredicateId| self[*id].defined && !library.contains(id);
        self.predicates().filter(is_written).collect()
    }

    /// The functions that the user declared or gave rules, and those that they rest on: one for each
    /// `let`, and what the program uses of the prelude.
    pub fn written_functions(&self) -> Vec<FunctionId> {
        // All the functions of a Prolog program are the library's.
        self.functions().filter(|_| !self.is_prolog()).collect()
    }

    /// The functions that the user declared or gave rules.
    pub fn named_functions(&self) -> Vec<FunctionId> {
        let mut functions = self.written_functions();
        functions.retain(|&id| !self.is_let(id) && !self.is_linked(id));
        functions
    }

    /// Whether a function stands for a `let`. It has one rule, whose first argument is the value.
    pub(crate) fn is_let(&self, id: FunctionId) -> bool {
        self.front_end.lets.contains(&id)
    }

    /// Whether a function comes from a library or the prelude.
    pub(crate) fn is_linked(&self, id: FunctionId) -> bool {
        self.front_end
            .linked
            .functions
            .entries()
            .any(|entry| entry.2 == id)
    }

    /// Whether a type is that of a function, or of data that can hold one.
    pub fn holds_function(&self, ty: &Type) -> bool {
        ty.parts().any(|part| match part {
            Type::Data(id, _) => self[*id].holds_function,
            _ => matches!(part, Type::Function(..)),
        })
    }

    /// What [`Type::Any`] is made of, if the program is typeless.
    pub fn signature(&self) -> Option<&Signature> {
        self.core.signature.as_ref()
    }

    /// The constructors that build the values of a type. With the integers, if
    /// [`Program::has_integers`], they give every value but those that are functions.
    pub fn constructors_of(&self, ty: &Type) -> &[ConstructorId] {
        match (ty, self.signature()) {
            (Type::Data(id, _), _) => &self[*id].constructors,
            (Type::Any, Some(signature)) => &signature.constructors,
            _ => &[],
        }
    }

    /// Whether the integers are among the values of a type.
    pub fn has_integers(&self, ty: &Type) -> bool {
        *ty == Type::Int || *ty == Type::Any && self.signature().is_some_and(|it| it.integers)
    }

    /// The types of a constructor's fields, where it builds a value of type `ty`.
    pub fn field_types(&self, id: ConstructorId, ty: &Type) -> Vec<Type> {
        let arguments: &[Type] = match ty {
            Type::Data(_, arguments) => arguments,
            _ => &[],
        };
        let fields = self[id].fields.iter();
        fields.map(|field| field.instantiate(arguments)).collect()
    }

    /// The name of what a call calls, unquoted.
    pub(crate) fn callee_name(&self, callee: &Callee) -> &str {
        match callee {
            Callee::Defined(id, _) => &self[*id].name,
            Callee::Eq(_) => "eq",
            Callee::Builtin(builtin) => builtin.name(),
        }
    }

    pub(crate) fn predicate_mut(&mut self, id: PredicateId) -> &mut Predicate {
        Arc::make_mut(&mut self.core.predicates[id.index()])
    }

    pub(crate) fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        Arc::make_mut(&mut self.core.functions[id.index()])
    }

    pub(crate) fn names(&self) -> &Names {
        &self.front_end.names
    }

    pub(crate) fn written(&self) -> &Written {
        &self.front_end.written
    }

    pub(crate) fn graph(&self) -> &Graph<Vertex> {
        &self.front_end.graph
    }

    /// The language that it was read as.
    pub fn dialect(&self) -> crate::Dialect {
        match self.written().rule_set {
            Some(dialect) => dialect,
            None if self.is_prolog() => crate::Dialect::Prolog,
            None => crate::Dialect::Phi,
        }
    }

    /// Whether its goals are read as Prolog, as they are for every dialect but phi's own.
    pub fn is_prolog(&self) -> bool {
        self.written().is_prolog
    }
}

/// A goal that can be run: all that it reaches is defined and stratified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// The program, with what the goal adds: constructors, and parts of Prolog's library.
    pub program: Arc<Program>,
    /// Every variable of the goal. Their types have no parameters.
    pub variables: Vec<Variable>,
    /// The variables that an answer gives values to, in the goal's order.
    pub shown: Vec<VariableId>,
    /// What is asked.
    pub goal: Arc<Goal>,
    pub(crate) front_end: QueryFrontEnd,
}
