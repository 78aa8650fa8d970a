//! The order of things: attempts, the lemmas that their failures suggest, and exploration.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Stuck};
use super::bank::Bank;
use super::explore::Explorer;
use super::generalise::Generaliser;
use super::goal::Plan;
use super::induction::{Effort, Induction};
use super::library::Library;
use super::measure::{Measure, measures};
use super::meter::Meter;
use super::term::Conjecture;
use super::testing::Tester;

pub(super) const LIGHT: Effort = Effort {
    generations: 2,
    splits: 3,
    rounds: 4,
    nodes: 120,
};
const USUAL: Effort = Effort {
    generations: 2,
    splits: 5,
    rounds: 5,
    nodes: 300,
};
const HEAVY: Effort = Effort {
    generations: 3,
    splits: 7,
    rounds: 6,
    nodes: 900,
};

/// One stage of the search.
pub(super) struct Stage {
    /// The size of terms to explore up to first.
    explores: usize,
    /// How deeply lemmas may be nested that a failure suggests.
    depth: usize,
    effort: Effort,
    /// In visits to a node. Ten million take about half a second.
    pub(super) work: usize,
}

pub(super) const STAGES: [Stage; 6] = [
    Stage {
        explores: 0,
        depth: 0,
        effort: USUAL,
        work: 3_000_000,
    },
    Stage {
        explores: 0,
        depth: 1,
        effort: USUAL,
        work: 4_000_000,
    },
    Stage {
        explores: 5,
        depth: 2,
        effort: USUAL,
        work: 12_000_000,
    },
    Stage {
        explores: 7,
        depth: 2,
        effort: USUAL,
        work: 30_000_000,
    },
    Stage {
        explores: 7,
        depth: 1,
        effort: HEAVY,
        work: 30_000_000,
    },
    Stage {
        explores: 7,
        depth: 3,
        effort: USUAL,
        work: 30_000_000,
    },
];

/// Of the conjectures that a failure suggests, how many are tried, and how many may be proved.
const MOST_TRIED: usize = 6;
const MOST_LEMMAS: usize = 8;
/// The most work on one conjecture of exploration.
const WORK_PER_LAW: usize = 400_000;

pub(super) struct Search {
    pub(super) bank: Bank,
    pub(super) library: Library,
    pub(super) meter: Meter,
    pub(super) claim: Conjecture,
    /// Where the latest attempt on the claim was stuck.
    pub(super) stuck: Option<Stuck>,
    tester: Tester,
    explorer: Explorer,
    /// What exploration has conjectured and is not proved, with the number of lemmas at the last try.
    open: Vec<(Conjecture, Option<usize>)>,
    /// The conjectures that are being tried, and the number of lemmas when each other one failed.
    trying: Vec<Conjecture>,
    failed: FxHashMap<(Conjecture, usize, Effort), usize>,
}

impl Search {
    pub(super) fn new(bank: Bank, library: Library, claim: Conjecture) -> Self {
        Self {
            explorer: Explorer::new(&bank, &claim),
            bank,
            library,
            meter: Meter::default(),
            claim,
            stuck: None,
            tester: Tester::new(),
            open: Vec::new(),
            trying: Vec::new(),
            failed: FxHashMap::default(),
        }
    }

    pub(super) fn seems_false(&mut self) -> bool {
        self.tester.refutes(&self.bank, &self.claim)
    }

    /// Whether the claim is proved, and so is the last lemma of the library.
    pub(super) fn run(&mut self, stage: &Stage) -> bool {
        let claim = self.claim.clone();
        if stage.explores > 0 {
            self.within(stage.work * 2 / 3, |this| this.explore(stage.explores));
        }
        self.prove(&claim, stage.depth, stage.effort)
    }

    /// Lets a job have no more than this of the work that is left.
    fn within<T>(&mut self, work: usize, job: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.meter.left.get().saturating_sub(work);
        self.meter.spend(kept);
        let result = job(self);
        self.meter.left.set(self.meter.left.get() + kept);
        result
    }

    fn explore(&mut self, size: usize) {
        loop {
            let known = self.library.lemmas.len();
            for (law, mut tried) in std::mem::take(&mut self.open) {
                let now = Some(self.library.lemmas.len());
                if !self.meter.is_spent() && tried != now {
                    if self.within(WORK_PER_LAW, |this| {
                        this.follows(&law) || this.prove(&law, 0, LIGHT)
                    }) {
                        continue;
                    }
                    tried = now;
                }
                self.open.push((law, tried));
            }
            if self.meter.is_spent() {
                return;
            } else if self.library.lemmas.len() > known && !self.open.is_empty() {
                continue;
            } else if self.explorer.size() >= size {
                return;
            }
            let laws = self
                .explorer
                .grow(&self.bank, &mut self.tester, &self.meter);
            let is_claim = |law: &Conjecture| law.restates(&self.claim);
            self.open.splice(
                0..0,
                laws.into_iter()
                    .filter(|it| !is_claim(it))
                    .map(|law| (law, None)),
            );
        }
    }

    /// Whether a conjecture needs no induction, and so is of no use as a lemma.
    fn follows(&self, statement: &Conjecture) -> bool {
        let measure = Measure::Sizes(Vec::new());
        let induction = self.induction(
            statement,
            &measure,
            Effort {
                generations: 0,
                ..LIGHT
            },
        );
        Attempt::run(&induction).is_ok()
    }

    fn prove(&mut self, statement: &Conjecture, depth: usize, effort: Effort) -> bool {
        let key = (statement.clone(), depth, effort);
        if self.failed.get(&key) == Some(&self.library.lemmas.len()) {
            return false;
        }
        self.trying.push(statement.clone());
        let found = self.plan(statement, depth, effort);
        self.trying.pop();
        let Some((measure, plan)) = found else {
            self.failed
                .extend((!self.meter.is_spent()).then_some((key, self.library.lemmas.len())));
            return false;
        };
        self.library.add(statement.clone(), measure, plan);
        true
    }

    fn plan(
        &mut self,
        statement: &Conjecture,
        depth: usize,
        effort: Effort,
    ) -> Option<(Measure, Plan)> {
        let mut given_up = IndexSet::new();
        for _ in 0..=MOST_LEMMAS {
            let mut failures = Vec::new();
            for measure in measures(&self.bank, statement) {
                match Attempt::run(&self.induction(statement, &measure, effort)) {
                    Ok(plan) => return Some((measure, plan)),
                    Err(stuck) => failures.push(stuck),
                }
            }
            let suggested = if depth > 0 {
                self.suggestions(&failures)
            } else {
                Vec::new()
            };
            if self.trying.len() == 1
                && (self.stuck.is_none() || !self.meter.is_spent())
                && *statement == self.claim
            {
                let is_inner = |it: &Stuck| !it.path.is_empty();
                let stuck = failures.into_iter().flatten().rev().max_by_key(is_inner);
                self.stuck = stuck.or(self.stuck.take());
            }
            let mut fresh = suggested
                .into_iter()
                .filter(|it| given_up.insert(it.clone()));
            let (mut tried, mut has_lemma) = (0, false);
            while let Some(lemma) = fresh
                .next()
                .filter(|_| tried < MOST_TRIED && !has_lemma && !self.meter.is_spent())
            {
                if !self.trying.iter().any(|it| lemma.restates(it)) && !self.follows(&lemma) {
                    tried += 1;
                    let known = self.library.lemmas.len();
                    self.within(self.meter.left.get() / 2, |this| {
                        this.prove(&lemma, depth - 1, effort)
                    });
                    has_lemma = self.library.lemmas.len() > known;
                }
            }
            if !has_lemma {
                break;
            }
        }
        None
    }

    /// Conjectures from the first goals that each attempt was stuck at, the smallest first.
    fn suggestions(&mut self, failures: &[Vec<Stuck>]) -> Vec<Conjecture> {
        let mut generaliser = Generaliser {
            bank: &self.bank,
            tester: &mut self.tester,
        };
        let (mut found, mut seen) = (Vec::new(), IndexSet::new());
        for (place, stuck) in failures.iter().flat_map(|it| it.iter().take(3).enumerate()) {
            if !self.meter.is_spent() && seen.insert(&stuck.literals) {
                let each = generaliser.conjectures(&stuck.literals).into_iter();
                found.extend(each.map(|it| (it.parts().count() + 2 * place, it)));
                self.meter
                    .spend(std::mem::take(&mut generaliser.tester.work));
            }
        }
        found.sort_by_key(|it| it.0);
        Vec::from_iter(IndexSet::<Conjecture>::from_iter(
            found.into_iter().map(|it| it.1),
        ))
    }

    fn induction<'a>(
        &'a self,
        statement: &'a Conjecture,
        measure: &'a Measure,
        effort: Effort,
    ) -> Induction<'a> {
        Induction {
            bank: &self.bank,
            library: &self.library,
            meter: &self.meter,
            statement,
            measure,
            effort,
        }
    }
}
