//! Bounds that each grow on their own.
//!
//! A run that ends says which of its bounds it met, and only those are widened, one at a time. The
//! bounds that look cheapest are tried next. So a long list of small integers and a small tree with
//! many keys are both reached early.

use std::collections::BTreeSet;

use crate::causes::Causes;
use crate::machine::{Ending, Plan, Run};
use crate::order::{FULL_PRICE, Order};

const FIRST_STEPS: u64 = 5_000;
/// A run is expected to take this many times the steps of the one that led to it. It is cut short
/// at twice that.
const GROWTH: u64 = 4;
const LARGEST_SIZE: u32 = 1_000;
const LARGEST_INTEGER: u32 = 10_000;
/// The integers go this many times further above 0 than below.
const LOPSIDEDNESS: u32 = 5;

/// What a frontier bounds, besides size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// The range of the integers.
    Plain,
    /// How often an integer is not the first that would do: limited discrepancy search.
    Greedy,
    /// Nothing: there are as many integers as constructors. This suits a list of constraints, so
    /// all operands are looked at.
    Parallel,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bounds {
    size: u32,
    /// The greatest integer, or one more than the discrepancies allowed.
    width: u32,
}

pub(crate) struct Frontier {
    style: Style,
    /// The bounds to try, each after the steps that it is expected to take.
    open: BTreeSet<(u64, Bounds)>,
    seen: BTreeSet<Bounds>,
}

impl Frontier {
    pub(crate) fn new(style: Style) -> Self {
        let first = Bounds { size: 1, width: 1 };
        Self {
            style,
            open: BTreeSet::from([(FIRST_STEPS, first)]),
            seen: BTreeSet::from([first]),
        }
    }

    /// The steps that the next run is expected to take, if there is one.
    pub(crate) fn next_steps(&self) -> Option<u64> {
        self.open.first().map(|it| it.0)
    }

    /// Makes the next run with `run`, and learns from its ending.
    pub(crate) fn advance(&mut self, run: impl FnOnce(Plan) -> Run) -> Option<Run> {
        let (steps, bounds) = self.open.pop_first()?;
        let run = run(self.plan(bounds, steps.saturating_mul(2)));
        let steps = run.steps.saturating_mul(GROWTH).max(FIRST_STEPS);
        match run.ending {
            Ending::Exhausted(causes) => {
                for wider in self.widened(bounds, causes).into_iter().flatten() {
                    if self.seen.insert(wider) {
                        self.open.insert((steps, wider));
                    }
                }
            }
            Ending::Cut => _ = self.open.insert((steps, bounds)),
            Ending::Found(_) => {}
        }
        Some(run)
    }

    fn plan(&self, Bounds { size, width }: Bounds, steps: u64) -> Plan<'static> {
        let up_to = |high: u32| Order::InTurn(-i64::from(high / LOPSIDEDNESS)..=high.into());
        let (order, size) = match self.style {
            Style::Plain => (up_to(width), size),
            Style::Greedy => (Order::Greedy(width - 1), (size + 1) * FULL_PRICE - 1),
            Style::Parallel => (up_to(size), size),
        };
        Plan {
            order,
            size,
            fuel: 0,
            is_parallel: self.style == Style::Parallel,
            steps,
            tests: u64::MAX,
            given: &[],
        }
    }

    /// The bounds that follow a run which met these limits.
    fn widened(&self, Bounds { size, width }: Bounds, met: Causes) -> [Option<Bounds>; 2] {
        let (widest, limits) = match self.style {
            Style::Plain => (LARGEST_INTEGER, Causes::SIZE),
            // Small values have few places for discrepancies.
            Style::Greedy => (size / 2 + 2, Causes::SIZE),
            Style::Parallel => (0, Causes::SIZE | Causes::INTEGERS),
        };
        let larger = Bounds {
            size: size + 1 + size / 8,
            width,
        };
        let wider = Bounds {
            size,
            width: width + 1 + if width < 8 { width / 4 } else { width },
        };
        [
            (met.meets(limits) && size < LARGEST_SIZE).then_some(larger),
            (met.meets(Causes::INTEGERS) && width < widest).then_some(wider),
        ]
    }
}
