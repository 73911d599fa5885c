//! The table of growth: each row times one parser on a small and a large input.

use std::hint::black_box;
use std::time::Duration;

use wiregram::{Grammar, Language, Limits};

use crate::support::{best_of_turns, is_wanted, timed};

pub const TURNS: Duration = Duration::from_millis(1500);

/// Captures every rule, as `wiregram parse` and pest do.
pub fn compile(grammar: &Grammar, cached: bool) -> Language {
    let start = grammar.rule_names().next().unwrap();
    let builder = Language::builder(grammar).start(start).captures(grammar.rule_names());
    if cached { builder } else { builder.cache_bytes(0) }.build().unwrap()
}

pub fn parse(language: &Language, input: &str) {
    let mut parser = language.parser().with_limits(Limits::none());
    parser.feed(input.as_bytes());
    black_box(parser.into_frame().unwrap());
}

pub fn print_heading() {
    println!(
        "| grammar | bytes | more bytes | times as long | exponent | ns a byte |\n|{}",
        " --- |".repeat(6)
    );
}

pub fn growth(name: &str, small: &str, large: &str, run: impl Fn(&str)) {
    if is_wanted(name) {
        let times =
            best_of_turns(TURNS, &mut [&mut || timed(|| run(small)), &mut || timed(|| run(large))]);
        let (longer, slower) = (large.len() as f64 / small.len() as f64, times[1] / times[0]);
        let (exponent, per_byte) = (slower.ln() / longer.ln(), times[1] / large.len() as f64);
        println!(
            "| {name} | {} | {} | {slower:.1} | {exponent:.2} | {per_byte:.0} |",
            small.len(),
            large.len()
        );
    }
}
