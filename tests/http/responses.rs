//! RFC 9112 for a client.

use wiregram::http::{ClientCodec, Request};
use wiregram::{ErrorKind, Profile};

use crate::support::{client, decode, encode};

const OK: &str = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";

#[test]
fn a_reason_is_kept_as_it_is() {
    for (line, reason) in
        [("200  a \r", " a "), ("200 \r", ""), ("200\r", ""), ("200", ""), ("200 é", "é")]
    {
        let codec = ClientCodec::new().with_profile(Profile::Lenient);
        let response = decode(codec, format!("HTTP/1.1 {line}\nA: b\n c\n\n")).one();
        assert_eq!((response.status(), response.reason()), (200, reason.as_bytes()));
    }
}

#[test]
fn a_response_without_a_body_ignores_its_framing_fields() {
    let fields = "Content-Length: x\r\nTransfer-Encoding: chunked\r\n\r\n";
    for (method, status) in [("HEAD", 200), ("HEAD", 404), ("GET", 204), ("GET", 304), ("GET", 199)]
    {
        let responses =
            decode(client(&[method, "GET"]), format!("HTTP/1.1 {status} \r\n{fields}{OK}"))
                .accepted();
        assert!(
            responses.iter().map(|response| response.body()).eq(["", "ok"]),
            "{method} {status}"
        );
    }
    assert_eq!(decode(client(&["head"]), OK).one().body(), "ok");
}

#[test]
fn a_body_with_no_length_ends_the_connection() {
    for fields in ["", "Transfer-Encoding: chunked, gzip\r\n", "Transfer-Encoding: x;a=b\r\n"] {
        let input = format!("HTTP/1.1 200 OK\r\nConnection: keep-alive\r\n{fields}\r\n{OK}");
        let response = decode(ClientCodec::new(), input).one();
        assert_eq!((&response.body()[..], response.keep_alive()), (OK.as_bytes(), false));
    }
    assert!(decode(ClientCodec::new(), OK).one().keep_alive());
}

#[test]
fn refusals_suggest_bad_gateway() {
    for (input, rule) in [
        ("HTTP/2.0 200 OK\r\n\r\n", "HTTP-version"),
        ("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked, chunked\r\n\r\n", "Transfer-Encoding"),
        (
            "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip\r\nContent-Length: 1\r\n\r\n",
            "Content-Length",
        ),
        ("HTTP/1.1 200 OK\r\nServer: \0\r\n\r\n", "Server"),
        ("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n", "Content-Length"),
    ] {
        let refusal = decode(ClientCodec::new(), input).refused();
        assert_eq!((refusal.rule.as_str(), refusal.status), (rule, Some(502)));
    }
    assert_eq!(decode(ClientCodec::new(), format!("\r\n{OK}")).refused().kind, ErrorKind::Syntax);
}

fn after_sending(methods: &[&str]) -> ClientCodec {
    let mut codec = ClientCodec::new();
    encode(
        &mut codec,
        methods.iter().map(|method| Request::new(method, "/").with_header("Host", "a")),
    );
    codec
}

#[test]
fn the_client_remembers_what_it_sent() {
    let (codec, head) = (after_sending(&["GET", "HEAD", "HEAD", "POST"]), &OK[..OK.len() - 2]);
    assert_eq!(codec.unanswered(), 4);
    let responses = decode(codec, format!("{OK}HTTP/1.1 100 \r\n\r\n{head}{head}{OK}")).accepted();
    assert!(responses.iter().map(|response| response.body()).eq(["ok", "", "", "", "ok"]));
}

#[test]
fn a_response_that_was_not_asked_for_is_refused() {
    let outcome = decode(after_sending(&["GET"]), OK.repeat(2));
    assert_eq!(outcome.items.len(), 1);
    assert_eq!(outcome.refused().offset, OK.len() as u64);
    assert_eq!(decode(after_sending(&["GET"]), "HTTP/1.1 101 \r\n\r\n").refused().rule, "Upgrade");
}
