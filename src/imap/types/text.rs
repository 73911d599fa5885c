//! Strings of bytes.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

/// The content of an atom, a quoted string or a literal. It borrows from the frame unless it had
/// escapes.
///
/// ```
/// use wiregram::imap::Text;
///
/// let subject = Text::from("Picnic");
/// assert_eq!(subject, "Picnic");
/// assert_eq!(subject.len(), 6);
/// assert_eq!(format!("{:?}", Text::from(b"caf\xE9")), r#""caf\xe9""#);
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text<'a>(Cow<'a, [u8]>);

impl<'a> Text<'a> {
    /// The text, if it is UTF-8.
    pub fn to_str(&self) -> Option<&str> {
        str::from_utf8(self).ok()
    }

    /// A copy that outlives the frame.
    pub fn into_owned(self) -> Text<'static> {
        Text(Cow::Owned(self.0.into_owned()))
    }

    /// The bytes, still borrowed if they were.
    pub fn into_cow(self) -> Cow<'a, [u8]> {
        self.0
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Text<'_> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Text<'a> {
    #[inline]
    fn from(bytes: &'a T) -> Self {
        Self(Cow::Borrowed(bytes.as_ref()))
    }
}

impl From<Vec<u8>> for Text<'_> {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Cow::Owned(bytes))
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        **self == *other.as_bytes()
    }
}

/// Bytes that are not UTF-8 print as U+FFFD.
impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(self))
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_str() {
            Some(text) => text.fmt(f),
            None => write!(f, "\"{}\"", self.escape_ascii()),
        }
    }
}

/// A password or SASL data, which `Debug` does not show.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Secret<'a>(Text<'a>);

impl<'a> Secret<'a> {
    /// Wraps these bytes.
    pub fn new(bytes: impl Into<Text<'a>>) -> Self {
        Self(bytes.into())
    }

    /// The bytes.
    pub fn expose(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Secret<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// A mail or a part of one, in APPEND or in a FETCH response.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content<'a> {
    /// A string, which cannot be encoded if it holds NUL.
    Plain(Text<'a>),
    /// A `literal8` of RFC 3516, which can hold any bytes.
    Binary(Text<'a>),
    /// A literal whose bytes go as [`LiteralData`](crate::imap::LiteralData) items: before the
    /// message when decoding, after it when encoding.
    Streamed {
        /// How many bytes it has.
        length: u64,
        /// Whether it is a `literal8`.
        binary: bool,
    },
}

impl Content<'_> {
    /// The bytes, unless they are streamed.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Plain(text) | Self::Binary(text) => Some(text),
            Self::Streamed { .. } => None,
        }
    }
}
