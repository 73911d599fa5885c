//! Ways from term to term.

use crate::compile::{Term, TermId};

/// The terms that can come next in the same call.
pub(super) fn next_in_rule(term: &Term) -> impl Iterator<Item = usize> {
    let listed: &[TermId] = match term {
        Term::Choice(alternatives) => alternatives,
        Term::Repeat { again, .. } => std::slice::from_ref(again),
        _ => &[],
    };
    listed.iter().copied().chain(term.rest()).map(|id| id as usize)
}

/// Those, and the entries of what the term calls.
pub(super) fn successors(term: &Term) -> impl Iterator<Item = usize> {
    next_in_rule(term).chain(term.callees().map(|callee| callee.entry as usize))
}

/// Which of `terms` terms can be reached from `seeds`, themselves included.
pub(super) fn reached<I: Iterator<Item = usize>>(
    terms: usize,
    seeds: impl Iterator<Item = usize>,
    next: impl Fn(usize) -> I,
) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; terms], Vec::from_iter(seeds));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(next(id));
        }
    }
    is_reached
}
