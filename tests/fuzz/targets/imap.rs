//! Whatever is decoded can be read, and if it can be encoded, it comes back as one equal message.
#![no_main]

use bytes::BytesMut;
use tokio_util::codec::Encoder;
use wiregram::imap::{ClientCodec, FromClient, FromServer, LiteralMode, ServerCodec};
use wiregram_fuzz::{choices, decode, profile};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (choices, input) = choices(data);
    for item in decode(ServerCodec::new().with_profile(profile(choices)), input, usize::MAX).0 {
        drop(format!("{item:?}"));
        let FromClient::Command(frame) = item else { continue };
        let (mut client, mut sent) = (ClientCodec::new(), BytesMut::new());
        client.set_literal_mode(LiteralMode::Plus);
        if client.encode(frame.command(), &mut sent).is_err() {
            assert!(sent.is_empty());
            continue;
        }
        let (again, _) = decode(ServerCodec::new(), &sent, usize::MAX);
        assert!(
            matches!(&again[..], [FromClient::Command(same)] if same.command() == frame.command()),
            "{sent:?}"
        );
    }
    for item in decode(ClientCodec::new().with_profile(profile(choices)), input, usize::MAX).0 {
        drop(format!("{item:?}"));
        let FromServer::Response(frame) = item else { continue };
        let mut sent = BytesMut::new();
        if ServerCodec::new().encode(frame.response(), &mut sent).is_err() {
            assert!(sent.is_empty());
            continue;
        }
        let (again, _) = decode(ClientCodec::new(), &sent, usize::MAX);
        assert!(
            matches!(&again[..], [FromServer::Response(same)] if same.response() == frame.response()),
            "{sent:?}"
        );
    }
});
