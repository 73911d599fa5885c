//! Tokio codecs for typed messages.

use std::fmt;
use std::marker::PhantomData;

use bytes::{Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::field::Encode;
use super::read::{self, Unbuffered};
use super::schema::Schema;
use super::{Message, write};
use crate::parser::splitter::{Change, Part, Splitter};
use crate::parser::{Error, ErrorKind, Event, Frame, Limits, Scan};

/// A tokio `Decoder` of `T`, and an `Encoder` of any [`Message`] or reference to one.
///
/// After an error it keeps giving that one. To go on after a bad message, or to stream fields, turn it
/// into [`incoming`](Self::incoming).
pub struct Codec<T> {
    splitter: Splitter,
    item: PhantomData<fn() -> T>,
}

impl<T: Message> Codec<T> {
    #[inline]
    pub(super) fn new() -> Self {
        Self { splitter: Splitter::new(T::wiregram_schema().language.scanner()), item: PhantomData }
    }

    /// The same codec with other limits. [`max_depth`](Limits::max_depth) bounds how deep messages nest
    /// too, and so does 1 MiB of stack.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.splitter.scanner.set_limits(limits);
        self
    }

    /// Gives a value to a rule that `T` names as `given`, for decoding and encoding.
    ///
    /// # Panics
    /// If `T` names no such rule.
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        if T::wiregram_schema().fault.is_none() {
            self.splitter.change(Change::Given(rule.to_owned(), value.into()));
        }
    }

    /// Goes on with messages of another type, with the same limits and offsets. No byte is lost.
    pub fn switch<U: Message>(mut self) -> Codec<U> {
        self.splitter.change(Change::Language(U::wiregram_schema().language.clone()));
        Codec { splitter: self.splitter, item: PhantomData }
    }

    /// A codec that gives [`Streamed`](super::Streamed) fields as they arrive, and recovers if `T` names a
    /// rule to `recover` by.
    pub fn incoming(self) -> IncomingCodec<T> {
        IncomingCodec { codec: self, has_head: false }
    }

    #[inline(always)]
    fn item(&mut self, message: Result<T, Error>) -> Result<Option<T>, Error> {
        match message {
            Ok(message) => Ok(Some(message)),
            Err(error) => Err(self.splitter.fail(error)),
        }
    }
}

impl<T: Message> Decoder for Codec<T> {
    type Item = T;
    type Error = Error;

    #[inline]
    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<T>, Error> {
        let scan = self.splitter.scanner.scan(buffer).map_err(explain::<T>)?;
        let Scan::Complete(matched) = scan else { return Ok(None) };
        read::take(buffer, &matched, self.splitter.scanner.limits(), |message| self.item(message))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<T>, Error> {
        let scan = self.splitter.scanner.scan_last(buffer).map_err(explain::<T>)?;
        let Scan::Complete(matched) = scan else { return Ok(None) };
        let frame = buffer.split_to(matched.len()).freeze();
        let frame =
            Unbuffered { frame, marks: matched.marks(), offset: matched.offset(), streamed: &[] };
        self.item(frame.read(0, self.splitter.scanner.limits()))
    }
}

#[cold]
fn explain<T: Message>(error: Error) -> Error {
    T::wiregram_schema().explain(error)
}

impl<T, M: Encode> Encoder<M> for Codec<T> {
    type Error = Error;

    #[inline]
    fn encode(&mut self, message: M, buffer: &mut BytesMut) -> Result<(), Error> {
        write::encode(&message, self.splitter.scanner.given(), buffer)
    }
}

impl<T: Message> Default for Codec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Codec<T> {
    fn clone(&self) -> Self {
        Self { splitter: self.splitter.clone(), item: PhantomData }
    }
}

impl<T> fmt::Debug for Codec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Codec").field(&self.splitter.scanner).finish()
    }
}

/// What an [`IncomingCodec`] yields. It is [`Event`], with types.
#[derive(Debug)]
#[non_exhaustive]
pub enum Incoming<T> {
    /// A [`Streamed`](super::Streamed) field begins.
    Head(Head),
    /// More of its bytes. They are whole only once the message has come.
    Piece(Bytes),
    /// A finished message.
    Message(T),
    /// A message was refused, and decoding goes on.
    Refusal(Error),
}

/// What came before a streamed field, since the message began or its last streamed field ended.
pub struct Head {
    frame: Frame,
    /// Whether the message begins with it.
    is_first: bool,
    schema: &'static Schema,
    limits: Limits,
}

impl Head {
    /// The last message of type `M` that begins here, as far as it has come. It may be the codec's own
    /// type, or any inside that.
    ///
    /// # Errors
    /// If there is none, or if a field that it must have lies after the streamed one.
    pub fn message<M: Message>(&self) -> Result<M, Error> {
        let (marks, shape) = (self.frame.marks(), M::wiregram_shape);
        let begins = |&index: &usize| {
            marks[index].is_start()
                && self
                    .schema
                    .part(marks[index].capture())
                    .is_some_and(|part| self.schema.is_message(part, shape()))
        };
        let (marks, start) = match (0..marks.len()).rfind(begins) {
            Some(index) => (&marks[index + 1..], marks[index].offset()),
            None if self.is_first && self.schema.is_message(&self.schema.views[0][0], shape()) => {
                (marks, 0)
            }
            None => {
                return Err(Error::new(
                    ErrorKind::Invalid,
                    self.frame.offset(),
                    format!("no `{}` begins in this head", shape().name),
                ));
            }
        };
        let (frame, offset) = (self.frame.bytes().clone(), self.frame.offset());
        Unbuffered { frame, marks, offset, streamed: &[] }.read(start, self.limits)
    }
}

impl fmt::Debug for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Head").field(self.frame.bytes()).finish()
    }
}

/// A [`Codec`] that streams and recovers: see [`Codec::incoming`].
pub struct IncomingCodec<T> {
    codec: Codec<T>,
    /// Whether the message under way has given a head.
    has_head: bool,
}

impl<T: Message> IncomingCodec<T> {
    /// As [`Codec::with_limits`].
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { codec: self.codec.with_limits(limits), ..self }
    }

    /// As [`Codec::set_given`].
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        self.codec.set_given(rule, value);
    }

    /// As [`Codec::switch`]. Inside a message that has given its head, it ends the stream with an error.
    pub fn switch<U: Message>(mut self) -> IncomingCodec<U> {
        if self.codec.splitter.is_streaming() {
            let offset = self.codec.splitter.scanner.offset();
            self.codec.splitter.fail(Error::new(
                ErrorKind::Invalid,
                offset,
                "the type was changed inside a streamed message",
            ));
        }
        self.codec.switch().incoming()
    }

    /// Whether no message is under way, apart from any bytes in the read buffer. Give it to
    /// [`Timed::idle_when`](crate::Timed::idle_when).
    pub fn is_idle(&self) -> bool {
        self.codec.splitter.is_idle()
    }

    #[inline]
    fn next(&mut self, buffer: &mut BytesMut, is_last: bool) -> Result<Option<Incoming<T>>, Error> {
        let limits = self.codec.splitter.scanner.limits();
        let incoming = match self.codec.splitter.next(buffer, is_last).map_err(explain::<T>)? {
            None => return Ok(None),
            Some(Part::Plain(matched)) => {
                return read::take(buffer, &matched, limits, |message| self.item(message));
            }
            Some(Part::Event(Event::Frame(frame))) => {
                self.has_head = false;
                let streamed = &frame.streamed_lengths(&T::wiregram_schema().language);
                let (marks, offset) = (frame.marks(), frame.offset());
                return self.item(
                    Unbuffered { frame: frame.bytes().clone(), marks, offset, streamed }
                        .read(0, limits),
                );
            }
            Some(Part::Event(Event::Head(frame))) => {
                let is_first = !std::mem::replace(&mut self.has_head, true);
                Incoming::Head(Head { frame, is_first, schema: T::wiregram_schema(), limits })
            }
            Some(Part::Event(Event::Piece(piece))) => Incoming::Piece(piece),
            Some(Part::Event(Event::Refusal(error))) => {
                self.has_head = false;
                Incoming::Refusal(error)
            }
        };
        Ok(Some(incoming))
    }

    #[inline(always)]
    fn item(&mut self, message: Result<T, Error>) -> Result<Option<Incoming<T>>, Error> {
        match message {
            Ok(message) => Ok(Some(Incoming::Message(message))),
            // The frame is over, so there is nothing to drop.
            Err(error) if T::wiregram_schema().recovers => Ok(Some(Incoming::Refusal(error))),
            Err(error) => Err(self.codec.splitter.fail(error)),
        }
    }
}

impl<T: Message> Decoder for IncomingCodec<T> {
    type Item = Incoming<T>;
    type Error = Error;

    #[inline]
    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Incoming<T>>, Error> {
        self.next(buffer, false)
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Incoming<T>>, Error> {
        self.next(buffer, true)
    }
}

impl<T, M: Encode> Encoder<M> for IncomingCodec<T> {
    type Error = Error;

    #[inline]
    fn encode(&mut self, message: M, buffer: &mut BytesMut) -> Result<(), Error> {
        self.codec.encode(message, buffer)
    }
}

impl<T> Clone for IncomingCodec<T> {
    fn clone(&self) -> Self {
        Self { codec: self.codec.clone(), has_head: self.has_head }
    }
}

impl<T> fmt::Debug for IncomingCodec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IncomingCodec").field(&self.codec.splitter.scanner).finish()
    }
}
