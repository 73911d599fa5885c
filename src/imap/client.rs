//! The client's side of a connection.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::builder::builder_methods;
use super::capture::Kind;
use super::decode::{Event, Framer, Peer};
use super::item::{FromServer, LiteralData, Parsed, ResponseFrame};
use super::read::Reader;
use super::tls::PLAIN_TEXT_BEHIND;
use super::types::{Command, CommandBody, Continuation, Status, Text};
use super::write::{LiteralMode, Outbox, command_survives, invalid};
use crate::{Error, ErrorKind, Language};

/// Encodes commands and decodes responses.
///
/// A command with a synchronising literal is written up to that literal. When the server's `+` has
/// been decoded, send [`Resume`] to write on. A tagged response in its place drops the rest.
///
/// ```
/// use futures::{SinkExt, TryStreamExt};
/// use tokio_util::codec::Framed;
/// use wiregram::imap::{ClientCodec, Command, CommandBody, FromServer, Resume, Secret};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), wiregram::Error> {
/// # let socket = tokio_test::io::Builder::new()
/// #     .write(b"a1 LOGIN alice {4}\r\n").read(b"+ go ahead\r\n")
/// #     .write("zoë\r\n".as_bytes()).read(b"a1 OK hello\r\n").build();
/// let mut server = Framed::new(socket, ClientCodec::new());
/// let login = CommandBody::Login { user: "alice".into(), password: Secret::new("zoë") };
/// server.send(Command::new("a1", login)).await?;
/// while let Some(FromServer::Response(frame)) = server.try_next().await? {
///     println!("{:?}", frame.response());
///     if server.codec().can_resume() {
///         server.send(Resume).await?;
///     }
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct ClientCodec {
    framer: Framer,
    literal_mode: LiteralMode,
    open: Option<Box<OpenCommand>>,
    outbox: Outbox,
    /// The commands of a dialect, to read back those with generic values.
    extended: Option<Language>,
}

/// A command whose outcome the codec has to know.
#[derive(Debug)]
enum OpenCommand {
    HalfSent(Text<'static>),
    StartTls(Text<'static>),
    TlsAgreed,
}

/// Tells a [`ClientCodec`] to write what a `+` has allowed. It writes nothing if there is none.
#[derive(Clone, Copy, Debug)]
pub struct Resume;

builder_methods!(ClientCodec, writes: commands);

impl ClientCodec {
    /// A lenient codec with the default limits.
    #[inline]
    pub fn new() -> Self {
        Self {
            framer: Framer::new(Peer::Server),
            literal_mode: LiteralMode::default(),
            open: None,
            outbox: Outbox::default(),
            extended: None,
        }
    }

    /// Changes how literals are sent, once the server's capabilities are known.
    pub fn set_literal_mode(&mut self, mode: LiteralMode) {
        self.literal_mode = mode;
    }

    /// Whether a command is partly written. No other can be encoded until it is whole or refused.
    pub fn is_sending(&self) -> bool {
        !self.outbox.is_empty()
    }

    /// Whether the server has sent the `+` that a command was waiting for: send [`Resume`].
    pub fn can_resume(&self) -> bool {
        self.outbox.is_permitted()
    }

    #[cold]
    fn follow(&mut self, mut reader: Reader<'_, '_>, src: &BytesMut) -> Result<(), Error> {
        if reader.peek() == Some(Kind::Continue) {
            self.outbox.permit();
        }
        let Some(tag) = reader.take_if(Kind::Tag) else { return Ok(()) };
        self.complete(tag, Status::from_keyword(reader.take()) == Some(Status::Ok));
        self.refuse_plain_text(src)
    }

    fn complete(&mut self, tag: &[u8], is_ok: bool) {
        match self.open.as_deref() {
            Some(OpenCommand::HalfSent(open)) if **open == *tag => {
                self.outbox.drop_unpermitted();
                self.open = None;
            }
            Some(OpenCommand::StartTls(open)) if **open == *tag => {
                self.open = is_ok.then(|| Box::new(OpenCommand::TlsAgreed));
            }
            _ => {}
        }
    }

    #[inline]
    fn refuse_plain_text(&mut self, src: &BytesMut) -> Result<(), Error> {
        if matches!(self.open.as_deref(), Some(OpenCommand::TlsAgreed)) && !src.is_empty() {
            return Err(self.framer.fail(ErrorKind::Invalid, PLAIN_TEXT_BEHIND));
        }
        Ok(())
    }
}

impl Decoder for ClientCodec {
    type Item = FromServer;
    type Error = Error;

    #[inline(always)]
    fn decode(&mut self, src: &mut BytesMut) -> Result<Option<FromServer>, Error> {
        self.refuse_plain_text(src)?;
        match self.framer.decode(src)? {
            Some(Event::Message(bytes, matched)) => {
                if self.open.is_some() {
                    self.follow(Reader::new(&bytes, matched.marks()), src)?;
                }
                Ok(Some(FromServer::Response(ResponseFrame(Parsed::new(bytes, matched.marks())))))
            }
            Some(Event::Refusal(refusal)) => {
                // Whatever it was meant to say, no "+" will follow it.
                refusal.tag().inspect(|tag| self.complete(tag, false));
                Ok(Some(FromServer::Refusal(refusal)))
            }
            Some(Event::Literal(literal)) => {
                Ok(Some(FromServer::Literal(literal.map(ResponseFrame))))
            }
            Some(Event::Data(bytes)) => Ok(Some(FromServer::LiteralData(LiteralData(bytes)))),
            None => Ok(None),
        }
    }

    fn decode_eof(&mut self, src: &mut BytesMut) -> Result<Option<FromServer>, Error> {
        self.decode(src)?
            .map_or_else(|| self.framer.finish(src).map(|()| None), |item| Ok(Some(item)))
    }
}

/// It refuses a command while a STARTTLS is unanswered or agreed to.
impl Encoder<&Command<'_>> for ClientCodec {
    type Error = Error;

    fn encode(&mut self, command: &Command<'_>, dst: &mut BytesMut) -> Result<(), Error> {
        if let Some(OpenCommand::StartTls(_) | OpenCommand::TlsAgreed) = self.open.as_deref() {
            return Err(invalid(PLAIN_TEXT_BEHIND));
        }
        let survives = || command_survives(command, self.extended.as_ref());
        self.outbox.write(
            dst,
            Some(self.literal_mode),
            |writer| writer.command(command),
            survives,
        )?;
        let tag = || command.tag.clone().into_owned();
        self.open = match command.body {
            CommandBody::StartTls => Some(Box::new(OpenCommand::StartTls(tag()))),
            _ => self.is_sending().then(|| Box::new(OpenCommand::HalfSent(tag()))),
        };
        Ok(())
    }
}

impl Encoder<Command<'_>> for ClientCodec {
    type Error = Error;

    fn encode(&mut self, command: Command<'_>, dst: &mut BytesMut) -> Result<(), Error> {
        self.encode(&command, dst)
    }
}

impl Encoder<Continuation<'_>> for ClientCodec {
    type Error = Error;

    fn encode(&mut self, line: Continuation<'_>, dst: &mut BytesMut) -> Result<(), Error> {
        self.outbox.write(
            dst,
            Some(self.literal_mode),
            |writer| writer.continuation(&line),
            || true,
        )
    }
}

impl Encoder<Resume> for ClientCodec {
    type Error = Error;

    fn encode(&mut self, _: Resume, dst: &mut BytesMut) -> Result<(), Error> {
        self.outbox.flush(dst);
        Ok(())
    }
}

/// Supplies a [`Content::Streamed`](super::Content::Streamed) of the last command, after any `+`
/// that it has to wait for.
impl Encoder<LiteralData> for ClientCodec {
    type Error = Error;

    fn encode(&mut self, data: LiteralData, dst: &mut BytesMut) -> Result<(), Error> {
        self.outbox.supply(&data.0, dst)
    }
}
