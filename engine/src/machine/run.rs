//! The loop that dispatches instructions.

use std::sync::Arc;

use super::{Event, Machine};
use crate::Error;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Op, Operator, Pc, Routine};
use crate::tables::Tables;

impl Machine {
    /// Lets the next run take about `steps` at most, in `memory` bytes.
    pub(crate) fn set_limits(&mut self, steps: u64, memory: usize) {
        self.clock.pause_after(steps);
        self.generations.set_limit(memory);
    }

    /// Interprets instructions, from the last event to the next. `before` comes before each, and
    /// may get further by itself.
    #[inline(never)]
    pub(crate) fn run(
        &mut self,
        tables: &mut Tables,
        mut before: impl FnMut(&mut Self, Pc) -> Pc,
    ) -> Event {
        let code = &*Arc::clone(&self.code);
        let mut pc = match self.event {
            Event::Answer => self.backtrack(code),
            Event::Paused | Event::Frontier | Event::Table(_) => self.poll(code),
            Event::Exhausted | Event::Limit(_) | Event::Error(_) => return self.event.clone(),
        };
        let ops = &code.ops[..];
        loop {
            pc = before(self, pc);
            pc = match &ops[pc as usize] {
                Op::Halt => return self.event.clone(),
                Op::Poll => self.interrupt(code, pc),
                Op::Native(routine) => self.native(code, tables, *routine),
                Op::Move(each) => {
                    self.set(each.to, self.get(each.from));
                    pc + 1
                }
                Op::Jump(target) => *target,
                Op::Call { target, moves, .. } => {
                    self.push_site(code, pc);
                    self.shuffle(moves);
                    self.step(code, *target)
                }
                Op::Execute { target, moves } => {
                    self.shuffle(moves);
                    self.step(code, *target)
                }
                Op::Return(value) => self.return_value(code, self.get(*value)),
                Op::Enter(term) => self.enter(code, self.get(*term)),
                Op::Force(term) => match self.value(*term) {
                    thunk if thunk.is(Tag::Thunk) => self.force(code, thunk, pc),
                    value => {
                        self.set(*term, value.storable());
                        pc + 1
                    }
                },
                Op::Try(_) => {
                    self.push_site(code, pc);
                    self.frame_to_choice();
                    pc + 1
                }
                Op::Fail => self.backtrack(code),
                Op::NoValue => self.no_value(code),
                Op::Guess => {
                    self.guesses += 1;
                    pc + 1
                }
                Op::Variable(to) => {
                    let variable = self.new_variable();
                    self.set(*to, variable);
                    pc + 1
                }
                Op::Build { to, key, fields } => {
                    self.build(*to, *key, fields);
                    pc + 1
                }
                Op::Delay { to, key, fields } => {
                    self.delay(*to, *key, fields);
                    pc + 1
                }
                Op::Close(thunk) => {
                    self.close(code, self.get(*thunk));
                    pc + 1
                }
                Op::Narrow {
                    variable,
                    key,
                    fields,
                    target,
                } => {
                    self.narrow(*variable, *key, fields);
                    *target
                }
                Op::Switch(switch) => self.switch(code, switch, pc),
                Op::Either(either) => self.either(code, either, pc),
                Op::Get {
                    term,
                    key,
                    fields,
                    built,
                } => self.get_structure(code, *term, *key, fields, *built, pc),
                Op::Put {
                    variable,
                    key,
                    fields,
                } => {
                    self.put_structure(self.get(*variable), *key, fields);
                    pc + 1
                }
                Op::Bind { variable, value } => {
                    self.overwrite(self.get(*variable), self.get(*value));
                    pc + 1
                }
                Op::Unify(left, right) => self.unify(code, self.get(*left), self.get(*right), pc),
                Op::Match(term, ground) => {
                    self.match_ground(code, self.get(*term), self.get(*ground), pc)
                }
                Op::Add { to, of } => self.arithmetic(code, Operator::Add, *to, of, pc),
                Op::Subtract { to, of } => self.arithmetic(code, Operator::Subtract, *to, of, pc),
                Op::Arithmetic { operator, to, of } => {
                    self.arithmetic(code, *operator, *to, of, pc)
                }
                Op::Compare { holds, no, of } => self.compare(code, *holds, of, *no, pc),
                Op::Same(same) => self.same(code, same, pc),
                Op::Record(entry, term) => {
                    self.record(*entry, self.get(*term));
                    pc + 1
                }
            };
        }
    }

    #[inline(never)]
    fn native(&mut self, code: &Code, tables: &mut Tables, routine: Routine) -> Pc {
        // Waiting goals may bind or refute what a routine would otherwise guess. Polling would
        // lose a value returned, so the routines that read one go first.
        if !self.woken.is_empty() && !matches!(routine, Routine::EqualRest | Routine::ExpectFalse) {
            return self.interrupt(code, routine.site());
        }
        match routine {
            Routine::Finish => self.finish(code),
            Routine::Answer => self.halt(Event::Answer),
            Routine::Exhausted => self.halt(Event::Exhausted),
            Routine::Blackhole => self.halt(Event::Error(Error::Bug("a call depends on itself"))),
            Routine::Undefined => self.no_value(code),
            Routine::Unify => self.resume_unify(code),
            Routine::Equal => self.equal(code),
            Routine::EqualRest => self.equal_rest(code),
            Routine::AssumeDifferent => self.assume_different(code),
            Routine::Differ => self.differ(code),
            Routine::ExpectFalse if self.registers[0] == Word::FALSE => self.succeed(code),
            Routine::ExpectFalse => self.backtrack(code),
            Routine::ReturnTrue => self.succeed(code),
            Routine::Link => self.link(code),
            Routine::Integers => self.integers(code),
            Routine::NextInteger => self.next_integer(code),
            Routine::Instantiate => self.instantiate(code),
            Routine::Avoid => self.avoid(code),
            Routine::Apply => self.apply(code),
            Routine::Select => self.select(code),
            Routine::SelectAfter => self.select_after(code),
            Routine::SelectWithout => self.select_without(code),
            Routine::Facts => self.facts(code, &mut tables.indexes),
            Routine::NextFact => self.next_fact(code, &tables.indexes),
            Routine::Table => self.call_tabled(code, tables),
            Routine::NextAnswer => self.next_answer(code, tables),
            Routine::NextTask => self.next_task(code, tables),
            Routine::Feed => self.feed(code, tables),
            Routine::AddAnswer => self.add_answer(code, tables),
            Routine::Negate => self.negate(code),
            Routine::NegateEquation => self.negate_equation(code),
            Routine::Distinguish => self.distinguish(code),
            Routine::Rewatch => self.rewatch(code),
            Routine::Outside => self.outside(code),
            Routine::Require => self.require(code),
            Routine::Aggregate => self.aggregate(code),
            Routine::Gather => self.gather(code),
            Routine::Total => self.total(code),
            Routine::Refute => self.refute(code),
            Routine::Conclude => self.conclude(code),
            Routine::Evaluate => self.enter(code, self.registers[0]),
            Routine::Commit => self.commit(code),
            Routine::Share => self.share(code, self.registers[0]),
            Routine::SharedValue => self.shared_value(code),
            Routine::SharedDone => self.shared_done(code),
            Routine::Wake => self.wake(code),
            Routine::Normalise | Routine::NormaliseData => self.normalise(code, routine),
            Routine::Settle => self.settle(code),
        }
    }
}
