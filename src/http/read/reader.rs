//! Walks through the sections of one message after another.
//!
//! ```text
//! Head -+-> Length ---------------------------+-> Head, or Switched
//!       +-> ChunkLine <-> Chunk               |
//!       |       +-> Trailers -----------------+
//!       +-> UntilClose -----------------------+
//! ```
//!
//! Any phase can end in `Refused`. Content is left in the buffer, for the caller to take.

use bytes::{Buf, BytesMut};

use super::head::{self, Framing, Outline};
use super::refusal;
use crate::http::exchange::{Exchange, Pipeline};
use crate::http::framing::{Fault, LENGTH};
use crate::http::syntax::{self, Section, number};
use crate::http::types::message::Message;
use crate::http::types::response;
use crate::http::{Fields, Limits};
use crate::{Error, ErrorKind, Mark, Match, Profile, Scan, Scanner};

/// The digits of the largest chunk size. Any more are padding.
const SIZE_DIGITS: usize = 16;
const CRLF: usize = 2;

#[derive(Clone, Debug)]
enum Phase {
    Head,
    /// So many bytes are due.
    Length(u64),
    ChunkLine,
    Chunk(u64),
    Trailers,
    UntilClose,
    Switched,
    Refused(Error),
}

/// What comes next in a body.
pub(in crate::http) enum Next {
    /// More bytes must arrive to tell.
    Unknown,
    /// So many bytes of content, which need not have arrived.
    Content(u64),
    /// Content, for as long as the input lasts.
    Rest,
    End(Option<Box<Fields>>),
}

#[derive(Clone, Debug)]
pub(in crate::http) struct Reader {
    scanner: Scanner,
    pub(in crate::http) limits: Limits,
    phase: Phase,
    /// A request's head or a response's.
    head: Section,
    /// What the scanner is set to.
    section: Section,
    /// A section with more marks has too many fields.
    max_marks: u32,
    /// The bytes of chunk extensions that the message may still have.
    extensions_left: u32,
    /// Whether another protocol follows the current message.
    switches: bool,
    /// The bytes of empty lines that have been dropped before the current head.
    blank_bytes: u32,
    /// A response that begins before this offset in the stream was read before its request was sent.
    pub(in crate::http) earliest_answer: u64,
    /// What stands in for a request that is not in the pipeline: one whose head was refused, if any.
    pub(in crate::http) unlisted: Exchange,
}

impl Reader {
    #[inline]
    pub(in crate::http) fn new(head: Section) -> Self {
        let mut reader = Self {
            scanner: syntax::sections(Profile::Strict, head).scanner(),
            limits: Limits::default(),
            phase: Phase::Head,
            head,
            section: head,
            max_marks: 0,
            extensions_left: 0,
            switches: false,
            blank_bytes: 0,
            earliest_answer: 0,
            unlisted: Exchange::unseen(),
        };
        reader.expect(head);
        reader
    }

    pub(in crate::http) fn set_profile(&mut self, profile: Profile) {
        self.scanner.set_language(syntax::sections(profile, self.head));
        self.expect(self.section);
    }

    pub(in crate::http) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.expect(self.section);
    }

    #[inline]
    fn expect(&mut self, section: Section) {
        let bytes = match section {
            Section::ChunkLine | Section::NextChunkLine => {
                (self.extensions_left as usize).saturating_add(CRLF + SIZE_DIGITS + CRLF)
            }
            Section::Trailers => self.limits.trailers as usize,
            _ => self.limits.head.saturating_sub(self.blank_bytes) as usize,
        };
        self.section = section;
        self.max_marks =
            self.limits.fields.saturating_mul(2).saturating_add(section.leading_marks() as u32);
        self.scanner.set_start(section as usize);
        self.scanner.set_limits(crate::Limits::default().max_frame(bytes));
    }

    #[inline]
    pub(in crate::http) fn is_at_head(&self) -> bool {
        matches!(self.phase, Phase::Head)
    }

    pub(in crate::http) fn is_switched(&self) -> bool {
        matches!(self.phase, Phase::Switched)
    }

    /// Whether it has switched, or will at the end of the current message.
    pub(in crate::http) fn switches(&self) -> bool {
        self.switches
    }

    pub(in crate::http) fn has_refused(&self) -> bool {
        matches!(self.phase, Phase::Refused(_))
    }

    /// Of the first byte in the buffer.
    pub(in crate::http) fn offset(&self) -> u64 {
        self.scanner.offset()
    }

    /// Reads no further than the end of the current message.
    pub(in crate::http) fn switch(&mut self) {
        self.switches = true;
        if self.is_at_head() {
            self.phase = Phase::Switched;
        }
    }

    /// The next head, if all of it has arrived. It is left in the buffer.
    #[inline(always)]
    pub(super) fn scan_head(&mut self, src: &mut BytesMut) -> Result<Option<Match>, Error> {
        let head = self.scan(src)?;
        if head.is_some() {
            if self.blank_bytes > 0 {
                self.forget_empty_lines();
            }
        } else if src.ends_with(b"\n") && self.scanner.marks().is_empty() {
            self.drop_empty_lines(src);
        }
        Ok(head)
    }

    /// Empty lines begin no message, so they must not lie in the buffer as if they did.
    #[cold]
    fn drop_empty_lines(&mut self, src: &mut BytesMut) {
        if Section::EmptyLines.parse(self.scanner.language(), src).is_ok() {
            self.blank_bytes += src.len() as u32;
            self.scanner.restart(src.len() as u64);
            self.expect(self.head);
            src.clear();
        }
    }

    #[cold]
    fn forget_empty_lines(&mut self) {
        self.blank_bytes = 0;
        self.expect(self.head);
    }

    /// Whether `bytes` hold more than empty lines, of which the last may be unfinished.
    pub(super) fn has_text(&self, bytes: &[u8]) -> bool {
        let lines = Section::EmptyLines.parse(self.scanner.language(), bytes);
        lines.is_err_and(|error| error.kind() != ErrorKind::Truncated)
    }

    #[inline(always)]
    fn scan(&mut self, src: &[u8]) -> Result<Option<Match>, Error> {
        match self.scanner.scan(src) {
            Ok(Scan::Complete(matched)) if matched.marks().len() <= self.max_marks as usize => {
                Ok(Some(matched))
            }
            Ok(Scan::Incomplete) if self.scanner.marks().len() <= self.max_marks as usize => {
                Ok(None)
            }
            outcome => Err(self.refuse_section(outcome, src)),
        }
    }

    #[cold]
    fn refuse_section(&mut self, outcome: Result<Scan, Error>, src: &[u8]) -> Error {
        let (start, marks) = match &outcome {
            Ok(Scan::Complete(matched)) => (matched.offset(), matched.marks()),
            _ => (self.offset(), self.scanner.marks()),
        };
        // One field too many comes before whatever the scanner met later in the same read.
        let (error, is_scanners) = match (marks.get(self.max_marks as usize), &outcome) {
            (None, Err(error)) => {
                (self.after_empty_lines(error, src).unwrap_or(error.clone()), true)
            }
            (excess, _) => {
                let offset = start + excess.map_or(0, |mark| mark.offset() as u64);
                (refusal::many_fields(self.section, offset, &self.limits), false)
            }
        };
        let taken = src.get(..(error.offset() - start) as usize).unwrap_or(src);
        if self.section == Section::RequestHead {
            self.unlisted = head::refused_exchange(taken, marks);
        }
        if !is_scanners {
            return self.refuse(error);
        }
        let error = refusal::explain(error, self.section, taken, marks, &self.limits);
        self.latch(error)
    }

    /// The same refusal of a head, as it would be had the empty lines before it come in a read of their own.
    /// Its message quotes the frame.
    fn after_empty_lines(&self, refusal: &Error, src: &[u8]) -> Option<Error> {
        (self.is_at_head() && refusal.kind() != ErrorKind::Limit).then_some(())?;
        let mut scanner = self.scanner.clone();
        scanner.restart(0);
        scanner.set_start(Section::EmptyLines as usize);
        let Ok(Scan::Complete(lines)) = scanner.scan_last(src) else { return None };
        scanner.set_start(self.head as usize);
        scanner
            .scan_last(&src[lines.len()..])
            .err()
            .filter(|again| again.offset() == refusal.offset())
    }

    #[cold]
    fn refuse_request(&mut self, fault: Fault, head: &Match, frame: &[u8]) -> Error {
        self.unlisted = head::refused_exchange(frame, head.marks());
        self.refuse(fault.received_at(head.offset()))
    }

    /// Refuses for a reason that the scanner has not reported.
    #[cold]
    pub(super) fn refuse(&mut self, error: Error) -> Error {
        // Not the rule, which may be a field's name as the peer wrote it.
        tracing::debug!(kind = %error.kind(), offset = error.offset(), status = error.status(), limit = error.limit_name(), "refusal");
        self.latch(error)
    }

    fn latch(&mut self, error: Error) -> Error {
        let error = if self.head == Section::ResponseHead { error.with_status(502) } else { error };
        self.phase = Phase::Refused(error.clone());
        error
    }

    /// Checks the head that was matched, if it is a request's.
    #[inline(always)]
    pub(super) fn outline(&mut self, head: &Match, src: &[u8]) -> Result<Option<Outline>, Error> {
        if self.head == Section::ResponseHead {
            return Ok(None);
        }
        match Outline::of(src, head.marks()) {
            Ok(outline) => Ok(Some(outline)),
            Err(fault) => Err(self.refuse_request(fault, head, src)),
        }
    }

    /// Takes that head off the buffer. If it has no body, the next one is due.
    #[inline(always)]
    pub(super) fn take_head(
        &mut self,
        head: &Match,
        outline: Option<Outline>,
        src: &mut BytesMut,
        pipeline: &mut Pipeline,
    ) -> Result<Message, Error> {
        let Some(mut outline) = outline else { return self.take_response(head, src, pipeline) };
        let mut request = outline.take(head, src);
        let framing = outline
            .examine(&mut request, head.marks())
            .map_err(|fault| self.refuse_request(fault, head, request.headers.frame()))?;
        pipeline.push(outline.exchange, self.limits.pipeline);
        self.begin_body(framing);
        Ok(request)
    }

    fn take_response(
        &mut self,
        matched: &Match,
        src: &mut BytesMut,
        pipeline: &mut Pipeline,
    ) -> Result<Message, Error> {
        let start = matched.offset();
        let status_line = start + matched.marks()[0].offset() as u64;
        let exchange = match pipeline.oldest() {
            Some(exchange) if status_line >= self.earliest_answer => exchange,
            None if pipeline.is_lost() => return Err(self.refuse(refusal::lost_track(status_line))),
            None if !pipeline.is_in_use() => Exchange::unseen(),
            // Taking it for an answer would poison a cache (RFC 9112 sections 6.3 and 9.2).
            _ => return Err(self.refuse(refusal::unasked(status_line))),
        };
        let (response, framing) =
            head::response(src.split_to(matched.len()).freeze(), matched.marks(), exchange)
                .map_err(|fault| self.refuse(fault.received_at(start)))?;
        if !response::is_interim(response.status) {
            pipeline.pop();
        }
        self.begin_body(framing);
        if exchange.switches_on(response.status) {
            self.switch();
        }
        Ok(response)
    }

    #[inline(always)]
    fn begin_body(&mut self, framing: Framing) {
        match framing {
            Framing::NO_BODY => {}
            Framing::Length(bytes) => self.phase = Phase::Length(bytes),
            Framing::UntilClose => self.phase = Phase::UntilClose,
            Framing::Chunked => {
                (self.phase, self.extensions_left) =
                    (Phase::ChunkLine, self.limits.chunk_extensions);
                self.expect(Section::ChunkLine);
            }
        }
    }

    /// Whether a body is under way.
    #[inline]
    pub(in crate::http) fn is_in_body(&self) -> bool {
        !matches!(self.phase, Phase::Head | Phase::Switched | Phase::Refused(_))
    }

    /// Takes chunk lines and trailers off the buffer, up to the next content or the end of the body.
    #[inline]
    pub(in crate::http) fn next(&mut self, src: &mut BytesMut) -> Result<Next, Error> {
        loop {
            match self.phase {
                Phase::Length(0) => return Ok(self.end(None)),
                Phase::Chunk(0) => {
                    self.phase = Phase::ChunkLine;
                    self.expect(Section::NextChunkLine);
                }
                Phase::Length(due) | Phase::Chunk(due) => return Ok(Next::Content(due)),
                Phase::UntilClose => return Ok(Next::Rest),
                Phase::ChunkLine => {
                    let Some(line) = self.scan(src)? else { return Ok(Next::Unknown) };
                    self.begin_chunk(&line, src).map_err(|error| self.refuse(error))?;
                    src.advance(line.len());
                }
                Phase::Trailers => {
                    let Some(section) = self.scan(src)? else { return Ok(Next::Unknown) };
                    return Ok(self.end(take_trailers(section.marks(), section.len(), src)));
                }
                Phase::Switched if !src.is_empty() => return Err(refusal::switched(self.offset())),
                Phase::Head | Phase::Switched => return Ok(Next::Unknown),
                Phase::Refused(ref error) => return Err(error.clone()),
            }
        }
    }

    #[inline]
    fn begin_chunk(&mut self, line: &Match, src: &[u8]) -> Result<(), Error> {
        let (start, end) = (line.marks()[0].offset(), line.marks()[1].offset());
        let size = number(&src[start..end], 16).ok_or_else(|| {
            Fault::new("chunk-size", start, "the chunk size does not fit in 64 bits")
                .received_at(line.offset())
        })?;
        let (padding_start, allowed) =
            (end.min(start + SIZE_DIGITS), self.extensions_left as usize);
        let Some(left) = allowed.checked_sub(line.len() - CRLF - padding_start) else {
            let offset = line.offset() + (padding_start + allowed) as u64;
            return Err(refusal::long_extensions(offset, &self.limits));
        };
        self.extensions_left =
            size.saturating_add(left as u64).min(self.limits.chunk_extensions.into()) as u32;
        if size > 0 {
            self.phase = Phase::Chunk(size);
        } else {
            self.phase = Phase::Trailers;
            self.expect(Section::Trailers);
        }
        Ok(())
    }

    /// The caller has taken so many bytes of the content that was due.
    #[inline]
    pub(in crate::http) fn pass(&mut self, bytes: usize) {
        if let Phase::Length(due) | Phase::Chunk(due) = &mut self.phase {
            *due -= bytes as u64;
        }
        self.scanner.restart(bytes as u64);
    }

    /// The field or rule that declared the content that is due.
    pub(super) fn declarer(&self) -> &'static str {
        match self.phase {
            Phase::Length(_) => LENGTH,
            Phase::Chunk(_) => "chunk-size",
            Phase::ChunkLine | Phase::Trailers => "chunked-body",
            _ => "message-body",
        }
    }

    fn end(&mut self, trailers: Option<Box<Fields>>) -> Next {
        self.phase = if self.switches { Phase::Switched } else { Phase::Head };
        self.expect(self.head);
        Next::End(trailers)
    }

    /// The input has ended, and nothing more can be made of `src`. Tells whether that ends a body,
    /// whose last bytes are then in `src`.
    pub(in crate::http) fn close(&mut self, src: &mut BytesMut) -> Result<bool, Error> {
        match self.phase {
            Phase::UntilClose => {
                self.phase = Phase::Length(src.len() as u64);
                Ok(true)
            }
            Phase::Head | Phase::Switched if src.is_empty() => Ok(false),
            Phase::Head => {
                let outcome = self.scanner.scan_last(src);
                Err(self.refuse_section(outcome, src))
            }
            _ => {
                let end = self.offset() + src.len() as u64;
                Err(self.refuse(refusal::truncated_body(self.declarer(), end)))
            }
        }
    }
}

fn take_trailers(marks: &[Mark], len: usize, src: &mut BytesMut) -> Option<Box<Fields>> {
    if marks.is_empty() {
        src.advance(len);
        return None;
    }
    Some(Box::new(head::trailers(src.split_to(len).freeze(), marks)))
}
