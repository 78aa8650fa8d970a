//! The constants and the tables of facts that a program starts from.

use super::grow::Grower;
use super::{Feature, Type, Value};

/// Symbols that an engine may take for something else.
const ODD_SYMBOLS: [&str; 10] = ["", "A", "a b", "1", "é", "it's", "_", "a,b", "\"", "\\"];

impl Grower<'_, '_> {
    /// Chooses `count` constants of each type that the program is to have.
    pub(super) fn choose_constants(&mut self, count: usize, (low, high): (i64, i64)) {
        let first = match self.choices.chance(35) {
            true => -(self.choices.between(1, count) as i64),
            false => self.choices.below(2) as i64,
        };
        let first = first.max(low);
        let mut integers: Vec<_> = (first..=high).take(count).collect();
        let computes = self.has(Feature::Arithmetic) || self.has(Feature::Sum);
        if !computes && self.choices.chance(20) {
            // Neighbours at the edge of a byte, a word or a float's exact integers.
            let bits = self.choices.among(&[7, 8, 16, 24, 31, 32, 53, 56, 60, 62]);
            let edge = (1_i64 << bits) * self.choices.among(&[1, 1, -1]);
            let edges = self
                .choices
                .among(&[[edge - 1, edge, edge + 1], [low, high - 1, high]]);
            for edge in edges.into_iter().filter(|it| (low..=high).contains(it)) {
                let position = self.choices.below(integers.len());
                integers[position] = edge;
            }
        }
        self.integers = integers.into_iter().map(Value::Integer).collect();
        if self.has(Feature::Symbols) {
            let plain = |number: usize| match "abc".get(number..=number) {
                Some(letter) => letter.to_owned(),
                None => format!("s{number}"),
            };
            let mut names: Vec<_> = (0..count).map(plain).collect();
            self.symbols = (0..count).map(Value::Symbol).collect();
            if self.has(Feature::QuotedSymbols) {
                let mut odd = ODD_SYMBOLS;
                self.choices.shuffle(&mut odd);
                for name in &odd[..3] {
                    let position = self.choices.below(count);
                    self.symbols[position] = Value::Symbol(names.len());
                    names.push((*name).to_owned());
                }
            }
            self.program.symbols = names;
        }
    }

    pub(super) fn constants(&self, ty: Type) -> &[Value] {
        match ty {
            Type::Integer => &self.integers,
            Type::Symbol => &self.symbols,
        }
    }

    pub(super) fn constant(&mut self, ty: Type) -> Value {
        let position = self.choices.below(self.constants(ty).len());
        self.constants(ty)[position]
    }

    /// The rows of a new table. If it is to be `long`, its first two columns make a long path.
    pub(super) fn table(&mut self, long: bool) -> (Vec<Type>, Vec<Vec<Value>>) {
        let arity = match long {
            true => 2 + usize::from(self.choices.chance(20)),
            false => 1 + self.choices.index(&[3, 5, 2]),
        };
        let main = match self.symbols.is_empty() || self.choices.chance(30) {
            true => Type::Integer,
            false => Type::Symbol,
        };
        let mut types = vec![main; arity];
        if arity > 1 + usize::from(long) && self.choices.chance(30) {
            types[arity - 1] = Type::Integer;
        }
        let count = self.constants(main).len();
        let scattered = match long {
            true => self.choices.below(3),
            false => self.choices.between(1, (count * arity).div_ceil(2) + 1),
        };
        let mut rows = Vec::new();
        if long {
            let mut nodes = self.constants(main).to_vec();
            if self.choices.chance(50) {
                self.choices.shuffle(&mut nodes);
            }
            // A path, or a narrow tree.
            let width = self.choices.among(&[1, 1, 1, 2]);
            for to in 1..count {
                let from = to - 1 - self.choices.below(width.min(to));
                let label = types.get(2).map(|&ty| self.constant(ty));
                rows.push([nodes[from], nodes[to]].into_iter().chain(label).collect());
            }
        }
        for _ in 0..scattered {
            rows.push(types.iter().map(|&ty| self.constant(ty)).collect());
        }
        if self.choices.chance(50) {
            self.choices.shuffle(&mut rows);
        }
        (types, rows)
    }
}
