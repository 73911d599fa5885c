//! What `check --rule` says of time, captures and comments.

use serde_json::{Value, json};

use super::run;

#[test]
fn time_is_linear_slower_or_in_doubt() {
    let grammar = r#"
nested = "(" *nested ")"
sum    = term "+" sum "!" / term "-" sum / term
term   = "(" sum ")" / DIGIT
note   = "(*" rest
rest   = "*)" / note rest / CHAR rest
sized  = *OCTET digit <digit(OCTET)> ";"
digit  = %x30-39
"#;
    let check = |rule: &str, flags: &str| {
        run(&[("g.abnf", grammar)], &format!("check g.abnf --search 0 --rule {rule}{flags}"))
    };
    let states = |rule| check(rule, " --json").json()["states"].take();
    let verdict = |states: &Value| json!([states["closed"], states["linear"]]);
    assert_eq!(verdict(&states("nested")), json!([true, true]));

    let sum = states("sum");
    assert_eq!(verdict(&sum), json!([false, true]));
    assert!(sum["max_alternatives"].is_u64() && sum["obstacle"].is_string());
    assert!(check("sum", "").stdout.contains("still takes linear time"));

    let note = states("note");
    assert_eq!(verdict(&note), json!([false, false]));
    let input = json!([{ "bytes": "(*", "repeated": true }]);
    assert_eq!(note["overlap"], json!({ "rules": ["note", "rest"], "input": input }));

    let sized = check("sized", "");
    assert!(sized.status == 0 && sized.stdout.contains("neither proved"), "{}", sized.stdout);
}

#[test]
fn captures_and_comments_are_notes() {
    let files =
        [("g.abnf", "s = tag key \"=\" *VCHAR\ntag = \"!\"\nkey = *VCHAR ; except \"=\"\n")];
    let all = run(&files, "check g.abnf --rule s --json");
    let key = |end| json!([{ "rule": "key", "start": 1, "end": end }]);
    assert_eq!(
        all.json()["ambiguity"]["captures"],
        json!({ "input": "!==", "preferred": key(2), "other": key(1) })
    );
    assert_eq!(
        all.json()["restrictions"],
        json!([{ "rule": "key", "file": "g.abnf", "line": 3, "text": "except \"=\"" }])
    );
    assert_eq!((all.status, &all.json()["warnings"]), (0, &json!([])));

    let for_people = run(&files, "check g.abnf --rule s --capture tag").stdout;
    for part in ["g.abnf:3: `key`: except", "0 warnings", "no input was found"] {
        assert!(for_people.contains(part), "{for_people}");
    }
    assert_eq!(run(&files, "check g.abnf --rule s --capture tga").status, 2);
    assert_eq!(run(&files, "check g.abnf --capture tag").status, 2);
}
