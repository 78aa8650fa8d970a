//! Small random values for every variable, on which conjectures are tried before they are proved.
//!
//! A term is evaluated once on all the tests, and calls are remembered, so that most of the
//! thousands of conjectures cost a few lookups each.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexMap;
use phi_semantics::deep;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::bank::{Bank, Clause};
use super::term::{Conjecture, Head, Literal, Sort, Term};

pub(super) const TESTS: usize = 256;
/// The first tests are so small that nearly any term has a value on them.
pub(super) const TINY_TESTS: usize = 48;
/// A value of more symbols, or a call of more steps, is [`UNKNOWN`].
const LARGEST_VALUE: u32 = 100;
const FUEL: usize = 1_000;

pub(super) type Value = u32;
type Fields = SmallVec<[Value; 4]>;
pub(super) const UNKNOWN: Value = Value::MAX;
const TRUE: Value = 0;
const FALSE: Value = 1;

/// The value of a term on each test.
pub(super) type Column = Arc<[Value]>;

/// The tests on which some literals all hold, and those on which they all may.
#[derive(Clone, Copy)]
pub(super) struct Outcomes([[u128; 2]; 2]);

impl Outcomes {
    pub(super) const ALL: Self = Self([[u128::MAX; 2]; 2]);

    pub(super) fn and(self, other: Self) -> Self {
        Self([0, 1].map(|kind| [0, 1].map(|half| self.0[kind][half] & other.0[kind][half])))
    }

    /// How many tests meet them.
    pub(super) fn met(self) -> u32 {
        self.0[0].iter().map(|it| it.count_ones()).sum()
    }

    /// Whether no test meets them, and most are known not to.
    pub(super) fn seems_impossible(self) -> bool {
        self.met() == 0
            && self.0[1]
                .iter()
                .map(|it| it.count_ones() as usize)
                .sum::<usize>()
                < TESTS / 2
    }
}

pub(super) struct Tester {
    /// Each value, with its size. A function is a lambda, or a variable whose number seeds its table.
    values: IndexMap<(Head, Fields), u32, FxBuildHasher>,
    calls: FxHashMap<(Head, Fields), Value>,
    columns: FxHashMap<Term, Column>,
    fuel: usize,
    pub(super) work: usize,
}

impl Tester {
    pub(super) fn new() -> Self {
        let values = [Head::TRUE, Head::FALSE].map(|head| ((head, Fields::new()), 1));
        Self {
            values: values.into_iter().collect(),
            calls: FxHashMap::default(),
            columns: FxHashMap::default(),
            fuel: 0,
            work: 0,
        }
    }

    pub(super) fn outcomes(&mut self, bank: &Bank, literals: &[Literal]) -> Outcomes {
        literals.iter().fold(Outcomes::ALL, |so_far, literal| {
            let (column, mut bits) = (self.column(bank, &literal.term), [[0; 2]; 2]);
            for (test, &value) in column.iter().enumerate() {
                let holds = value == if literal.value { TRUE } else { FALSE };
                bits[0][test / 128] |= u128::from(holds) << (test % 128);
                bits[1][test / 128] |= u128::from(holds || value == UNKNOWN) << (test % 128);
            }
            self.work += TESTS / 16;
            so_far.and(Outcomes(bits))
        })
    }

    /// Whether some test meets all the literals. Most that do are found at once, and nothing is kept.
    pub(super) fn refutes(&mut self, bank: &Bank, conjecture: &Conjecture) -> bool {
        let variables = conjecture.sorts.iter().enumerate();
        let columns = Vec::from_iter(
            variables.map(|(at, sort)| self.column(bank, &Term::variable(at, *sort))),
        );
        (0..TESTS).any(|test| {
            let variables = Fields::from_iter(columns.iter().map(|it| it[test]));
            self.fuel = FUEL;
            let holds = |it: &Literal| {
                self.evaluate(bank, &it.term, &variables) == if it.value { TRUE } else { FALSE }
            };
            conjecture.literals.iter().all(holds)
        })
    }

    pub(super) fn column(&mut self, bank: &Bank, term: &Term) -> Column {
        if let Some(column) = self.columns.get(term) {
            return column.clone();
        }
        let column = match term.head {
            Head::Variable(index) => {
                let each = (0..TESTS).map(|test| {
                    let most =
                        [2, 3, 4, 7][[TINY_TESTS, 128, 208].partition_point(|it| *it <= test)];
                    let mut random = Random::of((index, term.sort, test));
                    let size = random.below(most + 1);
                    self.generate(bank, term.sort, size, 0, &mut random)
                });
                each.collect()
            }
            head => {
                let arguments =
                    Vec::from_iter(term.arguments.iter().map(|it| self.column(bank, it)));
                self.combine(bank, head, term.sort, &arguments, TESTS)
            }
        };
        self.columns.insert(term.clone(), Arc::clone(&column));
        column
    }

    pub(super) fn combine(
        &mut self,
        bank: &Bank,
        head: Head,
        sort: Sort,
        arguments: &[Column],
        tests: usize,
    ) -> Column {
        let each = (0..tests).map(|test| {
            self.fuel = FUEL;
            self.apply(
                bank,
                head,
                sort,
                arguments.iter().map(|it| it[test]).collect(),
            )
        });
        each.collect()
    }

    fn generate(
        &mut self,
        bank: &Bank,
        sort: Sort,
        size: usize,
        depth: usize,
        random: &mut Random,
    ) -> Value {
        let values = bank.values(sort);
        let branches = |it: &u32| {
            bank.definition(*it)
                .parameters
                .iter()
                .filter(|it| **it == sort)
                .count()
        };
        let mut fitting = Vec::from_iter(
            values
                .constructors
                .iter()
                .filter(|it| (branches(it) > 0) == (size > 0)),
        );
        if fitting.is_empty() {
            fitting.extend(&values.constructors);
        }
        match &values.least {
            None => {
                return self.intern(Head::Variable(random.below(1 << 20) as u32), Fields::new());
            }
            Some(least) if depth > 3 => return self.evaluate(bank, least, &[]),
            Some(_) if values.has_integers && (fitting.is_empty() || random.below(3) == 0) => {
                return self.intern(
                    Head::Integer(random.below(2 * size + 2) as i64 - size as i64 / 2),
                    Fields::new(),
                );
            }
            Some(_) => {}
        }
        let constructor = *fitting[random.below(fitting.len())];
        let (mut left, mut waiting, mut fields) = (
            size.saturating_sub(1),
            branches(&constructor),
            Fields::new(),
        );
        for &field in &bank.definition(constructor).parameters {
            fields.push(if field == sort && size > 0 {
                waiting -= 1;
                let share = if waiting == 0 {
                    left
                } else {
                    random.below(left + 1)
                };
                left -= share;
                self.generate(bank, sort, share, depth, random)
            } else {
                let size = random.below(4_usize.saturating_sub(depth));
                self.generate(bank, field, size, depth + 1, random)
            });
        }
        self.intern(Head::Constructor(constructor), fields)
    }

    fn intern(&mut self, head: Head, fields: Fields) -> Value {
        if fields.contains(&UNKNOWN) {
            return UNKNOWN;
        }
        let size = 1 + fields
            .iter()
            .map(|it| self.values[*it as usize])
            .sum::<u32>();
        if size > LARGEST_VALUE {
            UNKNOWN
        } else {
            self.values.insert_full((head, fields), size).0 as Value
        }
    }

    fn parts(&self, value: Value) -> &(Head, Fields) {
        self.values
            .get_index(value as usize)
            .expect("it was interned")
            .0
    }

    fn evaluate(&mut self, bank: &Bank, term: &Term, variables: &[Value]) -> Value {
        match (term.head, &term.arguments[..]) {
            (Head::Variable(index), _) => variables[index as usize],
            (Head::IF, [condition, yes, no]) => match self.evaluate(bank, condition, variables) {
                UNKNOWN => UNKNOWN,
                value => self.evaluate(bank, if value == TRUE { yes } else { no }, variables),
            },
            (head, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|it| self.evaluate(bank, it, variables))
                    .collect();
                self.apply(bank, head, term.sort, arguments)
            }
        }
    }

    fn apply(&mut self, bank: &Bank, head: Head, sort: Sort, arguments: Fields) -> Value {
        self.work += 2;
        match (head, &arguments[..]) {
            _ if arguments.contains(&UNKNOWN) => UNKNOWN,
            (Head::IF, &[condition, yes, no]) => {
                if condition == TRUE {
                    yes
                } else {
                    no
                }
            }
            (Head::EQUAL, [a, b]) => {
                if a == b {
                    TRUE
                } else {
                    FALSE
                }
            }
            (Head::APPLY, [function, given @ ..]) => match self.parts(*function).clone() {
                (Head::Lambda(symbol), captured) => self.evaluate(
                    bank,
                    &bank.definition(symbol).rules[0].right,
                    &[&captured[..], given].concat(),
                ),
                _ => {
                    let mut random = Random::of(&arguments);
                    let size = random.below(3);
                    self.generate(bank, sort, size, 1, &mut random)
                }
            },
            (Head::Operator(_), &[a, b]) => match (self.parts(a).0, self.parts(b).0) {
                (Head::Integer(a), Head::Integer(b)) => head
                    .compute(a, b)
                    .map_or(UNKNOWN, |it| self.intern(it, Fields::new())),
                _ => UNKNOWN,
            },
            (Head::Function(symbol) | Head::Relation(symbol), _) => {
                let call = (head, arguments);
                if let Some(value) = self.calls.get(&call) {
                    return *value;
                } else if self.fuel == 0 {
                    return UNKNOWN;
                }
                self.fuel -= 1;
                self.work += 6;
                // An atom that is asked for again while it is being derived is not known.
                self.calls.insert(call.clone(), UNKNOWN);
                let value = deep(|| self.call(bank, symbol, &call.1));
                if value == UNKNOWN && self.fuel == 0 {
                    self.calls.remove(&call);
                } else {
                    self.calls.insert(call, value);
                }
                value
            }
            _ => self.intern(head, arguments),
        }
    }

    fn call(&mut self, bank: &Bank, symbol: u32, arguments: &[Value]) -> Value {
        let definition = bank.definition(symbol);
        for rule in &definition.rules {
            let mut variables: SmallVec<[Value; 8]> = smallvec![UNKNOWN; rule.variables];
            if self.bind(&rule.left, arguments, &mut variables) {
                return self.evaluate(bank, &rule.right, &variables);
            }
        }
        let mut value = FALSE;
        for clause in &definition.clauses {
            match self.concludes(bank, clause, arguments) {
                Some(true) => return TRUE,
                Some(false) => {}
                None => value = UNKNOWN,
            }
        }
        value
    }

    /// Only the head and equations give variables their values. Any other is unknown.
    fn concludes(&mut self, bank: &Bank, clause: &Clause, arguments: &[Value]) -> Option<bool> {
        let mut variables = vec![UNKNOWN; clause.violation.sorts.len()];
        if !self.bind(&clause.head, arguments, &mut variables) {
            return Some(false);
        }
        let mut is_known = true;
        for premise in clause.premises() {
            for (open, other) in premise
                .term
                .sides()
                .into_iter()
                .filter(|_| premise.value)
                .flat_map(|[a, b]| [(a, b), (b, a)])
            {
                let value = self.evaluate(bank, other, &variables);
                if value != UNKNOWN
                    && !self.bind(std::slice::from_ref(open), &[value], &mut variables)
                {
                    return Some(false);
                }
            }
            match self.evaluate(bank, &premise.term, &variables) {
                UNKNOWN => is_known = false,
                value if (value == TRUE) != premise.value => return Some(false),
                _ => {}
            }
        }
        for (pattern, argument) in clause.head.iter().zip(arguments) {
            match self.evaluate(bank, pattern, &variables) {
                UNKNOWN => is_known = false,
                value if value != *argument => return Some(false),
                _ => {}
            }
        }
        is_known.then_some(true)
    }

    /// Matches constructors and variables, and passes over calls.
    fn bind(&self, patterns: &[Term], values: &[Value], variables: &mut [Value]) -> bool {
        patterns
            .iter()
            .zip(values)
            .all(|(pattern, &value)| match pattern.head {
                Head::Variable(index) => [UNKNOWN, value]
                    .contains(&std::mem::replace(&mut variables[index as usize], value)),
                head if head.is_data() => {
                    let (own, fields) = self.parts(value);
                    *own == head && self.bind(&pattern.arguments, fields, variables)
                }
                _ => true,
            })
    }
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn of(seed: impl std::hash::Hash) -> Self {
        Self(FxBuildHasher.hash_one(seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound.max(1) as u64) as usize
    }
}
