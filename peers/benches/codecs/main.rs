//! Our codecs beside hand-written parsers: `cargo bench -p wiregram-peers --bench codecs`.
//!
//! Criterion times each side, and then they take turns for the closing table of ratios.
//! `-- --table` skips the first part, and `-- IRC` keeps the rows with that in their name.

mod encoders;
mod framing;
mod http;
mod imap;
mod irc;
mod published;
mod resp;
mod row;
#[path = "../../../benches/support/mod.rs"]
mod support;
mod typed;

use std::time::Duration;

use criterion::{Criterion, Throughput};
use row::Row;

/// A shared machine can be slow for many seconds on end, so each row is spread over the whole run.
const ROUNDS: usize = 100;

fn main() {
    let mut rows: Vec<Row> = [
        http::rows,
        irc::rows,
        imap::rows,
        resp::rows,
        published::rows,
        framing::rows,
        typed::rows,
        encoders::rows,
    ]
    .into_iter()
    .flat_map(|rows| rows())
    .collect();
    rows.retain(|row| support::is_wanted(&row.name));
    if !std::env::args().any(|argument| argument == "--table") {
        let mut criterion = (Criterion::default().sample_size(20).nresamples(2000))
            .warm_up_time(Duration::from_millis(100))
            .measurement_time(Duration::from_millis(400));
        for row in &mut rows {
            let mut group = criterion.benchmark_group(&row.name);
            group.throughput(Throughput::Bytes(row.input.len() as u64));
            for side in &mut row.sides {
                group.bench_function(side.name, |bencher| {
                    bencher.iter_custom(|passes| (0..passes).map(|_| (side.pass)()).sum());
                });
            }
        }
    }
    println!(
        "\n| input | peer | ours, ns a message | peer's | ratio | target |\n|{}",
        " --- |".repeat(6)
    );
    for _ in 0..ROUNDS {
        rows.iter_mut().for_each(|row| row.measure(Duration::from_millis(15)));
    }
    rows.iter().for_each(Row::print);
}
