//! A tiny Redis: PING, ECHO, SET and GET, in memory. All syntax is in `protocols/resp.abnf`.
//!
//! Usage: `resp_server [ADDRESS]`, by default `127.0.0.1:6379`.

mod messages;
#[path = "../support"]
mod support {
    pub mod listener;
    pub mod metered;
}

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use wiregram::{Error, Limits, Message};

use messages::{Command, Value};
use support::{listener, metered};

const MAX_CONNECTIONS: usize = 1000;
const MAX_STORED_BYTES: usize = 64 << 20;
/// About what the map and the allocator add to an entry.
const ENTRY_BYTES: usize = 192;

/// The bytes of all large requests and replies that are under way.
static BUDGET: Semaphore = Semaphore::const_new(16 << 20);

#[derive(Default)]
struct Store {
    values: HashMap<Vec<u8>, Bytes>,
    bytes: usize,
}

impl Store {
    /// Whether there was room.
    fn set(&mut self, key: &[u8], value: &[u8]) -> bool {
        let cost = |value: &[u8]| ENTRY_BYTES + key.len() + value.len();
        let bytes = self.bytes + cost(value) - self.values.get(key).map_or(0, |old| cost(old));
        if bytes <= MAX_STORED_BYTES {
            // Copies, since a field keeps its whole read buffer alive.
            self.values.insert(key.to_vec(), Bytes::copy_from_slice(value));
            self.bytes = bytes;
        }
        bytes <= MAX_STORED_BYTES
    }
}

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let store = Arc::new(Mutex::default());
    listener::listen("127.0.0.1:6379", MAX_CONNECTIONS, |socket| serve(socket, store.clone())).await
}

async fn serve(socket: TcpStream, store: Arc<Mutex<Store>>) -> Result<(), Error> {
    // No command has more than a few words, so a message needs few fields.
    let limits = Limits::default().max_frame(4 << 20).max_memory(16 << 10);
    let mut client = metered::connection(socket, Command::codec().with_limits(limits), &BUDGET);
    while let Some(command) = client.next().await {
        let reply = match command {
            Ok(command) => answer(command, &store),
            Err(why) => return client.send(error(format!("ERR Protocol error: {why}"))).await,
        };
        // A short GET can have a long reply, which the client may never read.
        if let Some(Value::BulkString { content }) = &reply {
            client.get_mut().hold(content.len())?;
        }
        match reply {
            Some(reply) => metered::feed_answer(&mut client, reply).await?,
            None => metered::pay_back(&mut client),
        }
        SinkExt::<Value>::flush(&mut client).await?;
    }
    Ok(())
}

/// An empty command gets none.
fn answer(command: Command, store: &Mutex<Store>) -> Option<Value> {
    match command {
        Command::MultiBulk { words, misfits } if misfits.is_empty() => {
            words.split_first().map(|(name, arguments)| execute(name, arguments, store))
        }
        Command::MultiBulk { .. } => Some(error("ERR a command is an array of bulk strings")),
        Command::Inline { verb, words } => verb.map(|name| execute(&name, &words, store)),
    }
}

fn execute(name: &[u8], arguments: &[Bytes], store: &Mutex<Store>) -> Value {
    let status = |text: &'static str| Value::SimpleString { text: text.into() };
    let bulk = |content: &Bytes| Value::BulkString { content: content.clone() };
    match (&name.to_ascii_uppercase()[..], arguments) {
        (b"PING", []) => status("PONG"),
        (b"PING" | b"ECHO", [text]) => bulk(text),
        (b"SET", [key, value]) if store.lock().unwrap().set(key, value) => status("OK"),
        (b"SET", [_, _]) => error("OOM the store is full"),
        (b"GET", [key]) => store.lock().unwrap().values.get(&key[..]).map_or(Value::Null, bulk),
        _ => error("ERR unknown command or wrong number of arguments"),
    }
}

fn error(text: impl Into<Bytes>) -> Value {
    Value::SimpleError { text: text.into() }
}
