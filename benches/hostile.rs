//! The dearest inputs that we can build, against ordinary traffic: `cargo bench --bench hostile`.

mod support;

use std::time::Duration;

use support::{best_of_turns, browser_requests, capture, decode_all, is_wanted, timed};
use tokio_util::codec::Decoder;
use wiregram::{Grammar, Language, http, imap, irc};

const SMALL: usize = 100_000;
const READ: usize = 8192;

/// A name, a beginning, and what is repeated after it.
type Attack = (&'static str, &'static str, String);

fn report<D: Decoder + Default>(codec: &str, ordinary: &[u8], attacks: &[Attack]) {
    for (name, head, unit) in attacks {
        let input = |scale| [*head, &unit.repeat(scale * SMALL.div_ceil(unit.len()))].concat();
        report_row(codec, name, D::default, READ, ordinary, input);
    }
}

/// `input` gives so many times [`SMALL`] bytes.
fn report_row<D: Decoder>(
    codec: &str,
    name: &str,
    new: impl Fn() -> D,
    read: usize,
    ordinary: &[u8],
    input: impl Fn(usize) -> String,
) {
    if !is_wanted(&format!("{codec} {name}")) {
        return;
    }
    let cost = |input: &[u8]| {
        timed(|| assert!(decode_all(&mut new(), input, read) > 0 || input.len() >= SMALL))
    };
    let [small, large] = [1, 10].map(|scale| input(scale).into_bytes());
    let (mut decoder, mut buffer) = (new(), bytes::BytesMut::from(&large[..]));
    while decoder.decode(&mut buffer).ok().expect("a fatal refusal costs nothing").is_some() {}

    let times = best_of_turns(
        Duration::from_millis(1000),
        &mut [&mut || cost(ordinary), &mut || cost(&small), &mut || cost(&large)],
    );
    let (usual, hostile) = (times[0] / ordinary.len() as f64, times[2] / large.len() as f64);
    println!(
        "| {codec} | {name} | {hostile:.1} | {usual:.2} | {:.0} | {:.1} |",
        hostile / usual,
        times[2] / times[1]
    );
}

/// The peer chooses a periodic delimiter that grows with the input, and keeps missing it by a byte.
fn report_delimiters() {
    let grammar = Grammar::from_abnf(
        r#"
        form = tag LF text end
        text = <any OCTET until end>
        end  = <same tag> "."
        tag  = 1*ALPHA
        "#,
    )
    .unwrap();
    let forms = Language::builder(&grammar).start("form").stream(["text"]).build().unwrap();
    let form = |tag: &str, text: &str| format!("{tag}\n{text}{tag}.");
    let mut random = fastrand::Rng::with_seed(1);
    let text: String = (0..SMALL).map(|_| random.alphanumeric()).collect();
    let ordinary = form("aBoundaryOfTheUsualKind", &text);
    let attacks: [(_, fn(&str) -> _); 2] = [
        ("the last byte wrong", |tag| format!("{}!", &tag[..tag.len() - 1]).repeat(8)),
        ("a match at every period", |tag| tag.repeat(8)),
    ];
    for (name, text) in attacks {
        for (reads, read) in [("", READ), (", 1 byte a read", 1)] {
            let input = |scale: usize| {
                let tag = "ab".repeat(scale * SMALL / 20);
                form(&tag, &text(&tag))
            };
            let (name, new) = (format!("{name}{reads}"), || forms.codec().events());
            report_row("a delimiter", &name, new, read, ordinary.as_bytes(), input);
        }
    }
}

fn main() {
    println!(
        "| codec | input | ns a byte | ordinary | times ordinary | ten times the size |\n|{}",
        " --- |".repeat(6)
    );
    let request = |fields: &str| format!("POST / HTTP/1.1\r\nHost:a\r\n{fields}\r\n");
    let chunked = "POST / HTTP/1.1\r\nHost:a\r\nTransfer-Encoding:chunked\r\n\r\n";
    report::<http::ServerCodec>(
        "HTTP requests",
        &browser_requests().repeat(30),
        &[
            ("smallest requests", "", "G / HTTP/1.0\r\n\r\n".into()),
            ("one-byte chunks", chunked, "1\r\nx\r\n".into()),
            ("empty fields", "", request(&"a:\r\n".repeat(250))),
            (
                "a list of lengths",
                "",
                request(&format!("Content-Length:0{}\r\n", ",0".repeat(2000))),
            ),
            ("empty chunked bodies", "", format!("{chunked}0\r\n\r\n")),
            (
                "long absolute targets",
                "",
                format!("GET h://{}/ HTTP/1.0\r\n\r\n", "%41:".repeat(500) + "@a"),
            ),
        ],
    );
    let responses = ["nginx-200", "nginx-304", "nginx-404", "node-chunked"]
        .map(|name| capture(&format!("http/{name}.resp")));
    report::<http::ClientCodec>(
        "HTTP responses",
        &responses.concat().repeat(100),
        &[
            ("smallest responses", "", "HTTP/1.1 204 \r\n\r\n".into()),
            (
                "one-byte chunks",
                "HTTP/1.1 200 \r\nTransfer-Encoding:chunked\r\n\r\n",
                "1\r\nx\r\n".into(),
            ),
        ],
    );
    report::<irc::Codec>(
        "IRC",
        &capture("irc/bench-chat.bin"),
        &[
            ("smallest messages", "", "A\n".into()),
            ("smallest refusals", "", "\0\n".into()),
            ("one-byte parameters", "", format!("A{}\n", " b".repeat(2000))),
            ("empty lines", "", "\n".into()),
        ],
    );
    let nested =
        |depth: usize, inside: &str| ["(".repeat(depth), inside.into(), ")".repeat(depth)].concat();
    report::<imap::ServerCodec>(
        "IMAP commands",
        &capture("imap/bench-commands.bin"),
        &[
            ("smallest commands", "", "a X\n".into()),
            ("smallest refusals", "", "(\n".into()),
            ("deep brackets", "", format!("a SEARCH {}\r\n", nested(500, "1"))),
            ("empty literals", "", format!("a X{}\r\n", " {0+}\n".repeat(500))),
            ("a long sequence set", "", format!("a FETCH 1{} UID\r\n", ",1".repeat(2000))),
        ],
    );
    report_row(
        "IMAP commands",
        "a long tag, then announced literals",
        || imap::ServerCodec::new().announcing_literals(),
        READ,
        &capture("imap/bench-commands.bin"),
        |scale| {
            format!(
                "{} X{}\r\n",
                "a".repeat(scale * SMALL / 2),
                " {0}\r\n".repeat(scale * SMALL / 12 + 1)
            )
        },
    );
    report::<imap::ClientCodec>(
        "IMAP responses",
        &capture("imap/bench-envelope.bin"),
        &[
            ("smallest responses", "", "+\n".into()),
            ("smallest refusals", "", "(\n".into()),
            ("deep brackets", "", format!("* 1 FETCH (BODY {})\r\n", nested(500, "1"))),
            ("empty brackets", "", format!("* X {}\r\n", "()".repeat(2000))),
            ("empty literals", "", format!("* X{}\r\n", " {0}\n".repeat(500))),
        ],
    );
    report_delimiters();
}
