//! Spare attempts, for each thread. An idle connection then holds none, and a busy one allocates none.

use std::cell::Cell;

use super::attempt::Attempt;
use super::shared::Shared;

thread_local! {
    /// Two, since a protocol may scan a field while it holds the match of the message.
    static SPARE: [Cell<Option<Box<Attempt>>>; 2] = const { [Cell::new(None), Cell::new(None)] };
}

#[inline(always)]
pub(super) fn take(language: &Shared, start: usize, is_framed: bool, pauses: bool) -> Box<Attempt> {
    let spare = SPARE.try_with(|[first, second]| first.take().or_else(|| second.take()));
    let mut attempt = spare.ok().flatten().unwrap_or_else(fresh);
    attempt.begin(language, start, is_framed, pauses);
    attempt
}

#[cold]
fn fresh() -> Box<Attempt> {
    Box::default()
}

/// Out of line, and with nothing to drop in the usual case, so that its callers stay small.
#[inline(never)]
pub(super) fn give_back(attempt: Box<Attempt>) {
    if attempt.is_clean() { keep(attempt) } else { clear_and_keep(attempt) }
}

#[inline(always)]
fn keep(attempt: Box<Attempt>) {
    let keep = |[first, second]: &[Cell<_>; 2]| second.replace(Some(first.replace(Some(attempt))?));
    if let Ok(Some(third)) = SPARE.try_with(keep) {
        discard(third);
    }
}

#[inline(never)]
fn clear_and_keep(mut attempt: Box<Attempt>) {
    if attempt.recycle() {
        keep(attempt);
    }
}

#[cold]
#[inline(never)]
fn discard(attempt: Box<Attempt>) {
    drop(attempt);
}
