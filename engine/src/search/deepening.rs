//! Iterative deepening.
//!
//! A level starts from the last state in which nothing had been cut off, so the work before that
//! is done once. The bound grows by the work that the last level took, and a level that takes far
//! longer than the last is given up for a shallower one.

use crate::machine::{Event, Machine};

const FIRST_BOUND: u64 = 4;

/// A level may take this many times the work of the last one.
const OVERRUN: u64 = 16;

/// The work below which levels count as equally cheap.
const TRIVIAL: u64 = 64;

pub(super) struct Deepening {
    pub(super) machine: Machine,
    /// Where the next level starts.
    root: Machine,
    /// The bound of the last level that was finished, and how much deeper this one goes.
    finished: u64,
    increment: u64,
    /// The work of the last level that was finished, and of this one so far.
    last_work: u64,
    work: u64,
    /// The work at which this level is given up.
    allowance: u64,
    pub(super) levels: u64,
}

impl Deepening {
    pub(super) fn new(root: Machine) -> Self {
        let mut machine = root.clone();
        machine.set_bound(Some(FIRST_BOUND));
        Self {
            machine,
            root,
            finished: 0,
            increment: FIRST_BOUND,
            last_work: 0,
            work: 0,
            allowance: OVERRUN * TRIVIAL,
            levels: 1,
        }
    }

    /// A state from which a search with no bound would miss nothing.
    pub(super) fn root(&self) -> &Machine {
        &self.root
    }

    pub(super) fn memory(&self) -> usize {
        self.machine.memory() + self.root.memory()
    }

    /// Takes note of an event that came after `work` steps, with `spare` bytes to use. Returns the
    /// work that this took itself, or `None` if the search is over.
    pub(super) fn advance(&mut self, event: &Event, work: u64, spare: usize) -> Option<u64> {
        self.work += work;
        match event {
            Event::Exhausted if !self.machine.is_cut_off() => None,
            Event::Exhausted => Some(self.deepen()),
            // The copy must leave room for the search to grow.
            Event::Frontier if 4 * self.machine.memory() < spare => {
                self.root = self.machine.clone();
                Some(copying_work(&self.root))
            }
            _ if self.work > self.allowance => Some(self.retreat()),
            _ => Some(0),
        }
    }

    fn deepen(&mut self) -> u64 {
        self.finished += self.increment;
        let (work, last_work) = (self.work + TRIVIAL, self.last_work + TRIVIAL);
        if work < 2 * last_work {
            self.increment = self.increment.saturating_mul(2).min(self.finished);
        } else if work > 4 * last_work {
            self.increment = self.increment.div_ceil(2);
        }
        self.last_work = self.work;
        self.allowance = OVERRUN * work;
        self.restart()
    }

    fn retreat(&mut self) -> u64 {
        if !self.machine.is_cut_off() && self.machine.choice_points() == 0 {
            // With no alternative waiting, however long this takes, it hides nothing.
            self.work = 0;
            return 0;
        }
        if self.increment == 1 {
            return 0;
        }
        self.increment = self.increment.div_ceil(4);
        self.allowance += self.allowance / 4;
        if self.machine.is_cut_off() {
            return self.restart();
        }
        self.work = 0;
        self.machine.set_bound(Some(self.finished + self.increment));
        0
    }

    fn restart(&mut self) -> u64 {
        self.machine = self.root.clone();
        self.machine.set_bound(Some(self.finished + self.increment));
        self.levels += 1;
        self.work = 0;
        copying_work(&self.root)
    }
}

/// Copying a machine, in steps that take as long.
fn copying_work(machine: &Machine) -> u64 {
    machine.memory() as u64 / 64
}
