//! Appends to a buffer that has room, and gives up otherwise.
//!
//! A buffer that cannot grow is never passed to other code, so its length can stay in a register.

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

#[inline]
pub fn append(bytes: &[u8], out: &mut BytesMut) -> Option<()> {
    require(bytes.len() <= out.capacity() - out.len())?;
    out.extend_from_slice(bytes);
    Some(())
}

/// Appends up to eight bytes, from the lowest.
#[inline]
pub(super) fn append_word(word: u64, length: usize, out: &mut BytesMut) -> Option<()> {
    let (bytes, start) = (word.to_le_bytes(), out.len());
    // A copy of a known length needs no call.
    if append(&bytes, out).is_none() {
        return append(bytes.get(..length)?, out);
    }
    out.truncate(start + length);
    Some(())
}
