//! Where the bytes of the current message are.
//!
//! As a rule they are at the start of the read buffer. A streamed literal has to come out of the
//! middle, so from then on the rest of the message moves to a buffer of its own.

use bytes::{Buf, Bytes, BytesMut};

use crate::{Error, Scan, Scanner};

/// How much is copied at a time, and so at most in vain.
const STEP: usize = 256;

/// The message without its streamed literals, once it has any.
#[derive(Default)]
pub(super) struct Head(Option<Box<Aside>>);

struct Aside {
    bytes: BytesMut,
    /// How many of them have left the read buffer. The others are still at its start, so that a
    /// refused message can be skipped there without putting anything back.
    moved: usize,
}

impl Head {
    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |aside| aside.bytes.len())
    }

    /// The buffer that the scanner's offsets refer to.
    pub(super) fn frame<'a>(&'a self, src: &'a BytesMut) -> &'a [u8] {
        self.0.as_ref().map_or(src, |aside| &aside.bytes)
    }

    /// No refusal goes back past `settled`, an offset in the frame.
    #[inline]
    pub(super) fn scan(
        &mut self,
        scanner: &mut Scanner,
        src: &mut BytesMut,
        settled: u32,
    ) -> Result<Scan, Error> {
        match &mut self.0 {
            None => scanner.scan(src),
            Some(aside) => aside.scan(scanner, src, settled as usize),
        }
    }

    #[inline]
    pub(super) fn take_frame(&mut self, src: &mut BytesMut, length: usize) -> Bytes {
        self.0.take().map_or_else(|| src.split_to(length), |aside| aside.bytes).freeze()
    }

    /// Leaves `src` beginning at the literal that the scanner has paused `at`.
    pub(super) fn set_aside(&mut self, src: &mut BytesMut, at: usize) {
        self.0.get_or_insert_with(|| {
            let bytes = BytesMut::from(&src[..at]);
            src.advance(at);
            Box::new(Aside { bytes, moved: at })
        });
    }

    /// Drops the message, and says how many of its bytes had left the read buffer.
    pub(super) fn dissolve(&mut self) -> u64 {
        self.0.take().map_or(0, |aside| aside.moved as u64)
    }
}

/// Leaves out the bytes, which can be secret.
impl std::fmt::Debug for Head {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Head").field(&self.len()).finish()
    }
}

impl Aside {
    #[inline(never)]
    fn scan(
        &mut self,
        scanner: &mut Scanner,
        src: &mut BytesMut,
        settled: usize,
    ) -> Result<Scan, Error> {
        loop {
            let unseen = src.get(self.bytes.len() - self.moved..).unwrap_or_default();
            let has_more = unseen.len() > STEP;
            self.bytes.extend_from_slice(&unseen[..unseen.len().min(STEP)]);
            let scan = scanner.scan(&self.bytes);
            let pause = match &scan {
                Ok(Scan::Complete(matched)) => Some(matched.len()),
                Ok(Scan::Counted { at, .. }) => Some(*at),
                _ => None,
            };
            self.bytes.truncate(pause.unwrap_or(usize::MAX));
            let moved = pause.unwrap_or(settled.max(self.moved)).min(self.bytes.len());
            src.advance(moved.saturating_sub(self.moved).min(src.len()));
            self.moved = moved;
            if !has_more || !matches!(scan, Ok(Scan::Incomplete)) {
                return scan;
            }
        }
    }
}
