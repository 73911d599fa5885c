//! SplitMix64. It is our own so that no dependency can change what a seed gives.

use crate::grammar::ByteSet;

pub(super) struct Random(pub(super) u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    pub(super) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next()) * u128::from(bound)) >> 64) as u64
    }

    pub(super) fn chance(&mut self, percent: u64) -> bool {
        self.below(100) < percent
    }

    /// Any member, and more often than its share the end of a range, where mistakes are made.
    pub(super) fn byte(&mut self, set: ByteSet) -> Option<u8> {
        if set.len() > 4 && self.chance(12) {
            let ranges = set.ranges();
            let range = &ranges[self.below(ranges.len() as u64) as usize];
            return Some(if self.chance(50) { *range.start() } else { *range.end() });
        }
        set.iter().nth(self.below(set.len() as u64) as usize)
    }
}
