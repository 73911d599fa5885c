//! What a connection costs apart from its bytes: `cargo bench --bench footprint`.

mod support;

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use allocation_counter::measure;
use bytes::BytesMut;
use support::{best_of_turns, browser_requests, capture, decode_all, timed};
use tokio_util::codec::Decoder;
use wiregram::{Grammar, Language, http, imap, irc};

const TURNS: Duration = Duration::from_secs(1);
/// Set in a child process, to the codec whose first message it is to time.
const FIRST_MESSAGE: &str = "WIREGRAM_FIRST_MESSAGE";

fn report<D: Decoder + Default>(name: &str, input: &[u8]) {
    let mut buffer = BytesMut::from(input);
    if let Ok(wanted) = std::env::var(FIRST_MESSAGE) {
        if wanted == name {
            let time = timed(|| assert!(matches!(D::default().decode(&mut buffer), Ok(Some(_)))));
            println!("{}", time.as_nanos());
        }
        return;
    }
    let mut fresh_process = || {
        let child = Command::new(std::env::current_exe().unwrap())
            .env(FIRST_MESSAGE, name)
            .output()
            .unwrap();
        Duration::from_nanos(str::from_utf8(&child.stdout).unwrap().trim().parse().unwrap())
    };
    let first = best_of_turns(TURNS, &mut [&mut fresh_process])[0] / 1e6;

    // Strides that one pass makes lead the next to other places, where it makes more.
    let [.., messages] = [(); 4].map(|()| decode_all(&mut D::default(), input, usize::MAX));
    // Sharing a buffer allocates once.
    drop(buffer.split_to(0));
    let (mut codec, mut most) = (D::default(), 0);
    let all = measure(|| {
        for _ in 0..messages {
            most = most.max(
                measure(|| assert!(matches!(codec.decode(&mut buffer), Ok(Some(_))))).count_total,
            );
        }
    });
    let idle = size_of::<D>() as i64 + all.bytes_current;
    let mean = all.count_total as f64 / messages as f64;

    let new = best_of_turns(
        TURNS / 4,
        &mut [&mut || timed(|| (0..1000).for_each(|_| drop(black_box(D::default()))))],
    )[0];
    let passes = (5_000_000 / input.len()).max(1);
    let decode = || {
        (0..passes)
            .for_each(|_| assert_eq!(decode_all(&mut D::default(), input, 16 << 10), messages));
    };
    // Work that shares nothing shows what the machine itself gives to a second thread.
    let control = || {
        (0..passes)
            .for_each(|_| _ = black_box(black_box(input).split(|&byte| byte == b' ').count()))
    };
    let times = best_of_turns(
        4 * TURNS,
        &mut [
            &mut || on_threads(1, decode),
            &mut || on_threads(2, decode),
            &mut || on_threads(1, control),
            &mut || on_threads(2, control),
        ],
    );
    let (ours, control, new) = (2.0 * times[0] / times[1], 2.0 * times[2] / times[3], new / 1000.0);
    println!(
        "| {name} | {mean:.2} ({most}) | {idle} | {new:.0} | {first:.1} | {ours:.2} ({control:.2}) |"
    );
}

fn on_threads(threads: usize, work: impl Fn() + Copy + Send) -> Duration {
    timed(|| std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work)))))
}

fn uncached_http() {
    let grammar = Grammar::from_abnf(include_str!("../protocols/http.abnf")).unwrap();
    let captures = ["method", "request-target", "HTTP-version", "field-name", "field-value"];
    let builder = Language::builder(&grammar).start("request-head").captures(captures);
    let (heads, input) = (builder.cache_bytes(0).build().unwrap(), browser_requests());
    let time = best_of_turns(
        TURNS,
        &mut [&mut || timed(|| assert_eq!(decode_all(&mut heads.codec(), &input, 4096), 7))],
    );
    println!("\nHTTP heads with no cache: {:.0} ns a byte", time[0] / input.len() as f64);
}

fn main() {
    let is_parent = std::env::var_os(FIRST_MESSAGE).is_none();
    if is_parent {
        let columns =
            "codec | allocations a message (most) | bytes when idle | new, ns | first message, ms";
        println!("| {columns} | two threads over one (unshared work) |\n|{}", " --- |".repeat(6));
    }
    report::<http::ServerCodec>("HTTP requests", &browser_requests().repeat(30));
    report::<irc::Codec>("IRC", &capture("irc/bench-tags.bin"));
    report::<imap::ServerCodec>("IMAP commands", &capture("imap/bench-commands.bin"));
    report::<imap::ClientCodec>("IMAP responses", &capture("imap/bench-envelope.bin"));
    if is_parent {
        uncached_http();
    }
}
