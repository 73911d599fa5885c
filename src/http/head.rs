//! Turns the marks of a head into a message, and decides how its body is framed.

use bytes::Bytes;

use super::exchange::{Content, Exchange};
use super::fields::without_line_end;
use super::framing::{CODING, Declared, Fault, LENGTH, check_destination, offset_of};
use super::message::Message;
use super::offsets::Offsets;
use super::syntax::{LINE_MARKS, Landmark, number};
use super::{Fields, Version};
use crate::Mark;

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
struct Survey {
    hosts: usize,
    is_folded: bool,
    /// If not, the head has no framing field and no `Upgrade`.
    may_be_notable: bool,
}

impl Survey {
    #[inline(always)]
    fn of(frame: &[u8], marks: &[Mark]) -> Self {
        let mut survey = Self { hosts: 0, is_folded: false, may_be_notable: false };
        let mut start = marks[LINE_MARKS - 1].offset();
        // A fold's marks break up the pairs, but one of them comes first in a pair.
        for &[colon, end] in marks[LINE_MARKS..].as_chunks().0 {
            let initial = NOTABLE_INITIALS[(colon.offset() - start) % NOTABLE_INITIALS.len()];
            survey.may_be_notable |= frame[start] | 0x20 == initial;
            survey.hosts += usize::from(Landmark::HostRest.has(colon));
            survey.is_folded |= Landmark::Fold.has(colon);
            start = end.offset();
        }
        survey
    }

    #[inline(always)]
    fn headers(&self, frame: Bytes, marks: &[Mark]) -> Fields {
        if self.is_folded {
            Fields::read_folded(frame, marks[LINE_MARKS - 1].offset(), &marks[LINE_MARKS..])
        } else {
            Fields::read(frame, Offsets::of(&marks[LINE_MARKS - 1..]))
        }
    }
}

#[inline(always)]
fn line_offsets(marks: &[Mark]) -> [usize; LINE_MARKS] {
    std::array::from_fn(|index| marks[index].offset())
}

#[inline(always)]
fn version_at(frame: &[u8], offset: usize) -> Result<Version, Fault> {
    Version::read(&frame[offset..]).ok_or_else(|| {
        Fault::new("HTTP-version", offset, "the major version of HTTP is not 1").with_status(505)
    })
}

#[cold]
fn unfold(message: &mut Message, marks: &[Mark]) {
    *message.headers_mut() = message.headers.unfolded(marks);
}

#[inline(always)]
pub(super) fn request(frame: Bytes, marks: &[Mark]) -> Result<(Message, Framing, Exchange), Fault> {
    let [start, target, target_end, _] = line_offsets(marks);
    let (version, survey) = (version_at(&frame, target_end + 1)?, Survey::of(&frame, marks));
    let words = [&frame[start..target - 1], &frame[target..target_end]];
    check_destination(words, target, version, survey.hosts, || {
        offset_of(&survey.headers(frame.clone(), marks), "Host", 1)
    })?;
    let exchange = Exchange::new(words[0], version, false);
    let request =
        Message::new(survey.headers(frame, marks), [start, target, target_end], 0, version);
    if survey.may_be_notable | survey.is_folded {
        return notable_request(request, survey.is_folded, marks);
    }
    Ok((request, Framing::NO_BODY, exchange))
}

fn notable_request(
    mut request: Message,
    is_folded: bool,
    marks: &[Mark],
) -> Result<(Message, Framing, Exchange), Fault> {
    let framing = Framing::of(Declared::by_request(&request)?, Framing::NO_BODY);
    let offers_upgrade = request.headers.get(UPGRADE).is_some();
    let exchange = Exchange::new(request.words()[0], request.version, offers_upgrade);
    if is_folded {
        unfold(&mut request, marks);
    }
    Ok((request, framing, exchange))
}

pub(super) fn response(
    frame: Bytes,
    marks: &[Mark],
    exchange: Exchange,
) -> Result<(Message, Framing), Fault> {
    let [start, code, code_end, line_end] = line_offsets(marks);
    let (version, survey) = (version_at(&frame, start)?, Survey::of(&frame, marks));
    let status = number(&frame[code..code_end], 10).unwrap_or_default() as u16;
    if status == 101 && !exchange.offers_upgrade() {
        return Err(Fault::new(UPGRADE, code, "the request offered no upgrade"));
    }
    let reason_end = without_line_end(&frame[..line_end]).len();
    let reason = reason_end.min(code_end + 1);
    let cuts = [reason - 1, reason, reason_end];
    let mut response = Message::new(survey.headers(frame, marks), cuts, status, version);
    let framing = match exchange.content(status) {
        Content::Present => {
            Framing::of(Declared::by(&response.headers, version)?, Framing::UntilClose)
        }
        Content::Withheld | Content::Forbidden => Framing::NO_BODY,
    };
    response.ends_at_close = framing == Framing::UntilClose;
    if survey.is_folded {
        unfold(&mut response, marks);
    }
    Ok((response, framing))
}

pub(super) fn trailers(frame: Bytes, marks: &[Mark]) -> Fields {
    let fields = Fields::read_folded(frame, 0, marks);
    if marks.len() > 2 * fields.len() { fields.unfolded(marks) } else { fields }
}
