//! Lookahead: its equation, and what can be said of a next byte that is not known.

use super::driver::Derivative;
use super::pass::{Ahead, Deriver};
use super::state::Place;
use super::{Flaw, Input, Scratch, Stop};
use crate::compile::Program;
use crate::grammar::ByteSet;

impl Deriver<'_> {
    /// Whether it `holds` that the next byte is in `set`.
    pub(super) fn peek(
        &mut self,
        program: &Program,
        place: Place,
        set: ByteSet,
        holds: bool,
    ) -> bool {
        if self.is_at_region_end(place) {
            return !holds;
        }
        // A thread that is lost either way must not make the frame wait.
        if !self.is_viable(program, place.term, false) {
            return false;
        }
        let next = match self.ahead {
            Ahead::Byte { byte, .. } => Some(byte),
            Ahead::End => None,
            Ahead::Anything { seen } => seen,
        };
        let is_in = next.is_some_and(|byte| set.contains(byte));
        let alike = if is_in { set } else { !set };
        self.pass.alike = Some(self.pass.alike.map_or(alike, |known| known & alike));
        is_in == holds
    }
}

/// What all that could come next would lead to.
#[derive(Default)]
pub(super) struct Prospect {
    /// The bytes that some thread would take.
    pub(super) bytes: ByteSet,
    pub(super) has_threads: bool,
    pub(super) has_unannounced: bool,
    /// Whether the input may end here, and whether the match may, before anything at all.
    pub(super) accepts_at_end: bool,
    pub(super) may_accept: bool,
    pub(super) flaw: Option<Flaw>,
}

impl Derivative {
    /// One trial for the end of input, and one for each class of bytes that lookahead tells from it.
    pub(super) fn prospect(
        &mut self,
        input: &Input<'_>,
        scratch: &mut Scratch,
    ) -> Result<Prospect, Stop> {
        let (mut all, mut untried, mut seen) = (Prospect::default(), ByteSet::ALL, None);
        loop {
            self.trial(input, Ahead::Anything { seen }, scratch)?;
            let (pass, alike) = (&self.pass, self.pass.alike.unwrap_or(ByteSet::ALL));
            let bytes = pass.taken.iter().fold(ByteSet::EMPTY, |all, &set| all | set) & alike;
            all.bytes |= bytes;
            all.has_threads |=
                !bytes.is_empty() || pass.alike.is_none() && !pass.derived.is_empty();
            all.has_unannounced |= pass.unannounced.is_some();
            all.accepts_at_end |= seen.is_none() && pass.accepted.is_some();
            all.may_accept |= pass.accepted.is_some();
            // After lookahead, a flaw may be the fault of the next byte.
            all.flaw = pass.flaw.filter(|_| pass.alike.is_none());
            untried = untried - alike;
            seen = untried.iter().next();
            if seen.is_none() {
                return Ok(all);
            }
        }
    }
}
