//! Responses.

use std::fmt;

use bytes::Bytes;

use super::message::{Message, message_methods};
use crate::http::{Fields, Version};

/// A response. A decoded one is a view of the bytes that were read, and is cheap to clone.
///
/// Building one cannot fail: the encoder checks it.
///
/// ```
/// use wiregram::http::Response;
///
/// let response = Response::new(404).with_header("Connection", "close").with_body("No such note");
/// assert_eq!(response.reason(), b"Not Found");
/// assert!(!response.keep_alive());
/// ```
#[derive(Clone)]
pub struct Response(pub(in crate::http) Message);

impl Response {
    /// An HTTP/1.1 response with the usual reason for its status, no fields and no body.
    #[inline]
    pub fn new(status: u16) -> Self {
        Self(Message::blank(status))
    }

    /// The status code.
    #[inline]
    pub fn status(&self) -> u16 {
        self.0.status
    }

    /// The text after the status code. It may be empty, and need not be UTF-8.
    #[inline]
    pub fn reason(&self) -> &[u8] {
        reason(&self.0)
    }

    /// Whether another response to the same request follows: the status is 1xx, but not 101.
    #[inline]
    pub fn is_interim(&self) -> bool {
        is_interim(self.status())
    }

    /// The same response with another reason.
    #[must_use]
    pub fn with_reason(mut self, reason: impl AsRef<[u8]>) -> Self {
        self.0.set_word(1, reason.as_ref());
        self
    }

    message_methods!();
}

impl PartialEq for Response {
    fn eq(&self, other: &Self) -> bool {
        (self.status(), self.reason()) == (other.status(), other.reason())
            && self.0.has_contents_of(&other.0)
    }
}

impl Eq for Response {}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.debug_contents(
            f.debug_struct("Response")
                .field("status", &self.status())
                .field("reason", &format_args!("\"{}\"", self.reason().escape_ascii())),
        )
    }
}

#[inline]
pub(in crate::http) fn is_interim(status: u16) -> bool {
    matches!(status, 100 | 102..=199)
}

#[inline]
pub(in crate::http) fn reason(response: &Message) -> &[u8] {
    if response.has_words() {
        response.words()[1]
    } else {
        usual_reason(response.status).as_bytes()
    }
}

fn usual_reason(status: u16) -> &'static str {
    match status {
        100 => "Continue",
        101 => "Switching Protocols",
        103 => "Early Hints",
        200 => "OK",
        201 => "Created",
        202 => "Accepted",
        203 => "Non-Authoritative Information",
        204 => "No Content",
        205 => "Reset Content",
        206 => "Partial Content",
        300 => "Multiple Choices",
        301 => "Moved Permanently",
        302 => "Found",
        303 => "See Other",
        304 => "Not Modified",
        305 => "Use Proxy",
        307 => "Temporary Redirect",
        308 => "Permanent Redirect",
        400 => "Bad Request",
        401 => "Unauthorized",
        402 => "Payment Required",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        406 => "Not Acceptable",
        407 => "Proxy Authentication Required",
        408 => "Request Timeout",
        409 => "Conflict",
        410 => "Gone",
        411 => "Length Required",
        412 => "Precondition Failed",
        413 => "Content Too Large",
        414 => "URI Too Long",
        415 => "Unsupported Media Type",
        416 => "Range Not Satisfiable",
        417 => "Expectation Failed",
        421 => "Misdirected Request",
        422 => "Unprocessable Content",
        426 => "Upgrade Required",
        428 => "Precondition Required",
        429 => "Too Many Requests",
        431 => "Request Header Fields Too Large",
        451 => "Unavailable For Legal Reasons",
        500 => "Internal Server Error",
        501 => "Not Implemented",
        502 => "Bad Gateway",
        503 => "Service Unavailable",
        504 => "Gateway Timeout",
        505 => "HTTP Version Not Supported",
        511 => "Network Authentication Required",
        _ => "",
    }
}
