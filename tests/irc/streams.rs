//! The codec under tokio, with scripted reads.

use std::io;
use std::time::Duration;

use bytes::BytesMut;
use futures::{SinkExt, StreamExt};
use tokio_test::io::{Builder, Mock};
use tokio_util::codec::{Decoder, Framed, FramedRead};
use wiregram::irc::{Codec, Message};
use wiregram::{Deadlines, Error, ErrorKind, Profile, Timed};

use crate::support::codec;

fn describe(item: Result<Result<Message, Error>, Error>) -> String {
    match item {
        Ok(Ok(message)) => message.to_string(),
        Ok(Err(refusal)) => format!("{} at {}", refusal.kind(), refusal.offset()),
        Err(error) => format!("fatal {}", error.kind()),
    }
}

async fn read(script: Mock) -> Vec<String> {
    FramedRead::new(script, Codec::new()).map(describe).collect().await
}

#[tokio::test(start_paused = true)]
async fn lines_span_reads_and_stalls() {
    let mut script = Builder::new();
    script.read(b"A 1\r").wait(Duration::from_secs(1)).read(b"\nB \0").read(b"QUIT").read(b"\nC\n");
    assert_eq!(read(script.build()).await, ["A 1", "syntax at 7", "C"]);
}

#[tokio::test]
async fn an_end_inside_a_line_is_one_refusal() {
    assert_eq!(read(Builder::new().read(b"A\nB :c").build()).await, ["A", "fatal truncated"]);
    assert_eq!(read(Builder::new().read(b"A\nB \0c").build()).await, ["A", "syntax at 4"]);
}

#[tokio::test]
async fn a_failed_transport_loses_no_complete_line() {
    let mut script = Builder::new();
    script.read(b"A\nB").read_error(io::ErrorKind::ConnectionReset.into());
    let socket = script.build();
    drop(script);
    assert_eq!(read(socket).await, ["A", "fatal io"]);
}

#[test]
fn a_truncated_stream_stays_refused() {
    let (mut codec, mut buffer) = (Codec::new(), BytesMut::from("A"));
    assert!(codec.decode_eof(&mut buffer).is_err());
    buffer.extend_from_slice(b"\nB\n");
    assert_eq!(codec.decode(&mut buffer).unwrap_err().kind(), ErrorKind::Truncated);
}

#[tokio::test]
async fn a_refused_send_writes_nothing() {
    let mut peer = Framed::new(Builder::new().write(b"A\r\nC\r\n").build(), codec(Profile::Strict));
    peer.feed(Message::parse("A").unwrap()).await.unwrap();
    assert!(peer.feed(Message::new("B", ["x".repeat(600)]).unwrap()).await.is_err());
    peer.send(&Message::parse("C").unwrap()).await.unwrap();
}

#[test]
fn the_profile_can_change_with_a_line_under_way() {
    let (mut codec, mut buffer) = (Codec::new(), BytesMut::from("A\nB  c"));
    assert!(codec.decode(&mut buffer).unwrap().is_some());
    assert!(codec.decode(&mut buffer).unwrap().is_none());
    let item = codec.with_profile(Profile::Strict).decode(&mut buffer).transpose().unwrap();
    assert_eq!(describe(item), "syntax at 4");
}

#[tokio::test(start_paused = true)]
async fn only_an_unfinished_line_runs_the_frame_deadline() {
    for (input, deadline) in
        [("A\r\n\r\n", "max_idle_time"), ("\0\r\n", "max_idle_time"), ("A\r\nB", "max_frame_time")]
    {
        let (mut peer, socket) = tokio::io::duplex(1);
        let lines = Timed::new(FramedRead::new(socket, Codec::new()), Deadlines::default());
        let errors = lines.idle_when(wiregram::irc::Codec::is_idle).filter_map(async |it| it.err());
        let (_, errors) = tokio::join!(
            tokio::io::AsyncWriteExt::write_all(&mut peer, input.as_bytes()),
            errors.map(|error| error.limit_name()).collect::<Vec<_>>()
        );
        assert_eq!(errors, [Some(deadline)], "{input:?}");
    }
}

#[test]
fn a_buffer_that_is_replaced_in_mid_line_causes_no_panic() {
    let (mut rng, mut messages) = (fastrand::Rng::with_seed(1), 0);
    for line in ["@a=b\\s;c :n!u@h PRIVMSG x :y z\r\n", "\r\r\nA\r\n", "A \0 b\r\nC\r\n"] {
        for (cut, round) in (1..line.len()).flat_map(|cut| (0..200).map(move |round| (cut, round)))
        {
            let (mut codec, mut buffer) = (Codec::new(), BytesMut::from(&line[..cut]));
            while let Ok(Some(_)) = codec.decode(&mut buffer) {}
            let len = if round % 2 == 0 { buffer.len() } else { rng.usize(..=buffer.len()) };
            buffer = (0..len).map(|_| *rng.choice(b"\r\n :@;\\a\xff").unwrap()).collect();
            buffer.extend_from_slice(&line.as_bytes()[cut..]);
            while let Ok(Some(item)) = codec.decode_eof(&mut buffer) {
                let Ok(message) = item else { continue };
                let fields = (message.source(), message.tags().count(), message.numeric());
                messages += usize::from(!format!("{message} {fields:?}").is_empty());
            }
        }
    }
    assert!(messages > 1000);
}

#[tokio::test]
async fn doubled_crs_end_a_line_in_the_lenient_profile_only() {
    let input = b"A :b\r\r\n\r\r\nC d\r\r\r\nE\r\rF\n";
    assert_eq!(read(Builder::new().read(input).build()).await, ["A :b", "C d", "syntax at 20"]);
    assert!(codec(Profile::Strict).decode(&mut input[..].into()).unwrap().unwrap().is_err());
}
