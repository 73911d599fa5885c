//! The shortcuts and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::graph::{Deadline, State};
use super::lanes::{Lanes, Portable, WINDOW, WithLanes};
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

impl<'m> FastPath<'_, 'm> {
    #[inline(never)]
    fn bytewise(&mut self) -> Verdict {
        self.run(Portable::<false>)
    }

    /// Out of line, so that the caller stays small enough to be inlined itself.
    #[inline(never)]
    fn with_shortcuts(&mut self) -> Verdict {
        self.machine.width.run(&mut WithShortcuts(self))
    }

    /// Takes a transition that is already there, and that the hot loop leaves, as one with a fork.
    #[inline(never)]
    fn step(&mut self, from: &State<'m>, bytes: &[u8], may_trace: bool) -> Option<&'m State<'m>> {
        let (ahead, cursor) = (&bytes[self.cursor.position..], &mut *self.cursor);
        let transition =
            from.transitions.get(usize::from(from.class_of[usize::from(ahead[0])]))?.get()?;
        let is_ahead =
            |deadline: &Deadline<'_>| cursor.memory.get(deadline.register) > cursor.position as u64;
        let may_trace = may_trace && ahead.len() > 1 && bytes.len() >= WINDOW;
        let is_taken = transition.effects.may_fuse()
            && !(may_trace && transition.wants_trace(ahead.len()))
            && from.deadlines.iter().all(is_ahead)
            && cursor.fits_with_forks(self.bounds)
            && cursor.apply(self.machine, from, &transition.effects, self.bounds.depth);
        cursor.position += usize::from(is_taken);
        is_taken.then_some(transition.target)
    }

    #[inline(always)]
    fn settle<L: Lanes, const SHORTCUTS: bool>(&mut self, lanes: L) -> Verdict {
        let Some(mut state) = self.cursor.current(self.machine) else { return Verdict::Unfinished };
        let bytes = &self.input[..self.input.len().min(self.bounds.frame as usize)];
        let window = Window { bytes, origin: 0, streamed: 0, pauses: self.pauses };
        loop {
            state =
                self.cursor.run::<L, SHORTCUTS>(lanes, self.machine, state, window, self.bounds);
            if !state.goes_on || self.cursor.position >= bytes.len() {
                break;
            }
            let Some(next) = self.step(state, bytes, L::LOOKS_AHEAD) else { break };
            state = next;
        }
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
