//! Symbols, constants, types and domains.

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use phi_semantics::{ConstructorId, DataTypeId, Expr, Type, deep};

use super::Compiler;
use super::walk::has_parameters;
use crate::code::word::Word;
use crate::code::{
    Domain, Integers, Label, Meaning, Reg, Routine, Shape, Symbol, SymbolId, Template, TypeName,
};

/// Until linking, a constant's register has this bit set.
pub(super) const CONSTANT: u32 = 1 << 31;

/// A register for results that nothing reads, and for breaking a cycle of moves.
pub(super) const SCRATCH: Reg = Reg(CONSTANT);

impl Compiler<'_> {
    /// Makes the symbols whose numbers are fixed.
    pub(super) fn declare_symbols(&mut self) {
        // No constant is a frame's link, so none shares the scratch register.
        self.constants.insert(Word::frame(0, 0));
        self.code.symbols.reserve(3 * Routine::ALL.len());
        self.code.shapes.reserve(3 * Routine::ALL.len());
        for routine in Routine::ALL {
            let is_thunk = matches!(routine, Routine::Blackhole | Routine::Undefined);
            let meaning = if is_thunk {
                Meaning::Thunk { chooses: false }
            } else {
                Meaning::Internal
            };
            self.symbol(meaning, routine.arity(), *routine as Label);
        }
        for id in self.program.constructors() {
            self.symbol(Meaning::Constructor(id), self.program[id].fields.len(), 0);
            if self.program.is_foreign_arithmetic(id) {
                let stop = self.program.arithmetic_stop(id);
                (self.code.foreign_arithmetic).push((SymbolId::constructor(id), stop));
            }
        }
        for id in self.program.constructors() {
            let constructor = &self.program[id];
            let whole = constructor.data_type.map(|data| {
                Type::Data(
                    data,
                    (0..self.program[data].type_parameters)
                        .map(Type::Parameter)
                        .collect(),
                )
            });
            let template = |ty| {
                if Some(ty) == whole.as_ref() {
                    Template::Whole
                } else {
                    self.template(ty)
                }
            };
            let fields = constructor.fields.iter().map(template).collect();
            self.code.symbols[SymbolId::constructor(id).0 as usize].fields = fields;
        }
        self.code.is_prolog = self.program.is_prolog();
        if (self.program.signature()).is_some_and(|it| it.integers_stand_in)
            && !self.query.shown.is_empty()
            && self.datalog.tabled.values().all(|it| it.is_datalog)
            && let Some((keys, _)) = self.symbols_of(TypeName::Any)
        {
            let integers = Integers::None;
            self.code.own_domain = Some(self.domain(Domain { keys, integers }));
        }
        self.code.int_type = self.type_key(TypeName::Int);
    }

    /// A new symbol, whose fields have no types that matter.
    pub(super) fn symbol(&mut self, meaning: Meaning, arity: usize, entry: Label) -> SymbolId {
        self.code.shapes.push(Shape {
            arity: arity as u32,
            entry,
        });
        self.code.symbols.push(Symbol {
            meaning,
            fields: Box::default(),
            relation: None,
        });
        SymbolId(self.code.symbols.len() as u32 - 1)
    }

    /// The symbol for a procedure applied to some types and then to arguments of these types.
    pub(super) fn closure<'t>(
        &mut self,
        meaning: Meaning,
        entry: Label,
        types: usize,
        arguments: impl ExactSizeIterator<Item = &'t Type>,
    ) -> SymbolId {
        let key = (entry, matches!(meaning, Meaning::Thunk { .. }));
        if let Some(symbol) = self.closures.get(&key) {
            return *symbol;
        }
        let symbol = self.symbol(meaning, types + arguments.len(), entry);
        let fields = std::iter::repeat_n(Template::Whole, types);
        let fields = fields
            .chain(arguments.map(|ty| self.template(ty)))
            .collect();
        self.code.symbols[symbol.0 as usize].fields = fields;
        self.closures.insert(key, symbol);
        symbol
    }

    pub(super) fn tuple_key(&mut self, arity: usize) -> Word {
        if !self.tuples.contains_key(&arity) {
            let symbol = self.symbol(Meaning::Internal, arity, 0);
            self.tuples.insert(arity, symbol);
        }
        Word::key(self.tuples[&arity], arity)
    }

    pub(super) fn constructor_key(&self, id: ConstructorId) -> Word {
        Word::key(SymbolId::constructor(id), self.program[id].fields.len())
    }

    /// The outermost symbol of a constructor term or an integer, with its fields.
    pub(super) fn pattern_key<'e>(&mut self, expr: &'e Expr) -> Option<(Word, &'e [Expr])> {
        match expr {
            Expr::Construct(id, fields) => Some((self.constructor_key(*id), fields)),
            Expr::Integer(value) => Some((self.integer(value), &[])),
            _ => None,
        }
    }

    /// How many fields a case for this key loads.
    pub(super) fn fields_of(&self, key: Word) -> usize {
        self.code.subterms(key).len()
    }

    pub(super) fn constant(&mut self, word: Word) -> Reg {
        Reg(CONSTANT | self.constants.insert_full(word).0 as u32)
    }

    pub(super) fn constant_in(&self, register: Reg) -> Option<Word> {
        is_constant(register).then(|| self.constants[(register.0 & !CONSTANT) as usize])
    }

    /// The one static copy of a ground term.
    pub(super) fn static_term(&mut self, key: Word, fields: Vec<Word>) -> Word {
        if fields.is_empty() {
            return key;
        }
        let statics = &mut self.code.statics;
        *self
            .static_terms
            .entry((key, fields))
            .or_insert_with_key(|(_, fields)| {
                statics.extend(fields);
                key.at(statics.len() - fields.len())
            })
    }

    pub(super) fn integer(&mut self, value: &BigInt) -> Word {
        if let Some(small) = value.to_i64().and_then(Word::small) {
            return small;
        }
        let digits: Vec<Word> = value
            .iter_u32_digits()
            .map(|digit| Word::index(digit as usize))
            .collect();
        let word = self.static_term(
            Word::big(value.sign() == Sign::Minus, digits.len(), 0),
            digits,
        );
        self.code.big_integers.insert(value.clone(), word);
        word
    }

    /// A type's outermost symbol and its arguments. A parameter that was not passed is `Any`.
    pub(super) fn split_type<'t>(&mut self, ty: &'t Type) -> (Word, Vec<&'t Type>) {
        let (name, arguments) = match ty {
            Type::Int => (TypeName::Int, Vec::new()),
            Type::Data(id, types) => (TypeName::Data(*id), types.iter().collect()),
            Type::Function(types, result) => (
                TypeName::Function(types.len()),
                types.iter().chain([&**result]).collect(),
            ),
            _ => (TypeName::Any, Vec::new()),
        };
        (self.type_key(name), arguments)
    }

    fn type_key(&mut self, name: TypeName) -> Word {
        let arity = match name {
            TypeName::Int | TypeName::Any => 0,
            TypeName::Data(id) => self.program[id].type_parameters,
            TypeName::Function(parameters) => parameters + 1,
        };
        if !self.type_symbols.contains_key(&name) {
            let domain = self.symbols_of(name).map(|(keys, has_integers)| {
                let integers = if has_integers {
                    Integers::All
                } else {
                    Integers::None
                };
                self.domain(Domain { keys, integers })
            });
            let symbol = self.symbol(Meaning::Type(name, domain), arity, 0);
            self.type_symbols.insert(name, symbol);
        }
        Word::key(self.type_symbols[&name], arity)
    }

    fn template(&mut self, ty: &Type) -> Template {
        if let Type::Parameter(index) = ty {
            return Template::Parameter(*index);
        }
        let (key, arguments) = self.split_type(ty);
        let arguments: Box<[Template]> =
            deep(|| arguments.into_iter().map(|ty| self.template(ty)).collect());
        if has_parameters(ty) {
            return Template::Structure(key, arguments);
        }
        let constant = |template: &Template| match template {
            Template::Constant(word) => Some(*word),
            _ => None,
        };
        Template::Constant(self.static_term(key, arguments.iter().filter_map(constant).collect()))
    }

    /// A type's constructors, and whether it has the integers. A function type has neither.
    fn symbols_of(&self, name: TypeName) -> Option<(Vec<Word>, bool)> {
        let (constructors, integers) = match (name, self.program.signature()) {
            (TypeName::Int, _) => (&[][..], true),
            (TypeName::Data(id), _) => (&self.program[id].constructors[..], false),
            (TypeName::Any, Some(signature)) => (&signature.constructors[..], signature.integers),
            (TypeName::Any, None) | (TypeName::Function(_), _) => return None,
        };
        Some((
            constructors
                .iter()
                .map(|id| self.constructor_key(*id))
                .collect(),
            integers,
        ))
    }

    /// The outermost symbols that a term may have besides these, which are of its type.
    pub(super) fn other_symbols(&self, keys: &[Word]) -> Domain {
        let data_type = |key: &Word| -> Option<DataTypeId> {
            match self.code.symbol(*key).meaning {
                Meaning::Constructor(id) => self.program[id].data_type,
                _ => None,
            }
        };
        let name = match keys.first() {
            _ if self.program.signature().is_some() => TypeName::Any,
            Some(key) if !key.is_integer() => data_type(key).map_or(TypeName::Any, TypeName::Data),
            _ => TypeName::Int,
        };
        let (mut others, has_integers) = self.symbols_of(name).unwrap_or_default();
        let taken: rustc_hash::FxHashSet<&Word> = keys.iter().collect();
        others.retain(|key| !taken.contains(key));
        let integers = match has_integers {
            true => Integers::Except(
                keys.iter()
                    .copied()
                    .filter(|key| key.is_integer())
                    .collect(),
            ),
            false => Integers::None,
        };
        Domain {
            keys: others,
            integers,
        }
    }

    pub(super) fn domain(&mut self, domain: Domain) -> usize {
        self.domains.insert_full(domain).0
    }
}

pub(super) fn is_constant(register: Reg) -> bool {
    register.0 & CONSTANT != 0
}
