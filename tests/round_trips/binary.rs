//! MQTT, PostgreSQL, WebSocket and multipart.

#[path = "../../examples/mqtt_broker/messages.rs"]
mod mqtt;
#[path = "../../examples/upload_server/messages.rs"]
mod multipart;
#[path = "../../examples/postgres_server/messages.rs"]
mod postgres;
#[path = "../../examples/websocket_echo/messages.rs"]
mod websocket;

use std::collections::HashSet;
use std::fmt::Debug;
use std::mem::discriminant;

use bytes::{Bytes, BytesMut};
use fastrand::Rng;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::analysis::Generator;
use wiregram::message::Codec;
use wiregram::{ErrorKind, Grammar, Message};

use crate::support::{
    arbitrary_values_round_trip_or_are_refused, bytes, generated_inputs_round_trip, is_quick,
    maybe, number, several, text,
};

const MQTT: &str = include_str!("../../protocols/mqtt.abnf");
const MULTIPART: &str = include_str!("../../protocols/multipart.abnf");
const POSTGRES: &str = include_str!("../../protocols/postgres.abnf");
const WEBSOCKET: &str = include_str!("../../protocols/websocket.abnf");

/// Random bytes are seldom UTF-8, so `overlay` narrows the rules of text. Then every input must decode.
#[track_caller]
fn round_trips<T: Message + Debug + PartialEq>(
    mut codec: Codec<T>,
    abnf: &str,
    rule: &str,
    overlay: &str,
) -> Vec<T> {
    let mut grammar = Grammar::from_abnf(abnf).unwrap();
    grammar.overlay(overlay).unwrap();
    let mut generator = Generator::new(&grammar, rule, 1).unwrap();
    let (mut values, mut total_bytes) = (Vec::new(), 0);
    while values.len() < 500 && total_bytes < 200_000 {
        let input = generator.generate().unwrap();
        total_bytes += input.len();
        let (value, mut wire) = (only_message(&codec, &input), BytesMut::new());
        codec.encode(&value, &mut wire).unwrap_or_else(|error| panic!("{value:?}: {error}"));
        assert_eq!(only_message(&codec, &wire), value);
        values.push(value);
    }
    values
}

#[track_caller]
fn only_message<T: Message>(codec: &Codec<T>, wire: &[u8]) -> T {
    let mut buffer = BytesMut::from(wire);
    match codec.clone().decode_eof(&mut buffer) {
        Ok(Some(message)) if buffer.is_empty() => message,
        other => panic!("{}: {:?}", wire.escape_ascii(), other.err()),
    }
}

/// How many variants there are among the values, which must all be written the quick way.
#[track_caller]
fn quick_variants<T: Message + Debug>(values: Vec<T>) -> usize {
    values.iter().for_each(|value| assert!(is_quick(value), "{value:?}"));
    values.iter().map(discriminant).collect::<HashSet<_>>().len()
}

fn forms() -> Codec<multipart::Form> {
    let mut codec = multipart::Form::codec();
    codec.set_given("boundary", "B");
    codec
}

#[test]
fn generated_mqtt() {
    let overlay = r#"
        level-char = %x01-22 / %x24-2A / %x2C-2E / %x30-7F / %xC3 %x80-BF
        client-id  = *%x01-7F
        user-name  = *%x01-7F
    "#;
    assert_eq!(quick_variants(round_trips(mqtt::Packet::codec(), MQTT, "packet", overlay)), 11);
}

#[test]
fn generated_postgres() {
    use postgres::{Backend, Frontend, NoEncryption, Opening};
    let overlay = "
        name      = 1*character
        text      = *character
        sql       = *character
        tag       = *character
        character = %x01-7F / %xC3 %x80-BF
    ";
    assert_eq!(quick_variants(round_trips(Opening::codec(), POSTGRES, "opening", overlay)), 4);
    assert_eq!(quick_variants(round_trips(Frontend::codec(), POSTGRES, "frontend", overlay)), 2);
    assert_eq!(quick_variants(round_trips(Backend::codec(), POSTGRES, "backend", overlay)), 8);
    generated_inputs_round_trip::<NoEncryption>("postgres.abnf", "no-encryption");
}

#[test]
fn generated_websocket() {
    use websocket::{ClientFrame, ServerFrame};
    let overlay = "reason = *( %x00-7F / %xC3 %x80-BF )";
    assert_eq!(
        quick_variants(round_trips(ClientFrame::codec(), WEBSOCKET, "client-frame", overlay)),
        4
    );
    assert_eq!(
        quick_variants(round_trips(ServerFrame::codec(), WEBSOCKET, "server-frame", overlay)),
        4
    );
}

#[test]
fn generated_multipart() {
    // A generator takes no given value, so the boundary is spelt out.
    let abnf = MULTIPART.replace("<same boundary>", r#"%s"B""#);
    let overlay = r#"
        quoted-char = WSP / "!" / %x23-7E / %xC3 %x80-BF
        visible     = VCHAR / %xC3 %x80-BF
    "#;
    let forms = round_trips(forms(), &abnf, "form", overlay);
    assert!(forms.iter().any(|form| form.0.len() > 1));
    generated_inputs_round_trip::<multipart::FormType>("multipart.abnf", "form-type");
}

#[test]
fn arbitrary_mqtt_packets() {
    use mqtt::{Connect, Packet, Subscription};
    let filter = |random: &mut Rng| {
        let usual = random.choice(["a/b", "+/b/#", "#", "a+"]).unwrap();
        text(random, usual)
    };
    arbitrary_values_round_trip_or_are_refused(|random| Packet::Publish {
        duplicate: random.bool(),
        qos: random.u8(..5),
        retain: random.bool(),
        topic: filter(random),
        packet_id: maybe(random, |random| number(random) as u16),
        payload: bytes(random, "payload"),
    });
    arbitrary_values_round_trip_or_are_refused(|random| {
        Packet::Connect(Box::new(Connect {
            clean_session: random.bool(),
            will_qos: random.u8(..5).saturating_sub(1),
            will_retain: random.bool(),
            keep_alive: number(random) as u16,
            client_id: text(random, "client"),
            will_topic: maybe(random, |random| text(random, "gone")),
            will_message: maybe(random, |random| bytes(random, "bye")),
            user_name: maybe(random, |random| text(random, "ann")),
            password: maybe(random, |random| bytes(random, "secret")),
        }))
    });
    arbitrary_values_round_trip_or_are_refused(|random| {
        let packet_id = number(random) as u16;
        match random.u8(..6) {
            0 => Packet::Acknowledgement {
                step: random.choice([0x40, 0x60, 0x62, 0xB0]).unwrap(),
                packet_id,
            },
            1 => Packet::Connack { session_present: random.bool(), return_code: random.u8(..8) },
            2 => Packet::Subscribe {
                packet_id,
                subscription: several(random, |random| Subscription {
                    filter: filter(random),
                    qos: random.u8(..4),
                }),
            },
            3 => Packet::Suback { packet_id, granted: bytes(random, "\0\x02") },
            4 => Packet::Unsubscribe { packet_id, filter: several(random, filter) },
            _ => Packet::Unsuback { packet_id },
        }
    });
}

#[test]
fn arbitrary_postgres_requests() {
    use postgres::{Frontend, Opening, Parameter};
    let parameter = |random: &mut Rng| {
        let usual = random.choice(["ann", "ann\0database\0other"]).unwrap();
        Parameter { name: text(random, "user"), text: text(random, usual) }
    };
    arbitrary_values_round_trip_or_are_refused(|random| {
        Opening::Startup(several(random, parameter))
    });
    arbitrary_values_round_trip_or_are_refused(|random| Frontend::Query {
        sql: parameter(random).text,
    });
}

#[test]
fn arbitrary_postgres_answers() {
    use postgres::{Backend, Column, Detail, Field};
    let column = |random: &mut Rng| {
        maybe(random, |random| bytes(random, "cell"))
            .map_or(Column::Null, |value| Column::Present { value })
    };
    let field = |random: &mut Rng| Field {
        name: text(random, "name"),
        table_oid: number(random) as u32,
        attribute: number(random) as i16,
        type_oid: number(random) as u32,
        type_size: number(random) as i16,
        type_modifier: number(random) as i32,
        format: random.u16(..3),
    };
    let detail =
        |random: &mut Rng| Detail { code: [number(random) as u8], text: text(random, "why") };
    arbitrary_values_round_trip_or_are_refused(|random| match random.u8(..6) {
        0 => Backend::DataRow(several(random, column)),
        1 => Backend::RowDescription(several(random, field)),
        2 => Backend::CommandComplete { tag: text(random, "SELECT 1") },
        3 => Backend::ReadyForQuery { status: [random.choice(*b"ITEi\0").unwrap()] },
        4 => Backend::ErrorResponse(several(random, detail)),
        _ => Backend::ParameterStatus { name: text(random, "TimeZone"), text: text(random, "UTC") },
    });
}

#[test]
fn a_row_has_no_more_columns_than_its_count_holds() {
    let row = |columns| postgres::Backend::DataRow(vec![postgres::Column::Null; columns]);
    assert!(row(65_535).to_bytes().unwrap().starts_with(b"D\0\x04\0\x02\xFF\xFF"));
    assert_eq!(row(65_536).to_bytes().unwrap_err().rule(), Some("count"));
}

#[test]
fn arbitrary_websocket_frames() {
    use websocket::{ClientFrame, Farewell, Head, ServerFrame};
    let head = |random: &mut Rng| Head {
        is_final: random.bool(),
        opcode: random.choice([0, 1, 2, 3, 9, 16]).unwrap(),
    };
    // On both sides of where each form of a length ends.
    let payload = |random: &mut Rng| match random.choice([125, 126, 65_535, 65_536]).unwrap() {
        length if random.u8(..4) == 0 => Bytes::from(vec![random.u8(..); length]),
        _ => bytes(random, "payload"),
    };
    arbitrary_values_round_trip_or_are_refused(|random| {
        let (key, payload) = (random.u32(..).to_be_bytes(), payload(random));
        match random.u8(..6) {
            0 => ClientFrame::MaskedPing { key, payload },
            1 => ClientFrame::MaskedPong { key, payload },
            2 => ClientFrame::MaskedClose { key, payload },
            _ => ClientFrame::MaskedData { head: head(random), key, payload },
        }
    });
    arbitrary_values_round_trip_or_are_refused(|random| match random.u8(..6) {
        0 => ServerFrame::Ping { payload: payload(random) },
        1 => ServerFrame::Pong { payload: payload(random) },
        2 => {
            let code =
                maybe(random, |random| random.choice([999, 1000, 1005, 3000, 4999, 5000]).unwrap());
            ServerFrame::Close {
                farewell: Farewell { code, reason: maybe(random, |random| text(random, "bye")) },
            }
        }
        _ => ServerFrame::Data { head: head(random), payload: payload(random) },
    });
}

#[test]
fn arbitrary_forms() {
    use multipart::{Form, FormType, Part};
    const CONTENTS: [&str; 5] = [
        "content",
        "--B",
        "a\r\n--",
        "a\r\n--B--\r\n",
        "a\r\n--B\r\nContent-Disposition: form-data; name=\"forged\"\r\n\r\n",
    ];
    let part = |random: &mut Rng| {
        let usual = random.choice(CONTENTS).unwrap();
        Part {
            name: text(random, "name"),
            filename: maybe(random, |random| text(random, "a.txt")),
            content_type: maybe(random, |random| text(random, "text/plain")),
            content: bytes(random, usual).into(),
        }
    };
    // Only a codec knows the boundary.
    let (mut random, mut codec, mut refused) = (Rng::with_seed(1), forms(), 0);
    for _ in 0..500 {
        let (form, mut buffer) = (Form(several(&mut random, part)), BytesMut::from("earlier"));
        if let Err(error) = codec.encode(&form, &mut buffer) {
            assert_eq!((error.kind(), &buffer[..]), (ErrorKind::Invalid, &b"earlier"[..]));
            refused += 1;
        } else {
            assert_eq!(only_message(&codec, buffer.strip_prefix(b"earlier").unwrap()), form);
        }
    }
    assert!((100..300).contains(&refused), "{refused} of 500 were refused");
    arbitrary_values_round_trip_or_are_refused(|random| FormType { boundary: bytes(random, "B") });
}
