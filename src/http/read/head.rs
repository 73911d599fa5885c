//! Turns the marks of a head into a message, and decides how its body is framed.

use bytes::{Bytes, BytesMut};

use super::repair;
use crate::http::exchange::{Content, Exchange};
use crate::http::framing::{CODING, Declared, Fault, LENGTH, check_destination};
use crate::http::syntax::{LINE_MARKS, Landmark, number};
use crate::http::types::fields::without_line_end;
use crate::http::types::message::Message;
use crate::http::types::offsets::Offsets;
use crate::http::{Fields, Version};
use crate::{Mark, Match};

/// How the end of a body is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Framing {
    Length(u64),
    Chunked,
    UntilClose,
}

impl Framing {
    pub(super) const NO_BODY: Self = Self::Length(0);

    fn of(declared: Declared, otherwise: Self) -> Self {
        match declared {
            Declared::Nothing => otherwise,
            Declared::Length { bytes, .. } => Self::Length(bytes),
            Declared::Coded(codings) if codings.ends_in_chunked => Self::Chunked,
            Declared::Coded(_) => Self::UntilClose,
        }
    }
}

const UPGRADE: &str = "Upgrade";

/// By the length of a name, the initial of the field that a decoder has to act on.
const NOTABLE_INITIALS: [u8; 32] = {
    let mut initials = [0; 32];
    initials[LENGTH.len()] = b'c';
    initials[CODING.len()] = b't';
    initials[UPGRADE.len()] = b'u';
    initials
};

/// What one pass over the marks of a head finds.
#[derive(Clone, Copy)]
struct Survey {
    hosts: usize,
    is_folded: bool,
    /// A bit for the length of each name that may be a notable one.
    notable: u32,
}

impl Survey {
    #[inline(always)]
    fn of(frame: &[u8], marks: &[Mark]) -> Self {
        let mut survey = Self { hosts: 0, is_folded: false, notable: 0 };
        let mut start = marks[LINE_MARKS - 1].offset();
        // A fold's marks break up the pairs, but one of them comes first in a pair.
        for &[colon, end] in marks[LINE_MARKS..].as_chunks().0 {
            let len = (colon.offset() - start) % NOTABLE_INITIALS.len();
            if frame[start] | 0x20 == NOTABLE_INITIALS[len] || Landmark::is_any(colon) {
                survey.notable |= u32::from(frame[start] | 0x20 == NOTABLE_INITIALS[len]) << len;
                survey.hosts += usize::from(Landmark::HostRest.has(colon));
                survey.is_folded |= Landmark::Fold.has(colon);
            }
            start = end.offset();
        }
        survey
    }

    fn may_have(self, name: &str) -> bool {
        self.is_folded || self.notable >> name.len() & 1 == 1
    }

    #[inline(always)]
    fn offsets(self, marks: &[Mark]) -> Offsets {
        if self.is_folded {
            Offsets::around_folds(marks[LINE_MARKS - 1].offset(), &marks[LINE_MARKS..])
        } else {
            Offsets::of(&marks[LINE_MARKS - 1..])
        }
    }
}

#[inline(always)]
fn line_offsets(marks: &[Mark]) -> [usize; LINE_MARKS] {
    [marks[0].offset(), marks[1].offset(), marks[2].offset(), marks[3].offset()]
}

#[inline(always)]
fn version_at(frame: &[u8], offset: usize) -> Result<Version, Fault> {
    Version::read(&frame[offset..]).ok_or_else(|| {
        Fault::new("HTTP-version", offset, "the major version of HTTP is not 1").with_status(505)
    })
}

#[cold]
fn repair_headers(message: &mut Message, marks: &[Mark]) {
    let start = marks[LINE_MARKS - 1].offset();
    *message.headers_mut() = repair::repaired(message.headers.frame(), start, &marks[LINE_MARKS..]);
}

/// What is known of a request while its head is still in the read buffer.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    survey: Survey,
    version: Version,
    pub(super) exchange: Exchange,
}

impl Outline {
    #[inline(always)]
    pub(super) fn of(frame: &[u8], marks: &[Mark]) -> Result<Self, Fault> {
        let [start, target, target_end, _] = line_offsets(marks);
        let (version, survey) = (version_at(frame, target_end + 1)?, Survey::of(frame, marks));
        let words = [&frame[start..target - 1], &frame[target..target_end]];
        check_destination(words, target, version, survey.hosts, || second_host(marks))?;
        Ok(Self { survey, version, exchange: Exchange::new(words[0], version, false) })
    }

    /// Whether the request has no body, and no use for [`examine`](Self::examine).
    #[inline(always)]
    pub(super) fn is_plain(self) -> bool {
        self.survey.notable == 0 && !self.survey.is_folded
    }

    /// Takes the head off the buffer.
    #[inline(always)]
    pub(super) fn take(self, head: &Match, src: &mut BytesMut) -> Message {
        let [start, target, target_end, _] = line_offsets(head.marks());
        let offsets = self.survey.offsets(head.marks());
        let headers = Fields::read(src.split_to(head.len()).freeze(), offsets);
        Message::new(headers, [start, target, target_end], 0, self.version)
    }

    /// Acts on the notable fields of the request that was taken, and unfolds the others.
    pub(super) fn examine(
        &mut self,
        request: &mut Message,
        marks: &[Mark],
    ) -> Result<Framing, Fault> {
        let mut framing = Framing::NO_BODY;
        if self.survey.may_have(LENGTH) || self.survey.may_have(CODING) {
            framing = Framing::of(Declared::by_request(request)?, framing);
        }
        if self.survey.may_have(UPGRADE) && request.headers.get(UPGRADE).is_some() {
            self.exchange = Exchange::new(request.words()[0], self.version, true);
        }
        if self.survey.is_folded {
            repair_headers(request, marks);
        }
        Ok(framing)
    }
}

/// Where its line begins, which is where the line before it ends.
#[cold]
fn second_host(marks: &[Mark]) -> usize {
    let mut hosts =
        marks.windows(2).filter(|pair| Landmark::HostRest.has(pair[1]) && pair[1].is_start());
    hosts.nth(1).map_or(0, |pair| pair[0].offset())
}

pub(super) fn response(
    frame: Bytes,
    marks: &[Mark],
    exchange: Exchange,
) -> Result<(Message, Framing), Fault> {
    let [start, code, code_end, line_end] = line_offsets(marks);
    let (version, rests) = (version_at(&frame, start)?, &marks[LINE_MARKS..]);
    let status = number(&frame[code..code_end], 10).unwrap_or_default() as u16;
    if status == 101 && !exchange.offers_upgrade() {
        return Err(Fault::new(UPGRADE, code, "the request offered no upgrade"));
    }
    let reason_end = without_line_end(&frame[..line_end]).len();
    let reason = reason_end.min(code_end + 1);
    let cuts = [reason - 1, reason, reason_end];
    let is_flawed = has_flaw(rests);
    let offsets = if is_flawed { Offsets::EMPTY } else { Offsets::of(&marks[LINE_MARKS - 1..]) };
    let mut response = Message::new(Fields::read(frame, offsets), cuts, status, version);
    let framing = match exchange.content(status) {
        Content::Present if is_flawed => {
            let headers = repair::as_written(response.headers.frame(), line_end, rests);
            Framing::of(Declared::by(headers, version)?, Framing::UntilClose)
        }
        Content::Present => {
            Framing::of(Declared::by(&response.headers, version)?, Framing::UntilClose)
        }
        Content::Withheld | Content::Forbidden => Framing::NO_BODY,
    };
    response.ends_at_close = framing == Framing::UntilClose;
    if is_flawed {
        repair_headers(&mut response, marks);
    }
    Ok((response, framing))
}

pub(super) fn trailers(frame: Bytes, marks: &[Mark]) -> Fields {
    if has_flaw(marks) {
        return repair::repaired(&frame, 0, marks);
    }
    Fields::read(frame, Offsets::around_folds(0, marks))
}

fn has_flaw(marks: &[Mark]) -> bool {
    marks.iter().step_by(2).any(|&mark| Landmark::is_flaw(mark))
}

/// What the part of a refused request's head that was taken means for the answer. A client that has
/// not said HTTP/1.1 may know no chunks.
#[cold]
pub(super) fn refused_exchange(taken: &[u8], marks: &[Mark]) -> Exchange {
    let mut offsets = marks.iter().map(|mark| mark.offset());
    let (start, target) = (offsets.next().unwrap_or(0), offsets.next().unwrap_or(taken.len()));
    let method = taken.get(start..target).and_then(|word| word.strip_suffix(b" "));
    let version = offsets.next().and_then(|target_end| Version::read(taken.get(target_end + 1..)?));
    Exchange::new(method.unwrap_or_default(), version.unwrap_or(Version::HTTP_10), false)
}
