//! Ctrl-C, and a lack of memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use phi_semantics::Interrupt;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Ctrl-C raises this instead of ending the process, and so does a lack of memory. Whoever goes on after
/// that, as a prompt does, resets it.
pub(crate) static INTERRUPT: LazyLock<Interrupt> = LazyLock::new(|| {
    // Where no handler can be set, Ctrl-C ends the process as it does any other.
    let _ = flag::register(SIGINT, RAISED.clone());
    RAISED.clone().into()
});

static RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Treats the signal with which a batch system ends a run as Ctrl-C, so that there is an answer.
pub(crate) fn stop_gently_on_termination() {
    let _ = flag::register(SIGTERM, RAISED.clone());
}

/// Whether the process was over its ceiling when it was last measured.
pub(crate) static SHORT_OF_MEMORY: AtomicBool = AtomicBool::new(false);

/// Why the interrupt is raised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    CtrlC,
    Memory,
}

pub(crate) fn interruption() -> Option<Cause> {
    match SHORT_OF_MEMORY.load(Ordering::Relaxed) {
        _ if !INTERRUPT.is_raised() => None,
        true => Some(Cause::Memory),
        false => Some(Cause::CtrlC),
    }
}
