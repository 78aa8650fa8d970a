//! Signatures for the functions and predicates that a typed program leaves undeclared.
//!
//! This is Hindley and Milner's inference: those that use one another get their types together,
//! each at one type throughout, and after all else that they use. It only proposes. Every clause
//! and rule is then checked against the result, as if that had been declared.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::Elaborator;
use super::expressions::Role;
use super::inference::TYPE_SIZE;
use super::item::Item;
use crate::Type;
use crate::program::{Edge, Graph, Polarity, Symbol, Vertex};
use crate::read::{CHOICE, Definition, Problem, Term, letter};

impl Elaborator<'_> {
    /// What a clause or rule defines.
    pub(super) fn owner(&self, definition: &Definition) -> Option<Vertex> {
        let ((name, arguments), names) = (definition.head.functor()?, self.program.names());
        match names.symbols.get(name, arguments.len()) {
            _ if !definition.is_rule => names
                .predicates
                .get(name, arguments.len())
                .map(Vertex::Predicate),
            Some(Symbol::Function(id)) => Some(Vertex::Function(id)),
            _ => None,
        }
    }

    pub(super) fn infer_signatures(&mut self, definitions: &[Definition]) {
        if self.undeclared.is_empty() {
            return;
        }
        let mut own: IndexMap<Vertex, Vec<&Definition>> = IndexMap::new();
        let (mut graph, mut used) = (Graph::default(), FxHashSet::default());
        for definition in definitions {
            let Some(from) = self.owner(definition) else {
                continue;
            };
            let is_undeclared = self.undeclared.contains(&from);
            if is_undeclared {
                own.entry(from).or_default().push(definition);
                graph.add_node(from);
            }
            let arguments = definition.head.functor().unwrap_or_default().1.iter();
            let terms = arguments.chain(&definition.body).flat_map(Term::subterms);
            for to in terms
                .flat_map(|it| self.meanings(it))
                .filter(|it| *it != from)
            {
                used.insert(to);
                if is_undeclared && self.undeclared.contains(&to) {
                    let (polarity, span) = (Polarity::Positive, definition.span);
                    graph.add_edge(Edge {
                        from,
                        to,
                        polarity,
                        span,
                    });
                }
            }
        }
        for group in graph.component_nodes() {
            self.infer(&IndexMap::from_iter(
                group.into_iter().map(|it| (it, &own[&it][..])),
            ));
        }
        for (_, definitions) in own.iter().filter(|it| !used.contains(it.0)) {
            self.warn_of_misspelling(definitions[0]);
        }
    }

    /// All that a term may call or name.
    fn meanings(&self, term: &Term) -> impl Iterator<Item = Vertex> {
        let (name, arguments) = term.functor().unwrap_or_default();
        let (name, wanted, names) = (
            if name == CHOICE { "?" } else { name },
            arguments.len(),
            self.program.names(),
        );
        let functions = names
            .symbols
            .arities(name)
            .iter()
            .filter_map(move |entry| match *entry {
                (arity, Symbol::Function(id)) if wanted == arity || wanted == 0 => {
                    Some(Vertex::Function(id))
                }
                _ => None,
            });
        functions.chain(names.predicates.get(name, wanted).map(Vertex::Predicate))
    }

    fn infer(&mut self, group: &IndexMap<Vertex, &[&Definition]>) {
        let (problems, sites, advice) = (self.problems.len(), self.sites, self.advice.clone());
        let mut item = Item::new(self, Vec::new(), group[0][0].span);
        for (&owner, definitions) in group {
            let arity = definitions[0].head.functor().unwrap_or_default().1.len();
            let types = item
                .types
                .unknowns(arity + usize::from(definitions[0].is_rule));
            item.assumed.insert(owner, types);
        }
        for (owner, definitions) in group {
            let types = item.assumed[owner].clone();
            for definition in *definitions {
                item.start_afresh();
                item.exprs(definition.head.functor().unwrap_or_default().1, &types);
                match (&definition.body, types.last()) {
                    (Some(right), Some(&ty)) if definition.is_rule => {
                        drop(item.expr(right, ty, Role::Value))
                    }
                    (Some(body), _) => drop(item.goal(body)),
                    (None, _) => {}
                }
            }
        }
        let general = |owner| {
            item.assumed[owner]
                .iter()
                .map(|&ty| item.types.generalise(ty))
                .collect()
        };
        let signatures: Vec<Option<Vec<Type>>> = group.keys().map(general).collect();
        // The check that follows finds each fault again.
        self.problems.truncate(problems);
        (self.sites, self.advice) = (sites, advice);
        for ((&owner, definitions), types) in group.iter().zip(signatures) {
            match types {
                Some(types) => self.assign(owner, &types),
                None => {
                    let message = format!("the type of this has more than {TYPE_SIZE} symbols");
                    self.problems
                        .push(Problem::error(definitions[0].head.span, message));
                }
            }
        }
    }

    /// Gives a definition the types of its arguments and its result, with their parameters numbered
    /// afresh.
    fn assign(&mut self, owner: Vertex, types: &[Type]) {
        let parameters = types
            .iter()
            .flat_map(Type::parts)
            .filter_map(|part| match part {
                Type::Parameter(position) => Some(*position),
                _ => None,
            });
        let mut parameters = IndexSet::<usize>::from_iter(parameters);
        parameters.sort_unstable();
        let renumber = |old| Type::Parameter(parameters.get_index_of(&old).unwrap_or_default());
        let numbers =
            Vec::from_iter((0..parameters.last().map_or(0, |last| last + 1)).map(renumber));
        let mut types = Vec::from_iter(types.iter().map(|ty| ty.instantiate(&numbers)));
        let names = Vec::from_iter((0..parameters.len()).map(letter));
        if let Vertex::Function(id) = owner {
            self.function_mut(id).result = types.pop().unwrap_or(Type::Any);
        }
        let takes_function = types.iter().any(|ty| self.program.holds_function(ty));
        if let Vertex::Function(id) = owner {
            let it = self.function_mut(id);
            (
                it.type_parameters,
                it.takes_function,
                it.type_names,
                it.parameters,
            ) = (names.len(), takes_function, names, types);
        } else if let Vertex::Predicate(id) = owner {
            let it = self.predicate_mut(id);
            (
                it.type_parameters,
                it.takes_function,
                it.type_names,
                it.parameters,
            ) = (names.len(), takes_function, names, types);
        }
    }

    /// A slip in a head would define something new, which nothing uses.
    fn warn_of_misspelling(&mut self, definition: &Definition) {
        let (name, arguments) = definition.head.functor().unwrap_or_default();
        let names = self.program.names();
        let predicates = names
            .predicates
            .entries()
            .map(|(name, arity, id)| (name, arity, Vertex::Predicate(id)));
        let functions = names
            .symbols
            .entries()
            .filter_map(|(name, arity, symbol)| match symbol {
                Symbol::Function(id) => Some((name, arity, Vertex::Function(id))),
                Symbol::Constructor(_) => None,
            });
        let declared = predicates
            .chain(functions)
            .filter(|it| !self.undeclared.contains(&it.2));
        if let Some(note) =
            self.advice
                .nearest(name, arguments.len(), declared.map(|it| (it.0, it.1)))
        {
            let name = crate::read::indicator(name, arguments.len());
            let message = format!("`{name}` is not declared, and no other definition uses it");
            self.problems
                .push(Problem::warning(definition.head.span, message).note(note));
        }
    }

    /// A note for the errors in a definition, if its signature was inferred.
    pub(super) fn on_inferred(&self, owner: Vertex) -> Option<String> {
        let (program, name) = (
            &self.program,
            self.undeclared.get(&owner)?.name(&self.program),
        );
        let list = |types: &[Type]| {
            Vec::from_iter(types.iter().map(|ty| program.print_type(ty))).join(",")
        };
        let ty = match owner {
            Vertex::Function(id) => format!(
                "[{}] =>> {}",
                list(&program[id].parameters),
                program.print_type(&program[id].result)
            ),
            Vertex::Predicate(id) => format!("({})", list(&program[id].parameters)),
            _ => return None,
        };
        Some(format!(
            "`{name}` is not declared, so its type was inferred: `{ty}`"
        ))
    }
}
