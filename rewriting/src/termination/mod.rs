//! Termination of rewriting, from any term, under any strategy or the innermost one.
//!
//! The question is always whether some *strict* rules terminate *relative* to some *weak* ones:
//! whether no rewrite sequence by all of them has infinitely many strict steps. With no weak
//! rules that is plain termination, and with equations as weak rules both ways round it is
//! termination modulo those equations.
//!
//! `search` finds proofs and is not trusted. `check` replays them, and never uses `search`.

mod check;
mod explain;
mod fault;
mod metered;
mod proof;
mod question;
mod search;

use phi_semantics::Deadline;

use self::check::Relative;
use self::search::{Refutations, Verdict};
use crate::Rule;
use crate::budget::Budget;

pub use self::fault::Fault;
pub use self::proof::{Certificate, Proof};
pub use self::question::{Answer, Question};

/// The work of a full search. A million units take about a tenth of a second.
pub const WORK: u64 = 20_000_000;

/// Looks for a proof within `work` units (see [`WORK`]). It is yet to be [checked](check).
///
/// Unless the deadline passes, the result is the same on every run.
///
/// ```
/// use phi_rewriting::{System, termination};
/// use phi_semantics::Deadline;
///
/// let rules = System::parse("+(0,y) -> y  +(s(x),y) -> s(+(x,y))").unwrap().rules;
/// let commutes = System::parse("+(0,y) -> y  +(x,y) -> +(y,x)").unwrap().rules.split_off(1);
/// let never = Deadline::default();
/// let proof = termination::prove(&rules, &commutes, termination::WORK, &never).unwrap();
/// assert_eq!(termination::check(&rules, &commutes, &proof, &never), Ok(()));
/// ```
pub fn prove(strict: &[Rule], weak: &[Rule], work: u64, deadline: &Deadline) -> Option<Proof> {
    let start = Relative::new(strict, weak);
    match search::decide(&start, Refutations::All, &Budget::new(work, deadline)) {
        Verdict::Terminates(proof) => Some(proof),
        Verdict::Loops(_) | Verdict::Recurs(_) | Verdict::Unknown(_) => None,
    }
}

/// Confirms that `proof` shows `strict` to terminate relative to `weak`.
pub fn check(
    strict: &[Rule],
    weak: &[Rule],
    proof: &Proof,
    deadline: &Deadline,
) -> Result<(), Fault> {
    let start = Relative::new(strict, weak);
    proof.replay(start, &Budget::until(deadline), |_, _, _| Ok(()))
}
