//! Takes messages off a buffer, in either direction.
//!
//! ```text
//!            announced            streamed
//! Scanning ------------> Awaiting --------> Streaming
//!   ^  |                    | withdrawn        | NUL
//!   |  +-- refused --> Skipping <--------------+
//!   +------------------------+   (every phase returns to Scanning)
//! ```

mod buffer;
mod literal;
mod skip;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use bytes::{Bytes, BytesMut};

use super::capture::Kind;
use super::dialect::{self, Dialect, Start};
use super::item::{Literal, Parsed, Refusal};
use super::limits::Limits;
use super::read::{Gauge, Reader, check_depth, check_ranges};
use super::types::Text;
use crate::{Error, ErrorKind, Language, Mark, Match, Profile, Scan, Scanner};
use buffer::Head;
use literal::Stream;
use skip::{Rest, Skipper};

/// At most how many recursive rules one pair of brackets lies in.
const RULES_PER_LEVEL: usize = 8;

pub(super) enum Event {
    /// The codec puts these together, so that the large item is made in its place.
    Message(Bytes, Match),
    Refusal(Refusal),
    Literal(Literal<Parsed>),
    Data(Bytes),
}

/// Whose messages are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Peer {
    Client,
    Server,
}

#[derive(Debug)]
enum Phase {
    Scanning,
    /// A synchronising literal begins `at` this offset in the frame, if the server lets it.
    Awaiting {
        at: u32,
        is_withdrawn: bool,
        stream: Option<Box<Stream>>,
    },
    Streaming(Box<Stream>),
    Skipping(Box<Skipper>),
    Failed(Error),
}

/// What the literals of the current message have added up to.
#[derive(Debug, Default)]
struct Literals {
    /// Where the last one ends in the frame. 0 if there is none.
    end: u32,
    buffered: u32,
    streamed: u64,
    /// How many marks have had their ranges checked.
    checked: u32,
    /// The command's, copied once for all announcements.
    tag: Option<Arc<Text<'static>>>,
}

/// `Continue` if the buffer may hold more to do.
type Step = ControlFlow<Option<Event>>;

#[derive(Debug)]
pub(super) struct Framer {
    scanner: Scanner,
    limits: Limits,
    peer: Peer,
    profile: Profile,
    start: Start,
    /// Whether the message has passed the limit for a line, and may go on as a listing.
    is_long_listing: bool,
    pub(super) announces: bool,
    pub(super) streams_over: u64,
    phase: Phase,
    literals: Literals,
    head: Head,
    /// Only for a long message that arrives in pieces.
    gauge: Option<Box<Gauge>>,
}

impl Framer {
    #[inline]
    pub(super) fn new(peer: Peer) -> Self {
        let profile = Profile::Lenient;
        let mut framer = Self {
            scanner: language(peer, profile).scanner(),
            limits: Limits::default(),
            peer,
            profile,
            start: Start::Message,
            is_long_listing: false,
            announces: false,
            streams_over: u64::MAX,
            phase: Phase::Scanning,
            literals: Literals::default(),
            head: Head::default(),
            gauge: None,
        };
        framer.scanner.pause_at_counts(true);
        framer.apply_limits();
        framer
    }

    pub(super) fn set_profile(&mut self, profile: Profile) {
        self.set_language(language(self.peer, profile), profile);
    }

    pub(super) fn set_dialect(&mut self, dialect: &Dialect) {
        let is_client = self.peer == Peer::Client;
        let language = if is_client { dialect.commands() } else { dialect.responses() };
        self.set_language(language, dialect.profile);
    }

    fn set_language(&mut self, language: &Language, profile: Profile) {
        self.profile = profile;
        self.scanner.set_language(language);
        self.scanner.set_start(self.start as usize);
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.apply_limits();
    }

    #[inline]
    fn apply_limits(&mut self) {
        let frame = self.line_limit() as usize + self.literals.buffered as usize;
        // The engine counts rules and not brackets, so its limit is only a backstop for the gauge.
        let depth = (self.limits.depth as usize).saturating_add(2).saturating_mul(RULES_PER_LEVEL);
        self.scanner.set_limits(crate::Limits::default().max_frame(frame).max_depth(depth));
    }

    #[inline]
    fn line_limit(&self) -> u32 {
        if self.is_long_listing { self.limits.listing } else { self.limits.line }
    }

    /// A message that has reached a literal keeps the rule that it began with.
    pub(super) fn set_start(&mut self, start: Start) {
        self.start = start;
        if self.literals.end == 0 {
            self.scanner.set_start(start as usize);
        }
    }

    /// Gives up the command whose synchronising literal has just been announced.
    pub(super) fn withdraw(&mut self) {
        if let Phase::Awaiting { is_withdrawn, .. } = &mut self.phase {
            *is_withdrawn = true;
        }
    }

    /// Whether no message is under way, apart from any bytes in the buffer.
    pub(super) fn is_idle(&self) -> bool {
        match &self.phase {
            Phase::Scanning => self.literals.end == 0,
            Phase::Skipping(skipper) => skipper.is_at_line_start(),
            _ => false,
        }
    }

    /// Refuses these and all later bytes.
    #[cold]
    pub(super) fn fail(&mut self, kind: ErrorKind, message: &'static str) -> Error {
        self.latch(Error::new(kind, self.scanner.offset(), message))
    }

    fn latch(&mut self, error: Error) -> Error {
        self.phase = Phase::Failed(error.clone());
        error
    }

    #[inline]
    pub(super) fn decode(&mut self, src: &mut BytesMut) -> Result<Option<Event>, Error> {
        loop {
            if !matches!(self.phase, Phase::Scanning) {
                match self.go_on(src)? {
                    Break(event) => return Ok(event),
                    Continue(()) => continue,
                }
            }
            match self.head.scan(&mut self.scanner, src, self.literals.end) {
                Ok(Scan::Complete(matched)) => match self.complete(src, &matched) {
                    Ok(bytes) if !matched.marks().is_empty() => {
                        return Ok(Some(Event::Message(bytes, matched)));
                    }
                    Ok(_blank_line) => {}
                    Err(refusal) => return Ok(Some(Event::Refusal(refusal))),
                },
                Ok(Scan::Counted { at, length, .. }) => {
                    if let Some(event) = self.literal(src, at, length) {
                        return Ok(Some(event));
                    }
                }
                Ok(_) => {
                    return Ok(self.check_depth().err().map(|error| self.refuse_rest(src, error)));
                }
                Err(error) if self.make_room_for_listing(src, &error) => {}
                Err(error) => return Ok(Some(self.refuse_rest(src, error))),
            }
        }
    }

    /// For when [`decode`](Self::decode) has no more to give, and no more bytes will come.
    pub(super) fn finish(&mut self, src: &mut BytesMut) -> Result<(), Error> {
        if matches!(self.phase, Phase::Skipping(_)) {
            src.clear();
            return Ok(());
        }
        if src.is_empty() && self.is_idle() {
            return Ok(());
        }
        let unread = match &self.phase {
            Phase::Streaming(stream) | Phase::Awaiting { stream: Some(stream), .. } => stream.left,
            _ => 0,
        };
        let end = self.locate(self.head.frame(src).len() as u64).saturating_sub(unread);
        Err(self.latch(Error::new(ErrorKind::Truncated, end, "the input ends inside a message")))
    }

    #[inline(never)]
    fn go_on(&mut self, src: &mut BytesMut) -> Result<Step, Error> {
        Ok(match &mut self.phase {
            Phase::Scanning => Continue(()),
            &mut Phase::Awaiting { at, is_withdrawn: true, ref stream } => {
                self.literals.streamed -= stream.as_ref().map_or(0, |stream| stream.left);
                self.abandon(at.into(), Rest::Nothing);
                Continue(())
            }
            Phase::Awaiting { at, .. } if src.len() + self.head.len() <= *at as usize => {
                Break(None)
            }
            Phase::Awaiting { stream, .. } => {
                self.phase = stream.take().map_or(Phase::Scanning, Phase::Streaming);
                Continue(())
            }
            Phase::Streaming(_) => Break(self.stream(src)),
            Phase::Skipping(skipper) => {
                let before = src.len();
                let is_done = skipper.skip(src);
                self.scanner.restart((before - src.len()) as u64);
                if !is_done {
                    return Ok(Break(None));
                }
                self.phase = Phase::Scanning;
                Continue(())
            }
            Phase::Failed(error) => return Err(error.clone()),
        })
    }

    #[inline]
    fn complete(&mut self, src: &mut BytesMut, matched: &Match) -> Result<Bytes, Refusal> {
        let (bytes, marks) = (self.head.take_frame(src, matched.len()), matched.marks());
        self.gauge = None;
        let is_plain = self.literals.end == 0 && !self.is_long_listing;
        let streamed = if is_plain { 0 } else { self.forget_message() };
        match check_depth(marks, self.limits.depth).and_then(|()| check_ranges(&bytes, marks)) {
            Ok(()) => Ok(bytes),
            Err(error) => {
                let offset = matched.offset() + streamed + error.offset();
                Err(refusal(&bytes, marks, error.with_offset(offset)))
            }
        }
    }

    /// Gives how many bytes were streamed.
    fn forget_message(&mut self) -> u64 {
        self.is_long_listing = false;
        let streamed = std::mem::take(&mut self.literals).streamed;
        self.apply_limits();
        self.scanner.set_start(self.start as usize);
        streamed
    }

    /// From an offset in the frame, past its streamed literals, to one in the stream.
    fn locate(&self, offset: u64) -> u64 {
        self.scanner.offset().saturating_add(self.literals.streamed).saturating_add(offset)
    }

    fn located(&self, error: Error) -> Error {
        let offset = self.locate(error.offset());
        error.with_offset(offset)
    }

    /// Of the unfinished or refused message.
    #[inline]
    fn check_depth(&mut self) -> Result<(), Error> {
        let (marks, limit) = (self.scanner.marks(), self.limits.depth);
        if !Gauge::is_needed(marks, limit) {
            return Ok(());
        }
        self.gauge.get_or_insert_default().check(marks, limit).map_err(|error| self.located(error))
    }

    /// Whether the line that is too long lists messages, and is to be read again with more room.
    #[cold]
    fn make_room_for_listing(&mut self, src: &[u8], error: &Error) -> bool {
        let has_room = error.limit_name() == Some("max_frame")
            && self.peer == Peer::Server
            && self.literals.end == 0
            && self.line_limit() < self.limits.listing
            && Reader::new(src, self.scanner.marks()).at_listing();
        if has_room {
            (self.is_long_listing, self.gauge) = (true, None);
            self.scanner.restart(0);
            self.apply_limits();
        }
        has_room
    }

    /// Where the line that holds a fault begins: after the last literal, or after the last line
    /// end that was accepted, which can only be a fold in a string.
    fn line_start(&self, src: &BytesMut, error: &Error) -> u64 {
        let (start, fault) =
            (self.literals.end as usize, error.offset().saturating_sub(self.locate(1)));
        let accepted = self.head.frame(src).get(start..fault as usize).unwrap_or_default();
        let fold = accepted.iter().rposition(|&byte| byte == b'\n');
        fold.map_or(start, |fold| start + fold + 1) as u64
    }

    /// Refuses the message for an error of the scanner, and skips it from the line of that on.
    #[cold]
    fn refuse_rest(&mut self, src: &BytesMut, error: Error) -> Event {
        let error = self.check_depth().err().unwrap_or_else(|| match error.limit_name() {
            Some("max_frame") => {
                let message = format!("the line is longer than {} bytes", self.line_limit());
                Error::limit("max_line", error.offset(), message)
            }
            _ => error,
        });
        let start = self.line_start(src, &error);
        let may_be_status = self.peer == Peer::Server && start == 0;
        let rest = if may_be_status { Rest::Response } else { Rest::Line };
        self.refuse(src, error, start, rest)
    }

    /// Drops `length` bytes of the frame, and then `rest`.
    #[cold]
    fn refuse(&mut self, src: &BytesMut, error: Error, length: u64, rest: Rest) -> Event {
        let refusal = refusal(self.head.frame(src), self.scanner.marks(), error);
        self.abandon(length, rest);
        Event::Refusal(refusal)
    }

    fn abandon(&mut self, length: u64, rest: Rest) {
        let dropped = self.head.dissolve();
        let streamed = self.forget_message();
        self.gauge = None;
        self.scanner.restart(dropped + streamed);
        self.phase = Phase::Skipping(Box::new(Skipper::new(
            length.saturating_sub(dropped),
            rest,
            self.peer,
        )));
    }
}

#[inline]
fn language(peer: Peer, profile: Profile) -> &'static Language {
    match peer {
        Peer::Client => dialect::commands(profile),
        Peer::Server => dialect::responses(profile),
    }
}

#[cold]
fn refusal(frame: &[u8], marks: &[Mark], error: Error) -> Refusal {
    if error.kind() != ErrorKind::Syntax {
        let (kind, offset, limit) = (error.kind(), error.offset(), error.limit_name());
        tracing::debug!(%kind, offset, limit, "IMAP refusal");
    }
    Refusal { tag: tag(frame, marks), error }
}

/// The tag of a frame that may be unfinished.
fn tag(frame: &[u8], marks: &[Mark]) -> Option<Text<'static>> {
    Reader::new(frame, marks.get(..2)?).take_if(Kind::Tag).map(|tag| tag.to_vec().into())
}
