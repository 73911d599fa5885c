//! What the cached and the uncached path are both told, and both report.

use std::num::NonZeroU64;
use std::sync::Arc;

use crate::compile::TermId;
use crate::grammar::{ByteSet, GrammarError};

/// Limits, as plain numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) frame: u32,
    pub(crate) depth: u32,
    pub(crate) work: u64,
    pub(crate) work_per_byte: u64,
    pub(crate) memory: usize,
}

impl Bounds {
    /// The steps that a frame begins with, where earlier ones have `spent` some. Its first byte has
    /// earned its share.
    pub(crate) fn first_fuel(&self, spent: u64) -> u64 {
        self.work.saturating_sub(spent.saturating_sub(self.work_per_byte))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Exceeded {
    Frame,
    Depth,
    Work,
    Memory,
}

/// Why a path stopped at its position. Each variant holds one word at most, so that it travels in registers.
/// Moving it through memory would read across the bytes just written, which stalls the processor.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The input is used up, or the rest of it could begin a delimiter, and more could follow.
    Starved,
    /// The next byte is refused, or there is none and any would be.
    Halted,
    /// Counted bytes come next, and the caller asked to know.
    Paused,
    /// The bytes up to the position are streamed, and can be taken out.
    Streamed,
    Exceeded(Exceeded),
    /// No byte could come next, because of a size, a region or a variable.
    Flawed(Flaw),
    /// A closure returned an expression that does not compile.
    Fault(Box<GrammarError>),
}

/// What a thread died of, when no byte was to blame. Where several died, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Flaw(NonZeroU64);

impl Flaw {
    pub(crate) fn new(kind: FlawKind, term: TermId) -> Self {
        // The paths find the end of a region at different terms.
        let term = if kind.is_of_region() { TermId::MAX } else { term };
        Self(NonZeroU64::MIN.saturating_add((kind as u64) << TermId::BITS | u64::from(term)))
    }

    #[inline]
    pub(crate) fn kind(self) -> FlawKind {
        FlawKind::ALL[((self.0.get() - 1) >> TermId::BITS) as usize]
    }

    pub(crate) fn term(self) -> TermId {
        (self.0.get() - 1) as TermId
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum FlawKind {
    /// A region ends where what it holds cannot. It is the least, since any thread that passes that
    /// end has got further.
    RegionEnded,
    /// What a region holds is over before the region is.
    RegionUnfilled,
    /// `same` refers to a rule that has not been matched.
    Missing,
    /// A length field is missing, or is no number.
    NoNumber,
    Negative,
    /// A size reaches past the region that it lies in.
    PastRegion,
    /// A size would take the frame past its limit.
    TooLong,
}

impl FlawKind {
    pub(crate) const COUNT: usize = Self::TooLong as usize + 1;
    const ALL: [Self; Self::COUNT] = [
        Self::RegionEnded,
        Self::RegionUnfilled,
        Self::Missing,
        Self::NoNumber,
        Self::Negative,
        Self::PastRegion,
        Self::TooLong,
    ];

    pub(crate) fn is_of_region(self) -> bool {
        matches!(self, Self::RegionUnfilled | Self::RegionEnded)
    }
}

/// What could have come at the position.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub(crate) bytes: ByteSet,
    pub(crate) accepts: bool,
    /// The innermost rule under way.
    pub(crate) rule: Option<Arc<str>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flaw_keeps_its_parts_and_their_order() {
        let flaws =
            FlawKind::ALL.map(|kind| [0, 7, TermId::MAX].map(|it| (kind, Flaw::new(kind, it), it)));
        for (kind, flaw, term) in flaws.as_flattened().iter().copied() {
            let term = if kind.is_of_region() { TermId::MAX } else { term };
            assert_eq!((flaw.kind(), flaw.term()), (kind, term));
        }
        assert!(flaws.as_flattened().is_sorted_by_key(|it| it.1));
    }
}
