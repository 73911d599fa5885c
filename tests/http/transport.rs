//! The codecs under tokio, with scripted reads.

use std::io;
use std::time::Duration;

use futures::StreamExt;
use tokio_test::io::Builder;
use tokio_test::{assert_pending, assert_ready, task};
use tokio_util::codec::FramedRead;
use wiregram::ErrorKind;
use wiregram::http::{ClientCodec, ServerCodec};

use crate::support::{CHUNKED, GET, post};

#[tokio::test]
async fn split_reads_make_whole_requests() {
    let (input, mut script) =
        (format!("{CHUNKED}2\r\nab\r\n1\r\nc\r\n0\r\n\r\n{GET}"), Builder::new());
    input.as_bytes().chunks(5).for_each(|piece| _ = script.read(piece));
    let requests = FramedRead::new(script.build(), ServerCodec::new());
    assert_eq!(
        requests.map(|request| request.unwrap().into_body()).collect::<Vec<_>>().await,
        ["abc", ""]
    );
}

#[tokio::test(start_paused = true)]
async fn a_stall_loses_nothing_even_if_the_read_is_cancelled() {
    let (input, pause) = (post("Content-Length: 2", "ab"), Duration::from_secs(1));
    let (head, rest) = input.as_bytes().split_at(20);
    let (middle, last) = rest.split_at(rest.len() - 1);
    let socket = Builder::new().read(head).wait(pause).read(middle).wait(pause).read(last).build();
    let mut requests = FramedRead::new(socket, ServerCodec::new());
    for _ in 0..2 {
        assert_pending!(task::spawn(requests.next()).poll());
        tokio::time::sleep(pause * 2).await;
    }
    assert_eq!(assert_ready!(task::spawn(requests.next()).poll()).unwrap().unwrap().body(), "ab");
}

#[tokio::test]
async fn a_read_error_comes_after_the_requests_before_it() {
    let socket = Builder::new()
        .read(format!("{GET}GET /").as_bytes())
        .read_error(io::ErrorKind::ConnectionReset.into())
        .build();
    let items: Vec<_> = FramedRead::new(socket, ServerCodec::new()).collect().await;
    let [Ok(_), Err(error)] = &items[..] else { panic!("{items:?}") };
    assert_eq!(error.io().map(io::Error::kind), Some(io::ErrorKind::ConnectionReset));
}

#[tokio::test]
async fn the_end_of_input_in_a_body_is_not_silent() {
    let socket = Builder::new().read(format!("{GET}{CHUNKED}").as_bytes()).build();
    let items: Vec<_> = FramedRead::new(socket, ServerCodec::new()).collect().await;
    assert!(matches!(&items[..], [Ok(_), Err(error)] if error.kind() == ErrorKind::Truncated));
}

#[tokio::test]
async fn only_a_clean_close_completes_a_body_with_no_length() {
    let mut script = Builder::new();
    script.read(b"HTTP/1.1 200 OK\r\n\r\na").read(b"b");
    let items: Vec<_> = FramedRead::new(script.build(), ClientCodec::new()).collect().await;
    assert!(matches!(&items[..], [Ok(response)] if response.body() == "ab"));
    let socket = script.read_error(io::ErrorKind::ConnectionReset.into()).build();
    // The mock wants to own the error alone.
    drop(script);
    let items: Vec<_> = FramedRead::new(socket, ClientCodec::new()).collect().await;
    assert!(matches!(&items[..], [Err(error)] if error.kind() == ErrorKind::Io));
}
