//! The protocols in `tests/cases/framing.jsonl` and `linear.jsonl`, whose expected values are model-labelled.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;
use wiregram::analysis::Generator;
use wiregram::{Event, Grammar, Language, Limits};

use crate::events::events;
use crate::support::Both;

/// Each grammar's first rule is its start rule.
fn cases() -> impl Iterator<Item = (Value, Grammar)> {
    include_str!("../cases/framing.jsonl").lines().map(|line| {
        let case: Value = serde_json::from_str(line).unwrap();
        let grammar = Grammar::from_abnf(case["grammar"].as_str().unwrap()).unwrap();
        assert_eq!(grammar.rule_names().next(), case["rule"].as_str());
        (case, grammar)
    })
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn bytes(entry: &Value) -> Vec<u8> {
    match entry.get("input").unwrap_or(entry) {
        Value::String(text) => text.clone().into(),
        encoded => BASE64_STANDARD.decode(encoded["base64"].as_str().unwrap()).unwrap(),
    }
}

fn holds(case: &Value, grammar: &Grammar) {
    let (name, both) = (&case["name"], Both::new(grammar));
    for entry in list(&case["accept"]) {
        let frame = both.parse(bytes(entry)).unwrap_or_else(|error| panic!("{name}: {error}"));
        for (rule, texts) in entry["captures"].as_object().into_iter().flatten() {
            let nodes = frame.root().walk().filter(|(_, node)| node.rule() == rule);
            let found: Vec<_> = nodes.map(|(_, node)| node.bytes()).collect();
            assert_eq!(found, list(texts).map(bytes).collect::<Vec<_>>(), "{name}: {rule}");
        }
    }
    for entry in list(&case["reject"]) {
        let (error, wanted) = (both.parse(bytes(entry)).expect_err("it is bad"), &entry["error"]);
        let is_kind = wanted["kind"].as_str().is_none_or(|kind| kind == error.kind().to_string());
        let is_there = wanted["offset"].as_u64().is_none_or(|offset| offset == error.offset());
        assert!(is_kind && is_there, "{name}: wanted {wanted}, got {error:?}");
    }
    assert_eq!(case["cached"], both.stayed_cached(), "{name}");
    assert_eq!(both.cached.explore().obstacle(), None, "{name}");
}

#[test]
fn every_case_holds_and_closes_also_when_printed_and_loaded() {
    for (case, grammar) in cases() {
        holds(&case, &grammar);
        holds(&case, &Grammar::from_abnf(grammar.to_string()).unwrap());
    }
}

#[test]
fn every_case_for_linear_time_holds() {
    for line in include_str!("../cases/linear.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let grammar = Grammar::from_abnf(case["grammar"].as_str().unwrap()).unwrap();
        let both = Both::new(&grammar);
        if case["cached"] == true {
            holds(&case, &grammar);
        }
        assert!(
            list(&case["accept"]).all(|it| both.cached.parse(bytes(it)).is_ok()),
            "{}",
            case["name"]
        );
        assert!(list(&case["reject"]).all(|it| both.parse(bytes(it)).is_err()), "{}", case["name"]);
        for (input, count) in case["parses"].as_object().into_iter().flatten() {
            assert_eq!(both.cached.forest(input).unwrap().count().to_string(), *count, "{input}");
        }
    }
}

#[test]
fn every_stream_gives_its_frames_and_refusals() {
    for (case, grammar) in cases() {
        for stream in list(&case["streams"]) {
            let mut builder = Language::builder(&grammar).start(case["rule"].as_str().unwrap());
            let mut limits = Limits::default();
            let flags: Vec<_> = list(&stream["flags"]).filter_map(Value::as_str).collect();
            for flag in flags.chunks(2) {
                match *flag {
                    ["--recover", rule] => builder = builder.recover(rule),
                    ["--stream", rules] => builder = builder.stream(rules.split(',')),
                    ["--max-frame", bytes] => limits = limits.max_frame(bytes.parse().unwrap()),
                    _ => panic!("unknown flag {flag:?}"),
                }
            }
            let input = bytes(stream);
            let wanted: Vec<_> =
                list(&stream["frames"]).map(|it| (!it.is_null()).then(|| bytes(it))).collect();
            let item = |event| match event {
                Event::Frame(frame) => {
                    let span = frame.root().stream_span();
                    Some(Some(input[span.start as usize..span.end as usize].to_vec()))
                }
                Event::Refusal(_) => Some(None),
                _ => None,
            };
            for (cache, chunk) in [(0, 1), (0, usize::MAX), (1 << 24, 1), (1 << 24, usize::MAX)] {
                let language = builder.clone().cache_bytes(cache).build().unwrap();
                let (events, end) = events(&language, limits, &input, chunk);
                let found: Vec<_> =
                    events.into_iter().filter_map(item).chain(end.map(|_| None)).collect();
                assert_eq!(found, wanted, "{}, by {chunk}", case["name"]);
            }
        }
    }
}

#[test]
fn generated_inputs_are_accepted_and_what_remains_of_them_is_never_nothing() {
    for (case, grammar) in cases() {
        let both = Both::new(&grammar);
        let mut generator = Generator::new(&grammar, case["rule"].as_str().unwrap(), 1).unwrap();
        for _ in 0..10 {
            let input = generator.generate().unwrap();
            assert!(both.parse(&input).is_ok(), "{}: {input:?}", case["name"]);
            let mut parser = both.cached.parser();
            for (index, byte) in input.chunks(1).enumerate().take(40) {
                parser.feed(byte);
                let remaining = parser.remaining().unwrap().to_string();
                let is_nothing = remaining.starts_with("remaining = <any %x00 except %x00>\n");
                assert!(!is_nothing, "{}: {:?}", case["name"], &input[..=index]);
            }
        }
    }
}
