//! The two vector operations: skip a run of one class, and test a window against a pattern.
//!
//! An ASCII byte is in a class if the row for its low nibble has the bit for its high nibble. A
//! block is split into those two once, and each class then costs one shuffle. One generic version
//! serves AVX-512, AVX2, SSE4.2 and NEON; [`Portable`] is the plain table. Near the end of a slice, loads
//! overlap backwards.

#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    expect(dead_code, reason = "only the portable version is used there")
)]

mod class;
mod pattern;

use fearless_simd::prelude::*;
use fearless_simd::{Level, i8x16, u8x16, u8x32, u8x64};

pub(crate) use self::class::Class;
pub(super) use self::pattern::Pattern;
use crate::grammar::ByteSet;

/// The bytes that a [`Pattern`] covers.
pub(super) const WINDOW: usize = 16;
/// The bytes that one mask covers.
pub(super) const BLOCK: usize = 64;
const HALF: usize = BLOCK / 2;
pub(super) const AFTER_GAP: u32 = 2;

/// A class of bytes, laid out for skipping. It holds all bytes above ASCII, or none of them.
#[repr(C, align(16))]
pub(super) struct Run {
    /// By low nibble, the ASCII bytes that differ from those above.
    rows: [u8; 16],
    /// All ones if the bytes above ASCII are in the class.
    flip: u64,
    pub(super) set: ByteSet,
    /// As `rows`, for the *gaps*: other ASCII bytes that may be passed too, if [`AFTER_GAP`] bytes of the
    /// class follow.
    gap_rows: [u8; 16],
    holds: [bool; 256],
}

impl Run {
    /// As much of `set` as a run can hold.
    pub(super) fn within(set: ByteSet) -> Self {
        let high = ByteSet::from(0x80..=0xFF);
        let holds_high = (high - set).is_empty();
        let (set, differing) = if holds_high { (set, !set) } else { (set - high, set - high) };
        let holds = std::array::from_fn(|byte| set.contains(byte as u8));
        let (rows, flip) = (rows(differing), if holds_high { u64::MAX } else { 0 });
        Self { rows, gap_rows: [0; 16], flip, holds, set }
    }

    pub(super) fn with_gaps(self, gaps: ByteSet) -> Self {
        Self { gap_rows: rows(gaps & ByteSet::from(0..=0x7F)), ..self }
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.gap_rows != [0; 16]
    }
}

fn rows(ascii: ByteSet) -> [u8; 16] {
    let mut rows = [0; 16];
    for byte in ascii.iter() {
        rows[usize::from(byte & 15)] |= 1 << (byte >> 4);
    }
    rows
}

/// No input is longer than `u32::MAX`. Saying so spares the sum a check for overflow.
#[inline(always)]
pub(super) fn chunk_at<const N: usize>(input: &[u8], at: usize) -> Option<&[u8; N]> {
    let at = at as u32 as usize;
    input.get(at..at + N)?.try_into().ok()
}

/// A window of the first and the last `N` bytes.
#[inline(always)]
fn ends<const N: usize>(bytes: &[u8]) -> [u8; WINDOW] {
    let mut window = [0; WINDOW];
    for (index, part) in window.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        part.copy_from_slice(if index % 2 == 0 { &bytes[..N] } else { &bytes[bytes.len() - N..] });
    }
    window
}

/// Keeps the compiler from preparing, at every call of the hot loop, what only the input's end needs.
#[inline(always)]
fn rarely(input: &[u8]) -> &[u8] {
    std::hint::black_box(input)
}

pub(super) trait Lanes: Copy {
    /// Whether to use blocks and windows at all.
    const LOOKS_AHEAD: bool = true;
    type Block<'a>: Copy;
    type Window: Copy;

    fn block(self, bytes: &[u8; BLOCK]) -> Self::Block<'_>;

    /// The first offset from `at` whose byte is not in `run`, if the block has one. It may pass `GAPS`.
    fn skip_in<const GAPS: bool>(
        self,
        block: Self::Block<'_>,
        run: &Run,
        at: usize,
    ) -> Option<usize>;

    /// The first position from `at` whose byte is not in `run`, or `limit`. Loads may pass that.
    fn skip(self, run: &Run, input: &[u8], at: usize, limit: usize) -> usize;

    /// Whether all of `input` is in `run`.
    #[inline(always)]
    fn is_run(self, run: &Run, input: &[u8]) -> bool {
        self.skip(run, input, 0, input.len()) == input.len()
    }

    fn window(self, bytes: &[u8; WINDOW]) -> Self::Window;

    /// The bytes from `at`; lanes past the end hold anything. `None` where it would not pay.
    fn window_at(self, input: &[u8], at: usize) -> Option<Self::Window>;

    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool;
}

#[derive(Clone, Copy)]
pub(super) struct Portable<const LOOKS_AHEAD: bool>;

impl<const LOOKS_AHEAD: bool> Lanes for Portable<LOOKS_AHEAD> {
    const LOOKS_AHEAD: bool = LOOKS_AHEAD;
    type Block<'a> = &'a [u8; BLOCK];
    type Window = [u8; WINDOW];

    #[inline(always)]
    fn block(self, bytes: &[u8; BLOCK]) -> Self::Block<'_> {
        bytes
    }

    #[inline(always)]
    fn skip_in<const GAPS: bool>(
        self,
        block: Self::Block<'_>,
        run: &Run,
        at: usize,
    ) -> Option<usize> {
        Some(self.skip(run, block, at, BLOCK)).filter(|&end| end < BLOCK)
    }

    #[inline(always)]
    fn skip(self, run: &Run, input: &[u8], mut at: usize, limit: usize) -> usize {
        while input[..limit].get(at).is_some_and(|&byte| run.holds[usize::from(byte)]) {
            at += 1;
        }
        at
    }

    #[inline(always)]
    fn window(self, bytes: &[u8; WINDOW]) -> Self::Window {
        *bytes
    }

    #[inline(always)]
    fn window_at(self, input: &[u8], at: usize) -> Option<Self::Window> {
        input.get(at..)?.first_chunk().copied().filter(|_| LOOKS_AHEAD)
    }

    #[inline(always)]
    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool {
        let byte = |lane: usize| window[usize::from(pattern.offsets[lane]) % WINDOW];
        (0..WINDOW).fold(true, |all, lane| all & pattern.passes(lane, byte(lane)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vector<S>(pub(super) S);

/// Each byte's low nibble, and the bit for its high one.
#[derive(Clone, Copy)]
pub(super) struct Split<V>(V, V);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    fn split<V: SimdInt<S, Element = u8, Block = u8x16<S>, ByteVector = V>>(
        self,
        bytes: V,
    ) -> Split<V> {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];
        Split(bytes & 15, V::block_splat(self.window(&BITS)).swizzle_dyn_within_blocks(bytes >> 4))
    }

    /// One bit for each byte that is not in `rows`.
    #[inline(always)]
    fn like_high<V: SimdInt<S, Element = u8, ByteVector = V>>(
        self,
        Split(nibbles, bits): Split<V>,
        rows: V,
    ) -> u64 {
        (rows.swizzle_dyn_within_blocks(nibbles) & bits).simd_eq(0).to_bitmask()
    }

    #[inline(always)]
    fn outsiders(self, half: u8x32<S>, run: &Run) -> u32 {
        let rows = u8x32::block_splat(self.window(&run.rows));
        (self.like_high(self.split(half), rows) ^ run.flip) as u32
    }

    #[inline(always)]
    fn pair(self, first: &[u8; WINDOW], second: &[u8; WINDOW]) -> u8x32<S> {
        self.window(first).combine(self.window(second))
    }
}

impl<S: Simd> Lanes for Vector<S> {
    type Block<'a> = Split<u8x64<S>>;
    type Window = u8x16<S>;

    #[inline(always)]
    fn block(self, bytes: &[u8; BLOCK]) -> Self::Block<'_> {
        self.split(u8x64::from_slice(self.0, bytes))
    }

    #[inline(always)]
    fn skip_in<const GAPS: bool>(
        self,
        block: Self::Block<'_>,
        run: &Run,
        at: usize,
    ) -> Option<usize> {
        let mut outsiders =
            self.like_high(block, u8x64::block_splat(self.window(&run.rows))) ^ run.flip;
        if GAPS {
            let gaps = !self.like_high(block, u8x64::block_splat(self.window(&run.gap_rows)));
            outsiders &=
                !(1..=AFTER_GAP).fold(gaps, |gaps, distance| gaps & !outsiders >> distance);
        }
        let ahead = outsiders & u64::MAX << at;
        (ahead != 0).then(|| ahead.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn skip(self, run: &Run, input: &[u8], mut at: usize, limit: usize) -> usize {
        while let Some(half) = chunk_at::<HALF>(input, at) {
            let outsiders = self.outsiders(u8x32::from_slice(self.0, half), run);
            if outsiders != 0 {
                return limit.min(at + outsiders.trailing_zeros() as usize);
            }
            at += HALF;
            if at >= limit {
                return limit;
            }
        }
        let input = rarely(input);
        let left = input.len() - at;
        let outsiders = match (input.last_chunk::<HALF>(), input.first_chunk(), input.last_chunk())
        {
            _ if left <= 2 => return Portable::<false>.skip(run, input, at, limit),
            (.., Some(last)) if left <= WINDOW => {
                let outsiders =
                    self.like_high(self.split(self.window(last)), self.window(&run.rows));
                (u64::from((outsiders ^ run.flip) as u16) | 1 << WINDOW) >> (WINDOW - left)
            }
            (Some(half), ..) => {
                let outsiders = self.outsiders(u8x32::from_slice(self.0, half), run);
                (u64::from(outsiders) | 1 << HALF) >> (HALF - left)
            }
            (None, Some(first), Some(last)) => {
                let both = u64::from(self.outsiders(self.pair(first, last), run)) | 1 << HALF;
                (both & 0xFFFF | both >> WINDOW << (input.len() - WINDOW)) >> at
            }
            _ => return Portable::<false>.skip(run, input, at, limit),
        };
        limit.min(at + outsiders.trailing_zeros() as usize)
    }

    /// Loads overlap, so that no loop runs over more than three single bytes.
    #[inline(always)]
    fn is_run(self, run: &Run, input: &[u8]) -> bool {
        let holds = |first, second| self.outsiders(self.pair(first, second), run) == 0;
        match (input.first_chunk(), input.last_chunk()) {
            (Some(first), Some(last)) if input.len() <= HALF => holds(first, last),
            (Some(_), _) => self.skip(run, input, 0, input.len()) == input.len(),
            _ if input.len() < 4 => input.iter().all(|&byte| run.holds[usize::from(byte)]),
            _ => {
                let window = if input.len() >= 8 { ends::<8>(input) } else { ends::<4>(input) };
                self.outsiders(self.pair(&window, &window), run) == 0
            }
        }
    }

    #[inline(always)]
    fn window(self, bytes: &[u8; WINDOW]) -> Self::Window {
        u8x16::from_slice(self.0, bytes)
    }

    #[inline(always)]
    fn window_at(self, input: &[u8], at: usize) -> Option<Self::Window> {
        const LANES: [u8; WINDOW] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        if let Some(bytes) = chunk_at(input, at) {
            return Some(self.window(bytes));
        }
        let input = rarely(input);
        let ahead = input.get(at..)?;
        let last = input.last_chunk().filter(|_| ahead.len() > 1)?;
        let rotation = (self.window(&LANES) + (WINDOW - ahead.len()) as u8) & 15;
        Some(self.window(last).swizzle_dyn_within_blocks(rotation))
    }

    #[inline(always)]
    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool {
        let bytes = window.swizzle_dyn_within_blocks(self.window(&pattern.offsets));
        let moved = (bytes | self.window(&pattern.fold)) + self.window(&pattern.bias);
        !moved.bitcast::<i8x16<S>>().simd_gt(i8x16::from_slice(self.0, &pattern.top)).any_true()
    }
}

/// Something to do with whichever [`Lanes`] the processor has.
pub(super) trait WithLanes {
    type Output;
    fn run<L: Lanes>(&mut self, lanes: L) -> Self::Output;
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Sse(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Width {
    /// All that this processor can run, best first.
    fn available() -> impl Iterator<Item = Self> {
        let _level = Level::new();
        let vector = [
            #[cfg(target_arch = "x86_64")]
            _level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            _level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            _level.as_sse4_2().map(Self::Sse),
            #[cfg(target_arch = "aarch64")]
            _level.as_neon().map(Self::Neon),
            Some(Self::Portable),
        ];
        vector.into_iter().flatten()
    }

    fn is_avx512(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx512(_) = self {
            return true;
        }
        false
    }

    pub(super) fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    /// The job goes by reference: copying it just after it was written would stall.
    #[inline(always)]
    pub(super) fn run<J: WithLanes>(self, job: &mut J) -> J::Output {
        #[inline(always)]
        fn vectorised<S: Simd, J: WithLanes>(simd: S, job: &mut J) -> J::Output {
            simd.vectorize(
                #[inline(always)]
                move || job.run(Vector(simd)),
            )
        }
        #[inline(never)]
        fn portable<J: WithLanes>(job: &mut J) -> J::Output {
            job.run(Portable::<true>)
        }
        match self {
            Self::Portable => portable(job),
            #[cfg(target_arch = "x86_64")]
            Self::Sse(simd) => vectorised(simd, job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => vectorised(simd, job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => vectorised(simd, job),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => vectorised(simd, job),
        }
    }
}

#[cfg(test)]
mod tests;
