//! The bytes of a frame, as both paths see them.
//!
//! Streamed bytes are taken out once they are given away. A *position* counts only the bytes that are
//! left. A *distance* from the start of the frame counts all, so a region's end never moves.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use crate::compile::{Program, Slots, Variable};

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    /// The frame up to where bytes were last taken out.
    pub(crate) kept: &'a [u8],
    /// What has arrived since.
    pub(crate) window: &'a [u8],
    /// How many bytes have been taken out.
    pub(crate) streamed: u64,
    pub(crate) is_last: bool,
    /// Whether the frame may end before the input does.
    pub(crate) is_framed: bool,
    /// Whether the caller takes streamed bytes. If not, they are like any others.
    pub(crate) streams: bool,
    /// Whether the caller is told of counted bytes.
    pub(crate) pauses: bool,
    pub(crate) given: &'a [Given],
}

/// A rule's name, and the value that the connection has for it.
pub(crate) type Given = (Arc<str>, Bytes);

/// The bytes of a variable.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) id: TextId,
}

/// In one frame, equal ids mean equal bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum TextId {
    Kept { start: usize, end: usize },
    InWindow { distance: u64, len: usize },
    Given(usize),
}

impl<'a> Input<'a> {
    /// All of `bytes`, to be matched as a whole.
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self {
            kept: &[],
            window: bytes,
            streamed: 0,
            is_last: true,
            is_framed: false,
            streams: false,
            pauses: false,
            given: &[],
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.kept.len() + self.window.len()
    }

    /// The bytes from `position`, which lies in the window.
    #[inline(always)]
    pub(crate) fn ahead(&self, position: usize) -> &'a [u8] {
        self.window.get(position - self.kept.len()..).unwrap_or_default()
    }

    /// The distance of a position in the window.
    #[inline(always)]
    pub(crate) fn distance(&self, position: usize) -> u64 {
        position as u64 + self.streamed
    }

    /// No variable lies partly in the window, since none holds a streamed rule.
    #[inline(always)]
    pub(crate) fn span(&self, span: Range<usize>) -> Option<Text<'a>> {
        let Range { start, end } = span;
        Some(match start.checked_sub(self.kept.len()) {
            None => Text { bytes: self.kept.get(span)?, id: TextId::Kept { start, end } },
            Some(first) => {
                let len = end.checked_sub(start)?;
                let id = TextId::InWindow { distance: self.distance(start), len };
                Text { bytes: self.window.get(first..)?.get(..len)?, id }
            }
        })
    }

    /// The bytes of a variable that was matched at `span`, or else the connection's value for it.
    #[inline(always)]
    pub(crate) fn text(
        &self,
        program: &Program,
        variable: Variable,
        span: Option<Range<usize>>,
    ) -> Option<Text<'a>> {
        match span {
            Some(span) => self.span(span),
            None => self.given(program, variable),
        }
    }

    #[cold]
    fn given(&self, program: &Program, variable: Variable) -> Option<Text<'a>> {
        let name = Some(program.variables.name(variable))
            .filter(|_| program.given.meets(Slots::matched(variable)))?;
        let index = self.given.iter().position(|given| given.0.eq_ignore_ascii_case(name))?;
        Some(Text { bytes: &self.given[index].1, id: TextId::Given(index) })
    }
}
