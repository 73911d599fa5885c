//! Drives a `Decoder` over the input with the calls that tokio's `FramedRead` would make.

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::Error;

use crate::input::Input;
use crate::{Failure, Output};

pub struct Pump<D> {
    pub codec: D,
    input: Input,
    buffer: BytesMut,
    read: u64,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Reading,
    Decoding,
    /// The input has ended, and the decoder may still hold items.
    Draining,
    Ended,
}

impl<D: Decoder<Error = Error>> Pump<D> {
    pub fn new(input: Input, codec: D) -> Self {
        Self { codec, input, buffer: BytesMut::new(), read: 0, phase: Phase::Reading }
    }

    /// The next item. An error from the decoder is printed as a refusal, and ends the stream.
    pub fn next(&mut self, output: &mut Output) -> Result<Option<D::Item>, Failure> {
        loop {
            let (decoded, when_dry) = match self.phase {
                Phase::Reading => {
                    self.read_more(output)?;
                    continue;
                }
                Phase::Decoding => (self.codec.decode(&mut self.buffer), Phase::Reading),
                Phase::Draining => (self.codec.decode_eof(&mut self.buffer), Phase::Ended),
                Phase::Ended => return Ok(None),
            };
            match decoded {
                Ok(Some(item)) => return Ok(Some(item)),
                Ok(None) => self.phase = when_dry,
                Err(error) => {
                    self.phase = Phase::Ended;
                    output.refusal(&error)?;
                }
            }
        }
    }

    /// Where the bytes that the decoder has not taken begin in the stream, if there are any. It may
    /// have to wait for input to know.
    pub fn leftover_offset(&mut self, output: &mut Output) -> Result<Option<u64>, Failure> {
        if self.buffer.is_empty() && matches!(self.phase, Phase::Reading | Phase::Decoding) {
            self.read_more(output)?;
        }
        Ok((!self.buffer.is_empty()).then(|| self.read - self.buffer.len() as u64))
    }

    fn read_more(&mut self, output: &mut Output) -> Result<(), Failure> {
        self.phase = match self.input.next_chunk(output)? {
            Some(chunk) => {
                self.buffer.extend_from_slice(chunk);
                self.read += chunk.len() as u64;
                Phase::Decoding
            }
            None => Phase::Draining,
        };
        Ok(())
    }
}
