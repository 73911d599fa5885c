//! How long a line and its sections may be.

use super::syntax::Field;
use crate::{Error, Mark, Profile};

/// Below this, the second byte of a line could not yet tell whether it has tags.
const SMALLEST: usize = 2;
/// Within what the engine's default limits let through, so that only ours are ever met.
const LARGEST: usize = 8 << 20;
const ERR_INPUTTOOLONG: u16 = 417;

/// Limits on one line, for decoding and encoding. Each is kept between 2 bytes and 8 MiB.
///
/// A line that passes one is refused at the first byte too many, however the input is split. The
/// refusal suggests the numeric 417 as its [`status`](Error::status).
///
/// ```
/// use wiregram::irc::{Codec, Limits};
///
/// // A server that forgives odd syntax, but holds clients to the lengths that they may send.
/// let codec = Codec::new().with_limits(Limits::default().max_tags(4096).max_untagged(512));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    line: u32,
    tags: Option<u32>,
    untagged: Option<u32>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { line: 16 << 10, tags: None, untagged: None }
    }
}

fn clamp(bytes: usize) -> u32 {
    bytes.clamp(SMALLEST, LARGEST) as u32
}

impl Limits {
    /// The bytes in a line, with its tags and its end; 16 KiB by default. No more than that is left in
    /// the read buffer. A line of nothing but one-byte parameters takes up to 16 times its length more
    /// while it is parsed, and 4 times as a message.
    #[must_use]
    pub fn max_line(mut self, bytes: usize) -> Self {
        self.line = clamp(bytes);
        self
    }

    /// The bytes of the tags, with the `@` and one space. By default 8191 in the strict profile, while
    /// in the lenient one only [`max_line`](Self::max_line) applies.
    #[must_use]
    pub fn max_tags(mut self, bytes: usize) -> Self {
        self.tags = Some(clamp(bytes));
        self
    }

    /// The bytes of all that follows the tags, with the line's end. By default 512 in the strict
    /// profile, while in the lenient one only [`max_line`](Self::max_line) applies.
    #[must_use]
    pub fn max_untagged(mut self, bytes: usize) -> Self {
        self.untagged = Some(clamp(bytes));
        self
    }

    #[inline]
    pub(super) fn under(self, profile: Profile) -> Lengths {
        let line = self.line;
        let (tags, untagged) = if profile == Profile::Lenient { (line, line) } else { (8191, 512) };
        let (tags, untagged) = (self.tags.unwrap_or(tags), self.untagged.unwrap_or(untagged));
        Lengths { line, tags, untagged, least: line.min(tags).min(untagged) }
    }
}

/// [`Limits`] with a profile's defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lengths {
    pub(super) line: u32,
    tags: u32,
    untagged: u32,
    least: u32,
}

impl Lengths {
    /// Checks the first `len` bytes of a line, which have these marks. A refusal's offset counts from
    /// the start of the line.
    #[inline]
    pub(super) fn check_marked(&self, marks: &[Mark], len: usize) -> Result<(), Error> {
        if len <= self.least as usize {
            return Ok(());
        }
        let tags = match marks {
            [start, rest @ ..] if start.capture() == Field::Tags as usize => {
                rest.first().map_or(len, |end| end.offset() + " ".len())
            }
            _ => 0,
        };
        self.check(tags, len)
    }

    /// The same, when `tags` of those bytes are the tags.
    pub(super) fn check(&self, tags: usize, len: usize) -> Result<(), Error> {
        let sections = [
            ("max_line", "the line is", 0..len, self.line),
            ("max_tags", "the tags are", 0..tags, self.tags),
            ("max_untagged", "the line without its tags is", tags..len, self.untagged),
        ];
        let first_passed = sections
            .into_iter()
            .filter(|(_, _, section, limit)| section.len() > *limit as usize)
            .map(|(name, what, section, limit)| (section.start + limit as usize, name, what, limit))
            .min_by_key(|&(offset, ..)| offset);
        let Some((offset, name, what, limit)) = first_passed else { return Ok(()) };
        let message = format!("{what} longer than {limit} bytes");
        Err(Error::limit(name, offset as u64, message).with_status(ERR_INPUTTOOLONG))
    }
}
