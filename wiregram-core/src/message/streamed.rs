//! The field of a rule whose bytes come out as they arrive.

use bytes::Bytes;

use super::field::Field;
use super::read::Reader;
use super::shape::Kind;
use super::write::Writer;
use crate::parser::Error;

/// A field whose bytes an `IncomingCodec` gives as pieces, and which then holds only their number.
/// Any other way of decoding buffers them here.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Streamed {
    buffered: Bytes,
    given_away: u64,
}

impl Streamed {
    /// How many bytes the rule matched. In a head, 0.
    pub fn len(&self) -> u64 {
        self.buffered.len() as u64 + self.given_away
    }

    /// Whether it matched none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes, unless they came as pieces.
    pub fn buffered(&self) -> Option<&Bytes> {
        (self.given_away == 0).then_some(&self.buffered)
    }
}

/// For encoding.
impl From<Bytes> for Streamed {
    fn from(buffered: Bytes) -> Self {
        Self { buffered, given_away: 0 }
    }
}

impl Field for Streamed {
    const KIND: Kind = Kind::Streamed;

    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        reader.skip_opening();
        Ok(Self { buffered: reader.shared(start), given_away: reader.given_away() })
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.buffered()
            .ok_or_else(|| writer.refusal("was streamed, so its bytes are gone"))?
            .write(writer)
    }

    fn bytes(&self) -> Option<&[u8]> {
        self.buffered().map(|bytes| &bytes[..])
    }
}
