//! Rules whose bytes come out as they arrive.

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::{Event, Grammar, Language, LanguageBuilder, Limits};

use crate::events::{events, log};

fn builder(grammar: &Grammar) -> LanguageBuilder<'_> {
    Language::builder(grammar).start("s").captures(grammar.rule_names()).stream(["data"])
}

/// What both paths give in any chunking.
fn agreed(text: &str, limits: Limits, input: &str) -> Vec<String> {
    let grammar = Grammar::from_abnf(text).unwrap();
    let languages =
        [builder(&grammar).build().unwrap(), builder(&grammar).cache_bytes(0).build().unwrap()];
    let answer = log(events(&languages[0], limits, input.as_bytes(), usize::MAX));
    for (language, chunk) in
        languages.iter().flat_map(|it| [1, 7, usize::MAX].map(|chunk| (it, chunk)))
    {
        assert_eq!(log(events(language, limits, input.as_bytes(), chunk)), answer, "by {chunk}");
    }
    assert_eq!(languages[0].stats().uncached_frames, 0);
    answer
}

#[test]
fn every_kind_of_run_streams_past_the_frame_limit() {
    let body = "ab".repeat(50);
    for data in [
        "<n(OCTET)>",
        "<n(pair)>\npair = 1ALPHA",
        "<all in n octets>\nall = *OCTET",
        "<any OCTET until \".\">",
        "*ALPHA",
    ] {
        let grammar = format!("s = n \":\" data \".\" n LF\nn = 1*DIGIT\ndata = {data}");
        let events =
            agreed(&grammar, Limits::default().max_frame(10), &format!("100:{body}.7\n0:.!"));
        let expected = [
            r#"head s(n"100" data"")"#,
            &body,
            r#"s(n"100" data"" n"7") 0..107"#,
            "end syntax@110",
        ];
        assert_eq!(events, expected, "{data}");
    }
}

#[test]
fn each_head_holds_what_came_since_the_last() {
    let grammar = "s = tag LF 1*part \".\"\npart = name \"=\" data end\ndata = <any OCTET until end>\nend = LF <same tag>\nname = ALPHA\ntag = 1*DIGIT";
    let expected = [
        r#"head s(tag"12" part(name"a" data""))"#,
        r"x\n1y",
        r#"head s(end"\n12" part(name"b" data""))"#,
        r#"head s(end"\n12" part(name"c" data""))"#,
        "z",
        r#"s(tag"12" part(name"a" data"" end"\n12") part(name"b" data"" end"\n12") part(name"c" data"" end"\n12")) 0..24"#,
    ];
    assert_eq!(agreed(grammar, Limits::default(), "12\na=x\n1y\n12b=\n12c=z\n12."), expected);
}

#[test]
fn bytes_wait_until_the_alternatives_agree() {
    let grammar = "s = data \".\" LF\ndata = *((ALPHA / \"..\") *ALPHA LF)";
    assert_eq!(agreed(grammar, Limits::default(), "a\n..b\n.\n")[1], r"a\n..b\n");
    let language = builder(&Grammar::from_abnf(grammar).unwrap()).build().unwrap();
    assert_eq!(
        log(events(&language, Limits::default(), b"a\n.", 1))[1..],
        [r"a\n", "end truncated@3"]
    );
}

#[test]
fn alternatives_that_differ_only_around_a_streamed_rule_agree_on_it() {
    let grammar = "s = n (put / post)\nput = \":\" data \"x\"\npost = \":\" data \"y\"\ndata = <n(OCTET)>\nn = 1*DIGIT";
    let events = agreed(grammar, Limits::default().max_frame(5), "12:abcdefghijkly");
    assert_eq!(
        events,
        [r#"head s(n"12" data"")"#, "abcdefghijkl", r#"s(n"12" post(data"")) 0..16"#]
    );
}

#[test]
fn sizes_inside_a_streamed_rule_are_streamed_once_they_are_read() {
    let input = "03abc10abcdefghij".repeat(5);
    let events = agreed(
        "s = data \".\"\ndata = *(n <n(OCTET)>)\nn = 2DIGIT",
        Limits::default().max_frame(5),
        &format!("{input}."),
    );
    assert_eq!(events[1..], [&input, r#"s(data"") 0..86"#]);
}

#[test]
fn a_rule_that_is_cut_short_gives_no_frame() {
    let events = agreed(
        "s = n \":\" data\ndata = <n(ALPHA)>\nn = 1*DIGIT",
        Limits::default(),
        "9000000000:abc",
    );
    assert_eq!(events[1..], ["abc", "end truncated@14"]);
}

#[test]
fn bytes_that_could_pile_up_are_refused_at_compile_time() {
    for (text, cause) in [
        ("s = data \"x\" / *DIGIT \"y\"\ndata = *DIGIT", "another alternative"),
        ("s = data CRLF\ndata = *OCTET", "another alternative"),
        ("s = 1*(\":\" data \".\")\ndata = *DIGIT", "may have ended"),
        ("s = data \":\" <same data>\ndata = *DIGIT", "a later part needs"),
    ] {
        let error = builder(&Grammar::from_abnf(text).unwrap()).build().unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    let records = Grammar::from_abnf("s = 1*(\":\" data \".\")\ndata = *DIGIT").unwrap();
    let document = builder(&records).whole_input().build().unwrap();
    let events = log(events(&document, Limits::default().max_frame(5), b":1234567.:7654321.", 2));
    assert_eq!(events[3..], ["7654321", r#"s(data"" data"") 0..18"#]);
}

#[test]
fn a_grammar_whose_states_do_not_close_streams_off_the_cached_path() {
    let grammar = Grammar::from_abnf(
        "s = n \":\" data sum LF\ndata = <n(OCTET)>\nsum = [sum \"+\"] \"x\"\nn = 1*DIGIT",
    )
    .unwrap();
    let events = log(events(
        &builder(&grammar).build().unwrap(),
        Limits::default().max_frame(8),
        b"10:0123456789x+x\n",
        3,
    ));
    assert_eq!(events[1..], ["0123456789", r#"s(n"10" data"" sum(sum"x")) 0..17"#]);
}

#[test]
fn pieces_are_not_copied_and_a_change_of_rule_waits_for_the_frame() {
    let grammar =
        Grammar::from_abnf("s = n data LF\ndata = <n(OCTET)>\nn = DIGIT\nother = \"!\"").unwrap();
    let mut codec = builder(&grammar).start("other").build().unwrap().codec().events();
    let mut buffer = BytesMut::from("5abc");
    let address = buffer[1..].as_ptr();
    assert!(matches!(codec.decode(&mut buffer), Ok(Some(Event::Head(_)))));
    assert!(
        matches!(codec.decode(&mut buffer), Ok(Some(Event::Piece(piece))) if piece.as_ptr() == address)
    );
    assert!(buffer.is_empty() && !codec.is_idle());
    codec.set_start(1);
    buffer.extend_from_slice(b"de\n!");
    let rest = std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()).collect();
    assert_eq!(log((rest, None)), ["de", r#"s(n"5" data"") 0..7"#, r#"other"!" 7..8"#]);
    assert!(codec.is_idle());
}

#[test]
fn frames_are_still_buffered_for_those_who_ask_for_frames() {
    let grammar = Grammar::from_abnf("s = n data\ndata = <n(OCTET)>\nn = DIGIT").unwrap();
    let mut parser = builder(&grammar).build().unwrap().parser();
    parser.feed(b"2ab3c");
    assert_eq!(parser.next_frame().unwrap().unwrap().get("data"), Some(&b"ab"[..]));
    assert!(matches!(parser.next_event(), Ok(Some(Event::Head(_)))));
    assert!(parser.next_frame().unwrap_err().message().contains("only `next_event` can go on"));
}
