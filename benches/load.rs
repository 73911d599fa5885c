//! The example HTTP server on loopback: beside hyper under `wrk`, and with stalled peers.
//! `cargo bench --bench load` needs Linux, `wrk`, and `ulimit -n` above 10,000.

use std::convert::Infallible;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use bytes::Bytes;
use http_body_util::Full;
use hyper_util::rt::{TokioIo, TokioTimer};

/// Set in the child process that is the hyper server.
const BE_HYPER: &str = "WIREGRAM_BE_HYPER";
const STALLED: usize = 10_000;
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

struct Server {
    process: Child,
    address: String,
}

impl Server {
    /// On one thread, which leaves a core for the load.
    fn start(command: &mut Command) -> Self {
        let mut process =
            command.env("TOKIO_WORKER_THREADS", "1").stdout(Stdio::piped()).spawn().unwrap();
        let line =
            BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.rsplit(' ').next().unwrap().to_owned() }
    }

    fn ours() -> Self {
        let build = ["build", "--quiet", "--profile", "bench", "--example", "http_server"];
        assert!(Command::new(env!("CARGO")).args(build).status().unwrap().success());
        let deps = std::env::current_exe().unwrap();
        Self::start(
            Command::new(deps.parent().unwrap().join("../examples/http_server")).arg("127.0.0.1:0"),
        )
    }

    /// Microseconds a request: by the clock, and of the server's processor time.
    fn under_wrk(&self) -> Option<[f64; 2]> {
        let (url, before) = (format!("http://{}/", self.address), self.busy_nanoseconds()?);
        let report = Command::new("wrk").args(["-t1", "-c64", "-d2s", &url]).output().ok()?.stdout;
        let report = String::from_utf8(report).unwrap();
        assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
        let requests: f64 =
            report.split_once(" requests in")?.0.rsplit(' ').next()?.parse().ok()?;
        Some([
            1e6 / field(&report, "Requests/sec:")?,
            (self.busy_nanoseconds()? - before) / 1e3 / requests,
        ])
    }

    fn busy_nanoseconds(&self) -> Option<f64> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.id())).ok()?;
        threads
            .map(|thread| {
                field(&std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?, "")
            })
            .sum()
    }

    fn resident_kib(&self) -> Option<f64> {
        field(
            &std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?,
            "VmRSS:",
        )
    }

    fn get(&self) -> Duration {
        let (start, mut answer) = (Instant::now(), String::new());
        let mut socket = TcpStream::connect(&self.address).unwrap();
        socket.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
        socket.read_to_string(&mut answer).unwrap();
        assert!(answer.ends_with("Hello, world!\n"), "{answer}");
        start.elapsed()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

fn field(report: &str, name: &str) -> Option<f64> {
    report.split_once(name)?.1.split_whitespace().next()?.parse().ok()
}

fn throughput() -> Option<()> {
    let servers = [
        Server::ours(),
        Server::start(Command::new(std::env::current_exe().ok()?).env(BE_HYPER, "1")),
    ];
    let mut runs = [Vec::new(), Vec::new()];
    for turn in 0..2 * TURNS {
        runs[turn % 2].push(servers[turn % 2].under_wrk()?);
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

fn stalled_peers() -> Option<()> {
    let server = Server::ours();
    server.get();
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
    server.get();
    let slowest = (0..200).map(|_| server.get()).max()?;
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
    if std::env::var_os(BE_HYPER).is_some() {
        return hyper_server();
    }
    throughput().unwrap_or_else(|| println!("under wrk: skipped, since wrk did not run"));
    stalled_peers()
        .unwrap_or_else(|| println!("stalled peers: skipped, for lack of /proc or of open files"));
}
