//! An SMTP server that prints the mail it is given. All syntax is in `protocols/smtp.abnf`.
//!
//! Usage: `smtp_server [ADDRESS]`, by default `127.0.0.1:2525`.

use std::time::Duration;

use futures::StreamExt;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_util::codec::FramedRead;
use wiregram::{Deadlines, Frame, FrameCodec, Grammar, Language, Limits, Timed};

const COMMAND: usize = 0;
const MAIL_DATA: usize = 1;
const MAX_RECIPIENTS: usize = 100;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::from_abnf(include_str!("../protocols/smtp.abnf"))?;
    let smtp = Language::builder(&grammar)
        .start("command")
        .start("mail-data")
        .captures(["ehlo", "helo", "mail", "rcpt", "data", "rset", "vrfy", "noop", "quit"])
        .captures(["unknown", "Mailbox", "plain-line", "stuffed-line"])
        .build()?;

    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:2525".into());
    let listener = TcpListener::bind(address).await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        let codec = smtp.codec().with_limits(Limits::default().max_frame(1 << 20));
        match listener.accept().await {
            Ok((socket, _)) => drop(tokio::spawn(serve(socket, codec))),
            Err(_) => sleep(Duration::from_millis(100)).await,
        }
    }
}

async fn serve(socket: TcpStream, codec: FrameCodec) -> std::io::Result<()> {
    let mut frames = Timed::new(FramedRead::new(socket, codec), Deadlines::default());
    let (mut envelope, mut reply) = (Vec::new(), "220 localhost ready".to_owned());
    loop {
        let line = format!("{reply}\r\n");
        timeout(Duration::from_secs(30), frames.get_mut().write_all(line.as_bytes())).await??;
        // The reply decides what the next bytes are, even if they have already arrived.
        match &reply[..3] {
            "221" | "421" => return Ok(()),
            "354" => frames.codec_mut().set_start(MAIL_DATA),
            _ => frames.codec_mut().set_start(COMMAND),
        }
        reply = match frames.next().await {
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
