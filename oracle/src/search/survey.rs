//! Several runs at one call, in turns, since no one strategy ends on every program.

use phi_semantics::{ConstructorId, Eta, Relation, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mutation::Uses;
use super::state::{Run, Search, Setting, Strategy, Survey};
use super::terms::{Metered, Row, Spent, Store, Symbol, Term};
use crate::certify::Root;

/// The work of each run's first turn. Later turns are longer.
const FIRST_TURN: u64 = 600;
/// The deepest abstraction that is tried.
const DEEPEST: u32 = 12;
const MOST_NESTED: u32 = 24;
/// How many values of a description are looked for.
const MOST_DESCRIBED: usize = 12;

/// Which answers a search is after.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// It stops once it has this many.
    pub(crate) count: usize,
    /// If given, only answers that use one of these count, and unusual ones are preferred.
    pub(crate) using: Option<Uses>,
}

impl Wanted {
    pub(crate) const ALL: Self = Self::first(usize::MAX);
    pub(crate) const ONE: Self = Self::first(1);

    pub(crate) const fn first(count: usize) -> Self {
        Self { count, using: None }
    }
}

impl<'s, 'p> Search<'s, 'p> {
    /// A search that may do this much work.
    pub(crate) fn new(setting: Setting<'s, 'p>, work: u64) -> Self {
        let mut store = Store::default();
        store.limit = work;
        Self {
            setting,
            store,
            tables: Vec::new(),
            answers: Vec::new(),
            inferences: Vec::new(),
            negations: FxHashMap::default(),
            descriptions: FxHashMap::default(),
            sets: FxHashMap::default(),
            nesting: 0,
        }
    }

    pub(crate) fn work(&self) -> u64 {
        self.store.work
    }

    /// What can be found out about a goal, whose parameters are given terms that may hold variables.
    pub(crate) fn survey(
        &mut self,
        root: &Root<'p>,
        terms: &Terms,
        values: &[TermId],
        wanted: Wanted,
    ) -> Survey {
        let mut survey = Survey::default();
        if let Some(call) = self.import(terms, values) {
            // What was found before the work ran out still stands.
            let _ = self.take_turns(Relation::Query, root, call, wanted, &mut survey);
        }
        survey
    }

    /// The clauses and rules that an answer's derivation uses.
    pub(crate) fn uses(&self, answer: usize) -> Uses {
        self.answers[answer].item.uses
    }

    /// Whether a negated goal holds of these values.
    pub(super) fn holds(&mut self, root: Root<'p>, values: Term) -> Metered<Option<bool>> {
        let key = (std::ptr::from_ref(root.goal), root.types.clone(), values);
        if let Some(&known) = self.negations.get(&key) {
            return Ok(known);
        }
        let survey = self.nested(Relation::Query, &root, values, Wanted::ONE)?;
        let holds = !survey.answers.is_empty();
        let known = (holds || survey.closed.is_some()).then_some(holds);
        self.negations.insert(key, known);
        Ok(known)
    }

    pub(super) fn description(
        &mut self,
        eta: &Eta,
        root: Root<'p>,
        captured: &[Term],
    ) -> Metered<Survey> {
        let value = self.store.make(Symbol::Variable(0), &[]);
        let call: Row = captured.iter().copied().chain([value]).collect();
        let call = self.store.tuple(&call);
        let key = (eta.site, root.types.clone(), call);
        if let Some(known) = self.descriptions.get(&key) {
            return Ok(known.clone());
        }
        // One that needs its own value finds nothing known of it.
        self.descriptions.insert(key.clone(), Survey::default());
        let survey = self.nested(
            Relation::Eta(eta.site),
            &root,
            call,
            Wanted::first(MOST_DESCRIBED),
        )?;
        self.descriptions.insert(key, survey.clone());
        Ok(survey)
    }

    /// The members of a set in the standard order, if they can all be found.
    pub(super) fn members(
        &mut self,
        set: &Eta,
        root: Root<'p>,
        captured: &[Term],
    ) -> Metered<Option<Term>> {
        let member = self.store.make(Symbol::Variable(0), &[]);
        let call: Row = captured.iter().copied().chain([member]).collect();
        let call = self.store.tuple(&call);
        let key = (set.site, root.types.clone(), call);
        if let Some(&known) = self.sets.get(&key) {
            return Ok(known);
        }
        let survey = self.nested(Relation::Query, &root, call, Wanted::ALL)?;
        let (store, program) = (&mut self.store, self.setting.reach.program);
        let rows = survey.answers.iter().map(|&it| self.answers[it].term);
        let mut keyed = Vec::new();
        for member in rows
            .map(|row| store.arguments(row)[captured.len()])
            .collect::<Vec<_>>()
        {
            // Its symbols in prefix order. No constructor comes before an integer.
            let (mut key, mut parts) = (Vec::new(), vec![member]);
            while let Some(part) = parts.pop() {
                store.spend(1)?;
                let constructor = match store[part].symbol {
                    Symbol::Constructor(id) => Some((
                        id != ConstructorId::NIL,
                        program[id].fields.len(),
                        &program[id].name,
                    )),
                    _ => None,
                };
                key.push((constructor, store.integer(part).cloned()));
                parts.extend(store.arguments(part).iter().rev());
            }
            keyed.push((key, member));
        }
        keyed.sort_unstable();
        let mut list = store.make(Symbol::Constructor(ConstructorId::NIL), &[]);
        for (_, member) in keyed.into_iter().rev() {
            list = store.make(Symbol::Constructor(ConstructorId::CONS), &[member, list]);
        }
        let list = (survey.closed.is_some() && store[list].is_data()).then_some(list);
        self.sets.insert(key, list);
        Ok(list)
    }

    fn nested(
        &mut self,
        relation: Relation,
        root: &Root<'p>,
        call: Term,
        wanted: Wanted,
    ) -> Metered<Survey> {
        let mut survey = Survey::default();
        if self.nesting < MOST_NESTED {
            self.nesting += 1;
            let turns = self.within_share(3, |it| {
                it.take_turns(relation, root, call, wanted, &mut survey)
            });
            self.nesting -= 1;
            turns?;
        }
        Ok(survey)
    }

    /// The result of a job, unless it takes more than this share of the work that is left.
    pub(super) fn within_share<T>(
        &mut self,
        share: u64,
        job: impl FnOnce(&mut Self) -> Metered<T>,
    ) -> Metered<Option<T>> {
        let Store { work, limit, .. } = self.store;
        self.store.limit = work + limit.saturating_sub(work) / share;
        let result = job(self);
        self.store.limit = limit;
        self.store.unbind();
        self.store.spend(1)?;
        Ok(result.ok())
    }

    fn take_turns(
        &mut self,
        relation: Relation,
        root: &Root<'p>,
        call: Term,
        wanted: Wanted,
        survey: &mut Survey,
    ) -> Metered<()> {
        let strategy = |reorders, abstraction| Strategy {
            reorders,
            abstraction,
            seeks_variety: wanted.using.is_some(),
        };
        let mut runs: Vec<(Strategy, Option<Run>)> =
            vec![(strategy(false, None), None), (strategy(true, None), None)];
        // Answers that are only sought for their variety need no proof that there are no others.
        if wanted.using.is_none() {
            runs.extend([false, true].map(|reorders| (strategy(reorders, Some(1)), None)));
        }
        let (mut found, mut turn, mut next) = (FxHashSet::default(), FIRST_TURN, 0);
        while !runs.is_empty() {
            if next >= runs.len() {
                (next, turn) = (0, turn + turn / 2);
            }
            let (strategy, run) = &mut runs[next];
            let run = match run {
                Some(run) => run,
                None => {
                    let mut new = Run::new(*strategy, self.tables.len());
                    self.start(
                        &mut new,
                        relation,
                        Some(root.clone()),
                        root.types.clone(),
                        call,
                        0,
                    )?;
                    run.insert(new)
                }
            };
            // The plainest strategy is the one that most programs are written for.
            let end = self.store.work + if next == 0 { 2 * turn } else { turn };
            let mut has_ended = false;
            while !has_ended && self.store.work < end {
                match run.next_task() {
                    Some(task) => self.perform(run, task)?,
                    None => has_ended = true,
                }
                if strategy.abstraction.is_none() {
                    self.report(run, wanted, &mut found, survey)?;
                }
                if survey.answers.len() >= wanted.count {
                    return Ok(());
                }
            }
            if self.setting.deadline.passed() {
                return Err(Spent);
            }
            if has_ended && !run.is_open && self.has_only(run.root, &found)? {
                survey.closed = Some(run.root);
                return Ok(());
            }
            match strategy.abstraction {
                _ if !has_ended => next += 1,
                Some(depth) if depth < DEEPEST => {
                    strategy.abstraction = Some(depth + 1 + depth / 3);
                    runs[next].1 = None;
                    next += 1;
                }
                _ => drop(runs.remove(next)),
            }
        }
        Ok(())
    }

    /// Hands over an exact run's new answers.
    fn report(
        &mut self,
        run: &mut Run,
        wanted: Wanted,
        found: &mut FxHashSet<Term>,
        survey: &mut Survey,
    ) -> Metered<()> {
        while let Some(&answer) = self.tables[run.root].answers.get(run.reported) {
            run.reported += 1;
            let term = self.answers[answer].term;
            if self.counts(run.root, term)?
                && found.insert(term)
                && wanted
                    .using
                    .is_none_or(|using| using.meets(self.uses(answer)))
            {
                survey.answers.push(answer);
            }
        }
        Ok(())
    }

    /// Whether each answer of a table has been found by an exact run.
    fn has_only(&mut self, table: usize, found: &FxHashSet<Term>) -> Metered<bool> {
        for position in 0..self.tables[table].answers.len() {
            let term = self.answers[self.tables[table].answers[position]].term;
            if !found.contains(&term) && self.counts(table, term)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An answer of the goal must have a value throughout, but a description need not.
    fn counts(&mut self, table: usize, answer: Term) -> Metered<bool> {
        Ok(self.tables[table].relation != Relation::Query || !self.lacks_value(answer)?)
    }
}
