//! An ABNF file: every line belongs to a rule or is a comment, and any fault is an error.

use hashbrown::HashMap;

use super::cursor::Cursor;
use super::definition::{Head, Line, canonical, lines_from};
use super::elements::{self, RightHandSide};
use crate::grammar::{Expr, GrammarError, Rule};

/// Each `=` and `=/` in order, for the caller to apply, but for those that only repeat a rule.
pub(super) fn read(
    text: &Cursor<'_>,
    warnings: &mut Vec<GrammarError>,
) -> Result<Vec<Rule>, GrammarError> {
    let mut rules = Vec::new();
    let mut first_bodies: HashMap<String, Expr> = HashMap::new();
    for (head, RightHandSide { body, departure, single_quotes, .. }) in definitions(text)? {
        if !head.extends {
            let name = head.name.to_ascii_lowercase();
            if first_bodies.get(&name).is_some_and(|first| canonical(first) == canonical(&body)) {
                warnings.push(head.warning("is defined again, identically"));
                continue;
            }
            first_bodies.insert(name, body.clone());
        }
        let notations = departure.into_iter().chain(single_quotes);
        warnings.extend(notations.map(|warning| warning.about(head.name)));
        rules.push(head.with_body(body));
    }
    Ok(rules)
}

/// Each `=` and `=/` that `text` sees.
pub(super) fn definitions<'a>(
    text: &Cursor<'a>,
) -> Result<Vec<(Head<'a>, RightHandSide)>, GrammarError> {
    let mut definitions = Vec::new();
    let mut lines = lines_from(text.rest(), text.at).filter(|line| !line.is_comment()).peekable();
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
        definitions.push((head, read?));
    }
    Ok(definitions)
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
