//! Persistence, expectations, upgrades and changes of form.

use bytes::BytesMut;
use futures::{SinkExt, TryStreamExt};
use tokio_test::io::Builder;
use tokio_util::codec::{Decoder, Encoder, Framed};
use wiregram::http::{Arrival, ClientCodec, Part, Request, Response, ServerCodec};

use crate::support::{CHUNKED, GET, decode, encode, post, server_after};

const UPGRADE: &str =
    "GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n";
const CONNECT: &str = "CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n";

fn request(version: &str, lines: &str) -> Request {
    decode(ServerCodec::new(), format!("GET / HTTP/{version}\r\nHost: a\r\n{lines}\r\n\r\n")).one()
}

#[test]
fn persistence_follows_the_version_and_the_options() {
    for (lines, old, new) in [
        ("A: close", false, true),
        ("Connection:", false, true),
        ("Connection: closed", false, true),
        ("Connection: a,, Keep-Alive", true, true),
        ("Connection: keep-alive\r\nconnection: a , CLOSE", false, false),
        ("Connection: keep-alive;", false, false),
    ] {
        assert_eq!(
            ["1.0", "1.1"].map(|version| request(version, lines).keep_alive()),
            [old, new],
            "{lines}"
        );
    }
}

#[test]
fn expectations_and_upgrades_need_http_11() {
    for (value, expects) in
        [("100-Continue", true), ("a=b;c=d, 100-continue", true), ("a=\",100-continue,\"", false)]
    {
        assert_eq!(request("1.1", &format!("Expect: {value}")).expects_continue(), expects);
    }
    assert!(!request("1.0", "Expect: 100-continue").expects_continue());
    let offer = "Upgrade: h2c, IRC/6.9\r\nConnection: a, upgrade";
    assert_eq!(request("1.1", offer).upgrades(), ["h2c", "IRC/6.9"]);
    assert!(request("1.0", offer).upgrades().is_empty());
    assert!(request("1.1", "Upgrade: h2c").upgrades().is_empty());
}

#[test]
fn only_the_continuing_codec_announces_a_waiting_client() {
    let input =
        post("Expect: 100-continue\r\nContent-Length: 2", "ab") + &post("Expect: 100-continue", "");
    let requests = decode(ServerCodec::new(), &input).accepted();
    let [waiting, bodiless] = requests.try_into().unwrap();
    let head = Arrival::Expecting(waiting.clone().with_body(""));
    let arrivals = decode(ServerCodec::new().continuing(), &input).accepted();
    assert_eq!(arrivals, [head, Arrival::Complete(waiting), Arrival::Complete(bodiless)]);
}

#[tokio::test]
async fn a_streaming_server_can_answer_an_expectation() {
    let socket = Builder::new()
        .read(post("Expect: 100-continue\r\nContent-Length: 2", "").as_bytes())
        .write(b"HTTP/1.1 100 Continue\r\n\r\n")
        .read(b"ab")
        .build();
    let mut framed = Framed::new(socket, ServerCodec::new().streaming());
    assert!(
        matches!(framed.try_next().await, Ok(Some(Part::Head(head))) if head.expects_continue())
    );
    framed.send(Part::Head(Response::new(100))).await.unwrap();
    assert_eq!(framed.codec().get_ref().unanswered(), 1);
    assert_eq!(
        framed.try_collect::<Vec<_>>().await.unwrap(),
        [Part::Data("ab".into()), Part::end()]
    );
}

#[tokio::test]
async fn a_server_hands_over_the_bytes_after_a_switch() {
    for (asked, status) in [(UPGRADE, 101), (CONNECT, 200)] {
        let response = Response::new(status).with_reason("");
        let socket = Builder::new()
            .read(format!("{asked}\r\n{GET}").as_bytes())
            .write(format!("HTTP/1.1 {status} \r\n\r\n").as_bytes())
            .build();
        let mut framed = Framed::new(socket, ServerCodec::new());
        framed.try_next().await.unwrap().unwrap();
        assert!(!framed.codec().is_upgraded());
        framed.send(response).await.unwrap();
        assert!(framed.codec().is_upgraded() && !framed.codec().must_close());
        assert!(framed.try_next().await.is_err() && framed.send(Response::new(200)).await.is_err());
        assert_eq!(framed.into_parts().read_buf, format!("\r\n{GET}"));
    }
}

#[test]
fn a_switch_can_be_declined() {
    for (asked, status) in [(UPGRADE, 200), (CONNECT, 403)] {
        let mut codec = server_after(asked);
        encode(&mut codec, [Response::new(status)]);
        assert_eq!(decode(codec, GET).one().target(), b"/");
    }
}

#[test]
fn it_is_too_late_to_switch_once_the_next_request_is_read() {
    let mut codec = server_after(&format!("{UPGRADE}{GET}"));
    assert_eq!(
        codec.encode(Response::new(101), &mut BytesMut::new()).unwrap_err().rule(),
        Some("Upgrade")
    );
}

#[test]
fn a_switch_waits_for_the_end_of_the_request() {
    let mut codec = ServerCodec::new().streaming();
    let mut read = BytesMut::from(post("Upgrade: x\r\nContent-Length: 2", "abnext").as_str());
    codec.decode(&mut read).unwrap().unwrap();
    encode(&mut codec, [Part::Head(Response::new(101)), Part::end()]);
    assert!(!codec.get_ref().is_upgraded());
    assert_eq!(codec.decode(&mut read).unwrap(), Some(Part::Data("ab".into())));
    assert_eq!(codec.decode(&mut read).unwrap(), Some(Part::end()));
    assert!(codec.get_ref().is_upgraded() && read == "next");
}

#[test]
fn a_client_hands_over_the_bytes_after_a_switch() {
    for (asked, status) in [(UPGRADE, 101), (CONNECT, 204)] {
        let mut codec = ClientCodec::new();
        encode(&mut codec, [decode(ServerCodec::new(), asked).one()]);
        let mut read =
            BytesMut::from(format!("HTTP/1.1 {status} \r\nContent-Length: 2\r\n\r\nnext").as_str());
        assert_eq!(codec.decode(&mut read).unwrap().unwrap().status(), status);
        assert!(codec.is_upgraded() && codec.decode(&mut read).is_err());
        assert_eq!(read, "next");
    }
}

#[test]
fn a_connection_can_change_form_inside_a_body() {
    let (mut whole, mut read) =
        (ServerCodec::new(), BytesMut::from(format!("{CHUNKED}1\r\na\r\n2\r\n").as_str()));
    assert_eq!(whole.decode(&mut read).unwrap(), None);
    let mut streaming = whole.streaming();
    assert!(
        matches!(streaming.decode(&mut read), Ok(Some(Part::Head(head))) if head.body() == "a")
    );
    assert_eq!(streaming.decode(&mut "b".into()).unwrap(), Some(Part::Data("b".into())));
    let (whole, rest) = (streaming.into_inner(), format!("c\r\n0\r\n\r\n{GET}"));
    assert_eq!(decode(whole.clone(), &rest).one().method(), "GET");
    assert!(matches!(decode(whole.continuing(), &rest).one(), Arrival::Complete(_)));
}

#[test]
fn a_refused_request_is_answered_as_its_method_and_version_ask() {
    let many_fields = format!("\r\n{}", "A: b\r\n".repeat(300));
    for rest in [
        "\0",
        "\r\nHost: a\r\nHost: b\r\n\r\n",
        "\r\nHost: a\r\nA : b\r\n\r\n",
        "\r\nHost: a\r\nContent-Length: x\r\n\r\n",
        "\r\nHost: a\r\n",
        &many_fields,
    ] {
        for (line, has_body, is_chunked) in [
            ("\r\nHEAD / HTTP/1.1", false, false),
            ("HEAD / HTTP/2.0", false, false),
            ("HEAD ", false, false),
            ("HEADS / HTTP/1.1", true, true),
            ("GET / HTTP/1.0", true, false),
            ("GET /", true, false),
        ] {
            let mut codec = server_after(GET).streaming();
            codec.decode_eof(&mut format!("{line}{rest}").as_str().into()).unwrap_err();
            let mut answer = || {
                encode(
                    &mut codec,
                    [Part::Head(Response::new(400)), Part::Data("why".into()), Part::end()],
                )
            };
            assert!(answer().ends_with(b"why\r\n0\r\n\r\n"));
            let sent = String::from_utf8(answer().into()).unwrap();
            assert_eq!(
                (sent.contains("why"), sent.contains("chunked")),
                (has_body, is_chunked),
                "{line}{rest}"
            );
        }
    }
}

#[test]
fn a_buffer_that_is_replaced_in_mid_message_causes_no_panic() {
    fn read_replaced<D: Decoder<Item: std::fmt::Debug> + Clone>(codec: D, message: &str) -> usize {
        let (mut rng, mut shown) = (fastrand::Rng::with_seed(1), String::new());
        for (cut, round) in
            (1..message.len()).flat_map(|cut| (0..20).map(move |round| (cut, round)))
        {
            let (mut codec, mut read) = (codec.clone(), BytesMut::from(&message[..cut]));
            while let Ok(Some(_)) = codec.decode(&mut read) {}
            let len = if round % 2 == 0 { read.len() } else { rng.usize(..=read.len()) };
            read = (0..len).map(|_| *rng.choice(b"\r\n :/1\xff").unwrap()).collect();
            read.extend_from_slice(&message.as_bytes()[cut..]);
            while let Ok(Some(item)) = codec.decode_eof(&mut read) {
                shown += &format!("{item:?}");
            }
        }
        shown.len()
    }
    let rest = "\r\nHost: a\r\nA: b\r\n c\r\nTransfer-Encoding: chunked\r\n\r\n1;a\r\nx\r\n0\r\nB: c\r\n d\r\n\r\n";
    let (request, response) = (
        format!("\r\nPUT http://a/b HTTP/1.1{rest}"),
        format!("\nHTTP/1.1 200 OK\r\njunk\r\nX : y{rest}"),
    );
    let server = ServerCodec::new().with_profile(wiregram::Profile::Lenient);
    let client = ClientCodec::new().with_profile(wiregram::Profile::Lenient);
    assert!(
        read_replaced(server.clone(), &request) > 0
            && read_replaced(server.streaming(), &request) > 0
    );
    assert!(
        read_replaced(client.clone(), &response) > 0
            && read_replaced(client.streaming(), &response) > 0
    );
}
