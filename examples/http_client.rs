//! An HTTP/1.1 client that streams each body to standard output, and each head to standard error.
//!
//! ```text
//! cargo run --example http_client -- [-X METHOD] [-H 'NAME: VALUE']... [-d BODY] URL...
//! cargo run --example http_client -- -d hello http://127.0.0.1:8080/echo
//! ```
//!
//! URLs with the same host and port share a connection for as long as the server keeps it open.

use std::io::{self, Write};
use std::process::ExitCode;

use futures::future::poll_immediate;
use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::http::{ClientCodec, Fields, Part, Request, Streaming};
use wiregram::{Deadlines, Profile, Timed};

type Connection = Timed<Framed<TcpStream, Streaming<ClientCodec>>>;
type Failure = Box<dyn std::error::Error>;

const USAGE: &str = "usage: http_client [-X METHOD] [-H 'NAME: VALUE']... [-d BODY] URL...";

#[derive(Default)]
struct Options {
    method: Option<String>,
    headers: Fields,
    body: Option<String>,
    urls: Vec<String>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Some(options) = options() else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let mut kept = None;
    for url in &options.urls {
        if let Err(failure) = fetch(url, &options, &mut kept).await {
            eprintln!("{url}: {failure}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn options() -> Option<Options> {
    let (mut options, mut arguments) = (Options::default(), std::env::args().skip(1));
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "-X" => options.method = Some(arguments.next()?),
            "-d" => options.body = Some(arguments.next()?),
            "-H" => {
                let field = arguments.next()?;
                let (name, value) = field.split_once(':')?;
                options.headers.append(name, value);
            }
            flag if flag.starts_with('-') => return None,
            _ => options.urls.push(argument),
        }
    }
    (!options.urls.is_empty()).then_some(options)
}

/// `kept` is the connection that the last exchange left open, with its address.
async fn fetch(
    url: &str,
    options: &Options,
    kept: &mut Option<(String, Connection)>,
) -> Result<(), Failure> {
    let (address, request) = prepare(url, options)?;
    // Whatever an idle connection has to give is its end, or answers no request.
    if let Some((_, idle)) = kept
        && (poll_immediate(idle.try_next()).await.is_some() || idle.codec().get_ref().must_close())
    {
        *kept = None;
    }
    let mut connection = match kept.take() {
        Some((known, connection)) if known == address => connection,
        _ => connect(&address).await?,
    };
    let keep_alive = request.keep_alive();
    connection.feed(Part::Head(request)).await?;
    connection.send(Part::end()).await?;
    if print_response(&mut connection).await? && keep_alive {
        *kept = Some((address, connection));
    }
    Ok(())
}

/// Where to connect, and what to send.
fn prepare(url: &str, options: &Options) -> Result<(String, Request), Failure> {
    // A URL without its fragment is a target in the absolute form.
    let url = Request::new("GET", url.split_once('#').map_or(url, |(before, _)| before));
    let is_http = url.scheme().is_some_and(|scheme| scheme.eq_ignore_ascii_case("http"));
    let host = url.host().filter(|_| is_http).ok_or("not an http:// URL")?;
    let address = format!("{host}:{}", url.port().unwrap_or(80));

    let mut target = if url.path().is_empty() { b"/" } else { url.path() }.to_vec();
    target.extend(url.query().into_iter().flat_map(|query| [b"?", query].concat()));
    let usual_method = if options.body.is_some() { "POST" } else { "GET" };
    let mut request = Request::new(options.method.as_deref().unwrap_or(usual_method), target);
    *request.headers_mut() = options.headers.clone();
    if request.headers().get("Host").is_none() {
        request = request.with_header("Host", if url.port().is_some() { &address } else { host });
    }
    if let Some(body) = &options.body {
        if request.headers().get("Transfer-Encoding").is_none() {
            request.headers_mut().set("Content-Length", body.len().to_string());
        }
        request = request.with_body(body.clone());
    }
    Ok((address, request))
}

async fn connect(address: &str) -> io::Result<Connection> {
    let socket = TcpStream::connect(address).await?;
    eprintln!("* connected to {address}");
    // A user agent has to accept folded lines.
    let codec = ClientCodec::new().with_profile(Profile::Lenient).streaming();
    let connection = Timed::new(Framed::new(socket, codec), Deadlines::default());
    Ok(connection.idle_when(|codec| codec.get_ref().is_idle()))
}

/// Reads to the end of the final response. Tells whether the connection stays open.
async fn print_response(connection: &mut Connection) -> Result<bool, Failure> {
    let (mut is_final, mut keep_alive) = (false, false);
    while let Some(part) = connection.try_next().await? {
        match part {
            Part::Head(head) => {
                let reason = String::from_utf8_lossy(head.reason());
                eprintln!("< HTTP/{} {} {reason}", head.version(), head.status());
                print_fields(head.headers());
                (is_final, keep_alive) = (!head.is_interim(), head.keep_alive());
            }
            Part::Data(data) => io::stdout().write_all(&data)?,
            Part::End(trailers) if is_final => {
                io::stdout().flush()?;
                print_fields(&trailers);
                return Ok(keep_alive && !connection.codec().get_ref().is_upgraded());
            }
            Part::End(_) => {}
        }
    }
    Err("the server closed the connection without a response".into())
}

fn print_fields(fields: &Fields) {
    for field in fields {
        eprintln!("< {}: {}", field.name(), String::from_utf8_lossy(field.value()));
    }
}
