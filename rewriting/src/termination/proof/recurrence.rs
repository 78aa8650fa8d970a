//! A proof that rewriting need not end, though no term comes back. See its checker for the theory.

use serde::{Deserialize, Serialize};

use crate::{Position, Rule, Substitution, Symbol, Term};

/// How many counters there are.
pub(in crate::termination) const COUNTERS: usize = 4;

/// Towers are written as unary symbols, from this number up.
const TOWERS: usize = 1 << 23;

/// Steps from a term with towers to one that holds an instance of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::termination) struct Recurrence {
    /// Their holes are the variable 0.
    pub(in crate::termination) contexts: Vec<Term>,
    pub(in crate::termination) lemmas: Vec<Lemma>,
    pub(in crate::termination) start: Term,
    pub(in crate::termination) moves: Vec<Move>,
    /// Where the instance is in the last term, and which it is.
    pub(in crate::termination) position: Position,
    pub(in crate::termination) again: Instance,
}

/// A claim, with the steps that prove it at `n + 1`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::termination) struct Lemma {
    pub(in crate::termination) claim: Rule,
    pub(in crate::termination) moves: Vec<Move>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::termination) struct Move {
    pub(in crate::termination) by: By,
    pub(in crate::termination) position: Position,
    pub(in crate::termination) instance: Instance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::termination) enum By {
    Rule(usize),
    Lemma(usize),
}

/// Values for some variables, and for the first counters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::termination) struct Instance {
    pub(in crate::termination) terms: Substitution,
    pub(in crate::termination) counts: Vec<Count>,
}

/// A number plus some counters, which may repeat.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::termination) struct Count {
    pub(in crate::termination) constant: usize,
    pub(in crate::termination) counters: Vec<usize>,
}

/// As many copies of a context as a counter says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::termination) struct Tower {
    pub(in crate::termination) context: usize,
    pub(in crate::termination) counter: usize,
}

impl Recurrence {
    /// Every term that it brings in.
    pub(in crate::termination) fn terms(&self) -> impl Iterator<Item = &Term> {
        let moves = self
            .lemmas
            .iter()
            .flat_map(|it| &it.moves)
            .chain(&self.moves);
        let instances = moves.map(|it| &it.instance).chain([&self.again]);
        let values = instances.flat_map(|it| it.terms.iter().map(|(_, term)| term));
        let claims = self
            .lemmas
            .iter()
            .flat_map(|it| [&it.claim.left, &it.claim.right]);
        values
            .chain(claims)
            .chain(&self.contexts)
            .chain([&self.start])
    }
}

impl Instance {
    /// It changes only the first counter.
    pub(in crate::termination) fn counting(count: Count) -> Instance {
        let (terms, counts) = (Substitution::default(), vec![count]);
        Instance { terms, counts }
    }

    pub(in crate::termination) fn count(&self, counter: usize) -> Count {
        (self.counts.get(counter).cloned()).unwrap_or_else(|| Count::of(counter))
    }
}

impl Count {
    pub(in crate::termination) fn of(counter: usize) -> Count {
        let (constant, counters) = (0, vec![counter]);
        Count { constant, counters }
    }

    /// `n + 1`.
    pub(in crate::termination) fn next() -> Count {
        let (constant, counters) = (1, vec![0]);
        Count { constant, counters }
    }
}

impl Tower {
    /// The tower at the root of `term`, and what it stands over.
    pub(in crate::termination) fn of(term: &Term) -> Option<(Tower, &Term)> {
        let number = (term.root()?.0 as usize).checked_sub(TOWERS)?;
        let (context, counter) = (number / COUNTERS, number % COUNTERS);
        let [inner] = term.arguments() else {
            return None;
        };
        (number < TOWERS).then_some((Tower { context, counter }, inner))
    }

    pub(in crate::termination) fn over(self, term: Term) -> Term {
        let number = TOWERS + self.context * COUNTERS + self.counter;
        Term::app(Symbol(number as u32), [term])
    }
}
