//! The codec that reads requests and writes responses.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::endpoint::Endpoint;
use super::syntax::Section;
use super::whole::codec;
use super::{Limits, Request, Response};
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

codec!(ServerCodec reads Request in RequestHead by read_request, sends Response by send_response);
