//! Faults in a grammar, shown against the text that they come from.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

/// The text of a grammar, kept so that later faults can quote it.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: Option<String>,
    pub(crate) text: String,
    /// Its number, if the text is an RFC.
    pub(crate) rfc: Option<u32>,
    /// The RFC that each label in its references stands for.
    pub(crate) references: HashMap<String, u32>,
    /// The offset of each line feed, found when a message first needs one.
    pub(crate) line_ends: OnceLock<Vec<usize>>,
}

/// A place in a [`Source`].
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
    fn before(&self) -> &str {
        &self.source.text[..self.range.start]
    }

    fn line_before(&self) -> &str {
        self.before().rsplit('\n').next().unwrap_or_default()
    }

    pub(crate) fn line(&self) -> usize {
        let Source { text, line_ends, .. } = &*self.source;
        let ends = line_ends.get_or_init(|| text.match_indices('\n').map(|(at, _)| at).collect());
        ends.partition_point(|&end| end < self.range.start) + 1
    }

    fn column(&self) -> usize {
        self.line_before().chars().count() + 1
    }

    fn underline(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 100;
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let hidden = (self.column() - 1).saturating_sub(CONTEXT);
        let left: String = self.line_before().chars().skip(hidden).map(printable).collect();
        let rest = self.source.text[self.range.start..].lines().next().unwrap_or_default();
        let right: String = rest.chars().take(CONTEXT).map(printable).collect();
        let width = rest.char_indices().take(CONTEXT).filter(|(at, _)| *at < self.range.len());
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
}

impl GrammarError {
    pub(crate) fn new(message: impl Into<String>, span: Option<&Span>) -> Self {
        Self { message: message.into(), span: span.cloned() }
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
