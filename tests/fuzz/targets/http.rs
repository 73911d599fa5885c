//! Whatever is decoded can be read, and if it can be encoded, it comes back the same.
#![no_main]

use bytes::BytesMut;
use tokio_util::codec::Encoder;
use wiregram::http::{ClientCodec, ServerCodec};
use wiregram_fuzz::{choices, decode, profile};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, input) = choices(data);
    for request in decode(ServerCodec::new().with_profile(profile(choices)), input, usize::MAX).0 {
        let parts = (
            request.target_form(),
            request.scheme(),
            request.host(),
            request.port(),
            request.path(),
        );
        let wishes =
            (request.query(), request.keep_alive(), request.upgrades(), request.expects_continue());
        drop(format!("{request:?} {parts:?} {wishes:?}"));
        let mut sent = BytesMut::new();
        if ClientCodec::new().encode(request.clone(), &mut sent).is_err() {
            assert!(sent.is_empty());
            continue;
        }
        let (again, error) = decode(ServerCodec::new(), &sent, usize::MAX);
        assert!(error.is_none() && again.len() == 1, "{error:?}");
        assert_eq!((again[0].target(), again[0].body()), (request.target(), request.body()));
    }
    for response in decode(ClientCodec::new().with_profile(profile(choices)), input, usize::MAX).0 {
        drop(format!("{response:?} {:?}", (response.keep_alive(), response.upgrades())));
        let mut sent = BytesMut::new();
        if ServerCodec::new().encode(response.clone(), &mut sent).is_err() {
            assert!(sent.is_empty());
            continue;
        }
        let (again, error) = decode(ClientCodec::new(), &sent, usize::MAX);
        assert!(error.is_none() && again.len() == 1, "{error:?}");
        assert_eq!((again[0].status(), again[0].body()), (response.status(), response.body()));
    }
});
