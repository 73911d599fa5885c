//! A `FrameCodec` only decodes. With an encoder, `Timed` can hold its writes to a deadline too.

use bytes::BytesMut;
use tokio_util::codec::Encoder;
use wiregram::{Error, FrameCodec};

/// Bytes to send as they are.
pub struct Reply(pub Vec<u8>);

impl Encoder<Reply> for FrameCodec {
    type Error = Error;

    fn encode(&mut self, reply: Reply, buffer: &mut BytesMut) -> Result<(), Error> {
        buffer.extend_from_slice(&reply.0);
        Ok(())
    }
}
