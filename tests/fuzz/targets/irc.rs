//! Whatever is decoded can be read, and if it can be encoded, it comes back the same.
#![no_main]

use bytes::BytesMut;
use tokio_util::codec::Encoder;
use wiregram::irc::Codec;
use wiregram_fuzz::{choices, decode, profile};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, input) = choices(data);
    let codec = || Codec::new().with_profile(profile(choices));
    for message in decode(codec(), input, usize::MAX).0.into_iter().flatten() {
        drop(format!(
            "{message:?} {:?}",
            (message.source(), message.tags().count(), message.numeric())
        ));
        let mut sent = BytesMut::new();
        if codec().encode(&message, &mut sent).is_err() {
            assert!(sent.is_empty());
            continue;
        }
        let (again, error) = decode(codec(), &sent, usize::MAX);
        assert!(
            error.is_none() && matches!(&again[..], [Ok(same)] if *same == message),
            "{again:?}"
        );
    }
});
