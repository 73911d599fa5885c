//! An SMTP server that prints the mail it is given. All syntax is in `protocols/smtp.abnf`.
//!
//! Usage: `smtp_server [ADDRESS]`, by default `127.0.0.1:2525`.

mod messages;
#[path = "../support"]
mod support {
    pub mod listener;
    pub mod metered;
}

use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use wiregram::message::{Incoming, IncomingCodec};
use wiregram::{Error, ErrorKind, Limits, Message};

use messages::{Command, MailText, Reply};
use support::{listener, metered};

const MAX_CONNECTIONS: usize = 1000;
const MAX_COMMAND_BYTES: usize = 1000;
const MAX_MAIL_BYTES: usize = 1 << 20;
/// RFC 5321 section 4.5.3.1 asks for no more than these two.
const MAX_MAILBOX_BYTES: usize = 256;
const MAX_RECIPIENTS: usize = 100;

/// The bytes of all large mails that are under way.
static BUDGET: Semaphore = Semaphore::const_new(8 << 20);

type Client<T> = metered::Connection<IncomingCodec<T>>;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    listener::listen("127.0.0.1:2525", MAX_CONNECTIONS, serve).await
}

async fn serve(socket: TcpStream) -> Result<(), Error> {
    let client = metered::connection(socket, Command::codec().incoming(), &BUDGET);
    let mut client: Client<Command> = switch(client, MAX_COMMAND_BYTES);
    let (mut envelope, mut latest) = (Vec::new(), reply(220, "localhost ready"));
    loop {
        metered::feed_answer(&mut client, &latest).await?;
        SinkExt::<Reply>::flush(&mut client).await?;
        // The reply decides what the next bytes are, even if they have already arrived.
        let next = match latest.reply_code {
            221 | 421 => None,
            354 => {
                let mut sender = switch(client, MAX_MAIL_BYTES);
                let next = receive(&mut sender, |mail| print(mail, &mut envelope)).await;
                client = switch(sender, MAX_COMMAND_BYTES);
                next
            }
            _ => receive(&mut client, |command| execute(command, &mut envelope)).await,
        };
        let Some(next) = next else { return Ok(()) };
        latest = next;
    }
}

fn switch<T: Message, U: Message>(client: Client<T>, max_bytes: usize) -> Client<U> {
    let limits = Limits::default().max_frame(max_bytes).max_memory(MAX_MAIL_BYTES);
    client.map_codec(|codec| codec.switch().with_limits(limits)).idle_when(IncomingCodec::is_idle)
}

async fn receive<T: Message>(
    client: &mut Client<T>,
    answer: impl FnOnce(T) -> Reply,
) -> Option<Reply> {
    Some(match client.next().await? {
        Ok(Incoming::Message(message)) => answer(message),
        Ok(Incoming::Refusal(why)) if why.kind() == ErrorKind::Syntax => {
            reply(500, "not understood")
        }
        Ok(Incoming::Refusal(why)) | Err(why) => reply(421, &why.to_string()),
        Ok(_) => unreachable!("no field is streamed"),
    })
}

/// `envelope` holds the sender and then the recipients, as copies: a field keeps its read buffer alive.
fn execute(command: Command, envelope: &mut Vec<String>) -> Reply {
    use Command::*;
    match (command, envelope.len()) {
        (Mail { mailbox: Some(it), .. } | Rcpt { mailbox: Some(it), .. }, _)
            if it.len() > MAX_MAILBOX_BYTES =>
        {
            return reply(501, "path too long");
        }
        (Ehlo { .. } | Helo { .. } | Rset, _) => envelope.clear(),
        (Mail { mailbox, .. }, 0) => envelope.push(mailbox.as_deref().unwrap_or("").into()),
        (Rcpt { mailbox, .. }, 1..=MAX_RECIPIENTS) => {
            envelope.push(mailbox.as_deref().unwrap_or("Postmaster").into())
        }
        (Rcpt { .. }, 1..) => return reply(452, "too many recipients"),
        (Data, 2..) => return reply(354, "end with a lone dot"),
        (Mail { .. } | Rcpt { .. } | Data, _) => return reply(503, "out of order"),
        (Noop { .. }, _) => {}
        (Vrfy { .. }, _) => return reply(252, "try it and see"),
        (Expn { .. } | Help { .. }, _) => return reply(502, "not implemented"),
        (Quit, _) => return reply(221, "bye"),
    }
    reply(250, "localhost")
}

fn print(mail: MailText, envelope: &mut Vec<String>) -> Reply {
    let parts = std::iter::once(&mail.first_part).chain(&mail.later_parts);
    let text: String = parts.map(|part| String::from_utf8_lossy(part)).collect();
    println!("from {:?} to {:?}: {:?}", envelope[0], &envelope[1..], Vec::from_iter(text.lines()));
    envelope.clear();
    reply(250, "printed")
}

fn reply(reply_code: u16, text: &str) -> Reply {
    Reply { reply_code, textstring: Some(text.into()) }
}
