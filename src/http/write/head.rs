//! Writes heads and trailers, and has the strict grammar read them back.
//!
//! What was written must parse, into as many fields as were meant, with names as long as were meant.
//! A line end or a colon that a user slipped in changes one of those.

use bytes::BytesMut;

use super::plan::{Added, Plan};
use crate::http::Fields;
use crate::http::framing::{CODING, Fault, LENGTH, check_destination};
use crate::http::syntax::{self, Section, Value};
use crate::http::types::message::Message;
use crate::http::types::response;
use crate::{Error, ErrorKind, Mark, Profile};

/// Makes no allocation and no call to `fmt`.
pub(in crate::http) fn digits<const RADIX: u64>(mut number: u64, room: &mut [u8; 20]) -> &[u8] {
    let mut start = room.len();
    loop {
        start -= 1;
        room[start] = b"0123456789abcdef"[(number % RADIX) as usize];
        number /= RADIX;
        if number == 0 {
            return &room[start..];
        }
    }
}

#[inline(always)]
pub(in crate::http) fn put<const N: usize>(dst: &mut BytesMut, pieces: [&[u8]; N]) {
    for piece in pieces {
        dst.extend_from_slice(piece);
    }
}

/// How many fields a section has, and how many bytes their names take.
#[derive(Default, PartialEq)]
struct Tally {
    fields: usize,
    name_bytes: usize,
}

impl Tally {
    #[inline(always)]
    fn write(&mut self, name: &[u8], value: &[u8], dst: &mut BytesMut) {
        put(dst, [name, b": ", value, b"\r\n"]);
        self.fields += 1;
        self.name_bytes += name.len();
    }

    fn read(section: Section, marks: &[Mark]) -> Self {
        let (line, rests) = marks.split_at(section.leading_marks());
        let (mut tally, mut start) = (Self::default(), line.last().map_or(0, |end| end.offset()));
        for [colon, end] in rests.as_chunks().0 {
            tally.fields += 1;
            tally.name_bytes += colon.offset() - start;
            start = end.offset();
        }
        tally
    }

    fn confirm(&self, section: Section, written: &[u8], fields: &Fields) -> Result<(), Error> {
        let is_as_meant =
            section.parse(syntax::sections(Profile::Strict, section), written).is_ok_and(|read| {
                let skips_lines = section == Section::RequestHead && read.marks()[0].offset() > 0;
                !skips_lines && Self::read(section, read.marks()) == *self
            });
        if is_as_meant { Ok(()) } else { Err(blame(section, fields)) }
    }
}

#[cold]
fn blame(section: Section, fields: &Fields) -> Error {
    let invalid =
        |rule: &str, message: String| Error::new(ErrorKind::Invalid, 0, message).with_rule(rule);
    for field in fields {
        let name = field.name();
        if Value::FieldName.parse(field.name_bytes()).is_none() {
            return invalid(Value::FieldName.rule(), format!("{name:?} is not a field name"));
        }
        let is_host = section == Section::RequestHead && field.is("Host");
        if if is_host { Value::Host } else { Value::FieldText }.parse(field.value()).is_none() {
            return invalid(name, format!("{name} cannot have this value"));
        }
    }
    let (rule, message) = match section {
        Section::RequestHead => {
            ("request-line", "the method or the target is malformed, or the head is huge")
        }
        Section::ResponseHead => {
            ("reason-phrase", "the reason holds a control byte, or the head is huge")
        }
        _ => (section.rule(), "the trailers are huge"),
    };
    invalid(rule, message.to_owned())
}

pub(in crate::http) fn write(
    section: Section,
    message: &Message,
    plan: &Plan,
    dst: &mut BytesMut,
) -> Result<(), Error> {
    let (start, version, room) = (dst.len(), message.version.on_the_wire(), &mut [0; 20]);
    if section == Section::RequestHead {
        let [method, target] = message.words();
        put(dst, [method, b" ", target, b" ", version, b"\r\n"]);
    } else {
        let status = digits::<10>(message.status.into(), room);
        put(dst, [version, b" ", status, b" ", response::reason(message), b"\r\n"]);
    }
    let mut tally = Tally::default();
    for field in
        message.headers.iter().filter(|field| !plan.omitted.is_some_and(|name| field.is(name)))
    {
        tally.write(field.name_bytes(), field.value(), dst);
    }
    match plan.added {
        Some(Added::Length(bytes)) => {
            tally.write(LENGTH.as_bytes(), digits::<10>(bytes, room), dst)
        }
        Some(Added::Chunked) => tally.write(CODING.as_bytes(), b"chunked", dst),
        Some(Added::Close) if !message.says_close() => tally.write(b"Connection", b"close", dst),
        Some(Added::Close) | None => {}
    }
    put(dst, [b"\r\n"]);
    tally.confirm(section, &dst[start..], &message.headers)?;
    if section == Section::RequestHead {
        let hosts = message.headers.get_all("Host").count();
        check_destination(message.words(), 0, message.version, hosts, || 0)
            .map_err(Fault::unsendable)?;
    }
    Ok(())
}

/// Writes the last chunk and what follows it.
pub(in crate::http) fn trailers(trailers: &Fields, dst: &mut BytesMut) -> Result<(), Error> {
    put(dst, [b"0\r\n"]);
    let (start, mut tally) = (dst.len(), Tally::default());
    for field in trailers {
        if field.is_structural() {
            let message = format!("{} cannot be a trailer", field.name());
            return Err(Error::new(ErrorKind::Invalid, 0, message).with_rule(field.name()));
        }
        tally.write(field.name_bytes(), field.value(), dst);
    }
    put(dst, [b"\r\n"]);
    tally.confirm(Section::Trailers, &dst[start..], trailers)
}
