//! An IRC bot that joins a channel and answers `!echo TEXT`. It prints all that the server sends.
//!
//! Usage: `irc_bot [ADDRESS [CHANNEL]]`, by default `127.0.0.1:6667` and `#wiregram`.

use std::time::Duration;

use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::irc::{Codec, Message};
use wiregram::{Deadlines, Error, Timed};

const NICK: &str = "echo";
const RPL_WELCOME: u16 = 1;
const ERR_NICKNAMEINUSE: u16 = 433;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let address = arguments.next().unwrap_or("127.0.0.1:6667".into());
    let channel = arguments.next().unwrap_or("#wiregram".into());

    let framed = Framed::new(TcpStream::connect(address).await?, Codec::new());
    // A channel can be silent for days.
    let deadlines = Deadlines::default().max_idle_time(Duration::MAX);
    let mut server = Timed::new(framed, deadlines).idle_when(Codec::is_idle);
    server.feed(Message::new("NICK", [NICK])?).await?;
    server.send(Message::new("USER", [NICK, "0", "*", "An echo"])?).await?;
    while let Some(line) = server.try_next().await? {
        let Ok(message) = line.inspect_err(|refusal| eprintln!("refused: {refusal}")) else {
            continue;
        };
        println!("{message}");
        if message.numeric() == Some(ERR_NICKNAMEINUSE) {
            return Err(format!("the nickname {NICK} is in use").into());
        }
        if let Some(answer) = answer(&message, &channel) {
            server.send(answer?).await?;
        }
    }
    Ok(())
}

fn answer(message: &Message, channel: &str) -> Option<Result<Message, Error>> {
    if message.is("PING") {
        return Some(Message::new("PONG", message.params()));
    }
    if message.numeric() == Some(RPL_WELCOME) {
        return Some(Message::new("JOIN", [channel]));
    }
    let text = message.param(1).filter(|_| message.is("PRIVMSG"))?.strip_prefix(b"!echo ")?;
    let (sender, target) = (message.source()?.nick()?, message.param(0)?);
    let audience = if target.eq_ignore_ascii_case(NICK.as_bytes()) { sender } else { target };
    Some(
        Message::builder("PRIVMSG")
            .param(audience)
            .trailing([sender, b": ", text].concat())
            .build(),
    )
}
