//! Timing that survives a noisy machine: rivals take turns, and each keeps its best.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod server;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bytes::BytesMut;
use tokio_util::codec::Decoder;

pub fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The least time that each of `jobs` reports, in nanoseconds, over about `budget` in all.
pub fn best_of_turns(budget: Duration, jobs: &mut [&mut dyn FnMut() -> Duration]) -> Vec<f64> {
    const MIN_TURNS: usize = 3;
    let (begun, mut best) = (Instant::now(), vec![f64::INFINITY; jobs.len()]);
    for _ in (0..).take_while(|&turn| turn < MIN_TURNS || begun.elapsed() < budget) {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            *best = best.min(job().as_nanos() as f64);
        }
    }
    best
}

/// Whether the command line, as in `cargo bench -- IRC`, asks for the row with this name.
pub fn is_wanted(name: &str) -> bool {
    let mut filters =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    filters.peek().is_none() || filters.any(|filter| name.contains(&filter))
}

/// The top of the checkout, whichever member the benchmark is in.
fn workspace() -> &'static Path {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    folders.find(|folder| folder.join("Cargo.lock").exists()).unwrap()
}

/// A file of `tests/captures`, or of the folder that `WIREGRAM_CAPTURES` names.
pub fn capture(name: &str) -> Vec<u8> {
    let own = || workspace().join("tests/captures");
    let path = std::env::var_os("WIREGRAM_CAPTURES").map_or_else(own, PathBuf::from).join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// One of each request without a body that the browser made.
pub fn browser_requests() -> Vec<u8> {
    ["page-load", "stylesheet", "image", "favicon", "cookies", "raw-path", "raw-query"]
        .map(|name| capture(&format!("http/chromium-{name}.req")))
        .concat()
}

/// Gives `input` to `decoder` in reads of `read_size`, and counts the items up to any fatal error.
pub fn decode_all<D: Decoder>(decoder: &mut D, input: &[u8], read_size: usize) -> usize {
    let (mut buffer, mut items) = (BytesMut::new(), 0);
    for read in input.chunks(read_size) {
        buffer.extend_from_slice(read);
        loop {
            match decoder.decode(&mut buffer) {
                Ok(Some(item)) => items += usize::from(black_box(Some(item)).is_some()),
                Ok(None) => break,
                Err(_) => return items,
            }
        }
    }
    items
}
