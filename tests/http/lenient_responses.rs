//! What the lenient profile forgives in responses, and in nothing else.

use wiregram::Profile;
use wiregram::http::{ClientCodec, Fields, Limits};

use crate::support::{CHUNKED, decode, post, server};

const OK: &str = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
const CHUNKED_HEAD: &str = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";

fn lenient() -> ClientCodec {
    ClientCodec::new().with_profile(Profile::Lenient)
}

/// Lines, and the value that they give the field `X`.
const FLAWED: &[(&str, Option<&str>)] = &[
    ("X: a\x01\x0b\x7fb\x0c", Some("a\x01\x0b\x7fb\x0c")),
    ("X : a", Some("a")),
    ("X \t:a : b\r\n c", Some("a : b c")),
    ("no colon", None),
    ("word", None),
    ("word ", None),
    (": no name", None),
    ("two words: a", None),
    ("\u{e9}\x01(: a\r\nand more", None),
    ("no colon\r\nX  : a\r\n b\r\nno colon", Some("a b")),
];

#[test]
fn flawed_lines_leave_the_fields_around_them_as_they_are() {
    for &(lines, value) in FLAWED {
        let meant = [("A", Some("1")), ("X", value), ("B", Some("2"))];
        let meant: Fields = meant.into_iter().filter_map(|(name, it)| Some((name, it?))).collect();
        let section = format!("A: 1\r\n{lines}\r\nB: 2\r\n\r\n");

        let head = format!("HTTP/1.1 204 \r\n{section}");
        assert_eq!(decode(lenient(), &head).one().headers(), &meant);
        assert_eq!(decode(lenient(), head.replace('\r', "")).one().headers(), &meant);
        let chunked = format!("{CHUNKED_HEAD}0\r\n{section}");
        assert_eq!(decode(lenient(), &chunked).one().trailers(), &meant);

        for input in [head, chunked] {
            decode(ClientCodec::new(), input).refused();
        }
        for input in [post(lines, ""), format!("{CHUNKED}0\r\n{section}")] {
            decode(server(Profile::Lenient), input).refused();
        }
    }
}

#[test]
fn flawed_lines_do_not_move_the_end_of_a_response() {
    for lines in FLAWED.iter().map(|flawed| flawed.0).chain(["junk\r\n indented"]) {
        let input =
            format!("HTTP/1.1 200 \r\n{lines}\r\nContent-Length: 1\r\n{lines}\r\n\r\na{OK}");
        assert!(decode(lenient(), input).accepted().iter().map(|it| it.body()).eq(["a", "ok"]));
    }
}

#[test]
fn a_line_that_looks_like_framing_stays_refused() {
    for line in [
        "Content-Length : 2",
        "content-length\t: 2",
        "Transfer-Encoding : chunked",
        "Content-Length 2",
        "Content-Length",
        "Content Length: 2",
        "Content-Length\x0b: 2",
        "Content-Length: 2\x0c",
        "Transfer-Encoding: \x0bchunked",
        "\x0bTransfer-Encoding: chunked",
        "\u{feff}Content-Length: 2",
        ":Content-Length: 2",
        " Content-Length: 2",
        "Content-Length: 2\r\n 2",
        "HTTP/1.1 200 OK",
        "a\0b",
        "a\rContent-Length: 2",
    ] {
        for before in ["", "junk\r\n"] {
            let input = format!("HTTP/1.1 200 OK\r\n{before}{line}\r\n\r\n2\r\nok\r\n0\r\n\r\n");
            let outcome = decode(lenient(), input);
            assert!(outcome.items.is_empty() && outcome.refusal.is_some(), "{line:?}");
        }
    }
}

#[test]
fn white_space_and_line_ends_are_forgiven() {
    for input in [
        OK.replace(" 200 ", "  200  "),
        OK.replace(" 200 ", "\t200\t"),
        format!("\r\n\n{OK}\r\n\r\n"),
        format!("{CHUNKED_HEAD}1   \r\no\r\n1;a=b\t\r\nk\r\n0 \r\n\r\n\n"),
    ] {
        let responses = decode(lenient(), input.repeat(2)).accepted();
        assert!(
            responses.iter().map(|it| (it.status(), &it.body()[..])).eq([(200, &b"ok"[..]); 2])
        );
        decode(ClientCodec::new(), input).refused();
    }
    for chunks in ["1 1\r\n", " 1\r\n", "1 \n", "1\r\na \r\n"] {
        let outcome = decode(lenient(), format!("{CHUNKED_HEAD}{chunks}"));
        assert_eq!(outcome.refused().kind, wiregram::ErrorKind::Syntax);
    }
}

#[test]
fn what_is_dropped_counts_towards_the_limits() {
    let codec = || lenient().with_limits(Limits::default().max_head(100).max_fields(3));
    let junk = format!("HTTP/1.1 204 \r\n{}\r\n", "junk\r\n".repeat(4));
    assert_eq!(decode(codec(), junk).refused().limit, Some("max_fields"));
    let refusal = decode(codec(), "\n".repeat(200)).refused();
    assert_eq!((refusal.limit, refusal.offset), (Some("max_head"), 100));
    assert_eq!(decode(codec(), format!("{}{OK}", "\n".repeat(50)).repeat(3)).accepted().len(), 3);
}
