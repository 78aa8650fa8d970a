//! Ground terms by type and size.

use std::rc::Rc;

use phi_rewriting::{Signature, Substitution, Symbol, Term, Variable};
use phi_semantics::{Type, deep};
use rustc_hash::FxHashMap;

/// How many symbols an instance may have beyond one for each variable.
const LARGEST: usize = 24;

/// The most rows of one size that are kept.
const WIDEST: usize = 400;

/// The most types that are looked at for one answer. Nested types can grow without end.
const WORK: usize = 100_000;

type Rows = Rc<[Vec<Term>]>;

/// The ground terms over some symbols.
pub(crate) struct HerbrandUniverse {
    /// Each with the types of its arguments and of its result.
    symbols: Vec<(Symbol, Vec<Type>, Type)>,
    known: FxHashMap<(Vec<Type>, usize), Rows>,
    work: usize,
}

impl HerbrandUniverse {
    pub(crate) fn new(symbols: impl IntoIterator<Item = (Symbol, Vec<Type>, Type)>) -> Self {
        Self {
            symbols: symbols.into_iter().collect(),
            known: FxHashMap::default(),
            work: 0,
        }
    }

    /// The terms over these symbols, all of one type.
    pub(crate) fn typeless(
        signature: &Signature,
        symbols: impl IntoIterator<Item = Symbol>,
    ) -> Self {
        let typed = |it| (it, vec![Type::Any; signature.arity(it)], Type::Any);
        Self::new(symbols.into_iter().map(typed))
    }

    /// Up to `most` ground instances of terms with these types, smallest first.
    pub(crate) fn instances(
        &mut self,
        terms: &[Term],
        types: &[Type],
        most: usize,
    ) -> Vec<Vec<Term>> {
        let mut variables = Vec::new();
        for (term, ty) in terms.iter().zip(types) {
            self.type_variables(term, ty, &mut variables);
        }
        if variables.is_empty() {
            return vec![terms.to_vec()];
        }
        let (variables, types): (Vec<_>, Vec<_>) = variables.into_iter().unzip();
        let mut found = Vec::new();
        self.work = WORK;
        for size in types.len()..=types.len() + LARGEST {
            for row in self.rows(&types, size).iter().take(most - found.len()) {
                let values: Substitution = variables.iter().copied().zip(row.clone()).collect();
                found.push(terms.iter().map(|term| values.apply(term)).collect());
            }
            if found.len() == most {
                break;
            }
        }
        found
    }

    fn type_variables(&self, term: &Term, ty: &Type, found: &mut Vec<(Variable, Type)>) {
        match term {
            Term::Var(variable) if found.iter().any(|it| it.0 == *variable) => {}
            Term::Var(variable) => found.push((*variable, ty.clone())),
            Term::App(symbol, arguments) => {
                let index = self.symbols.iter().position(|it| it.0 == *symbol);
                let types = index.and_then(|index| self.arguments(index, ty));
                let types = types.unwrap_or_else(|| vec![Type::Any; arguments.len()]);
                for (argument, ty) in arguments.iter().zip(&types) {
                    deep(|| self.type_variables(argument, ty, found));
                }
            }
        }
    }

    /// The types of a symbol's arguments where it has type `ty`, if it can have.
    fn arguments(&self, index: usize, ty: &Type) -> Option<Vec<Type>> {
        let (_, arguments, result) = &self.symbols[index];
        let mut chosen = FxHashMap::default();
        fits(result, ty, &mut chosen)
            .then(|| arguments.iter().map(|it| chose(it, &chosen)).collect())
    }

    /// Rows of terms with these types, and `size` symbols in all.
    fn rows(&mut self, types: &[Type], size: usize) -> Rows {
        self.work = self
            .work
            .saturating_sub(types.iter().flat_map(Type::parts).count());
        let Some((first, rest)) = types.split_first().filter(|_| self.work > 0) else {
            return Rc::from_iter((size == 0 && types.is_empty()).then(Vec::new));
        };
        let key = (types.to_vec(), size);
        if let Some(rows) = self.known.get(&key) {
            return rows.clone();
        }
        let mut rows = Vec::new();
        if rest.is_empty() {
            for index in (0..self.symbols.len()).filter(|_| size > 0) {
                if let Some(types) = self.arguments(index, first) {
                    let (symbol, room) = (self.symbols[index].0, WIDEST - rows.len());
                    let fields = self.rows(&types, size - 1);
                    let fields = fields.iter().take(room);
                    rows.extend(fields.map(|fields| vec![Term::app(symbol, fields.clone())]));
                }
            }
        } else {
            for own in 1..=size.saturating_sub(rest.len()) {
                let heads = self.rows(&types[..1], own);
                let tails = deep(|| self.rows(rest, size - own));
                let each = heads
                    .iter()
                    .flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
                rows.extend(each.take(WIDEST - rows.len()));
            }
        }
        self.known.entry(key).or_insert(rows.into()).clone()
    }
}

/// Whether some choice of the parameters of `scheme` makes it `ty`.
fn fits(scheme: &Type, ty: &Type, chosen: &mut FxHashMap<usize, Type>) -> bool {
    match (scheme, ty) {
        (Type::Parameter(number), _) => chosen.entry(*number).or_insert_with(|| ty.clone()) == ty,
        (Type::Data(own, schemes), Type::Data(id, types)) => {
            own == id && (schemes.iter().zip(types)).all(|(it, ty)| deep(|| fits(it, ty, chosen)))
        }
        _ => scheme == ty,
    }
}

/// A parameter that was not chosen is `int`, as it is in a goal.
fn chose(scheme: &Type, chosen: &FxHashMap<usize, Type>) -> Type {
    match scheme {
        Type::Parameter(number) => chosen.get(number).cloned().unwrap_or(Type::Int),
        Type::Data(id, schemes) => Type::Data(
            *id,
            schemes
                .iter()
                .map(|it| deep(|| chose(it, chosen)))
                .collect(),
        ),
        _ => scheme.clone(),
    }
}
