//! One side of a connection: joins what it sends to what it reads.

use std::fmt;

use bytes::BytesMut;

use super::Part;
use super::exchange::Exchange;
use super::framing::{Fault, unsendable};
use super::read::incoming::Incoming;
use super::read::refusal;
use super::read::surplus::Surplus;
use super::syntax::Section;
use super::types::message::Message;
use super::types::response;
use super::write::plan::{Owed, Plan};
use super::write::{body, head};
use crate::Error;

#[derive(Clone)]
pub(super) struct Endpoint {
    pub(super) incoming: Incoming,
    owed: Owed,
    /// Only a client makes one.
    surplus: Option<Box<Surplus>>,
}

impl Endpoint {
    /// `reads` is the head that the peer sends.
    #[inline]
    pub(super) fn new(reads: Section) -> Self {
        Self { incoming: Incoming::new(reads), owed: Owed::Nothing, surplus: None }
    }

    /// Whether what was sent ends with the connection, or what was read was refused or surplus.
    pub(super) fn must_close(&self) -> bool {
        let reader = &self.incoming.reader;
        reader.has_refused()
            || self.has_surplus()
            || matches!(self.owed, Owed::UntilClose | Owed::NoMore) && !reader.switches()
    }

    fn has_surplus(&self) -> bool {
        self.surplus.as_ref().is_some_and(|surplus| surplus.is_found())
    }

    /// Remembers a request that awaits its response, and whether it `is_encoded` by this codec.
    pub(super) fn await_response(&mut self, exchange: Exchange, is_encoded: bool) {
        self.incoming.pipeline.push(exchange, self.incoming.reader.limits.pipeline);
        if !self.incoming.pipeline.has_overflowed() {
            self.surplus.get_or_insert_default().note_request(&self.incoming, is_encoded);
        }
    }

    /// Runs a server's `decode`.
    #[inline(always)]
    pub(super) fn read_request<T>(
        &mut self,
        src: &mut BytesMut,
        decode: impl FnOnce(&mut Incoming, &mut BytesMut) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        decode(&mut self.incoming, src)
    }

    /// Runs a client's `decode`.
    #[inline]
    pub(super) fn read_response<T>(
        &mut self,
        src: &mut BytesMut,
        decode: impl FnOnce(&mut Incoming, &mut BytesMut) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        self.surplus.get_or_insert_default().watch(&mut self.incoming, src, decode)
    }

    /// Writes a request: all of it, or else its head.
    pub(super) fn send_request(
        &mut self,
        request: &Message,
        is_whole: bool,
        dst: &mut BytesMut,
    ) -> Result<(), Error> {
        let is_in_unasked_body = !self.incoming.pipeline.is_in_use() && !self.incoming.is_idle();
        if self.has_surplus() || is_in_unasked_body {
            return Err(unsendable("status-line", "bytes have come that no request awaited"));
        }
        let plan = Plan::for_request(request, is_whole).map_err(Fault::unsendable)?;
        self.send(Section::RequestHead, request, &plan, is_whole, dst)?;
        let offers_upgrade = request.headers.get("Upgrade").is_some();
        self.await_response(
            Exchange::new(request.words()[0], request.version, offers_upgrade),
            true,
        );
        Ok(())
    }

    /// Writes a response: all of it, or else its head.
    pub(super) fn send_response(
        &mut self,
        response: &Message,
        is_whole: bool,
        dst: &mut BytesMut,
    ) -> Result<(), Error> {
        let pipeline = &self.incoming.pipeline;
        if pipeline.is_lost() {
            return Err(refusal::lost_track(0));
        }
        let exchange = pipeline.oldest().unwrap_or(self.incoming.reader.unlisted);
        let switches = exchange.switches_on(response.status);
        if switches && pipeline.len() > 1 {
            return Err(unsendable(
                "Upgrade",
                "the bytes after the request have been read as HTTP",
            ));
        }
        let plan = Plan::for_response(response, exchange, is_whole).map_err(Fault::unsendable)?;
        self.send(Section::ResponseHead, response, &plan, is_whole, dst)?;
        if !response::is_interim(response.status) {
            self.incoming.pipeline.pop();
        }
        if switches {
            self.incoming.reader.switch();
        }
        Ok(())
    }

    fn send(
        &mut self,
        section: Section,
        message: &Message,
        plan: &Plan,
        is_whole: bool,
        dst: &mut BytesMut,
    ) -> Result<(), Error> {
        let objection = match self.owed {
            _ if self.incoming.reader.switches() => {
                "the connection has switched to another protocol"
            }
            Owed::NoMore => "the last message ends with the connection",
            Owed::Length(1..) | Owed::Chunks | Owed::UntilClose => "the last message has not ended",
            _ if !is_whole && !message.trailers().is_empty() => {
                "trailers belong in the end, not the head"
            }
            Owed::Nothing | Owed::Length(0) | Owed::Withheld => {
                return self.all_or_nothing(dst, |dst| {
                    head::write(section, message, plan, dst)?;
                    let owed = body::data(plan.owed, &message.body, dst)?;
                    if is_whole { body::end(owed, message.trailers(), dst) } else { Ok(owed) }
                });
            }
        };
        Err(unsendable(section.rule(), objection))
    }

    /// Writes a part, with `send_head` if it is a head.
    pub(super) fn send_part(
        &mut self,
        part: Part<Message>,
        send_head: fn(&mut Self, &Message, bool, &mut BytesMut) -> Result<(), Error>,
        dst: &mut BytesMut,
    ) -> Result<(), Error> {
        let owed = self.owed;
        match part {
            Part::Head(head) => send_head(self, &head, false, dst),
            _ if matches!(owed, Owed::Nothing | Owed::NoMore) => {
                Err(unsendable("message-body", "no head has been sent for this part"))
            }
            Part::Data(bytes) => self.all_or_nothing(dst, |dst| body::data(owed, &bytes, dst)),
            Part::End(trailers) => self.all_or_nothing(dst, |dst| body::end(owed, &trailers, dst)),
        }
    }

    fn all_or_nothing(
        &mut self,
        dst: &mut BytesMut,
        write: impl FnOnce(&mut BytesMut) -> Result<Owed, Error>,
    ) -> Result<(), Error> {
        let start = dst.len();
        self.owed = write(dst).inspect_err(|_| dst.truncate(start))?;
        Ok(())
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("reader", &self.incoming.reader)
            .field("owed", &self.owed)
            .finish_non_exhaustive()
    }
}
