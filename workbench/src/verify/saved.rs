//! The proofs among the results that verification wrote as JSON or RON.

use serde::Deserialize;

use super::Proof;

/// The proofs in a list of [`Outcome`](super::Outcome)s that was serialised. All else in it is ignored.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct SavedProofs(Vec<SavedOutcome>);

#[derive(Clone, Debug, Deserialize)]
struct SavedOutcome {
    subject: SavedClaim,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedClaim {
    Specification {
        derived: Box<SavedCheck>,
        complete: Box<SavedCheck>,
    },
    Property {
        check: Box<SavedCheck>,
    },
}

#[derive(Clone, Debug, Deserialize)]
struct SavedCheck {
    text: String,
    #[serde(default)]
    proof: Option<Proof>,
}

impl SavedProofs {
    /// The proof for the claim that is written so, but for its layout. Of a specification, part 0
    /// is soundness and part 1 completeness.
    pub(super) fn find(&self, text: &str, part: usize) -> Option<&Proof> {
        let bare = |text: &str| String::from_iter(text.split_whitespace());
        let checks = self.0.iter().map(|outcome| match &outcome.subject {
            SavedClaim::Specification { derived, .. } if part == 0 => derived,
            SavedClaim::Specification {
                complete: check, ..
            }
            | SavedClaim::Property { check } => check,
        });
        checks
            .filter(|it| bare(&it.text) == bare(text))
            .find_map(|it| it.proof.as_ref())
    }
}
