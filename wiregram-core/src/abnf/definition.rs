//! What files and RFCs have in common: lines, and the `name =` that starts a definition.

use std::ops::Range;

use super::cursor::Cursor;
use super::elements::Lists;
use crate::grammar::expr::{caseless, rule};
use crate::grammar::{Body, Expr, GrammarError, Kind, Rule, Span};

/// A line that is not blank.
#[derive(Clone)]
pub(super) struct Line<'a> {
    /// Without the white space around it.
    pub(super) text: &'a str,
    pub(super) range: Range<usize>,
    /// In columns, with a tab stop at every eighth.
    pub(super) indent: usize,
}

impl Line<'_> {
    pub(super) fn is_comment(&self) -> bool {
        self.text.starts_with(';')
    }

    /// Whether it starts with something that can only go on from the line above.
    pub(super) fn continues_a_rule(&self) -> bool {
        self.text.starts_with(['/', '|', ')', ']']) || self.text.starts_with("=/")
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines_from(text, 0)
}

/// The lines of `text`, which itself starts at the offset `next`.
pub(super) fn lines_from(text: &str, mut next: usize) -> impl Iterator<Item = Line<'_>> {
    text.split('\n').filter_map(move |whole| {
        let margin = &whole[..whole.len() - whole.trim_start().len()];
        let (start, text) = (next + margin.len(), whole.trim());
        next += whole.len() + 1;
        let indent = margin.chars().fold(0, |column, c| match c {
            '\t' => column / 8 * 8 + 8,
            '\x0C' => column,
            _ => column + 1,
        });
        (!text.is_empty()).then(|| Line { text, range: start..start + text.len(), indent })
    })
}

/// `body` as a text that spacing, comments, number bases and ignored case do not change.
pub(super) fn canonical(body: &Expr) -> String {
    let in_lower_case = body.rewrite(&mut |part| match part.kind() {
        Kind::Rule { name, .. } => Some(rule(&name.to_ascii_lowercase())),
        Kind::Literal { bytes, ignore_case: true } => Some(caseless(bytes.to_ascii_lowercase())),
        _ => None,
    });
    in_lower_case.to_string()
}

/// `name =` or `name =/`.
#[derive(Clone)]
pub(super) struct Head<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) extends: bool,
    pub(super) lists: Lists,
    /// Where the right-hand side starts.
    pub(super) end: usize,
}

impl<'a> Head<'a> {
    /// The head that starts at `at`, if one does. Its `=` may stand on a later line. With `old_signs`,
    /// `:=` and `::=` count too.
    pub(super) fn at(text: &Cursor<'a>, at: usize, old_signs: bool) -> Option<Self> {
        let mut cursor = text.clone();
        cursor.at = at;
        let name = cursor.name()?;
        let span = cursor.span_from(at);
        cursor.skip_space_and_comments();
        let lists = match cursor.take_while(|c| old_signs && c == ':') {
            "" | ":" => Lists::Commas,
            _ => Lists::Spaces,
        };
        cursor.eat("=").then(|| Self {
            name,
            span,
            lists,
            extends: cursor.eat("/"),
            end: cursor.at,
        })
    }

    pub(super) fn warning(&self, remark: &str) -> GrammarError {
        GrammarError::new(format!("`{}` {remark}", self.name), Some(&self.span)).about(self.name)
    }

    pub(super) fn with_body(&self, body: Expr) -> Rule {
        let rule = Rule::new(self.name, Body::Plain(body), Some(self.span.clone()));
        Rule { lacks_base: self.extends, ..rule }
    }
}
