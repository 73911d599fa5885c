//! Drops the rest of a refused message as it arrives, with the content of its literals.

use bytes::{Buf, BytesMut};

use super::Peer;
use crate::imap::capture::Kind;
use crate::imap::dialect::{PartRule, parts};
use crate::imap::read::{Reader, append_digits};
use crate::{Scan, Scanner};

/// The most that is scanned at once.
const WINDOW: usize = 16 << 10;

/// What is still to be dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rest {
    Nothing,
    /// A response from its first byte, which may prove to be a status.
    Response,
    /// A line that announces no literal, whatever it ends in.
    Text,
    Line,
    /// The next line too, if it begins with white space: that may be the rest of a folded string.
    Fold,
    /// A line, from inside what may be the size of a literal. `None` before its first digit.
    Size(Option<u64>),
}

#[derive(Debug)]
pub(super) struct Skipper {
    /// To be dropped unread, before the rest.
    bytes: u64,
    rest: Rest,
    peer: Peer,
    scanner: Scanner,
}

impl Skipper {
    pub(super) fn new(bytes: u64, rest: Rest, peer: Peer) -> Self {
        let mut scanner = parts().scanner();
        scanner.set_limits(crate::Limits::default().max_frame(WINDOW));
        Self { bytes, rest, peer, scanner }
    }

    /// Whether the message may have ended already.
    pub(super) fn is_at_line_start(&self) -> bool {
        self.rest == Rest::Fold
    }

    /// Whether the message has ended.
    pub(super) fn skip(&mut self, src: &mut BytesMut) -> bool {
        loop {
            let unread = self.bytes.min(src.len() as u64);
            src.advance(unread as usize);
            self.bytes -= unread;
            let goes_on = match self.rest {
                Rest::Nothing => return self.bytes == 0,
                _ if src.is_empty() => false,
                Rest::Response => self.tell_status(src),
                Rest::Fold => {
                    self.rest =
                        if matches!(src[0], b' ' | b'\t') { Rest::Line } else { Rest::Nothing };
                    true
                }
                _ => self.skip_line(src),
            };
            if !goes_on {
                return false;
            }
        }
    }

    /// Whether enough has arrived to tell.
    fn tell_status(&mut self, src: &[u8]) -> bool {
        self.scanner.set_start(PartRule::StatusStart as usize);
        self.rest = match self.scanner.scan(src) {
            Ok(Scan::Complete(_)) => Rest::Text,
            Ok(_) => return false,
            Err(_) => Rest::Line,
        };
        self.scanner.restart(0);
        true
    }

    /// Whether there is more to do without more bytes.
    fn skip_line(&mut self, src: &mut BytesMut) -> bool {
        let window = &src[..src.len().min(WINDOW)];
        let has_more = window.len() < src.len();
        let is_in_size = matches!(self.rest, Rest::Size(_));
        let rule = if is_in_size { PartRule::SkippedRest } else { PartRule::SkippedLine };
        self.scanner.set_start(rule as usize);
        let Ok(Scan::Complete(matched)) = self.scanner.scan_last(window) else { return false };

        let mut marks = Reader::new(&window[..matched.len()], matched.marks());
        let mut size = match (marks.take_if(Kind::Brace), self.rest) {
            (_, Rest::Text) => None,
            (Some(_), _) => Some(None),
            (None, Rest::Size(size)) if marks.peek().is_some_and(|kind| kind != Kind::LineEnd) => {
                Some(size)
            }
            _ => None,
        };
        if let (Some(digits), Some(size)) = (marks.take_if(Kind::Field), &mut size) {
            *size = Some(append_digits(size.unwrap_or(0), digits).unwrap_or(u64::MAX));
        }
        let after_size = marks.offset();
        let has_plus = marks.take_if(Kind::Sign).is_some();
        marks.take_if(Kind::ClosingBrace);
        let has_ended = marks.take_if(Kind::LineEnd).is_some();

        let mut dropped = matched.len();
        self.rest = match (size, has_ended) {
            // A client waits for a "+" that will not come. A server waits for nothing.
            (Some(Some(size)), true) if has_plus || self.peer == Peer::Server => {
                self.bytes = size;
                Rest::Line
            }
            (_, true) if self.peer == Peer::Server && self.rest != Rest::Text => Rest::Fold,
            (_, true) => Rest::Nothing,
            (Some(size), false) => {
                dropped = after_size;
                Rest::Size(size)
            }
            (None, false) if self.rest == Rest::Text => Rest::Text,
            (None, false) => Rest::Line,
        };
        src.advance(dropped);
        has_ended || has_more
    }
}
