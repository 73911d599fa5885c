//! Ambiguity that changes captures, and comments that restrict.

use wiregram::Grammar;
use wiregram::analysis::{Analysis, find_capture_ambiguity};

#[test]
fn only_the_captures_asked_for_make_an_ambiguity_count() {
    let grammar =
        Grammar::from_abnf("s = key \"=\" left right\nkey = ALPHA\nleft = *SP\nright = *SP")
            .unwrap();
    let harmless = find_capture_ambiguity(&grammar, "s", ["key"], 500).unwrap();
    assert!(harmless.example().is_none() && harmless.readings().is_none());

    let harmful = find_capture_ambiguity(&grammar, "s", ["key", "right"], 500).unwrap();
    assert_eq!(harmful.example(), Some(&b"a= "[..]));
    let rights = harmful.readings().unwrap().each_ref().map(|tree| tree.get("right").unwrap());
    assert_eq!(rights, [&b""[..], b" "]);
}

fn restrictions(name: &str, text: &str) -> Vec<(String, usize, String)> {
    let grammar = Grammar::load(name, text).unwrap();
    let found = Analysis::of_rule(&grammar, "s").unwrap().restrictions();
    assert!(found.iter().all(|it| it.source_name() == Some(name)));
    found.iter().map(|it| (it.rule().to_owned(), it.line(), it.text().to_owned())).collect()
}

#[test]
fn comments_that_restrict_a_reached_rule_are_found() {
    let text = r#"s     = text port ";must" day ; see RFC 3986, sections 2-14, and ISO 8859-15
text  = *VCHAR   ; any character
                 ; except a quote
port  = 1*DIGIT  ; 0-9, exceptionally long
day   = 2DIGIT   ; 01-31
; The next rule must not be taken for this one.
other = ALPHA    ; except x
text  =/ "\"     ; MUST be escaped
"#;
    let expected = [
        ("text", 2, "any character except a quote"),
        ("text", 8, "MUST be escaped"),
        ("day", 5, "01-31"),
    ];
    let expected = expected.map(|(rule, line, text)| (rule.to_owned(), line, text.to_owned()));
    assert_eq!(restrictions("g.abnf", text), expected);
    let markdown = format!("# Rules\n\n```abnf\n{text}```\n");
    let shifted = expected.map(|(rule, line, text)| (rule, line + 3, text));
    assert_eq!(restrictions("g.md", &markdown), shifted);
}
