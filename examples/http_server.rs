//! An HTTP/1.1 server: 200 for any `GET`, and `POST /echo` returns the body.
//!
//! ```text
//! cargo run --release --example http_server [ADDRESS]
//! curl --data hello http://127.0.0.1:8080/echo
//! ```
//!
//! `RUST_LOG=wiregram=trace` shows each frame and refusal.

mod support {
    pub mod listener;
    pub mod metered;
}

use std::io;
use std::time::Duration;

use futures::future::poll_immediate;
use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use wiregram::Error;
use wiregram::http::{Arrival, Continuing, Request, Response, ServerCodec, Version};

use support::{listener, metered};

type Connection = metered::Connection<Continuing>;

const MAX_CONNECTIONS: usize = 12_000;
const MAX_LINGER_TIME: Duration = Duration::from_secs(2);

/// The bytes of all large requests that are under way.
static BUDGET: Semaphore = Semaphore::const_new(48 << 20);

#[tokio::main]
async fn main() -> io::Result<()> {
    let wanted = std::env::var("RUST_LOG").ok().and_then(|list| list.parse::<Targets>().ok());
    let log = tracing_subscriber::fmt::layer().with_writer(io::stderr);
    tracing_subscriber::registry().with(wanted.unwrap_or_default()).with(log).init();
    listener::listen("127.0.0.1:8080", MAX_CONNECTIONS, |socket| async {
        if let Err(error) = serve(socket).await {
            tracing::debug!(kind = %error.kind(), "connection failed");
        }
    })
    .await
}

async fn serve(socket: TcpStream) -> Result<(), Error> {
    let mut connection = metered::connection(socket, ServerCodec::new().continuing(), &BUDGET)
        .idle_when(|codec| codec.get_ref().is_idle());
    while let Some(arrival) = next(&mut connection).await? {
        match arrival {
            Ok(Arrival::Expecting(_)) => connection.feed(Response::new(100)).await?,
            Ok(Arrival::Complete(request)) => {
                let (keep_alive, version) = (request.keep_alive(), request.version());
                let response = with_persistence(answer(request), keep_alive, version);
                metered::feed_answer(&mut connection, response).await?;
                if !keep_alive {
                    break;
                }
            }
            Err(error) => {
                let response = explain(&error).ok_or(error)?;
                connection.feed(response.with_header("Connection", "close")).await?;
                break;
            }
        }
    }
    close(connection).await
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
    match (error.status(), error.limit_name(), error.io().map(io::Error::kind)) {
        (Some(status), ..) => Some(text(status).with_body(format!("{error}\n"))),
        // The request may be a HEAD that the codec has not read yet, so these have no body.
        (_, Some("max_frame_time"), _) => Some(Response::new(408)),
        (.., Some(io::ErrorKind::OutOfMemory)) => Some(Response::new(503)),
        _ => None,
    }
}

/// The next item. Responses are flushed before waiting for one, and not while more are at hand.
async fn next(connection: &mut Connection) -> Result<Option<Result<Arrival, Error>>, Error> {
    if !connection.read_buffer().is_empty()
        && let Some(item) = poll_immediate(connection.next()).await
    {
        return Ok(item);
    }
    connection.flush().await?;
    Ok(connection.next().await)
}

/// Closing with bytes unread would reset the connection, and the client could lose the response.
async fn close(mut connection: Connection) -> Result<(), Error> {
    connection.close().await?;
    let mut socket = connection.into_inner().into_inner().socket;
    timeout(MAX_LINGER_TIME, tokio::io::copy(&mut socket, &mut tokio::io::sink())).await.ok();
    Ok(())
}
