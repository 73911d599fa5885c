//! The built-in encoders: HTTP beside `put_slice`, IRC beside irc-proto, and IMAP beside imap-codec.

use std::hint::black_box;

use bytes::{BufMut, BytesMut};
use imap_codec::ResponseCodec;
use imap_codec::decode::Decoder as _;
use imap_codec::encode::Encoder as _;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::{http, imap, irc};

use crate::row::{Row, Side};
use crate::support::{capture, decode_all, timed};

/// Adds a side that writes the messages of the row's input. Peers may spell them in other ways, so a
/// `D` only counts them. `messages` is not timed.
fn writing<D: Decoder + Default, T>(
    mut row: Row,
    name: &'static str,
    messages: impl Fn() -> Vec<T> + 'static,
    mut put: impl FnMut(T, &mut BytesMut) + 'static,
) -> Row {
    let mut buffer = BytesMut::new();
    messages().into_iter().for_each(|message| put(message, &mut buffer));
    let count = |bytes: &[u8]| decode_all(&mut D::default(), bytes, usize::MAX);
    row.messages = messages().len();
    assert_eq!([count(&buffer), count(&row.input)], [row.messages; 2], "{name}: {}", row.name);
    let pass = move || {
        let mut messages = messages();
        buffer.clear();
        timed(|| messages.drain(..).for_each(|it| put(black_box(it), &mut buffer)))
    };
    row.sides.push(Side { name, pass: Box::new(pass) });
    row
}

/// They are kept for good, so that a side can borrow from them.
fn decoded<D: Decoder<Error = wiregram::Error>>(
    mut decoder: D,
    input: &[u8],
) -> &'static [D::Item] {
    let mut buffer = BytesMut::from(input);
    Vec::from_iter(std::iter::from_fn(|| decoder.decode(&mut buffer).unwrap())).leak()
}

fn put_head(request: http::Request, buffer: &mut BytesMut) {
    for part in [request.method().as_bytes(), b" ", request.target(), b" HTTP/1.1\r\n"] {
        buffer.put_slice(part);
    }
    for field in request.headers().iter() {
        for part in [field.name_bytes(), b": ", field.value(), b"\r\n"] {
            buffer.put_slice(part);
        }
    }
    buffer.put_slice(b"\r\n");
}

fn http_heads() -> Row {
    let request = |index: usize| {
        (http::Request::new("GET", format!("/items/{index}?view=full")))
            .with_header("Host", "www.example.org")
            .with_header("User-Agent", "Mozilla/5.0 (X11; Linux x86_64)")
            .with_header("Accept", "text/html,application/xml;q=0.9,*/*;q=0.8")
            .with_header("Accept-Encoding", "gzip, deflate")
            .with_header("Cookie", format!("id={index:016x}"))
    };
    let (requests, mut wire) = (move || Vec::from_iter((0..1000).map(request)), BytesMut::new());
    requests().into_iter().for_each(|request| put_head(request, &mut wire));
    // A client's codec remembers each request until it is answered.
    let ours = |request, out: &mut BytesMut| http::ClientCodec::new().encode(request, out).unwrap();
    let row = Row::new("HTTP request heads, encoding", wire.into());
    let row = writing::<http::ServerCodec, _>(row, "wiregram", requests, ours);
    writing::<http::ServerCodec, _>(row, "put_slice", requests, put_head)
}

fn irc_lines(name: &str) -> Row {
    let input = capture(&format!("irc/bench-{name}.bin"));
    let (mut codec, ours) = (irc::Codec::default(), decoded(irc::Codec::default(), &input));
    let lines = str::from_utf8(&input).unwrap().split_inclusive('\n');
    let theirs = &*Vec::from_iter(lines.map(|it| it.parse::<irc_proto::Message>().unwrap())).leak();
    let row = Row::new(format!("IRC {name}, encoding"), input);
    let messages = || ours.iter().map(|line| line.as_ref().unwrap()).collect();
    let row = writing::<irc::Codec, _>(row, "wiregram", messages, move |it, out| {
        codec.encode(it, out).unwrap()
    });
    // As its own codec does.
    writing::<irc::Codec, _>(
        row,
        "irc-proto",
        || theirs.iter().collect(),
        |it, out| out.put_slice(it.to_string().as_bytes()),
    )
}

fn imap_responses(name: &str) -> Row {
    let mut left = &*capture(&format!("imap/bench-{name}.bin")).leak();
    let row = Row::new(format!("IMAP {name}, encoding"), left.to_vec());
    let ours = decoded(imap::ClientCodec::default(), left).iter().map(|item| match item {
        imap::FromServer::Response(frame) => frame.response(),
        other => panic!("{other:?}"),
    });
    let (mut codec, ours) = (imap::ServerCodec::default(), &*Vec::from_iter(ours).leak());
    let theirs = std::iter::from_fn(|| {
        let (rest, response) = ResponseCodec::default().decode(left).ok()?;
        left = rest;
        Some(response)
    });
    let theirs = &*Vec::from_iter(theirs).leak();
    let messages = || ours.iter().collect();
    let row = writing::<imap::ClientCodec, _>(row, "wiregram", messages, move |it, out| {
        codec.encode(it, out).unwrap()
    });
    writing::<imap::ClientCodec, _>(
        row,
        "imap-codec",
        || theirs.iter().collect(),
        |it, out| out.put_slice(&ResponseCodec::default().encode(it).dump()),
    )
}

pub fn rows() -> Vec<Row> {
    let (irc, imap) = (["chat", "tags"].map(irc_lines), ["flags", "envelope"].map(imap_responses));
    [http_heads()].into_iter().chain(irc).chain(imap).collect()
}
