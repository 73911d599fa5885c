//! Words, strings and lists. All text that a caller supplies is checked here.

use std::fmt::{Display, Write};
use std::sync::LazyLock;

use bytes::BytesMut;

use crate::ByteSet;
use crate::imap::dialect::PartRule;

pub(super) const NUL_IN_STRING: &str = "only binary content can hold NUL";

/// A longer string is a literal, which does not count towards a peer's longest line.
const LONGEST_QUOTED: usize = 1024;
/// From RFC 7888.
const LONGEST_SMALL_LITERAL: u64 = 4096;

/// Which literals a client may send without waiting for a `+`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LiteralMode {
    /// None, which works with every server.
    #[default]
    Synchronizing,
    /// Those of up to 4096 bytes: `LITERAL-`, and every IMAP4rev2 server.
    Minus,
    /// All: `LITERAL+`.
    Plus,
}

/// Why a message cannot be written on at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    Permission,
    Data { left: u64, binary: bool },
}

/// The bytes that can stand in a place without quoting, as the grammar has them.
pub(super) struct Safe {
    pub(super) atom: ByteSet,
    pub(super) tag: ByteSet,
    pub(super) word: ByteSet,
    pub(super) text: ByteSet,
}

pub(super) static SAFE: LazyLock<Safe> = LazyLock::new(|| {
    let bytes = |rule: PartRule| (0..=u8::MAX).filter(|&byte| rule.matches(&[byte])).collect();
    Safe {
        atom: bytes(PartRule::SafeAtom),
        tag: bytes(PartRule::SafeTag),
        word: bytes(PartRule::SafeWord),
        text: bytes(PartRule::SafeText),
    }
});

/// Whether there are bytes, and all are in the set.
pub(super) fn is_run_of(set: ByteSet, bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|&byte| set.contains(byte))
}

/// Writes on after a fault, which [`finish`](Self::finish) reports.
pub(in crate::imap) struct Writer<'b> {
    out: &'b mut BytesMut,
    /// `None` for a server, whose literals never wait.
    mode: Option<LiteralMode>,
    waits: Vec<(usize, Wait)>,
    fault: Option<&'static str>,
    has_generic: bool,
}

impl<'b> Writer<'b> {
    pub(super) fn new(out: &'b mut BytesMut, mode: Option<LiteralMode>) -> Self {
        Self { out, mode, waits: Vec::new(), fault: None, has_generic: false }
    }

    /// The offsets in the buffer at which the message has to wait, or its first fault.
    /// `survives` is asked only about a message with generic values.
    pub(super) fn finish(
        self,
        survives: impl FnOnce() -> bool,
    ) -> Result<Vec<(usize, Wait)>, &'static str> {
        match self.fault {
            Some(fault) => Err(fault),
            None if self.has_generic && !survives() => {
                Err("a generic name or value would not be read back as it is")
            }
            None => Ok(self.waits),
        }
    }

    /// Notes that what comes next has no type to vouch for how it is read.
    pub(super) fn generic(&mut self) -> &mut Self {
        self.has_generic = true;
        self
    }

    pub(super) fn require(&mut self, holds: bool, fault: &'static str) -> &mut Self {
        if !holds {
            self.fault.get_or_insert(fault);
        }
        self
    }

    /// For our own keywords and punctuation, and for text that has been checked.
    pub(super) fn raw(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.out.extend_from_slice(bytes.as_ref());
        self
    }

    pub(super) fn raw_if(&mut self, wanted: bool, text: &str) -> &mut Self {
        if wanted { self.raw(text) } else { self }
    }

    pub(super) fn keyword(&mut self, keyword: Option<&str>) -> &mut Self {
        self.raw(keyword.unwrap_or_default())
    }

    pub(super) fn sp(&mut self) -> &mut Self {
        self.raw(" ")
    }

    pub(super) fn display(&mut self, value: impl Display) -> &mut Self {
        let written = write!(self.out, "{value}");
        self.require(written.is_ok(), "the buffer is full")
    }

    pub(super) fn nz_number(&mut self, number: impl Into<u64>) -> &mut Self {
        let number = number.into();
        self.require(number > 0, "this number cannot be 0").number64(number)
    }

    pub(super) fn number32(&mut self, number: u64) -> &mut Self {
        self.require(u32::try_from(number).is_ok(), "a number has over 32 bits").display(number)
    }

    pub(super) fn number64(&mut self, number: u64) -> &mut Self {
        self.require(i64::try_from(number).is_ok(), "a number has over 63 bits").display(number)
    }

    pub(super) fn tag(&mut self, tag: &[u8]) -> &mut Self {
        self.require(is_run_of(SAFE.tag, tag), "this is not a valid tag").raw(tag)
    }

    pub(super) fn atom(&mut self, atom: &[u8]) -> &mut Self {
        self.require(is_run_of(SAFE.atom, atom), "this name is not an atom").raw(atom)
    }

    pub(super) fn astring(&mut self, text: &[u8]) -> &mut Self {
        let is_atom = is_run_of(SAFE.atom, text) && !text.eq_ignore_ascii_case(b"NIL");
        if is_atom && text.len() <= LONGEST_QUOTED { self.raw(text) } else { self.string(text) }
    }

    pub(super) fn nstring(&mut self, text: Option<&[u8]>) -> &mut Self {
        match text {
            Some(text) => self.string(text),
            None => self.raw("NIL"),
        }
    }

    pub(super) fn string(&mut self, text: &[u8]) -> &mut Self {
        if text.is_empty() || text.len() <= LONGEST_QUOTED && is_run_of(SAFE.text, text) {
            return self.quoted(text);
        }
        self.literal(text, false)
    }

    /// Whether `text` is UTF-8 that can stand in a line.
    pub(super) fn is_line_text(text: &[u8]) -> bool {
        let safe = SAFE.text;
        text.iter().all(|&byte| !byte.is_ascii() || safe.contains(byte))
            && str::from_utf8(text).is_ok()
    }

    /// For text that [`is_line_text`](Self::is_line_text).
    pub(super) fn quoted(&mut self, text: &[u8]) -> &mut Self {
        self.raw("\"");
        for run in text.chunk_by(|_, next| !matches!(next, b'"' | b'\\')) {
            self.raw_if(matches!(run[0], b'"' | b'\\'), "\\").raw(run);
        }
        self.raw("\"")
    }

    pub(super) fn literal(&mut self, bytes: &[u8], binary: bool) -> &mut Self {
        self.require(binary || !bytes.contains(&0), NUL_IN_STRING);
        self.announce(bytes.len() as u64, binary).raw(bytes)
    }

    pub(super) fn streamed_literal(&mut self, length: u64, binary: bool) -> &mut Self {
        self.announce(length, binary);
        if length > 0 {
            self.waits.push((self.out.len(), Wait::Data { left: length, binary }));
        }
        self
    }

    fn announce(&mut self, length: u64, binary: bool) -> &mut Self {
        let has_plus = match self.mode {
            Some(LiteralMode::Plus) => true,
            Some(LiteralMode::Minus) => length <= LONGEST_SMALL_LITERAL,
            Some(LiteralMode::Synchronizing) | None => false,
        };
        self.raw_if(binary, "~").raw("{").number64(length).raw_if(has_plus, "+").raw("}\r\n");
        if self.mode.is_some() && !has_plus {
            self.waits.push((self.out.len(), Wait::Permission));
        }
        self
    }

    pub(super) fn joined<T>(
        &mut self,
        separator: &str,
        items: &[T],
        mut write: impl for<'w> FnMut(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            write(self.raw_if(index > 0, separator), item);
        }
        self
    }

    /// Each item with a space before it.
    pub(super) fn each<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> FnMut(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        self.raw_if(!items.is_empty(), " ").joined(" ", items, write)
    }

    pub(super) fn list<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> FnMut(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        self.raw("(").joined(" ", items, write).raw(")")
    }

    /// A space and a list, unless it would be empty.
    pub(super) fn optional_list<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> FnMut(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        if items.is_empty() { self } else { self.sp().list(items, write) }
    }

    /// A list, or `NIL` if it would be empty.
    pub(super) fn list_or_nil<T>(
        &mut self,
        separator: &str,
        items: &[T],
        write: impl for<'w> FnMut(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        if items.is_empty() {
            return self.raw("NIL");
        }
        self.raw("(").joined(separator, items, write).raw(")")
    }

    pub(super) fn nonempty<T>(&mut self, items: &[T]) -> &mut Self {
        self.require(!items.is_empty(), "this list cannot be empty")
    }
}
