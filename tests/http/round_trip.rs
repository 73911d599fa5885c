//! Seeded properties: what is encoded is decoded as the same message.

use bytes::BytesMut;
use fastrand::Rng;
use tokio_util::codec::Encoder;
use wiregram::http::{ClientCodec, Fields, Part, Request, Response, ServerCodec};

use crate::support::{Whole, captures, encode, feed, join};

const TOKEN: &[u8] = b"abcXYZ019-_.!~";
const VALUE: &[u8] = b"ab \t:,;\"\\\x80\xff";
const HOSTILE: &[u8] = b"aA/: \r\n\r\n\0";

fn bytes(rng: &mut Rng, alphabet: &[u8], lengths: std::ops::Range<usize>) -> Vec<u8> {
    (0..rng.usize(lengths)).map(|_| *rng.choice(alphabet).unwrap()).collect()
}

fn word(rng: &mut Rng, alphabet: &[u8]) -> String {
    String::from_utf8(bytes(rng, alphabet, 1..6)).unwrap()
}

fn fields(rng: &mut Rng, most: usize) -> Fields {
    (0..rng.usize(..=most)).map(|_| (word(rng, TOKEN), bytes(rng, VALUE, 0..40))).collect()
}

/// Headers that frame the body, the body and the trailers.
fn contents(rng: &mut Rng) -> (Fields, Vec<u8>, Fields) {
    let (mut headers, body) = (fields(rng, 12), bytes(rng, b"0\r\n\0x", 0..300));
    headers.append("Host", "example.org");
    if rng.bool() {
        headers.append("content-length", body.len().to_string());
        return (headers, body, Fields::new());
    }
    headers.append("Transfer-Encoding", "Chunked");
    (headers, body, fields(rng, 3))
}

/// Three messages made by `head`, whole and in parts.
fn messages<M: Whole + Clone>(
    rng: &mut Rng,
    head: fn(&mut Rng, Fields) -> M,
) -> (Vec<M>, Vec<Part<M>>) {
    let (mut whole, mut parts) = (Vec::new(), Vec::new());
    for _ in 0..3 {
        let (headers, body, trailers) = contents(rng);
        let head = head(rng, headers);
        parts.push(Part::Head(head.clone()));
        parts.extend(body.chunks(rng.usize(1..99)).map(|data| Part::Data(data.to_vec().into())));
        parts.push(Part::End(trailers.clone()));
        whole.push(head.complete(body, trailers));
    }
    (whole, parts)
}

#[test]
fn requests_survive_in_either_form() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let (whole, parts) = messages(&mut rng, |rng, headers| {
            let target = [b"/".to_vec(), bytes(rng, b"a/?%#{\xff", 0..30)].concat();
            let mut request = Request::new(&word(rng, TOKEN), target);
            *request.headers_mut() = headers;
            request
        });
        for sent in [
            encode(&mut ClientCodec::new(), whole.clone()),
            encode(&mut ClientCodec::new().streaming(), parts),
        ] {
            let reads = sent.chunks(rng.usize(1..200));
            assert_eq!(feed(ServerCodec::new(), reads.clone()).accepted(), whole);
            assert_eq!(join(feed(ServerCodec::new().streaming(), reads)).accepted(), whole);
        }
    }
}

#[test]
fn responses_survive_in_either_form() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let (whole, parts) = messages(&mut rng, |rng, headers| {
            let mut response = Response::new(rng.u16(305..1000));
            *response.headers_mut() = headers;
            if rng.bool() { response.with_reason(bytes(rng, VALUE, 0..9)) } else { response }
        });
        for sent in [
            encode(&mut ServerCodec::new(), whole.clone()),
            encode(&mut ServerCodec::new().streaming(), parts),
        ] {
            let reads = sent.chunks(rng.usize(1..200));
            assert_eq!(feed(ClientCodec::new(), reads.clone()).accepted(), whole);
            assert_eq!(join(feed(ClientCodec::new().streaming(), reads)).accepted(), whole);
        }
    }
}

#[test]
fn hostile_text_is_refused_or_survives() {
    let (mut rng, mut survivors) = (Rng::with_seed(3), 0);
    for _ in 0..20_000 {
        let [method, target, name, value] = ["GET", "/", "A", "b"].map(|usual| match rng.u8(..6) {
            0 => word(&mut rng, HOSTILE) + usual,
            1 => usual.to_owned() + &word(&mut rng, HOSTILE),
            _ => usual.to_owned(),
        });
        let request =
            Request::new(&method, target).with_header(&name, value).with_header("Host", "h");
        let mut sent = BytesMut::new();
        if ClientCodec::new().encode(request.clone(), &mut sent).is_ok() {
            assert_eq!(feed(ServerCodec::new(), [&sent[..]]).one(), request);
            survivors += 1;
        } else {
            assert_eq!(sent, "");
        }
    }
    assert!((2000..18_000).contains(&survivors), "{survivors}");
}

#[test]
fn captured_requests_can_be_forwarded() {
    for (name, bytes) in captures("req") {
        let requests = feed(ServerCodec::new(), [&bytes[..]]).accepted();
        let sent = encode(&mut ClientCodec::new(), requests.clone());
        assert_eq!(feed(ServerCodec::new(), [&sent[..]]).accepted(), requests, "{name}");
    }
}
