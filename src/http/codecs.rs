//! The codecs whose items are complete messages.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::endpoint::Endpoint;
use super::exchange::Exchange;
use super::syntax::Section;
use super::{Limits, Request, Response, Version};
use crate::{Error, Profile};

/// Decodes complete requests and encodes responses.
///
/// It remembers the requests that it has decoded, so the answer to `HEAD` loses its body and an
/// HTTP/1.0 client is never sent chunks. With none to answer, it takes an HTTP/1.1 `GET` for granted.
/// After a refusal it keeps refusing, and can still encode the [status](Error::status) to answer with.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::{Decoder, Encoder};
/// use wiregram::http::{Response, ServerCodec};
///
/// let mut codec = ServerCodec::new();
/// let request = codec.decode(&mut "HEAD /a HTTP/1.1\r\nHost: b\r\n\r\n".into())?.unwrap();
/// assert_eq!(request.method(), "HEAD");
///
/// let mut sent = BytesMut::new();
/// codec.encode(Response::new(200).with_body("hello"), &mut sent)?;
/// assert_eq!(sent, "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n");
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ServerCodec(pub(super) Endpoint);

/// Encodes requests and decodes complete responses. Each 1xx response is an item.
///
/// It remembers the requests that it has encoded, since they decide which responses have a body, and
/// refuses a response that answers none, or that it began to read before it encoded the request.
/// Until it has seen a request, it takes `GET` for granted.
/// Its refusals suggest the status 502, which is what a proxy answers.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::{Decoder, Encoder};
/// use wiregram::http::{ClientCodec, Request};
///
/// let (mut codec, mut sent) = (ClientCodec::new(), BytesMut::new());
/// codec.encode(Request::new("HEAD", "/a").with_header("Host", "b"), &mut sent)?;
/// assert_eq!(sent, "HEAD /a HTTP/1.1\r\nHost: b\r\n\r\n");
///
/// let response = codec.decode(&mut "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n".into())?;
/// assert!(response.unwrap().body().is_empty());
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClientCodec(pub(super) Endpoint);

macro_rules! codec {
    ($codec:ident reads $item:ident in $head:ident by $read:ident, sends $sent:ident by $send:ident) => {
        impl $codec {
            /// A codec with the strict profile and the default limits.
            #[inline]
            pub fn new() -> Self {
                Self(Endpoint::new(Section::$head))
            }

            /// The same codec, reading another profile.
            #[must_use]
            pub fn with_profile(mut self, profile: Profile) -> Self {
                self.0.incoming.reader.set_profile(profile);
                self
            }

            /// The same codec with other limits.
            #[must_use]
            pub fn with_limits(mut self, limits: Limits) -> Self {
                self.set_limits(limits);
                self
            }

            /// Changes the limits, as after a client has proved who it is.
            pub fn set_limits(&mut self, limits: Limits) {
                self.0.incoming.reader.set_limits(limits);
            }

            /// Whether a 101, or a 2xx to `CONNECT`, has ended HTTP on this connection. The read
            /// buffer then holds only bytes of the next protocol: take them with
            /// [`Framed::into_parts`](tokio_util::codec::Framed::into_parts). Decoding them is an
            /// error, and leaves them where they are.
            pub fn is_upgraded(&self) -> bool {
                self.0.incoming.reader.is_switched()
            }

            /// Whether the connection can carry no further exchange, whatever `keep_alive` says:
            /// input was refused, a server sent more than was asked for, or the body that was sent ends
            /// only with the connection.
            pub fn must_close(&self) -> bool {
                self.0.must_close()
            }

            /// Whether no message is under way, apart from any bytes in the read buffer. It is for
            /// [`Timed::idle_when`](crate::Timed::idle_when).
            pub fn is_idle(&self) -> bool {
                self.0.incoming.is_idle()
            }

            /// How many requests have not had the head of their final response.
            pub fn unanswered(&self) -> usize {
                self.0.incoming.pipeline.len()
            }
        }

        impl Default for $codec {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl Decoder for $codec {
            type Item = $item;
            type Error = Error;

            #[inline]
            fn decode(&mut self, src: &mut BytesMut) -> Result<Option<$item>, Error> {
                self.0.$read(
                    src,
                    #[inline(always)]
                    |incoming, src| incoming.message(src, $item),
                )
            }

            fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<$item>, Error> {
                self.0.$read(src, |incoming, src| {
                    incoming.last(src, |incoming, src| incoming.message(src, $item))
                })
            }
        }

        impl Encoder<$sent> for $codec {
            type Error = Error;

            fn encode(&mut self, message: $sent, dst: &mut BytesMut) -> Result<(), Error> {
                self.0.$send(&message.0, true, dst)
            }
        }
    };
}

codec!(ServerCodec reads Request in RequestHead by read_request, sends Response by send_response);
codec!(ClientCodec reads Response in ResponseHead by read_response, sends Request by send_request);

impl ClientCodec {
    /// Notes a request with this method that was sent by other means, such as another codec on the
    /// writing half of the socket. The codec cannot know when that was, so bytes that lie in the read
    /// buffer count as its answer, unless a `decode` has already waited for the rest of them.
    pub fn expect_response(&mut self, method: &str) {
        self.0.await_response(Exchange::new(method.as_bytes(), Version::HTTP_11, true), false);
    }
}
