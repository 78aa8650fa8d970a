//! The patterns in heads and left sides.

use super::generator::Generator;
use super::term::Term;
use super::types::{INT, Type};

/// A pattern whose variables are not yet named.
#[derive(Clone)]
pub(super) enum Pattern {
    Hole(Type),
    Node(String, Vec<Pattern>),
}

pub(super) fn holes(types: &[Type]) -> Vec<Pattern> {
    types.iter().cloned().map(Pattern::Hole).collect()
}

/// Every hole, from left to right.
fn holes_in<'a>(patterns: &'a mut [Pattern], found: &mut Vec<&'a mut Pattern>) {
    for pattern in patterns {
        match pattern {
            Pattern::Hole(_) => found.push(pattern),
            Pattern::Node(_, fields) => holes_in(fields, found),
        }
    }
}

impl Generator<'_, '_> {
    /// Rows that between them match all arguments, made by splitting one variable at a time into
    /// its cases. They overlap only where a variable follows some integers.
    pub(super) fn case_analysis(&mut self, types: &[Type]) -> Vec<Vec<Pattern>> {
        let mut rows = vec![holes(types)];
        for _ in 0..self.choices.index(&[2, 8, 4, 1]) {
            let position = self.choices.below(rows.len());
            let split = self.split(rows[position].clone());
            rows.splice(position..=position, split);
        }
        rows
    }

    fn split(&mut self, mut row: Vec<Pattern>) -> Vec<Vec<Pattern>> {
        let mut found = Vec::new();
        holes_in(&mut row, &mut found);
        let position = self.choices.below(found.len().max(1));
        let cases = match found.get(position) {
            Some(Pattern::Hole(ty)) => self.cases(ty),
            _ => Vec::new(),
        };
        if cases.is_empty() {
            return vec![row];
        }
        let fill = |case| {
            let (mut row, mut found) = (row.clone(), Vec::new());
            holes_in(&mut row, &mut found);
            *found[position] = case;
            row
        };
        cases.into_iter().map(fill).collect()
    }

    /// The outermost forms that a type's values can take, if patterns can tell them apart.
    fn cases(&mut self, ty: &Type) -> Vec<Pattern> {
        if *ty == INT {
            let numerals = (0..self.choices.between(1, 2)).map(|_| self.integer().name);
            let numerals = numerals.map(|name| Pattern::Node(name, Vec::new()));
            return numerals.chain([Pattern::Hole(INT)]).collect();
        }
        let constructors = self.constructors_of(ty).into_iter();
        (constructors.map(|it| Pattern::Node(it.name, holes(&it.parameters)))).collect()
    }

    /// Patterns that take no account of any others.
    pub(super) fn patterns(&mut self, types: &[Type]) -> Vec<Pattern> {
        types.iter().map(|ty| self.pattern(ty, 2, 45)).collect()
    }

    /// A pattern in which each place has this chance of holding a constructor.
    pub(super) fn pattern(&mut self, ty: &Type, depth: usize, percent: usize) -> Pattern {
        if !self.choices.chance(percent) {
            return Pattern::Hole(ty.clone());
        }
        if *ty == INT {
            return Pattern::Node(self.integer().name, Vec::new());
        }
        let Some(constructor) = self.constructor(ty, depth > 0) else {
            return Pattern::Hole(ty.clone());
        };
        let fields = constructor.parameters.iter();
        let fields = fields.map(|field| self.pattern(field, depth.saturating_sub(1), percent));
        Pattern::Node(constructor.name.clone(), fields.collect())
    }

    /// Brings the patterns' variables into scope. Each has this chance of repeating an earlier one.
    pub(super) fn bind_all(&mut self, patterns: &[Pattern], repeats: usize) -> Vec<Term> {
        let terms = patterns.iter().map(|it| self.bind(it, repeats, false));
        terms.collect()
    }

    fn bind(&mut self, pattern: &Pattern, repeats: usize, is_part: bool) -> Term {
        match pattern {
            Pattern::Hole(ty) => (!ty.holds_function() && self.choices.chance(repeats))
                .then(|| self.variable(ty))
                .flatten()
                .unwrap_or_else(|| self.scope.introduce(ty, is_part)),
            Pattern::Node(name, fields) => {
                let fields = fields.iter().map(|field| self.bind(field, repeats, true));
                Term::new(name, fields.collect::<Vec<_>>())
            }
        }
    }
}
