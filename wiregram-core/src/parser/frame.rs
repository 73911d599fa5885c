//! A parsed frame: its bytes, and a tree of spans.
//!
//! The tree is one vector in preorder, so nothing recurses over it, however deep it is.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;

use crate::compile::Mark;

#[derive(Debug)]
pub(super) struct Names {
    pub(super) starts: Vec<Arc<str>>,
    pub(super) captures: Vec<Arc<str>>,
}

/// The outer count is one thread's own, so that threads do not contend for the inner one.
pub(super) type SharedNames = Arc<Arc<Names>>;

#[derive(Clone, Copy)]
struct Entry {
    /// The index of a capture, or in the root, of a start rule.
    rule: u32,
    start: u32,
    end: u32,
    /// The index after the entry's last descendant.
    after: u32,
}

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
    entries: Vec<Entry>,
    names: SharedNames,
    /// If bytes were streamed, where each entry lies when those count too.
    distances: Option<Box<[Range<u64>]>>,
}

impl Frame {
    pub(super) fn new(
        bytes: Bytes,
        offset: u64,
        names: SharedNames,
        start: usize,
        marks: &[Mark],
    ) -> Self {
        let count = 1 + marks.len() / 2;
        let mut entries = Vec::with_capacity(count);
        entries.push(Entry {
            rule: start as u32,
            start: 0,
            end: bytes.len() as u32,
            after: count as u32,
        });
        // While an entry is open, its `after` holds the one around it.
        let mut open = 0;
        for mark in marks {
            let (at, next) = (mark.offset() as u32, entries.len());
            if mark.is_start() {
                entries.push(Entry {
                    rule: mark.capture() as u32,
                    start: at,
                    end: at,
                    after: open as u32,
                });
                open = next;
            } else {
                entries[open].end = at;
                open = std::mem::replace(&mut entries[open].after, next as u32) as usize;
            }
        }
        Self { bytes, offset, entries, names, distances: None }
    }

    /// Notes the distance of each of its marks, and of its end, from the start of the frame.
    pub(super) fn with_distances(self, marks: &[Mark], distances: &[u64], end: u64) -> Self {
        let (mut spans, mut open) = (Vec::from([0..end; 1]), Vec::new());
        for (mark, &distance) in marks.iter().zip(distances) {
            if mark.is_start() {
                open.push(spans.len());
                spans.push(distance..distance);
            } else if let Some(index) = open.pop() {
                spans[index].end = distance;
            }
        }
        Self { distances: Some(spans.into()), ..self }
    }

    /// Another parse of the same bytes.
    pub(super) fn with_marks(&self, marks: &[Mark]) -> Self {
        Self::new(
            self.bytes.clone(),
            self.offset,
            self.names.clone(),
            self.entries[0].rule as usize,
            marks,
        )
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
        Node { frame: self, index: 0 }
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
        for next in 1..=self.entries.len() {
            while let Some((index, first)) =
                open.pop_if(|(index, _)| self.entries[*index].after as usize == next)
            {
                let value = reduction(Node { frame: self, index }, values.split_off(first))?;
                values.push(value);
            }
            open.push((next, values.len()));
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
    index: usize,
}

impl<'f> Node<'f> {
    fn entry(self) -> Entry {
        self.frame.entries[self.index]
    }

    fn after(self) -> usize {
        self.entry().after as usize
    }

    /// The rule's name, as its definition spells it.
    pub fn rule(self) -> &'f str {
        let names =
            if self.index == 0 { &self.frame.names.starts } else { &self.frame.names.captures };
        &names[self.entry().rule as usize]
    }

    /// Where it lies in [`Frame::bytes`].
    pub fn span(self) -> Range<usize> {
        self.entry().start as usize..self.entry().end as usize
    }

    /// Where it lies in the stream, streamed bytes included.
    pub fn stream_span(self) -> Range<u64> {
        let Entry { start, end, .. } = self.entry();
        let span = self
            .frame
            .distances
            .as_ref()
            .map_or(start.into()..end.into(), |all| all[self.index].clone());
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
        let within = move |index| (index < self.after()).then_some(Node { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.after()))
    }

    /// This node and all inside it, in input order, each with its depth below this one.
    pub fn walk(self) -> impl Iterator<Item = (usize, Node<'f>)> {
        let mut open: Vec<usize> = Vec::new();
        (self.index..self.after()).map(move |index| {
            while open.pop_if(|after| *after == index).is_some() {}
            let node = Node { index, ..self };
            open.push(node.after());
            (open.len() - 1, node)
        })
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
        let inside = (self.index + 1..self.after()).map(move |index| Node { index, ..self });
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
    pub(crate) fn marks(&self) -> Vec<Mark> {
        let (mut marks, mut open) =
            (Vec::with_capacity(2 * self.entries.len()), Vec::<&Entry>::new());
        for index in 1..=self.entries.len() {
            while let Some(ended) = open.pop_if(|entry| entry.after as usize == index) {
                marks.push(Mark::new(crate::compile::Tag::close(ended.rule), ended.end));
            }
            open.extend(self.entries.get(index));
            marks.extend(
                self.entries
                    .get(index)
                    .map(|entry| Mark::new(crate::compile::Tag::open(entry.rule), entry.start)),
            );
        }
        marks
    }

    /// How many bytes each match of a streamed capture has given away.
    pub(crate) fn streamed_lengths(&self, language: &super::Language) -> Vec<u64> {
        let vocabulary = &language.0.program.vocabulary;
        let spans = self.entries.iter().zip(self.distances.iter().flatten()).skip(1);
        spans
            .filter(|(entry, _)| vocabulary.is_streamed(entry.rule as usize))
            .map(|(_, span)| span.end - span.start)
            .collect()
    }
}
