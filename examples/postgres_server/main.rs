//! A PostgreSQL server that knows one query, `SELECT * FROM planets`. It asks for no password.
//!
//! Usage: `postgres_server [ADDRESS]`, by default `127.0.0.1:5432`.

#[path = "../support/listener.rs"]
mod listener;
mod messages;

use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::message::Codec;
use wiregram::{Deadlines, Error, Limits, Message, Timed};

use messages::{Backend, Column, Detail, Field, Frontend, NoEncryption, Opening};

const QUERY: &str = "SELECT * FROM planets";
const PLANETS: [[Option<&str>; 2]; 3] =
    [[Some("Venus"), None], [Some("Earth"), Some("Moon")], [Some("Mars"), Some("Phobos")]];
const TEXT_OID: u32 = 25;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    listener::listen("127.0.0.1:5432", 1000, serve).await
}

async fn serve(socket: TcpStream) -> Result<(), Error> {
    let codec = Opening::codec().with_limits(Limits::default().max_frame(64 << 10));
    let mut client = Timed::new(Framed::new(socket, codec), Deadlines::default());
    loop {
        match client.try_next().await? {
            Some(Opening::SslRequest | Opening::GssencRequest) => client.send(NoEncryption).await?,
            Some(Opening::Startup(_)) => break,
            Some(Opening::CancelRequest { .. }) | None => return Ok(()),
        }
    }
    let mut client = client.map_codec(Codec::switch::<Frontend>);
    client.feed(Backend::AuthenticationOk).await?;
    for (name, text) in [("server_version", "15.0"), ("client_encoding", "UTF8")] {
        client.feed(Backend::ParameterStatus { name: name.into(), text: text.into() }).await?;
    }
    loop {
        client.send(Backend::ReadyForQuery { status: *b"I" }).await?;
        let sql = match client.try_next().await {
            Ok(Some(Frontend::Query { sql })) => sql,
            Ok(Some(Frontend::Terminate) | None) => return Ok(()),
            Err(error) => return client.send(failure("FATAL", "08P01", &error.to_string())).await,
        };
        for message in answer(sql.trim().trim_end_matches(';')) {
            client.feed(message).await?;
        }
    }
}

fn answer(sql: &str) -> Vec<Backend> {
    if sql.is_empty() {
        return vec![Backend::EmptyQueryResponse];
    } else if !sql.eq_ignore_ascii_case(QUERY) {
        return vec![failure("ERROR", "0A000", &format!("the only query is {QUERY}"))];
    }
    let text = Field { type_oid: TEXT_OID, type_size: -1, type_modifier: -1, ..Field::default() };
    let fields = ["name", "largest_moon"].map(|name| Field { name: name.into(), ..text });
    let column = |cell: Option<&'static str>| {
        cell.map_or(Column::Null, |it| Column::Present { value: it.into() })
    };
    let mut messages = vec![Backend::RowDescription(fields.into())];
    messages.extend(PLANETS.map(|row| Backend::DataRow(row.map(column).into())));
    messages.push(Backend::CommandComplete { tag: format!("SELECT {}", PLANETS.len()).into() });
    messages
}

fn failure(severity: &str, sqlstate: &str, message: &str) -> Backend {
    let details = [(b"S", severity), (b"C", sqlstate), (b"M", message)];
    Backend::ErrorResponse(details.map(|(&code, it)| Detail { code, text: it.into() }).into())
}
