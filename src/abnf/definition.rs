//! What files and RFCs have in common: lines, and the `name =` that starts a definition.

use std::ops::Range;

use super::cursor::Cursor;
use crate::grammar::{Body, Expr, Rule, Span};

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
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut next = 0;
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

/// `name =` or `name =/`.
#[derive(Clone)]
pub(super) struct Head<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) extends: bool,
    /// Where the right-hand side starts.
    pub(super) end: usize,
}

impl<'a> Head<'a> {
    /// The head that starts at `at`, if one does. Its `=` may stand on a later line.
    pub(super) fn at(text: &Cursor<'a>, at: usize) -> Option<Self> {
        let mut cursor = text.clone();
        cursor.at = at;
        let name = cursor.name()?;
        let span = cursor.span_from(at);
        cursor.skip_space_and_comments();
        cursor.eat("=").then(|| Self { name, span, extends: cursor.eat("/"), end: cursor.at })
    }

    pub(super) fn with_body(&self, body: Expr) -> Rule {
        let rule = Rule::new(self.name, Body::Plain(body), Some(self.span.clone()));
        Rule { lacks_base: self.extends, ..rule }
    }
}
