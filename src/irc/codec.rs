//! Takes lines off a stream, and survives the bad ones.

use bytes::{Buf, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::encode::encode;
use super::index::Index;
use super::limits::{Lengths, Limits};
use super::message::Message;
use super::syntax::{self, Start};
use crate::{Error, ErrorKind, Profile, Scan, Scanner};

/// The most dropped bytes that are scanned at once, so that they never count as a long frame.
const SKIP_WINDOW: usize = 1 << 20;

/// Decodes and encodes IRC messages, for a client or a server.
///
/// An item is a [`Message`], or the refusal of one line. A refusal comes as soon as the line is known
/// to be bad or too long. The rest of it, up to the next LF, is dropped as it arrives, and decoding
/// goes on. Only a failed transport, or an end of input inside a line, ends the stream with an error.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::Decoder;
/// use wiregram::irc::Codec;
///
/// let (mut codec, mut buffer) = (Codec::new(), BytesMut::from(":ann\r\n:ann QUIT :bye\r\n"));
/// assert_eq!(codec.decode(&mut buffer)?.unwrap().unwrap_err().offset(), 4);
/// assert_eq!(codec.decode(&mut buffer)?.unwrap()?.command(), "QUIT");
/// # Ok::<(), wiregram::Error>(())
/// ```
///
/// The encoder writes single spaces and CRLF. It refuses, as [`Invalid`](ErrorKind::Invalid), a message
/// that this codec, with its profile and limits, would not decode to an equal one.
#[derive(Clone, Debug)]
pub struct Codec {
    scanner: Scanner,
    profile: Profile,
    limits: Limits,
    lengths: Lengths,
    is_skipping: bool,
}

impl Default for Codec {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Codec {
    /// A codec with the lenient profile and the default limits.
    #[inline]
    pub fn new() -> Self {
        let (profile, limits) = (Profile::Lenient, Limits::default());
        let (scanner, lengths) = (syntax::lines(profile).scanner(), limits.under(profile));
        Self { scanner, profile, limits, lengths, is_skipping: false }
    }

    /// The same codec with another profile. A line that has begun is read again.
    #[must_use]
    pub fn with_profile(mut self, profile: Profile) -> Self {
        self.scanner.set_language(syntax::lines(profile));
        self.profile = profile;
        let limits = self.limits;
        self.with_limits(limits)
    }

    /// The same codec with other limits. A line that has begun is read again.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.set_limits(limits);
        self
    }

    /// Changes the limits, as after registration. A line that has begun is read again.
    pub fn set_limits(&mut self, limits: Limits) {
        self.scanner.restart(0);
        (self.limits, self.lengths) = (limits, limits.under(self.profile));
    }

    /// Whether no line is under way, apart from any bytes in the read buffer. A refused line is
    /// under way until its end arrives.
    ///
    /// Give it to [`Timed::idle_when`](crate::Timed::idle_when), so that an empty line does not start
    /// the deadline for a frame.
    pub fn is_idle(&self) -> bool {
        !self.is_skipping
    }

    /// Drops the blank of `first` bytes that was just scanned, and those after it. They give no item to
    /// yield at, so one frame for each would let a flood of them hold the executor.
    #[cold]
    fn skip_blanks(&mut self, first: usize, buffer: &mut BytesMut) -> Result<(), Error> {
        let mut blanks = self.scanner.language().scanner();
        blanks.set_start(Start::Blanks as usize);
        let len = match blanks.scan_last(&buffer[..buffer.len().min(SKIP_WINDOW)])? {
            Scan::Complete(all) => all.len().max(first),
            _ => first,
        };
        self.scanner.restart((len - first) as u64);
        buffer.advance(len);
        Ok(())
    }

    /// Drops what `buffer` holds of a refused line.
    #[cold]
    fn skip(&mut self, buffer: &mut BytesMut) -> Result<(), Error> {
        self.scanner.set_start(Start::RestOfLine as usize);
        while self.is_skipping && !buffer.is_empty() {
            let window = &buffer[..buffer.len().min(SKIP_WINDOW)];
            if let Scan::Complete(rest) = self.scanner.scan(window)? {
                self.is_skipping = false;
                buffer.advance(rest.len());
            } else {
                self.scanner.restart(window.len() as u64);
                buffer.advance(window.len());
            }
        }
        self.scanner.set_start(Start::Line as usize);
        Ok(())
    }

    /// Gives up on the unfinished line, at the offset of `refusal`.
    #[cold]
    fn abandon(&mut self, refusal: Error, buffer: &mut BytesMut) -> Result<Error, Error> {
        let good = refusal.offset() - self.scanner.offset();
        buffer.advance(good as usize);
        self.scanner.restart(good);
        self.is_skipping = true;
        self.skip(buffer).map(|()| refusal)
    }

    /// Checks the lengths of the unfinished line, of which `seen` bytes have been looked at.
    #[inline]
    fn check_unfinished(&self, seen: usize) -> Result<(), Error> {
        let checked = self.lengths.check_marked(self.scanner.marks(), seen);
        checked.map_err(|excess| too_long(excess, self.scanner.offset()))
    }

    /// Bytes that came in one read may hold both faults. The earlier one counts, as it would alone.
    #[cold]
    fn first_fault(&self, mismatch: Error) -> Error {
        let seen = (mismatch.offset() - self.scanner.offset()) as usize + 1;
        self.check_unfinished(seen).err().unwrap_or(mismatch)
    }
}

/// Places a refusal by [`Lengths`] in the stream.
#[cold]
fn too_long(excess: Error, line_offset: u64) -> Error {
    let offset = line_offset + excess.offset();
    tracing::debug!(kind = %excess.kind(), offset, limit = excess.limit_name(), "refusal");
    excess.with_offset(offset)
}

impl Decoder for Codec {
    type Item = Result<Message, Error>;
    type Error = Error;

    /// Inlined, since moving an item that was just written stalls the processor.
    #[inline(always)]
    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Self::Item>, Error> {
        if self.is_skipping {
            self.skip(buffer)?;
        }
        let refusal = loop {
            let shown = &buffer[..buffer.len().min(self.lengths.line as usize + 1)];
            match self.scanner.scan(shown) {
                Ok(Scan::Complete(line)) => {
                    let (marks, len) = (line.marks(), line.len());
                    if let Err(excess) = self.lengths.check_marked(marks, len) {
                        buffer.advance(len);
                        return Ok(Some(Err(too_long(excess, line.offset()))));
                    }
                    if !marks.is_empty() {
                        let index = Index::new(marks, len);
                        let bytes = buffer.split_to(len).freeze();
                        return Ok(Some(Ok(Message::indexed(bytes, index))));
                    }
                    self.skip_blanks(len, buffer)?;
                }
                Ok(_) => match self.check_unfinished(shown.len()) {
                    Ok(()) => return Ok(None),
                    Err(excess) => break excess,
                },
                Err(mismatch) if mismatch.kind() == ErrorKind::Syntax => {
                    break self.first_fault(mismatch);
                }
                Err(fatal) => return Err(fatal),
            }
        };
        self.abandon(refusal, buffer).map(|refusal| Some(Err(refusal)))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Self::Item>, Error> {
        match self.decode(buffer)? {
            // Every line ends at a byte of its own, so the end of input completes none.
            None => self.scanner.scan_last(buffer).map(|_| None),
            item => Ok(item),
        }
    }
}

impl Encoder<&Message> for Codec {
    type Error = Error;

    fn encode(&mut self, message: &Message, buffer: &mut BytesMut) -> Result<(), Error> {
        encode(message, self.profile, &self.lengths, buffer)
    }
}

impl Encoder<Message> for Codec {
    type Error = Error;

    fn encode(&mut self, message: Message, buffer: &mut BytesMut) -> Result<(), Error> {
        self.encode(&message, buffer)
    }
}
