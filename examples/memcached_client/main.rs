//! Sends one request to memcached. All syntax is in `protocols/memcached.abnf`.

mod messages;

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use std::process::ExitCode;

use bytes::Bytes;
use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio_util::codec::Framed;
use wiregram::{Deadlines, Message, Timed};

use messages::{Request, Response, Verb};

const USAGE: &str = "usage: memcached_client ADDRESS COMMAND, where COMMAND is one of
    set|add|replace|append|prepend KEY    with the value on standard input
    get KEY...                            prints the values, and fails if any is missing
    incr KEY AMOUNT
    delete KEY";

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let outcome = run(&Vec::from_iter(arguments.iter().map(String::as_str))).await;
    outcome.inspect_err(|why| eprintln!("{why}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

async fn run(arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let (address, command) = arguments.split_first().ok_or(USAGE)?;
    let request = request(command)?;
    let framed = Framed::new(TcpStream::connect(address).await?, Response::codec());
    let mut server = Timed::new(framed, Deadlines::default());
    server.send(&request).await?;

    let mut missing = if let Request::Get { keys } = request { keys } else { Vec::new() };
    loop {
        match server.try_next().await?.ok_or("the server hung up")? {
            Response::Value { key, data, .. } => {
                missing.retain(|wanted| *wanted != key);
                stdout().write_all(&data)?;
            }
            Response::Counter { amount } => return Ok(writeln!(stdout(), "{amount}")?),
            Response::End if !missing.is_empty() => return Err(format!("no {missing:?}").into()),
            Response::End | Response::Stored | Response::Deleted => return Ok(stdout().flush()?),
            failure => return Err(format!("the server says {failure:?}").into()),
        }
    }
}

/// Keys need no check here: the encoder refuses one that the server would misread.
fn request(command: &[&str]) -> Result<Request, Box<dyn Error>> {
    let bytes = |text: &&str| Bytes::from(text.to_string());
    Ok(match command {
        ["get", keys @ ..] => Request::Get { keys: keys.iter().map(bytes).collect() },
        ["incr", key, amount] => {
            Request::Incr { key: bytes(key), amount: amount.parse()?, noreply: false }
        }
        ["delete", key] => Request::Delete { key: bytes(key), noreply: false },
        [verb, key] => {
            let (verb, mut data) = (Verb::parse(*verb).or(Err(USAGE))?, Vec::new());
            stdin().read_to_end(&mut data)?;
            let (key, data) = (bytes(key), data.into());
            Request::Store { verb, key, flags: 0, exptime: 0, noreply: false, data }
        }
        _ => return Err(USAGE.into()),
    })
}
