//! `<followed by X>` and `<not followed by X>`.

use wiregram::analysis::{Analysis, FindingKind, Generator};
use wiregram::{Event, Frame, Grammar, Language};

use crate::support::abnf;

const WORDS: &str = "text = *(word / SP)\nword = 1*ALPHA <not followed by ALPHA>";

fn language(text: &str) -> Language {
    abnf(text).cached
}

#[test]
fn it_leaves_one_parse_and_prints_back() {
    let printed = Grammar::from_abnf(WORDS).unwrap().to_string();
    assert!(printed.contains("1*ALPHA <not followed by ALPHA>"), "{printed}");
    assert_eq!(language(&printed).forest("abc de").unwrap().count().to_u64(), Some(1));
}

#[test]
fn only_the_negative_form_holds_at_an_end() {
    assert_eq!(abnf(r#"s = "a" <followed by OCTET>"#).refusal("a"), "truncated@1");
    assert!(abnf(r#"s = "a" <not followed by OCTET>"#).parse("a").is_ok());
    let in_region = |form| abnf(&format!("s = <r in 1 octets> \"b\"\nr = \"a\" <{form} \"b\">"));
    assert_eq!(in_region("followed by").refusal("ab"), "syntax@1");
    assert!(in_region("not followed by").parse("ab").is_ok());
    assert!(abnf(r#"s = <"a" in 1 octets> <followed by "b"> "b""#).parse("ab").is_ok());
}

#[test]
fn the_first_byte_of_the_next_frame_counts() {
    let frames = abnf("s = ALPHA <followed by DIGIT> / DIGIT <not followed by DIGIT>");
    assert_eq!(frames.frames("a1b2"), ["a", "1", "b", "2"]);
    assert_eq!(frames.frames("1ab"), ["1", "syntax@2"]);
    assert_eq!(frames.frames("a12"), ["a", "syntax@2"]);
    assert_eq!(frames.frames("1a"), ["1", "truncated@2"]);
}

#[test]
fn a_frame_waits_only_if_its_end_looks_ahead() {
    let first = |text: &str, input: &str| -> Option<Frame> {
        let mut parser = language(text).parser();
        parser.feed(input.as_bytes());
        parser.next_frame().unwrap()
    };
    let tree = "s = near / far\nnear = \"a\" <followed by \"b\">\nfar = \"a\"";
    assert!(first(tree, "a").is_none());
    assert!(first(tree, "ab").unwrap().get("near").is_some());
    assert!(first(tree, "ac").unwrap().get("far").is_some());
    assert!(first(&format!("line = text LF\n{WORDS}"), "to be\n").is_some());
    assert!(first("s = <r in 1 octets>\nr = \"a\" <not followed by \"b\">", "a").is_some());
}

#[test]
fn what_is_expected_respects_it() {
    let text = r#"s = "x" (<followed by %x30-31> DIGIT / <not followed by %x61> (%x61-63 / ""))"#;
    let mut parser = language(text).parser();
    parser.feed(b"x");
    let expected = parser.expected().unwrap();
    assert!(expected.bytes().iter().eq(*b"01bc") && expected.can_end());

    let mut parser = language(r#"s = "x" <followed by "y"> ["y"]"#).parser();
    parser.feed(b"x");
    assert!(!parser.expected().unwrap().can_end());
}

#[test]
fn it_works_on_either_side_of_a_difference_and_after_is() {
    let body = abnf(&format!("s = <any word except \"if\"> *ALPHA\n{WORDS}"));
    assert!(body.parse("iffy").is_ok() && body.parse("if").is_err());
    let test = abnf("s = <any ALPHA except early> OCTET\nearly = \"a\" <followed by \"b\">");
    assert!(test.parse("ac").is_ok() && test.parse("ab").is_err());
    // The pattern sees the earlier bytes alone.
    let pattern =
        abnf("s = v <\"b\" if v is last>\nv = ALPHA\nlast = \"a\" <not followed by \"b\">");
    assert!(pattern.parse("ab").is_ok() && pattern.parse("cb").is_err());
}

#[test]
fn analysis_tells_where_a_frame_waits() {
    for (start, waits) in [
        ("s = text LF", false),
        ("s = <text in 4 octets>", false),
        ("s = text", true),
        ("s = LF word [LF]", true),
    ] {
        let grammar = Grammar::from_abnf(format!("{start}\n{WORDS}")).unwrap();
        let mut faults = Analysis::of_rule(&grammar, "s").unwrap().faults();
        faults.retain(|fault| fault.kind() == FindingKind::WaitingLookahead);
        assert!(faults.iter().map(|fault| fault.rule()).eq(waits.then_some("word")), "{start}");
    }
}

#[test]
fn long_inputs_are_generated() {
    let text =
        "s = 50(word / SP / <any key except \"a\"> \"=\")\nkey = 1*ALPHA <followed by \"=\">";
    let grammar = Grammar::from_abnf(format!("{text}\n{WORDS}")).unwrap();
    let language = grammar.compile("s", ["word", "key"]).unwrap();
    let mut generator = Generator::new(&grammar, "s", 1).unwrap();
    let frames = [(); 10].map(|()| language.parse(generator.generate().unwrap()).unwrap());
    for rule in ["word", "key"] {
        assert!(frames.iter().flat_map(|frame| frame.find_all(rule)).count() > 50, "{rule}");
    }
}

#[test]
fn recovery_can_stop_before_a_byte() {
    let events = |skip: &str, input: &str| {
        let text = format!("s = \"*\" (DIGIT / \"r\" <DIGIT in 1 octets>)\nskip = *OCTET {skip}");
        let grammar = Grammar::from_abnf(text).unwrap();
        let language = Language::builder(&grammar).start("s").recover("skip").build().unwrap();
        let [whole, split] = [input.len(), 1].map(|chunk| {
            let (mut parser, mut seen) = (language.parser(), String::new());
            for piece in input.as_bytes().chunks(chunk) {
                parser.feed(piece);
                loop {
                    match parser.next_event() {
                        Ok(Some(Event::Frame(frame))) => seen += &frame.root().text(),
                        Ok(Some(_)) => seen += "?",
                        Ok(None) => break,
                        Err(_) => return seen + "!",
                    }
                }
            }
            seen
        });
        assert_eq!(whole, split);
        whole
    };
    for skip in ["<followed by \"*\">", "<not followed by ALPHA>"] {
        assert_eq!(events(skip, "*1*xyz*2*rx*3"), "*1?*2?*3");
        assert_eq!(events(skip, "*1**2"), "*1!");
    }
}

#[test]
fn anything_but_a_set_is_refused() {
    for (prose, fault) in [
        ("<followed by CRLF>", "`CRLF` is not a set of single bytes"),
        ("<followed by %x100>", "is not a set of single bytes"),
        ("<not followed by s>", "`s` is not a set of single bytes"),
        ("<followed by DIGT>", "did you mean `DIGIT`?"),
        ("<never followed by a digit>", "lookahead is written <followed by X> or"),
    ] {
        let error = Grammar::from_abnf(format!("s = \"a\" {prose}")).unwrap().compile("s", []);
        assert!(error.as_ref().is_err_and(|it| it.message().contains(fault)), "{error:?}");
    }
}
