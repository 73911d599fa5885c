//! Sizes with arithmetic, regions, bits, conditions and delimiters.

use fastrand::Rng;
use wiregram::analysis::{Analysis, FindingKind, Generator};
use wiregram::expr::{caseless, literal, rule, same, until};
use wiregram::{Grammar, Language, Limits};

use crate::support::{Both, abnf, parse};

fn closes(grammar: &Both) -> bool {
    grammar.stayed_cached() && grammar.cached.explore().is_closed()
}

fn compile_error(text: &str) -> String {
    Grammar::from_abnf(text).unwrap().compile("s", []).unwrap_err().message().to_owned()
}

#[test]
fn a_flawed_size_is_refused_at_once_with_its_rule() {
    let grammar = abnf(
        "s = outer \":\" <item in outer - 1 octets>\nitem = inner \":\" <inner * 2(OCTET)>\nouter = 1*DIGIT\ninner = 1*DIGIT",
    );
    assert!(grammar.parse("5:1:ab").is_ok());
    let huge = "9".repeat(30);
    for (input, refusal, rule) in [
        ("0:", "invalid@2", "outer"),
        (&format!("{huge}:"), "max_frame@31", "outer"),
        ("5:2:", "syntax@4", "inner"),
        (&format!("50:{huge}:"), "syntax@34", "inner"),
    ] {
        assert_eq!(grammar.refusal(input), refusal);
        assert_eq!(grammar.parse(input).unwrap_err().rule(), Some(rule));
    }
    assert!(closes(&grammar));
}

#[test]
fn fields_that_overflow_never_cancel_out() {
    let grammar = abnf("s = a \",\" b \":\" <a - b(OCTET)>\na = 1*DIGIT\nb = 1*DIGIT");
    assert!(grammar.parse("18446744073709551614,18446744073709551613:x").is_ok());
    assert_eq!(grammar.refusal("18446744073709551617,18446744073709551616:x"), "max_frame@42");
    assert_eq!(grammar.refusal("5,18446744073709551616:"), "invalid@23");
}

#[test]
fn a_varint_has_its_low_bits_first() {
    let grammar = abnf("s = n <varint n(OCTET)>\nn = *%x80-FF %x00-7F");
    assert!(grammar.parse([&b"\xAC\x02"[..], &[0; 300]].concat()).is_ok());
    assert_eq!(grammar.refusal([&[0xFF; 10][..], b"\x01"].concat()), "max_frame@11");
}

#[test]
fn a_region_refuses_without_waiting_for_another_byte() {
    let grammar = abnf("s = n <word in n octets> \".\"\nword = 1*2ALPHA \"!\"\nn = DIGIT");
    assert!(grammar.parse("3ab!.").is_ok());
    assert_eq!(
        grammar.parse("2ab").unwrap_err().to_string(),
        "the region ends inside word (at byte 3)"
    );
    assert_eq!(grammar.refusal("4ab!"), "syntax@4");
    assert_eq!(grammar.refusal("3a"), "truncated@2");
    assert!(closes(&grammar));
}

#[test]
fn regions_that_end_together_nest_to_the_depth_limit_on_the_cached_path() {
    let grammar = abnf("s = size <items in be size octets>\nitems = *s\nsize = 2OCTET");
    let nested = |depth: u16| {
        (0..depth).rev().flat_map(|level| (2 * level).to_be_bytes()).collect::<Vec<u8>>()
    };
    assert_eq!(grammar.parse(nested(400)).unwrap().find_all("s").count(), 399);
    assert!(grammar.refusal(nested(2000)).starts_with("max_depth@"));
    assert!(closes(&grammar));
}

#[test]
fn alternatives_may_disagree_about_regions() {
    let grammar = abnf(
        "s = n (<left in n octets> \".\" / <right in n + 1 octets> \"!\" / *ALPHA \"?\")\nleft = *ALPHA\nright = *ALPHA\nn = DIGIT",
    );
    assert_eq!(grammar.tree("2ab."), r#"s(n"2" left"ab")"#);
    assert_eq!(grammar.tree("2abc!"), r#"s(n"2" right"abc")"#);
    assert_eq!(grammar.tree("2abcd?"), r#"s(n"2")"#);
    assert!(closes(&grammar));
}

#[test]
fn a_condition_looks_at_its_own_item_and_its_own_frame() {
    let grammar = abnf(
        "s = 1*item \".\"\nitem = [flag] ALPHA <DIGIT if flag> <\"-\" unless flag>\nflag = \"+\"",
    );
    assert_eq!(grammar.frames("+a1b-.c-.+d-"), ["+a1b-.", "c-.", "syntax@11"]);
    assert!(closes(&grammar));
}

#[test]
fn a_condition_can_test_words_and_recursive_rules() {
    let words = abnf(
        "s = verb SP <body if verb is writes> \".\"\nverb = 1*ALPHA\nwrites = \"put\" / \"post\"\nbody = DIGIT",
    );
    assert_eq!(words.frames("PUT 1.get .puts 1."), ["PUT 1.", "get .", "syntax@16"]);
    assert!(closes(&words));
    let nested = abnf(
        "s = text \":\" <\"!\" if text is pairs>\ntext = *(\"(\" / \")\")\npairs = *(\"(\" pairs \")\")",
    );
    assert_eq!(nested.frames("(()):!(():(()):x"), ["(()):!", "(():", "syntax@15"]);
}

#[test]
fn same_says_which_byte_it_wanted() {
    let grammar = abnf("s = code \"-\" *ALPHA LF <same code> LF\ncode = 3DIGIT");
    assert!(grammar.parse("230-hi\n230\n").is_ok());
    assert_eq!(
        grammar.parse("230-hi\n23\n").unwrap_err().message(),
        r#"unexpected LF in s "230-hi\n23"; expected "0""#
    );
    assert_eq!(grammar.refusal("230-hi\n23"), "truncated@9");
    assert!(closes(&grammar));
}

#[test]
fn a_delimiter_is_not_taken_and_must_lie_within_the_region() {
    let lines = abnf("s = *CRLF text\ntext = ALPHA <any OCTET until CRLF>");
    assert_eq!(lines.frames("a\rb\r\nc\r\nd\r"), ["a\rb", "\r\nc", "truncated@10"]);
    let inside =
        abnf("s = n <part in n octets> *\"-\"\npart = <any OCTET until \"--\"> *OCTET\nn = DIGIT");
    assert!(inside.parse("4a--b").is_ok());
    assert_eq!(inside.refusal("3ab---"), "syntax@4");
    assert!(closes(&lines) && closes(&inside));
}

#[test]
fn the_first_delimiter_is_found_among_near_misses() {
    let mut grammar = Grammar::from_abnf("tag = 1*%x61-62").unwrap();
    let delimiter = same("tag") + caseless("Ab") + same("tag");
    grammar.define("text", until(delimiter.clone())).unwrap();
    grammar
        .define("s", rule("tag") + literal(":") + rule("text") + delimiter + rule("OCTET").star())
        .unwrap();
    let (language, mut random) = (grammar.compile("s", ["text"]).unwrap(), Rng::with_seed(1));
    for _ in 0..2000 {
        let period: Vec<u8> = (0..random.usize(1..4)).map(|_| random.u8(b'a'..=b'b')).collect();
        let tag: Vec<u8> = period.iter().copied().cycle().take(random.usize(1..20)).collect();
        let parts: [&[u8]; 6] = [&tag, &tag, &tag[1..], &period, b"aB", b"A"];
        let text: Vec<u8> =
            (0..random.usize(..40)).flat_map(|_| parts[random.usize(..6)]).copied().collect();
        let is_delimiter = |it: &[u8]| {
            it.starts_with(&tag)
                && it.ends_with(&tag)
                && it[tag.len()..][..2].eq_ignore_ascii_case(b"ab")
        };
        let expected = text.windows(2 * tag.len() + 2).position(is_delimiter);
        let input = [&tag[..], b":", &text].concat();
        let found = parse(&language, Limits::default(), &input, random.usize(1..100)).ok();
        assert_eq!(
            found.map(|frame| frame.get("text").unwrap().len()),
            expected,
            "{}",
            input.escape_ascii()
        );
    }
}

#[test]
fn a_given_value_counts_until_the_frame_has_its_own() {
    let grammar =
        Grammar::from_abnf("s = [\"=\" n] \":\" <n(ALPHA)> <\".\" if n>\nn = DIGIT").unwrap();
    for bytes in [0, 1 << 20] {
        let language =
            Language::builder(&grammar).start("s").given(["n"]).cache_bytes(bytes).build().unwrap();
        assert!(language.parse(":a.").is_err());
        let mut parser = language.parser();
        parser.set_given("N", "2");
        parser.feed(b":ab.=1:a.:cd.");
        let frames = std::iter::from_fn(|| parser.next_frame().unwrap());
        assert!(frames.map(|frame| frame.bytes().clone()).eq([":ab.", "=1:a.", ":cd."]));
    }
}

const EVERY_FORM: &str = r#"s = flags n tag <a in be n * 2 - 1 octets> <b if flags is odd> <c unless tag> <varint n + flags(c)> d end
flags = <bits 0000 00xx>
odd = <bits xxxx xxx1>
n = %x01-09
tag = 1*2%x61-63
a = *OCTET
b = <same tag>
c = "c"
d = <any OCTET until end>
end = "--" <same tag>
"#;

#[test]
fn every_form_prints_back_and_is_generated() {
    let grammar = Grammar::from_abnf(EVERY_FORM).unwrap();
    assert_eq!(grammar.to_string(), EVERY_FORM.replace("<bits 0000 00xx>", "%x00-03"));
    let grammar = Grammar::from_abnf(EVERY_FORM.replace("+ flags", "+ be flags")).unwrap();
    let (language, mut generator) =
        (Both::new(&grammar), Generator::new(&grammar, "s", 3).unwrap());
    let inputs: Vec<Vec<u8>> = (0..50).map(|_| generator.generate().unwrap()).collect();
    assert!(inputs.iter().all(|input| language.parse(input).is_ok()));
    assert!(
        inputs.iter().any(|input| input[0] & 1 == 1) && inputs.iter().any(|input| input[1] > 1)
    );
}

#[test]
fn a_size_that_a_condition_has_asked_for_is_still_generated_small() {
    let text = "s = [n] \":\" <data if n>\ndata = <n(OCTET)>\nn = 4DIGIT";
    let mut generator = Generator::new(&Grammar::from_abnf(text).unwrap(), "s", 1).unwrap();
    let longest = (0..50).map(|_| generator.generate().unwrap().len()).max().unwrap();
    assert!((6..256).contains(&longest), "{longest}");
}

#[test]
fn what_remains_holds_the_values_that_have_been_read() {
    let grammar = Grammar::from_abnf(EVERY_FORM.replace("+ flags", "+ be flags")).unwrap();
    let mut parser = grammar.compile("s", []).unwrap().parser();
    parser.feed(b"\x01\x02ab?");
    let remaining = parser.remaining().unwrap().to_string();
    assert!(remaining.contains(" in 2 octets>") && remaining.contains(r#"%s"ab""#), "{remaining}");
}

#[test]
fn what_remains_knows_of_a_size_that_a_region_will_hand_back() {
    let text = "s = k <n in k octets> \":\" <n(ALPHA)> <SP if k is \"1\">\nk = DIGIT\nn = 1*DIGIT";
    let language = Grammar::from_abnf(text).unwrap().compile("s", []).unwrap();
    for prefix in ["2", "20", "203"] {
        let mut parser = language.parser();
        parser.feed(prefix.as_bytes());
        let remaining = parser.remaining().unwrap().to_string();
        assert!(remaining.contains("<n(") && !remaining.contains("except"), "{remaining}");
    }
}

#[test]
fn a_forgotten_format_gets_a_warning() {
    let grammar =
        Grammar::from_abnf("s = n <n(OCTET)> m <hex m(OCTET)>\nn = 2OCTET\nm = 1*HEXDIG").unwrap();
    let faults = Analysis::new(&grammar).faults();
    assert_eq!(
        faults.iter().map(|fault| fault.kind()).collect::<Vec<_>>(),
        [FindingKind::SizeFormat]
    );
    assert!(faults[0].warning().message().contains("write `be n`"), "{}", faults[0]);
}

#[test]
fn prose_that_nearly_fits_is_shown_the_form() {
    for (prose, form) in [
        ("n -4(OCTET)", "<SIZE(RULE)>"),
        ("n*2(OCTET)", "<SIZE(RULE)>"),
        ("n (OCTET)", "<SIZE(RULE)>"),
        ("be32 n(OCTET)", "<SIZE(RULE)>"),
        ("n octets", "<SIZE(RULE)>"),
        ("n in n bytes", "<RULE in SIZE octets>"),
        ("n in be n", "<RULE in SIZE octets>"),
        ("bits 1x0x", "<bits 1x0x xxxx>"),
        ("1x0x xxxx", "<bits 1x0x xxxx>"),
        ("n-4(OCTET)", "write `n - 4`"),
        ("n in n-n octets", "write `n - n`"),
        ("n if n = 1", "<RULE if X is Y>"),
        ("same as n", "<same RULE>"),
        ("OCTET until CRLF", "<any OCTET until RULE>"),
        ("a name that the registry lists", "write it as ABNF"),
    ] {
        let message = compile_error(&format!("s = n <{prose}>\nn = DIGIT"));
        assert!(
            message.contains(form) && (form.contains("ABNF") || !message.contains("ABNF")),
            "{message}"
        );
    }
}

#[test]
fn forms_with_no_meaning_do_not_compile() {
    assert!(
        compile_error("s = <any OCTET until d>\nd = 1*LF").contains("`d` is not a fixed string")
    );
    assert!(
        compile_error("s = <any OCTET until d>\nd = LF d").contains("`d` is not a fixed string")
    );
    assert!(compile_error("s = <same n>\nn = DIGIT").starts_with("no `n` comes before this"));
    assert!(compile_error("s = n <n if n is s>\nn = DIGIT").contains("no other `is`"));
}
