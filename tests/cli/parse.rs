//! `wiregram parse` and `wiregram explain`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::{Run, command, run};

const WORDS: &str = "line = word *(SP word) \";\"\nword = 1*ALPHA\n";

/// The same in every chunking, and with no cache.
pub fn parse(grammar: &str, input: &str, flags: &str) -> Run {
    let with = |more| {
        run(&[("g.abnf", grammar), ("input", input)], &format!("parse g.abnf input {flags}{more}"))
    };
    let plain = with("");
    for more in [" --chunk 1", " --no-cache"] {
        let other = with(more);
        assert_eq!((other.status, &other.stdout), (plain.status, &plain.stdout), "with{more}");
    }
    plain
}

/// Each line as its span or as its refusal.
pub fn outline(run: &Run) -> Vec<String> {
    let brief = |line: Value| match line["error"]["kind"].as_str() {
        Some(kind) => format!("{kind}@{}", line["error"]["offset"]),
        None => format!("{}..{}", line["start"], line["end"]),
    };
    run.stdout.lines().map(|line| brief(serde_json::from_str(line).unwrap())).collect()
}

#[test]
fn a_match_prints_its_tree() {
    let word = |start, end| json!({"rule": "word", "start": start, "end": end, "children": []});
    let tree = json!({"rule": "line", "start": 0, "end": 6, "children": [word(0, 2), word(3, 5)]});
    assert_eq!(parse(WORDS, "to be;", "--rule LINE").json(), tree);
    assert_eq!(
        parse(WORDS, "a;", "--rule line --pretty").stdout,
        "line 0..2 \"a;\"\n  word 0..1 \"a\"\n"
    );
    assert_eq!(parse(WORDS, "a b;", "--rule line --capture SP").json()["children"][0]["start"], 1);
    assert_eq!(parse(WORDS, "a;", "--rule line --quiet").stdout, "");
}

#[test]
fn a_refusal_is_a_line_and_is_shown_against_the_input() {
    let refused = parse(WORDS, "to b3;", "--rule line");
    assert_eq!((refused.status, outline(&refused)), (1, vec!["syntax@4".to_owned()]));
    assert!(refused.stderr.ends_with("  | to b3;\n  |     ^\n"), "{}", refused.stderr);
}

#[test]
fn frames_and_lines_count_offsets_from_the_start_of_the_stream() {
    assert_eq!(
        outline(&parse(WORDS, "a;bc;d", "--rule line --frames")),
        ["0..2", "2..5", "truncated@6"]
    );
    let lines = parse(WORDS, "ab\r\n1\n\nc\rd\nef", "--rule word --lines");
    assert_eq!(outline(&lines), ["0..2", "syntax@4", "truncated@6", "syntax@8", "11..13"]);
}

#[test]
fn parses_are_counted_for_each_frame() {
    let counted = parse("s = *(\"a\" / \"aa\") \";\"", "aaa;a;", "--rule s --frames --count");
    assert_eq!(counted.stdout, "{\"parses\":\"3\"}\n{\"parses\":\"1\"}\n");
}

#[test]
fn limits_can_be_set_and_lifted_and_deep_trees_print() {
    let (grammar, input) = (
        "s = \"(\" s \")\" / \"x\"",
        ["(".repeat(50_000), "x".into(), ")".repeat(50_000)].concat(),
    );
    assert_eq!(outline(&parse(grammar, &input, "--rule s --max-depth 10")), ["limit@11"]);
    assert_eq!(outline(&parse(grammar, &input, "--rule s --max-frame 5")), ["limit@5"]);
    assert_eq!(
        parse(grammar, &input, "--rule s --max-depth none").stdout.matches("rule").count(),
        50_001
    );
}

#[test]
fn stats_end_the_output() {
    let stats = run(
        &[("g.abnf", WORDS), ("input", "a b;")],
        "parse g.abnf input --rule line --quiet --stats",
    );
    assert_eq!(stats.json()["stats"]["bytes"], 4);
    assert!(stats.json()["stats"]["peak_state_nodes"].as_u64() > Some(0));
}

#[test]
fn a_frame_is_printed_while_standard_input_is_still_open() {
    let mut command = command(&[("g.abnf", WORDS)], "parse g.abnf --rule line --frames");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(b"first;").unwrap();
    let line = BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.contains("\"end\":6"), "{line}");
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_unknown_rule_or_file_is_bad_usage() {
    let misspelt = run(&[("g.abnf", WORDS)], "parse g.abnf --rule wrod");
    assert!(misspelt.status == 2 && misspelt.stderr.contains("did you mean `word`?"));
    assert_eq!(run(&[("g.abnf", WORDS)], "parse g.abnf missing --rule word").status, 2);
}

#[test]
fn explain_shows_what_may_follow() {
    let explain =
        |flags: &str| run(&[("g.abnf", WORDS)], &format!("explain g.abnf --rule line {flags}"));
    let report = explain(r"--prefix to\x20 --json").json();
    assert_eq!((report["next"].as_array().unwrap().len(), &report["can_end"]), (52, &json!(false)));
    assert_eq!(report["remaining"], "remaining = word *(SP word) \";\"\n");
    assert_eq!(explain("--prefix a; --json").json()["can_end"], true);
    assert_eq!(outline(&explain("--prefix a;;")), ["syntax@2"]);
    assert!(explain("--prefix a --dot").stdout.contains("0*"));
    assert!(explain("--dot=states").stdout.contains("peripheries=2"));
}

#[test]
fn an_extension_without_its_base_matters_only_where_it_is_reached() {
    let extension = "verb =/ move\nmove = \"MOVE\"\n";
    assert_eq!(outline(&parse(extension, "MOVE", "--rule move")), ["0..4"]);
    let reached = parse(extension, "MOVE", "--rule verb");
    assert!(reached.status == 2 && reached.stderr.contains("`verb` is extended"));
}

#[test]
fn quiet_builds_no_tree() {
    let (grammar, input) = ("s = *a\na = ALPHA\n", "a".repeat(10_000));
    let with = |flags: &str| {
        let arguments = format!("parse g.abnf input --rule s --max-memory 20000{flags}");
        run(&[("g.abnf", grammar), ("input", &input)], &arguments).status
    };
    assert_eq!((with(""), with(" --quiet")), (1, 0));
}

#[test]
fn the_first_refusal_follows_the_warnings_about_rules_that_it_reached() {
    let grammar = "other = 'o'\ns = 'w' word\nword = 1*(%xE0-FF / %x430-44F)\n";
    let refused = parse(grammar, "wé\nwé\n", "--rule s --lines").stderr;
    let starts = Vec::from_iter(refused.lines().map(|line| line.get(..19).unwrap_or(line)));
    assert_eq!(starts[..2], ["warning: g.abnf:3: ", "warning: g.abnf:2: "], "{refused}");
    assert!(refused.contains("shows 1 more)\nsyntax: "), "{refused}");
    assert_eq!(refused.matches("warning").count(), 2);
    assert_eq!(parse(grammar, "wя", "--rule s").stderr.lines().count(), 1);
}

#[test]
fn a_capture_out_of_reach_gets_a_warning() {
    let warning = "warning: g.abnf:1: `line` is captured, but `word` does not lead to it\n";
    assert_eq!(parse(WORDS, "a", "--rule word --capture line,ALPHA").stderr, warning);
    assert_eq!(parse(WORDS, "a", "--rule word").stderr, "");
}
