//! Header and trailer fields.

use std::fmt;

use bytes::Bytes;

use super::offsets::Offsets;
use crate::http::syntax::{self, Piece, Value};

/// The headers or the trailers of a message, in their order and with the case of their names.
/// Look-ups ignore case, and values are bytes without the white space around them.
///
/// Decoded fields are a view of the bytes that were read, until you change them. Names and values
/// are checked when the message is encoded.
///
/// ```
/// use wiregram::http::Fields;
///
/// let mut fields = Fields::from_iter([("Accept", "text/html"), ("Cookie", "a=1")]);
/// fields.append("accept", "*/*");
/// fields.remove("COOKIE");
/// assert_eq!(fields.get("ACCEPT"), Some(&b"text/html"[..]));
/// assert!(fields.iter().map(|field| field.name()).eq(["Accept", "accept"]));
/// ```
#[derive(Clone)]
pub struct Fields {
    lines: Lines,
    /// Where the first line begins, and then each line's colon and end.
    offsets: Offsets,
}

#[derive(Clone)]
enum Lines {
    Read(Bytes),
    Built(Vec<u8>),
}

/// Room for a few fields, so that building a small message allocates once.
const FIRST_CAPACITY: usize = 128;

impl Fields {
    /// No fields.
    #[inline]
    pub const fn new() -> Self {
        Self { lines: Lines::Built(Vec::new()), offsets: Offsets::EMPTY }
    }

    #[inline(always)]
    pub(in crate::http) fn read(frame: Bytes, offsets: Offsets) -> Self {
        Self { lines: Lines::Read(frame), offsets }
    }

    /// All bytes that the offsets count in. Those of a decoded head include its start line.
    #[inline]
    pub(in crate::http) fn frame(&self) -> &[u8] {
        match &self.lines {
            Lines::Read(bytes) => bytes,
            Lines::Built(bytes) => bytes,
        }
    }

    /// How many fields there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() / 2
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The fields, in order.
    #[inline]
    pub fn iter(&self) -> FieldIter<'_> {
        FieldIter { frame: self.frame(), offsets: &self.offsets, index: 0 }
    }

    /// The value of the first field with this name.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        self.get_all(name).next()
    }

    /// The value of each field with this name.
    #[inline]
    pub fn get_all<'f>(&'f self, name: &str) -> impl Iterator<Item = &'f [u8]> {
        self.iter().filter(move |field| field.is(name)).map(Field::value)
    }

    /// Adds a field after the others.
    pub fn append(&mut self, name: &str, value: impl AsRef<[u8]>) {
        self.push(name.as_bytes(), value.as_ref());
    }

    /// Removes the fields with this name, and adds one.
    pub fn set(&mut self, name: &str, value: impl AsRef<[u8]>) {
        self.remove(name);
        self.append(name, value);
    }

    /// Removes the fields with this name.
    pub fn remove(&mut self, name: &str) {
        if self.get(name).is_some() {
            self.retain(|field| !field.is(name));
        }
    }

    /// Keeps the fields for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Field<'_>) -> bool) {
        let mut kept = Self::new();
        for field in self.iter().filter(|&field| keep(field)) {
            kept.push(field.name, field.value());
        }
        *self = kept;
    }

    /// Removes what a proxy must not pass on: `Connection` and the fields that it names,
    /// `Keep-Alive`, `Proxy-Connection`, `TE` and `Upgrade`.
    ///
    /// `Host`, `Content-Length` and `Transfer-Encoding` stay even if `Connection` names them: a peer
    /// cannot change where the message goes or how it is framed. The encoder adapts the last two.
    pub fn remove_hop_by_hop(&mut self) {
        let always = ["connection", "keep-alive", "proxy-connection", "te", "upgrade"];
        let mut names = always.map(|name| name.as_bytes().to_vec()).to_vec();
        self.each_item(Value::Connection, Piece::ConnectionOption, |name| {
            names.push(name.to_ascii_lowercase());
        });
        names.sort_unstable();
        self.retain(|field| {
            field.is_structural() || names.binary_search(&field.name.to_ascii_lowercase()).is_err()
        });
    }

    /// Visits the items in all lines of a list field. Tells whether every line is well formed.
    pub(super) fn each_item<'f>(
        &'f self,
        list: Value,
        item: Piece,
        mut visit: impl FnMut(&'f [u8]),
    ) -> bool {
        let mut are_valid = true;
        for line in self.get_all(list.rule()) {
            match list.parse(line) {
                Some(parsed) => parsed.all(item).for_each(&mut visit),
                None => are_valid = false,
            }
        }
        are_valid
    }

    fn push(&mut self, name: &[u8], value: &[u8]) {
        let Lines::Built(lines) = &mut self.lines else {
            self.retain(|_| true);
            return self.push(name, value);
        };
        if lines.is_empty() {
            lines.reserve(FIRST_CAPACITY);
            self.offsets.push(0);
        }
        lines.extend_from_slice(name);
        self.offsets.push(lines.len());
        lines.push(b':');
        lines.extend_from_slice(value);
        lines.extend_from_slice(b"\r\n");
        self.offsets.push(lines.len());
    }
}

impl Default for Fields {
    fn default() -> Self {
        Self::new()
    }
}

/// The same names, in the same case and order, with the same values.
impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl Eq for Fields {}

impl fmt::Debug for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<N: AsRef<str>, V: AsRef<[u8]>> FromIterator<(N, V)> for Fields {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        let mut fields = Self::new();
        pairs.into_iter().for_each(|(name, value)| fields.append(name.as_ref(), value));
        fields
    }
}

impl<'f> IntoIterator for &'f Fields {
    type Item = Field<'f>;
    type IntoIter = FieldIter<'f>;

    #[inline]
    fn into_iter(self) -> FieldIter<'f> {
        self.iter()
    }
}

/// What [`Fields::iter`] gives.
#[derive(Clone)]
pub struct FieldIter<'f> {
    frame: &'f [u8],
    offsets: &'f Offsets,
    index: usize,
}

impl<'f> Iterator for FieldIter<'f> {
    type Item = Field<'f>;

    #[inline]
    fn next(&mut self) -> Option<Field<'f>> {
        let [start, colon, end] = self.offsets.three_from(self.index)?;
        self.index += 2;
        let (name, rest) = (&self.frame[start..colon], &self.frame[colon + 1..end]);
        Some(Field { name, rest, offset: start })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = (self.offsets.len() - self.index) / 2;
        (left, Some(left))
    }
}

impl ExactSizeIterator for FieldIter<'_> {}

impl fmt::Debug for FieldIter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// One name and its value.
#[derive(Clone, Copy)]
pub struct Field<'f> {
    name: &'f [u8],
    /// From the colon to the next line.
    pub(in crate::http) rest: &'f [u8],
    /// Of the line, in its frame.
    pub(in crate::http) offset: usize,
}

impl<'f> Field<'f> {
    pub(in crate::http) fn new(name: &'f [u8], rest: &'f [u8], offset: usize) -> Self {
        Self { name, rest, offset }
    }

    /// The name, in the case that it was written in.
    #[inline]
    pub fn name(self) -> &'f str {
        syntax::text(self.name)
    }

    /// The name, without the cost of making a `str` of it.
    #[inline]
    pub fn name_bytes(self) -> &'f [u8] {
        self.name
    }

    /// The value, without the white space around it.
    #[inline]
    pub fn value(self) -> &'f [u8] {
        trim(self.rest)
    }

    /// Whether it has this name, in any case.
    #[inline]
    pub fn is(self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.as_bytes())
    }

    /// Whether it frames or routes the message.
    pub(in crate::http) fn is_structural(self) -> bool {
        ["Content-Length", "Transfer-Encoding", "Host"].iter().any(|name| self.is(name))
    }
}

impl PartialEq for Field<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.value()) == (other.name, other.value())
    }
}

impl Eq for Field<'_> {}

/// Leaves out credentials and cookies.
impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let secrets = ["Authorization", "Proxy-Authorization", "Cookie", "Set-Cookie"];
        let is_secret = secrets.iter().any(|name| self.is(name));
        let value = if is_secret { b"<hidden>" } else { self.value() };
        write!(f, "\"{}: {}\"", self.name.escape_ascii(), value.escape_ascii())
    }
}

#[inline]
pub(in crate::http) fn without_line_end(line: &[u8]) -> &[u8] {
    match line {
        [text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text => text,
    }
}

/// Drops one line end only: any other was put there by a user, and the encoder has to see it.
#[inline]
pub(in crate::http) fn trim(line: &[u8]) -> &[u8] {
    let mut value = without_line_end(line);
    while let [b' ' | b'\t', rest @ ..] = value {
        value = rest;
    }
    while let [rest @ .., b' ' | b'\t'] = value {
        value = rest;
    }
    value
}
