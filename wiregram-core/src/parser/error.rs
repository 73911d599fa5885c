//! Why input was refused.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, io};

use crate::derive::{Bounds, Exceeded, Expectation, FlawKind};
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
/// assert_eq!(error.to_string(), r#"unexpected "." in time; expected ":" (at byte 2)"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    offset: u64,
    cause: Cause,
    rule: Option<Arc<str>>,
    limit: Option<&'static str>,
    status: Option<u16>,
    is_for_region_end: bool,
}

#[derive(Clone, Debug)]
enum Cause {
    Mismatch { found: Option<u8>, expected: ByteSet, could_end: bool },
    Said(Cow<'static, str>),
    Io(Arc<io::Error>),
}

impl Error {
    #[cold]
    fn with_cause(kind: ErrorKind, offset: u64, cause: Cause) -> Self {
        Self(Arc::new(Details {
            kind,
            offset,
            cause,
            rule: None,
            limit: None,
            status: None,
            is_for_region_end: false,
        }))
    }

    /// An error of your own protocol, at this offset in the stream.
    pub fn new(kind: ErrorKind, offset: u64, message: impl Into<Cow<'static, str>>) -> Self {
        Self::with_cause(kind, offset, Cause::Said(message.into()))
    }

    /// A refusal because the limit called `name` was passed.
    pub fn limit(name: &'static str, offset: u64, message: impl Into<Cow<'static, str>>) -> Self {
        let mut error = Self::new(ErrorKind::Limit, offset, message);
        Arc::make_mut(&mut error.0).limit = Some(name);
        error
    }

    pub(super) fn mismatch(offset: usize, found: Option<u8>, expectation: Expectation) -> Self {
        let Expectation { bytes: expected, accepts: could_end, rule } = expectation;
        let kind = if found.is_some() { ErrorKind::Syntax } else { ErrorKind::Truncated };
        let mut error =
            Self::with_cause(kind, offset as u64, Cause::Mismatch { found, expected, could_end });
        Arc::make_mut(&mut error.0).rule = rule;
        error
    }

    pub(super) fn exceeded(what: Exceeded, offset: usize, bounds: &Bounds) -> Self {
        let Bounds { frame, depth, work, work_per_byte, memory } = bounds;
        let (name, message) = match what {
            Exceeded::Frame => ("max_frame", format!("the frame is longer than {frame} bytes")),
            Exceeded::Depth => ("max_depth", format!("rules nest more than {depth} deep")),
            Exceeded::Work => (
                "max_work",
                format!("parsing takes more than {work} steps and {work_per_byte} a byte"),
            ),
            Exceeded::Memory => {
                ("max_memory", format!("parsing takes more than {memory} bytes of memory"))
            }
        };
        Self::limit(name, offset as u64, message)
    }

    /// `rule` is the variable at fault, or else the rule under way.
    pub(super) fn flawed(flaw: FlawKind, offset: usize, rule: Arc<str>, bounds: &Bounds) -> Self {
        let offset = offset as u64;
        let (syntax, invalid) = (
            |message| Self::new(ErrorKind::Syntax, offset, message),
            |message| Self::new(ErrorKind::Invalid, offset, message),
        );
        let mut error = match flaw {
            FlawKind::RegionUnfilled => {
                syntax(format!("the region in {rule} goes on after all that it can hold"))
            }
            FlawKind::RegionEnded => syntax(format!("the region ends inside {rule}")),
            FlawKind::PastRegion => {
                syntax(format!("the size from {rule} reaches past the end of its region"))
            }
            FlawKind::Missing => invalid(format!("there is no earlier {rule}")),
            FlawKind::NoNumber => invalid("the length field is missing or is no number".to_owned()),
            FlawKind::Negative => invalid(format!("the size from {rule} is below zero")),
            FlawKind::TooLong => {
                let message = format!(
                    "the declared length makes the frame longer than {} bytes",
                    bounds.frame
                );
                Self::limit("max_frame", offset, message)
            }
        };
        let details = Arc::make_mut(&mut error.0);
        details.rule = Some(rule);
        details.is_for_region_end = matches!(flaw, FlawKind::RegionEnded | FlawKind::PastRegion);
        error
    }

    /// Whether the end of a region is what refused.
    pub(super) fn is_for_region_end(&self) -> bool {
        self.0.is_for_region_end
    }

    /// The same error at another offset.
    #[must_use]
    pub fn with_offset(mut self, offset: u64) -> Self {
        Arc::make_mut(&mut self.0).offset = offset;
        self
    }

    /// The same error, blaming this rule or field.
    #[must_use]
    pub fn with_rule(mut self, rule: &str) -> Self {
        Arc::make_mut(&mut self.0).rule = Some(rule.into());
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
        if let Cause::Mismatch { found, .. } = self.0.cause { found } else { None }
    }

    /// The bytes that could have come at the offset, if the grammar refused it or the input ended.
    pub fn expected(&self) -> Option<ByteSet> {
        if let Cause::Mismatch { expected, .. } = self.0.cause { Some(expected) } else { None }
    }

    /// The rule that was under way, or the field at fault.
    pub fn rule(&self) -> Option<&str> {
        self.0.rule.as_deref()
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

    /// What went wrong, in one line and without the offset.
    pub fn message(&self) -> String {
        let place = self.rule().map(|rule| format!(" in {rule}")).unwrap_or_default();
        match (&self.0.cause, self.0.limit) {
            (&Cause::Mismatch { found, expected, could_end }, _) => {
                let found =
                    found.map_or("end of input".to_owned(), |byte| ByteSet::from(byte).to_string());
                let expected = match (expected.is_empty(), could_end) {
                    (true, true) => "the end of input".to_owned(),
                    (true, false) => "nothing: no input matches".to_owned(),
                    (false, true) => format!("{expected} or the end of input"),
                    (false, false) => expected.to_string(),
                };
                format!("unexpected {}{place}; expected {expected}", found.trim_start_matches("%s"))
            }
            (Cause::Said(message), Some(limit)) => format!("{message} (limit {limit})"),
            (Cause::Said(message), None) => message.to_string(),
            (Cause::Io(error), _) => error.to_string(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())?;
        let has_place = self.0.offset > 0 || matches!(self.0.cause, Cause::Mismatch { .. });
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
        error
            .downcast()
            .unwrap_or_else(|error| Self::with_cause(ErrorKind::Io, 0, Cause::Io(Arc::new(error))))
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
