//! A parser that keeps its own buffer.

use std::sync::Arc;

use bytes::{Bytes, BytesMut};

use super::attempt::{Arrived, Attempt, Mode, Settings};
use super::splitter::{Change, Splitter};
use super::{Error, ErrorKind, Event, Forest, Frame, Language, Limits, Scan, Scanner};
use crate::derive::Expectation;
use crate::grammar::{ByteSet, Grammar};

/// Parses one stream, with no I/O: feed it slices cut anywhere, and take out frames.
///
/// Its state is the derivative of the grammar by the bytes so far, and that is a value: a clone goes
/// its own way from the middle of a message.
///
/// ```
/// use wiregram::Grammar;
///
/// let grammar = Grammar::from_abnf("command = verb CRLF\nverb = \"start\" / \"stop\"")?;
/// let mut one = grammar.compile("command", ["verb"])?.parser();
/// one.feed(b"st");
/// assert!(one.next_frame()?.is_none());
///
/// let mut other = one.clone();
/// one.feed(b"art\r\n");
/// other.feed(b"op\r\n");
/// assert_eq!(one.next_frame()?.unwrap().get("verb"), Some(&b"start"[..]));
/// assert_eq!(other.next_frame()?.unwrap().get("verb"), Some(&b"stop"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Parser {
    splitter: Splitter,
    buffer: BytesMut,
    is_closed: bool,
    /// Whether the scanner holds only a refusal to take the buffer as one match. It may hold frames.
    is_no_prefix: bool,
}

impl Language {
    /// A parser for one stream, with the default limits.
    pub fn parser(&self) -> Parser {
        Parser::new(self.scanner())
    }

    /// Parses all of `input` as the first start rule, with the default limits.
    ///
    /// # Errors
    /// If the input does not match, or passes a limit.
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Frame, Error> {
        let mut parser = self.parser();
        parser.feed(input.as_ref());
        parser.into_frame()
    }

    /// Every parse of all of `input` as the first start rule, with the default limits.
    ///
    /// # Errors
    /// If the input does not match, or passes a limit.
    pub fn forest(&self, input: impl AsRef<[u8]>) -> Result<Forest, Error> {
        let mut parser = self.parser();
        parser.feed(input.as_ref());
        parser.into_forest()
    }
}

impl Parser {
    fn new(scanner: Scanner) -> Self {
        Self {
            splitter: Splitter::new(scanner),
            buffer: BytesMut::new(),
            is_closed: false,
            is_no_prefix: false,
        }
    }

    /// The same parser with other limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.splitter.scanner.set_limits(limits);
        self
    }

    /// Appends bytes to the stream. They are parsed, and limits apply, when you next ask for something.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
    }

    /// Says that the stream has ended, which may complete a frame or show it to be truncated.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    /// The next frame, or `None` if it needs more bytes or the stream has ended between frames.
    ///
    /// A frame ends when it is complete and can take no more. If it could take more, the longest
    /// match wins, once a later byte or [`close`](Self::close) decides. No frame is empty.
    ///
    /// # Errors
    /// At the first byte that no frame could hold, at a limit, or if the stream ends inside a frame.
    /// All earlier frames come out first, and the error then repeats.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        self.forget_prefix_refusal();
        self.take(if self.is_closed { Mode::LastFrame } else { Mode::Frame })
    }

    /// As [`next_frame`](Self::next_frame), for a language that [streams](crate::LanguageBuilder::stream)
    /// rules or [recovers](crate::LanguageBuilder::recover), which that does not.
    ///
    /// Once a frame has given a piece, only this call can go on with it, and a change of language, start
    /// rule or given value waits for its end.
    ///
    /// # Errors
    /// As [`next_frame`](Self::next_frame), for a refusal that cannot be recovered from.
    pub fn next_event(&mut self) -> Result<Option<Event>, Error> {
        self.forget_prefix_refusal();
        self.splitter.next_event(&mut self.buffer, self.is_closed)
    }

    fn forget_prefix_refusal(&mut self) {
        if std::mem::take(&mut self.is_no_prefix) {
            self.splitter.scanner.restart(0);
        }
    }

    fn check_unstreamed(&self) -> Result<(), Error> {
        let message = "a frame is being streamed or dropped, so only `next_event` can go on";
        if self.splitter.is_idle() {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Invalid, self.splitter.scanner.offset(), message))
        }
    }

    fn take(&mut self, mode: Mode) -> Result<Option<Frame>, Error> {
        self.check_unstreamed()?;
        let Scan::Complete(matched) = self.splitter.scanner.advance(&self.buffer, mode)? else {
            return Ok(None);
        };
        let bytes = self.buffer.split_to(matched.len()).freeze();
        Ok(Some(self.splitter.scanner.frame(matched, bytes)))
    }

    /// The bytes fed that are in no frame yet.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer
    }

    /// Goes on with another language, from its first start rule. No byte is lost.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let grammar = Grammar::from_abnf("hello = \"hello\" LF\nnumber = 1*DIGIT \";\"")?;
    /// let mut parser = grammar.compile("hello", [])?.parser();
    /// parser.feed(b"hello\n42;");
    /// assert!(parser.next_frame()?.is_some());
    /// parser.set_language(&grammar.compile("number", [])?);
    /// assert_eq!(parser.next_frame()?.unwrap().bytes(), "42;");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_language(&mut self, language: &Language) {
        self.forget_prefix_refusal();
        self.splitter.change(Change::Language(language.clone()));
    }

    /// Goes on with the [start rule](crate::LanguageBuilder::start) of this number. No byte is lost.
    ///
    /// # Panics
    /// If the language has no such start rule.
    pub fn set_start(&mut self, start: usize) {
        self.forget_prefix_refusal();
        self.splitter.change(Change::Start(start));
    }

    /// Gives a value to a [given rule](crate::LanguageBuilder::given), as for a boundary that came in
    /// an HTTP header. No byte is lost.
    ///
    /// ```
    /// use wiregram::{Grammar, Language};
    ///
    /// let grammar = Grammar::from_abnf("part = <any OCTET until end> end\nend = <same mark>\nmark = 1*VCHAR")?;
    /// let mut parser = Language::builder(&grammar).start("part").given(["mark"]).build()?.parser();
    /// parser.set_given("mark", "--");
    /// parser.feed(b"a-b--c");
    /// assert_eq!(parser.next_frame()?.unwrap().bytes(), "a-b--");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// If the language has no such given rule.
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        self.forget_prefix_refusal();
        self.splitter.change(Change::Given(rule.to_owned(), value.into()));
    }

    /// Checks that all [buffered](Self::buffered) bytes together can begin one match. Use it in place
    /// of [`next_frame`](Self::next_frame) to refuse a single document as it arrives.
    ///
    /// # Errors
    /// If they cannot, or pass a limit. That does not end the stream: any frames in it still come out.
    pub fn check_prefix(&mut self) -> Result<(), Error> {
        let was_refused = self.splitter.scanner.is_refused();
        self.check_unstreamed()?;
        let outcome = self.splitter.scanner.advance(&self.buffer, Mode::Prefix).map(drop);
        self.is_no_prefix |= outcome.is_err() && !was_refused;
        outcome
    }

    /// What may follow the [buffered](Self::buffered) bytes, taken as the beginning of one match.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let mut parser = Grammar::from_abnf("time = 2DIGIT [\":\" 2DIGIT]")?.compile("time", [])?.parser();
    /// parser.feed(b"12");
    /// let expected = parser.expected()?;
    /// assert!(expected.bytes().iter().eq(*b":") && expected.can_end());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`check_prefix`](Self::check_prefix).
    pub fn expected(&mut self) -> Result<Expected, Error> {
        self.check_prefix()?;
        let (attempt, settings, spent) = self.splitter.scanner.attempt(Mode::Prefix);
        let input = attempt.input(&settings, Arrived::buffered(&self.buffer), Mode::Prefix)?;
        let Expectation { bytes, accepts, rule } = attempt.expectation(&settings, &input, spent);
        Ok(Expected { bytes, can_end: accepts, rule })
    }

    /// The derivative by the [buffered](Self::buffered) bytes, as a grammar that prints as ABNF. Its
    /// first rule matches what may follow them. It holds only new rules, so
    /// [`import`](Grammar::import) the original grammar to parse with it. ABNF cannot say what a
    /// half-read length field or bind will decide: those appear as prose. A delimiter that has only
    /// begun counts as none.
    ///
    /// ```
    /// use wiregram::Grammar;
    ///
    /// let mut parser = Grammar::from_abnf(r#"s = "(" s ")" / "x""#)?.compile("s", [])?.parser();
    /// parser.feed(b"((");
    /// assert_eq!(parser.remaining()?.to_string().trim(), r#"remaining = s ")" ")""#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`check_prefix`](Self::check_prefix).
    pub fn remaining(&mut self) -> Result<Grammar, Error> {
        self.check_prefix()?;
        let (attempt, settings, spent) = self.splitter.scanner.attempt(Mode::Prefix);
        let input = attempt.input(&settings, Arrived::buffered(&self.buffer), Mode::Prefix)?;
        let derivative =
            unpruned(attempt.clone(), settings, *spent).and_then(|(attempt, settings, spent)| {
                attempt.into_derivative(&settings, &input, Mode::Prefix, spent)
            });
        let remaining = derivative.map(|derivative| derivative.remaining(&input));
        remaining.map_err(|error| self.splitter.scanner.locate(error))
    }

    /// Parses all [buffered](Self::buffered) bytes, which may be none, as one match.
    ///
    /// # Errors
    /// If they do not match, or pass a limit.
    pub fn into_frame(mut self) -> Result<Frame, Error> {
        Ok(self.take(Mode::Whole)?.expect("a whole input matches or is refused"))
    }

    /// Every parse of all [buffered](Self::buffered) bytes as one match. Forests are made off the cached
    /// path: with a language that has no cache, that work is done as the bytes arrive.
    ///
    /// # Errors
    /// If they do not match, or pass a limit.
    pub fn into_forest(mut self) -> Result<Forest, Error> {
        self.check_prefix()?;
        let offset = self.splitter.scanner.offset();
        let (attempt, settings, spent) = self.splitter.scanner.attempt(Mode::Whole);
        let (names, start) = (attempt.names(&settings.language.names), settings.start);
        let input = attempt.input(&settings, Arrived::buffered(&self.buffer), Mode::Whole)?;
        let parses = unpruned(std::mem::take(attempt), settings, *spent)
            .and_then(|(attempt, settings, spent)| attempt.into_parses(&settings, &input, spent));
        let (parses, marks) = parses.map_err(|error| self.splitter.scanner.locate(error))?;
        Ok(Forest::new(parses, Frame::new(self.buffer.freeze(), offset, names, start, &marks)))
    }
}

/// An attempt that finds every parse, with its settings and the work spent on it. The language's own
/// leaves out groupings of operators that can never be the preferred one.
fn unpruned(
    attempt: Attempt,
    settings: Settings<'_>,
    spent: u64,
) -> Result<(Attempt, Settings<'_>, u64), Error> {
    if !settings.language.program.has_operators {
        return Ok((attempt, settings, spent));
    }
    let language = (settings.language.unpruned())
        .map_err(|fault| Error::new(ErrorKind::Invalid, 0, fault.message().to_owned()))?;
    let (mut fresh, settings) = (Attempt::default(), Settings { language, ..settings });
    fresh.begin(settings.language, settings.start, false, false);
    Ok((fresh, settings, 0))
}

/// What may come next: see [`Parser::expected`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    bytes: ByteSet,
    can_end: bool,
    rule: Option<Arc<str>>,
}

impl Expected {
    /// The bytes that may come next.
    pub fn bytes(&self) -> ByteSet {
        self.bytes
    }

    /// Whether the match may end here.
    pub fn can_end(&self) -> bool {
        self.can_end
    }

    /// The innermost rule under way.
    pub fn rule(&self) -> &str {
        self.rule.as_deref().unwrap_or_default()
    }
}
