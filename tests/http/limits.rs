//! Each limit: what just fits, and where one more is refused. `decode` tries several chunkings.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::http::{ClientCodec, Limits, Response, ServerCodec};
use wiregram::{ErrorKind, Profile};

use crate::support::{CHUNKED, GET, Refusal, decode, feed, join, post};

fn limited(change: impl FnOnce(Limits) -> Limits) -> ServerCodec {
    ServerCodec::new().with_limits(change(Limits::default()))
}

/// Also checks that the refusal needs no more than `slack` bytes past its offset.
#[track_caller]
fn assert_limit(
    codec: &ServerCodec,
    input: &str,
    name: &str,
    status: u16,
    offset: usize,
    slack: usize,
) -> Refusal {
    let refusal = decode(codec.clone(), input).refused();
    let found = (refusal.kind, refusal.limit, refusal.status, refusal.offset);
    assert_eq!(found, (ErrorKind::Limit, Some(name), Some(status), offset as u64), "{input:?}");
    assert_eq!(decode(codec.clone(), &input[..offset + slack]).refused(), refusal);
    refusal
}

#[test]
fn a_long_head_suggests_a_status_by_where_it_is_cut() {
    let (codec, long) = (limited(|limits| limits.max_head(GET.len())), "a".repeat(40));
    assert_eq!(decode(codec.clone(), GET.repeat(3)).accepted().len(), 3);
    for (input, rule, status) in [
        ("\r\n".repeat(40), "empty-lines", 400),
        (long.clone(), "method", 501),
        (format!("GET /{long}"), "request-target", 414),
        (format!("GET / HTTP/1.1\r\nX: {long}"), "X", 431),
        (format!("GET / HTTP/1.1\r\n{long}"), "request-head", 431),
        (format!("\r\n{GET}"), "request-head", 431),
    ] {
        let refusal =
            assert_limit(&codec, &format!("{GET}{input}"), "max_head", status, 2 * GET.len(), 1);
        assert_eq!(refusal.rule, rule);
    }
}

#[test]
fn one_field_too_many_is_refused_at_its_colon() {
    let codec = limited(|limits| limits.max_fields(2).max_head(80));
    assert_eq!(decode(codec.clone(), post("A: b", "")).one().headers().len(), 2);
    // Whatever else is wrong further on.
    for rest in ["c\r\n\r\n", "c\0", &"c".repeat(80)] {
        assert_limit(
            &codec,
            &format!("POST / HTTP/1.1\r\nHost: a\r\nA: b\r\nB: {rest}"),
            "max_fields",
            431,
            33,
            1,
        );
    }
    let trailers = format!("{CHUNKED}0\r\nA:\r\nB:\r\nC:\r\n\r\n");
    assert_limit(&codec, &trailers, "max_fields", 431, CHUNKED.len() + 12, 1);
    let folded = decode(codec.with_profile(Profile::Lenient), post("A: b\r\n c", "")).refused();
    assert_eq!(folded.limit, Some("max_fields"));
}

#[test]
fn a_declared_body_is_refused_before_it_arrives() {
    let codec = limited(|limits| limits.max_body(5));
    assert_eq!(
        decode(codec.clone(), post("Content-Length: 5", "hello").repeat(2)).accepted().len(),
        2
    );
    let input = post("Content-Length: 6", "hello!");
    assert_eq!(
        assert_limit(&codec, &input, "max_body", 413, input.len() - 6, 0).rule,
        "Content-Length"
    );
    assert_eq!(
        decode(codec.clone(), format!("{CHUNKED}2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n")).one().body(),
        "hello"
    );
    let input = format!("{CHUNKED}2\r\nhe\r\n4\r\nllo!\r\n0\r\n\r\n");
    assert_limit(&codec, &input, "max_body", 413, CHUNKED.len() + 10, 0);
    assert_eq!(join(feed(codec.clone().streaming(), [input.as_bytes()])).one().body(), "hello!");

    let expecting =
        decode(codec.continuing(), post("Expect: 100-continue\r\nContent-Length: 6", ""));
    assert_eq!((expecting.items.len(), expecting.refused().status), (0, Some(413)));
}

#[test]
fn a_body_with_no_length_is_refused_at_the_limit() {
    let (codec, head) =
        (ClientCodec::new().with_limits(Limits::default().max_body(5)), "HTTP/1.0 200 \r\n\r\n");
    assert_eq!(decode(codec.clone(), format!("{head}hello")).one().body(), "hello");
    let refusal = decode(codec, format!("{head}hello, world")).refused();
    assert_eq!((refusal.limit, refusal.offset), (Some("max_body"), head.len() as u64 + 5));
}

#[test]
fn trailers_have_their_own_limit() {
    let codec = limited(|limits| limits.max_trailers(8));
    assert_eq!(
        decode(codec.clone(), format!("{CHUNKED}0\r\nA: b\r\n\r\n{GET}")).accepted().len(),
        2
    );
    assert_limit(
        &codec,
        &format!("{CHUNKED}0\r\nA: bc\r\n\r\n"),
        "max_trailers",
        431,
        CHUNKED.len() + 11,
        1,
    );
}

#[test]
fn chunk_extensions_are_counted_over_the_message() {
    let (codec, name) = (limited(|limits| limits.max_chunk_extensions(10)), "max_chunk_extensions");
    let fits = format!("{CHUNKED}0;123456789\r\n\r\n");
    assert_eq!(decode(codec.clone(), fits.repeat(2)).accepted().len(), 2);
    assert_limit(
        &codec,
        &format!("{CHUNKED}0;1234567890\r\n\r\n"),
        name,
        413,
        CHUNKED.len() + 11,
        3,
    );
    for endless in [format!("1;{}", "a".repeat(99)), "0".repeat(99)] {
        assert_limit(&codec, &format!("{CHUNKED}{endless}"), name, 413, CHUNKED.len() + 30, 1);
    }
    let padded = format!("{CHUNKED}{}0\r\n\r\n", "1;abc\r\nx\r\n".repeat(9));
    assert_limit(&codec, &padded, name, 413, CHUNKED.len() + 32, 5);
    let signed = format!("{CHUNKED}{}0\r\n\r\n", "4;abc\r\nwxyz\r\n".repeat(99));
    assert_eq!(decode(codec, signed).one().body().len(), 396);
}

#[test]
fn requests_past_the_pipeline_limit_are_read_but_not_answered() {
    let mut codec = limited(|limits| limits.max_pipeline(1));
    let mut read =
        BytesMut::from(format!("{GET}{GET}{}{GET}{GET}", GET.replace("GET", "HEAD")).as_str());
    assert_eq!(std::iter::from_fn(|| codec.decode(&mut read).unwrap()).count(), 5);
    let mut answer = || codec.encode(Response::new(200), &mut BytesMut::new()).err()?.limit_name();
    assert_eq!([answer(), answer(), answer(), answer()], [None, None, None, Some("max_pipeline")]);
}

#[test]
fn the_defaults_are_as_documented() {
    let limit =
        |input: String| feed(ServerCodec::new(), input.as_bytes().chunks(4096)).refusal?.limit;
    let sized = |bytes: usize| post(&format!("A:{}", "a".repeat(bytes - post("A:", "").len())), "");
    assert_eq!([limit(sized(65536)), limit(sized(65537))], [None, Some("max_head")]);
    let fields = |count: usize| post(&vec!["A:"; count - 1].join("\r\n"), "");
    assert_eq!([limit(fields(256)), limit(fields(257))], [None, Some("max_fields")]);
    let declared = |bytes: usize| post(&format!("Content-Length: {bytes}"), "");
    assert_eq!(
        [limit(declared(16 << 20)), limit(declared((16 << 20) + 1))],
        [None, Some("max_body")]
    );
}

#[test]
fn limits_can_be_lifted() {
    let all = usize::MAX;
    let codec = limited(|limits| {
        limits
            .max_head(all)
            .max_fields(all)
            .max_trailers(all)
            .max_chunk_extensions(all)
            .max_body(all)
    });
    let long = "a".repeat(100_000);
    let input = post(
        &format!("A: {long}\r\nTransfer-Encoding: chunked"),
        &format!("0;{long}\r\nB: {long}\r\n\r\n"),
    );
    let request = feed(codec, [input.as_bytes()]).one();
    assert_eq!(
        [request.headers().get("a"), request.trailers().get("b")],
        [Some(long.as_bytes()); 2]
    );
}

#[test]
fn limits_change_on_a_live_connection() {
    use tokio_util::codec::Decoder;

    let request = "PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nhi";
    let mut codec = ServerCodec::new().continuing();
    assert!(codec.decode(&mut request.into()).unwrap().is_some());
    codec.set_limits(Limits::default().max_body(1));
    assert_eq!(codec.decode(&mut request.into()).unwrap_err().limit_name(), Some("max_body"));
}
