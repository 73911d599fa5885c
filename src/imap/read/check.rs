//! What a grammar cannot say: the ranges of numbers and dates, and how deep a message may be.
//!
//! Offsets in these errors count from the start of the frame.

use super::Reader;
use super::values::{date, date_time, decimal};
use crate::imap::capture::Kind;
use crate::{Error, ErrorKind, Mark};

/// Any number with fewer digits fits in 32 bits.
const MANY_DIGITS: usize = 10;

#[inline]
pub(in crate::imap) fn check_ranges(bytes: &[u8], marks: &[Mark]) -> Result<(), Error> {
    // Nothing is captured inside these, and even the shortest date is long enough.
    for (index, pair) in marks.windows(2).enumerate() {
        let is_long = pair[1].offset().wrapping_sub(pair[0].offset()) >= MANY_DIGITS;
        if is_long & pair[0].is_start() & Kind::of(pair[0]).has_range() {
            check_range(Reader::new(bytes, &marks[index..]))?;
        }
    }
    Ok(())
}

fn check_range(mut reader: Reader<'_, '_>) -> Result<(), Error> {
    let (kind, offset, text) = (reader.peek(), reader.offset(), reader.take());
    let (holds, fault) = match kind {
        Some(Kind::Date) => (date(text).is_some(), "there is no such date"),
        Some(Kind::DateTime) => (date_time(text).is_some(), "there is no such date and time"),
        Some(Kind::Number64) => (decimal::<u64>(text).is_some(), "the number has over 64 bits"),
        Some(Kind::Number63) => (decimal::<i64>(text).is_some(), "the number has over 63 bits"),
        _ => (decimal::<u32>(text).is_some(), "the number has over 32 bits"),
    };
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::Invalid, offset as u64, fault)) }
}

#[inline]
pub(in crate::imap) fn check_depth(marks: &[Mark], limit: u32) -> Result<(), Error> {
    if marks.len() <= limit as usize { Ok(()) } else { measure_depth(marks, limit) }
}

enum Open {
    List,
    /// NOT or OR, with the keys that it still waits for.
    Operator(u8),
    Other,
}

fn measure_depth(marks: &[Mark], limit: u32) -> Result<(), Error> {
    let (mut stack, mut depth) = (Vec::new(), 0);
    for &mark in marks {
        let open = match (Kind::of(mark), mark.is_start()) {
            (Kind::Not, true) => Open::Operator(1),
            (Kind::Or, true) => Open::Operator(2),
            (Kind::List, true) => Open::List,
            (_, true) => Open::Other,
            (Kind::Not | Kind::Or, false) => continue,
            (_, false) => {
                depth -= u32::from(matches!(stack.pop(), Some(Open::List)));
                while stack.pop_if(|open| matches!(open, Open::Operator(1))).is_some() {
                    depth -= 1;
                }
                if let Some(Open::Operator(keys)) = stack.last_mut() {
                    *keys -= 1;
                }
                continue;
            }
        };
        depth += u32::from(!matches!(open, Open::Other));
        if depth > limit {
            let message = format!("the message nests more than {limit} deep");
            return Err(Error::limit("max_depth", mark.offset() as u64, message));
        }
        stack.push(open);
    }
    Ok(())
}
