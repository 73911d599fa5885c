//! Refusals in the grammar's words. `Both` holds each to be the same on every path.

use fastrand::Rng;
use wiregram::Grammar;
use wiregram::analysis::Generator;

use crate::support::abnf;

const REQUEST: &str = r#"
    request = method SP 1*DIGIT end *( name ":" value end )
    method  = "GET" / %s"GO" / "PUT"
    name    = 1*tchar
    value   = *<any OCTET except CR and LF>
    tchar   = ALPHA / DIGIT / "-"
    end     = CR LF
"#;

fn message(grammar: &str, input: impl AsRef<[u8]>) -> String {
    abnf(grammar).parse(input).unwrap_err().message()
}

#[test]
fn rules_and_literals_are_named() {
    for (input, expected) in [
        ("x", r#""x" in request; expected "GET", %s"GO" or "PUT""#),
        ("Gx", r#""x" in method "G"; expected "ET" or %s"O""#),
        ("gx", r#""x" in method "g"; expected "ET""#),
        ("GO 12", r#"end of input in request "GO 12"; expected DIGIT or CRLF"#),
        ("GO 1\rx", r#""x" in request "GO 1\r"; expected LF"#),
        ("GO 1\r\nBad name", r#"SP in name "Bad"; expected tchar or ":""#),
    ] {
        assert_eq!(message(REQUEST, input), format!("unexpected {expected}"));
    }
}

#[test]
fn words_are_found_however_far_into_the_frame() {
    for len in [0, 45, 46, 50, 51, 52, 53, 54, 60, 1000] {
        let input = format!("GO 1\r\na:{}\r\nBad name", "b".repeat(len));
        assert_eq!(
            message(REQUEST, input),
            r#"unexpected SP in name "Bad"; expected tchar or ":""#
        );
    }
}

#[test]
fn the_quote_is_short_and_escaped() {
    let input = [b"GO 1\r\na:", &[b'b'; 500][..], b"\x1b[0m\"\\\xff'\n"].concat();
    let quote = r#"in value ..."bbbbbbbbbbbbbbbb\x1b[0m\"\\\xff'";"#;
    let message = message(REQUEST, input);
    assert!(message.contains(quote), "{message}");
}

#[test]
fn many_beginnings_go_by_their_rule() {
    let grammar = r#"
        s   = "on " ("-" / day)
        day = "Mo" / "Tu" / "We" / "Th" / "Fr" / "Sa" / "Su"
    "#;
    assert_eq!(message(grammar, "on x"), r#"unexpected "x" in s "on "; expected "-" or day"#);
    assert_eq!(message(grammar, "on Tx"), r#"unexpected "x" in day "T"; expected "u" or "h""#);
}

#[test]
fn bytes_with_no_name_are_readable() {
    for (set, expected) in [
        ("%x30-39 / %x41-5A / %x61-7A / %x2B-2C", r#"ALPHA, DIGIT, "+" or ",""#),
        ("%x01-09 / %x0B-FF", "any byte but %x00 or LF"),
        ("%x80-BF", "%x80-BF"),
    ] {
        let expected = format!("unexpected %x00 in s; expected {expected}");
        assert_eq!(message(&format!("s = {set}"), "\0"), expected);
    }
}

#[test]
fn a_literal_that_is_ruled_out_is_not_named() {
    let grammar = "s = <any word except \"GET\">\nword = \"GET\" / \"GEM\"";
    for input in ["x", "Gx", "GEx"] {
        let message = message(grammar, input);
        assert!(!message.split_once("expected ").unwrap().1.contains("T\""), "{message}");
    }
}

#[test]
fn a_named_literal_can_come_next() {
    let mut named = 0;
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let mut word = || {
            format!(
                "%s\"{}\"",
                String::from_iter((0..random.usize(1..4)).map(|_| random.char('a'..='d')))
            )
        };
        let [a, b, c, d, e, f, g] = std::array::from_fn(|_| word());
        let text = format!("s = {a} 40*t {b} / {c} 40*t {d}\nt = {e} / {f} *t {g}");
        let grammar = Grammar::from_abnf(&text).unwrap();
        let language = grammar.compile("s", []).unwrap();
        let input = Generator::new(&grammar, "s", seed).unwrap().size(80).generate().unwrap();
        for _ in 0..10 {
            let prefix = &input[..random.usize(..input.len().min(120))];
            let error = language.parse([prefix, b"!"].concat()).unwrap_err();
            let message = error.message();
            let (_, expected) = message.split_once("; expected ").unwrap();
            for literal in expected.split('"').skip(1).step_by(2) {
                let mut parser = language.parser();
                parser.feed(&[prefix, literal.as_bytes()].concat());
                assert!(
                    parser.check_prefix().is_ok(),
                    "{text}\n{}\n{message}",
                    prefix.escape_ascii()
                );
                named += usize::from(literal.len() > 1);
            }
        }
    }
    assert!(named > 300, "{named}");
}
