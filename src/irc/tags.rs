//! Message tags and their escapes.

use std::borrow::Cow;
use std::iter::FusedIterator;
use std::ops::Range;

use super::syntax::{Part, Piece};
use crate::{Mark, Match};

/// Each byte that a value cannot hold, and what follows the backslash in its place.
const ESCAPES: [(u8, u8); 5] =
    [(b';', b':'), (b' ', b's'), (b'\\', b'\\'), (b'\r', b'r'), (b'\n', b'n')];

/// The tags of a [`Message`](super::Message), as keys and unescaped values.
///
/// A missing value is an empty one, and only a value with an escape is copied. A key may come twice;
/// the last then counts. A tag with no key is passed over.
///
/// ```
/// let message = wiregram::irc::Message::parse(r"@bot;+reply=a\:b TAGMSG #rust")?;
/// let tags: Vec<_> = message.tags().collect();
/// assert_eq!(tags, [(&b"bot"[..], b"".into()), (b"+reply", b"a;b".into())]);
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Debug)]
pub struct Tags<'m> {
    bytes: &'m [u8],
    parts: Option<Match>,
    next_mark: usize,
}

/// A value as written.
struct Escaped {
    span: Range<usize>,
    /// Which marks are those of its escaping backslashes.
    backslashes: Range<usize>,
}

impl<'m> Tags<'m> {
    #[inline]
    pub(super) fn new(bytes: Option<&'m [u8]>) -> Self {
        let parts = bytes.and_then(|bytes| Piece::Tags.split(bytes));
        Self { bytes: bytes.unwrap_or_default(), parts, next_mark: 0 }
    }

    pub(super) fn last_value_of(mut self, wanted: &[u8]) -> Option<Cow<'m, [u8]>> {
        let tags = std::iter::from_fn(|| self.next_escaped());
        let (_, value) = tags.filter(|(key, _)| *key == wanted).last()?;
        Some(self.value(value))
    }

    #[inline]
    fn next_escaped(&mut self) -> Option<(&'m [u8], Escaped)> {
        let marks = self.parts.as_ref()?.marks();
        loop {
            let [start, end, rest @ ..] = &marks[self.next_mark..] else { return None };
            let key = &self.bytes[start.offset()..end.offset()];
            self.next_mark += 2;
            let mut value = Escaped { span: 0..0, backslashes: 0..0 };
            if let Some((start, inside)) = rest.split_first().filter(|(start, _)| is_value(start)) {
                let (first, count) = (self.next_mark + 1, inside.iter().position(is_value)?);
                let span = start.offset()..inside[count].offset();
                value = Escaped { span, backslashes: first..first + count };
                self.next_mark = first + count + 1;
            }
            if !key.is_empty() {
                return Some((key, value));
            }
        }
    }

    #[inline]
    fn value(&self, Escaped { span, backslashes }: Escaped) -> Cow<'m, [u8]> {
        match &self.parts {
            Some(parts) if !backslashes.is_empty() => {
                unescape(&self.bytes[..span.end], span.start, &parts.marks()[backslashes]).into()
            }
            _ => self.bytes[span].into(),
        }
    }
}

impl<'m> Iterator for Tags<'m> {
    type Item = (&'m [u8], Cow<'m, [u8]>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        // Most tags have a key, and a value with no escape.
        if let [key, key_end, value, value_end, ..] = self.parts.as_ref()?.marks()[self.next_mark..]
            && is_value(&value_end)
            && key.offset() < key_end.offset()
        {
            self.next_mark += 4;
            let between = |start: Mark, end: Mark| &self.bytes[start.offset()..end.offset()];
            return Some((between(key, key_end), between(value, value_end).into()));
        }
        self.next_escaped().map(|(key, value)| (key, self.value(value)))
    }
}

impl FusedIterator for Tags<'_> {}

#[inline]
fn is_value(mark: &Mark) -> bool {
    mark.capture() == Part::Value as usize
}

/// The value that runs from `from` to the end of `bytes`.
fn unescape(bytes: &[u8], mut from: usize, backslashes: &[Mark]) -> Vec<u8> {
    let mut value = Vec::with_capacity(bytes.len() - from);
    for at in backslashes.iter().step_by(2).map(|start| start.offset()) {
        value.extend_from_slice(&bytes[from..at]);
        // An unknown escape stands for its second byte, and a final backslash for nothing.
        value.extend(bytes.get(at + 1).map(|&code| {
            ESCAPES.iter().find(|escape| escape.1 == code).map_or(code, |escape| escape.0)
        }));
        from = bytes.len().min(at + 2);
    }
    value.extend_from_slice(&bytes[from..]);
    value
}

pub(super) fn escape(value: &[u8], out: &mut Vec<u8>) {
    for &byte in value {
        match ESCAPES.iter().find(|escape| escape.0 == byte) {
            Some(&(_, code)) => out.extend([b'\\', code]),
            None => out.push(byte),
        }
    }
}
