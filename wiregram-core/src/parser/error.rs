//! Why input was refused.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, io};

use super::wording::Mismatch;
use crate::derive::{Bounds, Exceeded, FlawKind};
use crate::grammar::ByteSet;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No continuation could be valid.
    Syntax,
    /// It matches the grammar but breaks a rule of the protocol, or cannot be encoded.
    Invalid,
    /// A limit was passed. [`Error::limit_name`] says which.
    Limit,
    /// The input ended inside a message.
    Truncated,
    /// The transport failed. [`Error::io`] says how.
    Io,
}

/// Prints `syntax`, `invalid`, `limit`, `truncated` or `io`.
impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Syntax => "syntax",
            Self::Invalid => "invalid",
            Self::Limit => "limit",
            Self::Truncated => "truncated",
            Self::Io => "io",
        })
    }
}

/// A refusal or a failure, from any parser or codec of this crate.
///
/// ```
/// use wiregram::{ErrorKind, Grammar};
///
/// let times = Grammar::from_abnf("time = 2DIGIT \":\" 2DIGIT")?.compile("time", [])?;
/// let error = times.parse("12.30").unwrap_err();
/// assert_eq!((error.kind(), error.offset(), error.found()), (ErrorKind::Syntax, 2, Some(b'.')));
/// assert_eq!(error.to_string(), r#"unexpected "." in time "12"; expected ":" (at byte 2)"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    offset: u64,
    cause: Cause,
    /// The rule or field to blame, in place of that in the cause.
    blamed: Option<Arc<str>>,
    limit: Option<&'static str>,
    status: Option<u16>,
}

/// The parser's own causes hold no text, since most refusals are never printed.
#[derive(Clone)]
enum Cause {
    Mismatch(Mismatch),
    Exceeded(Exceeded, Bounds),
    Flawed { flaw: FlawKind, rule: Arc<str>, max_frame: u32 },
    Said(Cow<'static, str>),
    Io(Arc<io::Error>),
}

impl Error {
    #[inline(always)]
    fn with_cause(kind: ErrorKind, offset: u64, limit: Option<&'static str>, cause: Cause) -> Self {
        Self(Arc::new(Details { kind, offset, cause, blamed: None, limit, status: None }))
    }

    /// An error of your own protocol, at this offset in the stream.
    pub fn new(kind: ErrorKind, offset: u64, message: impl Into<Cow<'static, str>>) -> Self {
        Self::with_cause(kind, offset, None, Cause::Said(message.into()))
    }

    /// A refusal because the limit called `name` was passed.
    pub fn limit(name: &'static str, offset: u64, message: impl Into<Cow<'static, str>>) -> Self {
        Self::with_cause(ErrorKind::Limit, offset, Some(name), Cause::Said(message.into()))
    }

    #[inline(always)]
    pub(super) fn mismatch(offset: u64, mismatch: Mismatch) -> Self {
        let kind = if mismatch.found.is_some() { ErrorKind::Syntax } else { ErrorKind::Truncated };
        Self::with_cause(kind, offset, None, Cause::Mismatch(mismatch))
    }

    pub(super) fn exceeded(what: Exceeded, offset: usize, bounds: &Bounds) -> Self {
        let name = match what {
            Exceeded::Frame => "max_frame",
            Exceeded::Depth => "max_depth",
            Exceeded::Work => "max_work",
            Exceeded::Memory => "max_memory",
        };
        Self::with_cause(
            ErrorKind::Limit,
            offset as u64,
            Some(name),
            Cause::Exceeded(what, *bounds),
        )
    }

    /// `rule` is the variable at fault, or else the rule under way.
    pub(super) fn flawed(flaw: FlawKind, offset: usize, rule: Arc<str>, bounds: &Bounds) -> Self {
        let (kind, limit) = match flaw {
            FlawKind::RegionUnfilled | FlawKind::RegionEnded | FlawKind::PastRegion => {
                (ErrorKind::Syntax, None)
            }
            FlawKind::Missing | FlawKind::NoNumber | FlawKind::Negative => {
                (ErrorKind::Invalid, None)
            }
            FlawKind::TooLong => (ErrorKind::Limit, Some("max_frame")),
        };
        let cause = Cause::Flawed { flaw, rule, max_frame: bounds.frame };
        Self::with_cause(kind, offset as u64, limit, cause)
    }

    /// Whether the end of a region is what refused.
    pub(super) fn is_for_region_end(&self) -> bool {
        matches!(
            self.0.cause,
            Cause::Flawed { flaw: FlawKind::RegionEnded | FlawKind::PastRegion, .. }
        )
    }

    /// The same error at another offset.
    #[must_use]
    pub fn with_offset(mut self, offset: u64) -> Self {
        if offset != self.0.offset {
            Arc::make_mut(&mut self.0).offset = offset;
        }
        self
    }

    /// The same error, blaming this rule or field.
    #[must_use]
    pub fn with_rule(mut self, rule: &str) -> Self {
        Arc::make_mut(&mut self.0).blamed = Some(rule.into());
        self
    }

    /// The same error, with a status code to answer it with.
    #[must_use]
    pub fn with_status(mut self, status: u16) -> Self {
        Arc::make_mut(&mut self.0).status = Some(status);
        self
    }

    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it is, counted from the start of the stream. 0 for errors of encoding and of I/O.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// The byte that no valid message could hold.
    pub fn found(&self) -> Option<u8> {
        if let Cause::Mismatch(mismatch) = &self.0.cause { mismatch.found } else { None }
    }

    /// The bytes that could have come at the offset, if the grammar refused it or the input ended.
    pub fn expected(&self) -> Option<ByteSet> {
        if let Cause::Mismatch(mismatch) = &self.0.cause { Some(mismatch.expected) } else { None }
    }

    /// The rule that was under way, or the field at fault.
    pub fn rule(&self) -> Option<&str> {
        self.0.blamed.as_deref().or(match &self.0.cause {
            Cause::Mismatch(mismatch) => mismatch.rule.as_deref(),
            Cause::Flawed { rule, .. } => Some(rule),
            Cause::Exceeded(..) | Cause::Said(_) | Cause::Io(_) => None,
        })
    }

    /// The limit that was passed, as its setter is called.
    pub fn limit_name(&self) -> Option<&'static str> {
        self.0.limit
    }

    /// The status code that the protocol suggests as an answer.
    pub fn status(&self) -> Option<u16> {
        self.0.status
    }

    /// The failure of the transport.
    pub fn io(&self) -> Option<&io::Error> {
        if let Cause::Io(error) = &self.0.cause { Some(error) } else { None }
    }

    /// What went wrong, in one line and without the offset. It is put into words only now, and may
    /// quote up to 24 bytes of the input, and an HTTP field name of up to 64, escaped.
    pub fn message(&self) -> String {
        let message = match &self.0.cause {
            Cause::Mismatch(mismatch) => mismatch.message(self.0.blamed.as_deref()),
            Cause::Exceeded(what, bounds) => excess(*what, bounds),
            Cause::Flawed { flaw, rule, max_frame } => fault(*flaw, rule, *max_frame),
            Cause::Said(message) => message.to_string(),
            Cause::Io(error) => error.to_string(),
        };
        match self.0.limit {
            Some(limit) => format!("{message} (limit {limit})"),
            None => message,
        }
    }
}

fn excess(what: Exceeded, bounds: &Bounds) -> String {
    let Bounds { frame, depth, work, work_per_byte, memory } = bounds;
    match what {
        Exceeded::Frame => format!("the frame is longer than {frame} bytes"),
        Exceeded::Depth => format!("rules nest more than {depth} deep"),
        Exceeded::Work => {
            format!("parsing takes more than {work} steps and {work_per_byte} a byte")
        }
        Exceeded::Memory => format!("parsing takes more than {memory} bytes of memory"),
    }
}

fn fault(flaw: FlawKind, rule: &str, max_frame: u32) -> String {
    match flaw {
        FlawKind::RegionUnfilled => {
            format!("the region in {rule} goes on after all that it can hold")
        }
        FlawKind::RegionEnded => format!("the region ends inside {rule}"),
        FlawKind::PastRegion => format!("the size from {rule} reaches past the end of its region"),
        FlawKind::Missing => format!("there is no earlier {rule}"),
        FlawKind::NoNumber => "the length field is missing or is no number".to_owned(),
        FlawKind::Negative => format!("the size from {rule} is below zero"),
        FlawKind::TooLong => {
            format!("the declared length makes the frame longer than {max_frame} bytes")
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())?;
        let has_place = self.0.offset > 0 || matches!(self.0.cause, Cause::Mismatch(_));
        if has_place { write!(f, " (at byte {})", self.0.offset) } else { Ok(()) }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.io().map(|error| error as _)
    }
}

/// An error of this crate that went through an [`io::Error`] comes back as it was.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            Self::with_cause(ErrorKind::Io, 0, None, Cause::Io(Arc::new(error)))
        })
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match (error.io(), error.kind()) {
            (Some(cause), _) => cause.kind(),
            (None, ErrorKind::Truncated) => io::ErrorKind::UnexpectedEof,
            (None, _) => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
