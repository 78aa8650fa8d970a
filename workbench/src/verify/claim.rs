//! One claim: the searches that it comes down to, and what they amount to.

use phi_semantics::{Property, Specification};

use super::proving::Proving;
use super::search::CounterexampleSearch;
use super::{Check, Claim, Outcome, Standing};
use crate::cross_check::Settings;

enum Subject<'a> {
    Specification(&'a Specification),
    Property(&'a Property),
}

pub(super) struct ClaimSearch<'a> {
    subject: Subject<'a>,
    /// A property has one. A specification has one for each clause, then one for the derived
    /// atoms, and last one for completeness.
    pub(super) searches: Vec<CounterexampleSearch>,
    /// If proofs are wanted, one for each of the last searches: of a property, or of soundness and
    /// completeness.
    pub(super) proofs: Vec<Proving<'a>>,
}

/// Whose turn it is, within a claim.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    Search(usize),
    Proof(usize),
}

impl<'a> ClaimSearch<'a> {
    pub(super) fn property(property: &'a Property, settings: &Settings) -> Self {
        let search = CounterexampleSearch::new(&property.implication, settings, None);
        let premise = &property.implication.premise;
        let place = || format!("the property at {}", premise.locate(premise.span()));
        let name = property.name.clone().unwrap_or_else(place);
        Self {
            subject: Subject::Property(property),
            searches: vec![search],
            proofs: vec![Proving::new(&property.implication, name)],
        }
    }

    pub(super) fn specification(spec: &'a Specification, settings: &Settings) -> Self {
        let search = |it, settings| CounterexampleSearch::new(it, settings, Some(spec.predicate));
        // Induction takes the other specifications on trust, and speaks only of values, though a
        // lazy derivation may pass through an atom that has none. So the derived atoms get a look.
        let mut brief = settings.clone();
        brief.steps = brief.steps.div_ceil(8);
        let clauses = spec.clauses.iter().map(|it| search(it, settings));
        let atoms = [
            search(&spec.sound, &brief),
            search(&spec.complete, settings),
        ];
        let predicate = spec.sound.premise.program[spec.predicate].indicator();
        let parts = [(&spec.sound, "soundness"), (&spec.complete, "completeness")];
        let proofs =
            parts.map(|(claim, part)| Proving::new(claim, format!("the {part} of {predicate}")));
        Self {
            subject: Subject::Specification(spec),
            searches: clauses.chain(atoms).collect(),
            proofs: proofs.into(),
        }
    }

    /// The turns that are wanted, and when each is due. What is proved is searched only until
    /// something meets its premise, so that an empty claim is seen to be one.
    pub(super) fn turns(&self) -> impl Iterator<Item = (u64, Turn)> {
        let first = self.searches.len() - self.proofs.len();
        let searches = self
            .searches
            .iter()
            .enumerate()
            .filter_map(move |(at, search)| {
                let is_proved = self
                    .proofs
                    .get(at.saturating_sub(first))
                    .is_some_and(Proving::is_proved);
                let is_needed =
                    !is_proved || at + 1 == self.searches.len() && !search.is_exercised();
                Some((search.due().filter(|_| is_needed)?, Turn::Search(at)))
            });
        let proofs = self
            .proofs
            .iter()
            .enumerate()
            .filter(move |(at, _)| self.searches[first + at].wants_proof());
        searches.chain(proofs.filter_map(|(at, proof)| Some((proof.due()?, Turn::Proof(at)))))
    }

    pub(super) fn outcome(self, is_replay: bool) -> Outcome {
        let searches = self.searches.into_iter();
        let mut checks: Vec<_> = searches.map(CounterexampleSearch::conclude).collect();
        for (check, proof) in checks.iter_mut().rev().zip(self.proofs.into_iter().rev()) {
            proof.conclude(check, is_replay);
        }
        let mut last = || checks.pop().expect("each part of a claim has a search");
        match self.subject {
            Subject::Property(property) => {
                let check = last();
                Outcome {
                    standing: check.standing,
                    subject: Claim::Property {
                        name: property.name.clone(),
                        existential: property.existential.clone(),
                        check,
                    },
                }
            }
            Subject::Specification(spec) => {
                let (complete, derived) = (last(), last());
                let cut_short = checks
                    .iter_mut()
                    .filter(|it| derived.proof.is_some() && it.standing == Standing::Undecided);
                cut_short.for_each(|it| it.reason = Some("soundness was proved first".into()));
                let sound = soundness(&checks, &derived).max(if is_replay {
                    derived.standing
                } else {
                    Standing::Proved
                });
                Outcome {
                    standing: sound.max(complete.standing),
                    subject: Claim::Specification {
                        predicate: spec.sound.premise.program[spec.predicate].indicator(),
                        circular: spec.is_circular(),
                        sound,
                        clauses: checks,
                        derived,
                        complete,
                    },
                }
            }
        }
    }
}

fn soundness(clauses: &[Check], derived: &Check) -> Standing {
    let steps = clauses.iter().map(|it| it.standing).max();
    if derived.proof.is_some() && steps != Some(Standing::Refuted) {
        return Standing::Proved;
    }
    let atoms = match derived.standing {
        standing @ (Standing::Refuted | Standing::Proved) => standing,
        _ if derived.unconfirmed > 0 => Standing::Undecided,
        // Steps that hold only within bounds miss a small atom with a large derivation.
        _ if (derived.holds_up_to.is_none() || !derived.unknown.is_empty())
            && !(clauses.iter()).all(|it| it.standing == Standing::Proved || it.exhausted) =>
        {
            Standing::Undecided
        }
        _ => Standing::Holds,
    };
    steps.map_or(atoms, |steps| steps.max(atoms))
}
