//! Every released command and flag, each with a part of what it prints.

use std::io::Write;
use std::process::{Command, Stdio};

/// The arguments, the input, the exit status, and a part of the output.
type Case = (&'static str, &'static str, i32, &'static str);

#[track_caller]
fn check(command: &str, cases: &[Case]) {
    for &(arguments, input, status, part) in cases {
        let mut child = Command::new(env!("CARGO_BIN_EXE_wiregram"))
            .args(command.split_whitespace().chain(arguments.split_whitespace()))
            .current_dir(crate::GRAMMARS)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // It may be gone already, and then its status tells.
        child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
        let output = child.wait_with_output().unwrap();
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(output.status.code(), Some(status), "{command} {arguments}: {printed}");
        assert!(printed.contains(part), "{command} {arguments}: no {part} in {printed}");
    }
}

#[test]
fn help_and_version() {
    let cases = [
        ("--help", "", 0, "Usage"),
        ("-h", "", 0, "Usage"),
        ("help parse", "", 0, "--rule"),
        ("--version", "", 0, "wiregram "),
        ("-V", "", 0, "wiregram "),
        ("--no-such-flag", "", 2, "error"),
    ];
    check("", &cases);
}

#[test]
fn decode() {
    const BARE_LF: &str = "GET /a HTTP/1.1\nHost: b\n\n";
    const NO_BODY: &str = "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n";
    let cases = [
        ("http-request", BARE_LF, 1, r#""kind":"syntax","offset":15"#),
        ("http-request --lenient", BARE_LF, 0, r#""target":"/a","version":"1.1""#),
        ("http-response", NO_BODY, 1, r#""kind":"truncated""#),
        ("http-response --methods HEAD,GET", NO_BODY, 0, r#""status":200,"reason":"OK""#),
        ("imap-command - --chunk 1", "a noop\r\n", 0, r#""tag":"a","name":"NOOP""#),
        ("imap-response", "* 3 EXISTS\r\n", 0, r#""tag":"*","name":"EXISTS""#),
        ("irc", "PING x\n", 0, r#""source":null,"command":"PING","params":["x"]"#),
        ("irc --strict", "PING x\n", 1, r#""kind":"syntax""#),
        ("irc no-such-file", "", 2, "no-such-file"),
    ];
    check("decode", &cases);
}

#[test]
fn parse() {
    let cases = [
        ("", "$1:a", 0, r#"{"rule":"value","start":0,"end":4,"children":[{"rule":"blob""#),
        ("- --chunk 1 --no-cache", "$1:a", 0, r#"{"rule":"data","start":3,"end":4"#),
        ("units.abnf", "", 1, r#""kind":"syntax","offset":0"#),
        ("--frames", "$0:$1:a", 0, r#"{"rule":"value","start":3,"end":7"#),
        ("--lines", "?\n$0:\n", 1, r#"{"rule":"value","start":2,"end":5"#),
        ("--count", "$0:", 0, r#"{"parses":"1""#),
        ("--pretty", "$1:a", 0, "\n  blob 0..4 \"$1:a\"\n"),
        ("--capture DIGIT,data", "$1:a", 0, r#""children":[{"rule":"DIGIT""#),
        ("--quiet --stats", "$1:a", 0, r#"{"stats":{"bytes":4,"peak_state_nodes":"#),
        ("--max-frame 3", "$1:a", 1, r#""kind":"limit""#),
        ("--max-depth 2", "*1:*1:*1:*1:*1:$0:", 1, r#""kind":"limit""#),
        ("--no-cache --max-memory 1", "*1:*1:*1:*1:*1:$0:", 1, r#""kind":"limit""#),
        ("--max-frame none --max-depth none --max-work none", "$0:", 0, r#""end":3"#),
        ("--max-work 1000 --max-memory none", "$0:", 0, r#""end":3"#),
    ];
    check("parse sizes.abnf --rule value", &cases);
}

#[test]
fn every_grammar_command_composes() {
    let flags = "prose.abnf --with units.abnf --with sizes.abnf --overlay overlay.abnf \
                 --overlay overlay.abnf --with notations.abnf --rule item";
    check("parse", &[(flags, "12", 0, r#""rule":"item""#)]);
    check("explain", &[(flags, "12", 0, "remaining = *DIGIT")]);
    check("generate", &[(flags, "", 0, r#"{"input":""#)]);
    check("check", &[(flags, "", 0, "`item`")]);
}

#[test]
fn explain() {
    let cases = [
        (r"--prefix \x34", "", 0, "remaining = *DIGIT"),
        ("--prefix -", "", 1, "syntax"),
        ("- --json", "4", 0, r#""next":[48,49,50,51,52,53,54,55,56,57],"can_end":true"#),
        ("--dot -", "4", 0, "digraph"),
        ("--dot=derivative", "4", 0, "digraph"),
        ("--dot=states", "", 0, "digraph"),
    ];
    check("explain sizes.abnf --rule n", &cases);
}

#[test]
fn check_a_grammar() {
    let cases = [
        ("preferred.abnf", "", 0, "left-recursive"),
        ("units.abnf --json", "", 0, r#"{"rules":["unit","word"],"errors":[],"warnings":[]"#),
        ("units.abnf --json --rule unit", "", 0, r#""states":{"rule":"unit","closed":true"#),
        ("units.abnf --json --lookahead", "", 0, r#""lookahead":[{"rule":"unit","nullable":false"#),
        ("units.abnf --json --ll1", "", 0, r#""ll1":{"conflicts":[]"#),
        ("units.abnf --json --lr0", "", 0, r#""lr0":{"conflicts":[],"complete":true"#),
        ("preferred.abnf --json --search 1000", "", 0, r#""ambiguity":{"rule":"text","input":""#),
    ];
    check("check", &cases);
}

#[test]
fn generate() {
    let cases = [
        ("--count 2 --seed 7", "", 0, "{\"input\":\"##\"}\n{\"input\":\"##\"}\n"),
        ("--count 3 --size 0 --raw", "", 0, "######"),
    ];
    check("generate standard.abnf --rule hashes", &cases);
}
