//! Appends and gives up in ways that leave the compiler a short, straight path.

use bytes::BytesMut;

/// Without it the compiler takes each check to fail half of the time, and the code after a few to be cold.
#[cold]
#[inline]
pub fn give_up<T>() -> Option<T> {
    None
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn require(holds: bool) -> Option<()> {
    if holds { Some(()) } else { give_up() }
}

/// Appends up to eight bytes, from the lowest.
#[inline]
pub(super) fn append_word(word: u64, length: usize, out: &mut BytesMut) {
    let start = out.len();
    // A copy of a known length needs no call, but must not make the buffer grow.
    if out.capacity() - start >= size_of::<u64>() {
        out.extend_from_slice(&word.to_le_bytes());
        out.truncate(start + length);
    } else {
        append_exactly(word, length, out);
    }
}

#[cold]
fn append_exactly(word: u64, length: usize, out: &mut BytesMut) {
    out.extend_from_slice(&word.to_le_bytes()[..length]);
}
