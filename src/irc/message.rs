//! One line, and views of its fields.

use std::borrow::Cow;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::str::FromStr;

use bytes::Bytes;

use super::index::Index;
use super::source::Source;
use super::syntax::{self, Start};
use super::tags::Tags;
use crate::{Error, Profile};

/// A valid IRC message: the bytes of its line, and where the fields lie in them.
///
/// ```
/// use wiregram::irc::Message;
///
/// let message = Message::parse(r"@id=7;note=a\sb :ann!a@example.org PRIVMSG #rust :hi there")?;
/// assert!(message.is("privmsg"));
/// assert_eq!(message.tag("note").unwrap(), &b"a b"[..]);
/// assert_eq!(message.source().unwrap().nick().unwrap(), b"ann");
/// assert_eq!(message.param(0).unwrap(), b"#rust");
/// assert_eq!(message.param_text(1).unwrap(), "hi there");
/// # Ok::<(), wiregram::Error>(())
/// ```
///
/// A decoded message shares the read buffer's memory, and so do its clones. To keep one for long
/// without the rest of that buffer, [`parse`](Self::parse) its [bytes](Self::bytes) again.
///
/// Messages are equal if their fields are, whatever spaces, colons and escapes they were written with.
#[derive(Clone)]
pub struct Message {
    line: Bytes,
    index: Index,
}

impl Message {
    #[inline]
    pub(super) fn indexed(line: Bytes, index: Index) -> Self {
        Self { line, index }
    }

    pub(super) fn from_line(line: Vec<u8>) -> Result<Self, Error> {
        let matched = syntax::lines(Profile::Lenient).scan_exact(Start::Message as usize, &line)?;
        Ok(Self { index: Index::new(matched.marks(), line.len()), line: line.into() })
    }

    /// Copies and parses one line, in the lenient profile. Its line end may be left out.
    ///
    /// # Errors
    /// If it is not exactly one message, or is longer than 16 MiB.
    pub fn parse(line: impl AsRef<[u8]>) -> Result<Self, Error> {
        let line = line.as_ref();
        // Half a line end is not made whole.
        let end: &[u8] = if matches!(line, [.., b'\r' | b'\n']) { b"" } else { b"\r\n" };
        Self::from_line([line, end].concat())
    }

    /// The line as it arrived or was built, with its end.
    #[inline]
    pub fn bytes(&self) -> &Bytes {
        &self.line
    }

    #[inline]
    fn field(&self, field: usize) -> &[u8] {
        &self.line[self.index.span(field)]
    }

    /// The tags, in the order written, each key with its unescaped value. They are parsed now.
    #[inline]
    pub fn tags(&self) -> Tags<'_> {
        Tags::new(self.raw_tags())
    }

    /// The unescaped value of the last tag with this key. It is empty if the tag has none.
    pub fn tag(&self, key: impl AsRef<[u8]>) -> Option<Cow<'_, [u8]>> {
        self.tags().last_value_of(key.as_ref())
    }

    /// All between the `@` and the space, as written.
    #[inline]
    pub fn raw_tags(&self) -> Option<&[u8]> {
        self.index.tags().map(|field| self.field(field))
    }

    /// Who sent it, split into nick, user and host. It is parsed now.
    #[inline]
    pub fn source(&self) -> Option<Source<'_>> {
        self.raw_source().map(Source::new)
    }

    /// Who sent it, as written, without the colon.
    #[inline]
    pub fn raw_source(&self) -> Option<&[u8]> {
        self.index.source().map(|field| self.field(field))
    }

    /// The command in the case that it was written in, or the three digits of a numeric.
    #[inline]
    pub fn command(&self) -> &str {
        str::from_utf8(self.field(self.index.command())).unwrap_or_default()
    }

    /// Whether this is the command, in any case.
    #[inline]
    pub fn is(&self, command: &str) -> bool {
        self.field(self.index.command()).eq_ignore_ascii_case(command.as_bytes())
    }

    /// The number of a numeric reply.
    #[inline]
    pub fn numeric(&self) -> Option<u16> {
        self.command().parse().ok()
    }

    /// The parameters. The last one is without its colon.
    #[inline]
    pub fn params(&self) -> Params<'_> {
        Params { message: self, fields: self.index.params() }
    }

    /// One parameter, counted from 0.
    #[inline]
    pub fn param(&self, position: usize) -> Option<&[u8]> {
        self.params().nth(position)
    }

    /// The same as text, with U+FFFD for what is not UTF-8.
    pub fn param_text(&self, position: usize) -> Option<Cow<'_, str>> {
        self.param(position).map(String::from_utf8_lossy)
    }

    /// Whether the last parameter is in the form that can hold spaces. That has no meaning, but the
    /// encoder keeps it, since some clients look for the colon.
    #[inline]
    pub fn has_trailing(&self) -> bool {
        self.index.has_trailing()
    }
}

impl FromStr for Message {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self, Error> {
        Self::parse(line)
    }
}

impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        self.command() == other.command()
            && self.raw_source() == other.raw_source()
            && self.params().eq(other.params())
            && self.tags().eq(other.tags())
    }
}

impl Eq for Message {}

/// Prints the line without its end, with U+FFFD for what is not UTF-8.
impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = self.index.span(self.index.params().end - 1).end;
        f.pad(&String::from_utf8_lossy(&self.line[..end]))
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Message").field(&self.line).finish()
    }
}

/// The parameters of a [`Message`].
#[derive(Clone, Debug)]
pub struct Params<'m> {
    message: &'m Message,
    fields: Range<usize>,
}

impl<'m> Iterator for Params<'m> {
    type Item = &'m [u8];

    #[inline]
    fn next(&mut self) -> Option<&'m [u8]> {
        self.fields.next().map(|field| self.message.field(field))
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<&'m [u8]> {
        self.fields.nth(skipped).map(|field| self.message.field(field))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.fields.size_hint()
    }
}

impl DoubleEndedIterator for Params<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.fields.next_back().map(|field| self.message.field(field))
    }
}

impl ExactSizeIterator for Params<'_> {}

impl FusedIterator for Params<'_> {}
