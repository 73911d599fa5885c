//! The hot loop: runs, strides and transitions, for as long as their links exist. It holds no call,
//! so that all it needs stays in the processor's registers.
//!
//! Its speed is set by what each step has to wait for. The next state comes from a predicted branch,
//! and a run's mask from that state and the current block, so neither waits for the position. Only a
//! shift, a bit count and an addition lie between one position and the next. Scanning from the
//! position itself, as the first runs and those near a deadline do, puts a load and the whole
//! classification there.

use super::cursor::Cursor;
use super::graph::{Kind, MARKS_AT_ONCE, MarkBlock, State, Stride};
use super::lanes::{BLOCK, Lanes, WINDOW, chunk_at};
use super::machine::Machine;
use super::memory::{Memory, Operations};
use crate::compile::Mark;
use crate::derive::Bounds;

/// The bytes that a frame may take now. There are at most `u32::MAX`.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) bytes: &'a [u8],
    /// The position of the first, and how much further on its distance is.
    pub(super) origin: usize,
    pub(super) streamed: u64,
    /// Whether the caller is told of counted bytes.
    pub(super) pauses: bool,
    /// Whether all of the bytes are within the frame's limit, and the caller is told of none.
    pub(super) is_plain: bool,
}

/// The parts of a cursor that the loop changes. Each step gives `None`, having changed nothing that
/// matters, if it cannot be taken here.
pub(super) struct HotLoop<'a, 'm, L: Lanes> {
    pub(super) lanes: L,
    pub(super) state: &'m State<'m>,
    pub(super) window: Window<'a>,
    /// Of the next byte, in the window.
    pub(super) index: usize,
    /// The window up to the nearest deadline. Vectors are loaded from all of it.
    pub(super) within: &'a [u8],
    marks: &'a mut [Mark],
    written: usize,
    pub(super) memory: &'a mut Memory,
    pub(super) bounds: &'a Bounds,
}

/// After so many steps in a row that only write marks, more are likely to follow, and blocks pay.
const STEPS_BEFORE_BLOCKS: usize = 3;

impl Cursor {
    /// Goes as far as it can from `state`, and gives the state there. Without `SHORTCUTS` it only takes
    /// bytes and writes marks, which is faster where nothing else would be found.
    #[inline(always)]
    pub(super) fn run<'m, L: Lanes, const SHORTCUTS: bool>(
        &mut self,
        lanes: L,
        machine: &Machine<'m>,
        state: &'m State<'m>,
        window: Window<'_>,
        bounds: &Bounds,
    ) -> &'m State<'m> {
        let mut hot = HotLoop {
            lanes,
            state,
            window,
            index: self.position - window.origin,
            within: window.bytes,
            marks: &mut self.marks,
            written: self.written,
            memory: &mut self.memory,
            bounds,
        };
        if !hot.memory.has_room(machine.unchecked_depth, bounds.depth) {
            return state;
        }
        if SHORTCUTS {
            while hot.take_shortcuts().and_then(|()| hot.take_bytes::<true>()).is_some() {}
        } else if state.deadlines.is_empty() {
            hot.take_bytes::<false>();
        }
        (self.position, self.written) = (hot.position(), hot.written);
        hot.state
    }
}

impl<'m, L: Lanes> HotLoop<'_, 'm, L> {
    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.window.origin + self.index
    }

    /// Gives `Some` where a shortcut may go on.
    #[inline(always)]
    fn take_bytes<const SHORTCUTS: bool>(&mut self) -> Option<()> {
        let (lanes, bytes, mut plain_steps) = (self.lanes, self.window.bytes, 0);
        loop {
            if let Some(run) = self.state.run {
                let wants_blocks = !SHORTCUTS || plain_steps >= STEPS_BEFORE_BLOCKS;
                if L::LOOKS_AHEAD
                    && wants_blocks
                    && self.within.len() - self.index >= BLOCK + WINDOW
                {
                    if self.take_blocks().is_some() {
                        continue;
                    }
                } else {
                    self.index = lanes.skip(run, bytes, self.index, self.within.len());
                }
            }
            let state = self.state;
            if L::LOOKS_AHEAD
                && let Some(first) = state.first_stride.get()
                && let Some(window) = lanes.window_at(bytes, self.index)
                && let Some(stride) = state.stride(first, lanes, window, self.within, self.index)
            {
                let Some(extra) = stride.extra else {
                    self.advance(&stride.marks, self.index + stride.length(), stride.target)?;
                    plain_steps += 1;
                    continue;
                };
                SHORTCUTS.then_some(())?;
                if let Some(size) = &extra.size
                    && self.take_size(stride, size).is_some()
                {
                    plain_steps = 0;
                } else if let Some(positions) = extra.only_positions {
                    let position = self.position();
                    self.advance(&stride.marks, self.index + stride.length(), stride.target)?;
                    self.memory.set_positions(positions, position);
                    plain_steps = 0;
                } else {
                    self.operate(&extra.operations, &stride.marks, stride.length(), stride.target)?;
                }
            } else {
                // A branch, where the table would keep the end of a frame waiting for its loads.
                let Some(&byte) = self.within.get(self.index).filter(|_| state.goes_on) else {
                    let is_at_deadline = self.index == self.within.len();
                    return (is_at_deadline || !matches!(state.kind, Kind::Bytes)).then_some(());
                };
                let transition = state.known_transition(byte)?;
                if L::LOOKS_AHEAD
                    && transition.wants_trace(self.within.len() - self.index)
                    && lanes.window_at(bytes, self.index).is_some()
                {
                    return None;
                }
                match &transition.plain {
                    Some(marks) => self.advance(marks, self.index + 1, transition.target)?,
                    None => {
                        let marks = transition.fused.as_ref().filter(|_| SHORTCUTS)?;
                        self.operate(&transition.effects.operations, marks, 1, transition.target)?;
                    }
                }
            }
            if SHORTCUTS && !matches!(self.state.kind, Kind::Bytes) {
                return Some(());
            }
        }
    }

    /// Goes on while a block and a window lie before the deadline, so that no step has to check that.
    /// Gives `None` at a step that does more than write marks, past any run.
    #[inline(always)]
    fn take_blocks(&mut self) -> Option<()> {
        let (lanes, mut base, mut offset) = (self.lanes, self.index, 0);
        let outcome = 'blocks: loop {
            let Some(bytes) = chunk_at::<{ BLOCK + WINDOW }>(self.within, base) else {
                break Some(());
            };
            let block = lanes.block(bytes.first_chunk().expect("a block is shorter"));
            while offset < BLOCK {
                let state = self.state;
                if let Some(run) = state.run {
                    let Some(end) = lanes.skip_in(block, run, offset) else {
                        if run.holds_all() {
                            (base, offset) = (self.within.len(), 0);
                            break 'blocks Some(());
                        }
                        offset = BLOCK;
                        break;
                    };
                    offset = end;
                }
                let ahead: &[u8; WINDOW] =
                    bytes[offset..].first_chunk().expect("a window follows the block");
                let position = self.window.origin + base + offset;
                if let Some(first) = state.first_stride.get()
                    && let Some(stride) = state.stride(first, lanes, lanes.window(ahead), ahead, 0)
                {
                    if stride.extra.is_some()
                        || self.write(&stride.marks, position, stride.target).is_none()
                    {
                        break 'blocks None;
                    }
                    offset += stride.length();
                } else if state.goes_on
                    && let Some(transition) = state.known_transition(ahead[0])
                    && let Some(marks) = &transition.plain
                    && !transition.wants_trace(WINDOW)
                    && self.write(marks, position, transition.target).is_some()
                {
                    offset += 1;
                } else {
                    break 'blocks None;
                }
            }
            (base, offset) = (base + BLOCK, offset - BLOCK);
        };
        self.index = base + offset;
        outcome
    }

    /// Fails if there is no room for the marks, or for the nesting.
    #[inline(always)]
    fn operate(
        &mut self,
        operations: &Operations<'_>,
        marks: &MarkBlock,
        length: usize,
        target: &'m State<'m>,
    ) -> Option<()> {
        let (position, mut written) = (self.position(), self.written);
        for earlier in operations.marks {
            written = earlier.write(self.marks, written, position)?;
        }
        written = marks.write(self.marks, written, position)?;
        self.memory.apply(operations, position, self.bounds.depth)?;
        (self.state, self.index, self.written) = (target, self.index + length, written);
        Some(())
    }

    /// Writes `marks` here, and moves to the index `end`.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        marks: &MarkBlock,
        end: usize,
        target: &'m State<'m>,
    ) -> Option<()> {
        self.write(marks, self.position(), target).map(|()| self.index = end)
    }

    #[inline(always)]
    fn write(&mut self, marks: &MarkBlock, position: usize, target: &'m State<'m>) -> Option<()> {
        (self.written, self.state) = (marks.write(self.marks, self.written, position)?, target);
        Some(())
    }
}

impl<'m> State<'m> {
    /// One that fits `window`, which was loaded at `index`, and ends within `bytes`.
    #[inline(always)]
    fn stride<L: Lanes>(
        &self,
        first: &'m Stride<'m>,
        lanes: L,
        window: L::Window,
        bytes: &[u8],
        index: usize,
    ) -> Option<&'m Stride<'m>> {
        if first.fits(lanes, window, bytes, index) {
            return Some(first);
        }
        for slot in &self.more_strides {
            let stride = slot.get()?;
            if stride.fits(lanes, window, bytes, index) {
                return Some(stride);
            }
        }
        let mut stride = self.known_transition(*bytes.get(index)?)?.later_strides.get()?;
        while !stride.fits(lanes, window, bytes, index) {
            stride = stride.next.get()?;
        }
        Some(stride)
    }
}

impl Stride<'_> {
    #[inline(always)]
    fn fits<L: Lanes>(&self, lanes: L, window: L::Window, bytes: &[u8], index: usize) -> bool {
        let has_last_class = |&byte: &u8| self.last_class_of[usize::from(byte)] == self.last_class;
        lanes.fits(window, &self.pattern)
            && bytes.get(index + usize::from(self.last) % WINDOW).is_some_and(has_last_class)
    }
}

impl MarkBlock {
    /// Gives the index after the marks, if there was room at `index`.
    #[inline(always)]
    pub(super) fn write(&self, marks: &mut [Mark], index: usize, position: usize) -> Option<usize> {
        // A frame has fewer marks than this allows, and the sum then needs no check for overflow.
        let index = index as u32 as usize;
        let room = marks.get_mut(index..index + MARKS_AT_ONCE)?;
        room.copy_from_slice(&self.marks.map(|mark| mark.shifted(position)));
        Some(index + self.len)
    }
}
