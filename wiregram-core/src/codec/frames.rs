//! A `Decoder` for any grammar.

use std::fmt;

use bytes::{Bytes, BytesMut};
use tokio_util::codec::Decoder;

use super::EventCodec;
use crate::parser::{Error, Frame, Language, Limits, Scan, Scanner};

/// A tokio `Decoder` that yields one [`Frame`] for each match of a start rule.
///
/// A frame's bytes stay in the read buffer until it is complete, and are then split off, not copied.
/// The end of input inside a frame is an error, and after any error it keeps giving that one.
#[derive(Clone, Debug)]
pub struct FrameCodec {
    scanner: Scanner,
}

impl Language {
    /// A decoder for one stream, with the default limits.
    pub fn codec(&self) -> FrameCodec {
        FrameCodec { scanner: self.scanner() }
    }
}

impl FrameCodec {
    /// The same codec with other limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.scanner.set_limits(limits);
        self
    }

    /// Goes on with another language, from its first start rule. No byte is lost.
    pub fn set_language(&mut self, language: &Language) {
        self.scanner.set_language(language);
    }

    /// Goes on with the [start rule](crate::LanguageBuilder::start) of this number. No byte is lost.
    ///
    /// # Panics
    /// If the language has no such start rule.
    pub fn set_start(&mut self, start: usize) {
        self.scanner.set_start(start);
    }

    /// Gives a value to a [given rule](crate::LanguageBuilder::given). No byte is lost.
    ///
    /// # Panics
    /// If the language has no such given rule.
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        self.scanner.set_given(rule, value);
    }

    /// A codec that [streams](crate::LanguageBuilder::stream) and
    /// [recovers](crate::LanguageBuilder::recover) as the language says, which this one does not.
    pub fn events(self) -> EventCodec {
        EventCodec::new(self.scanner)
    }

    /// A codec that yields your own type. An error from `reduction` ends the stream; to survive a bad
    /// message, make it part of the type.
    ///
    /// ```
    /// use bytes::BytesMut;
    /// use tokio_util::codec::Decoder;
    /// use wiregram::{Error, ErrorKind, Grammar};
    ///
    /// let grammar = Grammar::from_abnf("line = port LF\nport = 1*5DIGIT")?;
    /// let mut ports = grammar.compile("line", ["port"])?.codec().map(|frame| {
    ///     let port = frame.find("port").and_then(|port| port.text().parse::<u16>().ok());
    ///     port.ok_or_else(|| Error::new(ErrorKind::Invalid, frame.offset(), "no such port"))
    /// });
    ///
    /// let mut buffer = BytesMut::from("443\n99999\n");
    /// assert_eq!(ports.decode(&mut buffer)?, Some(443));
    /// assert_eq!(ports.decode(&mut buffer).unwrap_err().offset(), 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn map<T, F: FnMut(Frame) -> Result<T, Error>>(self, reduction: F) -> MapCodec<F> {
        MapCodec { frames: self, reduction, refusal: None }
    }

    #[inline(always)]
    fn take(&self, scan: Scan, buffer: &mut BytesMut) -> Option<Frame> {
        let Scan::Complete(matched) = scan else { return None };
        let bytes = buffer.split_to(matched.len()).freeze();
        Some(self.scanner.frame(matched, bytes))
    }
}

impl Decoder for FrameCodec {
    type Item = Frame;
    type Error = Error;

    #[inline(always)]
    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Frame>, Error> {
        let scan = self.scanner.scan(buffer)?;
        Ok(self.take(scan, buffer))
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Frame>, Error> {
        self.scanner.scan_last(buffer).map(|scan| self.take(scan, buffer))
    }
}

/// A [`FrameCodec`] with a reduction: see [`FrameCodec::map`].
#[derive(Clone)]
pub struct MapCodec<F> {
    frames: FrameCodec,
    reduction: F,
    refusal: Option<Error>,
}

type Decode = fn(&mut FrameCodec, &mut BytesMut) -> Result<Option<Frame>, Error>;

impl<T, F: FnMut(Frame) -> Result<T, Error>> MapCodec<F> {
    /// The codec inside, to change its language or start rule.
    pub fn frames_mut(&mut self) -> &mut FrameCodec {
        &mut self.frames
    }

    fn reduce(&mut self, decode: Decode, buffer: &mut BytesMut) -> Result<Option<T>, Error> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let item = decode(&mut self.frames, buffer)?.map(&mut self.reduction).transpose();
        item.inspect_err(|error| self.refusal = Some(error.clone()))
    }
}

impl<T, F: FnMut(Frame) -> Result<T, Error>> Decoder for MapCodec<F> {
    type Item = T;
    type Error = Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<T>, Error> {
        self.reduce(FrameCodec::decode, buffer)
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<T>, Error> {
        self.reduce(FrameCodec::decode_eof, buffer)
    }
}

impl<F> fmt::Debug for MapCodec<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapCodec").field("frames", &self.frames).finish_non_exhaustive()
    }
}
