//! Predicates against their specifications, and stated properties.
//!
//! Every claim comes down to implications. The engine searches each for a counterexample, within
//! bounds that grow, and the falsifier guesses beyond them.
//! Only the oracle can make a find a counterexample, or a search a proof.
//!
//! ```
//! use phi_semantics::{Claims, Program};
//! use phi_workbench::Settings;
//! use phi_workbench::verify::{Standing, check};
//!
//! let text = "bird(wren). bird(emu). flies(wren). property bird(B) ==> flies(B).";
//! let claims = Claims::written_in(&Program::parse("birds.phi", text)?)?;
//! let found = check(&claims.properties[0].implication, &Settings::default())?;
//! assert_eq!(found.standing, Standing::Refuted);
//! assert_eq!(found.counterexample.unwrap().text, "B = emu");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod claim;
mod judge;
mod proving;
mod report;
mod runs;
mod saved;
mod search;
mod turns;

pub use bounds::Bounds;
use phi_engine::Error;
use phi_semantics::{Claims, Implication};
pub use report::{Check, Claim, Counterexample, Outcome, Proof, Standing, Tally};
pub use saved::SavedProofs;
pub use turns::Verification;

use self::search::CounterexampleSearch;
use crate::cross_check::Settings;

/// Searches the claims in turns for counterexamples and for proofs, and gives their outcomes in order, specifications first. They share
/// the deadline, and each implication has [`Settings::steps`] to itself.
pub fn verify<'a>(
    claims: &'a Claims,
    settings: &'a Settings,
) -> impl Iterator<Item = Result<Outcome, Error>> + 'a {
    Verification::new(claims, settings)
}

/// Searches one implication for a counterexample. The bounds in [`Settings::oracle`], if given, are
/// those to reach.
///
/// # Errors
/// Only a fault in the engine. Reaching a limit is part of the result.
pub fn check(implication: &Implication, settings: &Settings) -> Result<Check, Error> {
    let mut search = CounterexampleSearch::new(implication, settings, None);
    while search.due().is_some() {
        search.turn(1)?;
    }
    Ok(search.conclude())
}
