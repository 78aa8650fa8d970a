//! Calling a tabled predicate, and working on a component's tasks.

use super::copy::{Unwritable, Variables};
use super::facts::each_column;
use super::{Event, Machine};
use crate::code::{Code, Entry, Pc, Routine};
use crate::tables::{Columns, Source, TableId, Tables, Task, hash_keys};
use crate::word::{Tag, Word};
use crate::{Error, Stop};

const SHARED_RECURSION: &str = "a negation shares a call that recurses into a tabled predicate";

impl Machine {
    /// Makes a machine that is new, or has finished a component, work on this one.
    pub(crate) fn work_on(&mut self, component: usize) {
        self.component = Some(component);
        self.frame = 0;
        self.then(Routine::NextTask, &[]);
        self.event = Event::Paused;
    }

    /// Sets whether it waits for a table that may be infinite, or runs the clauses instead.
    pub(crate) fn set_patient(&mut self, is_patient: bool) {
        self.is_patient = is_patient;
    }

    pub(super) fn call_tabled(&mut self, code: &Code, tables: &mut Tables) -> Pc {
        let call @ [predicate, goal, derivation] = self.arguments();
        let tabled = code.tabled[predicate.as_index()];
        if tabled.is_datalog
            && let Some(pc) = self.ask_general_table(code, tables, call)
        {
            return pc;
        }
        let mut variables = Variables::default();
        self.flat.clear();
        match self.flatten(code, goal, &mut variables) {
            Ok(()) => {}
            Err(Unwritable::TooLarge) => return self.halt(Event::Limit(Stop::Memory)),
            Err(Unwritable::HoldsCall) if !tabled.is_declared => {
                return self.run_clauses(code, goal, derivation);
            }
            Err(Unwritable::HoldsCall) => {
                self.then(Routine::Table, &call);
                return self.execute(code, Routine::Normalise, &[goal]);
            }
        }
        let complete = tables
            .calls
            .find(&self.flat)
            .filter(|id| tables.tables[*id].is_complete);
        if complete.is_none() && !tabled.is_datalog && !self.is_patient {
            // A table's answers have values, so these must too.
            self.then(Routine::Normalise, &[goal]);
            return self.run_clauses(code, goal, derivation);
        }
        let id = complete
            .unwrap_or_else(|| tables.open(&self.flat, predicate.as_index(), tabled.component));
        if complete.is_none() && self.component != Some(tabled.component) {
            self.then(Routine::Table, &call);
            return self.halt(Event::Table(id));
        }
        let values = self.list(variables.into_iter());
        if complete.is_some() {
            let answers = 0..tables.tables[id].answers.len();
            return self.take_answers(
                code,
                tables,
                [Word::index(id), values, derivation],
                answers,
                false,
            );
        }
        if !self.barriers.is_empty() {
            return self.halt(Event::Error(Error::Bug(
                "a table is needed through its own negation",
            )));
        }
        if self.is_within_shared_call(code) {
            return self.halt(Event::Limit(Stop::Undecided(SHARED_RECURSION)));
        }
        let continuation = self.image(code, [values, derivation], |_| true);
        tables.add_consumer(id, tabled.component, continuation);
        self.backtrack(code)
    }

    fn run_clauses(&mut self, code: &Code, goal: Word, derivation: Word) -> Pc {
        self.registers[code.arity(goal)] = derivation;
        self.enter_closure(code, goal, goal.address())
    }

    /// Answers a call of constants and variables from a complete table that binds fewer arguments.
    fn ask_general_table(
        &mut self,
        code: &Code,
        tables: &mut Tables,
        call: [Word; 3],
    ) -> Option<Pc> {
        let [predicate, goal, derivation] = call;
        let arity = code.arity(goal);
        let is_simple = |column| {
            let word = self.deref(self.field(goal, column));
            word.is_atomic() || word.is_unbound()
        };
        if arity >= Columns::BITS as usize || !(0..arity).all(is_simple) {
            return None;
        }
        let bound = self.bound_columns(code, goal);
        let modes = &mut tables.modes[predicate.as_index()];
        modes.extend((!modes.contains(&bound)).then_some(bound));
        let mut fewer = modes
            .iter()
            .filter(|mode| **mode != bound && **mode & !bound == 0);
        let (id, open) = fewer.find_map(|mode| {
            self.write_general_call(code, goal, *mode);
            let is_usable =
                |id: &TableId| tables.tables[*id].is_complete && !tables.tables[*id].is_nested;
            Some((
                tables.calls.find(&self.flat).filter(is_usable)?,
                !mode & ((1 << arity) - 1),
            ))
        })?;

        // An answer there has a value for each open argument, and this call binds some of those.
        self.flat.clear();
        let mut known: Columns = 0;
        for (index, column) in each_column(open).enumerate() {
            known |= (bound >> column & 1) << index;
            self.flat.push(self.deref(self.field(goal, column)));
        }
        let answers = &tables.tables[id].answers;
        let is_indexed = open & !bound != 0;
        let found = if is_indexed {
            let hash = |tuple: &[Word]| hash_keys(each_column(known).map(|index| tuple[index]));
            let hashes = (0..answers.len()).map(|answer| hash(answers.get(answer)));
            tables
                .indexes
                .lookup(Source::Table(id), known, hash(&self.flat), hashes)
        } else {
            answers
                .find(&self.flat)
                .map_or(0..0, |answer| answer..answer + 1)
        };
        let terms = std::mem::take(&mut self.flat);
        let values = self.list(terms.iter().copied());
        self.flat = terms;
        Some(self.take_answers(
            code,
            tables,
            [Word::index(id), values, derivation],
            found,
            is_indexed,
        ))
    }

    /// Writes a call with a variable of its own for each argument that is not in `kept`.
    fn write_general_call(&mut self, code: &Code, goal: Word, kept: Columns) {
        self.flat.clear();
        self.flat.push(goal.without_fields());
        let mut variables = (0..).map(Word::reference);
        for column in 0..code.arity(goal) {
            let constant = (kept >> column & 1 == 1).then(|| self.deref(self.field(goal, column)));
            self.flat.extend(constant.or_else(|| variables.next()));
        }
    }

    fn take_answers(
        &mut self,
        code: &Code,
        tables: &Tables,
        call: [Word; 3],
        range: std::ops::Range<usize>,
        is_indexed: bool,
    ) -> Pc {
        if range.is_empty() {
            return self.backtrack(code);
        }
        let [table, values, derivation] = call;
        if range.len() > 1 {
            let [start, end] = [range.start + 1, range.end].map(Word::index);
            self.or_else(
                Routine::NextAnswer,
                &[
                    table,
                    values,
                    derivation,
                    start,
                    end,
                    Word::boolean(is_indexed),
                ],
            );
        }
        let answer = if is_indexed {
            tables.indexes.row(range.start)
        } else {
            range.start
        };
        self.take_answer(code, tables, (table.as_index(), answer), values, derivation)
    }

    pub(super) fn next_answer(&mut self, code: &Code, tables: &Tables) -> Pc {
        let [table, values, derivation, start, end, is_indexed] = self.arguments();
        let range = start.as_index()..end.as_index();
        self.take_answers(
            code,
            tables,
            [table, values, derivation],
            range,
            is_indexed == Word::TRUE,
        )
    }

    fn take_answer(
        &mut self,
        code: &Code,
        tables: &Tables,
        answer: (TableId, usize),
        values: Word,
        derivation: Word,
    ) -> Pc {
        let table = &tables.tables[answer.0];
        let flat = table.answers.get(answer.1);
        self.clock.charge(1);
        if code.keeps_lemmas {
            let lemma = self.list(
                [
                    Word::index(answer.0),
                    Word::index(answer.1),
                    values,
                    derivation,
                ]
                .into_iter(),
            );
            self.record(Entry::Lemma, lemma);
        }
        if table.is_nested {
            let terms = self.unflatten(code, flat, &mut Vec::new());
            let found = self.list(terms.into_iter());
            return self.unify_and_return(code, values, found);
        }
        let mut list = values;
        for &value in flat {
            let term = self.deref(self.field(list, 0));
            if term.is_unbound() {
                self.bind(term, value);
            } else if term != value {
                return self.backtrack(code);
            }
            list = self.field(list, 1);
        }
        self.succeed(code)
    }

    pub(super) fn next_task(&mut self, code: &Code, tables: &mut Tables) -> Pc {
        let component = self.component.unwrap_or_default();
        let Some(task) = tables.next_task(component) else {
            return self.halt(Event::Exhausted);
        };
        self.or_else(Routine::NextTask, &[]);
        match task {
            Task::Generate(id) => self.generate(code, tables, id),
            Task::Feed(consumer) => {
                let [values, derivation] = self.resume(
                    code,
                    &tables.components[component].consumers[consumer].image,
                );
                self.execute(
                    code,
                    Routine::Feed,
                    &[Word::index(consumer), values, derivation],
                )
            }
        }
    }

    fn generate(&mut self, code: &Code, tables: &Tables, id: TableId) -> Pc {
        let mut variables = Vec::new();
        let goal = self.unflatten(code, tables.calls.get(id), &mut variables)[0];
        let (values, derivation) = (self.list(variables.into_iter()), self.new_variable());
        self.then(Routine::AddAnswer, &[Word::index(id), values, derivation]);
        if !code.tabled[tables.tables[id].predicate].is_datalog {
            self.record(Entry::Obligation, values);
        }
        self.begin_settling(0);
        self.run_clauses(code, goal, derivation)
    }

    pub(super) fn feed(&mut self, code: &Code, tables: &mut Tables) -> Pc {
        let state @ [consumer, values, derivation] = self.arguments();
        if self.clock.is_overdue() {
            return self.interrupt(code, Routine::Feed.entry() - 1);
        }
        let Some(answer) =
            tables.next_answer(self.component.unwrap_or_default(), consumer.as_index())
        else {
            return self.backtrack(code);
        };
        self.or_else(Routine::Feed, &state);
        self.take_answer(code, tables, answer, values, derivation)
    }

    pub(super) fn add_answer(&mut self, code: &Code, tables: &mut Tables) -> Pc {
        let [table, values, derivation] = self.arguments();
        let (id, component) = (table.as_index(), self.component.unwrap_or_default());
        let (mut list, mut variables) = (values, Variables::default());
        self.flat.clear();
        while list.is(Tag::Structure) {
            match self.flatten(code, self.field(list, 0), &mut variables) {
                Ok(()) => list = self.field(list, 1),
                Err(Unwritable::TooLarge) => return self.halt(Event::Limit(Stop::Memory)),
                // In Datalog, only the result of a comparison can be left unevaluated.
                Err(Unwritable::HoldsCall) => {
                    self.then(Routine::AddAnswer, &[table, values, derivation]);
                    return self.execute(code, Routine::Normalise, &[values]);
                }
            }
        }
        if tables.add_answer(id, component, &self.flat) && code.keeps_lemmas {
            let is_evidence = |entry| !matches!(entry, Entry::Obligation | Entry::Suspension);
            let mut lemma = self.image(code, [values, derivation], is_evidence);
            lemma.writes = self.has_written(tables);
            tables.add_lemma(id, component, lemma);
        }
        self.backtrack(code)
    }
}
