//! The hot loop: runs, strides and plain edges, for as long as they are all that is needed.
//!
//! Its speed is set by what each step has to wait for. The next state comes from a predicted branch,
//! and a run's mask from that state and the current block, so neither waits for the position. Only a
//! shift, a bit count and an addition lie between one position and the next. Scanning from the
//! position itself, which the last bytes of the input still do, puts a load and the whole
//! classification there.

use super::graph::{MARKS_AT_ONCE, MarkBlock, State, Stride};
use super::lanes::{BLOCK, Lanes, WINDOW};
use crate::compile::Mark;

/// Where a sprint begins and ends.
#[derive(Clone, Copy)]
pub(super) struct Footing<'m> {
    pub(super) state: &'m State<'m>,
    pub(super) position: usize,
    /// How many marks are written.
    pub(super) written: usize,
}

/// A stride or a plain edge.
struct Hop<'m> {
    marks: &'m MarkBlock,
    length: usize,
    target: &'m State<'m>,
}

#[inline(always)]
pub(super) fn sprint<'m, L: Lanes>(
    lanes: L,
    from: Footing<'m>,
    input: &[u8],
    marks: &mut [Mark],
) -> Footing<'m> {
    let Footing { mut state, position: mut base, mut written } = from;
    let mut offset = 0;
    while let Some(bytes) = input.get(base..).and_then(<[u8]>::first_chunk::<{ BLOCK + WINDOW }>) {
        let block = lanes.block(bytes.first_chunk().expect("a block is shorter"));
        while offset < BLOCK {
            if let Some(run) = state.run {
                let Some(end) = lanes.skip_in(block, run, offset) else {
                    offset = BLOCK;
                    break;
                };
                offset = end;
            }
            let ahead = bytes[offset..].first_chunk().expect("a window follows the block");
            let hop = next_hop(lanes, state, Some(lanes.window(ahead)), ahead);
            let Some(hop) = hop.filter(|hop| hop.marks.write(marks, written, base + offset)) else {
                return Footing { state, position: base + offset, written };
            };
            (state, offset, written) = (hop.target, offset + hop.length, written + hop.marks.len);
        }
        (base, offset) = (base + BLOCK, offset - BLOCK);
    }
    sprint_to_end(lanes, Footing { state, position: base + offset, written }, input, marks)
}

/// The same without blocks, so that it can reach the last byte.
#[inline(always)]
pub(super) fn sprint_to_end<'m, L: Lanes>(
    lanes: L,
    from: Footing<'m>,
    input: &[u8],
    marks: &mut [Mark],
) -> Footing<'m> {
    let Footing { mut state, mut position, mut written } = from;
    while position < input.len() {
        if let Some(run) = state.run {
            position = lanes.skip(run, input, position);
        }
        let hop = next_hop(lanes, state, lanes.window_at(input, position), &input[position..]);
        let Some(hop) = hop.filter(|hop| hop.marks.write(marks, written, position)) else { break };
        (state, position, written) = (hop.target, position + hop.length, written + hop.marks.len);
    }
    Footing { state, position, written }
}

#[inline(always)]
fn next_hop<'m, L: Lanes>(
    lanes: L,
    state: &'m State<'m>,
    window: Option<L::Window>,
    ahead: &[u8],
) -> Option<Hop<'m>> {
    if let Some(window) = window {
        for favourite in &state.favourites {
            let Some(stride) = favourite.get() else { break };
            if stride.fits(lanes, window, ahead) {
                return Some(stride.hop());
            }
        }
    }
    let class = state.class_of[usize::from(*ahead.first()?)];
    let edge = state.edges.get(usize::from(class))?.get()?;
    if let Some(window) = window {
        let mut next = edge.strides.get();
        while let Some(stride) = next {
            if stride.fits(lanes, window, ahead) {
                return Some(stride.hop());
            }
            next = stride.next.get();
        }
        if edge.wants_trace(ahead.len()) {
            return None;
        }
    }
    Some(Hop { marks: edge.plain.as_ref()?, length: 1, target: edge.target })
}

impl<'m> Stride<'m> {
    #[inline(always)]
    fn fits<L: Lanes>(&self, lanes: L, window: L::Window, ahead: &[u8]) -> bool {
        let has_last_class = |&byte: &u8| self.last_class_of[usize::from(byte)] == self.last_class;
        lanes.fits(window, &self.pattern)
            && ahead.get(self.last as usize % WINDOW).is_some_and(has_last_class)
    }

    #[inline(always)]
    fn hop(&'m self) -> Hop<'m> {
        Hop { marks: &self.marks, length: self.length as usize, target: self.target }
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
