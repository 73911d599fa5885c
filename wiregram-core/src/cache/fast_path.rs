//! The hot loop and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::lanes::{Lanes, Portable, WithLanes};
use super::machine::Machine;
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
        bounds: &Bounds,
    ) -> Verdict {
        let is_few = input.len() <= self.position + FEW_BYTES;
        let mut path = FastPath { cursor: self, machine, input, whole, bounds };
        if is_few { path.bytewise() } else { machine.width.run(&mut path) }
    }
}

struct FastPath<'a, 'm> {
    cursor: &'a mut Cursor,
    machine: &'a Machine<'m>,
    input: &'a [u8],
    whole: bool,
    bounds: &'a Bounds,
}

impl FastPath<'_, '_> {
    #[inline(never)]
    fn bytewise(&mut self) -> Verdict {
        self.run(Portable::<false>)
    }
}

impl WithLanes for FastPath<'_, '_> {
    type Output = Verdict;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Verdict {
        let state = self.cursor.current(self.machine).filter(|state| state.deadlines.is_empty());
        let Some(state) = state else { return Verdict::Unfinished };
        let allowed = &self.input[..self.input.len().min(self.bounds.frame as usize)];
        let state = self.cursor.hot_loop(lanes, state, allowed, 0, self.bounds);
        let cursor = &mut *self.cursor;
        cursor.state = Some(state.id);
        let is_at_end = cursor.position == self.input.len();
        let is_over = if self.whole { is_at_end } else { !state.goes_on && cursor.position > 0 };
        match &state.plain_ending {
            _ if cursor.is_complete || !cursor.fits_in_memory(self.bounds) => Verdict::Unfinished,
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
