//! The cases in `tests/cases/abnf.jsonl`: a grammar, inputs to accept and to reject, and numbers of parses.
//! Their expected values are model-labelled from RFC 5234 and RFC 7405.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use wiregram::Grammar;
use wiregram::analysis::Generator;

fn cases() -> impl Iterator<Item = (Value, Grammar)> {
    include_str!("../cases/abnf.jsonl").lines().map(|line| {
        let case: Value = serde_json::from_str(line).unwrap();
        let is_unicode = case["flags"][0] == "--unicode";
        let load = if is_unicode { Grammar::load_unicode } else { Grammar::load };
        let grammar = load("case", case["grammar"].as_str().unwrap()).unwrap();
        (case, grammar)
    })
}

fn bytes(input: &Value) -> Vec<u8> {
    match input.as_str() {
        Some(text) => text.into(),
        None => BASE64_STANDARD.decode(input["base64"].as_str().unwrap()).unwrap(),
    }
}

fn holds(case: &Value, grammar: &Grammar) {
    let name = &case["name"];
    let language = grammar.compile(case["rule"].as_str().unwrap(), []).unwrap();
    for (verdict, accepted) in [("accept", true), ("reject", false)] {
        for input in case[verdict].as_array().unwrap() {
            assert_eq!(language.parse(bytes(input)).is_ok(), accepted, "{name}: {verdict} {input}");
        }
    }
    for (input, count) in case["parses"].as_object().into_iter().flatten() {
        let counted = language.forest(input).unwrap().count();
        assert_eq!(counted.to_string(), count.as_str().unwrap(), "{name}: parses of {input}");
    }
}

#[test]
fn every_case_holds() {
    cases().for_each(|(case, grammar)| holds(&case, &grammar));
}

#[test]
fn every_case_holds_after_printing_and_loading_its_grammar() {
    for (case, grammar) in cases() {
        holds(&case, &Grammar::from_abnf(grammar.to_string()).unwrap());
    }
}

#[test]
fn generated_inputs_are_accepted() {
    for (case, grammar) in cases() {
        let start = case["rule"].as_str().unwrap();
        let language = grammar.compile(start, []).unwrap();
        let mut generator = Generator::new(&grammar, start, 1).unwrap().size(24);
        for _ in 0..40 {
            let input = generator.generate().unwrap();
            assert!(language.parse(&input).is_ok(), "{}: {input:?}", case["name"]);
        }
    }
}
