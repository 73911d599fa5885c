//! A range of code points as alternatives of byte ranges.

use std::ops::RangeInclusive;

use crate::grammar::Expr;
use crate::grammar::expr::{byte, choice, sequence};

/// Matches the UTF-8 of each scalar value in `range`, in exactly one way.
pub(super) fn encode_range(range: &RangeInclusive<u32>) -> Expr {
    const SAME_LENGTH: [(u32, u32); 5] =
        [(0, 0x7F), (0x80, 0x7FF), (0x800, 0xD7FF), (0xE000, 0xFFFF), (0x1_0000, 0x10_FFFF)];
    let mut alternatives = Vec::new();
    for (low, high) in SAME_LENGTH {
        let (mut first, last) = (low.max(*range.start()), high.min(*range.end()));
        while first <= last {
            let end = block_end(first, last);
            let bytes =
                |point| char::from_u32(point).map(String::from).unwrap_or_default().into_bytes();
            let ranges = bytes(first).into_iter().zip(bytes(end)).map(|(from, to)| byte(from..=to));
            alternatives.push(sequence(ranges));
            first = end + 1;
        }
    }
    choice(alternatives)
}

/// The end of the longest block from `first` in which one byte varies and all later ones are free.
fn block_end(first: u32, last: u32) -> u32 {
    if last < 0x80 {
        return last;
    }
    let fits = |free: &u32| first.is_multiple_of(*free) && last - first + 1 >= *free;
    let free = [1 << 18, 1 << 12, 1 << 6].into_iter().find(fits).unwrap_or(1);
    let before_carry = first | (free * 64 - 1);
    (before_carry.min(last) + 1) / free * free - 1
}
