//! How time grows with the input: `cargo bench --bench growth`.

mod inputs;
mod rows;
#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;

use rows::{TURNS, compile, growth, parse, print_heading};
use support::{best_of_turns, is_wanted, timed};
use wiregram::Grammar;

const JSON: &str = include_str!("json.abnf");

fn on_both_paths(name: &str, abnf: &str, small: &str, large: &str) {
    for (cached, path) in [(true, ""), (false, ", no cache")] {
        let language = compile(&Grammar::from_abnf(abnf).unwrap(), cached);
        growth(&format!("{name}{path}"), small, large, |input| parse(&language, input));
    }
}

fn cold_start(name: &str, overlay: Option<&str>) {
    const TOKENS: usize = 25_000;
    if is_wanted(name) {
        let (input, mut last) = (inputs::script(TOKENS), None);
        let mut run = || {
            let mut grammar = Grammar::from_abnf(include_str!("script.abnf")).unwrap();
            overlay.inspect(|overlay| grammar.overlay(overlay).unwrap());
            let language = compile(&grammar, true);
            black_box(language.parse(&input).unwrap());
            last = Some((grammar.rule_names().count(), language.stats()));
        };
        let time = best_of_turns(TURNS, &mut [&mut || timed(&mut run)])[0];
        let (rules, stats) = last.unwrap();
        let path = if stats.uncached_frames == 0 { "cached" } else { "layers" };
        println!("| {name} | {rules} | {TOKENS} | {path} | {} | {:.0} |", stats.states, time / 1e6);
    }
}

fn main() {
    print_heading();
    let (few, many) = ("x".repeat(20_000), "x".repeat(200_000));
    for abnf in [r#"s = s "x" / "x""#, r#"s = "x" s / "x""#] {
        on_both_paths(&format!("`{abnf}`"), abnf, &few, &many);
    }
    let nested = |depth: usize| ["(".repeat(depth), "x".into(), ")".repeat(depth)].concat();
    let abnf = r#"s = "(" s ")" / "x""#;
    on_both_paths(&format!("`{abnf}`"), abnf, &nested(10_000), &nested(100_000));
    let abnf = r#"s = s s / "a""#;
    let ambiguous = compile(&Grammar::from_abnf(abnf).unwrap(), true);
    growth(
        &format!("`{abnf}`"),
        &few[..40].replace('x', "a"),
        &few[..160].replace('x', "a"),
        |input| {
            parse(&ambiguous, input);
        },
    );

    let (small, large) = (inputs::json(100_000), inputs::json(1_000_000));
    let values =
        Grammar::from_abnf(JSON).unwrap().compile("JSON-text", ["value", "member"]).unwrap();
    growth("JSON, only values and members captured", &small, &large, |input| parse(&values, input));
    on_both_paths("JSON", JSON, &small, &large);

    println!(
        "\n| load, compile and parse | rules | tokens | path | states | ms |\n|{}",
        " --- |".repeat(6)
    );
    cold_start("script", None);
    cold_start("script, left-recursive", Some(include_str!("script-left.abnf")));
}
