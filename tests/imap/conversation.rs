//! Literals that wait, AUTHENTICATE, IDLE and STARTTLS.

use futures::{SinkExt, TryStreamExt};
use tokio_util::codec::Framed;
use wiregram::imap::{
    AppendMessage, ClientCodec, Command, CommandBody, Content, Continuation, FromClient,
    LiteralMode, Mailbox, Response, Resume, Secret, ServerCodec, Status, into_tls_transport,
};

use crate::support::{Side, summaries};

fn server() -> Side<ServerCodec> {
    Side::new(ServerCodec::new().announcing_literals())
}

fn login<'a>(user: &'a str, password: &'a str) -> Command<'a> {
    Command::new("a", CommandBody::Login { user: user.into(), password: Secret::new(password) })
}

#[test]
fn only_synchronising_literals_are_announced_and_only_on_request() {
    let input = "a LOGIN {1}\r\nx {0}\r\n\r\nb LOGIN {1+}\r\nx y\r\n";
    assert_eq!(summaries(ServerCodec::new, input), ["a LOGIN", "b LOGIN"]);
    let announcing = || ServerCodec::new().announcing_literals();
    assert_eq!(summaries(announcing, input), ["{1}", "{0}", "a LOGIN", "b LOGIN"]);
}

#[test]
fn a_server_can_look_at_an_append_and_refuse_it() {
    let mut server = server();
    let Some(FromClient::Literal(literal)) = server.item("a APPEND Junk {9}\r\n") else { panic!() };
    assert!(literal.is_synchronizing() && !literal.is_streamed());
    assert_eq!(literal.tag(), Some(&b"a"[..]));
    let message = AppendMessage::new(Content::Streamed { length: 9, binary: false });
    let so_far = CommandBody::Append(Mailbox::new("Junk"), vec![message]);
    assert_eq!(literal.so_far().unwrap().command().body, so_far);

    assert_eq!(server.hear(""), "-");
    server.say(Response::tagged("a", Status::No, "no"));
    assert_eq!(server.hear("b NOOP\r\nc\r\n"), "b NOOP");
    assert_eq!(server.hear(""), "? syntax@28");
}

#[test]
fn an_answer_to_another_command_or_after_the_plus_drops_nothing() {
    let mut server = server();
    assert_eq!(server.hear("a SELECT {8}\r\n"), "{8}");
    server.say(Response::tagged("earlier", Status::Ok, "done"));
    server.say(Response::proceed("go"));
    server.say(Response::tagged("a", Status::No, "too late"));
    assert_eq!(server.hear("b NOOP\r\n\r\n"), "a SELECT");
}

#[test]
fn a_command_that_is_already_bad_gets_no_plus() {
    let input = "a SEARCH UID 4294967296 TEXT {8}\r\nb NOOP\r\n";
    assert_eq!(summaries(ServerCodec::new, input), ["a invalid@13", "b NOOP"]);
}

#[test]
fn a_client_waits_for_each_plus() {
    let mut client = Side::new(ClientCodec::new());
    assert_eq!(client.say(login("é", "ü")), "a LOGIN {2}\r\n");
    assert_eq!((client.say(Resume), client.say(login("x", "y"))), ("".into(), "invalid".into()));
    assert_eq!(client.hear("* 1 EXISTS\r\n"), "EXISTS");
    assert!(!client.codec.can_resume());
    for rest in ["é {2}\r\n", "ü\r\n"] {
        assert_eq!(client.hear("+ go\r\n"), "+");
        assert!(client.codec.can_resume());
        assert_eq!(client.say(Resume), rest);
    }
    assert!(!client.codec.is_sending());
}

#[test]
fn a_client_drops_the_rest_of_a_refused_command() {
    for answer in ["a NO no\r\n", "a MAYBE\r\n"] {
        let mut client = Side::new(ClientCodec::new());
        client.say(login("x", "é"));
        client.hear("other OK done\r\n");
        assert!(client.codec.is_sending());
        client.hear(answer);
        assert_eq!((client.hear("+ late\r\n"), client.say(Resume)), ("+".into(), "".into()));
        assert_eq!(client.say(login("x", "y")), "a LOGIN x y\r\n");
    }
}

#[test]
fn literal_minus_waits_only_for_long_literals() {
    let mut client = Side::new(ClientCodec::new());
    client.codec.set_literal_mode(LiteralMode::Minus);
    let (short, long) = ("x".repeat(4096), "x".repeat(4097));
    assert_eq!(
        client.say(login(&short, &long)),
        format!("a LOGIN {{4096+}}\r\n{short} {{4097}}\r\n")
    );
}

#[test]
fn authenticate_takes_sasl_lines_until_it_is_answered() {
    let mut server = server();
    assert_eq!(server.hear("a AUTHENTICATE X\r\n"), "a AUTHENTICATE");
    for (line, message) in [("aGk=\r\n", "hi"), ("\r\n", "")] {
        assert_eq!(server.say(Response::challenge("?")), "+ Pw==\r\n");
        let Some(FromClient::Continuation(got)) = server.item(line) else { panic!() };
        assert_eq!(got, Continuation::Sasl(Secret::new(message)));
    }
    server.say(Response::challenge(""));
    assert_eq!(server.hear("b NOOP\r\n"), "a syntax@27");
    server.say(Response::tagged("a", Status::Bad, "no"));
    assert_eq!(server.hear("aGk=\r\n"), "? syntax@38");

    let input = "a AUTHENTICATE X\r\n*\r\n*\r\n";
    assert_eq!(summaries(ServerCodec::new, input), ["a AUTHENTICATE", "CancelSasl", "? syntax@21"]);

    let mut client = Side::new(ClientCodec::new());
    assert_eq!(client.say(Continuation::Sasl(Secret::new("hi"))), "aGk=\r\n");
    assert_eq!(client.say(Continuation::CancelSasl), "*\r\n");
    assert_eq!(Response::challenge("hi").to_challenge().unwrap(), b"hi");
}

#[test]
fn done_ends_idle_and_nothing_else() {
    let input = "a IDLE\r\nDONE\r\nDONE\r\n";
    assert_eq!(summaries(ServerCodec::new, input), ["a IDLE", "Done", "? syntax@18"]);

    let mut server = server();
    server.hear("a IDLE\r\n");
    server.say(Response::proceed("idling"));
    assert_eq!(server.hear("b NOOP\r\n"), "a syntax@8");
    server.codec.end_command();
    assert_eq!(server.hear("c NOOP\r\n"), "c NOOP");
    assert_eq!(Side::new(ClientCodec::new()).say(Continuation::Done), "DONE\r\n");
}

#[test]
fn a_server_takes_no_plain_text_behind_starttls() {
    let input = "a STARTTLS\r\nb LOGOUT\r\n";
    assert_eq!(summaries(ServerCodec::new, input), ["a STARTTLS", "invalid@12"]);

    let mut server = server();
    server.hear(input);
    assert_eq!(server.say(Response::tagged("a", Status::Ok, "go")), "invalid");
    server.say(Response::tagged("a", Status::Bad, "no"));
    assert_eq!(server.hear(""), "b LOGOUT");

    server.hear("c STARTTLS\r\n");
    assert_eq!(server.say(Response::tagged("c", Status::Ok, "go")), "c OK go\r\n");
    assert_eq!(server.hear("d NOOP\r\n"), "fatal invalid@34");
    server.codec.end_command();
    assert_eq!(server.hear(""), "fatal invalid@34");
}

#[test]
fn a_client_takes_no_plain_text_behind_starttls() {
    let start = || {
        let mut client = Side::new(ClientCodec::new());
        client.say(Command::new("a", CommandBody::StartTls));
        assert_eq!(client.say(login("x", "y")), "invalid");
        client
    };
    assert_eq!(start().hear("a OK go\r\n* 1 EXISTS\r\n"), "fatal invalid@9");
    let mut agreed = start();
    assert_eq!([agreed.hear("a OK go\r\n"), agreed.hear("*")], ["OK", "fatal invalid@9"]);
    let mut declined = start();
    assert_eq!([declined.hear("a NO\r\n* 1 EXISTS\r\n"), declined.hear("")], ["NO", "EXISTS"]);
}

#[tokio::test]
async fn the_transport_is_handed_over_only_with_empty_buffers() {
    let socket =
        tokio_test::io::Builder::new().read(b"a STARTTLS\r\n").write(b"a OK go\r\n").build();
    let mut framed = Framed::new(socket, ServerCodec::new());
    framed.try_next().await.unwrap();
    framed.send(Response::tagged("a", Status::Ok, "go")).await.unwrap();
    assert!(into_tls_transport(framed).is_ok());

    let mut framed = Framed::new(&b"a STARTTLS\r\nb"[..], ServerCodec::new());
    framed.try_next().await.unwrap();
    assert!(into_tls_transport(framed).is_err());
}

#[test]
fn debug_shows_no_password() {
    let mut server = server();
    for input in
        ["a LOGIN ann hunter2\r\n", "b AUTHENTICATE X aHVudGVyMg==\r\n", "aHVudGVyMg==\r\n"]
    {
        let shown = format!("{:?} {:?}", server.item(input).unwrap(), server.codec);
        assert!(
            shown.contains("Secret(..)") && !shown.contains("hunter") && !shown.contains("aHVu")
        );
    }
    let mut client = Side::new(ClientCodec::new());
    client.say(login("é", "hunter2"));
    assert!(!format!("{:?}", client.codec).contains("hunter"));
}
