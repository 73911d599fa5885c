//! The grammars of the examples.

mod departures;

use wiregram::analysis::Generator;
use wiregram::{ErrorKind, Frame, Grammar, Language};

const MQTT: &str = include_str!("../../protocols/mqtt.abnf");
const POSTGRES: &str = include_str!("../../protocols/postgres.abnf");
const RESP: &str = include_str!("../../protocols/resp.abnf");
const SMTP: &str = include_str!("../../protocols/smtp.abnf");
const MEMCACHED: &str = include_str!("../../protocols/memcached.abnf");
const SYSLOG: &str = include_str!("../../protocols/syslog.abnf");
const WEBSOCKET: &str = include_str!("../../protocols/websocket.abnf");

/// With every rule captured.
fn language(abnf: &str, start: &str) -> Language {
    let grammar = Grammar::from_abnf(abnf).unwrap();
    grammar.compile(start, grammar.rule_names()).unwrap()
}

fn frames(language: &Language, stream: &[u8], chunk: usize) -> Vec<Frame> {
    let (mut parser, mut frames) = (language.parser(), Vec::new());
    for piece in stream.chunks(chunk) {
        parser.feed(piece);
        frames.extend(std::iter::from_fn(|| parser.next_frame().unwrap()));
    }
    frames
}

#[test]
fn states_close_and_frames_end_at_their_last_byte_on_the_cached_path() {
    for (abnf, start) in [
        (RESP, "request"),
        (RESP, "value"),
        (SMTP, "command"),
        (SMTP, "mail-data"),
        (RESP, "command"),
        (SMTP, "known-command"),
        (SMTP, "mail-text"),
        (SMTP, "reply"),
        (MEMCACHED, "request"),
        (MEMCACHED, "response"),
        (SYSLOG, "SYSLOG-FRAME"),
        (MQTT, "packet"),
        (POSTGRES, "opening"),
        (POSTGRES, "frontend"),
        (POSTGRES, "backend"),
        (WEBSOCKET, "client-frame"),
        (WEBSOCKET, "server-frame"),
    ] {
        let language = language(abnf, start);
        assert_eq!(language.explore().obstacle(), None, "{start}");
        let mut generator = Generator::new(&Grammar::from_abnf(abnf).unwrap(), start, 1).unwrap();
        let messages: Vec<_> = (0..300).map(|_| generator.generate().unwrap()).collect();
        for chunk in [usize::MAX, 1] {
            let frames = frames(&language, &messages.concat(), chunk);
            assert!(frames.iter().map(Frame::bytes).eq(&messages), "{start}");
        }
        assert_eq!(language.stats().uncached_frames, 0, "{start}");
    }
}

#[test]
fn resp_counts_bytes_and_nested_elements() {
    let values = language(RESP, "value");
    let frame = values.parse("*3\r\n*2\r\n$4\r\n\r\n*1\r\n$-1\r\n*0\r\n:-7\r\n").unwrap();
    let sizes = frame.find_all("array").map(|array| array.children().count() - 1);
    assert!(sizes.eq([3, 2, 0]));
    assert_eq!(frame.get("content").unwrap(), b"\r\n*1");

    let deep = "*1\r\n".repeat(200) + "+x\r\n";
    assert_eq!(values.parse(deep).unwrap().find_all("array").count(), 200);
    assert_eq!(values.stats().uncached_frames, 0);
    for (input, kind) in [
        ("$1\r\nab\r\n", ErrorKind::Syntax),
        ("*2\r\n:1\r\n", ErrorKind::Truncated),
        ("$99999999999999999999999\r\n", ErrorKind::Limit),
    ] {
        assert_eq!(values.parse(input).unwrap_err().kind(), kind, "{input:?}");
    }
}

#[test]
fn smtp_tells_commands_from_other_lines() {
    let commands = language(SMTP, "command");
    for (line, rule) in [
        ("mail from:<> SIZE=10\r\n", "mail"),
        ("RCPT TO:<@a,@b:\"x> y\"@[IPv6:::1]>\r\n", "rcpt"),
        ("RCPT TO:<a@b->\r\n", "unknown"),
        ("QUIT\n", "unknown"),
    ] {
        assert_eq!(commands.parse(line).unwrap().root().children().next().unwrap().rule(), rule);
    }
}

#[test]
fn smtp_mail_ends_only_at_a_lone_dot_between_crlfs() {
    let data = language(SMTP, "mail-data");
    let mail = data.parse("a\r\n..\r\n\r\n.\r\n").unwrap();
    assert!(mail.root().children().map(|line| line.text()).eq(["a\r\n", ".\r\n", "\r\n"]));
    for smuggled in ["a\n.\r\n", "a\r\n.\n", "a\r.\r\n"] {
        for rule in ["mail-data", "mail-text"] {
            assert_eq!(language(SMTP, rule).parse(smuggled).unwrap_err().kind(), ErrorKind::Syntax);
        }
    }
}

#[test]
fn syslog_priorities_end_at_191() {
    let priorities = language(SYSLOG, "PRIVAL");
    for priority in 0..1000 {
        for digits in [format!("{priority}"), format!("{priority:03}")] {
            assert_eq!(priorities.parse(digits).is_ok(), priority <= 191, "{priority}");
        }
    }
}

#[test]
fn syslog_values_end_at_the_first_quote_that_is_not_escaped() {
    let data = language(SYSLOG, "STRUCTURED-DATA");
    let frame = data.parse(r#"[a b="\"\]\n" c="\\" d=""][e]"#).unwrap();
    assert!(frame.find_all("PARAM-VALUE").map(|it| it.text()).eq([r#"\"\]\n"#, r"\\", ""]));
    for input in [r#"[a b="]"]"#, r#"[a b="""]"#, "[a b=c]", "[]"] {
        assert_eq!(data.parse(input).unwrap_err().kind(), ErrorKind::Syntax, "{input}");
    }
}
