//! What the iterates say of a goal: which of its instances are true, false and unknown.

use phi_semantics::{Head, Query, TermId, Terms, Type, deep};
use rustc_hash::FxHashMap;

use super::atoms::{ATOM_BYTES, Mode, Rows};
use super::growth::grow;
use super::run::Run;
use super::stages::Iterates;
use crate::evaluation::context::{Context, Limited, all};
use crate::evaluation::frame::Frame;
use crate::evaluation::reach::Reach;
use crate::evaluation::terms::{Export, symbol};
use crate::evaluation::value::{Row, Value};
use crate::options::{Bounds, Options, Stop};

/// Whether something is in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// It is.
    True,
    /// It is not, whatever the bounds.
    False,
    /// These bounds do not tell.
    Unknown,
}

/// How a goal's instances over the universe divide. A count too large to hold is `u128::MAX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// How many are true.
    pub true_instances: u128,
    /// How many are false.
    pub false_instances: u128,
    /// How many are unknown.
    pub unknown_instances: u128,
}

/// The meaning of a goal, as far as some bounds decide it. An instance of the goal is a value for
/// each variable that it shows.
pub struct Model {
    cx: Context,
    run: Run,
    types: Vec<Type>,
    reaches_calls: bool,
    certain: Rows,
    /// `None` if the search for them was cut short, so that anything is possible.
    possible: Option<Rows>,
    terms: Terms,
    true_instances: Vec<Vec<TermId>>,
    unknown_instances: Vec<Vec<TermId>>,
}

/// The value of each variable of an answer, by its number.
type Assignment = FxHashMap<usize, Value>;

impl Model {
    /// Computes the iterates of all that the goal reaches, and puts the goal to them.
    pub fn new(query: &Query, options: &Options) -> Self {
        let cx = Context::new(&query.program, options);
        let mut reach = Reach::new(&query.program, &query.strata());
        reach.add_goal(&cx, &query.goal, &query.variables, &[]);
        let frame = Frame::new(&query.variables, &[]);
        let types: Vec<Type> = query
            .shown
            .iter()
            .map(|&shown| frame.type_of(shown))
            .collect();

        let (run, (certain, possible)) = grow(&cx, &reach, options.budget, |run| {
            let mut instances = |mode| {
                let mut rows = Rows::default();
                let instances = run.instances(&cx, &reach, mode);
                let ended = instances.solutions(&query.goal, &query.shown, &frame, &mut |frame| {
                    if rows.insert(frame.row(&query.shown)) {
                        cx.atom_bytes.update(|bytes| bytes + ATOM_BYTES);
                    }
                    Ok(false)
                });
                if !run.is_cut_short() {
                    run.stop = ended.err().or(run.stop);
                }
                (rows, ended.is_ok())
            };
            let (certain, _) = instances(Mode::Certain);
            let (mut possible, ended) = instances(Mode::Possible);
            possible.retain(|row| {
                (row.iter().zip(&types))
                    .all(|(&value, ty)| run.universe.may_be_value(&cx, value, ty))
            });
            let decided = ended && possible.is_subset(&certain);
            ((certain, ended.then_some(possible)), decided)
        });

        let mut export = Export::new(&cx.values);
        let true_instances = certain.iter().map(|row| export.row(row)).collect();
        let unknown = possible.iter().flatten();
        let unknown =
            unknown.filter(|&row| !certain.contains(row) && !row.contains(&Value::OUTSIDE));
        let unknown_instances = unknown.map(|row| export.row(row)).collect();
        let terms = export.terms;
        Self {
            cx,
            run,
            types,
            reaches_calls: reach.written.has_calls,
            certain,
            possible,
            terms,
            true_instances,
            unknown_instances,
        }
    }

    /// The store that the instances' values are in.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The true instances over the universe.
    pub fn true_instances(&self) -> &[Vec<TermId>] {
        &self.true_instances
    }

    /// The unknown instances over the universe. If a limit left no time to list them, this is
    /// empty, and [`Self::counts`] has every instance that is not true as unknown.
    pub fn unknown_instances(&self) -> &[Vec<TermId>] {
        &self.unknown_instances
    }

    /// How many instances over the universe are true, false and unknown.
    pub fn counts(&self) -> Counts {
        self.cx.allow_last();
        let count = |ty| self.run.universe.count(&self.cx, ty).unwrap_or(u128::MAX);
        let total = self.types.iter().map(count).fold(1, u128::saturating_mul);
        let all_but = |some| {
            if total == u128::MAX {
                total
            } else {
                total.saturating_sub(some)
            }
        };
        let true_instances = self.true_instances.len() as u128;
        let unknown = self.unknown_instances.len() as u128;
        let (false_instances, unknown_instances) = match self.possible {
            Some(_) => (all_but(true_instances + unknown), unknown),
            None => (0, all_but(true_instances)),
        };
        Counts {
            true_instances,
            false_instances,
            unknown_instances,
        }
    }

    /// Whether every instance is false but the true ones, outside the universe too.
    pub fn is_decided(&self) -> bool {
        self.possible
            .as_ref()
            .is_some_and(|possible| possible.is_subset(&self.certain))
    }

    /// Whether every instance is false, outside the universe too.
    pub fn all_false(&self) -> bool {
        self.possible.as_ref().is_some_and(Rows::is_empty)
    }

    /// The truth of one ground instance, which need not be in the universe.
    pub fn truth(&self, terms: &Terms, values: &[TermId]) -> Truth {
        let mut done = FxHashMap::default();
        let value = |&term| self.ground(terms, term, &Assignment::default(), &mut done);
        let row: Option<Row> = values.iter().map(value).collect();
        row.filter(|row| row.len() == self.types.len())
            .map_or(Truth::Unknown, |row| self.truth_of(&row))
    }

    /// A false instance of an answer, which may hold variables. It is looked for among those whose
    /// variables stand in values of the universe, for as long as the budget allows.
    pub fn false_instance(&self, terms: &Terms, values: &[TermId]) -> Option<(Terms, Vec<TermId>)> {
        if self.possible.is_none() || values.len() != self.types.len() {
            return None;
        }
        self.cx.allow_last();
        let mut row = Row::new();
        let found = self
            .refute(terms, values, &Assignment::default(), &mut row)
            .ok()?;
        let mut export = Export::new(&self.cx.values);
        let instance = found.then(|| export.row(&row))?;
        Some((export.terms, instance))
    }

    /// Whether the goal reaches any call. If not, the two readings have the same model.
    pub fn reaches_calls(&self) -> bool {
        self.reaches_calls
    }

    /// The bounds that were used.
    pub fn bounds(&self) -> &Bounds {
        &self.run.bounds
    }

    /// The limit that cut the run short, if one did. What it did decide is still right.
    pub fn stop(&self) -> Option<Stop> {
        self.run.stop
    }

    /// The iterates of all that the goal reaches.
    pub fn iterates(&self) -> Iterates {
        Iterates::of_run(&self.cx, &self.run)
    }

    fn truth_of(&self, row: &[Value]) -> Truth {
        let (cx, universe) = (&self.cx, &self.run.universe);
        let members: Row = row
            .iter()
            .map(|&value| universe.member(cx, value))
            .collect();
        // An answer gives its functions no exact types, so one that seems new may be a member.
        let placed = |(&value, &member): (&Value, &Value)| value == member || cx.values[value].data;
        match &self.possible {
            _ if self.certain.contains(row) => Truth::True,
            Some(possible)
                if !possible.contains(&members) && row.iter().zip(&members).all(placed) =>
            {
                Truth::False
            }
            _ => Truth::Unknown,
        }
    }

    /// Extends `row` to a false instance of `patterns`, if it can.
    fn refute(
        &self,
        terms: &Terms,
        patterns: &[TermId],
        given: &Assignment,
        row: &mut Row,
    ) -> Limited<bool> {
        let position = row.len();
        let Some(&pattern) = patterns.get(position) else {
            return Ok(self.truth_of(row) == Truth::False);
        };
        let mut go = |value, given: &Assignment| {
            row.truncate(position);
            row.push(value);
            deep(|| self.refute(terms, patterns, given, row))
        };
        if let Some(value) = self.ground(terms, pattern, given, &mut FxHashMap::default()) {
            return go(value, given);
        }
        self.run
            .universe
            .find(&self.cx, &self.types[position], &mut |value| {
                let mut given = given.clone();
                Ok(self.covers(terms, pattern, value, &mut given)? && go(value, &given)?)
            })
    }

    /// Whether `value` is an instance of `pattern`, whose variables it then assigns.
    fn covers(
        &self,
        terms: &Terms,
        pattern: TermId,
        value: Value,
        given: &mut Assignment,
    ) -> Limited<bool> {
        self.cx.spend(1)?;
        if let Head::Variable(number) = terms.head(pattern) {
            return Ok(*given.entry(*number).or_insert(value) == value);
        }
        let node = &self.cx.values[value];
        let parts = terms.arguments(pattern).iter().zip(&node.children);
        Ok(
            symbol(terms.head(pattern)).is_some_and(|own| own.is_like(&node.symbol))
                && deep(|| {
                    all(parts, |(&pattern, &value)| {
                        self.covers(terms, pattern, value, given)
                    })
                })?,
        )
    }

    /// The value of a term, if all its variables are assigned.
    fn ground(
        &self,
        terms: &Terms,
        term: TermId,
        given: &Assignment,
        done: &mut FxHashMap<TermId, Value>,
    ) -> Option<Value> {
        if let Head::Variable(number) = terms.head(term) {
            return given.get(number).copied();
        }
        if let Some(&value) = done.get(&term) {
            return Some(value);
        }
        let parts = terms.arguments(term).iter();
        let parts: Option<Row> = deep(|| {
            parts
                .map(|&part| self.ground(terms, part, given, done))
                .collect()
        });
        let value = self.cx.values.make(symbol(terms.head(term))?, &parts?);
        done.insert(term, value);
        Some(value)
    }
}
