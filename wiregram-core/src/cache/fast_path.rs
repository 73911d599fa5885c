//! The hot loop and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::{Cursor, most_marks};
use super::graph::{Deadline, State};
use super::hot_loop::Window;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::lanes::Vector;
use super::lanes::{Lanes, Portable, WINDOW, Width};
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
    /// Asks for the longest frame, or else for a match of all of `input`. It ends in a call whose
    /// arguments are all in registers, and so needs no stack frame.
    #[inline(never)]
    pub(super) fn fast_path(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        match (self.state, machine.starts.get(self.start)) {
            (None, Some(start)) if input.len() > FEW_BYTES => {
                self.hurry_from(start.get(), machine, input, bounds)
            }
            _ if input.len() <= self.position + FEW_BYTES => self.few_bytes(machine, input, bounds),
            _ => self.resume(machine, input, bounds),
        }
    }

    #[inline(never)]
    fn resume(&mut self, machine: &Machine<'_>, input: &[u8], bounds: &Bounds) -> Verdict {
        self.hurry_from(self.known_state(machine), machine, input, bounds)
    }

    /// Most bytes that come alone are those of a run.
    #[inline(never)]
    fn few_bytes(&mut self, machine: &Machine<'_>, input: &[u8], bounds: &Bounds) -> Verdict {
        let state = self.known_state(machine).filter(|state| state.deadlines.is_empty());
        match (state, input.get(self.position..)) {
            (Some(state), Some(&[byte]))
                if state.stays_on(byte)
                    && input.len() <= bounds.frame as usize
                    && self.is_framed =>
            {
                self.position += 1;
                Verdict::Starved
            }
            (Some(state), _) if self.may_run(machine, bounds) => {
                portable::<false, false>(self, state, within_frame(input, bounds), bounds)
            }
            _ => Verdict::Unfinished,
        }
    }

    #[inline(always)]
    fn hurry_from<'m>(
        &mut self,
        state: Option<&'m State<'m>>,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        let bytes = within_frame(input, bounds);
        match (state.filter(|_| self.may_run(machine, bounds)), machine.uses_memory) {
            (None, _) => Verdict::Unfinished,
            (Some(state), false) => self.hurry_with::<false>(machine.width, state, bytes, bounds),
            (Some(state), true) => self.hurry_with::<true>(machine.width, state, bytes, bounds),
        }
    }

    #[inline(always)]
    fn hurry_with<'m, const SHORTCUTS: bool>(
        &mut self,
        width: Width,
        state: &'m State<'m>,
        bytes: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        match width {
            Width::Portable => portable::<true, SHORTCUTS>(self, state, bytes, bounds),
            #[cfg(target_arch = "x86_64")]
            Width::Sse(simd) => sse::<SHORTCUTS>(simd, self, state, bytes, bounds),
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(simd) => avx2::<SHORTCUTS>(simd, self, state, bytes, bounds),
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(simd) => avx512::<SHORTCUTS>(simd, self, state, bytes, bounds),
            #[cfg(target_arch = "aarch64")]
            Width::Neon(simd) => neon::<SHORTCUTS>(simd, self, state, bytes, bounds),
        }
    }

    #[inline(always)]
    fn hurry<'m, L: Lanes, const SHORTCUTS: bool>(
        &mut self,
        lanes: L,
        state: &'m State<'m>,
        bytes: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        let (is_framed, pauses) = (self.is_framed, self.pauses);
        let plain = &bytes[..if pauses { 0 } else { bytes.len() }];
        let window = Window { bytes, origin: 0, streamed: 0, pauses, plain };
        let Some(mut hot) = self.hot_loop(lanes, state, window, bounds) else {
            return Verdict::Unfinished;
        };
        hot.run::<SHORTCUTS>();
        let (state, position) = (hot.state, hot.position());
        // At the frame's limit, more input may lie past the bytes.
        let waits = || {
            position == bytes.len()
                && position < bounds.frame as usize
                && state.deadlines.is_empty()
        };
        let verdict = if hot.written > most_marks(bounds) {
            Verdict::Unfinished
        } else if if is_framed { state.is_end() && position > 0 } else { waits() } {
            let ended =
                state.plain_ending.as_ref().and_then(|last| hot.write(last, position, state));
            ended.map_or(Verdict::Unfinished, |()| Verdict::Complete)
        } else if is_framed && state.goes_on() && waits() {
            Verdict::Starved
        } else {
            Verdict::Unfinished
        };
        (self.written, self.position) = (hot.written, position);
        if verdict != Verdict::Complete {
            self.state = Some(state.id);
        }
        verdict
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
            && !(may_trace && transition.wants_trace(ahead.len()))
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

#[inline(never)]
fn portable<'m, const LOOKS_AHEAD: bool, const SHORTCUTS: bool>(
    cursor: &mut Cursor,
    state: &'m State<'m>,
    bytes: &[u8],
    bounds: &Bounds,
) -> Verdict {
    cursor.hurry::<_, SHORTCUTS>(Portable::<LOOKS_AHEAD>, state, bytes, bounds)
}

/// [`Width::run`] would pass the arguments through memory.
macro_rules! with_vectors {
    ($($name:ident: $level:ident),*) => {$(
        fearless_simd::kernel!(
            #[inline(always)]
            fn $name<'m, const SHORTCUTS: bool>(
                simd: $level,
                cursor: &mut Cursor,
                state: &'m State<'m>,
                bytes: &[u8],
                bounds: &Bounds,
            ) -> Verdict {
                cursor.hurry::<_, SHORTCUTS>(Vector(simd), state, bytes, bounds)
            }
        );
    )*};
}

#[cfg(target_arch = "x86_64")]
with_vectors!(sse: Sse4_2, avx2: Avx2, avx512: Avx512);
with_vectors!(neon: Neon);
