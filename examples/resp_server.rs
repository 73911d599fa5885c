//! A tiny Redis: PING, ECHO, SET and GET, in memory. All syntax is in `protocols/resp.abnf`.
//!
//! Usage: `resp_server [ADDRESS]`, by default `127.0.0.1:6379`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::StreamExt;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_util::codec::FramedRead;
use wiregram::{Deadlines, Frame, FrameCodec, Grammar, Timed};

type Store = Mutex<HashMap<Vec<u8>, Vec<u8>>>;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::from_abnf(include_str!("../protocols/resp.abnf"))?;
    let requests = grammar.compile("request", ["value", "content", "verb", "word"])?;
    let store = Arc::new(Store::default());

    let listener =
        TcpListener::bind(std::env::args().nth(1).unwrap_or("127.0.0.1:6379".into())).await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        match listener.accept().await {
            Ok((socket, _)) => drop(tokio::spawn(serve(socket, requests.codec(), store.clone()))),
            Err(_) => sleep(Duration::from_millis(100)).await,
        }
    }
}

async fn serve(socket: TcpStream, codec: FrameCodec, store: Arc<Store>) -> std::io::Result<()> {
    socket.set_nodelay(true)?;
    let mut requests = Timed::new(FramedRead::new(socket, codec), Deadlines::default());
    while let Some(request) = requests.next().await {
        let reply = match request {
            Ok(request) => execute(&request, &store),
            Err(error) => format!("-ERR Protocol error: {error}\r\n").into(),
        };
        timeout(Duration::from_secs(30), requests.get_mut().write_all(&reply)).await??;
    }
    Ok(())
}

fn execute(request: &Frame, store: &Store) -> Vec<u8> {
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
        (b"SET", [key, value]) => {
            store.lock().unwrap().insert(key.to_vec(), value.to_vec());
            b"+OK\r\n".into()
        }
        (b"GET", [key]) => store.lock().unwrap().get(*key).map_or(b"$-1\r\n".into(), |it| bulk(it)),
        _ => b"-ERR unknown command or wrong number of arguments\r\n".into(),
    }
}
