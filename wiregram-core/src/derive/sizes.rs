//! Works out what a size says, and whether that much can follow.

use super::pass::Deriver;
use super::state::Place;
use super::{Flaw, FlawKind};
use crate::compile::{Program, SizeId, Unit};

impl Deriver<'_> {
    /// `None` if the thread goes no further: the size is flawed, or has to be announced first.
    pub(super) fn length(&mut self, program: &Program, place: Place, size: SizeId) -> Option<u64> {
        let (size, position) = (&program.sizes[size as usize], self.state.position);
        let text =
            self.state.text(place.bindings, size.field.variable, self.input).unwrap_or_default();
        self.charge(text.len() / 8);
        let Some(mut length) = size.field.format.read(text) else {
            return self.die_of(FlawKind::NoNumber, place);
        };
        if size.unit == Unit::Bytes {
            let Some(expected) = self.pauses.length(position as usize, place.term, length) else {
                let (first, terms) = self.pass.unannounced.get_or_insert((length, Vec::new()));
                terms.extend((*first == length).then_some(place.term));
                return None;
            };
            length = expected;
        }
        if length > u64::from(self.bounds.frame.saturating_sub(position)) {
            return self.die_of(FlawKind::TooLong, place);
        }
        Some(length)
    }

    fn die_of<T>(&mut self, kind: FlawKind, place: Place) -> Option<T> {
        self.pass.flaw = self.pass.flaw.max(Some(Flaw { kind, term: place.term }));
        None
    }
}
