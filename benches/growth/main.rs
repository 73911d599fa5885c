//! How time grows with the input: `cargo bench --bench growth`.

mod inputs;
#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;
use std::time::Duration;

use pest::Parser as _;
use support::{best_of_turns, is_wanted, timed};
use wiregram::{Grammar, Language, Limits};

const JSON: &str = include_str!("json.abnf");
const TURNS: Duration = Duration::from_millis(1500);

mod peg {
    #[derive(pest_derive::Parser)]
    #[grammar = "../benches/growth/json.pest"]
    pub struct Json;
}

/// Captures every rule, as `wiregram parse` and pest do.
fn compile(grammar: &Grammar, cached: bool) -> Language {
    let start = grammar.rule_names().next().unwrap();
    let builder = Language::builder(grammar).start(start).captures(grammar.rule_names());
    if cached { builder } else { builder.cache_bytes(0) }.build().unwrap()
}

fn parse(language: &Language, input: &str) {
    let mut parser = language.parser().with_limits(Limits::none());
    parser.feed(input.as_bytes());
    black_box(parser.into_frame().unwrap());
}

fn growth(name: &str, small: &str, large: &str, run: impl Fn(&str)) {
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
        let path = if stats.uncached_frames == 0 { "cached" } else { "uncached" };
        println!("| {name} | {rules} | {TOKENS} | {path} | {} | {:.0} |", stats.states, time / 1e6);
    }
}

fn main() {
    println!(
        "| grammar | bytes | more bytes | times as long | exponent | ns a byte |\n|{}",
        " --- |".repeat(6)
    );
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
    let translated = abnf_to_pest::render_rules_to_pest(abnf_to_pest::parse_abnf(JSON).unwrap());
    let translated = format!("{}\n", translated.pretty(100));
    assert!(translated == include_str!("json.pest"), "json.pest should now be:\n{translated}");
    growth("JSON, pest", &small, &large, |input| {
        let mut pairs = peg::Json::parse(peg::Rule::JSON_text, input).unwrap();
        assert_eq!(pairs.next().unwrap().as_str().len(), input.len());
    });

    println!(
        "\n| load, compile and parse | rules | tokens | path | states | ms |\n|{}",
        " --- |".repeat(6)
    );
    cold_start("script", None);
    cold_start("script, left-recursive", Some(include_str!("script-left.abnf")));
}
