//! Words the refusals of a decoder: which field or limit, and which status.

use crate::http::Limits;
use crate::http::syntax::{self, LINE_MARKS, Landmark, Section, Value};
use crate::{Error, ErrorKind, Mark};

/// A longer name is not repeated in an error.
const LONGEST_BLAMED_NAME: usize = 64;

/// Says in HTTP's terms why the scanner refused a `section`, after it took `frame` and set `marks`.
pub(super) fn explain(
    error: Error,
    section: Section,
    frame: &[u8],
    marks: &[Mark],
    limits: &Limits,
) -> Error {
    let (field, offset) = (open_field(section, frame, marks), error.offset());
    if error.kind() != ErrorKind::Limit {
        let is_at_space = matches!(error.found(), Some(b' ' | b'\t'));
        let blamed = match field {
            // A field stays open until the next line shows that it is no fold.
            Some(_) if frame.ends_with(b"\n") && !is_at_space => Some("field-name"),
            None if is_at_space => unfinished_name(section, frame, marks),
            field => field,
        };
        let error = error.with_status(400);
        return if let Some(name) = blamed { error.with_rule(name) } else { error };
    }
    let (error, rule, status) = match section {
        Section::ChunkLine | Section::NextChunkLine => return long_extensions(offset, limits),
        Section::Trailers => {
            let message = format!("the trailers are longer than {} bytes", limits.trailers);
            (Error::limit("max_trailers", offset, message), section.rule(), 431)
        }
        _ => {
            let message = format!("the head is longer than {} bytes", limits.head);
            let (rule, status) = match (section, marks.len()) {
                (Section::RequestHead, 0) => (Section::EmptyLines.rule(), 400),
                (Section::RequestHead, 1) => ("method", 501),
                (Section::RequestHead, 2..LINE_MARKS) => ("request-target", 414),
                _ => (section.rule(), 431),
            };
            (Error::limit("max_head", offset, message), rule, status)
        }
    };
    error.with_rule(field.unwrap_or(rule)).with_status(status)
}

/// The name of the field whose value is under way.
fn open_field<'f>(section: Section, frame: &'f [u8], marks: &[Mark]) -> Option<&'f str> {
    let is_inside_line = |mark| Landmark::Fold.has(mark) || Landmark::NameGap.has(mark);
    let mut backwards = marks.iter().rev().filter(|&&mark| !is_inside_line(mark));
    let colon = backwards.next().filter(|&&mark| {
        mark.is_start() && !Landmark::is_flaw(mark) && marks.len() > section.leading_marks()
    })?;
    let name = frame.get(backwards.next().map_or(0, |mark| mark.offset())..colon.offset())?;
    quotable(name.trim_ascii_end())
}

/// The name that `frame` ends in, which has no colon yet.
fn unfinished_name<'f>(section: Section, frame: &'f [u8], marks: &[Mark]) -> Option<&'f str> {
    let is_chunk_line = matches!(section, Section::ChunkLine | Section::NextChunkLine);
    if is_chunk_line || marks.len() < section.leading_marks() {
        return None;
    }
    let name = frame.get(marks.last().map_or(0, |mark| mark.offset())..)?;
    Value::FieldName.parse(name).and_then(|_| quotable(name))
}

fn quotable(name: &[u8]) -> Option<&str> {
    (name.len() <= LONGEST_BLAMED_NAME).then(|| syntax::text(name))
}

pub(super) fn many_fields(section: Section, offset: u64, limits: &Limits) -> Error {
    let message = format!("there are more than {} field lines", limits.fields);
    Error::limit("max_fields", offset, message).with_rule(section.rule()).with_status(431)
}

pub(super) fn long_extensions(offset: u64, limits: &Limits) -> Error {
    let message = format!("the chunk extensions are longer than {} bytes", limits.chunk_extensions);
    Error::limit("max_chunk_extensions", offset, message).with_rule("chunk-ext").with_status(413)
}

pub(super) fn long_body(blamed: &str, offset: u64, limits: &Limits) -> Error {
    let message = format!("the body is longer than {} bytes", limits.body);
    Error::limit("max_body", offset, message).with_rule(blamed).with_status(413)
}

pub(in crate::http) fn lost_track(offset: u64) -> Error {
    let message = "too many different requests awaited a response to remember this one's";
    Error::limit("max_pipeline", offset, message)
}

pub(super) fn truncated_body(blamed: &str, offset: u64) -> Error {
    let message = "unexpected end of input in the body";
    Error::new(ErrorKind::Truncated, offset, message).with_rule(blamed).with_status(400)
}

pub(in crate::http) fn switched(offset: u64) -> Error {
    Error::new(ErrorKind::Invalid, offset, "the connection has switched to another protocol")
}

pub(super) fn unasked(offset: u64) -> Error {
    let message = "these bytes came while no request awaited them";
    Error::new(ErrorKind::Invalid, offset, message).with_rule("status-line")
}
