//! Whether a machine is interpreted or runs as machine code, and what is counted meanwhile.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use strum::VariantNames;

use crate::code::{Code, Op, Routine};
use crate::machine::jit::MachineCode;
use crate::machine::{Event, Machine};
use crate::tables::Tables;
use crate::{Error, Optimisation, Options};

/// Translating an instruction to machine code takes about as long as this many steps.
const STEPS_PER_TRANSLATION: u64 = 64;

/// What machines have done, besides taking steps.
#[derive(Default)]
pub(super) struct Counts {
    pub(super) collections: u64,
    pub(super) machine_code_steps: u64,
    /// By instruction, how often it has run. It is empty unless that was asked for.
    visits: Vec<u64>,
}

impl Counts {
    fn new(instructions: usize) -> Self {
        Self {
            visits: vec![0; instructions],
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, other: &Counts) {
        self.collections += other.collections;
        self.machine_code_steps += other.machine_code_steps;
        for (total, visits) in self.visits.iter_mut().zip(&other.visits) {
            *total += visits;
        }
    }

    /// Returns the counts so far, and starts again from zero.
    pub(super) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.visits.len()))
    }
}

pub(super) struct Executor {
    pub(super) code: Arc<Code>,
    pub(super) counts: Counts,
    /// The steps still to be taken before the code is translated, unless it never is.
    until_translation: Option<u64>,
    /// All threads share one translation.
    translation: Arc<OnceLock<Result<Option<MachineCode>, Error>>>,
}

impl Executor {
    pub(super) fn new(code: Arc<Code>, options: &Options) -> Self {
        let (size, counts) = (code.ops.len(), options.count_instructions);
        let warm_up = match options.machine_code_at_once {
            true => 0,
            false => STEPS_PER_TRANSLATION * size as u64,
        };
        let translates = !counts && code.switches.allow(Optimisation::MachineCode);
        Self {
            code,
            counts: Counts::new(if counts { size } else { 0 }),
            until_translation: translates.then_some(warm_up),
            translation: Arc::default(),
        }
    }

    /// One for another thread.
    pub(super) fn fork(&self) -> Self {
        Self {
            code: Arc::clone(&self.code),
            counts: Counts::new(self.counts.visits.len()),
            until_translation: self.until_translation,
            translation: Arc::clone(&self.translation),
        }
    }

    /// Runs a machine, whose limits are set, to its next event.
    pub(super) fn run(&mut self, machine: &mut Machine, tables: &mut Tables) -> Event {
        if self.until_translation == Some(0) {
            self.translation
                .get_or_init(|| MachineCode::new(&self.code));
        }
        let (work, collections) = (machine.work(), machine.collections());
        let counts = &mut self.counts;
        let event = match self.translation.get() {
            Some(Err(bug)) => Event::Error(bug.clone()),
            Some(Ok(Some(code))) => code.run(machine, tables, &mut counts.machine_code_steps),
            _ if counts.visits.is_empty() => machine.run(tables, |_, pc| pc),
            _ => machine.run(tables, |_, pc| {
                counts.visits[pc as usize] += 1;
                pc
            }),
        };
        counts.collections += machine.collections() - collections;
        if let Some(left) = &mut self.until_translation {
            *left = left.saturating_sub(machine.work() - work);
        }
        event
    }

    /// Every instruction and routine by name, with how often it has run.
    pub(super) fn instructions(&self) -> BTreeMap<&'static str, u64> {
        let names = Op::VARIANTS.iter().chain(Routine::VARIANTS);
        let names = names.filter(|name| !["Native", "Poll"].contains(name));
        let mut counts: BTreeMap<_, _> = names.map(|name| (*name, 0)).collect();
        let visited = self.code.ops.iter().zip(&self.counts.visits);
        for (op, visits) in visited.filter(|(_, visits)| **visits > 0) {
            let name = match op {
                Op::Native(routine) => routine.into(),
                _ => op.into(),
            };
            *counts.entry(name).or_default() += visits;
        }
        counts
    }
}

#[cfg(all(test, target_arch = "x86_64", unix))]
mod tests {
    use phi_semantics::{Program, Query};

    use super::*;
    use crate::code::Reg;
    use crate::compile::compile;
    use crate::search::Scheduler;

    #[test]
    fn code_that_cannot_be_assembled_is_a_bug() {
        let program = Program::parse("test.phi", "p(a). p(b). p(c).").unwrap();
        let query = Query::parse(&program, "p(a)").unwrap();
        let options = Options {
            machine_code_at_once: true,
            ..Options::default()
        };
        let mut code = compile(&query, &options, true).unwrap();
        // The translator relies on cases jumping forward, so this one's mark is never placed.
        for op in &mut code.ops {
            if let Op::Switch(switch) = op {
                (switch.cases[2].target, switch.cases[2].fields) = (0, [Reg(0)].into());
            }
        }
        let outcome = Scheduler::new(Arc::new(code), &options).next(0);
        assert_eq!(
            outcome,
            Err(Error::Bug("a jump in machine code has no target"))
        );
    }
}
