//! What the codecs say of a refusal, what they log of it, and what it costs.

use std::io::{self, Write};
use std::sync::Mutex;

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::{Grammar, http, imap, irc};

/// All that decoding `input` gives, up to the first error.
fn decoded<D: Decoder<Item: std::fmt::Debug, Error: std::fmt::Debug>>(
    mut codec: D,
    input: &str,
) -> String {
    format!("{:?}", codec.decode(&mut BytesMut::from(input)))
}

fn request(rest: &str) -> wiregram::Error {
    let mut buffer = BytesMut::from(&*format!("GET / HTTP/1.1\r\nHost: a\r\n{rest}"));
    http::ServerCodec::new().decode(&mut buffer).unwrap_err()
}

#[test]
fn http_names_the_rule_and_the_field() {
    for (rest, rule, message) in [
        ("Bad name", "Bad", r#"SP in field-name "Bad"; expected tchar or ":""#),
        ("Age: 1\0", "Age", r#"%x00 in field-value " 1" of Age; expected field-char or CRLF"#),
        ("(", "field-name", r#""(" in field-name; expected tchar or CRLF"#),
    ] {
        let error = request(rest);
        assert_eq!((error.rule(), error.message()), (Some(rule), format!("unexpected {message}")));
    }
}

#[test]
fn imap_and_irc_name_their_rules() {
    let imap = decoded(imap::ServerCodec::new(), "a NOOP x\r\n");
    assert!(imap.contains(r#""x" in command "a NOOP "; expected SP, CR or LF"#), "{imap}");
    let irc = decoded(irc::Codec::new().with_profile(wiregram::Profile::Strict), "PRIV1\r\n");
    assert!(irc.contains(r#""1" in command "PRIV"; expected letter, SP or CRLF"#), "{irc}");
}

#[cfg(feature = "macros")]
#[test]
fn typed_messages_name_their_rules() {
    use wiregram::Message;

    #[derive(Debug, Message)]
    #[abnf(file = "protocols/smtp.abnf")]
    struct Quit;

    let quit = decoded(Quit::codec(), "QUIT now\r\n");
    assert!(quit.contains(r#"unexpected SP in quit "QUIT"; expected CRLF"#), "{quit}");
}

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_peers_text_is_not_logged() {
    let subscriber = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG);
    tracing::subscriber::set_global_default(subscriber.with_writer(|| Log).finish()).unwrap();
    let mut small = http::ServerCodec::new().with_limits(http::Limits::default().max_head(40));
    let long = format!("GET / HTTP/1.1\r\nSecret: {}", "a".repeat(50));
    let refusals = [
        request("Secret name").to_string(),
        request("Secret: \0").to_string(),
        small.decode(&mut BytesMut::from(&*long)).unwrap_err().rule().unwrap().to_owned(),
        decoded(imap::ServerCodec::new(), "a LOGIN u \"Secret\0\"\r\n"),
        decoded(irc::Codec::new(), "PASS Secret\0\r\n"),
    ];
    refusals.iter().for_each(|refusal| assert!(refusal.contains("Secret"), "{refusal}"));
    let log = String::from_utf8(LOG.lock().unwrap().clone()).unwrap();
    assert!(log.matches("refusal").count() >= refusals.len() && !log.contains("Secret"), "{log}");
}

#[test]
fn a_refusal_that_is_not_printed_allocates_once() {
    let grammar = Grammar::from_abnf("line = 1*ALPHA CRLF").unwrap();
    let lines = grammar.compile("line", []).unwrap();
    for (input, most) in [("abc!", 100), ("abcdefgh", 4)] {
        let mut scanner = lines.scanner();
        scanner.set_limits(wiregram::Limits::default().max_frame(most));
        let mut refuse = || {
            assert!(scanner.scan(input.as_bytes()).is_err());
            scanner.restart(0);
        };
        // The first ones fill the cache, and the buffer of any subscriber.
        (0..100).for_each(|_| refuse());
        assert_eq!(allocation_counter::measure(refuse).count_total, 1, "{input}");
    }
}

#[test]
fn a_message_quotes_only_its_rule_and_stays_short() {
    let message = |abnf: &str, input: &str| {
        let language = Grammar::from_abnf(abnf).unwrap().compile("r", []).unwrap();
        language.parse(input).unwrap_err().message().to_owned()
    };
    let pair = message(
        "r = key \":\" val \";\"\nkey = 1*ALPHA\nval = *(ALPHA / \":\")",
        &("k".repeat(70) + ":v!"),
    );
    assert!(pair.contains("\"v\";") && !pair.contains("kk"), "{pair}");
    let long = message(&format!("r = \"{}\"", "a".repeat(2000)), "ab");
    assert!(long.ends_with("expected \"A\""), "{long}");
}
