//! The hot loop: runs, strides and transitions, for as long as their links exist. It holds no call,
//! so that all it needs stays in the processor's registers.
//!
//! Its speed is set by what each step has to wait for. The next state comes from a predicted branch,
//! and a run's mask from that state and the current block, so neither waits for the position. Only a
//! shift, a bit count and an addition lie between one position and the next. Scanning from the
//! position itself, as the first runs and those near a deadline do, puts a load and the whole
//! classification there.

use std::sync::atomic::Ordering;

use super::cursor::Cursor;
use super::graph::{Exit, Lead, MARKS_AT_A_SIZE, MARKS_AT_ONCE, MarkBlock, State, Stride};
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
    pub(super) written: usize,
    /// The last index in `marks` at which any block of them fits.
    last_room: usize,
    pub(super) memory: &'a mut Memory,
    pub(super) bounds: &'a Bounds,
}

/// The steps that the loop takes. With fewer kinds, more of what it needs stays in registers.
pub(super) type Steps = u8;
/// Those that take bytes and only write marks.
pub(super) const BYTES: Steps = 0;
/// Strides with a size, and then deadlines.
pub(super) const SIZES: Steps = 1;
/// A stride that is all of a frame.
pub(super) const WHOLE: Steps = 2;
pub(super) const ALL: Steps = 3;

/// After so many steps in a row that only write marks, more are likely to follow, and blocks pay.
const STEPS_BEFORE_BLOCKS: usize = 3;

/// Has the compiler test for the usual case first, where it would jump through a table.
#[cold]
#[inline]
fn unusual() {}

impl Cursor {
    /// Whether there is room for the nesting that the loop does not check.
    #[inline(always)]
    pub(super) fn may_run(&self, machine: &Machine<'_>, bounds: &Bounds) -> bool {
        self.memory.has_room(machine.unchecked_depth, bounds.depth)
    }

    /// `None` if it has no room for marks yet.
    #[inline(always)]
    pub(super) fn hot_loop<'a, 'm, L: Lanes>(
        &'a mut self,
        lanes: L,
        state: &'m State<'m>,
        position: usize,
        window: Window<'a>,
        bounds: &'a Bounds,
    ) -> Option<HotLoop<'a, 'm, L>> {
        Some(HotLoop {
            lanes,
            state,
            window,
            index: position - window.origin,
            within: window.bytes,
            last_room: self.marks.len().checked_sub(MARKS_AT_A_SIZE)?,
            marks: &mut self.marks,
            written: self.written,
            memory: &mut self.memory,
            bounds,
        })
    }
}

impl<'m, L: Lanes> HotLoop<'_, 'm, L> {
    /// Goes as far as it can by such steps.
    #[inline(always)]
    pub(super) fn run<const STEPS: Steps>(&mut self) {
        match STEPS {
            BYTES => _ = self.take_bytes::<false>(),
            SIZES => {
                if let Some(size) = self.state.size.get()
                    && self.take_sizes(size).is_some()
                {
                    while self.pass_deadline() == Some(true) {}
                }
            }
            WHOLE => _ = self.take_whole(),
            _ => {
                let mut may_take_bytes = self.state.deadlines.is_empty();
                while (may_take_bytes || self.take_shortcuts().is_some())
                    && self.take_bytes::<true>().is_some()
                {
                    may_take_bytes = false;
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.window.origin + self.index
    }

    #[inline(always)]
    fn take_whole(&mut self) -> Option<()> {
        let (lanes, bytes) = (self.lanes, self.window.bytes);
        let stride = self.state.last_stride(bytes)?;
        let fits = lanes.fits(lanes.window(bytes.first_chunk()?), &stride.pattern);
        fits.then(|| self.advance(&stride.marks, stride.length, stride.target))?
    }

    /// Gives `Some` where a shortcut may go on.
    #[inline(always)]
    fn take_bytes<const SHORTCUTS: bool>(&mut self) -> Option<()> {
        let (lanes, bytes, mut plain_steps) = (self.lanes, self.window.bytes, 0);
        loop {
            match self.state.lead {
                Lead::Run(run) | Lead::RunWithGaps(run) => {
                    let wants_blocks = !SHORTCUTS || plain_steps >= STEPS_BEFORE_BLOCKS;
                    if L::LOOKS_AHEAD
                        && wants_blocks
                        && self.within.len() - self.index >= BLOCK + WINDOW
                    {
                        if self.take_blocks::<SHORTCUTS>().is_some() {
                            continue;
                        }
                    } else {
                        self.index = lanes.skip(run, bytes, self.index, self.within.len());
                    }
                }
                Lead::Step => {
                    if SHORTCUTS
                        && let Some(size) = self.state.size.get()
                        && self.take_sizes(size).is_some()
                    {
                        plain_steps = 0;
                        continue;
                    }
                }
                Lead::Leave(Exit::Skip) => {
                    self.index = self.within.len();
                    return Some(());
                }
                Lead::Leave(exit) => return (exit == Exit::Shortcut).then_some(()),
            }
            let state = self.state;
            if L::LOOKS_AHEAD
                && let Some(first) = state.first_stride.get()
                && let Some(window) = lanes.window_at(bytes, self.index)
            {
                let (within, index) = (self.within, self.index);
                let fits = |it: &Stride<'_>| {
                    lanes.fits(window, &it.pattern) && index + it.length <= within.len()
                };
                let stride = if !fits(first) {
                    state.other_stride(within.get(index), fits)
                } else if SHORTCUTS && first.extra.is_some() {
                    Some(first)
                } else {
                    self.advance(&first.marks, index + first.length, first.target)?;
                    plain_steps += 1;
                    continue;
                };
                if let Some(stride) = stride {
                    self.take_stride::<SHORTCUTS>(stride, &mut plain_steps)?;
                    continue;
                }
            }
            let Some(&byte) = self.within.get(self.index) else { return Some(()) };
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
    }

    /// The stride must fit.
    #[inline(always)]
    fn take_stride<const SHORTCUTS: bool>(
        &mut self,
        stride: &'m Stride<'m>,
        plain_steps: &mut usize,
    ) -> Option<()> {
        let Some(extra) = stride.extra.filter(|_| SHORTCUTS) else {
            *plain_steps += 1;
            return self.advance(&stride.marks, self.index + stride.length, stride.target);
        };
        if let Some(size) = &extra.size
            && self.take_sizes(size).is_some()
        {
            *plain_steps = 0;
        } else if let Some(positions) = extra.only_positions {
            let position = self.position();
            self.advance(&stride.marks, self.index + stride.length, stride.target)?;
            self.memory.set_positions(positions, position);
            if let Some(counter) = &extra.counter {
                self.take_counter(counter);
            }
            *plain_steps = 0;
        } else {
            self.operate(&extra.operations, &stride.marks, stride.length, stride.target)?;
        }
        Some(())
    }

    /// Goes on while a block and a window lie before the deadline, so that no step has to check that.
    /// Gives `None` at a step that does more than write marks, past any run.
    #[inline(always)]
    fn take_blocks<const SHORTCUTS: bool>(&mut self) -> Option<()> {
        let (lanes, mut base, mut offset) = (self.lanes, self.index, 0);
        let outcome = 'blocks: loop {
            let Some(bytes) = chunk_at::<{ BLOCK + WINDOW }>(self.within, base) else {
                break Some(());
            };
            let block = lanes.block(bytes.first_chunk().expect("a block is shorter"));
            while offset < BLOCK {
                let state = self.state;
                let end = if let Lead::Run(run) = state.lead {
                    lanes.skip_in::<false>(block, run, offset)
                } else {
                    unusual();
                    match state.lead {
                        Lead::RunWithGaps(run) => lanes.skip_in::<true>(block, run, offset),
                        Lead::Step => Some(offset),
                        Lead::Run(_) | Lead::Leave(_) => break 'blocks Some(()),
                    }
                };
                let Some(end) = end else {
                    offset = BLOCK;
                    break;
                };
                offset = end;
                let ahead: &[u8; WINDOW] =
                    bytes[offset..].first_chunk().expect("a window follows the block");
                let (position, window) = (self.window.origin + base + offset, lanes.window(ahead));
                let fits = |stride: &Stride<'_>| lanes.fits(window, &stride.pattern);
                let mut take = |stride: &Stride<'m>| {
                    if SHORTCUTS && stride.is_silent {
                        self.state = stride.target;
                        return Some(stride.length);
                    }
                    (!SHORTCUTS || stride.extra.is_none()).then_some(())?;
                    self.write(&stride.marks, position, stride.target).map(|()| stride.length)
                };
                let first = state.first_stride.get();
                let taken = if let Some(first) = first.filter(|it| fits(it)) {
                    take(first)
                } else if let Some(other) =
                    first.and_then(|_| state.other_stride(ahead.first(), fits))
                {
                    take(other)
                } else {
                    let transition =
                        state.known_transition(ahead[0]).filter(|it| !it.wants_trace(WINDOW));
                    transition
                        .and_then(|it| self.write(it.plain.as_ref()?, position, it.target))
                        .map(|()| 1)
                };
                let Some(length) = taken else { break 'blocks None };
                offset += length;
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
    pub(super) fn write<const ROOM: usize>(
        &mut self,
        marks: &MarkBlock<ROOM>,
        position: usize,
        target: &'m State<'m>,
    ) -> Option<()> {
        (self.written <= self.last_room).then_some(())?;
        (self.written, self.state) = (marks.write(self.marks, self.written, position)?, target);
        Some(())
    }
}

impl<'m> State<'m> {
    /// One that may take all that is left of the frame, if a window lies `ahead`.
    #[inline(always)]
    pub(super) fn last_stride(&self, ahead: &[u8]) -> Option<&'m Stride<'m>> {
        let transition = self.known_transition(ahead.first_chunk::<WINDOW>()?[0])?;
        transition.leads_to_end.load(Ordering::Relaxed).then(|| transition.strides.get())?
    }

    /// One that `fits`, where the first does not.
    #[inline(always)]
    fn other_stride(
        &self,
        next_byte: Option<&u8>,
        fits: impl Fn(&Stride<'m>) -> bool,
    ) -> Option<&'m Stride<'m>> {
        for slot in &self.more_strides {
            let stride = slot.get()?;
            if fits(stride) {
                return Some(stride);
            }
        }
        let mut stride = self.known_transition(*next_byte?)?.later_strides.get()?;
        while !fits(stride) {
            stride = stride.next.get()?;
        }
        Some(stride)
    }
}

impl<const ROOM: usize> MarkBlock<ROOM> {
    /// Gives the index after the marks, if there was room at `index`.
    #[inline(always)]
    fn write(&self, marks: &mut [Mark], index: usize, position: usize) -> Option<usize> {
        let room: &mut [Mark; ROOM] = marks.get_mut(index..)?.first_chunk_mut()?;
        let parts =
            room.as_chunks_mut::<MARKS_AT_ONCE>().0.iter_mut().zip(self.marks.as_chunks().0);
        for (part, (room, own)) in parts.enumerate() {
            if ROOM == MARKS_AT_ONCE || self.len > part * MARKS_AT_ONCE {
                *room = own.map(|mark| mark.shifted(position));
            }
        }
        Some(index + self.len)
    }
}
