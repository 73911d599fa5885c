//! The server's side of a connection.

use std::sync::Arc;

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::builder::builder_methods;
use super::capture::Kind;
use super::decode::{Event, Framer, Peer};
use super::dialect::Start;
use super::item::{CommandFrame, FromClient, LiteralData, Parsed, Refusal};
use super::read::Reader;
use super::tls::PLAIN_TEXT_BEHIND;
use super::types::{CommandBody, Continuation, Response, Status, Text};
use super::write::{Outbox, invalid, response_survives};
use crate::{Error, ErrorKind, Language};

/// Decodes commands and encodes responses.
///
/// It follows the conversation from what it reads and writes. After IDLE or AUTHENTICATE it expects
/// their [`Continuation`] lines, and after STARTTLS no more bytes, until you send the tagged response.
///
/// By default it yields one item for each message. **A server must also call
/// [`announcing_literals`](Self::announcing_literals)**, or clients wait for a `+` for ever.
///
/// ```
/// use futures::{SinkExt, TryStreamExt};
/// use tokio_util::codec::Framed;
/// use wiregram::imap::{CommandBody, FromClient, Response, ServerCodec, Status};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), wiregram::Error> {
/// # let socket = tokio_test::io::Builder::new()
/// #     .read(b"a1 LOGIN alice {6}\r\n").write(b"+ go ahead\r\n")
/// #     .read(b"secret\r\n").write(b"a1 OK hello, alice\r\n").build();
/// let mut client = Framed::new(socket, ServerCodec::new().announcing_literals());
/// while let Some(item) = client.try_next().await? {
///     match item {
///         FromClient::Literal(_) => client.send(Response::proceed("go ahead")).await?,
///         FromClient::Command(frame) => {
///             if let CommandBody::Login { user, .. } = frame.command().body {
///                 let text = format!("hello, {user}");
///                 client.send(Response::tagged(frame.tag(), Status::Ok, text)).await?;
///             }
///         }
///         _ => {}
///     }
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct ServerCodec {
    framer: Framer,
    open: Option<Box<OpenCommand>>,
    outbox: Outbox,
    /// The responses of a dialect, to read back those with generic values.
    extended: Option<Language>,
}

/// A command on which it depends what the client may send next.
#[derive(Debug)]
struct OpenCommand {
    tag: Arc<Text<'static>>,
    stage: Stage,
    /// Whether the server has sent a `+` that the client has yet to answer.
    is_invited: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Idle,
    Sasl,
    Literal,
    Tls { has_bytes_behind: bool },
}

builder_methods!(ServerCodec, writes: responses);

impl ServerCodec {
    /// A lenient codec with the default limits.
    #[inline]
    pub fn new() -> Self {
        Self {
            framer: Framer::new(Peer::Client),
            open: None,
            outbox: Outbox::default(),
            extended: None,
        }
    }

    /// Yields a [`FromClient::Literal`] where the client waits to send a literal. Answer with a `+`,
    /// or with a tagged response, which drops the command.
    #[must_use]
    pub fn announcing_literals(mut self) -> Self {
        self.framer.announces = true;
        self
    }

    /// Ends an IDLE, AUTHENTICATE or STARTTLS, or drops a command whose literal was just announced.
    /// Encoding the tagged response does this, so call it only if another codec writes for this one.
    pub fn end_command(&mut self) {
        self.framer.withdraw();
        self.set_open(None);
    }

    fn set_open(&mut self, open: Option<Box<OpenCommand>>) {
        self.framer.set_start(match open.as_ref().map(|open| (open.stage, open.is_invited)) {
            Some((Stage::Idle, true)) => Start::Idle,
            Some((Stage::Idle, false)) => Start::IdleOrCommand,
            Some((Stage::Sasl, true)) => Start::Sasl,
            Some((Stage::Sasl, false)) => Start::SaslOrCommand,
            _ => Start::Message,
        });
        self.open = open;
    }

    #[cold]
    fn begin(&mut self, tag: Arc<Text<'static>>, stage: Stage) {
        self.set_open(Some(Box::new(OpenCommand { tag, stage, is_invited: false })));
    }

    fn set_invited(&mut self, is_invited: bool) {
        let open = self.open.take().filter(|open| open.stage != Stage::Literal);
        self.set_open(open.map(|open| Box::new(OpenCommand { is_invited, ..*open })));
    }

    #[cold]
    fn refused(&mut self, mut refusal: Refusal) -> Refusal {
        if let Some(open) = self.open.as_ref().filter(|open| open.is_invited) {
            refusal.tag = Some(Text::clone(&open.tag));
        }
        self.set_invited(false);
        refusal
    }

    /// Notes what a message means for the conversation, and gives it back if it is no command.
    #[inline]
    fn follow(
        &mut self,
        mut reader: Reader<'_, '_>,
        src: &BytesMut,
    ) -> Option<Continuation<'static>> {
        let Some(tag) = reader.take_if(Kind::Tag) else { return Some(self.continuation(reader)) };
        let stage = match reader.peek() {
            Some(Kind::Authenticate) => Some(Stage::Sasl),
            Some(Kind::Name) => match CommandBody::from_keyword(reader.take()) {
                Some(CommandBody::Idle) => Some(Stage::Idle),
                Some(CommandBody::StartTls) => {
                    Some(Stage::Tls { has_bytes_behind: !src.is_empty() })
                }
                _ => None,
            },
            _ => None,
        };
        match stage {
            Some(stage) => self.begin(Arc::new(tag.to_vec().into()), stage),
            None if self.open.is_some() => self.set_open(None),
            None => {}
        }
        None
    }

    #[cold]
    fn continuation(&mut self, mut reader: Reader<'_, '_>) -> Continuation<'static> {
        let line = match reader.peek() {
            Some(Kind::Done) => Continuation::Done,
            Some(Kind::CancelSasl) => Continuation::CancelSasl,
            _ => Continuation::Sasl(reader.base64()),
        };
        match line {
            Continuation::Sasl(_) => self.set_invited(false),
            _ => self.set_open(None),
        }
        line
    }

    fn stage(&self) -> Option<Stage> {
        self.open.as_ref().map(|open| open.stage)
    }
}

impl Decoder for ServerCodec {
    type Item = FromClient;
    type Error = Error;

    #[inline(always)]
    fn decode(&mut self, src: &mut BytesMut) -> Result<Option<FromClient>, Error> {
        if matches!(self.stage(), Some(Stage::Tls { .. })) && !src.is_empty() {
            return Err(self.framer.fail(ErrorKind::Invalid, PLAIN_TEXT_BEHIND));
        }
        match self.framer.decode(src)? {
            Some(Event::Message(bytes, matched)) => {
                if let Some(line) = self.follow(Reader::new(&bytes, matched.marks()), src) {
                    return Ok(Some(FromClient::Continuation(line)));
                }
                Ok(Some(FromClient::Command(CommandFrame(Parsed::new(bytes, matched.marks())))))
            }
            Some(Event::Refusal(refusal)) => Ok(Some(FromClient::Refusal(self.refused(refusal)))),
            Some(Event::Literal(literal)) => {
                self.begin(literal.tag.clone().unwrap_or_default(), Stage::Literal);
                Ok(Some(FromClient::Literal(literal.map(CommandFrame))))
            }
            Some(Event::Data(bytes)) => Ok(Some(FromClient::LiteralData(LiteralData(bytes)))),
            None => Ok(None),
        }
    }

    fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<FromClient>, Error> {
        self.decode(src)?
            .map_or_else(|| self.framer.finish(src).map(|()| None), |item| Ok(Some(item)))
    }
}

/// It refuses to say `OK` to a STARTTLS that had bytes behind it.
impl Encoder<&Response<'_>> for ServerCodec {
    type Error = Error;

    fn encode(&mut self, response: &Response<'_>, dst: &mut BytesMut) -> Result<(), Error> {
        let outcome = match (response, &self.open) {
            (Response::Status { tag: Some(tag), status, .. }, Some(open)) if *tag == *open.tag => {
                Some((open.stage, *status))
            }
            _ => None,
        };
        if let Some((Stage::Tls { has_bytes_behind: true }, Status::Ok)) = outcome {
            return Err(invalid(PLAIN_TEXT_BEHIND));
        }
        let survives = || response_survives(response, self.extended.as_ref());
        self.outbox.write(dst, None, |writer| writer.response(response), survives)?;
        match outcome {
            Some((Stage::Tls { .. }, Status::Ok)) => {}
            Some(_) => self.end_command(),
            None if matches!(response, Response::Continue { .. }) => self.set_invited(true),
            None => {}
        }
        Ok(())
    }
}

impl Encoder<Response<'_>> for ServerCodec {
    type Error = Error;

    fn encode(&mut self, response: Response<'_>, dst: &mut BytesMut) -> Result<(), Error> {
        self.encode(&response, dst)
    }
}

/// Supplies a [`Content::Streamed`](super::Content::Streamed) of the last response. No other can be
/// encoded until all its bytes have been.
impl Encoder<LiteralData> for ServerCodec {
    type Error = Error;

    fn encode(&mut self, data: LiteralData, dst: &mut BytesMut) -> Result<(), Error> {
        self.outbox.supply(&data.0, dst)
    }
}
