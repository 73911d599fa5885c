//! What a stride asks of the bytes in a window.

use super::WINDOW;
use crate::grammar::ByteSet;

/// The bit in which the two cases of a letter differ.
const CASE: u8 = 0x20;

/// Up to [`WINDOW`] tests, each that one byte lies in a range, perhaps in either case. A range may wrap
/// around, so a set with several holes takes a test for each.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(in crate::cache) struct Pattern {
    pub(super) offsets: [u8; WINDOW],
    pub(super) fold: [u8; WINDOW],
    /// Moves the range to the bottom of the signed bytes, so that one comparison tests it.
    pub(super) bias: [u8; WINDOW],
    pub(super) top: [i8; WINDOW],
}

/// Bytes of a set with no hole among them.
#[derive(Clone, Copy)]
struct Island {
    first: u8,
    last: u8,
    size: usize,
}

impl Pattern {
    pub(in crate::cache) const ANYTHING: Self =
        Self { offsets: [0; WINDOW], fold: [0; WINDOW], bias: [0; WINDOW], top: [i8::MAX; WINDOW] };

    /// Asks too that the byte at `offset` be in as much of `set` as there are tests left for, which
    /// includes its `member`. Gives the size of that part.
    pub(in crate::cache) fn require(
        &mut self,
        offset: usize,
        set: ByteSet,
        member: u8,
    ) -> Option<usize> {
        if set == ByteSet::ALL {
            return Some(set.len());
        }
        let free = self.top.iter().position(|&top| top == i8::MAX)?;
        let size = |islands: &[Island]| islands.iter().map(|island| island.size).sum::<usize>();
        let (fold, islands) = [CASE, 0]
            .map(|fold| (fold, islands(set, member, fold, WINDOW - free)))
            .into_iter()
            .max_by_key(|(_, islands)| (size(islands), WINDOW - islands.len()))?;
        let next = islands.iter().cycle().skip(1);
        for (lane, (before, after)) in (free..).zip(islands.iter().zip(next)) {
            (self.offsets[lane], self.fold[lane]) = (offset as u8, fold);
            self.bias[lane] = 0x80u8.wrapping_sub(after.first);
            self.top[lane] = i8::MIN.wrapping_add_unsigned(before.last.wrapping_sub(after.first));
        }
        Some(size(&islands))
    }

    pub(in crate::cache) fn holds(&self, offset: usize, byte: u8) -> bool {
        (0..WINDOW).all(|lane| usize::from(self.offsets[lane]) != offset || self.passes(lane, byte))
    }

    #[inline(always)]
    pub(super) fn passes(&self, lane: usize, byte: u8) -> bool {
        (byte | self.fold[lane]).wrapping_add(self.bias[lane]) as i8 <= self.top[lane]
    }
}

/// Among the bytes with the bits of `fold`: the island of `member` and the largest others, up to `most`,
/// in order from there. The set must leave out some byte.
fn islands(set: ByteSet, member: u8, fold: u8, most: usize) -> Vec<Island> {
    let holds = |byte: &u8| set.contains(*byte) && set.contains(byte & !fold);
    if !holds(&(member | fold)) {
        return Vec::new();
    }
    let from_member = (0..=u8::MAX).map(|step| (member | fold).wrapping_add(step));
    let mut bytes: Vec<u8> = from_member.filter(|byte| byte & fold == fold).collect();
    let before_member = bytes.iter().rev().take_while(|byte| holds(byte)).count();
    bytes.rotate_right(before_member);
    let cases = if fold == 0 { 1 } else { 2 };
    let mut islands: Vec<Island> = bytes
        .chunk_by(|one, next| holds(one) == holds(next))
        .step_by(2)
        .map(|it| Island { first: it[0], last: it[it.len() - 1], size: cases * it.len() })
        .collect();
    while islands.len() > most {
        let smallest = (1..islands.len()).min_by_key(|&index| islands[index].size);
        islands.remove(smallest.unwrap_or(0));
    }
    islands
}
