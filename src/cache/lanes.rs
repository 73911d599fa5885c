//! The two vector operations: skip a run of one class, and test a window against a pattern.
//!
//! A byte is in a class if the row for its low nibble has the bit for its high nibble, which takes
//! three table shuffles for any of the 2^256 classes. One generic version serves AVX2, SSE4.2 and
//! NEON; [`Portable`] is the plain table. Near the end of a slice, loads overlap backwards.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i8x32, u8x16, u8x32};

use crate::grammar::ByteSet;

/// The bytes that a [`Pattern`] covers.
pub(super) const WINDOW: usize = 16;
const BLOCK: usize = 32;

/// A class of bytes, laid out for skipping.
#[repr(C, align(32))]
pub(super) struct Run {
    /// By low nibble, for the bytes below 128 and for the rest. Twice, for both halves of a block.
    rows: [[u8; BLOCK]; 2],
    pub(super) holds: [bool; 256],
    pub(super) len: usize,
}

impl Run {
    pub(super) fn new(set: ByteSet) -> Self {
        let mut run = Self { rows: [[0; BLOCK]; 2], holds: [false; 256], len: set.len() };
        for byte in set.iter().map(usize::from) {
            run.holds[byte] = true;
            for half in [0, 16] {
                run.rows[byte >> 7][half + (byte & 15)] |= 1 << (byte >> 4 & 7);
            }
        }
        run
    }
}

/// A lane holds the bytes for which `(byte | fold) - low <= span`, wrapping.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct Pattern {
    pub(super) fold: [u8; WINDOW],
    pub(super) low: [u8; WINDOW],
    pub(super) span: [u8; WINDOW],
}

impl Pattern {
    pub(super) const ANYTHING: Self =
        Self { fold: [0; WINDOW], low: [0; WINDOW], span: [u8::MAX; WINDOW] };

    #[inline(always)]
    pub(super) fn holds(&self, lane: usize, byte: u8) -> bool {
        (byte | self.fold[lane]).wrapping_sub(self.low[lane]) <= self.span[lane]
    }
}

pub(super) trait Lanes: Copy {
    type Window: Copy;

    /// The first position from `at` whose byte is not in `run`, or the length of `input`.
    fn skip(self, run: &Run, input: &[u8], at: usize) -> usize;

    /// The bytes from `at`; lanes past the end hold anything. `None` where it would not pay.
    fn window(self, input: &[u8], at: usize) -> Option<Self::Window>;

    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool;
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    type Window = [u8; WINDOW];

    #[inline(always)]
    fn skip(self, run: &Run, input: &[u8], mut at: usize) -> usize {
        while input.get(at).is_some_and(|&byte| run.holds[usize::from(byte)]) {
            at += 1;
        }
        at
    }

    #[inline(always)]
    fn window(self, input: &[u8], at: usize) -> Option<Self::Window> {
        input.get(at..)?.first_chunk().copied()
    }

    #[inline(always)]
    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool {
        (0..WINDOW).fold(true, |all, lane| all & pattern.holds(lane, window[lane]))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vector<S>(S);

impl<S: Simd> Vector<S> {
    /// One bit for each byte of `block` that is not in `run`.
    #[inline(always)]
    fn outsiders(self, run: &Run, block: &[u8; BLOCK]) -> u32 {
        const BITS: [u8; BLOCK] = {
            let (mut bits, mut nibble) = ([0; BLOCK], 0);
            while nibble < BLOCK {
                bits[nibble] = 1 << (nibble & 7);
                nibble += 1;
            }
            bits
        };
        let load = |bytes: &[u8; BLOCK]| u8x32::from_slice(self.0, bytes);
        let bytes = load(block);
        let [ascii, high] = [&run.rows[0], &run.rows[1]];
        let (low_nibbles, is_high) = (bytes & 15, bytes.bitcast::<i8x32<S>>().simd_lt(0));
        let rows = is_high.select(
            load(high).swizzle_dyn_within_blocks(low_nibbles),
            load(ascii).swizzle_dyn_within_blocks(low_nibbles),
        );
        (rows & load(&BITS).swizzle_dyn_within_blocks(bytes >> 4)).simd_eq(0).to_bitmask() as u32
    }
}

impl<S: Simd> Lanes for Vector<S> {
    type Window = u8x16<S>;

    #[inline(always)]
    fn skip(self, run: &Run, input: &[u8], mut at: usize) -> usize {
        while let Some(block) = input.get(at..at + BLOCK).and_then(<[u8]>::first_chunk) {
            let outsiders = self.outsiders(run, block);
            if outsiders != 0 {
                return at + outsiders.trailing_zeros() as usize;
            }
            at += BLOCK;
        }
        let left = input.len() - at;
        match input.last_chunk() {
            Some(block) if left > 2 => {
                let outsiders = u64::from(self.outsiders(run, block)) | 1 << BLOCK;
                at + (outsiders >> (BLOCK - left)).trailing_zeros() as usize
            }
            _ => Portable.skip(run, input, at),
        }
    }

    #[inline(always)]
    fn window(self, input: &[u8], at: usize) -> Option<Self::Window> {
        const LANES: [u8; WINDOW] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        if let Some(bytes) = input.get(at..at + WINDOW) {
            return Some(u8x16::from_slice(self.0, bytes));
        }
        let left = input.len() - at;
        let last = input.last_chunk::<WINDOW>().filter(|_| left > 1)?;
        let rotation = (u8x16::from_slice(self.0, &LANES) + (WINDOW - left) as u8) & 15;
        Some(u8x16::from_slice(self.0, last).swizzle_dyn_within_blocks(rotation))
    }

    #[inline(always)]
    fn fits(self, window: Self::Window, pattern: &Pattern) -> bool {
        let load = |bytes: &[u8; WINDOW]| u8x16::from_slice(self.0, bytes);
        ((window | load(&pattern.fold)) - load(&pattern.low))
            .simd_le(load(&pattern.span))
            .all_true()
    }
}

/// Something to do with whichever [`Lanes`] the processor has.
pub(super) trait WithLanes {
    type Output;
    fn run<L: Lanes>(self, lanes: L) -> Self::Output;
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Sse(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
}

impl Width {
    /// All that this processor can run, best first.
    fn available() -> impl Iterator<Item = Self> {
        let _level = Level::new();
        let vector = [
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

    pub(super) fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    #[inline(always)]
    pub(super) fn run<J: WithLanes>(self, job: J) -> J::Output {
        #[inline(always)]
        fn vectorised<S: Simd, J: WithLanes>(simd: S, job: J) -> J::Output {
            simd.vectorize(
                #[inline(always)]
                || job.run(Vector(simd)),
            )
        }
        #[inline(never)]
        fn portable<J: WithLanes>(job: J) -> J::Output {
            job.run(Portable)
        }
        match self {
            Self::Portable => portable(job),
            #[cfg(target_arch = "x86_64")]
            Self::Sse(simd) => vectorised(simd, job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => vectorised(simd, job),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => vectorised(simd, job),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct SkipsLikeTheTable(ByteSet);

    impl WithLanes for SkipsLikeTheTable {
        type Output = ();

        #[inline(always)]
        fn run<L: Lanes>(self, lanes: L) {
            let (run, member) = (Run::new(self.0), self.0.iter().next().unwrap());
            for len in [1, 2, 3, 31, 32, 33, 70] {
                for (place, byte) in
                    (0..len).flat_map(|place| (0..=255).map(move |byte| (place, byte)))
                {
                    let mut input = [member; 70];
                    input[place] = byte;
                    for from in [0, place / 2, place] {
                        let expected = if self.0.contains(byte) { len } else { place };
                        assert_eq!(
                            lanes.skip(&run, &input[..len], from),
                            expected,
                            "{byte} at {place}/{len}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn every_width_skips_like_the_table_for_every_byte_and_alignment() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sets = vec![ByteSet::ALL, (b'0'..=b'9').into(), (0x80..=0xFF).into(), 0.into()];
        sets.extend((0..3).map(|_| (0..=255).filter(|_| random.bool()).collect::<ByteSet>()));
        for width in Width::available() {
            sets.iter().for_each(|&set| width.run(SkipsLikeTheTable(set)));
        }
    }

    struct FitsLikeTheFormula;

    impl WithLanes for FitsLikeTheFormula {
        type Output = usize;

        #[inline(always)]
        fn run<L: Lanes>(self, lanes: L) -> usize {
            let (mut random, mut checked) = (fastrand::Rng::with_seed(2), 0);
            let mut input = [0; 40];
            for (at, lane) in
                (0..40).flat_map(|at| (0..WINDOW.min(40 - at)).map(move |lane| (at, lane)))
            {
                let mut pattern = Pattern::ANYTHING;
                pattern.fold[lane] = random.u8(..) & 0x20;
                (pattern.low[lane], pattern.span[lane]) = (random.u8(..), random.u8(..));
                random.fill(&mut input);
                for byte in 0..=255 {
                    input[at + lane] = byte;
                    let Some(window) = lanes.window(&input, at) else { continue };
                    assert_eq!(lanes.fits(window, &pattern), pattern.holds(lane, byte));
                    checked += 1;
                }
            }
            checked
        }
    }

    #[test]
    fn every_width_tests_patterns_like_the_formula_for_every_byte_and_alignment() {
        for width in Width::available() {
            assert!(width.run(FitsLikeTheFormula) >= 25 * WINDOW * 256);
        }
    }
}
