//! An ABNF file: every line belongs to a rule or is a comment, and any fault is an error.

use super::cursor::Cursor;
use super::definition::{Head, Line, lines};
use super::elements;
use crate::grammar::{Grammar, GrammarError};

pub(super) fn read(text: &Cursor<'_>) -> Result<Grammar, GrammarError> {
    let mut grammar = Grammar::new();
    let mut lines = lines(text.rest()).filter(|line| !line.is_comment()).peekable();
    while let Some(first) = lines.next() {
        let head = Head::at(text, first.range.start).ok_or_else(|| not_a_rule(text, &first))?;
        let continues = |line: &Line<'_>| {
            line.range.start < head.end
                || line.text.starts_with(['/', '|', ')', ']'])
                || line.indent > first.indent && Head::at(text, line.range.start).is_none()
        };
        let last = std::iter::from_fn(|| lines.next_if(continues)).last();
        let end = last.as_ref().unwrap_or(&first).range.end;
        let body = elements::read(text.within(head.end..end));
        // A line that lost its indentation also breaks the rule above it, but is the cause.
        if let (Err(fault), Some(next)) = (&body, lines.peek())
            && fault.span().is_some_and(|span| span.range.start == end)
            && Head::at(text, next.range.start).is_none()
        {
            return Err(not_a_rule(text, next));
        }
        grammar.add(head.with_body(body?))?;
    }
    Ok(grammar)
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
