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
        ("s = 'a", 1, 5, "no closing quote"),
        ("s = ''' / '''", 1, 7, "after the closing single quote"),
        ("s = it's a's", 1, 7, "found `'`"),
        ("s = %i'a'", 1, 7, "double quotes"),
        ("s = \"a\"\ns = 'a'", 2, 1, "already defined on line 1"),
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

#[test]
fn files_as_people_save_them_give_the_same_grammar() {
    let plain = "; caf\u{e9}\nlist = item\n       *(\",\" item) ; more\n\nitem = 1*DIGIT\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{FEFF}{plain}");
    let saved: [Vec<u8>; 13] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(plain, u16::to_le_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        plain.chars().map(|c| c as u8).collect(),
        plain.replace('\n', "\r\n").into(),
        plain.replace('\n', "\r").into(),
        plain.replacen('\n', "\r\n", 2).into(),
        plain.replace("       ", "\t").replace(" = ", "\t=\t").into(),
        plain.replace('\n', "  \n    ").into(),
        plain.replace(' ', "\u{A0}").into(),
        plain.trim_end().into(),
    ];
    for file in saved {
        let grammar = Grammar::load("list.abnf", &file).unwrap();
        assert_eq!(grammar.to_string(), "list = item *(\",\" item)\nitem = 1*DIGIT\n", "{file:?}");
    }
}

#[test]
fn curly_quotes_are_named_in_a_windows_code_page_too() {
    let error = Grammar::from_abnf(b"s = \x93a\x94").unwrap_err();
    assert!(error.message().contains("curly quote"), "{error}");
}

#[test]
fn prose_is_understood_only_where_its_meaning_is_exact() {
    let cases = [
        ("<any CHAR except CR, LF, or \"]\">", "<any CHAR except CR and LF and \"]\">"),
        ("<any CHAR except\n    %x00-1F and \">\">", "<any CHAR except %x00-1F and s-1>"),
        ("<any (US-ASCII) CHAR except CTLs or odd>", "<any CHAR except CTL and odd>"),
        ("<text, excluding CR>", "<any text except CR>"),
        ("<any ASCII character other than <\">>", "<any %x00-7F except %x22>"),
        (
            "<any CHAR excepting \"(\"   ; => see below\n  & CR, and including fold>",
            "<any CHAR except \"(\" and CR> / fold",
        ),
        ("<any word that is also short>", "<any word that is also short>"),
        ("<HEX len( item )>", "<hex len(item)>"),
        ("<US-ASCII bell (7)>", "%x07"),
        ("<any US-ASCII vowel-free run \"b\"..\"d\" and DEL (127)>", "%x62-64 / %x7F"),
        ("<\">", "%x22"),
        ("<any US-ASCII letter except x (120)>", "<any US-ASCII letter except x (120)>"),
        ("<any CHAR except the usual ones>", "<any CHAR except the usual ones>"),
        ("<token (obsolete)>", "<token (obsolete)>"),
        ("<two\n    lines>", "<two lines>"),
    ];
    for (written, read) in cases {
        let printed = Grammar::from_abnf(format!("s = {written}")).unwrap().to_string();
        assert_eq!(printed.lines().next().unwrap(), format!("s = {read}"));
    }
}

#[test]
fn lists_take_empty_elements_and_have_one_parse() {
    let grammar = Grammar::from_abnf("some = 2#3ALPHA\nany = #ALPHA").unwrap();
    assert_eq!(grammar.warnings().len(), 2);
    let cases: [(_, &[&str], &[&str]); 2] = [
        ("some", &["a,b", ", a ,, b\t,c, "], &["a", "a,,", "a,b,c,d", "a b", " a,b", "a,b "]),
        ("any", &["", ",", " , ,", "a", ",a,"], &[" ", "ab"]),
    ];
    for (rule, accepted, refused) in cases {
        let list = grammar.compile(rule, []).unwrap();
        for &input in accepted {
            assert_eq!(list.forest(input).unwrap().count().to_u64(), Some(1), "{input:?}");
        }
        assert_eq!(refused.iter().find(|&&input| list.parse(input).is_ok()), None);
    }
}

fn warned_lines(grammar: &Grammar, cause: &str) -> Vec<usize> {
    assert!(grammar.warnings().iter().all(|warning| warning.message().contains(cause)));
    grammar.warnings().iter().map(|warning| warning.line().unwrap()).collect()
}

#[test]
fn single_quotes_are_case_sensitive_and_get_a_warning() {
    let grammar = Grammar::from_abnf("s = \"a\"\nt = 'b;' 2'\"' / \"'\"").unwrap();
    assert_eq!(grammar.to_string(), "s = \"a\"\nt = %s\"b;\" 2%x22 / \"'\"\n");
    assert_eq!(warned_lines(&grammar, "single quotes"), [2]);
}

#[test]
fn a_rule_may_be_repeated_in_another_spelling() {
    let text = "s = \"a\" t %x30-39\ns =/ \"b\"\nS = \"A\"  T ; again\n  %d48-57\n";
    let grammar = Grammar::from_abnf(text).unwrap();
    assert_eq!(grammar.to_string(), "s = \"a\" t %x30-39 / \"b\"\n");
    assert_eq!(warned_lines(&grammar, "identically"), [3]);
}

#[test]
fn bytes_among_code_points_get_a_warning() {
    let text = "a = %x41 / %x80-2FF\nb = %xE9\nc = <any a except %xC3.A9>\nd = OCTET";
    let mut grammar = Grammar::from_abnf(text).unwrap();
    assert_eq!(warned_lines(&grammar, "--unicode"), [2, 3]);
    grammar.overlay("d =/ %xFF").unwrap();
    assert_eq!(warned_lines(&grammar, "--unicode"), [2, 3, 1]);
    assert!(Grammar::load_unicode("g", text).unwrap().warnings().is_empty());
    assert!(Grammar::from_abnf("b = %x80-FF").unwrap().warnings().is_empty());
}

#[test]
fn a_unicode_grammar_has_code_points_everywhere_and_prints_back() {
    let text = "s = %x41.E9 / %d252 / <any %x7E-FF except %xD7 and %xE0-FF> / \"!\" OCTET";
    let grammar = Grammar::load_unicode("g", text).unwrap();
    for grammar in [Grammar::from_abnf(grammar.to_string()).unwrap(), grammar] {
        let language = grammar.compile("s", []).unwrap();
        let accepts = |input: &[u8]| language.parse(input).is_ok();
        assert_eq!(
            ["Aé", "ü", "~", "Ö", "×", "é"].map(str::as_bytes).map(accepts),
            [true, true, true, true, false, false]
        );
        assert_eq!([&b"A\xE9"[..], b"\xFC", b"!\xFF"].map(accepts), [false, false, true]);
    }
}

#[test]
fn damaged_text_gives_a_grammar_or_an_error() {
    let pieces = [
        "a",
        "b-c",
        "CR",
        " = ",
        "=/",
        " ::= ",
        "\n",
        "\n\n",
        "\n   ",
        "\r",
        "\t",
        "\x0C",
        " ",
        "(",
        ")",
        "[",
        "]",
        "<",
        ">",
        "\"",
        "\"x\"",
        "<\">",
        "%x",
        "41",
        "-",
        ".",
        "*",
        "#",
        "2",
        "/",
        "|",
        ";",
        "é",
        "“",
        "any ",
        " except ",
        "ASCII ",
        "\"a\"..",
        "[Page 1]",
        "RFC 1  x",
        "(OCTET)",
        "'",
        "\n```abnf\n",
        "\n~~~\n",
        "&lt;",
        "&#233;",
        "see [",
        "\u{2003}",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut loaded = 0;
    for _ in 0..30_000 {
        let rest = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]);
        let text = format!("a = {}", rest.collect::<String>());
        let markdown = Grammar::load("a.md", format!("```abnf\n{text}"));
        let xml = Grammar::load("a.xml", format!("<rfc><artwork>{text}</artwork></rfc>"));
        for read in [Grammar::from_abnf(&text), Grammar::from_rfc(&text), markdown, xml] {
            let shown = read.as_ref().map_or_else(ToString::to_string, ToString::to_string);
            assert!(!shown.is_empty(), "{text:?}");
            for warning in read.iter().flat_map(Grammar::warnings) {
                assert!(warning.to_string().contains('^'), "{text:?}");
            }
            loaded += usize::from(read.is_ok());
        }
    }
    assert!(loaded > 1000, "only {loaded} texts got past the reader");
}
