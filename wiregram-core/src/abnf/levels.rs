//! The comment lines that declare precedence: `; @left add sub` and `; @right pow`.

use super::cursor::Cursor;
use super::definition::lines_from;
use crate::grammar::{Grammar, GrammarError, Level};

/// Adds the declarations that `text` sees. One that cannot be read stays a comment, with a warning.
pub(super) fn declare(text: &Cursor<'_>, grammar: &mut Grammar) {
    for line in lines_from(text.rest(), text.at).filter(|line| line.is_comment()) {
        match read(text.within(line.range)) {
            Ok(level) => grammar.declare(level),
            Err(warning) => grammar.warn_of([warning]),
        }
    }
}

fn read(mut line: Cursor<'_>) -> Result<Option<Level>, GrammarError> {
    let start = line.at;
    line.eat(";");
    line.skip_space();
    let is_right = match line.eat("@").then(|| line.name()).flatten() {
        Some(word) if word.eq_ignore_ascii_case("left") => false,
        Some(word) if word.eq_ignore_ascii_case("right") => true,
        _ => return Ok(None),
    };
    let mut rules = Vec::new();
    loop {
        line.skip_space_and_comments();
        let at = line.at;
        let Some(name) = line.name() else { break };
        rules.push((name.into(), Some(line.span_from(at))));
    }
    if rules.is_empty() || line.peek().is_some() {
        let message = "this is taken as a plain comment; to declare precedence, \
                       list rule names with spaces between them, as in `; @left add sub`";
        return Err(line.error_from(start, message));
    }
    Ok(Some(Level { is_right, rules }))
}
