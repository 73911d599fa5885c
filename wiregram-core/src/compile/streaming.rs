//! Finds the terms that lie inside streamed rules, and those where the bytes taken can be given away.

use super::{Program, Slots, Term, TermId};

/// What becomes of the bytes that lead to a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Streaming {
    /// They are in no streamed rule.
    #[default]
    Outside,
    Releases,
    /// They are streamed, but wait, since a variable inside the rule is being matched.
    ReadsVariable,
    /// The same, for one that has been matched and is still needed.
    KeepsVariable,
}

/// `entries` are those of the streamed rules, which share no term with the rest of the program.
pub(super) fn annotate(program: &mut Program, entries: Vec<TermId>) {
    if entries.is_empty() {
        return;
    }
    let inside = program.reached_from(entries);
    let terms_inside =
        || program.terms.iter().zip(&inside).filter(|(_, inside)| **inside).map(|(term, _)| term);
    let (begun, matched) =
        terms_inside().fold((Slots::NONE, Slots::NONE), |all, term| match *term {
            Term::Begin { variable, .. } => {
                (all.0 | Slots::begun(variable), all.1 | Slots::matched(variable))
            }
            _ => all,
        });
    // A variable that is live after a call is live throughout it.
    let during_calls = |slots: Slots| {
        let waiting = terms_inside()
            .filter(|term| term.rest().is_some_and(|rest| program.notes(rest).live.meets(slots)));
        program.reached_from(waiting.flat_map(Term::callees).map(|callee| callee.entry).collect())
    };
    let (reading, keeping) = (during_calls(begun), during_calls(matched));
    for (id, notes) in program.notes.iter_mut().enumerate().filter(|&(id, _)| inside[id]) {
        notes.streaming = if keeping[id] || notes.live.meets(matched) {
            Streaming::KeepsVariable
        } else if reading[id] || notes.live.meets(begun) {
            Streaming::ReadsVariable
        } else {
            Streaming::Releases
        };
    }
}
