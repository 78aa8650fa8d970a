//! Finding endless rewriting with no loop: put towers for the variables of a left side, the
//! simplest first, and evaluate with lemmas until an instance of that term turns up.

use itertools::Itertools;

use super::lemmas::Lemmas;
use crate::budget::Budget;
use crate::termination::check::Relative;
use crate::termination::check::recurrence::Contexts;
use crate::termination::fault::{Checked, Fault};
use crate::termination::proof::{By, Count, Instance, Move, Recurrence, Tower};
use crate::{Position, Rule, Substitution, Term, Variable};

const MAX_STEPS: usize = 40;
const MAX_SIZE: usize = 200;
/// The most terms that are put inside towers.
const MAX_BASES: usize = 8;
/// The most that the values of a start's variables cost together.
const MAX_COST: usize = 12;

/// The heights of towers, as a constant and counters, each with its cost.
const HEIGHTS: [(usize, usize, &[usize]); 12] = [
    (1, 0, &[0]),
    (2, 1, &[0]),
    (2, 0, &[1]),
    (3, 0, &[0, 0]),
    (3, 0, &[0, 1]),
    (3, 1, &[0, 1]),
    (4, 2, &[0]),
    (4, 1, &[0, 0]),
    (4, 2, &[0, 1]),
    (5, 0, &[0, 0, 0]),
    (5, 1, &[0, 0, 0]),
    (5, 2, &[0, 0, 0]),
];

struct Finder<'a> {
    problem: &'a Relative,
    lemmas: &'a Lemmas,
    contexts: Contexts<'a>,
    /// What a variable may stand for, with its cost. The variable 0 in it is that variable.
    values: Vec<(usize, Term)>,
}

/// A recurrence that begins with one of the `suspects`.
pub(super) fn find(
    problem: &Relative,
    suspects: &[&Rule],
    budget: &Budget,
) -> Checked<Option<Recurrence>> {
    let patterns = (problem.rules.iter()).flat_map(|it| it.left.subterms().skip(1));
    let small = patterns.chain(problem.terms().filter(|it| it.is_ground()));
    let small = small
        .filter(|it| it.fits(3))
        .map(|it| it.map_variables(&mut |_| Term::var(0)));
    let small = small.unique().sorted_by_key(Term::size).collect_vec();
    let grounds = small.iter().filter(|it| it.is_ground()).take(MAX_BASES);
    let lemmas = Lemmas::new(&problem.rules, &grounds.cloned().collect_vec(), budget)?;
    let all = &lemmas.contexts;
    let contexts = Contexts { all, budget };

    let mut values = vec![(0, Term::var(0))];
    values.extend(
        small
            .iter()
            .filter(|it| it.is_ground())
            .take(MAX_BASES)
            .map(|it| (1, it.clone())),
    );
    for context in 0..all.len() {
        // A tower of `s` is counted down to what some left side has where another has an `s`.
        let lefts = || problem.rules.iter().flat_map(|it| it.left.subterms());
        let is_place = |call: &Term, index: usize| {
            let mut alike = lefts().filter(|it| it.root() == call.root());
            alike.any(|it| contexts.unplug(context, &it.arguments()[index]).is_some())
        };
        budget.spend(lefts().count().pow(2) / 4)?;
        let ends = lefts().flat_map(|it| {
            (0..it.arguments().len())
                .filter(move |&i| is_place(it, i))
                .map(|i| &it.arguments()[i])
        });
        let ends = ends.filter_map(Term::root).collect_vec();
        let bases = small
            .iter()
            .filter(|it| !it.is_var() && contexts.unplug(context, it).is_none());
        let bases = bases.map(|it| {
            (
                2 * usize::from(it.root().is_some_and(|f| !ends.contains(&f))),
                it,
            )
        });
        for ((extra, base), (cost, constant, counters)) in
            bases.sorted().take(MAX_BASES).cartesian_product(HEIGHTS)
        {
            let counters = counters.to_vec();
            let tower = contexts.wrap(context, &Count { constant, counters }, base.clone())?;
            values.push((cost + extra, tower));
        }
    }
    let finder = Finder {
        problem,
        lemmas: &lemmas,
        contexts,
        values,
    };
    for (cost, rule) in (1..=MAX_COST)
        .cartesian_product(suspects)
        .filter(|_| !all.is_empty())
    {
        let found = finder.choose(
            rule,
            &rule.left.variables(),
            &mut Substitution::default(),
            cost,
        )?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

impl Finder<'_> {
    /// Tries the values for `variables` that cost just so much.
    fn choose(
        &self,
        rule: &Rule,
        variables: &[Variable],
        terms: &mut Substitution,
        cost: usize,
    ) -> Checked<Option<Recurrence>> {
        self.contexts.budget.spend(2)?;
        let Some((&variable, rest)) = variables.split_first() else {
            let mut towers = terms
                .iter()
                .flat_map(|it| it.1.subterms())
                .filter_map(Tower::of);
            let is_wanted = cost == 0 && towers.any(|it| it.0.counter == 0);
            return match is_wanted.then(|| self.run(rule, terms.clone())) {
                None | Some(Err(Fault::TooLarge | Fault::Invalid(_))) => Ok(None),
                Some(result) => result,
            };
        };
        for (own, value) in self
            .values
            .iter()
            .filter(|it| it.0 == cost || it.0 < cost && !rest.is_empty())
        {
            terms.bind(variable, value.map_variables(&mut |_| Term::Var(variable)));
            if let found @ Some(_) =
                phi_semantics::deep(|| self.choose(rule, rest, terms, cost - own))?
            {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn run(&self, first: &Rule, terms: Substitution) -> Checked<Option<Recurrence>> {
        let (rules, counts) = (&self.problem.rules, Vec::new());
        let by = By::Rule(rules.iter().take_while(|it| *it != first).count());
        let (position, instance) = (Position::new(), Instance { terms, counts });
        let start = self.contexts.instance(&first.left, &instance)?;
        let (mut term, mut moves) = (start.clone(), Vec::new());
        let mut next = Some((
            first,
            Move {
                by,
                position,
                instance,
            },
        ));
        while let Some((rule, step)) =
            next.filter(|_| moves.len() < MAX_STEPS && term.fits(MAX_SIZE))
        {
            term = self.contexts.take(rule, &step, &term)?;
            moves.push(step);
            let mut parts = term.subterms().filter(|it| it.root() == start.root());
            if let Some((part, again)) =
                parts.find_map(|it| Some((it, self.contexts.matching(&start, it)?)))
            {
                let position = term.positions().find(|it| it.1 == part).map(|it| it.0);
                let found = Recurrence {
                    contexts: self.lemmas.contexts.clone(),
                    lemmas: self.lemmas.all.clone(),
                    position: position.unwrap_or_default(),
                    start,
                    moves,
                    again,
                };
                let (strict, weak) = rules.split_at(self.problem.strict);
                found.check(strict, weak, self.contexts.budget)?;
                return Ok(Some(found.without_unused_lemmas()));
            }
            next = self.innermost(&term);
        }
        Ok(None)
    }

    /// The first innermost step, by a lemma if one passes over a tower.
    fn innermost(&self, term: &Term) -> Option<(&Rule, Move)> {
        for (index, argument) in term.arguments().iter().enumerate() {
            if let Some((rule, mut step)) = self.innermost(argument) {
                step.position.insert(0, index);
                return Some((rule, step));
            }
        }
        self.contexts
            .budget
            .spend(1 + self.problem.rules.len() / 16)
            .ok()?;
        let lemmas = (self.lemmas.all.iter().enumerate()).map(|(i, it)| (By::Lemma(i), &it.claim));
        let rules = self
            .problem
            .rules
            .iter()
            .enumerate()
            .map(|(i, it)| (By::Rule(i), it));
        let mut ways = lemmas
            .chain(rules)
            .filter(|it| it.1.left.root() == term.root());
        ways.find_map(|(by, rule)| {
            let instance = self.contexts.matching(&rule.left, term)?;
            let gains = instance.counts.iter().all(|it| !it.counters.is_empty());
            let position = Position::new();
            gains.then_some((
                rule,
                Move {
                    by,
                    position,
                    instance,
                },
            ))
        })
    }
}

impl Recurrence {
    /// No lemma that is found here uses another.
    fn without_unused_lemmas(mut self) -> Recurrence {
        let (all, mut used) = (std::mem::take(&mut self.lemmas), indexmap::IndexSet::new());
        let mut renumber = |step: &mut Move| {
            if let By::Lemma(index) = &mut step.by {
                *index = used.insert_full(*index).0;
            }
        };
        self.moves.iter_mut().for_each(&mut renumber);
        for (new, old) in used.into_iter().enumerate() {
            let mut lemma = all[old].clone();
            let own = lemma.moves.iter_mut().filter(|it| it.by == By::Lemma(old));
            own.for_each(|step| step.by = By::Lemma(new));
            self.lemmas.push(lemma);
        }
        self
    }
}
