//! Every codec gives the same items and errors however its input is split, also at tight limits.
#![no_main]

use std::fmt::Debug;

use tokio_util::codec::Decoder;
use wiregram::{Error, http, imap, irc};
use wiregram_fuzz::{choices, decode, profile};

fn same<D: Decoder<Error = Error, Item: Debug>>(new: impl Fn() -> D, input: &[u8], chunk: usize) {
    let run = |chunk| format!("{:?}", decode(new(), input, chunk));
    assert_eq!(run(chunk), run(usize::MAX));
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, input) = choices(data);
    let (profile, chunk) = (profile(choices), 1 + usize::from(choices >> 2));
    let (mut http, mut irc, mut imap) =
        (http::Limits::default(), irc::Limits::default(), imap::Limits::default());
    if choices & 2 != 0 {
        http =
            http.max_head(90).max_fields(3).max_trailers(20).max_chunk_extensions(8).max_body(16);
        irc = irc.max_line(60).max_tags(20).max_untagged(50);
        imap = imap.max_line(70).max_literals(12).max_depth(3);
    }
    same(|| http::ServerCodec::new().with_profile(profile).with_limits(http), input, chunk);
    same(|| http::ClientCodec::new().with_profile(profile).with_limits(http), input, chunk);
    same(|| irc::Codec::new().with_profile(profile).with_limits(irc), input, chunk);
    same(|| imap::ServerCodec::new().with_profile(profile).with_limits(imap), input, chunk);
    same(
        || imap::ServerCodec::new().with_profile(profile).with_limits(imap).announcing_literals(),
        input,
        chunk,
    );
    same(|| imap::ClientCodec::new().with_profile(profile).with_limits(imap), input, chunk);
});
