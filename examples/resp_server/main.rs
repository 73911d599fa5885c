//! A tiny Redis: PING, ECHO, SET and GET, in memory. All syntax is in `protocols/resp.abnf`.
//!
//! Usage: `resp_server [ADDRESS]`, by default `127.0.0.1:6379`.

#[path = "../support"]
mod support {
    pub mod listener;
    pub mod metered;
    pub mod reply;
}

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use wiregram::{Error, Frame, FrameCodec, Grammar, Limits};

use support::{listener, metered, reply::Reply};

const MAX_CONNECTIONS: usize = 1000;
const MAX_STORED_BYTES: usize = 64 << 20;
/// About what the map and the allocator add to an entry.
const ENTRY_BYTES: usize = 192;

/// The bytes of all large requests and replies that are under way.
static BUDGET: Semaphore = Semaphore::const_new(16 << 20);

#[derive(Default)]
struct Store {
    values: HashMap<Vec<u8>, Vec<u8>>,
    bytes: usize,
}

impl Store {
    /// Whether there was room.
    fn set(&mut self, key: &[u8], value: &[u8]) -> bool {
        let cost = |value: &[u8]| ENTRY_BYTES + key.len() + value.len();
        let bytes = self.bytes + cost(value) - self.values.get(key).map_or(0, |old| cost(old));
        if bytes <= MAX_STORED_BYTES {
            self.values.insert(key.to_vec(), value.to_vec());
            self.bytes = bytes;
        }
        bytes <= MAX_STORED_BYTES
    }
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::from_abnf(include_str!("../../protocols/resp.abnf"))?;
    let requests = grammar.compile("request", ["value", "content", "verb", "word"])?;
    // No command has more than a few words, so a frame needs few captures.
    let limits = Limits::default().max_frame(4 << 20).max_memory(16 << 10);
    let store = Arc::new(Mutex::default());
    let serve = |socket| serve(socket, requests.codec().with_limits(limits), store.clone());
    Ok(listener::listen("127.0.0.1:6379", MAX_CONNECTIONS, serve).await?)
}

async fn serve(
    socket: TcpStream,
    codec: FrameCodec,
    store: Arc<Mutex<Store>>,
) -> Result<(), Error> {
    let mut client = metered::connection(socket, codec, &BUDGET);
    while let Some(request) = client.next().await {
        let reply = match request {
            Ok(request) => execute(&request, &store),
            Err(error) => {
                return client
                    .send(Reply(format!("-ERR Protocol error: {error}\r\n").into()))
                    .await;
            }
        };
        // A short GET can have a long reply, which the client may never read.
        client.get_mut().hold(reply.len())?;
        metered::feed_answer(&mut client, Reply(reply)).await?;
        client.flush().await?;
    }
    Ok(())
}

fn execute(request: &Frame, store: &Mutex<Store>) -> Vec<u8> {
    let words = request.root().children().map(|element| match element.rule() {
        "value" => element.children().find(|it| it.rule() == "content").map(|it| it.bytes()),
        _ => Some(element.bytes()),
    });
    let Some(words) = words.collect::<Option<Vec<_>>>() else {
        return b"-ERR a command is an array of bulk strings\r\n".into();
    };
    let Some((name, arguments)) = words.split_first() else { return Vec::new() };
    let bulk = |text: &[u8]| [format!("${}\r\n", text.len()).as_bytes(), text, b"\r\n"].concat();
    match (&name.to_ascii_uppercase()[..], arguments) {
        (b"PING", []) => b"+PONG\r\n".into(),
        (b"PING" | b"ECHO", [text]) => bulk(text),
        (b"SET", [key, value]) if store.lock().unwrap().set(key, value) => b"+OK\r\n".into(),
        (b"SET", [_, _]) => b"-OOM the store is full\r\n".into(),
        (b"GET", [key]) => {
            store.lock().unwrap().values.get(*key).map_or(b"$-1\r\n".into(), |it| bulk(it))
        }
        _ => b"-ERR unknown command or wrong number of arguments\r\n".into(),
    }
}
