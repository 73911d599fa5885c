//! An HTTP/1.1 server: 200 for any `GET`, and `POST /echo` returns the body.
//!
//! ```text
//! cargo run --release --example http_server [ADDRESS]
//! curl --data hello http://127.0.0.1:8080/echo
//! ```
//!
//! `RUST_LOG=wiregram=trace` shows each frame and refusal.

use std::io;
use std::pin::pin;
use std::time::Duration;

use futures::future::poll_immediate;
use futures::{SinkExt, StreamExt};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream, lookup_host};
use tokio::time::{sleep, timeout};
use tokio_util::codec::Framed;
use tracing_subscriber::EnvFilter;
use wiregram::http::{Arrival, Continuing, Request, Response, ServerCodec, Version};
use wiregram::{Deadlines, Error, ErrorKind, Timed};

type Connection = Timed<Framed<TcpStream, Continuing>>;

/// The first size of each of a connection's two buffers.
const BUFFER_BYTES: usize = 4096;
/// Responses to pipelined requests are sent together, up to this size.
const BATCH_BYTES: usize = 16 << 10;
const MAX_WRITE_TIME: Duration = Duration::from_secs(60);
const MAX_LINGER_TIME: Duration = Duration::from_secs(2);

#[tokio::main]
async fn main() -> io::Result<()> {
    let log = tracing_subscriber::fmt().with_env_filter(EnvFilter::from_default_env());
    log.with_writer(io::stderr).init();
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:8080".to_owned());
    let listener = listen(&address).await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        match listener.accept().await {
            Ok((socket, peer)) => {
                tokio::spawn(async move {
                    if let Err(error) = serve(socket).await {
                        tracing::debug!(%peer, kind = %error.kind(), "connection failed");
                    }
                });
            }
            // Most likely out of file descriptors, until some connection closes.
            Err(error) => {
                tracing::error!(%error, "cannot accept");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

/// As `TcpListener::bind`, with a backlog that holds a burst of connections.
async fn listen(address: &str) -> io::Result<TcpListener> {
    let address = lookup_host(address).await?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(4096)
}

async fn serve(socket: TcpStream) -> Result<(), Error> {
    socket.set_nodelay(true)?;
    let mut framed = Framed::with_capacity(socket, ServerCodec::new().continuing(), BUFFER_BYTES);
    // `next` does the flushing, so that every write has a deadline.
    framed.set_backpressure_boundary(usize::MAX);
    let mut connection = Timed::new(framed, Deadlines::default());
    while let Some(arrival) = next(&mut connection).await? {
        let (response, goes_on) = match arrival {
            Ok(Arrival::Expecting(_)) => (Response::new(100), true),
            Ok(Arrival::Complete(request)) => {
                let (keep_alive, version) = (request.keep_alive(), request.version());
                (with_persistence(answer(request), keep_alive, version), keep_alive)
            }
            Err(error) => match explain(&error) {
                Some(response) => (response, false),
                None => return Err(error),
            },
        };
        connection.feed(response).await?;
        if !goes_on {
            return close(&mut connection).await;
        }
    }
    flush(&mut connection).await
}

fn answer(request: Request) -> Response {
    match request.method() {
        "GET" | "HEAD" => text(200).with_body("Hello, world!\n"),
        "POST" if request.path() == b"/echo" => Response::new(200)
            .with_header("Content-Type", "application/octet-stream")
            .with_body(request.into_body()),
        "POST" => text(404).with_body("Only /echo takes POST.\n"),
        _ => text(405).with_header("Allow", "GET, HEAD, POST"),
    }
}

fn text(status: u16) -> Response {
    Response::new(status).with_header("Content-Type", "text/plain")
}

fn with_persistence(response: Response, keep_alive: bool, client: Version) -> Response {
    match (keep_alive, client) {
        (false, _) => response.with_header("Connection", "close"),
        (true, Version::HTTP_10) => response.with_header("Connection", "keep-alive"),
        (true, _) => response,
    }
}

/// The answer to a refusal, if anyone is waiting for one.
fn explain(error: &Error) -> Option<Response> {
    if error.kind() == ErrorKind::Io || error.limit_name() == Some("max_idle_time") {
        return None;
    }
    // Only a missed deadline suggests no status.
    let response = text(error.status().unwrap_or(408)).with_header("Connection", "close");
    Some(response.with_body(format!("{error}\n")))
}

/// The next item. Responses are flushed before waiting for one, and not while more are at hand.
async fn next(connection: &mut Connection) -> Result<Option<Result<Arrival, Error>>, Error> {
    if !connection.read_buffer().is_empty()
        && connection.write_buffer().len() < BATCH_BYTES
        && let Some(item) = poll_immediate(connection.next()).await
    {
        return Ok(item);
    }
    flush(connection).await?;
    Ok(connection.next().await)
}

async fn flush(connection: &mut Connection) -> Result<(), Error> {
    // A plain write is a cheaper system call than the vectored one that `Framed` would make.
    let mut pending = std::mem::take(connection.write_buffer_mut());
    {
        let mut write = pin!(connection.get_mut().write_all(&pending));
        // Most writes finish at once, and need no timer.
        match poll_immediate(&mut write).await {
            Some(written) => written?,
            None => timeout(MAX_WRITE_TIME, write).await.map_err(io::Error::from)??,
        }
    }
    pending.clear();
    *connection.write_buffer_mut() = pending;
    Ok(())
}

/// Closing with bytes unread would reset the connection, and the client could lose the response.
async fn close(connection: &mut Connection) -> Result<(), Error> {
    flush(connection).await?;
    let socket = connection.get_mut();
    socket.shutdown().await?;
    timeout(MAX_LINGER_TIME, tokio::io::copy(socket, &mut tokio::io::sink())).await.ok();
    Ok(())
}
