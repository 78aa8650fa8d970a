//! Guesses counterexamples that are too large to be reached by trying every smaller case.
//!
//! It narrows `Premise, not Conclusion` lazily, and learns from each failure which choices mattered.
//! Four strategies take turns: three styles of bounds that grow, and random derivations. What they
//! find is then shrunk.
//!
//! **Invariant.** The same claim and seed give the same guesses, unless the deadline passes.
//!
//! It must never be believed. It takes short cuts where a call has no value, and drops a case that
//! it cannot compute, so a guess may be wrong, and to find none shows nothing. It is a part of
//! `phi-workbench`, which puts each guess to the oracle, and has no stable interface of its own.
#![doc(hidden)]

mod causes;
mod frontier;
mod machine;
mod order;
mod problem;
mod shapes;
mod shrink;
mod trials;
mod value;

use phi_semantics::{Answer, Deadline, Implication};

use self::frontier::{Frontier, Style};
use self::machine::{Ending, Limits, Plan};
use self::problem::Problem;
use self::shrink::shrink;
use self::trials::Trials;
use self::value::{Value, answer};

/// The steps of one turn of random trials.
const TRIAL_STEPS: u64 = 100_000;
/// Starting a run takes about as long as this many steps.
const STEPS_TO_START: u64 = 50;
const MOST_MEMORY: usize = 64 << 20;

enum Strategy {
    Bounded(Frontier),
    Random(Trials),
}

struct Lane {
    strategy: Strategy,
    /// How many steps it gets for each one that a lane with a share of 1 does.
    share: u64,
    spent: u64,
}

impl Lane {
    fn left(&self, allowance: u64) -> u64 {
        (allowance * self.share).saturating_sub(self.spent)
    }
}

/// A search that is given turns.
pub struct Falsifier {
    problem: Problem,
    lanes: [Lane; 4],
    /// The steps for a lane with a share of 1.
    allowance: u64,
    memory: usize,
    tests: u64,
}

/// Values for the inputs of a claim that seem to refute it.
#[derive(PartialEq, Eq)]
pub struct Guess(Vec<Value>);

impl Guess {
    /// The values, as terms.
    pub fn answer(&self) -> Answer {
        answer(&self.0)
    }
}

impl Falsifier {
    /// A search of up to two and a half times `steps` steps, and about `memory` bytes.
    pub fn new(claim: &Implication, seed: u64, steps: u64, memory: Option<usize>) -> Self {
        let problem = Problem::new(claim);
        // To be greedy saves most where there are integers to choose.
        let has_integers = problem.shapes.hold_integers(&problem.inputs);
        let bounded = |style| Strategy::Bounded(Frontier::new(style));
        let strategies = [
            (bounded(Style::Plain), 1),
            (bounded(Style::Parallel), 1),
            (bounded(Style::Greedy), if has_integers { 5 } else { 1 }),
            (Strategy::Random(Trials::new(seed)), 3),
        ];
        let lanes = strategies.map(|(strategy, share)| Lane {
            strategy,
            share,
            spent: 0,
        });
        Self {
            problem,
            lanes,
            allowance: (steps / 4).min(u64::MAX / 64),
            memory: memory.map_or(MOST_MEMORY, |bytes| MOST_MEMORY.min(bytes / 2)),
            tests: 0,
        }
    }

    /// The lane whose turn it is, and about how many steps that will take.
    fn next_turn(&self) -> Option<(usize, u64)> {
        let open = self.lanes.iter().enumerate().filter_map(|(at, lane)| {
            let wanted = match &lane.strategy {
                Strategy::Bounded(frontier) => frontier.next_steps()?,
                Strategy::Random(_) => TRIAL_STEPS,
            };
            let left = lane.left(self.allowance);
            (left > 0).then_some((at, wanted.min(left)))
        });
        open.min_by_key(|&(at, steps)| (self.lanes[at].spent + steps) / self.lanes[at].share)
    }

    /// About how many steps it will have spent after its next turn, unless it is over.
    pub fn due(&self) -> Option<u64> {
        let (_, steps) = self.next_turn()?;
        Some(self.lanes.iter().map(|it| it.spent).sum::<u64>() + steps)
    }

    /// How many times it has met the premise and found that the conclusion holds.
    pub fn tests(&self) -> u64 {
        self.tests
    }

    /// Takes a turn.
    pub fn turn(&mut self, deadline: &Deadline) -> Option<Guess> {
        let (at, steps) = self.next_turn()?;
        let (limits, lane) = (self.limits(deadline), &mut self.lanes[at]);
        let end = lane.spent + steps;
        loop {
            let left = lane.left(self.allowance);
            let run = |mut plan: Plan| {
                plan.steps = plan.steps.min(left);
                machine::run(&self.problem, plan, &limits)
            };
            let (run, is_last) = match &mut lane.strategy {
                Strategy::Bounded(frontier) => (frontier.advance(run)?, true),
                Strategy::Random(trials) => (run(trials.next_plan()), false),
            };
            lane.spent += run.steps + STEPS_TO_START;
            self.tests += run.tests;
            if let Ending::Found(values) = run.ending {
                return Some(Guess(values));
            }
            if is_last || lane.spent >= end || deadline.passed() {
                return None;
            }
        }
    }

    /// A guess that is no larger.
    pub fn shrink(&self, guess: &Guess, deadline: &Deadline) -> Guess {
        let limits = self.limits(deadline);
        Guess(shrink(&self.problem, &limits, &guess.0, self.allowance))
    }

    fn limits(&self, deadline: &Deadline) -> Limits {
        Limits {
            deadline: deadline.clone(),
            memory: self.memory,
        }
    }
}
