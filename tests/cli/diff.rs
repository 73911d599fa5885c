//! `wiregram diff`

use serde_json::json;

use crate::run;

const FILES: &[(&str, &str)] = &[
    ("old.abnf", "n = 1*digit\n"),
    ("new.abnf", "n = digit *digit\nm = *2digit\n"),
    ("high.abnf", "n = %xE9\n"),
    ("utf8.abnf", "n = %xC3.A9\n"),
    ("zero.abnf", "n =/ \"none\"\n"),
    ("uses.abnf", "top = n\n"),
];

#[test]
fn equal_rules_exit_with_0() {
    let ran = run(FILES, "diff old.abnf new.abnf --rule n --json");
    let expected = json!({
        "equal": true, "only_first": null, "only_second": null, "none_shorter_than": null, "searched_below": null,
        "obstacle": null,
    });
    assert_eq!((ran.status, ran.json(), &*ran.stderr), (0, expected, ""));
}

#[test]
fn different_rules_exit_with_1() {
    let ran = run(FILES, "diff old.abnf new.abnf --rule n --second-rule m");
    assert_eq!(ran.stdout, "different\n  only the first:  \"000\"\n  only the second: \"\"\n");
    assert_eq!(ran.status, 1);
    let ran = run(FILES, "diff high.abnf utf8.abnf --rule n --json").json();
    assert_eq!(
        (&ran["only_first"], &ran["only_second"]),
        (&json!({ "base64": "6Q==" }), &json!("é"))
    );
    assert_eq!((&ran["equal"], &ran["none_shorter_than"]), (&json!(false), &json!(1)));
}

#[test]
fn flags_apply_to_both_unless_they_name_a_side() {
    for (arguments, status) in [
        ("old.abnf new.abnf --rule n --overlay zero.abnf", 0),
        ("old.abnf new.abnf --rule n --first-overlay zero.abnf", 1),
        ("old.abnf new.abnf --rule n --second-overlay zero.abnf", 1),
        ("uses.abnf uses.abnf --rule top --with old.abnf", 0),
        ("high.abnf high.abnf --rule n --unicode", 0),
    ] {
        assert_eq!(run(FILES, &format!("diff {arguments}")).status, status, "{arguments}");
    }
}

#[test]
fn a_search_that_gives_up_says_how_far_it_came() {
    let files = [("a.abnf", "n = *900000DIGIT\n"), ("b.abnf", "n = *900001DIGIT\n")];
    let ran = run(&files, "diff a.abnf b.abnf --rule n --steps 10000 --json");
    assert_eq!((ran.status, &ran.json()["equal"]), (0, &json!(null)));
    assert!(ran.json()["none_shorter_than"].as_u64().unwrap() > 100);
    assert_eq!(ran.json()["obstacle"], "steps");
    let said = run(&files, "diff a.abnf b.abnf --rule n --steps 10000").stdout;
    assert!(said.ends_with("only the limit of 10000 steps is in the way; raise it with --steps\n"));
}

#[test]
fn an_open_answer_names_its_cause() {
    let files = [
        ("a.abnf", "s = n \":\" <n(aa)>\naa = %x61.61\nn = 1*DIGIT\nr = *(\"(\" r \")\")\n"),
        (
            "b.abnf",
            "s = n \":\" <as in n * 2 octets>\nas = *%x61.61\nn = 1*DIGIT\nr = [\"(\" r \")\" r]\n",
        ),
    ];
    for (rule, name, words) in [("s", "unbounded", "reads `n`"), ("r", "recursion", "recursive")] {
        let command = format!("diff a.abnf b.abnf --rule {rule} --steps 100000");
        assert_eq!(run(&files, &format!("{command} --json")).json()["obstacle"], name);
        assert!(run(&files, &command).stdout.contains(words));
    }
}

#[test]
fn a_bad_grammar_is_named() {
    let ran = run(FILES, "diff new.abnf old.abnf --rule m");
    assert_eq!(ran.status, 2);
    assert!(ran.stderr.contains("in the second grammar"), "{}", ran.stderr);
}
