//! Holds the rest of a message that has to wait, for a `+` or for streamed bytes.

use std::collections::VecDeque;
use std::fmt;

use bytes::BytesMut;

use super::writer::{LiteralMode, NUL_IN_STRING, Wait, Writer};
use crate::{Error, ErrorKind};

#[derive(Default)]
#[expect(clippy::box_collection, reason = "an idle codec should be small")]
pub(in crate::imap) struct Outbox(Option<Box<VecDeque<Piece>>>);

/// Bytes, and what has to happen before them.
struct Piece {
    wait: Option<Wait>,
    bytes: BytesMut,
}

pub(in crate::imap) fn invalid(message: &'static str) -> Error {
    Error::new(ErrorKind::Invalid, 0, message)
}

impl Outbox {
    pub(in crate::imap) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Writes a message as far as it can go. A server has no `mode`. `survives` tells whether a
    /// message with generic values is read back as it is.
    pub(in crate::imap) fn write(
        &mut self,
        dst: &mut BytesMut,
        mode: Option<LiteralMode>,
        message: impl FnOnce(&mut Writer<'_>),
        survives: impl FnOnce() -> bool,
    ) -> Result<(), Error> {
        if !self.is_empty() {
            return Err(invalid("the last message is not fully written"));
        }
        let start = dst.len();
        let mut writer = Writer::new(dst, mode);
        message(&mut writer);
        let waits = writer.finish(survives).map_err(|fault| {
            dst.truncate(start);
            invalid(fault)
        })?;
        for (at, wait) in waits.into_iter().rev() {
            let piece = Piece { wait: Some(wait), bytes: dst.split_off(at) };
            self.0.get_or_insert_default().push_front(piece);
        }
        Ok(())
    }

    fn next_wait(&mut self) -> Option<&mut Option<Wait>> {
        Some(&mut self.0.as_mut()?.front_mut()?.wait)
    }

    /// A `+` has come.
    pub(in crate::imap) fn permit(&mut self) {
        self.next_wait().map(|wait| wait.take_if(|wait| *wait == Wait::Permission));
    }

    pub(in crate::imap) fn is_permitted(&self) -> bool {
        self.0.as_ref().and_then(|pieces| pieces.front()).is_some_and(|piece| piece.wait.is_none())
    }

    /// The command has been answered, so no `+` will come. A literal that it is reading has to be finished.
    pub(in crate::imap) fn drop_unpermitted(&mut self) {
        let Some(pieces) = &mut self.0 else { return };
        let is_permitted = |piece: &&Piece| piece.wait != Some(Wait::Permission);
        pieces.truncate(pieces.iter().take_while(is_permitted).count());
        self.0.take_if(|pieces| pieces.is_empty());
    }

    /// Writes what waits for nothing.
    pub(in crate::imap) fn flush(&mut self, dst: &mut BytesMut) {
        let Some(pieces) = &mut self.0 else { return };
        while let Some(Piece { wait: None, bytes }) = pieces.front() {
            dst.extend_from_slice(bytes);
            pieces.pop_front();
        }
        self.0.take_if(|pieces| pieces.is_empty());
    }

    /// Writes bytes of the streamed literal that is due.
    pub(in crate::imap) fn supply(&mut self, data: &[u8], dst: &mut BytesMut) -> Result<(), Error> {
        let due = self.0.iter().flat_map(|pieces| pieces.iter()).find_map(|piece| piece.wait);
        let Some(Wait::Data { left, binary }) = due else {
            return Err(invalid("no streamed literal is due"));
        };
        let left = (left.checked_sub(data.len() as u64))
            .ok_or_else(|| invalid("the literal is longer than was declared"))?;
        if !binary && data.contains(&0) {
            return Err(invalid(NUL_IN_STRING));
        }
        self.flush(dst);
        dst.extend_from_slice(data);
        if let Some(wait) = self.next_wait() {
            *wait = (left > 0).then_some(Wait::Data { left, binary });
        }
        self.flush(dst);
        Ok(())
    }
}

/// Leaves out the bytes, which can be secret.
impl fmt::Debug for Outbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pieces = self.0.iter().flat_map(|pieces| pieces.iter());
        f.debug_list().entries(pieces.map(|piece| piece.wait)).finish()
    }
}
