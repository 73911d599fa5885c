//! The hot loop and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::Cursor;
use super::graph::Deadline;
use super::hot_loop::Window;
use super::lanes::{Lanes, Portable, WINDOW, WithLanes};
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
    /// Asks for the longest frame, or else for a match of all of `input`. Out of line, so that the
    /// caller stays small enough to be inlined itself.
    #[inline(never)]
    pub(super) fn fast_path(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        if input.len() <= self.position + FEW_BYTES {
            return self.few_bytes(machine, input, bounds);
        }
        match machine.uses_memory {
            false => {
                machine.width.run(&mut FastPath::<false> { cursor: self, machine, input, bounds })
            }
            true => {
                machine.width.run(&mut FastPath::<true> { cursor: self, machine, input, bounds })
            }
        }
    }

    /// Most bytes that come alone are those of a run. That needs so little that it saves no register.
    #[inline(never)]
    fn few_bytes(&mut self, machine: &Machine<'_>, input: &[u8], bounds: &Bounds) -> Verdict {
        if let Some(&[byte]) = input.get(self.position..)
            && let Some(state) = self.state.and_then(|id| machine.states.get(id as usize))
            && state.run.is_some_and(|run| run.holds(byte))
            && state.deadlines.is_empty()
            && input.len() <= bounds.frame as usize
            && self.is_framed
            && !self.is_complete
        {
            self.position += 1;
            return Verdict::Starved;
        }
        self.bytewise(machine, input, bounds)
    }

    #[inline(never)]
    fn bytewise(&mut self, machine: &Machine<'_>, input: &[u8], bounds: &Bounds) -> Verdict {
        FastPath::<false> { cursor: self, machine, input, bounds }.run(Portable::<false>)
    }

    /// Goes on with the transitions that the hot loop leaves, as one with a fork. It is kept apart,
    /// since any more code around that loop costs every grammar.
    #[inline(never)]
    pub(super) fn go_on(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        let mut verdict = Verdict::Unfinished;
        while verdict == Verdict::Unfinished && self.step(machine, input, bounds).is_some() {
            verdict = self.fast_path(machine, input, bounds);
        }
        verdict
    }

    #[inline(always)]
    fn step(&mut self, machine: &Machine<'_>, input: &[u8], bounds: &Bounds) -> Option<()> {
        let bytes = within_frame(input, bounds);
        let (from, ahead) = (self.current(machine)?, bytes.get(self.position..)?);
        let transition = from.known_transition(*ahead.first()?)?;
        let is_ahead =
            |deadline: &Deadline<'_>| self.memory.get(deadline.register) > self.position as u64;
        let may_trace = ahead.len() > FEW_BYTES && bytes.len() >= WINDOW;
        let is_taken = transition.effects.may_fuse()
            && !(self.is_complete || may_trace && transition.wants_trace(ahead.len()))
            && from.deadlines.iter().all(is_ahead)
            && self.fits_with_forks(bounds)
            && self.apply(machine, from, &transition.effects, bounds.depth);
        is_taken
            .then(|| (self.state, self.position) = (Some(transition.target.id), self.position + 1))
    }
}

#[inline(always)]
fn within_frame<'a>(input: &'a [u8], bounds: &Bounds) -> &'a [u8] {
    &input[..input.len().min(bounds.frame as usize)]
}

struct FastPath<'a, 'm, const SHORTCUTS: bool> {
    cursor: &'a mut Cursor,
    machine: &'a Machine<'m>,
    input: &'a [u8],
    bounds: &'a Bounds,
}

impl<const SHORTCUTS: bool> WithLanes for FastPath<'_, '_, SHORTCUTS> {
    type Output = Verdict;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> Verdict {
        let Self { ref mut cursor, machine, input, bounds } = *self;
        let Some(state) = cursor.known_state(machine) else { return Verdict::Unfinished };
        let bytes = within_frame(input, bounds);
        let pauses = cursor.pauses;
        let window = Window { bytes, origin: 0, streamed: 0, pauses, is_plain: !pauses };
        let state = cursor.run::<L, SHORTCUTS>(lanes, machine, state, window, bounds);
        cursor.state = Some(state.id);
        if cursor.is_complete || !state.deadlines.is_empty() || !cursor.fits_in_memory(bounds) {
            return Verdict::Unfinished;
        }
        let is_at_end = cursor.position == input.len();
        match (cursor.is_framed, state.goes_on) {
            (true, true) if is_at_end => return Verdict::Starved,
            (true, false) if cursor.position > 0 => {}
            (false, _) if is_at_end => {}
            _ => return Verdict::Unfinished,
        }
        let Some(last) = &state.plain_ending else { return Verdict::Unfinished };
        match last.write(&mut cursor.marks, cursor.written, cursor.position) {
            Some(written) => cursor.written = written,
            None => return Verdict::Unfinished,
        }
        Verdict::Complete
    }
}
