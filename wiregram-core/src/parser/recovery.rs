//! Drops the rest of a refused frame as it arrives.

use bytes::{Buf, BytesMut};

use super::attempt::Mode;
use super::scanner::Step;
use super::{Error, Language, Scanner};

/// A language's recovery rule.
#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// Its shortest match takes no byte.
    Empty,
    /// Streams all of its shortest match.
    Skips(Language),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Recovery {
    /// To be dropped unread.
    bytes: u64,
    /// Finds the end of what is dropped after those.
    rest: Option<Scanner>,
}

impl Recovery {
    #[inline]
    pub(super) fn is_dropping(&self) -> bool {
        self.bytes > 0 || self.rest.is_some()
    }

    /// Drops the frame up to where it was refused. Does nothing, and says so, if the stream cannot go on.
    pub(super) fn begin(
        &mut self,
        scanner: &mut Scanner,
        error: &Error,
        kept: &[u8],
        buffer: &mut BytesMut,
    ) -> bool {
        let Some(rule) = scanner.language().0.recovery.clone() else { return false };
        // Work is the connection's budget, not the frame's, so going on would lift the limit.
        if error.limit_name() == Some("max_work") {
            return false;
        }
        let Some(open_until) = scanner.open_until(kept, buffer) else { return false };
        let refused = error.offset() - scanner.offset();
        let bytes = open_until.saturating_sub(refused);
        // A region that ends at the refusal says where the next frame is, as one that ends later does.
        let is_in_step = bytes > 0 || error.is_for_region_end() && refused > 0;
        if matches!(rule, Rule::Empty) && !is_in_step {
            return false;
        }
        let taken = scanner.streamed() + kept.len() as u64;
        let dropped = refused.saturating_sub(taken).min(buffer.len() as u64);
        buffer.advance(dropped as usize);
        scanner.restart(taken + dropped);
        self.bytes = bytes;
        self.rest =
            if let Rule::Skips(language) = rule { Some(scanner.sibling(&language)) } else { None };
        true
    }

    /// Whether all has been dropped, so that the next frame can begin.
    pub(super) fn drop_rest(
        &mut self,
        scanner: &mut Scanner,
        buffer: &mut BytesMut,
        is_last: bool,
    ) -> Result<bool, Error> {
        if !self.is_dropping() {
            return Ok(true);
        }
        let before = buffer.len();
        let outcome = self.drop_from(buffer);
        // The frame has had its refusal, even if the input ends inside it.
        if is_last && outcome.is_ok() && self.is_dropping() {
            buffer.clear();
            *self = Self::default();
        }
        scanner.restart((before - buffer.len()) as u64);
        let start = |rest: &Scanner| scanner.offset() - rest.streamed();
        match outcome {
            Ok(()) => Ok(!self.is_dropping()),
            Err(error) => {
                let offset = self.rest.as_ref().map_or(0, start) + error.offset();
                Err(error.with_offset(offset))
            }
        }
    }

    fn drop_from(&mut self, buffer: &mut BytesMut) -> Result<(), Error> {
        let unread = self.bytes.min(buffer.len() as u64);
        buffer.advance(unread as usize);
        self.bytes -= unread;
        while let Some(rest) = self.rest.as_mut().filter(|_| self.bytes == 0) {
            match rest.stream(&[], buffer, Mode::Frame)? {
                Step::Incomplete => break,
                Step::Piece { end } => {
                    rest.cut(0);
                    buffer.advance(end);
                }
                Step::Complete(matched) => {
                    buffer.advance(matched.len());
                    self.rest = None;
                }
            }
        }
        Ok(())
    }
}
