//! A WebSocket server that sends each message back, after an upgrade from HTTP.
//!
//! Usage: `websocket_echo [ADDRESS]`, by default `127.0.0.1:8080`.

#[path = "../support/listener.rs"]
mod listener;
mod messages;

use std::mem::take;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::http::{Request, Response, ServerCodec};
use wiregram::message::Codec;
use wiregram::{Deadlines, Error, ErrorKind, Limits, Message, Timed};

use messages::{ClientFrame, Farewell, Head, ServerFrame};

const MAX_MESSAGE_BYTES: usize = 1 << 20;
const CONTINUATION: u8 = 0;
const TEXT: u8 = 1;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    listener::listen("127.0.0.1:8080", 100, serve).await
}

async fn serve(socket: TcpStream) -> Result<(), Error> {
    let mut client = Timed::new(Framed::new(socket, ServerCodec::new()), Deadlines::default());
    let Some(request) = client.try_next().await? else { return Ok(()) };
    let upgrade = |status| {
        Response::new(status)
            .with_header("Upgrade", "websocket")
            .with_header("Connection", "Upgrade")
    };
    let Some(proof) = acceptance(&request) else {
        return client.send(upgrade(426).with_header("Sec-WebSocket-Version", "13")).await;
    };
    client.send(upgrade(101).with_header("Sec-WebSocket-Accept", proof)).await?;

    // The buffers stay, with any frames that came right behind the request.
    let codec =
        ClientFrame::codec().with_limits(Limits::default().max_frame(MAX_MESSAGE_BYTES + 14));
    let mut client = client.map_codec(|_| codec);
    let code = match echo(&mut client).await {
        Ok(code) => code,
        Err(error) if error.limit_name() == Some("max_frame") => Some(1009),
        Err(error) if matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Invalid) => Some(1002),
        Err(error) => return Err(error),
    };
    client
        .send(ServerFrame::Close { farewell: Farewell { code, reason: code.map(|_| "".into()) } })
        .await
}

/// The proof that the handshake was understood, if the request is one.
fn acceptance(request: &Request) -> Option<String> {
    let key = request.headers().get("Sec-WebSocket-Key")?;
    let is_sound = request.method() == "GET"
        && request.upgrades().iter().any(|it| it.eq_ignore_ascii_case("websocket"))
        && request.headers().get("Sec-WebSocket-Version")? == b"13"
        && BASE64_STANDARD.decode(key).ok()?.len() == 16;
    let hash = sha1_smol::Sha1::from([key, b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"].concat());
    is_sound.then(|| BASE64_STANDARD.encode(hash.digest().bytes()))
}

/// Ends with the code to close with.
async fn echo(
    client: &mut Timed<Framed<TcpStream, Codec<ClientFrame>>>,
) -> Result<Option<u16>, Error> {
    let (mut opcode, mut message) = (CONTINUATION, Vec::new());
    while let Some(frame) = client.try_next().await? {
        match frame {
            // A continuation comes if, and only if, a message is under way.
            ClientFrame::MaskedData { head, .. }
                if (head.opcode == CONTINUATION) == (opcode == CONTINUATION) =>
            {
                return Ok(Some(1002));
            }
            ClientFrame::MaskedData { head, key, payload } => {
                opcode |= head.opcode;
                message.extend(unmask(key, &payload));
                if message.len() > MAX_MESSAGE_BYTES {
                    return Ok(Some(1009));
                } else if head.is_final && opcode == TEXT && str::from_utf8(&message).is_err() {
                    return Ok(Some(1007));
                } else if head.is_final {
                    let head = Head { opcode: take(&mut opcode), ..head };
                    client
                        .send(ServerFrame::Data { head, payload: take(&mut message).into() })
                        .await?;
                }
            }
            ClientFrame::MaskedPing { key, payload } => {
                client.send(ServerFrame::Pong { payload: unmask(key, &payload).collect() }).await?
            }
            ClientFrame::MaskedPong { .. } => {}
            ClientFrame::MaskedClose { key, payload } => {
                let farewell = Farewell::parse(Bytes::from_iter(unmask(key, &payload)));
                return Ok(farewell.map_or(Some(1002), |it| it.code));
            }
        }
    }
    Ok(None)
}

fn unmask(key: [u8; 4], payload: &[u8]) -> impl Iterator<Item = u8> {
    payload.iter().enumerate().map(move |(index, byte)| byte ^ key[index % 4])
}
