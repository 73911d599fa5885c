//! States and edges as readers see them. They live as long as their generation, and change only by
//! gaining links.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering};

use once_cell::race::OnceRef;

use super::continuation::{StackId, Thread};
use super::lanes::{Pattern, Run, WINDOW};
use super::ledger::Errand;
use crate::compile::{Mark, TermId};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

/// The class of the bytes that a state refuses. It has no edge.
pub(super) const REFUSED: u8 = 0;
/// The edges of a [`Kind::Counted`] state: past the element, and into one repetition of it.
pub(super) const PAST: u8 = 1;
pub(super) const INTO: u8 = 2;

/// The hot loop always writes this many marks, and then counts only the real ones.
pub(super) const MARKS_AT_ONCE: usize = 4;
pub(super) const STRIDES_PER_EDGE: u8 = 4;

#[repr(C)]
pub(super) struct State<'m> {
    /// The bytes that lead silently back here.
    pub(super) run: Option<&'m Run>,
    /// Tried before the table: a branch is predicted, while a table step waits for its loads. The first
    /// is held in place, so that one load leads from a state to the next.
    pub(super) favourite: OnceLock<Stride<'m>>,
    pub(super) runners_up: [OnceRef<'m, Stride<'m>>; 2],
    pub(super) edges: &'m [OnceRef<'m, Edge<'m>>],
    pub(super) kind: Kind<'m>,
    pub(super) id: u32,
    /// Whether any byte is `expected`.
    pub(super) goes_on: bool,
    /// Whether the threads have more than one history.
    pub(super) undecided: bool,
    /// The most recursive calls that any thread is inside, the connection's stack aside.
    pub(super) depth: u32,
    /// The last marks, if the frame can end here and writing them is all that there is to do.
    pub(super) plain_ending: Option<MarkBlock>,
    /// How the frame can end here.
    pub(super) ending: Option<Heir<'m>>,
    pub(super) class_of: [u8; 256],
    /// The bytes that have an edge.
    pub(super) expected: ByteSet,
    pub(super) rule: Option<u32>,
    pub(super) threads: &'m [Thread],
}

#[derive(Clone, Copy)]
pub(super) enum Kind<'m> {
    Bytes,
    /// A thread has reached the hole, so the connection's tail goes back in. Hashed by tail.
    Graft(&'m [OnceRef<'m, Graft<'m>>]),
    Counted(&'m Counted<'m>),
    Uncached(Obstacle),
}

/// Why a derivative is not remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    LeftRecursion,
    TooManyAlternatives,
    NoSharedTail,
    LargeCount,
    AmbiguousCount,
    Filter,
    Closure,
}

pub(super) struct Graft<'m> {
    pub(super) tail: StackId,
    pub(super) target: &'m State<'m>,
    pub(super) next: OnceRef<'m, Graft<'m>>,
}

pub(super) struct Counted<'m> {
    /// The register and its format. `None` between repetitions, when the stack holds the count.
    pub(super) size: Option<(u8, SizeFormat)>,
    /// `None` if the element is not a byte.
    pub(super) bytes: Option<Octets<'m>>,
    pub(super) terms: &'m [TermId],
    pub(super) rule: Option<u32>,
}

pub(super) struct Octets<'m> {
    pub(super) set: ByteSet,
    /// `None` if every byte is in the set.
    pub(super) run: Option<&'m Run>,
}

/// One history continued.
#[derive(Clone, Copy)]
pub(super) struct Heir<'m> {
    pub(super) of: u16,
    pub(super) marks: &'m [Mark],
}

/// Marks with offsets from where they are applied.
#[derive(Clone, Copy)]
pub(super) struct MarkBlock {
    pub(super) marks: [Mark; MARKS_AT_ONCE],
    pub(super) len: usize,
}

impl MarkBlock {
    pub(super) fn new(marks: &[Mark]) -> Option<Self> {
        let mut block = Self { marks: [Mark::FILLER; MARKS_AT_ONCE], len: marks.len() };
        block.marks.get_mut(..marks.len())?.copy_from_slice(marks);
        Some(block)
    }
}

pub(super) struct Edge<'m> {
    pub(super) target: &'m State<'m>,
    pub(super) strides: OnceRef<'m, Stride<'m>>,
    /// How many more strides may be traced from here, and how many of those near the input's end.
    pub(super) traces_left: AtomicU8,
    pub(super) short_traces_left: AtomicU8,
    /// The marks, if writing them is all that there is to do.
    pub(super) plain: Option<MarkBlock>,
    pub(super) effects: Effects<'m>,
}

impl Edge<'_> {
    #[inline(always)]
    pub(super) fn wants_trace(&self, bytes_ahead: usize) -> bool {
        self.traces_left.load(Ordering::Relaxed) > 0
            && (bytes_ahead >= WINDOW || self.short_traces_left.load(Ordering::Relaxed) > 0)
    }
}

/// In the order in which they are applied.
pub(super) struct Effects<'m> {
    /// The frame could have ended before this edge, and cannot right after it.
    pub(super) passes_ending: bool,
    pub(super) resolves: Option<u16>,
    pub(super) marks: &'m [Mark],
    /// The fork's id, and its heirs.
    pub(super) fork: Option<(u32, &'m [Heir<'m>])>,
    /// The most marks that any of those heirs adds.
    pub(super) fork_marks: u32,
    pub(super) errand: Errand<'m>,
}

/// Up to [`WINDOW`] edges, checked and taken at once.
#[repr(C)]
pub(super) struct Stride<'m> {
    /// All bytes but the last. Each lane holds a range, which may be only a part of its class.
    pub(super) pattern: Pattern,
    pub(super) target: &'m State<'m>,
    /// The offset of the last byte, which is looked up exactly: it often begins a run.
    pub(super) last: u8,
    pub(super) length: u8,
    pub(super) last_class: u8,
    pub(super) last_class_of: &'m [u8; 256],
    pub(super) marks: MarkBlock,
    pub(super) errand: Option<&'m Errand<'m>>,
    /// Another stride from the same edge.
    pub(super) next: OnceRef<'m, Stride<'m>>,
}

impl State<'_> {
    pub(super) fn class(&self, class: u8) -> ByteSet {
        (0..=255).filter(|&byte| self.class_of[usize::from(byte)] == class).collect()
    }
}
