//! Runs the cases in `tests/cases` through the library's decoders and the JSON of `wiregram decode`.
//!
//! The command's own modules are compiled into this test, so that each grammar is compiled once and
//! not once a case. Only [`Output`] is replaced.

#[path = "../../src/bin/wiregram/decode/mod.rs"]
mod decode;
#[expect(dead_code, reason = "other commands use the rest")]
#[path = "../../src/bin/wiregram/input.rs"]
mod input;
#[path = "../../src/bin/wiregram/json.rs"]
mod json;

use std::path::{Path, PathBuf};
use std::{fs, io};

use base64::prelude::{BASE64_STANDARD, Engine};
use clap::Parser;
use serde_json::{Value, json};

#[test]
fn http() {
    check_cases("http.jsonl");
}

#[test]
fn imap() {
    check_cases("imap.jsonl");
}

#[test]
fn irc() {
    check_cases("irc.jsonl");
}

type Failure = Box<dyn std::error::Error>;

/// Keeps the lines that the command would print.
#[derive(Default)]
struct Output(Vec<Value>);

impl Output {
    fn line(&mut self, value: &Value) -> io::Result<()> {
        self.0.push(value.clone());
        Ok(())
    }

    fn refusal(&mut self, error: &wiregram::Error) -> io::Result<()> {
        self.line(&json!({ "error": {
            "kind": error.kind().to_string(),
            "offset": error.offset(),
            "message": error.message(),
            "rule": error.rule(),
            "status": error.status(),
        }}))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    decode: decode::Options,
}

fn check_cases(file: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let scratch =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{file}.{}", std::process::id()));
    let cases = fs::read_to_string(folder.join(file)).unwrap();
    let mut faults = Vec::new();
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        if let Err(fault) = check_case(&case, &input_file(&case["input"], &folder, &scratch)) {
            faults.push(format!("{}: {fault}", case["name"]));
        }
    }
    fs::remove_file(scratch).ok();
    assert!(!cases.is_empty(), "{file} holds no cases");
    assert!(faults.is_empty(), "{} cases fail:\n{}", faults.len(), faults.join("\n"));
}

fn input_file(input: &Value, folder: &Path, scratch: &Path) -> PathBuf {
    if let Some(file) = input["file"].as_str() {
        return folder.join(file);
    }
    let bytes = match input.as_str() {
        Some(text) => text.into(),
        None => BASE64_STANDARD.decode(input["base64"].as_str().unwrap()).unwrap(),
    };
    fs::write(scratch, bytes).unwrap();
    scratch.to_owned()
}

fn check_case(case: &Value, input: &Path) -> Result<(), Failure> {
    let (expected, lines) = (case["expect"].as_array().unwrap(), run(case, input, &[])?);
    for (want, got) in expected.iter().zip(&lines) {
        if !agrees(want, got) {
            return Err(
                format!("wanted {:.300}, got {:.300}", want.to_string(), got.to_string()).into()
            );
        }
    }
    if lines.len() != expected.len() {
        return Err(format!("wanted {} lines, got {}", expected.len(), lines.len()).into());
    }
    for size in ["1", "7"] {
        if run(case, input, &["--chunk", size])? != lines {
            return Err(format!("the output changes with --chunk {size}").into());
        }
    }
    Ok(())
}

fn run(case: &Value, input: &Path, chunking: &[&str]) -> Result<Vec<Value>, Failure> {
    let mut arguments = vec!["decode", case["protocol"].as_str().unwrap(), input.to_str().unwrap()];
    arguments.extend(case["flags"].as_array().into_iter().flatten().filter_map(Value::as_str));
    arguments.extend(chunking);
    let mut output = Output::default();
    decode::run(&Command::try_parse_from(arguments)?.decode, &mut output)?;
    Ok(output.0)
}

fn agrees(want: &Value, got: &Value) -> bool {
    if want["or_refused"] == true && got.get("error").is_some() {
        return true;
    }
    want.get("error").is_some() == got.get("error").is_some()
        && want.as_object().unwrap().iter().all(|(key, value)| match key.as_str() {
            "or_refused" => true,
            "error" => *value == true || got["error"]["kind"] == *value,
            "contains" => value.as_array().unwrap().iter().all(|leaf| contains(got, leaf)),
            _ => got.get(key) == Some(value),
        })
}

fn contains(tree: &Value, leaf: &Value) -> bool {
    match tree {
        Value::Array(items) => items.iter().any(|item| contains(item, leaf)),
        Value::Object(fields) if !fields.keys().eq(["base64"]) => {
            fields.values().any(|field| contains(field, leaf))
        }
        _ => tree == leaf,
    }
}
