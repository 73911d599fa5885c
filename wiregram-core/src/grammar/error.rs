//! Faults in a grammar, shown against the text that they come from.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

/// The text of a grammar, kept so that later faults can quote it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: Option<String>,
    pub(crate) text: String,
    /// Its number, if the text is an RFC.
    pub(crate) rfc: Option<u32>,
    /// The RFC that each label in its references stands for.
    pub(crate) references: HashMap<String, u32>,
    /// Whether its values from `%x80` to `%xFF` are code points.
    pub(crate) is_unicode: bool,
    /// Where only pieces of the text are read: each one's offset among them, and in `text`.
    pub(crate) origins: Vec<(usize, usize)>,
    /// Made when a message first needs it.
    pub(crate) index: OnceLock<LineIndex>,
}

impl Source {
    /// Where in the text the byte was written that is read at `offset`.
    fn origin(&self, offset: usize) -> usize {
        let before = &self.origins[..self.origins.partition_point(|&(read, _)| read <= offset)];
        let mut at = before.last().map_or(offset, |(read, written)| written + (offset - read));
        while !self.text.is_char_boundary(at) {
            at -= 1;
        }
        at
    }
}

/// Spares a report of many warnings from going through the text once for each.
#[derive(Clone, Debug)]
pub(crate) struct LineIndex {
    /// Where each line starts, and whether it is ASCII, so that its bytes are its columns.
    lines: Vec<(usize, bool)>,
}

impl LineIndex {
    fn of(text: &str) -> Self {
        let mut next = 0;
        let lines = text.split('\n').map(|line| {
            let start = next;
            next += line.len() + 1;
            (start, line.is_ascii())
        });
        Self { lines: lines.collect() }
    }
}

/// A place in what is read of a [`Source`].
#[derive(Clone)]
pub(crate) struct Span {
    pub(crate) source: Arc<Source>,
    pub(crate) range: Range<usize>,
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.range.fmt(f)
    }
}

impl Span {
    /// The line's number from 1, the part of it before the span, and whether it is ASCII.
    fn locate(&self) -> (usize, &str, bool) {
        let Source { text, index, .. } = &*self.source;
        let lines = &index.get_or_init(|| LineIndex::of(text)).lines;
        let at = self.source.origin(self.range.start);
        let number = lines.partition_point(|&(start, _)| start <= at);
        let (start, is_ascii) = lines[number - 1];
        (number, &text[start..at], is_ascii)
    }

    pub(crate) fn line(&self) -> usize {
        self.locate().0
    }

    fn column(&self) -> usize {
        let (_, before, is_ascii) = self.locate();
        1 + if is_ascii { before.len() } else { before.chars().count() }
    }

    fn underline(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 100;
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let before = self.locate().1;
        let shown = before.char_indices().nth_back(CONTEXT - 1).map_or(0, |(at, _)| at);
        let left: String = before[shown..].chars().map(printable).collect();
        let (start, end) =
            (self.source.origin(self.range.start), self.source.origin(self.range.end));
        let rest = self.source.text[start..].char_indices();
        let rest = rest.take(CONTEXT).take_while(|&(_, c)| c != '\n');
        let right: String = rest.clone().map(|(_, c)| printable(c)).collect();
        let width = rest.filter(|(at, _)| start + at < end);
        let (line, column) = (self.line().to_string(), self.column());
        let gutter = " ".repeat(line.len());
        let name = self.source.name.as_deref().unwrap_or("grammar");
        write!(f, "\n{gutter}--> {name}:{line}:{column}\n{line} | {left}{}", right.trim_end())?;
        let indent = " ".repeat(left.chars().count());
        write!(f, "\n{gutter} | {indent}{}", "^".repeat(width.count().max(1)))
    }
}

/// A fault in a grammar, or a warning about one. It prints the line and underlines the place.
#[derive(Clone)]
pub struct GrammarError {
    message: String,
    span: Option<Span>,
    /// The rule that a warning is about.
    pub(super) rule: Option<Arc<str>>,
}

impl GrammarError {
    pub(crate) fn new(message: impl Into<String>, span: Option<&Span>) -> Self {
        Self { message: message.into(), span: span.cloned(), rule: None }
    }

    pub(crate) fn about(self, rule: &str) -> Self {
        Self { rule: Some(rule.into()), ..self }
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.span.as_ref()
    }

    /// What is wrong, in one line and without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name given to [`Grammar::load`](crate::Grammar::load), if the fault is in such a text.
    pub fn source_name(&self) -> Option<&str> {
        self.span.as_ref()?.source.name.as_deref()
    }

    /// The line, from 1, if the fault is in a text.
    pub fn line(&self) -> Option<usize> {
        self.span.as_ref().map(Span::line)
    }

    /// The column in characters, from 1, if the fault is in a text.
    pub fn column(&self) -> Option<usize> {
        self.span.as_ref().map(Span::column)
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.span.as_ref().map_or(Ok(()), |span| span.underline(f))
    }
}

// `?` in `main` and `unwrap` print this form, and the underlined line is what helps there.
impl fmt::Debug for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for GrammarError {}
