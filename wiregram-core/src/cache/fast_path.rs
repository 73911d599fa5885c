//! The shortcuts and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::lanes::{Lanes, Portable, WithLanes};
use super::machine::Machine;
use super::shortcuts::Window;
use crate::derive::Bounds;

/// So few new bytes are not worth loading vectors for.
const FEW_BYTES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Starved,
    /// The frame has ended, and its marks are complete.
    Complete,
    /// [`Cursor::slow_path`] has to go on from here.
    Unfinished,
}

impl Cursor {
    /// `whole` asks for a match of all of `input`, in place of the longest frame.
    #[inline(always)]
    pub(super) fn fast_path(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        whole: bool,
        pauses: bool,
        bounds: &Bounds,
    ) -> Verdict {
        let is_few = input.len() <= self.position + FEW_BYTES;
        let mut path = FastPath { cursor: self, machine, input, whole, pauses, bounds };
        match (is_few, machine.uses_memory) {
            (true, _) => path.bytewise(),
            (false, true) => path.with_shortcuts(),
            (false, false) => machine.width.run(&mut path),
        }
    }
}

struct FastPath<'a, 'm> {
    cursor: &'a mut Cursor,
    machine: &'a Machine<'m>,
    input: &'a [u8],
    whole: bool,
    pauses: bool,
    bounds: &'a Bounds,
}

struct WithShortcuts<'p, 'a, 'm>(&'p mut FastPath<'a, 'm>);

impl WithLanes for WithShortcuts<'_, '_, '_> {
    type Output = Verdict;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Verdict {
        self.0.settle::<L, true>(lanes)
    }
}

impl WithLanes for FastPath<'_, '_> {
    type Output = Verdict;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Verdict {
        self.settle::<L, false>(lanes)
    }
}

impl FastPath<'_, '_> {
    #[inline(never)]
    fn bytewise(&mut self) -> Verdict {
        self.run(Portable::<false>)
    }

    /// Out of line, so that the caller stays small enough to be inlined itself.
    #[inline(never)]
    fn with_shortcuts(&mut self) -> Verdict {
        self.machine.width.run(&mut WithShortcuts(self))
    }

    #[inline(always)]
    fn settle<L: Lanes, const SHORTCUTS: bool>(&mut self, lanes: L) -> Verdict {
        let Some(state) = self.cursor.current(self.machine) else { return Verdict::Unfinished };
        let bytes = &self.input[..self.input.len().min(self.bounds.frame as usize)];
        let state = self.cursor.run::<L, SHORTCUTS>(
            lanes,
            state,
            Window { bytes, origin: 0, streamed: 0, pauses: self.pauses },
            self.bounds,
        );
        let cursor = &mut *self.cursor;
        cursor.state = Some(state.id);
        let is_at_end = cursor.position == self.input.len();
        let is_over = if self.whole { is_at_end } else { !state.goes_on && cursor.position > 0 };
        match &state.plain_ending {
            _ if cursor.is_complete
                || !state.deadlines.is_empty()
                || !cursor.fits_in_memory(self.bounds) =>
            {
                Verdict::Unfinished
            }
            Some(last)
                if is_over && last.write(&mut cursor.marks, cursor.written, cursor.position) =>
            {
                cursor.written += last.len;
                Verdict::Complete
            }
            _ if is_at_end && state.goes_on && !self.whole => Verdict::Starved,
            _ => Verdict::Unfinished,
        }
    }
}
