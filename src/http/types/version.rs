//! The version in a start line.

use std::fmt;

/// A version of HTTP/1. It prints as `1.1`.
///
/// A later minor version is decoded and treated as 1.1, and is encoded as 1.1. Any other major
/// version is refused with the status 505.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    pub(in crate::http) minor: u8,
}

impl Version {
    /// HTTP/1.0.
    pub const HTTP_10: Self = Self { minor: 0 };
    /// HTTP/1.1.
    pub const HTTP_11: Self = Self { minor: 1 };

    /// The bytes in an `HTTP-version`.
    pub(super) const LEN: usize = 8;

    /// Reads the `HTTP-version` that `text` begins with, if it is one of HTTP/1.
    #[inline]
    pub(in crate::http) fn read(text: &[u8]) -> Option<Self> {
        let [.., major, _, minor] = *text.first_chunk::<{ Self::LEN }>()?;
        (major == b'1').then_some(Self { minor: minor & 0xF })
    }

    pub(in crate::http) fn on_the_wire(self) -> &'static [u8; Self::LEN] {
        if self == Self::HTTP_10 { b"HTTP/1.0" } else { b"HTTP/1.1" }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1.{}", self.minor)
    }
}
