//! Where the fields of a line lie.

use std::ops::Range;

use super::syntax::Field;
use crate::Mark;

/// Tags, a source, a command and six parameters.
const INLINE_FIELDS: usize = 9;

const HAS_TAGS: u32 = 1;
const HAS_SOURCE: u32 = 2;
const HAS_TRAILING: u32 = 4;
const ONE_FIELD: u32 = 8;

/// The spans of the tags and the source, where present, then of the command and each parameter.
#[derive(Clone)]
pub(super) struct Index {
    /// Ten halves: a span of two 16-bit offsets in each, but for the last, which holds the number of
    /// fields times [`ONE_FIELD`] plus the flags. Whole words are built in registers, where an array of
    /// offsets would be written piecemeal and then stall its copy into the message.
    words: [u64; 5],
    /// In place of those spans, for a line with more fields or bytes than they can hold.
    spilled: Option<Box<[[u32; 2]]>>,
}

impl Index {
    /// `marks` are those of a message of `len` bytes.
    #[inline(always)]
    pub(super) fn new(marks: &[Mark], len: usize) -> Self {
        let (pairs, _) = marks.as_chunks::<2>();
        let is = |pair: Option<&[Mark; 2]>, field| {
            u32::from(pair.is_some_and(|[start, _]| start.capture() == field as usize))
        };
        let tags = is(pairs.first(), Field::Tags);
        let shape = pairs.len() as u32 * ONE_FIELD
            + tags * HAS_TAGS
            + is(pairs.get(tags as usize), Field::Prefix) * HAS_SOURCE
            + is(pairs.last(), Field::Trailing) * HAS_TRAILING;
        let span = |field: usize| {
            pairs.get(field).map_or(0, |[start, end]| (start.offset() | end.offset() << 16) as u32)
        };
        let word = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        let two = |first: usize| word(span(first), span(first + 1));
        let fits = pairs.len() <= INLINE_FIELDS && len <= usize::from(u16::MAX);
        let spilled = (!fits).then(|| spill(pairs));
        Self { words: [two(0), two(2), two(4), two(6), word(span(8), shape)], spilled }
    }

    #[inline]
    fn half(&self, index: usize) -> u32 {
        (self.words[index / 2] >> (index % 2 * 32)) as u32
    }

    #[inline]
    fn has(&self, flag: u32) -> bool {
        self.half(INLINE_FIELDS) & flag != 0
    }

    #[inline]
    pub(super) fn tags(&self) -> Option<usize> {
        self.has(HAS_TAGS).then_some(0)
    }

    #[inline]
    pub(super) fn source(&self) -> Option<usize> {
        self.has(HAS_SOURCE).then_some(usize::from(self.has(HAS_TAGS)))
    }

    #[inline]
    pub(super) fn command(&self) -> usize {
        usize::from(self.has(HAS_TAGS)) + usize::from(self.has(HAS_SOURCE))
    }

    #[inline]
    pub(super) fn params(&self) -> Range<usize> {
        self.command() + 1..(self.half(INLINE_FIELDS) / ONE_FIELD) as usize
    }

    #[inline]
    pub(super) fn has_trailing(&self) -> bool {
        self.has(HAS_TRAILING)
    }

    #[inline]
    pub(super) fn span(&self, field: usize) -> Range<usize> {
        let [start, end] = match &self.spilled {
            None => [self.half(field) & 0xFFFF, self.half(field) >> 16],
            Some(spans) => spans[field],
        };
        start as usize..end as usize
    }
}

#[cold]
fn spill(pairs: &[[Mark; 2]]) -> Box<[[u32; 2]]> {
    pairs.iter().map(|pair| pair.map(|mark| mark.offset() as u32)).collect()
}
