//! Types and signatures, as far as a generator needs them.

use super::term::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    /// A signature's first or second type parameter.
    Parameter(usize),
    Named(&'static str, Vec<Type>),
    Function(Vec<Type>, Box<Type>),
}

pub(super) const INT: Type = Type::Named("int", Vec::new());
pub(super) const BOOL: Type = Type::Named("bool", Vec::new());
/// The type of constants that every program has.
pub(super) const ITEM: Type = Type::Named("item", Vec::new());
/// Stands as the result of a predicate.
pub(super) const GOAL: Type = Type::Named("goal", Vec::new());

/// A type for each type parameter that has one so far.
pub(super) type Instantiation = [Option<Type>; 2];

impl Type {
    pub(super) fn list(element: Type) -> Self {
        Self::Named("list", vec![element])
    }

    pub(super) fn holds_function(&self) -> bool {
        match self {
            Self::Parameter(_) => false,
            Self::Named(_, arguments) => arguments.iter().any(Self::holds_function),
            Self::Function(..) => true,
        }
    }

    /// Whether it holds no function and no type parameter.
    pub(super) fn is_plain(&self) -> bool {
        matches!(self, Self::Named(_, arguments) if arguments.iter().all(Self::is_plain))
    }

    /// Whether its values have no parts.
    pub(super) fn is_flat(&self) -> bool {
        [INT, BOOL, ITEM].contains(self)
    }

    /// Extends `given` so that this type becomes `wanted`, if it can.
    pub(super) fn matches(&self, wanted: &Type, given: &mut Instantiation) -> bool {
        let mut all = |own: &[Type], other: &[Type]| {
            own.len() == other.len() && own.iter().zip(other).all(|(a, b)| a.matches(b, given))
        };
        match (self, wanted) {
            (Self::Named(name, own), Self::Named(other_name, other)) => {
                name == other_name && all(own, other)
            }
            (Self::Function(own, result), Self::Function(other, other_result)) => {
                all(own, other) && result.matches(other_result, given)
            }
            (Self::Parameter(number), _) => {
                *wanted != GOAL && given[*number].get_or_insert_with(|| wanted.clone()) == wanted
            }
            _ => false,
        }
    }

    /// This type under `given`, which `choose` extends where it says nothing.
    pub(super) fn under(
        &self,
        given: &mut Instantiation,
        choose: &mut impl FnMut() -> Type,
    ) -> Type {
        let mut all = |types: &[Type]| types.iter().map(|ty| ty.under(given, choose)).collect();
        match self {
            Self::Named(name, arguments) => Self::Named(name, all(arguments)),
            Self::Function(parameters, result) => {
                Self::Function(all(parameters), Box::new(result.under(given, choose)))
            }
            Self::Parameter(number) => given[*number].get_or_insert_with(choose).clone(),
        }
    }

    pub(super) fn term(&self) -> Term {
        match self {
            Self::Parameter(number) => Term::leaf(["T", "U"][*number]),
            Self::Named(name, arguments) => Term::new(*name, terms(arguments)),
            Self::Function(parameters, result) => {
                Term::new("=>>", [Term::list(terms(parameters)), result.term()])
            }
        }
    }
}

fn terms(types: &[Type]) -> Vec<Term> {
    types.iter().map(Type::term).collect()
}

/// The type of a constructor, function or predicate.
#[derive(Clone, Debug)]
pub(super) struct Signature {
    pub(super) name: String,
    pub(super) parameters: Vec<Type>,
    pub(super) result: Type,
}

impl Signature {
    pub(super) fn new(name: &str, parameters: impl Into<Vec<Type>>, result: &Type) -> Self {
        Self {
            name: name.to_owned(),
            parameters: parameters.into(),
            result: result.clone(),
        }
    }

    /// Its name, applied to the types of its parameters.
    pub(super) fn term(&self) -> Term {
        self.applied(terms(&self.parameters))
    }

    pub(super) fn applied(&self, arguments: Vec<Term>) -> Term {
        Term::new(&self.name, arguments)
    }

    pub(super) fn declaration(&self) -> Term {
        match self.result == GOAL {
            true => Term::new("pred", [self.term()]),
            false => Term::new(
                "function",
                [Term::new("=>>", [self.term(), self.result.term()])],
            ),
        }
    }
}
