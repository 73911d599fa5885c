//! What the cached and the uncached path are both told, and both report.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exceeded {
    Frame,
    Depth,
    Work,
    Memory,
}

/// Why a path stopped at its position.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The input is used up, and more could follow.
    Starved,
    /// The next byte is refused, or there is none and any would be.
    Halted,
    /// Counted bytes come next, and the caller asked to know.
    Paused,
    Exceeded(Exceeded),
    /// No byte could come next, because of a size.
    Flawed(Flaw),
    /// A closure returned an expression that does not compile.
    Fault(Box<GrammarError>),
}

/// What a thread died of, when no byte was to blame. Where several died, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Flaw {
    pub(crate) kind: FlawKind,
    pub(crate) term: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum FlawKind {
    /// A length field is missing, or is no number.
    NoNumber,
    /// A size would take the frame past its limit.
    TooLong,
}

/// What could have come at the position.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub(crate) bytes: ByteSet,
    pub(crate) accepts: bool,
    /// The innermost rule under way.
    pub(crate) rule: Option<Arc<str>>,
}
