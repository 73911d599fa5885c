//! The hot loop: runs, strides and plain transitions, for as long as they are all that is needed.
//!
//! Its speed is set by what each step has to wait for. The next state comes from a predicted branch,
//! and a run's mask from that state and the current block, so neither waits for the position. Only a
//! shift, a bit count and an addition lie between one position and the next. Scanning from the
//! position itself, which the last bytes of the input still do, puts a load and the whole
//! classification there.

use once_cell::race::OnceRef;

use super::graph::{Kind, MARKS_AT_ONCE, MarkBlock, State, Stride};
use super::lanes::{BLOCK, Lanes, WINDOW};
use super::memory::{Memory, Operations};
use crate::compile::Mark;
use crate::derive::Bounds;

/// A stride or a plain transition.
struct Step<'m> {
    marks: &'m MarkBlock,
    length: usize,
    target: &'m State<'m>,
}

/// The parts of a cursor that the loop changes, where the processor can keep them at hand.
pub(super) struct Locals<'a, 'm> {
    pub(super) state: &'m State<'m>,
    /// The position is their sum. Only the offset depends on the input.
    origin: usize,
    base: usize,
    offset: usize,
    marks: &'a mut [Mark],
    pub(super) written: usize,
}

/// Why there is no step: the stride that fits has operations, or `None` if nothing fits.
pub(super) type Exit<'m> = Option<&'m Stride<'m>>;

impl<'a, 'm> Locals<'a, 'm> {
    /// The input begins at the position `origin`.
    #[inline(always)]
    pub(super) fn new(
        state: &'m State<'m>,
        origin: usize,
        position: usize,
        marks: &'a mut [Mark],
        written: usize,
    ) -> Self {
        Self { state, origin, base: position - origin, offset: 0, marks, written }
    }

    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.origin + self.index()
    }

    /// Of the next byte, in the input.
    #[inline(always)]
    pub(super) fn index(&self) -> usize {
        self.base + self.offset
    }

    #[inline(always)]
    fn skip_to(&mut self, index: usize) {
        (self.base, self.offset) = (index, 0);
    }

    /// Goes as far as it can. Returns true if it stopped early, at a state that takes no byte.
    #[inline(always)]
    pub(super) fn run_with_operations<L: Lanes>(
        &mut self,
        lanes: L,
        input: &[u8],
        memory: &mut Memory,
        bounds: &Bounds,
    ) -> bool {
        self.skip_to(self.index());
        // Operations are applied out here, so that the loops inside hold no call and spill nothing.
        while let Some(stride) = self.run(lanes, input)
            && let Some(operations) = stride.operations
            && self.take(
                &stride.marks,
                operations,
                stride.length.into(),
                stride.target,
                memory,
                bounds,
            )
        {
            if !matches!(self.state.kind, Kind::Bytes) {
                return true;
            }
        }
        false
    }

    /// Whether there was room for the marks, and for the nesting.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        marks: &'m MarkBlock,
        operations: &Operations<'_>,
        length: usize,
        target: &'m State<'m>,
        memory: &mut Memory,
        bounds: &Bounds,
    ) -> bool {
        let (position, earlier) = (self.position(), operations.marks);
        if !(marks.write(self.marks, self.written + earlier.len(), position)
            && memory.apply(operations, position, bounds.depth))
        {
            return false;
        }
        for mark in earlier {
            self.marks[self.written] = mark.shifted(position);
            self.written += 1;
        }
        self.advance(&Step { marks, length, target });
        true
    }

    #[inline(always)]
    pub(super) fn take_plain(
        &mut self,
        marks: &'m MarkBlock,
        length: usize,
        target: &'m State<'m>,
    ) -> bool {
        let position = self.position();
        marks
            .write(self.marks, self.written, position)
            .then(|| self.advance(&Step { marks, length, target }))
            .is_some()
    }

    #[inline(always)]
    pub(super) fn run<L: Lanes>(&mut self, lanes: L, input: &[u8]) -> Exit<'m> {
        while L::LOOKS_AHEAD
            && let Some(bytes) =
                input.get(self.base..).and_then(<[u8]>::first_chunk::<{ BLOCK + WINDOW }>)
        {
            let block = lanes.block(bytes.first_chunk().expect("a block is shorter"));
            while self.offset < BLOCK {
                if let Some(run) = self.state.run {
                    let Some(end) = lanes.skip_in(block, run, self.offset) else {
                        self.offset = BLOCK;
                        break;
                    };
                    self.offset = end;
                }
                let ahead = bytes[self.offset..].first_chunk().expect("a window follows the block");
                if let Err(exit) = self.step(lanes, Some(lanes.window(ahead)), ahead) {
                    return exit;
                }
            }
            (self.base, self.offset) = (self.base + BLOCK, self.offset - BLOCK);
        }
        while self.index() < input.len() {
            if let Some(run) = self.state.run {
                self.offset = lanes.skip(run, input, self.index()) - self.base;
            }
            let index = self.index();
            if let Err(exit) = self.step(lanes, lanes.window_at(input, index), &input[index..]) {
                return exit;
            }
        }
        None
    }

    #[inline(always)]
    fn step<L: Lanes>(
        &mut self,
        lanes: L,
        window: Option<L::Window>,
        ahead: &[u8],
    ) -> Result<(), Exit<'m>> {
        let step = next_step(lanes, self.state, window, ahead)?;
        let position = self.position();
        step.marks
            .write(self.marks, self.written, position)
            .then(|| self.advance(&step))
            .ok_or(None)
    }

    #[inline(always)]
    fn advance(&mut self, step: &Step<'m>) {
        self.state = step.target;
        self.offset += step.length;
        self.written += step.marks.len;
    }
}

#[inline(always)]
fn next_step<'m, L: Lanes>(
    lanes: L,
    state: &'m State<'m>,
    window: Option<L::Window>,
    ahead: &[u8],
) -> Result<Step<'m>, Exit<'m>> {
    let take = |stride: &'m Stride<'m>| {
        if stride.operations.is_none() { Ok(stride.step()) } else { Err(Some(stride)) }
    };
    if let Some((window, first_stride)) = window.zip(state.first_stride.get()) {
        if first_stride.fits(lanes, window, ahead) {
            return take(first_stride);
        }
        for slot in &state.more_strides {
            let Some(stride) = slot.get() else { break };
            if stride.fits(lanes, window, ahead) {
                return take(stride);
            }
        }
    }
    // A branch, where the table would keep the end of a frame waiting for its loads.
    let byte = ahead.first().filter(|_| state.goes_on).ok_or(None)?;
    let slot = state.transitions.get(usize::from(state.class_of[usize::from(*byte)]));
    let transition = slot.and_then(OnceRef::get).ok_or(None)?;
    if let Some(window) = window {
        let mut next = transition.strides.get();
        while let Some(stride) = next {
            if stride.fits(lanes, window, ahead) {
                return take(stride);
            }
            next = stride.next.get();
        }
        if transition.wants_trace(ahead.len()) {
            return Err(None);
        }
    }
    Ok(Step { marks: transition.plain.as_ref().ok_or(None)?, length: 1, target: transition.target })
}

impl<'m> Stride<'m> {
    #[inline(always)]
    fn fits<L: Lanes>(&self, lanes: L, window: L::Window, ahead: &[u8]) -> bool {
        let has_last_class = |&byte: &u8| self.last_class_of[usize::from(byte)] == self.last_class;
        lanes.fits(window, &self.pattern)
            && ahead.get(self.last as usize % WINDOW).is_some_and(has_last_class)
    }

    #[inline(always)]
    fn step(&'m self) -> Step<'m> {
        Step { marks: &self.marks, length: self.length as usize, target: self.target }
    }
}

impl MarkBlock {
    /// Whether there was room at `index`.
    #[inline(always)]
    pub(super) fn write(&self, marks: &mut [Mark], index: usize, position: usize) -> bool {
        let room = marks.get_mut(index..).and_then(<[Mark]>::first_chunk_mut::<MARKS_AT_ONCE>);
        room.map(|room| *room = self.marks.map(|mark| mark.shifted(position))).is_some()
    }
}
