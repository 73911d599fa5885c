//! Where a rule ends. In an RFC, indentation is only a hint: rules run over blank lines and page
//! breaks, and text may follow at any margin. So each line is also judged by its tokens.

use hashbrown::HashSet;

use crate::abnf::cursor::Cursor;
use crate::abnf::definition::{Head, Line};
use crate::abnf::prose;
use crate::grammar::core_rule;

/// What lies between two lines of text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gap {
    None,
    Blank,
    PageBreak,
}

/// The lines of a document, with what they start and what precedes them.
pub(super) struct Layout<'a> {
    pub(super) text: Cursor<'a>,
    pub(super) lines: Vec<Line<'a>>,
    pub(super) heads: Vec<Option<Head<'a>>>,
    head_names: HashSet<String>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(text: Cursor<'a>, lines: Vec<Line<'a>>) -> Self {
        let head = |(index, line): (usize, &Line<'_>)| {
            let head = Head::at(&text, line.range.start, true)?;
            // A word at the end of a paragraph is not the name of a `=` further down.
            let is_near = head.end <= line.range.end
                || !head.extends
                    && lines.get(index + 1).is_some_and(|next| head.end <= next.range.end);
            is_near.then_some(head)
        };
        let heads: Vec<_> = lines.iter().enumerate().map(head).collect();
        let head_names =
            heads.iter().flatten().map(|head| head.name.to_ascii_lowercase()).collect();
        Self { text, lines, heads, head_names }
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.head_names.contains(&name.to_ascii_lowercase()) || core_rule(name).is_some()
    }

    /// Whether `name` is more likely English than a rule, even one of another document.
    pub(super) fn is_plain_word(&self, name: &str) -> bool {
        !name.contains(['-', '_']) && !self.is_known(name)
    }

    pub(super) fn gap_before(&self, index: usize) -> Gap {
        let (Some(above), Some(line)) = (index.checked_sub(1), self.lines.get(index)) else {
            return Gap::Blank;
        };
        let between = self.text.within(self.lines[above].range.end..line.range.start).rest();
        match between.matches('\n').count() {
            _ if between.contains('\x0C') => Gap::PageBreak,
            1 => Gap::None,
            _ => Gap::Blank,
        }
    }

    /// The rule that `head` starts on line `first`.
    pub(super) fn extent(&self, first: usize, head: &Head<'_>) -> Extent {
        let margin = self.lines[first].indent;
        let mut last = first + usize::from(head.end > self.lines[first].range.end);
        let mut tokens =
            Tokens::default().after(self.text.within(head.end..self.lines[last].range.end));
        let mut end = self.lines[last].range.end;
        let body_column = self.column(last, tokens.start);
        let mut comment_column = tokens.comment.map(|at| self.column(last, at));
        for index in last + 1..self.lines.len() {
            let (line, gap) = (&self.lines[index], self.gap_before(index));
            let in_prose = tokens.in_prose && gap != Gap::Blank;
            if !in_prose && line.is_comment() {
                (last, comment_column) = (index, Some(line.indent));
                continue;
            }
            if tokens.is_foreign || self.heads[index].is_some() {
                break;
            }
            let mut next = tokens.after(self.text.within(line.range.clone()));
            let all_known = next.names.iter().all(|name| self.is_known(name));
            let words = next.names.iter().filter(|name| self.is_plain_word(name)).count();
            // Sentences quote words too.
            next.is_foreign |= next.has_single_quotes && words > 0;
            let may_be_grammar = !next.is_foreign && words <= 2;
            let is_grammar = may_be_grammar && (all_known || next.has_symbols);
            let is_deeper = line.indent > margin;
            let is_under_comment =
                gap == Gap::None && comment_column.is_some_and(|at| line.indent >= at);
            let is_text = next.is_foreign || !is_grammar && words > 0;
            let continues = match gap {
                _ if tokens.in_prose => in_prose,
                // The bars of asides and diagrams.
                Gap::Blank | Gap::PageBreak if line.text.starts_with('|') => {
                    is_grammar && !line.text.ends_with('|')
                }
                _ if tokens.is_unfinished() || line.continues_a_rule() => {
                    !next.is_foreign || gap == Gap::None && is_deeper
                }
                // A comment that was wrapped without a new `;`.
                _ if is_under_comment && is_text && line.indent != body_column => {
                    last = index;
                    continue;
                }
                Gap::None => is_deeper || is_grammar && all_known && line.indent == margin,
                Gap::PageBreak => {
                    is_deeper && (is_grammar || line.indent == body_column && may_be_grammar)
                }
                Gap::Blank => line.indent == body_column && is_grammar && all_known,
            };
            if !continues {
                break;
            }
            comment_column = next.comment.map(|at| self.column(index, at));
            (tokens, last, end) = (next, index, line.range.end);
        }
        Extent { end, next_line: last + 1 }
    }

    fn column(&self, line: usize, offset: usize) -> usize {
        self.lines[line].indent + (offset - self.lines[line].range.start)
    }
}

pub(super) struct Extent {
    /// The offset after the last line with elements.
    pub(super) end: usize,
    /// The first line after the rule and the comments below it.
    pub(super) next_line: usize,
}

/// One line of a right-hand side, and what it leaves open.
#[derive(Default)]
struct Tokens<'a> {
    open_brackets: usize,
    in_prose: bool,
    ends_with_element: bool,
    /// Where the first token starts.
    start: usize,
    /// Where the line's comment starts.
    comment: Option<usize>,
    names: Vec<&'a str>,
    /// It has a terminal or an operator, so it is more than a row of words.
    has_symbols: bool,
    has_single_quotes: bool,
    /// It has something that ABNF does not.
    is_foreign: bool,
}

impl<'a> Tokens<'a> {
    fn is_unfinished(&self) -> bool {
        self.open_brackets > 0 || !self.ends_with_element
    }

    /// The line that follows this one.
    fn after(&self, mut line: Cursor<'a>) -> Self {
        let Self { open_brackets, in_prose, ends_with_element, .. } = *self;
        line.skip_space();
        let start = line.at;
        let mut next =
            Self { open_brackets, in_prose, ends_with_element, start, ..Self::default() };
        if !in_prose && line.eat("=/") {
            next.ends_with_element = false;
        }
        while !next.is_foreign && next.comment.is_none() && line.peek().is_some() {
            next.step(&mut line);
            line.skip_space();
        }
        next
    }

    fn step(&mut self, line: &mut Cursor<'a>) {
        if self.in_prose || line.eat("<") {
            let length = prose::length_of_text(line.rest());
            line.at += length.map_or(line.rest().len(), |length| length + 1);
            (self.in_prose, self.ends_with_element) = (length.is_none(), true);
        } else if line.eat(";") {
            self.comment = Some(line.at - 1);
            return;
        } else if let Some(name) = line.name() {
            self.names.push(name);
            self.ends_with_element = true;
            return;
        } else if line.eat("(") || line.eat("[") {
            self.open_brackets += 1;
        } else if line.eat(")") || line.eat("]") {
            self.is_foreign = self.open_brackets == 0;
            self.open_brackets = self.open_brackets.saturating_sub(1);
        } else if !line.take_while(|c| c.is_ascii_digit() || "/|*#".contains(c)).is_empty() {
            self.ends_with_element = false;
        } else {
            let is_single_quote = line.peek() == Some('\'');
            self.has_single_quotes |= is_single_quote;
            let terminal = if is_single_quote { line.single_quoted() } else { line.terminal() };
            self.is_foreign = !matches!(terminal, Ok(Some(_)));
            self.ends_with_element = true;
        }
        self.has_symbols = true;
    }
}
