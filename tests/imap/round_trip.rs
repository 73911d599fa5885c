//! Encoding and then decoding gives the same message, whatever its text.

use std::collections::BTreeSet;

use wiregram::imap::{
    Address, AppendMessage, Body, BodyKind, ClientCodec, Code, Command, CommandBody, Content, Data,
    Dialect, Disposition, Envelope, Esearch, Extension, FetchAttribute, FetchItem, Flag,
    FromClient, FromServer, ListEntry, Mailbox, Modifier, Namespace, Part, Response, SearchField,
    SearchKey, Secret, Section, SectionText, Sequence, SequenceSet, ServerCodec, Status,
    StatusItem, StoreAction, StoreData, Text, Value,
};
use wiregram::{ErrorKind, Profile};

use crate::support::{
    PROFILES, command, command_bytes, encode, feed, mutated, plausible, response, response_bytes,
};

#[test]
fn generated_commands_survive() {
    let mut names = BTreeSet::new();
    for input in plausible(Profile::Strict, "command", 5000) {
        let frame = command(Profile::Strict, &input).unwrap();
        let (sent, shown) = (frame.command(), input.escape_ascii());
        let bytes = command_bytes(&sent).unwrap_or_else(|error| panic!("{error}: {shown}"));
        assert_eq!(command(Profile::Strict, bytes).unwrap().command(), sent, "{shown}");
        names.insert(sent.body.name());
    }
    assert_eq!(names.len(), 36, "{names:?}");
}

#[test]
fn generated_responses_survive() {
    let mut names = BTreeSet::new();
    for input in plausible(Profile::Strict, "server-message", 8000) {
        let frame = response(Profile::Strict, &input).unwrap();
        let (sent, shown) = (frame.response(), input.escape_ascii());
        match (response_bytes(&sent), &sent) {
            (Ok(bytes), _) => {
                assert_eq!(response(Profile::Strict, bytes).unwrap().response(), sent, "{shown}");
            }
            (Err(error), Response::Data(_)) => panic!("{error}: {shown}"),
            // The grammar has room for text that begins with a space, and for odd codes.
            (Err(_), _) => {
                assert!(input.contains(&b'[') || input.windows(2).any(|two| two == b"  "))
            }
        }
        if let Response::Data(data) = &sent {
            names.insert(data.name());
        }
    }
    assert_eq!(names.len(), 15, "{names:?}");
}

/// Reads `input` leniently as either direction. Gives how many of its messages could be encoded.
fn encodable_messages_survive(input: &[u8]) -> usize {
    let (shown, mut survivors) = (input.escape_ascii(), 0);
    for item in feed(ServerCodec::new(), input, usize::MAX).0 {
        let FromClient::Command(frame) = item else { continue };
        let Ok(bytes) = command_bytes(&frame.command()) else { continue };
        assert_eq!(command(Profile::Lenient, bytes).unwrap().command(), frame.command(), "{shown}");
        survivors += 1;
    }
    for item in feed(ClientCodec::new(), input, usize::MAX).0 {
        let FromServer::Response(frame) = item else { continue };
        let Ok(bytes) = response_bytes(&frame.response()) else { continue };
        let again = response(Profile::Lenient, bytes).unwrap();
        assert_eq!(again.response(), frame.response(), "{shown}");
        survivors += 1;
    }
    survivors
}

#[test]
fn whatever_lenient_reads_is_encoded_as_itself_or_not_at_all() {
    for rule in ["server-message", "command"] {
        let inputs = plausible(Profile::Lenient, rule, 4000);
        let survivors: usize = inputs.iter().map(|input| encodable_messages_survive(input)).sum();
        assert!(survivors > 400, "{rule}: {survivors}");
    }
}

#[test]
fn mutated_captures_are_encoded_as_themselves_or_not_at_all() {
    let mut messages = BTreeSet::new();
    for entry in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/captures/imap")).unwrap()
    {
        let capture = std::fs::read(entry.unwrap().path()).unwrap();
        for item in feed(ServerCodec::new(), &capture, usize::MAX).0.into_iter().take(100) {
            let FromClient::Command(frame) = item else { continue };
            messages.insert(frame.bytes().to_vec());
        }
        for item in feed(ClientCodec::new(), &capture, usize::MAX).0.into_iter().take(100) {
            let FromServer::Response(frame) = item else { continue };
            messages.insert(frame.bytes().to_vec());
        }
    }
    let (mut random, mut survivors) = (fastrand::Rng::with_seed(11), 0);
    for message in messages.iter().cycle().take(60_000) {
        let mut input = message.clone();
        for _ in 0..random.usize(1..4) {
            input = mutated(&input, &mut random);
        }
        if random.bool() {
            input.insert(random.usize(..=input.len()), random.u8(..));
        }
        survivors += encodable_messages_survive(&input);
    }
    assert!(survivors > 5000, "{survivors}");
}

#[test]
fn a_generic_value_cannot_spell_something_else() {
    let code = |name: &'static str, text: &'static str| {
        let code = Code::Other { name: name.into(), text: text.into() };
        Response::untagged(Status::Ok, "x").with_code(code)
    };
    let other = |name: &'static str, value| Extension::new(name, [value]);
    for sent in [
        code("ALERT", ""),
        code("UIDNEXT", "5"),
        code("X", " a"),
        Data::Flags(vec![Flag::Other("\\Seen".into())]).into(),
        Data::Other(Some(1), Extension::new("EXPUNGE", [])).into(),
        Data::Other(None, other("X", Value::Atom("NIL".into()))).into(),
        Data::Other(None, other("X", Value::Atom("5".into()))).into(),
        Data::Fetch(1, vec![FetchItem::Other(other("UID", Value::Number(5)))]).into(),
        Data::Status(Mailbox::new("a"), vec![StatusItem::Other(other("UNSEEN", Value::Number(5)))])
            .into(),
    ] {
        assert!(response_bytes(&sent).is_err(), "{sent:?}");
    }
    let delete = CommandBody::Other { uid: false, command: other("DELETE", Value::Number(1)) };
    assert!(command_bytes(&Command::new("a", delete)).is_err());
}

#[test]
fn generic_values_go_with_streamed_mail_and_with_a_dialect() {
    let mail = FetchItem::Rfc822(Some(Content::Streamed { length: 9, binary: false }));
    let items = vec![FetchItem::Other(Extension::new("X", [Value::Nil])), mail];
    let bytes = response_bytes(&Data::Fetch(1, items).into()).unwrap();
    assert_eq!(bytes, b"* 1 FETCH (X NIL RFC822 {9}\r\n");

    let keys = vec![SearchKey::Other(Extension::new("NEAR", [Value::Number(3)]))];
    let body = CommandBody::Search { uid: false, returns: None, charset: None, keys };
    let search = Command::new("a", body);
    assert!(command_bytes(&search).is_err());
    let near = Dialect::new(Profile::Strict, r#"search-key-ext =/ "NEAR" SP number"#).unwrap();
    let bytes = encode(&mut ClientCodec::new().with_dialect(&near), &search).unwrap();
    assert_eq!(bytes, b"a SEARCH NEAR 3\r\n");
}

fn hostile(random: &mut fastrand::Rng) -> Text<'static> {
    const PIECES: [&[u8]; 22] = [
        b"x",
        b"y1",
        b"NIL",
        b"5",
        b" ",
        b"\"",
        b"\\",
        b"(",
        b")",
        b"[",
        b"]",
        b"{3}",
        b"{3+}\r\n",
        b"\r",
        b"\n",
        b"\r\nz LOGOUT\r\n",
        b"\0",
        b"*",
        b"%",
        b"~",
        b"\xC3\xA9",
        b"\xFF",
    ];
    let pieces = (0..random.usize(..4)).flat_map(|_| PIECES[random.usize(..PIECES.len())]);
    pieces.copied().collect::<Vec<u8>>().into()
}

/// Each with `text` in the places where a string can stand, or in one where it cannot.
fn commands_with<'a>(text: &'a Text<'_>) -> Vec<Command<'a>> {
    let (text, set) = (|| Text::from(text), || SequenceSet::from(1));
    let mailbox = || Mailbox::new(text());
    let search =
        |keys| CommandBody::Search { uid: true, returns: None, charset: Some(text()), keys };
    let store = |data| CommandBody::Store {
        uid: false,
        set: set(),
        modifiers: vec![],
        action: StoreAction::Add,
        silent: true,
        data,
    };
    let section = Section { part: vec![], text: Some(SectionText::HeaderFields(vec![text()])) };
    let attributes = vec![FetchAttribute::Section { section, partial: None, peek: true }];
    let bodies = [
        CommandBody::Login { user: text(), password: Secret::new(text()) },
        CommandBody::Authenticate {
            mechanism: "X".into(),
            initial_response: Some(Secret::new(text())),
        },
        CommandBody::Authenticate { mechanism: text(), initial_response: None },
        CommandBody::Enable(vec![text()]),
        CommandBody::Id(vec![(text(), Some(text())), (text(), None)]),
        CommandBody::Rename { from: mailbox(), to: mailbox(), parameters: vec![] },
        CommandBody::Lsub { reference: mailbox(), pattern: mailbox() },
        CommandBody::Append(mailbox(), vec![AppendMessage::new(Content::Plain(text()))]),
        CommandBody::Append(Mailbox::default(), vec![AppendMessage::new(Content::Binary(text()))]),
        CommandBody::Create(
            mailbox(),
            vec![Extension::new("X", [Value::List(vec![Value::String(text())])])],
        ),
        CommandBody::Fetch { uid: false, set: set(), attributes, modifiers: vec![] },
        search(vec![
            SearchKey::Contains(SearchField::Subject, text()),
            SearchKey::Header(text(), text()),
        ]),
        search(vec![SearchKey::Keyword(text())]),
        store(StoreData::Flags(vec![Flag::new(text())])),
    ];
    let tagged = bodies.into_iter().map(|body| Command::new("a", body));
    tagged.chain([Command::new(text(), CommandBody::Noop)]).collect()
}

fn responses_with<'a>(text: &'a Text<'_>) -> Vec<Response<'a>> {
    let (text, some) = (|| Text::from(text), || Some(Text::from(text)));
    let mut envelope = Envelope::default();
    let address = Address { name: some(), route: None, mailbox: some(), host: some() };
    (envelope.subject, envelope.to) = (some(), vec![address.clone(), address]);
    let mut part = Body::new(BodyKind::Single(Part::new(text(), text(), 1).into()), text());
    part.disposition = Some(Disposition { kind: text(), parameters: vec![(text(), text())] });
    (part.languages, part.location) = (vec![text()], some());
    let mut found = Esearch::default();
    found.tag = some();
    let (mailbox, delimiter) = (|| Mailbox::new(text()), text().first().map(|&byte| byte.into()));
    let items = vec![
        FetchItem::Envelope(envelope.into()),
        FetchItem::BodyStructure(Body::new(BodyKind::Multipart(vec![part]), text()).into()),
        FetchItem::Rfc822(Some(Content::Plain(text()))),
    ];
    let coded = |code| Response::untagged(Status::Ok, "x] y").with_code(code);
    vec![
        Response::tagged(text(), Status::No, "no"),
        Response::untagged(Status::Bye, text()),
        Response::proceed(text()).with_code(Code::Alert),
        coded(Code::BadCharset(vec![text()])),
        coded(Code::PermanentFlags(vec![Flag::new(text())])),
        coded(Code::Other { name: text(), text: Text::default() }),
        Data::Fetch(1, items).into(),
        Data::Flags(vec![Flag::new(text())]).into(),
        Data::Enabled(vec![text()]).into(),
        Data::List(ListEntry::new(mailbox(), delimiter)).into(),
        Data::Status(mailbox(), vec![]).into(),
        Data::Esearch(found.into()).into(),
        Data::Namespace {
            personal: vec![Namespace::new(mailbox(), delimiter)],
            others: vec![],
            shared: vec![],
        }
        .into(),
    ]
}

#[test]
fn no_text_changes_the_structure_of_a_message() {
    let (mut random, mut written) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..1500 {
        let text = hostile(&mut random);
        for sent in commands_with(&text) {
            let Ok(bytes) = command_bytes(&sent) else { continue };
            for profile in PROFILES {
                assert_eq!(command(profile, &bytes).unwrap().command(), sent);
            }
            written += 1;
        }
        for sent in responses_with(&text) {
            let Ok(bytes) = response_bytes(&sent) else { continue };
            for profile in PROFILES {
                assert_eq!(response(profile, &bytes).unwrap().response(), sent);
            }
            written += 1;
        }
        let login = CommandBody::Login { user: text.clone(), password: Secret::default() };
        assert_eq!(command_bytes(&Command::new("a", login)).is_ok(), !text.contains(&0));
    }
    assert!(written > 20_000, "{written}");
}

#[test]
fn strings_take_the_plainest_form() {
    let long = "x".repeat(2000);
    for (name, form) in [
        ("Work", "Work"),
        ("", r#""""#),
        ("nil", r#""nil""#),
        (r#"a "b" \"#, r#""a \"b\" \\""#),
        ("é", "{2+}\r\né"),
        (&long, &format!("{{2000+}}\r\n{long}")),
    ] {
        let bytes = command_bytes(&Command::new("a", CommandBody::Delete(Mailbox::new(name))));
        assert_eq!(bytes.unwrap(), format!("a DELETE {form}\r\n").as_bytes());
    }
}

#[test]
fn what_the_grammar_cannot_hold_is_invalid() {
    let fetch = |set: SequenceSet, attributes, modifiers| CommandBody::Fetch {
        uid: false,
        set,
        attributes,
        modifiers,
    };
    let uid = || vec![FetchAttribute::Uid];
    for body in [
        fetch(0.into(), uid(), vec![]),
        fetch(SequenceSet::default(), uid(), vec![]),
        fetch([Sequence::Saved, 1.into()].into_iter().collect(), uid(), vec![]),
        fetch(1.into(), vec![], vec![]),
        fetch(1.into(), vec![FetchAttribute::All, FetchAttribute::Uid], vec![]),
        fetch(1.into(), uid(), vec![Modifier::Condstore]),
        fetch(1.into(), uid(), vec![Modifier::ChangedSince(u64::MAX)]),
        CommandBody::Append(Mailbox::new("a"), vec![AppendMessage::default()]),
        CommandBody::Other {
            uid: false,
            command: Extension::new("X", [Value::Atom("a b".into())]),
        },
    ] {
        let error = command_bytes(&Command::new("a", body)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
    }
    let no_parts = Body::new(BodyKind::Multipart(vec![]), "mixed");
    let no_message = Body::new(BodyKind::Single(Part::new("Message", "7bit", 5).into()), "rfc822");
    let no_lines = Body::new(BodyKind::Single(Part::new("Text", "7bit", 5).into()), "plain");
    let coded = |code| Response::tagged("a", Status::Ok, "x").with_code(code);
    for sent in [
        Data::Fetch(1, vec![FetchItem::Body(no_lines.into())]).into(),
        Response::tagged("a", Status::Bye, "bye"),
        coded(Code::AppendUid { uid_validity: 1, uids: (5..).into() }),
        coded(Code::CopyUid { uid_validity: 1, from: Sequence::Saved.into(), to: 1.into() }),
        coded(Code::CopyUid { uid_validity: 1, from: 1.into(), to: (5..).into() }),
        Data::Fetch(1, vec![FetchItem::Body(no_message.into())]).into(),
        Response::untagged(Status::Ok, "[ALERT] not a code"),
        Data::Capability(vec!["IDLE".into()]).into(),
        Data::Expunge(0).into(),
        Data::Search(vec![], Some(1)).into(),
        Data::Fetch(1, vec![FetchItem::Body(no_parts.into())]).into(),
        Data::Fetch(1, vec![FetchItem::Rfc822(Some(Content::Binary("x".into())))]).into(),
        Data::Other(None, Extension::new("ok", [Value::String("\r\n".into())])).into(),
    ] {
        assert_eq!(response_bytes(&sent).unwrap_err().kind(), ErrorKind::Invalid);
    }
}
