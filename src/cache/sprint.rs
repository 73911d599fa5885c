//! The hot loop: runs, strides and plain edges, for as long as they are all that is needed.
//!
//! Its speed is set by what each step has to wait for. The next state comes from a predicted branch,
//! and a run's mask from that state and the current block, so neither waits for the position. Only a
//! shift, a bit count and an addition lie between one position and the next. Scanning from the
//! position itself, which the last bytes of the input still do, puts a load and the whole
//! classification there.

use super::cursor::Cursor;
use super::graph::{MARKS_AT_ONCE, MarkBlock, State, Stride};
use super::lanes::{BLOCK, Lanes, WINDOW};
use super::ledger::{Errand, Ledger};
use crate::compile::Mark;

/// A stride or a plain edge.
struct Hop<'m> {
    marks: &'m MarkBlock,
    errand: Option<&'m Errand<'m>>,
    length: usize,
    target: &'m State<'m>,
}

/// The parts of a cursor that a sprint writes to, where they can stay in registers.
struct Runner<'a, 'm> {
    state: &'m State<'m>,
    marks: &'a mut [Mark],
    written: usize,
    ledger: &'a mut Ledger,
    max_depth: u32,
}

impl Cursor {
    /// Goes as far as it can from `state`, and gives the state there.
    #[inline(always)]
    pub(super) fn sprint<'m, L: Lanes>(
        &mut self,
        lanes: L,
        state: &'m State<'m>,
        input: &[u8],
        max_depth: u32,
    ) -> &'m State<'m> {
        let (marks, ledger) = (&mut self.marks[..], &mut self.ledger);
        let mut runner = Runner { state, marks, written: self.written, ledger, max_depth };
        self.position = runner.through_blocks(lanes, input, self.position);
        self.written = runner.written;
        runner.state
    }
}

impl<'m> Runner<'_, 'm> {
    #[inline(always)]
    fn through_blocks<L: Lanes>(&mut self, lanes: L, input: &[u8], mut base: usize) -> usize {
        let mut offset = 0;
        while let Some(bytes) =
            input.get(base..).and_then(<[u8]>::first_chunk::<{ BLOCK + WINDOW }>)
        {
            let block = lanes.block(bytes.first_chunk().expect("a block is shorter"));
            while offset < BLOCK {
                if let Some(run) = self.state.run {
                    let Some(end) = lanes.skip_in(block, run, offset) else {
                        offset = BLOCK;
                        break;
                    };
                    offset = end;
                }
                let ahead = bytes[offset..].first_chunk().expect("a window follows the block");
                match self.hop(lanes, Some(lanes.window(ahead)), ahead, base + offset) {
                    Some(length) => offset += length,
                    None => return base + offset,
                }
            }
            (base, offset) = (base + BLOCK, offset - BLOCK);
        }
        self.through_last_bytes(lanes, input, base + offset)
    }

    #[inline(always)]
    fn through_last_bytes<L: Lanes>(
        &mut self,
        lanes: L,
        input: &[u8],
        mut position: usize,
    ) -> usize {
        while position < input.len() {
            if let Some(run) = self.state.run {
                position = lanes.skip(run, input, position);
            }
            let window = lanes.window_at(input, position);
            let Some(length) = self.hop(lanes, window, &input[position..], position) else { break };
            position += length;
        }
        position
    }

    /// Gives the bytes taken.
    #[inline(always)]
    fn hop<L: Lanes>(
        &mut self,
        lanes: L,
        window: Option<L::Window>,
        ahead: &[u8],
        position: usize,
    ) -> Option<usize> {
        let hop = next_hop(lanes, self.state, window, ahead)?;
        let is_done = hop.marks.write(self.marks, self.written, position)
            && hop.errand.is_none_or(|errand| self.ledger.run(errand, position, 0, self.max_depth));
        is_done.then(|| {
            (self.state, self.written) = (hop.target, self.written + hop.marks.len);
            hop.length
        })
    }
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
    Some(Hop { marks: edge.plain.as_ref()?, errand: None, length: 1, target: edge.target })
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
        Hop {
            marks: &self.marks,
            errand: self.errand,
            length: self.length as usize,
            target: self.target,
        }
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
