//! `--rfcs`

use serde_json::json;

use crate::run;

const FILES: &[(&str, &str)] = &[
    ("g.abnf", "; After RFC 99002.\n\ns = n \":\" pin-code\nn = <word, see RFC 99001>\n"),
    ("rfc99001.txt", "word = 1*ALPHA\n"),
    ("rfc99002.txt", "pin-code = 4DIGIT\n"),
    ("own.abnf", "pin-code = \"x\"\n"),
    ("input", "ann:1234"),
];

#[test]
fn says_which_rfc_supplied_what() {
    let parsed = run(FILES, "parse g.abnf input --rule s --rfcs .");
    assert_eq!(parsed.status, 0, "{}", parsed.stderr);
    assert_eq!(
        parsed.stderr,
        "note: RFC 99002 supplies `pin-code` (a guess: cited nearby)\nnote: RFC 99001 supplies `word`\n"
    );
    assert_eq!(
        run(FILES, "check g.abnf --rfcs . --with own.abnf --json").json()["imports"],
        json!([{
            "rule": "word",
            "rfc": 99001,
            "needed_by": null,
            "guess": false,
            "reason": "cited in a prose value",
            "rivals": [],
        }])
    );
    assert!(run(FILES, "check g.abnf --json").json().get("imports").is_none());
}

#[test]
fn types_name_the_folder() {
    assert!(run(FILES, "types g.abnf --rule s --rfcs .").stdout.contains(r#"rfcs = ".""#));
}

#[test]
fn a_folder_that_cannot_be_read_is_an_error() {
    for folder in ["nowhere", "input"] {
        let checked = run(FILES, &format!("check own.abnf --rfcs {folder}"));
        assert_eq!(checked.status, 2);
        assert!(checked.stderr.contains(&format!("cannot read {folder}")), "{}", checked.stderr);
    }
}
