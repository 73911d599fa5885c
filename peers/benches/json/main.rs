//! JSON from one ABNF text, beside pest: `cargo bench -p wiregram-peers --bench json`.

#[expect(dead_code, reason = "the growth benchmark uses the rest")]
#[path = "../../../benches/growth/inputs.rs"]
mod inputs;
#[path = "../../../benches/growth/rows.rs"]
mod rows;
#[path = "../../../benches/support/mod.rs"]
mod support;

use pest::Parser as _;
use rows::{compile, growth, parse, print_heading};
use wiregram::Grammar;

const JSON: &str = include_str!("../../../benches/growth/json.abnf");

mod peg {
    #[derive(pest_derive::Parser)]
    #[grammar = "benches/json/json.pest"]
    pub struct Json;
}

fn main() {
    let translated = abnf_to_pest::render_rules_to_pest(abnf_to_pest::parse_abnf(JSON).unwrap());
    let translated = format!("{}\n", translated.pretty(100));
    assert!(translated == include_str!("json.pest"), "json.pest should now be:\n{translated}");

    print_heading();
    let (small, large) = (inputs::json(100_000), inputs::json(1_000_000));
    let language = compile(&Grammar::from_abnf(JSON).unwrap(), true);
    growth("JSON", &small, &large, |input| parse(&language, input));
    growth("JSON, pest", &small, &large, |input| {
        let mut pairs = peg::Json::parse(peg::Rule::JSON_text, input).unwrap();
        assert_eq!(pairs.next().unwrap().as_str().len(), input.len());
    });
}
