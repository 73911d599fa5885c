//! What happens when the scanner pauses before a literal: buffer it, stream it or refuse it.

use std::sync::Arc;

use bytes::{Bytes, BytesMut};

use super::skip::Rest;
use super::{Event, Framer, Peer, Phase, tag};
use crate::imap::capture::Kind;
use crate::imap::dialect::PartRule;
use crate::imap::item::{Literal, Parsed};
use crate::imap::read::{Reader, check_ranges};
use crate::{Error, ErrorKind, Profile};

/// The most that one piece of a streamed literal holds.
const LARGEST_PIECE: usize = 1 << 20;
/// Copying no more than this, or than the literal's length, keeps the cost linear.
const SHORT_HEAD: u64 = 1024;

#[derive(Debug)]
pub(super) struct Stream {
    pub(super) left: u64,
    refuses_nul: bool,
}

impl Framer {
    #[inline(never)]
    pub(super) fn literal(&mut self, src: &mut BytesMut, at: usize, length: u64) -> Option<Event> {
        let is_strict = self.profile == Profile::Strict;
        let has_plus =
            (self.peer == Peer::Client || is_strict) && has_plus(&self.head.frame(src)[..at]);
        let is_synchronizing = self.peer == Peer::Client && !has_plus;
        // The start of the content, then the start and the end of its size.
        let around = self.scanner.marks().iter().nth_back(2);
        let around = around.filter(|mark| mark.is_start()).map(|&mark| Kind::of(mark));
        let holds_mail = matches!(around, Some(Kind::Content | Kind::Content8));
        let is_streamed = holds_mail && length > self.streams_over;

        let verdict = self.check_depth().and_then(|()| {
            let verdict = match (self.peer, has_plus) {
                (Peer::Server, true) => Err(invalid(at, "a server's literal has no \"+\"")),
                _ => self.admit(src, at, length, is_streamed),
            };
            verdict.map_err(|error| self.located(error))
        });
        if let Err(error) = verdict {
            // A client that is refused in place of "+" sends no more of the command.
            return Some(match is_synchronizing {
                true => self.refuse(src, error, at as u64, Rest::Nothing),
                false => self.refuse(src, error, length.saturating_add(at as u64), Rest::Line),
            });
        }

        let is_awaited = is_synchronizing && (self.announces || is_streamed);
        let announcement = (is_awaited || is_streamed).then(|| {
            let (head, marks) = (&self.head.frame(src)[..at], self.scanner.marks());
            let has_so_far = holds_mail && at as u64 <= length.max(SHORT_HEAD);
            let so_far =
                has_so_far.then(|| Parsed::new(Bytes::copy_from_slice(head), marks).into());
            if self.literals.tag.is_none() {
                self.literals.tag = tag(head, marks).map(Arc::new);
            }
            Literal {
                tag: self.literals.tag.clone(),
                length,
                is_synchronizing,
                is_streamed,
                so_far,
            }
        });
        let refuses_nul = is_strict && around == Some(Kind::Content);
        let stream = is_streamed.then(|| Box::new(Stream { left: length, refuses_nul }));
        if is_streamed {
            self.scanner.detach_counted();
            self.head.set_aside(src, at);
            self.literals.streamed = self.literals.streamed.saturating_add(length);
            self.literals.end = at as u32;
        } else {
            self.literals.buffered += length as u32;
            self.literals.end = at as u32 + length as u32;
            self.apply_limits();
        }
        if is_awaited {
            self.phase = Phase::Awaiting { at: at as u32, is_withdrawn: false, stream };
        } else if let Some(stream) = stream {
            self.phase = Phase::Streaming(stream);
        }
        announcement.map(Event::Literal)
    }

    /// Whether the message is good so far, and has room for the literal.
    fn admit(
        &mut self,
        src: &BytesMut,
        at: usize,
        length: u64,
        streams: bool,
    ) -> Result<(), Error> {
        if self.peer == Peer::Client || streams {
            let marks = self.scanner.marks();
            check_ranges(
                self.head.frame(src),
                marks.get(self.literals.checked as usize..).unwrap_or(marks),
            )?;
            self.literals.checked = marks.len().saturating_sub(1) as u32;
        }
        let limit = self.limits.literals;
        if !streams && length > limit.saturating_sub(self.literals.buffered).into() {
            let message = format!("the literals of the message are longer than {limit} bytes");
            return Err(Error::limit("max_literals", at as u64, message));
        }
        match i64::try_from(length) {
            Ok(_) => Ok(()),
            Err(_) => Err(invalid(at, "the length of the literal has over 63 bits")),
        }
    }

    /// The next piece of the literal that is being streamed.
    pub(super) fn stream(&mut self, src: &mut BytesMut) -> Option<Event> {
        let Phase::Streaming(stream) = &mut self.phase else { return None };
        let arrived = &src[..stream.left.min(src.len().min(LARGEST_PIECE) as u64) as usize];
        if arrived.is_empty() {
            return None;
        }
        let length = if stream.refuses_nul { before_nul(arrived) } else { arrived.len() };
        if length == 0 {
            let (at, left) = (self.head.len() as u64, stream.left);
            self.literals.streamed -= left;
            let error = Error::new(ErrorKind::Syntax, at, "only a literal8 can hold NUL");
            return Some(self.refuse(src, self.located(error), at + left, Rest::Line));
        }
        stream.left -= length as u64;
        if stream.left == 0 {
            self.phase = Phase::Scanning;
        }
        Some(Event::Data(src.split_to(length).freeze()))
    }
}

fn invalid(at: usize, message: &'static str) -> Error {
    Error::new(ErrorKind::Invalid, at as u64, message)
}

/// Whether the literal announced at the end of `head` is non-synchronising. The marks cannot be
/// asked: beside a user's extension they may not be certain yet.
fn has_plus(head: &[u8]) -> bool {
    let end = &head[head.len().saturating_sub("+}\r\n".len())..];
    PartRule::AnnouncementEnd.scan(end).is_ok_and(|matched| !matched.marks().is_empty())
}

fn before_nul(piece: &[u8]) -> usize {
    let matched = PartRule::LiteralPiece.scan(piece);
    matched.map_or(0, |matched| Reader::new(piece, matched.marks()).take().len())
}
