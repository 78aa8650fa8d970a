//! Terms to the types that declarations give.

use indexmap::IndexSet;

use super::Elaborator;
use super::inference::TYPE_SIZE;
use crate::read::{CONS, Kind, Name, Problem, Term, indicator};
use crate::{Span, Type, deep};

/// The type variables of one declaration.
#[derive(Default)]
pub(super) struct Parameters {
    /// Each `_` is told from the others by its place.
    names: IndexSet<(Name, Option<Span>)>,
    /// Whether a new one is an error, as it is in a constructor's field.
    pub(super) closed: bool,
}

impl Parameters {
    pub(super) fn position(&mut self, name: &Name, span: Span) -> Option<usize> {
        let key = (name.clone(), (&**name == "_").then_some(span));
        match self.closed {
            true => self.names.get_index_of(&key),
            false => Some(self.names.insert_full(key).0),
        }
    }

    pub(super) fn into_names(self) -> Vec<String> {
        self.names
            .iter()
            .map(|(name, _)| name.to_string())
            .collect()
    }
}

impl Elaborator<'_> {
    pub(super) fn types(&mut self, terms: &[Term], parameters: &mut Parameters) -> Vec<Type> {
        terms.iter().map(|term| self.ty(term, parameters)).collect()
    }

    pub(super) fn ty(&mut self, term: &Term, parameters: &mut Parameters) -> Type {
        if term.subterms().nth(TYPE_SIZE).is_some() {
            let message = format!("this type has more than {TYPE_SIZE} symbols");
            self.problems.push(Problem::error(term.span, message));
            return Type::Any;
        }
        self.small_type(term, parameters)
    }

    fn small_type(&mut self, term: &Term, parameters: &mut Parameters) -> Type {
        let mut inner = |this: &mut Self, term| deep(|| this.small_type(term, parameters));
        let problem = match (&term.kind, term.functor()) {
            (Kind::Variable(name), _) => match parameters.position(name, term.span) {
                Some(position) => return Type::Parameter(position),
                None => {
                    let message = format!("`{name}` is not a parameter of the type being declared");
                    Problem::error(term.span, message)
                }
            },
            (_, Some(("int", []))) => return Type::Int,
            (_, Some(("=>>", [arguments, result]))) => match arguments.as_list() {
                Some(arguments) => {
                    let arguments = arguments
                        .into_iter()
                        .map(|term| inner(self, term))
                        .collect();
                    return Type::Function(arguments, Box::new(inner(self, result)));
                }
                None => malformed(term, "[type, type] =>> type"),
            },
            (_, Some((CONS, _))) => malformed(term, "list(type)"),
            (_, Some((name, arguments))) => {
                let arity = arguments.len();
                let arguments = arguments.iter().map(|term| inner(self, term)).collect();
                let mut own = self.program.names().types.get(name, arity);
                if (name, arity) == (",", 2) && (own.is_none() || self.is_in_prelude(term.span)) {
                    let pair = self.pair();
                    own = self.program[pair].data_type;
                }
                match own {
                    Some(id) => return Type::Data(id, arguments),
                    None if self.maybe_declared.contains(name) => return Type::Any,
                    None => undeclared(term.span, "type", name, arity).notes(self.advice.on_type(
                        &self.program,
                        name,
                        arity,
                    )),
                }
            }
            (_, None) => Problem::error(term.span, "expected a type, found a number"),
        };
        self.problems.push(problem);
        Type::Any
    }
}

pub(super) fn undeclared(span: Span, kind: &str, name: &str, arity: usize) -> Problem {
    let name = indicator(name, arity);
    Problem::error(span, format!("the {kind} `{name}` is not declared"))
}

pub(super) fn malformed(term: &Term, form: &str) -> Problem {
    Problem::error(term.span, format!("expected the form `{form}`"))
}
