//! Faults in ABNF text get a message that names the cause and points at it.

use wiregram::Grammar;

#[test]
fn faults_are_named_and_located() {
    let cases = [
        ("s = \"a", 1, 5, "no closing quote"),
        ("s = \"a\"\nt = (\"b\" / \"c\"\nu = t", 2, 5, "no closing `)`"),
        ("s = [\"a\")", 1, 9, "expected `]`"),
        ("s = \"a\")", 1, 8, "closes nothing"),
        ("s = \"a\" / ; later\n\nt = s", 1, 10, "expected an element"),
        ("s =", 1, 4, "expected an element"),
        ("s = %x39-30", 1, 5, "backwards"),
        ("s = 3*2\"a\"", 1, 5, "minimum is above"),
        ("s = 99999999999999999999\"a\"", 1, 5, "64 bits"),
        ("s = %x110000", 1, 5, "last code point"),
        ("s = %xFFFFFFFFF", 1, 7, "last code point"),
        ("s = %b12", 1, 8, "binary digit"),
        ("s = %q1", 1, 6, "after `%`"),
        ("s = %x41.", 1, 10, "hexadecimal digit"),
        ("s = 13 10", 1, 7, "element to repeat"),
        ("s = “a”", 1, 5, "curly quote"),
        ("s = \"a”", 1, 7, "curly quote"),
        ("s = 'a'", 1, 5, "single quote"),
        ("s = %x30–39", 1, 9, "typographic dash"),
        ("s = \"é\"", 1, 6, "%xC3.A9"),
        ("s = <open", 1, 5, "no closing `>`"),
        ("s = a\nS = b", 2, 1, "already defined on line 1"),
        ("s = a t = b", 1, 9, "second `=`"),
        ("s = a\nb c", 2, 3, "deeper indent"),
        ("s = a /\n\"b\"", 2, 1, "deeper indent"),
        ("<s> ::= a", 1, 1, "BNF"),
        ("# note\ns = a", 1, 1, "comment starts with `;`"),
        ("s = #(#(#(#a)))", 1, 11, "lists nest"),
    ];
    for (text, line, column, cause) in cases {
        let error = Grammar::from_abnf(text).unwrap_err();
        assert!(error.message().contains(cause), "{text:?}: {error}");
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
    }
}

#[test]
fn an_error_shows_the_line_and_underlines_the_place() {
    let error = Grammar::from_abnf("s = t\nt = %x39-30 ; digits\n").unwrap_err();
    let shown =
        "this range runs backwards\n --> grammar:2:5\n2 | t = %x39-30 ; digits\n  |     ^^^^^^^";
    assert_eq!(error.to_string(), shown);
}

#[test]
fn deep_nesting_is_refused_without_overflow() {
    for (open, close) in [("(", ")"), ("[", "]"), ("*(a ", " / b)")] {
        let nested = |depth| format!("s = {}a{}", open.repeat(depth), close.repeat(depth));
        assert!(Grammar::from_abnf(nested(30)).is_ok());
        for depth in [129, 100_000] {
            let error = Grammar::from_abnf(nested(depth)).unwrap_err();
            assert!(error.message().contains("nesting limit"), "{error}");
        }
    }
}

#[test]
fn many_rules_and_many_additions_load() {
    let text: String = (0..50_000).map(|n| format!("r{n} = r{}\nr0 =/ \"{n}\"\n", n + 1)).collect();
    assert_eq!(Grammar::from_abnf(text).unwrap().rule_names().count(), 50_000);
}

#[test]
fn a_failed_overlay_changes_nothing() {
    let mut grammar = Grammar::from_abnf("verb = \"a\"").unwrap();
    let error = grammar.overlay("noun = \"b\"\nverv =/ \"c\"").unwrap_err();
    assert!(error.message().contains("did you mean `verb`"), "{error}");
    assert!(grammar.rule_names().eq(["verb"]));
}
