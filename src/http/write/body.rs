//! Writes content, and the end of a message, as its head has promised.

use bytes::BytesMut;

use super::head::{self, digits, put};
use super::plan::Owed;
use crate::Error;
use crate::http::Fields;
use crate::http::framing::{LENGTH, unsendable};
use crate::http::syntax::Section;

pub(in crate::http) fn data(owed: Owed, bytes: &[u8], dst: &mut BytesMut) -> Result<Owed, Error> {
    let len = bytes.len() as u64;
    match owed {
        Owed::Length(due) if len > due => {
            return Err(unsendable(LENGTH, "the body is longer than the head allows"));
        }
        Owed::Length(due) => {
            put(dst, [bytes]);
            return Ok(Owed::Length(due - len));
        }
        // An empty chunk would be the last one.
        Owed::Chunks if len > 0 => {
            put(dst, [digits::<16>(len, &mut [0; 20]), b"\r\n", bytes, b"\r\n"])
        }
        Owed::UntilClose => put(dst, [bytes]),
        _ => {}
    }
    Ok(owed)
}

pub(in crate::http) fn end(
    owed: Owed,
    trailers: &Fields,
    dst: &mut BytesMut,
) -> Result<Owed, Error> {
    match owed {
        Owed::Chunks => head::trailers(trailers, dst).map(|()| Owed::Nothing),
        Owed::Withheld => Ok(Owed::Nothing),
        Owed::Length(1..) => Err(unsendable(LENGTH, "the body is shorter than Content-Length")),
        _ if !trailers.is_empty() => {
            Err(unsendable(Section::Trailers.rule(), "only a chunked body can have trailers"))
        }
        Owed::UntilClose => Ok(Owed::NoMore),
        _ => Ok(Owed::Nothing),
    }
}
