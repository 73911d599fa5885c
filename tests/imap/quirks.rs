//! The kinds of fault that servers have been reported for. The inputs are made up.

use wiregram::Profile::{Lenient, Strict};
use wiregram::imap::{
    Body, BodyKind, Code, Data, Envelope, Extension, FetchItem, Flag, Response, Status, StatusItem,
    Value,
};

use crate::support::{command, response};

/// The faulty response reads as the sound one, which alone is strict.
#[track_caller]
fn reads_as(faulty: &str, sound: &str) {
    let (faulty, sound) = (format!("{faulty}\r\n"), format!("{sound}\r\n"));
    assert!(response(Strict, &faulty).is_err(), "{faulty} is sound");
    let wanted = response(Strict, sound).unwrap();
    assert_eq!(response(Lenient, &faulty).unwrap().response(), wanted.response(), "{faulty}");
}

#[track_caller]
fn item_reads_as(faulty: &str, sound: &str) {
    reads_as(&format!("* 1 FETCH ({faulty} UID 9)"), &format!("* 1 FETCH ({sound} UID 9)"));
}

/// Checks an item, and that the one after it is still read.
#[track_caller]
fn with_item(item: &str, check: impl FnOnce(&FetchItem<'_>)) {
    let frame = response(Lenient, format!("* 1 FETCH ({item} UID 9)\r\n")).unwrap();
    let Response::Data(Data::Fetch(_, items)) = frame.response() else { panic!() };
    assert_eq!(items[1..], [FetchItem::Uid(9)], "{item}");
    check(&items[0]);
}

#[track_caller]
fn with_body(body: &str, check: impl FnOnce(&Body<'_>)) {
    with_item(&format!("BODY {body}"), |item| {
        let FetchItem::Body(body) = item else { panic!("{item:?}") };
        check(body);
    });
}

#[track_caller]
fn with_envelope(fields: &str, check: impl FnOnce(&Envelope<'_>)) {
    with_item(&format!("ENVELOPE ({fields})"), |item| {
        let FetchItem::Envelope(envelope) = item else { panic!("{item:?}") };
        check(envelope);
    });
}

#[test]
fn spaces_are_missing_or_stray() {
    reads_as(r"*1 FETCH( FLAGS( \Seen  a )UID 4 ) ", r"* 1 FETCH (FLAGS (\Seen a) UID 4)");
    reads_as("* 1 FETCH (BODY[]{1}\r\nxUID 4)", "* 1 FETCH (BODY[] \"x\" UID 4)");
    reads_as(r#"* LIST()"/""a""#, r#"* LIST () "/" a"#);
    reads_as("* STATUS a( UNSEEN  1 )", "* STATUS a (UNSEEN 1)");
    reads_as(
        r#"* NAMESPACE (("" "/") ("a" "/"))NIL"#,
        r#"* NAMESPACE (("" "/")("a" "/")) NIL NIL"#,
    );
    item_reads_as(
        r#"BODY (("a""b"("c" "d")NIL NIL "e" 1 ) ("a" "b" NIL NIL NIL "e" 1)"mixed")"#,
        r#"BODY (("a" "b" ("c" "d") NIL NIL "e" 1)("a" "b" NIL NIL NIL "e" 1) "mixed")"#,
    );
}

#[test]
fn nil_and_empty_lists_stand_for_each_other() {
    let nothing = format!("ENVELOPE (NIL{})", " NIL".repeat(9));
    item_reads_as(r#"ENVELOPE (() () () (NIL) (()) "" () () () ())"#, &nothing);
    item_reads_as("ENVELOPE ()", &nothing);
    item_reads_as(
        r#"BODY ("a" "b" () () () "e" 1 () () () ())"#,
        r#"BODY ("a" "b" NIL NIL NIL "e" 1)"#,
    );
    item_reads_as("FLAGS NIL", "FLAGS ()");
    item_reads_as("BODY[1] ()", "BODY[1] NIL");
    reads_as("* FLAGS NIL", "* FLAGS ()");
    reads_as("* SEARCH ()", "* SEARCH");
    reads_as("* LIST NIL \"\" a", "* LIST () NIL a");
    reads_as("* NAMESPACE () (NIL) ()", "* NAMESPACE NIL NIL NIL");
    reads_as("* LIST () NIL \"a\" NIL", "* LIST () NIL a");
    let frame = response(Lenient, "* 1 FETCH NIL\r\n").unwrap();
    assert_eq!(frame.response(), Data::Fetch(1, vec![]).into());
    reads_as("* STATUS a NIL", "* STATUS a ()");
    reads_as(r#"* ID ("a" () "b" "c")"#, r#"* ID ("a" NIL "b" "c")"#);
    let frame = response(Lenient, "* OK [PERMANENTFLAGS NIL] x\r\n").unwrap();
    let no_flags = Response::untagged(Status::Ok, "x").with_code(Code::PermanentFlags(vec![]));
    assert_eq!(frame.response(), no_flags);
    reads_as("* LIST () () a", "* LIST () NIL a");
    reads_as(r#"* NAMESPACE (("" ())) (()) (("a"))"#, r#"* NAMESPACE (("" NIL)) NIL (("a" NIL))"#);
    item_reads_as(r#"FLAGS """#, "FLAGS ()");
    with_item("BODY[HEADER.FIELDS NIL] NIL", |it| assert!(matches!(it, FetchItem::Section { .. })));
}

#[test]
fn a_bare_keyword_a_surplus_number_or_an_unreadable_section_keeps_its_value() {
    item_reads_as("FLAGS Work", "FLAGS (Work)");
    reads_as("* FLAGS Work", "* FLAGS (Work)");
    assert!(response(Lenient, "* 1 FETCH (FLAGS UID 4)\r\n").is_err());
    for (name, value) in [
        ("MODSEQ", "(1 2)"),
        ("BODY[]<-1>", "\"abc\""),
        ("BINARY[-1]", "{1}\r\na"),
        ("BINARY[HEADER]", "{1}\r\na"),
        ("BINARY[1.MIME]<0>", "\"a\""),
        ("BODY[1]<2>", "(\"a\")"),
        ("RFC822", "(\"a\")"),
    ] {
        with_item(&format!("{name} {value}"), |item| {
            let FetchItem::Other(kept) = item else { panic!("{item:?}") };
            assert_eq!((&*kept.name, kept.values.len()), (name.as_bytes(), 1));
        });
    }
}

#[test]
fn strings_lack_their_quotes_or_escapes() {
    let subject = |text: &str| format!("ENVELOPE (NIL {text}{})", " NIL".repeat(8));
    item_reads_as(&subject("Hello"), &subject(r#""Hello""#));
    item_reads_as(&subject(r#""<a."b"@c>""#), &subject(r#""<a.\"b\"@c>""#));
    item_reads_as(&subject(r#"""Ann"""#), &subject(r#""\"Ann\"""#));
    item_reads_as(&subject(r#""C:\mail""#), &subject(r#""C:\\mail""#));
    item_reads_as(&subject("\"a\rb\""), &subject("{3}\r\na\rb"));
    item_reads_as(
        r#"BODY (text plain (a b) NIL NIL 7bit "5" 1)"#,
        r#"BODY ("text" "plain" ("a" "b") NIL NIL "7bit" 5 1)"#,
    );
    reads_as(r#"* LIST () "\" "a""#, r#"* LIST () "\\" a"#);
    reads_as(r#"* NAMESPACE (("" "\")) NIL NIL"#, r#"* NAMESPACE (("" "\\")) NIL NIL"#);
    reads_as("* LIST () \"/\" To do\t50%(a) ", "* LIST () \"/\" \"To do\t50%(a)\"");
    reads_as("* STATUS Deleted Items (UNSEEN 1)", "* STATUS \"Deleted Items\" (UNSEEN 1)");
    reads_as("* LIST () ^ a", r#"* LIST () "^" a"#);
    reads_as("* LIST () {1}\r\n/ a", r#"* LIST () "/" a"#);
    reads_as(r#"* LIST () NIL "a\""#, r#"* LIST () NIL "a\\""#);
    reads_as(r#"* STATUS "a\" (UNSEEN 1)"#, r#"* STATUS "a\\" (UNSEEN 1)"#);
    reads_as("* ID (name postbox)", r#"* ID ("name" "postbox")"#);
}

#[test]
fn an_envelope_with_too_few_or_too_many_fields_keeps_the_places_that_are_certain() {
    const FROM: &str = r#"((NIL NIL "ann" "example.org"))"#;
    const DATE: &str = r#""7 Mar 2024 08:05 +0100""#;
    let envelope = |start: &str| format!(r#"ENVELOPE ({start} NIL NIL NIL NIL NIL NIL "<m>")"#);
    item_reads_as(&envelope(&format!("{DATE} {FROM}")), &envelope(&format!("{DATE} NIL {FROM}")));
    item_reads_as(
        &envelope(r#"NIL NIL (("Ann" "ann" "h"))"#),
        &envelope(r#"NIL NIL (("Ann" NIL "ann" "h"))"#),
    );
    // It may be From that is missing.
    with_envelope(&format!(r#"NIL "s" {FROM} NIL NIL NIL "<r>" "<m>""#), |it| {
        assert_eq!(
            (it.subject.clone().unwrap(), it.message_id.clone().unwrap()),
            ("s".into(), "<m>".into())
        );
        assert_eq!((it.from.len(), it.extra.len()), (0, 1));
    });
    with_envelope(&format!(r#"NIL "s" {FROM} NIL NIL NIL NIL NIL NIL "<m>" "x""#), |it| {
        assert_eq!((it.from.len(), it.message_id.clone().unwrap()), (1, "<m>".into()));
        assert_eq!(it.extra, [Value::String("x".into())]);
    });
    with_envelope(r#"NIL NIL (NIL NIL "ann" "h") "x" ((NIL "a")) NIL NIL NIL NIL NIL"#, |it| {
        assert_eq!((it.from.len(), it.reply_to.len()), (1, 0));
        let half = Value::List(vec![Value::Nil, Value::String("a".into())]);
        assert_eq!(it.extra, [Value::String("x".into()), half]);
    });
    let undated = envelope(&format!(r#""Picnic" {FROM}"#));
    assert!(response(Lenient, format!("* 1 FETCH ({undated})\r\n")).is_err());
}

#[test]
fn a_string_is_never_cut_at_a_quote_or_a_fold() {
    let subject = |text: &str| format!("ENVELOPE (NIL {text}{})", " NIL".repeat(8));
    for text in [r#"Re: "a" b"#, r#""Ann" Archer"#, r#"say "a b" to "c""#, "a,\r\n b\n\tc"] {
        let literal = format!("{{{}}}\r\n{text}", text.len());
        item_reads_as(&subject(&format!("\"{text}\"")), &subject(&literal));
    }
    item_reads_as("BODY[1] hello", r#"BODY[1] "hello""#);
    item_reads_as("BODY[1] \"a\r\n \\\"b\"", "BODY[1] {6}\r\na\r\n \"b");
    reads_as(r#"* LIST () "/" "My "Big" Box""#, r#"* LIST () "/" "My \"Big\" Box""#);
    reads_as(r#"* STATUS "My "Big" Box" ()"#, r#"* STATUS "My \"Big\" Box" ()"#);
    reads_as(r#"* LIST () "/" Mail (old)"#, r#"* LIST () "/" "Mail (old)""#);
}

#[test]
fn a_delimiter_is_one_character() {
    reads_as(r#"* LIST () "NIL" a"#, "* LIST () NIL a");
    reads_as(r#"* NAMESPACE (("" "nil")) NIL NIL"#, r#"* NAMESPACE (("" NIL)) NIL NIL"#);
    let frame = response(Lenient, "* LIST () \"::\" a\r\n").unwrap();
    let Response::Data(Data::List(entry)) = frame.response() else { panic!() };
    let kept = Extension::new("", [Value::String("::".into())]);
    assert_eq!((entry.delimiter, entry.extensions), (None, vec![kept]));
}

#[test]
fn values_that_may_be_shifted_make_a_response_generic() {
    for (line, count) in [
        (r#"* ID ("name" "version" "1")"#, 1),
        (r#"* ID ("name" "a " b " c")"#, 1),
        (r#"* ID ("a" "b") ("c" "d")"#, 2),
        (r#"* NAMESPACE NIL (("shared" "/"))"#, 2),
        (r#"* NAMESPACE ("a" "/")("b" "/") NIL NIL"#, 4),
    ] {
        let frame = response(Lenient, format!("{line}\r\n")).unwrap();
        let Response::Data(Data::Other(None, kept)) = frame.response() else { panic!("{line}") };
        assert_eq!(kept.values.len(), count, "{line}");
    }
}

#[test]
fn an_item_that_may_run_on_into_the_next_is_generic() {
    for items in [
        "BODY[] X-SCORE 5",
        "FLAGS X-SCORE 5",
        r#"BODY[] "a " b " c""#,
        r#"BODY ("a" "b" NIL NIL NIL "e" 1)("a" "b" NIL NIL NIL "e" 1) "mixed""#,
    ] {
        let frame = response(Lenient, format!("* 1 FETCH ({items})\r\n")).unwrap();
        let Response::Data(Data::Fetch(_, items)) = frame.response() else { panic!() };
        assert!(items.iter().all(|item| matches!(item, FetchItem::Other(_))), "{items:?}");
    }
}

#[test]
fn a_trailing_space_is_no_initial_response() {
    let read = |line: &str| format!("{:?}", command(Lenient, line).unwrap());
    assert_eq!(read("a AUTHENTICATE PLAIN  \r\n"), read("a AUTHENTICATE PLAIN\r\n"));
    assert_ne!(read("a AUTHENTICATE PLAIN = \r\n"), read("a AUTHENTICATE PLAIN\r\n"));
}

#[test]
fn a_body_with_missing_or_misplaced_fields_keeps_the_others() {
    for empty in [r#"("mixed")"#, r#"(NIL "mixed")"#, r#"("mixed" ("a" "b") ("inline" NIL) NIL)"#] {
        with_body(empty, |it| {
            assert!(it.subtype == "mixed" && it.kind == BodyKind::Multipart(vec![]))
        });
    }
    for sized in [
        r#"(NIL NIL NIL NIL NIL NIL 5)"#,
        r#"("text" ("a" "b") NIL NIL "7bit" 5 1)"#,
        r#"("image" "b" NIL NIL "7bit" 5 NIL)"#,
        r#"("message" "rfc822" NIL NIL NIL "7bit" 5 NIL NIL 2)"#,
        r#"("message" "delivery-status" NIL NIL NIL "7bit" 5 (NIL NIL NIL) NIL 2)"#,
        r#"("multipart" "related" NIL NIL NIL "7bit" 5 ("boundary" "b") NIL NIL)"#,
    ] {
        with_body(sized, |it| {
            assert!(matches!(&it.kind, BodyKind::Single(part) if part.size == Some(5)), "{it:?}")
        });
    }
    for tail in
        [r#"("inline" NIL)"#, r#"NIL "inline""#, r#"NIL ("inline")"#, r#"NIL NIL ("inline" NIL)"#]
    {
        with_body(&format!(r#"("a" "b" NIL NIL NIL "e" 5 {tail})"#), |it| {
            assert_eq!(it.disposition.as_ref().unwrap().kind, "inline");
        });
    }
    with_body(r#"("a" "b" ("c" NIL) NIL NIL "e" 5)"#, |it| {
        assert_eq!(it.parameters, [("c".into(), "".into())]);
    });
    with_body(r#"("a" "b" ("c" "d" "e") NIL NIL "e" 5)"#, |it| {
        assert_eq!((it.parameters.len(), it.extra.len()), (0, 1));
    });
    item_reads_as(
        r#"BODY ("text" "plain" NIL NIL "7bit" 5 1)"#,
        r#"BODY ("text" "plain" NIL NIL NIL "7bit" 5 1)"#,
    );
}

#[test]
fn impossible_values_are_kept_as_generic_ones() {
    for number in ["-1", "1.5e+06", "99999999999999999999"] {
        let kept = [Value::Atom(number.into())];
        with_body(&format!(r#"("text" "plain" NIL NIL NIL "7bit" {number} 3)"#), |it| {
            let BodyKind::Single(part) = &it.kind else { panic!() };
            assert_eq!((part.size, part.lines, &it.extra[..]), (None, Some(3), &kept[..]));
        });
        with_item(&format!("RFC822.SIZE {number}"), |it| {
            assert_eq!(*it, FetchItem::Other(Extension::new("RFC822.SIZE", kept.clone())));
        });
        let frame =
            response(Lenient, format!("* STATUS a (UIDNEXT {number} UNSEEN 2)\r\n")).unwrap();
        let Response::Data(Data::Status(_, items)) = frame.response() else { panic!() };
        assert_eq!(
            items,
            [StatusItem::Other(Extension::new("UIDNEXT", kept)), StatusItem::Unseen(2)]
        );
    }
    for item in [
        "MODSEQ (-1)",
        "INTERNALDATE \"00-Jan-0000\"",
        "INTERNALDATE NIL",
        "ENVELOPE NIL",
        "BODY ()",
    ] {
        with_item(item, |it| assert!(matches!(it, FetchItem::Other(_)), "{it:?}"));
    }
    with_item("MODSEQ (18446744073709551615)", |it| assert_eq!(*it, FetchItem::ModSeq(u64::MAX)));
    item_reads_as(
        "INTERNALDATE \"6-Apr-2022 17:10:18 +0800\"",
        "INTERNALDATE \"06-Apr-2022 17:10:18 +0800\"",
    );
}

#[test]
fn an_impossible_number_does_not_cost_the_others() {
    let frame = response(Lenient, "* SEARCH 1 (MODSEQ -1)\r\n").unwrap();
    let mod_seq = Value::List(vec![Value::Atom("MODSEQ".into()), Value::Atom("-1".into())]);
    let search = Extension::new("SEARCH", [Value::Number(1), mod_seq]);
    assert_eq!(frame.response(), Data::Other(None, search).into());
    let frame = response(Lenient, "* VANISHED ( EARLIER ) 0:5,7\r\n").unwrap();
    let Response::Data(Data::Vanished { earlier: true, uids }) = frame.response() else { panic!() };
    assert_eq!(uids.to_string(), "0:5,7");
}

#[test]
fn punctuation_after_a_status_begins_its_text() {
    reads_as("a NO, sorry", "a NO , sorry");
    reads_as("* BYE; {5}", "* BYE ; {5}");
}

#[test]
fn a_value_without_a_name_is_kept() {
    let text = || Value::String("x".into());
    for (sent, value) in
        [("NIL", Value::Nil), ("7", Value::Number(7)), ("\"x\"", text()), ("{1}\r\nx", text())]
    {
        with_item(sent, |it| assert_eq!(*it, FetchItem::Other(Extension::new("", [value]))));
    }
}

#[test]
fn flags_hold_odd_characters() {
    let names = ["a-[b]/c", "é", "50%", r"\*", "x(y z)", "{1}", "a\"b", "\u{4}"];
    let (list, flags) = (names.join(" "), || names.map(Flag::new).to_vec());
    with_item(&format!("FLAGS ({list})"), |it| assert_eq!(*it, FetchItem::Flags(flags())));
    let frame = response(Lenient, format!("* OK [PERMANENTFLAGS ( {list})] ok\r\n")).unwrap();
    let wanted = Response::untagged(Status::Ok, "ok").with_code(Code::PermanentFlags(flags()));
    assert_eq!(frame.response(), wanted);
    let unclosed = ["a(b", "\"c", r"\Seen"];
    let frame = response(Lenient, format!("* FLAGS ({})\r\n", unclosed.join(" "))).unwrap();
    assert_eq!(frame.response(), Data::Flags(unclosed.map(Flag::new).into()).into());
    reads_as(r#"* FLAGS ("\\Deleted" a)"#, r"* FLAGS (\Deleted a)");
}

#[test]
fn a_malformed_code_costs_only_its_type() {
    let other = |name: &'static str, text: &'static str| {
        Some(Code::Other { name: name.into(), text: text.into() })
    };
    for (sent, code, text) in [
        ("[UIDVALIDITY 99999999999] x", other("UIDVALIDITY", "99999999999"), "x"),
        ("[COPYUID 5  ] x", other("COPYUID", "5"), "x"),
        ("[HIGHESTMODSEQ -1]", other("HIGHESTMODSEQ", "-1"), ""),
        ("[ UIDNEXT  4 ]x", Some(Code::UidNext(4)), "x"),
        ("[Gmail]/Spam selected", None, "[Gmail]/Spam selected"),
        ("[TRYCREATE no end", None, "[TRYCREATE no end"),
    ] {
        let frame = response(Lenient, format!("* OK {sent}\r\n")).unwrap();
        let wanted = Response::Status { tag: None, status: Status::Ok, code, text: text.into() };
        assert_eq!(frame.response(), wanted);
    }
}

#[test]
fn parentheses_are_added_or_left_out() {
    item_reads_as("(RFC822.SIZE 5 FLAGS (a))", "RFC822.SIZE 5 FLAGS (a)");
    item_reads_as(r"FLAGS \Seen", r"FLAGS (\Seen)");
    reads_as(r"* FLAGS \Seen", r"* FLAGS (\Seen)");
    item_reads_as(r#"FLAGS "\\Seen""#, r"FLAGS (\Seen)");
    reads_as(r#"* NAMESPACE ("" "/") NIL NIL"#, r#"* NAMESPACE (("" "/")) NIL NIL"#);
    reads_as(r#"* ID "a" "b""#, r#"* ID ("a" "b")"#);
    reads_as(r#"* ID ("a" (1) "b" "c")"#, r#"* ID ("a" "(1)" "b" "c")"#);
    item_reads_as("MODSEQ 5", "MODSEQ (5)");
    reads_as("* ESEARCH (TAG a) UID ALL 1,3 (MODSEQ 7)", "* ESEARCH (TAG a) UID ALL 1,3 MODSEQ 7");
    reads_as("* 1 FETCH (UID 1 BODY.PEEK[1] )", "* 1 FETCH (UID 1 BODY[1] NIL)");
}

#[test]
fn what_is_unsound_or_names_no_message_stays_refused() {
    for line in [
        "* 1 FETCH (BODY (\"a\" \"b\")",
        "* 1 FETCH (BODY (\"a))",
        "* 1 FETCH (UID -1)",
        "* 1 FETCH (UID 1))",
        "* 1 FETCH (FLAGS)",
        "* 1 FETCH (BODY[] UID 5)",
        "* 1 FETCH (RFC822 FLAGS (a))",
        "* 1 FETCH (MODSEQ RFC822.SIZE 5)",
        "* 1 FETCH (X-SCORE BODY[1] NIL)",
        r#"* 1 FETCH (ENVELOPE (NIL "5" disk"))"#,
        r#"* 1 FETCH (ENVELOPE (NIL "a\" "b"))"#,
        r#"* LIST () "/" "5" disk""#,
        "* FLAGS ((a)",
        "* FLAGS (a))",
        "* EXISTS",
        "* LIST () \"/\"",
        "* XFOO (a",
    ] {
        assert!(response(Lenient, format!("{line}\r\n")).is_err(), "{line}");
    }
}

#[test]
fn a_tag_that_could_not_be_answered_is_refused() {
    assert!(command(Lenient, "é NOOP\r\n").is_err());
}

#[test]
fn commands_of_other_extensions_are_read() {
    for line in [
        "a UID SORT (REVERSE DATE) UTF-8 ALL",
        "a FETCH 1 (UID PREVIEW (LAZY) EMAILID)",
        "a SEARCH OR YOUNGER 60 X-GM-LABELS \\Inbox",
        "a STATUS x (MAILBOXID)",
        "a CREATE x (USE (\\Drafts))",
        "a SELECT x (QRESYNC (1 2 1:*))",
        "a STORE 1 -FLAGS (Seen-[Gmail]/Spam)",
        "a LIST \"\" (a b)",
        "a APPEND x UTF8 (~{1+}\r\nx)",
    ] {
        let input = format!("{line}\r\n");
        assert!(command(Strict, &input).is_err(), "{line}");
        command(Lenient, input).unwrap();
    }
}

#[test]
fn a_second_correlator_does_not_replace_the_first() {
    let frame = response(Lenient, "* ESEARCH (TAG \"a\") (TAG \"b\") COUNT 1\r\n").unwrap();
    let Response::Data(Data::Esearch(found)) = frame.response() else { panic!() };
    assert_eq!(found.tag.as_deref(), Some(&b"a"[..]));
    assert_eq!(found.extensions, [Extension::new("TAG", [Value::String("b".into())])]);
}

#[test]
fn a_second_author_does_not_become_the_sender() {
    let authors = r#"(NIL NIL "ann" "h")(NIL NIL "bob" "h")"#;
    with_envelope(&format!(r#""d" "s" {authors} NIL NIL NIL NIL NIL NIL "<i>""#), |envelope| {
        assert_eq!(envelope.subject.as_deref(), Some(&b"s"[..]));
        assert!(envelope.sender.is_empty(), "{envelope:?}");
        assert!(format!("{:?}", envelope.extra).contains("bob"), "{envelope:?}");
    });
}
