//! The well-founded model, which for a stratified program is the least one: the alternating fixed
//! point, over semi-naive iteration.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fragment::LARGEST_OPERAND;
use super::{Aggregate, Argument, Atom, Clause, Comparison, Datalog, Literal, Operation, Value};
use crate::random::Choices;

pub(super) type Row = Rc<[Value]>;

/// The tuples of the relation that is asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answers {
    /// Those that are true.
    pub truths: BTreeSet<Vec<Value>>,
    /// Those that are undefined.
    pub undefined: BTreeSet<Vec<Value>>,
    /// The most iterates that any stratum needs.
    pub rounds: usize,
}

/// How much of a program its answers depend on.
#[derive(Clone, Copy, Debug)]
pub struct Depth {
    /// How many different constants are written in it.
    pub constants: usize,
    /// Whether the answers change without its recursive rules.
    pub recursion_matters: bool,
    /// Whether they change without one rule, chosen at random.
    pub rule_matters: bool,
}

/// Rows in the order in which they were derived.
#[derive(Clone, Default)]
pub(super) struct Table {
    pub(super) rows: Vec<Row>,
    members: FxHashSet<Row>,
    /// The positions of the rows that have a value in a column.
    index: FxHashMap<(usize, Value), Vec<usize>>,
}

impl Table {
    fn insert(&mut self, row: Row) {
        if self.members.insert(row.clone()) {
            for (column, &value) in row.iter().enumerate() {
                let positions = self.index.entry((column, value)).or_default();
                positions.push(self.rows.len());
            }
            self.rows.push(row);
        }
    }
}

type Tables = Vec<Rc<Table>>;

/// For each relation, the tuples that are true, and those that are not false.
#[derive(Clone, Default)]
pub(super) struct Model {
    pub(super) truths: Tables,
    pub(super) possible: Tables,
}

/// What is left for an evaluation, which gives `None` if it runs out or an integer grows too large.
pub(super) struct Budget {
    pub(super) steps: usize,
    /// The most rows in a relation that has rules.
    pub(super) rows: usize,
}

impl Model {
    /// Computes one stratum from those below it, and gives its number of rounds.
    pub(super) fn settle(
        &mut self,
        stratum: &[usize],
        clauses: &[&Clause],
        budget: &mut Budget,
    ) -> Option<usize> {
        let count = (stratum.iter().max()? + 1).max(self.truths.len());
        self.truths.resize_with(count, Rc::default);
        self.possible.resize_with(count, Rc::default);
        let mut literals = clauses.iter().flat_map(|it| &it.body);
        let is_two_valued = literals.all(|literal| match (literal, literal.atom()) {
            (Literal::Not(atom), _) if stratum.contains(&atom.relation) => false,
            (_, Some(Atom { relation, .. })) if !stratum.contains(relation) => {
                self.truths[*relation].rows.len() == self.possible[*relation].rows.len()
            }
            _ => true,
        });
        if is_two_valued {
            let rounds = least(stratum, clauses, &mut self.truths, &self.possible, budget)?;
            for &relation in stratum {
                self.possible[relation] = self.truths[relation].clone();
            }
            return Some(rounds);
        }
        stratum
            .iter()
            .for_each(|&it| self.truths[it] = Rc::default());
        loop {
            let before = size(stratum, &self.truths);
            let rounds = least(stratum, clauses, &mut self.possible, &self.truths, budget)?;
            least(stratum, clauses, &mut self.truths, &self.possible, budget)?;
            if size(stratum, &self.truths) == before {
                return Some(rounds);
            }
        }
    }

    /// How many tuples of these relations are true, and how many are not false.
    pub(super) fn sizes(&self, relations: &[usize]) -> [usize; 2] {
        [&self.truths, &self.possible].map(|tables| size(relations, tables))
    }
}

fn size(relations: &[usize], tables: &Tables) -> usize {
    relations.iter().map(|&it| tables[it].rows.len()).sum()
}

/// The least fixed point of a stratum, in which `not` looks at `denied`.
fn least(
    stratum: &[usize],
    clauses: &[&Clause],
    tables: &mut Tables,
    denied: &Tables,
    budget: &mut Budget,
) -> Option<usize> {
    stratum.iter().for_each(|&it| tables[it] = Rc::default());
    let (facts, rules): (Vec<&Clause>, Vec<_>) = clauses.iter().partition(|it| it.body.is_empty());
    let mut derived: Vec<_> = facts
        .iter()
        .map(|it| Some((it.head.relation, row(&it.head, &[])?)))
        .collect::<Option<_>>()?;
    let mut seen = vec![0; tables.len()];
    for round in 0.. {
        for &clause in &rules {
            // After the first round, some premise must be one of the last round's rows.
            let is_own = |&at: &usize| matches!(&clause.body[at], Literal::Atom(atom) if stratum.contains(&atom.relation));
            let news: Vec<_> = match round {
                0 => vec![None],
                _ => (0..clause.body.len()).filter(is_own).map(Some).collect(),
            };
            for new in news {
                let mut join = Join {
                    clause,
                    tables,
                    denied,
                    seen: &seen,
                    new,
                    budget,
                    found: Vec::new(),
                };
                join.from(0, &mut vec![None; clause.variables()])?;
                let rows = match clause.aggregate {
                    Some(aggregate) => aggregated(aggregate, &join.found)?,
                    None => join.found,
                };
                derived.extend(rows.into_iter().map(|row| (clause.head.relation, row)));
            }
        }
        stratum
            .iter()
            .for_each(|&it| seen[it] = tables[it].rows.len());
        for (relation, row) in derived.drain(..) {
            Rc::make_mut(&mut tables[relation]).insert(row);
        }
        if stratum.iter().all(|&it| seen[it] == tables[it].rows.len()) {
            return Some(round);
        }
        if !rules.is_empty()
            && stratum
                .iter()
                .any(|&it| tables[it].rows.len() > budget.rows)
        {
            break;
        }
    }
    None
}

/// One row for each group. `rows` has one for each tuple of the rule's atom.
fn aggregated(aggregate: Aggregate, rows: &[Row]) -> Option<Vec<Row>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for row in rows {
        let (&last, key) = row.split_last()?;
        groups.entry(key).or_default().push(last);
    }
    let result = |(key, values): (&[Value], Vec<Value>)| {
        let value = match aggregate {
            Aggregate::Count => Value::Integer(values.len() as i64),
            Aggregate::Min => *values.iter().min()?,
            Aggregate::Max => *values.iter().max()?,
            Aggregate::Sum => {
                let add = |sum, &value| computed(Operation::Add, [sum, value]);
                values.iter().try_fold(Value::Integer(0), add)?
            }
        };
        Some(key.iter().copied().chain([value]).collect())
    };
    groups.into_iter().map(result).collect()
}

fn computed(operation: Operation, operands: [Value; 2]) -> Option<Value> {
    let small = |it: i64| {
        (-LARGEST_OPERAND..=LARGEST_OPERAND)
            .contains(&it)
            .then_some(it)
    };
    let [Value::Integer(left), Value::Integer(right)] = operands else {
        return None;
    };
    let (left, right) = (small(left)?, small(right)?);
    let result = match operation {
        Operation::Add => left + right,
        Operation::Subtract => left - right,
        Operation::Multiply => left * right,
    };
    small(result).map(Value::Integer)
}

type Bindings = [Option<Value>];

fn value(argument: Argument, bindings: &Bindings) -> Option<Value> {
    match argument {
        Argument::Variable(number) => *bindings.get(number)?,
        Argument::Constant(value) => Some(value),
    }
}

fn row(atom: &Atom, bindings: &Bindings) -> Option<Row> {
    atom.arguments
        .iter()
        .map(|&it| value(it, bindings))
        .collect()
}

/// The positions, within a range, of the rows that may match an atom.
fn candidates<'a>(
    table: &'a Table,
    atom: &Atom,
    bindings: &Bindings,
    within: Range<usize>,
) -> impl Iterator<Item = usize> + use<'a> {
    let keys = (atom.arguments.iter().enumerate())
        .filter_map(|(column, &it)| Some((column, value(it, bindings)?)));
    let lists = keys.map(|key| table.index.get(&key).map_or(&[][..], Vec::as_slice));
    let (listed, all) = match lists.min_by_key(|it| it.len()) {
        Some(list) => (&list[list.partition_point(|&it| it < within.start)..], 0..0),
        None => (&[][..], within),
    };
    listed.iter().copied().chain(all)
}

fn unify(argument: Argument, given: Value, bindings: &mut Bindings) -> bool {
    match argument {
        Argument::Variable(number) => *bindings[number].get_or_insert(given) == given,
        Argument::Constant(value) => value == given,
    }
}

/// The instances of one rule, found from left to right.
struct Join<'a> {
    clause: &'a Clause,
    tables: &'a Tables,
    denied: &'a Tables,
    /// How many rows of each relation are older than the last round.
    seen: &'a [usize],
    /// The premise that takes only the others.
    new: Option<usize>,
    budget: &'a mut Budget,
    found: Vec<Row>,
}

impl Join<'_> {
    fn from(&mut self, position: usize, bindings: &mut Bindings) -> Option<()> {
        self.budget.steps = self.budget.steps.checked_sub(1)?;
        let Some(literal) = self.clause.body.get(position) else {
            self.found.push(row(&self.clause.head, bindings)?);
            return Some(());
        };
        let mut inner = bindings.to_vec();
        let matches = |atom: &Atom, row: &Row, inner: &mut Bindings| {
            inner.copy_from_slice(bindings);
            (atom.arguments.iter().zip(row.iter())).all(|(&it, &value)| unify(it, value, inner))
        };
        let holds = match *literal {
            Literal::Atom(ref atom) => {
                let table = &self.tables[atom.relation];
                let start = if self.new == Some(position) {
                    self.seen[atom.relation]
                } else {
                    0
                };
                for at in candidates(table, atom, bindings, start..table.rows.len()) {
                    if matches(atom, &table.rows[at], &mut inner) {
                        self.from(position + 1, &mut inner)?;
                    }
                }
                false
            }
            Literal::Not(ref atom) => {
                let table = &self.denied[atom.relation];
                !candidates(table, atom, bindings, 0..table.rows.len())
                    .any(|at| matches(atom, &table.rows[at], &mut inner))
            }
            Literal::Compare(comparison, [left, right]) => {
                let (known, right) = (value(left, bindings), value(right, bindings)?);
                match comparison {
                    Comparison::Equal => unify(left, right, &mut inner),
                    Comparison::Unequal => known? != right,
                    Comparison::Less => known? < right,
                    Comparison::AtMost => known? <= right,
                    Comparison::Greater => known? > right,
                    Comparison::AtLeast => known? >= right,
                }
            }
            Literal::Compute(result, operation, [left, right]) => {
                let operands = [value(left, bindings)?, value(right, bindings)?];
                inner[result] = Some(computed(operation, operands)?);
                true
            }
        };
        match holds {
            true => self.from(position + 1, &mut inner),
            false => Some(()),
        }
    }
}

impl Datalog {
    /// The model, and the most rounds in a stratum, without the clauses that `omits` picks.
    pub(super) fn model(&self, omits: impl Fn(&Clause) -> bool) -> Option<(Model, usize)> {
        let mut budget = Budget {
            steps: 5_000_000,
            rows: 50_000,
        };
        let (mut model, mut rounds) = (Model::default(), 0);
        for stratum in self.strata() {
            let own = |it: &&Clause| stratum.contains(&it.head.relation) && !omits(it);
            let clauses: Vec<_> = self.clauses.iter().filter(own).collect();
            rounds = rounds.max(model.settle(&stratum, &clauses, &mut budget)?);
        }
        Some((model, rounds))
    }

    fn answers_without(&self, omits: impl Fn(&Clause) -> bool) -> Option<Answers> {
        let (model, rounds) = self.model(omits)?;
        let [truths, possible] = [model.truths, model.possible].map(|tables| {
            BTreeSet::from_iter(tables[self.answer].rows.iter().map(|row| row.to_vec()))
        });
        Some(Answers {
            undefined: &possible - &truths,
            truths,
            rounds,
        })
    }

    /// The answers of a valid program, unless its model or an integer in it is too large.
    pub fn answers(&self) -> Option<Answers> {
        self.answers_without(|_| false)
    }

    /// Measures it by taking rules away.
    pub fn depth(&self, answers: &Answers, choices: &mut Choices) -> Depth {
        let matters = |omits: &dyn Fn(&Clause) -> bool| {
            self.rules().any(omits)
                && self.answers_without(omits).is_none_or(|other| {
                    other.truths != answers.truths || other.undefined != answers.undefined
                })
        };
        let needs = self.dependencies();
        let chosen = self.rules().nth(choices.below(self.rules().count().max(1)));
        Depth {
            constants: self.constants().len(),
            recursion_matters: matters(&|rule| {
                rule.premises().any(|it| needs[it][rule.head.relation])
            }),
            rule_matters: matters(&|rule| chosen.is_some_and(|it| std::ptr::eq(it, rule))),
        }
    }
}
