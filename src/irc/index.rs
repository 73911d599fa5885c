//! Where the fields of a line lie.

use std::ops::Range;

use super::syntax::Field;
use crate::Mark;

/// Tags, a source, a command and seven parameters.
const INLINE_FIELDS: usize = 10;

/// The spans of the tags and the source, where present, then of the command and each parameter.
#[derive(Clone)]
pub(super) struct Index {
    inline: [[u16; 2]; INLINE_FIELDS],
    /// In place of `inline`, for a line with more fields or bytes than that can hold.
    spilled: Option<Box<[[u32; 2]]>>,
    fields: u32,
    /// The number of the command among the fields.
    command: u8,
    pub(super) has_tags: bool,
    pub(super) has_trailing: bool,
}

impl Index {
    /// `marks` are those of a message of `len` bytes.
    #[inline]
    pub(super) fn new(marks: &[Mark], len: usize) -> Self {
        let (pairs, _) = marks.as_chunks::<2>();
        let is = |pair: Option<&[Mark; 2]>, field| {
            pair.is_some_and(|[start, _]| start.capture() == field as usize)
        };
        let has_tags = is(pairs.first(), Field::Tags);
        let has_source = is(pairs.get(usize::from(has_tags)), Field::Prefix);
        let mut index = Self {
            inline: [[0; 2]; INLINE_FIELDS],
            spilled: None,
            fields: pairs.len() as u32,
            command: u8::from(has_tags) + u8::from(has_source),
            has_tags,
            has_trailing: is(pairs.last(), Field::Trailing),
        };
        if pairs.len() <= INLINE_FIELDS && len <= usize::from(u16::MAX) {
            for (span, pair) in index.inline.iter_mut().zip(pairs) {
                *span = pair.map(|mark| mark.offset() as u16);
            }
        } else {
            index.spilled = Some(spill(pairs));
        }
        index
    }

    #[inline]
    pub(super) fn source(&self) -> Option<usize> {
        (self.command > u8::from(self.has_tags)).then_some(usize::from(self.has_tags))
    }

    #[inline]
    pub(super) fn command(&self) -> usize {
        usize::from(self.command)
    }

    #[inline]
    pub(super) fn params(&self) -> Range<usize> {
        self.command() + 1..self.fields as usize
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
