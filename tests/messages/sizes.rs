//! Sizes and conditions, in the shapes that protocols give them.

use wiregram::Message;
use wiregram::message::{Bytes, Text};

use crate::{both_ways, refused};

#[test]
fn counts_may_lie_in_a_header_of_another_type() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(file = "tests/messages/grammars/dns.abnf", rule = "message")]
    struct Dns(Header, Vec<Question>, Vec<Answer>);
    #[derive(Debug, PartialEq, Message)]
    #[abnf(file = "tests/messages/grammars/dns.abnf")]
    struct Header {
        #[abnf(be)]
        id: u16,
    }
    #[derive(Debug, PartialEq, Message)]
    #[abnf(file = "tests/messages/grammars/dns.abnf")]
    struct Question {
        label: Vec<Text>,
        #[abnf(be)]
        r#type: u16,
    }
    #[derive(Debug, PartialEq, Message)]
    #[abnf(file = "tests/messages/grammars/dns.abnf")]
    struct Answer {
        label: Vec<Text>,
        #[abnf(be)]
        r#type: u16,
        data: Bytes,
    }

    let question = |label: &str| Question { label: vec![label.into(), "org".into()], r#type: 1 };
    let answer = Answer { label: vec![], r#type: 16, data: "hi".into() };
    both_ways(
        Dns(Header { id: 7 }, vec![question("a"), question("bc")], vec![answer]),
        b"\0\x07\0\x02\0\x01\x01a\x03org\0\0\x01\x02bc\x03org\0\0\x01\0\0\x10\0\x02hi",
    );
    refused(Dns(Header { id: 7 }, vec![question("")], vec![]), "`short` cannot hold");
    refused(Dns(Header { id: 7 }, vec![question(&"a".repeat(64))], vec![]), "`short` cannot hold");
}

#[test]
fn one_size_may_include_another() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = r#"
        hpub    = "HPUB" 1*WSP subject [ 1*WSP inbox ] 1*WSP first 1*WSP total CRLF
                  <headers in first octets> payload CRLF
        headers = *( header CRLF ) CRLF
        header  = 1*VCHAR
        payload = <total - first(OCTET)>
        subject = 1*VCHAR
        inbox   = 1*VCHAR
        first   = 1*DIGIT
        total   = 1*DIGIT
    "#)]
    struct Hpub {
        subject: Text,
        inbox: Option<Text>,
        header: Vec<Text>,
        payload: Bytes,
    }
    both_ways(
        Hpub {
            subject: "s".into(),
            inbox: Some("1".into()),
            header: vec!["a:b".into()],
            payload: "hello".into(),
        },
        "HPUB s 1 7 12\r\na:b\r\n\r\nhello\r\n",
    );
    both_ways(
        Hpub { subject: "s".into(), inbox: None, header: vec![], payload: "".into() },
        "HPUB s 2 2\r\n\r\n\r\n",
    );
}

#[test]
fn a_size_with_a_field_must_agree() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "netstring = size \":\" data \",\"\nsize = 1*DIGIT\ndata = <size(OCTET)>")]
    struct Netstring {
        size: usize,
        data: Text,
    }
    both_ways(Netstring { size: 2, data: "hi".into() }, "2:hi,");
    refused(Netstring { size: 3, data: "hi".into() }, "`size` does not agree");
}

#[test]
fn a_list_ends_at_a_size_of_its_own() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = r#"
        body  = *( size CRLF chunk CRLF ) "0" CRLF
        size  = ( %x31-39 / %x41-46 / %x61-66 ) *HEXDIG
        chunk = <hex size(OCTET)>
    "#)]
    struct Body {
        chunk: Vec<Bytes>,
    }
    both_ways(
        Body { chunk: vec!["a".into(), vec![b'b'; 26].into()] },
        format!("1\r\na\r\n1a\r\n{}\r\n0\r\n", "b".repeat(26)),
    );
    refused(Body { chunk: vec!["".into()] }, "`size` cannot hold");
}

#[test]
fn a_size_may_count_itself() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "line = flush / packet\nflush = \"0000\"\npacket = size <data in hex size - 4 octets>\nsize = 4HEXDIG\ndata = 1*OCTET"
    )]
    enum Line {
        Flush,
        Packet { data: Bytes },
    }
    both_ways(Line::Packet { data: "want x\n".into() }, "000bwant x\n");
    both_ways(Line::Flush, "0000");
}

#[test]
fn an_optional_size_is_written_when_the_body_needs_it() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = r#"
        send    = "SEND" LF [ "content-length:" size LF ] LF body %x00
        body    = <counted if size> <plain unless size>
        counted = <size(OCTET)>
        plain   = *%x01-FF
        size    = 1*DIGIT
    "#)]
    struct Send {
        counted: Option<Bytes>,
        plain: Option<Bytes>,
    }
    both_ways(Send { counted: Some("a\0".into()), plain: None }, "SEND\ncontent-length:2\n\na\0\0");
    both_ways(Send { counted: None, plain: Some("a".into()) }, "SEND\n\na\0");
}

#[test]
fn a_field_may_hold_its_own_size() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(text = "pair = string string\nstring = size \":\" <size(OCTET)>\nsize = 1*DIGIT")]
    struct Pair {
        string: Vec<Text>,
    }
    both_ways(Pair { string: vec!["1:a".into(), "0:".into()] }, "1:a0:");
    refused(Pair { string: vec!["2:a".into(), "0:".into()] }, "cannot encode");
}

#[test]
fn sizes_nest_and_grow() {
    #[derive(Clone, Debug, PartialEq, Message)]
    #[abnf(
        text = "value = leaf / list\nleaf = \"s\" size \":\" text\ntext = <size(OCTET)>\nlist = \"l\" size \":\" <values in size octets>\nvalues = *value\nsize = 1*DIGIT"
    )]
    enum Value {
        Leaf { text: Text },
        List(Vec<Value>),
    }
    let leaf = Value::Leaf { text: "0123456789".into() };
    both_ways(
        Value::List(vec![Value::List(vec![leaf.clone()]), Value::List(vec![]), leaf]),
        "l35:l14:s10:0123456789l0:s10:0123456789",
    );
}

#[test]
fn a_repeated_word_is_written_again() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "element = \"<\" tag \">\" *( word / element ) \"</\" <same tag> \">\"\ntag = 1*ALPHA\nword = \"'\" 1*ALPHA"
    )]
    struct Element {
        tag: Text,
        element: Vec<Element>,
    }
    both_ways(
        Element { tag: "a".into(), element: vec![Element { tag: "b".into(), element: vec![] }] },
        "<a><b></b></a>",
    );
}

/// Each element leaves a size behind, and asks about a flag that lies before them all.
#[test]
fn a_long_list_of_sized_elements_is_written() {
    #[derive(Debug, PartialEq, Message)]
    #[abnf(
        text = "list = mode *( size item <\"!\" if mode is loud> ) %x00\nmode = OCTET\nloud = \"!\"\nsize = %x01-FF\nitem = <be size(OCTET)>"
    )]
    struct List {
        mode: [u8; 1],
        item: Vec<Bytes>,
    }
    let wire = format!("!{}\0", "\x01a!".repeat(200_000));
    both_ways(List { mode: *b"!", item: vec!["a".into(); 200_000] }, wire);
}
