//! What requests and responses have in common.

use bytes::Bytes;

use crate::http::syntax::{self, Piece, Value};
use crate::http::{Fields, Version};

#[derive(Clone)]
pub(in crate::http) struct Message {
    pub(in crate::http) headers: Fields,
    pub(in crate::http) body: Bytes,
    pub(in crate::http) trailers: Option<Box<Fields>>,
    /// The method and the target, or nothing and the reason. Until they are set, or the headers are
    /// changed, they lie in the frame of the headers.
    words: Option<Box<[Box<[u8]>; 2]>>,
    /// Where the first word begins in that frame, and where the second begins and ends. One byte
    /// parts them.
    cuts: [u32; 3],
    /// Of a response.
    pub(in crate::http) status: u16,
    pub(in crate::http) version: Version,
    pub(in crate::http) ends_at_close: bool,
}

impl Message {
    #[inline(always)]
    pub(in crate::http) fn new(
        headers: Fields,
        cuts: [usize; 3],
        status: u16,
        version: Version,
    ) -> Self {
        Self {
            headers,
            body: Bytes::new(),
            trailers: None,
            words: None,
            cuts: [cuts[0] as u32, cuts[1] as u32, cuts[2] as u32],
            status,
            version,
            ends_at_close: false,
        }
    }

    /// With no words, fields or body.
    #[inline]
    pub(super) fn blank(status: u16) -> Self {
        Self::new(Fields::new(), [0; 3], status, Version::HTTP_11)
    }

    #[inline]
    pub(super) fn has_words(&self) -> bool {
        self.words.is_some() || self.cuts[2] > 0
    }

    #[inline]
    pub(in crate::http) fn words(&self) -> [&[u8]; 2] {
        if let Some(words) = &self.words {
            return [&words[0], &words[1]];
        }
        let ([first, second, end], frame) =
            (self.cuts.map(|cut| cut as usize), self.headers.frame());
        [&frame[first..second.saturating_sub(1)], &frame[second..end]]
    }

    pub(super) fn set_word(&mut self, index: usize, word: &[u8]) {
        self.own_words()[index] = word.into();
    }

    fn own_words(&mut self) -> &mut [Box<[u8]>; 2] {
        let words = self.words.take().unwrap_or_else(|| Box::new(self.words().map(Box::from)));
        self.words.insert(words)
    }

    #[inline]
    pub(in crate::http) fn headers_mut(&mut self) -> &mut Fields {
        if self.has_words() {
            self.own_words();
        }
        &mut self.headers
    }

    #[inline]
    pub(in crate::http) fn trailers(&self) -> &Fields {
        static NONE: Fields = Fields::new();
        self.trailers.as_deref().unwrap_or(&NONE)
    }

    /// Whether `Connection` holds each option, unless it is malformed.
    fn has_options<const N: usize>(&self, options: [&str; N]) -> Option<[bool; N]> {
        let mut found = [false; N];
        let is_valid = self.headers.each_item(Value::Connection, Piece::ConnectionOption, |item| {
            for (found, option) in found.iter_mut().zip(options) {
                *found |= item.eq_ignore_ascii_case(option.as_bytes());
            }
        });
        is_valid.then_some(found)
    }

    pub(in crate::http) fn says_close(&self) -> bool {
        self.has_options(["close"]) == Some([true])
    }

    /// RFC 9112 section 9.3.
    pub(in crate::http) fn keep_alive(&self) -> bool {
        let Some([close, keep]) = self.has_options(["close", "keep-alive"]) else { return false };
        let may_persist = self.version > Version::HTTP_10
            || keep && self.headers.get("Transfer-Encoding").is_none();
        may_persist && !close && !self.ends_at_close
    }

    /// RFC 9110 section 7.8.
    pub(in crate::http) fn upgrades(&self) -> Vec<&str> {
        let mut protocols = Vec::new();
        let counts = self.version > Version::HTTP_10
            && self.headers.each_item(Value::Upgrade, Piece::Protocol, |protocol| {
                protocols.push(syntax::text(protocol));
            })
            && !protocols.is_empty()
            && self.has_options(["upgrade"]) == Some([true]);
        if counts { protocols } else { Vec::new() }
    }

    /// Whether all but the start lines' words and status agree.
    pub(super) fn has_contents_of(&self, other: &Self) -> bool {
        (self.version, &self.headers, &self.body, self.trailers())
            == (other.version, &other.headers, &other.body, other.trailers())
    }

    pub(super) fn debug_contents(&self, f: &mut std::fmt::DebugStruct<'_, '_>) -> std::fmt::Result {
        f.field("version", &format_args!("{}", self.version))
            .field("headers", &self.headers)
            .field("body", &self.body)
            .field("trailers", self.trailers())
            .finish()
    }
}

/// The public methods of both wrappers of a [`Message`].
macro_rules! message_methods {
    () => {
        /// The version. A new message has 1.1.
        #[inline]
        pub fn version(&self) -> Version {
            self.0.version
        }

        /// The header fields.
        #[inline]
        pub fn headers(&self) -> &Fields {
            &self.0.headers
        }

        /// The header fields, to change.
        #[inline]
        pub fn headers_mut(&mut self) -> &mut Fields {
            self.0.headers_mut()
        }

        /// The body, without its chunked coding. Any other coding is still on it.
        #[inline]
        pub fn body(&self) -> &Bytes {
            &self.0.body
        }

        /// Takes the body and drops the rest.
        #[inline]
        pub fn into_body(self) -> Bytes {
            self.0.body
        }

        /// The fields that came after a chunked body. They never change how a message is read.
        #[inline]
        pub fn trailers(&self) -> &Fields {
            self.0.trailers()
        }

        /// The trailer fields, to change.
        pub fn trailers_mut(&mut self) -> &mut Fields {
            self.0.trailers.get_or_insert_default()
        }

        /// Whether this message lets the connection carry another exchange. It does not if its
        /// `Connection` says `close` or is malformed, if it is HTTP/1.0 without `keep-alive`, or if
        /// its body ran to the end of input.
        pub fn keep_alive(&self) -> bool {
            self.0.keep_alive()
        }

        /// The protocols in `Upgrade`, the preferred one first. There are none in HTTP/1.0, or
        /// unless `Connection` has the option `upgrade`.
        pub fn upgrades(&self) -> Vec<&str> {
            self.0.upgrades()
        }

        /// The same message in another version.
        #[must_use]
        pub fn with_version(mut self, version: Version) -> Self {
            self.0.version = version;
            self
        }

        /// The same message with one more header field.
        #[must_use]
        #[inline]
        pub fn with_header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
            self.headers_mut().append(name, value);
            self
        }

        /// The same message with another body. The encoder adds `Content-Length` if it is missing.
        #[must_use]
        #[inline]
        pub fn with_body(mut self, body: impl Into<Bytes>) -> Self {
            self.0.body = body.into();
            self
        }

        /// The same message with one more trailer field. The encoder then chunks the body.
        #[must_use]
        pub fn with_trailer(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
            self.trailers_mut().append(name, value);
            self
        }
    };
}

pub(in crate::http) use message_methods;
