//! The stages from a grammar's text to a derivative. Each builds on the latest of those before it.

use serde_json::{Value, json};
use wiregram_core::analysis::Generator;
use wiregram_core::{Error, Grammar, GrammarError, Language, Parser, inspect};

/// What a page can show without stalling.
const MAX_NODES: usize = 4000;
const MAX_WARNINGS: usize = 50;
const MAX_REMAINING: usize = 20_000;

#[derive(Default)]
pub struct Session {
    grammar: Grammar,
    start: Option<Start>,
    input: Vec<u8>,
}

/// Parsers that have read nothing.
struct Start {
    rule: String,
    capturing: Parser,
    plain: Parser,
}

impl Session {
    pub fn answer(&mut self, request: &Value) -> Value {
        let text = |key: &str| request[key].as_str().unwrap_or_default();
        let number = |key: &str| request[key].as_u64().unwrap_or_default();
        let outcome = match (text("stage"), &self.start) {
            ("load", _) => self.load(text("grammar"), text("overlay"), request["unicode"] == true),
            ("compile", _) => self.compile(text("rule"), text("given")),
            ("parse", Some(start)) => {
                let bytes = request["bytes"].as_array().into_iter().flatten();
                self.input = bytes.filter_map(|byte| byte.as_u64()?.try_into().ok()).collect();
                Ok(start.tree(&self.input).unwrap_or_else(refusal))
            }
            ("derive", Some(start)) => {
                let prefix = self.input.get(..number("at") as usize).unwrap_or(&self.input);
                Ok(start.derivative(prefix).unwrap_or_else(refusal))
            }
            ("generate", Some(start)) => Generator::new(&self.grammar, &start.rule, number("seed"))
                .and_then(|generator| generator.size(40).generate())
                .map(|bytes| json!({ "bytes": bytes })),
            _ => return json!({ "error": { "message": "no rule is compiled" } }),
        };
        outcome.unwrap_or_else(|error| json!({ "error": located(&error) }))
    }

    fn load(&mut self, text: &str, overlay: &str, is_unicode: bool) -> Result<Value, GrammarError> {
        *self = Self::default();
        let load = if is_unicode { Grammar::load_unicode } else { Grammar::load };
        self.grammar = load("the grammar", text)?;
        if !overlay.trim().is_empty() {
            self.grammar.overlay(overlay)?;
        }
        let line = |name| {
            let place = *inspect::definition(&self.grammar, name)?.places.first()?;
            place.file.and(Some(place.line))
        };
        Ok(json!({
            "rules": Value::from_iter(self.grammar.rule_names()),
            "lines": Value::from_iter(self.grammar.rule_names().map(line)),
            "warnings": Value::from_iter(self.grammar.warnings().iter().take(MAX_WARNINGS).map(located)),
        }))
    }

    /// `given` has `rule=text` on each line.
    fn compile(&mut self, rule: &str, given: &str) -> Result<Value, GrammarError> {
        self.start = None;
        let given = || given.lines().filter_map(|line| line.split_once('='));
        let parser = |captures: Vec<&str>| {
            let builder = Language::builder(&self.grammar).start(rule).whole_input();
            let mut parser =
                builder.given(given().map(|it| it.0)).captures(captures).build()?.parser();
            given().for_each(|(rule, text)| parser.set_given(rule, text.to_owned()));
            Ok::<_, GrammarError>(parser)
        };
        let (capturing, plain) = (parser(self.grammar.rule_names().collect())?, parser(vec![])?);
        self.start = Some(Start { rule: rule.to_owned(), capturing, plain });
        Ok(json!({}))
    }
}

impl Start {
    fn tree(&self, input: &[u8]) -> Result<Value, Error> {
        let mut parser = self.capturing.clone();
        parser.feed(input);
        let frame = parser.into_frame()?;
        let nodes = frame.root().walk().take(MAX_NODES).map(|(depth, node)| {
            let span = node.span();
            json!({ "depth": depth, "rule": node.rule(), "start": span.start, "end": span.end })
        });
        Ok(json!({ "nodes": Value::from_iter(nodes), "count": frame.root().walk().count() }))
    }

    fn derivative(&self, prefix: &[u8]) -> Result<Value, Error> {
        let mut parser = self.plain.clone();
        parser.feed(prefix);
        let (expected, remaining) = (parser.expected()?, parser.remaining()?.to_string());
        let shown: String = remaining.chars().take(MAX_REMAINING).collect();
        Ok(json!({
            "rule": expected.rule(),
            "next": Value::from_iter(expected.bytes().iter()),
            "canEnd": expected.can_end(),
            "isCut": shown.len() < remaining.len(),
            "remaining": shown,
        }))
    }
}

fn refusal(error: Error) -> Value {
    let (kind, offset, message) = (error.kind().to_string(), error.offset(), error.message());
    json!({ "refusal": { "kind": kind, "offset": offset, "message": message } })
}

fn located(error: &GrammarError) -> Value {
    json!({
        "message": error.message(),
        "field": if error.source_name().is_some() { "grammar" } else { "overlay" },
        "line": error.line(),
        "column": error.column(),
    })
}
