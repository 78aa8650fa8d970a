//! Random rules. Whether one is worth keeping is decided by running it.

use strum::VariantArray;

use super::grow::Grower;
use super::{
    Aggregate, Argument, Atom, Clause, Comparison, Feature, Literal, Operation, Type, Value,
};

/// A body under construction.
#[derive(Default)]
pub(super) struct Body {
    pub(super) literals: Vec<Literal>,
    /// The type of each variable, or `None` for a wildcard.
    types: Vec<Option<Type>>,
    /// The variables that only one atom has yet, which a head will usually want.
    loose: Vec<usize>,
}

impl Body {
    fn fresh(&mut self, ty: Option<Type>) -> usize {
        self.types.push(ty);
        self.loose.extend(ty.map(|_| self.types.len() - 1));
        self.types.len() - 1
    }

    fn of_type(&self, ty: Type) -> Vec<usize> {
        (0..self.types.len())
            .filter(|&it| self.types[it] == Some(ty))
            .collect()
    }
}

impl Grower<'_, '_> {
    /// A body with these atoms in some order, and perhaps more premises.
    pub(super) fn body(&mut self, mut relations: Vec<usize>, stratum: &[usize]) -> Body {
        let more = self.choices.index(if relations.len() > 1 {
            &[6, 1]
        } else {
            &[4, 5, 1]
        });
        for _ in 0..more {
            let relation = self.lower_relation();
            relations.push(relation);
        }
        self.choices.shuffle(&mut relations);
        let mut body = Body::default();
        for relation in relations {
            self.join(&mut body, relation);
            while self.choices.chance(25) {
                self.filter(&mut body, stratum);
            }
        }
        body
    }

    /// A relation below the stratum that is growing, most often a recent one or the first table.
    pub(super) fn lower_relation(&mut self) -> usize {
        match self.choices.index(&[2, 3, 3]) {
            0 => 0,
            1 => self.settled - 1 - self.choices.below(self.settled.min(3)),
            _ => self.choices.below(self.settled),
        }
    }

    /// A constant that a column has, usually.
    pub(super) fn likely(&mut self, relation: usize, column: usize) -> Value {
        let rows = self
            .model
            .possible
            .get(relation)
            .map_or(&[][..], |it| &it.rows);
        match rows.is_empty() || self.choices.chance(20) {
            true => self.constant(self.program.relations[relation][column]),
            false => rows[self.choices.below(rows.len())][column],
        }
    }

    /// Adds an atom that shares a variable with those before it, if its types allow.
    fn join(&mut self, body: &mut Body, relation: usize) {
        let types = self.program.relations[relation].clone();
        let linked = self.choices.below(types.len().max(1));
        let earlier = body.types.len();
        let mut arguments = Vec::new();
        for (column, &ty) in types.iter().enumerate() {
            let mut known = body.of_type(ty);
            known.retain(|&it| column != linked || it < earlier);
            let shares = self
                .choices
                .chance(if column == linked { 95 } else { self.tangle });
            arguments.push(if shares && !known.is_empty() {
                let variable = self.choices.among(&known);
                body.loose.retain(|&it| it != variable);
                Argument::Variable(variable)
            } else if self.choices.chance(self.tangle / 2) {
                Argument::Constant(self.likely(relation, column))
            } else {
                Argument::Variable(body.fresh(Some(ty)))
            });
        }
        body.literals.push(Literal::Atom(Atom {
            relation,
            arguments,
        }));
    }

    /// A bound variable, or with this chance a constant.
    fn operand(&mut self, body: &Body, ty: Type, percent: usize) -> Argument {
        match body.of_type(ty) {
            known if known.is_empty() || self.choices.chance(percent) => {
                Argument::Constant(self.constant(ty))
            }
            known => Argument::Variable(self.choices.among(&known)),
        }
    }

    /// Adds a negation, a comparison or a computation, if the program is to have them.
    fn filter(&mut self, body: &mut Body, stratum: &[usize]) {
        use Feature::{Arithmetic, Equality, Negation, Order, Unstratified};
        let kinds = [
            (3, Negation),
            (6, Unstratified),
            (2, Equality),
            (2, Order),
            (2, Arithmetic),
        ];
        let kinds = kinds.map(|(weight, kind)| (weight * usize::from(self.has(kind)), kind));
        let Some(kind) = self.choices.weighted(&kinds) else {
            return;
        };
        if matches!(kind, Negation | Unstratified) {
            let relation = match kind == Unstratified && !stratum.is_empty() {
                true => self.choices.among(stratum),
                false => self.lower_relation(),
            };
            let types = self.program.relations[relation].clone();
            let argument = |ty| match self.has(Feature::Wildcards) && self.choices.chance(25) {
                true => Argument::Variable(body.fresh(None)),
                false => self.operand(body, ty, 10),
            };
            let arguments = types.into_iter().map(argument).collect();
            body.literals.push(Literal::Not(Atom {
                relation,
                arguments,
            }));
            return;
        }
        let is_symbol = kind == Equality && !self.symbols.is_empty() && self.choices.chance(50);
        let ty = if is_symbol {
            Type::Symbol
        } else {
            Type::Integer
        };
        let mut sides = [self.operand(body, ty, 0), self.operand(body, ty, 40)];
        if sides[0].variable().is_none() || sides[0] == sides[1] && self.choices.chance(90) {
            return;
        }
        self.choices.shuffle(&mut sides);
        let literal = match kind {
            Order => Literal::Compare(self.choices.among(&Comparison::VARIANTS[2..]), sides),
            Equality if self.choices.chance(50) => Literal::Compare(Comparison::Unequal, sides),
            Equality => {
                if self.choices.chance(60) {
                    sides[0] = Argument::Variable(body.fresh(Some(ty)));
                }
                Literal::Compare(Comparison::Equal, sides)
            }
            _ => {
                body.loose
                    .retain(|&it| !sides.contains(&Argument::Variable(it)));
                let operation = self.choices.among(Operation::VARIANTS);
                Literal::Compute(body.fresh(Some(Type::Integer)), operation, sides)
            }
        };
        body.literals.push(literal);
    }

    /// The rule that concludes `relation` from a body.
    pub(super) fn conclude(&mut self, relation: usize, mut body: Body) -> Clause {
        // Taken in order, the loose ends of a chain of atoms continue a path.
        if self.choices.chance(40) {
            self.choices.shuffle(&mut body.loose);
        }
        let mut arguments = Vec::new();
        for ty in self.program.relations[relation].clone() {
            let loose = body.loose.iter().position(|&it| body.types[it] == Some(ty));
            arguments.push(match loose.filter(|_| !self.choices.chance(self.tangle)) {
                Some(position) => Argument::Variable(body.loose.remove(position)),
                None => self.operand(&body, ty, 35),
            });
        }
        Clause::new(
            Atom {
                relation,
                arguments,
            },
            body.literals,
        )
    }

    /// A rule that aggregates a lower relation, and the types of its head.
    pub(super) fn aggregation(&mut self, relation: usize) -> Option<(Vec<Type>, Clause)> {
        let kinds = Aggregate::VARIANTS.iter();
        let kinds: Vec<_> = kinds
            .map(|&it| (self.has(it.feature()).into(), it))
            .collect();
        let aggregate = self.choices.weighted(&kinds)?;
        let over = self.lower_relation();
        let types = &self.program.relations[over];
        let mut columns: Vec<_> = (0..types.len()).collect();
        self.choices.shuffle(&mut columns);
        columns.truncate(self.choices.between(2, 3));
        let mut head: Vec<_> = columns.iter().map(|&it| types[it]).collect();
        let last = std::mem::replace(head.last_mut()?, Type::Integer);
        let rule = Clause {
            head: Atom {
                relation,
                arguments: columns.into_iter().map(Argument::Variable).collect(),
            },
            body: vec![Literal::Atom(Atom::general(over, types.len()))],
            aggregate: Some(aggregate),
        };
        (head.len() > 1 && (last == Type::Integer || aggregate == Aggregate::Count))
            .then_some((head, rule))
    }
}
