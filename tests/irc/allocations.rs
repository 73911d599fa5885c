//! What a line costs in memory.

use std::borrow::Cow;

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::irc::Codec;

const TRAFFIC: &[u8] = include_bytes!("../captures/irc/bench-tags.bin");

/// Decodes the traffic and reads every field. Gives the allocations made, and how many were due.
fn allocations() -> (u64, u64) {
    let (mut codec, mut buffer) = (Codec::new(), BytesMut::from(TRAFFIC));
    let memory = buffer.as_ptr_range();
    // For the buffer's count of references.
    let mut due = 1;
    let made = allocation_counter::measure(|| {
        while let Some(message) = codec.decode(&mut buffer).unwrap().map(Result::unwrap) {
            let names =
                message.tags().map(|(key, _)| key).chain(message.source().map(|it| it.name()));
            assert!(names.chain(message.params()).all(|field| memory.contains(&field.as_ptr())));
            // Each of the two passes over the tags copies the values that hold an escape.
            let unescaped = message.tags().filter(|(_, value)| matches!(value, Cow::Owned(_)));
            due += u64::from(message.params().len() > 6) + 2 * unescaped.count() as u64;
        }
    });
    (made.count_total, due)
}

#[test]
fn once_warm_an_ordinary_line_is_neither_copied_nor_allocated_for() {
    // The cache takes a few passes to settle on its strides.
    let passes: Vec<_> = (0..10).map(|_| allocations()).collect();
    assert!(passes.iter().any(|(made, due)| made <= due && *due < 50), "{passes:?}");
}
