//! IRC beside ircv3_parse.

use std::hint::black_box;

use bytes::{Bytes, BytesMut};
use wiregram::irc::{Codec, Message};

use crate::row::Row;
use crate::support::capture;

fn with_ircv3_parse(
    buffer: &mut BytesMut,
    then: impl Fn(ircv3_parse::Message<'_>),
) -> Option<Bytes> {
    let end = memchr::memchr(b'\n', buffer)?;
    let line = buffer.split_to(end + 1).freeze();
    then(ircv3_parse::parse(str::from_utf8(&line).unwrap()).unwrap());
    Some(line)
}

fn read_their_fields(message: ircv3_parse::Message<'_>) {
    for tag in message.tags().iter().flat_map(|tags| tags.iter()) {
        black_box(tag);
    }
    black_box((
        message.source().map(|source| (source.name, source.user, source.host)),
        message.command(),
    ));
    let params = message.params();
    for param in params.middles.iter().chain(params.trailing.raw()) {
        black_box(param);
    }
}

fn read_our_fields(message: Message) {
    for tag in message.tags() {
        black_box(tag);
    }
    black_box((
        message.source().map(|source| (source.name(), source.user(), source.host())),
        message.command(),
    ));
    for param in message.params() {
        black_box(param);
    }
}

pub fn rows() -> Vec<Row> {
    let pair = |name: &str| {
        let row = |suffix| {
            Row::new(format!("IRC {name}{suffix}"), capture(&format!("irc/bench-{name}.bin")))
        };
        let keep = |message: ircv3_parse::Message<'_>| _ = black_box(&message);
        [
            (row("").target(0.65).ours(Codec::default, |line| assert!(black_box(&line).is_ok())))
                .peer("ircv3_parse", move |buffer| with_ircv3_parse(buffer, keep)),
            (row(", every field read")
                .target(0.8)
                .ours(Codec::default, |line| read_our_fields(line.unwrap())))
            .peer("ircv3_parse", |buffer| with_ircv3_parse(buffer, read_their_fields)),
        ]
    };
    ["chat", "tags"].into_iter().flat_map(pair).collect()
}
