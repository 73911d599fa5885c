//! Regions and delimiters, from the grammars of `tests/cases/framing.jsonl` and the generic codec.

use std::hint::black_box;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use memchr::memmem::Finder;
use postgres_protocol::message::backend::Message;
use serde_json::Value;
use tls_parser::{TlsExtension, TlsMessage, TlsMessageHandshake};
use wiregram::{Grammar, Language, Limits, Scan};

use crate::row::Row;

fn case(name: &str) -> Value {
    let mut cases = include_str!("../../../tests/cases/framing.jsonl")
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    cases.find(|case| case["name"].as_str().unwrap().starts_with(name)).unwrap()
}

fn language(case: &Value, capture: &str) -> Language {
    let grammar = Grammar::from_abnf(case["grammar"].as_str().unwrap()).unwrap();
    grammar.compile(case["rule"].as_str().unwrap(), [capture]).unwrap()
}

/// Takes a frame off the buffer, and looks at each capture.
fn captures(language: Language) -> impl FnMut(&mut BytesMut) -> Option<()> {
    let mut scanner = language.scanner();
    scanner.set_limits(Limits::none());
    move |buffer| {
        let Scan::Complete(matched) = scanner.scan(buffer).unwrap() else { return None };
        let frame = buffer.split_to(matched.len()).freeze();
        for [start, end] in matched.marks().as_chunks().0 {
            black_box(&frame[start.offset()..end.offset()]);
        }
        Some(())
    }
}

fn client_hello() -> Row {
    let case = case("TLS");
    let hello =
        BASE64_STANDARD.decode(case["accept"][0]["input"]["base64"].as_str().unwrap()).unwrap();
    let language = language(&case, "host");
    let row = Row::new("TLS ClientHello, the server name", hello.repeat(300)).target(1.0);
    row.side("wiregram", move || captures(language.clone())).peer("tls-parser", |buffer| {
        let (rest, record) = tls_parser::parse_tls_plaintext(buffer).ok()?;
        let TlsMessage::Handshake(TlsMessageHandshake::ClientHello(hello)) = &record.msg[0] else {
            return None;
        };
        for extension in tls_parser::parse_tls_client_hello_extensions(hello.ext?).ok()?.1 {
            if let TlsExtension::SNI(names) = extension {
                black_box(names[0].1);
            }
        }
        let len = buffer.len() - rest.len();
        Some(buffer.split_to(len).freeze())
    })
}

fn postgres_row(name: &str, columns: u16, width: u32) -> Row {
    let column = [&width.to_be_bytes()[..], &vec![b'v'; width as usize]].concat();
    let body = [&columns.to_be_bytes()[..], &column.repeat(columns.into())].concat();
    let row = [&b"D"[..], &(body.len() as u32 + 4).to_be_bytes(), &body].concat();
    let language = language(&case("PostgreSQL"), "value");
    let row = Row::new(name, row.repeat(200_000 / row.len())).target(1.0);
    row.side("wiregram", move || captures(language.clone())).peer("postgres-protocol", |buffer| {
        let Message::DataRow(row) = Message::parse(buffer).unwrap()? else { return None };
        let mut ranges = row.ranges();
        while let Some(range) = ranges.next().unwrap() {
            black_box(range.map(|range| &row.buffer()[range]));
        }
        Some(())
    })
}

/// A form with one part.
fn delimited(name: &str, content: impl FnMut() -> u8) -> Row {
    const BOUNDARY: &str = "------------------------d74496d66958873e";
    let content: Vec<u8> = std::iter::repeat_with(content).take(1 << 20).collect();
    let form = [
        format!("--{BOUNDARY}\r\n\r\n").as_bytes(),
        &content,
        format!("\r\n--{BOUNDARY}--\r\n").as_bytes(),
    ]
    .concat();
    let language = language(&case("multipart"), "content");
    Row::new(name, form).target(1.5).side("wiregram", move || captures(language.clone())).side(
        "memchr::memmem",
        || {
            let finder = Finder::new(&format!("\r\n--{BOUNDARY}")).into_owned();
            move |buffer: &mut BytesMut| finder.find(buffer).map(|_| buffer.split())
        },
    )
}

pub fn rows() -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut near_miss = b"\r\n--------------------------d74496d66958873f".iter().copied().cycle();
    vec![
        client_hello(),
        postgres_row("PostgreSQL row, 8 KB in 4 columns", 4, 2000),
        postgres_row("PostgreSQL row, 10 columns of 12 bytes", 10, 12),
        delimited("multipart, 1 MiB of random bytes", || random.u8(..)),
        delimited("multipart, 1 MiB of near misses", || near_miss.next().unwrap()),
    ]
}
