//! The loop that makes a program smaller, one edit at a time.

/// A change to a program, which need not leave a valid one.
pub(super) type Edit<T> = Box<dyn Fn(&mut T)>;

/// A kind of program that can be made smaller.
pub(super) trait Reducible: Clone {
    /// Boldest first.
    fn edits(&self) -> Vec<Edit<Self>>;

    /// The same without what is left unused, or `None` if it is no longer a valid program.
    fn tidied(self) -> Option<Self>;

    /// What every edit must lessen, most important first.
    fn size(&self) -> [usize; 4];
}

/// A program that `keeps` accepts, and of which it accepts no smaller edit. If `keeps` gives `None`,
/// the smallest so far is good enough.
pub(super) fn minimise<T: Reducible>(start: &T, mut keeps: impl FnMut(&T) -> Option<bool>) -> T {
    let mut best = start.clone();
    loop {
        let before = best.size();
        let (mut edits, mut size, mut next) = (best.edits(), before, 0);
        // After a success the list is made anew, but the edits that failed wait for the next pass.
        while let Some(edit) = edits.get(next) {
            let mut candidate = best.clone();
            edit(&mut candidate);
            let smaller = candidate.tidied().filter(|it| it.size() < size);
            match smaller.map(|it| (keeps(&it), it)) {
                Some((None, _)) => return best,
                Some((Some(true), smaller)) => {
                    (edits, size) = (smaller.edits(), smaller.size());
                    best = smaller;
                }
                _ => next += 1,
            }
        }
        if size == before {
            return best;
        }
    }
}
