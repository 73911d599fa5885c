//! States and transitions as readers see them. They live as long as their generation, and change
//! only by gaining links.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use once_cell::race::OnceRef;

use super::continuation::{StackId, Thread};
use super::field::{Field, FixedBits};
use super::lanes::{Pattern, Run, WINDOW};
use super::memory::{FewPositions, Operations};
use super::question::{Answer, Lookahead, Outcome, Question};
use super::registers::{Register, RegisterSet};
use crate::compile::{self, DelimiterId, Extent, Mark, TermId, Variable};
use crate::derive::Flaw;
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

/// The class of the bytes that a state refuses. It has no transition.
pub(super) const REFUSED: u8 = 0;

/// The hot loop always writes this many marks, and then counts only the real ones.
pub(super) const MARKS_AT_ONCE: usize = 4;
/// A size writes those of its stride, which closes one field, and those that open the next.
pub(super) const MARKS_AT_A_SIZE: usize = 2 * MARKS_AT_ONCE;
pub(super) const STRIDES_PER_TRANSITION: u8 = 8;

/// A link that is made when it is first followed.
pub(super) type Link<'m, T> = OnceRef<'m, T>;

/// All that tells one state from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key<'a> {
    /// As the last byte left them, in order of preference.
    pub(super) threads: &'a [Thread],
    /// What the connection has answered since.
    pub(super) answers: &'a [Answer],
    /// The rule that was under way after the last byte, if a pop has since moved the threads on.
    pub(super) rule: Option<u32>,
}

impl<'a> Key<'a> {
    pub(super) fn of(threads: &'a [Thread]) -> Self {
        Self { threads, answers: &[], rule: None }
    }
}

#[repr(C)]
pub(super) struct State<'m> {
    /// Tried before the table: a branch is predicted, while a table step waits for its loads. The first
    /// is held in place, so that one load leads from a state to the next.
    pub(super) first_stride: OnceLock<Stride<'m>>,
    pub(super) lead: Lead<'m>,
    pub(super) more_strides: [Link<'m, Stride<'m>>; 2],
    /// That of its first stride that has one.
    pub(super) size: Link<'m, StrideSize<'m>>,
    /// By class.
    pub(super) transitions: &'m [Link<'m, Transition<'m>>],
    pub(super) kind: Kind<'m>,
    pub(super) id: u32,
    /// Whether the threads have more than one history.
    pub(super) undecided: bool,
    /// Whether all threads are inside one match of a streamed rule, and need none of its bytes.
    pub(super) releases_bytes: bool,
    /// The most recursive calls that any thread is inside, the connection's stack aside.
    pub(super) depth: u32,
    /// The transitions hold only until the position reaches one of these.
    pub(super) deadlines: &'m [Deadline<'m>],
    /// The last marks, if the frame can end here and writing them is all that there is to do.
    pub(super) plain_ending: Option<MarkBlock>,
    /// How the frame can end here.
    pub(super) ending: Option<Branch<'m>>,
    pub(super) class_of: [u8; 256],
    /// The bytes that have a transition.
    pub(super) expected: ByteSet,
    /// Why the frame can neither end nor go on.
    pub(super) flaw: Option<Flaw>,
    /// See [`Closure::open_ends`](super::closure::Closure::open_ends).
    pub(super) open_ends: RegisterSet,
    pub(super) rule: Option<u32>,
    pub(super) key: Key<'m>,
}

/// What the hot loop does first in a state.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Lead<'m> {
    /// It skips the bytes that lead silently back here.
    Run(&'m Run),
    RunWithGaps(&'m Run),
    /// None does, so it tries a stride or a transition.
    Step,
    /// It looks at no byte.
    Leave(Exit),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    /// Every byte leads silently back here, up to a deadline.
    Skip,
    /// A question, a pop or a deadline may lead on.
    Shortcut,
    /// Nothing leads on.
    End,
}

/// What a state needs in order to move on.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Kind<'m> {
    Bytes,
    /// A thread has reached the hole, so the connection's tail goes back in. Hashed by tail.
    Pop(&'m [Link<'m, Pop<'m>>]),
    Ask(&'m Query<'m>),
    Uncached(Obstacle),
}

/// Why a derivative is not remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    LeftRecursion,
    AmbiguousAscent,
    TooManyAlternatives,
    NoSharedTail,
    LargeCount,
    TooManyValues,
    EmptyElements,
    Pattern,
    Filter,
    Closure,
}

pub(super) struct Deadline<'m> {
    pub(super) register: Register,
    /// Whether it is known not to have been reached.
    pub(super) is_ahead: bool,
    pub(super) target: Link<'m, State<'m>>,
}

pub(super) struct Pop<'m> {
    pub(super) tail: StackId,
    /// Of moving the threads to the hole first.
    pub(super) effects: Option<Effects<'m>>,
    /// Their marks, if writing those is all that there is to do.
    pub(super) plain: Option<MarkBlock>,
    /// Where the registers that were pushed with the tail go.
    pub(super) restored: &'m [Register],
    pub(super) target: &'m State<'m>,
    /// Another tail with the same hash.
    pub(super) next: Link<'m, Pop<'m>>,
}

/// Questions that have one answer, in the form in which the connection works it out.
pub(super) struct Query<'m> {
    pub(super) work: Work<'m>,
    /// Gets the number that comes out.
    pub(super) result: Register,
    /// By [`Outcome::index`].
    pub(super) targets: [Link<'m, State<'m>>; Outcome::COUNT],
    pub(super) questions: &'m [Question],
}

#[repr(u8)]
pub(super) enum Work<'m> {
    Size(SizeWork<'m>),
    Another { counter: Register },
    Count { left: u32, of_bytes: bool },
    Next(Lookahead),
    Fits { text: Operand, pattern: compile::Pattern },
    Same { text: Operand, region: Option<Register> },
    Until { delimiter: DelimiterId, texts: &'m [Operand], region: Option<Register> },
}

pub(super) struct SizeWork<'m> {
    pub(super) plain: Option<PlainSize<'m>>,
    /// Each with its factor.
    pub(super) fields: &'m [(Operand, SizeFormat, i64)],
    pub(super) constant: i64,
    pub(super) extent: Extent,
    pub(super) region: Option<Register>,
    pub(super) terms: &'m [TermId],
}

/// A size that is one field and a constant, laid out for speed.
pub(super) struct PlainSize<'m> {
    /// The marks at the first of its bytes and the state after the last, if any bytes lead there.
    pub(super) skip: OnceLock<Option<(MarkBlock, &'m State<'m>)>>,
    pub(super) field: (Register, Register),
    pub(super) format: SizeFormat,
    pub(super) constant: i64,
    pub(super) region: Option<Register>,
    pub(super) counts_elements: bool,
    pub(super) may_pause: bool,
}

/// A variable, and the registers of its start and its end if it has been matched.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) variable: Variable,
    pub(super) span: Option<(Register, Register)>,
}

/// One history continued, by these marks.
#[derive(Clone, Copy)]
pub(super) struct Branch<'m> {
    pub(super) history: u16,
    pub(super) marks: &'m [Mark],
}

/// Marks with offsets from where they are applied.
#[derive(Clone, Copy)]
pub(super) struct MarkBlock<const ROOM: usize = MARKS_AT_ONCE> {
    pub(super) marks: [Mark; ROOM],
    pub(super) len: usize,
}

impl<const ROOM: usize> MarkBlock<ROOM> {
    pub(super) fn new(marks: &[Mark]) -> Option<Self> {
        let mut block = Self { marks: [Mark::FILLER; ROOM], len: marks.len() };
        block.marks.get_mut(..marks.len())?.copy_from_slice(marks);
        Some(block)
    }

    pub(super) fn as_slice(&self) -> &[Mark] {
        &self.marks[..self.len]
    }
}

impl MarkBlock {
    /// The blocks before the last one, and that.
    pub(super) fn split(marks: &[Mark]) -> (Vec<Self>, Self) {
        let mut blocks: Vec<Self> = marks.chunks(MARKS_AT_ONCE).filter_map(Self::new).collect();
        let last = blocks.pop().unwrap_or(Self { marks: [Mark::FILLER; MARKS_AT_ONCE], len: 0 });
        (blocks, last)
    }
}

/// The derivative of a state by a class of bytes.
pub(super) struct Transition<'m> {
    pub(super) target: &'m State<'m>,
    /// The first of its strides, and the first that the state had no room for.
    pub(super) strides: Link<'m, Stride<'m>>,
    pub(super) later_strides: Link<'m, Stride<'m>>,
    /// Whether its first stride only writes marks, and no byte can come after that.
    pub(super) leads_to_end: AtomicBool,
    /// How many more strides may be traced from here, and how many of those near the input's end.
    pub(super) traces_left: AtomicU8,
    pub(super) short_traces_left: AtomicU8,
    /// The marks, if writing them is all that there is to do.
    pub(super) plain: Option<MarkBlock>,
    /// The same, if there are operations too.
    pub(super) fused: Option<MarkBlock>,
    pub(super) effects: Effects<'m>,
}

impl Transition<'_> {
    /// About how many microseconds it took to make.
    pub(super) fn effort(&self) -> usize {
        8 + self.target.key.threads.len()
    }

    #[inline(always)]
    pub(super) fn wants_trace(&self, bytes_ahead: usize) -> bool {
        self.traces_left.load(Ordering::Relaxed) > 0
            && (bytes_ahead >= WINDOW || self.short_traces_left.load(Ordering::Relaxed) > 0)
    }
}

/// In the order in which they are applied.
pub(super) struct Effects<'m> {
    pub(super) operations: Operations<'m>,
    /// As in the operations, but exact.
    pub(super) depth: u32,
    /// The frame could have ended before this transition, and cannot right after it.
    pub(super) passes_ending: bool,
    /// It is too late afterwards to give away the bytes before it.
    pub(super) ends_piece: bool,
    /// A streamed rule begins or ends in its marks or its fork.
    pub(super) marks_stream: bool,
    pub(super) resolves: Option<u16>,
    pub(super) marks: &'m [Mark],
    /// The fork's id, and its branches.
    pub(super) fork: Option<(u32, &'m [Branch<'m>])>,
    /// The most marks that any of those branches adds.
    pub(super) fork_marks: u32,
}

impl Effects<'_> {
    /// The last marks, if there is nothing else to do but the operations.
    pub(super) fn mark_block(&self) -> Option<MarkBlock> {
        Some(MarkBlock::split(self.marks).1)
            .filter(|_| self.may_fuse() && self.resolves.is_none() && self.fork.is_none())
    }

    /// Whether the hot loop can do all of it, as part of a stride.
    pub(super) fn may_fuse(&self) -> bool {
        !self.passes_ending && !self.ends_piece && !self.marks_stream
    }
}

/// Up to [`WINDOW`] transitions, checked and taken at once.
#[repr(C)]
pub(super) struct Stride<'m> {
    /// It may hold only a part of a byte's class.
    pub(super) pattern: Pattern,
    pub(super) target: &'m State<'m>,
    pub(super) length: usize,
    pub(super) marks: MarkBlock,
    pub(super) extra: Option<&'m Extra<'m>>,
    /// Whether it has neither marks nor an extra.
    pub(super) is_silent: bool,
    /// Another stride that begins with the same transition.
    pub(super) next: Link<'m, Stride<'m>>,
}

/// What a stride does besides writing its marks.
pub(super) struct Extra<'m> {
    /// Tried first. It leaves a size that is zero, too large, or of bytes that have yet to arrive.
    pub(super) size: Option<StrideSize<'m>>,
    /// The operations, if they are no more than these.
    pub(super) only_positions: Option<FewPositions>,
    /// Taken after those.
    pub(super) counter: Option<StrideCounter<'m>>,
    pub(super) operations: Operations<'m>,
}

/// A counter of bytes that starts where a stride ends.
#[derive(Clone, Copy)]
pub(super) struct StrideCounter<'m> {
    pub(super) bytes: u32,
    pub(super) result: Register,
    pub(super) target: &'m State<'m>,
}

/// A size whose field lies in a stride, and all that surely follows from it.
pub(super) struct StrideSize<'m> {
    /// The stride's, perhaps with the first byte of a run that it counts.
    pub(super) pattern: Pattern,
    pub(super) length: usize,
    pub(super) field: Field,
    pub(super) span: Span,
    pub(super) counts: Counts,
    /// If the same may follow again and again, as in a list of counted fields.
    pub(super) list: Option<List>,
    pub(super) result: Register,
    /// The stride's, and those at the first counted byte if that is taken too.
    pub(super) marks: MarkBlock<MARKS_AT_A_SIZE>,
    /// Those of the stride's that the target needs.
    pub(super) positions: FewPositions,
    pub(super) target: &'m State<'m>,
    /// If the target counts off an element.
    pub(super) count: Option<Count<'m>>,
    /// That of the state that it leads to while elements are left. One load less lies between the two.
    pub(super) next: Link<'m, StrideSize<'m>>,
}

/// How far from the start of a stride its size reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    /// The smallest value that makes the size more than zero.
    pub(super) least: u64,
    /// The size's constant, and the stride's length.
    pub(super) beyond: i64,
}

/// What the fields of a list need beside the size of the first.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub(super) bits: FixedBits,
    /// Those of each field after the first, which also close the one before.
    pub(super) marks: MarkBlock<MARKS_AT_A_SIZE>,
    /// The same, if they are so few and the size is a whole word.
    pub(super) few_marks: Option<MarkBlock>,
}

#[derive(Clone, Copy)]
pub(super) struct Count<'m> {
    pub(super) counter: Register,
    /// The states where an element is left, and where none is.
    pub(super) another: &'m State<'m>,
    pub(super) done: &'m State<'m>,
}

#[derive(Clone, Copy)]
pub(super) enum Counts {
    SkippedBytes,
    Bytes,
    /// The first is counted off at once.
    Elements,
}

impl<'m> State<'m> {
    /// Whether any byte is `expected`.
    #[inline(always)]
    pub(super) fn goes_on(&self) -> bool {
        !matches!(self.lead, Lead::Leave(Exit::Shortcut | Exit::End))
    }

    #[inline(always)]
    pub(super) fn is_end(&self) -> bool {
        matches!(self.lead, Lead::Leave(Exit::End))
    }

    /// Bytes that surely lead silently back here.
    #[inline(always)]
    pub(super) fn run(&self) -> Option<ByteSet> {
        match self.lead {
            Lead::Run(run) | Lead::RunWithGaps(run) => Some(run.set),
            lead => matches!(lead, Lead::Leave(Exit::Skip)).then_some(ByteSet::ALL),
        }
    }

    #[inline(always)]
    pub(super) fn known_transition(&self, byte: u8) -> Option<&'m Transition<'m>> {
        self.transitions.get(usize::from(self.class_of[usize::from(byte)]))?.get()
    }

    /// The first link of the list that holds any pop of `tail`.
    #[inline(always)]
    pub(super) fn pops(&self, tail: StackId) -> Option<&'m Link<'m, Pop<'m>>> {
        let Kind::Pop(buckets) = self.kind else { return None };
        buckets.get(tail as usize & (buckets.len() - 1))
    }

    #[inline(always)]
    pub(super) fn known_pop(&self, tail: StackId) -> Option<&'m Pop<'m>> {
        std::iter::successors(self.pops(tail)?.get(), |pop| pop.next.get())
            .find(|pop| pop.tail == tail)
    }

    pub(super) fn class(&self, class: u8) -> ByteSet {
        (0..=255).filter(|&byte| self.class_of[usize::from(byte)] == class).collect()
    }
}
