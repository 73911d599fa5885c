//! What the grammars do not say: the ranges of numbers and dates, and that an envelope has a date.
//!
//! Offsets in these errors count from the start of the frame.

use super::Reader;
use super::values::{date, date_time, decimal, is};
use crate::imap::capture::Kind;
use crate::{Error, ErrorKind, Mark};

/// Any number with fewer digits fits in 32 bits.
const MANY_DIGITS: usize = 10;
const ENVELOPE: &str = "ENVELOPE";

#[inline]
pub(in crate::imap) fn check_ranges(bytes: &[u8], marks: &[Mark]) -> Result<(), Error> {
    // Nothing is captured inside these, and even the shortest date is long enough.
    for (index, pair) in marks.windows(2).enumerate() {
        let (kind, length) = (Kind::of(pair[0]), pair[1].offset().wrapping_sub(pair[0].offset()));
        let is_long = (length >= MANY_DIGITS) & kind.has_range();
        let may_be_envelope = (length == ENVELOPE.len()) & (kind == Kind::Name);
        if pair[0].is_start() & (is_long | may_be_envelope) {
            check_range(Reader::new(bytes, &marks[index..]))?;
        }
    }
    Ok(())
}

fn check_range(mut reader: Reader<'_, '_>) -> Result<(), Error> {
    let (kind, offset, text) = (reader.peek(), reader.offset(), reader.take());
    let (holds, fault) = match kind {
        Some(Kind::Name) => (
            !(is(text, ENVELOPE) && reader.at_undated_envelope()),
            "the envelope lacks its date or its subject",
        ),
        Some(Kind::Date) => (date(text).is_some(), "there is no such date"),
        Some(Kind::DateTime) => (date_time(text).is_some(), "there is no such date and time"),
        Some(Kind::Number64) => (decimal::<u64>(text).is_some(), "the number has over 64 bits"),
        Some(Kind::Number63) => (decimal::<i64>(text).is_some(), "the number has over 63 bits"),
        _ => (decimal::<u32>(text).is_some(), "the number has over 32 bits"),
    };
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::Invalid, offset as u64, fault)) }
}
