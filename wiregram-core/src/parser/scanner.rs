//! Finds frames in a buffer that the caller owns.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;

use super::attempt::{Arrived, Attempt, Mode, Progress, Settings};
use super::{Error, Frame, Language, Limits, Match, pool};
use crate::cache::{Debts, Entry, Verdict};
use crate::compile::Mark;
use crate::derive::{Exceeded, Given};

/// How many bytes may be read twice for each one in a frame, before it counts as work.
const REREADS_PER_BYTE: u64 = 16;
/// Users' log filters name the crate that they depend on.
const TRACE_TARGET: &str = "wiregram::parser::scanner";

/// The state of one stream, for writing a codec. [`Parser`](crate::Parser) and
/// `FrameCodec` are built on it, and so are the protocols.
///
/// Each call of [`scan`](Self::scan) gets the buffered bytes from the start of the current frame.
/// Between calls you only append to them, and after a [`Scan::Complete`] you remove the frame.
/// Nothing is read twice, and once warm nothing is allocated.
///
/// ```
/// use wiregram::{Grammar, Scan};
///
/// let lines = Grammar::from_abnf("line = word *(SP word) LF\nword = 1*ALPHA")?.compile("line", ["word"])?;
/// let mut scanner = lines.scanner();
/// assert!(matches!(scanner.scan(b"to b")?, Scan::Incomplete));
/// let Scan::Complete(line) = scanner.scan(b"to be\nor")? else { panic!() };
/// assert_eq!(line.len(), 6);
/// assert!(line.marks().iter().map(|mark| mark.offset()).eq([0, 2, 3, 5]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Scanner {
    language: Language,
    rare: Option<Box<Rare>>,
    limits: Limits,
    start: u32,
    pause: bool,
    /// Of the current frame, in the stream.
    offset: u64,
    /// Work not yet earned back: steps, and bytes read twice.
    spent: u64,
    reread: u64,
    attempt: Option<Box<Attempt>>,
    refusal: Option<Error>,
}

/// What most scanners never need.
#[derive(Clone, Default)]
struct Rare {
    given: Vec<Given>,
    /// The language of the latest match, which may yet be made into a tree, and the offset at which
    /// the scanner left it.
    former: Option<(Language, u64)>,
    /// What earlier frames spent outside the shared states, and the offset of the latest.
    debts: (Debts, u64),
}

/// How far [`Scanner::stream`] got.
pub(super) enum Step {
    Incomplete,
    /// The bytes before this position can be given away.
    Piece {
        end: usize,
    },
    Complete(Match),
}

/// How far [`Scanner::scan`] got.
#[derive(Debug)]
#[non_exhaustive]
pub enum Scan {
    /// All is well so far, and more bytes are needed.
    Incomplete,
    /// A frame lies at the start of the buffer.
    Complete(Match),
    /// Counted bytes come next. Only after [`Scanner::pause_at_counts`].
    #[non_exhaustive]
    Counted {
        /// Where they begin in the buffer. The buffer may end there.
        at: usize,
        /// How many are declared, saturating. No limit has been applied yet.
        length: u64,
    },
}

#[derive(Clone, Copy)]
enum Status {
    Incomplete,
    Complete,
    Paused,
    Piece,
    Refused,
}

#[cold]
fn trace_frame(offset: u64, len: usize) {
    tracing::trace!(target: TRACE_TARGET, offset, len, "frame");
}

impl Language {
    /// A scanner for one stream, with the default limits.
    #[inline]
    pub fn scanner(&self) -> Scanner {
        Scanner::new(self.clone())
    }
}

impl Scanner {
    #[inline]
    fn new(language: Language) -> Self {
        let limits = Limits::DEFAULT;
        Self {
            language,
            rare: None,
            limits,
            start: 0,
            pause: false,
            offset: 0,
            spent: 0,
            reread: 0,
            attempt: None,
            refusal: None,
        }
    }

    /// Reads the bytes of `buffered` that it has not seen yet.
    ///
    /// # Errors
    /// At the first byte that no frame could hold, or at a limit. It then gives the same error until
    /// [`restart`](Self::restart).
    #[inline(always)]
    pub fn scan(&mut self, buffered: &[u8]) -> Result<Scan, Error> {
        let (language, bounds) = (&self.language.0, &self.limits.0);
        let verdict = match (self.may_hurry(), &mut self.attempt) {
            (false, _) => Verdict::UNFINISHED,
            _ if buffered.is_empty() => Verdict::STARVED,
            (_, None) => {
                let (mut attempt, start) = (pool::take(), self.start as usize);
                attempt.begin(language, start, true, self.pause);
                let verdict = attempt.fast_path(Entry::Start(start), language, bounds, buffered);
                language.note_tails(&mut attempt.cursor);
                if let Some(len) = verdict.complete() {
                    return Ok(self.complete(attempt, len, 0));
                }
                // There is none to drop, and saying so keeps a call out of this path.
                std::mem::forget(self.attempt.replace(attempt));
                verdict
            }
            (_, Some(attempt)) if attempt.cursor.is_framed => {
                if attempt.cursor.stays_in_run(buffered, bounds) {
                    return Ok(Scan::Incomplete);
                }
                let verdict = attempt.fast_path(Entry::Resume, language, bounds, buffered);
                language.note_tails(&mut attempt.cursor);
                verdict
            }
            _ => Verdict::UNFINISHED,
        };
        let status = match verdict {
            Verdict::STARVED => return Ok(Scan::Incomplete),
            Verdict::UNFINISHED => self.go_on(buffered),
            _ => Status::Complete,
        };
        self.report(status)
    }

    /// As [`scan`](Self::scan), when no more bytes will come. It gives [`Scan::Incomplete`] only if
    /// `buffered` is empty.
    ///
    /// # Errors
    /// As [`scan`](Self::scan), and [`Truncated`](crate::ErrorKind::Truncated) inside a frame.
    pub fn scan_last(&mut self, buffered: &[u8]) -> Result<Scan, Error> {
        match self.scan(buffered)? {
            Scan::Incomplete => self.advance(buffered, Mode::LastFrame),
            scan => Ok(scan),
        }
    }

    pub(super) fn advance(&mut self, buffered: &[u8], mode: Mode) -> Result<Scan, Error> {
        if mode == Mode::Frame {
            return self.scan(buffered);
        }
        let status = self.slow_path(Arrived::buffered(buffered), mode);
        self.report(status)
    }

    #[inline(always)]
    fn may_hurry(&self) -> bool {
        self.refusal.is_none() && self.reread == 0
    }

    #[inline(never)]
    fn go_on(&mut self, buffered: &[u8]) -> Status {
        if self.may_hurry()
            && let Some(attempt) = self.attempt.as_mut().filter(|it| it.cursor.is_framed)
        {
            let (language, bounds) = (&*self.language.0, &self.limits.0);
            let settings = Settings { language, bounds, start: self.start as usize, given: &[] };
            if let Some(error) = attempt.dead_end(&settings, buffered, self.offset) {
                return self.keep_refusal(error);
            }
            let verdict = attempt.fast_path(Entry::GoOn, language, bounds, buffered);
            language.note_tails(&mut attempt.cursor);
            match verdict {
                Verdict::STARVED => return Status::Incomplete,
                Verdict::UNFINISHED => {}
                _ => return Status::Complete,
            }
        }
        self.slow_path(Arrived::buffered(buffered), Mode::Frame)
    }

    #[inline(never)]
    fn slow_path(&mut self, bytes: Arrived<'_>, mode: Mode) -> Status {
        if self.refusal.is_some() {
            return Status::Refused;
        }
        if bytes.window.is_empty() && mode.is_framed() && self.streamed() == 0 {
            return Status::Incomplete;
        }
        let debts = self
            .rare
            .as_ref()
            .map(|rare| rare.debts.0.after(self.offset.wrapping_sub(rare.debts.1), &self.limits.0));
        let (attempt, settings, spent) = self.attempt(mode);
        if let Some(debts) = debts {
            attempt.cursor.inherit(debts);
        }
        let progress = attempt.advance(&settings, bytes, mode, spent);
        if let Some(debts) = attempt.cursor.debts() {
            self.rare.get_or_insert_default().debts = (debts, self.offset);
        }
        match progress {
            Ok(Progress::Incomplete) => Status::Incomplete,
            Ok(Progress::Paused) => Status::Paused,
            Ok(Progress::Piece) => Status::Piece,
            Ok(Progress::Complete { len, reread }) => {
                self.reread =
                    (self.reread + reread as u64).saturating_sub(len as u64 * REREADS_PER_BYTE);
                if self.reread <= self.limits.0.work {
                    return Status::Complete;
                }
                self.refuse(Error::exceeded(Exceeded::Work, len, &self.limits.0))
            }
            Err(error) => self.refuse(error),
        }
    }

    /// Built where it is used: a large result that is returned through memory and then copied stalls
    /// the processor for longer than a short frame takes to scan.
    #[inline(always)]
    fn report(&mut self, status: Status) -> Result<Scan, Error> {
        if let Some(attempt) = self.attempt.take_if(|_| matches!(status, Status::Complete)) {
            let (len, left_out) = (attempt.len(), attempt.left_out());
            return Ok(self.complete(attempt, len, left_out));
        }
        Ok(match (status, &self.attempt) {
            (Status::Paused, Some(attempt)) => {
                Scan::Counted { at: attempt.position(), length: attempt.scratch.pauses.declared() }
            }
            (Status::Refused, _) => return Err(self.kept_refusal()),
            _ => Scan::Incomplete,
        })
    }

    #[inline(always)]
    fn complete(&mut self, attempt: Box<Attempt>, len: usize, left_out: u64) -> Scan {
        let offset = self.offset;
        let matched = Match::new(attempt, len, offset);
        self.offset = offset.wrapping_add(left_out).wrapping_add(len as u64);
        if tracing::Level::TRACE <= tracing::level_filters::LevelFilter::current() {
            trace_frame(offset, len);
        }
        Scan::Complete(matched)
    }

    pub(super) fn is_refused(&self) -> bool {
        self.refusal.is_some()
    }

    #[cold]
    fn kept_refusal(&self) -> Error {
        self.refusal.clone().expect("a refusal is kept")
    }

    /// The frame in the making, what it is held to, and the work spent.
    #[inline(always)]
    pub(super) fn attempt(&mut self, mode: Mode) -> (&mut Attempt, Settings<'_>, &mut u64) {
        let settings = Settings {
            language: &self.language.0,
            bounds: &self.limits.0,
            start: self.start as usize,
            given: self.rare.as_ref().map_or(&[], |rare| &rare.given),
        };
        self.attempt.take_if(|attempt| mode.is_framed() && !attempt.cursor.is_framed);
        // `get_or_insert_with` is not inlined here, and the settings would then be copied.
        let attempt = match &mut self.attempt {
            Some(attempt) => attempt,
            none => {
                let attempt = none.insert(pool::take());
                attempt.begin(settings.language, settings.start, mode.is_framed(), self.pause);
                attempt
            }
        };
        attempt.has_advanced = true;
        (attempt, settings, &mut self.spent)
    }

    /// Moves an error from the frame's offsets to the stream's.
    pub(super) fn locate(&self, error: Error) -> Error {
        let detached = self.attempt.as_ref().map_or(0, |attempt| attempt.left_out());
        let offset = self.offset.saturating_add(detached).saturating_add(error.offset());
        error.with_offset(offset)
    }

    #[cold]
    fn refuse(&mut self, error: Error) -> Status {
        self.keep_refusal(self.locate(error))
    }

    #[cold]
    fn keep_refusal(&mut self, error: Error) -> Status {
        tracing::debug!(target: TRACE_TARGET, kind = %error.kind(), offset = error.offset(), rule = error.rule(), "refusal");
        self.refusal = Some(error);
        Status::Refused
    }

    /// Makes a tree of a match from this scanner. `bytes` is the frame, taken off the buffer.
    ///
    /// # Panics
    /// If `bytes` is not as long as the match, or the match is of neither the language in use nor
    /// that of the scanner's latest match.
    #[inline(always)]
    pub fn frame(&self, mut matched: Match, bytes: Bytes) -> Frame {
        assert_eq!(bytes.len(), matched.len, "these are not the bytes of the match");
        let attempt = matched.attempt.as_mut().expect("it is there until the match is dropped");
        let mut known = [&self.language].into_iter().chain(self.former().map(|former| &former.0));
        let language = known.find(|language| language.0.id == attempt.language_id);
        let names = attempt.names(&language.expect("the match is of another language").0.names);
        Frame::new(bytes, matched.offset, names, attempt.cursor.start, attempt.marks())
    }

    /// The marks of the unfinished or refused frame that are already certain. They are complete only
    /// if the grammar's states close, and those of left- or right-recursive rules are not yet in place.
    #[inline]
    pub fn marks(&self) -> &[Mark] {
        self.attempt.as_ref().map_or(&[], |attempt| attempt.marks())
    }

    /// Where the current frame begins in the stream.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Forgets the current frame and any refusal. The next frame begins `skipped` bytes after the
    /// start of this one: the bytes that you dropped, or read by other means.
    #[inline]
    pub fn restart(&mut self, skipped: u64) {
        self.abandon();
        self.refusal = None;
        self.offset = self.offset.saturating_add(skipped);
        self.spent = self.spent.saturating_sub(skipped.saturating_mul(self.limits.0.work_per_byte));
    }

    #[inline]
    fn abandon(&mut self) {
        if let Some(attempt) = self.attempt.take() {
            pool::clear_and_keep(attempt);
        }
    }

    /// The language in use.
    #[inline]
    pub fn language(&self) -> &Language {
        &self.language
    }

    /// Goes on with another language, from its first start rule. A frame that has begun is read again
    /// from its first byte.
    pub fn set_language(&mut self, language: &Language) {
        self.abandon();
        let language = std::mem::replace(&mut self.language, language.clone());
        if self.offset != self.former().map_or(0, |former| former.1) {
            self.rare.get_or_insert_default().former = Some((language, self.offset));
        }
        self.start = 0;
    }

    /// Goes on with the [start rule](crate::LanguageBuilder::start) of this number. If that is a
    /// change, a frame that has begun is read again from its first byte.
    ///
    /// # Panics
    /// If the language has no such start rule.
    #[inline]
    pub fn set_start(&mut self, start: usize) {
        if start != self.start as usize {
            assert!(
                start < self.language.0.names.starts.len(),
                "the language has no start rule {start}"
            );
            self.abandon();
            self.start = start as u32;
        }
    }

    /// Gives a value to a [given rule](crate::LanguageBuilder::given), for all frames from now on. A
    /// frame that has begun is read again from its first byte.
    ///
    /// # Panics
    /// If the language has no such given rule.
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        let name = self
            .language
            .0
            .program
            .vocabulary
            .given
            .iter()
            .find(|name| name.eq_ignore_ascii_case(rule));
        let name =
            name.unwrap_or_else(|| panic!("the language has no given rule `{rule}`")).clone();
        self.abandon();
        let given = &mut self.rare.get_or_insert_default().given;
        given.retain(|known| !known.0.eq_ignore_ascii_case(rule));
        given.push((name, value.into()));
    }

    #[cfg(feature = "tokio")]
    #[inline]
    pub(crate) fn given(&self) -> &[Given] {
        self.rare.as_ref().map_or(&[], |rare| &rare.given)
    }

    #[cfg(feature = "tokio")]
    #[inline]
    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    /// Gives `error` from now on.
    #[cfg(feature = "tokio")]
    pub(super) fn fail(&mut self, error: Error) {
        self.refusal = Some(error);
    }

    fn former(&self) -> Option<&(Language, u64)> {
        self.rare.as_ref()?.former.as_ref()
    }

    /// Sets the limits. They apply from the next byte on, also in mid-frame.
    #[inline]
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Whether to stop with [`Scan::Counted`] before each run of counted bytes that is in no region, from
    /// the next frame on.
    /// Scanning again reads them as usual, unless you [`detach`](Self::detach_counted) them first.
    pub fn pause_at_counts(&mut self, pause: bool) {
        self.pause = pause;
    }

    /// Right after a [`Scan::Counted`]: you take those bytes out of the buffer yourself, and check
    /// them. The frame goes on as if there were none, and stream offsets still count them.
    pub fn detach_counted(&mut self) {
        if let Some(attempt) = &mut self.attempt {
            attempt.scratch.pauses.detach();
            attempt.scratch.searches.forget_frame();
        }
    }
}

/// For a splitter, which takes bytes out of frames.
impl Scanner {
    pub(super) fn stream(&mut self, kept: &[u8], window: &[u8], mode: Mode) -> Result<Step, Error> {
        let status = self.slow_path(self.arrived(kept, window), mode);
        Ok(match (self.report(status)?, status, &self.attempt) {
            (Scan::Complete(matched), ..) => Step::Complete(matched),
            (_, Status::Piece, Some(attempt)) => Step::Piece { end: attempt.position() },
            _ => Step::Incomplete,
        })
    }

    fn arrived<'a>(&self, kept: &'a [u8], window: &'a [u8]) -> Arrived<'a> {
        Arrived { kept, window, streams: !self.language.0.program.vocabulary.streamed.is_empty() }
    }

    /// The bytes that have been taken out of the current frame.
    #[inline]
    pub(super) fn streamed(&self) -> u64 {
        self.attempt.as_ref().map_or(0, |attempt| attempt.streamed)
    }

    /// See [`Attempt::take_ways`]. Marks that are not certain are read again for each streamed match,
    /// which counts as work.
    pub(super) fn take_ways(&mut self, first: usize) -> Vec<Vec<Mark>> {
        let certain = self.marks().len().saturating_sub(first);
        let (attempt, settings, _) = self.attempt(Mode::Prefix);
        let ways = attempt.take_ways(&settings, first);
        let (position, distance) =
            (attempt.position(), attempt.streamed + attempt.position() as u64);
        self.reread += ways.iter().map(|way| (way.len() - certain) as u64).sum::<u64>();
        if self.reread.saturating_sub(distance.saturating_mul(REREADS_PER_BYTE))
            > self.limits.0.work
        {
            self.refuse(Error::exceeded(Exceeded::Work, position, &self.limits.0));
        }
        ways
    }

    pub(super) fn cut(&mut self, start: usize) {
        self.attempt(Mode::Prefix).0.cut(start);
    }

    pub(super) fn open_until(&mut self, kept: &[u8], window: &[u8]) -> Option<u64> {
        let bytes = self.arrived(kept, window);
        let (attempt, settings, spent) = self.attempt(Mode::Prefix);
        attempt.open_until(&settings, bytes, spent)
    }

    /// A tree of the current start rule.
    pub(super) fn tree(&self, bytes: Bytes, offset: u64, marks: &[Mark]) -> Frame {
        Frame::new(
            bytes,
            offset,
            Arc::new(self.language.0.names.clone()),
            self.start as usize,
            marks,
        )
    }

    /// A new scanner with the same limits and given values.
    pub(super) fn sibling(&self, language: &Language) -> Self {
        Self { limits: self.limits, rare: self.rare.clone(), ..language.scanner() }
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = &self.language.0.names.starts[self.start as usize];
        f.debug_struct("Scanner")
            .field("start", start)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
