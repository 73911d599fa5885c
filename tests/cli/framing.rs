//! `--stream`, `--recover` and `--given`.

use crate::parse::{outline, parse};
use crate::run;

const PUTS: &str = "put = n \":\" data LF\ndata = <n(OCTET)>\nn = 1*DIGIT\nline = *OCTET LF\n";
const PARTS: &str =
    "part = text end\ntext = <any OCTET until end>\nend = LF <same b>\nb = 1*ALPHA\n";

#[test]
fn streamed_bytes_pass_the_frame_limit_and_keep_their_offsets() {
    let (input, flags) = ("12:abcdefghijkl\n", "--rule put --max-frame 5");
    assert_eq!(outline(&parse(PUTS, input, flags)), ["limit@3"]);
    let streamed = format!("{flags} --stream data");
    assert_eq!(parse(PUTS, input, &streamed).json(), parse(PUTS, input, "--rule put").json());
    let frames = parse(PUTS, &format!("{input}9:cut"), &format!("{streamed} --frames"));
    assert_eq!(outline(&frames), ["0..16", "truncated@21"]);
}

#[test]
fn a_rule_that_cannot_be_streamed_is_a_bad_grammar() {
    let refused = parse("s = data LF\ndata = *OCTET\n", "a\n", "--rule s --stream data");
    assert_eq!(refused.status, 2);
    assert!(refused.stderr.contains("`data` cannot be streamed"), "{}", refused.stderr);
}

#[test]
fn frames_go_on_after_a_refusal_and_the_status_tells_of_it() {
    let recovered = parse(PUTS, "x\n1:ab\n1:c\n", "--rule put --frames --recover line");
    assert_eq!(outline(&recovered), ["syntax@0", "syntax@5", "7..11"]);
    assert_eq!(recovered.status, 1);
    assert_eq!(parse(PUTS, "", "--rule put --recover line").status, 2);
}

#[test]
fn a_given_value_serves_parse_check_and_explain() {
    assert_eq!(outline(&parse(PARTS, "a\nx\nxy", "--rule part --given b=xy")), ["0..6"]);
    assert!(parse(PARTS, "", "--rule part").stderr.contains("not a given rule"));
    let files = [("g.abnf", PARTS)];
    let checked = run(&files, "check g.abnf --rule part --given b=xy --json");
    assert_eq!(checked.json()["states"]["closed"], true);
    let explained = run(&files, "explain g.abnf --rule part --given b=xy --prefix a");
    assert!(explained.stdout.contains(r#"%s"xy""#), "{}", explained.stdout);
}
