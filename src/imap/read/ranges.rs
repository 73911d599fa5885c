//! What the grammars do not say: the ranges of numbers and dates, and that an envelope has a date.
//!
//! Offsets in these errors count from the start of the frame.

use super::Reader;
use super::values::{date, date_time, decimal, is};
use crate::imap::capture::Kind;
use crate::{Error, ErrorKind, Mark};

const ENVELOPE: &str = "ENVELOPE";
/// A number with fewer digits fits in 32 bits, and even the shortest date is longer.
const SHORTEST_CHECKED: usize = ENVELOPE.len();

#[inline]
pub(in crate::imap) fn check_ranges(bytes: &[u8], marks: &[Mark]) -> Result<(), Error> {
    // Nothing is captured inside these.
    let is_suspect = |pair: &[Mark]| {
        let length = pair[1].offset().wrapping_sub(pair[0].offset());
        (length >= SHORTEST_CHECKED) & Kind::is_checked(pair[0])
    };
    let mut rest = marks;
    while let Some(index) = rest.windows(2).position(is_suspect) {
        check_range(Reader::new(bytes, &rest[index..]))?;
        rest = &rest[index + 1..];
    }
    Ok(())
}

fn check_range(mut reader: Reader<'_, '_>) -> Result<(), Error> {
    let Some(kind) = reader.peek() else { return Ok(()) };
    let (offset, text) = (reader.offset(), reader.take());
    let (holds, fault) = match kind {
        Kind::Name => (
            !(is(text, ENVELOPE) && reader.at_undated_envelope()),
            "the envelope lacks its date or its subject",
        ),
        Kind::Date => (date(text).is_some(), "there is no such date"),
        Kind::DateTime => (date_time(text).is_some(), "there is no such date and time"),
        Kind::Number64 => (decimal::<u64>(text).is_some(), "the number has over 64 bits"),
        Kind::Number63 => (decimal::<i64>(text).is_some(), "the number has over 63 bits"),
        _ => (decimal::<u32>(text).is_some(), "the number has over 32 bits"),
    };
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::Invalid, offset as u64, fault)) }
}
