//! `Expect: 100-continue` for a server that reads complete requests.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::read::incoming::Incoming;
use super::{Limits, Request, Response, ServerCodec};
use crate::Error;

/// A [`ServerCodec`] that also tells when a client waits for leave to send its body.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::{Decoder, Encoder};
/// use wiregram::http::{Arrival, Response, ServerCodec};
///
/// let (mut codec, mut sent) = (ServerCodec::new().continuing(), BytesMut::new());
/// let head = "PUT / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n";
/// assert!(matches!(codec.decode(&mut head.into())?, Some(Arrival::Expecting(_))));
/// codec.encode(Response::new(100), &mut sent)?;
///
/// let Some(Arrival::Complete(request)) = codec.decode(&mut "hi".into())? else { panic!() };
/// assert_eq!(request.body(), "hi");
/// # Ok::<(), wiregram::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Continuing(ServerCodec);

/// An item of [`Continuing`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// The head of a request that has a body and [expects a 100](Request::expects_continue). Send
    /// one, and the request follows as `Complete`. Or send a final response and close, since the
    /// client may or may not go on to send the body.
    Expecting(Request),
    /// A request with all of its body.
    Complete(Request),
}

impl ServerCodec {
    /// The form of this codec that can answer `Expect: 100-continue` and still collects bodies.
    pub fn continuing(self) -> Continuing {
        Continuing(self)
    }
}

impl Continuing {
    /// The codec inside, which knows the state of the connection.
    pub fn get_ref(&self) -> &ServerCodec {
        &self.0
    }

    /// As [`ServerCodec::set_limits`].
    pub fn set_limits(&mut self, limits: Limits) {
        self.0.set_limits(limits);
    }

    /// Goes back to the plain codec, at any time.
    pub fn into_inner(self) -> ServerCodec {
        self.0
    }
}

fn arrival(incoming: &mut Incoming, src: &mut BytesMut) -> Result<Option<Arrival>, Error> {
    let complete = |message| Arrival::Complete(Request(message));
    incoming.skip_orphaned_body(src)?;
    if !incoming.reader.is_at_head() {
        return incoming.message(src, complete);
    }
    let Some(head) = incoming.head(src)?.map(Request) else { return Ok(None) };
    if !incoming.reader.is_in_body() {
        Ok(Some(Arrival::Complete(head)))
    } else if head.expects_continue() {
        incoming.hold(head.0.clone())?;
        Ok(Some(Arrival::Expecting(head)))
    } else {
        Ok(incoming.with_body(head.0, src)?.map(complete))
    }
}

impl Decoder for Continuing {
    type Item = Arrival;
    type Error = Error;

    fn decode(&mut self, src: &mut BytesMut) -> Result<Option<Arrival>, Error> {
        arrival(&mut self.0.0.incoming, src)
    }

    fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<Arrival>, Error> {
        self.0.0.incoming.last(src, arrival)
    }
}

impl Encoder<Response> for Continuing {
    type Error = Error;

    fn encode(&mut self, response: Response, dst: &mut BytesMut) -> Result<(), Error> {
        self.0.encode(response, dst)
    }
}
