//! Makes items of what the reader finds: complete messages, or their parts.

use std::convert::identity;

use bytes::{Buf, BytesMut};

use super::head::Outline;
use super::reader::{Next, Reader};
use super::refusal;
use crate::http::Part;
use crate::http::exchange::Pipeline;
use crate::http::syntax::Section;
use crate::http::types::message::Message;
use crate::{Error, Match};

/// A message whose body is being collected.
#[derive(Clone)]
struct Unfinished {
    message: Message,
    body: BytesMut,
}

#[derive(Clone)]
pub(in crate::http) struct Incoming {
    pub(in crate::http) reader: Reader,
    pub(in crate::http) pipeline: Pipeline,
    unfinished: Option<Box<Unfinished>>,
    /// Whether a head with no body has been given as a part, and its end has not.
    owes_end: bool,
}

impl Incoming {
    #[inline]
    pub(in crate::http) fn new(head: Section) -> Self {
        Self {
            reader: Reader::new(head),
            pipeline: Pipeline::default(),
            unfinished: None,
            owes_end: false,
        }
    }

    /// Whether no message is under way, apart from any bytes in the read buffer.
    #[inline]
    pub(in crate::http) fn is_idle(&self) -> bool {
        !self.reader.is_in_body() && !self.owes_end
    }

    /// The next complete message.
    #[inline(always)]
    pub(in crate::http) fn message<M>(
        &mut self,
        src: &mut BytesMut,
        wrap: impl Fn(Message) -> M,
    ) -> Result<Option<M>, Error> {
        if !self.reader.is_at_head() {
            return Ok(self.resume(src)?.map(wrap));
        }
        match self.reader.scan_head(src)? {
            Some(head) => self.begin(head, src, wrap),
            None => Ok(None),
        }
    }

    /// Out of line, so that a read that does not end the head costs little more than its scan.
    #[inline(never)]
    fn begin<M>(
        &mut self,
        head: Match,
        src: &mut BytesMut,
        wrap: impl Fn(Message) -> M,
    ) -> Result<Option<M>, Error> {
        match self.reader.outline(&head, src)? {
            // Most requests. The item is built in its place, since each move of it costs a stall.
            Some(outline) if outline.is_plain() => {
                self.pipeline.push(outline.exchange, self.reader.limits.pipeline);
                Ok(Some(wrap(outline.take(&head, src))))
            }
            outline => self.begin_any(head, outline, src, wrap),
        }
    }

    #[inline(never)]
    fn begin_any<M>(
        &mut self,
        head: Match,
        outline: Option<Outline>,
        src: &mut BytesMut,
        wrap: impl Fn(Message) -> M,
    ) -> Result<Option<M>, Error> {
        let message = self.reader.take_head(&head, outline, src, &mut self.pipeline)?;
        drop(head);
        if self.reader.is_in_body() {
            return Ok(self.with_body(message, src)?.map(wrap));
        }
        Ok(Some(wrap(message)))
    }

    /// The next head. The reader must be at one.
    #[inline(always)]
    pub(in crate::http) fn head(&mut self, src: &mut BytesMut) -> Result<Option<Message>, Error> {
        let Some(head) = self.reader.scan_head(src)? else { return Ok(None) };
        let outline = self.reader.outline(&head, src)?;
        self.reader.take_head(&head, outline, src, &mut self.pipeline).map(Some)
    }

    /// Completes the head that was just read, or keeps it until the rest arrives.
    #[inline(always)]
    pub(in crate::http) fn with_body(
        &mut self,
        message: Message,
        src: &mut BytesMut,
    ) -> Result<Option<Message>, Error> {
        let mut unfinished = Unfinished { message, body: BytesMut::new() };
        if self.collect(&mut unfinished, src)? {
            return Ok(Some(unfinished.into_message()));
        }
        self.unfinished = Some(Box::new(unfinished));
        Ok(None)
    }

    /// Keeps the head that was just read, unless its body is declared too long.
    pub(in crate::http) fn hold(&mut self, message: Message) -> Result<(), Error> {
        if let Next::Content(due) = self.reader.next(&mut BytesMut::new())? {
            self.check_length(0, due)?;
        }
        self.unfinished = Some(Box::new(Unfinished { message, body: BytesMut::new() }));
        Ok(())
    }

    fn resume(&mut self, src: &mut BytesMut) -> Result<Option<Message>, Error> {
        let Some(mut unfinished) = self.unfinished.take() else {
            self.skip_orphaned_body(src)?;
            return if self.reader.is_at_head() { self.message(src, identity) } else { Ok(None) };
        };
        if self.collect(&mut unfinished, src)? {
            return Ok(Some(unfinished.into_message()));
        }
        self.unfinished = Some(unfinished);
        Ok(None)
    }

    /// Drops what has arrived of a body whose head was given as a part.
    #[inline]
    pub(in crate::http) fn skip_orphaned_body(&mut self, src: &mut BytesMut) -> Result<(), Error> {
        if !self.reader.is_at_head() && self.unfinished.is_none() {
            while self.body_part(src)?.is_some() {}
        }
        Ok(())
    }

    /// Whether the body is complete.
    fn collect(&mut self, unfinished: &mut Unfinished, src: &mut BytesMut) -> Result<bool, Error> {
        let body = &mut unfinished.body;
        loop {
            let due = match self.reader.next(src)? {
                Next::Content(due) => due,
                Next::Rest if src.len() as u64 > self.reader.limits.body => {
                    return Err(self.refuse_length(self.reader.limits.body));
                }
                Next::Rest | Next::Unknown => return Ok(false),
                Next::End(trailers) => {
                    unfinished.message.trailers = trailers;
                    return Ok(true);
                }
            };
            self.check_length(body.len(), due)?;
            let arrived = due.min(src.len() as u64) as usize;
            // The first run of content waits in the read buffer: if it is the only one, it is
            // never copied.
            if arrived == 0 || body.is_empty() && (arrived as u64) < due {
                return Ok(false);
            } else if body.is_empty() {
                *body = src.split_to(arrived);
            } else {
                body.extend_from_slice(&src[..arrived]);
                src.advance(arrived);
            }
            self.reader.pass(arrived);
        }
    }

    #[inline]
    fn check_length(&mut self, collected: usize, due: u64) -> Result<(), Error> {
        let fits = due.saturating_add(collected as u64) <= self.reader.limits.body;
        if fits { Ok(()) } else { Err(self.refuse_length(0)) }
    }

    #[cold]
    fn refuse_length(&mut self, ahead: u64) -> Error {
        let reader = &mut self.reader;
        reader.refuse(refusal::long_body(
            reader.declarer(),
            reader.offset() + ahead,
            &reader.limits,
        ))
    }

    /// The next part.
    pub(in crate::http) fn part(
        &mut self,
        src: &mut BytesMut,
    ) -> Result<Option<Part<Message>>, Error> {
        if std::mem::take(&mut self.owes_end) {
            return Ok(Some(Part::end()));
        }
        if let Some(unfinished) = self.unfinished.take() {
            return Ok(Some(Part::Head(unfinished.into_message())));
        }
        if !self.reader.is_at_head() {
            return self.body_part(src);
        }
        let head = self.head(src)?;
        self.owes_end = head.is_some() && !self.reader.is_in_body();
        Ok(head.map(Part::Head))
    }

    fn body_part(&mut self, src: &mut BytesMut) -> Result<Option<Part<Message>>, Error> {
        let arrived = match self.reader.next(src)? {
            Next::Content(due) => due.min(src.len() as u64) as usize,
            Next::Rest => src.len(),
            Next::Unknown => 0,
            Next::End(trailers) => {
                return Ok(Some(trailers.map_or(Part::end(), |fields| Part::End(*fields))));
            }
        };
        if arrived == 0 {
            return Ok(None);
        }
        self.reader.pass(arrived);
        Ok(Some(Part::Data(src.split_to(arrived).freeze())))
    }

    /// Before complete messages are read again.
    pub(in crate::http) fn stop_streaming(&mut self) {
        self.owes_end = false;
    }

    /// The next item by `decode`, when no more bytes will come.
    pub(in crate::http) fn last<T>(
        &mut self,
        src: &mut BytesMut,
        decode: impl Fn(&mut Self, &mut BytesMut) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        match decode(self, src)? {
            None if self.reader.close(src)? => decode(self, src),
            item => Ok(item),
        }
    }
}

impl Unfinished {
    #[inline]
    fn into_message(mut self) -> Message {
        self.message.body = self.body.freeze();
        self.message
    }
}
