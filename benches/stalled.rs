//! What stalled peers cost the example HTTP server, on loopback: `cargo bench --bench stalled`.
//! It needs Linux, and `ulimit -n` above 10,000.

mod support;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use support::server::Server;

const STALLED: usize = 10_000;

fn get(server: &Server) -> Duration {
    let (start, mut answer) = (Instant::now(), String::new());
    let mut socket = TcpStream::connect(&server.address).unwrap();
    socket.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    socket.read_to_string(&mut answer).unwrap();
    assert!(answer.ends_with("Hello, world!\n"), "{answer}");
    start.elapsed()
}

fn stalled_peers() -> Option<()> {
    let server = Server::ours();
    get(&server);
    let before = server.resident_kib()?;
    let half_head = format!(
        "GET / HTTP/1.1\r\nHost: a\r\n{}Cookie: a",
        "Accept-Language: en-GB,en;q=0.9\r\n".repeat(12)
    );
    let stall = |_| {
        let mut socket = TcpStream::connect(&server.address).ok()?;
        socket.write_all(half_head.as_bytes()).ok().map(|()| socket)
    };
    let stalled: Vec<TcpStream> = (0..STALLED).map(stall).collect::<Option<_>>()?;
    get(&server);
    let slowest = (0..200).map(|_| get(&server)).max()?;
    let each = (server.resident_kib()? - before) / STALLED as f64;
    let is_held = |mut socket: &TcpStream| {
        socket.set_nonblocking(true).unwrap();
        socket.read(&mut [0]).is_err_and(|error| error.kind() == std::io::ErrorKind::WouldBlock)
    };
    assert!(stalled.iter().all(is_held), "the server let go of some before they were measured");
    println!(
        "{STALLED} stalled in mid-head: {each:.1} KiB each; the slowest of 200 other clients took {slowest:.1?}"
    );
    Some(())
}

fn main() {
    stalled_peers()
        .unwrap_or_else(|| println!("stalled peers: skipped, for lack of /proc or of open files"));
}
