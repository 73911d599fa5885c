//! Typed values hold what was sent.

use wiregram::Profile::Strict;
use wiregram::imap::{
    Code, CommandBody, Data, Date, DateTest, DateTime, FetchAttribute, FetchItem, Flag, Mailbox,
    Modifier, Partial, Response, SearchField, SearchKey, Section, SectionText, Sequence, Status,
};

use crate::support::{command, response};

#[test]
fn a_fetch_command() {
    let input =
        "a UID FETCH 2,4:* (flags BODY.PEEK[1.2.HEADER.FIELDS (To)]<5.9>) (CHANGEDSINCE 7)\r\n";
    let text = Some(SectionText::HeaderFields(vec!["To".into()]));
    let (section, partial) =
        (Section { part: vec![1, 2], text }, Some(Partial { offset: 5, length: 9 }));
    let wanted = CommandBody::Fetch {
        uid: true,
        set: [Sequence::from(2), (4..).into()].into_iter().collect(),
        attributes: vec![
            FetchAttribute::Flags,
            FetchAttribute::Section { section, partial, peek: true },
        ],
        modifiers: vec![Modifier::ChangedSince(7)],
    };
    assert_eq!(command(Strict, input).unwrap().command().body, wanted);
}

#[test]
fn operators_take_the_keys_that_follow_them() {
    let frame = command(Strict, "a SEARCH OR NOT TO NIL (SEEN 3) SENTON 1-feb-2024\r\n").unwrap();
    let CommandBody::Search { keys, .. } = frame.command().body else { panic!() };
    let left = SearchKey::Not(SearchKey::Contains(SearchField::To, "NIL".into()).into());
    let right = SearchKey::And(vec![SearchKey::Seen, SearchKey::Sequence(3.into())]);
    let sent = SearchKey::Date(DateTest::SentOn, Date::new(2024, 2, 1).unwrap());
    assert_eq!(keys, [SearchKey::Or(left.into(), right.into()), sent]);
}

#[test]
fn codes_are_typed() {
    let (from, to) = ((3..=4).into(), [8, 9].into_iter().collect());
    for (text, code) in [
        ("read-only", Code::ReadOnly),
        ("UIDNEXT 4294967295", Code::UidNext(u32::MAX)),
        ("BADCHARSET", Code::BadCharset(vec![])),
        (r"PERMANENTFLAGS (\seen \*)", Code::PermanentFlags(vec![Flag::Seen, Flag::AnyKeyword])),
        ("COPYUID 5 3:4 8,9", Code::CopyUid { uid_validity: 5, from, to }),
        ("ALERT now", Code::Other { name: "ALERT".into(), text: "now".into() }),
    ] {
        let frame = response(Strict, format!("a OK [{text}] [x] y\r\n")).unwrap();
        assert_eq!(frame.response(), Response::tagged("a", Status::Ok, "[x] y").with_code(code));
    }
}

#[test]
fn envelope_fields_are_in_order_and_borrow_from_the_frame() {
    let lists: String = (1..=6).map(|n| format!(r#"(("n" "r" "m{n}" "h")) "#)).collect();
    let input = format!("* 1 FETCH (ENVELOPE (\"d\" \"a\\\"b\" {lists}\"i\" {{1}}\r\nm))\r\n");
    let frame = response(Strict, input).unwrap();
    let Response::Data(Data::Fetch(1, items)) = frame.response() else { panic!() };
    let [FetchItem::Envelope(it)] = &items[..] else { panic!() };
    let texts = [&it.date, &it.subject, &it.in_reply_to, &it.message_id];
    assert_eq!(texts.map(|text| text.clone().unwrap()), ["d", "a\"b", "i", "m"]);
    let lists = [&it.from, &it.sender, &it.reply_to, &it.to, &it.cc, &it.bcc];
    let mailboxes = lists.map(|list| list[0].mailbox.clone().unwrap());
    assert_eq!(mailboxes, ["m1", "m2", "m3", "m4", "m5", "m6"]);
    assert!(frame.bytes().as_ptr_range().contains(&it.message_id.as_ref().unwrap().as_ptr()));
}

#[test]
fn every_day_follows_the_one_before() {
    let days = (1899..=2101).flat_map(|year| {
        (0..=13).flat_map(move |month| (0..=32).filter_map(move |day| Date::new(year, month, day)))
    });
    let noon = |date| DateTime::new(date, 12, 0, 0, 720).unwrap().unix_timestamp();
    let stamps: Vec<i64> = days.map(noon).collect();
    assert!(stamps.windows(2).all(|pair| pair[1] - pair[0] == 86_400));
    assert_eq!((stamps.len(), noon(Date::new(1970, 1, 1).unwrap())), (203 * 365 + 49, 0));
}

#[test]
fn timestamps_convert_both_ways() {
    let (first, last) = (-62_167_219_200, 253_402_300_799);
    let mut random = fastrand::Rng::with_seed(2);
    for seconds in (0..20_000).map(|_| random.i64(first..=last)).chain([first, last, 0, -1]) {
        assert_eq!(DateTime::from_unix_timestamp(seconds).unwrap().unix_timestamp(), seconds);
    }
    for outside in [first - 1, last + 1, i64::MIN, i64::MAX] {
        assert_eq!(DateTime::from_unix_timestamp(outside), None);
    }
}

#[test]
fn times_that_do_not_exist_are_refused() {
    let append = |time| command(Strict, format!("a APPEND x \"{time}\" {{0+}}\r\n\r\n"));
    assert!(append("29-Feb-2000 23:59:60 -9959").is_ok());
    for time in
        ["29-Feb-1900 00:00:00 +0000", " 1-Jan-2000 24:00:00 +0000", " 1-Jan-2000 00:00:00 +0060"]
    {
        assert!(append(time).unwrap_err().contains("no such date"));
    }
}

#[test]
fn mailbox_names_survive_modified_utf7() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let alphabet = ['a', '&', '-', '/', ',', '+', 'ü', '台', '😀', '\n', '\x7F'];
        let name: String = (0..random.usize(..8)).filter_map(|_| random.choice(alphabet)).collect();
        let encoded = Mailbox::from_unicode(&name);
        assert!(encoded.iter().all(|byte| (0x20..0x7F).contains(byte)));
        assert_eq!(encoded.to_unicode(), Some(name));
    }
    assert_eq!(*Mailbox::from_unicode("台北"), "&U,BTFw-");
    assert_eq!(Mailbox::new("Grüße & Co").to_unicode().unwrap(), "Grüße & Co");
    for broken in
        [&b"R&D"[..], b"&AC8-", b"&2D0-", b"&AA-", b"\xFF", b"&U,BTFw-&ZeVnLIqe-", b"&APx-"]
    {
        assert_eq!(Mailbox::new(broken).to_unicode(), None, "{}", broken.escape_ascii());
    }
}
