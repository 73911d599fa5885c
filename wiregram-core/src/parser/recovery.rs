//! Drops the rest of a refused frame as it arrives.

use bytes::{Buf, BytesMut};

use super::attempt::Mode;
use super::scanner::Step;
use super::{Error, Language, Limits, Scanner};
use crate::compile::Term;
use crate::derive::{Derivative, Input, Scratch};
use crate::grammar::ByteSet;

/// A language's recovery rule.
#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// Its shortest match takes no byte.
    Empty,
    /// Streams all of its shortest match, which lookahead may let be empty before some bytes.
    Skips { language: Language, empty_before: ByteSet },
}

impl Rule {
    pub(super) fn of(language: Language) -> Self {
        let (program, bounds) = (&language.0.program, Limits::DEFAULT.0);
        let peeks = program.terms.iter().any(|term| matches!(term, Term::Peek { .. }));
        if !peeks && language.parse("").is_ok() {
            return Self::Empty;
        }
        let is_empty_before = |&byte: &u8| {
            let mut derivative = Derivative::new(program, 0, bounds, true, bounds.work);
            let end = derivative.settle(&Input::whole(&[byte]), &mut Scratch::default());
            end.is_ok_and(|end| end.is_some())
        };
        match (0..=u8::MAX).filter(|_| peeks).filter(is_empty_before).collect() {
            ByteSet::ALL => Self::Empty,
            empty_before => Self::Skips { language, empty_before },
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Recovery {
    /// To be dropped unread.
    bytes: u64,
    /// Finds the end of what is dropped after those.
    rest: Option<Scanner>,
    /// Until `rest` has begun, the bytes before which it has nothing to drop.
    empty_before: ByteSet,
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
        let taken = scanner.streamed() + kept.len() as u64;
        let dropped = refused.saturating_sub(taken).min(buffer.len() as u64);
        let drops_nothing = match (&rule, error.expected().and(buffer.get(dropped as usize))) {
            (Rule::Empty, _) => true,
            (Rule::Skips { empty_before, .. }, Some(&byte)) => empty_before.contains(byte),
            // No byte was to blame, so the next may not have arrived.
            (Rule::Skips { empty_before, .. }, None) => refused == 0 && !empty_before.is_empty(),
        };
        if drops_nothing && !is_in_step {
            return false;
        }
        buffer.advance(dropped as usize);
        scanner.restart(taken + dropped);
        *self = Self { bytes, ..Self::default() };
        if let Rule::Skips { language, empty_before } = rule {
            (self.rest, self.empty_before) = (Some(scanner.sibling(&language)), empty_before);
        }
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
        // A scanner finds no empty match.
        if buffer.first().is_some_and(|&next| std::mem::take(&mut self.empty_before).contains(next))
        {
            self.rest = None;
        }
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
