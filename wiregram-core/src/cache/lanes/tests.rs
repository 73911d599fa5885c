//! Every instruction set that runs here, against the plain definitions.

use super::*;

struct SkipsLikeTheSet(ByteSet);

impl WithLanes for SkipsLikeTheSet {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) {
        let (run, member) = (Run::within(self.0), self.0.iter().next().unwrap());
        for len in [1, 2, 3, 4, 7, 8, 15, 16, 17, 31, 32, 33, BLOCK, 70] {
            for (place, byte) in (0..len).flat_map(|place| (0..=255).map(move |byte| (place, byte)))
            {
                let mut input = [member; 70];
                input[place] = byte;
                let stop = (!self.0.contains(byte)).then_some(place);
                assert_eq!(lanes.is_run(&run, &input[..len]), stop.is_none(), "{byte} at {place}");
                for from in [0, place / 2, place, place + 1] {
                    let stop = stop.filter(|&stop| stop >= from);
                    for limit in [from, from.midpoint(len), len] {
                        let end = lanes.skip(&run, &input[..len], from, limit);
                        assert_eq!(end, stop.unwrap_or(len).min(limit), "{byte} at {place}");
                    }
                    if len == BLOCK && from < BLOCK {
                        let block = lanes.block(input.first_chunk().unwrap());
                        assert_eq!(
                            lanes.skip_in::<false>(block, &run, from),
                            stop,
                            "{byte} at {place}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn runs_stop_where_the_set_says_for_every_byte_and_alignment() {
    let (mut random, high) = (fastrand::Rng::with_seed(1), ByteSet::from(0x80..=0xFF));
    let mut sets = vec![ByteSet::ALL, (b'0'..=b'9').into(), high, 0.into()];
    let ascii: ByteSet = (0..0x80).filter(|_| random.bool()).collect();
    sets.extend([ascii, !ascii, ascii | high, !ascii - high]);
    for width in Width::available() {
        sets.iter().for_each(|&set| width.run(&mut SkipsLikeTheSet(set)));
    }
}

struct PassesGaps;

impl WithLanes for PassesGaps {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) {
        let (run, mut random) =
            (Run::within(b'a'.into()).with_gaps(b' '.into()), fastrand::Rng::with_seed(3));
        for _ in 0..2000 {
            let input = [(); BLOCK].map(|()| b"aaaaaaaaaaaa  ;"[random.usize(..15)]);
            let from = random.usize(..BLOCK);
            let stop = lanes.skip_in::<true>(lanes.block(&input), &run, from).unwrap_or(BLOCK);
            let is_passable = |at: usize| input[at] == b'a' || input[at..].starts_with(b" aa");
            assert!((from..stop).all(is_passable) && input.get(stop) != Some(&b'a'));
        }
    }
}

#[test]
fn a_gap_is_passed_only_before_two_bytes_of_the_run() {
    Width::available().for_each(|width| width.run(&mut PassesGaps));
}

/// Up to so many ranges, which may wrap around, and perhaps the other case of each byte.
fn random_set(random: &mut fastrand::Rng, ranges: usize) -> ByteSet {
    let (case, widest) = (random.u8(..) & 0x20, random.u8(..) / ranges as u8);
    let range = |_| {
        let low = random.u8(..);
        (0..=random.u8(..=widest)).map(move |step| low.wrapping_add(step))
    };
    (0..ranges).flat_map(range).flat_map(|byte| [byte, byte ^ case]).collect()
}

#[test]
fn a_pattern_that_runs_short_of_tests_holds_a_part_of_each_set_with_its_member() {
    let (mut random, mut narrowed) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..300 {
        let mut pattern = Pattern::ANYTHING;
        for offset in 0..WINDOW {
            let ranges = random.usize(1..30);
            let set = random_set(&mut random, ranges);
            let member = set.iter().nth(random.usize(..set.len())).unwrap();
            let Some(size) = pattern.require(offset, set, member) else { break };
            let held: ByteSet = (0..=255).filter(|&byte| pattern.holds(offset, byte)).collect();
            assert!(held.len() == size && held.contains(member) && (held - set).is_empty());
            narrowed += usize::from(held != set);
        }
    }
    assert!(narrowed > 100);
}

struct FitsLikeTheSet;

impl WithLanes for FitsLikeTheSet {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(&mut self, lanes: L) -> usize {
        let (mut random, mut input, mut checked) = (fastrand::Rng::with_seed(2), [0; 40], 0);
        for (at, lane) in
            (0..40).flat_map(|at| (0..WINDOW.min(40 - at)).map(move |lane| (at, lane)))
        {
            let (mut pattern, set) = (Pattern::ANYTHING, random_set(&mut random, 4));
            assert_eq!(pattern.require(lane, set, set.iter().next().unwrap()), Some(set.len()));
            random.fill(&mut input);
            for byte in 0..=255 {
                input[at + lane] = byte;
                let Some(window) = lanes.window_at(&input, at) else { continue };
                assert_eq!(lanes.fits(window, &pattern), set.contains(byte));
                checked += 1;
            }
        }
        checked
    }
}

#[test]
fn patterns_hold_their_sets_for_every_byte_and_alignment() {
    for width in Width::available() {
        assert!(width.run(&mut FitsLikeTheSet) >= 25 * WINDOW * 256);
    }
}

/// Or else the tests above would pass there without it.
#[cfg(target_arch = "aarch64")]
#[test]
fn neon_is_in_use() {
    assert!(matches!(Width::best(), Width::Neon(_)));
}
