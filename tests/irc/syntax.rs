//! What each profile accepts, and the fields that it finds.

use wiregram::ErrorKind;
use wiregram::Profile::{Lenient, Strict};
use wiregram::irc::Message;

use crate::support::{PROFILES, decode_one, generated};

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[test]
fn only_the_lenient_profile_takes_these() {
    let long_host = format!(":a@{} X\r\n", "h".repeat(64));
    let lines: [&[u8]; 12] = [
        b"  X\r\n",
        b"X\n",
        b"X \r\n",
        b":a!b X\r\n",
        b":1a!b@c X\r\n",
        b":a. X\r\n",
        long_host.as_bytes(),
        b"@a_b X\r\n",
        b"@a; X\r\n",
        b"@a=\xe9 X\r\n",
        b"@a=\xed\xa0\x80 X\r\n",
        b"@a=\xc0\x80 X\r\n",
    ];
    for line in lines {
        assert_eq!(decode_one(Strict, line).unwrap_err().0, ErrorKind::Syntax);
        assert!(decode_one(Lenient, line).unwrap().is("x"));
    }
}

#[test]
fn both_profiles_take_these() {
    let (host, vendor) = ("h".repeat(63), "v".repeat(64));
    for line in [
        format!(":a@{host} X"),
        format!(":{host} X"),
        format!("@+{vendor}.example/k=\u{7f}\u{80}\u{10ffff} X"),
        ":a!b!:c@0:0:0:0:0:ffff:192.0.2.1 X".to_owned(),
    ] {
        for profile in PROFILES {
            assert!(decode_one(profile, format!("{line}\r\n").as_bytes()).is_ok(), "{line}");
        }
    }
}

#[test]
fn both_profiles_refuse_these_at_the_first_impossible_byte() {
    for (line, offset) in [
        ("X a\rb", 4),
        ("X :\0", 3),
        ("\rX", 1),
        ("12 a", 2),
        ("X1", 1),
        ("@a @b X", 3),
        (":a :b X", 3),
    ] {
        for profile in PROFILES {
            let refusal = decode_one(profile, format!("{line}\r\n").as_bytes()).unwrap_err();
            assert_eq!(refusal, (ErrorKind::Syntax, offset, None), "{line:?}");
        }
    }
}

#[test]
fn the_lenient_profile_reads_strict_lines_alike_up_to_the_fifteenth_parameter() {
    for line in generated(Strict, 1).take(2000) {
        let [strict, lenient] = PROFILES.map(|profile| decode_one(profile, &line).unwrap());
        assert!(strict.params().take(14).eq(lenient.params().take(14)));
        assert!(strict == lenient || strict.params().len() == 15, "{strict:?}");
    }
}

#[test]
fn sources_split_at_the_first_separators() {
    for (source, name, is_nick, user, host) in [
        ("ann", "ann", true, None, None),
        ("irc.example", "irc.example", false, None, None),
        ("a.b@h", "a.b", true, None, Some("h")),
        ("a!u", "a", true, Some("u"), None),
        ("a!u!v@h@i!j", "a", true, Some("u!v"), Some("h@i!j")),
        ("!@", "", true, Some(""), Some("")),
    ] {
        let message = Message::parse(format!(":{source} X")).unwrap();
        let parts = message.source().unwrap();
        assert_eq!((text(parts.name()), parts.nick().is_some()), (name, is_nick));
        assert_eq!((parts.user().map(text), parts.host().map(text)), (user, host));
    }
}

#[test]
fn the_parts_of_any_source_add_up_to_it() {
    for message in generated(Lenient, 2).take(2000).map(|line| Message::parse(line).unwrap()) {
        let joined = message.source().map(|source| {
            let led =
                |lead: &[u8], part: Option<&[u8]>| part.map_or(vec![], |it| [lead, it].concat());
            [source.name().to_vec(), led(b"!", source.user()), led(b"@", source.host())].concat()
        });
        assert_eq!(joined.as_deref(), message.raw_source());
    }
}

#[test]
fn tags_come_in_order_and_the_last_of_a_key_counts() {
    let message = Message::parse(r"@;k=\s;=x;e\=\;k=\\\;;z X").unwrap();
    let tags: Vec<_> = message.tags().map(|(key, value)| (text(key), value.to_vec())).collect();
    assert_eq!(tags, [("k", " "), (r"e\", ""), ("k", r"\"), ("z", "")].map(|(k, v)| (k, v.into())));
    assert_eq!(message.tag("k").unwrap(), &br"\"[..]);
    assert_eq!(message.tag("K"), None);
    assert_eq!(Message::parse("@ X").unwrap().tags().count(), 0);
}

#[test]
fn any_number_of_parameters_can_be_reached_from_both_ends() {
    for count in 0..40 {
        let params: Vec<_> = (0..count).map(|number| number.to_string()).collect();
        let message = Message::parse(format!("@t :s 005 {}", params.join(" "))).unwrap();
        assert!(message.params().rev().map(text).eq(params.iter().rev()));
        assert_eq!((message.params().len(), message.param(count)), (count, None));
        assert_eq!(message.numeric(), Some(5));
    }
}

#[test]
fn parse_takes_exactly_one_message() {
    for input in ["", "\r\n", "A\r\nB", "A\r", "A\n\n"] {
        assert!(input.parse::<Message>().is_err(), "{input:?}");
    }
    assert_eq!(Message::parse("A  b\n").unwrap(), Message::parse("A :b").unwrap());
}
