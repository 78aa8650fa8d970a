//! A proof as plain data, with names for what a program has numbers for.
//!
//! Reading one gives lemmas that are yet to be checked, so nothing here is trusted. A term is one
//! line in prefix order: `x3` is a variable, and `7/2` is symbol 7 with two arguments. Nothing nests,
//! so no reader of JSON finds a proof too deep.

use std::sync::Arc;

use indexmap::IndexSet;
use phi_semantics::{ConstructorId, FunctionId, PredicateId, Program, Type};
use serde::{Deserialize, Serialize};

use crate::certify::induction::{Binder, Lemma, Measure, Operator, Step, Symbol, Term, Variable};
use crate::certify::{Checked, invalid};

const VERSION: u32 = 1;
const MOST_NESTING: usize = 1_000;
const LARGEST_TYPE: usize = 200;

const OPERATORS: [(Operator, &str); 8] = [
    (Operator::If, "if"),
    (Operator::Equal, "="),
    (Operator::Less, "<"),
    (Operator::Add, "+"),
    (Operator::Subtract, "-"),
    (Operator::Multiply, "*"),
    (Operator::Divide, "div"),
    (Operator::Apply, "apply"),
];

/// A proof of a claim by induction, with all the lemmas that it needs. It means nothing until it is
/// [checked](Proof::check).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    version: u32,
    /// Each entry of these two tables refers only to earlier ones.
    types: Vec<StoredType>,
    symbols: Vec<StoredSymbol>,
    lemmas: Vec<StoredLemma>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredType {
    Int,
    Any,
    Data(String, Vec<usize>),
    Function(Vec<usize>, usize),
}

/// A name, an arity, and how many others of that name and arity come before it.
type Name = (String, usize, usize);
type Variables = Vec<(String, usize)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredSymbol {
    Integer(String),
    Operator(String),
    Constructor(Name, usize),
    Function(Name, Vec<usize>),
    Predicate(Name, Vec<usize>),
    Exists(Variables, usize, String),
    Lambda(Variables, usize, String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLemma {
    name: Option<String>,
    variables: Variables,
    violation: Vec<String>,
    measure: StoredMeasure,
    steps: Vec<StoredStep>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredMeasure {
    Sizes(Vec<usize>),
    Rank(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredStep {
    Lemma(usize, Vec<String>),
    Hypothesis(Vec<String>),
    Clause(usize, usize, Vec<String>),
    Cases(String),
    Inversion(String),
    Absurd,
}

impl Proof {
    pub(super) fn of(program: &Program, lemmas: &[Lemma]) -> Self {
        let mut writer = Writer {
            program,
            names: Names::of(program),
            types: IndexSet::new(),
            symbols: IndexSet::new(),
        };
        let lemmas = lemmas.iter().map(|it| writer.lemma(it)).collect();
        Self {
            version: VERSION,
            types: writer.types.into_iter().collect(),
            symbols: writer.symbols.into_iter().collect(),
            lemmas,
        }
    }

    pub(super) fn read(&self, program: &Program) -> Checked<Vec<Lemma>> {
        if self.version != VERSION {
            return invalid(format!(
                "it has version {}, and this phi reads version {VERSION}",
                self.version
            ));
        }
        let mut reader = Reader {
            program,
            names: Names::of(program),
            types: Vec::new(),
            symbols: Vec::new(),
        };
        for ty in &self.types {
            reader.types.push(reader.ty(ty)?);
        }
        for symbol in &self.symbols {
            reader.symbols.push(reader.symbol(symbol)?);
        }
        self.lemmas.iter().map(|it| reader.lemma(it)).collect()
    }
}

fn names<Id: Copy>(
    ids: impl Iterator<Item = Id>,
    name: impl Fn(Id) -> (String, usize),
) -> Vec<(Id, Name)> {
    let mut seen = rustc_hash::FxHashMap::<_, usize>::default();
    let each = ids.map(|id| {
        let (name, arity) = name(id);
        let before = seen.entry((name.clone(), arity)).or_default();
        *before += 1;
        (id, (name, arity, *before - 1))
    });
    each.collect()
}

/// The names of a program's items, in the order of their ids.
struct Names {
    constructors: Vec<(ConstructorId, Name)>,
    functions: Vec<(FunctionId, Name)>,
    predicates: Vec<(PredicateId, Name)>,
}

impl Names {
    fn of(program: &Program) -> Self {
        Self {
            constructors: names(program.constructors(), |id| {
                (program[id].name.clone(), program[id].fields.len())
            }),
            functions: names(program.functions(), |id| {
                (program[id].name.clone(), program[id].parameters.len())
            }),
            predicates: names(program.predicates(), |id| {
                (program[id].name.clone(), program[id].parameters.len())
            }),
        }
    }
}

struct Writer<'a> {
    program: &'a Program,
    names: Names,
    types: IndexSet<StoredType>,
    symbols: IndexSet<StoredSymbol>,
}

impl Writer<'_> {
    fn lemma(&mut self, lemma: &Lemma) -> StoredLemma {
        StoredLemma {
            name: lemma.name.clone(),
            variables: self.variables(&lemma.variables),
            violation: self.terms(&lemma.violation),
            measure: match &lemma.measure {
                Measure::Sizes(order) => StoredMeasure::Sizes(order.clone()),
                Measure::Rank(term) => StoredMeasure::Rank(self.term(term)),
            },
            steps: Vec::from_iter(lemma.steps.iter().map(|step| match step {
                Step::Lemma(index, values) => StoredStep::Lemma(*index, self.terms(values)),
                Step::Hypothesis(values) => StoredStep::Hypothesis(self.terms(values)),
                Step::Clause(symbol, index, values) => {
                    StoredStep::Clause(self.symbol(symbol), *index, self.terms(values))
                }
                Step::Cases(term) => StoredStep::Cases(self.term(term)),
                Step::Inversion(atom) => StoredStep::Inversion(self.term(atom)),
                Step::Absurd => StoredStep::Absurd,
            })),
        }
    }

    fn variables(&mut self, variables: &[Variable]) -> Variables {
        variables
            .iter()
            .map(|it| (it.name.clone(), self.ty(&it.ty)))
            .collect()
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|it| self.term(it)).collect()
    }

    fn term(&mut self, term: &Term) -> String {
        let tokens = term.parts().map(|part| match &part.symbol {
            Symbol::Variable(index) => format!("x{index}"),
            symbol => format!("{}/{}", self.symbol(symbol), part.arguments.len()),
        });
        Vec::from_iter(tokens).join(" ")
    }

    fn symbol(&mut self, symbol: &Symbol) -> usize {
        let stored = match symbol {
            Symbol::Variable(_) => unreachable!("a variable is written in place"),
            Symbol::Integer(value) => StoredSymbol::Integer(value.to_string()),
            Symbol::Operator(operator) => StoredSymbol::Operator(operator_name(*operator).into()),
            Symbol::Constructor(id, ty) => StoredSymbol::Constructor(
                self.names.constructors[id.index()].1.clone(),
                self.ty(ty),
            ),
            Symbol::Function(id, types) => StoredSymbol::Function(
                self.names.functions[id.index()].1.clone(),
                self.types(types),
            ),
            Symbol::Predicate(id, types) => StoredSymbol::Predicate(
                self.names.predicates[id.index()].1.clone(),
                self.types(types),
            ),
            Symbol::Exists(it) => StoredSymbol::Exists(
                self.variables(&it.variables),
                it.captured,
                self.term(&it.body),
            ),
            Symbol::Lambda(it) => StoredSymbol::Lambda(
                self.variables(&it.variables),
                it.captured,
                self.term(&it.body),
            ),
        };
        self.symbols.insert_full(stored).0
    }

    fn types(&mut self, types: &[Type]) -> Vec<usize> {
        types.iter().map(|it| self.ty(it)).collect()
    }

    fn ty(&mut self, ty: &Type) -> usize {
        let stored = match ty {
            Type::Int => StoredType::Int,
            Type::Data(id, types) => {
                StoredType::Data(self.program[*id].name.clone(), self.types(types))
            }
            Type::Function(types, result) => {
                StoredType::Function(self.types(types), self.ty(result))
            }
            _ => StoredType::Any,
        };
        self.types.insert_full(stored).0
    }
}

pub(super) fn operator_name(operator: Operator) -> &'static str {
    OPERATORS
        .iter()
        .find(|it| it.0 == operator)
        .map_or("", |it| it.1)
}

struct Reader<'a> {
    program: &'a Program,
    names: Names,
    types: Vec<Type>,
    /// With how many symbols each stands for, written out.
    symbols: Vec<(Symbol, usize)>,
}

/// Binders can use each other, and so stand for terms far larger than the file.
const LARGEST_BINDER: usize = 2_000;

impl Reader<'_> {
    fn lemma(&self, lemma: &StoredLemma) -> Checked<Lemma> {
        let terms = |terms: &[String]| {
            terms
                .iter()
                .map(|it| self.term(it))
                .collect::<Checked<Vec<_>>>()
        };
        let steps = lemma.steps.iter().map(|step| {
            Ok(match step {
                StoredStep::Lemma(index, values) => Step::Lemma(*index, terms(values)?),
                StoredStep::Hypothesis(values) => Step::Hypothesis(terms(values)?),
                StoredStep::Clause(symbol, index, values) => {
                    Step::Clause(entry(&self.symbols, *symbol)?.0, *index, terms(values)?)
                }
                StoredStep::Cases(term) => Step::Cases(self.term(term)?),
                StoredStep::Inversion(atom) => Step::Inversion(self.term(atom)?),
                StoredStep::Absurd => Step::Absurd,
            })
        });
        if lemma.violation.len() > MOST_NESTING {
            return invalid("a lemma has too many premises");
        }
        Ok(Lemma {
            name: lemma.name.clone(),
            variables: self.variables(&lemma.variables)?,
            violation: terms(&lemma.violation)?,
            measure: match &lemma.measure {
                StoredMeasure::Sizes(order) => Measure::Sizes(order.clone()),
                StoredMeasure::Rank(term) => Measure::Rank(self.term(term)?),
            },
            steps: steps.collect::<Checked<_>>()?,
        })
    }

    fn variables(&self, variables: &Variables) -> Checked<Vec<Variable>> {
        variables
            .iter()
            .map(|(name, ty)| {
                Ok(Variable {
                    name: name.clone(),
                    ty: entry(&self.types, *ty)?,
                })
            })
            .collect()
    }

    fn term(&self, text: &str) -> Checked<Term> {
        self.sized_term(text).map(|it| it.0)
    }

    fn sized_term(&self, text: &str) -> Checked<(Term, usize)> {
        let (mut stack, mut size) = (Vec::<(Term, usize)>::new(), 0);
        for token in text.split_whitespace().rev() {
            let numbers = token
                .split_once('/')
                .and_then(|(a, b)| a.parse().ok().zip(b.parse::<usize>().ok()));
            let ((symbol, weight), arity) = match (token.strip_prefix('x').map(str::parse), numbers)
            {
                (Some(Ok(index)), _) => ((Symbol::Variable(index), 1), 0),
                (_, Some((index, arity))) if arity <= stack.len() => {
                    (entry(&self.symbols, index)?, arity)
                }
                _ => {
                    return invalid(format!(
                        "`{}` is out of place in a term",
                        token.escape_debug()
                    ));
                }
            };
            let (arguments, depths): (Vec<_>, Vec<_>) =
                stack.drain(stack.len() - arity..).rev().unzip();
            let depth = depths.into_iter().max().unwrap_or(0) + 1;
            if depth > MOST_NESTING {
                return invalid("a term is nested too deeply");
            }
            stack.push((symbol.of(arguments), depth));
            size += weight;
        }
        match <[_; 1]>::try_from(stack) {
            Ok([(term, _)]) => Ok((term, size)),
            Err(_) => invalid("a term is incomplete"),
        }
    }

    fn symbol(&self, symbol: &StoredSymbol) -> Checked<(Symbol, usize)> {
        let binder =
            |make: fn(Arc<Binder>) -> Symbol, variables, captured: &usize, body: &str| match self
                .sized_term(body)?
            {
                (_, LARGEST_BINDER..) => invalid("a lambda or a \"for some\" is too large"),
                (body, size) => Ok((
                    make(Arc::new(Binder {
                        variables: self.variables(variables)?,
                        captured: *captured,
                        body,
                    })),
                    size + 1,
                )),
            };
        let symbol = match symbol {
            StoredSymbol::Exists(variables, captured, body) => {
                return binder(Symbol::Exists, variables, captured, body);
            }
            StoredSymbol::Lambda(variables, captured, body) => {
                return binder(Symbol::Lambda, variables, captured, body);
            }
            StoredSymbol::Integer(digits) => {
                Symbol::Integer(digits.parse().or(invalid("an integer is malformed"))?)
            }
            StoredSymbol::Operator(name) => match OPERATORS.iter().find(|it| it.1 == name) {
                Some(operator) => Symbol::Operator(operator.0),
                None => return lacking(name),
            },
            StoredSymbol::Constructor(name, ty) => Symbol::Constructor(
                named(&self.names.constructors, name)?,
                entry(&self.types, *ty)?,
            ),
            StoredSymbol::Function(name, types) => {
                Symbol::Function(named(&self.names.functions, name)?, self.types(types)?)
            }
            StoredSymbol::Predicate(name, types) => {
                Symbol::Predicate(named(&self.names.predicates, name)?, self.types(types)?)
            }
        };
        Ok((symbol, 1))
    }

    fn types(&self, types: &[usize]) -> Checked<Vec<Type>> {
        types.iter().map(|it| entry(&self.types, *it)).collect()
    }

    fn ty(&self, ty: &StoredType) -> Checked<Type> {
        let program = self.program;
        let ty = match ty {
            StoredType::Int => Type::Int,
            StoredType::Any => Type::Any,
            StoredType::Function(types, result) => {
                Type::Function(self.types(types)?, Box::new(entry(&self.types, *result)?))
            }
            StoredType::Data(name, types) => {
                let is_it = |id: &_| {
                    let id: phi_semantics::DataTypeId = *id;
                    program[id].name == *name && program[id].type_parameters == types.len()
                };
                match program.data_types().find(is_it) {
                    Some(id) => Type::Data(id, self.types(types)?),
                    None => return lacking(name),
                }
            }
        };
        match ty.parts().count() {
            LARGEST_TYPE.. => invalid("a type is too large"),
            _ => Ok(ty),
        }
    }
}

fn entry<T: Clone>(table: &[T], index: usize) -> Checked<T> {
    table.get(index).cloned().map_or_else(
        || invalid("a type or a symbol is used before it is listed"),
        Ok,
    )
}

fn named<Id: Copy>(all: &[(Id, Name)], name: &Name) -> Checked<Id> {
    all.iter()
        .find(|it| it.1 == *name)
        .map_or_else(|| lacking(&name.0), |it| Ok(it.0))
}

fn lacking<T>(name: &str) -> Checked<T> {
    invalid(format!(
        "it speaks of `{}`, which the program lacks",
        name.escape_debug()
    ))
}
