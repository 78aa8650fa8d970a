//! The ways in which one program is run.

use phi_engine::{Optimisation, Search};
use phi_semantics::Reading;

pub(super) const READINGS: [Reading; 2] = [Reading::Lazy, Reading::Strict];
pub(super) const SEARCHES: [Search; 2] = [Search::Iterative, Search::DepthFirst];

/// Two programs in this many get each of the further checks.
const PROGRAMS_PER_EXTRA: u64 = 32;

/// In one program in this many, the oracle is held to the definition.
const PROGRAMS_PER_DEFINITION: u64 = 12;

/// The bits that say which optimisations are off. Those past this many take the parity of several,
/// so that the number of optimisations affects no other draw.
const SWITCH_BITS: usize = 13;

#[derive(Clone)]
pub(super) struct Mode {
    pub(super) check: Check,
    pub(super) reading: Reading,
    pub(super) search: Search,
    pub(super) without: Vec<Optimisation>,
    pub(super) machine_code: bool,
    pub(super) rederives: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    /// The cross-check.
    Plain,
    /// The cross-check of a search on two threads. Its counts may vary, so a summary omits them.
    Threaded,
    /// That an endless branch hides no answer.
    Fairness,
    /// That the oracle computes the definition.
    Definition,
    /// That a limit on steps is kept.
    Limits,
    /// The cross-check, with a probe for each clause and premise.
    Probed,
}

impl Mode {
    pub(super) fn jobs(&self) -> usize {
        if self.check == Check::Threaded { 2 } else { 1 }
    }
}

/// Every reading with every order of search, and perhaps a further check. If the subject
/// `is_tunable`, each reading is paired with just one of the orders, as more programs find more
/// than more runs of one. One run then has all the optimisations, and the other some or all of them
/// off, and a quarter of the programs run once as machine code. The program's text decides which.
pub(super) fn of(program: &str, is_tunable: bool) -> Vec<Mode> {
    let mut bits = fingerprint(program.bytes());
    // Its low bits depend on few of the text's.
    bits ^= bits >> 32;
    let mut draw = |options: u64| {
        let drawn = bits % options;
        bits /= options;
        drawn as usize
    };
    let (parity, are_all_off) = (draw(2), draw(3) == 0);
    let switches = draw(1 << SWITCH_BITS);
    let is_on = |index: usize| {
        let bits = (0..=index / SWITCH_BITS).map(|next| switches >> ((index + next) % SWITCH_BITS));
        bits.fold(0, |parity, bit| parity ^ bit) & 1 == 1 && !are_all_off
    };
    let off = (0..Optimisation::ALL.len()).filter(|index| !is_on(*index));
    let off: Vec<_> = off.map(|index| Optimisation::ALL[index]).collect();
    let translated = (draw(2), draw(4));
    let pairing = draw(2);
    let rederived = draw(2);
    let mode = |check, reading: usize, search: usize| Mode {
        check,
        reading: READINGS[reading],
        search: SEARCHES[search],
        without: match is_tunable && reading == parity {
            true => off.clone(),
            false => Vec::new(),
        },
        machine_code: is_tunable && translated == (reading, 0),
        rederives: !is_tunable || check != Check::Plain || search == rederived,
    };
    let mut modes = Vec::new();
    for reading in 0..READINGS.len() {
        let searches =
            (0..SEARCHES.len()).filter(|it| !is_tunable || (reading + it) % 2 == pairing);
        modes.extend(searches.map(|search| mode(Check::Plain, reading, search)));
    }
    match draw(PROGRAMS_PER_EXTRA) {
        0 if is_tunable => modes.push(mode(Check::Threaded, 1, draw(2))),
        1 if is_tunable => modes.insert(1, mode(Check::Threaded, 0, draw(2))),
        2 | 3 => modes.push(mode(Check::Fairness, draw(2), 0)),
        4 | 5 if is_tunable => modes.push(mode(Check::Limits, draw(2), draw(2))),
        6 => modes.push(mode(Check::Probed, draw(2), draw(2))),
        _ => {}
    }
    // It comes first, so that a fault of the oracle's is not blamed on the subject.
    if draw(PROGRAMS_PER_DEFINITION) == 0 {
        let mut first = mode(Check::Definition, draw(2), 0);
        (first.without, first.machine_code) = (Vec::new(), false);
        modes.insert(0, first);
    }
    modes
}

/// FNV-1a, which is the same on every machine.
pub(super) fn fingerprint(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
