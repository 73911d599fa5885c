//! One sprint and nothing else, which is all that most calls need. It is kept apart from `walk` so
//! that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::graph::State;
use super::lanes::{Lanes, Portable, WithLanes};
use super::machine::Machine;

use crate::derive::Bounds;

/// So few new bytes are not worth a call into vector code.
const FEW_BYTES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dash {
    Starved,
    /// The frame has ended, and its marks are complete.
    Complete,
    /// [`Cursor::walk`] has to go on from here.
    Unfinished,
}

impl Cursor {
    /// `whole` asks for a match of all of `input`, in place of the longest frame.
    #[inline(always)]
    pub(crate) fn dash(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        whole: bool,
        bounds: &Bounds,
    ) -> Dash {
        let Some(state) = self.current(machine) else { return Dash::Unfinished };
        let allowed = &input[..input.len().min(bounds.frame as usize)];
        let state = if allowed.len() <= self.position + FEW_BYTES {
            self.sprint(Portable, state, allowed, bounds.depth)
        } else {
            machine.width.run(Sprint {
                cursor: self,
                state,
                input: allowed,
                max_depth: bounds.depth,
            })
        };
        self.state = Some(state.id);
        let is_at_end = self.position == input.len();
        let is_over = if whole { is_at_end } else { !state.goes_on && self.position > 0 };
        match &state.plain_ending {
            _ if self.is_complete || !self.fits_in_memory(bounds) => Dash::Unfinished,
            Some(last) if is_over && last.write(&mut self.marks, self.written, self.position) => {
                self.written += last.len;
                Dash::Complete
            }
            _ if is_at_end && state.goes_on && !whole => Dash::Starved,
            _ => Dash::Unfinished,
        }
    }
}

struct Sprint<'a, 'm> {
    cursor: &'a mut Cursor,
    state: &'m State<'m>,
    input: &'a [u8],
    max_depth: u32,
}

impl<'m> WithLanes for Sprint<'_, 'm> {
    type Output = &'m State<'m>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Self::Output {
        self.cursor.sprint(lanes, self.state, self.input, self.max_depth)
    }
}
