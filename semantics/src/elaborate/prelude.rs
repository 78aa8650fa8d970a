//! What a program has without declaring it: pairs, and with `include(prelude)` the prelude.
//!
//! Each joins the program at its first use, so what is not used is in no model, export or analysis.
//! The program's own names come first, and the prelude goes on using its own.

use super::Elaborator;
use super::declared_types::Parameters;
use super::item::Item;
use crate::program::Symbol;
use crate::read::{Prelude, Term};
use crate::{ConstructorId, Function, FunctionId, Predicate, PredicateId, Span, Type};

fn is_of(head: &Term, name: &str, arity: usize) -> bool {
    head.functor()
        .is_some_and(|(own, arguments)| (own, arguments.len()) == (name, arity))
}

/// The head and the result of each function that is declared.
fn functions(prelude: &Prelude) -> impl Iterator<Item = (&Term, &Term)> {
    prelude
        .functions
        .iter()
        .filter_map(|term| match term.functor()? {
            (_, [head, result]) => Some((head, result)),
            _ => None,
        })
}

impl Item<'_, '_> {
    /// What a name in an expression stands for, unless it is built in or new.
    pub(super) fn symbol(&mut self, name: &str, arity: usize) -> Option<Symbol> {
        let is_visible = |symbol: &Symbol| {
            !self.outer.is_in_prelude(self.span)
                || matches!(*symbol, Symbol::Constructor(id) if id <= ConstructorId::CONS)
        };
        let own = self
            .outer
            .program
            .names()
            .symbols
            .get(name, arity)
            .filter(is_visible);
        own.or_else(|| {
            self.outer
                .prelude_function(name, arity)
                .map(Symbol::Function)
        })
    }

    /// The predicate that a goal calls, unless the program has a function of that name instead.
    pub(super) fn predicate(&mut self, name: &str, arity: usize) -> Option<PredicateId> {
        let names = self.outer.program.names();
        match (
            names.predicates.get(name, arity),
            names.symbols.get(name, arity),
        ) {
            _ if self.outer.is_in_prelude(self.span) => self.outer.prelude_predicate(name, arity),
            (None, None | Some(Symbol::Constructor(_))) => {
                self.outer.prelude_predicate(name, arity)
            }
            (own, _) => own,
        }
    }
}

impl Elaborator<'_> {
    pub(super) fn is_in_prelude(&self, span: Span) -> bool {
        (self.program.written().prelude.as_ref()).is_some_and(|it| it.source == span.source)
    }

    /// The constructor of `(A,B)`.
    pub(super) fn pair(&mut self) -> ConstructorId {
        if let Some(id) = self.program.front_end.pair {
            return id;
        }
        let id = match self.program.names().symbols.get(",", 2) {
            _ if !self.is_typeless() => {
                let ty = self.add_nameless_data_type(",", 2);
                self.add_nameless_constructor(
                    ",",
                    vec![Type::Parameter(0), Type::Parameter(1)],
                    Some(ty),
                )
            }
            Some(Symbol::Constructor(id)) => id,
            Some(Symbol::Function(_)) => {
                self.add_nameless_constructor(",", vec![Type::Any; 2], None)
            }
            None => self.add_constructor(",", vec![Type::Any; 2], None),
        };
        self.program.to_mut().front_end.pair = Some(id);
        id
    }

    /// Adds the prelude's data types whose names are free. Their constructors have no names yet.
    pub(super) fn prelude_types(&mut self) -> Vec<ConstructorId> {
        let (written, mut added) = (self.program.front_end.written.clone(), Vec::new());
        let prelude = written.prelude.iter().filter(|_| !self.is_typeless());
        for declaration in Vec::from_iter(prelude.flat_map(|it| &it.data_types)) {
            let Ok(mut ty) = self.declare_type(declaration) else {
                continue;
            };
            for (name, fields) in ty
                .constructors
                .operands(",")
                .into_iter()
                .filter_map(Term::functor)
            {
                let fields = self.types(fields, &mut ty.parameters);
                added.push(self.add_nameless_constructor(name, fields, Some(ty.id)));
            }
        }
        added
    }

    /// Gives constructors their names, where the program has not taken those.
    pub(super) fn name_constructors(&mut self, constructors: Vec<ConstructorId>) {
        for id in constructors {
            let (name, arity) = (self.program[id].name.clone(), self.program[id].fields.len());
            let symbols = &mut self.program.to_mut().front_end.names.symbols;
            if symbols.get(&name, arity).is_none() {
                symbols.insert(&name, arity, Symbol::Constructor(id));
            }
        }
    }

    /// The arity of the prelude's function of this name.
    pub(super) fn prelude_arity(&self, name: &str) -> Option<usize> {
        let mut heads =
            functions(self.program.written().prelude.as_ref()?).filter_map(|it| it.0.functor());
        heads.find(|head| head.0 == name).map(|head| head.1.len())
    }

    pub(super) fn prelude_function(&mut self, name: &str, arity: usize) -> Option<FunctionId> {
        self.prelude_arity(name).filter(|&own| own == arity)?;
        if let Some(id) = self.program.front_end.linked.functions.get(name, arity) {
            return Some(id);
        }
        let written = self.program.front_end.written.clone();
        let prelude = written.prelude.as_ref()?;
        let (head, result) = functions(prelude).find(|it| is_of(it.0, name, arity))?;
        let (mut types, type_names) =
            self.prelude_signature(head.functor()?.1.iter().chain([result]));
        let (result, is_taken) = (
            types.pop()?,
            self.program.names().symbols.get(name, arity).is_some(),
        );
        let mut function = Function::new(&shown(name, is_taken), types, result, head.span);
        function.type_names = type_names;
        let id = self.add_nameless_function(function);
        (self.program.to_mut().front_end.linked.functions).insert(name, arity, id);
        for rule in prelude
            .definitions
            .iter()
            .filter(|it| is_of(&it.head, name, arity))
        {
            self.rule(id, rule.head.functor()?.1, rule.body.as_ref()?, rule.span);
        }
        Some(id)
    }

    fn prelude_predicate(&mut self, name: &str, arity: usize) -> Option<PredicateId> {
        let written = self.program.front_end.written.clone();
        let prelude = written.prelude.as_ref()?;
        if let Some(id) = self.program.front_end.linked.predicates.get(name, arity) {
            return Some(id);
        }
        let head = prelude
            .predicates
            .iter()
            .find(|it| is_of(it, name, arity))?;
        let (types, type_names) = self.prelude_signature(head.functor()?.1.iter());
        let mut predicate = Predicate::new(name, types);
        predicate.type_names = type_names;
        let id = self.add_nameless_predicate(predicate);
        (self.program.to_mut().front_end.linked.predicates).insert(name, arity, id);
        for clause in prelude
            .definitions
            .iter()
            .filter(|it| is_of(&it.head, name, arity))
        {
            self.clause(
                id,
                clause.head.functor()?.1,
                clause.body.as_ref(),
                clause.span,
            );
        }
        Some(id)
    }

    /// The types that are written, and the names of their parameters.
    fn prelude_signature<'t>(
        &mut self,
        terms: impl Iterator<Item = &'t Term>,
    ) -> (Vec<Type>, Vec<String>) {
        let mut parameters = Parameters::default();
        let types = terms.map(|term| match self.is_typeless() {
            true => Type::Any,
            false => self.ty(term, &mut parameters),
        });
        (types.collect(), parameters.into_names())
    }
}

/// A derivation must not show two functions under one name.
fn shown(name: &str, is_taken: bool) -> String {
    format!("{}{name}", if is_taken { "prelude:" } else { "" })
}
