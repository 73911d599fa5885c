//! What one IMAP connection may cost.

/// Limits on one message. Passing one is a [`Refusal`](super::Refusal) of the kind
/// [`Limit`](crate::ErrorKind::Limit), at the same offset however the input is split. The rest of
/// that message is dropped as it arrives.
///
/// ```
/// use wiregram::imap::{Limits, ServerCodec};
///
/// let before_login = Limits::default().max_line(8 << 10).max_literals(8 << 10);
/// let mut codec = ServerCodec::new().with_limits(before_login);
/// codec.set_limits(Limits::default());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(super) line: u32,
    /// For a line that lists messages.
    pub(super) listing: u32,
    pub(super) literals: u32,
    pub(super) depth: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self { line: 1 << 20, listing: 16 << 20, literals: 64 << 20, depth: 512 }
    }
}

impl Limits {
    /// The bytes of a message outside its literals; 1 MiB by default, and at most 1 GiB. At worst
    /// each takes another 64 bytes while it is decoded, and 256 while its typed value exists.
    ///
    /// Until this is called, a SEARCH, ESEARCH, SORT, THREAD or VANISHED response may have 16 MiB,
    /// which holds a million UIDs of any size.
    #[must_use]
    pub fn max_line(mut self, bytes: usize) -> Self {
        self.line = bytes.min(1 << 30) as u32;
        self.listing = self.line;
        self
    }

    /// The bytes of all buffered literals in a message; 64 MiB by default, and at most 2 GiB. They
    /// take their own size, as they arrive. One that would pass the limit is refused when it is
    /// announced. Streamed literals are not counted.
    #[must_use]
    pub fn max_literals(mut self, bytes: usize) -> Self {
        self.literals = bytes.min(1 << 31) as u32;
        self
    }

    /// How deep lists, body structures, `NOT` and `OR` may nest; 512 by default. Typed values are
    /// trees, so reading, printing, cloning or dropping one takes up to 4 KiB of stack a level.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.depth = levels.try_into().unwrap_or(u32::MAX);
        self
    }
}
