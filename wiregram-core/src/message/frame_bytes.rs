//! The bytes of a frame that is being read into a type.
//!
//! Each `Bytes` costs two atomic operations, which is much of a short message's time. So bytes are split off
//! the buffer only for a field that shares them, and only up to the end of the last field. That one then
//! takes them over.

use std::ops::Range;

use bytes::{Buf, Bytes, BytesMut};

use crate::compile::Mark;

/// When it is dropped, the frame has left its buffer. A call that did so once the message is made would
/// have the message copied, which stalls the processor.
pub(super) struct FrameBytes<'a> {
    pub(super) len: usize,
    /// The frame begins it, apart from the bytes that are `split_off`.
    buffer: Option<&'a mut BytesMut>,
    split_off: usize,
    /// From the start of the frame, until the last field has them.
    own: Option<Bytes>,
}

impl<'a> FrameBytes<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn at_start_of(buffer: &'a mut BytesMut, len: usize) -> Self {
        Self { len, buffer: Some(buffer), split_off: 0, own: None }
    }

    #[inline]
    pub(super) fn own(frame: Bytes) -> Self {
        Self { len: frame.len(), buffer: None, split_off: 0, own: Some(frame) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn get(&self, range: Range<usize>) -> &[u8] {
        match (&self.own, &self.buffer) {
            (Some(own), _) => &own[range],
            (None, Some(buffer)) if self.split_off == 0 => &buffer[range],
            // The last field with any bytes has been read.
            _ => &[][..range.len()],
        }
    }

    /// The `later` marks are those after the field.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn share(&mut self, range: Range<usize>, later: &[Mark]) -> Bytes {
        match &self.own {
            Some(own) if range.end < own.len() => own.slice(range),
            _ if range.is_empty() => Bytes::new(),
            Some(_) => self.share_last(range.start),
            None => self.share_first(range, later),
        }
    }

    #[inline(never)]
    fn share_last(&mut self, start: usize) -> Bytes {
        let mut own = self.own.take().unwrap_or_default();
        own.advance(start);
        own
    }

    #[inline(never)]
    fn share_first(&mut self, Range { start, end }: Range<usize>, later: &[Mark]) -> Bytes {
        let closing =
            |opening: usize| later.get(opening + 1).map_or(self.len, |mark| mark.offset());
        self.split_off = later.iter().rposition(|mark| mark.is_start()).map_or(end, closing);
        let buffer = self.buffer.as_mut().expect("no bytes follow the last field");
        let mut own = buffer.split_to(self.split_off).freeze();
        if end == self.split_off {
            own.advance(start);
            return own;
        }
        // There is none to drop, and saying so keeps a call out of this path.
        std::mem::forget(self.own.replace(own));
        self.own.as_ref().expect("it was just put there").slice(start..end)
    }
}

impl Drop for FrameBytes<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if self.len > self.split_off
            && let Some(buffer) = &mut self.buffer
        {
            drop_front(buffer, self.len - self.split_off);
        }
    }
}

#[inline(never)]
fn drop_front(buffer: &mut BytesMut, count: usize) {
    // It has that many, and saying so keeps the wording of a panic out of this path.
    buffer.advance(count.min(buffer.len()));
}
