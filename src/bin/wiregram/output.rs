//! JSON Lines on standard output, and refusals for people on standard error.

use std::io::{self, BufWriter, StdoutLock, Write};

use serde_json::{Value, json};
use wiregram::Error;

pub struct Output {
    pub writer: BufWriter<StdoutLock<'static>>,
    has_refused: bool,
}

impl Output {
    pub fn new() -> Self {
        Self { writer: BufWriter::new(io::stdout().lock()), has_refused: false }
    }

    pub fn line(&mut self, value: &Value) -> io::Result<()> {
        writeln!(self.writer, "{value}")
    }

    /// Prints a refusal, which makes the exit status 1.
    pub fn refusal(&mut self, error: &Error) -> io::Result<()> {
        self.has_refused = true;
        let mut fields = json!({
            "kind": error.kind().to_string(),
            "offset": error.offset(),
            "message": error.message(),
        });
        let optional = [
            ("rule", error.rule().map(Value::from)),
            ("limit", error.limit_name().map(Value::from)),
            ("status", error.status().map(Value::from)),
        ];
        for (name, value) in optional {
            if let Some(value) = value {
                fields[name] = value;
            }
        }
        self.line(&json!({ "error": fields }))
    }

    /// As [`refusal`](Self::refusal), and shows the place in `seen`, which begins at `offset` in the stream.
    pub fn refusal_in(&mut self, error: &Error, seen: &[u8], offset: u64) -> io::Result<()> {
        const CONTEXT: usize = 60;
        self.refusal(error)?;
        self.flush()?;
        let at = (error.offset().saturating_sub(offset) as usize).min(seen.len());
        let before = &seen[at.saturating_sub(CONTEXT)..at];
        let line_start =
            before[..before.len().saturating_sub(1)].iter().rposition(|&byte| byte == b'\n');
        let before = readable(&before[line_start.map_or(0, |end| end + 1)..]);
        let after = seen[at..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let after = readable(&after[..after.len().min(CONTEXT)]);
        let indent = " ".repeat(before.chars().count());
        writeln!(io::stderr(), "{}: {error}\n  | {before}{after}\n  | {indent}^", error.kind())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }

    pub fn has_refused(&self) -> bool {
        self.has_refused
    }
}

/// Text as it is, with control characters and stray bytes escaped.
pub fn readable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() {
                text.extend(character.escape_default())
            } else {
                text.push(character)
            }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
