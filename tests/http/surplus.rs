//! Bytes that were read before a request was sent are never its answer (RFC 9112 sections 6.3 and 9.2).

use bytes::BytesMut;
use futures::{SinkExt, StreamExt};
use tokio::io::AsyncWriteExt;
use tokio_util::codec::{Decoder, Encoder, Framed};
use wiregram::Profile;
use wiregram::http::{ClientCodec, Part, Request};

use crate::support::{PROFILES, client, decode, encode};

const OK: &str = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
const CHUNKED_OK: &str =
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n";
const NO_CONTENT: &str = "HTTP/1.1 204 \r\n\r\n";
const POISON: &str = "HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\npoison";

fn get() -> Request {
    Request::new("GET", "/").with_header("Host", "a")
}

fn after_requests(count: usize, profile: Profile) -> ClientCodec {
    let mut codec = ClientCodec::new().with_profile(profile);
    encode(&mut codec, vec![get(); count]);
    codec
}

fn buffer(pieces: &[&str]) -> BytesMut {
    pieces.concat().as_str().into()
}

#[tokio::test]
async fn a_second_response_closes_the_connection() {
    let (mut peer, socket) = tokio::io::duplex(4096);
    let mut client = Framed::new(socket, ClientCodec::new());
    client.send(get()).await.unwrap();
    peer.write_all(&buffer(&[OK, POISON])).await.unwrap();
    assert_eq!(client.next().await.unwrap().unwrap().body(), "ok");
    assert!(client.codec().must_close() && client.send(get()).await.is_err());
    assert_eq!(client.next().await.unwrap().unwrap_err().offset(), OK.len() as u64);
}

#[test]
fn any_part_of_one_does_too_whenever_it_is_read() {
    for (profile, answer) in
        PROFILES.into_iter().flat_map(|it| [OK, CHUNKED_OK, NO_CONTENT].map(|answer| (it, answer)))
    {
        for early in (1..=POISON.len()).map(|len| &POISON[..len]) {
            for (with_answer, later) in [(early, ""), ("", early)] {
                let (mut codec, mut read) =
                    (after_requests(1, profile), buffer(&[answer, with_answer]));
                codec.decode(&mut read).unwrap().unwrap();
                if !later.is_empty() {
                    assert!(!codec.must_close());
                    assert!(!matches!(codec.decode(&mut later.into()), Ok(Some(_))));
                }
                assert!(codec.must_close(), "{early:?}");
            }
        }
    }
}

#[test]
fn a_request_sent_among_the_parts_of_a_response_does_not_own_what_was_read() {
    for (answer, parts) in [(OK, 3), (CHUNKED_OK, 3), (NO_CONTENT, 2)] {
        for (given, cut) in
            (1..=parts).flat_map(|given| [1, 20, POISON.len()].map(|cut| (given, cut)))
        {
            let mut codec = after_requests(1, Profile::Strict).streaming();
            let mut read = buffer(&[answer, &POISON[..cut]]);
            for part in 1..=parts {
                codec.decode(&mut read).unwrap().unwrap();
                if part == given {
                    let is_sent = codec.encode(Part::Head(get()), &mut BytesMut::new()).is_ok();
                    assert_eq!(is_sent, !codec.get_ref().must_close());
                }
            }
            read.extend_from_slice(&POISON.as_bytes()[cut..]);
            assert_eq!(codec.decode(&mut read).unwrap_err().offset(), answer.len() as u64);
        }
    }
}

#[test]
fn pipelined_requests_own_only_what_came_after_each() {
    for (early, is_answered) in [(&OK[..9], true), (OK, true), (&format!("{OK}H"), false)] {
        let (mut codec, mut read) = (after_requests(2, Profile::Strict), buffer(&[OK, early]));
        codec.decode(&mut read).unwrap().unwrap();
        assert!(!codec.must_close());
        encode(&mut codec, [get()]);
        read.extend_from_slice(&OK.repeat(2).as_bytes()[early.len()..]);
        codec.decode(&mut read).unwrap().unwrap();
        assert_eq!(codec.decode(&mut read).is_ok(), is_answered);
    }
}

#[test]
fn what_came_before_the_first_request_is_no_answer() {
    for (early, rest) in (1..POISON.len()).map(|cut| POISON.split_at(cut)) {
        let (mut codec, mut read) = (ClientCodec::new(), buffer(&[early]));
        assert_eq!(codec.decode(&mut read).unwrap(), None);
        read.extend_from_slice(rest.as_bytes());
        assert!(
            codec.encode(get(), &mut BytesMut::new()).is_err() || codec.decode(&mut read).is_err()
        );
    }
}

#[test]
fn a_request_sent_by_other_means_can_be_noted_until_its_answer_is_decoded() {
    let (mut codec, mut read) = (client(&["GET"]), buffer(&[OK, OK, &POISON[..9]]));
    codec.decode(&mut read).unwrap().unwrap();
    assert!(!codec.must_close());
    codec.expect_response("GET");
    codec.decode(&mut read).unwrap().unwrap();

    assert_eq!(codec.decode(&mut read).unwrap(), None);
    codec.expect_response("GET");
    read.extend_from_slice(&POISON.as_bytes()[9..]);
    assert_eq!(codec.decode(&mut read).unwrap_err().offset(), 2 * OK.len() as u64);
}

#[test]
fn stray_line_ends_are_no_surplus_in_the_lenient_profile() {
    for (early, late) in [("\r\n", ""), ("\n\r\n", "\n"), ("\r", "\n")] {
        let (mut codec, mut read) = (after_requests(1, Profile::Lenient), buffer(&[OK, early]));
        codec.decode(&mut read).unwrap().unwrap();
        encode(&mut codec, [get()]);
        assert_eq!(decode(codec, [early, late, OK].concat()).one().body(), "ok");
    }
}
