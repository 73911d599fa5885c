//! An SMTP server that prints the mail it is given. All syntax is in `protocols/smtp.abnf`.
//!
//! Usage: `smtp_server [ADDRESS]`, by default `127.0.0.1:2525`.

#[path = "../support"]
mod support {
    pub mod listener;
    pub mod metered;
    pub mod reply;
}

use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use wiregram::{Error, Frame, FrameCodec, Grammar, Language, Limits};

use support::{listener, metered, reply::Reply};

const COMMAND: usize = 0;
const MAIL_DATA: usize = 1;

const MAX_CONNECTIONS: usize = 1000;
const MAX_COMMAND_BYTES: usize = 1000;
const MAX_MAIL_BYTES: usize = 1 << 20;
/// RFC 5321 section 4.5.3.1 asks for no more than these two.
const MAX_MAILBOX_BYTES: usize = 256;
const MAX_RECIPIENTS: usize = 100;

/// The bytes of all large mails that are under way.
static BUDGET: Semaphore = Semaphore::const_new(8 << 20);

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::from_abnf(include_str!("../../protocols/smtp.abnf"))?;
    let smtp = Language::builder(&grammar)
        .start("command")
        .start("mail-data")
        .captures(["ehlo", "helo", "mail", "rcpt", "data", "rset", "vrfy", "noop", "quit"])
        .captures(["unknown", "Mailbox", "plain-line", "stuffed-line"])
        .build()?;

    let serve = |socket| serve(socket, smtp.codec());
    Ok(listener::listen("127.0.0.1:2525", MAX_CONNECTIONS, serve).await?)
}

async fn serve(socket: TcpStream, codec: FrameCodec) -> Result<(), Error> {
    let mut client = metered::connection(socket, codec, &BUDGET);
    let (mut envelope, mut reply) = (Vec::new(), "220 localhost ready".to_owned());
    loop {
        metered::feed_answer(&mut client, Reply(format!("{reply}\r\n").into())).await?;
        client.flush().await?;
        // The reply decides what the next bytes are, even if they have already arrived.
        let (start, bytes) = match &reply[..3] {
            "221" | "421" => return Ok(()),
            "354" => (MAIL_DATA, MAX_MAIL_BYTES),
            _ => (COMMAND, MAX_COMMAND_BYTES),
        };
        let limits = Limits::default().max_frame(bytes).max_memory(MAX_MAIL_BYTES);
        *client.codec_mut() = client.codec().clone().with_limits(limits);
        client.codec_mut().set_start(start);
        reply = match client.next().await {
            Some(Ok(frame)) => answer(&frame, &mut envelope).to_owned(),
            Some(Err(error)) => format!("421 {error}"),
            None => return Ok(()),
        };
    }
}

/// `envelope` holds the sender and then the recipients.
fn answer(frame: &Frame, envelope: &mut Vec<String>) -> &'static str {
    if frame.root().rule() == "mail-data" {
        let text: String = frame.root().children().map(|line| line.text()).collect();
        let text: Vec<_> = text.lines().collect();
        println!("from {:?} to {:?}: {text:?}", envelope[0], &envelope[1..]);
        envelope.clear();
        return "250 printed";
    }
    if frame.get("Mailbox").is_some_and(|mailbox| mailbox.len() > MAX_MAILBOX_BYTES) {
        return "501 path too long";
    }
    let mailbox =
        |otherwise: &str| frame.find("Mailbox").map_or(otherwise.into(), |it| it.text().into());
    match (frame.root().children().next().map_or("", |command| command.rule()), envelope.len()) {
        ("ehlo" | "helo" | "rset", _) => envelope.clear(),
        ("mail", 0) => envelope.push(mailbox("")),
        ("rcpt", 1..=MAX_RECIPIENTS) => envelope.push(mailbox("Postmaster")),
        ("rcpt", 1..) => return "452 too many recipients",
        ("data", 2..) => return "354 end with a lone dot",
        ("mail" | "rcpt" | "data", _) => return "503 out of order",
        ("noop", _) => {}
        ("vrfy", _) => return "252 try it and see",
        ("quit", _) => return "221 bye",
        ("unknown", _) => return "500 not understood",
        _ => return "502 not implemented",
    }
    "250 localhost"
}
