//! The shortcuts and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::graph::Deadline;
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
        let mut path = FastPath { cursor: self, machine, input, whole, pauses, bounds };
        match path.dispatch() {
            Verdict::Unfinished => path.go_on(),
            verdict => verdict,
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

impl<'a> FastPath<'a, '_> {
    #[inline(always)]
    fn bytes(&self) -> &'a [u8] {
        &self.input[..self.input.len().min(self.bounds.frame as usize)]
    }

    #[inline(always)]
    fn dispatch(&mut self) -> Verdict {
        match (self.input.len() <= self.cursor.position + FEW_BYTES, self.machine.uses_memory) {
            (true, _) => self.bytewise(),
            (false, true) => self.with_shortcuts(),
            (false, false) => self.machine.width.run(self),
        }
    }

    #[inline(never)]
    fn bytewise(&mut self) -> Verdict {
        self.run(Portable::<false>)
    }

    /// Out of line, so that the caller stays small enough to be inlined itself.
    #[inline(never)]
    fn with_shortcuts(&mut self) -> Verdict {
        self.machine.width.run(&mut WithShortcuts(self))
    }

    /// Takes transitions that the hot loop leaves, as one with a fork. It is kept apart, since any more
    /// code around that loop costs every grammar.
    #[inline(never)]
    fn go_on(&mut self) -> Verdict {
        let mut verdict = Verdict::Unfinished;
        self.cursor.rare.has_stepped = true;
        while verdict == Verdict::Unfinished && self.step().is_some() {
            verdict = self.dispatch();
        }
        verdict
    }

    #[inline(always)]
    fn step(&mut self) -> Option<()> {
        let (bytes, cursor) = (self.bytes(), &mut *self.cursor);
        let (from, ahead) = (cursor.current(self.machine)?, bytes.get(cursor.position..)?);
        let transition = from
            .transitions
            .get(usize::from(from.class_of[usize::from(*ahead.first()?)]))?
            .get()?;
        let is_ahead =
            |deadline: &Deadline<'_>| cursor.memory.get(deadline.register) > cursor.position as u64;
        let may_trace = ahead.len() > FEW_BYTES && bytes.len() >= WINDOW;
        let is_taken = transition.effects.may_fuse()
            && !(cursor.is_complete || may_trace && transition.wants_trace(ahead.len()))
            && from.deadlines.iter().all(is_ahead)
            && cursor.fits_with_forks(self.bounds)
            && cursor.apply(self.machine, from, &transition.effects, self.bounds.depth);
        is_taken.then(|| {
            (cursor.state, cursor.position) = (Some(transition.target.id), cursor.position + 1)
        })
    }

    #[inline(always)]
    fn settle<L: Lanes, const SHORTCUTS: bool>(&mut self, lanes: L) -> Verdict {
        let Some(state) = self.cursor.current(self.machine) else { return Verdict::Unfinished };
        let window = Window { bytes: self.bytes(), origin: 0, streamed: 0, pauses: self.pauses };
        let state =
            self.cursor.run::<L, SHORTCUTS>(lanes, self.machine, state, window, self.bounds);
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
