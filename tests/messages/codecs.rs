//! Limits, recovery, streamed fields and changes of type.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures::TryStreamExt;
use tokio::io::AsyncWriteExt;
use tokio_util::codec::{Decoder, Encoder, Framed};
use wiregram::message::{Codec, Incoming, IncomingCodec, Streamed};
use wiregram::{Deadlines, ErrorKind, Limits, Message, Timed};

use crate::nesting::Value;
use crate::text::{Request, store};

#[derive(Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/upload.abnf", given = "boundary")]
struct Upload(Vec<Part>);

#[derive(Debug, PartialEq, Message)]
#[abnf(file = "tests/messages/grammars/upload.abnf")]
struct Part {
    name: String,
    content: Streamed,
}

fn decode_in_pieces<D: Decoder<Error = wiregram::Error>>(
    mut codec: D,
    wire: &[u8],
    size: usize,
) -> Vec<D::Item> {
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for piece in wire.chunks(size) {
        buffer.extend_from_slice(piece);
        items.extend(std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()));
    }
    items.extend(std::iter::from_fn(|| codec.decode_eof(&mut buffer).unwrap()));
    items
}

fn uploads() -> IncomingCodec<Upload> {
    let mut codec = Upload::codec().incoming();
    codec.set_given("boundary", "B");
    codec
}

#[test]
fn messages_are_the_same_however_they_arrive() {
    let wire = b"set k 7 2\r\nhi\r\nget a\r\nquit\r\n";
    for size in 1..=wire.len() {
        assert_eq!(
            decode_in_pieces(Request::codec(), wire, size),
            [store(b"k", b"hi"), Request::Get { keys: vec!["a".into()] }, Request::Quit]
        );
    }
}

#[test]
fn a_codec_decodes_one_type_and_encodes_any() {
    let (mut codec, mut buffer) = (Request::codec(), BytesMut::new());
    codec.encode(Value::Null, &mut buffer).unwrap();
    codec.encode(&Request::Quit, &mut buffer).unwrap();
    assert_eq!(buffer, "_\nquit\r\n");
}

#[test]
fn an_error_has_its_offset_in_the_stream_and_stays() {
    let (mut codec, mut buffer) =
        (Request::codec(), BytesMut::from("quit\r\nset k 9999999999 0\r\n\r\nquit\r\n"));
    assert_eq!(codec.decode(&mut buffer).unwrap(), Some(Request::Quit));
    for _ in 0..2 {
        assert_eq!(codec.decode(&mut buffer).unwrap_err().offset(), 12);
    }
}

#[test]
fn limits_hold() {
    let mut codec = Request::codec().with_limits(Limits::default().max_frame(100));
    assert_eq!(codec.decode(&mut "set k 0 999\r\n".into()).unwrap_err().kind(), ErrorKind::Limit);
    let mut codec = Value::codec().with_limits(Limits::default().max_depth(4));
    assert_eq!(
        codec.decode(&mut "*1\n".repeat(9).as_str().into()).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn recovery_goes_on_after_bad_syntax_and_bad_values() {
    let wire = b"quiz\r\nset k 9999999999 0\r\n\r\nquit\r\n";
    for size in 1..=wire.len() {
        let items = decode_in_pieces(Request::codec().incoming(), wire, size);
        let [Incoming::Refusal(syntax), Incoming::Refusal(value), Incoming::Message(Request::Quit)] =
            &items[..]
        else {
            panic!("{items:?}")
        };
        assert_eq!((syntax.offset(), value.offset()), (3, 12));
    }
}

#[test]
fn the_type_changes_in_mid_connection() {
    let (mut codec, mut buffer) = (Request::codec(), BytesMut::from("quit\r\n_\n?"));
    assert_eq!(codec.decode(&mut buffer).unwrap(), Some(Request::Quit));
    let mut codec = codec.switch::<Value>();
    assert_eq!(codec.decode(&mut buffer).unwrap(), Some(Value::Null));
    assert_eq!(codec.decode(&mut buffer).unwrap_err().offset(), 8);
}

#[test]
fn streamed_fields_come_as_pieces_after_a_typed_head() {
    let wire = b"--B\r\na\r\none\r\n--\r\n--B\r\nb\r\n\r\n--B--".repeat(2);
    for size in 1..=wire.len() {
        let mut seen = String::new();
        for item in decode_in_pieces(uploads(), &wire, size) {
            seen += &match item {
                Incoming::Head(head) => format!("[{}]", head.message::<Part>().unwrap().name),
                Incoming::Piece(piece) => String::from_utf8_lossy(&piece).into(),
                Incoming::Message(Upload(parts)) => format!(
                    "{:?}",
                    Vec::from_iter(parts.iter().map(|it| (&it.name, it.content.len())))
                ),
                other => panic!("{other:?}"),
            };
        }
        assert_eq!(seen, "[a]one\r\n--[b][(\"a\", 7), (\"b\", 0)]".repeat(2));
    }
}

#[test]
fn a_whole_message_can_be_streamed_or_buffered() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "line = *ALPHA LF")]
    struct Line(Streamed);
    crate::both_ways(Line(Bytes::from("abc\n").into()), "abc\n");
    assert_eq!(decode_in_pieces(Line::codec(), b"abc\n", 1), [Line(Bytes::from("abc\n").into())]);

    let codec = Line::codec().with_limits(Limits::default().max_frame(2)).incoming();
    let items = decode_in_pieces(codec, b"abc\n", 2);
    let [Incoming::Head(_), Incoming::Piece(one), Incoming::Piece(other), Incoming::Message(line)] =
        &items[..]
    else {
        panic!("{items:?}")
    };
    assert_eq!(
        (&one[..], &other[..], line.0.len(), line.0.buffered()),
        (&b"ab"[..], &b"c\n"[..], 4, None)
    );
    crate::refused(Line(line.0.clone()), "was streamed");
}

#[test]
fn a_field_that_cannot_be_streamed_is_reported_at_first_use() {
    #[derive(Debug, Message)]
    #[abnf(text = "s = data CRLF \".\"\ndata = *OCTET")]
    struct S {
        data: Streamed,
    }
    for error in
        [S::parse("\r\n.").unwrap_err(), S::codec().incoming().decode(&mut "a".into()).unwrap_err()]
    {
        assert!(error.to_string().contains("`data` cannot be streamed"), "{error}");
    }
}

#[test]
fn a_change_of_type_inside_a_streamed_message_is_an_error() {
    let (mut codec, mut buffer) = (uploads(), BytesMut::from("--B\r\na\r\nquit\r\n"));
    assert!(matches!(codec.decode(&mut buffer), Ok(Some(Incoming::Head(_)))));
    assert!(codec.switch::<Request>().decode(&mut "quit\r\nquit\r\n".into()).is_err());
}

#[tokio::test(start_paused = true)]
async fn deadlines_and_buffered_bytes_outlast_a_change_of_type() {
    let (ours, mut theirs) = tokio::io::duplex(64);
    theirs.write_all(b"quit\r\n_\n:1").await.unwrap();
    let deadlines = Deadlines::default().max_frame_time(Duration::from_secs(3));
    let mut peer = Timed::new(Framed::new(ours, Request::codec()), deadlines);
    assert_eq!(peer.try_next().await.unwrap(), Some(Request::Quit));
    let (mut peer, start) = (peer.map_codec(Codec::switch::<Value>), tokio::time::Instant::now());
    assert_eq!(peer.try_next().await.unwrap(), Some(Value::Null));
    assert_eq!(peer.try_next().await.unwrap_err().limit_name(), Some("max_frame_time"));
    assert_eq!(start.elapsed().as_secs(), 3);
}

#[test]
fn a_payload_that_holds_its_delimiter_is_refused() {
    let upload = |content: &'static str| {
        Upload(vec![Part { name: "a".into(), content: Bytes::from(content).into() }])
    };
    let (mut codec, mut buffer) = (uploads(), BytesMut::new());
    codec.encode(upload("x"), &mut buffer).unwrap();
    assert!(
        codec
            .encode(upload("x\r\n--B\r\nb\r\ny"), &mut buffer)
            .unwrap_err()
            .to_string()
            .contains("`content`")
    );
    assert_eq!(buffer, "--B\r\na\r\nx\r\n--B--");
    crate::refused(upload("x"), "`boundary` is missing");
}
