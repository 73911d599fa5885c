//! What a field can be.

use std::net::Ipv4Addr;

use wiregram::message::Text;
use wiregram::{ErrorKind, Message};

use crate::{both_ways, refused};

fn address(text: &[u8]) -> Result<Ipv4Addr, std::net::AddrParseError> {
    String::from_utf8_lossy(text).parse()
}

fn unless_dash(text: &[u8]) -> Result<Option<String>, std::string::FromUtf8Error> {
    String::from_utf8(text.into()).map(|text| Some(text).filter(|text| text != "-"))
}

fn or_dash(text: &Option<String>) -> &str {
    text.as_deref().unwrap_or("-")
}

#[derive(Debug, PartialEq, Message)]
#[abnf(text = r#"
    route = host *WSP "via" 1*( 1*WSP hop ) [ ";" *SP note ]
    host  = 1*( ALPHA / "-" )
    hop   = 1*( DIGIT / "." )
    note  = 1*%x21-FF
"#)]
struct Route {
    #[abnf(decode = unless_dash, encode = or_dash)]
    host: Option<String>,
    #[abnf(rule = "hop", decode = address, encode = Ipv4Addr::to_string)]
    hops: Vec<Ipv4Addr>,
    note: Option<Text>,
}

#[test]
fn functions_convert_and_white_space_is_the_least() {
    let route = || Route { host: None, hops: vec![Ipv4Addr::LOCALHOST], note: Some("é".into()) };
    both_ways(route(), "-via 127.0.0.1;é");
    assert_eq!(Route::parse("- \tVIA   127.0.0.1;  é").unwrap(), route());
    refused(
        Route { host: Some("-".into()), ..route() },
        "`host` would be read back as something else",
    );
}

#[test]
fn a_value_that_its_type_cannot_hold_is_invalid() {
    for (wire, offset, rule) in
        [(&b"a via 1.2"[..], 6, "hop"), (b"a via 1.2.3.4;x\xFF", 15, "note")]
    {
        let error = Route::parse(wire).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset(), error.rule()),
            (ErrorKind::Invalid, offset, Some(rule))
        );
    }
}

#[test]
fn fields_of_one_rule_take_its_matches_in_order() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "version = n \".\" n *( \".\" n )\nn = 1*DIGIT")]
    struct Version(#[abnf(rule = "n")] u16, #[abnf(rule = "n")] u16, #[abnf(rule = "n")] Vec<u16>);
    both_ways(Version(1, 2, vec![]), "1.2");
    both_ways(Version(1, 2, vec![3, 4]), "1.2.3.4");
}

#[test]
fn a_message_may_lie_inside_its_fields_rule() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "mail = from to\nfrom = \"<\" name \">\"\nto = \"(\" name \")\"\nname = 1*ALPHA")]
    struct Mail {
        from: Name,
        to: Box<Name>,
    }
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "mail = from to\nfrom = \"<\" name \">\"\nto = \"(\" name \")\"\nname = 1*ALPHA")]
    struct Name(String);
    both_ways(Mail { from: Name("a".into()), to: Name("b".into()).into() }, "<a>(b)");
}

#[test]
fn a_message_of_another_grammar_parses_the_fields_bytes() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "wrapped = size \":\" request\nsize = 1*DIGIT\nrequest = <size(OCTET)>")]
    struct Wrapped {
        request: crate::text::Request,
    }
    both_ways(Wrapped { request: crate::text::Request::Quit }, "6:quit\r\n");
    assert_eq!(Wrapped::parse("6:quiz\r\n").unwrap_err().offset(), 5);
}

#[test]
fn grammars_take_imports_and_overlays() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "touch = \"touch \" key",
        with = "tests/messages/grammars/store.abnf",
        overlay = "tests/messages/grammars/overlay.abnf"
    )]
    struct Touch {
        key: String,
        loudly: bool,
    }
    both_ways(Touch { key: "k".into(), loudly: true }, "louder: k");
    both_ways(Touch { key: "k".into(), loudly: false }, "touch k");
}

#[test]
fn the_users_names_do_not_disturb_derived_code() {
    #[expect(dead_code)]
    struct Result;
    #[expect(dead_code)]
    struct Some;
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "s = type reader start\ntype = ALPHA\nreader = DIGIT\nstart = DIGIT")]
    struct S {
        r#type: [u8; 1],
        reader: u8,
        start: u8,
    }
    both_ways(S { r#type: *b"x", reader: 1, start: 2 }, "x12");
}

#[test]
fn strings_and_rules_mix_as_variants() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "method = %s\"GET\" / %s\"M-SEARCH\" / \"*\" / other\nother = 1*%x41-5A")]
    enum Method {
        Get,
        MSearch,
        #[abnf(rule = "*")]
        Any,
        Other(Text),
    }
    both_ways(Method::Get, "GET");
    both_ways(Method::MSearch, "M-SEARCH");
    both_ways(Method::Any, "*");
    both_ways(Method::Other("PUT".into()), "PUT");
    refused(Method::Other("GET".into()), "read back as something else");
}

#[test]
fn lists_of_two_rules_are_written_one_after_the_other() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "list = item *( *SP \",\" *SP item )\nitem = word / number\nword = 1*ALPHA\nnumber = 1*DIGIT"
    )]
    struct List {
        word: Vec<Text>,
        number: Vec<u32>,
    }
    let list = List { word: vec!["a".into(), "b".into()], number: vec![1, 2] };
    assert_eq!(List::parse("1 , a,2,b").unwrap(), list);
    both_ways(list, "a,b,1,2");
}

#[test]
fn a_match_may_be_empty() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "row = cell *( \",\" cell ) [ \";\" note ]\ncell = *ALPHA\nnote = *ALPHA")]
    struct Row {
        cell: Vec<Text>,
        note: Option<Text>,
    }
    both_ways(Row { cell: vec!["".into(); 3], note: Some("".into()) }, ",,;");
    both_ways(Row { cell: vec!["".into()], note: None }, "");
}

#[test]
fn code_points_are_written_as_utf_8() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(unicode, text = "price = %x20AC name\nname = 1*%x3B1-3C9")]
    struct Price {
        name: Text,
    }
    both_ways(Price { name: "αω".into() }, "€αω");
}

#[test]
fn punctuation_is_chosen_to_fit_the_value() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "argument = text / DQUOTE spaced DQUOTE\ntext = 1*ALPHA\nspaced = *( text / SP )",
        rule = "argument"
    )]
    struct Words {
        text: Vec<Text>,
    }
    both_ways(Words { text: vec!["a".into()] }, "a");
    both_ways(Words { text: vec![] }, "\"\"");
}

#[test]
fn an_alternative_fits_only_if_the_value_does() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = r#"
        argument = <any value that is also atom> / DQUOTE value DQUOTE
        atom     = 1*ALPHA
        value    = *( ALPHA / SP )
    "#)]
    struct Argument {
        value: Text,
    }
    both_ways(Argument { value: "a".into() }, "a");
    both_ways(Argument { value: "a b".into() }, "\"a b\"");
}

#[test]
fn values_that_would_run_together_are_refused() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "words = *( word *SP )\nword = 1*ALPHA")]
    struct Words {
        word: Vec<Text>,
    }
    both_ways(Words { word: vec!["a".into()] }, "a");
    refused(Words { word: vec!["a".into(), "b".into()] }, "read back as something else");
}

#[test]
fn a_macro_may_declare_the_type_from_its_callers_tokens() {
    macro_rules! declare {
        ($name:ident, $key:ty, $number:ty, $flags:ty, $decode:expr, $encode:expr) => {
            #[derive(Debug, PartialEq, Message)]
            #[abnf(text = r#"
                pair   = size <body in be size octets>
                body   = flags key "=" number "," word
                size   = OCTET
                flags  = OCTET
                key    = 1*ALPHA
                number = 1*HEXDIG
                word   = 1*ALPHA
            "#)]
            struct $name {
                #[abnf(bits = 0..4)]
                flags: $flags,
                key: $key,
                #[abnf(hex)]
                number: $number,
                #[abnf(decode = $decode, encode = $encode)]
                word: $key,
            }
        };
    }
    fn decode(bytes: &[u8]) -> Result<String, std::string::FromUtf8Error> {
        String::from_utf8(bytes.into())
    }
    declare!(Pair, String, u16, u8, decode, String::clone);
    both_ways(Pair { flags: 3, key: "k".into(), number: 31, word: "w".into() }, b"\x07\x03k=1f,w");
}
