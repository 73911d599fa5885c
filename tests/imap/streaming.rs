//! Literals that pass through in constant memory.

use bytes::Bytes;
use wiregram::Profile;
use wiregram::imap::{
    AppendMessage, ClientCodec, Command, CommandBody, Content, Data, FetchItem, FromClient,
    FromServer, Limits, LiteralData, Mailbox, Response, ServerCodec, Status,
};

use crate::support::{Side, Summary, feed};

/// Summaries, with the pieces of each literal joined.
fn streamed(profile: Profile, input: &str) -> Vec<String> {
    let run = |chunk| {
        let codec = ServerCodec::new().with_profile(profile).streaming_over(2);
        let (items, error) = feed(codec, input.as_bytes(), chunk);
        let mut lines: Vec<String> = Vec::new();
        for item in items {
            match (item, lines.last_mut()) {
                (FromClient::LiteralData(data), Some(last)) => {
                    *last += str::from_utf8(&data.0).unwrap()
                }
                (item, _) => lines.push(item.summary()),
            }
        }
        lines.extend(error.map(|error| error.summary()));
        lines
    };
    let whole = run(usize::MAX);
    (1..9).for_each(|chunk| assert_eq!(run(chunk), whole, "{chunk} at a time"));
    whole
}

fn streamed_content(length: u64) -> Content<'static> {
    Content::Streamed { length, binary: false }
}

fn data(text: &'static str) -> LiteralData {
    LiteralData(Bytes::from(text))
}

#[test]
fn only_long_mail_is_streamed() {
    let input = "a APPEND {5+}\r\nINBOX {3}\r\none {2+}\r\nxy ~{4+}\r\nt\0ee\r\nb NOOP\r\nc\r\n";
    let wanted = ["{3}one", "{4}t\0ee", "a APPEND", "b NOOP", "? syntax@61"];
    assert_eq!(streamed(Profile::Strict, input), wanted);

    let (items, _) = feed(ServerCodec::new().streaming_over(2), input.as_bytes(), 100);
    let FromClient::Command(frame) = &items[4] else { panic!("{items:?}") };
    let binary = Content::Streamed { length: 4, binary: true };
    let messages =
        [streamed_content(3), Content::Plain("xy".into()), binary].map(AppendMessage::new);
    assert_eq!(frame.command().body, CommandBody::Append(Mailbox::new("INBOX"), messages.into()));
}

#[test]
fn a_command_can_go_bad_in_or_after_a_streamed_literal() {
    let after = "a APPEND x {3+}\r\none ? {8+}\r\nb NOOP\r\n\r\nc NOOP\r\nd\r\n";
    assert_eq!(
        streamed(Profile::Strict, after),
        ["{3}one", "a syntax@21", "c NOOP", "? syntax@48"]
    );
    let inside = "a APPEND x {12+}\r\nx\0\r\nb NOOP\r\n\r\nc NOOP\r\nd\r\n";
    assert_eq!(
        streamed(Profile::Strict, inside),
        ["{12}x", "a syntax@19", "c NOOP", "? syntax@41"]
    );
    assert_eq!(streamed(Profile::Lenient, "a APPEND x {9+}\r\nabc"), ["{9}abc", "truncated@20"]);
}

#[test]
fn a_streamed_literal_can_be_refused_in_place_of_the_plus() {
    let mut server = Side::new(ServerCodec::new().streaming_over(2));
    assert_eq!(server.hear("a APPEND x {900}\r\n"), "{900}");
    server.say(Response::tagged("a", Status::No, "too big"));
    assert_eq!([server.hear("b NOOP\r\nc\r\n"), server.hear("")], ["b NOOP", "? syntax@27"]);
}

#[test]
fn a_literal_far_over_the_limit_passes_through_an_empty_buffer() {
    const LENGTH: u64 = 5 << 30;
    let limits = Limits::default().max_literals(100);
    let mut client = Side::new(ClientCodec::new().with_limits(limits).streaming_over(100));
    let Some(FromServer::Literal(literal)) =
        client.item(format!("* 1 FETCH (UID 7 RFC822 {{{LENGTH}}}\r\n"))
    else {
        panic!()
    };
    let mut items = vec![FetchItem::Uid(7), FetchItem::Rfc822(Some(streamed_content(LENGTH)))];
    assert_eq!(literal.so_far().unwrap().response(), Data::Fetch(1, items.clone()).into());

    let piece = vec![b'x'; 256 << 10];
    for _ in 0..LENGTH / piece.len() as u64 {
        let Some(FromServer::LiteralData(data)) = client.item(&piece) else { panic!() };
        assert!(data.0.len() == piece.len() && client.buffer.is_empty());
    }
    let Some(FromServer::Response(frame)) = client.item(" FLAGS ())\r\n?\r\n") else { panic!() };
    items.push(FetchItem::Flags(vec![]));
    assert_eq!(frame.response(), Data::Fetch(1, items).into());
    assert_eq!(client.hear(""), format!("? syntax@{}", LENGTH + 51));
}

#[test]
fn a_server_sends_exactly_the_bytes_that_it_declared() {
    let mut server = Side::new(ServerCodec::new());
    let items = vec![FetchItem::Rfc822(Some(streamed_content(4))), FetchItem::Uid(7)];
    assert_eq!(server.say(Response::from(Data::Fetch(1, items))), "* 1 FETCH (RFC822 {4}\r\n");
    assert_eq!(server.say(Response::proceed("no")), "invalid");
    let sent = ["ab", "cde", "\0", "cd", "e"].map(|piece| server.say(data(piece)));
    assert_eq!(sent, ["ab", "invalid", "invalid", "cd UID 7)\r\n", "invalid"]);
}

#[test]
fn a_client_streams_only_after_the_plus() {
    let mut client = Side::new(ClientCodec::new());
    let append =
        CommandBody::Append(Mailbox::new("x"), vec![AppendMessage::new(streamed_content(2))]);
    assert_eq!(client.say(Command::new("a", append)), "a APPEND x {2}\r\n");
    assert_eq!(client.say(data("h")), "invalid");
    client.hear("+ go\r\n");
    assert_eq!([client.say(data("h")), client.say(data("i"))], ["h", "i\r\n"]);
    assert!(!client.codec.is_sending());
}

#[test]
fn a_client_that_is_answered_in_mid_literal_finishes_only_that_literal() {
    let mut client = Side::new(ClientCodec::new());
    let messages = vec![AppendMessage::new(streamed_content(1)); 2];
    client.say(Command::new("a", CommandBody::Append(Mailbox::new("x"), messages)));
    assert_eq!([client.hear("+ go\r\na NO full\r\n"), client.hear("")], ["+", "NO"]);
    assert_eq!(client.say(data("h")), "h {1}\r\n");
    assert!(!client.codec.is_sending());
}

#[test]
fn a_client_streams_only_mail() {
    let input = "* 1 FETCH (BODY[] {5}\r\nhello {6}\r\nSTRAY! BINARY[TEXT] {5}\r\nother)\r\n";
    let (items, _) = feed(ClientCodec::new().streaming_over(4), input.as_bytes(), 100);
    let [FromServer::Literal(_), FromServer::LiteralData(mail), FromServer::Response(frame)] =
        &items[..]
    else {
        panic!("{items:?}")
    };
    assert_eq!(*mail, data("hello"));
    assert!(["STRAY!", "other"].iter().all(|kept| format!("{frame:?}").contains(kept)));
}
