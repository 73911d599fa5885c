//! Lists the envelopes in a mailbox. It speaks no TLS, so use it on loopback or through a tunnel.
//!
//! ```text
//! IMAP_PASSWORD=secret cargo run --example imap_client -- 127.0.0.1:1143 ann INBOX
//! ```

use std::env;
use std::process::ExitCode;
use std::time::Duration;

use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::imap::{
    Address, ClientCodec, Command, CommandBody, Data, FetchAttribute, FetchItem, FromServer,
    Mailbox, Response, Resume, Secret, Status, Text,
};
use wiregram::{Deadlines, Timed};

const USAGE: &str = "usage: IMAP_PASSWORD=... imap_client ADDRESS USER [MAILBOX]";

type Failure = Box<dyn std::error::Error>;
type Server = Timed<Framed<TcpStream, ClientCodec>>;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let outcome = list_envelopes().await.inspect_err(|error| eprintln!("{error}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

async fn list_envelopes() -> Result<(), Failure> {
    let mut arguments = env::args().skip(1);
    let (address, user) = arguments.next().zip(arguments.next()).ok_or(USAGE)?;
    let mailbox = Mailbox::from_unicode(arguments.next().as_deref().unwrap_or("INBOX"));
    let password = Secret::new(env::var("IMAP_PASSWORD").map_err(|_| USAGE)?);

    let framed = Framed::new(TcpStream::connect(address).await?, ClientCodec::new());
    // Commands are short, so a server that takes long over one has stopped reading.
    let deadlines = Deadlines::default().max_write_time(Duration::from_secs(10));
    let mut server = Timed::new(framed, deadlines).idle_when(ClientCodec::is_idle);
    server.try_next().await?.ok_or("the server sent no greeting")?;

    run(&mut server, "a1", CommandBody::Login { user: user.into(), password }, |_| {}).await?;
    let mut count = 0;
    run(&mut server, "a2", CommandBody::Examine(mailbox, Vec::new()), |data| {
        if let Data::Exists(exists) = data {
            count = exists;
        }
    })
    .await?;
    if count > 0 {
        let attributes = vec![FetchAttribute::Envelope];
        let fetch =
            CommandBody::Fetch { uid: false, set: (1..).into(), attributes, modifiers: vec![] };
        run(&mut server, "a3", fetch, print_envelope).await?;
    }
    run(&mut server, "a4", CommandBody::Logout, |_| {}).await
}

/// Sends a command, and hands on the data that comes before it completes.
async fn run(
    server: &mut Server,
    tag: &str,
    command: CommandBody<'_>,
    mut on_data: impl FnMut(Data<'_>),
) -> Result<(), Failure> {
    let name = command.name();
    server.send(Command::new(tag, command)).await?;
    loop {
        let frame = match server.try_next().await?.ok_or("the server hung up")? {
            FromServer::Response(frame) => frame,
            FromServer::Refusal(bad) if bad.tag().is_some() => {
                return Err(bad.error().clone().into());
            }
            FromServer::Refusal(bad) => {
                eprintln!("skipped a response: {}", bad.error());
                continue;
            }
            _ => continue,
        };
        match frame.response() {
            Response::Data(data) => on_data(data),
            Response::Continue { .. } => server.send(Resume).await?,
            Response::Status { tag: None, .. } => {}
            Response::Status { status: Status::Ok, .. } => return Ok(()),
            Response::Status { text, .. } => return Err(format!("{name}: {}", shown(&text)).into()),
        }
    }
}

fn print_envelope(data: Data<'_>) {
    let Data::Fetch(number, items) = data else { return };
    for item in items {
        if let FetchItem::Envelope(envelope) = item {
            let from: Vec<String> = envelope.from.iter().map(address).collect();
            let (date, subject) = (field(&envelope.date), field(&envelope.subject));
            println!("{number}\t{date}\t{}\t{subject}", from.join(", "));
        }
    }
}

fn address(address: &Address<'_>) -> String {
    format!("{}@{}", field(&address.mailbox), field(&address.host))
}

fn field(text: &Option<Text<'_>>) -> String {
    text.as_ref().map(shown).unwrap_or_default()
}

/// Strangers wrote this, and must not get to steer the terminal.
fn shown(text: &Text<'_>) -> String {
    text.to_string().replace(char::is_control, " ")
}
