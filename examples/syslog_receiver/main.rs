//! Prints the syslog messages that come over TCP with octet counting, one to a line. All syntax is in
//! `protocols/syslog.abnf`.
//!
//! Usage: `syslog_receiver [ADDRESS]`, by default `127.0.0.1:6601`.

mod messages;
#[path = "../support"]
mod support {
    pub mod listener;
}

use futures::StreamExt;
use tokio::net::TcpStream;
use tokio_util::codec::FramedRead;
use wiregram::message::{Incoming, IncomingCodec};
use wiregram::{Deadlines, Limits, Message, Timed};

use messages::Record;
use support::listener;

const MAX_CONNECTIONS: usize = 1000;
/// Small enough for all connections to hold one at once. A longer message is dropped as it arrives, and so
/// is one with more than about a hundred parameters.
const MAX_RECORD_BYTES: usize = 16 << 10;

const SEVERITIES: [&str; 8] =
    ["emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"];

#[tokio::main]
async fn main() -> std::io::Result<()> {
    listener::listen("127.0.0.1:6601", MAX_CONNECTIONS, serve).await
}

async fn serve(socket: TcpStream) {
    let limits = Limits::default().max_frame(MAX_RECORD_BYTES).max_memory(MAX_RECORD_BYTES);
    let framed = FramedRead::new(socket, Record::codec().with_limits(limits).incoming());
    let mut sender = Timed::new(framed, Deadlines::default()).idle_when(IncomingCodec::is_idle);
    while let Some(incoming) = sender.next().await {
        match incoming {
            Ok(Incoming::Message(record)) => println!("{}", describe(&record)),
            Ok(Incoming::Refusal(why)) => eprintln!("dropped a message: {why}"),
            Ok(_) => unreachable!("no field is streamed"),
            Err(why) => return eprintln!("dropped a sender: {why}"),
        }
    }
}

/// What may hold any byte is escaped, so that a sender cannot forge a line.
fn describe(record: &Record) -> String {
    let Record { priority, time, host, app, process, kind, elements, msg, .. } = record;
    let mut line = format!("{} facility={}", SEVERITIES[usize::from(priority % 8)], priority / 8);
    let header =
        [("time", time), ("host", host), ("app", app), ("process", process), ("kind", kind)];
    for (name, value) in header {
        line.extend(value.iter().map(|value| format!(" {name}={value}")));
    }
    for element in elements {
        let parameters = element.parameters.iter().map(|it| (&it.name, &it.value));
        line += &format!(" {}={:?}", element.id, Vec::from_iter(parameters));
    }
    line.extend(msg.iter().map(|text| format!(" {:?}", String::from_utf8_lossy(text))));
    line
}
