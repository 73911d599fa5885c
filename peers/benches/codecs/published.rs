//! Grammars as their RFCs print them, with the generic codec. The texts are not part of this
//! repository: `WIREGRAM_RFCS` names a folder of them, and without it these rows are left out.

use std::hint::black_box;
use std::path::PathBuf;

use bytes::{Buf, BytesMut};
use fastrand::Rng;
use wiregram::{Frame, Grammar, Language};

use crate::http::httparse_codec;
use crate::row::Row;
use crate::support::browser_requests;

/// The first of `rfcs` imports the others, and `overlay` defines `frame`.
fn language(rfcs: &[u32], overlay: &str, captures: &[&str]) -> Option<Language> {
    let folder = PathBuf::from(std::env::var_os("WIREGRAM_RFCS")?);
    let load = |number| {
        let text = std::fs::read(folder.join(format!("rfc{number}.txt"))).ok()?;
        Some(Grammar::load("rfc", text).unwrap())
    };
    let mut grammar = load(rfcs[0])?;
    for &import in &rfcs[1..] {
        grammar.import(&load(import)?);
    }
    grammar.overlay(overlay).unwrap();
    Some(grammar.compile("frame", captures.iter().copied()).unwrap())
}

fn row(name: &str, language: Language, input: impl Into<Vec<u8>>, target: f64) -> Row {
    let keep = |frame: Frame| _ = black_box(&frame);
    Row::new(format!("{name}, as published"), input.into())
        .target(target)
        .ours(move || language.codec(), keep)
}

/// Takes a line off the buffer once `parse` has seen it.
fn line(buffer: &mut BytesMut, parse: impl FnOnce(&[u8])) -> Option<BytesMut> {
    let end = memchr::memchr(b'\n', buffer)?;
    parse(&buffer[..end]);
    let line = buffer.split_to(end);
    buffer.advance(1);
    Some(line)
}

fn heads() -> Option<Row> {
    let frame = "frame = request-line CRLF *(field-line CRLF) CRLF";
    let language = language(
        &[9112, 9110, 3986],
        frame,
        &["method", "request-target", "field-name", "field-value"],
    )?;
    // Browsers send bytes in a target that RFC 3986 does not allow.
    let heads = String::from_utf8(browser_requests()).unwrap();
    let valid: String =
        heads.split_inclusive("\r\n\r\n").filter(|head| language.parse(head).is_ok()).collect();
    Some(row("RFC 9112", language, valid.repeat(30), 1.0).peer("httparse", httparse_codec))
}

fn uris() -> Option<Row> {
    let language = language(
        &[3986],
        "frame = URI LF",
        &["scheme", "authority", "path-abempty", "query", "fragment"],
    )?;
    let uri = |index: usize| match index % 4 {
        0 => format!("https://www.example.org/articles/2026/{index}/how-parsers-work.html\n"),
        1 => {
            format!("https://shop.example.com/search?q=green+tea&page={index}&sort=price#results\n")
        }
        2 => format!("http://192.0.2.{}:8080/api/v2/users/{index}/avatar?size=64\n", index % 250),
        _ => format!("ftp://ann@files.example.net/pub/annual%20report%20{index}.pdf\n"),
    };
    let parse = |text: &[u8]| {
        let uri = fluent_uri::Uri::parse(str::from_utf8(text).unwrap()).unwrap();
        black_box((uri.scheme(), uri.authority(), uri.path(), uri.query(), uri.fragment()));
    };
    let input: String = (0..1000).map(uri).collect();
    Some(
        row("RFC 3986", language, input, 0.8).peer("fluent-uri", move |buffer| line(buffer, parse)),
    )
}

fn json_lines(name: &str, record: impl FnMut(usize) -> String) -> Option<Row> {
    // A line end is white space to JSON, so the last brace has none after it.
    let language =
        language(&[8259], "frame = begin-object member *(value-separator member) \"}\" LF", &[])?;
    let parse =
        |text: &[u8]| _ = black_box(serde_json::from_slice::<serde::de::IgnoredAny>(text).unwrap());
    let input: String = (0..1000).map(record).collect();
    Some(row(name, language, input, 1.0).peer("serde_json", move |buffer| line(buffer, parse)))
}

fn json_of_one_shape() -> Option<Row> {
    json_lines("RFC 8259", |index| {
        let (level, sign) = (["info", "warning"][index % 2], index.is_multiple_of(3));
        format!(
            "{{\"time\":\"2026-03-01T12:30:45Z\",\"level\":\"{level}\",\"id\":{index},\"ok\":{sign},\"took\":0.{index},\
             \"tags\":[\"web\",\"eu-west\"],\"user\":{{\"name\":\"Ann Lee\",\"age\":41}}}}\n"
        )
    })
}

/// With the spaces that Python writes. Neither side can predict what comes next.
fn json_of_random_shapes() -> Option<Row> {
    fn word(random: &mut Rng) -> String {
        format!("\"{}\"", String::from_iter((0..random.usize(2..12)).map(|_| random.lowercase())))
    }
    fn member(random: &mut Rng, depth: usize) -> String {
        format!("{}: {}", word(random), value(random, depth))
    }
    fn value(random: &mut Rng, depth: usize) -> String {
        let mut few = random.fork();
        let mut few = |part: fn(&mut Rng, usize) -> String| {
            Vec::from_iter((0..few.usize(..4)).map(|_| part(&mut few, depth - 1))).join(", ")
        };
        match random.u8(..if depth == 0 { 8 } else { 10 }) {
            0..=3 => word(random),
            4..=5 => (random.u32(..) >> random.u32(..32)).to_string(),
            6 => format!("{:.2}", 100.0 * random.f64()),
            7 => random.choice(["true", "false", "null"]).unwrap().to_owned(),
            8 => format!("[{}]", few(value)),
            _ => format!("{{{}}}", few(member)),
        }
    }
    let mut random = Rng::with_seed(1);
    json_lines("RFC 8259, records of random shapes", |_| {
        let mut members = member(&mut random, 2);
        while members.len() < 135 {
            members += &format!(", {}", member(&mut random, 2));
        }
        format!("{{{members}}}\n")
    })
}

fn syslog() -> Option<Row> {
    // What its comments say of a name and a value, and a line end that no message holds.
    let overlay = r#"
        frame        = SYSLOG-MSG LF
        PARAM-VALUE  = *(%x20-21 / %x23-5B / %x5E-FF / "\" %x20-FF)
        SD-NAME      = 1*32(%x21 / %x23-3C / %x3E-5C / %x5E-7E)
        UTF-8-STRING = *%x20-FF
        MSG-ANY      = *%x20-FF
    "#;
    let captures = [
        "PRIVAL",
        "TIMESTAMP",
        "HOSTNAME",
        "APP-NAME",
        "PROCID",
        "MSGID",
        "SD-ID",
        "PARAM-NAME",
        "PARAM-VALUE",
        "MSG",
    ];
    let record = |index: usize| {
        let data = ["-", r#"[timeQuality tzKnown="1" isSynced="0"]"#][index % 2];
        format!(
            "<13>1 2026-03-01T12:30:45.123456+01:00 web-{index}.example.org sshd 4{index} - {data} Accepted publickey for ann\n"
        )
    };
    let parse = |text: &[u8]| {
        let message: rsyslog::Message<'_> =
            rsyslog::Message::parse(str::from_utf8(text).unwrap()).unwrap();
        black_box(message);
    };
    let (language, input) =
        (language(&[5424], overlay, &captures)?, (0..1000).map(record).collect::<String>());
    Some(row("RFC 5424", language, input, 0.2).peer("rsyslog", move |buffer| line(buffer, parse)))
}

pub fn rows() -> Vec<Row> {
    [heads, uris, json_of_one_shape, json_of_random_shapes, syslog]
        .into_iter()
        .filter_map(|row| row())
        .collect()
}
