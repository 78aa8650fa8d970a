//! Growing a program from its facts upwards, a stratum at a time.

use std::collections::BTreeSet;

use super::evaluate::{Budget, Model};
use super::{Argument, Atom, Clause, Datalog, Feature, Fragment, Literal, Type, Value};
use crate::random::Choices;

/// The most rules that a program can be asked to have.
pub const LARGEST_SCALE: usize = 60;

/// How many rules are tried for one place.
const TRIES: usize = 10;
/// Without tables, a search takes time exponential in the number of rules.
const RULES_WITHOUT_TABLES: usize = 4;

pub(super) struct Grower<'a, 'b> {
    pub(super) choices: &'a mut Choices<'b>,
    pub(super) program: Datalog,
    pub(super) model: Model,
    /// How many relations have all their clauses.
    pub(super) settled: usize,
    pub(super) integers: Vec<Value>,
    pub(super) symbols: Vec<Value>,
    /// The chance of a repeated variable or a constant where a new variable would do.
    pub(super) tangle: usize,
    features: BTreeSet<Feature>,
    /// Whether the tables hold long paths, and recursion is to follow them.
    is_long: bool,
    /// The most rows in a derived relation.
    rows: usize,
}

impl Datalog {
    /// A valid program in the fragment, with at most `scale` rules besides those of its answer.
    pub fn grow(fragment: &Fragment, scale: usize, choices: &mut Choices) -> Self {
        let has_tables = fragment.features.contains(&Feature::Recursion);
        let scale = scale.clamp(1, LARGEST_SCALE);
        let size = choices.between(scale.div_ceil(4), scale);
        let is_long = choices.chance(55);
        let constants = match is_long {
            true => choices.between(12, 16 + size.pow(2) / 6 + size.pow(3) / 600),
            false => choices.between(2, 4 + size / 4),
        };
        let mut grower = Grower {
            features: mix(fragment, choices),
            tangle: choices.among(if is_long { &[0, 5, 15] } else { &[10, 25, 40] }),
            choices,
            program: Self::default(),
            model: Model::default(),
            settled: 0,
            integers: Vec::new(),
            symbols: Vec::new(),
            is_long,
            rows: 150 + 4 * constants,
        };
        grower.choose_constants(constants, fragment.integers);
        for number in 0..grower.choices.between(1, 2 + size / 6) {
            grower.add_table(is_long && number % 3 == 0);
        }
        let size = if has_tables {
            size
        } else {
            size.min(RULES_WITHOUT_TABLES)
        };
        for _ in 0..2 * size {
            let room = size.saturating_sub(grower.program.rules().count());
            if room > 0 {
                grower.add_stratum(room);
            }
        }
        grower.add_answer();
        grower.program.pruned()
    }
}

/// The features of one program. A few used densely meet more often than many used thinly, and a
/// fault that is easy to hit then spoils only some programs.
fn mix(fragment: &Fragment, choices: &mut Choices) -> BTreeSet<Feature> {
    use Feature::*;
    let chance = |feature| match feature {
        Recursion => 92,
        Negation => 55,
        Equality | Order | Wildcards => 40,
        Symbols | Arithmetic | Unstratified | QuotedSymbols | Propositions => 30,
        Count | Sum | Min | Max => 12,
    };
    let mut features = fragment.features.clone();
    features.retain(|&it| choices.chance(chance(it)));
    if !features.contains(&Negation) || !features.contains(&Recursion) {
        features.remove(&Unstratified);
    }
    if features.contains(&Unstratified) {
        features.retain(|it| !matches!(it, Wildcards | Count | Sum | Min | Max));
    }
    features
}

impl Grower<'_, '_> {
    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn add_table(&mut self, long: bool) {
        let (types, rows) = self.table(long);
        let relation = self.settled;
        let fact = |row: &Vec<Value>| Clause::new(Atom::of_row(relation, row), Vec::new());
        self.program.relations.push(types);
        let facts: Vec<_> = rows.iter().map(fact).collect();
        if let Some((model, _)) = self.tried(&facts) {
            self.model = model;
        }
        self.commit(facts);
    }

    /// The model if the unsettled relations had these clauses, and the rounds that they would need.
    fn tried(&self, clauses: &[Clause]) -> Option<(Model, usize)> {
        let stratum: Vec<_> = (self.settled..self.program.relations.len()).collect();
        let mut budget = Budget {
            steps: 40 * self.rows,
            rows: self.rows,
        };
        let mut model = self.model.clone();
        let rounds = model.settle(&stratum, &clauses.iter().collect::<Vec<_>>(), &mut budget)?;
        Some((model, rounds))
    }

    fn commit(&mut self, clauses: Vec<Clause>) {
        self.program.clauses.extend(clauses);
        self.settled = self.program.relations.len();
    }

    /// Adds relations that may depend on one another, with at most `room` rules, if any can be found.
    fn add_stratum(&mut self, room: usize) {
        if self.choices.chance(35)
            && let Some((types, rule)) = self.aggregation(self.settled)
        {
            self.program.relations.push(types);
            match self.tried(std::slice::from_ref(&rule)) {
                Some((model, _)) => {
                    self.model = model;
                    self.commit(vec![rule]);
                }
                None => self.program.relations.truncate(self.settled),
            }
            return;
        }
        let recurs = self.has(Feature::Recursion) && self.choices.chance(75);
        let width = 1 + if recurs && room > 3 {
            self.choices.index(&[7, 2, 1])
        } else {
            0
        };
        for _ in 0..width {
            let types = self.new_columns();
            self.program.relations.push(types);
        }
        let stratum: Vec<_> = (self.settled..self.settled + width).collect();
        let mut clauses = Vec::new();
        let before = self.model.clone();
        let seeds = if recurs && self.choices.chance(35) {
            self.choices.between(1, 2)
        } else {
            0
        };
        for _ in 0..seeds {
            // The start of a path, if the first table is one.
            let types = self.program.relations[stratum[0]].clone();
            let constant = |ty| match self.program.relations[0][0] == ty && self.choices.chance(60)
            {
                true => self.likely(0, 0),
                false => self.constant(ty),
            };
            let row: Vec<_> = types.into_iter().map(constant).collect();
            clauses.push(Clause::new(Atom::of_row(stratum[0], &row), Vec::new()));
        }
        self.model = self
            .tried(&clauses)
            .map_or_else(|| before.clone(), |it| it.0);
        let rules = (width + self.choices.index(&[1, 4, 3, 1])).min(room);
        for number in 0..rules {
            let is_recursive = recurs && !clauses.is_empty() && self.choices.chance(85);
            self.add_rule(
                stratum[number % width],
                &stratum,
                is_recursive,
                &mut clauses,
            );
        }
        if stratum
            .iter()
            .all(|&it| clauses.iter().any(|clause| clause.head.relation == it))
        {
            self.choices.shuffle(&mut clauses);
            self.commit(clauses);
        } else {
            self.program.relations.truncate(self.settled);
            self.model = before;
        }
    }

    /// The columns of a new relation, which are like some that exist.
    fn new_columns(&mut self) -> Vec<Type> {
        let none = usize::from(self.has(Feature::Propositions)) * 3;
        let arity = self
            .choices
            .index(&[none, 6, 9, if self.is_long { 2 } else { 5 }]);
        let like = self.lower_relation();
        let types = match &self.program.relations[like] {
            none if none.is_empty() => self.program.relations[0].clone(),
            types => types.clone(),
        };
        (0..arity).map(|_| self.choices.among(&types)).collect()
    }

    /// Adds the first rule tried that changes the model, or of recursive ones along a long path, the
    /// one that needs the most rounds. A few rules that change nothing are kept too, since an engine
    /// can also be wrong by making them fire.
    fn add_rule(
        &mut self,
        head: usize,
        stratum: &[usize],
        recurs: bool,
        clauses: &mut Vec<Clause>,
    ) {
        let before = self.model.sizes(stratum);
        let may_idle = self.choices.chance(7);
        let wanted = if recurs && self.is_long { 11 } else { 0 };
        let mut best: Option<(Clause, Model, usize)> = None;
        for _ in 0..TRIES {
            let mut relations = vec![self.lower_relation()];
            if recurs {
                match self.choices.chance(if self.is_long { 10 } else { 40 }) {
                    true => relations.truncate(0),
                    false if self.is_long && self.choices.chance(60) => relations[0] = 0,
                    false => {}
                }
                let own = 1 + usize::from(self.choices.chance(if relations.is_empty() {
                    60
                } else {
                    12
                }));
                relations.extend((0..own).map(|_| self.choices.among(stratum)));
            }
            let body = self.body(relations, stratum);
            clauses.push(self.conclude(head, body));
            let (tried, rule) = (self.tried(clauses), clauses.pop());
            if let (Some((model, rounds)), Some(rule)) = (tried, rule)
                && (may_idle || model.sizes(stratum) != before)
                && best.as_ref().is_none_or(|best| rounds > best.2)
            {
                best = Some((rule, model, rounds));
                if rounds >= wanted {
                    break;
                }
            }
        }
        if let Some((rule, model, _)) = best {
            clauses.push(rule);
            self.model = model;
        }
    }

    /// Adds a relation that shows others, each under a number of its own. Some are asked with
    /// constants, for which an engine that is led by its goal has other code.
    fn add_answer(&mut self) {
        let is_focused = self.choices.chance(30);
        let (needs, recursive) = (self.program.dependencies(), self.program.recursive());
        let mut calls = Vec::new();
        for relation in (0..self.settled).rev() {
            let is_derived = needs[relation].contains(&true);
            let is_needed = calls.iter().any(|it: &Atom| needs[it.relation][relation]);
            let is_shown = match is_needed {
                true => is_derived && self.choices.chance(if is_focused { 15 } else { 80 }),
                false => is_derived || relation == 0,
            };
            let times = 1 + usize::from(recursive[relation] && self.choices.chance(25));
            for time in 0..times * usize::from(is_shown) {
                let mut call = Atom::general(relation, self.program.relations[relation].len());
                for (column, argument) in call.arguments.iter_mut().enumerate() {
                    if (is_focused || time > 0) && self.choices.chance(40) {
                        *argument = Argument::Constant(self.likely(relation, column));
                    }
                }
                calls.push(call);
            }
        }
        self.choices.shuffle(&mut calls);
        let shown = |call: &Atom, ty: Type| -> Vec<Argument> {
            let columns = call
                .arguments
                .iter()
                .zip(&self.program.relations[call.relation]);
            columns
                .filter(|it| it.0.variable().is_some() && *it.1 == ty)
                .map(|it| *it.0)
                .collect()
        };
        let widths = [Type::Integer, Type::Symbol].map(|ty| {
            (
                ty,
                calls
                    .iter()
                    .map(|it| shown(it, ty).len())
                    .max()
                    .unwrap_or(0),
            )
        });
        let is_numbered = calls.len() > 1 || widths.iter().all(|it| it.1 == 0);
        let mut types = Vec::from_iter(is_numbered.then_some(Type::Integer));
        types.extend(widths.iter().flat_map(|&(ty, width)| vec![ty; width]));
        let mut rules = Vec::new();
        for (number, call) in (0..).zip(&calls) {
            let tag = is_numbered.then_some(Argument::Constant(Value::Integer(number)));
            let mut arguments = Vec::from_iter(tag);
            for (ty, width) in widths.into_iter().filter(|it| it.1 > 0) {
                let filler = Argument::Constant(
                    self.constants(ty)
                        .first()
                        .copied()
                        .unwrap_or(Value::Integer(0)),
                );
                arguments.extend(
                    shown(call, ty)
                        .into_iter()
                        .chain(std::iter::repeat(filler))
                        .take(width),
                );
            }
            let head = Atom {
                relation: self.settled,
                arguments,
            };
            rules.push(Clause::new(head, vec![Literal::Atom(call.clone())]));
        }
        self.program.answer = self.settled;
        self.program.relations.push(types);
        self.commit(rules);
    }
}
