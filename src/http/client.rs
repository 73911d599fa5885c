//! The codec that writes requests and reads responses.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::endpoint::Endpoint;
use super::exchange::Exchange;
use super::syntax::Section;
use super::whole::codec;
use super::{Limits, Request, Response, Version};
use crate::{Error, Profile};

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

codec!(ClientCodec reads Response in ResponseHead by read_response, sends Request by send_request);

impl ClientCodec {
    /// Notes a request with this method that was sent by other means, such as another codec on the
    /// writing half of the socket. The codec cannot know when that was, so bytes that lie in the read
    /// buffer count as its answer, unless a `decode` has already waited for the rest of them.
    pub fn expect_response(&mut self, method: &str) {
        self.0.await_response(Exchange::new(method.as_bytes(), Version::HTTP_11, true), false);
    }
}
