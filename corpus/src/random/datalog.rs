//! Tables of facts, and rules whose every variable is bound by a positive atom.

use super::generator::{Generator, Symbol};
use super::profile::Kind;
use super::scope::Scope;
use super::term::Term;
use super::types::{INT, Signature, Type};

impl Generator<'_, '_> {
    pub(super) fn facts(&mut self, predicate: &Signature, layer: usize) -> Vec<Term> {
        let count = match predicate.parameters.len() > 1 && self.choices.chance(30) {
            true => self.choices.between(10, 20),
            false => self.choices.between(2, 1 + 3 * predicate.parameters.len()),
        };
        let ground = if self.mix.trees && self.choices.chance(30) {
            85
        } else {
            100
        };
        let fact = |_| {
            self.scope = Scope::new(layer, 0);
            let types = predicate.parameters.iter();
            let row: Vec<_> = types.map(|ty| self.pattern(ty, 2, ground)).collect();
            predicate.applied(self.bind_all(&row, 30))
        };
        (0..count).map(fact).collect()
    }

    pub(super) fn datalog_rules(&mut self, predicate: &Signature, layer: usize) -> Vec<Term> {
        let count = 1 + self.choices.index(&[2, 4, 2]);
        let rule = |number| self.datalog_rule(predicate, layer, number > 0);
        let mut rules: Vec<_> = (0..count).map(rule).collect();
        self.choices.shuffle(&mut rules);
        rules
    }

    fn datalog_rule(&mut self, predicate: &Signature, layer: usize, recurs: bool) -> Term {
        self.scope = Scope::new(layer, 0);
        self.scope.callable = layer + usize::from(recurs);
        let mut body = Vec::new();
        if recurs && self.choices.chance(50) {
            body.push(self.flat_atom(predicate, 90));
        }
        for _ in 0..1 + self.choices.index(&[10, 4, 1]) + self.extra() {
            let novelty = if body.is_empty() { 95 } else { 55 };
            body.extend(self.relation().map(|it| self.flat_atom(&it, novelty)));
        }
        let head = self.flat_atom(predicate, 0);
        for _ in 0..self.choices.index(&[if recurs { 5 } else { 9 }, 5, 1]) {
            let filter = match self.choices.chance(15) {
                true => Term::new(";", [self.filter(), self.filter()]),
                false => self.filter(),
            };
            // Denying one of the rule's own premises would leave it nothing to conclude.
            if !(filter.name == "not" && body.contains(&filter.arguments[0])) {
                body.insert(self.choices.below(body.len() + 1), filter);
            }
        }
        Term::clause(head, body)
    }

    /// A predicate over constants that may be called here.
    fn relation(&mut self) -> Option<Signature> {
        let weigh = |symbol: &Symbol| match symbol.kind {
            Kind::Rules | Kind::Clauses => 0,
            _ if symbol.layer >= self.scope.callable => 0,
            _ if !symbol.signature.parameters.iter().all(Type::is_flat) => 0,
            _ if symbol.is_used => 1,
            _ => 3,
        };
        let options: Vec<_> = self.symbols.iter().map(weigh).zip(0..).collect();
        let symbol = &mut self.symbols[self.choices.weighted::<usize>(&options)?];
        symbol.is_used |= symbol.layer < self.scope.layer;
        Some(symbol.signature.clone())
    }

    /// An atom each of whose arguments has this chance of being a new variable.
    fn flat_atom(&mut self, predicate: &Signature, novelty: usize) -> Term {
        let argument = |ty| match self.has_room() && self.choices.chance(novelty) {
            true => self.scope.introduce(ty, false),
            false => (!self.choices.chance(8))
                .then(|| self.variable(ty))
                .flatten()
                .unwrap_or_else(|| self.expression(ty, 0)),
        };
        predicate.applied(predicate.parameters.iter().map(argument).collect())
    }

    /// A negation or comparison, which binds nothing.
    fn filter(&mut self) -> Term {
        if self.mix.negation && self.choices.chance(55) {
            return self.denied(|this| {
                let atoms = (0..1 + usize::from(this.choices.chance(15)))
                    .filter_map(|_| this.relation().map(|it| this.flat_atom(&it, 20)));
                Term::new("not", [Term::conjunction(atoms.collect())])
            });
        }
        let ty = self.nearby_type();
        let name = match ty == INT && self.choices.chance(70) {
            true => self.choices.among(&["<", "=<", ">", ">="]),
            false => self.choices.among(&["\\=", "=", "\\=", "eq", "\\="]),
        };
        Term::new(name, self.sides(&ty, 0))
    }
}
