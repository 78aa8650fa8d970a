//! Counting work, so that the result does not depend on the machine.

use std::cell::Cell;

use phi_semantics::Deadline;

#[derive(Default)]
pub(super) struct Meter {
    pub(super) left: Cell<usize>,
    pub(super) deadline: Deadline,
}

impl Meter {
    pub(super) fn spend(&self, work: usize) {
        self.left.set(self.left.get().saturating_sub(work));
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left.get() == 0 || self.deadline.passed()
    }
}
