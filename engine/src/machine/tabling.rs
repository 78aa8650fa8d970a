//! SLG resolution: calling a tabled predicate, and working on a component's tasks.

use super::copy::{Unwritable, Variables};
use super::{Event, Machine};
use crate::code::word::{Tag, Word};
use crate::code::{Code, Entry, Pc, Routine};
use crate::tables::{Columns, TableId, Tables, Task};
use crate::{Error, Optimisation, Stop};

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
    pub(crate) fn set_waits_for_tables(&mut self, waits_for_tables: bool) {
        self.waits_for_tables = waits_for_tables;
    }

    pub(super) fn call_tabled(&mut self, code: &Code, tables: &mut Tables) -> Pc {
        let call @ [predicate, goal, derivation] = self.arguments();
        let tabled = code.tabled[predicate.as_index()];
        if tabled.is_datalog
            && code.switches.allow(Optimisation::Subsumption)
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
        if complete.is_none() && !tabled.is_datalog && !self.waits_for_tables {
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
        self.consume(code, tables, id, None, [values, derivation])
    }

    /// Leaves the continuation to be resumed with the answers of an incomplete table.
    pub(super) fn consume(
        &mut self,
        code: &Code,
        tables: &mut Tables,
        id: TableId,
        only: Option<(Columns, u64)>,
        roots: [Word; 2],
    ) -> Pc {
        if !self.barriers.is_empty() {
            return self.halt(Event::Error(Error::Bug(
                "a table is needed through its own negation",
            )));
        }
        if self.is_within_shared_call(code) {
            return self.halt(Event::Limit(Stop::Undecided(SHARED_RECURSION)));
        }
        let continuation = self.image(code, roots, |_| true);
        tables.add_consumer(id, self.component.unwrap_or_default(), only, continuation);
        self.backtrack(code)
    }

    fn run_clauses(&mut self, code: &Code, goal: Word, derivation: Word) -> Pc {
        self.registers[code.arity(goal)] = derivation;
        self.enter_closure(code, goal, goal.address())
    }

    pub(super) fn take_answers(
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
            let term = self.subterm(list, 0);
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
            return self.interrupt(code, Routine::Feed.site());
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
            let is_evidence = |entry| {
                !matches!(
                    entry,
                    Entry::Obligation | Entry::StrictCall | Entry::Suspension
                )
            };
            let mut lemma = self.image(code, [values, derivation], is_evidence);
            lemma.writes = self.has_written(tables);
            tables.add_lemma(id, component, lemma);
        }
        self.backtrack(code)
    }
}
