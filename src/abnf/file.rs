//! An ABNF file: every line belongs to a rule or is a comment, and any fault is an error.

use std::sync::Arc;

use super::cursor::Cursor;
use super::definition::{Head, Line, lines};
use super::elements;
use crate::grammar::{GrammarError, Rule, Source};

/// Each `=` and `=/` in order, for the caller to apply.
pub(super) fn read(
    source: &Arc<Source>,
    warnings: &mut Vec<GrammarError>,
) -> Result<Vec<Rule>, GrammarError> {
    let text = &Cursor::new(source, &source.text);
    let mut rules = Vec::new();
    let mut lines = lines(text.rest()).filter(|line| !line.is_comment()).peekable();
    while let Some(first) = lines.next() {
        let head =
            Head::at(text, first.range.start, false).ok_or_else(|| not_a_rule(text, &first))?;
        let continues = |line: &Line<'_>| {
            line.range.start < head.end
                || line.continues_a_rule() && !line.text.starts_with("//")
                || line.indent > first.indent && Head::at(text, line.range.start, false).is_none()
        };
        let last = std::iter::from_fn(|| lines.next_if(continues)).last();
        let end = last.as_ref().unwrap_or(&first).range.end;
        let read = elements::read(text.within(head.end..end), head.lists);
        // A line that lost its indentation also breaks the rule above it, but is the cause.
        if let (Err(fault), Some(next)) = (&read, lines.peek())
            && fault.span().is_some_and(|span| span.range.start == end)
            && Head::at(text, next.range.start, false).is_none()
        {
            return Err(not_a_rule(text, next));
        }
        let read = read?;
        warnings.extend(read.departure);
        rules.push(head.with_body(read.body));
    }
    Ok(rules)
}

fn not_a_rule(text: &Cursor<'_>, line: &Line<'_>) -> GrammarError {
    let mut cursor = text.within(line.range.clone());
    let name = cursor.name();
    cursor.skip_space();
    match name {
        _ if line.text.contains("::=") || cursor.rest().starts_with(":=") => {
            cursor.error_from(cursor.at, "this looks like BNF; an ABNF rule is `name = elements`")
        }
        None if line.text.starts_with('#') || line.text.starts_with("//") => {
            cursor.error_from(cursor.at, "a comment starts with `;` in ABNF")
        }
        Some(name) => cursor.expected(&format!("`=` after `{name}`, or a deeper indent before it")),
        None => cursor.expected("a rule name, or a deeper indent to continue the rule above"),
    }
}
