//! The example HTTP server beside hyper, on loopback: `cargo bench -p wiregram-peers --bench load`.
//! It needs Linux and `wrk`.

#[path = "../../benches/support/mod.rs"]
mod support;

use std::convert::Infallible;
use std::process::Command;

use bytes::Bytes;
use http_body_util::Full;
use hyper_util::rt::{TokioIo, TokioTimer};
use support::server::{Server, field};

/// Set in the child process that is the hyper server.
const BE_HYPER: &str = "WIREGRAM_BE_HYPER";
/// The median counts: with two processes at work, the best run is luck.
const TURNS: usize = 7;

/// Gives the example's answer, with a deadline for heads as the example has.
#[tokio::main]
async fn hyper_server() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    println!("listening on {}", listener.local_addr().unwrap());
    let answer = |_| async {
        let response = hyper::Response::builder().header("Content-Type", "text/plain");
        Ok::<_, Infallible>(
            response.body(Full::new(Bytes::from_static(b"Hello, world!\n"))).unwrap(),
        )
    };
    while let Ok((socket, _)) = listener.accept().await {
        socket.set_nodelay(true).unwrap();
        let mut builder = hyper::server::conn::http1::Builder::new();
        builder.timer(TokioTimer::new()).auto_date_header(false);
        tokio::spawn(
            builder.serve_connection(TokioIo::new(socket), hyper::service::service_fn(answer)),
        );
    }
}

/// Microseconds a request: by the clock, and of the server's processor time.
fn under_wrk(server: &Server) -> Option<[f64; 2]> {
    let (url, before) = (format!("http://{}/", server.address), server.busy_nanoseconds()?);
    let report = Command::new("wrk").args(["-t1", "-c64", "-d2s", &url]).output().ok()?.stdout;
    let report = String::from_utf8(report).unwrap();
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let requests: f64 = report.split_once(" requests in")?.0.rsplit(' ').next()?.parse().ok()?;
    Some([
        1e6 / field(&report, "Requests/sec:")?,
        (server.busy_nanoseconds()? - before) / 1e3 / requests,
    ])
}

fn throughput() -> Option<()> {
    let servers = [
        Server::ours(),
        Server::start(Command::new(std::env::current_exe().ok()?).env(BE_HYPER, "1")),
    ];
    let mut runs = [Vec::new(), Vec::new()];
    for turn in 0..2 * TURNS {
        runs[turn % 2].push(under_wrk(&servers[turn % 2])?);
    }
    for (index, measure) in ["by the clock", "of server time"].into_iter().enumerate() {
        let [ours, hyper] = runs.each_mut().map(|runs| {
            runs.sort_by(|one, other| one[index].total_cmp(&other[index]));
            runs[TURNS / 2][index]
        });
        println!(
            "under wrk, {measure}: {ours:.2} µs a request, hyper {hyper:.2}, ratio {:.2}",
            ours / hyper
        );
    }
    Some(())
}

fn main() {
    if std::env::var_os(BE_HYPER).is_some() {
        return hyper_server();
    }
    throughput().unwrap_or_else(|| println!("under wrk: skipped, since wrk did not run"));
}
