//! Timing that survives a noisy machine: rivals take turns, and each keeps its best.

use std::time::{Duration, Instant};

/// The least time of one call of each of `jobs`, in nanoseconds, over about `budget` in all.
pub fn best_of_turns(budget: Duration, jobs: &mut [&mut dyn FnMut()]) -> Vec<f64> {
    const MIN_TURNS: usize = 3;
    let (begun, mut best) = (Instant::now(), vec![f64::INFINITY; jobs.len()]);
    for turn in 0.. {
        if turn >= MIN_TURNS && begun.elapsed() > budget {
            break;
        }
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            let start = Instant::now();
            job();
            *best = best.min(start.elapsed().as_nanos() as f64);
        }
    }
    best
}

/// Whether the command line, as in `cargo bench -- irc`, asks for the row with this name.
pub fn is_wanted(name: &str) -> bool {
    let mut filters =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    filters.peek().is_none() || filters.any(|filter| name.contains(&filter))
}
