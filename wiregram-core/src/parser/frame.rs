//! A parsed frame: its bytes, and a tree of spans.
//!
//! The tree is only its marks, so a frame costs one copy of those, and nothing recurses over it, however
//! deep it is.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;

use crate::compile::Mark;

#[derive(Debug)]
pub(super) struct Names {
    pub(super) starts: Vec<Arc<str>>,
    pub(super) captures: Vec<Arc<str>>,
}

/// The outer count is one thread's own, so that threads do not contend for the inner one.
pub(super) type SharedNames = Arc<Arc<Names>>;

/// One message: its bytes, and the captured rules as a tree whose root is the start rule.
///
/// Rule names ignore case.
///
/// ```
/// use wiregram::Grammar;
///
/// let grammar = Grammar::from_abnf(r#"
///     query = pair *("&" pair)
///     pair  = key "=" value
///     key   = 1*ALPHA
///     value = *DIGIT
/// "#)?;
/// let frame = grammar.compile("query", ["pair", "key", "value"])?.parse("x=1&y=22")?;
/// assert_eq!(frame.get("key"), Some(&b"x"[..]));
/// let second = frame.find_all("pair").nth(1).unwrap();
/// assert_eq!((second.span(), second.get("value")), (4..8, Some(&b"22"[..])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Frame {
    bytes: Bytes,
    offset: u64,
    start: usize,
    marks: Box<[Mark]>,
    /// For each mark that opens, the index of the one that closes. Flat captures never need it.
    closings: OnceLock<Box<[u32]>>,
    names: SharedNames,
    /// If bytes were streamed, where each mark and the end lie when those count too.
    distances: Option<Box<[u64]>>,
}

impl Frame {
    #[inline]
    pub(super) fn new(
        bytes: Bytes,
        offset: u64,
        names: SharedNames,
        start: usize,
        marks: &[Mark],
    ) -> Self {
        let marks = if marks.is_empty() { Box::default() } else { marks.into() };
        Self { bytes, offset, start, marks, closings: OnceLock::new(), names, distances: None }
    }

    /// Notes the distance of each of its marks, and of its end, from the start of the frame.
    pub(super) fn with_distances(self, distances: &[u64], end: u64) -> Self {
        Self { distances: Some(distances.iter().copied().chain([end]).collect()), ..self }
    }

    /// Another parse of the same bytes.
    pub(super) fn with_marks(&self, marks: &[Mark]) -> Self {
        Self::new(self.bytes.clone(), self.offset, self.names.clone(), self.start, marks)
    }

    fn closings(&self) -> &[u32] {
        self.closings.get_or_init(|| {
            // While a mark is open, its place holds the one around it.
            let (mut closings, mut open) = (vec![0; self.marks.len()], 0);
            for (index, mark) in (0..).zip(&self.marks) {
                if mark.is_start() {
                    closings[index as usize] = std::mem::replace(&mut open, index);
                } else {
                    open = std::mem::replace(&mut closings[open as usize], index);
                }
            }
            closings.into()
        })
    }

    /// All bytes of the frame, but for those that were streamed.
    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// Where the frame begins in its stream.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The start rule.
    pub fn root(&self) -> Node<'_> {
        Node { frame: self, first: 0 }
    }

    /// The bytes of the first capture of `rule`.
    pub fn get(&self, rule: &str) -> Option<&[u8]> {
        self.root().get(rule)
    }

    /// The first capture of `rule`.
    pub fn find(&self, rule: &str) -> Option<Node<'_>> {
        self.root().find(rule)
    }

    /// Every capture of `rule`, in input order.
    pub fn find_all<'f>(&'f self, rule: &str) -> impl Iterator<Item = Node<'f>> {
        self.root().find_all(rule)
    }

    /// Reduces the tree to a value of your own, leaves first. `reduction` gets each node, with the
    /// values of its children. It does not recurse, so any depth is safe.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let grammar = Grammar::from_abnf(r#"
    ///     sum     = product *("+" product)
    ///     product = factor *("*" factor)
    ///     factor  = number / "(" sum ")"
    ///     number  = 1*9DIGIT
    /// "#)?;
    /// let frame = grammar.compile("sum", ["sum", "product", "number"])?.parse("2*(3+4)+1")?;
    /// let value = frame.reduce(|node, children: Vec<u64>| match node.rule() {
    ///     "sum" => Ok(children.iter().sum()),
    ///     "product" => Ok(children.iter().product()),
    ///     _ => node.text().parse(),
    /// })?;
    /// assert_eq!(value, 15);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The first that `reduction` gives.
    pub fn reduce<'f, T, E>(
        &'f self,
        mut reduction: impl FnMut(Node<'f>, Vec<T>) -> Result<T, E>,
    ) -> Result<T, E> {
        // The open nodes below the root, and where their children's values begin.
        let (mut open, mut values) = (Vec::<(usize, usize)>::new(), Vec::new());
        for (first, mark) in (1..).zip(&self.marks) {
            if mark.is_start() {
                open.push((first, values.len()));
            } else if let Some((first, own)) = open.pop() {
                let value = reduction(Node { frame: self, first }, values.split_off(own))?;
                values.push(value);
            }
        }
        reduction(self.root(), values)
    }
}

/// Frames are equal if their bytes and their trees are.
impl PartialEq for Frame {
    fn eq(&self, other: &Self) -> bool {
        fn shape(frame: &Frame) -> impl Iterator<Item = (usize, &str, Range<usize>)> {
            frame.root().walk().map(|(depth, node)| (depth, node.rule(), node.span()))
        }
        self.bytes == other.bytes && shape(self).eq(shape(other))
    }
}

impl Eq for Frame {}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

/// One captured rule in a [`Frame`].
#[derive(Clone, Copy)]
pub struct Node<'f> {
    frame: &'f Frame,
    /// The index of the mark after its opening one. The root has none.
    first: usize,
}

impl<'f> Node<'f> {
    #[inline]
    fn opening(self) -> Option<Mark> {
        Some(self.frame.marks[self.first.checked_sub(1)?])
    }

    /// The index of its closing mark, which for the root is past the last.
    #[inline]
    fn closing(self) -> usize {
        match self.frame.marks.get(self.first) {
            Some(next) if self.first > 0 && !next.is_start() => self.first,
            Some(_) if self.first > 0 => self.frame.closings()[self.first - 1] as usize,
            _ => self.frame.marks.len(),
        }
    }

    /// The rule's name, as its definition spells it.
    #[inline]
    pub fn rule(self) -> &'f str {
        let Names { starts, captures } = &**self.frame.names;
        self.opening().map_or_else(|| &starts[self.frame.start], |mark| &captures[mark.capture()])
    }

    /// Where it lies in [`Frame::bytes`].
    #[inline]
    pub fn span(self) -> Range<usize> {
        match self.opening() {
            Some(opening) => opening.offset()..self.frame.marks[self.closing()].offset(),
            None => 0..self.frame.bytes.len(),
        }
    }

    /// Where it lies in the stream, streamed bytes included.
    pub fn stream_span(self) -> Range<u64> {
        let span = match &self.frame.distances {
            Some(all) => self.first.checked_sub(1).map_or(0, |it| all[it])..all[self.closing()],
            None => self.span().start as u64..self.span().end as u64,
        };
        self.frame.offset + span.start..self.frame.offset + span.end
    }

    /// The bytes that it matched.
    pub fn bytes(self) -> &'f [u8] {
        &self.frame.bytes[self.span()]
    }

    /// Those bytes as text, with U+FFFD for what is not UTF-8.
    pub fn text(self) -> std::borrow::Cow<'f, str> {
        String::from_utf8_lossy(self.bytes())
    }

    /// The captures directly inside it.
    pub fn children(self) -> impl Iterator<Item = Node<'f>> {
        let opened_at = move |index: usize| {
            self.frame.marks.get(index)?.is_start().then_some(Node { first: index + 1, ..self })
        };
        std::iter::successors(opened_at(self.first), move |child| opened_at(child.closing() + 1))
    }

    /// This node and all inside it, in input order, each with its depth below this one.
    pub fn walk(self) -> impl Iterator<Item = (usize, Node<'f>)> {
        let (mut depth, marks) = (0, &self.frame.marks[self.first..self.closing()]);
        let inside = (self.first + 1..).zip(marks).filter_map(move |(first, mark)| {
            depth = if mark.is_start() { depth + 1 } else { depth - 1 };
            mark.is_start().then_some((depth, Node { first, ..self }))
        });
        std::iter::once((0, self)).chain(inside)
    }

    /// The bytes of the first capture of `rule` inside it.
    pub fn get(self, rule: &str) -> Option<&'f [u8]> {
        self.find(rule).map(Node::bytes)
    }

    /// The first capture of `rule` inside it, at any depth.
    pub fn find(self, rule: &str) -> Option<Node<'f>> {
        self.find_all(rule).next()
    }

    /// Every capture of `rule` inside it, at any depth, in input order.
    pub fn find_all(self, rule: &str) -> impl Iterator<Item = Node<'f>> {
        let inside = self.walk().skip(1).map(|(_, node)| node);
        inside.filter(move |node| node.rule().eq_ignore_ascii_case(rule))
    }
}

/// Prints `pair(key"x" value"1")`.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut previous = None;
        for (depth, node) in self.walk() {
            match previous.replace(depth) {
                None => {}
                Some(above) if above < depth => f.write_str("(")?,
                Some(below) => write!(f, "{} ", ")".repeat(below - depth))?,
            }
            f.write_str(node.rule())?;
            if node.children().next().is_none() {
                write!(f, "\"{}\"", node.bytes().escape_ascii())?;
            }
        }
        f.write_str(&")".repeat(previous.unwrap_or(0)))
    }
}

/// For typed messages, whose captures have no names.
#[cfg(feature = "tokio")]
impl Frame {
    pub(crate) fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// How many bytes each match of a streamed capture has given away. No such match holds another.
    pub(crate) fn streamed_lengths(&self, language: &super::Language) -> Vec<u64> {
        let vocabulary = &language.0.program.vocabulary;
        let spans = self.marks.iter().zip(self.distances.iter().flat_map(|all| all.windows(2)));
        spans
            .filter(|(mark, _)| mark.is_start() && vocabulary.is_streamed(mark.capture()))
            .map(|(_, span)| span[1] - span[0])
            .collect()
    }
}
