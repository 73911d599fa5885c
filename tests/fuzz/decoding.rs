//! What the fuzz targets share.

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::{Error, Profile};

/// Drives `decoder` as `FramedRead` does. Gives the items, and the error that ended them.
pub fn decode<D: Decoder<Error = Error>>(
    mut decoder: D,
    input: &[u8],
    chunk: usize,
) -> (Vec<D::Item>, Option<Error>) {
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for read in input.chunks(chunk).map(Some).chain([None]) {
        buffer.extend_from_slice(read.unwrap_or_default());
        loop {
            match if read.is_some() {
                decoder.decode(&mut buffer)
            } else {
                decoder.decode_eof(&mut buffer)
            } {
                Ok(Some(item)) => items.push(item),
                Ok(None) => break,
                Err(error) => return (items, Some(error)),
            }
            assert!(items.len() <= 4 * input.len(), "items come from nothing");
        }
    }
    (items, None)
}

/// The last byte of a test case makes its choices, so that captures serve as they are.
pub fn choices(data: &[u8]) -> (u8, &[u8]) {
    data.split_last().map_or((0, data), |(&choices, input)| (choices, input))
}

pub fn profile(choices: u8) -> Profile {
    if choices & 1 == 0 { Profile::Lenient } else { Profile::Strict }
}
