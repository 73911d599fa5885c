//! What one connection may cost.

use crate::derive::Bounds;

/// Marks hold 32-bit offsets, and one byte past a frame may be looked at.
pub(crate) const LARGEST_FRAME: u32 = u32::MAX - 1;

/// Limits on one connection. Passing one is a refusal of the kind [`Limit`](crate::ErrorKind::Limit),
/// at the same offset however the input is split.
///
/// ```
/// use wiregram::{Grammar, Limits};
///
/// let lines = Grammar::from_abnf("line = *VCHAR LF")?.compile("line", [])?;
/// let mut parser = lines.parser().with_limits(Limits::default().max_frame(8));
/// parser.feed(b"far-too-long");
/// let refusal = parser.next_frame().unwrap_err();
/// assert_eq!((refusal.limit_name(), refusal.offset()), (Some("max_frame"), 8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits(pub(super) Bounds);

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Limits {
    pub(super) const DEFAULT: Self = Self(Bounds {
        frame: 16 << 20,
        depth: 1024,
        work: 5_000_000,
        work_per_byte: 400,
        memory: 256 << 20,
    });

    #[inline]
    pub(crate) fn depth(self) -> u32 {
        self.0.depth
    }

    /// No limits, for input that you trust. A frame still stays below 4 GiB.
    #[must_use]
    pub fn none() -> Self {
        Self::DEFAULT
            .max_frame(usize::MAX)
            .max_depth(usize::MAX)
            .max_work(u64::MAX)
            .max_memory(usize::MAX)
    }

    /// The bytes in one frame; 16 MiB by default. A declared length that would pass it is refused
    /// before its bytes arrive.
    #[must_use]
    #[inline]
    pub fn max_frame(mut self, bytes: usize) -> Self {
        self.0.frame = bytes.min(LARGEST_FRAME as usize) as u32;
        self
    }

    /// How deep recursive rules may nest; 1024 by default. A level takes 8 bytes on the cached path,
    /// and 8 more for each number that it has to remember.
    /// A rule that recurses as its first or last step takes no room, and is not counted.
    #[must_use]
    pub fn max_depth(mut self, levels: usize) -> Self {
        self.0.depth = levels.try_into().unwrap_or(u32::MAX);
        self
    }

    /// The steps of work that a connection starts with, and the most that it can save up; 5 million by
    /// default. Steps are spent on derivatives of recursive rules that are not remembered, off the cached
    /// path, and on bytes read twice to find the longest match.
    #[must_use]
    pub fn max_work(mut self, steps: u64) -> Self {
        self.0.work = steps;
        self
    }

    /// The steps that each byte earns; 400 by default.
    #[must_use]
    pub fn work_per_byte(mut self, steps: u64) -> Self {
        self.0.work_per_byte = steps;
        self
    }

    /// The bytes that parsing one frame may fill: its captures, any layers, and off the cached path its
    /// derivative and parse forest. 256 MiB by default. Growing vectors can reserve up to twice that.
    #[must_use]
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.0.memory = bytes;
        self
    }
}
