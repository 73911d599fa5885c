//! Spare attempts, for each thread. An idle connection then holds none, and a busy one allocates none.

use std::cell::Cell;

use super::attempt::{Attempt, Terms};

thread_local! {
    /// Two, since a protocol may scan a field while it holds the match of the message.
    static SPARE: [Cell<Option<Box<Attempt>>>; 2] = const { [Cell::new(None), Cell::new(None)] };
}

#[inline]
pub(super) fn take(terms: &Terms<'_>, is_framed: bool) -> Box<Attempt> {
    let spare = SPARE.try_with(|[first, second]| first.take().or_else(|| second.take()));
    let mut attempt = spare.ok().flatten().unwrap_or_else(fresh);
    attempt.reset(terms, is_framed);
    attempt
}

#[cold]
fn fresh() -> Box<Attempt> {
    Box::default()
}

#[inline]
pub(super) fn give_back(attempt: Box<Attempt>) {
    if attempt.is_reusable() {
        let keep = |[first, second]: &[Cell<_>; 2]| {
            if let Some(displaced) = first.replace(Some(attempt)) {
                second.set(Some(displaced));
            }
        };
        SPARE.try_with(keep).ok();
    }
}
