//! One claim: the searches that it comes down to, and what they amount to.

use phi_semantics::{Property, Specification};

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
}

impl<'a> ClaimSearch<'a> {
    pub(super) fn property(property: &'a Property, settings: &Settings) -> Self {
        let search = CounterexampleSearch::new(&property.implication, settings, None);
        Self {
            subject: Subject::Property(property),
            searches: vec![search],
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
        Self {
            subject: Subject::Specification(spec),
            searches: clauses.chain(atoms).collect(),
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.searches.iter().all(|it| it.due().is_none())
    }

    pub(super) fn outcome(self) -> Outcome {
        let searches = self.searches.into_iter();
        let mut checks: Vec<_> = searches.map(CounterexampleSearch::conclude).collect();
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
                let sound = soundness(&checks, &derived);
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
