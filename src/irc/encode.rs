//! Writes a message in its plainest form.

use bytes::BytesMut;

use super::index::Index;
use super::limits::Lengths;
use super::message::Message;
use super::syntax::{self, Start};
use crate::{Error, ErrorKind, Profile};

/// Appends `message` to `buffer`, or leaves that as it was.
pub(super) fn encode(
    message: &Message,
    profile: Profile,
    lengths: &Lengths,
    buffer: &mut BytesMut,
) -> Result<(), Error> {
    let start = buffer.len();
    let tags_len = write(message, buffer);
    let line = &buffer[start..];
    // Every message is valid in the lenient profile.
    let checked = lengths.check(tags_len, line.len()).and_then(|()| match profile {
        Profile::Lenient => Ok(()),
        _ => check_strict(message, line),
    });
    checked.map_err(|fault| {
        buffer.truncate(start);
        Error::new(ErrorKind::Invalid, 0, format!("cannot encode the message: {}", fault.message()))
    })
}

/// Returns how many of the bytes are the tags.
fn write(message: &Message, buffer: &mut BytesMut) -> usize {
    buffer.reserve(message.bytes().len() + ":\r".len());
    let start = buffer.len();
    if let Some(tags) = message.raw_tags().filter(|tags| !tags.is_empty()) {
        append(buffer, [b"@", tags, b" "]);
    }
    let tags_len = buffer.len() - start;
    if let Some(source) = message.raw_source() {
        append(buffer, [b":", source, b" "]);
    }
    buffer.extend_from_slice(message.command().as_bytes());
    let mut params = message.params();
    let trailing = message.has_trailing().then(|| params.next_back()).flatten();
    for middle in params {
        append(buffer, [b" ", middle]);
    }
    if let Some(trailing) = trailing {
        append(buffer, [b" :", trailing]);
    }
    buffer.extend_from_slice(b"\r\n");
    tags_len
}

#[inline]
fn append<const N: usize>(buffer: &mut BytesMut, pieces: [&[u8]; N]) {
    pieces.iter().for_each(|piece| buffer.extend_from_slice(piece));
}

fn check_strict(message: &Message, line: &[u8]) -> Result<(), Error> {
    let matched = syntax::lines(Profile::Strict).scan_exact(Start::Message as usize, line)?;
    if Index::new(matched.marks(), line.len()).params().len() != message.params().len() {
        return Err(Error::new(ErrorKind::Invalid, 0, "it has more than 15 parameters"));
    }
    Ok(())
}
