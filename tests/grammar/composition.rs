//! Overlays, imports and printing.

use wiregram::Grammar;
use wiregram::expr::{SizeFormat, call, caseless, chars, counted, literal, nothing, rule};

fn abnf(text: &str) -> Grammar {
    Grammar::from_abnf(text).unwrap()
}

fn rfc(number: u32, rules: &str, references: &str) -> Grammar {
    Grammar::from_rfc(format!("Request for Comments: {number}\n\n{rules}\n\n{references}\n"))
        .unwrap()
}

fn with(own: &Grammar, imports: &[&Grammar]) -> Grammar {
    let mut grammar = own.clone();
    imports.iter().for_each(|other| grammar.import(other));
    grammar
}

#[track_caller]
fn tells(grammar: &Grammar, accepted: &[&'static str], refused: &[&'static str]) {
    let language = grammar.compile("s", []).unwrap();
    assert_eq!(accepted.iter().find(|&&input| language.parse(input).is_err()), None, "{grammar}");
    assert_eq!(refused.iter().find(|&&input| language.parse(input).is_ok()), None, "{grammar}");
}

#[test]
fn an_overlay_extends_the_grammars_own_version_of_a_core_rule() {
    let mut grammar = abnf("s = DIGIT tail\nDIGIT = \"0\"\ntail = \"!\"");
    grammar.overlay("DIGIT =/ \"x\"\ntail =/ \"?\"\ntail = \".\"").unwrap();
    tells(&grammar, &["0.", "x?"], &["1.", "0!"]);
}

#[test]
fn an_imported_rule_keeps_its_meaning_and_its_label() {
    let own = abnf("s = word pair\nword = \"own\"\nword-2 = \"taken\"");
    let grammar = with(&own, &[&abnf("pair = word word\nword = \"w\"")]);
    tells(&grammar, &["ownww"], &["ownownown", "www", "owntakentaken"]);
    let frame = grammar.compile("s", ["word"]).unwrap().parse("ownww").unwrap();
    assert_eq!(frame.find_all("word").count(), 3);
}

#[test]
fn a_core_rule_is_redefined_for_one_side_only() {
    let plain = abnf("s = DIGIT t");
    tells(&with(&plain, &[&abnf("t = digit\ndigit = \"d\"")]), &["1d"], &["dd", "11"]);
    let redefining = abnf("s = digit t\ndigit = \"d\"");
    tells(&with(&redefining, &[&abnf("t = DIGIT")]), &["d1"], &["dd", "11"]);
}

#[test]
fn sizes_and_closures_are_scoped_like_other_names() {
    let mut other = abnf("blob = n <n(x)>\nn = DIGIT\nx = \"x\"");
    other.define("echo", rule("n").bind(|_| rule("x"))).unwrap();
    other.define_with("many", |[count]| rule("x").times(count as u64)).unwrap();
    other.define("two", call("many", [2])).unwrap();
    let grammar = with(&abnf("s = blob echo two\nn = \"n\"\nx = \"y\""), &[&other]);
    tells(&grammar, &["2xx1xxx"], &["2yy1xxx", "2xx1yxx", "2xx1xyy"]);
}

#[test]
fn imports_supply_each_other_and_extend_in_any_order() {
    let own = abnf("s = command\nverb =/ \"own\"");
    let base = abnf("command = verb noun\nverb = \"get\"");
    let extension = abnf("verb =/ \"put\"\nnoun = <thing, see [THINGS]>");
    let things = abnf("thing = \"!\"");
    for imports in
        [[&base, &extension, &things], [&things, &extension, &base], [&extension, &things, &base]]
    {
        tells(&with(&own, &imports), &["get!", "own!", "put!"], &["get", "!"]);
    }
    let error = own.compile("verb", []).unwrap_err();
    assert_eq!(error.message(), "rule `verb` is extended with `=/` but not defined");
}

#[test]
fn a_citation_is_answered_by_the_rfc_that_it_names() {
    let references = "[NAMES]  Doe, J., \"Names, after RFC 2\", RFC 1, May 2030.";
    let own = rfc(
        3,
        "s = site box\nsite = <host, see [NAMES]>\nbox = <Defined in RFC 1>\nHost = \"H\"",
        references,
    );
    let cited = rfc(1, "host = \"h\"\nbox = \"b\"", "");
    let another = rfc(2, "Host = \"X\"\nbox = \"y\"", "");
    for imports in [[&cited, &another], [&another, &cited]] {
        let grammar = with(&own, &imports);
        tells(&grammar, &["hb"], &["Xb", "hy"]);
        assert!(grammar.warnings().is_empty());
    }
    let stand_in = with(&own, &[&another]);
    assert!(stand_in.compile("site", []).is_err());
    assert!(stand_in.compile("box", []).unwrap().parse("y").is_ok());
    assert_eq!(stand_in.warnings()[0].message(), "`box` is taken from RFC 2, but this cites RFC 1");
}

#[test]
fn a_change_between_imports_is_kept() {
    let mut grammar = with(&abnf("s = a b"), &[&abnf("a = \"a\"")]);
    grammar.extend("a", literal("x")).unwrap();
    tells(&with(&grammar, &[&abnf("b = \"b\"\na = \"z\"")]), &["ab", "xb"], &["zb"]);
}

#[test]
fn combinators_print_as_abnf_of_the_same_language() {
    let letters = || rule("ALPHA").plus();
    let cases: [(_, &[&str], &[&str]); 8] = [
        (caseless("a\"\r\nb") + literal("C>"), &["A\"\r\nBC>"], &["a\"\r\nbc>"]),
        (chars('~'..='é'), &["~", "\u{80}", "¿", "é"], &["ê", "}"]),
        (
            letters() - (caseless("if") | literal("a").times(2) | literal(">")),
            &["a", "iff"],
            &["IF", "aa"],
        ),
        (letters() & rule("OCTET").times(2), &["ab"], &["a", "a1"]),
        (!literal("no"), &["", "n", "noo"], &["no"]),
        (
            rule("DIGIT") + counted("DIGIT", SizeFormat::Hex, literal("a") | literal("bb")),
            &["2abb"],
            &["2a"],
        ),
        (
            literal("a").optional().star().repeat(2..=3) + (nothing() | literal("")),
            &["", "aaaa"],
            &["b"],
        ),
        (literal("a") - nothing(), &["a"], &[""]),
    ];
    for (body, accepted, refused) in cases {
        let mut grammar = Grammar::new();
        grammar.define("s", body).unwrap();
        tells(&grammar, accepted, refused);
        tells(&abnf(&grammar.to_string()), accepted, refused);
    }
}

#[test]
fn the_warnings_for_a_rule_are_those_that_it_reaches_in_imports_too() {
    let mut grammar =
        Grammar::load("own", "far = 'f'\nother = 'o'\ns = near\nnear = far lent | SP").unwrap();
    grammar.import(&Grammar::load("lib", "unused = 'u'\nlent = 'l'").unwrap());
    grammar.overlay("more = SP").unwrap();
    let warnings = grammar.warnings_for("S");
    let places = warnings.iter().map(|each| (each.source_name().unwrap(), each.line().unwrap()));
    assert_eq!(Vec::from_iter(places), [("own", 4), ("own", 1), ("lib", 2)]);
}

#[test]
fn only_a_capture_that_is_certainly_out_of_reach_gets_a_warning() {
    let mut grammar = Grammar::from_abnf("s = word\nword = 1*ALPHA").unwrap();
    grammar.import(&Grammar::from_abnf("line = word SP\nword = DIGIT").unwrap());
    grammar.define("open", rule("s").bind(|_| rule("line"))).unwrap();
    let warned = |start| grammar.compile(start, ["WORD", "line", "SP"]).unwrap().warnings().len();
    assert_eq!(["s", "line", "open"].map(warned), [2, 0, 0]);
}
