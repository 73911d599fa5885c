//! The codecs whose items are parts of messages.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::endpoint::Endpoint;
use super::read::incoming::Incoming;
use super::{ClientCodec, Limits, Part, Request, Response, ServerCodec};
use crate::Error;

/// A [`ServerCodec`] or a [`ClientCodec`] that reads and writes [`Part`]s, so that a body of any
/// size passes in constant memory.
///
/// A head with neither `Content-Length` nor `Transfer-Encoding` is sent chunked. The exceptions are
/// a response to an HTTP/1.0 client, which ends with the connection, and a request other than `POST`,
/// `PUT` and `PATCH`, which has no body. The `End` of a message with no body, such as a 100, may be
/// left out.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::{Decoder, Encoder};
/// use wiregram::http::{Part, Response, ServerCodec};
///
/// let mut codec = ServerCodec::new().streaming();
/// let mut read = BytesMut::from("PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 9999999999\r\n\r\nab");
/// assert!(matches!(codec.decode(&mut read)?, Some(Part::Head(_))));
/// assert_eq!(codec.decode(&mut read)?, Some(Part::Data("ab".into())));
///
/// let mut sent = BytesMut::new();
/// for part in [Part::Head(Response::new(200)), Part::Data("hi".into()), Part::end()] {
///     codec.encode(part, &mut sent)?;
/// }
/// assert_eq!(sent, "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n");
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Streaming<C>(C);

impl<C> Streaming<C> {
    /// The codec inside, which knows the state of the connection.
    pub fn get_ref(&self) -> &C {
        &self.0
    }
}

macro_rules! streaming {
    ($codec:ident reads $item:ident by $read:ident, sends $sent:ident by $send:ident) => {
        impl $codec {
            /// The streaming form of this codec. With
            /// [`Framed::map_codec`](tokio_util::codec::Framed::map_codec), a connection can change
            /// form at any time.
            pub fn streaming(self) -> Streaming<Self> {
                Streaming(self)
            }
        }

        impl Streaming<$codec> {
            /// Changes the limits of the codec inside.
            pub fn set_limits(&mut self, limits: Limits) {
                self.0.set_limits(limits);
            }

            /// Goes back to complete messages. The rest of a body that is being read is skipped.
            pub fn into_inner(mut self) -> $codec {
                self.0.0.incoming.stop_streaming();
                self.0
            }
        }

        impl Decoder for Streaming<$codec> {
            type Item = Part<$item>;
            type Error = Error;

            fn decode(&mut self, src: &mut BytesMut) -> Result<Option<Self::Item>, Error> {
                Ok(self.0.0.$read(src, Incoming::part)?.map(|part| part.map($item)))
            }

            fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<Self::Item>, Error> {
                let part =
                    self.0.0.$read(src, |incoming, src| incoming.last(src, Incoming::part))?;
                Ok(part.map(|part| part.map($item)))
            }
        }

        impl Encoder<Part<$sent>> for Streaming<$codec> {
            type Error = Error;

            fn encode(&mut self, part: Part<$sent>, dst: &mut BytesMut) -> Result<(), Error> {
                self.0.0.send_part(part.map(|head| head.0), Endpoint::$send, dst)
            }
        }
    };
}

streaming!(ServerCodec reads Request by read_request, sends Response by send_response);
streaming!(ClientCodec reads Response by read_response, sends Request by send_request);

impl Streaming<ClientCodec> {
    /// As [`ClientCodec::expect_response`].
    pub fn expect_response(&mut self, method: &str) {
        self.0.expect_response(method);
    }
}
