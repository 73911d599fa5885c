//! A `Decoder` that streams and recovers.

use bytes::{Bytes, BytesMut};
use tokio_util::codec::Decoder;

use crate::parser::splitter::{Change, Splitter};
use crate::parser::{Error, Event, Language, Scanner};

/// A tokio `Decoder` of [`Event`]s: see [`FrameCodec::events`](crate::FrameCodec::events).
///
/// Once a frame has given a piece, a change of language, start rule or given value waits for its end.
///
/// ```
/// use bytes::BytesMut;
/// use tokio_util::codec::Decoder;
/// use wiregram::{Event, Grammar, Language};
///
/// let grammar = Grammar::from_abnf("mail = text end\ntext = <any OCTET until end>\nend = LF \".\" LF")?;
/// let mut codec = Language::builder(&grammar).start("mail").stream(["text"]).build()?.codec().events();
///
/// let mut buffer = BytesMut::from("Dear Ann,\n.");
/// assert!(matches!(codec.decode(&mut buffer)?, Some(Event::Head(_))));
/// assert!(matches!(codec.decode(&mut buffer)?, Some(Event::Piece(text)) if text == "Dear Ann,"));
/// assert!(codec.decode(&mut buffer)?.is_none());
/// buffer.extend_from_slice(b"\n");
/// assert!(matches!(codec.decode(&mut buffer)?, Some(Event::Frame(mail)) if mail.root().stream_span() == (0..12)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct EventCodec {
    splitter: Splitter,
}

impl EventCodec {
    pub(super) fn new(scanner: Scanner) -> Self {
        Self { splitter: Splitter::new(scanner) }
    }

    /// As [`FrameCodec::set_language`](crate::FrameCodec::set_language).
    pub fn set_language(&mut self, language: &Language) {
        self.splitter.change(Change::Language(language.clone()));
    }

    /// As [`FrameCodec::set_start`](crate::FrameCodec::set_start).
    pub fn set_start(&mut self, start: usize) {
        self.splitter.change(Change::Start(start));
    }

    /// As [`FrameCodec::set_given`](crate::FrameCodec::set_given).
    pub fn set_given(&mut self, rule: &str, value: impl Into<Bytes>) {
        self.splitter.change(Change::Given(rule.to_owned(), value.into()));
    }

    /// Whether no frame is under way, apart from any bytes in the read buffer. Give it to
    /// [`Timed::idle_when`](crate::Timed::idle_when).
    pub fn is_idle(&self) -> bool {
        self.splitter.is_idle()
    }
}

impl Decoder for EventCodec {
    type Item = Event;
    type Error = Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<Event>, Error> {
        self.splitter.next_event(buffer, false)
    }

    fn decode_eof(&mut self, buffer: &mut BytesMut) -> Result<Option<Event>, Error> {
        self.splitter.next_event(buffer, true)
    }
}
