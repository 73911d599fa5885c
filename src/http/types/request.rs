//! Requests.

use std::fmt;

use bytes::Bytes;

use super::message::{Message, message_methods};
use super::target;
use crate::http::syntax::{self, Parsed, Piece, Value};
use crate::http::{Fields, TargetForm, Version};

/// A request. A decoded one is a view of the bytes that were read, and is cheap to clone.
///
/// Building one cannot fail: the encoder checks it.
///
/// ```
/// use wiregram::http::Request;
///
/// let request = Request::new("POST", "/notes?draft=1")
///     .with_header("Host", "example.org:8080")
///     .with_body("Buy milk");
/// assert_eq!((request.path(), request.query()), (&b"/notes"[..], Some(&b"draft=1"[..])));
/// assert_eq!((request.host(), request.port()), (Some("example.org"), Some(8080)));
/// ```
#[derive(Clone)]
pub struct Request(pub(in crate::http) Message);

impl Request {
    /// An HTTP/1.1 request with no fields and no body. It still needs a `Host`.
    pub fn new(method: &str, target: impl AsRef<[u8]>) -> Self {
        Self(Message::blank(0)).with_method(method).with_target(target)
    }

    /// The method: any token, in the case that it was written in.
    #[inline]
    pub fn method(&self) -> &str {
        // The usual ones are spared the check for UTF-8.
        match self.0.words()[0] {
            b"GET" => "GET",
            b"POST" => "POST",
            other => syntax::text(other),
        }
    }

    /// The target as it was written. Nothing in it, or in its parts, is unescaped or normalised.
    #[inline]
    pub fn target(&self) -> &[u8] {
        self.0.words()[1]
    }

    /// The form of the target. Only a request that you built can have none.
    pub fn target_form(&self) -> Option<TargetForm> {
        Some(target::parse(self.target())?.0)
    }

    /// The scheme of an absolute target.
    pub fn scheme(&self) -> Option<&str> {
        target::parse(self.target())?.1.first(Piece::Scheme).map(syntax::text)
    }

    /// The host that the request is for, unless it is empty. An absolute or authority target
    /// overrides the `Host` field. An IPv6 address keeps its brackets.
    pub fn host(&self) -> Option<&str> {
        self.authority()?.first(Piece::Host).filter(|host| !host.is_empty()).map(syntax::text)
    }

    /// The port written after that host, if it is below 65536.
    pub fn port(&self) -> Option<u16> {
        target::port(&self.authority()?)
    }

    fn authority(&self) -> Option<Parsed<'_>> {
        match target::parse(self.target())? {
            (TargetForm::Absolute | TargetForm::Authority, parts) => Some(parts),
            _ => Value::Host.parse(self.headers().get("Host")?),
        }
    }

    /// The path in the target; empty if it has none.
    pub fn path(&self) -> &[u8] {
        let Some((_, parts)) = target::parse(self.target()) else { return b"" };
        parts.first(Piece::AbsolutePath).or_else(|| parts.first(Piece::BarePath)).unwrap_or(b"")
    }

    /// What follows the first `?` in the target.
    pub fn query(&self) -> Option<&[u8]> {
        target::parse(self.target())?.1.first(Piece::Query)
    }

    /// Whether the client asks for a 100 response before it sends the body. In HTTP/1.0 it cannot.
    pub fn expects_continue(&self) -> bool {
        let mut expects = false;
        self.headers().each_item(Value::Expect, Piece::Expectation, |expectation| {
            expects |= expectation.eq_ignore_ascii_case(b"100-continue");
        });
        expects && self.version() > Version::HTTP_10
    }

    /// The same request with another method.
    #[must_use]
    pub fn with_method(mut self, method: &str) -> Self {
        self.0.set_word(0, method.as_bytes());
        self
    }

    /// The same request with another target.
    #[must_use]
    pub fn with_target(mut self, target: impl AsRef<[u8]>) -> Self {
        self.0.set_word(1, target.as_ref());
        self
    }

    message_methods!();
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        self.0.words() == other.0.words() && self.0.has_contents_of(&other.0)
    }
}

impl Eq for Request {}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.debug_contents(
            f.debug_struct("Request")
                .field("method", &self.method())
                .field("target", &format_args!("\"{}\"", self.target().escape_ascii())),
        )
    }
}
