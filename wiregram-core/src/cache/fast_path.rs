//! The hot loop and nothing else, which is all that most calls need. It is kept apart from the slow
//! path so that a short frame, or one byte, pays for no more than it uses.

use super::cursor::{Cursor, most_marks};
use super::graph::{Deadline, State};
use super::hot_loop::{ALL, BYTES, SIZES, Steps, WHOLE, Window};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::lanes::Vector;
use super::lanes::{Lanes, Portable, WINDOW, Width};
use super::machine::Machine;
use crate::derive::Bounds;

/// So few new bytes are not worth loading vectors for.
const FEW_BYTES: usize = 2;

/// One word, since a call that returns two is never a jump.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict(usize);

impl Verdict {
    pub(crate) const STARVED: Self = Self(usize::MAX);
    /// [`Cursor::slow_path`] has to go on from here.
    pub(crate) const UNFINISHED: Self = Self(usize::MAX - 1);

    /// The length of the frame, if it has ended and its marks are complete.
    #[inline(always)]
    pub(crate) fn complete(self) -> Option<usize> {
        (self.0 < Self::UNFINISHED.0).then_some(self.0)
    }
}

/// How the fast path is entered.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    /// The frame has just been begun, with the start rule of this number.
    Start(usize),
    Resume,
    /// After [`Verdict::UNFINISHED`]: see [`Cursor::go_on`].
    GoOn,
}

/// These ask for the longest frame, or else for a match of all of `input`. Each ends in a call whose arguments
/// are all in registers. What has just been stored in the cursor would take longer to load than a short
/// frame's steps do.
impl Cursor {
    #[inline(never)]
    pub(super) fn start(
        &mut self,
        start: usize,
        input: &[u8],
        bounds: &Bounds,
        machine: &Machine<'_>,
    ) -> Verdict {
        let state = machine.start_slot(start).and_then(|it| it.get());
        let Some(state) = state.filter(|_| machine.unchecked_depth <= bounds.depth) else {
            return Verdict::UNFINISHED;
        };
        let (width, bytes) = (machine.width, within_frame(input, bounds));
        if !machine.uses_memory {
            self.hurry_with::<BYTES>(width, state, bytes, bounds, 0)
        } else if machine.ends_in_sizes() && state.size.get().is_some() {
            self.hurry_with::<SIZES>(width, state, bytes, bounds, 0)
        } else if state.last_stride(bytes).is_some() {
            self.hurry_with::<WHOLE>(width, state, bytes, bounds, 0)
        } else {
            self.hurry_with::<ALL>(width, state, bytes, bounds, 0)
        }
    }

    /// Whether one byte has come, and the run that took the last one has taken it too.
    #[inline(always)]
    pub(crate) fn stays_in_run(&mut self, input: &[u8], bounds: &Bounds) -> bool {
        let stays = self.run.as_ref().is_some_and(|run| {
            matches!(input.get(self.position..), Some(&[byte]) if run.contains(byte))
                && input.len() <= bounds.frame as usize
        });
        if stays {
            self.position += 1;
        }
        stays
    }

    #[inline(never)]
    pub(super) fn resume(
        &mut self,
        machine: &Machine<'_>,
        input: &[u8],
        bounds: &Bounds,
    ) -> Verdict {
        self.run = None;
        let state = self.known_state(machine).filter(|_| self.may_run(machine, bounds));
        let Some(state) = state else { return Verdict::UNFINISHED };
        let (bytes, position) = (within_frame(input, bounds), self.position);
        if bytes.len() > position + FEW_BYTES {
            return match machine.uses_memory {
                true => self.hurry_with::<ALL>(machine.width, state, bytes, bounds, position),
                false => self.hurry_with::<BYTES>(machine.width, state, bytes, bounds, position),
            };
        }
        if !state.deadlines.is_empty() {
            return Verdict::UNFINISHED;
        }
        // Most bytes that come alone are those of a run.
        self.run = state.run().filter(|_| self.is_framed);
        if self.stays_in_run(input, bounds) {
            return Verdict::STARVED;
        }
        self.run = None;
        portable::<false, BYTES>(self, state, bytes, bounds, position)
    }

    #[inline(always)]
    fn hurry_with<'m, const STEPS: Steps>(
        &mut self,
        width: Width,
        state: &'m State<'m>,
        bytes: &[u8],
        bounds: &Bounds,
        at: usize,
    ) -> Verdict {
        match width {
            Width::Portable => portable::<true, STEPS>(self, state, bytes, bounds, at),
            #[cfg(target_arch = "x86_64")]
            Width::Sse(simd) => sse::<STEPS>(simd, self, state, bytes, bounds, at),
            #[cfg(target_arch = "x86_64")]
            Width::Avx2(simd) => avx2::<STEPS>(simd, self, state, bytes, bounds, at),
            #[cfg(target_arch = "x86_64")]
            Width::Avx512(simd) => avx512::<STEPS>(simd, self, state, bytes, bounds, at),
            #[cfg(target_arch = "aarch64")]
            Width::Neon(simd) => neon::<STEPS>(simd, self, state, bytes, bounds, at),
        }
    }

    #[inline(always)]
    fn hurry<'m, L: Lanes, const STEPS: Steps>(
        &mut self,
        lanes: L,
        state: &'m State<'m>,
        bytes: &[u8],
        bounds: &Bounds,
        position: usize,
        with_all_steps: impl FnOnce(&mut Self, &'m State<'m>, usize) -> Verdict,
    ) -> Verdict {
        let is_framed = self.is_framed;
        let window = Window { bytes, origin: 0, streamed: 0, is_plain: !self.pauses };
        let Some(mut hot) = self.hot_loop(lanes, state, position, window, bounds) else {
            return Verdict::UNFINISHED;
        };
        hot.run::<STEPS>();
        let (state, position, fits) =
            (hot.state, hot.position(), hot.written <= most_marks(bounds));
        // At the frame's limit, more input may lie past the bytes.
        let has_taken_all = || {
            position == bytes.len()
                && position < bounds.frame as usize
                && state.deadlines.is_empty()
        };
        let is_over = if is_framed { state.is_end() && position > 0 } else { has_taken_all() };
        if is_over
            && fits
            && let Some(last) = &state.plain_ending
            && hot.write(last, position, state).is_some()
        {
            (self.written, self.position) = (hot.written, position);
            return Verdict(position);
        }
        if STEPS == SIZES || STEPS == WHOLE {
            self.written = hot.written;
            return with_all_steps(self, state, position);
        }
        (self.written, self.position, self.state) = (hot.written, position, Some(state.id));
        let is_starved = is_framed && fits && state.goes_on() && has_taken_all();
        if is_starved { Verdict::STARVED } else { Verdict::UNFINISHED }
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
        let mut verdict = Verdict::UNFINISHED;
        while verdict == Verdict::UNFINISHED && self.step(machine, input, bounds).is_some() {
            verdict = self.resume(machine, input, bounds);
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
fn portable<'m, const LOOKS_AHEAD: bool, const STEPS: Steps>(
    cursor: &mut Cursor,
    state: &'m State<'m>,
    bytes: &[u8],
    bounds: &Bounds,
    position: usize,
) -> Verdict {
    cursor.hurry::<_, STEPS>(
        Portable::<LOOKS_AHEAD>,
        state,
        bytes,
        bounds,
        position,
        |cursor, state, at| portable::<LOOKS_AHEAD, ALL>(cursor, state, bytes, bounds, at),
    )
}

/// [`Width::run`] would pass the arguments through memory.
macro_rules! with_vectors {
    ($($name:ident: $level:ident),*) => {$(
        fearless_simd::kernel!(
            #[inline(always)]
            fn $name<'m, const STEPS: Steps>(
                simd: $level,
                cursor: &mut Cursor,
                state: &'m State<'m>,
                bytes: &[u8],
                bounds: &Bounds, position: usize,
            ) -> Verdict {
                cursor.hurry::<_, STEPS>(Vector(simd), state, bytes, bounds, position, |cursor, state, at| {
                    $name::<ALL>(simd, cursor, state, bytes, bounds, at)
                })
            }
        );
    )*};
}

#[cfg(target_arch = "x86_64")]
with_vectors!(sse: Sse4_2, avx2: Avx2, avx512: Avx512);
with_vectors!(neon: Neon);
