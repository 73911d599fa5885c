//! One frame's place in the cache: a state, and the positions that states leave out.

use super::answers::Comparison;
use super::ending::PassedEnding;
use super::forks::ForkLog;
use super::graph::{Effects, MARKS_AT_A_SIZE, State};
use super::machine::Machine;
use super::memory::Memory;
use super::overflow::{Debts, Overflow};
use crate::compile::{Mark, hoist};
use crate::derive::Bounds;
use crate::grammar::ByteSet;

/// The mark, and its half of a node in the tree.
const BYTES_PER_MARK: usize = 16;
/// With no limit. The hot loop need not ask, since it adds no room for marks.
const MOST_MARKS: usize = u32::MAX as usize / 2;

#[inline(always)]
pub(super) fn most_marks(bounds: &Bounds) -> usize {
    bounds.memory / BYTES_PER_MARK
}

/// Methods give `None` when the frame has to leave the cache.
#[derive(Clone, Default)]
pub(crate) struct Cursor {
    /// Whether the frame is in the shared states. If not, it has overflowed, or has left the cache.
    pub(crate) is_shared: bool,
    pub(crate) start: usize,
    /// Whether it was begun in a mode that notes where frames could end.
    pub(crate) is_framed: bool,
    /// Whether the caller is told of counted bytes.
    pub(crate) pauses: bool,
    /// `None` before the first byte.
    pub(super) state: Option<u32>,
    /// That of the state, while bytes come one at a time. Whatever may change the state clears it.
    pub(super) run: Option<ByteSet>,
    pub(super) position: usize,
    /// All initialised, so that the hot loop can write past the `written` ones.
    pub(super) marks: Vec<Mark>,
    pub(super) written: usize,
    /// Whether the frame is accepted here, and its marks are complete.
    pub(super) is_complete: bool,
    pub(super) memory: Memory,
    pub(super) rare: Rare,
}

/// What most frames never need.
#[derive(Clone, Default)]
pub(super) struct Rare {
    pub(super) forks: ForkLog,
    resolved: Vec<Mark>,
    pub(super) ending: Option<PassedEnding>,
    /// The bytes that were taken past the end of the frame, before it proved to be the longest.
    pub(super) overrun: usize,
    pub(super) comparison: Option<Comparison>,
    /// Where the input differs from a variable, by distance, and the variable's byte there.
    pub(super) wanted: Vec<(u64, u8)>,
    /// The position up to which bytes have been given away.
    pub(super) released: usize,
    pub(super) has_new_stream_marks: bool,
    /// What the frame has spent on making transitions: see [`Transition::effort`](super::graph::Transition::effort).
    pub(super) effort: usize,
    pub(super) overflow: Option<Overflow>,
    /// Those of earlier frames, until it has overflowed.
    pub(super) debts: Debts,
    pub(super) has_overflowed: bool,
}

impl Cursor {
    /// It must have been cleared, unless the fast path alone completed its last frame.
    #[inline(always)]
    pub(crate) fn begin(&mut self, start: usize, is_framed: bool, pauses: bool) {
        (self.is_shared, self.start, self.state) = (true, start, None);
        (self.is_framed, self.pauses, self.position, self.written) = (is_framed, pauses, 0, 0);
        self.is_complete = false;
    }

    /// Enough, if only the fast path has touched it.
    #[inline]
    pub(crate) fn clear_lightly(&mut self) {
        self.run = None;
        self.memory.clear();
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        let rare = &mut self.rare;
        rare.forks.clear();
        rare.wanted.clear();
        (rare.ending, rare.comparison, rare.has_new_stream_marks) = (None, None, false);
        (rare.effort, rare.overrun, rare.released) = (0, 0, 0);
        (rare.debts, rare.has_overflowed) = Default::default();
        if rare.overflow.is_some() {
            self.leave();
        }
        self.clear_lightly();
    }

    /// For a frame with no variables.
    pub(super) fn rewind(&mut self) {
        self.rare.forks.clear();
        (self.rare.ending, self.position, self.written) = (None, 0, 0);
    }

    /// The frame goes on outside the cache.
    #[cold]
    pub(crate) fn leave(&mut self) {
        (self.is_shared, self.rare.overflow, self.state) = (false, None, None);
        (self.run, self.position, self.written) = (None, 0, 0);
    }

    /// The most entries that the outermost layer has had.
    pub(crate) fn peak_entries(&self) -> usize {
        if let Some(Overflow::Layers(walk)) = &self.rare.overflow { walk.peak_entries } else { 0 }
    }

    /// Puts the marks of a complete frame in their places: see [`hoist`].
    pub(crate) fn hoist(&mut self) {
        self.written = hoist(&mut self.marks[..self.written], &mut self.rare.resolved);
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The marks that are certain so far.
    #[inline]
    pub(crate) fn marks(&self) -> &[Mark] {
        &self.marks[..self.written]
    }

    /// Holds a frame that was finished by other means.
    pub(crate) fn set_frame(&mut self, len: usize, marks: Vec<Mark>) {
        (self.position, self.written, self.marks) = (len, marks.len(), marks);
    }

    /// Counts the log of forks too, and the marks that it may stand for. A forest takes more than marks do, so
    /// the other path will refuse too, at its own offset.
    #[inline(always)]
    pub(super) fn fits_with_forks(&self, bounds: &Bounds) -> bool {
        self.written + self.rare.forks.weight() <= most_marks(bounds).min(MOST_MARKS)
    }

    pub(super) fn room_for_marks(&self, bounds: &Bounds) -> usize {
        most_marks(bounds).min(MOST_MARKS).saturating_sub(self.written)
    }

    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.is_complete
    }

    #[inline]
    pub(crate) fn overrun(&self) -> usize {
        self.rare.overrun
    }

    /// The most tails that it has held since the last call, if any.
    #[inline(always)]
    pub(crate) fn take_peak_tails(&mut self) -> Option<usize> {
        (self.memory.peak_tails > 0).then(|| std::mem::take(&mut self.memory.peak_tails))
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        let rare = &self.rare;
        let lists = [self.memory.capacity(), rare.forks.capacity(), rare.resolved.capacity()];
        lists.into_iter().fold(self.marks.capacity(), usize::max)
    }

    #[inline(always)]
    pub(super) fn current<'m>(&self, machine: &Machine<'m>) -> Option<&'m State<'m>> {
        if self.state.is_some() { self.known_state(machine) } else { machine.start(self.start) }
    }

    #[inline(always)]
    pub(super) fn known_state<'m>(&self, machine: &Machine<'m>) -> Option<&'m State<'m>> {
        match self.state {
            Some(id) => machine.state_by_id(id),
            None => machine.start_slot(self.start)?.get(),
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, marks: &[Mark], offset: usize) {
        if self.written + marks.len() + MARKS_AT_A_SIZE > self.marks.len() {
            self.grow(marks.len());
        }
        for (slot, mark) in self.marks[self.written..].iter_mut().zip(marks) {
            *slot = mark.shifted(offset);
        }
        self.written += marks.len();
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.marks.resize(
            (self.written + more + MARKS_AT_A_SIZE).next_power_of_two().max(32),
            Mark::FILLER,
        );
    }

    /// A cursor that is detached needs no machine.
    pub(super) fn resolve(&mut self, machine: Option<&Machine<'_>>, history: u16) {
        self.save_ending(machine);
        let mut resolved = std::mem::take(&mut self.rare.resolved);
        resolved.clear();
        self.rare.forks.read_back(machine, self.rare.forks.len(), history, &mut resolved);
        self.rare.forks.clear();
        self.write(&resolved, 0);
        self.rare.resolved = resolved;
    }

    /// Takes a transition, unless that would nest deeper than `max_depth`.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        machine: &Machine<'_>,
        from: &State<'_>,
        effects: &Effects<'_>,
        max_depth: u32,
    ) -> bool {
        if !self.memory.has_room(effects.depth, max_depth) {
            return false;
        }
        self.memory.reserve(&effects.operations);
        self.memory.apply(&effects.operations, self.position, u32::MAX);
        if effects.passes_ending {
            self.pass_ending(from);
        }
        self.rare.has_new_stream_marks |= effects.marks_stream;
        if let Some(history) = effects.resolves {
            self.resolve(Some(machine), history);
        }
        self.write(effects.marks, self.position);
        if let Some((id, _)) = effects.fork {
            self.rare.forks.push(self.position, id, effects.fork_marks);
        }
        true
    }
}
