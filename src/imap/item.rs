//! What the decoders yield.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use smallvec::SmallVec;

use super::capture::Kind;
use super::read::Reader;
use super::types::{Command, Continuation, Response, Text};
use crate::{Error, Mark};

/// What a [`ServerCodec`](super::ServerCodec) yields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FromClient {
    /// A whole command.
    Command(CommandFrame),
    /// A line of IDLE or AUTHENTICATE.
    Continuation(Continuation<'static>),
    /// A bad command, to be answered with `BAD`. Decoding goes on after it.
    Refusal(Refusal),
    /// A literal comes next. Only if the codec was asked to announce or to stream literals.
    Literal(Literal<CommandFrame>),
    /// The next bytes of a streamed literal.
    LiteralData(LiteralData),
}

/// What a [`ClientCodec`](super::ClientCodec) yields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FromServer {
    /// A whole response.
    Response(ResponseFrame),
    /// A bad response. Decoding goes on after it.
    Refusal(Refusal),
    /// A streamed literal comes next. Only if the codec was asked to stream literals.
    Literal(Literal<ResponseFrame>),
    /// The next bytes of a streamed literal.
    LiteralData(LiteralData),
}

/// A message's bytes and the marks of its parse.
#[derive(Clone)]
pub(super) struct Parsed {
    bytes: Bytes,
    /// Enough for the usual FETCH in either direction.
    marks: SmallVec<[Mark; 16]>,
}

impl Parsed {
    #[inline]
    pub(super) fn new(bytes: Bytes, marks: &[Mark]) -> Self {
        Self { bytes, marks: SmallVec::from_slice(marks) }
    }

    #[inline]
    pub(super) fn reader(&self) -> Reader<'_, '_> {
        Reader::new(&self.bytes, &self.marks)
    }
}

/// A valid command. It owns its bytes, from which [`command`](Self::command) borrows.
#[derive(Clone)]
pub struct CommandFrame(pub(super) Parsed);

impl CommandFrame {
    /// Reads the typed command.
    pub fn command(&self) -> Command<'_> {
        self.0.reader().command()
    }

    /// The tag, without reading the rest.
    #[inline]
    pub fn tag(&self) -> &[u8] {
        self.0.reader().take()
    }

    /// The bytes that were sent, without those of streamed literals. Pass a borrowed string to
    /// [`Bytes::slice_ref`] to keep it with no copy.
    #[inline]
    pub fn bytes(&self) -> &Bytes {
        &self.0.bytes
    }
}

impl fmt::Debug for CommandFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.command().fmt(f)
    }
}

/// A valid response. It owns its bytes, from which [`response`](Self::response) borrows.
#[derive(Clone)]
pub struct ResponseFrame(pub(super) Parsed);

impl ResponseFrame {
    /// Reads the typed response.
    pub fn response(&self) -> Response<'_> {
        self.0.reader().response()
    }

    /// The tag of the command that it completes, if any, without reading the rest.
    #[inline]
    pub fn tag(&self) -> Option<&[u8]> {
        self.0.reader().take_if(Kind::Tag)
    }

    /// The bytes that were sent, without those of streamed literals. Pass a borrowed string to
    /// [`Bytes::slice_ref`] to keep it with no copy.
    #[inline]
    pub fn bytes(&self) -> &Bytes {
        &self.0.bytes
    }
}

impl fmt::Debug for ResponseFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.response().fmt(f)
    }
}

/// A bad message that the connection survives. No part of it, or of its literals, comes out as
/// another message.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub(super) tag: Option<Text<'static>>,
    pub(super) error: Error,
}

impl Refusal {
    /// Its tag, if it got that far. A bad line inside IDLE or AUTHENTICATE has that command's.
    pub fn tag(&self) -> Option<&[u8]> {
        self.tag.as_deref()
    }

    /// What is wrong, and where.
    pub fn error(&self) -> &Error {
        &self.error
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        refusal.error
    }
}

/// A literal whose content has not been read yet, in a message of the type `M`.
#[derive(Clone, Debug)]
pub struct Literal<M> {
    /// Shared, since a long tag can have many literals.
    pub(super) tag: Option<Arc<Text<'static>>>,
    pub(super) length: u64,
    pub(super) is_synchronizing: bool,
    pub(super) is_streamed: bool,
    pub(super) so_far: Option<Box<M>>,
}

impl<M> Literal<M> {
    /// The tag of the command that it is in.
    pub fn tag(&self) -> Option<&[u8]> {
        self.tag.as_deref().map(Text::as_ref)
    }

    /// How many bytes it is to have.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether the client waits. Send it a `+`, or refuse the command with a tagged response.
    pub fn is_synchronizing(&self) -> bool {
        self.is_synchronizing
    }

    /// Whether its content comes as [`LiteralData`], and not inside the message.
    pub fn is_streamed(&self) -> bool {
        self.is_streamed
    }

    /// The message up to here, ending in [`Content::Streamed`](super::Content::Streamed). It is
    /// there for a literal that holds mail, unless what came before is longer than both the literal
    /// and 1 KiB, since it has to be copied.
    pub fn so_far(&self) -> Option<&M> {
        self.so_far.as_deref()
    }

    pub(super) fn map<N>(self, wrap: fn(M) -> N) -> Literal<N> {
        let Self { tag, length, is_synchronizing, is_streamed, so_far } = self;
        let so_far = so_far.map(|message| Box::new(wrap(*message)));
        Literal { tag, length, is_synchronizing, is_streamed, so_far }
    }
}

/// Some bytes of a streamed literal, received or to be sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiteralData(pub Bytes);
