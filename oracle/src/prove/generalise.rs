//! Conjectures that would close a goal that is stuck.
//!
//! A hypothesis is substituted into the conclusion and dropped (cross-fertilisation), literals that
//! play no part are left out, and subterms become variables for as long as no test objects.

use indexmap::IndexSet;

use super::bank::Bank;
use super::term::{BOOL, Conjecture, Head, Literal, Term};
use super::testing::{Outcomes, Tester};

/// Of a goal, the most literals and variants that are looked at.
const MOST_LITERALS: usize = 14;
const MOST_VARIANTS: usize = 14;
/// The most sets of literals that are taken from one variant, and the largest conjecture.
const MOST_CORES: usize = 4;
const LARGEST: usize = 40;
const ENOUGH_TESTS: u32 = 3;

pub(super) struct Generaliser<'a> {
    pub(super) bank: &'a Bank,
    pub(super) tester: &'a mut Tester,
}

impl Generaliser<'_> {
    pub(super) fn conjectures(&mut self, literals: &[Literal]) -> IndexSet<Conjecture> {
        let literals = &literals[literals.len().saturating_sub(MOST_LITERALS)..];
        let (mut found, mut seen) = (IndexSet::new(), IndexSet::new());
        for variant in variants(literals).into_iter().take(MOST_VARIANTS) {
            // An equation that always holds is a hypothesis, and is of use only by substitution.
            let mut variant = variant;
            variant.retain(|it| {
                !(it.value
                    && it.term.sides().is_some()
                    && !self
                        .tester
                        .refutes(self.bank, &Conjecture::of(&[it.denied()])))
            });
            let variant = Conjecture::of(&variant);
            let mut cores = self.cores(&variant.literals, None);
            // A call that two literals share may be all that one needs to know of the other.
            for shared in inner_calls(&variant) {
                if variant
                    .literals
                    .iter()
                    .filter(|it| it.term.contains(shared))
                    .count()
                    > 1
                {
                    let fresh = Term::variable(variant.sorts.len(), shared.sort);
                    cores.extend(
                        self.cores(&replaced(&variant.literals, shared, &fresh), Some(&fresh)),
                    );
                }
            }
            for core in cores {
                if core.parts().count() <= LARGEST
                    && seen.insert(core.clone())
                    && self.is_credible(&core)
                {
                    found.insert(self.most_general(core));
                }
            }
        }
        // A hypothesis that is true anyway becomes a premise, once its variables are told apart.
        for pair in literals
            .split_last()
            .into_iter()
            .flat_map(|(last, others)| others.iter().map(move |it| [it.clone(), last.clone()]))
        {
            if pair[0].term.head == pair[1].term.head
                && pair[0].term.head.is_call()
                && pair[0].value != pair[1].value
            {
                let pair = Conjecture::of(&pair);
                let wider =
                    (pair.parts().count() <= LARGEST).then(|| self.most_general(pair.clone()));
                found.extend(wider.filter(|it| *it != pair));
            }
        }
        found
    }

    /// The least sets of up to three literals that seem impossible together, or else one larger set.
    fn cores(&mut self, literals: &[Literal], mentioning: Option<&Term>) -> Vec<Conjecture> {
        let outcomes = Vec::from_iter(
            literals
                .iter()
                .map(|it| self.tester.outcomes(self.bank, std::slice::from_ref(it))),
        );
        let members = |set: u32| (0..literals.len()).filter(move |at| set >> at & 1 == 1);
        let is_impossible = |set: u32| {
            members(set)
                .fold(Outcomes::ALL, |so_far, at| so_far.and(outcomes[at]))
                .seems_impossible()
        };
        let (all, mut least) = ((1_u32 << literals.len()) - 1, Vec::new());
        if !is_impossible(all) {
            return Vec::new();
        }
        for size in 1..=3 {
            for set in (1..=all).rev().filter(|set| set.count_ones() == size) {
                if least.iter().all(|known| set & known != *known) && is_impossible(set) {
                    least.push(set);
                }
            }
        }
        if least.is_empty() {
            least.push(members(all).fold(all, |set, at| {
                if is_impossible(set & !(1 << at)) {
                    set & !(1 << at)
                } else {
                    set
                }
            }));
        }
        least.retain(|set| {
            mentioning.is_none_or(|term| members(*set).any(|at| literals[at].term.contains(term)))
        });
        let each = least.into_iter().take(MOST_CORES);
        each.map(|set| Conjecture::of(&Vec::from_iter(members(set).map(|at| literals[at].clone()))))
            .collect()
    }

    fn most_general(&mut self, mut conjecture: Conjecture) -> Conjecture {
        loop {
            let wider = widenings(&conjecture)
                .map(|it| Conjecture::of(&it))
                .find(|it| self.is_credible(it));
            match wider {
                Some(wider) => conjecture = wider,
                None => return conjecture,
            }
        }
    }

    /// Random values seldom meet an equation, so that no test refutes a conjecture counts for little,
    /// unless several have met all its literals but one.
    fn is_credible(&mut self, conjecture: &Conjecture) -> bool {
        let literals = &conjecture.literals;
        let is_equation = |it: &Literal| it.value && it.term.sides().is_some();
        if literals.iter().all(is_equation) || self.tester.refutes(self.bank, conjecture) {
            return false;
        }
        let mut outcomes = |literals: &[Literal]| self.tester.outcomes(self.bank, literals);
        outcomes(literals).seems_impossible()
            && (0..literals.len()).all(|at| {
                outcomes(&[&literals[..at], &literals[at + 1..]].concat()).met() >= ENOUGH_TESTS
            })
    }
}

/// The goal with one of the equations that it assumes used on its last literal, in each way.
fn fertilised(literals: &[Literal]) -> Vec<Vec<Literal>> {
    let mut found = Vec::new();
    let Some((last, others)) = literals.split_last() else {
        return found;
    };
    for (at, equation) in others.iter().enumerate().filter(|it| it.1.value) {
        for (old, new) in equation
            .term
            .sides()
            .into_iter()
            .flat_map(|[a, b]| [(a, b), (b, a)])
        {
            let terms = match last.term.sides() {
                Some([a, b]) => vec![
                    Term::equal(a.replace(old, new), b.clone()),
                    Term::equal(a.clone(), b.replace(old, new)),
                ],
                None => vec![last.term.replace(old, new)],
            };
            for term in terms.into_iter().filter(|it| *it != last.term) {
                found.push(
                    [
                        &others[..at],
                        &others[at + 1..],
                        &[Literal {
                            term,
                            value: last.value,
                        }],
                    ]
                    .concat(),
                );
            }
        }
    }
    found
}

/// The goal fertilised twice, once and not at all, and each with what both sides share peeled off.
fn variants(literals: &[Literal]) -> IndexSet<Vec<Literal>> {
    let once = fertilised(literals);
    let twice = Vec::from_iter(once.iter().flat_map(|it| fertilised(it)));
    let twice = IndexSet::<Vec<Literal>>::from_iter(twice)
        .into_iter()
        .take(MOST_VARIANTS / 3);
    let variants = twice.chain(once).chain([literals.to_vec()]);
    let mut all = IndexSet::new();
    for mut variant in variants {
        let mut inner = vec![variant.clone()];
        while let Some(last) = variant.last_mut().filter(|it| !it.value)
            && let Some(term) = peeled(&last.term)
        {
            last.term = term;
            inner.push(variant.clone());
        }
        all.extend(inner.into_iter().rev());
    }
    all
}

/// `A = B`, of `f(.., A, ..) = f(.., B, ..)`.
fn peeled(equation: &Term) -> Option<Term> {
    let [a, b] = equation.sides().filter(|[a, b]| a.head == b.head)?;
    let mut differing = a
        .arguments
        .iter()
        .zip(b.arguments.iter())
        .filter(|it| it.0 != it.1);
    let (a, b) = differing.next().filter(|it| it.0.sort == it.1.sort)?;
    differing
        .next()
        .is_none()
        .then(|| Term::equal(a.clone(), b.clone()))
}

fn inner_calls(conjecture: &Conjecture) -> IndexSet<&Term> {
    conjecture
        .parts()
        .filter(|it| it.head.is_call() && it.sort != BOOL)
        .collect()
}

fn replaced(literals: &[Literal], old: &Term, new: &Term) -> Vec<Literal> {
    Vec::from_iter(
        literals
            .iter()
            .map(|it| it.map(&mut |part| (part == old).then(|| new.clone()))),
    )
}

/// The conjecture with a new variable for a subterm: everywhere, or at one or two of its occurrences.
fn widenings(conjecture: &Conjecture) -> impl Iterator<Item = Vec<Literal>> {
    let is_literal = |part: &Term| conjecture.literals.iter().any(|it| it.term == *part);
    let mut parts = Vec::from_iter(IndexSet::<&Term>::from_iter(conjecture.parts()));
    parts.retain(|it| !is_literal(it) && !matches!(it.head, Head::TRUE | Head::FALSE));
    parts.sort_by_key(|it| std::cmp::Reverse(it.size()));
    let fresh = |part: &Term| Term::variable(conjecture.sorts.len(), part.sort);
    let compound = parts
        .clone()
        .into_iter()
        .filter(|it| !it.head.is_variable());
    let everywhere = compound.map(move |part| replaced(&conjecture.literals, part, &fresh(part)));
    let apart = parts.into_iter().flat_map(move |part| {
        let count = conjecture.parts().filter(|it| *it == part).count();
        let chosen =
            (0..count).flat_map(move |first| (first..count).map(move |second| [first, second]));
        let is_proper = move |chosen: &[usize; 2]| {
            (2..=6).contains(&count) && (count > 2 || chosen[0] == chosen[1])
        };
        chosen.filter(is_proper).map(move |chosen| {
            let mut seen = 0..;
            let mut replace = |it: &Term| {
                (it == part && seen.next().is_some_and(|at| chosen.contains(&at)))
                    .then(|| fresh(part))
            };
            Vec::from_iter(conjecture.literals.iter().map(|it| it.map(&mut replace)))
        })
    });
    everywhere.chain(apart)
}
