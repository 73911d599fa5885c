//! A range of code points as alternatives of byte ranges.

use std::ops::RangeInclusive;

use super::Expr;
use super::expr::{any_of, byte, sequence};

/// The encodings of `range`, as a tree in which no two alternatives start alike. Each character
/// then matches in one way, and analysis finds no conflict inside a range.
pub(crate) fn encode_range(range: &RangeInclusive<u32>) -> Expr {
    let blocks = [
        '\0'..='\x7F',
        '\u{80}'..='\u{7FF}',
        '\u{800}'..='\u{D7FF}',
        '\u{E000}'..='\u{FFFF}',
        '\u{10000}'..=char::MAX,
    ];
    let encode = |point: u32| char::from_u32(point).map(String::from).unwrap_or_default();
    let encodings = blocks.into_iter().filter_map(|block| {
        let first = u32::from(*block.start()).max(*range.start());
        let last = u32::from(*block.end()).min(*range.end());
        (first <= last).then(|| between(encode(first).as_bytes(), encode(last).as_bytes()))
    });
    any_of(encodings.collect())
}

/// The encodings from `low` to `high`, which have the same length.
fn between(low: &[u8], high: &[u8]) -> Expr {
    let (least, most) = (&[0x80; 3][..low.len() - 1], &[0xBF; 3][..low.len() - 1]);
    let branch = |leads: RangeInclusive<u8>, low, high| sequence([byte(leads), between(low, high)]);
    match (low[0], high[0]) {
        (first, last) if low.len() == 1 => byte(first..=last),
        (first, last) if first == last => branch(first..=first, &low[1..], &high[1..]),
        (first, last) => {
            let mut branches = vec![branch(first..=first, &low[1..], most)];
            branches.extend((first + 1 < last).then(|| branch(first + 1..=last - 1, least, most)));
            branches.push(branch(last..=last, least, &high[1..]));
            any_of(branches)
        }
    }
}
