//! Answers a state's questions from the connection's registers and its input.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::graph::{Query, Span, State, Work};
use super::question::Outcome;
use super::registers::NOW;
use super::slow_path::{Move, SlowPath};
use crate::compile::{TermId, Unit};
use crate::derive::FlawKind;
use crate::grammar::expr::SizeFormat;

/// A longer length field is read only once, since any number of elements may refer to it.
const SHORT_FIELD: usize = 32;

/// The values of long length fields, by their place in the frame.
pub(super) type LongFields = HashMap<(Range<usize>, SizeFormat), u64>;

impl<'m> SlowPath<'_, 'm> {
    #[inline(always)]
    pub(super) fn answer(
        &mut self,
        from: &'m State<'m>,
        query: &'m Query<'m>,
    ) -> Move<&'m State<'m>> {
        self.cursor.memory.set(NOW, self.cursor.position as u64);
        let (outcome, result) = match query.work {
            Work::Size { field, format, unit, terms } => match self.number(field, format) {
                Some(length) => self.admit(length, unit, terms)?,
                None => (Outcome::Flawed(FlawKind::NoNumber), 0),
            },
            Work::Another { counter } => match self.cursor.memory.get(counter) {
                0 => (Outcome::No, 0),
                left => (Outcome::Yes, left - 1),
            },
        };
        self.cursor.memory.set(query.result, result);
        self.machine.answered(from, query, outcome).ok_or(None)
    }

    /// Gives where the bytes end, or how many elements there are.
    #[inline(always)]
    fn admit(&mut self, mut length: u64, unit: Unit, terms: &[TermId]) -> Move<(Outcome, u64)> {
        let position = self.cursor.position;
        if unit == Unit::Bytes {
            let expected = self.pauses.length(position, terms[0], length);
            length = expected.ok_or_else(|| Some(self.pauses.announce(position, terms, length)))?;
        }
        if length > u64::from(self.bounds.frame).saturating_sub(position as u64) {
            return Ok((Outcome::Flawed(FlawKind::TooLong), 0));
        }
        Ok((Outcome::Yes, if unit == Unit::Bytes { position as u64 + length } else { length }))
    }

    #[inline(always)]
    fn number(&mut self, field: Span, format: SizeFormat) -> Option<u64> {
        let memory = &self.cursor.memory;
        let span = memory.get(field.start) as usize..memory.get(field.end) as usize;
        let text = self.input.get(span.clone())?;
        if text.len() <= SHORT_FIELD {
            format.read(text)
        } else {
            self.long_number(span, format, text)
        }
    }

    #[cold]
    fn long_number(&mut self, span: Range<usize>, format: SizeFormat, text: &[u8]) -> Option<u64> {
        Some(match self.cursor.rare.long_fields.get_or_insert_default().entry((span, format)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(format.read(text)?),
        })
    }
}
