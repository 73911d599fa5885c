//! RFC 9112 for a server, section by section.

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::http::{Fields, Request, ServerCodec, TargetForm, Version};
use wiregram::{ErrorKind, Profile};

use crate::support::{CHUNKED, GET, PROFILES, decode, post, server};

const HELLO: &str = "5\r\nhello\r\n0\r\n\r\n";

#[track_caller]
fn accepted(input: &str) -> Request {
    let [strict, lenient] = PROFILES.map(|profile| decode(server(profile), input).one());
    assert_eq!(strict, lenient);
    strict
}

/// In both profiles. An empty `rule` stands for any.
#[track_caller]
fn assert_refused(input: &str, rule: &str, status: u16) {
    for profile in PROFILES {
        let outcome = decode(server(profile), input);
        assert_eq!(outcome.items, [], "{input:?}");
        let refusal = outcome.refused();
        assert_ne!(refusal.kind, ErrorKind::Truncated, "{input:?}");
        assert_eq!(refusal.status, Some(status), "{input:?}");
        assert!(
            !refusal.rule.is_empty() && (rule.is_empty() || refusal.rule == rule),
            "{input:?}: {refusal:?}"
        );
    }
}

fn line(start: &str) -> String {
    format!("{start} HTTP/1.1\r\nHost: fallback:1\r\n\r\n")
}

#[test]
fn empty_lines_between_requests_are_skipped() {
    assert_eq!(
        decode(ServerCodec::new(), format!("\r\n\r\n{GET}\r\n{GET}\r\n\r\n")).accepted().len(),
        2
    );
    assert_eq!(decode(server(Profile::Lenient), format!("\n\r\n{GET}\n")).accepted().len(), 1);
    assert_eq!(decode(ServerCodec::new(), format!("{GET}\r")).refused().kind, ErrorKind::Truncated);
    assert_refused(&format!(" {GET}"), "", 400);
    assert_refused(&format!("\r{GET}"), "", 400);
}

#[test]
fn a_refusal_reads_the_same_whether_or_not_empty_lines_came_in_its_read() {
    let refusal = |profile, input: &str, chunk: usize| {
        let (mut codec, mut buffer) = (server(profile), BytesMut::new());
        let mut reads = input.as_bytes().chunks(chunk);
        let refused = reads.find_map(|read| {
            buffer.extend_from_slice(read);
            codec.decode(&mut buffer).err()
        });
        refused.unwrap_or_else(|| codec.decode_eof(&mut buffer).unwrap_err()).to_string()
    };
    for input in ["\r\nz9 NOOP\r\n", "\r\n\r\nGET ?", "\r\n\r\n\rx", "\r\nGET a", "\r\n\0"] {
        for (profile, chunk) in PROFILES.into_iter().flat_map(|it| [(it, 1), (it, 2), (it, 4)]) {
            assert_eq!(refusal(profile, input, chunk), refusal(profile, input, input.len()));
        }
    }
}

#[test]
fn a_request_line_has_single_spaces() {
    for start in ["GET  /", "GET\t/", "GET / ", "GET /\x7f", "GET /\x0b", "GET ", "GET a", "GET ?a"]
    {
        assert_refused(&line(start), "", 400);
    }
    assert_refused("GET /\r\n\r\n", "", 400);
    assert_refused("GET / HTTP/1.1 \r\nHost: a\r\n\r\n", "", 400);
}

#[test]
fn only_the_major_version_has_to_be_known() {
    assert_eq!(accepted("GET / HTTP/1.0\r\n\r\n").version(), Version::HTTP_10);
    let later = accepted("GET / HTTP/1.9\r\nHost: a\r\n\r\n");
    assert_eq!((later.version().to_string().as_str(), later.keep_alive()), ("1.9", true));
    assert_refused("GET / HTTP/1.2\r\n\r\n", "Host", 400);
    assert_refused("GET / HTTP/0.9\r\n\r\n", "HTTP-version", 505);
    assert_refused("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "HTTP-version", 505);
}

#[test]
fn a_target_has_its_parts() {
    use TargetForm::{Absolute, Asterisk, Authority, Origin};
    let fallback = (Some("fallback"), Some(1));
    for (start, form, scheme, authority, path, query) in [
        ("GET //a/b?c?d#e", Origin, None, fallback, "//a/b", Some("c?d#e")),
        ("GET /?", Origin, None, fallback, "/", Some("")),
        ("GET /é%zz", Origin, None, fallback, "/é%zz", None),
        ("GET HTTP://h:81/p|?q", Absolute, Some("HTTP"), (Some("h"), Some(81)), "/p|", Some("q")),
        ("GET https://[::1]?q", Absolute, Some("https"), (Some("[::1]"), None), "", Some("q")),
        ("GET ftp://u:1@h:/", Absolute, Some("ftp"), (Some("h"), None), "/", None),
        ("GET urn:a:b", Absolute, Some("urn"), (None, None), "a:b", None),
        ("CONNECT 10.0.0.1:443", Authority, None, (Some("10.0.0.1"), Some(443)), "", None),
        ("CONNECT [::1]:1", Authority, None, (Some("[::1]"), Some(1)), "", None),
        ("OPTIONS *", Asterisk, None, fallback, "", None),
    ] {
        let request = accepted(&line(start));
        assert_eq!((request.target_form(), request.scheme()), (Some(form), scheme), "{start}");
        assert_eq!((request.host(), request.port()), authority, "{start}");
        assert_eq!((request.path(), request.query()), (path.as_bytes(), query.map(str::as_bytes)));
    }
}

#[test]
fn a_target_must_suit_its_method() {
    let connects = ["/", "*", "a:", ":1", "a:0", "a:65536", "http://a:1", "a:1/"];
    let others = [
        "GET *",
        "options *",
        "GET a:1",
        "connect a:1",
        "GET http:///a",
        "GET http:a",
        "GET https://u@a/",
    ];
    for start in connects
        .map(|target| format!("CONNECT {target}"))
        .into_iter()
        .chain(others.map(String::from))
    {
        assert_refused(&line(&start), "request-target", 400);
    }
    for start in
        ["CONNECT a", "CONNECT u@a:1", "GET http://a:b/", "GET http://a\\b/", "GET http://a#b"]
    {
        assert_refused(&line(start), "", 400);
    }
}

#[test]
fn there_is_one_valid_host() {
    let with = |host: &str| format!("GET / HTTP/1.1\r\nhOST:{host}\r\n\r\n");
    for host in ["", "a", "a:", "a_b.c:080", "%41", "[::]", "[1:2:3:4:5:6:1.2.3.4]:1", "[v1.x]"] {
        assert_eq!(
            accepted(&with(&format!("\t{host} "))).headers().get("Host"),
            Some(host.as_bytes())
        );
    }
    for host in
        ["a b", "a, b", "a/", "u@a", "a:b", "a:1:2", "::1", "[::1", "[1]", "[::1]x", "%4", "é"]
    {
        assert_refused(&with(host), "hOST", 400);
    }
    assert_refused(&with("a\r\n b"), "", 400);
    assert_refused("GET / HTTP/1.1\r\nHosts: a\r\nHos: a\r\n\r\n", "Host", 400);
    assert_refused("GET http://a/ HTTP/1.1\r\n\r\n", "Host", 400);
    let twice = "GET / HTTP/1.0\r\nHost: a\r\nhost: a\r\n\r\n";
    assert_refused(twice, "Host", 400);
    assert_eq!(
        decode(ServerCodec::new(), format!("{GET}{twice}")).refused().offset,
        GET.len() as u64 + 25
    );
}

#[test]
fn a_bad_byte_in_a_value_is_blamed_on_its_field() {
    for byte in (0..0x20u8).chain([0x7f]).filter(|byte| !b"\t\n\r".contains(byte)) {
        let input = post(&format!("X-Note: a{}", byte as char), "");
        assert_refused(&input, "X-Note", 400);
        assert_eq!(decode(ServerCodec::new(), &input).refused().offset, 35);
    }
}

#[test]
fn a_bad_name_is_not_blamed_on_the_field_before_it() {
    for name in ["", "(", "\0", "B ", "B("] {
        let line = format!("A: b\r\n{name}: c");
        for input in [post(&line, ""), format!("{CHUNKED}0\r\n{line}\r\n\r\n")] {
            for profile in PROFILES {
                assert_ne!(decode(server(profile), &input).refused().rule, "A", "{input:?}");
            }
        }
    }
    assert_eq!(decode(ServerCodec::new(), post("A: b\r\n c", "")).refused().rule, "A");
    assert_refused(&post("Content-Length : 5", "hello"), "Content-Length", 400);
    assert_refused(&post("A(: b", ""), "field-name", 400);
}

#[test]
fn equal_lengths_are_one_length() {
    for lines in ["Content-Length: 5, 5", "Content-Length: 5\r\ncontent-length:\t005 ,5"] {
        assert_eq!(accepted(&post(lines, "hello")).body(), "hello");
    }
    let padded = format!("Content-Length: {}5", "0".repeat(40));
    assert_eq!(accepted(&post(&padded, "hello")).body(), "hello");
    for value in ["5,", ",5", "5,,5", "5;a", "\"5\"", "5.0", "5e0", "5, 6", "18446744073709551616"]
    {
        assert_refused(&post(&format!("Content-Length: {value}"), "hello"), "Content-Length", 400);
    }
}

#[test]
fn codings_end_in_one_plain_chunked() {
    let with = |value: &str| post(&format!("Transfer-Encoding: {value}"), HELLO);
    for value in
        ["chunked\t", ", chunked ,", "GZIP , chunked", "deflate\r\nTransfer-Encoding: chunked"]
    {
        assert_eq!(accepted(&with(value)).body(), "hello");
    }
    for value in [
        "",
        ",",
        "gzip",
        "\"chunked\"",
        "chunked;a=b",
        "chunked;",
        "gzip;a=b, chunked",
        "gzip chunked",
        "chunked, identity",
        "chunked\u{a0}",
        "x;a=\", chunked\"",
        "chunked\r\nTransfer-Encoding: chunked",
        "chunked\r\nTransfer-Encoding:",
        "chunked, gzip, chunked",
    ] {
        assert_refused(&with(value), "Transfer-Encoding", 400);
    }
    for value in ["identity, chunked", "x;a=\"chunked,\", chunked"] {
        assert_refused(&with(value), "Transfer-Encoding", 501);
    }
}

#[test]
fn framing_is_never_ambiguous() {
    assert_refused(
        &post("Content-Length: 0\r\nTransfer-Encoding: chunked", HELLO),
        "Transfer-Encoding",
        400,
    );
    assert_refused(
        &post("Transfer-Encoding: chunked\r\nContent-Length: 0", HELLO),
        "Content-Length",
        400,
    );
    let connect = |field: &str| format!("CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n{field}\r\n\r\n");
    assert_eq!(accepted(&connect("Content-Length: 0")).method(), "CONNECT");
    assert_refused(&connect("Content-Length: 1"), "Content-Length", 400);
    assert_refused(&connect("Transfer-Encoding: chunked"), "Transfer-Encoding", 400);
    for lines in ["Content_Length: 5", "Content-Lengths: 5", "Transfer_Encoding: chunked"] {
        assert_eq!(accepted(&post(lines, "")).body(), "");
    }
}

#[test]
fn framing_fields_are_never_folded() {
    for lines in
        ["Content-Length:\r\n 5", "Content-Length: 5\r\n ", "Transfer-Encoding: gzip,\r\n\tchunked"]
    {
        assert_refused(&post(lines, HELLO), "", 400);
    }
    let hidden = decode(server(Profile::Lenient), post("A: b\r\n Content-Length: 5", "")).one();
    assert_eq!(hidden.headers().get("A"), Some(&b"b Content-Length: 5"[..]));
}

#[test]
fn folds_become_spaces_wherever_they_are() {
    let head =
        "POST /p HTTP/1.1\nA:\n\tb \r\n  c\n \nHost: h\nD: e\n f\nTransfer-Encoding: chunked\n\n";
    let request = decode(
        server(Profile::Lenient),
        format!("{head}1\r\nx\r\n0\r\nT: u\r\n v\r\nW: x\r\n\r\n"),
    )
    .one();
    let headers = [("A", "b c"), ("Host", "h"), ("D", "e f"), ("Transfer-Encoding", "chunked")];
    assert_eq!(request.headers(), &Fields::from_iter(headers));
    assert_eq!(request.trailers(), &Fields::from_iter([("T", "u v"), ("W", "x")]));
    assert_eq!(
        (request.method(), request.target(), &request.body()[..]),
        ("POST", &b"/p"[..], &b"x"[..])
    );
    let folded_trailer = format!("{CHUNKED}0\r\nT: u\r\n v\r\n\r\n");
    assert_eq!(decode(ServerCodec::new(), folded_trailer).refused().kind, ErrorKind::Syntax);
}

#[test]
fn every_line_of_a_chunked_body_ends_in_crlf() {
    let body = "1;a=\"b\"\r\nx\r\n1\r\ny\r\n0;c\r\nT: u\r\n\r\n";
    assert_eq!(accepted(&format!("{CHUNKED}{body}")).body(), "xy");
    for (at, _) in body.match_indices("\r\n") {
        for end in ["\n", "\r", "\r\r\n", "\n\r"] {
            assert_refused(
                &format!("{CHUNKED}{}{end}{}{GET}", &body[..at], &body[at + 2..]),
                "",
                400,
            );
        }
    }
}

#[test]
fn a_chunk_line_is_a_size_and_extensions() {
    for size in
        [" 5", "5 ", "5\t", "5;", "5;a=", "5;=b", "5;a=\"\n\"", "5;a=\"b", "5;a b", "5_0", "-0"]
    {
        assert_refused(&format!("{CHUNKED}{size}\r\nhello\r\n0\r\n\r\n"), "", 400);
    }
    assert_refused(&format!("{CHUNKED}10000000000000000\r\n"), "chunk-size", 400);
    assert_refused(&format!("{CHUNKED}ffffffffffffffff\r\n"), "chunk-size", 413);
    assert_eq!(accepted(&format!("{CHUNKED}{}{HELLO}", "0".repeat(40))).body(), "hello");
}

#[test]
fn trailers_never_affect_framing_or_routing() {
    let trailers =
        "Content-Length: 9\r\nTransfer-Encoding: x\r\nHost: b c\r\nConnection: close\r\n";
    let requests =
        decode(ServerCodec::new(), format!("{CHUNKED}0\r\n{trailers}\r\n{GET}")).accepted();
    let [first, _] = &requests[..] else { panic!("{requests:?}") };
    assert_eq!((first.trailers().len(), first.headers().len()), (4, 2));
    assert_eq!((first.host(), first.keep_alive()), (Some("a"), true));
}

#[test]
fn input_that_ends_inside_a_message_is_truncated_there() {
    for message in
        [post("Content-Length: 2", "ab"), format!("{CHUNKED}2;a\r\nab\r\n0\r\nT: u\r\n\r\n")]
    {
        for end in 1..message.len() {
            let outcome = decode(ServerCodec::new(), format!("{GET}{}", &message[..end]));
            assert_eq!(outcome.items.len(), 1);
            let refusal = outcome.refused();
            assert_eq!(
                (refusal.kind, refusal.offset),
                (ErrorKind::Truncated, (GET.len() + end) as u64)
            );
        }
    }
}

#[test]
fn secrets_stay_out_of_debug_output() {
    let shown =
        format!("{:?}", accepted(&post("authorization: s3cret\r\nCookie: s3cret\r\nA: b", "")));
    assert!(shown.contains("A: b") && !shown.contains("s3cret"), "{shown}");
}
