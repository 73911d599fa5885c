//! Grammars that are not written for speed, and peers that fill the cache: `cargo bench --bench linear`.

mod inputs;
#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bytes::BytesMut;
use fastrand::Rng;
use support::{best_of_turns, decode_all, is_wanted, timed};
use tokio_util::codec::Decoder;
use wiregram::{Grammar, Language};

const TURNS: Duration = Duration::from_millis(500);

/// The first rule is the start rule.
fn compile(abnf: &str, captures_all: bool) -> Language {
    let grammar = Grammar::from_abnf(abnf).unwrap();
    let captures = grammar.rule_names().filter(|_| captures_all);
    grammar.compile(grammar.rule_names().next().unwrap(), captures).unwrap()
}

fn parse(language: &Language, input: &str) -> Duration {
    timed(|| drop(black_box(language.parse(input).unwrap())))
}

fn ratio(name: &str, ours: &mut dyn FnMut() -> Duration, other: &mut dyn FnMut() -> Duration) {
    if is_wanted(name) {
        let times = best_of_turns(TURNS, &mut [ours, other]);
        println!("| {name} | {:.2} |", times[0] / times[1]);
    }
}

fn left_recursion(name: &str, captures_all: bool) {
    let input = inputs::sums(&mut Rng::with_seed(1), 20_000);
    let [left, looped] =
        [inputs::LEFT_SUMS, inputs::LOOPED_SUMS].map(|it| compile(it, captures_all));
    ratio(name, &mut || parse(&left, &input), &mut || parse(&looped, &input));
    assert_eq!(left.stats().uncached_frames, 0);
}

fn counted_keys() {
    let reply = |index: usize| format!("VALUE user:{}:profile 0 5\r\nhello\r\n", index.pow(3));
    let input: String = (0..2000).map(reply).collect();
    let [counted, free] = ["1*250", "1*"].map(|repeat| {
        let abnf = format!(
            "reply = \"VALUE \" key SP 1*DIGIT SP size CRLF <size(OCTET)> CRLF\n\
             key = {repeat}VCHAR\nsize = 1*DIGIT"
        );
        Grammar::from_abnf(abnf).unwrap().compile("reply", ["key"]).unwrap()
    });
    let decode = |language: &Language| {
        timed(|| assert_eq!(decode_all(&mut language.codec(), input.as_bytes(), 8192), 2000))
    };
    ratio("`1*250VCHAR`, over `1*VCHAR`", &mut || decode(&counted), &mut || decode(&free));
}

/// Ordinary frames while another thread makes new states, over the same while it only computes.
fn beside_a_flood() {
    let (language, input) =
        (compile(inputs::RESTLESS, false), "xto be or not to be\n".repeat(2000));
    let beside = |other: &(dyn Fn(&mut Rng) + Sync)| {
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut random = Rng::new();
                while !is_over.load(Ordering::Relaxed) {
                    other(&mut random);
                }
            });
            let decode =
                |_| assert_eq!(decode_all(&mut language.codec(), input.as_bytes(), 8192), 2000);
            let time = timed(|| (0..500).for_each(decode));
            is_over.store(true, Ordering::Relaxed);
            time
        })
    };
    let flood = |random: &mut Rng| {
        decode_all(&mut language.codec(), &[b"y", &inputs::noise(random, 2000)[..]].concat(), 8192);
    };
    let idle = |random: &mut Rng| drop(black_box(inputs::noise(random, 2000)));
    ratio("frames beside a flood of new states, over alone", &mut || beside(&flood), &mut || {
        beside(&idle)
    });
}

fn ambiguous(name: &str, abnf: &str, input: &str) {
    if is_wanted(name) {
        let language = compile(abnf, true);
        let times = best_of_turns(
            TURNS,
            &mut [&mut || parse(&compile(abnf, true), input), &mut || parse(&language, input)],
        );
        println!(
            "| {name} | {} | {:.0} | {:.0} |",
            input.len(),
            times[0] / 1e6,
            times[1] / input.len() as f64
        );
    }
}

/// The longest of the calls that each give 64 KiB more of one frame, with all rules captured and with none.
fn longest_call(name: &str, abnf: &str, first: &str, mut more: impl FnMut() -> Vec<u8>) {
    if is_wanted(name) {
        let [all, none] = [true, false].map(|captures_all| {
            let mut run = || {
                let (mut codec, mut buffer) =
                    (compile(abnf, captures_all).codec(), BytesMut::from(first));
                let mut call = |_| {
                    buffer.extend_from_slice(&more()[..64 << 10]);
                    timed(|| drop(black_box(codec.decode(&mut buffer))))
                };
                (0..16).map(&mut call).max().unwrap()
            };
            best_of_turns(TURNS, &mut [&mut run])[0] / 1e6
        });
        println!("| {name} | {all:.0} | {none:.0} |");
    }
}

fn main() {
    println!("| work | ratio |\n| --- | --- |");
    left_recursion("left-recursive sums, over loops", false);
    left_recursion("the same, every rule captured", true);
    counted_keys();
    beside_a_flood();

    println!(
        "\n| input | bytes | compiled and parsed, ms | again, ns a byte |\n|{}",
        " --- |".repeat(4)
    );
    let random = &mut Rng::with_seed(1);
    ambiguous("settings", inputs::SETTINGS, &inputs::settings(random, 300, ""));
    ambiguous(
        "settings, 1,000 remarks",
        inputs::SETTINGS,
        &inputs::settings(random, 1000, "(* note *)\n"),
    );
    let alike =
        "where=".to_owned() + &inputs::chain(random, 400, &["id is 12", "name is 'x'"], &[" or "]);
    ambiguous("query, 400 comparisons", inputs::QUERY, &alike);
    ambiguous("query, 400 terms of five kinds", inputs::QUERY, &inputs::queries(random, 400));
    ambiguous("filter, 400 terms", inputs::FILTER, &inputs::filters(random, 400));

    println!("\n| 64 KiB of | longest call, ms | with no captures |\n| --- | --- | --- |");
    longest_call("a new state at each byte", inputs::RESTLESS, "y", || {
        inputs::noise(random, 64 << 10)
    });
    for (name, abnf, first, again) in inputs::HOSTILE {
        longest_call(name, abnf, first, || again.repeat(64 << 10).into_bytes());
    }
}
