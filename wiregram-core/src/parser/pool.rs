//! Spare attempts, for each thread. An idle connection then holds none, and a busy one allocates none.

use std::cell::Cell;
use std::mem::ManuallyDrop;

use super::attempt::Attempt;

struct Spares {
    /// Two, since a protocol may scan a field while it holds the match of the message.
    slots: [Cell<Option<Box<Attempt>>>; 2],
    /// Whether the thread has a [`Cleaner`].
    will_be_cleaned: Cell<bool>,
}

/// Drops the spares when the thread ends. If they did so themselves, each use of them would hold a call.
struct Cleaner;

impl Drop for Cleaner {
    fn drop(&mut self) {
        SPARES.with(|spares| {
            spares.will_be_cleaned.set(false);
            spares.slots.iter().for_each(|slot| slot.set(None));
        });
    }
}

thread_local! {
    static SPARES: ManuallyDrop<Spares> = const {
        let slots = [Cell::new(None), Cell::new(None)];
        ManuallyDrop::new(Spares { slots, will_be_cleaned: Cell::new(false) })
    };
    static CLEANER: Cleaner = const { Cleaner };
}

/// It has yet to be begun.
#[inline(always)]
pub(super) fn take() -> Box<Attempt> {
    SPARES.with(|spares| spares.slots[0].take()).unwrap_or_else(second_or_fresh)
}

#[cold]
fn second_or_fresh() -> Box<Attempt> {
    SPARES.with(|spares| spares.slots[1].take()).unwrap_or_default()
}

/// Its frame must be complete. Out of line, so that its callers stay small.
#[inline(never)]
pub(super) fn give_back(attempt: Box<Attempt>) {
    if attempt.is_clean() { keep(attempt) } else { clear_and_keep(attempt) }
}

#[inline(never)]
pub(super) fn clear_and_keep(mut attempt: Box<Attempt>) {
    if attempt.recycle() {
        keep(attempt);
    }
}

#[inline(always)]
fn keep(attempt: Box<Attempt>) {
    // `with` would be a call of its own, unless the program is linked with LTO.
    let other = SPARES.try_with(|spares| match spares.will_be_cleaned.get() {
        true => spares.slots[0].replace(Some(attempt)),
        false => Some(attempt),
    });
    if let Ok(Some(other)) = other {
        keep_second(other);
    }
}

#[inline(never)]
fn keep_second(attempt: Box<Attempt>) {
    if CLEANER.try_with(|_| ()).is_ok() {
        SPARES.with(|spares| {
            spares.will_be_cleaned.set(true);
            spares.slots[1].set(Some(attempt));
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::grammar::Grammar;

    #[test]
    fn a_thread_drops_its_spares_when_it_ends_even_if_it_took_none() {
        let language = Grammar::from_abnf("a = \"a\"").unwrap().compile("a", []).unwrap();
        let names = &language.0.names;
        let before = Arc::strong_count(names);
        let matches = [(); 3].map(|()| {
            let mut matched = language.scan_exact(0, b"a").unwrap();
            matched.attempt.as_mut().unwrap().names(names);
            matched
        });
        assert_eq!(Arc::strong_count(names), before + 3);
        std::thread::spawn(|| drop(matches)).join().unwrap();
        assert_eq!(Arc::strong_count(names), before);
    }
}
