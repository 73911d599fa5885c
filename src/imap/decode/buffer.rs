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
pub(super) struct Head(Option<Box<BytesMut>>);

impl Head {
    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |head| head.len())
    }

    /// The buffer that the scanner's offsets refer to.
    pub(super) fn frame<'a>(&'a self, src: &'a BytesMut) -> &'a [u8] {
        self.0.as_deref().unwrap_or(src)
    }

    #[inline]
    pub(super) fn scan(
        &mut self,
        scanner: &mut Scanner,
        src: &mut BytesMut,
    ) -> Result<Scan, Error> {
        match &mut self.0 {
            None => scanner.scan(src),
            Some(head) => scan_moving(scanner, head, src),
        }
    }

    #[inline]
    pub(super) fn take_frame(&mut self, src: &mut BytesMut, length: usize) -> Bytes {
        self.0.take().map_or_else(|| src.split_to(length), |head| *head).freeze()
    }

    /// Leaves `src` beginning at the literal that the scanner has paused `at`.
    pub(super) fn set_aside(&mut self, src: &mut BytesMut, at: usize) {
        self.0.get_or_insert_with(|| {
            let head = Box::new(BytesMut::from(&src[..at]));
            src.advance(at);
            head
        });
    }

    /// Drops up to `length` bytes and says how many. Any others go back to `src`.
    pub(super) fn dissolve(&mut self, src: &mut BytesMut, length: u64) -> u64 {
        let Some(mut head) = self.0.take() else { return 0 };
        let dropped = length.min(head.len() as u64);
        head.advance(dropped as usize);
        if !head.is_empty() {
            head.extend_from_slice(src);
            *src = *head;
        }
        dropped
    }
}

/// Leaves out the bytes, which can be secret.
impl std::fmt::Debug for Head {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Head").field(&self.len()).finish()
    }
}

#[inline(never)]
fn scan_moving(
    scanner: &mut Scanner,
    head: &mut BytesMut,
    src: &mut BytesMut,
) -> Result<Scan, Error> {
    loop {
        let before = head.len();
        head.extend_from_slice(&src[..src.len().min(STEP)]);
        let scan = scanner.scan(head);
        match &scan {
            Ok(Scan::Complete(matched)) => head.truncate(matched.len()),
            Ok(Scan::Counted { at, .. }) => head.truncate(*at),
            _ => {}
        }
        src.advance(head.len().saturating_sub(before));
        if src.is_empty() || !matches!(scan, Ok(Scan::Incomplete)) {
            return scan;
        }
    }
}
