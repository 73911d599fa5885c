//! An HTTP server in a child process on loopback, and what Linux says that it costs.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

pub struct Server {
    process: Child,
    pub address: String,
}

impl Server {
    /// On one thread, which leaves a core for the load.
    pub fn start(command: &mut Command) -> Self {
        let mut process =
            command.env("TOKIO_WORKER_THREADS", "1").stdout(Stdio::piped()).spawn().unwrap();
        let line =
            BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { process, address: line.rsplit(' ').next().unwrap().to_owned() }
    }

    /// `examples/http_server.rs`, built first.
    pub fn ours() -> Self {
        let build = ["build", "--quiet", "--profile", "bench", "--example", "http_server"];
        let built =
            Command::new(env!("CARGO")).args(build).current_dir(super::workspace()).status();
        assert!(built.unwrap().success());
        let deps = std::env::current_exe().unwrap();
        Self::start(
            Command::new(deps.parent().unwrap().join("../examples/http_server")).arg("127.0.0.1:0"),
        )
    }

    pub fn busy_nanoseconds(&self) -> Option<f64> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.id())).ok()?;
        threads
            .map(|thread| {
                field(&std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?, "")
            })
            .sum()
    }

    pub fn resident_kib(&self) -> Option<f64> {
        field(
            &std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?,
            "VmRSS:",
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

/// The number after `name`.
pub fn field(report: &str, name: &str) -> Option<f64> {
    report.split_once(name)?.1.split_whitespace().next()?.parse().ok()
}
