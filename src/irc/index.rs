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
    inline: [[u16; 2]; INLINE_FIELDS],
    /// The number of fields times [`ONE_FIELD`], plus the flags.
    shape: u32,
    /// In place of `inline`, for a line with more fields or bytes than that can hold.
    spilled: Option<Box<[[u32; 2]]>>,
}

impl Index {
    /// `marks` are those of a message of `len` bytes.
    #[inline]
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
        let mut inline = [[0; 2]; INLINE_FIELDS];
        if pairs.len() > INLINE_FIELDS || len > usize::from(u16::MAX) {
            return Self { inline, shape, spilled: Some(spill(pairs)) };
        }
        for (span, pair) in inline.iter_mut().zip(pairs) {
            *span = pair.map(|mark| mark.offset() as u16);
        }
        Self { inline, shape, spilled: None }
    }

    #[inline]
    fn has(&self, flag: u32) -> bool {
        self.shape & flag != 0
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
        self.command() + 1..(self.shape / ONE_FIELD) as usize
    }

    #[inline]
    pub(super) fn has_trailing(&self) -> bool {
        self.has(HAS_TRAILING)
    }

    #[inline]
    pub(super) fn span(&self, field: usize) -> Range<usize> {
        let [start, end] = match &self.spilled {
            None => self.inline[field].map(usize::from),
            Some(spans) => spans[field].map(|offset| offset as usize),
        };
        start..end
    }
}

#[cold]
fn spill(pairs: &[[Mark; 2]]) -> Box<[[u32; 2]]> {
    pairs.iter().map(|pair| pair.map(|mark| mark.offset() as u32)).collect()
}
