//! Counts the parses in a forest without listing them.

use std::fmt;

use num_bigint::BigUint;

use super::forest::{BEGINNING, NodeId, Parses};

/// An exact number of parses, of any size, or infinity. It prints in decimal, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ParseCount(Option<BigUint>);

impl ParseCount {
    /// Whether some rule derives itself without taking a byte, so that there is no end of parses.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl fmt::Display for ParseCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => count.fmt(f),
            None => f.write_str("infinite"),
        }
    }
}

impl Parses {
    pub(crate) fn count(&self) -> ParseCount {
        let in_use = self.in_use();
        if in_use.cyclic.contains(&true) {
            return ParseCount(None);
        }
        let trails =
            |node: usize| self.forest.ways(node as NodeId).map(|way| self.forest.trail(way));
        let parts = |node| trails(node).flat_map(|trail| trail.parts()).map(|part| part as usize);
        // A count can have as many digits as the input has bytes, so each is freed after its last use.
        let mut uses = vec![0u32; self.forest.len()];
        in_use.order.iter().flat_map(|&node| parts(node)).for_each(|part| uses[part] += 1);
        let mut counts = vec![BigUint::ZERO; self.forest.len()];
        counts[BEGINNING as usize] = 1u8.into();
        for &node in in_use.order.iter().filter(|&&node| node != BEGINNING as usize) {
            counts[node] = trails(node)
                .map(|trail| trail.parts().map(|part| &counts[part as usize]).product::<BigUint>())
                .sum();
            for part in parts(node) {
                uses[part] -= 1;
                if uses[part] == 0 {
                    counts[part] = BigUint::ZERO;
                }
            }
        }
        ParseCount(Some(counts.swap_remove(self.root as usize)))
    }
}
