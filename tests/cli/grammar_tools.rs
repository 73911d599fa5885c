//! `wiregram check` and `wiregram generate`, and how every subcommand loads its grammar.

use serde_json::{Value, json};

use crate::run;

#[test]
fn warnings_alone_leave_the_status_at_zero() {
    let files = [("g.abnf", "s = wrod <later>\nword = 1*ALPHA | \"-\"\n")];
    let checked = run(&files, "check g.abnf --json");
    let report = checked.json();
    assert_eq!(
        (checked.status, &report["rules"], &report["errors"]),
        (0, &json!(["s", "word"]), &json!([]))
    );
    let kinds: Vec<_> =
        report["warnings"].as_array().unwrap().iter().map(|each| &each["kind"]).collect();
    assert_eq!(kinds, ["loading", "undefined", "prose", "unused"]);
    let undefined = json!({
        "kind": "undefined",
        "message": "rule `wrod` is not defined; did you mean `word`?",
        "file": "g.abnf",
        "line": 1,
        "column": 5,
        "rule": "wrod",
    });
    assert_eq!(report["warnings"][1], undefined);

    let for_people = run(&files, "check g.abnf --rule s");
    let verdict = "`s` cannot be compiled: rule `wrod` is not defined; did you mean `word`?";
    assert_eq!(for_people.stdout, format!("2 rules, 4 warnings\n{verdict}\n"));
    assert_eq!(for_people.status, 0);
    assert_eq!(run(&files, "check g.abnf --rule s --json").json()["cannot_compile"]["column"], 5);
    assert!(for_people.stderr.contains("1 | s = wrod <later>\n  |     ^^^^\n"));
}

#[test]
fn errors_make_the_status_two_and_appear_in_the_json() {
    let files =
        [("open.abnf", "s = (a"), ("liar.abnf", "s = <any OCTET except s>"), ("ok.abnf", "s = SP")];
    for (arguments, cause) in [
        ("open.abnf", "no closing"),
        ("liar.abnf", "leads back"),
        ("absent.abnf", "cannot read absent.abnf"),
        ("ok.abnf --with open.abnf", "no closing"),
        ("ok.abnf --overlay open.abnf", "in open.abnf"),
        ("ok.abnf --rule t", "`t` is not defined"),
    ] {
        let checked = run(&files, &format!("check {arguments} --json"));
        assert_eq!(checked.status, 2, "{arguments}");
        assert!(
            checked.json()["errors"][0]["message"].as_str().unwrap().contains(cause),
            "{arguments}"
        );
        assert!(checked.stderr.contains(cause), "{arguments}");
    }
}

#[test]
fn a_start_rule_is_told_whether_its_states_close() {
    let files = [(
        "g.abnf",
        "nested = \"(\" *nested \")\"\nsum = sum \"+\" sum / \"1\"\nruns = runs runs / \"1\"\n",
    )];
    let nested = run(&files, "check g.abnf --rule nested --json").json();
    assert_eq!(
        (&nested["states"]["closed"], &nested["ambiguity"]["input"]),
        (&json!(true), &Value::Null)
    );
    assert!(nested["states"]["count"].as_u64() > Some(1));

    let sum = run(&files, "check g.abnf --rule sum --lookahead --ll1 --lr0 --json").json();
    assert_eq!(
        (&sum["states"]["closed"], &sum["ambiguity"]["input"]),
        (&json!(true), &json!("1+1+1"))
    );
    assert_eq!(run(&files, "check g.abnf --rule runs --json").json()["states"]["closed"], false);
    assert!(run(&files, "check g.abnf --rule runs").stdout.contains("does not close"));
    assert_eq!(sum["lookahead"][0]["follow"], json!([b'+']));
    assert_eq!(sum["ll1"]["conflicts"][0]["kind"], "ll1-conflict");
    assert_eq!(sum["lr0"]["conflicts"][0]["kind"], "shift-reduce");

    let for_people = run(&files, "check g.abnf --rule sum --lookahead --ll1 --lr0").stdout;
    for part in [
        "follow: \"+\", or the end",
        "1 LR(0) conflict\n",
        "a shortest such input is \"1+1+1\"",
        "closes at",
    ] {
        assert!(for_people.contains(part), "{for_people}");
    }
}

#[test]
fn imports_and_overlays_fill_the_gaps() {
    let files = [
        ("own.abnf", "s = <pair, see [PAIRS]>"),
        (
            "pairs.txt",
            "1.  Pairs\n\n   A pair has two halves:\n\n      pair = \"1\" half\n      half = <any>\n",
        ),
        ("half.abnf", "half = \"2\""),
    ];
    let refused = run(&files, "generate own.abnf --with pairs.txt --rule s");
    assert!(refused.status == 2 && refused.stderr.contains("pairs.txt:6:14"), "{}", refused.stderr);
    let composed = "own.abnf --with pairs.txt --overlay half.abnf";
    assert_eq!(
        run(&files, &format!("generate {composed} --rule s --count 2 --raw")).stdout,
        "1212"
    );
    let report = run(&files, &format!("check {composed} --json")).json();
    assert_eq!((&report["rules"], &report["warnings"]), (&json!(["s"]), &json!([])));
}

#[test]
fn generated_inputs_follow_the_seed_and_parse_as_frames() {
    let grammar = ("g.abnf", "s = n \":\" <n(ALPHA)> \",\"\nn = 1*DIGIT\nhigh = %xFF");
    let stream = |seed| {
        run(&[grammar], &format!("generate g.abnf --rule s --count 20 --raw --seed {seed}")).stdout
    };
    assert_eq!(stream(1), stream(1));
    assert_ne!(stream(1), stream(2));
    let parsed = run(&[("input", &stream(1))], "parse g.abnf --rule s --frames input");
    assert_eq!((parsed.status, parsed.stdout.lines().count()), (0, 20));
    let binary = run(&[], "generate g.abnf --rule high --count 1");
    assert_eq!(binary.json(), json!({ "input": { "base64": "/w==" } }));
}

#[test]
fn unicode_holds_for_the_grammar_file_in_every_subcommand() {
    let files = [("g.abnf", "s = %xE9 raw"), ("raw.abnf", "raw = %xC3 %xBC"), ("input", "éü")];
    let with = |command| run(&files, &format!("{command} --with raw.abnf --rule s --unicode"));
    assert_eq!(with("parse g.abnf input").json()["end"], 4);
    assert_eq!(with("generate g.abnf --count 1 --raw").stdout, "éü");
    assert_eq!(with("explain g.abnf input --json").json()["can_end"], true);
    assert_eq!(
        with("check g.abnf --lookahead --json").json()["lookahead"][0]["first"],
        json!([0xC3])
    );
}

#[test]
fn only_check_does_without_a_start_rule() {
    let status = |command| run(&[("g.abnf", "s = SP")], &format!("{command} g.abnf")).status;
    assert_eq!(["check", "parse", "explain", "generate"].map(status), [0, 2, 2, 2]);
}
