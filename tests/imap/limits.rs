//! Limits hold exactly, for any chunking, and the deepest message fits a small stack.

use wiregram::imap::{ClientCodec, Limits, ServerCodec};

use crate::support::{
    PROFILES, Side, Summary, command, command_bytes, feed, response, response_bytes, summaries,
};

fn server(limits: Limits) -> impl Fn() -> ServerCodec {
    move || ServerCodec::new().with_limits(limits)
}

#[test]
fn a_line_is_counted_without_its_literals() {
    let limited = server(Limits::default().max_line(19));
    let fits = "a LOGIN {20+}\r\n01234567890123456789 x\r\n";
    assert_eq!(summaries(&limited, fits.repeat(2)), ["a LOGIN"; 2]);
    let over = fits.replace(" x", " xy");
    assert_eq!(summaries(&limited, over + "b NOOP\r\n"), ["a max_line@39", "b NOOP"]);
    let before_literal = "a LOGIN a-rather-long-name {8+}\r\nb NOOP\r\n\r\nc NOOP\r\n";
    assert_eq!(summaries(&limited, before_literal), ["a max_line@19", "c NOOP"]);
}

#[test]
fn literals_are_counted_together_and_refused_before_they_arrive() {
    let limited = server(Limits::default().max_literals(9));
    assert_eq!(summaries(&limited, "a LOGIN {1+}\r\nx {8+}\r\nb NOOP\r\n\r\n"), ["a LOGIN"]);
    let over = "a LOGIN {2+}\r\nxy {8+}\r\nb NOOP\r\n\r\nc NOOP\r\n";
    assert_eq!(summaries(&limited, over), ["a max_literals@23", "c NOOP"]);
    assert_eq!(summaries(&limited, "a SELECT {10}\r\nb NOOP\r\n"), ["a max_literals@15", "b NOOP"]);
    let huge = "* 1 FETCH (RFC822 {67108865}\r\n";
    assert_eq!(Side::new(ClientCodec::new()).hear(huge), "? max_literals@30");
}

#[test]
fn nothing_is_reserved_from_a_declared_length() {
    let mut client = Side::new(ClientCodec::new());
    assert_eq!(client.hear("* 1 FETCH (RFC822 {67108864}\r\nx"), "-");
    assert!(client.buffer.capacity() < 1024);
}

#[test]
fn a_refused_message_is_dropped_as_it_arrives() {
    for (start, filler) in
        [("a NOOP ", b'x'), ("a NOOP {", b'0'), ("a NOOP {99999999+}\r\n", b'\n')]
    {
        let mut server = Side::new(ServerCodec::new());
        server.buffer.extend_from_slice(start.as_bytes());
        assert_eq!(server.hear([filler]), "a syntax@7");
        for _ in 0..100 {
            assert_eq!(server.hear([filler; 30_000]), "-");
            assert!(server.buffer.is_empty() && !server.codec.is_idle());
        }
    }
}

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), core.to_owned(), close.repeat(depth)].concat()
}

fn deep_commands(depth: usize) -> [String; 6] {
    [
        format!("a SEARCH {}\r\n", nest("(", "ALL", ")", depth)),
        format!("a SEARCH {}\r\n", nest("NOT ", "ALL", "", depth)),
        format!("a SEARCH {}\r\n", nest("OR SEEN ", "ALL", "", depth)),
        format!("a SEARCH {}\r\n", nest("OR ", "ALL", " TO x", depth)),
        format!(
            "a SEARCH {}\r\n",
            nest("OR (", &nest("NOT ", "ALL", "", depth % 2), ") 1", depth / 2)
        ),
        format!("a SELECT x (X {})\r\n", nest("(", "x", ")", depth)),
    ]
}

fn deep_responses(depth: usize) -> [String; 4] {
    const FIELDS: &str = r#"NIL NIL NIL "7bit" 1"#;
    let leaf = format!(r#"("a" "b" {FIELDS})"#);
    let enclosing = format!(r#"("message" "rfc822" {FIELDS} (NIL{}) "#, " NIL".repeat(9));
    let extended =
        format!(r#"("a" "b" {FIELDS} NIL NIL NIL NIL {})"#, nest("(", "1", ")", depth - 1));
    [
        format!("* 1 FETCH (BODY {})\r\n", nest("(", &leaf, r#" "mixed")"#, depth - 1)),
        format!("* 1 FETCH (BODY {})\r\n", nest(&enclosing, &leaf, " 1)", depth - 1)),
        format!("* 1 FETCH (BODY {extended})\r\n"),
        format!("* ESEARCH X {}\r\n", nest("(", "x", ")", depth)),
    ]
}

#[test]
fn the_deepest_messages_fit_a_two_mebibyte_stack() {
    let use_fully = || {
        for profile in PROFILES {
            for input in deep_commands(512) {
                let frame = command(profile, input).unwrap();
                let copy = frame.command().clone();
                assert!(format!("{copy:?}").len() > 512);
                assert!(command(profile, command_bytes(&copy).unwrap()).unwrap().command() == copy);
            }
            for input in deep_responses(512) {
                let frame = response(profile, input).unwrap();
                let copy = frame.response().clone();
                assert!(format!("{copy:?}").len() > 512);
                assert!(
                    response(profile, response_bytes(&copy).unwrap()).unwrap().response() == copy
                );
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(use_fully).unwrap().join().unwrap();
}

#[test]
fn one_level_more_is_refused_at_the_same_offset_however_deep_it_goes() {
    let refusal = |got: Vec<String>| {
        assert!(got.len() == 1 && got[0].contains("max_depth@"), "{got:?}");
        got
    };
    for profile in PROFILES {
        let server = || ServerCodec::new().with_profile(profile);
        let client = || ClientCodec::new().with_profile(profile);
        for (just, far) in deep_commands(513).iter().zip(deep_commands(2001)) {
            assert_eq!(refusal(summaries(server, just)), refusal(summaries(server, far)));
        }
        for (just, far) in deep_responses(513).iter().zip(deep_responses(2001)) {
            assert_eq!(refusal(summaries(client, just)), refusal(summaries(client, far)));
        }
    }
}

#[test]
fn depth_is_refused_without_waiting_for_the_end() {
    let mut client = Side::new(ClientCodec::new());
    assert_eq!(client.hear(format!("* 1 FETCH (BODY {}", "(".repeat(512))), "-");
    assert_eq!(client.hear("("), "? max_depth@528");
    let mut server = Side::new(ServerCodec::new());
    assert_eq!(server.hear(format!("a SEARCH {}", "NOT ".repeat(513))), "a max_depth@2057");
}

#[test]
fn breadth_is_not_depth() {
    let wide = format!("a SEARCH{}\r\n", " OR NOT (SEEN) NOT TO x".repeat(1000));
    assert_eq!(summaries(server(Limits::default().max_depth(3)), wide), ["a SEARCH"]);
}

#[test]
fn only_a_response_that_lists_messages_is_longer_by_default() {
    let (spaced, set) = (" 4000000000".repeat(100_000), "4000000000,".repeat(100_000));
    let input = format!(
        "* SEARCH{spaced}\r\n* ESEARCH ALL {set}1\r\n* VANISHED {set}1\r\n* SORT{spaced}\r\n"
    );
    let kinds = |codec, input: &str| -> Vec<String> {
        let items = feed::<ClientCodec>(codec, input.as_bytes(), 8192).0;
        items.iter().map(Summary::summary).collect()
    };
    let refused = format!("? max_line@{}", input.len() + (1 << 20));
    assert_eq!(
        kinds(ClientCodec::new(), &format!("{input}* X{spaced}\r\n")),
        ["SEARCH", "ESEARCH", "VANISHED", "SORT", &refused]
    );
    let limited = ClientCodec::new().with_limits(Limits::default().max_line(100));
    assert_eq!(kinds(limited, &input)[0], "? max_line@100");
    let endless = format!("* SEARCH{}\r\n* 1 EXISTS\r\n", spaced.repeat(16));
    assert_eq!(kinds(ClientCodec::new(), &endless), ["? max_line@16777216", "EXISTS"]);
}
