//! Prints parse trees, without recursion: they can be as deep as the input is long.

use std::io::{self, Write};

use serde_json::Value;
use wiregram::Frame;

use crate::output::readable;

/// Offsets count from `base`, the place of the frame's stream in the input.
pub fn write_json(out: &mut impl Write, frame: &Frame, base: u64) -> io::Result<()> {
    let mut open = 0;
    for (depth, node) in frame.root().walk() {
        if depth < open {
            write!(out, "{},", "]}".repeat(open - depth))?;
        }
        let (start, end) = (base + node.stream_span().start, base + node.stream_span().end);
        write!(
            out,
            r#"{{"rule":{},"start":{start},"end":{end},"children":["#,
            Value::from(node.rule())
        )?;
        open = depth + 1;
    }
    writeln!(out, "{}", "]}".repeat(open))
}

pub fn write_indented(out: &mut impl Write, frame: &Frame, base: u64) -> io::Result<()> {
    const MAX_INDENT: usize = 40;
    const MAX_TEXT: usize = 60;
    for (depth, node) in frame.root().walk() {
        write!(out, "{}", "  ".repeat(depth.min(MAX_INDENT)))?;
        if depth > MAX_INDENT {
            write!(out, "[{depth}] ")?;
        }
        let (start, end) = (base + node.stream_span().start, base + node.stream_span().end);
        let (shown, cut) = node.bytes().split_at(node.bytes().len().min(MAX_TEXT));
        let more = if cut.is_empty() { "" } else { "..." };
        writeln!(out, "{} {start}..{end} \"{}\"{more}", node.rule(), readable(shown))?;
    }
    Ok(())
}
