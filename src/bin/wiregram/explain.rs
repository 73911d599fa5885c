//! `wiregram explain`

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use serde_json::json;

use crate::load::{GivenOptions, GrammarOptions, StartOptions};
use crate::{Failure, Output};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: StartOptions,
    #[command(flatten)]
    given: GivenOptions,
    /// The input so far; \r, \n, \t, \\ and \xHH stand for bytes
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    prefix: Option<OsString>,
    /// A file that holds the input so far; standard input if absent or `-`
    file: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    /// Print a graph in Graphviz's DOT language
    #[arg(long, value_name = "GRAPH", num_args = 0..=1, require_equals = true, default_missing_value = "derivative")]
    dot: Option<Graph>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Graph {
    /// The derivative by the prefix
    Derivative,
    /// All states of the rule
    States,
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let grammar = options.grammar.load_and_warn(&options.start)?;
    let language = options.given.builder(&grammar, &options.start.rule).build()?;
    if let Some(Graph::States) = options.dot {
        let exploration = language.explore();
        if let Some(obstacle) = exploration.obstacle() {
            eprintln!("warning: the states do not close: {obstacle}");
        }
        return Ok(output.writer.write_all(exploration.to_dot().as_bytes())?);
    }
    let prefix = options.prefix()?;
    let mut parser = options.given.parser(&language);
    parser.feed(&prefix);
    let (expected, remaining) =
        match parser.expected().and_then(|next| Ok((next, parser.remaining()?))) {
            Ok(both) => both,
            Err(error) => return Ok(output.refusal_in(&error, &prefix, 0)?),
        };
    if options.dot.is_some() {
        return Ok(output.writer.write_all(remaining.to_dot().as_bytes())?);
    }
    if options.json {
        return Ok(output.line(&json!({
            "rule": expected.rule(),
            "next": expected.bytes().iter().collect::<Vec<u8>>(),
            "can_end": expected.can_end(),
            "remaining": remaining.to_string(),
        }))?);
    }
    let next = if expected.bytes().is_empty() {
        "no byte".to_owned()
    } else {
        expected.bytes().to_string()
    };
    let or_end = if expected.can_end() { ", or the end" } else { "" };
    Ok(write!(output.writer, "; in: {}\n; next: {next}{or_end}\n{remaining}", expected.rule())?)
}

impl Options {
    fn prefix(&self) -> Result<Vec<u8>, Failure> {
        match (&self.prefix, &self.file) {
            (Some(text), _) => unescape(text.as_encoded_bytes()),
            (None, Some(path)) => crate::input::read_all(path),
            (None, None) if std::io::stdin().is_terminal() => Ok(Vec::new()),
            (None, None) => crate::input::read_all("-".as_ref()),
        }
    }
}

fn unescape(mut text: &[u8]) -> Result<Vec<u8>, Failure> {
    let hex = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    let mut bytes = Vec::new();
    loop {
        let (byte, rest) = match text {
            [] => return Ok(bytes),
            [b'\\', b'r', rest @ ..] => (Some(b'\r'), rest),
            [b'\\', b'n', rest @ ..] => (Some(b'\n'), rest),
            [b'\\', b't', rest @ ..] => (Some(b'\t'), rest),
            [b'\\', b'\\', rest @ ..] => (Some(b'\\'), rest),
            [b'\\', b'x', high, low, rest @ ..] => {
                (hex(*high).zip(hex(*low)).map(|(high, low)| high << 4 | low), rest)
            }
            [byte, rest @ ..] => (Some(*byte).filter(|&byte| byte != b'\\'), rest),
        };
        bytes.push(byte.ok_or(r"--prefix knows the escapes \r, \n, \t, \\ and \xHH")?);
        text = rest;
    }
}
