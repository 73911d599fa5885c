//! Streams each part of a `multipart/form-data` request into a file of its own, and answers with a list
//! of them. It stores at most 1 GiB in one run, and nothing of a request that fails.
//!
//! Usage: `upload_server [ADDRESS [DIRECTORY]]`, by default `127.0.0.1:8080` and `uploads`.

#[path = "../support/listener.rs"]
mod listener;
mod messages;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use bytes::BytesMut;
use futures::{SinkExt, TryStreamExt};
use tokio::fs::{self, File};
use tokio::io::{self, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio_util::codec::{Decoder, Framed};
use wiregram::http::{Part, Response, ServerCodec, Streaming};
use wiregram::message::Incoming;
use wiregram::{Deadlines, Error, ErrorKind, Limits, Message, Timed};

use messages::{Form, FormType};

type Client = Timed<Framed<TcpStream, Streaming<ServerCodec>>>;

const MAX_REQUEST_BYTES: usize = 128 << 20;
/// What a file costs the disk besides its content.
const FILE_BYTES: usize = 4096;

/// A permit for each byte that may yet be stored.
static ROOM: Semaphore = Semaphore::const_new(1 << 30);
static REQUESTS: AtomicU64 = AtomicU64::new(0);

#[tokio::main]
async fn main() -> io::Result<()> {
    let directory = PathBuf::from(std::env::args().nth(2).unwrap_or("uploads".into()));
    fs::create_dir_all(&directory).await?;
    // The names are ours. Nothing that a client sends becomes part of a path.
    let name = || format!("{}-{}", std::process::id(), REQUESTS.fetch_add(1, Ordering::Relaxed));
    listener::listen("127.0.0.1:8080", 100, |socket| serve(socket, directory.join(name()))).await
}

async fn serve(socket: TcpStream, folder: PathBuf) -> Result<(), Error> {
    let framed = Framed::with_capacity(socket, ServerCodec::new().streaming(), 64 << 10);
    let mut client =
        Timed::new(framed, Deadlines::default()).idle_when(|it| it.get_ref().is_idle());
    fs::create_dir(&folder).await?;
    let response = match receive(&mut client, &folder).await {
        Ok(Form(parts)) => {
            let line = |(index, part): (usize, &messages::Part)| {
                let (size, name, filename) = (part.content.len(), &part.name, &part.filename);
                format!("{index}: {size} bytes of {name:?}, file name {filename:?}\n")
            };
            Response::new(201).with_body(String::from_iter(parts.iter().enumerate().map(line)))
        }
        Err(error) => {
            fs::remove_dir_all(&folder).await?;
            let status = error.status().unwrap_or(if error.io().is_some() { 500 } else { 400 });
            Response::new(status).with_body(format!("{error}\n"))
        }
    };
    let response = response.with_header("Content-Type", "text/plain; charset=utf-8");
    client.feed(Part::Head(response.with_header("Connection", "close"))).await?;
    client.feed(Part::End(Default::default())).await?;
    // Closing with bytes unread would reset the connection, and the client could lose the response.
    SinkExt::<Part<Response>>::close(&mut client).await?;
    let mut nowhere = io::sink();
    tokio::time::timeout(Duration::from_secs(2), io::copy(client.get_mut(), &mut nowhere))
        .await
        .ok();
    Ok(())
}

async fn receive(client: &mut Client, folder: &Path) -> Result<Form, Error> {
    let refusal = |status, why| Error::new(ErrorKind::Invalid, 0, why).with_status(status);
    let request = match client.try_next().await? {
        Some(Part::Head(request)) if request.method() == "POST" => request,
        _ => return Err(refusal(400, "only POST is served")),
    };
    let form_type = FormType::parse(request.headers().get("Content-Type").unwrap_or_default());
    // The content does not count towards this limit, so it bounds the headers of all parts.
    let mut forms = Form::codec().incoming().with_limits(Limits::default().max_frame(64 << 10));
    let FormType { boundary } = form_type.map_err(|error| error.with_status(415))?;
    let (forbidden, mut opening) = ([&b"--"[..], &boundary].concat(), Vec::<u8>::new());
    forms.set_given("boundary", boundary);
    if request.expects_continue() {
        client.send(Part::Head(Response::new(100))).await?;
    }

    let mut loan = ROOM.try_acquire_many(0).expect("it is never closed");
    let mut borrow = |bytes: usize| match ROOM.try_acquire_many(bytes as u32) {
        _ if loan.num_permits() + bytes > MAX_REQUEST_BYTES => Err(refusal(413, "it is too large")),
        more => more.map(|more| loan.merge(more)).or(Err(refusal(507, "there is no room left"))),
    };
    borrow(FILE_BYTES)?;
    let (mut buffer, mut file, mut count, mut is_over) = (BytesMut::new(), None::<File>, 0, false);
    loop {
        let item = if is_over { forms.decode_eof(&mut buffer) } else { forms.decode(&mut buffer) };
        match (item?, &mut file) {
            (Some(Incoming::Head(_)), _) => {
                borrow(FILE_BYTES)?;
                file = Some(File::create_new(folder.join(count.to_string())).await?);
                (count, opening) = (count + 1, Vec::new());
            }
            (Some(Incoming::Piece(piece)), Some(file)) => {
                opening.extend(piece.iter().take(forbidden.len() - opening.len()));
                (opening != forbidden)
                    .then_some(())
                    .ok_or_else(|| refusal(400, "no blank line"))?;
                borrow(piece.len())?;
                file.write_all(&piece).await?;
                file.flush().await?;
            }
            (Some(Incoming::Message(form)), _) => {
                loan.forget();
                return Ok(form);
            }
            (None, _) if !is_over => match client.try_next().await? {
                Some(Part::Data(data)) => buffer.extend_from_slice(&data),
                _ => is_over = true,
            },
            _ => return Err(refusal(400, "the body holds no form")),
        }
    }
}
