//! The edits that make a Datalog program smaller.

use super::{Argument, Atom, Clause, Datalog, Literal, Type, Value};
use crate::random::minimise::{Edit, Reducible, minimise};

/// Finer edits wait until there are no more clauses than this.
const FEW_CLAUSES: usize = 100;

type Edits = Vec<Edit<Datalog>>;

impl Datalog {
    /// A valid program that `keeps` accepts, and of which it accepts no smaller edit. Shrinking
    /// stops early if it gives `None`.
    pub fn shrink(&self, keeps: impl FnMut(&Self) -> Option<bool>) -> Self {
        minimise(self, keeps)
    }

    /// The program without what its answer does not need, and numbered anew.
    pub(super) fn pruned(mut self) -> Self {
        let mut needed = self.dependencies().swap_remove(self.answer);
        needed[self.answer] = true;
        let number = |relation: usize| needed[..relation].iter().filter(|it| **it).count();
        self.clauses.retain(|it| needed[it.head.relation]);
        for clause in &mut self.clauses {
            clause
                .atoms_mut()
                .for_each(|it| it.relation = number(it.relation));
            let mut met = Vec::new();
            clause.rewrite(|argument| match argument {
                Argument::Variable(old) => {
                    met.extend((!met.contains(&old)).then_some(old));
                    Argument::Variable(met.iter().take_while(|&&it| it != old).count())
                }
                constant => constant,
            });
        }
        self.answer = number(self.answer);
        let mut needed = needed.iter();
        self.relations.retain(|_| needed.next() == Some(&true));
        self
    }

    fn without_clauses(&self, edits: &mut Edits) {
        let count = self.clauses.len();
        let halves =
            std::iter::successors(Some(count.div_ceil(2)), |&it| (it > 1).then_some(it / 2));
        for length in halves {
            for start in (0..count).step_by(length).rev() {
                let end = count.min(start + length);
                edits.push(Box::new(move |it| drop(it.clauses.drain(start..end))));
            }
        }
    }

    /// Asks for another relation, or puts a relation's tuples in the place of its rules.
    fn with_fewer_relations(&self, edits: &mut Edits) {
        let all = || 0..self.relations.len();
        edits.extend(
            all().map(|relation| -> Edit<Self> { Box::new(move |it| it.answer = relation) }),
        );
        for relation in all()
            .rev()
            .filter(|&it| self.rules().any(|rule| rule.head.relation == it))
        {
            edits.push(Box::new(move |it| {
                if let Some((model, _)) = it.model(|_| false) {
                    it.clauses.retain(|clause| clause.head.relation != relation);
                    let rows = model.truths[relation].rows.iter();
                    it.clauses.extend(
                        rows.map(|row| Clause::new(Atom::of_row(relation, row), Vec::new())),
                    );
                }
            }));
        }
    }

    fn with_simpler_relations(&self, edits: &mut Edits) {
        for (relation, types) in self.relations.iter().enumerate() {
            for column in 0..types.len() {
                edits.push(Box::new(move |it| {
                    it.relations[relation].remove(column);
                    let atoms = it.clauses.iter_mut().flat_map(Clause::atoms_mut);
                    for atom in atoms.filter(|atom| atom.relation == relation) {
                        atom.arguments.remove(column);
                    }
                }));
            }
            for other in (0..relation).filter(|&it| self.relations[it] == *types) {
                edits.push(Box::new(move |it| {
                    let atoms = it.clauses.iter_mut().flat_map(Clause::atoms_mut);
                    atoms
                        .filter(|atom| atom.relation == relation)
                        .for_each(|atom| atom.relation = other);
                    it.answer = if it.answer == relation {
                        other
                    } else {
                        it.answer
                    };
                }));
            }
        }
    }

    fn with_simpler_rules(&self, edits: &mut Edits) {
        let constants = self.constants();
        let of_type = |ty| constants.iter().filter(move |it| it.ty() == ty).take(4);
        for (position, rule) in self.clauses.iter().enumerate() {
            for literal in 0..rule.body.len() {
                edits.push(Box::new(move |it| {
                    drop(it.clauses[position].body.remove(literal))
                }));
                if let Literal::Not(atom) = rule.body[literal].clone() {
                    edits.push(Box::new(move |it| {
                        it.clauses[position].body[literal] = Literal::Atom(atom.clone())
                    }));
                }
            }
            for variable in 0..rule.variables() {
                let constants = of_type(Type::Integer).chain(of_type(Type::Symbol));
                let others = (0..variable).map(Argument::Variable);
                for new in constants.copied().map(Argument::Constant).chain(others) {
                    edits.push(Box::new(move |it| {
                        it.clauses[position].substitute(variable, new)
                    }));
                }
            }
        }
    }

    /// Replaces a constant throughout by one of the plainest.
    fn with_plainer_constants(&self, edits: &mut Edits) {
        for old in self.constants().into_iter().rev() {
            let plain = match old {
                Value::Integer(_) => [0, 1, 2, 3, 4, -1, -2].map(Value::Integer).to_vec(),
                Value::Symbol(_) => (0..self.symbols.len().min(4)).map(Value::Symbol).collect(),
            };
            for new in plain {
                edits.push(Box::new(move |it| {
                    it.map_constants(|value| if value == old { new } else { value })
                }));
            }
        }
        // This keeps their order.
        let constants = self.constants();
        edits.push(Box::new(move |it| {
            it.map_constants(|value| match value {
                Value::Integer(_) => {
                    Value::Integer(constants.partition_point(|&it| it < value) as i64)
                }
                symbol => symbol,
            });
        }));
    }

    fn map_constants(&mut self, new: impl Fn(Value) -> Value) {
        for clause in &mut self.clauses {
            clause.rewrite(|argument| match argument {
                Argument::Constant(value) => Argument::Constant(new(value)),
                variable => variable,
            });
        }
    }
}

impl Clause {
    /// Replaces a variable, and drops the premises that then have nothing to bind or to test.
    fn substitute(&mut self, variable: usize, new: Argument) {
        self.body
            .retain(|it| !matches!(it, Literal::Compute(result, ..) if *result == variable));
        self.rewrite(|old| {
            if old == Argument::Variable(variable) {
                new
            } else {
                old
            }
        });
        self.body.retain(|literal| match literal {
            Literal::Compare(_, [left, right]) => {
                left != right && left.variable().or(right.variable()).is_some()
            }
            _ => true,
        });
    }
}

impl Reducible for Datalog {
    fn edits(&self) -> Edits {
        let mut edits = Edits::new();
        self.with_fewer_relations(&mut edits);
        self.without_clauses(&mut edits);
        if self.clauses.len() <= FEW_CLAUSES {
            self.with_simpler_relations(&mut edits);
            self.with_simpler_rules(&mut edits);
            self.with_plainer_constants(&mut edits);
        }
        edits
    }

    /// A relation that has lost all its clauses takes with it the rules that need it.
    fn tidied(mut self) -> Option<Self> {
        loop {
            let mut is_defined = vec![false; self.relations.len()];
            self.clauses
                .iter()
                .for_each(|it| is_defined[it.head.relation] = true);
            let before = self.clauses.len();
            self.clauses
                .retain(|clause| clause.premises().all(|it| is_defined[it]));
            if self.clauses.len() == before {
                return Some(self.pruned()).filter(Self::is_valid);
            }
        }
    }

    fn size(&self) -> [usize; 4] {
        let weight = |literal: &Literal| 2 + usize::from(matches!(literal, Literal::Not(_)));
        let premises = self
            .clauses
            .iter()
            .flat_map(|it| &it.body)
            .map(weight)
            .sum();
        let arguments = self.clauses.iter().flat_map(Clause::arguments).count();
        let variables: usize = self.rules().map(Clause::variables).sum();
        let oddness = |value| match value {
            Value::Integer(it @ 0..1000) => 1 + it as usize,
            Value::Integer(it) => 1000 + it.unsigned_abs().min(1000) as usize,
            Value::Symbol(it) => 1 + it,
        };
        let oddness = self.constants().into_iter().map(oddness).sum();
        [
            premises,
            self.clauses.len() + self.relations.len() + arguments,
            variables,
            oddness,
        ]
    }
}
