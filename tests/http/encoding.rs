//! What the encoders write, and what they refuse to.

use std::fmt::Debug;

use bytes::BytesMut;
use tokio_util::codec::Encoder;
use wiregram::http::{ClientCodec, Fields, Part, Request, Response, ServerCodec, Version};
use wiregram::{Error, ErrorKind, Profile};

use crate::support::{GET, decode, encode, post, server, server_after};

const HEAD: &str = "HEAD / HTTP/1.1\r\nHost: a\r\n\r\n";
const OLD: &str = "GET / HTTP/1.0\r\n\r\n";
const CONNECT: &str = "CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n";

/// The rule that is blamed. Neither the buffer nor the codec may change.
#[track_caller]
fn blamed<I: Debug, E: Encoder<I, Error = Error> + Debug>(codec: &mut E, item: I) -> String {
    let (mut buffer, before, shown) =
        (BytesMut::from("earlier"), format!("{codec:?}"), format!("{item:?}"));
    let error = codec.encode(item, &mut buffer).expect_err(&shown);
    assert_eq!((error.kind(), &buffer[..]), (ErrorKind::Invalid, &b"earlier"[..]));
    assert_eq!(format!("{codec:?}"), before);
    error.rule().unwrap().to_owned()
}

fn request(method: &str, target: &str) -> Request {
    Request::new(method, target).with_header("Host", "a")
}

fn ok() -> Response {
    Response::new(200)
}

#[test]
fn text_never_becomes_syntax() {
    let (server, client) = (&mut ServerCodec::new(), &mut ClientCodec::new());
    for text in ["\r", "\n", "\0", "a\r\n", "\r\nA: b", "a\r\n b", "a\r\n\r\n", "a\x7f"] {
        assert_eq!(blamed(server, ok().with_header("X", text)), "X");
        assert_eq!(blamed(server, ok().with_trailer("X", text)), "X");
        assert_eq!(blamed(server, ok().with_reason(text)), "reason-phrase");
    }
    for name in ["", "A:", "A:b", "A b", " A", "A: b\r\nC", "\r\nA", "é"] {
        assert_eq!(blamed(server, ok().with_header(name, "v")), "field-name");
        assert_eq!(blamed(client, request("PUT", "/").with_trailer(name, "v")), "field-name");
    }
    for (method, target) in [
        ("", "/"),
        ("G T", "/"),
        ("\r\nGET", "/"),
        ("GET / HTTP/1.1\r\nA:", "/"),
        ("GET", ""),
        ("GET", "/a b"),
        ("GET", "/ HTTP/1.1\r\nA:"),
    ] {
        assert_eq!(blamed(client, request(method, target)), "request-line");
    }
}

#[test]
fn a_request_obeys_the_rules_that_a_server_applies() {
    let client = &mut ClientCodec::new();
    assert_eq!(blamed(client, Request::new("GET", "/")), "Host");
    assert_eq!(blamed(client, Request::new("GET", "/").with_header("Host", "a b")), "Host");
    assert_eq!(blamed(client, request("GET", "/").with_header("host", "a")), "Host");
    assert_eq!(blamed(client, request("GET", "*")), "request-target");
    assert_eq!(blamed(client, request("CONNECT", "a:1").with_body("x")), "Content-Length");
    assert_eq!(
        blamed(client, request("PUT", "/").with_header("Transfer-Encoding", "gzip")),
        "Transfer-Encoding"
    );
}

#[test]
fn fields_cannot_contradict_the_body() {
    let (server, counted) =
        (&mut ServerCodec::new(), |length| ok().with_header("Content-Length", length));
    for length in ["1", "3", "two", "2, 3"] {
        assert_eq!(blamed(server, counted(length).with_body("ab")), "Content-Length");
        assert_eq!(
            blamed(&mut server_after(HEAD), counted(length).with_body("ab")),
            "Content-Length"
        );
    }
    assert_eq!(
        blamed(server, counted("0").with_header("Transfer-Encoding", "chunked")),
        "Transfer-Encoding"
    );
    assert_eq!(blamed(server, counted("0").with_trailer("A", "b")), "trailer-section");
    assert_eq!(blamed(server, ok().with_trailer("Content-Length", "0")), "Content-Length");
    for status in [100, 204, 304] {
        assert_eq!(blamed(server, Response::new(status).with_body("x")), "Content-Length");
    }
    assert_eq!(
        blamed(server, Response::new(204).with_header("Transfer-Encoding", "chunked")),
        "Transfer-Encoding"
    );
}

#[test]
fn a_status_must_suit_the_request() {
    for (asked, status) in [(GET, 99), (GET, 1000), (GET, 101), (OLD, 100)] {
        assert_eq!(blamed(&mut server_after(asked), Response::new(status)), "status-code");
    }
}

#[test]
fn a_response_is_framed_for_its_request() {
    let chunked = || ok().with_header("Transfer-Encoding", "chunked").with_body("ab");
    for (asked, response, after_line) in [
        (GET, ok(), "Content-Length: 0\r\n\r\n"),
        (
            GET,
            ok().with_header("content-length", "2,2").with_body("ab"),
            "Content-Length: 2\r\n\r\nab",
        ),
        (GET, chunked(), "Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n"),
        (GET, ok().with_trailer("A", "b"), "Transfer-Encoding: chunked\r\n\r\n0\r\nA: b\r\n\r\n"),
        (
            GET,
            ok().with_header("Transfer-Encoding", "gzip").with_body("z"),
            "Transfer-Encoding: gzip\r\nConnection: close\r\n\r\nz",
        ),
        (GET, Response::new(204).with_header("Content-Length", "0"), "\r\n"),
        (GET, Response::new(304), "\r\n"),
        (GET, Response::new(304).with_header("Content-Length", "9"), "Content-Length: 9\r\n\r\n"),
        (HEAD, ok(), "\r\n"),
        (HEAD, ok().with_body("ab"), "Content-Length: 2\r\n\r\n"),
        (HEAD, ok().with_header("Content-Length", "9"), "Content-Length: 9\r\n\r\n"),
        (HEAD, chunked(), "Transfer-Encoding: chunked\r\n\r\n"),
        (OLD, chunked(), "Content-Length: 2\r\n\r\nab"),
        (CONNECT, ok(), "\r\n"),
        (CONNECT, Response::new(403), "Content-Length: 0\r\n\r\n"),
    ] {
        let line =
            format!("HTTP/1.1 {} {}\r\n", response.status(), response.reason().escape_ascii());
        assert_eq!(encode(&mut server_after(asked), [response]), line + after_line);
    }
}

#[test]
fn a_refused_head_request_is_answered_without_a_body() {
    let mut codec = ServerCodec::new();
    let mut read = BytesMut::from("HEAD / HTTP/1.1\r\nHost: a\r\nContent-Length: 99999999\r\n\r\n");
    let refusal = tokio_util::codec::Decoder::decode(&mut codec, &mut read).unwrap_err();
    let sent = encode(&mut codec, [Response::new(refusal.status().unwrap()).with_body("why")]);
    assert_eq!(sent, "HTTP/1.1 413 Content Too Large\r\nContent-Length: 3\r\n\r\n");
    assert!(codec.must_close());
}

#[test]
fn a_request_has_a_length_when_a_body_is_given_or_expected() {
    for (request, fields) in [
        (request("GET", "/"), "\r\n"),
        (request("GET", "/").with_body("ab"), "Content-Length: 2\r\n\r\nab"),
        (request("PUT", "/"), "Content-Length: 0\r\n\r\n"),
    ] {
        let wanted = format!("{} / HTTP/1.1\r\nHost: a\r\n{fields}", request.method());
        assert_eq!(encode(&mut ClientCodec::new(), [request]), wanted);
    }
}

#[test]
fn parts_come_in_order_and_add_up() {
    let (codec, data) =
        (&mut ServerCodec::new().streaming(), |text: &'static str| Part::Data(text.into()));
    assert_eq!(blamed(codec, data("a")), "message-body");
    assert_eq!(blamed(codec, Part::Head(ok().with_trailer("A", "b"))), "response-head");
    encode(
        codec,
        [
            Part::Head(Response::new(100)),
            Part::Head(ok().with_header("Content-Length", "2")),
            data("a"),
        ],
    );
    assert_eq!(blamed(codec, data("bc")), "Content-Length");
    assert_eq!(blamed(codec, Part::end()), "Content-Length");
    assert_eq!(blamed(codec, Part::Head(ok())), "response-head");
    assert_eq!(encode(codec, [data("b"), Part::end()]), "b");

    encode(codec, [Part::Head(ok())]);
    let end = Part::End(Fields::from_iter([("A", "b")]));
    assert_eq!(
        encode(codec, [data(""), data("0123456789a"), end]),
        "b\r\n0123456789a\r\n0\r\nA: b\r\n\r\n"
    );
}

#[test]
fn a_stream_to_an_old_client_ends_with_the_connection() {
    let codec = &mut server_after(OLD).streaming();
    let sent = encode(codec, [Part::Head(ok()), Part::Data("ab".into()), Part::end()]);
    assert_eq!(sent, "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nab");
    assert!(codec.get_ref().must_close());
    assert_eq!(blamed(codec, Part::Head(ok())), "response-head");
    let upload = Part::Head(request("PUT", "/").with_version(Version::HTTP_10));
    assert_eq!(blamed(&mut ClientCodec::new().streaming(), upload), "Content-Length");
}

#[test]
fn a_proxy_passes_on_the_strict_form() {
    let fields = "Connection: x-hop, Content-Length, host\nX-Hop: 1\nTE: trailers\nA:b\n c\nContent-Length: 2";
    let mut request =
        decode(server(Profile::Lenient), post(fields, "ab")).one().with_target("/inner");
    request.headers_mut().remove_hop_by_hop();
    let sent = encode(&mut ClientCodec::new(), [request.with_header("Via", "1.1 p")]);
    assert_eq!(
        sent,
        "POST /inner HTTP/1.1\r\nHost: a\r\nA: b c\r\nContent-Length: 2\r\nVia: 1.1 p\r\n\r\nab"
    );
}
